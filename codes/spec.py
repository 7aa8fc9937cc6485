"""From a catalogue name, a spec or check matrices to a code."""

import os
import re
import unicodedata
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from bbforge.codes.bicycle import Code
from bbforge.codes.catalogue import ALIASES, PUBLISHED
from bbforge.codes.matrix_code import AnyCode
from bbforge.support.errors import BBForgeWarning, InputError, quoted, unknown
from bbforge.support.limits import MAX_DATA_BYTES, MAX_TEXT_BYTES, at_most
from bbforge.support.reading import FORMAT, StrPath, check_nesting, is_file, parse_json, read_text

CodeLike = AnyCode | StrPath | Mapping[str, Any] | tuple[Any, Any]

_REQUIRED = ("l", "m", "a", "b")
_KEYS = (*_REQUIRED, "twist", "name", "d", "logicals")
_MATRIX_KEYS = ("checks", "gauge", "hx", "hz")
_BESIDE_MATRICES = ("n", "k", "d", "distance", "name")
_EXAMPLE = '"l=12, m=6, a=x^3+y+y^2, b=y^3+x+x^2"'
_INLINE_KEY = re.compile(r"(?:^|(?<=[\s,;$]))(\\?[^\W\d]\w*+)\s*+=")


def load_code(source: CodeLike) -> AnyCode:
    """The code that `source` gives: a catalogue name, an inline spec, a file or a dict.

    Or its checks: a pair (hx, hz), a .npz file of them, "hx=FILE, hz=FILE", JSON with `checks`, or
    a CSS code of qldpc. Those of a BB code in the usual order give a `Code`, and any others a `MatrixCode`.
    A subsystem code is JSON with `gauge` in place of `checks`, or beside it.

    Example:
        >>> print(bbforge.load_code("gross").inline)
        l=12, m=6, a=x^3+y+y^2, b=y^3+x+x^2
    """
    if isinstance(source, AnyCode):
        return source
    if isinstance(source, Mapping):
        return _from_pairs(source.items(), "The spec")
    if not isinstance(source, str | os.PathLike):
        from bbforge.codes.matrices.checks import CheckMatrix, code_of
        from bbforge.codes.matrices.spec import matrices_of

        if pair := matrices_of(source):
            if getattr(source, "is_subsystem_code", False):  # as qldpc's codes and our merged codes say
                hx, hz = map(CheckMatrix.of_array, pair, ("hx", "hz"))
                return code_of(hx, hz, has_gauge=True)
            return _from_pairs(zip(("hx", "hz"), pair, strict=True), "The pair")
        if isinstance(getattr(source, "code", None), AnyCode):
            circuit = ", or its .to_stim() where a circuit serves" * hasattr(source, "to_stim")
            raise InputError(f"{quoted(source)} is a result, and a code is needed. Give its .code{circuit}.")
        raise InputError(
            f"A code is a Code, a name, a file, the matrices of a CSS code or a spec like {_EXAMPLE}, "
            f"not {quoted(source)}."
        )
    if isinstance(source, str):
        at_most("characters of spec", len(source), MAX_TEXT_BYTES, "Shorten it.")
        if named := _lookup(source):
            return named
        if not is_file(source):
            if "=" in source:
                return _from_pairs(_inline_pairs(source), "The spec")
            if not re.search(r"[/\\]|\.\w+$", source):
                error = unknown("code", source, [*PUBLISHED, *ALIASES])
                raise InputError(f"{error} Or give a spec file, or a spec such as {_EXAMPLE}.")
    from bbforge.support import file_kinds

    with file_kinds.naming_kind(
        source, file_kinds.CODE, file_kinds.ARCHIVE, file_kinds.MANIFEST, file_kinds.CHIP
    ):
        if file_kinds.head(source).startswith(b"PK\x03\x04"):
            from bbforge.codes.matrices.checks import code_of
            from bbforge.codes.matrices.files import read_pair

            return code_of(*read_pair(source))
        is_json = file_kinds.head_text(source).lstrip().startswith("{")
        return _from_file(source, MAX_DATA_BYTES if is_json else MAX_TEXT_BYTES)


def _from_file(path: StrPath, max_bytes: int) -> AnyCode:
    text, where, folder = read_text(path, "spec file", max_bytes), f"The spec file {path}", Path(path).parent
    suffix = os.path.splitext(path)[1].lower()
    if suffix == ".json" or (suffix != ".toml" and text.lstrip().startswith(("{", "["))):
        table = parse_json(text, where)
        if not isinstance(table, dict):
            raise InputError(f"{where} must hold one object with the keys l, m, a and b, or with checks.")
        if isinstance(table.get("spec"), dict):  # a manifest or another file of ours
            table = table["spec"]
        return _from_pairs(table.items(), where, folder)

    import tomllib

    check_nesting(text, where)
    try:
        table = tomllib.loads(re.sub(r"(?m)^([ \t]*+)ℓ", r"\1l", text))
    except ValueError as error:
        try:  # the inline form, saved in a file
            return _from_pairs(_inline_pairs(re.sub("#.*", "", text)), where, folder)
        except InputError as inline_error:
            raise InputError(f"{where} is not valid TOML: {error}. {inline_error}") from error
    return _from_pairs(table.items(), where, folder)


def _inline_pairs(text: str) -> list[tuple[str, Any]]:
    before, *parts = _INLINE_KEY.split(text)
    if before.strip(" \t\n$") or not parts:
        raise InputError(f"Cannot read the spec at {quoted(before.strip())}. Write it as {_EXAMPLE}.")
    values = (value.strip(" \t\n,;$").strip("\"'“”‘’") for value in parts[1::2])
    return list(zip(parts[::2], values, strict=True))


def _from_pairs(pairs: Iterable[tuple[str, Any]], where: str, folder: Path = Path()) -> AnyCode:
    fields: dict[str, Any] = {}
    keyed = [(_key(typed), typed, value) for typed, value in pairs]
    keys = {key for key, _, _ in keyed}
    by_checks = bool(keys & {*_MATRIX_KEYS})
    if by_checks and {"a", "b"} & keys:
        raise InputError(f"{where} gives both polynomials and checks. Remove one or the other.")
    known = (*_MATRIX_KEYS, *_BESIDE_MATRICES) if by_checks else _KEYS
    for key, typed, value in keyed:
        # Collections of codes keep their own notes beside the checks.
        if key not in known and (by_checks or (key == "format" and value == FORMAT)):
            continue
        if key not in known:
            raise unknown("spec key", typed, (*known, *_MATRIX_KEYS))
        if key in fields:
            raise InputError(f"{where} gives {key} twice. Remove one.")
        fields[key] = value
    if by_checks:
        from bbforge.codes.matrices.spec import code_of_fields

        if "logicals" in keys:
            note = f"{where} gives logicals, which are read only beside polynomials. A search finds others."
            warnings.warn(note, BBForgeWarning, stacklevel=2)
        return code_of_fields(fields, where, folder)
    if missing := [key for key in _REQUIRED if fields.get(key) is None]:
        raise InputError(f"{where} lacks {', '.join(missing)}. A whole spec is {_EXAMPLE}.")
    return Code(**{key: value for key, value in fields.items() if value is not None})


def _key(typed: object) -> str:
    key = unicodedata.normalize("NFKC", str(typed)).strip().lower().removeprefix("\\")
    return {"ell": "l", "h_x": "hx", "h_z": "hz"}.get(key, key)


def catalogue() -> dict[str, Code]:
    """The catalogue's codes by name, smallest first."""
    return {name: _published(name) for name in PUBLISHED}


def _lookup(text: str) -> Code | None:
    """The code with this name, alias or parameters such as [[144,12,12]], in any case and spacing."""
    key = re.sub(r"[\s_$-]", "", text).lower()
    key = next((name for alias, name in ALIASES.items() if alias.replace("-", "") == key), key)
    if key in PUBLISHED:
        return _published(key)
    numbers = re.fullmatch(r"[\[⟦]+(\d{1,6}),(\d{1,6})(?:,(?:≤|<=|\\leq?)?(\d{1,6}))?[\]⟧]+", key)
    if numbers and f"bb{numbers[1]}" in PUBLISHED:
        code = _published(f"bb{numbers[1]}")
        if int(numbers[2]) == code.k and (numbers[3] is None or int(numbers[3]) == code.d):
            return code
    return None


def _published(name: str) -> Code:
    l, m, a, b, d, *_ = PUBLISHED[name]
    return Code(l, m, a, b, name=name, d=d)
