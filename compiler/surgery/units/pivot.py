"""Any logical measurement by units: along the paths of `synthesis.py`, with corrections in the frame."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import pairwise

import numpy as np

from bbforge.codes.pauli import PauliString
from bbforge.compiler.automorphisms.shifts import hop_counts
from bbforge.compiler.lowering.logical_tracker import EVEN, ODD, Parity
from bbforge.compiler.memory import Obstructed
from bbforge.compiler.surgery.merging import Merging
from bbforge.compiler.surgery.processor import Processor
from bbforge.compiler.surgery.reach import Automorphism, Route, reachable
from bbforge.compiler.surgery.system import Merge
from bbforge.compiler.surgery.units.synthesis import MAX_PIVOT_LOGICAL_QUBITS, Path, Synthesis
from bbforge.support.errors import InputError
from bbforge.support.limits import at_most
from bbforge.support.spelling import option

_Accept = Callable[[PauliString, PauliString], object]
"""Whether a path may end with this stabilizer and this measured string."""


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
        self._linkable = reachable(processor.code, processor.units[0].merges[0], with_duality=False)
        self._natives = cache(self._find_natives)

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
        if len(factors) == 1 and abs(factors[0].string) in self._natives(factors[0].module):
            return self._native(factors[0].module, factors[0].string)
        if len(factors) == 2 and all(abs(factor.string) in self._linkable for factor in factors):
            for factor in factors:
                self._move(factor.module, self._linkable[abs(factor.string)])
            (merge,) = self._processor.links[factors[0].module].merges
            return self._merging.measure(merge, rounds, self._name, logical)
        for factor in factors:
            self._go_there(factor, partial(self._link_operators, factor.module) if len(factors) > 1 else None)
        outcome = (
            self._across(factors) if len(factors) > 1 else self._native(factors[0].module, factors[0].string)
        )
        for factor in factors:
            outcome ^= factor.offset
            self._go_back(factor)
        return outcome

    def measure_with_patch(self, slot: int, joints: Mapping[Merge, Merge], rounds: int, title: str) -> Parity:
        """The true outcome of a slot's X times the patch's X. The patch joins a unit's first merge."""
        self._rounds, self._title, self._name = rounds, title, f"X{slot + 1}*patch X"
        factor = _Factor(slot // self._k, PauliString.of("X", 1 << slot % self._k))
        if factor.string not in self._linkable:
            self._go_there(factor, lambda _, measured: measured in self._linkable)
        self._move(factor.module, self._linkable[abs(factor.string)])
        outcome = self._merging.measure(
            joints[self._processor.units[factor.module].merges[0]], rounds, self._name
        )
        self._go_back(factor)
        return outcome ^ factor.offset ^ (EVEN if factor.string == abs(factor.string) else ODD)

    def _find_natives(self, module: int) -> dict[PauliString, list[Route]]:
        """Those that damage has left to this module. Their routes lead to the merges of the first unit."""
        processor = self._processor
        pairs = zip(processor.units[0].merges, processor.units[module].merges, strict=True)
        working = [first for first, own in pairs if self._merging.works(own)]
        return (
            processor.natives
            if len(working) == len(processor.units[0].merges)
            else processor.natives_of(working)
        )

    def _go_there(self, factor: _Factor, accept: _Accept | None) -> None:
        """Follow a path, after which `factor.string` is native."""
        at_most(
            "logical qubits in a module",
            self._k,
            MAX_PIVOT_LOGICAL_QUBITS,
            f"Use {option('ancilla', 'gauged')}.",
        )
        known, value = self._known_stabilizer(factor)
        path = self._path(factor, known, accept)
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
        xs = [
            self._link_operators(factor.module, factor.stabilizers[-1], factor.string)[0]
            for factor in factors
        ]
        relative, outcome = [EVEN], EVEN
        for factor, x in zip(factors, xs, strict=True):
            self._move(factor.module, self._linkable[x])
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

    def _link_operators(self, module: int, stabilizer: PauliString, string: PauliString) -> list[PauliString]:
        natives = self._natives(module)
        return [
            x
            for x in self._linkable
            if x in natives and x.anticommutes(stabilizer) and x.anticommutes(string)
        ]

    def _known_stabilizer(self, factor: _Factor) -> tuple[PauliString, Parity]:
        """A native string that commutes with the factor, with its value: the pivot's if that is known.

        If none is known, a logical qubit that the factor leaves alone is measured, and its state given up.
        """
        natives = self._natives(factor.module)
        single = [native for native in natives if native.qubits.bit_count() == 1]
        free = sorted(
            (n for n in single if not n.qubits & factor.string.qubits), key=lambda n: (n.qubits, n.x)
        )
        for native in dict.fromkeys([*free, *natives]):
            usable = not native.anticommutes(factor.string) and native != abs(factor.string)
            if usable and (value := self._merging.value(self._logical(factor.module, native))) is not None:
                return native, value
        if not free:
            self._require_whole(factor.module)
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

    def _path(self, factor: _Factor, known: PauliString, accept: _Accept | None) -> Path:
        natives = self._natives(factor.module)

        def accepts(stabilizer: int, measured: int) -> bool:
            return not accept or bool(accept(self._string(stabilizer), self._string(measured)))

        def hops(path: Path) -> int:
            shifts = [natives[self._string(n)][0].automorphism.shift for n in path.sequence]
            return sum(self._hops[(a.T * b).index] for a, b in pairwise([shifts[0] ** 0, *shifts]))

        synthesis = Synthesis(list(map(self._number, natives)), self._k)
        if paths := synthesis.paths(self._number(known), self._number(factor.string), accepts):
            return min(paths, key=hops)
        self._require_whole(factor.module)
        raise InputError(
            f"No sequence of the unit's measurements and shifts was found that gives '{self._title}' on this "
            f"code. Use {option('ancilla', 'gauged')}, which gives each operator a system."
        )

    def _require_whole(self, module: int) -> None:
        """Where no way is found, blame the damage if it has cost the unit any product."""
        if self._natives(module) is not self._processor.natives:
            reason = f"no sequence of the unit's remaining measurements was found that gives '{self._title}'."
            raise Obstructed(reason, np.unique(self._processor.units[module].couplers))

    def _prepare(self, module: int, native: PauliString, value: Parity, by: PauliString) -> None:
        """Measure `native`, and give it this value with the help of the stabilizer that it replaces."""
        self._merging.correct(self._logical(module, by), self._native(module, native) ^ value)

    def _native(self, module: int, string: PauliString) -> Parity:
        route = self._move(module, self._natives(module)[abs(string)])
        merge = self._processor.units[module].merges[self._processor.units[0].merges.index(route.merge)]
        return self._merging.measure(merge, self._rounds, self._name, self._logical(module, string))

    def _move(self, module: int, routes: Sequence[Route]) -> Route:
        """Shift the module's data along the one of these routes that takes the fewest hops."""
        transport = self._merging.transports[module]

        def hops(there: Automorphism) -> int:
            return int(self._hops[(there.shift * transport.automorphism.shift.T).index])

        route = min(routes, key=lambda route: hops(route.automorphism))
        transport.go(route.automorphism, self._title)
        return route

    def _logical(self, module: int, string: PauliString) -> PauliString:
        return PauliString(string.x << module * self._k, string.z << module * self._k, string.phase)

    def _number(self, string: PauliString) -> int:
        return string.x | string.z << self._k

    def _string(self, number: int) -> PauliString:
        return PauliString.positive(number & (1 << self._k) - 1, number >> self._k)
