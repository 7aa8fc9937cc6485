"""Every parity that a program with logical operations fixes has a detector, by stim's own count."""

import pytest

import bbforge
from tests.css_codes import steane
from tests.helpers import quiet_compile, random_code

BASES = ["Z", "X", "XZ"]


def missing(code, **options):
    return quiet_compile(code, **options).to_stim().missing_detectors().num_detectors


def damaged(dead):
    return {
        "device": [pair for pair in bbforge.compile("bb72").device.couplers.tolist() if not dead <= set(pair)]
    }


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(
    ("program", "options"),
    [
        ("measure-logical Y1; measure-logical X1; measure-logical X1", {}),
        ("measure-logical X1*Z3; measure-logical Z1*X3; measure-logical Y2*X4", {"ancilla": "lpu"}),
        ("measure-logical X2*Z6", {"modules": 2}),
        ("measure-logical X1; measure-logical Z1; measure-logical X1", {"ancilla": "layered"}),
        ("prepare-patch X; store 2; load 3; measure-patch Z", {}),
        ("dual; cycles 1; shift x; cycles 1; dual", {}),
        ("shift x; cycles 1; dual; cycles 1", {"gates": "paper"}),
    ],
)
def test_none_is_missing(program, options, basis):
    assert missing("bb18", program=program, basis=basis, **options) == 0


@pytest.mark.parametrize("dead", [{51, 84}, {5}])
def test_none_is_missing_on_a_damaged_chip(dead):
    options = damaged(dead) | {"adapt": True, "redundant_checks": True}
    assert missing("bb72", rounds=4, **options) == 0


@pytest.mark.parametrize("seed", range(8))
def test_a_plain_memory_gets_the_products_of_redundant_checks_on_request(seed):
    code = random_code(seed)
    plain, complete = (
        quiet_compile(code, rounds=3, redundant_checks=each).to_stim() for each in (False, True)
    )
    assert (
        plain.missing_detectors().num_detectors == complete.num_detectors - plain.num_detectors == code.k // 2
    )
    assert complete.missing_detectors().num_detectors == 0
    assert not complete.compile_detector_sampler(seed=0).sample(16).any()


@pytest.mark.parametrize("basis", BASES)
def test_other_memories_are_complete_on_request(basis):
    assert missing("bb72", cycle="morphing", basis=basis, redundant_checks=True) == 0
    assert missing("bb18", device="all-to-all:20", adapt=True, basis=basis, redundant_checks=True) == 0
    assert missing(steane(), basis=basis, redundant_checks=True) == 0


def test_without_a_cycle_only_single_qubits_are_left():
    """They never met a check, so each keeps its own value. That is more than the code promises."""
    code = bbforge.load_code("bb18")
    assert missing(code, program="shift x", basis="Z") == (code.n - code.k) // 2
    assert quiet_compile(code, program="shift x", basis="Z", verify=True).manifest["protection"]["lower"] == 4


def test_the_loops_at_a_split_are_short():
    options = {"program": "measure-logical X1; measure-logical X1", "basis": "Z"}
    weights = sorted(map(len, quiet_compile("bb72", **options).manifest["detectors"]))
    assert weights[-7] < 10  # the six products of redundant checks are the only heavy ones
