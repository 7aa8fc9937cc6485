"""From the steps of an experiment to a circuit with its detectors and observables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from bbforge.codes.pauli import PAULIS, Pauli, PauliString
from bbforge.compiler.blocks import QubitAllocator
from bbforge.compiler.ir.circuit import Circuit
from bbforge.compiler.lowering.gate_queue import GateQueue
from bbforge.compiler.lowering.logical_tracker import ODD
from bbforge.compiler.lowering.noiseless import entangle, read_out
from bbforge.compiler.lowering.state import CompileState
from bbforge.compiler.memory import Memory, Obstructed
from bbforge.compiler.program.steps import (
    Correct,
    Cycles,
    Dual,
    Measure,
    MeasureLogical,
    MeasurePatch,
    MergedStep,
    Prepare,
    PreparePatch,
    Program,
    Shift,
    Store,
    is_memory,
    reads_patch_next,
)
from bbforge.support import gf2
from bbforge.support.arrays import Floats
from bbforge.support.errors import InputError, counted
from bbforge.support.spelling import option

if TYPE_CHECKING:
    from bbforge.compiler.automorphisms.moves import LogicalGate
    from bbforge.compiler.surgery.merging import MergeRun
    from bbforge.compiler.surgery.plan import AncillaPlan


@dataclass(frozen=True)
class Assembly:
    """A circuit on the code's own qubits, and the logical instructions in it.

    `gates` has each distinct shift or duality, and `merges` the measurements that ancilla systems have made,
    in their order. Shifts walk in `walking_cycles`, and `join_cycles` were put in to part operations.
    """

    circuit: Circuit
    gates: tuple["LogicalGate", ...]
    notes: tuple[str, ...]
    merges: tuple["MergeRun", ...]
    walking_cycles: int
    join_cycles: int

    @property
    def methods(self) -> set[str]:
        """How its gates move states."""
        return {gate.method for gate in self.gates if gate.moves}


def assemble(
    steps: Program,
    memories: Sequence[Memory],
    coordinates: Floats,
    ancillas: "AncillaPlan | None" = None,
    protected: bool = False,
    redundant_checks: bool = False,
) -> Assembly:
    """Compile definite `steps` on the `memories`: one for each module, and then any patch's.

    `coordinates` places their qubits and those of `ancillas`. Shifts and dualities are the paper's circuits
    unless they are `protected` and the program has cycles. The products of `redundant_checks` get detectors
    on request, and in any program with a logical operation.
    """
    for memory in () if is_memory(steps) else memories:
        if memory.block.k < memory.whole.k:
            reason = f"logical operations need every logical qubit, and a block keeps {memory.block.k}."
            raise Obstructed(reason, memory.lost)
    needs_patch = reads_patch_next(steps)
    held = [each.block.k for each in memories if each.whole.is_module or needs_patch[0]]
    spare = sum(held) if Prepare("XZ") in steps else 0
    references = QubitAllocator(len(coordinates)).take(spare)
    places = np.vstack([coordinates, np.column_stack([np.arange(spare), np.full(spare, -2)])])
    state = CompileState(memories, places.astype(np.float64), spare, redundant_checks or not is_memory(steps))
    has_cycles = any(isinstance(step, Cycles | MergedStep) and step != Cycles(0) for step in steps)
    queue, patch = GateQueue(state, protected and has_cycles), [state.patch] if state.patch else []
    if needs_patch[0]:
        state.activate(*patch)
    data = np.concatenate([state.end_code(memory).block.data for memory in state.live])
    if ancillas:
        from bbforge.compiler.surgery.steps import Surgery

        surgery = Surgery(queue, ancillas)

    has_clbits = any(isinstance(step, MeasureLogical) and step.clbit is not None for step in steps)
    clbits: set[int | None] = set()
    for number, step in enumerate(steps):
        if isinstance(step, MeasureLogical):
            clbits.add(step.clbit)
        if ancillas and surgery.takes(steps, number):
            continue
        if isinstance(step, Cycles | Shift | Dual):
            queue.enqueue(step)
            continue
        # The shift that a logical measurement needs may still join the cycles that wait.
        if not isinstance(step, MergedStep | Correct):
            queue.flush()
        match step:
            case Prepare(basis):
                prepared = state.modules + (patch if needs_patch[number] else [])
                if basis == "XZ":
                    entangle(state, prepared, references)
                else:
                    state.prepare(prepared, _pauli(basis), str(step))
            case Measure("XZ"):
                read_out(state, references)
            case Measure(basis) if has_clbits:
                state.measure(list(state.live), _pauli(basis), str(step))
            case Measure(basis):
                state.read(list(state.live), _pauli(basis), str(step))
            case PreparePatch(pauli):
                state.prepare(patch, pauli, str(step))
            case Store() | MeasurePatch() if state.patch not in state.live:
                raise InputError(
                    f"In step {number + 1} of the program, '{step}', the patch is empty. "
                    "Put 'prepare-patch Z' or 'load' before it."
                )
            case MeasurePatch(pauli):
                state.read(patch, pauli, str(step))
            case Correct(_, clbit) if clbit is not None and clbit not in clbits:
                raise InputError(
                    f"'{step}' comes before any measurement into that bit. Add 'clbit {clbit}' to one."
                )
            case Correct() if not ancillas:
                queue.flush()
                _correct(state, step)
            case _:
                surgery.run(step)
    if ancillas:
        surgery.settle()
    queue.flush()

    circuit = state.builder.finish(data)
    gates = tuple(queue.gates.values())
    notes = [note for gate in gates for note in gate.notes]
    notes += [*(ancillas.notes if ancillas else ()), *state.notes]
    notes += [
        f"The damage blocks up to {counted(count, 'state')} at a time in '{step}'. Such a state is "
        "measured and prepared again, which erases one type of its errors until the next cycle."
        for step, count in state.erasures.items()
        if count
    ]
    measures = any(isinstance(step, Measure) for step in steps)
    if measures and not any(moment.observables for moment, _ in circuit.stored()):
        notes.append(
            "The program fixes no logical parity, so the circuit has no observable. "
            "Measure in the basis that was prepared, or in the other one after an odd number of dual steps."
        )
    written = {step.by for step in steps if isinstance(step, Shift)}
    if shift := next((step for step in queue.short_of_cycles if step.by in written and step.by.index), None):
        notes.append(f"Cycles are added for '{shift}' to walk in, because there are too few beside it.")
    if not measures and any(gate.method != "paper" and gate.moves for gate in gates):
        notes.append(
            "The program does not read the data, and protected gates leave them with Paulis that depend on "
            f"measured bits. To go on with gates of your own, use {option('gates', 'paper')}."
        )
    merges = surgery.runs if ancillas else ()
    return Assembly(
        circuit, gates, tuple(dict.fromkeys(notes)), merges, queue.walking_cycles, state.joins.added
    )


def _correct(state: CompileState, step: Correct) -> None:
    """A Pauli in the frame, in a program that has no ancilla system to move the data."""
    memory, operator = state.memory.block, PauliString()
    if step.operator.qubits >> memory.k:
        raise InputError(
            f"'{step}' names a logical qubit that this damaged chip lacks. It keeps {memory.k}, numbered "
            f"anew. Name one from 1 to {memory.k}."
        )
    for pauli in PAULIS:
        for index in gf2.support(step.operator.part(pauli)).tolist():
            operator *= PauliString.of(pauli, gf2.pack(memory.logicals[pauli][index]))
    state.tracker.correct(state.tracker.product_of(abs(operator)), ODD)


def _pauli(basis: str | None) -> Pauli:
    return "X" if basis == "X" else "Z"
