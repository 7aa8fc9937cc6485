"""`compile --verify`: a program's circuit distance, beside that of the plain memory on the same chip."""

from contextlib import suppress
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any

from bbforge.backends.compilation import Compilation
from bbforge.backends.emit.stim_text import to_stim
from bbforge.backends.noise.models import parse_noise
from bbforge.backends.pipeline import with_steps
from bbforge.compiler.program.steps import Cycles, Measure, MergedStep, Prepare, Step, is_memory
from bbforge.simulation.distance.circuit_distance import NoLogicalError, circuit_distance
from bbforge.simulation.distance.experiments import ANY_NOISE, distance_of_program, symmetric_memory
from bbforge.support.cache import cached
from bbforge.support.spelling import option
from bbforge.support.stamps import source_stamp

_MEMORY_CYCLES = 4
_LONGEST_RUN, _PERIOD = 36, 12  # cycles; schedules that take turns come round within the period
_PROOF, _BRIEF = 0.15, 0.01  # of the work that `distance` spends on its lower bound


@dataclass(frozen=True)
class Protection:
    """`lower` is proved, and `upper` and `memory` have witnesses. None where no observable can go wrong.

    `basis` is XZ if the program fixes no logical parity, and was put between noiseless ends that fix all.
    """

    lower: int | None
    upper: int | None
    memory: int | None
    basis: str | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        if self.upper is None or self.memory is None or self.upper >= self.memory:
            return ()
        return (
            f"This circuit protects less than the plain memory on the same chip. Its circuit distance is at "
            f"most {self.upper}, and the memory's lightest error has {self.memory} faults. For the faults, "
            f"run bbforge's distance with {option('circuit', True)} and the same options.",
        )

    def describe(self) -> str:
        if self.upper is None:
            return "none, as no set of faults flips an observable unseen"
        bounds = f"{self.upper}, exact" if self.lower == self.upper else f"from {self.lower} to {self.upper}"
        ends = ", between noiseless ends" if self.basis else ""
        return f"{bounds}{ends}; the plain memory's is at most {self.memory}"

    def to_dict(self) -> dict[str, Any]:
        """The manifest's `protection`."""
        return dict(vars(self))


def check_protection(compilation: Compilation, proves: bool = True) -> Protection:
    """Search under the paper's noise, which has every fault. Unless it `proves`, the lower bound is poor."""
    compilation, steps = compilation.with_noise(parse_noise(ANY_NOISE)), compilation.experiment.steps
    checked, basis, found = tuple(map(_shortened, steps)), None, None
    if not any(moment.observables for moment, _ in compilation.assembly.circuit.stored()):
        inner = checked[isinstance(checked[0], Prepare) : len(checked) - isinstance(checked[-1], Measure)]
        if not any(isinstance(step, Prepare | Measure) for step in inner):
            checked, basis = (Prepare("XZ"), *inner, Measure("XZ")), "XZ"
    program = compilation if checked == steps else with_steps(compilation, checked)
    with suppress(NoLogicalError):
        # Where shifts walk, the sums that are exact for one schedule are slower than windows.
        memory_of = symmetric_memory(program) if is_memory(steps) else None
        found = distance_of_program(program, memory_of, proof=_PROOF if proves else _BRIEF)
    if found is None:
        return Protection(None, None, _memory_distance(compilation))
    memory = found.upper if is_memory(steps) else _memory_distance(compilation)
    return Protection(found.lower, found.upper, memory, basis)


def _shortened(step: Step) -> Step:
    """A light error spans fewer cycles than it has faults, so a long run of equal cycles hides no other."""

    def fewer(count: int | None) -> int | None:
        return count and min(count, _LONGEST_RUN + count % _PERIOD)

    if isinstance(step, Cycles):
        return Cycles(fewer(step.count))
    return replace(step, rounds=fewer(step.rounds)) if isinstance(step, MergedStep) else step


def _memory_distance(compilation: Compilation) -> int | None:
    """The lesser of the two bases."""
    memories = (with_steps(compilation, (Prepare(b), Cycles(_MEMORY_CYCLES), Measure(b))) for b in "ZX")
    circuits = [to_stim(each.circuit) for each in memories]

    def search() -> int | None:
        with suppress(NoLogicalError):
            return circuit_distance(circuits, proof=_BRIEF).upper
        return None

    digest = sha256("".join(map(str, circuits)).encode()).hexdigest()
    key = f"{digest}, {source_stamp(circuit_distance.__module__, 'circuit_distance')}"
    return cached("memory-distance", key, search, lambda found: found and int(found))
