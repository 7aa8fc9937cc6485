"""What is known of each check's value. Measuring a known value again makes a detector."""

from collections.abc import Iterable

import numpy as np

from bbforge.codes.pauli import OTHER, PAULIS, Pauli
from bbforge.support.arrays import Floats, Ints, grouped, padded, without_pairs


class CheckTracker:
    """Checks go by ids, which `declare` hands out. A check's *value* is unknown or a parity of measured bits.

    Rows of bits hold absolute indices and are padded with -1. A product of gauge checks has an id too. Its
    value is in its members while all of those are known, and is kept for it when one of them is disturbed.
    """

    def __init__(self) -> None:
        self.coordinates: Floats = np.zeros((0, 2))
        self._known = np.zeros(0, dtype=bool)
        self._values = np.zeros((0, 1), dtype=np.int64)
        self._anticommuting = np.zeros((0, 2), dtype=np.int64)
        self._products: dict[int, Ints] = {}
        self._read_once: set[int] = set()
        self._supports: dict[Pauli, list[tuple[Ints, Ints]]] = {pauli: [] for pauli in PAULIS}

    @property
    def has_gauge(self) -> bool:
        return bool(len(self._anticommuting))

    def declare(self, coordinates: Floats) -> Ints:
        """The ids of new checks, whose detectors lie at these places. Their values are unknown."""
        first, count = len(self._known), len(coordinates)
        self.coordinates = np.vstack([self.coordinates, coordinates])
        self._known = np.append(self._known, np.zeros(count, dtype=bool))
        self._values = np.vstack([self._values, np.full((count, self._values.shape[1]), -1)])
        return np.arange(first, first + count)

    def declare_gauge(self, anticommuting: Ints, products: Iterable[Ints]) -> None:
        """Measuring one check of a pair disturbs the other. The `products` of checks are never disturbed."""
        self._anticommuting = np.vstack([self._anticommuting, anticommuting, anticommuting[:, ::-1]])
        for members in products:
            self._products[int(self.declare(self.coordinates[members[:1]])[0])] = members

    def declare_supports(self, pauli: Pauli, checks: Ints, supports: Ints) -> None:
        """These checks are `pauli` on the rows of `supports`. Only such checks can be flipped."""
        self._supports[pauli].append((checks, supports))

    def flip(self, pauli: Pauli, qubits: Ints, bits: Ints) -> None:
        """Each row of `qubits` has met `pauli` if its entry of `bits` is 1. Rows are padded with -1."""
        rows, columns = np.nonzero(qubits >= 0)
        for checks, supports in self._supports[OTHER[pauli]]:
            size = max(qubits.max(initial=0), supports.max(initial=0)) + 2  # the last row is for the padding
            flips = grouped(qubits[rows, columns], bits[rows], size)[supports].reshape(len(checks), -1)
            self._add(checks, flips)
            for product, members in self._products.items():
                self._add(np.array([product]), flips[np.isin(checks, members)].reshape(1, -1))

    def value(self, checks: Ints) -> Ints:
        """The rows of bits that give these checks' values."""
        rows = self._values[checks]
        return rows[:, (rows >= 0).any(axis=0)]

    def assume(self, checks: Ints, bits: Ints | None = None) -> None:
        """From now on these checks have the parities of the rows of `bits`, or are even."""
        width = 0 if bits is None else bits.shape[1]
        if width > self._values.shape[1]:
            extra = np.full((len(self._values), width - self._values.shape[1]), -1, dtype=np.int64)
            self._values = np.hstack([self._values, extra])
        self._known[checks] = True
        self._values[checks] = -1
        if bits is not None:
            self._values[checks, :width] = bits

    def known(self, checks: Ints) -> list[tuple[Ints, frozenset[int]]]:
        """Those of these checks, and of their products, that have a value: each one's members and bits."""
        whole = self._whole_products()
        products = {p: each for p, each in self._products.items() if p not in whole and each[0] in checks}
        members = {check: np.array([check]) for check in checks.tolist()} | products
        ids = [each for each in members if self._known[each]]
        rows = self._parities(np.array([each]) for each in ids).tolist()
        return [(members[each], frozenset(row) - {-1}) for each, row in zip(ids, rows, strict=True)]

    def expect(self, members: Ints, bits: Iterable[int]) -> None:
        """The product of these checks has the parity of `bits`. Measuring them all makes a detector."""
        if len(members) > 1:
            product = self.declare(self.coordinates[members[:1]])
            self._products[int(product[0])], members = members, product
            self._read_once.add(int(product[0]))
        self.assume(members, padded([sorted(bits)]))

    def are_random(self, checks: Ints) -> bool:
        """Whether nothing is known of these checks, nor of any product of them."""
        products = [product for product, members in self._products.items() if members[0] in checks]
        return not self._known[checks].any() and not self._known[products].any()

    def forget(self, checks: Ints) -> None:
        """These checks, and their products, have become random."""
        self._known[checks] = False
        for product, members in self._products.items():
            self._known[product] &= not np.isin(members, checks).any()
        self._drop(product for product in self._read_once if not self._known[product])

    def relabel(self, checks: Ints, destination: Ints) -> None:
        """What was known of each of `checks` now holds for its `destination`."""
        self._known[destination] = self._known[checks]
        self._values[destination] = self._values[checks]

    def delay(self, first: int, by: int) -> None:
        """The bits from `first` on stand for those that are measured `by` bits later."""
        self._values[self._values >= first] += by

    def measure(self, checks: Ints, bits: Ints) -> list[tuple[Ints, Ints]]:
        """The rows of `bits` have just measured these checks, which commute.

        Returns the new detectors, in blocks: the ids that they belong to, and their rows of bits.
        """
        known, whole = self._known[checks], self._whole_products()
        detectors = [(checks[known], np.hstack([bits[known], self._values[checks[known]]]))]
        if self.has_gauge:
            disturbed = self._anticommuting[np.isin(self._anticommuting[:, 0], checks), 1]
            broken = [product for product in whole if np.isin(self._products[product], disturbed).any()]
            self.assume(np.array(broken, dtype=np.int64), self._parities(self._products[p] for p in broken))
            self._known[disturbed] = False
        self.assume(checks, bits)
        if again := [p for p in self._whole_products() if p not in whole and self._known[p]]:
            rows = self._parities(np.append(self._products[product], product) for product in again)
            detectors.append((np.array(again), rows))
            self._drop(again)
        return detectors

    def _drop(self, products: Iterable[int]) -> None:
        for product in self._read_once.intersection(products):
            del self._products[product]
            self._read_once.remove(product)

    def _add(self, checks: Ints, bits: Ints) -> None:
        known = self._known[checks]
        self.assume(checks[known], without_pairs(np.hstack([self._values[checks], bits])[known]))

    def _whole_products(self) -> list[int]:
        return [product for product, members in self._products.items() if self._known[members].all()]

    def _parities(self, groups: Iterable[Ints]) -> Ints:
        """For each group of ids, the bits that come an odd number of times in their values."""
        counted = (np.unique(self._values[ids], return_counts=True) for ids in groups)
        return padded([bits[(bits >= 0) & (counts % 2 == 1)] for bits, counts in counted])
