"""A device that a release designed for a program with logical measurements still runs that program."""

import json
from pathlib import Path

import pytest

import bbforge
from tests.helpers import quiet_compile, two_qubit_pairs

CASES = json.loads(Path(__file__).with_name("gauged_systems.json").read_bytes())
LATER = json.loads((Path(__file__).parent / "e98b33a/ancilla_systems.json").read_bytes())


@pytest.mark.parametrize(
    "case", [pytest.param(c, marks=[pytest.mark.slow] * (c["code"] != "bb18"), id=c["code"]) for c in CASES]
)
def test_the_device_still_fits(case):
    code, program = case["code"], case["program"]
    device = bbforge.compile(code).device.couplers.tolist() + case["added_couplers"]
    result = quiet_compile(code, program=program, rounds=1, device=device, verify=True)
    assert len(result.mapping) == result.device.num_qubits
    assert bbforge.validate(code, device, program=program).verdict == "fits"


def stored_device(case):
    return bbforge.compile(case["code"], rounds=1).device.couplers.tolist() + case["added_couplers"]


@pytest.mark.parametrize(
    "case", [pytest.param(c, marks=[pytest.mark.slow] * (c["code"] != "bb18"), id=c["code"]) for c in LATER]
)
def test_a_device_of_e98b33a_still_fits(case):
    device = stored_device(case)
    mapping = list(range(max(map(max, device)) + 1))
    result = quiet_compile(case["code"], rounds=1, device=device, mapping=mapping, **case["options"])
    assert two_qubit_pairs(result.to_stim()) <= set(map(frozenset, device))
    assert bbforge.validate(case["code"], device, mapping=mapping, **case["options"]).verdict == "fits"


@pytest.mark.parametrize("spare", [0, 30])
def test_a_stored_device_that_protects_less_runs_with_a_note_of_its_distance(spare):
    """With spare qubits it has room for today's system, but not the couplers."""
    (case,) = (c for c in LATER if (c["code"], c["options"]["program"]) == ("bb72", "measure-logical Y1"))
    couplers = stored_device(case)
    size = max(map(max, couplers)) + 1
    device = couplers + [[size + at, size + at + 1] for at in range(spare)]
    result = quiet_compile(
        "bb72", program="cycles 1; measure-logical Y1; cycles 1", basis="XZ", device=device, verify=True
    )
    found = result.manifest["protection"]
    assert found["lower"] <= found["upper"] < found["memory"] == 6
    for words in (
        f"Measuring Y1 has circuit distance at most {found['upper']},",
        "protects less than the plain memory",
    ):
        assert any(words in note for note in result.manifest["notes"])
