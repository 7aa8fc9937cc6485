"""What is known of the logical qubits while a program runs, and the Pauli corrections owed to them.

Each logical qubit has an X and a Z operator that follow the gates qubit by qubit. (Products of the code's
basis operators would differ from them by checks, whose values may be random.) An operator's true value is
its measured value plus the parity of some earlier bits: that is the Pauli frame. A *product* is a Pauli
string over the logical qubits, and stands for the product of their operators.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from bbforge.codes.pauli import Pauli, PauliString
from bbforge.support import gf2
from bbforge.support.arrays import Ints, without_pairs

Parity = frozenset[int]
"""Indices of measured bits. The index -1 stands for a bit that is always 1."""

EVEN: Parity = frozenset()
ODD: Parity = frozenset([-1])


@dataclass(frozen=True)
class Fixed:
    """A signed product whose true value is the parity of `bits`."""

    name: str
    product: PauliString
    bits: Parity = EVEN

    def __mul__(self, other: "Fixed") -> "Fixed":
        return Fixed(self.name, self.product * other.product, self.bits ^ other.bits)


class LogicalTracker:
    """Follows `size` logical qubits. Its lists hold their X operators, and then their Z operators."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._operators = [PauliString()] * (2 * size)
        self._frame = [EVEN] * (2 * size)
        self.fixed: list[Fixed] = []

    def define(self, qubits: Sequence[int], x: Iterable[Ints], z: Iterable[Ints]) -> None:
        """Start these logical qubits afresh on the given supports, in an unknown state."""
        self.discard(qubits)
        for qubit, xs, zs in zip(qubits, x, z, strict=True):
            self._operators[qubit] = PauliString.of("X", gf2.pack(xs))
            self._operators[qubit + self._size] = PauliString.of("Z", gf2.pack(zs))
            self._frame[qubit] = self._frame[qubit + self._size] = EVEN

    def discard(self, qubits: Iterable[int]) -> None:
        """Keep only what is known without these logical qubits."""
        if self.fixed:
            for qubit in qubits:
                self._disturb(PauliString.of("X", 1 << qubit))
                self._disturb(PauliString.of("Z", 1 << qubit))

    def move(self, destination: Ints, hadamards: int) -> None:
        """The state of each qubit q has moved to `destination[q]`, and the qubits `hadamards` then met H."""
        self._operators = [operator.moved(destination, hadamards) for operator in self._operators]

    def deform(self, flips: Callable[[PauliString], Parity]) -> None:
        """The measured value of each operator has changed by `flips` of it."""
        self._frame = [owed ^ flips(op) for op, owed in zip(self._operators, self._frame, strict=True)]

    def multiply(
        self, qubits: Iterable[int], stabilizer: Callable[[PauliString, bool], tuple[PauliString, Parity]]
    ) -> None:
        """Multiply the operators of these logical qubits by the stabilizers that are chosen for them.

        The choice is told whether the operator is random, as its partner is fixed, and gives a value too.
        """
        fixed = gf2.Span(self.vector(known.product) for known in self.fixed)
        for qubit in qubits:
            for index, partner in ((qubit, qubit + self._size), (qubit + self._size, qubit)):
                factor, value = stabilizer(self._operators[index], 1 << partner in fixed)
                self._operators[index] *= factor
                self._frame[index] ^= value

    def flip(self, pauli: Pauli, qubits: Ints, bits: Ints) -> None:
        """Each row of `qubits` has met `pauli` once for each bit in its row of `bits` that is 1."""

        def flips(operator: PauliString) -> Parity:
            odd = np.isin(qubits, gf2.support(operator.z if pauli == "X" else operator.x)).sum(axis=1) % 2
            return frozenset(without_pairs(bits[odd == 1].reshape(1, -1))[0].tolist())

        self.deform(flips)

    def correct(self, product: PauliString, condition: Parity) -> None:
        """Apply `product` in the frame, in those runs where `condition` is odd."""
        for index in gf2.support(product.z | product.x << self._size).tolist():
            self._frame[index] ^= condition
        self.fixed = [
            replace(known, bits=known.bits ^ condition) if known.product.anticommutes(product) else known
            for known in self.fixed
        ]

    def product_of(self, operator: PauliString) -> PauliString:
        """The product that equals this physical logical operator, up to checks, with its sign."""
        clashes = sum(operator.anticommutes(other) << at for at, other in enumerate(self._operators))
        product = PauliString.positive(*divmod(clashes, 1 << self._size))
        is_mixed = operator.phase or product.phase or (product.x and product.z)
        return -product if is_mixed and (operator * self.operator(product)).phase else product

    def operator(self, product: PauliString) -> PauliString:
        """The physical operator that `product` stands for, with its sign."""
        factors = (self._operators[index] for index in self._indices(product))
        return reduce(PauliString.__mul__, factors, PauliString(phase=product.phase))

    def owed(self, product: PauliString) -> Parity:
        """The bits that turn the measured value of `product` into its true value."""
        return reduce(frozenset.__xor__, (self._frame[index] for index in self._indices(product)), EVEN)

    def vector(self, product: PauliString) -> int:
        """The product without its sign, as a GF(2) vector."""
        return product.x | product.z << self._size

    def value(self, product: PauliString) -> Parity | None:
        """The true value of `product`, if it is fixed."""
        vector, vectors = self.vector(product), [self.vector(known.product) for known in self.fixed]
        if vector in vectors:
            factors = [self.fixed[vectors.index(vector)]]
        else:
            span = gf2.Span()
            for index, known in enumerate(vectors):
                span.add(known, 1 << index)
            rest, used = span.reduce(vector)
            if rest:
                return None
            factors = [self.fixed[index] for index in gf2.support(used).tolist()]
        whole = reduce(Fixed.__mul__, factors)
        return whole.bits if whole.product == product else whole.bits ^ ODD

    def fixed_among(self, products: Sequence[PauliString]) -> list[PauliString]:
        """A basis of the fixed products of these commuting ones, or none if no sign can be odd."""
        signs = (f.product.phase or (f.product.x and f.product.z) or f.bits >= ODD for f in self.fixed)
        if not any(signs) and not any(owed >= ODD for owed in self._frame):
            return []
        vectors = [self.vector(each) for each in (*products, *(known.product for known in self.fixed))]
        choices = (gf2.support(choice % (1 << len(products))) for choice in gf2.dependencies(vectors))
        return [reduce(PauliString.__mul__, [products[at] for at in choice.tolist()]) for choice in choices]

    def evening_flip(self, products: Sequence[PauliString]) -> PauliString:
        """A physical operator that anticommutes with just those fixed `products` that would measure odd."""
        values = [(product, self.value(product)) for product in products]
        fixed = [(product, value ^ self.owed(product)) for product, value in values if value is not None]
        odd = sum((parity >= ODD) << at for at, (_, parity) in enumerate(fixed))
        span = gf2.Span()
        for qubit in range(self._size if odd else 0):  # the code's own qubits are taken first
            for single in (PauliString.of("X", 1 << qubit), PauliString.of("Z", 1 << qubit)):
                flipped = sum(single.anticommutes(product) << at for at, (product, _) in enumerate(fixed))
                span.add(flipped, self.vector(single))
        z, x = divmod(span.reduce(odd)[1], 1 << self._size)
        return self.operator(PauliString(x, z))

    def measure(self, name: str, product: PauliString, outcome: Parity) -> Parity | None:
        """Note that `product` had the true value `outcome`. Returns the value that was fixed, if one was."""
        if (expected := self.value(product)) is not None:
            return expected
        self._disturb(product)
        vector = self.vector(product)
        new = Fixed(name, product, outcome)  # it is divided out of the products that hold it
        self.fixed = [old * new if self.vector(old.product) & vector == vector else old for old in self.fixed]
        self.fixed.append(new)
        return None

    def _indices(self, product: PauliString) -> list[int]:
        return list(gf2.support(self.vector(product)).tolist())

    def _disturb(self, product: PauliString) -> None:
        """Drop what anticommutes with `product`, but keep the products of pairs of those."""
        hit = [index for index, known in enumerate(self.fixed) if known.product.anticommutes(product)]
        if not hit:
            return
        newest = self.fixed.pop(hit.pop())
        for index in hit:
            self.fixed[index] *= newest
