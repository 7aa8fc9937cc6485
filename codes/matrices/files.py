"""Check matrices in files: NumPy's, SciPy's, or text. None is unpickled."""

import io
import math
import re
import warnings
import zipfile
import zlib
from tokenize import TokenError
from typing import Any

import numpy as np

from bbforge.codes.matrices.checks import CheckMatrix
from bbforge.codes.matrices.text import parse_matrix
from bbforge.support import file_kinds
from bbforge.support.arrays import Ints
from bbforge.support.errors import InputError, quoted
from bbforge.support.limits import MAX_DATA_BYTES, at_most
from bbforge.support.reading import StrPath, read_text
from bbforge.support.streams import read_chunks

MAX_ARRAY_BYTES = 512 << 20

_DAMAGE = (ValueError, TypeError, OSError, EOFError, RuntimeError, OverflowError, SyntaxError, TokenError)


def matrix_key(typed: object) -> str:
    """hx for H_X, Hx and so on."""
    return re.sub(r"[\s_]", "", str(typed)).lower()


def read_pair(path: StrPath) -> tuple[CheckMatrix, CheckMatrix]:
    """hx and hz from one .npz file."""
    arrays = _archive(path, {"hx", "hz"})
    if not {"hx", "hz"} <= arrays.keys():
        found = (
            "one sparse matrix" if {"format", "shape", "data"} <= arrays.keys() else quoted(sorted(arrays))
        )
        raise InputError(
            f"{path} holds {found}, not hx and hz. Write it with numpy.savez(FILE, hx=hx, hz=hz), "
            'or give a file for each, as in "hx=FILE, hz=FILE".'
        )
    hx, hz = (CheckMatrix.of_array(arrays[key], f"{key} in {path}") for key in ("hx", "hz"))
    return hx, hz


def read_matrix(path: StrPath, key: str) -> CheckMatrix:
    """The matrix in a file. Of an archive with several, the one called `key`."""
    start, where = file_kinds.head(path), str(path)
    if start.startswith(b"\x93NUMPY"):
        data = next(read_chunks(path, "matrix file", MAX_ARRAY_BYTES + 1))
        return CheckMatrix.of_array(_array(data, where), where)
    if start.startswith(b"PK") and file_kinds.kind_of(path) == file_kinds.ARCHIVE:
        return _archived(path, key)
    with file_kinds.naming_kind(path, file_kinds.MATRIX, file_kinds.TABLE, file_kinds.SHOTS):
        return parse_matrix(read_text(path, "matrix file", MAX_DATA_BYTES), where)


def _archive(path: StrPath, wanted: set[str]) -> dict[str, Any]:
    """Each array by its key. Those that are not `wanted` are None, unless there is only one."""
    arrays: dict[str, Any] = {}
    try:
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                key = matrix_key(member.filename.removesuffix(".npy"))
                if arrays.setdefault(key) is not None:
                    raise InputError(f"{path} holds {key} twice. Remove one.")
                if key in wanted or len(archive.infolist()) == 1:
                    _require_size(member.file_size, str(path))
                    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                        raise ValueError("NumPy does not compress so")
                    with archive.open(member) as file:
                        arrays[key] = _array(file.read(member.file_size), f"{key} in {path}")
    except InputError:
        raise
    except (*_DAMAGE, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"The archive {path} is damaged. Write it again with numpy.savez.") from error
    return arrays


def _require_size(size: int, where: str) -> None:
    at_most(f"bytes for {where}", size, MAX_ARRAY_BYTES, "Save it as uint8, or as a sparse matrix.")


def _array(data: bytes, where: str) -> Any:
    """numpy.load would set aside all the memory that a header asks for."""
    _require_size(len(data), where)
    file, npy = io.BytesIO(data), np.lib.format
    try:
        read = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        with warnings.catch_warnings(action="ignore"):  # of headers from Python 2
            shape, is_fortran, dtype = read(file)
        if not dtype.hasobject:
            flat = np.frombuffer(data, dtype, math.prod(shape), file.tell())
            return flat.reshape(shape, order="F" if is_fortran else "C")
    except _DAMAGE as error:
        raise InputError(f"The array {where} is damaged. Write it again with NumPy.") from error
    raise InputError(
        f"{where} is a pickled object, and bbforge opens none, since that can run any code. Save a plain "
        "array, such as matrix.toarray(), or use scipy.sparse.save_npz."
    )


def _archived(path: StrPath, key: str) -> CheckMatrix:
    arrays = _archive(path, {key, "format", "shape", "data", "indices", "indptr", "row", "col", "coords"})
    if key in arrays or len(arrays) == 1:
        return CheckMatrix.of_array(arrays.get(key, next(iter(arrays.values()))), f"{key} in {path}")
    try:
        form, values = arrays["format"].astype(str).item(), arrays["data"].astype(float, casting="same_kind")
        height, width = _whole(arrays["shape"]).tolist()
        if form == "coo":
            rows, columns = _whole(arrays["coords"] if "coords" in arrays else [arrays["row"], arrays["col"]])
        else:
            ends = _whole(arrays["indptr"])
            if len(ends) != 1 + {"csr": height, "csc": width}[form] or ends[-1] != len(values):
                raise ValueError("the parts do not agree")
            major = np.searchsorted(ends, np.arange(len(values)), side="right") - 1
            rows, columns = (major, _whole(arrays["indices"]))[:: 1 if form == "csr" else -1]
        if not rows.shape == columns.shape == values.shape == (len(values),):
            raise ValueError("the parts do not agree")
    except (*_DAMAGE, LookupError) as error:
        raise InputError(
            f"{path} holds neither an array {key} nor a sparse matrix as csr, csc or coo. Write it with "
            "numpy.savez or scipy.sparse.save_npz."
        ) from error
    return CheckMatrix.of_entries((height, width), rows, columns, values, str(path))


def _whole(array: Any) -> Ints:
    return np.asarray(array).astype(np.int64, casting="same_kind")
