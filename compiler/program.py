"""Programs: the steps of an experiment, and the text that they are written in."""

import os
import re
from dataclasses import dataclass

from bbforge.codes.code import Code
from bbforge.codes.errors import InputError, quoted, unknown
from bbforge.codes.group import Monomial
from bbforge.codes.limits import MAX_CYCLES, MAX_PROGRAM_STEPS, MAX_TEXT_BYTES, at_most, whole_number
from bbforge.codes.polynomials import parse_monomial
from bbforge.codes.reading import StrPath, is_file, read_text

BASES = ("Z", "X", "XZ")
_EXAMPLE = '"prepare Z; cycles 6; shift x; cycles 6; measure Z"'


@dataclass(frozen=True)
class Prepare:
    """Reset all data in a basis. None stands for the experiment's basis."""

    basis: str | None = None

    def __str__(self) -> str:
        return f"prepare {self.basis or ''}".strip()


@dataclass(frozen=True)
class Measure:
    """Measure all data in a basis. None stands for the basis that the prepared state is in by then."""

    basis: str | None = None

    def __str__(self) -> str:
        return f"measure {self.basis or ''}".strip()


@dataclass(frozen=True)
class Cycles:
    """Syndrome cycles. None stands for the experiment's number of rounds."""

    count: int | None = None

    def __str__(self) -> str:
        return "cycles" if self.count is None else f"cycles {self.count}"


@dataclass(frozen=True)
class Shift:
    by: Monomial

    def __str__(self) -> str:
        return f"shift {self.by}"


@dataclass(frozen=True)
class Dual:
    def __str__(self) -> str:
        return "dual"


Step = Prepare | Measure | Cycles | Shift | Dual
Program = tuple[Step, ...]

_KEYWORDS = ("prepare", "cycles", "shift", "dual", "measure")


def format_program(program: Program) -> str:
    return "; ".join(map(str, program))


def load_program(code: Code, source: StrPath) -> Program:
    """The steps in a file or a text."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A program is a file or a text such as {_EXAMPLE}, not {quoted(source)}.")
    if isinstance(source, str):
        is_dual = source.strip().lower() == "dual"  # the one step that could also be a file's name
        looks_like_path = re.fullmatch(r"[^\s;]+", source) and re.search(r"[/\\.]", source)
        if is_dual or not (is_file(source) or looks_like_path):
            return parse_program(code, source)
    return parse_program(code, read_text(source, "program file"))


def parse_program(code: Code, text: str) -> Program:
    """The steps in a text, split by `;` or new lines. `#` starts a comment."""
    at_most("characters of program", len(text), MAX_TEXT_BYTES, "Shorten it.")
    lines = [line for part in re.split(r"[;\r\n]", re.sub("#.*", "", text)) if (line := part.strip())]
    if not lines:
        raise InputError(f"The program has no steps. Write some, such as {_EXAMPLE}.")
    at_most("program steps", len(lines), MAX_PROGRAM_STEPS, "Split the program.")
    steps = []
    for number, line in enumerate(lines, 1):
        try:
            steps.append(_parse_step(code, line))
        except InputError as error:
            raise InputError(f"In step {number} of the program, {quoted(line)}: {error}") from None
    return tuple(steps)


def parse_basis(text: str) -> str:
    basis = str(text).strip().upper().replace("ZX", "XZ")
    if basis not in BASES:
        raise unknown("basis", text, BASES)
    return basis


def _parse_step(code: Code, line: str) -> Step:
    word, argument = [*line.split(maxsplit=1), ""][:2]
    match word.lower():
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
            return Shift(parse_monomial(argument, code.group, "shift"))
        case "shift":
            raise InputError("shift needs a monomial, as in shift x^2*y.")
        case "dual" if argument:
            raise InputError("dual takes no argument. Put ; before the next step.")
        case "dual":
            return Dual()
    raise unknown("step", word, _KEYWORDS)
