"""Blocks: codes on numbered qubits, each under a name, and the allocator that numbers those qubits."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bbforge.codes.css import CssCode
from bbforge.codes.pauli import PAULIS, Pauli
from bbforge.support import gf2
from bbforge.support.arrays import Ints

MEMORY = "code"
"""The name of the block that holds the user's code."""


@dataclass(frozen=True, eq=False)
class Block:
    """The code's data qubit i is the circuit's qubit `data[i]`.

    `check_qubits` says which qubit measures each check in a standard cycle. Checks may share one.
    Programs count its logical qubits from `first_logical`, or if that is None, call them by the block's name.
    """

    name: str
    code: CssCode
    data: Ints
    check_qubits: Mapping[Pauli, Ints]
    first_logical: int | None = 0

    @property
    def k(self) -> int:
        return len(self.code.logicals.x)

    @property
    def is_module(self) -> bool:
        """Whether it holds a copy of the user's code, and is no patch."""
        return self.first_logical is not None

    @cached_property
    def qubits(self) -> Ints:
        """In the code's own order: the data, the qubits of the X checks, and those of the Z checks."""
        return np.concatenate([self.data, *(self.check_qubits[pauli] for pauli in PAULIS)])

    @cached_property
    def checks(self) -> dict[Pauli, Ints]:
        """The checks' ids within the block: the X checks from 0, and then the Z checks."""
        x, z = (len(self.check_qubits[pauli]) for pauli in PAULIS)
        return {"X": np.arange(x), "Z": x + np.arange(z)}

    @cached_property
    def supports(self) -> dict[Pauli, Ints]:
        """A row of the circuit's qubits for each check, padded with -1."""
        return {pauli: np.append(self.data, -1)[self.code.supports(pauli)] for pauli in PAULIS}

    @cached_property
    def logicals(self) -> dict[Pauli, tuple[Ints, ...]]:
        """The circuit's qubits of each logical operator."""
        return {
            pauli: tuple(self.data[row] for row in self.code.logicals.supports(pauli)) for pauli in PAULIS
        }

    @cached_property
    def redundant(self) -> dict[Pauli, list[Ints]]:
        """A light basis of the sets of checks that multiply to the identity, as rows of `supports`."""
        relations = {pauli: gf2.dependencies(gf2.pack_padded(self.supports[pauli])) for pauli in PAULIS}
        return {pauli: list(map(gf2.support, gf2.lightened(each))) for pauli, each in relations.items()}

    def edges(self, pauli: Pauli) -> Ints:
        """The (check qubit, data qubit) pairs of this type."""
        rows, columns = np.nonzero(self.supports[pauli] >= 0)
        return np.column_stack([self.check_qubits[pauli][rows], self.supports[pauli][rows, columns]])

    def operator_name(self, pauli: Pauli, index: int) -> str:
        """What programs call a logical operator, such as X3 or patch X."""
        if self.first_logical is not None:
            return f"{pauli}{self.first_logical + index + 1}"
        return f"{self.name} {pauli}{index + 1 if self.k > 1 else ''}"


class QubitAllocator:
    """Hands out the numbers of a circuit's qubits. `count` have been given so far."""

    def __init__(self, count: int = 0) -> None:
        self.count = count

    def take(self, count: int) -> Ints:
        self.count += count
        return np.arange(self.count - count, self.count)

    def block(self, name: str, code: CssCode, first_logical: int = 0) -> Block:
        """The code on new qubits: its data, then a qubit for each X check, then one for each Z check."""
        data = self.take(code.n)
        check_qubits = {pauli: self.take(len(code.supports(pauli))) for pauli in PAULIS}
        return Block(name, code, data, check_qubits, first_logical)


def code_block(code: CssCode) -> Block:
    """The user's code on the circuit's first qubits."""
    return QubitAllocator().block(MEMORY, code)
