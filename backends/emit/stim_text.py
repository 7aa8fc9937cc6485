"""The IR as a stim circuit. The text is written directly, so that compiling need not import stim."""

from collections.abc import Iterator
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from bbforge.compiler.ir.circuit import Circuit, Detectors, Moment, Op, Repeat
from bbforge.compiler.ir.gates import DELAY, MERGED, gate_named, usual_name
from bbforge.support.array_text import fill, fill_ragged

if TYPE_CHECKING:
    import stim

_UNWRITTEN = (MERGED, DELAY)


def to_stim(circuit: Circuit) -> "stim.Circuit":
    import stim

    return stim.Circuit("".join(stim_chunks(circuit)))


def to_dem(circuit: "stim.Circuit") -> "stim.DetectorErrorModel":
    """The undecomposed error model: these codes' faults touch too many detectors for matching."""
    return circuit.detector_error_model(approximate_disjoint_errors=True)


def stim_chunks(circuit: Circuit) -> Iterator[str]:
    """The circuit's text in pieces. A detector's coordinates are x, y, cycle, and 0 for X or 1 for Z."""
    numbered = np.column_stack([circuit.coordinates, np.arange(circuit.num_qubits)])
    yield fill("QUBIT_COORDS(%.10g, %.10g) %d\n", numbered)
    observables = count()

    def lines(moment: Moment, indent: str = "") -> Iterator[str]:
        yield from (_instruction(op, indent) for op in moment.ops if len(op) and op.gate not in _UNWRITTEN)
        yield from (_detectors(block, indent) for block in moment.detectors)
        for observable in moment.observables:
            yield f"{indent}OBSERVABLE_INCLUDE({next(observables)}){fill(' rec[%d]', observable.lookbacks)}\n"
        if moment.ends_cycle:
            yield f"{indent}SHIFT_COORDS(0, 0, 1)\n"
        yield f"{indent}TICK\n"

    for item in circuit.body:
        if isinstance(item, Repeat):
            yield f"REPEAT {item.count} {{\n"
            for moment in item.body:
                yield from lines(moment, "    ")
            yield "}\n"
        else:
            yield from lines(item)


def _instruction(op: Op, indent: str) -> str:
    name, targets = usual_name(op.gate), " %d" * op.qubits.shape[1]
    gate = gate_named(op.gate)
    if not gate.in_stim:
        return "".join(_instruction(Op(part, op.qubits[:, at]), indent) for part, at in gate.circuit)
    if gate.kind == "rotation":
        from bbforge.backends.lowering.cliffords import NAMES, number_of

        name = NAMES[number_of(op.gate)]
    if gate.arity is None:
        name, targets = "MPP", " " + "*".join([f"{gate.paulis}%d"] * op.qubits.shape[1])
    if op.args.ndim == 2:
        arguments = ", ".join(["%.10g"] * op.args.shape[1])
        return fill(f"{indent}{name}({arguments}){targets}\n", np.hstack([op.args, op.qubits]))
    arguments = f"({', '.join(f'{value:.10g}' for value in op.args)})" if len(op.args) else ""
    return f"{indent}{name}{arguments}{fill(targets, op.qubits)}\n"


def _detectors(block: Detectors, indent: str) -> str:
    head = f"{indent}DETECTOR(%.10g, %.10g, 0, {'XZ'.index(block.pauli)})"
    rows = np.hstack([block.coordinates, block.lookbacks])
    used = np.hstack([np.ones(block.coordinates.shape, dtype=bool), block.lookbacks < 0])
    return fill_ragged(lambda width: f"{head}{' rec[%d]' * (width - 2)}\n", rows, used)
