"""A merge as one chip can run it: its checks by their ids, which of them anticommute, and its cycles."""

from functools import cached_property

import numpy as np

from bbforge.codes.pauli import OTHER, PAULIS
from bbforge.compiler.lowering.state import CompileState
from bbforge.compiler.surgery.merged.cycle import merged_cycle
from bbforge.compiler.surgery.merged.damage import can_measure, resting_checks, what_is_left
from bbforge.compiler.surgery.merged.schedule import GateTimes
from bbforge.compiler.surgery.merged.schedule_choice import MergedSchedule, merged_schedule
from bbforge.compiler.surgery.system import Merge
from bbforge.compiler.syndrome.cycle import Cycle
from bbforge.compiler.syndrome.gauge import CheckGate, anticommuting, gates_of, in_gauge_order
from bbforge.compiler.syndrome.timetable import CHECK, Timetable, together
from bbforge.support.arrays import NO_PAIRS, Ints


class PlacedMerge:
    """`whole` is the merge as it was designed, and `left` what damage leaves of it. It joins `memories`.

    `vertices` and `loops` are the ids of its vertex checks, and of the cycles that only the split measures.
    """

    def __init__(self, whole: Merge, state: CompileState) -> None:
        self.whole, self._state = whole, state
        self.memories = [
            each for each in (*state.modules, state.patch) if each and whole.measures(each.whole)
        ]
        self.left = left = what_is_left(whole, self.memories)
        state.declare_checks(left.vertex_checks[state.check_at[left.vertex_checks] < 0])
        self.vertices = state.check_at[left.vertex_checks]
        places = state.builder.coordinates[[loop[0] for loop in left.unchecked_cycles]]
        self.loops = state.builder.checks.declare(places)
        self._is_plain = (
            left is whole and not len(state.anticommuting) and not any(m.puncture for m in self.memories)
        )
        self._cycles: dict[object, list[Cycle]] = {}

    @cached_property
    def anticommuting(self) -> Ints:
        """The ids of the checks that anticommute during the merge, whether or not they are measured."""
        if self._is_plain:
            return NO_PAIRS
        state, other = self._state, OTHER[self.left.pauli]
        gates = self._gates(dict.fromkeys(map(tuple, self.left.couplers.tolist()), 0))
        for check, loop in zip(self.loops.tolist(), self.left.unchecked_cycles, strict=True):
            gates += [CheckGate(0, check, edge, other) for edge in loop.tolist()]
        for memory, pauli in ((memory, pauli) for memory in self.memories for pauli in PAULIS):
            edges = memory.whole.edges(pauli)
            edges = edges[~np.isin(edges[:, 1], memory.lost)].tolist()
            gates += [CheckGate(0, int(state.check_at[check]), data, pauli) for check, data in edges]
        return np.array(anticommuting(gates), dtype=np.int64).reshape(-1, 2)

    @cached_property
    def works(self) -> bool:
        """Whether it still measures its operator."""
        pairs = list(map(tuple, self.anticommuting.tolist()))
        return self._is_plain or can_measure(self.whole, self.left, self.memories, pairs)

    @cached_property
    def schedules(self) -> tuple[MergedSchedule, ...]:
        """Those of the intact merge, beside each timetable of its memories. Damage only takes gates out."""
        blocks = [memory.whole for memory in self.memories]
        turns = zip(*(memory.timetables for memory in self.memories), strict=True)
        return tuple(merged_schedule(self.whole, blocks, together(turn)) for turn in turns)

    def cycles(self) -> list[Cycle]:
        """With the gates of all memories that are now live."""
        state = self._state
        if (key := tuple(state.live)) not in self._cycles:
            own = [state.timetable(state.live, turn) for turn in range(state.period)]
            times = [self.schedules[turn % len(self.schedules)].times for turn in range(state.period)]
            if self._is_plain:
                self._cycles[key] = [
                    merged_cycle(self.left, *turn, state.check_at) for turn in zip(times, own, strict=True)
                ]
            else:
                self._cycles[key] = self._with_gauge_checks(own, times)
        return self._cycles[key]

    def _with_gauge_checks(self, own: list[Timetable], whole: list[GateTimes]) -> list[Cycle]:
        state, left = self._state, self.left
        times = [self._times_left(each, timetable) for each, timetable in zip(whole, own, strict=True)]
        unreached = state.check_at[left.deforming_gates[~self.memories[0].works(left.deforming_gates), 0]]
        turns = [
            [gate for gate in (*gates_of(timetable), *self._gates(each)) if gate.check not in unreached]
            for timetable, each in zip(own, times, strict=True)
        ]
        resting = {*unreached.tolist(), *resting_checks(turns, self.vertices)}
        pairs, cycles = np.vstack([self.anticommuting, state.anticommuting]), []
        for timetable, each, gates in zip(own, times, turns, strict=True):
            running = {
                pauli: rows[~np.isin(rows[:, CHECK], list(resting))] for pauli, rows in timetable.items()
            }
            added = {gate: at for gate, at in each.items() if state.check_at[gate[0]] not in resting}
            cycle = merged_cycle(left, added, running, state.check_at)
            cycles.append(in_gauge_order(cycle, (gate for gate in gates if gate.check not in resting), pairs))
        return cycles

    def _times_left(self, whole: GateTimes, own: Timetable) -> GateTimes:
        """A direct measurement takes the time step of the gate that it replaces."""
        left, running = self.left, np.vstack(list(own.values()))[:, 0]
        deforming = left.deforming_gates[
            np.isin(left.deforming_gates[:, 0], np.append(running, left.cycle_checks))
        ]
        vertex_of = {data: check for check, data in self.whole.vertex_gates.tolist()}
        gates = np.vstack([left.vertex_gates, deforming, left.bell_pairs]).tolist()
        return {(c, d): whole[vertex_of[d] if c == d else c, d] for c, d in gates}

    def _gates(self, times: GateTimes) -> list[CheckGate]:
        """Those of the merge's gates that have a time. A Bell pair is one check."""
        return [
            CheckGate(times[check, data], int(self._state.check_at[self.left.check_of(check)]), data, letter)
            for check, data, letter in self.left.gates
            if (check, data) in times
        ]
