"""What is known of each check's value. Measuring a known value again makes a detector."""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from operator import or_, xor
from typing import NamedTuple

import numpy as np

from bbforge.codes.pauli import OTHER, PAULIS, Pauli
from bbforge.compiler.lowering.logical_tracker import EVEN, Parity
from bbforge.support import gf2
from bbforge.support.arrays import Bools, Floats, Ints, grouped, padded, without_pairs


class _Product(NamedTuple):
    """The checks in the vector `members` have the parity of `bits`. Its detector lies at `place`."""

    members: int
    bits: Parity
    place: int
    pauli: Pauli = "X"


class CheckTracker:
    """Checks go by ids, which `declare` hands out. A check's *value* is unknown or a parity of measured bits.

    A product of checks may have a value though its members have none: after a gauge check or an erasure has
    disturbed them, or because it is the identity. A member that is measured leaves the product, and one
    with no member left is a detector.

    Rows of bits hold absolute indices and are padded with -1. Where `checks` has two dimensions, each row is
    a product, padded in the same way.
    """

    def __init__(self) -> None:
        self.coordinates: Floats = np.zeros((0, 2))
        self._known = np.zeros(0, dtype=bool)
        self._values = np.zeros((0, 1), dtype=np.int64)
        self._products: list[_Product] = []
        self._supports: dict[Pauli, list[tuple[Ints, Ints]]] = {pauli: [] for pauli in PAULIS}
        self._detectors: list[tuple[Pauli, Ints, Ints]] = []

    def declare(self, coordinates: Floats) -> Ints:
        """The ids of new checks, whose detectors lie at these places. Their values are unknown."""
        first, count = len(self._known), len(coordinates)
        self.coordinates = np.vstack([self.coordinates, coordinates])
        self._known = np.append(self._known, np.zeros(count, dtype=bool))
        self._values = np.vstack([self._values, np.full((count, self._values.shape[1]), -1)])
        return np.arange(first, first + count)

    def declare_supports(self, pauli: Pauli, checks: Ints, supports: Ints) -> None:
        """These checks are `pauli` on the rows of `supports`. Only such checks can be flipped or erased."""
        self._supports[pauli].append((checks, supports))

    def take_detectors(self) -> list[tuple[Pauli, Ints, Ints]]:
        """Those that have been found since the last call, in blocks: their type, places and rows of bits."""
        found, self._detectors = self._detectors, []
        return found

    def value(self, checks: Ints) -> Ints:
        """The rows of bits that give these checks' values."""
        rows = self._values[checks]
        return rows[:, (rows >= 0).any(axis=0)]

    def known(self, checks: Ints) -> list[int]:
        """As vectors over ids, a basis of those products of these checks that have a value."""
        others = ~gf2.pack(checks)
        single = [1 << check for check in checks[self._known[checks]].tolist()]
        return single + [each.members for each in self._products if not each.members & others]

    def parity(self, members: int) -> Parity | None:
        """The value of a product of checks, if it has one."""
        product, span = self._substituted(_Product(members, EVEN, 0)), gf2.Span()
        for at, each in enumerate(self._products if product.members else ()):
            span.add(each.members, 1 << at)
        rest, used = span.reduce(product.members)
        return None if rest else product.bits ^ _bits_of(self._products, used)

    def knows_of(self, checks: Ints) -> bool:
        """Whether any of these checks has a value, or is in a product that has one."""
        vector = gf2.pack(checks)
        return bool(self._known[checks].any()) or any(each.members & vector for each in self._products)

    def expect(self, members: Ints) -> None:
        """The product of these checks is the identity. If that is news, measuring them makes a detector."""
        if self.parity(vector := gf2.pack(members)) is None:
            self._products.append(self._substituted(_Product(vector, EVEN, int(members[0]))))

    def assume(self, checks: Ints, bits: Ints | None = None) -> None:
        """From now on these checks have the parities of the rows of `bits`, or are even."""
        self._learn("X", checks, np.zeros((len(checks), 0), dtype=np.int64) if bits is None else bits, False)

    def measure(self, pauli: Pauli, checks: Ints, bits: Ints, anticommuting: Ints) -> None:
        """The rows of `bits` have just measured these checks, which commute.

        Of each pair in `anticommuting`, measuring one check disturbs the other.
        """
        partners: dict[int, int] = {}
        for pairs in (anticommuting, anticommuting[:, ::-1]) if len(anticommuting) else ():
            for check, other in pairs[np.isin(pairs[:, 0], checks[_are_single(checks)])].tolist():
                partners[check] = partners.get(check, 0) | 1 << other
        self._disturb(list(partners.values()))
        self._learn(pauli, checks, bits, True)

    def settle(self) -> None:
        """Make a detector of each set of products whose members cancel."""
        products, span, closed = sorted(self._products, key=lambda each: len(each.bits)), gf2.Span(), []
        for at, each in enumerate(products):
            if (used := span.add(each.members, 1 << at)) is not None:
                self._products.remove(each)
                closed.append(each._replace(bits=_bits_of(products, used)))
        self._detect(closed)

    def erase(self, pauli: Pauli, qubits: Ints) -> None:
        """Each of these qubits has met `pauli`, or not, at random."""
        supports = self._supports[OTHER[pauli]]
        on = ((ids[(rows == qubit).any(axis=1)] for ids, rows in supports) for qubit in qubits.tolist())
        self._disturb([gf2.pack(np.concatenate(list(ids))) for ids in on])

    def forget(self, checks: Ints) -> None:
        """These checks have become random. So have products, but for combinations in which they cancel."""
        self._known[checks] = False
        if self._products:
            vector = gf2.pack(checks)
            self._keep(lambda members: members & vector)

    def flip(self, pauli: Pauli, qubits: Ints, bits: Ints) -> None:
        """Each row of `qubits` has met `pauli` if its entry of `bits` is 1. Rows are padded with -1."""
        rows, columns = np.nonzero(qubits >= 0)
        for checks, supports in self._supports[OTHER[pauli]]:
            size = max(qubits.max(initial=0), supports.max(initial=0)) + 2  # the last row is for the padding
            flips = grouped(qubits[rows, columns], bits[rows], size)[supports]
            self.add(checks, flips.reshape(len(checks), flips.size // max(len(checks), 1)))

    def add(self, checks: Ints, bits: Ints, cancel: bool = True) -> None:
        """These checks' values have changed by the rows of `bits`. Only with `cancel` may they repeat one."""
        known = self._known[checks]
        values = np.hstack([self.value(checks), bits])[known]
        self._store(checks[known], without_pairs(values) if cancel else values)
        for at, each in enumerate(self._products):
            rows = bits[np.isin(checks, gf2.support(each.members))]
            self._products[at] = each._replace(bits=each.bits ^ _parity(rows))

    def relabel(self, checks: Ints, destination: Ints) -> None:
        """What was known of each of `checks` now holds for its `destination`."""
        self._known[destination] = self._known[checks]
        self._values[destination] = self._values[checks]
        new = np.arange(len(self._known))
        new[checks] = destination
        self._products = [
            each._replace(members=gf2.pack(new[gf2.support(each.members)]), place=int(new[each.place]))
            for each in self._products
        ]

    def delay(self, first: int, by: int) -> None:
        """The bits from `first` on stand for those that are measured `by` bits later."""
        self._values[self._values >= first] += by
        self._products = [
            each._replace(bits=frozenset(bit + by if bit >= first else bit for bit in each.bits))
            for each in self._products
        ]

    def _learn(self, pauli: Pauli, checks: Ints, bits: Ints, detect: bool) -> None:
        is_single = _are_single(checks)
        for row, own in zip(checks[~is_single], bits[~is_single], strict=True):
            self._products.append(_Product(gf2.pack(row[row >= 0]), _parity(own), int(row[0]), pauli))
        checks, bits = (checks[is_single, :1].ravel() if checks.ndim > 1 else checks), bits[is_single]
        if detect:
            known = checks[self._known[checks]]
            self._detectors.append(
                (pauli, known, np.hstack([bits[self._known[checks]], self._values[known]]))
            )
        self._store(checks, bits)
        if self._products:
            vector = gf2.pack(np.flatnonzero(self._known))
            products = [
                self._substituted(each._replace(pauli=pauli)) if each.members & vector else each
                for each in self._products
            ]
            self._products = [each for each in products if each.members]
            self._detect([each for each in products if not each.members])

    def _store(self, checks: Ints, bits: Ints) -> None:
        if (extra := bits.shape[1] - self._values.shape[1]) > 0:
            self._values = np.hstack([self._values, np.full((len(self._values), extra), -1, dtype=np.int64)])
        self._known[checks] = True
        self._values[checks] = -1
        self._values[checks, : bits.shape[1]] = bits

    def _substituted(self, product: _Product) -> _Product:
        """The product with the values of its known members in their place."""
        members = gf2.support(product.members)
        known = members[self._known[members]]
        return product._replace(
            members=product.members ^ gf2.pack(known), bits=product.bits ^ _parity(self._values[known])
        )

    def _detect(self, products: Iterable[_Product]) -> None:
        products = [each for each in products if each.bits]
        for pauli in PAULIS:
            if own := [each for each in products if each.pauli == pauli]:
                rows = padded([sorted(each.bits) for each in own])
                self._detectors.append((pauli, np.array([each.place for each in own]), rows))

    def _disturb(self, partners: Sequence[int]) -> None:
        """Operators have been measured, of which each anticommutes with the checks in one of `partners`."""
        if not partners:
            return
        self.settle()
        checks = gf2.support(reduce(or_, partners))
        for check in checks[self._known[checks]].tolist():
            self._products.append(_Product(1 << check, _parity(self._values[check]), check))
        self._known[checks] = False
        self._keep(lambda members: gf2.pairings(members, partners))

    def _keep(self, syndrome: Callable[[int], int]) -> None:
        """Keep a light basis of the combinations of products that have no syndrome."""
        # The others are multiplied by the first ones, which should then add few bits.
        hit = sorted((each for each in self._products if syndrome(each.members)), key=lambda e: len(e.bits))
        self._products = [each for each in self._products if not syndrome(each.members)]
        vectors, span = [each.members for each in hit], gf2.Span()
        for at, vector in enumerate(vectors):
            span.add(vector, 1 << at)
        kept = (gf2.combine(vectors, choice) for choice in gf2.dependencies(list(map(syndrome, vectors))))
        for members in gf2.lightened(list(filter(None, kept))):
            place = (members & -members).bit_length() - 1
            self._products.append(_Product(members, _bits_of(hit, span.reduce(members)[1]), place))


def _are_single(checks: Ints) -> Bools:
    return (
        np.asarray((checks[:, 1:] < 0).all(axis=1)) if checks.ndim > 1 else np.ones(len(checks), dtype=bool)
    )


def _parity(bits: Ints) -> Parity:
    """The bits that come an odd number of times."""
    found, counts = np.unique(bits[bits >= 0], return_counts=True)
    return frozenset(found[counts % 2 == 1].tolist())


def _bits_of(products: Sequence[_Product], choice: int) -> Parity:
    return reduce(xor, (products[at].bits for at in gf2.support(choice).tolist()), EVEN)
