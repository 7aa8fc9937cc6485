"""Shifts, dualities and logical measurement on damaged chips."""

from random import Random

import numpy as np
import pytest
import stim

from bbforge import DoesNotFit, InputError, load_code
from tests.backends.adaptation.test_damage import chip, damaged_nearby
from tests.backends.samples import tanner_edges
from tests.helpers import quiet_compile, two_qubit_pairs

pytestmark = pytest.mark.usefixtures("parities_only")


def check_random_program(seed):
    rng, code = Random(seed), load_code(["bb72", "bb90", "bb108"][seed % 3])
    device, label = damaged_nearby(code, seed)
    gates = ["dual", *(f"shift {ratio}" for ratio in code.ratios)]
    steps = [step for _ in range(3) for step in (rng.choice(gates), f"cycles {rng.choice([1, 2, 7])}")]
    program = "; ".join(steps[rng.randrange(2) : rng.randint(3, 6)])
    basis = rng.choice(["X", "Z", "XZ"])
    options = {"device": device, "adapt": True, "mapping": label, "basis": basis, "verify": True}
    try:
        circuit = quiet_compile(code, program=program, **options).to_stim()
    except InputError as refusal:
        assert "In its way: " in str(refusal) or "Put 'cycles 2'" in str(refusal)
        return False
    assert circuit.num_observables == code.k * len(basis)
    pairs = two_qubit_pairs(circuit)
    assert not pairs & set(map(frozenset, device["dead_couplers"]))
    assert not set().union(*pairs) & {*device["dead_qubits"]}
    return True


def test_random_programs():
    assert sum(map(check_random_program, range(5))) >= 3


@pytest.mark.slow
def test_more_random_programs():
    assert sum(map(check_random_program, range(5, 60))) >= 30


@pytest.mark.parametrize("gate", ["shift x", "dual"])
def test_a_gate_acts_as_on_the_intact_chip(gate):
    """A logical X before the gate flips the same outcomes, and no detector."""
    code, program = load_code("bb72"), f"prepare Z; cycles 2; {gate}; cycles 2; measure"
    device = chip(code, [3, 100], tanner_edges(code)[40:41])
    damaged = quiet_compile(code, program=program, device=device, adapt=True, mapping=range(144))
    intact = quiet_compile(code, program=program, gates="paper", device=chip(code), mapping=range(144))
    assert damaged.manifest["two_qubit_depth"] == intact.manifest["two_qubit_depth"]
    flipped = []
    for result in (damaged, intact):
        circuit = result.to_stim().flattened()
        operator = damaged.compilation.modules[0].logicals["X"][2]
        at = next(at for at, op in enumerate(circuit) if op.name == "TICK")
        circuit.insert(at, stim.CircuitInstruction("X", operator.tolist()))
        bits = circuit.compile_sampler(seed=0).sample(4)
        assert not any(
            np.bitwise_xor.reduce(bits[:, row], axis=1).any() for row in result.manifest["detectors"]
        )
        flipped.append(
            [(bits[:, each["bits"]].sum(axis=1) % 2).tolist() for each in result.manifest["outcomes"]]
        )
    assert flipped[0] == flipped[1] and np.any(flipped[0])


def test_a_gate_that_erases_too_much_is_refused_with_the_parts_in_its_way():
    options = {"device": chip("bb18", [0, 20, 30]), "adapt": True, "mapping": range(36), "basis": "Z"}
    with pytest.raises(DoesNotFit, match=r"'dual' would have to leave .* L\(1\) on the dead qubit 0"):
        quiet_compile("bb18", program="cycles 2; dual; cycles 2", **options)


def test_a_gate_needs_checks_that_were_measured():
    with pytest.raises(InputError, match="Put 'cycles 2' before"):
        quiet_compile("bb72", program="shift x", device=chip("bb72", [100]), adapt=True)


@pytest.mark.slow
def test_logical_measurement_is_refused_with_the_part_in_its_way():
    options = {"program": "measure-logical X1", "basis": "Z"}
    couplers = quiet_compile("bb18", **options).device.couplers.tolist()
    with pytest.raises(DoesNotFit, match="In its way: the dead qubit 7"):
        quiet_compile("bb18", device={"coupling_map": couplers, "dead_qubits": [7]}, adapt=True, **options)
