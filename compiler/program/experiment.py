"""From a program, a basis and a number of rounds, any of which may be left out, to definite steps."""

from dataclasses import dataclass, replace

from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.stated_distance import refutation_notes
from bbforge.compiler.options import ExperimentOptions
from bbforge.compiler.program.steps import (
    Cycles,
    Dual,
    Measure,
    MergedStep,
    Prepare,
    Program,
    Step,
)
from bbforge.compiler.program.text import load_program
from bbforge.support.errors import InputError

_AFTER_DUAL = {"X": "Z", "Z": "X", "XZ": "XZ"}


@dataclass(frozen=True)
class Experiment:
    """Steps with nothing left open. `rounds` is what was filled in for an open number of cycles."""

    steps: Program
    rounds: int | None
    notes: tuple[str, ...]

    @property
    def basis(self) -> str | None:
        """The basis of the first preparation."""
        return next((step.basis for step in self.steps if isinstance(step, Prepare)), None)


def plan_experiment(
    code: AnyCode, options: ExperimentOptions, has_reset: bool = True, modules: int = 1
) -> Experiment:
    """Fill in a program; with none, the memory experiment.

    A `basis` wraps a bare operation in `prepare` and `measure`. Basis XZ makes a program's own noiseless.
    Without reset, one wrong readout spoils two outcomes of a check, so a logical measurement needs twice the
    cycles for the same distance.
    """
    program, basis, rounds = options.program, options.basis, options.rounds
    steps = (Prepare(), Cycles(), Measure()) if program is None else load_program(code, program, modules)
    if basis and not any(isinstance(step, Prepare | Measure) for step in steps):
        steps = (Prepare(), *steps, Measure())

    notes = list(refutation_notes(code))
    stretch = 1 if has_reset or rounds else 2
    if not has_reset and any(isinstance(step, MergedStep) for step in steps):
        notes.append(
            "Without reset, r merged cycles give a logical outcome a fault distance of only about r/2. "
            "Where no number of rounds is given, logical measurements therefore run twice the usual."
        )
    if not any(map(_is_open, steps)):
        if rounds is not None:
            notes.append(f"rounds = {rounds} is not used: every step has its own number of cycles.")
        rounds = None
    elif rounds is None and (rounds := code.d) is None:
        rounds = code.distance_upper_bound()
        notes.append(
            f"The distance is not known. A short search gives the upper bound d <= {rounds}, so {rounds} "
            "cycles are compiled. Give d in the spec, or the number of rounds, to choose."
        )
    experiment = Experiment(_fill(steps, basis, rounds, stretch), rounds, tuple(notes))
    _check_bases(experiment, basis)
    return experiment


def _is_open(step: Step) -> bool:
    return step == Cycles() or (isinstance(step, MergedStep) and step.rounds is None)


def _fill(steps: Program, basis: str | None, rounds: int | None, stretch: int) -> Program:
    filled: list[Step] = []
    current = basis or "Z"
    for step in steps:
        if isinstance(step, Prepare | Measure):
            default = (basis or "Z") if isinstance(step, Prepare) else current
            current = "XZ" if basis == "XZ" else step.basis or default
            step = type(step)(current)
        elif isinstance(step, Dual) and not step.module:  # the first module decides
            current = _AFTER_DUAL[current]
        elif step == Cycles():
            step = Cycles(rounds)
        elif isinstance(step, MergedStep) and step.rounds is None and rounds:
            step = replace(step, rounds=stretch * rounds)
        filled.append(step)
    return tuple(filled)


def _check_bases(experiment: Experiment, basis: str | None) -> None:
    steps = experiment.steps
    ends = [step for step in steps if isinstance(step, Prepare | Measure)]
    if any(step.basis == "XZ" for step in ends) and not (
        ends == [steps[0], steps[-1]] == [Prepare("XZ"), Measure("XZ")]
    ):
        raise InputError(
            "Basis XZ has one noiseless first step and one noiseless last step. "
            "Start the program with 'prepare XZ', end it with 'measure XZ', and use neither in between."
        )
    if basis and experiment.basis not in (None, basis):
        raise InputError(
            f"The basis is given as {basis}, but the program starts with 'prepare {experiment.basis}'. "
            "Leave the basis out, or make the two agree."
        )
