"""Logical gates that permute the data qubits by moving states over the code's own couplers.

A move carries a state to a freshly reset neighbour with two CNOTs. No gate ever joins two qubits that
both hold data, so one fault harms one state (arXiv:2308.07915, the table of automorphisms).
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.pauli import OTHER, PAULIS, Pauli
from bbforge.compiler.automorphisms.paths import fewest_moves
from bbforge.compiler.ir.circuit import Moment, Op
from bbforge.support.arrays import Bits, Ints


@dataclass(frozen=True, eq=False)
class LogicalGate:
    """A permutation of the data qubits that keeps the code, followed by H on all data if `hadamard`.

    Each of `moves` has rows (source, target) that run at once. The state of data qubit q ends on
    `destination[q]`. `notes` say where the gate differs from what was asked for.
    `method` says what makes the moves: the paper's circuit, one with flags, or the cycles' own CNOTs.
    """

    code: Code
    name: str
    moves: tuple[Ints, ...]
    destination: Ints
    hadamard: bool = False
    notes: tuple[str, ...] = ()
    method: Literal["paper", "flagged", "walking"] = "paper"

    @property
    def cnot_depth(self) -> int:
        return 0 if self.method == "walking" else 2 * len(self.moves)

    @property
    def depth_bound(self) -> int:
        """No circuit of moves has a lower CNOT depth: it is twice the farthest that a state must go."""
        return 0 if self.method == "walking" else 2 * int(fewest_moves(self.code, self.destination).max())

    @property
    def summary(self) -> str:
        if self.method == "walking":
            return "walks within the cycles, with no gate of its own"
        how = "flagged moves at " * (self.method == "flagged")
        return f"{how}CNOT depth {self.cnot_depth}, lower bound {self.depth_bound}"

    def becomes(self, pauli: Pauli) -> Pauli:
        return OTHER[pauli] if self.hadamard else pauli

    def check_destination(self, pauli: Pauli) -> Ints:
        """For each check of this type, the check qubit that measures it after the gate."""
        code, after = self.code, self.becomes(pauli)
        # Term A1 ties each check to one data qubit, and the gate keeps terms.
        check_at = np.empty(code.n, dtype=np.int64)
        check_at[code.supports(after)[:, 0]] = code.block(after)
        return check_at[self.destination[code.supports(pauli)[:, 0]]]

    @cached_property
    def action(self) -> Bits:
        """Shape (2k, 2k), over X1..Xk, Z1..Zk: row i lists the operators whose product i becomes."""
        k = self.code.k
        matrix = np.zeros((2, k, 2, k), dtype=np.uint8)
        for row, pauli in enumerate(PAULIS):
            after = self.becomes(pauli)
            matrix[row, :, PAULIS.index(after)] = self.code.logicals.action(pauli, self.destination, after)
        return matrix.reshape(2 * k, 2 * k)


def move_moments(moves: Iterable[Ints], last: Sequence[Op], step: str) -> tuple[Moment, ...]:
    """Three moments for each parallel move, and then one of the gates `last`, if there are any."""
    ops = [op for move in moves for op in (Op("R", move[:, 1:]), Op("CX", move), Op("CX", move[:, ::-1]))]
    moments = [Moment((op,), step) for op in ops if len(op)]
    return (*moments, Moment(tuple(last), step)) if last else tuple(moments)
