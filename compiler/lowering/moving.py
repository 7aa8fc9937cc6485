"""Gates that move the data states between two cycles: the duality, the paper's shifts, a patch's Hadamard.

On a damaged chip, a state whose path is blocked is measured, and its destination starts afresh in the same
basis. That erases one type of its errors. The next cycle recovers it, as it does any error at a known place.

A move exchanges a state with an empty qubit. If that holds an eigenstate of Z, then the qubit left behind
holds the same one, unless an X fault struck. Measuring it again is a *flag*. With the CNOTs reversed and an
eigenstate of X, Z faults are flagged. No reset is needed: the eigenvalue only gives the state a known Pauli.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bbforge.codes.pauli import OTHER, PAULIS, Pauli
from bbforge.compiler.automorphisms.moves import move_moments
from bbforge.compiler.ir.circuit import Moment, Op
from bbforge.compiler.ir.gates import MEASURE, MEASUREMENTS, RESET, RESETS, gate_named
from bbforge.compiler.lowering.state import CompileState
from bbforge.compiler.memory import Memory
from bbforge.compiler.syndrome.cycle import Permutation, cycle_of
from bbforge.support.arrays import Bools, Ints


def move_states(
    state: CompileState,
    memories: Sequence[Memory],
    moves: Sequence[Ints],
    permutation: Permutation,
    step: str,
    flagged: bool = False,
) -> None:
    """Make the `moves` that carry out the permutation of these memories, and any H."""
    builder, (sources, targets) = state.builder, permutation.data.T
    lost = np.concatenate([memory.lost for memory in memories])
    moves, arrives = _passable(memories[0], moves, sources, targets, ~np.isin(sources, lost))
    # Each type of check takes half of the erasures.
    erased = {pauli: np.flatnonzero(~arrives)[at::2] for at, pauli in enumerate(PAULIS)}
    measured = {pauli: np.setdiff1d(sources[rows], lost) for pauli, rows in erased.items()}
    first = [Op.on(MEASURE[pauli], qubits) for pauli, qubits in measured.items() if len(qubits)]
    last = [Op.on("H", np.sort(targets[arrives]))] if permutation.hadamard else []
    for pauli, rows in erased.items():
        if len(fresh := np.setdiff1d(targets[rows], lost)):
            last.append(Op.on(RESET[OTHER[pauli] if permutation.hadamard else pauli], fresh))

    earlier = builder.latest_cycle.ops if builder.latest_cycle else []
    resets = _missing_resets(memories, moves, earlier) if flagged else []
    if first:
        bits = builder.add(Moment((*first, *resets), step))
        for pauli, own in zip(PAULIS, np.split(bits, [len(measured["X"])]), strict=True):
            state.flip(OTHER[pauli], measured[pauli], own)
    elif resets:
        builder.add_resets(Moment(tuple(resets), step))
    if flagged:
        _add_flagged(state, memories, moves, [*earlier, *first, *resets], last, step)
    else:
        builder.add_moves(move_moments(moves, last, step))
    if memories[0].couplers is not None:
        permutation = replace(permutation, erased={pauli: sources[rows] for pauli, rows in erased.items()})
    state.permute(permutation, step)


def _passable(
    memory: Memory, moves: Sequence[Ints], sources: Ints, targets: Ints, exists: Bools
) -> tuple[list[Ints], Bools]:
    """The moves of the states that can go all the way, and which of those on `sources` they are."""
    state_on = np.full(max(int(each.max(initial=0)) for each in (sources, targets, *moves)) + 1, -1)
    state_on[sources], arrives, movers = np.arange(len(sources)), exists.copy(), []
    ends = sources.copy()
    for move in moves:
        movers.append(state_on[move[:, 0]])
        state_on[move[:, 1]], ends[movers[-1]] = movers[-1], move[:, 1]
        arrives[movers[-1][~memory.works(move)]] = False
    arrives &= ends == targets
    return [move[arrives[states]] for move, states in zip(moves, movers, strict=True)], arrives


def _empty(memories: Sequence[Memory], moves: Sequence[Ints], pauli: Pauli) -> Ints:
    """The qubits of the checks that are measured, and of the omitted ones that states pass."""
    whole = np.concatenate([memory.whole.check_qubits[pauli] for memory in memories])
    running = np.concatenate([memory.block.check_qubits[pauli] for memory in memories])
    return np.union1d(running, np.intersect1d(whole, np.vstack(moves)))


def _missing_resets(memories: Sequence[Memory], moves: Sequence[Ints], earlier: Sequence[Op]) -> list[Op]:
    """For the empty qubits that the cycle which has just ended, if one has, did not measure."""
    measured = [qubit for op in earlier if op.gate in MEASUREMENTS for qubit in op.qubits[:, 0].tolist()]
    resets = (Op.on(RESET[pauli], np.setdiff1d(_empty(memories, moves, pauli), measured)) for pauli in PAULIS)
    return [op for op in resets if len(op)]


def _add_flagged(
    state: CompileState,
    memories: Sequence[Memory],
    moves: Sequence[Ints],
    earlier: Sequence[Op],
    last: Sequence[Op],
    step: str,
) -> None:
    """The moves, and then a time step with the gates `last` and the last flags."""
    flags = _Flags(state, np.concatenate([memory.whole.qubits for memory in memories]), earlier, step)
    for number, move in enumerate(moves):
        if number:
            flags.measure()
        flags.move(move)
    # The next cycle's first resets then need no time step of their own.
    for op in (*last, *cycle_of(state.timetable(memories, state.builder.num_cycles)).resets):
        flags.is_empty[op.qubits] = False
    flags.measure(*last)


class _Flags:
    """Of these `qubits`, the `earlier` gates have left some empty. The check tracker follows their values."""

    def __init__(self, state: CompileState, qubits: Ints, earlier: Sequence[Op], step: str) -> None:
        self._state, self._checks, self._ids, self._step = state, state.builder.checks, state.flag_ids, step
        self._origin = np.arange(len(self._ids))  # where the state on each qubit started
        self._basis = np.full(len(self._ids), "")
        bit = state.builder.num_bits - sum(len(op) for op in earlier if op.gate in MEASUREMENTS)
        for op in (op for op in earlier if op.gate in RESETS | MEASUREMENTS):
            self._basis[op.qubits[:, 0]] = gate_named(op.gate).paulis
            if op.gate in RESETS:
                self._checks.assume(self._ids[op.qubits[:, 0]])
            else:
                self._checks.assume(self._ids[op.qubits[:, 0]], bit + np.arange(len(op))[:, None])
                bit += len(op)
        self.is_empty = np.isin(self._origin, qubits) & (self._basis != "")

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
