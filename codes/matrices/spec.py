"""The ways to give a code by its checks: two matrices, lists of supports, or another library's object."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bbforge.codes.matrices.checks import CheckMatrix, code_of
from bbforge.codes.matrices.files import read_matrix
from bbforge.codes.matrix_code import AnyCode
from bbforge.support.errors import InputError, quoted
from bbforge.support.limits import MAX_DATA_QUBITS, whole_number

_SUPPORTS = '{"checks": {"X": [[0, 1, 2, 3]], "Z": [[0, 1, 2, 3]]}}'


def code_of_fields(fields: Mapping[str, Any], where: str, folder: Path) -> AnyCode:
    """From `checks`, or `hx` and `hz`, with any of n, k, d and name. Files are sought from `folder`."""
    n = None if fields.get("n") is None else whole_number("n", fields["n"], 1, MAX_DATA_QUBITS)
    if "checks" in fields:
        if {"hx", "hz"} & fields.keys():
            raise InputError(f"{where} gives both checks and matrices. Remove one.")
        hx, hz = _of_supports(fields["checks"], n, where)
    elif missing := [key for key in ("hx", "hz") if fields.get(key) is None]:
        raise InputError(f'{where} lacks {missing[0]}. A code takes two matrices: "hx=FILE, hz=FILE".')
    else:
        hx, hz = (_matrix(fields[key], key, folder) for key in ("hx", "hz"))
    if n not in (None, columns := max(hx.columns, hz.columns)):
        raise InputError(f"n is given as {n}, but the matrices have {columns:,} columns. Correct it.")
    stated = fields.get("distance")
    stated = stated.get("d") if isinstance(stated, Mapping) else stated
    return code_of(hx, hz, fields.get("name"), fields.get("d", stated), fields.get("k"))


def matrices_of(source: Any) -> tuple[Any, Any] | None:
    """hx and hz of a pair, or of a CSS code from qldpc, ldpc or QUITS."""
    if isinstance(source, tuple | list):
        return (source[0], source[1]) if len(source) == 2 else None
    for x, z in (("matrix_x", "matrix_z"), ("hx", "hz")):
        if hasattr(source, x) and hasattr(source, z):
            if (order := getattr(getattr(source, "field", None), "order", 2)) != 2:
                raise InputError(f"This code is over GF({order}), and bbforge is for qubits. Use GF(2).")
            return getattr(source, x), getattr(source, z)
    return None


def _matrix(source: object, key: str, folder: Path) -> CheckMatrix:
    if isinstance(source, str | os.PathLike):
        return read_matrix(folder / os.path.expanduser(source), key)
    return CheckMatrix.of_array(source, key)


def _of_supports(checks: object, n: int | None, where: str) -> tuple[CheckMatrix, CheckMatrix]:
    keys = sorted(str(key).upper() for key in checks) if isinstance(checks, Mapping) else quoted(checks)
    if keys != ["X", "Z"] or not isinstance(checks, Mapping):
        raise InputError(f"{where} has the checks {quoted(keys)}. A CSS code has X and Z: {_SUPPORTS}.")
    lists = {str(key).upper(): value for key, value in checks.items()}
    hx, hz = (CheckMatrix.of_supports(lists[pauli], n, f"checks.{pauli}") for pauli in "XZ")
    columns = max(hx.columns, hz.columns)
    return CheckMatrix(columns, hx.supports), CheckMatrix(columns, hz.supports)
