"""The IR as OpenQASM 3 or 2. Cycles are unrolled, because Qiskit cannot index bits by a loop variable."""

from collections.abc import Iterator

import numpy as np

from bbforge.backends.emit.hardware import for_hardware
from bbforge.backends.emit.text import fill
from bbforge.codes.errors import InputError, quoted
from bbforge.compiler.ir import Circuit, Op

_GATES = {"R": "reset q[%d];\n", "H": "h q[%d];\n", "CX": "cx q[%d], q[%d];\n"}


def qasm_chunks(circuit: Circuit, version: int = 3) -> Iterator[str]:
    """The program's text in pieces. Bit c[i] is the i-th measurement, and a barrier ends each cycle."""
    if version not in (2, 3):
        raise InputError(f"The OpenQASM version must be 2 or 3, not {quoted(version)}.")
    return _chunks(for_hardware(circuit), version)


def _chunks(circuit: Circuit, version: int) -> Iterator[str]:
    qubits, bits = circuit.num_qubits, circuit.num_measurements
    if version == 3:
        yield f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{qubits}] q;\n'
        yield f"bit[{bits}] c;\n" if bits else ""
    else:
        yield f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{qubits}];\n'
        yield f"creg c[{bits}];\n" if bits else ""
    written: dict[Op, str] = {}
    measured = 0
    for moment in circuit.unrolled():
        for op in moment.ops:
            if op.gate == "M":
                yield _measurements(op, measured, version)
                measured += len(op)
            else:
                if op not in written:
                    written[op] = fill(_GATES[op.gate], op.qubits)
                yield written[op]
        if moment.ends_cycle:
            yield "barrier q;\n"


def _measurements(op: Op, first_bit: int, version: int) -> str:
    bits = first_bit + np.arange(len(op))
    if version == 3:
        return fill("c[%d] = measure q[%d];\n", np.column_stack([bits, op.qubits]))
    return fill("measure q[%d] -> c[%d];\n", np.column_stack([op.qubits, bits]))
