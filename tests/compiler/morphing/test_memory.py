from collections import Counter
from random import Random

import numpy as np
import pytest
import stim
from qiskit import qasm2, qasm3

import bbforge
from tests.helpers import cli, parities, quiet_compile, run_on_aer, two_qubit_pairs
from tests.morphing_samples import keywords, random_morphing

pytestmark = pytest.mark.usefixtures("parities_only")

BB72 = {"cycle": "morphing", "schedule": "x: A1 A2 A3 B2 B1 B3 / A1 A3 A2 B2 B1 B3"}
BB288 = {"cycle": "morphing", "schedule": "x: A1 A3 A2 B2 B3 B1"}


def assert_even(circuit):
    """Raw parities, since a detector sampler would hide one that is always odd."""
    bits = circuit.to_stim().without_noise().compile_sampler(seed=1).sample(32)
    assert not parities(bits, circuit.manifest["detectors"] + circuit.manifest["observables"]).any()
    return bits


@pytest.mark.parametrize("seed", range(24))
def test_random_programs_have_even_parities_and_use_just_the_devices_couplers(seed):
    morphing, rng = random_morphing(seed), Random(seed)
    words = ["prepare X", "prepare Z", "measure X", "measure Z", *(f"cycles {n}" for n in (1, 2, 3, 8, 11))]
    basis = rng.choice(["X", "Z", "XZ"])
    middle = rng.choices(words[4:] if basis == "XZ" else words, k=3)
    program = "; ".join([f"prepare {basis}", "cycles 1", *middle, f"measure {basis}"])
    compiled = quiet_compile(morphing.code, program=program, verify=True, **keywords(morphing))
    assert_even(compiled)
    assert compiled.device.num_qubits == morphing.code.n
    assert two_qubit_pairs(compiled.to_stim()) == set(map(frozenset, compiled.device.couplers.tolist()))
    assert np.bincount(compiled.device.couplers.ravel()).max() < morphing.code.weight


@pytest.mark.parametrize("basis", "XZ")
@pytest.mark.parametrize("rounds", [1, 2, 9, 12])
def test_no_detector_is_missing(basis, rounds):
    circuit = bbforge.compile("bb72", basis=basis, rounds=rounds, **BB72).to_stim()
    assert circuit.num_observables == 12
    # Six sums of the other type's first outcomes are not declared, and six last detectors are redundant.
    assert circuit.count_determined_measurements() == circuit.num_detectors + 12


def test_bb288_takes_the_qubits_of_the_gross_code_with_fewer_couplers():
    circuit = bbforge.compile("bb288", rounds=2, **BB288).to_stim()
    pairs = two_qubit_pairs(circuit)
    assert (circuit.num_qubits, len(pairs), circuit.num_observables) == (288, 720, 12)
    assert set(Counter(qubit for pair in pairs for qubit in pair).values()) == {5}


def test_a_long_memory_is_a_repeat_block():
    circuit = bbforge.compile("bb72", rounds=1001, **BB72).to_stim()
    assert [each.repeat_count for each in circuit if isinstance(each, stim.CircuitRepeatBlock)] == [498]
    assert not circuit.compile_detector_sampler().sample(8, append_observables=True).any()


@pytest.mark.parametrize(
    ("basis", "read"), [pytest.param("Z", qasm3.loads, marks=pytest.mark.slow), ("X", qasm2.loads)]
)
def test_openqasm_runs_on_aer(basis, read):
    compiled = bbforge.compile("bb72", basis=basis, rounds=2, **BB72)
    bits = run_on_aer(read(compiled.to_qasm(3 if basis == "Z" else 2)), shots=4)
    assert bits.any()
    assert not parities(bits, compiled.manifest["detectors"] + compiled.manifest["observables"]).any()


def test_it_runs_on_a_shuffled_device_with_cz_and_no_reset():
    own = bbforge.layout("bb72", **BB72).device
    couplers = np.random.default_rng(0).permutation(72)[own.couplers].tolist()
    device = {
        "num_qubits": 72,
        "coupling_map": couplers,
        "basis_gates": ["cz", "rz", "sx", "x"],
        "reset": False,
    }
    compiled = quiet_compile("bb72", rounds=9, device=device, verify=True, **BB72)
    assert_even(compiled)
    assert compiled.manifest["reset_free"]
    assert two_qubit_pairs(compiled.to_stim()) == set(map(frozenset, couplers))
    assert bbforge.validate("bb72", device).verdict == "does-not-fit"


@pytest.mark.parametrize("basis", ["Z", "XZ"])
def test_a_missing_coupler_is_named_and_can_be_routed_round(basis):
    lost, *couplers = bbforge.layout("bb72", **BB72).device.couplers.tolist()
    verdict = bbforge.validate("bb72", couplers, **BB72)
    assert (verdict.verdict, list(map(sorted, verdict.missing))) == ("does-not-fit", [sorted(lost)])
    assert len(verdict.adaptation["omitted_checks"]) == 2
    compiled = quiet_compile("bb72", rounds=3, basis=basis, device=couplers, route=True, verify=True, **BB72)
    assert two_qubit_pairs(compiled.to_stim()) <= set(map(frozenset, couplers))


@pytest.mark.parametrize(
    ("options", "culprit"),
    [
        ({"program": "cycles 1; shift x"}, "'shift x'"),
        ({"program": "dual"}, "'dual'"),
        ({"program": "measure-logical X1"}, "'measure-logical X1"),
        ({"program": "prepare-patch Z"}, "'prepare-patch Z'"),
        ({"probes": "X1"}, "probes="),
        ({"logical": stim.Circuit("M 0")}, "logical="),
    ],
)
def test_what_it_does_not_support_is_refused_with_the_reason(options, culprit):
    with pytest.raises(bbforge.InputError, match=f"does not support {culprit}.*: .*standard cycle"):
        bbforge.compile("bb72", cycle="morphing", **options)


def test_the_command_line_refuses_a_report_and_an_unknown_cycle(tmp_path):
    flags = ["-o", tmp_path / "out", "--schedule", BB72["schedule"]]
    for arguments, text in [
        (["compile", "bb72", "--cycle", "morphing", "--emit", "report"], "does not support the report"),
        (["compile", "bb72", "--cycle", "morfing"], "Did you mean morphing"),
        (["layout", "bb72"], "--cycle morphing"),
        (["compile", "bb72"], "Add --cycle morphing"),
    ]:
        result = cli(*arguments, *flags)
        assert result.exit_code == 2
        assert text in result.stderr
    assert not (tmp_path / "out").exists()


def test_search_lists_only_codes_that_compile_within_the_budget():
    found = bbforge.search(qubits=24, cycle="morphing", min_d=4).codes
    assert max(each.code.n for each in found) > 12
    for each in found:
        assert quiet_compile(each.code, cycle="morphing", verify=True).to_stim().num_qubits <= 24


@pytest.mark.slow
def test_morphing_bb288_fails_much_less_often_than_the_gross_code():
    options = {"rounds": 12, "basis": "XZ", "max_shots": 60_000, "workers": 1, "seed": 1}
    morphing = bbforge.simulate("bb288", 0.003, cycle="morphing", **options).points[0]
    standard = bbforge.simulate("gross", 0.003, **options).points[0]
    assert morphing.per_shot < standard.per_shot / 2


def test_a_circuit_of_more_than_eight_layers_keeps_all_its_couplers():
    a, b = (" + ".join(["x", *(f"x^{power}*y^{j}" for j in range(9))]) for power in (2, 4))
    schedule = "x: " + " ".join(f"{letter}{number}" for letter in "AB" for number in range(1, 11))
    code = bbforge.Code(8, 10, a, b)
    compiled = quiet_compile(code, cycle="morphing", schedule=schedule, rounds=2)
    with pytest.raises(bbforge.InputError, match="9 layers on a chip"):
        bbforge.layout(code, cycle="morphing", schedule=schedule, chip=True)
    assert len(compiled.device.couplers) == 19 * code.group.size
    assert two_qubit_pairs(compiled.to_stim()) == set(map(frozenset, compiled.device.couplers.tolist()))
