"""The ways to give a code by its checks: two matrices, lists of supports, or another library's object."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bbforge.codes.matrices.checks import CheckMatrix, code_of
from bbforge.codes.matrices.files import read_matrix
from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.pauli import PAULIS
from bbforge.support.arrays import padded
from bbforge.support.errors import InputError, quoted
from bbforge.support.limits import MAX_DATA_QUBITS, whole_number

_SUPPORTS = '{"checks": {"X": [[0, 1, 2, 3]], "Z": [[0, 1, 2, 3]]}}'


def code_of_fields(fields: Mapping[str, Any], where: str, folder: Path) -> AnyCode:
    """From `checks` and `gauge`, or `hx` and `hz`, with any of n, k, d and name. Files lie in `folder`."""
    n = None if fields.get("n") is None else whole_number("n", fields["n"], 1, MAX_DATA_QUBITS)
    if keys := [key for key in ("checks", "gauge") if key in fields]:
        if {"hx", "hz"} & fields.keys():
            raise InputError(f"{where} gives both {keys[0]} and matrices. Remove one.")
        parts = [_of_supports(fields[key], key, n, where) for key in keys]
        columns = max(each.columns for pair in parts for each in pair)
        hx, hz = (
            CheckMatrix(columns, padded([row[row >= 0] for pair in parts for row in pair[at].supports]))
            for at in (0, 1)
        )
    elif missing := [key for key in ("hx", "hz") if fields.get(key) is None]:
        raise InputError(f'{where} lacks {missing[0]}. A code takes two matrices: "hx=FILE, hz=FILE".')
    else:
        hx, hz = (_matrix(fields[key], key, folder) for key in ("hx", "hz"))
    if n not in (None, columns := max(hx.columns, hz.columns)):
        raise InputError(f"n is given as {n}, but the matrices have {columns:,} columns. Correct it.")
    stated = fields.get("distance")
    stated = stated.get("d") if isinstance(stated, Mapping) else stated
    code = code_of(hx, hz, fields.get("name"), fields.get("d", stated), fields.get("k"), "gauge" in fields)
    for at, pauli in enumerate(PAULIS if len(keys) > 1 else ()):
        if (code.gauge_checks(pauli) < (parts[0][at].supports >= 0).any(axis=1).sum()).any():
            raise InputError(
                f"{where} has a check in checks.{pauli} that does not commute with all others. "
                f"Move it to gauge.{pauli}."
            )
    return code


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


def _of_supports(checks: object, key: str, n: int | None, where: str) -> list[CheckMatrix]:
    keys = sorted(str(each).upper() for each in checks) if isinstance(checks, Mapping) else quoted(checks)
    if keys != ["X", "Z"] or not isinstance(checks, Mapping):
        example = _SUPPORTS.replace("checks", key)
        raise InputError(f"{where} has the {key} {quoted(keys)}. A CSS code has X and Z: {example}.")
    lists = {str(each).upper(): value for each, value in checks.items()}
    return [CheckMatrix.of_supports(lists[pauli], n, f"{key}.{pauli}") for pauli in PAULIS]
