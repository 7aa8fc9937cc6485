"""Shifts, dualities and the cycles beside them, held back so that a shift can walk in those cycles."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, zip_longest
from typing import TYPE_CHECKING

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.pauli import PAULIS
from bbforge.compiler.lowering.state import CompileState
from bbforge.compiler.memory import Memory
from bbforge.compiler.program.steps import Cycles, Dual, Shift
from bbforge.compiler.syndrome.cycle import Cycle, Permutation, cycle_length
from bbforge.compiler.syndrome.timetable import together
from bbforge.support.arrays import Ints

if TYPE_CHECKING:
    from bbforge.compiler.automorphisms.moves import LogicalGate
    from bbforge.compiler.automorphisms.walking_cycle import WalkingModule

_Queued = tuple[Cycles | Shift | Dual, Memory]


class GateQueue:
    """Runs such steps on `state`. If `protected`, shifts walk and the duality is flagged.

    `gates` has each distinct gate so far, and `short_of_cycles` the shifts for which cycles were added.
    `walking_cycles` counts a cycle once for each module that walks in it.
    """

    def __init__(self, state: CompileState, protected: bool = False) -> None:
        self.state, self._protected = state, protected
        self.gates: dict[Shift | Dual, LogicalGate] = {}
        self.short_of_cycles: list[Shift] = []
        self.walking_cycles = 0
        self._waiting: list[_Queued] = []
        self._walking_cycles: dict[object, Cycle] = {}

    def enqueue(self, step: Cycles | Shift | Dual, module: Memory | None = None) -> None:
        """Hold the step until `flush`. A gate is for one module, by default the first."""
        self._waiting.append((step, module or self.state.memory))

    def flush(self) -> None:
        """Run the steps that wait. Call it before anything else reads or changes the state."""
        waiting, self._waiting = self._waiting, []
        for walks, group in groupby(waiting, lambda each: self._protected and not isinstance(each[0], Dual)):
            run = list(group)
            if walks and any(isinstance(step, Shift) for step, _ in run):
                self._walk(run)
                continue
            while run:
                step, module = run.pop(0)
                if isinstance(step, Cycles):
                    self.state.run_cycles(step.count or 0)
                    continue
                modules = [module]  # modules that wait for the same gate do it at once
                while run and run[0][0] == step and run[0][1] not in modules:
                    modules.append(run.pop(0)[1])
                self._move(step, modules)

    def gate(self, step: Shift | Dual) -> "LogicalGate":
        """The gate of a step, which is then listed in `gates`."""
        from bbforge.compiler.automorphisms.gates import paper_gate

        if step not in self.gates:
            gate = paper_gate(self._code, step)
            if self._protected:
                gate = replace(gate, method="flagged" if gate.hadamard else "walking")
            self.gates[step] = gate
        return self.gates[step]

    def _move(self, step: Shift | Dual, modules: Sequence[Memory]) -> None:
        """Do a gate that does not walk: the duality, or the paper's shift."""
        from bbforge.compiler.lowering.moving import move_states

        def on_all(rows: Ints) -> Ints:
            return np.vstack([module.whole.qubits[rows] for module in modules])

        gate, state = self.gate(step), self.state
        destination = np.concatenate([gate.destination, *map(gate.check_destination, PAULIS)])
        data, checks = np.split(np.column_stack([np.arange(len(destination)), destination]), 2)
        permutation = Permutation(on_all(data), state.check_at[on_all(checks)], gate.hadamard)
        steps = zip_longest(*(self._moves(step, module) for module in modules), fillvalue=data[:0])
        with state.joins.around("duality", modules if gate.hadamard else []):
            move_states(state, modules, list(map(np.vstack, steps)), permutation, gate.name, self._protected)

    def _moves(self, step: Shift | Dual, module: Memory) -> list[Ints]:
        """The gate's moves in this module. `gates` keeps the deepest that any module has taken."""
        from bbforge.compiler.automorphisms.duality import detoured_moves
        from bbforge.compiler.automorphisms.gates import paper_gate

        gate, qubits = self.gates[step], module.whole.qubits
        if module.couplers is None or not gate.hadamard:
            return [qubits[move] for move in gate.moves]
        moves = detoured_moves(paper_gate(self._code, step), lambda pairs: module.works(qubits[pairs]))
        if len(moves) >= len(gate.moves):
            self.gates[step] = replace(gate, moves=moves)
        return [qubits[move] for move in moves]

    def _walk(self, run: Sequence[_Queued]) -> None:
        """Do the shifts within these plain cycles, and within more if `plan_walk` finds them too few."""
        from bbforge.compiler.automorphisms.shifts import walking_shift_gate
        from bbforge.compiler.automorphisms.walking_choice import walking_choice
        from bbforge.compiler.automorphisms.walking_cycle import WalkingModule
        from bbforge.compiler.automorphisms.walking_plan import plan_walk

        state, code, cycles, done = self.state, self._code, 0, 0
        walking: dict[int, list[WalkingModule]] = defaultdict(list)  # by the cycles that come before
        names: dict[int, str] = {}
        for module in state.modules:
            own = [s for s, on in run if isinstance(s, Cycles) or (isinstance(s, Shift) and on is module)]
            walk = plan_walk(code, own)
            cycles = max(cycles, walk.cycles)
            self.gates |= {step: walking_shift_gate(code, step.by, path) for step, path in walk.paths.items()}
            self.short_of_cycles += list(walk.paths) if walk.added else []
            for earlier, before, after, shift in walk.walking_cycles():
                walking[earlier].append(WalkingModule(module, before, after))
                names[earlier] = str(shift)
                if note := walking_choice(code, before, after).note:
                    state.notes.append(note)
        for earlier, modules in sorted(walking.items()):
            state.run_cycles(earlier - done)
            with state.joins.around("walk", [each.memory for each in modules]):
                state.run([self._walking_cycle(modules)], 1, names[earlier])
            done = earlier + 1
            self.walking_cycles += len(modules)
        state.run_cycles(cycles - done)

    def _walking_cycle(self, modules: Sequence["WalkingModule"]) -> Cycle:
        from bbforge.compiler.automorphisms.walking_cycle import walking_cycle

        state = self.state
        turn = state.builder.num_cycles % (2 * state.period)  # gauge checks may take turns
        if (key := (turn, *modules, *state.live)) not in self._walking_cycles:
            others = [memory for memory in state.live if all(memory is not each.memory for each in modules)]
            timetables = [each.running(turn, state.check_at) for each in modules]
            timetables += [state.timetable([memory], turn) for memory in others]
            plain = state.cycle_of(together(timetables), max(cycle_length(each.whole) for each in modules))
            self._walking_cycles[key] = walking_cycle(modules, plain, state.check_at)
        return self._walking_cycles[key]

    @property
    def _code(self) -> Code:
        assert self.state.memory.group, "only a program for a BB code has shifts and dualities"
        return self.state.memory.group
