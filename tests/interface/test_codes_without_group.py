"""Every command on CSS codes that came as matrices."""

import networkx
import numpy as np
import pytest
import shapely

import bbforge
from bbforge.layouts.planar.layer_search import search_layers
from bbforge.layouts.planar.straight_drawing import straight_positions
from tests.css_codes import colour, random_product, steane, surface, tile
from tests.helpers import cli, quiet_compile, two_qubit_pairs

REPETITION = np.zeros((0, 3)), [[1, 1, 0], [0, 1, 1]]


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savez("steane.npz", hx=steane()[0], hz=steane()[1])
    return "steane.npz"


@pytest.mark.parametrize("matrices", [REPETITION, colour(5), *map(random_product, range(2))])
def test_stim_confirms_the_circuit_and_it_runs_on_the_tanner_graph(matrices):
    for basis in ("X", "Z", "XZ"):
        result = quiet_compile(matrices, basis=basis, rounds=3, verify=True)
        assert result.to_stim().num_observables == result.code.k * len(basis)
    code = result.code
    rows, columns = np.nonzero(np.vstack(matrices))
    circuit = quiet_compile(code, rounds=1).to_stim()
    assert two_qubit_pairs(circuit) == set(map(frozenset, zip(code.n + rows, columns, strict=True)))


def test_the_surface_code_gets_depth_four_and_keeps_its_distance():
    for basis in "XZ":
        result = quiet_compile(surface(5, 5), basis=basis, rounds=2, noise="paper:0.001")
        assert result.manifest["two_qubit_depth"] == 2 * 4
        assert len(result.to_stim().shortest_graphlike_error()) == 5


def test_the_distance_is_that_of_the_lighter_type():
    hx, hz = surface(5, 3)
    result = bbforge.distance((hx, hz))
    assert (result.lower, result.upper, result.basis) == (3, 3, "Z")
    assert [each["lower"] for each in result.to_dict()["by_type"].values()] == [5, 3]
    assert not (hx[:, result.witness].sum(axis=1) % 2).any()


@pytest.mark.parametrize(
    ("matrices", "count"), [(surface(4, 4), 1), (steane(), 2), (tile(12), 2), (random_product(3), 2)]
)
def test_the_layers_are_few_and_planar_and_hold_every_coupler(matrices, count):
    plan = bbforge.layout(matrices)
    assert len(plan.layers) == count
    assert all(networkx.is_planar(plan.to_networkx(layer.name)) for layer in plan.layers)
    assert plan.to_networkx().number_of_edges() == len(plan.device.couplers) == np.vstack(matrices).sum()
    assert len(np.unique(plan.device.coordinates, axis=0)) == plan.device.num_qubits


def test_without_a_search_there_are_half_as_many_layers_as_the_degree():
    gross = bbforge.load_code("gross")
    layers = search_layers(bbforge.load_code((gross.hx[::-1], gross.hz)), effort=0.01)
    assert len(layers) == 3 and all(
        networkx.is_planar(networkx.Graph(each.edges.tolist())) for each in layers
    )


def test_drawn_layers_have_no_crossing():
    for layer in bbforge.layout(colour(5)).layers:
        edges = np.unique(layer.edges, return_inverse=True)[1].reshape(-1, 2)
        positions = straight_positions(edges)
        assert shapely.MultiLineString(positions[edges].tolist()).is_simple
        assert len(np.unique(positions.round(3), axis=0)) == len(positions)


def test_the_commands_serve_it_and_its_manifest_is_a_spec(file, tmp_path):
    assert "[[7,1,<=3]]" in cli("info", file).stdout
    assert "Z operators  3, exact" in cli("distance", file).stdout
    assert cli("compile", file, "-o", "out", "--verify").exit_code == 0
    assert bbforge.load_code("out/manifest.json") == bbforge.load_code(file)
    assert cli("validate", "out/manifest.json", "out/device.json").exit_code == 0
    assert "the fewest possible" in cli("layout", file, "-o", "drawn").stdout
    assert (tmp_path / "drawn/layer_B.svg").exists()
    rates = bbforge.simulate(steane(), 0.003, rounds=3, max_errors=20, seed=0, workers=1)
    assert 0.01 < rates.points[0].per_shot < 0.2


def test_a_shuffled_device_is_found_and_a_missing_coupler_is_named(file):
    graph = networkx.relabel_nodes(bbforge.layout(file).to_networkx(), lambda q: 5 * q % 13)
    edges = list(graph.edges)
    assert quiet_compile(file, device=edges, verify=True).mapping != list(range(13))
    assert len(bbforge.validate(file, edges[1:]).missing) == 1
    assert quiet_compile(file, device=edges[1:], route=True, verify=True).manifest["routed"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("matrices", "device"), [(steane(), "grid:4x4"), (REPETITION, "grid:3x3"), (surface(3, 4), "heavy-hex:5")]
)
def test_it_is_routed_on_a_sparse_device(matrices, device):
    for basis in ("X", "XZ"):
        assert quiet_compile(matrices, device=device, route=True, basis=basis, rounds=3, verify=True).verified


@pytest.mark.parametrize(
    "arguments",
    [
        ["compile", "--program", "shift x"],
        ["compile", "--program", "dual"],
        ["compile", "--ancilla", "lpu"],
        ["compile", "--schedule", "best"],
        ["compile", "--split", "A1,B3"],
        ["compile", "--emit", "report"],
        ["layout", "--chip"],
        ["layout", "--flat"],
        ["schedule"],
    ],
)
def test_what_needs_a_group_is_refused_for_that_reason(file, tmp_path, arguments):
    result = cli(arguments[0], file, *arguments[1:], "-o", "out")
    assert result.exit_code == 2 and "needs the group of a BB code" in result.stderr
    assert not (tmp_path / "out").exists()
