"""The graph of the gauging construction (Williamson and Yoder, arXiv:2410.02213), on numbered qubits.

Each qubit of the operator has a vertex, and every check that anticommutes with some of them joins them in
pairs. There is a data qubit on each edge, a vertex check on each vertex, and a cycle check on each cycle that
the code's own checks do not imply.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np

from bbforge.codes.pauli import OTHER, PAULIS, Pauli, PauliString
from bbforge.compiler.blocks import Block
from bbforge.compiler.surgery.constructions.cycle_basis import short_cycles
from bbforge.compiler.surgery.system import Ancilla, AncillaSystem, Merge
from bbforge.support import gf2
from bbforge.support.arrays import Ints


@dataclass(frozen=True, eq=False)
class Factor:
    """A pure X or Z operator of one block, and the (check, edge) pairs that deform the checks on it."""

    block: Block
    operator: PauliString
    deforming_gates: frozenset[tuple[int, int]]


class GaugingGraph:
    """A graph under construction, whose vertices, edges and cycles go by their qubits, counted from `first`.

    `ports` gives the vertex of each of the code's qubits that has one. The vertex checks are of type `pauli`.
    """

    def __init__(self, name: str, first: int, pauli: Pauli = "X") -> None:
        self.ports: dict[int, int] = {}
        self.ends: dict[int, tuple[int, int]] = {}
        self.cycles: dict[int, frozenset[int]] = {}
        self._joined: dict[int, int] = {}  # the first qubit of a Bell pair, for the second
        self._pauli, self._first, self._name = pauli, first, name
        self._ancillas: list[Ancilla] = []
        self._columns: list[int] = []

    def begin(self, name: str, first: int) -> None:
        """Start the next system. It may use the vertices and edges of earlier ones."""
        self._name, self._first, self._ancillas, self._columns = name, first, [], []

    def finish(self, merges: Iterable[Merge]) -> AncillaSystem:
        """The system, with its vertices, edges and cycles in three columns."""
        counts, seen = Counter(self._columns), Counter[int]()
        positions = []
        for column in self._columns:
            positions.append((4 * column, (seen[column] + 0.5) * counts[1] / counts[column]))
            seen[column] += 1
        ancillas = tuple(self._ancillas)
        return AncillaSystem(self._name, self._first, ancillas, np.round(positions, 2), tuple(merges))

    def add_vertex(self, label: str, origin: int) -> int:
        return self._add(0, Ancilla(self._pauli, f"{self._name} vertex {label}", origin, 1))

    def add_edge(self, u: int, v: int, origin: int = -1) -> int:
        edge = self._add(1, Ancilla("data", f"{self._name} edge {self._columns.count(1) + 1}", origin, 1))
        self.ends[edge] = (min(u, v), max(u, v))
        return edge

    def join(self, vertex: int, partner: int) -> None:
        """Make one vertex of two, whose qubits share a Bell pair."""
        self._joined[partner] = vertex

    def add_factor(
        self, block: Block, pauli: Pauli, vertex_of: Mapping[int, int], *, grow: bool = True
    ) -> Factor:
        """`pauli` on the qubits that `vertex_of` lists, with an edge for each pair that a check joins.

        Unless the graph may `grow`, such a pair takes a shortest path instead.
        """
        pairs = block.edges(OTHER[pauli])
        pairs = pairs[np.isin(pairs[:, 1], list(vertex_of))]  # each check comes an even number of times
        edge_at = {ends: edge for edge, ends in reversed(self.ends.items())}
        gates: set[tuple[int, int]] = set()
        for check, first, _, second in pairs.reshape(-1, 4).tolist():
            u, v = sorted((vertex_of[first], vertex_of[second]))
            if grow and (u, v) not in edge_at:
                edge_at[u, v] = self.add_edge(u, v, check)
            path = [u, v] if (u, v) in edge_at else _shortest_path(list(edge_at), u, v)
            gates ^= {(check, edge_at[min(ends), max(ends)]) for ends in pairwise(path)}
        return Factor(block, PauliString.of(pauli, gf2.pack(vertex_of)), frozenset(gates))

    def connect(self, vertices: Sequence[int]) -> None:
        """Add edges until a path joins any two of these vertices."""
        while True:
            reached = {vertices[0]}
            while more := {v for ends in self.ends.values() if reached & set(ends) for v in ends} - reached:
                reached |= more
            apart = next((at for at, vertex in enumerate(vertices) if vertex not in reached), None)
            if apart is None:
                return
            self.add_edge(vertices[apart - 1], vertices[apart])

    def edges_among(self, vertices: Iterable[int]) -> list[int]:
        among = set(vertices)
        return [edge for edge, ends in self.ends.items() if among.issuperset(ends)]

    def merge(self, name: str, factors: Sequence[Factor], edges: Sequence[int]) -> Merge:
        """The measurement of the factors' product on these edges. It adds the cycle checks that it lacks."""
        operator = abs(reduce(PauliString.__mul__, (factor.operator for factor in factors)))
        deforming = sorted(
            gate
            for gate, count in Counter(g for f in factors for g in f.deforming_gates).items()
            if count % 2
        )
        cycles, loops = self._cycles_on(edges, factors, deforming)
        incidence = [(vertex, edge) for edge in edges for vertex in self.ends[edge]]
        gates = [(self.ports[qubit], qubit) for qubit in gf2.support(operator.qubits).tolist()] + incidence
        used = {vertex for vertex, _ in gates}
        around = [(cycle, edge) for cycle in cycles for edge in sorted(self.cycles[cycle])]
        return Merge(
            name,
            operator,
            "X" if operator.x else "Z",
            np.array(sorted(edges), dtype=np.int64),
            np.array(cycles, dtype=np.int64),
            _pairs(gates),
            _pairs(deforming + around),
            _pairs([(u, v) for v, u in self._joined.items() if {u, v} <= used]),
            outer=_pairs(incidence),
            unchecked_cycles=tuple(np.sort(np.array(edges)[gf2.support(loop)]) for loop in loops),
        )

    def _cycles_on(
        self, edges: Sequence[int], factors: Sequence[Factor], deforming: Sequence[tuple[int, int]]
    ) -> tuple[list[int], list[int]]:
        """The cycle checks, and the cycles that only the code's own checks imply, as vectors over `edges`."""
        bit = {edge: 1 << at for at, edge in enumerate(edges)}
        edges_of = Counter[int]()
        for check, edge in deforming:
            edges_of[check] ^= bit[edge]
        # Checks whose product is the identity on the code's data leave a cycle of edges.
        implied = [
            reduce(int.__xor__, (edges_of[check] for check in block.check_qubits[pauli][members].tolist()))
            for block in dict.fromkeys(factor.block for factor in factors)
            for pauli in PAULIS
            for members in block.redundant[pauli]
        ]
        known = [cycle for cycle, around in self.cycles.items() if around <= bit.keys()]
        implied += [sum(bit[edge] for edge in self.cycles[cycle]) for cycle in known]
        number: dict[int, int] = {}
        boundaries = [
            sum(1 << number.setdefault(self._joined.get(end, end), len(number)) for end in self.ends[edge])
            for edge in edges
        ]
        if len(gf2.Span(implied)) < len(edges) - len(number) + 1:
            for around in short_cycles(boundaries, implied):
                label = f"{self._name} cycle {self._columns.count(2) + 1}"
                known.append(self._add(2, Ancilla(OTHER[self._pauli], label)))
                self.cycles[known[-1]] = frozenset(edges[at] for at in gf2.support(around).tolist())
        checked = [sum(bit[edge] for edge in self.cycles[cycle]) for cycle in known]
        return known, short_cycles(boundaries, checked)

    def _add(self, column: int, ancilla: Ancilla) -> int:
        self._ancillas.append(ancilla)
        self._columns.append(column)
        return self._first + len(self._ancillas) - 1


def _shortest_path(edges: Sequence[tuple[int, int]], u: int, v: int) -> list[int]:
    import networkx

    return list(networkx.shortest_path(networkx.Graph(edges), u, v))


def _pairs(pairs: Sequence[tuple[int, int]]) -> Ints:
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)
