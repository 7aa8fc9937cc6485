"""Any logical measurement by units: along the paths of `synthesis.py`, with corrections in the frame."""

from dataclasses import dataclass, field
from itertools import pairwise

from bbforge.codes.pauli import PauliString
from bbforge.compiler.automorphisms.shifts import hop_counts
from bbforge.compiler.lowering.logical_tracker import EVEN, Parity
from bbforge.compiler.surgery.merging import Merging
from bbforge.compiler.surgery.processor import Processor
from bbforge.compiler.surgery.reach import Automorphism, Route
from bbforge.compiler.surgery.units.synthesis import MAX_PIVOT_LOGICAL_QUBITS, Path, Synthesis
from bbforge.support.errors import InputError
from bbforge.support.limits import at_most
from bbforge.support.spelling import option


@dataclass
class _Factor:
    """One module's factor of a measurement, on the way along its path.

    The wanted string now has the value of `string` plus `offset`. The last of the `stabilizers` that have
    been passed holds now, and each has had its entry of `values`.
    """

    module: int
    string: PauliString
    offset: Parity = EVEN
    stabilizers: list[PauliString] = field(default_factory=list)
    values: list[Parity] = field(default_factory=list)

    def take_stabilizer(self) -> None:
        self.string, self.offset = self.string * self.stabilizers[-1], self.offset ^ self.values[-1]


class PivotMeasurement:
    """Strings here are over one module's logical qubits, unless they are called `logical`."""

    def __init__(self, merging: Merging, processor: Processor, notes: list[str]) -> None:
        self._merging, self._processor, self._notes, self._k = merging, processor, notes, processor.code.k
        self._hops = hop_counts(processor.code)
        self._rounds, self._title, self._name = 1, "", ""
        first = processor.units[0].merges[0]
        self._linkable = [native for native, routes in processor.natives.items() if routes[0].merge is first]

    def measure(self, logical: PauliString, rounds: int, title: str) -> Parity:
        """The true outcome. Every other logical operator keeps its value, unless a note says otherwise."""
        self._rounds, self._title, self._name = rounds, title, str(logical)
        k, mask, qubits = self._k, (1 << self._k) - 1, logical.qubits
        modules = range(((qubits & -qubits).bit_length() - 1) // k, (qubits.bit_length() - 1) // k + 1)
        factors = [
            _Factor(m, PauliString.positive(logical.x >> m * k & mask, logical.z >> m * k & mask))
            for m in modules
        ]
        factors[0].string = factors[0].string if logical == abs(logical) else -factors[0].string
        if len(factors) == 1 and abs(factors[0].string) in self._processor.natives:
            return self._native(factors[0].module, factors[0].string)
        if len(factors) == 2 and all(abs(factor.string) in self._linkable for factor in factors):
            for factor in factors:
                self._move(factor.module, abs(factor.string))
            (merge,) = self._processor.links[factors[0].module].merges
            return self._merging.measure(merge, rounds, self._name, logical)
        at_most(
            "logical qubits in a module", k, MAX_PIVOT_LOGICAL_QUBITS, f"Use {option('ancilla', 'gauged')}."
        )
        for factor in factors:
            self._go_there(factor, linked=len(factors) > 1)
        outcome = (
            self._across(factors) if len(factors) > 1 else self._native(factors[0].module, factors[0].string)
        )
        for factor in factors:
            outcome ^= factor.offset
            self._go_back(factor)
        return outcome

    def _go_there(self, factor: _Factor, linked: bool) -> None:
        """Follow a path, after which `factor.string` is native."""
        known, value = self._known_stabilizer(factor)
        path = self._path(factor, known, linked)
        factor.stabilizers, factor.values = [known], [value]
        for native in map(self._string, path.stabilizers[1:]):
            if factor.string.anticommutes(native):
                factor.take_stabilizer()
            self._prepare(factor.module, native, EVEN, by=factor.stabilizers[-1])
            factor.stabilizers.append(native)
            factor.values.append(EVEN)
        if abs(factor.string) != self._string(path.measured):
            factor.take_stabilizer()

    def _go_back(self, factor: _Factor) -> None:
        for (native, value), (later, _) in reversed(
            list(pairwise(zip(factor.stabilizers, factor.values, strict=True)))
        ):
            self._prepare(factor.module, native, value, by=later)

    def _across(self, factors: list[_Factor]) -> Parity:
        """The product of the factors' strings, and nothing of any one of them.

        The links measure XX, where each X anticommutes with its module's stabilizer and string. That leaves
        only the product of the stabilizers fixed, so each string's outcome is random. Measuring each X then
        tells which module owes its string as a correction.
        """
        xs = [self._link_operators(factor.stabilizers[-1], factor.string)[0] for factor in factors]
        relative, outcome = [EVEN], EVEN
        for factor, x in zip(factors, xs, strict=True):
            self._move(factor.module, x)
        for (left, x), (right, other) in pairwise(zip(factors, xs, strict=True)):
            logical = self._logical(left.module, x) * self._logical(right.module, other)
            (merge,) = self._processor.links[left.module].merges
            relative.append(relative[-1] ^ self._merging.measure(merge, self._rounds, self._name, logical))
        for factor, x, parity in zip(factors, xs, relative, strict=True):
            stabilizer, value = factor.stabilizers[-1], factor.values[-1]
            found = self._native(factor.module, factor.string)
            outcome ^= found
            if abs(factor.string) == stabilizer:  # a module that only passes the link on
                self._merging.correct(self._logical(factor.module, x), found ^ value)
                continue
            self._merging.correct(
                self._logical(factor.module, factor.string * stabilizer),
                self._native(factor.module, x) ^ parity,
            )
            self._prepare(factor.module, stabilizer, value, by=x)
        return outcome

    def _link_operators(self, stabilizer: PauliString, string: PauliString) -> list[PauliString]:
        return [x for x in self._linkable if x.anticommutes(stabilizer) and x.anticommutes(string)]

    def _known_stabilizer(self, factor: _Factor) -> tuple[PauliString, Parity]:
        """A native string that commutes with the factor, with its value: the pivot's if that is known.

        If none is known, a logical qubit that the factor leaves alone is measured, and its state given up.
        """
        single = [native for native in self._processor.natives if native.qubits.bit_count() == 1]
        free = sorted(
            (n for n in single if not n.qubits & factor.string.qubits), key=lambda n: (n.qubits, n.x)
        )
        for native in dict.fromkeys([*free, *self._processor.natives]):
            usable = not native.anticommutes(factor.string) and native != abs(factor.string)
            if usable and (value := self._merging.value(self._logical(factor.module, native))) is not None:
                return native, value
        if not free:
            raise InputError(
                f"'{self._title}' acts on every logical qubit that the unit can measure alone, so none "
                f"can be the pivot. Leave one free, or use {option('ancilla', 'gauged')}."
            )
        pivot = self._logical(factor.module, free[0])
        self._notes.append(
            f"'{self._title}' uses logical qubit {pivot.qubits.bit_length()} as its pivot, whose state is "
            f"lost: it measures {pivot} first."
        )
        return free[0], self._native(factor.module, free[0])

    def _path(self, factor: _Factor, known: PauliString, linked: bool) -> Path:
        def accept(stabilizer: int, measured: int) -> bool:
            return bool(self._link_operators(self._string(stabilizer), self._string(measured)))

        def hops(path: Path) -> int:
            shifts = [self._processor.natives[self._string(n)][0].automorphism.shift for n in path.sequence]
            return sum(self._hops[(a.T * b).index] for a, b in pairwise([shifts[0] ** 0, *shifts]))

        synthesis = Synthesis(list(map(self._number, self._processor.natives)), self._k)
        if paths := synthesis.paths(
            self._number(known), self._number(factor.string), accept if linked else None
        ):
            return min(paths, key=hops)
        raise InputError(
            f"No sequence of the unit's measurements and shifts was found that gives '{self._title}' on this "
            f"code. Use {option('ancilla', 'gauged')}, which gives each operator a system."
        )

    def _prepare(self, module: int, native: PauliString, value: Parity, by: PauliString) -> None:
        """Measure `native`, and give it this value with the help of the stabilizer that it replaces."""
        self._merging.correct(self._logical(module, by), self._native(module, native) ^ value)

    def _native(self, module: int, string: PauliString) -> Parity:
        route = self._move(module, string)
        merge = self._processor.units[module].merges[self._processor.units[0].merges.index(route.merge)]
        return self._merging.measure(merge, self._rounds, self._name, self._logical(module, string))

    def _move(self, module: int, string: PauliString) -> Route:
        """Shift the module's data so that the unit can measure `string`, by the fewest hops."""
        transport = self._merging.transports[module]

        def hops(there: Automorphism) -> int:
            return int(self._hops[(there.shift * transport.automorphism.shift.T).index])

        route = min(self._processor.natives[abs(string)], key=lambda route: hops(route.automorphism))
        transport.go(route.automorphism, self._title)
        return route

    def _logical(self, module: int, string: PauliString) -> PauliString:
        return PauliString(string.x << module * self._k, string.z << module * self._k, string.phase)

    def _number(self, string: PauliString) -> int:
        return string.x | string.z << self._k

    def _string(self, number: int) -> PauliString:
        return PauliString.positive(number & (1 << self._k) - 1, number >> self._k)
