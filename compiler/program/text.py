"""The text that programs are written in."""

import os
import re

from bbforge.codes.matrix_code import AnyCode, with_group
from bbforge.codes.pauli import PAULIS, Pauli, PauliString
from bbforge.codes.polynomials import parse_monomial, plain_math
from bbforge.compiler.program.steps import (
    Correct,
    Cycles,
    Dual,
    Load,
    Measure,
    MeasureLogical,
    MeasurePatch,
    Prepare,
    PrepareLogical,
    PreparePatch,
    Program,
    Shift,
    Step,
    Store,
)
from bbforge.support import gf2
from bbforge.support.errors import InputError, quoted, unknown
from bbforge.support.limits import (
    MAX_CYCLES,
    MAX_MODULES,
    MAX_PROGRAM_STEPS,
    MAX_TEXT_BYTES,
    at_most,
    whole_number,
)
from bbforge.support.reading import StrPath, is_file, read_text
from bbforge.support.spelling import option

BASES = ("Z", "X", "XZ")
_EXAMPLE = '"prepare Z; cycles 6; shift x; cycles 6; measure Z"'
_KEYWORDS = (
    *("prepare", "cycles", "shift", "dual", "measure"),
    *("measure-logical", "prepare-logical", "correct", "store", "load", "prepare-patch", "measure-patch"),
)
_CLAUSES = {"measure-logical": ("clbit",), "prepare-logical": ("by",)}


def load_program(code: AnyCode, source: StrPath, modules: int = 1) -> Program:
    """The steps in a file or a text."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A program is a file or a text such as {_EXAMPLE}, not {quoted(source)}.")
    if isinstance(source, str):
        is_dual = source.strip().lower() == "dual"  # the one step that could also be a file's name
        looks_like_path = re.fullmatch(r"[^\s;]+", source) and re.search(r"[/\\.]", source)
        if is_dual or not (is_file(source) or looks_like_path):
            return parse_program(code, source, modules)
    from bbforge.support.file_kinds import PROGRAM, naming_kind

    with naming_kind(source, PROGRAM):
        return parse_program(code, read_text(source, "program file"), modules)


def parse_program(code: AnyCode, text: str, modules: int = 1) -> Program:
    """The steps in a text, split by `;` or new lines. `#` starts a comment."""
    at_most("characters of program", len(text), MAX_TEXT_BYTES, "Shorten it.")
    lines = [line for part in re.split(r"[;\r\n]", re.sub("#.*", "", text)) if (line := part.strip())]
    if not lines:
        raise InputError(f"The program has no steps. Write some, such as {_EXAMPLE}.")
    at_most("program steps", len(lines), MAX_PROGRAM_STEPS, "Split the program.")
    steps = []
    for number, line in enumerate(lines, 1):
        try:
            steps.append(_parse_step(code, line, modules))
        except InputError as error:
            raise InputError(f"In step {number} of the program, {quoted(line)}: {error}") from None
    return tuple(steps)


def parse_basis(text: str) -> str:
    basis = str(text).strip().upper().replace("ZX", "XZ")
    if basis not in BASES:
        raise unknown("basis", text, BASES)
    return basis


def _parse_step(code: AnyCode, line: str, modules: int) -> Step:
    word, argument = [*line.split(maxsplit=1), ""][:2]
    keyword = re.sub("[_−–]", "-", word.lower())
    if following := re.search(rf"[\s,]({'|'.join(_KEYWORDS)})(?![\w-])", line.lower()):
        raise InputError(f"Put ; before {following[1]}, which starts another step.")
    size, module = modules * code.k, None
    if keyword in ("shift", "dual") and (clause := re.search(r"(?i)\bmodule", argument)):
        argument, number = argument[: clause.start()].strip(), argument[clause.end() :].strip(" =")
        module = whole_number("The number of the module", number, 1, MAX_MODULES) - 1
        if module >= modules:
            raise InputError(f"There is no module {module + 1}. Add {option('modules', module + 1)}.")
    match keyword:
        case "prepare":
            return Prepare(parse_basis(argument) if argument else None)
        case "measure":
            return Measure(parse_basis(argument) if argument else None)
        case "cycles" | "cycle" if argument:
            return Cycles(whole_number("The number of cycles", argument, 0, MAX_CYCLES))
        case "cycles":
            return Cycles()
        case "cycle":
            return Cycles(1)
        case "shift" if argument:
            return Shift(parse_monomial(argument, with_group(code, "A shift").group, "shift"), module)
        case "shift":
            raise InputError("shift needs a monomial, as in shift x^2*y.")
        case "dual" if argument:
            raise InputError("dual takes no argument. Write it alone, or name a module, as in dual module 2.")
        case "dual":
            with_group(code, "The duality")
            return Dual(module)
        case "prepare-patch":
            return PreparePatch(_parse_pauli(argument))
        case "measure-patch":
            return MeasurePatch(_parse_pauli(argument))
        case "measure-logical" | "prepare-logical" | "store" | "load":
            return _parse_merged_step(keyword, argument, size)
        case "correct":
            operator, words = _split(argument, "if")
            return Correct(abs(parse_product(operator.upper(), size)), _parse_clbit(words.get("if")))
    raise unknown("step", word, _KEYWORDS)


def parse_product(text: str, size: int) -> PauliString:
    """An operator such as X3, Z1*Z4 or -Y1*X3 on `size` logical qubits."""
    plain = re.sub(r"[_{}*⊗]", " ", plain_math(text).upper())
    if not re.fullmatch(r"\s*+[+-]?(?:\s*+[XYZ]\s*+[0-9]{1,9}+)+\s*+", plain):
        raise InputError(
            f"Cannot read the logical operator {quoted(text)}. Write X, Y or Z and the number of a logical "
            "qubit, as in X3, or a product, as in Y1*X3*Z7."
        )
    factors = [
        (letter, _parse_slot(number, size)) for letter, number in re.findall(r"([XYZ])\s*([0-9]+)", plain)
    ]
    if len({qubit for _, qubit in factors}) < len(factors):
        raise InputError(f"{quoted(text)} names a logical qubit twice. Give each one Pauli at most.")
    product = PauliString.positive(
        *(gf2.pack(q for letter, q in factors if letter != other) for other in "ZX")
    )
    return -product if "-" in plain else product


def _parse_merged_step(keyword: str, argument: str, size: int) -> Step:
    target, words = _split(argument, "rounds", *_CLAUSES.get(keyword, ()))
    rounds = whole_number("rounds", words["rounds"], 1, MAX_CYCLES) if "rounds" in words else None
    if keyword in ("store", "load"):
        return (Store if keyword == "store" else Load)(_parse_slot(target, size), rounds=rounds)
    operator = parse_product(target.upper(), size)
    if keyword == "measure-logical":
        return MeasureLogical(operator, _parse_clbit(words.get("clbit")), rounds=rounds)
    by = abs(parse_product(words["by"].upper(), size)) if "by" in words else None
    if by and not by.anticommutes(operator):
        raise InputError(
            f"{by} commutes with {operator}, so it cannot turn -1 into +1. Name one that does not."
        )
    return PrepareLogical(operator, by=by, rounds=rounds)


def _split(argument: str, *keywords: str) -> tuple[str, dict[str, str]]:
    """What comes before any of the keywords, and what follows each."""
    first, *rest = (part.strip(" =") for part in re.split(f"({'|'.join(keywords)})", argument.lower()))
    if len(set(rest[::2])) < len(rest[::2]):
        raise InputError(f"Give each of {' and '.join(keywords)} once at most.")
    return first, dict(zip(rest[::2], rest[1::2], strict=True))


def _parse_clbit(text: str | None) -> int | None:
    return None if text is None else whole_number("The number of a classical bit", text, 0, 10**9)


def _parse_slot(text: str, size: int) -> int:
    return whole_number("The number of a logical qubit", text, 1, size) - 1


def _parse_pauli(text: str) -> Pauli:
    if text.upper() not in PAULIS:
        raise unknown("basis", text, PAULIS)
    return "X" if text.upper() == "X" else "Z"
