"""The steps that use an ancilla system: logical measurement and preparation, `store` and `load`."""

from dataclasses import replace
from itertools import islice

import numpy as np

from bbforge.codes.pauli import OTHER, Pauli, PauliString
from bbforge.compiler.lowering.gate_queue import GateQueue
from bbforge.compiler.lowering.logical_tracker import ODD, Parity
from bbforge.compiler.lowering.moving import move_states
from bbforge.compiler.memory import Memory
from bbforge.compiler.program.steps import (
    Correct,
    Cycles,
    Dual,
    Load,
    MeasureLogical,
    MeasurePatch,
    MergedStep,
    PrepareLogical,
    PreparePatch,
    Program,
    Shift,
    Store,
    Teleport,
)
from bbforge.compiler.surgery.merging import MergeRun, Merging
from bbforge.compiler.surgery.plan import AncillaPlan
from bbforge.compiler.surgery.units.pivot import PivotMeasurement
from bbforge.compiler.syndrome.cycle import Permutation
from bbforge.support import gf2


class Surgery:
    """Compiles such steps. The data stay at an ancilla system until another step needs them elsewhere."""

    def __init__(self, queue: GateQueue, plan: AncillaPlan) -> None:
        self._queue, self._state, self._plan = queue, queue.state, plan
        self._merging = Merging(queue, plan)
        self._transport = self._merging.transports[0]
        self._pivot = plan.processor and PivotMeasurement(self._merging, plan.processor, self._state.notes)
        self._clbits: dict[int, Parity] = {}

    @property
    def runs(self) -> tuple[MergeRun, ...]:
        """The merges so far, in their order."""
        return tuple(self._merging.runs)

    def takes(self, steps: Program, number: int) -> bool:
        """Call before each step. Takes a gate over, or else puts the data where the step needs them."""
        step = steps[number]
        if isinstance(step, Shift | Dual):
            for module, transport in enumerate(self._merging.transports):
                if step.module in (None, module):
                    transport.defer(replace(step, module=None))
            return True
        if not isinstance(step, MergedStep | Correct):
            passive = Cycles | PreparePatch | MeasurePatch | Correct
            user = next((s for s in islice(steps, number, None) if not isinstance(s, passive)), None)
            self.settle(stay=isinstance(user, MergedStep | Shift | Dual))
        return False

    def settle(self, stay: bool = False) -> None:
        """Take the data of every module home, unless they may `stay`."""
        for transport in self._merging.transports:
            transport.settle(stay)

    def run(self, step: MeasureLogical | Teleport | Correct) -> None:
        if self._plan.processor or isinstance(step, Correct):  # these may look at the state before any shift
            self._queue.flush()
        if isinstance(step, Teleport):
            self._teleport(step)
        elif isinstance(step, Correct):
            self._merging.correct(step.operator, ODD if step.clbit is None else self._clbits[step.clbit])
        elif isinstance(step, PrepareLogical):
            self._prepare(step, step.operator, step.by)
        else:
            outcome = self._measure(step, step.operator)
            self._state.builder.record(step.title, str(step.operator), outcome, step.clbit)
            self._clbits |= {} if step.clbit is None else {step.clbit: outcome}

    def _measure(self, step: MergedStep, operator: PauliString) -> Parity:
        if self._pivot:
            return self._pivot.measure(operator, step.rounds or 1, step.title)
        route = self._plan.route(operator, self._merging.works)
        self._transport.go(route.automorphism, step.title)
        return self._merging.measure(route.merge, step.rounds or 1, str(operator), operator)

    def _prepare(self, step: MergedStep, operator: PauliString, by: PauliString | None = None) -> None:
        """By default the correction acts on the operator's first logical qubit."""
        first = operator.qubits & -operator.qubits
        by = by or PauliString.of("Z" if operator.x & first else "X", first)
        self._merging.correct(by, self._measure(step, operator))

    def _teleport(self, step: Teleport) -> None:
        """Put the target in |0>, measure XX, measure the source in Z, and correct the target.

        A slot that reaches the bridge only through the duality has its X and Z exchanged on the way. The
        patch's own Hadamard makes up for that.
        """
        state, patch = self._state, self._state.patch
        assert patch is not None
        operator, is_turned = PauliString.of("X", 1 << step.slot), False
        if not self._pivot:
            operator, route, _ = self._plan.joint_route(step.slot)
            is_turned = route.automorphism.dual
        other = PauliString.of(OTHER[operator.pauli], operator.qubits)
        if isinstance(step, Store):
            self._prepare(step, other)
            if is_turned:
                self._hadamard(step.title)
            self._merging.correct(other, self._measure_with_patch(step, patch))
            self._merging.correct(operator, *state.measure([patch], "Z", step.title).values())
        else:
            if patch in state.live:
                state.notes.append(f"'{step.title}' finds a qubit in the patch, and that one is lost.")
            self._correct_patch(patch, "Z", self._measure_with_patch(step, patch))
            self._correct_patch(patch, "X", outcome := self._measure(step, other))
            self._merging.correct(operator, outcome)  # leaves the slot in a definite state
            if is_turned:
                self._hadamard(step.title)

    def _measure_with_patch(self, step: Teleport, patch: Memory) -> Parity:
        """The slot's X times the patch's. A `load` prepares the patch first, as late as it can."""
        rounds = step.rounds or 1
        if self._pivot:
            if isinstance(step, Load):
                self._state.prepare([patch], "Z", step.title)
            return self._pivot.measure_with_patch(step.slot, self._plan.joints, rounds, step.title)
        operator, route, joint = self._plan.joint_route(step.slot)
        self._transport.go(route.automorphism, step.title)
        if isinstance(step, Load):
            self._state.prepare([patch], "Z", step.title)
        return self._merging.measure(joint, rounds, f"{operator}*patch X")

    def _correct_patch(self, patch: Memory, pauli: Pauli, condition: Parity) -> None:
        tracker = self._state.tracker
        tracker.correct(
            tracker.product_of(PauliString.of(pauli, gf2.pack(patch.block.logicals[pauli][0]))), condition
        )

    def _hadamard(self, step: str) -> None:
        patch, memory = self._plan.patch, self._state.patch
        assert patch and memory
        data, checks = (
            np.column_stack([each, patch.turned(each)])
            for each in np.split(patch.block.qubits, [len(patch.block.data)])
        )
        permutation = Permutation(data, self._state.check_at[checks], hadamard=True)
        move_states(self._state, [memory], patch.quarter_turn, permutation, step)
