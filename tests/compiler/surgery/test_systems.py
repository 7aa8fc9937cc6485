"""The ancilla systems as graphs and as codes."""

import json

import networkx as nx
import numpy as np
import pytest
from ldpc import mod2
from shapely import MultiLineString

import bbforge
from bbforge import load_code
from bbforge.codes.distance.minimum_weight import minimum_weight_logical
from bbforge.compiler.options import AncillaOptions
from bbforge.compiler.surgery.plan import plan_ancillas
from bbforge.layouts.planar.nested_drawing import nested_drawing
from bbforge.layouts.planar.thickness import assign_layers
from tests.helpers import TWISTED, WEIGHT_8, cli, quiet_compile, random_code, slow_after

GROSS = load_code("gross")


def layer_graphs(result):
    device = result.device.to_dict()
    graphs = {name: nx.Graph(pairs) for name, pairs in device["layers"].items()}
    assert sum(len(graph.edges) for graph in graphs.values()) == len(nx.Graph(device["coupling_map"]).edges)
    assert all(map(nx.is_planar, graphs.values()))
    return graphs


def merged_code(code, system):
    """The merged code's two check matrices, from its Tanner graph alone. Uncovered loops count as checks."""
    (merge,) = system.merges
    data = [*range(code.n), *merge.data.tolist()]
    graph = nx.Graph(system.couplers.tolist())
    matrices = []
    for pauli in "XZ":
        graph.add_edges_from(edge for term in code.terms for edge in code.edges(pauli, term).tolist())
        rows = [
            graph[check]
            for check in (
                *code.block(pauli),
                *(merge.vertex_checks if pauli == merge.pauli else merge.cycle_checks),
            )
        ]
        rows += [loop.tolist() for loop in merge.unchecked_cycles if pauli != merge.pauli]
        matrices.append(np.array([[qubit in row for qubit in data] for row in rows], dtype=np.uint8))
    assert not (matrices[0] @ matrices[1].T % 2).any()
    assert len(data) - sum(map(mod2.rank, matrices)) == code.k - 1
    return matrices


def distance(hx, hz):
    return min(minimum_weight_logical(a, mod2.nullspace(b), workers=1).lower for a, b in ((hx, hz), (hz, hx)))


def test_the_papers_systems_on_the_gross_code():
    result = quiet_compile(GROSS, ancilla="layered", rounds=1)
    assert [system["qubits"] for system in result.manifest["ancilla"]["systems"]] == [690, 690]
    assert result.device.num_qubits == 1668
    graphs = layer_graphs(result)
    assert set(graphs) == {"A", "B"}
    x_system = range(288, 288 + 690)
    assert {len(part) for part in nx.connected_components(graphs["A"]) if part & set(x_system)} == {2}
    assert (
        quiet_compile(GROSS, ancilla="layered", ancilla_layers=1, probes="Z1").device.num_qubits == 288 + 30
    )


@pytest.mark.parametrize("code", slow_after(2, ["bb18", "bb72", "bb90", "gross", TWISTED]), ids=str)
def test_the_patch_joins_the_layered_system_in_two_layers(code):
    result = quiet_compile(code, program="store 1", ancilla="layered", ancilla_layers=3, rounds=1)
    assert len(layer_graphs(result)) == 2


def test_the_nested_drawing_has_no_crossing():
    layout = quiet_compile("bb72", ancilla="layered", ancilla_layers=5).compilation.layout
    for layer in layout.layers:
        positions, lines = nested_drawing(layer, layout.extension)
        assert len(np.unique(positions, axis=0)) == len(positions)
        assert len(lines) >= len(layout.couplers()[layer.name])
        assert MultiLineString(lines.tolist()).is_simple


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "qubits"), [("compact", 41), ("gauged", 47)])
def test_gauging_the_gross_code(kind, qubits):
    (system,) = plan_ancillas(GROSS, (), AncillaOptions(kind, probes="X1")).systems
    assert len(system.ancillas) <= qubits
    assert distance(*merged_code(GROSS, system)) == 12
    assert system.distance == (12, 12)
    assert len(layer_graphs(quiet_compile(GROSS, ancilla=kind, probes="X1,Z1", rounds=1))) == 2


@pytest.mark.parametrize("code", slow_after(5, [WEIGHT_8, *map(random_code, range(12))]), ids=repr)
def test_gauging_keeps_the_distance_of_any_code(code):
    d = distance(code.hx.toarray(), code.hz.toarray())
    probes = f"X{code.k},Z1*Z2"
    for system in plan_ancillas(code, (), AncillaOptions(probes=probes)).systems:
        assert distance(*merged_code(code, system)) >= d == system.distance[0]
    assert layer_graphs(quiet_compile(code, probes=probes, rounds=1))


def test_enough_layers_keep_the_distance():
    for code, layers, expected in ((load_code("bb72"), None, 6), (GROSS, 1, 8)):
        system, _ = plan_ancillas(code, (), AncillaOptions("layered", ancilla_layers=layers)).systems
        assert distance(*merged_code(code, system)) == expected


def test_couplers_that_fit_no_layer_get_a_new_one():
    complete = np.array(nx.complete_graph(9).edges)  # its thickness is 3
    layer_of = assign_layers(9, [complete[:0]] * 2, complete, np.full(36, -1), effort=0.002)
    assert set(layer_of) == {0, 1, 2}
    assert all(nx.is_planar(nx.Graph(complete[layer_of == layer].tolist())) for layer in range(3))


@pytest.mark.slow
@pytest.mark.headline
def test_every_listed_route_brings_its_operator_to_the_probe():
    found = json.loads(cli("ancilla", "bb72", "--ancilla", "layered", "--json").stdout)
    reach = {row["operator"]: row for row in found["reach"]}
    assert {f"{pauli}{slot}" for pauli in "XZ" for slot in range(1, 13)} <= set(reach)
    assert reach["X1"]["steps"] == []
    names = [f"{pauli}{slot}" for pauli in "XZ" for slot in range(1, 13)]
    steps = {step for row in reach.values() for step in row["steps"]}
    actions = bbforge.compile("bb72", program=";".join(sorted(steps))).logical_actions
    for operator, row in reach.items():
        vector = np.isin(names, operator.split("*")).astype(int)
        for step in row["steps"]:
            vector = vector @ actions[step] % 2
        assert [names[index] for index in vector.nonzero()[0]] == [row["system"]]
    assert "X1*X2" in cli("ancilla", "bb18", "--probes", "X1*X2").stdout
    assert len(bbforge.ancilla_systems("gross", ancilla="layered", ancilla_layers=1)["reach"]) == 4 * 36
