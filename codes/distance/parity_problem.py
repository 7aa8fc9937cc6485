"""The problem behind every distance: a light v with checks @ v = 0 and logicals @ v != 0 over GF(2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from bbforge.support import gf2
from bbforge.support.arrays import Ints

Matrix = Any
"""A scipy sparse matrix or a two-dimensional array of integers, read modulo 2."""


@dataclass(frozen=True, eq=False)
class ParityProblem:
    """Both matrices in compressed rows, with no stored zero."""

    checks: csr_array
    logicals: csr_array

    @classmethod
    def of(cls, checks: Matrix, logicals: Matrix) -> "ParityProblem":
        problem = cls(_binary(checks), _binary(logicals))
        if problem.logicals.shape[1] != problem.size:
            raise ValueError("checks and logicals must have the same number of columns")
        return problem

    @classmethod
    def of_columns(
        cls, checks: Sequence[int], num_checks: int, logicals: Sequence[int], num_logicals: int
    ) -> "ParityProblem":
        """From a vector of checks and one of logicals for each column."""

        def matrix(columns: Sequence[int], height: int) -> csr_array:
            width = (height + 7) // 8
            packed = np.frombuffer(b"".join(column.to_bytes(width, "little") for column in columns), np.uint8)
            rows = packed.reshape(len(columns), width)
            return csr_array(np.unpackbits(rows, axis=1, count=height, bitorder="little").T)

        return cls.of(matrix(checks, num_checks), matrix(logicals, num_logicals))

    @property
    def size(self) -> int:
        return int(self.checks.shape[1])

    def is_solved_by(self, columns: Ints) -> bool:
        vector = np.bincount(columns, minlength=self.size)
        return not (self.checks @ vector % 2).any() and bool((self.logicals @ vector % 2).any())

    @cached_property
    def is_solvable(self) -> bool:
        """Whether some logical is no sum of checks."""
        return any(row not in self._span for row in _rows(self.logicals))

    @cached_property
    def is_even(self) -> bool:
        """Whether some checks sum to all ones, so that every solution has even weight."""
        return (1 << self.size) - 1 in self._span

    @cached_property
    def _span(self) -> gf2.Span:
        return gf2.Span(_rows(self.checks))


def index_lists(matrix: csr_array) -> tuple[Any, Any]:
    """Where each row starts, and the columns of all rows. Unsigned indices spare kernels a sign test."""
    rows = matrix.tocsr()
    return rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32)


def _binary(matrix: Matrix) -> csr_array:
    rows = csr_array(matrix, dtype=np.int64, copy=True)
    rows.sum_duplicates()
    rows.data &= 1
    rows.eliminate_zeros()
    return rows


def _rows(matrix: csr_array) -> list[int]:
    return [gf2.pack(row) for row in np.split(matrix.indices, matrix.indptr[1:-1])]
