"""Moves whose empty qubits are measured, so that many of their faults show where they happened.

A move exchanges a state with an empty qubit. If that holds an eigenstate of Z, then the qubit left behind
holds the same one, unless an X fault struck. Measuring it again is a *flag*. With the CNOTs reversed and an
eigenstate of X, Z faults are flagged. No reset is needed: the eigenvalue only gives the state a known Pauli.
"""

from collections.abc import Sequence

import numpy as np

from bbforge.codes.pauli import OTHER, PAULIS
from bbforge.compiler.ir.circuit import Moment, Op
from bbforge.compiler.ir.gates import MEASURE, MEASUREMENTS, RESET, RESETS, gate_named
from bbforge.compiler.lowering.state import CompileState
from bbforge.compiler.memory import Memory
from bbforge.compiler.syndrome.cycle import cycle_of
from bbforge.support.arrays import Ints


def add_flagged_moves(state: CompileState, memory: Memory, moves: Sequence[Ints], step: str) -> None:
    """The moves, and then a time step with H on the data and the last flags."""
    builder, block = state.builder, memory.block
    earlier = builder.latest_cycle.ops if builder.latest_cycle else []
    if not earlier:
        earlier = [Op.on(RESET[pauli], block.check_qubits[pauli]) for pauli in PAULIS]
        builder.add_resets(Moment(tuple(earlier), step))
    flags = _Flags(state, np.concatenate(list(block.check_qubits.values())), earlier, step)
    for number, move in enumerate(moves):
        if number:
            flags.measure()
        flags.move(move)
    # The next cycle's first resets then need no time step of their own.
    flags.is_empty[np.concatenate([op.qubits for op in cycle_of(state.first_timetable(memory)).resets])] = (
        False
    )
    flags.measure(Op.on("H", block.data))


class _Flags:
    """The check tracker follows each `empty` qubit's eigenvalue, which the `earlier` gates have fixed."""

    def __init__(self, state: CompileState, empty: Ints, earlier: Sequence[Op], step: str) -> None:
        self._state, self._checks, self._ids, self._step = state, state.builder.checks, state.flag_ids, step
        self._origin = np.arange(len(self._ids))  # where the state on each qubit started
        self._basis = np.full(len(self._ids), "")
        self.is_empty = np.isin(self._origin, empty)
        bit = state.builder.num_bits - sum(len(op) for op in earlier if op.gate in MEASUREMENTS)
        for op in (op for op in earlier if op.gate in RESETS | MEASUREMENTS):
            self._basis[op.qubits[:, 0]] = gate_named(op.gate).paulis
            if op.gate in RESETS:
                self._checks.assume(self._ids[op.qubits[:, 0]])
            else:
                self._checks.assume(self._ids[op.qubits[:, 0]], bit + np.arange(len(op))[:, None])
                bit += len(op)

    def move(self, move: Ints) -> None:
        sources, targets = move.T
        for pauli in PAULIS:
            chosen = self._basis[targets] == pauli
            bits = self._checks.value(self._ids[targets[chosen]]).max(axis=1, initial=-1)
            self._state.flip(OTHER[pauli], self._origin[sources[chosen]][bits >= 0], bits[bits >= 0])
        pairs = np.where(self._basis[targets, None] == "Z", move, move[:, ::-1])
        for each in (pairs, pairs[:, ::-1]):
            self._state.builder.add(Moment((Op("CX", each),), self._step))
        self._origin[targets], self._basis[sources] = self._origin[sources], self._basis[targets]
        self._checks.relabel(self._ids[targets], self._ids[sources])
        self.is_empty[sources], self.is_empty[targets] = True, False

    def measure(self, *others: Op) -> None:
        """A time step that measures the empty qubits, beside the gates `others`."""
        qubits = {pauli: np.flatnonzero(self.is_empty & (self._basis == pauli)) for pauli in PAULIS}
        ops = (*others, *(Op.on(MEASURE[pauli], qubits[pauli]) for pauli in PAULIS))
        bits = self._state.builder.add(Moment(tuple(op for op in ops if len(op)), self._step))
        for pauli, own in zip(PAULIS, np.split(bits, [len(qubits["X"])]), strict=True):
            self._state.builder.compare(pauli, self._ids[qubits[pauli]], own[:, None])
