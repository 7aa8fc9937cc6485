"""What a user must know where a program's merges protect less than the plain memory."""

from collections.abc import Iterator, Sequence

from bbforge.compiler.surgery.merging import MergeRun
from bbforge.compiler.surgery.plan import AncillaPlan
from bbforge.support.errors import counted
from bbforge.support.spelling import option


def outcome_distance(run: MergeRun, has_reset: bool) -> int:
    """The wrong measurements of one vertex check that flip the outcome. Without reset, each spoils two."""
    return run.rounds if has_reset else (run.rounds + 1) // 2


def merge_notes(runs: Sequence[MergeRun], plan: AncillaPlan, has_reset: bool) -> Iterator[str]:
    if unchecked := [run.merge.name for run in runs if not run.memory]:
        yield (
            f"The merged code of {unchecked[0]} is too large to search while compiling, so its circuit "
            f"distance may be below the plain memory's. {option('verify', True)} looks for light errors."
        )
    if short := [run for run in runs if outcome_distance(run, has_reset) < run.memory]:
        run = min(short, key=lambda run: run.rounds)
        yield (
            f"A logical measurement of {counted(run.rounds, 'cycle')} has circuit distance at most "
            f"{outcome_distance(run, has_reset)}, since that many wrong readouts flip its outcome. The plain "
            f"memory's is {run.memory}, which takes {run.memory if has_reset else 2 * run.memory - 1} rounds."
        )
    weak = {run.merge.name: run for run in runs if run.distance < run.memory}
    for name, run in weak.items():
        yield (
            f"Measuring {name} has circuit distance at most {run.distance}, where the plain memory's is "
            f"{run.memory}. {_cause(plan, name)}"
        )


def _cause(plan: AncillaPlan, name: str) -> str:
    if any(name.startswith(str(graph.product)) for graph in plan.graphs):
        return "More edges in your graph may raise it."
    if plan.kind == "layered":
        return "More layers would raise it."
    if not plan.further:
        return "Its graph has too few edges. bbforge's layout gives a device with more."
    return (
        "No order of its gates was found that does better. Its graph was chosen for the default "
        f"{option('schedule')}."
    )
