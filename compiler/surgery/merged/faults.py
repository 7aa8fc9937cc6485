"""The faults of a merged cycle as the ends of a merge see them, and the light errors that they make.

When a merge starts, its vertex checks are still random, and when it ends they are forgotten. So an error
there may violate them unseen. Straight after `prepare`, or before `measure`, the same holds for all checks
of one type. Three smaller problems cover all that, and the middle of the merge too:

- The *X view* has only the X part of each fault, and only the code's Z checks and the cycle checks. It sees
  every logical error whose X part is neither trivial nor the measured operator's.
- The *Z view* is its mirror image.
- The *joint view* of a mixed product has both parts, and sees the one class that is left: the measured
  operator's X part, which equals its Z part once the two are merged.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import reduce
from itertools import islice
from operator import xor
from typing import NamedTuple

import numpy as np

from bbforge.codes.distance.bounds import Budget
from bbforge.codes.distance.parity_problem import ParityProblem
from bbforge.codes.distance.time_sum import Cores, TimeSum
from bbforge.codes.pauli import OTHER, PAULIS, Pauli, PauliString
from bbforge.compiler.blocks import Block
from bbforge.compiler.surgery.merged.schedule import GateTimes, Hook
from bbforge.compiler.surgery.system import Merge
from bbforge.support import gf2
from bbforge.support.arrays import Ints

_CYCLES = 4  # a light error reaches no further in time, unless it is a run of wrong measurements
_STEPS = 100_000  # of the exhaustive search
_ENOUGH = 300  # errors to learn from at once


class LightError(NamedTuple):
    """An undetected logical error of `weight` faults, which is there in any schedule that has its `hooks`.

    `cut` is the vector of the edges that it flips. They part the graph in two.
    """

    weight: int
    cut: int
    hooks: frozenset[Hook]


class _Effect(NamedTuple):
    """What a fault flips, as vectors: the detectors of two cycles, loops of edges, logicals and edges."""

    detectors: int = 0
    loops: int = 0
    logicals: int = 0
    edges: int = 0

    def plus(self, other: "_Effect") -> "_Effect":
        return _Effect(*map(xor, self, other))


class _Fault(NamedTuple):
    """`is_own` if the plain memory has it too. `is_paired` if it strikes both qubits of a gate."""

    effect: _Effect
    is_own: bool
    hook: Hook | None = None
    is_paired: bool = False


def views_of(merge: Merge) -> list[tuple[Pauli, ...]]:
    """The types of error on the code's data that each view has."""
    return [(merge.pauli,)] if merge.is_css else [("X",), ("Z",), PAULIS]


def memory_distance(block: Block, times: GateTimes) -> int:
    """An upper bound on the circuit distance of the block alone, and on a small code the distance itself."""
    if any(len(support) == 1 for pauli in PAULIS for support in block.logicals[pauli]):
        return 1
    none = np.zeros((0, 2), dtype=np.int64)
    alone = Merge("", PauliString(), "Z", none[:, 0], none[:, 0], none, none)
    return min(View(alone, [block], times, (pauli,)).lightest() for pauli in PAULIS)


class View:
    """One view of `blocks` merged by `merge`, with all gates at these `times`."""

    def __init__(
        self, merge: Merge, blocks: Sequence[Block], times: GateTimes, types: Sequence[Pauli]
    ) -> None:
        self._merge, self._blocks, self._times, self._types = merge, blocks, times, types
        self._edges = set(merge.data.tolist())
        own = [(c, d, pauli) for block in blocks for pauli in PAULIS for c, d in block.edges(pauli).tolist()]
        self._gates = own + merge.gates
        watching = [c for c, _, pauli in own if OTHER[pauli] in types] + merge.cycle_checks.tolist()
        row_of = {check: row for row, check in enumerate(dict.fromkeys(watching))}
        self._size = len(row_of)
        self._readers: dict[int, list[tuple[int, int, str]]] = defaultdict(list)
        for check, data, letter in self._gates:
            if check in row_of:
                self._readers[data].append((row_of[check], times[check, data], letter))
        self._logicals = _watched(merge, blocks, types)

        # The first fault with an effect stands for all, and those that any schedule has come first.
        first: dict[tuple[int, ...], _Fault] = {}
        for fault in sorted(
            self._listed(), key=lambda fault: (not fault.is_own, bool(fault.hook), fault.is_paired)
        ):
            detectors, *others, _ = fault.effect
            is_next_cycles = not detectors % (1 << self._size)
            first.setdefault((detectors >> self._size * is_next_cycles, *others), fault)
        self._faults = [fault for flips, fault in first.items() if any(flips)]
        self._summed = TimeSum(self._problem(), self._sums())
        classes = self._summed.class_of[: len(self._faults)]
        self._new = np.unique(classes[[not fault.is_own for fault in self._faults]])
        # Most of the joint view is the code's hooks beside an error of the other type. They swamp a survey.
        self._likely = np.unique(classes[[not (fault.is_own and fault.is_paired) for fault in self._faults]])

    def light_errors(self, below: int, effort: float, seed: int) -> list[LightError]:
        """Errors of fewer than `below` faults that need a fault which the plain memory does not have.

        An exhaustive search has them all on a small code. Where it gives up, a seeded one follows.
        """
        if not self._logicals:
            return []
        summed, found = self._summed, list[Ints]()
        try:
            cores = Cores(summed.summed, summed.cores.classes, through=self._new)
            for faults in summed.solutions(below - 1, Budget(int(effort * _STEPS)), cores=cores):
                found.append(faults)
                if len(found) == _ENOUGH:
                    break
        except TimeoutError:
            surveyed = summed.survey(
                Cores(summed.summed, self._likely), self._new, lambda: below, effort, seed
            )
            found += islice(surveyed, _ENOUGH - len(found))
        return list(dict.fromkeys(map(self._error, found)))

    def lightest(self) -> int:
        """The weight of the lightest error that a seeded search finds."""
        least = min(
            len(support) for block in self._blocks for p in self._types for support in block.logicals[p]
        )
        weights = [least]
        for faults in self._summed.survey(self._summed.cores, self._new, lambda: weights[-1]):
            weights.append(len(faults))
        least = weights[-1]
        with suppress(TimeoutError):
            budget = Budget(_STEPS)
            while (lighter := self._summed.find(least - 1, budget)) is not None:
                least = len(lighter)
        return least

    def _error(self, columns: Ints) -> LightError:
        faults = [self._faults[column % len(self._faults)] for column in columns.tolist()]
        cut = reduce(xor, (fault.effect.edges for fault in faults))
        return LightError(len(faults), cut, frozenset(fault.hook for fault in faults if fault.hook))

    def _listed(self) -> Iterator[_Fault]:
        """Wrong measurements, errors of data qubits, and errors that check qubits spread."""
        for row in range(self._size):
            yield _Fault(_Effect((1 | 1 << self._size) << row), True)
        for data, readers in self._readers.items():
            for time in (-np.inf, *(at for _, at, _ in readers)):
                for effect in self._errors_on(data, time):
                    yield _Fault(effect, data not in self._edges)
        gates_of: dict[int, list[tuple[int, str]]] = defaultdict(list)
        bell = [(check, partner, "") for check, partner in self._merge.bell_pairs.tolist()]
        for check, data, letter in sorted(self._gates + bell, key=lambda gate: -self._times[gate[:2]]):
            gates_of[check].append((data, letter))
        vertices = set(self._merge.vertex_gates[:, 0].tolist())

        def spread(check: int, data: int, letter: str) -> _Effect:
            """What a gate does with an error of its check qubit. A Bell pair's passes it to the partner."""
            if letter:
                return self._after(data, letter, self._times[check, data])
            return reduce(_Effect.plus, (spread(data, *gate) for gate in gates_of[data]))

        first_of = self._merge.first_of
        for check in gates_of:
            effect, is_vertex = _Effect(), check in vertices
            targets = [data for data, _ in gates_of[check]] + ([first_of[check]] if check in first_of else [])
            for at, (data, letter) in enumerate(gates_of[check]):
                # A faulty gate leaves any error on its target, beside the one that its check qubit spreads.
                hook = Hook.of(check, targets[:at], targets[at + 1 :], data) if is_vertex else None
                for error in self._errors_on(data, self._times[check, data]) if letter else ():
                    yield _Fault(effect.plus(error), not is_vertex and data not in self._edges, hook, True)
                effect = effect.plus(spread(check, data, letter))
                hook = Hook.of(check, targets[: at + 1], targets[at + 1 :]) if is_vertex else None
                yield _Fault(effect, not is_vertex, hook)

    def _errors_on(self, data: int, time: float) -> list[_Effect]:
        return [self._after(data, letter, time) for letter in ("XYZ" if len(self._types) > 1 else "Y")]

    def _after(self, data: int, letter: str, time: float) -> _Effect:
        """Checks that meet the qubit later see the error in this cycle, and the others in the next."""
        is_edge = data in self._edges
        parts = [p for p in ((self._merge.pauli,) if is_edge else self._types) if letter in (p, "Y")]
        if not parts:
            return _Effect()
        letter = "Y" if len(parts) > 1 else parts[0]
        seen = ((row, at) for row, at, other in self._readers[data] if other != letter)
        return _Effect(
            sum(1 << row + self._size * (at <= time) for row, at in seen),
            sum((data in loop) << at for at, loop in enumerate(self._merge.unchecked_cycles)) * is_edge,
            sum((op.letter(data) not in ("I", letter)) << at for at, op in enumerate(self._logicals)),
            is_edge << data,
        )

    def _problem(self) -> ParityProblem:
        """The effects in each of a few cycles. The loops are read once, after all of them."""
        layers = self._size * (_CYCLES + 1)
        effects = [fault.effect for fault in self._faults]
        columns = [e.detectors << self._size * t | e.loops << layers for t in range(_CYCLES) for e in effects]
        logicals = [effect.logicals for effect in effects] * _CYCLES
        return ParityProblem.of_columns(
            columns, layers + len(self._merge.unchecked_cycles), logicals, len(self._logicals)
        )

    def _sums(self) -> Ints:
        checks = np.tile(np.arange(self._size), _CYCLES + 1)
        return np.append(checks, self._size + np.arange(len(self._merge.unchecked_cycles)))


def _watched(merge: Merge, blocks: Sequence[Block], types: Sequence[Pauli]) -> list[PauliString]:
    """The logicals that commute with the measured one and see this view's errors, with their byproducts."""
    watched: list[PauliString] = []
    clashing: list[PauliString] = []
    for pauli in (OTHER[each] for each in types):
        basis = [
            PauliString.of(pauli, gf2.pack(support)) for block in blocks for support in block.logicals[pauli]
        ]
        first = next((op for op in basis if op.anticommutes(merge.operator)), PauliString())
        watched += [op * first if op.anticommutes(merge.operator) else op for op in basis if op is not first]
        clashing.append(first)
    if len(types) > 1:
        watched = [clashing[0] * clashing[1]]
    return [op * PauliString.of(OTHER[merge.pauli], merge.byproduct(op)) for op in watched]
