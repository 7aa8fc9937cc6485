"""A gauging graph that the user gives: reading it, and its ancilla system."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.pauli import OTHER, PAULIS, PauliString
from bbforge.compiler.blocks import code_block
from bbforge.compiler.program.text import parse_product
from bbforge.compiler.surgery.constructions.gauging_graph import GaugingGraph
from bbforge.compiler.surgery.system import AncillaSystem
from bbforge.support import gf2
from bbforge.support.errors import InputError, quoted
from bbforge.support.limits import MAX_GAUGED_WEIGHT, at_most, whole_number
from bbforge.support.reading import read_json

_EXAMPLE = '{"X1": [[0, 3], [3, 7], [7, 0]]}'
_MOST_EDGES = 4 * MAX_GAUGED_WEIGHT
_PROOF_STEPS = 3_000_000

Vertex = int | str
"""A data qubit of the operator, or the name of a vertex that has none."""


class OwnGraph(NamedTuple):
    """The `edges` of a graph for the logical `product`. Its data qubits hold `operator`."""

    product: PauliString
    operator: PauliString
    edges: tuple[tuple[Vertex, Vertex], ...]

    @property
    def vertices(self) -> list[Vertex]:
        """The data qubits in order, and then the others."""
        return sorted({end for edge in self.edges for end in edge}, key=lambda v: (isinstance(v, str), v))


def load_graphs(code: AnyCode, source: object) -> tuple[OwnGraph, ...]:
    """From a dict or a JSON file that gives each operator a networkx graph or a list of edges."""
    if source is None:
        return ()
    table = read_json(source, "file of graphs") if isinstance(source, str | os.PathLike) else source
    if not isinstance(table, Mapping) or not table:
        raise InputError(f"The graphs are {quoted(table)}. Give edges for each operator, as in {_EXAMPLE}.")
    graphs = tuple(_graph(code, abs(parse_product(str(name), code.k)), each) for name, each in table.items())
    if len({graph.product for graph in graphs}) < len(graphs):
        raise InputError("An operator has two graphs. Remove one.")
    return graphs


def own_system(code: AnyCode, own: OwnGraph, distance: int, first: int) -> AncillaSystem:
    """The system with just these edges, and bounds on its merged code's distance, up to the code's own."""
    from bbforge.compiler.surgery.merged.code import MergedCodeSearch

    name, block = str(own.product), code_block(code)
    graph = GaugingGraph(name, first, "X" if own.operator.x else "Z")
    qubit_of: dict[Vertex, int] = {}
    for at, vertex in enumerate(own.vertices, 1):
        if isinstance(vertex, int):
            qubit_of[vertex] = graph.ports[vertex] = graph.add_vertex(code.label(vertex), vertex)
        else:
            qubit_of[vertex] = graph.add_vertex(str(at), -1)
    edges = [graph.add_edge(qubit_of[u], qubit_of[v]) for u, v in own.edges]
    factors = [
        graph.add_factor(block, pauli, {q: graph.ports[q] for q in gf2.support(part).tolist()}, grow=False)
        for pauli in PAULIS
        if (part := own.operator.part(pauli))
    ]
    merge = graph.merge(name, factors, edges)
    lower, error = MergedCodeSearch(merge, [block]).weakest(distance, _PROOF_STEPS, walk=not merge.is_css)
    return graph.finish([replace(merge, distance=(lower, error.weight if error else distance))])


def _graph(code: AnyCode, product: PauliString, source: Any) -> OwnGraph:
    import networkx

    rows = list(source.edges()) if isinstance(source, networkx.Graph) else source
    rows = rows.tolist() if hasattr(rows, "tolist") else rows
    if (
        not isinstance(rows, list | tuple)
        or not rows
        or any(not isinstance(r, list | tuple) or len(r) != 2 for r in rows)
    ):
        raise InputError(
            f"The graph of {product} is {quoted(source)}. Give pairs of data qubits, as in {_EXAMPLE}."
        )
    at_most(f"edges in the graph of {product}", len(rows), _MOST_EDGES, "Use a smaller graph.")

    def vertex(end: object) -> Vertex:
        if isinstance(end, str) and not end.strip().isdigit():
            return end
        return whole_number(f"A data qubit in the graph of {product}", end, 0, code.n - 1)

    edges = tuple((vertex(u), vertex(v)) for u, v in rows)
    if loop := next((edge for edge in edges if edge[0] == edge[1]), None):
        raise InputError(f"The graph of {product} joins {quoted(loop[0])} to itself. Remove that edge.")
    if not networkx.is_connected(networkx.Graph(edges)) or (
        isinstance(source, networkx.Graph) and list(networkx.isolates(source))
    ):
        raise InputError(
            f"The graph of {product} is not connected, so it would measure its parts. Add edges."
        )
    support = gf2.pack({end for edge in edges for end in edge if isinstance(end, int)})
    return OwnGraph(product, _operator_on(code, product, support), edges)


def _operator_on(code: AnyCode, product: PauliString, support: int) -> PauliString:
    """An all-X or all-Z product may lie on any qubits that hold it. A mixed one is the basis's."""
    usual = abs(code.logicals.operator(product))
    operator = usual if product.x and product.z else PauliString.of(product.pauli, support)
    commutes = not any(
        gf2.dot(operator.part(pauli), check)
        for pauli in PAULIS
        for check in gf2.pack_padded(code.supports(OTHER[pauli]))
    )
    if operator.qubits != support or not commutes or code.logicals.product(operator) != product:
        raise InputError(
            f"The data qubits in the graph of {product} do not hold that operator. It lies on "
            f"{quoted(gf2.support(usual.qubits).tolist(), 400)}, for example. Give a vertex for each."
        )
    return operator
