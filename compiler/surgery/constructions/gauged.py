"""Gauged ancilla systems: a graph for one operator, with extra edges until its circuit keeps the distance.

The compact system stops at the edges that the merged code needs. Users have stored devices with exactly
those, so that part of the search must not change what it finds.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.pauli import PAULIS, PauliString
from bbforge.compiler.blocks import code_block
from bbforge.compiler.memory import timetables_of
from bbforge.compiler.surgery.constructions.bridge import bridged
from bbforge.compiler.surgery.constructions.expansion import Edge, Expansion
from bbforge.compiler.surgery.constructions.first_edges import ScheduleChoice
from bbforge.compiler.surgery.constructions.further_edges import Use, with_further_edges
from bbforge.compiler.surgery.constructions.gauging_graph import GaugingGraph
from bbforge.compiler.surgery.merged.code import LogicalError, MergedCodeSearch
from bbforge.compiler.surgery.patch import Patch
from bbforge.compiler.surgery.system import AncillaSystem
from bbforge.support import gf2
from bbforge.support.cache import cached
from bbforge.support.progress import progress
from bbforge.support.stamps import source_stamp

_PROOF_STEPS = 100_000_000
_MIXED_PROOF_STEPS = 3_000_000  # with three errors on each qubit, no affordable search reaches much further


def gauged_system(
    code: AnyCode,
    name: str,
    operator: PauliString,
    distance: int,
    first: int,
    patch: Patch | None,
    compact: bool,
    further: bool,
) -> AncillaSystem:
    """A system whose merged code keeps `distance`, or the code's if that is less, with `patch` joined too.

    With `further`, it gets the edges that its circuit needs at the ends of a merge.
    """
    builder = _Builder(code, name, operator, first, patch)
    if distance == 1:  # any graph keeps that
        return builder.system([])

    def verify(found: Any) -> tuple[list[Edge], tuple[int, int]]:
        extra = [(int(u), int(v)) for u, v in found["edges"]]
        if not all(0 <= u < v < operator.qubits.bit_count() for u, v in extra):
            raise ValueError("an edge joins no two vertices")
        return extra, (int(found["lower"]), int(found["upper"]))

    key = f"{code.inline}, {operator}, d={distance}, {bool(patch)}, {compact}"
    stamp = source_stamp(__name__, "_Builder")
    extra, bounds = cached("gauged", f"{key}, {stamp}", lambda: builder.search(distance, compact), verify)
    if further:
        extra = with_further_edges(
            code, extra, builder.uses, lambda old, new: [*old, *((u - first, v - first) for u, v in new)]
        )
    return builder.system(extra, bounds)


class _Builder:
    def __init__(
        self, code: AnyCode, name: str, operator: PauliString, first: int, patch: Patch | None
    ) -> None:
        self._code, self._block, self._name, self._operator = code, code_block(code), name, operator
        self._first, self._patch = first, patch
        self._edges: list[Edge] = []
        self._lower = 1

    def system(self, extra: Sequence[Edge], distance: tuple[int, int] | None = None) -> AncillaSystem:
        operator, first = self._operator, self._first
        graph = GaugingGraph(self._name, first, "X" if operator.x else "Z")
        for qubit in gf2.support(operator.qubits).tolist():
            graph.ports[qubit] = graph.add_vertex(self._code.label(qubit), qubit)
        factors = [
            graph.add_factor(self._block, pauli, {q: graph.ports[q] for q in gf2.support(part).tolist()})
            for pauli in PAULIS
            if (part := operator.part(pauli))
        ]
        graph.connect(list(graph.ports.values()))
        self._edges = [(u - first, v - first) for u, v in graph.ends.values()]
        for u, v in extra:
            graph.add_edge(first + u, first + v)
        merge = graph.merge(self._name, factors, list(graph.ends))
        return graph.finish([replace(merge, outer=merge.outer[: 2 * len(self._edges)], distance=distance)])

    def uses(self, extra: Sequence[Edge]) -> list[Use]:
        """The system's merge alone, and with any patch."""
        (merge,) = self.system(extra).merges
        joint = [Use(bridged(merge, self._patch), [self._block], self._patch)] if self._patch else []
        return [Use(merge, [self._block]), *joint]

    def search(self, distance: int, compact: bool) -> dict[str, Any]:
        """First the fewest edges for the code's distance, then more for that of the default schedule."""
        size, blocks = self._operator.qubits.bit_count(), [self._block]
        (own,) = timetables_of(self._code)
        self.system([])
        expansion = Expansion(size, self._edges, self._first + size)
        with progress(f"Gauging {self._name}") as update:
            extra, distance = expansion.keep(distance, self._weakest)
            if compact:
                return {"edges": extra, "lower": self._lower, "upper": distance}
            target, tried = 0, []
            for _ in range(size // 2 + 1):
                update(0, f"{len(extra)} extra edges")
                choice = ScheduleChoice(self.system(extra, (self._lower, distance)).merges[0], blocks, own)
                target = target or choice.own_distance()
                _, errors = choice.safest(target)
                tried.append((min((error.weight for error in errors), default=target), extra))
                if not errors:
                    break
                extra = [*extra, expansion.edge_across(errors, extra)]
        # A further edge can only make an error of the merged code heavier, so the proof still holds.
        return {"edges": max(tried, key=lambda found: found[0])[1], "lower": self._lower, "upper": distance}

    def _weakest(self, extra: list[Edge], distance: int) -> LogicalError | None:
        """A light error if there is one. Otherwise `_lower` is what has been proved."""
        (merge,) = self.system(extra).merges
        codes = [MergedCodeSearch(merge, [self._block])]
        if self._patch:
            codes.append(MergedCodeSearch(bridged(merge, self._patch), [self._block, self._patch.block]))
        self._lower = distance
        for steps in (0, _PROOF_STEPS if merge.is_css else _MIXED_PROOF_STEPS):
            for code in codes:
                lower, error = code.weakest(distance, steps, walk=not merge.is_css)
                if error:
                    return error
                self._lower = min(self._lower, lower) if steps else distance
        return None
