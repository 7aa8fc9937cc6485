"""The logical processing unit of arXiv:2506.03094: one ancilla system for all Paulis on two logical qubits.

It has two halves. Each is the graph of one qubit's X, and by the duality also that of the other qubit's Z.
The halves share one vertex, whose check uses a Bell pair, and a bridge of edges joins a path through each.
A link joins the first halves of two modules in the same way.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from bbforge.codes.pauli import PauliString
from bbforge.compiler.blocks import Block
from bbforge.compiler.surgery.constructions.expansion import Edge
from bbforge.compiler.surgery.constructions.gauging_graph import Factor, GaugingGraph
from bbforge.compiler.surgery.system import AncillaSystem, Merge
from bbforge.compiler.surgery.units.operators import UnitOperators


@dataclass(frozen=True, eq=False)
class UnitDesign:
    """All that a search chooses. A half's vertices count from 0, in the order of its X operator's qubits.

    `extra` has each half's extra edges, and `paths` the vertices of each that the bridge joins. `link` has
    those of the first half that a link joins. `distance` holds bounds for the merged codes.
    """

    operators: UnitOperators
    extra: tuple[Sequence[Edge], Sequence[Edge]] = ((), ())
    paths: tuple[Sequence[int], Sequence[int]] = ((), ())
    link: Sequence[int] = ()
    distance: tuple[int, int] | None = None

    @property
    def shared(self) -> tuple[int, int]:
        """The vertex that each half shares with the other."""
        x, z = self.operators.x, self.operators.z
        return int(np.flatnonzero(np.isin(x[0], z[0]))[0]), int(np.flatnonzero(np.isin(x[1], z[1]))[0])


class Half:
    """One half in a graph: its `vertices` and `edges`, the X that it measures, and the dual Z."""

    def __init__(self, graph: GaugingGraph, block: Block, design: UnitDesign, side: int) -> None:
        support, code = design.operators.x[side], design.operators.code
        self.vertices = [graph.add_vertex(code.label(q), int(block.data[q])) for q in support.tolist()]
        x, z = (
            dict(zip(block.data[qubits].tolist(), self.vertices, strict=True))
            for qubits in (support, design.operators.dual(support))
        )
        graph.ports = z | graph.ports | x  # a qubit that two operators share keeps the vertex of its X
        self.x, self.z = graph.add_factor(block, "X", x), graph.add_factor(block, "Z", z)
        graph.connect(self.vertices)
        for u, v in design.extra[side]:
            graph.add_edge(self.vertices[u], self.vertices[v])
        self.edges = graph.edges_among(self.vertices)


class Unit:
    """The unit of one module."""

    def __init__(self, graph: GaugingGraph, block: Block, design: UnitDesign) -> None:
        self._graph, self._design, self.first_logical = graph, design, block.first_logical or 0
        self.halves = left, right = [Half(graph, block, design, side) for side in (0, 1)]
        graph.join(*(half.vertices[at] for half, at in zip(self.halves, design.shared, strict=True)))
        self._bridge = [
            graph.add_edge(left.vertices[u], right.vertices[v]) for u, v in zip(*design.paths, strict=True)
        ]

    def merge(self, x1: int, z1: int, x2: int, z2: int) -> Merge:
        """The measurement of the product with these powers of the four operators."""
        left, right = self.halves
        chosen: list[tuple[int, Factor]] = [(x1, left.x), (z2, left.z), (x2, right.x), (z1, right.z)]
        on_left, on_right = bool(x1 or z2), bool(x2 or z1)
        edges = left.edges * on_left + right.edges * on_right + self._bridge * (on_left and on_right)
        first, second = self.first_logical, self.first_logical + self._design.operators.code.k // 2
        name = str(PauliString.positive(x1 << first | x2 << second, z1 << first | z2 << second))
        merge = self._graph.merge(name, [factor for power, factor in chosen if power], edges)
        kind = f"{'whole' if on_left and on_right else 'half'} unit ({'X or Z' if merge.is_css else 'mixed'})"
        return replace(merge, distance=self._design.distance, kind=kind)

    def finish(self) -> AncillaSystem:
        """The system with its 15 merges. Those of one half come first, beginning with the first X."""
        powers = [each[::-1] for each in product((0, 1), repeat=4) if any(each)]
        powers.sort(key=lambda p: (bool(p[0] or p[3]) and bool(p[1] or p[2]), sum(p)))
        return self._graph.finish([self.merge(*each) for each in powers])

    def link(self, other: "Unit") -> AncillaSystem:
        """The system that measures X of the first logical qubit in this module and in `other` together."""
        mine, theirs = self.halves[0], other.halves[0]
        edges = [self._graph.add_edge(mine.vertices[at], theirs.vertices[at]) for at in self._design.link]
        name = str(PauliString.of("X", 1 << self.first_logical | 1 << other.first_logical))
        merge = self._graph.merge(name, [mine.x, theirs.x], mine.edges + theirs.edges + edges)
        return self._graph.finish([replace(merge, distance=self._design.distance)])
