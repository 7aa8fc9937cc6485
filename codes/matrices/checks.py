"""From two check matrices to a code: a BB code if they have its shape, and otherwise one without a group."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.group import Group
from bbforge.codes.matrix_code import AnyCode, MatrixCode
from bbforge.codes.pauli import PAULIS
from bbforge.support.arrays import Ints
from bbforge.support.errors import BBForgeWarning, InputError, quoted
from bbforge.support.limits import MAX_DATA_QUBITS, MAX_TERMS, at_most, whole_number

MAX_QUBITS_WITHOUT_GROUP = 10_000
MAX_CHECKS = 50_000  # of each type
MAX_WEIGHT = 100  # of a check, and likewise the checks of one type on a qubit
MAX_ONES = 1_000_000  # in each matrix


@dataclass(frozen=True, eq=False)
class CheckMatrix:
    """`supports` has the sorted columns of the ones in each row, padded with -1."""

    columns: int
    supports: Ints

    @classmethod
    def of_ones(cls, shape: tuple[int, int], rows: Ints, columns: Ints, where: str) -> "CheckMatrix":
        """The matrix with ones at these places, which count from 0 and lie within `shape`."""
        require_shape(shape, where)
        at_most(f"ones in {where}", len(rows), MAX_ONES, "Use a smaller code.")
        order = np.lexsort((columns, rows))
        rows, columns = rows[order], columns[order]
        if len(twice := np.flatnonzero((np.diff(rows) == 0) & (np.diff(columns) == 0))):
            raise InputError(
                f"Row {rows[twice[0]]} of {where} has column {columns[twice[0]]} twice, counting from 0. "
                "Remove one or both."
            )
        weights = np.bincount(rows, minlength=shape[0])
        heaviest = int(max(weights.max(initial=0), np.bincount(columns).max(initial=0)))
        at_most(f"ones in a row or column of {where}", heaviest, MAX_WEIGHT, "Give sparse checks.")
        supports = np.full((shape[0], weights.max(initial=0)), -1, dtype=np.int64)
        supports[np.arange(supports.shape[1]) < weights[:, None]] = columns
        return cls(shape[1], supports)

    @classmethod
    def of_entries(
        cls, shape: tuple[int, int], rows: Ints, columns: Ints, values: Any, where: str
    ) -> "CheckMatrix":
        if min(shape) < 0 or ((rows < 0) | (rows >= shape[0]) | (columns < 0) | (columns >= shape[1])).any():
            raise InputError(
                f"{where} has an entry outside its {shape[0]:,} rows and {shape[1]:,} columns. "
                "In Matrix Market and alist files they count from 1."
            )
        if len(wrong := np.flatnonzero((values != 0) & (values != 1))):
            raise InputError(
                f"Row {rows[wrong[0]]} of {where}, counting from 0, has the entry {values[wrong[0]]:g}. "
                "A check matrix holds only 0 and 1: reduce it modulo 2, and leave out row and column numbers."
            )
        return cls.of_ones(
            shape, rows[values == 1].astype(np.int64), columns[values == 1].astype(np.int64), where
        )

    @classmethod
    def of_array(cls, matrix: Any, where: str) -> "CheckMatrix":
        """From anything that numpy makes an array of, or a sparse matrix of scipy's."""
        if hasattr(matrix, "tocoo") and len(matrix.shape) == 2:
            entries = matrix.tocoo(copy=True)
            entries.sum_duplicates()
            return cls.of_entries(entries.shape, entries.row, entries.col, entries.data, where)
        try:
            array = np.asarray(matrix)
        except (ValueError, TypeError):
            array = np.asarray(None)
        if array.shape == (0,):
            array = np.zeros((0, 0))
        if array.ndim != 2 or array.dtype.kind not in "buif":
            raise InputError(f"{where} is {quoted(matrix)}. Give equally long rows of the numbers 0 and 1.")
        require_shape(array.shape, where)
        rows, columns = np.nonzero(array)
        return cls.of_entries(array.shape, rows, columns, array[rows, columns], where)

    @classmethod
    def of_supports(cls, supports: Any, n: int | None, where: str) -> "CheckMatrix":
        """From a list of data qubits for each check. Without `n`, the highest qubit is the last."""
        lists = (list, tuple, np.ndarray)
        if not isinstance(supports, lists) or not all(isinstance(row, lists) for row in supports):
            raise InputError(f"{where} must be a list with a list of data qubits for each check.")
        what, last = f"A qubit in {where}", (n or MAX_DATA_QUBITS) - 1
        at_most(f"ones in {where}", sum(map(len, supports)), MAX_ONES, "Use a smaller code.")
        qubits = [whole_number(what, qubit, 0, last) for row in supports for qubit in row]
        rows = np.arange(len(supports)).repeat([len(row) for row in supports])
        shape = len(supports), n or max(qubits, default=-1) + 1
        return cls.of_ones(shape, rows, np.array(qubits, dtype=np.int64), where)


def require_shape(shape: tuple[int, ...], where: str) -> None:
    at_most(f"rows in {where}", shape[0], MAX_CHECKS, "Use a smaller code.")
    at_most(f"columns in {where}", shape[1], MAX_DATA_QUBITS, "Use a smaller code.")


def code_of(
    hx: CheckMatrix, hz: CheckMatrix, name: Any = None, d: Any = None, k: Any = None, has_gauge: bool = False
) -> AnyCode:
    """The code with these checks, on the same qubit numbers. A stated `k` must be right.

    Only if it `has_gauge` may they anticommute.
    """
    n = max(hx.columns, hz.columns)
    if any(each.columns != n and len(each.supports) for each in (hx, hz)):
        raise InputError(
            f"hx has {hx.columns:,} columns and hz has {hz.columns:,}. Each needs a row for each check and a "
            "column for each data qubit: is one transposed?"
        )
    code = _recognised(hx, hz, name, d) or _without_group(n, hx, hz, name, d, has_gauge)
    if k is not None and whole_number("k", k, 0, n) != code.k:
        raise InputError(f"k is given as {k}, but these checks leave {code.k}. Correct it, or leave it out.")
    return code


def _recognised(hx: CheckMatrix, hz: CheckMatrix, name: Any, d: Any) -> Code | None:
    size = len(hx.supports)
    if (
        hx.supports.shape != hz.supports.shape
        or not size
        or hx.columns != 2 * size
        or hx.supports.min(initial=0) < 0
    ):
        return None
    first = hx.supports[0]
    a, b = first[first < size], first[first >= size] - size
    if not 2 <= min(len(a), len(b)) <= max(len(a), len(b)) <= MAX_TERMS:
        return None

    def explains(group: Group, row: int) -> bool:
        return {*group.multiply(a, row), *(size + group.multiply(b, row))} == {*hx.supports[row]}

    for group in _groups(size, explains):
        code = Code(
            group.l, group.m, *({*map(group.at, each)} for each in (a, b)), twist=group.twist, name=name, d=d
        )
        if all(
            np.array_equal(np.sort(code.supports(p)), h.supports)
            for p, h in zip(PAULIS, (hx, hz), strict=True)
        ):
            return code
    return None


def _groups(size: int, explains: Callable[[Group, int], bool]) -> Iterator[Group]:
    """The groups that explain a few telling rows, those without a twist first. A cyclic one is in x."""
    sides = [m for m in range(1, size) if size % m == 0 and explains(Group(size // m, m), m - 1)]
    plain, twisted = ((m, 0) for m in sides), ((m, twist) for m in sides for twist in range(1, m))
    for m, twist in chain(plain, twisted):
        group = Group(size // m, m, twist)
        if all(explains(group, row) for row in (size - 1, size // 2, m, 1)):
            yield group


def _without_group(
    n: int, hx: CheckMatrix, hz: CheckMatrix, name: Any, d: Any, has_gauge: bool
) -> MatrixCode:
    at_most(
        "data qubits without a group", n, MAX_QUBITS_WITHOUT_GROUP, "For a BB code, give its polynomials."
    )
    used = [np.flatnonzero((each.supports >= 0).any(axis=1)) for each in (hx, hz)]
    if not any(map(len, used)):
        raise InputError("The matrices hold no check. Give a row of 0 and 1 for each.")
    code = MatrixCode(n, hx.supports[used[0]], hz.supports[used[1]], name, d)
    if not has_gauge and len(pairs := code.anticommuting):
        is_tall = max(map(len, used)) > n
        raise InputError(
            f"Row {used[0][pairs[0, 0]]} of hx and row {used[1][pairs[0, 1]]} of hz, counting from 0, "
            f"share an odd number of qubits, so they do not commute. Such pairs: {len(pairs):,}. "
            + ("Are the matrices transposed?" if is_tall else "Give the stabilizers of a CSS code.")
            + ' The checks of a subsystem code go under "gauge" in a JSON spec.'
        )
    if len(idle := np.setdiff1d(np.arange(n), code.tanner_edges[:, 1])):
        raise InputError(f"Data qubit {idle[0]} is in no check. Number the qubits from 0, with no gaps.")
    if empty := len(hx.supports) + len(hz.supports) - sum(map(len, used)):
        note = f"Rows of zeros are left out, {empty:,} in all. The later checks move up in the numbering."
        warnings.warn(note, BBForgeWarning, stacklevel=2)
    return code
