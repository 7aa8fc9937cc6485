"""Any mix of dead parts, judged by stim, Qiskit and ranks that are worked out here."""

import re
from itertools import combinations
from random import Random

import numpy as np
import pytest
from ldpc import mod2
from qiskit import qasm2

import bbforge
from bbforge import DoesNotFit, validate
from bbforge.codes.matrix_code import MatrixCode
from bbforge.codes.spec import load_code
from tests.backends.samples import tanner_edges
from tests.helpers import TORIC, cli, parities, quiet_compile, random_code, run_on_aer, two_qubit_pairs

pytestmark = [
    pytest.mark.filterwarnings("ignore::bbforge.BBForgeWarning"),
    pytest.mark.usefixtures("parities_only"),
]


def chip(code, qubits=(), couplers=(), **more):
    return {"coupling_map": tanner_edges(code), "dead_qubits": [*qubits], "dead_couplers": [*couplers]} | more


def damaged_nearby(code, seed):
    """A relabelled chip whose dead parts tend to touch, with its labels, dead qubits and dead couplers."""
    rng, edges = Random(seed), tanner_edges(code)
    near = {rng.randrange(2 * code.n)}
    for _ in range(2):
        near |= {qubit for edge in edges if near & {*edge} for qubit in edge}
    label = rng.sample(range(2 * code.n), 2 * code.n)
    most = 1 + code.n // 24
    qubits = [label[qubit] for qubit in rng.sample(sorted(near), rng.randint(1, most + 1))]
    couplers = rng.sample([(label[u], label[v]) for u, v in edges if near & {u, v}], rng.randint(0, most))
    device = {"coupling_map": [(label[u], label[v]) for u, v in edges], "reset": seed % 4 > 0}
    return device | {"dead_qubits": qubits, "dead_couplers": couplers}, label


def check_random_damage(seed):
    code = load_code(["bb72", "bb18", "bb90"][seed % 9] if seed % 9 < 3 else random_code(seed))
    device, label = damaged_nearby(code, seed)
    options = {"device": device, "adapt": True, "mapping": label if seed % 2 else None}
    verdict = validate(code, **options)
    if verdict.verdict != "fits":
        assert re.search("no logical qubit is left|a quarter|less than half|comes near", verdict.explain())
        return False
    basis = ["Z", "X", "XZ"][seed // 2 % 3]
    result = quiet_compile(code, rounds=1 + seed % 11, basis=basis, verify=True, **options)
    circuit, manifest = result.to_stim(), result.manifest
    touched = {t.value for op in circuit.flattened() if op.name != "QUBIT_COORDS" for t in op.targets_copy()}
    assert not touched & {*device["dead_qubits"]}
    assert not two_qubit_pairs(circuit) & set(map(frozenset, device["dead_couplers"]))
    assert manifest["adaptation"] == verdict.adaptation
    assert circuit.num_observables == len(basis) * manifest["adaptation"]["k"]
    intact = quiet_compile(code, rounds=1 + seed % 11, basis=basis).manifest
    assert manifest["two_qubit_depth"] <= intact["two_qubit_depth"]
    if basis != "XZ" and code.n <= 36:
        loaded = qasm2.loads(result.to_qasm(2), custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
        assert not parities(run_on_aer(loaded, 2), manifest["detectors"] + manifest["observables"]).any()
    return True


def test_random_damage():
    assert sum(map(check_random_damage, range(8))) >= 6


@pytest.mark.slow
def test_more_random_damage():
    assert sum(map(check_random_damage, range(8, 100))) >= 70


def fewest_data_errors(block):
    """By trying all: the fewest errors that flip a logical operator, and no stabilizer."""
    code, found = block.code, []
    hx, hz = code.hx.toarray(), code.hz.toarray()
    for pauli, own, other in (("X", hx, hz), ("Z", hz, hx)):
        fixed = mod2.nullspace(other @ own.T % 2).toarray() @ own % 2
        logicals = np.array([np.isin(np.arange(code.n), row) for row in code.logicals.supports(pauli)])
        errors = (list(each) for weight in range(1, 5) for each in combinations(range(code.n), weight))
        unseen = (error for error in errors if not (fixed[:, error].sum(axis=1) % 2).any())
        found.append(next(len(error) for error in unseen if (logicals[:, error].sum(axis=1) % 2).any()))
    return min(found)


@pytest.mark.parametrize(("qubits", "couplers"), [([0], []), ([1, 20], []), ([18, 19, 20], [5])])
def test_the_distances_are_those_that_are_printed(qubits, couplers):
    device = chip("bb18", qubits, [tanner_edges("bb18")[at] for at in couplers])
    options = {"device": device, "adapt": True, "mapping": range(36), "rounds": 2}
    result = quiet_compile("bb18", basis="XZ", **options)
    said = result.manifest["adaptation"]["code_distance"]
    assert said["lower"] == said["upper"] == fewest_data_errors(result.compilation.modules[0])
    assert f"code distance {said['upper']}." in result.notes[0]
    found = bbforge.distance("bb18", circuit=True, basis="Z", **options)
    noisy = quiet_compile("bb18", basis="Z", noise="paper:0.001", **options).to_stim()
    by_stim = noisy.search_for_undetectable_logical_errors(
        dont_explore_detection_event_sets_with_size_above=6,
        dont_explore_edges_with_degree_above=9,
        dont_explore_edges_increasing_symptom_degree=False,
    )
    assert found.exact and found.upper == len(by_stim)


@pytest.mark.parametrize("lost", [0, 80])
def test_the_products_of_gauge_checks_are_read_in_every_cycle(lost):
    options = {"device": chip("gross", [lost]), "adapt": True, "mapping": range(288), "verify": True}
    short, long = (quiet_compile("gross", rounds=rounds, **options).manifest for rounds in (3, 13))
    assert long["num_detectors"] - short["num_detectors"] == 10 * (144 - 2)
    assert (len(long["adaptation"]["gauge_checks"]), long["adaptation"]["k"]) == (6, 12)
    assert long["adaptation"]["code_distance"] == {"lower": 11, "upper": 11}


def test_logical_operators_keep_their_numbers():
    code, lost = load_code("bb72"), [3, 17, 40]
    result = quiet_compile(code, device=chip(code, lost), adapt=True, mapping=range(144))
    block = result.compilation.modules[0]
    for pauli, checks in (("X", code.hx.toarray()), ("Z", code.hz.toarray())):
        for old, new in zip(code.logicals.supports(pauli), block.logicals[pauli], strict=True):
            difference = np.isin(np.arange(72), np.setxor1d(old, new))
            assert not {*new} & {*lost} and mod2.rank(np.vstack([checks, difference])) == mod2.rank(checks)


def test_losing_a_whole_logical_operator_costs_logical_qubits():
    code = load_code("bb72")
    lost = list(bbforge.distance(code).witness)
    result = quiet_compile(code, device=chip(code, lost), adapt=True, mapping=range(144), verify=True)
    k = result.manifest["adaptation"]["k"]
    assert result.to_stim().num_observables == k < 12
    assert f"keeps {k} of the 12 logical qubits" in result.notes[0]


def test_a_fall_in_rank_keeps_all_logical_qubits():
    options = {"device": chip("bb72", range(72, 79)), "adapt": True, "mapping": range(144)}
    adaptation = quiet_compile("bb72", verify=True, basis="XZ", **options).manifest["adaptation"]
    assert adaptation["k"] == 12 and 2 <= adaptation["code_distance"]["upper"] <= 6


def test_a_data_qubit_goes_where_its_couplers_would_cost_more_checks():
    couplers = [edge for edge in tanner_edges("gross") if 7 in edge][:5]
    adaptation = validate("gross", chip("gross", [], couplers), adapt=True, mapping=range(288)).adaptation
    assert (adaptation["lost_data"], adaptation["omitted_checks"]) == ([7], [])


def test_a_chip_past_saving_is_refused_with_the_reason():
    with pytest.raises(DoesNotFit, match=r"no logical qubit is left without L\(1\) on the dead qubit 0"):
        quiet_compile(TORIC, device=chip(TORIC, [0, 1, 2, 9, 10, 11]), adapt=True, mapping=range(36))
    with pytest.raises(DoesNotFit, match="less than half"):
        quiet_compile("bb72", device=chip("bb72", range(72, 112)), adapt=True, mapping=range(144))


@pytest.mark.parametrize(("error", "omitted"), [(0.006, 0), (0.4, 1)])
def test_a_very_noisy_coupler_is_left_out(error, omitted):
    edges = tanner_edges("bb72")
    device = {"coupling_map": edges, "errors": [error] + [0.002] * (len(edges) - 1)}
    result = quiet_compile("bb72", device=device, adapt=True, verify=True)
    assert result.mapping.count(None) == omitted
    assert (frozenset(edges[0]) in two_qubit_pairs(result.to_stim())) == (not omitted)
    assert ("very noisy coupler" in validate("bb72", device).explain()) == bool(omitted)
    assert None not in quiet_compile("bb72", device=device).mapping


def test_routing_points_to_adapting(tmp_path):
    (path := tmp_path / "chip.csv").write_text("\n".join(f"{u},{v}" for u, v in tanner_edges("bb18")[1:]))
    result = cli("compile", "bb18", "--device", path, "--route", "--rounds", 1, "-o", tmp_path / "out")
    assert result.exit_code == 0 and "--adapt" in result.stderr


@pytest.mark.slow
def test_a_code_without_a_group_is_adapted():
    rows = [[0, 1, 3, 4], [4, 5, 7, 8], [1, 2], [6, 7]], [[1, 2, 4, 5], [3, 4, 6, 7], [0, 3], [5, 8]]
    code = MatrixCode(9, *rows)
    result = quiet_compile(code, device=chip(code, [4]), adapt=True, mapping=range(17), verify=True)
    assert result.manifest["adaptation"]["code_distance"] == {"lower": 2, "upper": 2}


def test_repairs_are_ranked_in_the_users_labels():
    device = chip("bb108", [5, 150], tanner_edges("bb108")[:1])
    named = {key: np.char.add("Q", np.array(value).astype(str)).tolist() for key, value in device.items()}
    repairs = validate("bb108", named).to_dict()["repairs"]
    assert (repairs[0]["part"], repairs[0]["qubits"]) == ("qubit", ["Q5"])
    others = {frozenset(["Q150"]), frozenset(named["dead_couplers"][0])}
    assert {frozenset(repair["qubits"]) for repair in repairs[1:]} == others
    assert repairs[0]["gain"] > repairs[1]["gain"] >= repairs[2]["gain"] > 1


def test_the_damage_is_drawn(tmp_path):
    edge = tanner_edges("bb18")[0]
    result = validate("bb18", chip("bb18", [7], [edge]), adapt=True, mapping=range(36))
    labels = {text.get_text() for text in result.figures()["damage"].axes[0].texts}
    assert labels >= set(map(str, [7, *edge]))
    assert {"damage.png", "report.html"} <= {path.name for path in result.write(tmp_path)}
    assert "on the dead qubit 7" in (tmp_path / "report.html").read_text()
