"""The array types that all floors pass around, and a few ways to make them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Bits = NDArray[np.uint8]

_Scalar = TypeVar("_Scalar", bound=np.generic)

NO_PAIRS: Ints = np.broadcast_to(np.int64(0), (0, 2))


def frozen(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """Make `array` read-only, so that a frozen value can hand it out."""
    array.flags.writeable = False
    return array


def grouped(keys: Ints, values: Ints, size: int) -> Ints:
    """`size` rows, padded with -1. Row i has the values whose key is i."""
    order = np.argsort(keys, kind="stable")
    counts = np.bincount(keys, minlength=size)
    rows = np.full((size, counts.max(initial=0)), -1)
    rows[np.arange(rows.shape[1]) < counts[:, None]] = values[order]
    return rows


def without_pairs(rows: Ints) -> Ints:
    """Of each row, the entries that come an odd number of times, sorted. Rows are padded with -1."""
    span = int(rows.max(initial=0)) + 1
    entries, counts = np.unique(np.nonzero(rows >= 0)[0] * span + rows[rows >= 0], return_counts=True)
    keys, values = np.divmod(entries[counts % 2 == 1], span)
    return grouped(keys, values, len(rows))


def padded(rows: Sequence[Sequence[int] | Ints]) -> Ints:
    """Rows of different lengths as one array, filled up with -1."""
    width = max(map(len, rows), default=0)
    filled = [[*row] + [-1] * (width - len(row)) for row in rows]
    return np.array(filled, dtype=np.int64).reshape(len(rows), width)


def dense_matrix(supports: Sequence[Sequence[int] | Ints], width: int) -> Bits:
    """A row for each support, with ones in those columns."""
    matrix = np.zeros((len(supports), width), dtype=np.uint8)
    for row, columns in zip(matrix, supports, strict=True):
        row[columns] = 1
    return matrix


def sparse_matrix(supports: Sequence[Sequence[int] | Ints], width: int) -> "csr_array":
    """The same as a sparse matrix."""
    from scipy.sparse import csr_array

    columns = np.concatenate([[], *supports]).astype(np.int64)
    starts = np.cumsum([0, *map(len, supports)])
    return csr_array((np.ones(len(columns), np.uint8), columns, starts), shape=(len(supports), width))
