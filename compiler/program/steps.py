"""The steps that programs are made of."""

from dataclasses import dataclass, field
from typing import ClassVar

from bbforge.codes.group import Monomial
from bbforge.codes.pauli import Pauli, PauliString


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
    """Of one module, counted from 0, or with None of every module. The duality is the same."""

    by: Monomial
    module: int | None = None

    def __str__(self) -> str:
        return f"shift {self.by}" + ("" if self.module is None else f" module {self.module + 1}")


@dataclass(frozen=True)
class Dual:
    module: int | None = None

    def __str__(self) -> str:
        return "dual" + ("" if self.module is None else f" module {self.module + 1}")


@dataclass(frozen=True)
class MergedStep:
    """A step that runs `rounds` cycles of a merged code for each operator. None leaves the number open."""

    keyword: ClassVar[str]
    rounds: int | None = field(default=None, kw_only=True)

    @property
    def title(self) -> str:
        raise NotImplementedError

    def __str__(self) -> str:
        return self.title + ("" if self.rounds is None else f" rounds {self.rounds}")


@dataclass(frozen=True)
class MeasureLogical(MergedStep):
    """`operator` is a signed string over the logical qubits. Later steps know the outcome by its `clbit`."""

    keyword = "measure-logical"
    operator: PauliString
    clbit: int | None = None

    @property
    def title(self) -> str:
        return f"{self.keyword} {self.operator}" + ("" if self.clbit is None else f" clbit {self.clbit}")


@dataclass(frozen=True)
class PrepareLogical(MeasureLogical):
    """Measure the operator, and turn the outcome -1 into +1 in the Pauli frame, `by` this other operator."""

    keyword = "prepare-logical"
    by: PauliString | None = None

    @property
    def title(self) -> str:
        return super().title + (f" by {self.by}" if self.by else "")


@dataclass(frozen=True)
class Correct:
    """Apply a logical Pauli in the frame: always, or if the outcome in `clbit` was -1."""

    operator: PauliString
    clbit: int | None = None

    def __str__(self) -> str:
        return f"correct {self.operator}" + ("" if self.clbit is None else f" if {self.clbit}")


@dataclass(frozen=True)
class Teleport(MergedStep):
    """`slot` is a logical qubit of the code, counted from 0."""

    slot: int

    @property
    def title(self) -> str:
        return f"{self.keyword} {self.slot + 1}"


class Store(Teleport):
    keyword = "store"


class Load(Teleport):
    keyword = "load"


@dataclass(frozen=True)
class PreparePatch:
    pauli: Pauli

    def __str__(self) -> str:
        return f"prepare-patch {self.pauli}"


@dataclass(frozen=True)
class MeasurePatch:
    pauli: Pauli

    def __str__(self) -> str:
        return f"measure-patch {self.pauli}"


PatchStep = Teleport | PreparePatch | MeasurePatch
Step = Prepare | Measure | Cycles | Shift | Dual | MeasureLogical | Correct | PatchStep
Program = tuple[Step, ...]


def reads_patch_next(program: Program) -> list[bool]:
    """For each step, whether the next step to use the patch, that one included, needs a state in it."""
    needs, answers = False, []
    for step in reversed(program):
        needs = isinstance(step, Store | MeasurePatch) if isinstance(step, PatchStep) else needs
        answers.append(needs)
    return answers[::-1]


def format_program(program: Program) -> str:
    return "; ".join(map(str, program))


def needs_ancillas(steps: Program) -> bool:
    return any(isinstance(step, MeasureLogical | PatchStep) for step in steps)


def is_memory(steps: Program) -> bool:
    """Whether no step is a logical operation."""
    return all(isinstance(step, Prepare | Cycles | Measure | Correct) for step in steps)
