from itertools import combinations
from random import Random

import networkx as nx
import numpy as np
import pytest
import rustworkx

import bbforge
from bbforge import Code, InputError, validate, validate_catalogue
from bbforge.backends.device.readers.load import load_device
from bbforge.backends.embedding.verdict import embed
from tests.backends.samples import calibrated, damaged, shuffled, tanner_edges
from tests.helpers import DISCONNECTED, TORIC, TWISTED, WEIGHT_8, random_code


def embeds(mapping, code, edges):
    couplers = set(map(frozenset, edges))
    needed = [frozenset((mapping[u], mapping[v])) for u, v in tanner_edges(code)]
    return len(set(mapping)) == len(mapping) and couplers.issuperset(needed)


@pytest.mark.parametrize(
    "code", ["bb18", "gross", "bb784", TWISTED, DISCONNECTED, WEIGHT_8, *map(random_code, range(12))], ids=str
)
def test_random_relabellings_fit(code):
    for seed, spare in enumerate([(0, 0), (5, 20)]):
        edges = [(f"Q{u}", f"Q{v}") for part in shuffled(code, seed, *spare) for u, v in part]
        result = validate(code, edges)
        assert (result.verdict, result.reasons, result.missing) == ("fits", (), [])
        assert embeds(result.mapping, code, edges)


@pytest.mark.parametrize("kind", ["missing", "miswired", "crossed"])
@pytest.mark.parametrize(
    ("code", "count"), [("gross", 2), ("gross", 10), ("bb90", 5), (DISCONNECTED, 2)], ids=str
)
def test_random_damage_is_found(code, count, kind):
    own, spare = shuffled(code, count, *((0, 0) if count == 10 else (3, 6)))
    edges, lost = damaged(own, count, kind, count)
    result = validate(code, edges + spare)
    assert (result.verdict, result.mapping) == ("does-not-fit", None)
    assert set(map(frozenset, result.missing)) == lost
    assert embeds(result.nearest_mapping, code, edges + result.missing)
    assert [
        tuple(result.nearest_mapping[q] for q in pair) for pair in result.missing_in_code
    ] == result.missing
    assert all(f"{u}-{v}" in result.explain() for u, v in result.missing)


@pytest.mark.parametrize("seed", range(24))
def test_verdicts_agree_with_vf2(seed):
    """Hosts of random density around the threshold, half of them with most of the code planted."""
    rng = Random(seed)
    code = [Code(2, 2, "1+x", "1+y"), Code(3, 1, "1+x", "1+x^2"), Code(2, 2, "1+x", "x+y")][seed % 3]
    own = tanner_edges(code)
    size = 2 * code.n + rng.randint(0, 2)
    edges = rng.sample(list(combinations(range(size), 2)), rng.randint(8, 40))
    edges += shuffled(code, seed)[0][rng.randint(0, 3) :]
    graphs = [rustworkx.networkx_converter(nx.Graph(pairs)) for pairs in (edges, own)]
    fits = rustworkx.is_subgraph_isomorphic(*graphs, induced=False)
    fit = embed(code, bbforge.layout(code).device, load_device(edges), diagnose=False)
    assert fit.verdict == ("fits" if fits else "does-not-fit")


def test_another_code_of_the_same_size_is_refused_by_a_complete_search():
    code, other = Code(6, 6, "1+x", "1+y"), Code(12, 3, "1+x", "1+y")
    fit = embed(code, bbforge.layout(code).device, load_device(shuffled(other, 0)[0]), diagnose=False)
    assert fit.verdict == "does-not-fit" and "every placement" in fit.reasons[0]


def test_a_search_that_runs_out_of_time_is_undecided():
    result = validate("gross", shuffled("gross", 0)[0], time_limit=0)
    assert (result.verdict, result.mapping) == ("undecided", None)
    assert validate("gross", "grid:20x20", time_limit=0).verdict == "does-not-fit"
    with pytest.raises(InputError, match="number of seconds"):
        validate("gross", "grid:20x20", time_limit=-1)


@pytest.mark.slow
@pytest.mark.headline
def test_a_code_with_ancilla_systems_is_embedded_and_diagnosed():
    options = {"ancilla": "layered", "ancilla_layers": 3}
    needed = bbforge.compile("bb72", rounds=1, **options).device
    labels = Random(0).sample(range(needed.num_qubits), needed.num_qubits)
    edges = [(labels[u], labels[v]) for u, v in needed.couplers.tolist()]
    for device in (edges, [*edges, (0, 900), (3, 77), (5, 9)]):
        mapping = np.array(validate("bb72", device, **options).mapping)
        assert set(map(frozenset, mapping[needed.couplers].tolist())) <= set(map(frozenset, device))
    device, lost = damaged(edges, 3, "miswired", 0)
    assert set(map(frozenset, validate("bb72", device, **options).missing)) == lost
    assert "checks and ancillas" in validate("bb72", tanner_edges("bb72"), **options).reasons[0]


def with_twin(code, qubit):
    """The code's own edges, and a spare qubit with the neighbours of `qubit`."""
    edges = tanner_edges(code)
    twin = 1 + max(map(max, edges))
    return edges + [(twin, u + v - qubit) for u, v in edges if qubit in (u, v)], twin


def test_dead_qubits_and_couplers_are_avoided_or_named():
    edges, twin = with_twin("bb72", 5)
    at_five = next(edge for edge in edges if 5 in edge)
    for dead in ({"dead_qubits": [5]}, {"dead_couplers": [at_five]}):
        assert {5, twin} & set(validate("bb72", {"coupling_map": edges} | dead).mapping) == {twin}
    plain = {"coupling_map": tanner_edges("bb72")}
    assert "Repair the qubit 5." in validate("bb72", plain | {"dead_qubits": [5]}).reasons
    result = validate("bb72", plain | {"dead_couplers": [at_five]})
    assert result.missing == [tuple(sorted(at_five))] and "Repair the coupler 5-" in result.explain()


def test_the_better_of_two_chips_is_chosen():
    own, _ = shuffled("bb72", 0)
    edges = own + [(u + 144, v + 144) for u, v in own]
    for errors, first in (((1e-3, 2e-3), 0), ((2e-3, 1e-3), 144)):
        result = validate("bb72", {"coupling_map": edges, "errors": np.repeat(errors, len(own))})
        assert sorted(result.mapping) == list(range(first, first + 144))


def test_checks_get_the_better_readout():
    edges = tanner_edges("bb72")
    gates = {"cx": {}, "rz": {}, "sx": {}, "reset": {}, "measure": {"error": [0.001] * 72 + [0.1] * 72}}
    mapping = validate("bb72", {"coupling_map": edges, "gates": gates, "directed": False}).mapping
    assert sorted(mapping[72:]) == list(range(72)) and embeds(mapping, "bb72", edges)


def test_a_bad_qubit_is_left_out_of_a_device_with_too_many_embeddings_to_compare():
    edges = list(combinations(range(20), 2))
    errors = [0.2 if {3, 11} & set(edge) else 0.001 for edge in edges]
    result = validate(Code(2, 2, "1+x", "1+y"), {"coupling_map": edges, "errors": errors})
    assert result.verdict == "fits" and not {3, 11} & set(result.mapping) and "too many" in result.notes[-1]


@pytest.mark.parametrize(
    ("code", "device", "cause"),
    [
        ("gross", "fake_fez", "needs 288 (144 for data and 144 for checks), and the device has 156"),
        (
            "bb18",
            "heavy-hex:9",
            "needs 6 couplers at every qubit, and no qubit of the device has more than 3",
        ),
        ("bb18", "fake_kyoto", "None of the device's 144 couplers works"),
    ],
)
def test_a_hopeless_device_gets_the_plain_cause(code, device, cause):
    result = validate(code, device)
    assert (result.verdict, result.missing) == ("does-not-fit", []) and cause in result.reasons[0]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"basis_gates": ["iswap", "rz", "sx"]}, "no two-qubit gate"),
        ({"basis_gates": ["cz", "rz", "x"]}, "lacks one-qubit gates"),
        ({"basis_gates": ["ecr", "h"]}, "lacks one-qubit gates"),
        ({"gates": {"cz": {}, "h": {}}}, "no measure"),
        ({"mid_circuit_measurement": False}, "in the middle of a circuit"),
    ],
)
def test_lacking_instructions_are_named(keys, cause):
    device = {"coupling_map": tanner_edges(TORIC)} | keys
    result = validate(TORIC, device)
    assert result.verdict == "does-not-fit" and [cause in reason for reason in result.reasons] == [True]
    with pytest.raises(InputError, match=cause):
        bbforge.compile(TORIC, rounds=1, device=device, route=True)


def test_direction_and_reset_are_noted():
    result = validate(TORIC, calibrated(tanner_edges(TORIC), "ecr", reset=False))
    assert result.verdict == "fits"
    assert "one direction: 72" in result.explain() and "no reset" in result.explain()


def test_cz_has_no_direction():
    device = {
        "coupling_map": bbforge.layout(TORIC).device.couplers.tolist(),
        "basis_gates": ["cz", "rz", "sx"],
    }
    assert "one direction" not in validate(TORIC, device).explain()


def test_a_layer_that_is_not_planar_gets_a_kuratowski_subgraph():
    table = bbforge.layout("gross").device.to_dict()
    assert validate("gross", table).verdict == "fits"
    layers = table["layers"]
    table["layers"] = {"A": layers["A"] + layers["B"][:150], "B": layers["B"][150:]}
    result = validate("gross", table)
    assert (result.verdict, list(result.kuratowski)) == ("does-not-fit", ["A"])
    graph = nx.Graph(result.kuratowski["A"])
    assert set(map(frozenset, graph.edges)) <= set(map(frozenset, table["layers"]["A"]))
    assert not nx.is_planar(graph)
    assert sorted(degree for _, degree in graph.degree if degree != 2) in ([3] * 6, [4] * 5)


def test_a_mapping_of_the_users_is_checked(tmp_path):
    code = bbforge.load_code("bb18")
    edges = [(f"Q{u}", f"Q{v}") for u, v in shuffled(code, 0)[0]]
    good = validate(code, edges).mapping
    files = {
        "list.json": str(good).replace("'", '"'),
        "lines.txt": "qubit\n" + "\n".join(good),
        "row.csv": ", ".join(good),
        "pairs.csv": "My chip\ncode;device\n" + "".join(f"{q};{good[q]}\n" for q in reversed(range(36))),
        "turned.csv": "physical,remark,code qubit\n" + "".join(f"{good[q]},ok,{q}\n" for q in range(36)),
        "names.tsv": "".join(f"{code.label(q)}\t{good[q]}\n" for q in range(36)),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    for mapping in (good, dict(enumerate(good)), {"mapping": good}, *(tmp_path / name for name in files)):
        assert validate(code, edges, mapping=mapping).mapping == good
    swapped = validate(code, edges, mapping=[good[20], *good[1:20], good[0], *good[21:]])
    assert swapped.verdict == "does-not-fit" and all({0, 20} & set(pair) for pair in swapped.missing_in_code)
    assert "several code qubits" in validate(code, edges, mapping=[good[1], *good[1:]]).reasons[0]
    for bad, message in (
        (good[1:], "has 35 qubits"),
        (["Q99x", *good[1:]], "Unknown device qubit"),
        (range(36), "does not have"),
        (dict(enumerate(good, 1)), "each of 0 to 35"),
        ({"mapping": None}, "not a list"),
    ):
        with pytest.raises(InputError, match=message):
            validate(code, edges, mapping=bad)


def test_the_catalogue_codes_that_fit():
    both = tanner_edges("bb18") + [(u + 36, v + 36) for u, v in tanner_edges("bb90")]
    verdicts = {name: result.verdict for name, result in validate_catalogue(both).items()}
    assert [name for name in verdicts if verdicts[name] != "does-not-fit"] == ["bb18", "bb90"]
    assert verdicts["bb18"] == verdicts["bb90"] == "fits"
