"""From the steps of an experiment to a circuit with its detectors and observables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bbforge.codes.arrays import Floats, Ints
from bbforge.codes.code import OTHER, PAULIS, Code, Pauli
from bbforge.compiler.builder import Builder
from bbforge.compiler.cycle import syndrome_cycle
from bbforge.compiler.duality import dual_gate
from bbforge.compiler.ir import MEASURE, MEASURE_PRODUCT, RESET, Circuit, Moment, Op
from bbforge.compiler.moves import LogicalGate
from bbforge.compiler.program import Cycles, Dual, Measure, Prepare, Program, Shift
from bbforge.compiler.schedule import Schedule
from bbforge.compiler.shifts import shift_gate


@dataclass(frozen=True)
class Assembly:
    """A circuit on the code's own qubits, and each distinct shift or duality in it."""

    circuit: Circuit
    gates: tuple[LogicalGate, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Fixed:
    """A logical operator whose value is the parity of `bits`. `name` is what it was when it was fixed.

    It is carried qubit by qubit and not as a product of basis operators, which would differ from it by
    checks whose values may be random.
    """

    name: str
    pauli: Pauli
    qubits: Ints
    bits: Ints


def assemble(code: Code, steps: Program, schedules: Sequence[Schedule], coordinates: Floats) -> Assembly:
    """Compile definite `steps`. `coordinates` places the code's 2n qubits."""
    code.require_logicals()
    assembler = _Assembler(code, schedules, coordinates, references=Prepare("XZ") in steps)
    for step in steps:
        match step:
            case Prepare("XZ"):
                assembler.entangle()
            case Measure("XZ"):
                assembler.measure_perfectly()
            case Prepare(basis):
                assembler.prepare("X" if basis == "X" else "Z")
            case Measure(basis):
                assembler.measure("X" if basis == "X" else "Z")
            case Cycles(count):
                assembler.run_cycles(count or 0)
            case Shift() | Dual():
                assembler.apply(step)
    circuit = assembler.builder.finish(np.arange(code.n))
    gates = tuple(assembler.gates.values())
    notes = [note for gate in gates for note in gate.notes]
    measures = any(isinstance(step, Measure) for step in steps)
    if measures and not any(moment.observables for moment, _ in circuit.stored()):
        notes.append(
            "The program fixes no logical parity, so the circuit has no observable. "
            "Measure in the basis that was prepared, or in the other one after an odd number of dual steps."
        )
    return Assembly(circuit, gates, tuple(notes))


class _Assembler:
    def __init__(
        self, code: Code, schedules: Sequence[Schedule], coordinates: Floats, references: bool
    ) -> None:
        self._code = code
        self._cycles = [syndrome_cycle(code, schedule) for schedule in schedules]
        self._turn = 0
        self._data = np.arange(code.n)
        self._fixed: list[_Fixed] = []
        self._dualised = False
        self._references = len(coordinates) + np.arange(code.k if references else 0)
        beside = np.column_stack([np.full(len(self._references), -2), np.arange(len(self._references))])
        self.builder = Builder(np.vstack([coordinates, beside]).astype(np.float64))
        self.gates: dict[Shift | Dual, LogicalGate] = {}

    def prepare(self, pauli: Pauli) -> None:
        self.builder.add(Moment((Op.on(RESET[pauli], self._data),), f"prepare {pauli}"))
        self.builder.assume(self._code.block(pauli))
        self.builder.forget(self._code.block(OTHER[pauli]))
        self._fixed = self._basis(pauli)

    def measure(self, pauli: Pauli) -> None:
        bits = self.builder.add(Moment((Op.on(MEASURE[pauli], self._data),), f"measure {pauli}"))
        self.builder.compare(pauli, self._code.block(pauli), bits[self._code.supports(pauli)])
        self.builder.forget(self._code.block(OTHER[pauli]))
        matching = (fixed for fixed in self._fixed if fixed.pauli == pauli)
        self.builder.observe((f.name, np.concatenate([f.bits, bits[f.qubits]])) for f in matching)
        self._fixed = [replace(fixed, bits=bits[fixed.qubits]) for fixed in self._basis(pauli)]

    def entangle(self) -> None:
        """Pair each logical qubit with a noiseless reference, so that its X and Z can both be watched."""
        self._fixed = [
            replace(fixed, qubits=np.append(fixed.qubits, reference))
            for pauli in PAULIS
            for fixed, reference in zip(self._basis(pauli), self._references, strict=True)
        ]
        bits = self._read_perfectly(Op.on("R", np.concatenate([self._data, self._references])), "prepare XZ")
        self._fixed = [replace(fixed, bits=bit) for fixed, bit in zip(self._fixed, bits, strict=True)]

    def measure_perfectly(self) -> None:
        # H on the references makes each watched operator a product of one kind of Pauli again.
        bits = self._read_perfectly(Op.on("H", self._references) if self._dualised else None, "measure XZ")
        self.builder.observe(
            (fixed.name, np.append(fixed.bits, bit)) for fixed, bit in zip(self._fixed, bits, strict=True)
        )

    def run_cycles(self, count: int) -> None:
        turn = self._turn % len(self._cycles)
        self.builder.add_cycles(self._cycles[turn:] + self._cycles[:turn], count)
        self._turn += count

    def apply(self, step: Shift | Dual) -> None:
        code = self._code
        if step not in self.gates:
            self.gates[step] = shift_gate(code, step.by) if isinstance(step, Shift) else dual_gate(code)
        gate = self.gates[step]
        for number, moment in enumerate(gate.moments):
            (self.builder.add if number else self.builder.add_resets)(moment)
        checks = np.concatenate([code.block(pauli) for pauli in PAULIS])
        self.builder.relabel(checks, np.concatenate([gate.check_destination(pauli) for pauli in PAULIS]))
        self._dualised ^= gate.hadamard
        destination = np.append(gate.destination, np.arange(code.n, 2 * code.n + len(self._references)))
        self._fixed = [
            replace(fixed, pauli=gate.becomes(fixed.pauli), qubits=destination[fixed.qubits])
            for fixed in self._fixed
        ]

    def _basis(self, pauli: Pauli) -> list[_Fixed]:
        supports = self._code.logicals.supports(pauli)
        return [_Fixed(f"{pauli}{i}", pauli, qubits, qubits[:0]) for i, qubits in enumerate(supports, 1)]

    def _read_perfectly(self, before: Op | None, step: str) -> Ints:
        """Measure all checks and fixed operators without noise. Returns a row of one bit an operator."""
        code = self._code
        checks = [Op(MEASURE_PRODUCT[pauli], code.supports(pauli)) for pauli in PAULIS]
        operators = [Op(MEASURE_PRODUCT[fixed.pauli], fixed.qubits[None]) for fixed in self._fixed]
        ops = (*([before] if before else []), *checks, *operators)
        bits = self.builder.add(Moment(ops, step, perfect=True))[:, None]
        for pauli, measured in zip(PAULIS, np.split(bits[: code.n], 2), strict=True):
            self.builder.compare(pauli, code.block(pauli), measured)
        return bits[code.n :]
