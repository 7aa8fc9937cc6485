"""The options that choose a circuit before any device is named. Fields are the public keywords."""

from collections.abc import Sequence
from dataclasses import dataclass

from bbforge.codes.morphing import is_morphing
from bbforge.compiler.program.text import parse_basis
from bbforge.compiler.syndrome.schedule_file import ScheduleLike
from bbforge.support.errors import unknown
from bbforge.support.limits import MAX_CYCLES, MAX_MODULES, whole_number
from bbforge.support.reading import StrPath
from bbforge.support.spelling import option

GATE_KINDS = ("protected", "paper")


@dataclass(frozen=True)
class ExperimentOptions:
    """What runs, and in which order and layers. None leaves a choice to its default."""

    rounds: int | None = None
    basis: str | None = None
    program: StrPath | None = None
    schedule: ScheduleLike | None = None
    split: str | None = None
    gates: str = "protected"
    cycle: str | None = None
    logical: object = None
    redundant_checks: bool = False

    def __post_init__(self) -> None:
        if self.gates not in GATE_KINDS:
            raise unknown(f"value of {option('gates')}:", self.gates, GATE_KINDS)
        if self.basis is not None:
            object.__setattr__(self, "basis", parse_basis(self.basis))
        if self.rounds is not None:
            object.__setattr__(self, "rounds", whole_number("rounds", self.rounds, 1, MAX_CYCLES))
        object.__setattr__(self, "cycle", "morphing" if is_morphing(self.cycle) else "standard")


@dataclass(frozen=True)
class AncillaOptions:
    """Which ancilla systems measure logical operators. With all None, those that the program needs."""

    ancilla: str | None = None
    probes: str | Sequence[str] | None = None
    ancilla_layers: int | None = None
    modules: int | None = None
    graphs: object = None

    @property
    def given(self) -> list[str]:
        """The names of the options that ask for ancilla systems. One module is the default, and does not."""
        names = [name for name, value in vars(self).items() if value is not None]
        return [name for name in names if name != "modules" or self.num_modules > 1]

    @property
    def num_modules(self) -> int:
        return (
            1 if self.modules is None else whole_number("The number of modules", self.modules, 1, MAX_MODULES)
        )
