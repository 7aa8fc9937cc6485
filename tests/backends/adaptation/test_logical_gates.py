"""Shifts and dualities on damaged chips."""

import numpy as np
import pytest
import stim

import bbforge
from bbforge import DoesNotFit, InputError, load_code
from tests.backends.adaptation.test_damage import chip
from tests.backends.samples import tanner_edges
from tests.damaged_chips import assert_sound, damaged, random_gates, try_on_a_damaged_chip
from tests.helpers import quiet_compile, random_code, slow_after

pytestmark = pytest.mark.usefixtures("parities_only")


@pytest.mark.parametrize("seed", slow_after(8, range(150)))
def test_random_programs(seed):
    gates = "paper" if seed % 4 == 3 else "protected"
    assert try_on_a_damaged_chip(seed, "bb72", random_gates, most=3, gates=gates)


@pytest.mark.slow
def test_random_codes():
    def gates(rng):
        return ["cycles 2", rng.choice(["dual", f"shift {rng.choice(code.ratios)}"]), "cycles 2"]

    ran = 0
    for seed in range(60):
        code = random_code(seed)
        ran += bool(try_on_a_damaged_chip(seed, code, gates, most=1))
    assert ran >= 30


def test_shifts_walk_at_the_depth_of_the_memory_and_the_duality_has_flags():
    def on_chip(program):
        options = {"program": program, "basis": "XZ"}
        return quiet_compile(
            "bb72", **damaged("bb72", options, [3, 100], tanner_edges(load_code("bb72"))[40:41])
        )

    memory, shifts, dual = map(
        on_chip, ["cycles 6", "cycles 1" + "; shift x; cycles 1" * 5, "cycles 3; dual; cycles 3"]
    )
    assert shifts.manifest["depth"] == memory.manifest["depth"]
    assert any("The damage blocks" in note for note in shifts.notes)
    assert dual.manifest["logical_gates"]["dual"]["method"] == "flagged"
    assert dual.manifest["num_detectors"] > memory.manifest["num_detectors"] + 200
    for result in (shifts, dual):
        assert_sound(result)
        assert not result.to_stim().missing_detectors().num_detectors


def test_a_state_passes_an_omitted_check_whose_two_couplers_work():
    code = load_code("bb72")
    options = {"program": "cycles 2; shift x; cycles 2", "basis": "Z"}
    erases = [
        any(
            "The damage blocks" in note
            for note in quiet_compile(code, **damaged(code, options, [], [pair])).notes
        )
        for pair in (code.edges("X", term)[0] for term in code.terms)
    ]
    assert sum(erases) == 2  # the two terms of the hop


@pytest.mark.parametrize("seed", slow_after(1, range(12)))
def test_the_duality_goes_round_dead_parts_and_erases_no_state(seed):
    code, rng = load_code("bb72"), np.random.default_rng(seed)
    options = {"program": "cycles 2; dual; cycles 2", "basis": "XZ"}
    check, edges = code.n + rng.integers(code.n // 2), np.array(tanner_edges(code))
    coupler = rng.choice(edges[edges.max(axis=1) >= code.n + code.n // 2])
    result = quiet_compile(code, **damaged(code, options, [check], [coupler]))
    assert not any("The damage blocks" in note for note in result.notes)
    assert_sound(result)


@pytest.mark.parametrize("gate", ["shift x", "dual"])
def test_a_gate_acts_as_on_the_intact_chip(gate):
    """A logical X before the gate flips the same outcomes, and no detector."""
    code, program = load_code("bb72"), f"prepare Z; cycles 2; {gate}; cycles 2; measure"
    device = chip(code, [3, 100], tanner_edges(code)[40:41])
    broken = quiet_compile(code, program=program, device=device, adapt=True, mapping=range(144))
    intact = quiet_compile(code, program=program, device=chip(code), mapping=range(144))
    assert broken.manifest["two_qubit_depth"] == intact.manifest["two_qubit_depth"]
    flipped = []
    for result in (broken, intact):
        circuit = result.to_stim().flattened()
        operator = broken.compilation.modules[0].logicals["X"][2]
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
    options = damaged("bb18", {"program": "cycles 2; dual; cycles 2"}, [0, 1])
    with pytest.raises(
        DoesNotFit, match=r"'dual' would have to leave .* L\(1\) on the dead qubit 0"
    ) as refusal:
        quiet_compile("bb18", basis="Z", **options)
    assert bbforge.validate("bb18", **options).reasons[-1] in str(refusal.value)


def test_a_gate_needs_checks_that_were_measured():
    with pytest.raises(InputError, match="Put 'cycles 2' before"):
        quiet_compile("bb72", program="shift x", device=chip("bb72", [100]), adapt=True)
