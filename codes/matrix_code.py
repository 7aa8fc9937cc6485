"""A user's CSS code that came as check matrices and has no group, and the union of both kinds of code."""

from collections.abc import Iterator
from functools import cached_property
from random import Random
from typing import Any

import numpy as np

from bbforge.codes.bicycle import Code, checked_name
from bbforge.codes.explicit import ExplicitCode, Supports
from bbforge.codes.logical_basis import Logicals
from bbforge.codes.pauli import OTHER, PAULIS, Pauli
from bbforge.support import gf2
from bbforge.support.arrays import Ints
from bbforge.support.errors import InputError
from bbforge.support.limits import MAX_LOGICAL_QUBITS, at_most, whole_number

_MOST_TRIALS = 200
_QUBITS_TO_TRY = 30_000
_KEPT_PER_TRIAL = 30


class MatrixCode(ExplicitCode):
    """A CSS code that is known only by its checks. `load_code` makes one, and checks that they commute.

    In a subsystem code they need not. `hx` and `hz` then hold its gauge checks, which are what is measured.

    Qubits are numbered data, X checks, Z checks, in the order of the matrices' columns and rows. `d` is the
    distance as stated, and is not checked. Two codes are equal if their checks are.

    Attributes:
        n, k: The numbers of data qubits and of logical qubits.
        name, d: As they were given, or None.
    """

    provenance = None

    def __init__(self, n: int, x: Supports, z: Supports, name: str | None = None, d: int | None = None):
        super().__init__(n, x, z)
        self.name = checked_name(name)
        self.d = None if d is None else whole_number("d", d, 1, n)
        self._light: dict[tuple[Pauli, bool], list[int]] = {}

    @property
    def k(self) -> int:
        return len(self._plain_basis["X"])

    @property
    def weight(self) -> int:
        """The number of data qubits in the largest check."""
        return max(int(self.supports(pauli).shape[1]) for pauli in PAULIS)

    def block(self, name: str) -> Ints:
        """The qubits that measure the X checks, or the Z checks."""
        first_z = self.n + len(self.supports("X"))
        return np.arange(self.n, first_z) if name == "X" else np.arange(first_z, self.num_qubits)

    def label(self, qubit: int) -> str:
        """D3 for the data qubit of column 3, and X3 or Z3 for the check of row 3, all counted from 0."""
        first_z = self.n + len(self.supports("X"))
        letter, first = ("D", 0) if qubit < self.n else ("X", self.n) if qubit < first_z else ("Z", first_z)
        return f"{letter}{qubit - first}"

    @cached_property
    def tanner_edges(self) -> Ints:
        """Shape (edges, 2): check qubit and data qubit, by check."""
        parts = []
        for pauli in PAULIS:
            rows, columns = np.nonzero(self.supports(pauli) >= 0)
            parts.append(np.column_stack([self.block(pauli)[rows], self.supports(pauli)[rows, columns]]))
        return np.vstack(parts)

    @cached_property
    def neighbours(self) -> list[list[int]]:
        """For each qubit, those next to it in the Tanner graph."""
        near: list[list[int]] = [[] for _ in range(self.num_qubits)]
        for check, data in self.tanner_edges.tolist():
            near[check].append(data)
            near[data].append(check)
        return near

    @cached_property
    def components(self) -> int:
        """The number of connected components of the Tanner graph."""
        return sum(is_first for _, is_first in self._walk(Random(0)))

    def require_logicals(self) -> None:
        """Refuse a code that stores nothing."""
        if not self.k:
            raise InputError(
                f"The code has k = 0: its checks fix all {self.n} data qubits, so it stores nothing. "
                "Remove any row that is a logical operator."
            )

    def light_operators(self, pauli: Pauli, dressed: bool = True) -> list[int]:
        """Logical operators of this type from a seeded search, as vectors, lightest first. They span all.

        In a subsystem code, `dressed` ones need commute with the stabilizers alone, and give its distance.
        """
        dressed &= bool(len(self.anticommuting))
        if (pauli, dressed) not in self._light:
            x, z = (list(map(gf2.support, self.stabilizers(each))) for each in PAULIS)
            rng, columns = Random(0), (ExplicitCode(self.n, x, z) if dressed else self).columns(OTHER[pauli])
            partners, found = self._plain_basis[OTHER[pauli]], dict.fromkeys(self._plain_basis[pauli])
            for _ in range(min(_MOST_TRIALS, _QUBITS_TO_TRY // self.n)):
                order = (qubit for qubit, _ in self._walk(rng) if qubit < self.n)
                cycles = sorted(gf2.dependencies(columns, order), key=int.bit_count)
                logical = (cycle for cycle in cycles if any(gf2.dot(cycle, other) for other in partners))
                found.update((cycle, None) for _, cycle in zip(range(_KEPT_PER_TRIAL), logical, strict=False))
            self._light[pauli, dressed] = sorted(found, key=int.bit_count)
        return self._light[pauli, dressed]

    def distance_upper_bound(self) -> int:
        """The weight of the lightest logical operator that a short search finds."""
        self.require_logicals()
        return min(self.light_operators(pauli)[0].bit_count() for pauli in PAULIS)

    @property
    def spec(self) -> dict[str, Any]:
        """The keys of a JSON spec file, so that `load_code(code.spec) == code`."""
        optional = {"name": self.name, "d": self.d}
        kind = "gauge" if len(self.anticommuting) else "checks"
        return {"n": self.n, kind: self._lists} | {key: value for key, value in optional.items() if value}

    @property
    def _lists(self) -> dict[Pauli, list[list[int]]]:
        return {pauli: [row[row >= 0].tolist() for row in self.supports(pauli)] for pauli in PAULIS}

    @cached_property
    def inline(self) -> str:
        """A short text that tells this code from others."""
        from hashlib import sha256

        return f"checks {sha256(repr(self._lists).encode()).hexdigest()[:12]}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MatrixCode) and self.inline == other.inline

    def __hash__(self) -> int:
        return hash(self.inline)

    def __str__(self) -> str:
        return f"{self.name or ''} [[{self.n},{self.k}{'' if self.d is None else f',{self.d}'}]]".lstrip()

    def __repr__(self) -> str:
        return f"<MatrixCode {self}, {self.inline}>"

    def _find_logicals(self) -> Logicals:
        self.require_logicals()
        at_most("logical qubits", self.k, MAX_LOGICAL_QUBITS, "Use one component of the code.")
        x, z = (self._lightest_basis(pauli) for pauli in PAULIS)
        return Logicals(tuple(map(gf2.support, x)), tuple(map(gf2.support, gf2.dual_basis(x, z))))

    def _lightest_basis(self, pauli: Pauli) -> list[int]:
        span, partners = gf2.Span(), self._plain_basis[OTHER[pauli]]
        return [
            each
            for each in self.light_operators(pauli, dressed=False)
            if span.add(gf2.pairings(each, partners)) is None
        ]

    @cached_property
    def _plain_basis(self) -> dict[Pauli, list[int]]:
        return {pauli: self.independent_operators(pauli) for pauli in PAULIS}

    def _walk(self, rng: Random) -> Iterator[tuple[int, bool]]:
        """All qubits as a ragged front reaches them, each with whether it starts a component."""
        seen = [False] * self.num_qubits
        for start in rng.sample(range(self.n), self.n):
            front = [] if seen[start] else [start]
            seen[start] = True
            while front:
                at = rng.randrange(len(front))
                front[at], front[-1] = front[-1], front[at]
                yield (qubit := front.pop()), qubit == start
                for other in self.neighbours[qubit]:
                    if not seen[other]:
                        seen[other] = True
                        front.append(other)


AnyCode = Code | MatrixCode


def with_group(code: AnyCode, what: str) -> Code:
    """The code if it is a BB code. Otherwise `what` is refused."""
    if isinstance(code, Code):
        return code
    raise lacks_group(code, what)


def lacks_group(code: AnyCode, what: str) -> InputError:
    return InputError(
        f"{what} needs the group of a BB code, and {code} has none: its matrices are not [A|B] and "
        "[B^T|A^T] in the usual order. If it is a BB code, give its polynomials."
    )
