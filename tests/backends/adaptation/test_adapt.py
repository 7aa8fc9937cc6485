import json
from itertools import combinations
from random import Random

import numpy as np
import pytest
from qiskit import qasm2

import bbforge
from bbforge import DoesNotFit, InputError, validate
from bbforge.codes.spec import load_code
from tests.backends.samples import tanner_edges
from tests.damaged_chips import assert_sound
from tests.helpers import TORIC, cli, parities, quiet_compile, random_code, run_on_aer, two_qubit_pairs

pytestmark = pytest.mark.usefixtures("parities_only")


def rank(matrix):
    rows, found = [int("".join(map(str, row)), 2) for row in matrix], 0
    while rows := [row for row in rows if row]:
        pivot, found = max(rows), found + 1
        rows = [min(row, row ^ pivot) for row in rows]
    return found


def keeps_ranks(code, checks):
    rest = np.setdiff1d(np.arange(code.n), np.array(checks, dtype=int) - code.n)
    matrix = np.vstack([code.hx.toarray(), code.hz.toarray()])
    return rank(matrix[rest[rest < code.n // 2]]) + rank(matrix[rest[rest >= code.n // 2]]) == code.n - code.k


def damaged_chip(code, seed):
    """A relabelled chip on which some redundant checks are broken, its working couplers, and those checks."""
    rng, broken = Random(seed), []
    for check in rng.sample(range(code.n, 2 * code.n), rng.randint(1, 4)):
        broken += [check] * keeps_ranks(code, [*broken, check])
    spare = rng.choice([0, 3])
    label = rng.sample(range(2 * code.n + spare), 2 * code.n + spare)
    edges = [(label[u], label[v]) for u, v in tanner_edges(code)]
    edges += [(qubit, rng.choice(label[: code.n])) for qubit in label[2 * code.n :]]
    listed, working, dead_qubits, dead_couplers = list(edges), set(edges), [], []
    for check in broken:
        own = [edge for edge in edges if label[check] in edge]
        whole, declared = rng.random() < 0.5, rng.random() < 0.5
        lost = own if whole else [rng.choice(own)]
        working -= set(lost)
        if not declared:
            listed = [edge for edge in listed if edge not in lost]
        elif whole:
            dead_qubits.append(label[check])
        else:
            dead_couplers += lost
    device = {"coupling_map": listed, "dead_qubits": dead_qubits, "dead_couplers": dead_couplers}
    return device | {"reset": seed % 3 > 0}, set(map(frozenset, working)), broken


@pytest.mark.parametrize(
    ("seed", "code"), list(enumerate(["bb18", "bb72", "gross", *map(random_code, range(9))])), ids=str
)
def test_random_damage_to_redundant_checks(seed, code):
    code = load_code(code)
    device, working, broken = damaged_chip(code, seed)
    result = quiet_compile(code, device=device, adapt=True, rounds=3, basis="ZX"[seed % 2], verify=True)
    circuit, manifest = result.to_stim(), result.manifest
    assert two_qubit_pairs(circuit) <= working
    assert circuit.num_observables == code.k
    omitted = manifest["adaptation"]["omitted_checks"]
    assert keeps_ranks(code, omitted) and len(omitted) <= len(broken)
    assert [qubit for qubit, place in enumerate(result.mapping) if place is None] == omitted
    again = quiet_compile(
        code, device=device, adapt=True, rounds=2, basis="XZ", mapping=manifest, verify=True
    )
    assert again.mapping == result.mapping and again.to_stim().num_observables == 2 * code.k
    if code.n <= 36:
        loaded = qasm2.loads(result.to_qasm(2), custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
        assert not parities(run_on_aer(loaded, 2), manifest["detectors"] + manifest["observables"]).any()


@pytest.mark.parametrize("seed", [None, *range(4)])
def test_kunlun_and_its_relabellings(seed):
    device = "kunlun"
    if seed is not None:
        label = Random(seed).sample(range(32), 32)
        device = [(f"Q{label[u]}", f"Q{label[v]}") for u, v in bbforge.load_device(device).couplers.tolist()]
    result = quiet_compile("bb18", device=device, adapt=True, rounds=3, verify=True)
    assert two_qubit_pairs(result.to_stim()) == set(map(frozenset, result.device.couplers.tolist()))
    assert (len(result.device.couplers), result.to_stim().num_observables) == (84, 4)
    assert (result.manifest["two_qubit_depth"], result.manifest["adaptation"]["check_qubits"]) == (21, 14)
    if seed is None:
        assert result.manifest["adaptation"]["omitted_checks"] == [18 + 2, 18 + 8, 27 + 3, 27 + 4]
        assert set(result.to_qiskit().count_ops()) == {"cz", "h", "measure"}


def test_kunlun_has_the_published_pauli_errors_and_cycle_time():
    result = quiet_compile("bb18", device="kunlun", adapt=True, noise="device")
    assert result.cycle_time == pytest.approx(1.895e-6, rel=0.01)
    circuit = result.to_stim().flattened()
    for name, rates in {"DEPOLARIZE2": {0.0098}, "DEPOLARIZE1": {0.0008}, "M": {0.0329, 0.0403}}.items():
        assert {round(op.gate_args_copy()[0], 6) for op in circuit if op.name == name} == rates


def test_without_adapt_the_verdict_stays_and_says_what_would_work(tmp_path):
    plain, adapted = (cli("validate", "bb18", "kunlun", "--json", *flag) for flag in ([], ["--adapt"]))
    assert (plain.exit_code, adapted.exit_code) == (1, 0)
    plain, adapted = json.loads(plain.stdout), json.loads(adapted.stdout)
    assert plain["adaptation"] == adapted["adaptation"] is not None
    assert plain["mapping"] is None and adapted["mapping"].count(None) == 4
    assert "--adapt" in cli("validate", "bb18", "kunlun").stdout
    assert "--adapt" in cli("compile", "bb18", "--device", "kunlun", "-o", tmp_path).stderr
    assert cli("validate", "all", "kunlun", "--adapt").exit_code == 0


def test_a_device_that_fits_is_not_adapted():
    edges = tanner_edges("bb18")
    assert validate("bb18", edges, adapt=True).adaptation is None
    assert quiet_compile("bb18", device=edges, adapt=True).manifest["adaptation"] is None


def test_a_small_device_with_all_couplers():
    result = validate("bb18", list(combinations(range(33), 2)), adapt=True)
    assert result.verdict == "fits" and len(result.adaptation["omitted_checks"]) == 3


def test_data_and_checks_exchange_roles_unless_the_mapping_is_given():
    device = {"coupling_map": tanner_edges(TORIC), "dead_qubits": [0]}
    result = validate(TORIC, device, adapt=True)
    assert result.verdict == "fits" and "on the dead qubit 0" in result.notes[0]
    assert not result.adaptation["lost_data"]
    assert validate(TORIC, device, adapt=True, mapping=range(36)).adaptation["lost_data"] == [0]


@pytest.mark.parametrize("line", ["{label}", "{qubit},{blank}", "{qubit} {label}"])
def test_a_mapping_file_may_leave_places_empty(line, tmp_path):
    mapping = validate("bb18", "kunlun", adapt=True).mapping
    rows = [line.format(qubit=q, label=at, blank="" if at is None else at) for q, at in enumerate(mapping)]
    (path := tmp_path / "mapping.txt").write_text("\n".join(rows))
    assert validate("bb18", "kunlun", adapt=True, mapping=path).mapping == mapping
    assert validate("bb18", "kunlun", mapping=path).verdict == "does-not-fit"


def test_a_step_that_needs_more_of_the_chip_is_refused():
    with pytest.raises(DoesNotFit, match="does not help"):
        quiet_compile("bb18", device="kunlun", adapt=True, program="measure-logical X1", basis="Z")


def test_the_duality_goes_round_the_check_qubits_that_a_chip_lacks():
    result = quiet_compile("bb18", device="kunlun", adapt=True, program="cycles 1; dual; cycles 1", basis="Z")
    assert not any("The damage blocks" in note for note in result.notes)
    assert_sound(result)


def test_routing_comes_second():
    options = {"device": tanner_edges("bb18")[1:], "adapt": True, "route": True, "verify": True}
    assert not quiet_compile("bb18", **options).manifest["routed"]
    options |= {"device": tanner_edges("bb18")[9:], "program": "prepare Z; dual; cycles 1; measure X"}
    shifted = quiet_compile("bb18", **options).manifest
    assert shifted["routed"] and shifted["adaptation"] is None
    with pytest.raises(InputError, match="needs a device"):
        bbforge.compile("bb18", adapt=True)
