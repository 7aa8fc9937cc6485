"""Reading chip.json, which a user may have edited. Only its form is checked here, and not its geometry."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bbforge.codes.matrix_code import with_group
from bbforge.codes.morphing import is_morphing, parse_morphing
from bbforge.codes.spec import load_code
from bbforge.layouts.chip.model import Added, Chip
from bbforge.layouts.chip.rules import ChipRules
from bbforge.layouts.extension import ROLES
from bbforge.layouts.layout import wheel_layout
from bbforge.layouts.placement.assignment import require_placeable
from bbforge.layouts.planar.splitting import LAYER_NAMES
from bbforge.support.arrays import Floats, frozen
from bbforge.support.errors import InputError, quoted, unknown
from bbforge.support.limits import whole_number
from bbforge.support.reading import StrPath, read_json

_FARTHEST = 1e6
_REMEDY = "`bbforge layout CODE --chip` writes an example."


def read_chip(source: StrPath | Mapping[str, Any]) -> Chip:
    """The chip in a chip.json file, or in its content. Its metrics are measured afresh."""
    if not isinstance(source, str | os.PathLike | Mapping):
        raise InputError(f"A chip is a Chip, a chip.json file or its content, not {quoted(source)}.")
    where = "The chip" if isinstance(source, Mapping) else f"The chip file {source}"
    content = source if isinstance(source, Mapping) else read_json(source, "chip file")
    optional = ("format", "note", "rules", "metrics", "cycle", "schedule", "added")
    table = _table(content, where, ("spec", "split", "qubits", "couplers"), optional)
    if not isinstance(table["spec"], Mapping):
        raise InputError(f"{where} must give its spec as an object with l, m, a and b. {_REMEDY}")
    code = with_group(load_code(table["spec"]), "A routed chip")
    require_placeable(2 * code.n)
    if is_morphing(table.get("cycle")) != (table.get("schedule") is not None):
        raise InputError(f"{where} must give a schedule if its cycle is morphing, and else none. {_REMEDY}")
    morphing = None if table.get("schedule") is None else parse_morphing(code, table["schedule"])
    if morphing and table.get("added") is not None:
        raise InputError(f"{where} has added qubits, which the morphing cycle cannot use. {_REMEDY}")
    added = None if table.get("added") is None else _added(table["added"], f"{where}: added", 2 * code.n)
    last = (code.n if morphing else 2 * code.n) + (len(added.roles) if added else 0) - 1

    positions = np.full((last + 1, 2), np.nan)
    for number, entry in enumerate(_list(table["qubits"], f"{where}: qubits")):
        place = f"{where}: qubits[{number}]"
        qubit = _table(entry, place, ("id", "x", "y"), ("label",))
        index = whole_number(f"{place}: id", qubit["id"], 0, last)
        if not np.isnan(positions[index, 0]):
            raise InputError(f"{where} lists qubit {index} twice. Remove one.")
        positions[index] = _points([[qubit["x"], qubit["y"]]], f"{place}: x and y")[0]
    if len(absent := np.flatnonzero(np.isnan(positions[:, 0]))):
        raise InputError(f"{where} has no position for qubit {absent[0]}. List all of 0 to {last}.")

    pairs, layers, paths = [], [], []
    for number, entry in enumerate(_list(table["couplers"], f"{where}: couplers")):
        place = f"{where}: couplers[{number}]"
        coupler = _table(entry, place, ("qubits", "layer", "path"), ())
        pairs.append(_pair(_list(coupler["qubits"], f"{place}: qubits"), place, last))
        layers.append(str(coupler["layer"]).strip().upper())
        if layers[-1] not in LAYER_NAMES:
            raise InputError(
                f"{place} has the layer {quoted(coupler['layer'])}. Choose from A, B, C, up to H."
            )
        paths.append(frozen(_points(coupler["path"], f"{place}: path")))
        if len(paths[-1]) < 2:
            raise InputError(f"{place} has a path of one point. List the points from one qubit to the other.")
    split, rules = wheel_layout(code, table["split"], morphing).split, ChipRules().changed(table.get("rules"))
    couplers = frozen(np.array(pairs, dtype=np.int64).reshape(-1, 2))
    return Chip(code, split, rules, frozen(positions), couplers, tuple(layers), tuple(paths), morphing, added)


def _added(value: object, place: str, first: int) -> Added:
    table = _table(value, place, ("labels", "roles", "couplers"), ())
    labels, roles, couplers = (
        _list(table[key], f"{place}: {key}") for key in ("labels", "roles", "couplers")
    )
    if len(labels) != len(roles):
        raise InputError(f"{place} has {len(labels)} labels and {len(roles)} roles. Give each qubit both.")
    require_placeable(first + len(roles))
    spelt = {role.lower(): role for role in ROLES}
    keys = [str(role).strip().lower() for role in roles]
    for key, role in zip(keys, roles, strict=True):
        if key not in spelt:
            raise InputError(f"{place}: {unknown('role', role, ROLES)}")
    pairs = []
    for number, entry in enumerate(couplers):
        at = f"{place}: couplers[{number}]"
        a, b = _pair(_list(entry, at), at, first + len(roles) - 1)
        if a == b or max(a, b) < first:
            raise InputError(
                f"{at} joins {a} and {b}. Join an added qubit, from {first} on, to another qubit."
            )
        pairs.append((a, b))
    joined = frozen(np.array(pairs, dtype=np.int64).reshape(-1, 2))
    return Added(tuple(map(str, labels)), tuple(spelt[key] for key in keys), joined)


def _pair(ends: Sequence[Any], place: str, last: int) -> list[int]:
    if len(ends) != 2:
        raise InputError(f"{place} has {len(ends)} qubits. Give it two.")
    return [whole_number(f"{place}: a qubit", end, 0, last) for end in ends]


def _table(value: object, place: str, required: Sequence[str], optional: Sequence[str]) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{place} must be an object with the keys {', '.join(required)}. {_REMEDY}")
    table = {str(key).strip().lower(): entry for key, entry in value.items()}
    if len(table) < len(value):
        raise InputError(f"{place} gives a key twice, in different cases. Remove one.")
    for key in table:
        if key not in required and key not in optional:
            raise InputError(f"{place}: {unknown('key', key, [*required, *optional])}")
    if missing := [key for key in required if table.get(key) is None]:
        raise InputError(f"{place} lacks {' and '.join(missing)}. {_REMEDY}")
    return table


def _list(value: object, place: str) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{place} must be a list, not {quoted(value)}.")
    return value


def _points(value: Any, place: str) -> Floats:
    try:
        points = np.array(value, dtype=np.float64)
        fits = points.ndim == 2 and points.shape[1] == 2 and (abs(points) <= _FARTHEST).all()
        if fits and not any(isinstance(number, bool) for point in value for number in point):
            return points
    except (ValueError, TypeError, OverflowError):
        pass
    raise InputError(f"{place} must be pairs of numbers within {_FARTHEST:,.0f} of 0, not {quoted(value)}.")
