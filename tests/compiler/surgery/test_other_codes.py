"""Logical measurement for codes without a group, subsystem codes, and the user's own graphs."""

import json
from itertools import pairwise
from random import Random

import networkx
import numpy as np
import pytest
import stim
from ldpc import mod2

import bbforge
from bbforge import InputError
from tests.compiler.surgery.outcomes import assert_same_parities, outcome_bits
from tests.css_codes import bacon_shor, steane, tile
from tests.damaged_chips import assert_runs_its_program, measurements, random_gates, random_product
from tests.helpers import cli, quiet_compile, random_code, slow_after

pytestmark = [
    pytest.mark.usefixtures("parities_only"),
    pytest.mark.filterwarnings("ignore::bbforge.BBForgeWarning"),
]
FOUR = ([[1, 1, 1, 1]], [[1, 1, 1, 1]])
REPETITION = {"checks": {"X": [], "Z": [[0, 1], [1, 2]]}}


def shuffled(seed):
    """A random BB code whose columns no longer show its group."""
    code = random_code(seed)
    order = np.random.default_rng(seed).permutation(code.n)
    return code.hx[:, order], code.hz[:, order]


def run(code, *steps, basis="Z", **options):
    result = quiet_compile(
        code, program="; ".join([f"prepare {basis}", *steps, "measure Z"]), rounds=2, **options
    )
    assert_runs_its_program(result)
    return result


@pytest.mark.parametrize("seed", slow_after(3, range(24)))
def test_any_product_of_any_code(seed):
    rng = Random(seed)
    code = bbforge.load_code(
        [FOUR, steane(), bacon_shor(3), REPETITION, tile(8)][seed] if seed < 5 else shuffled(seed)
    )
    products = [random_product(rng, range(min(code.k, 4))) for _ in range(2)]
    run(code, *measurements(products), basis=rng.choice("XZ"))


@pytest.mark.parametrize("ancilla", slow_after(1, ["gauged", "compact", "layered"]))
def test_store_and_load(ancilla):
    run(steane(), "prepare-patch X", "store 1", "cycles 1", "load 1", "measure-patch X", ancilla=ancilla)


def test_a_logical_circuit_and_its_planar_layout():
    bell = stim.Circuit("H 0\nCX 0 1\nS 1\nM 0 1")
    result = quiet_compile(FOUR, logical=bell)
    assert_same_parities(outcome_bits(result), bell)
    plan = bbforge.layout(FOUR, logical=bell)
    assert bbforge.validate(FOUR, plan.device, logical=bell).verdict == "fits"
    assert len(plan.to_networkx()) == result.device.num_qubits > 6
    assert all(networkx.is_planar(plan.to_networkx(layer)) for layer in plan.device.layers)


def test_a_subsystem_code_is_read_and_has_its_dressed_distance(tmp_path):
    (path := tmp_path / "code.json").write_text(json.dumps(bacon_shor(3)))
    code = bbforge.load_code(path)
    assert (code.n, code.k, bbforge.distance(code).upper) == (9, 1, 3) and bbforge.load_code(
        code.spec
    ) == code
    assert bbforge.distance(code, circuit=True).upper == 3
    assert bbforge.load_code(*bbforge.write_matrices(code, tmp_path / "again.json")) == code
    assert all(cli(command, path).exit_code == 0 for command in ("info", "distance"))
    assert bbforge.load_code(bbforge.merged_code(code, "X1")).k == 0
    # On two rows of three, the types differ.
    thin = {"gauge": {"X": [[0, 1], [1, 2], [3, 4], [4, 5]], "Z": [[0, 3], [1, 4], [2, 5]]}}
    assert {p: each.upper for p, each in bbforge.distance(thin).by_type.items()} == {"X": 2, "Z": 3}


def test_checks_beside_gauge_checks_must_commute_with_all():
    stabilizers = {"checks": {"X": [[0, 1, 2, 3]], "Z": []}}
    assert bbforge.load_code(bacon_shor(2) | stabilizers).k == 1
    with pytest.raises(InputError, match=r"Move it to gauge\.X"):
        bbforge.load_code(bacon_shor(2) | {"checks": {"X": [[0]], "Z": []}})
    with pytest.raises(InputError, match='under "gauge"'):
        bbforge.load_code({"checks": bacon_shor(2)["gauge"]})


@pytest.mark.parametrize("seed", slow_after(2, range(20)))
def test_modules_shift_and_turn_together_or_alone(seed):
    rng = Random(seed)
    run("bb18", *random_gates(rng, 2), "measure-logical X1*X5", modules=2, basis=rng.choice("XZ"))


def test_modules_take_no_longer_than_one():
    program = "cycles 2; shift x; cycles 2; dual; cycles 1"
    one, two = (quiet_compile("bb18", program=program, basis="Z", modules=count) for count in (1, 2))
    assert one.manifest["depth"] == two.manifest["depth"]
    with pytest.raises(InputError, match="no module 3"):
        quiet_compile("bb18", program="dual module 3", modules=2)


@pytest.mark.parametrize("slot", slow_after(2, [1, 4, 2, 3, 6]))
def test_a_unit_stores_and_loads(slot):
    steps = [
        "prepare-patch X",
        f"store {slot}",
        f"measure-logical X{slot}",
        f"load {slot}",
        "measure-patch X",
    ]
    run("bb18", *steps, ancilla="lpu", modules=1 + slot // 5)


def ring(code="bb18"):
    support = bbforge.load_code(code).logicals.x[0].tolist()
    return list(pairwise([*support, support[0]]))


def test_a_users_graph_is_built_as_it_is(tmp_path):
    edges = [*ring(), *((qubit, "hub") for qubit, _ in ring())]
    result = run("bb18", *measurements(["X1", "X2"]), graphs={"X1": networkx.Graph(edges)})
    (merge,) = result.compilation.ancillas.merges
    assert (len(merge.data), len(merge.vertex_checks)) == (len(edges), len(ring()) + 1)
    (path := tmp_path / "graphs.json").write_text(json.dumps({"X1": edges}))
    assert (
        json.loads(cli("ancilla", "bb18", "--graphs", path, "--json").stdout)["added_qubits"]
        == result.device.num_qubits - 36
    )


def test_a_poor_graph_gets_a_note():
    with pytest.warns(bbforge.BBForgeWarning, match="With your graph, .* distance at most"):
        merged = bbforge.merged_code("bb72", "X1", graph=ring("bb72")[1:])
    assert bbforge.distance(merged).upper < 6


@pytest.mark.parametrize(
    ("graphs", "message"),
    [
        ({"X1": ring()[::2]}, "not connected"),
        ({"X1": ring()[2:]}, "do not hold that operator"),
        ({"X2": ring()}, "do not hold that operator"),
        ({"X1": [[0, 18]]}, "data qubit"),
        ({"X1": [[0, 0]]}, "to itself"),
        ({"X1": [0, 1]}, "Give pairs"),
        ({"X1": ring(), "-X1": ring()}, "two graphs"),
        (ring(), "Give edges for each operator"),
    ],
)
def test_a_bad_graph_is_refused(graphs, message):
    with pytest.raises(InputError, match=message):
        bbforge.ancilla_systems("bb18", graphs=graphs)


@pytest.mark.parametrize(
    ("operator", "ancilla"), [("Z1", None), ("Y1", None), ("X1", "layered"), ("X1*Y3", "lpu")]
)
def test_a_merged_code_commutes_and_has_the_operator_as_a_check(operator, ancilla):
    code, merged = bbforge.load_code("bb18"), bbforge.merged_code("bb18", operator, ancilla=ancilla)
    x, z = merged.x.toarray().astype(int), merged.z.toarray().astype(int)
    assert not ((x @ z.T + z @ x.T) % 2).any()
    assert x.shape[1] - mod2.rank(np.hstack([x, z]).astype(np.uint8)) == code.k - 1
    product = [part[merged.vertex_checks].sum(axis=0) % 2 for part in (x, z)]
    assert not np.any([part[code.n :] for part in product])
    assert not (code.hz @ product[0][: code.n] % 2).any() and not (code.hx @ product[1][: code.n] % 2).any()
    if "Y" in operator:
        with pytest.raises(InputError, match="no CSS code"):
            bbforge.load_code(merged)
