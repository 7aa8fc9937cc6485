"""A code's check matrices, written in any of the forms that are read."""

import io
import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from bbforge.codes.matrices.files import MAX_ARRAY_BYTES
from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.pauli import PAULIS
from bbforge.support.arrays import Bits, dense_matrix, padded
from bbforge.support.errors import unknown
from bbforge.support.limits import MAX_DATA_BYTES, at_most
from bbforge.support.reading import FORMAT, StrPath

ENDINGS = (".npz", ".json", ".mtx", ".alist", ".npy", ".txt")


def matrix_files(code: AnyCode, path: StrPath) -> dict[Path, str | bytes]:
    """One .npz or .json file, or for another ending two files with _hx and _hz before it."""
    path = Path(path)
    if (ending := path.suffix.lower()) not in ENDINGS:
        raise unknown("ending for check matrices", path.suffix, ENDINGS)
    supports = {pauli: [sorted(row[row >= 0].tolist()) for row in code.supports(pauli)] for pauli in PAULIS}
    if ending == ".json":
        stated = {key: value for key, value in (("name", code.name), ("d", code.d)) if value}
        key = "gauge" if len(code.anticommuting) else "checks"
        return {
            path: json.dumps({"format": FORMAT, **stated, "n": code.n, "k": code.k, key: supports}) + "\n"
        }
    if ending == ".npz":
        buffer = io.BytesIO()
        np.savez_compressed(buffer, hx=_dense(supports["X"], code.n), hz=_dense(supports["Z"], code.n))
        return {path: buffer.getvalue()}
    write = {".mtx": _matrix_market, ".alist": _alist, ".npy": _npy, ".txt": _text}[ending]
    return {path.with_stem(f"{path.stem}_h{p.lower()}"): write(rows, code.n) for p, rows in supports.items()}


def _dense(rows: list[list[int]], n: int, limit: int = MAX_ARRAY_BYTES - 128) -> Bits:
    at_most(
        "entries in a dense matrix", len(rows) * n, limit, "Write .json, .mtx or .alist, which are sparse."
    )
    return dense_matrix(rows, n)


def _npy(rows: list[list[int]], n: int) -> str | bytes:
    np.save(buffer := io.BytesIO(), _dense(rows, n))
    return buffer.getvalue()


def _text(rows: list[list[int]], n: int) -> str | bytes:
    return _lines(row.tolist() for row in _dense(rows, n, MAX_DATA_BYTES // 2))


def _matrix_market(rows: list[list[int]], n: int) -> str | bytes:
    entries = [(row, column + 1, 1) for row, ones in enumerate(rows, 1) for column in ones]
    return "%%MatrixMarket matrix coordinate integer general\n" + _lines(
        [(len(rows), n, len(entries)), *entries]
    )


def _alist(rows: list[list[int]], n: int) -> str | bytes:
    columns: list[list[int]] = [[] for _ in range(n)]
    for row, ones in enumerate(rows):
        for column in ones:
            columns[column].append(row)
    tables = [padded(each) + 1 for each in (columns, rows)]
    weights = [list(map(len, each)) for each in (columns, rows)]
    return _lines([(n, len(rows)), [table.shape[1] for table in tables], *weights, *tables[0], *tables[1]])


def _lines(rows: Iterable[Iterable[int]]) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)
