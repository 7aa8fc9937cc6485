"""Checks that take turns on a few check qubits, as in an ion trap."""

from itertools import combinations
from random import Random

import pytest
from qiskit import qasm2

import bbforge
from bbforge import DoesNotFit, InputError
from tests.helpers import TORIC, cli, quiet_compile, random_code, two_qubit_pairs

pytestmark = [
    pytest.mark.filterwarnings("ignore::bbforge.BBForgeWarning"),
    pytest.mark.usefixtures("parities_only"),
]


def trap(size, **more):
    return {"coupling_map": f"all-to-all:{size}"} | more


def printed_distance(result):
    return int(result.notes[0].partition("circuit distance ")[2].rstrip("."))


def test_bb72_keeps_its_distance_on_98_qubits():
    result = bbforge.compile("bb72", device="all-to-all:98", adapt=True, rounds=2, verify=True)
    assert result.manifest["adaptation"]["check_qubits"] == 26 and result.manifest["num_qubits"] == 98
    assert result.manifest["num_detectors"] == 144 and result.manifest["depth"] <= 2 * 28 + 2
    found = bbforge.distance("bb72", circuit=True, device="all-to-all:98", adapt=True, rounds=2)
    assert found.lower == found.upper == printed_distance(result) == 6


@pytest.mark.parametrize(
    "seed", [*range(2), *(pytest.param(s, marks=pytest.mark.slow) for s in range(2, 24))]
)
def test_random_codes_on_damaged_traps(seed):
    rng, code = Random(seed), random_code(seed, (2, 2 + seed % 2))
    size = code.n + 1 + (seed % 3 and rng.randint(2, max(code.n - code.k - 2, 2)))
    dead_qubits = [rng.randrange(size + 1)]
    dead_couplers = rng.sample(list(combinations(range(size + 1), 2)), 1 + seed % 3)
    device = trap(
        size + 1,
        dead_qubits=dead_qubits,
        dead_couplers=dead_couplers,
        reset=seed % 2 == 0,
        basis_gates=rng.choice([["rzz", "rz", "rx"], ["rxx", "r"], ["cz", "h"]]),
        max_parallel_gates=rng.choice([None, 2]),
    )
    options = {"device": device, "adapt": True, "rounds": 3}
    result = bbforge.compile(code, basis=rng.choice("XZ"), verify=True, **options)
    used = two_qubit_pairs(result.to_stim())
    assert not used & set(map(frozenset, dead_couplers)) and not any(dead_qubits[0] in pair for pair in used)
    assert result.manifest["num_detectors"] == 3 * code.n
    job = result.device.to_backend().run(qasm2.loads(result.to_qasm(2)), shots=2)
    events = bbforge.detection_events(job.result(), result)
    assert not events.detectors.any() and not events.observables.any()
    assert bbforge.distance(code, circuit=True, **options).upper == printed_distance(result)


def test_a_code_without_a_group_gets_orders_that_keep_its_distance():
    """In the rotated surface code, a wrong order halves the distance. stim is the judge."""
    checks = {"X": [], "Z": []}
    for row in range(-1, 5):
        for column in range(-1, 5):
            corners = [5 * r + c for r in (row, row + 1) for c in (column, column + 1) if 0 <= r < 5 > c >= 0]
            pauli = "XZ"[(row + column) % 2]
            if len(corners) == 4 or (len(corners) == 2 and (pauli == "X") == (row in (-1, 4))):
                checks[pauli].append(corners)
    for basis in "XZ":
        options = {"device": "all-to-all:26", "adapt": True, "rounds": 2, "noise": "paper:0.001"}
        result = bbforge.compile({"n": 25, "checks": checks, "d": 5}, basis=basis, **options)
        assert len(result.to_stim().shortest_graphlike_error()) == printed_distance(result) == 5


def test_validate_says_what_would_work_and_its_mapping_serves_compile():
    plain, adapted = (bbforge.validate(TORIC, "all-to-all:21", adapt=adapt) for adapt in (False, True))
    assert (plain.verdict, adapted.verdict) == ("does-not-fit", "fits")
    assert plain.adaptation == adapted.adaptation and plain.adaptation["check_qubits"] == 3
    mapping = [20 - qubit for qubit in adapted.mapping]
    assert quiet_compile(TORIC, device="all-to-all:21", adapt=True, mapping=mapping).mapping == mapping
    with pytest.raises(DoesNotFit, match="adapt=True it runs"):
        bbforge.compile(TORIC, device="all-to-all:21")


def test_check_qubits_go_where_the_couplers_are():
    star = [(hub, leaf) for hub in (3, 7) for leaf in range(20) if leaf not in (3, 7)]
    assert set(quiet_compile(TORIC, device=star, adapt=True, verify=True).mapping[18:]) == {3, 7}


@pytest.mark.parametrize("device", [pytest.param("all-to-all:18", marks=pytest.mark.slow), "grid:5x5"])
def test_a_device_with_no_spare_qubit_or_few_couplers_is_refused(device):
    assert cli("validate", "bb18", device, "--adapt").exit_code == 1


@pytest.mark.parametrize("step", ["shift x", "dual"])
def test_moving_the_data_is_refused(step):
    with pytest.raises(InputError, match=f"'{step}' moves states.*36 qubits"):
        bbforge.compile(TORIC, device="all-to-all:21", adapt=True, program=f"cycles 1; {step}")
