"""Shifts, dualities and the cycles beside them, held back so that a shift can walk in those cycles."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING

from bbforge.codes.bicycle import Code
from bbforge.codes.pauli import PAULIS
from bbforge.compiler.lowering.state import CompileState
from bbforge.compiler.memory import Memory
from bbforge.compiler.program.steps import Cycles, Dual, Shift
from bbforge.compiler.syndrome.cycle import Cycle

if TYPE_CHECKING:
    from bbforge.compiler.automorphisms.moves import LogicalGate


class GateQueue:
    """Runs such steps on `state`. If `protected`, shifts walk and the duality is flagged.

    `gates` has each distinct gate so far, and `short_of_cycles` the shifts for which cycles were added.
    """

    def __init__(self, state: CompileState, protected: bool = False) -> None:
        self.state, self._protected = state, protected
        self.gates: dict[Shift | Dual, LogicalGate] = {}
        self.short_of_cycles: list[Shift] = []
        self.walking_cycles = 0
        self._waiting: list[Cycles | Shift | Dual] = []
        self._walking_cycles: dict[object, Cycle] = {}

    def enqueue(self, step: Cycles | Shift | Dual) -> None:
        """Hold the step until `flush`."""
        self._waiting.append(step)

    def flush(self, module: Memory | None = None) -> None:
        """Run the steps that wait, on the memory or on another module.

        Call it before anything else reads or changes the state.
        """
        steps, self._waiting, module = self._waiting, [], module or self.state.memory
        for walks, group in groupby(steps, lambda step: self._protected and not isinstance(step, Dual)):
            run = list(group)
            if walks and any(isinstance(step, Shift) for step in run):
                self._walk([step for step in run if not isinstance(step, Dual)], module)
                continue
            for step in run:
                if isinstance(step, Cycles):
                    self.state.run_cycles(step.count or 0)
                else:
                    self.apply(step, module)

    def gate(self, step: Shift | Dual) -> "LogicalGate":
        """The gate of a step, which is then listed in `gates`."""
        from bbforge.compiler.automorphisms.gates import paper_gate

        if step not in self.gates:
            gate = paper_gate(self._code, step)
            if self._protected:
                gate = replace(gate, method="flagged" if gate.hadamard else "walking")
            self.gates[step] = gate
        return self.gates[step]

    def apply(self, step: Shift | Dual, module: Memory) -> None:
        """Do a gate that does not walk: the duality, or the paper's shift."""
        gate = self.gate(step)
        number, builder = module.whole.qubits, self.state.builder
        checks = {pauli: number[gate.check_destination(pauli)] for pauli in PAULIS}
        with self.state.joins.around("duality", [module] if gate.hadamard else []):
            if self._protected:
                from bbforge.compiler.lowering.flagged_moves import add_flagged_moves

                add_flagged_moves(self.state, module, [number[move] for move in gate.moves], gate.name)
            else:
                builder.add_moves(moment.renumbered(number) for moment in gate.moments)
            self.state.permute(module, number[gate.destination], checks, gate.hadamard)

    def _walk(self, steps: Sequence[Cycles | Shift], module: Memory) -> None:
        """Do the shifts within these standard cycles, and within more if `plan_walk` finds them too few."""
        from bbforge.compiler.automorphisms.shifts import walking_shift_gate
        from bbforge.compiler.automorphisms.walking_choice import walking_choice
        from bbforge.compiler.automorphisms.walking_cycle import walking_cycle
        from bbforge.compiler.automorphisms.walking_plan import plan_walk

        state, code = self.state, self._code
        others = [state.first_timetable(each) for each in state.live if each is not module]
        walk, done = plan_walk(code, steps), 0
        self.gates |= {step: walking_shift_gate(code, step.by, path) for step, path in walk.paths.items()}
        self.short_of_cycles += list(walk.paths) * (walk.added > 0)
        for earlier, before, after, shift in walk.walking_cycles():
            if (key := (before, after, module, *state.live)) not in self._walking_cycles:
                self._walking_cycles[key] = walking_cycle(
                    code, before, after, module.whole, others, state.check_at
                )
            state.run_cycles(earlier - done)
            with state.joins.around("walk", [module]):
                state.run([self._walking_cycles[key]], 1, str(shift))
            if note := walking_choice(code, before, after).note:
                state.notes.append(note)
            done = earlier + 1
            self.walking_cycles += 1
        state.run_cycles(walk.cycles - done)

    @property
    def _code(self) -> Code:
        assert self.state.memory.group, "only a program for a BB code has shifts and dualities"
        return self.state.memory.group
