"""More edges for a gauging graph, where no schedule of a merge keeps the plain memory's circuit distance."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from bbforge.codes.matrix_code import AnyCode
from bbforge.compiler.blocks import Block
from bbforge.compiler.memory import timetables_of
from bbforge.compiler.surgery.constructions.expansion import Edge, Expansion
from bbforge.compiler.surgery.merged.schedule_choice import MergedSchedule, merged_schedule
from bbforge.compiler.surgery.patch import Patch
from bbforge.compiler.surgery.system import Merge
from bbforge.compiler.syndrome.timetable import Timetable, on_module, together

_Design = TypeVar("_Design")
_PASSES = 3
_PATIENCE = 4  # rounds of edges that do not raise a merge's distance


class Use(NamedTuple):
    """A merge, with the modules and any patch that it joins."""

    merge: Merge
    modules: Sequence[Block]
    patch: Patch | None = None

    def beside(self, timetable: Timetable) -> Timetable:
        """The gates of all its blocks, from the timetable of the code."""
        patch = [self.patch.timetable(timetable)] if self.patch else []
        return together([*(on_module(timetable, module) for module in self.modules), *patch])

    def schedule(self, timetable: Timetable) -> MergedSchedule:
        patch = [self.patch.block] if self.patch else []
        return merged_schedule(self.merge, [*self.modules, *patch], self.beside(timetable))


def with_further_edges(
    code: AnyCode,
    design: _Design,
    uses: Callable[[_Design], Sequence[Use]],
    joined: Callable[[_Design, Sequence[Edge]], _Design],
) -> _Design:
    """The design with the edges that all its `uses` need beside the code's default schedule.

    `joined` gives a design with more edges, each between the qubits of two vertex checks.
    Edges that do not raise a merge's distance are taken out again.
    """
    (timetable,) = timetables_of(code)

    def mended(design: _Design, number: int) -> _Design:
        trial, best, failures = design, 0, 0
        while failures < _PATIENCE:
            use = uses(trial)[number]
            found = use.schedule(timetable)
            design, best, failures = (
                (trial, found.distance, 0) if found.distance > best else (design, best, failures + 1)
            )
            if not (edges := _edges_across(use.merge, found)):
                break
            trial = joined(trial, edges)
        return design

    # An edge for one merge changes the schedules of those before it, so they are looked at again.
    for _ in range(_PASSES):
        before = design
        for number in range(len(uses(design))):
            design = mended(design, number)
        if design is before:
            break
    return design


def _edges_across(merge: Merge, found: MergedSchedule) -> list[Edge]:
    """Pairs of vertex checks whose edges make each light error as heavy as the memory's, if it has a cut."""
    ends: dict[int, list[int]] = {edge: [] for edge in merge.data.tolist()}
    for vertex, edge in merge.vertex_gates.tolist():
        if edge in ends:
            ends[edge].append(vertex)
    vertices = sorted(set(merge.vertex_gates[:, 0].tolist()))
    edges = [(vertices.index(u), vertices.index(v)) for u, v in [*ends.values(), *merge.bell_pairs.tolist()]]
    errors = [error for error in found.errors if error.cut]
    added: list[Edge] = []
    while errors:
        # The new edges count as near, so that the next one runs beside them and closes a short cycle.
        expansion = Expansion(len(vertices), edges, 0, beside=added)
        added.append(expansion.edge_across(errors, added))
        heavier = (
            error._replace(weight=error.weight + expansion.crosses(error, added[-1])) for error in errors
        )
        errors = [error for error in heavier if error.weight < found.memory]
    return [(vertices[u], vertices[v]) for u, v in added]
