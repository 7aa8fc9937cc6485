"""What the logical steps do, as stim sees it."""

from itertools import groupby, pairwise
from random import Random

import numpy as np
import pytest
import stim

from bbforge import Code, InputError, load_code
from bbforge.compiler.surgery.patch import Patch
from tests.codes.test_logicals import NO_TRIPLE
from tests.compiler.surgery.outcomes import outcome_bits
from tests.helpers import (
    DISCONNECTED,
    TORIC,
    parities,
    quiet_compile,
    random_code,
    slow_after,
    two_qubit_pairs,
)

SMALL = load_code("bb18")
KINDS = ["gauged", "layered"]


def outcomes(result, flip=None, shots=64):
    """Shape (shots, outcomes) without noise. `flip` is a Pauli and qubits, to follow the first step."""
    circuit = result.to_stim()
    if flip:
        first = next(i for i, instruction in enumerate(circuit) if instruction.name == "TICK")
        circuit.insert(first, stim.CircuitInstruction(flip[0], flip[1].tolist()))
    bits = circuit.compile_sampler(seed=1).sample(shots)
    assert not parities(bits, result.manifest["detectors"]).any()
    assert flip or not parities(bits, result.manifest["observables"]).any()
    return outcome_bits(result, bits)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("basis", "other"), ["XZ", "ZX"])
@pytest.mark.parametrize("slot", range(4))
def test_the_outcome_is_the_eigenvalue_and_other_qubits_are_untouched(kind, basis, other, slot):
    options = {"ancilla": kind, "probes": "X1,Z1", "rounds": 2}
    result = quiet_compile(
        SMALL, program=f"prepare {basis}; measure-logical {basis}{slot + 1}; measure", **options
    )
    assert len(result.manifest["observables"]) == 5
    assert not outcomes(result).any()
    for flipped, qubits in enumerate(SMALL.logicals.supports(other)):
        assert (outcomes(result, (other, qubits)) == [flipped == slot, *(np.arange(4) == flipped)]).all()

    step = f"measure-logical {basis}{slot + 1}"
    result = quiet_compile(SMALL, program=f"prepare {other}; {step}; cycles 1; {step}; measure", **options)
    assert len(result.manifest["observables"]) == 4
    first, second, *final = outcomes(result).T
    assert 0 < first.sum() < 64
    assert (first == second).all()
    assert [column.any() for column in final] == [index == slot for index in range(4)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("basis", "other"), ["XZ", "ZX"])
@pytest.mark.parametrize("slot", range(1, 5))
def test_load_after_store_returns_the_state(kind, basis, other, slot):
    steps = f"prepare-patch {basis}; store {slot}; measure-logical {basis}{slot}; cycles 1; load {slot}"
    steps += f"; measure-patch {basis}"
    result = quiet_compile(SMALL, program=steps, ancilla=kind, probes="X1,Z1", rounds=2)
    in_slot_and_back = [
        i for i, found in enumerate(result.manifest["outcomes"]) if "measure" in found["step"]
    ]
    assert len(in_slot_and_back) == len(result.manifest["observables"]) == 2
    assert not outcomes(result)[:, in_slot_and_back].any()
    flip = (other, Patch(4, 36).block.logicals[other][0])
    assert outcomes(result, flip)[:, in_slot_and_back].all()


def random_program(rng, code, products):
    shifts = code.group.subgroup(code.ratios).tolist()
    steps, full = [f"prepare {rng.choice('XZ')}", f"prepare-patch {rng.choice('XZ')}"], True
    for _ in range(rng.randint(3, 8)):
        pauli = rng.choice("XZ")
        slots = rng.sample(range(1, code.k + 1), rng.choice([1, 1, 2]) if products else 1)
        operator = "*".join(f"{pauli}{slot}" for slot in slots)
        choices = ["cycles 1", "dual", f"shift {code.group.at(rng.choice(shifts))}", f"load {slots[0]}"]
        choices += [f"measure-logical {operator}"] * 3 + [
            f"prepare-logical {operator}",
            f"prepare-patch {pauli}",
        ]
        steps.append(
            rng.choice(choices + [f"store {slots[0]}", f"store {slots[0]}", f"measure-patch {pauli}"] * full)
        )
        if steps[-1].startswith(("load", "prepare-patch", "store", "measure-patch")):
            full = steps[-1].startswith(("load", "prepare-patch"))
    return "; ".join([*steps, f"measure {rng.choice('XZ')}"])


def replay(result, bits):
    """Run the program on bare qubits, forcing each outcome. Returns which outcomes were bound to be so.

    stim refuses an impossible outcome. A discarded qubit is swapped away for a fresh one.
    """
    k = result.code.k
    simulator, reported, spare = (
        stim.TableauSimulator(),
        iter(zip(result.manifest["outcomes"], bits, strict=True)),
        k,
    )
    bound = []

    def operator(text):
        factors = (
            [f"{text[-1]}{k}"] if "patch" in text else [f"{f[0]}{int(f[1:]) - 1}" for f in text.split("*")]
        )
        return stim.PauliString("*".join(factors))

    def measure(count):
        for found, bit in (next(reported) for _ in range(count)):
            bound.append(simulator.peek_observable_expectation(operator(found["operator"])) != 0)
            simulator.postselect_observable(operator(found["operator"]), desired_value=bool(bit))

    def discard(qubit):
        nonlocal spare
        spare += 1
        simulator.swap(qubit, spare)

    full = False
    for step in result.program.split("; "):
        word, argument = [*step.split(), ""][:2]
        if word in ("prepare", "prepare-patch"):
            for qubit in range(k) if word == "prepare" else [k]:
                discard(qubit)
                simulator.h(*[qubit] * (argument == "X"))
        elif word in ("shift", "dual"):
            images = [
                stim.PauliString.from_numpy(xs=r[:k] > 0, zs=r[k:] > 0)
                for r in result.logical_actions.get(step, [])
            ]
            if images:
                simulator.do_tableau(
                    stim.Tableau.from_conjugated_generators(xs=images[:k], zs=images[k:]), range(k)
                )
        elif word == "prepare-logical":
            spare += 1
            factors = [int(factor[1:]) - 1 for factor in argument.split("*")]
            for qubit in factors:
                (simulator.xcx if argument[0] == "X" else simulator.cx)(qubit, spare)
            (simulator.cz if argument[0] == "X" else simulator.cx)(spare, min(factors))
        elif word == "store":
            discard(int(argument) - 1)
            simulator.swap(int(argument) - 1, k)
        elif word == "load":
            discard(k)
            if result.compilation.ancillas.joint_route(int(argument) - 1)[1].automorphism.dual:
                simulator.h(k)
            simulator.swap(int(argument) - 1, k)
        elif word.startswith("measure"):
            measure(k + full if word == "measure" else 1)
        full = word in ("load", "prepare-patch") or (full and word not in ("store", "measure-patch"))
    assert next(reported, None) is None
    return bound


@pytest.mark.parametrize("seed", slow_after(8, range(24)))
def test_random_programs_do_what_bare_qubits_do(seed):
    rng = Random(seed)
    code = [SMALL, SMALL, TORIC, DISCONNECTED, NO_TRIPLE, random_code(seed)][seed % 6]
    kind = "layered" if seed % 6 in (0, 2) else "gauged"
    result = quiet_compile(code, program=random_program(rng, code, kind == "gauged"), ancilla=kind, rounds=1)
    circuit = result.to_stim()
    assert two_qubit_pairs(circuit) <= set(map(frozenset, result.device.couplers.tolist()))
    shots = outcomes(result, shots=24)
    bound, *_ = (replay(result, bits) for bits in shots[:6])
    assert all(is_bound or column.any() for is_bound, column in zip(bound, shots.T, strict=True))
    assert circuit.detector_error_model().num_observables >= sum(bound)


def test_the_replay_rejects_a_wrong_outcome():
    result = quiet_compile(SMALL, program="prepare X; measure-logical X2", rounds=1)
    with pytest.raises(ValueError, match="impossible"):
        replay(result, [1])


@pytest.mark.parametrize(
    "program", ["measure-logical Z2; dual", "store 1; load 4; dual; store 2", "load 3; shift x"]
)
def test_basis_xz_watches_everything_that_is_left(program):
    result = quiet_compile(
        SMALL, program=program, basis="XZ", ancilla="layered", rounds=2, noise="paper:0.001"
    )
    assert result.to_dem().num_observables >= 8


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("steps", ["measure-logical X1", "measure-logical Z3", "store 3; cycles 1; load 3"])
def test_no_two_faults_make_an_undetected_logical_error(kind, steps):
    options = {"ancilla": kind, "probes": "X1,Z1", "rounds": 3, "noise": "paper:0.001"}
    model = quiet_compile(SMALL, program=f"cycles 1; {steps}; cycles 1", basis="XZ", **options).to_dem()
    errors = [error.targets_copy() for error in model.flattened() if error.type == "error"]
    symptoms = [tuple(t.val for t in targets if t.is_relative_detector_id()) for targets in errors]
    assert all(symptoms)
    assert len(set(symptoms)) == len(set(map(tuple, errors)))


@pytest.mark.parametrize(
    ("code", "options", "message"),
    [
        (NO_TRIPLE, {"program": "measure-logical X1", "ancilla": "layered"}, "f, g, h .* ancilla='gauged'"),
        (SMALL, {"program": "measure-logical X1*X3", "ancilla": "layered"}, "no shift or duality brings"),
        (SMALL, {"program": "store 1", "probes": "Z1"}, "logical qubit 1 and the patch"),
        (SMALL, {"program": "store 1; store 2"}, "step 2 .* the patch is empty"),
        (SMALL, {"program": "measure-logical X5"}, "from 1 to 4"),
        (SMALL, {"program": "measure-logical X1*W2"}, "Write X, Y or Z"),
        (SMALL, {"program": "measure-logical X1*X1"}, "twice"),
        (SMALL, {"program": "load"}, "from 1 to 4"),
        (SMALL, {"program": "measure-logicl X1"}, "Did you mean measure-logical"),
        (SMALL, {"ancilla": "guaged"}, "Did you mean gauged"),
        (SMALL, {"ancilla": "layered", "ancilla_layers": 4}, "must be odd"),
        (SMALL, {"ancilla_layers": 3}, "Add ancilla='layered'"),
        (Code(3, 3, "1+x", "1+y"), {"probes": []}, "at least one operator"),
    ],
)
def test_bad_requests_are_refused(code, options, message):
    with pytest.raises(InputError, match=message):
        quiet_compile(code, **options)


def stages(result):
    """The program steps and gates that the circuit runs through, in order."""
    return [step for step, _ in groupby(moment.step for moment in result.compilation.circuit.unrolled())]


@pytest.mark.parametrize(
    ("program", "dualities"),
    [
        ("measure-logical X3; measure-logical X4", 2),
        ("measure-logical X3; cycles 2; measure-logical X4", 2),
        ("dual; measure-logical X3; dual", 0),
    ],
)
def test_no_gate_is_undone_by_the_next_and_cycles_part_them(program, dualities):
    result = quiet_compile(SMALL, program=program, ancilla="layered", basis="XZ", rounds=1, gates="paper")
    is_gate = [step.startswith(("shift", "dual")) for step in stages(result)]
    assert not any(first and second for first, second in pairwise(is_gate))
    assert stages(result).count("dual") == dualities
    assert result.compilation.circuit.gate_counts.get("H", 0) == dualities * SMALL.n
    assert sum("A duality is put in" in note for note in result.notes) == dualities
    assert result.to_stim().detector_error_model().num_observables >= 6


@pytest.mark.parametrize(
    "program", ["measure-logical X1; measure-logical Z1; measure-logical X3", "store 1; load 3"]
)
def test_by_default_another_system_is_built_sooner_than_a_duality(program):
    result = quiet_compile(SMALL, program=program, basis="Z", rounds=1)
    assert "dual" not in stages(result)


@pytest.mark.parametrize("schedule", [None, "X: - A2 B2 B1 - - - B3 A1 A3\nZ: A1 A3 B1 B2 - - - B3 A2 -"])
def test_the_manifest_has_the_merged_cycle_of_the_schedule_in_use(schedule):
    one, two = (
        quiet_compile(SMALL, program="measure-logical X1", schedule=schedule, rounds=rounds)
        for rounds in (2, 4)
    )
    (system,) = one.manifest["ancilla"]["systems"]
    assert 2 * system["cycle_rounds"] == two.manifest["depth"] - one.manifest["depth"]


@pytest.mark.parametrize("program", ["measure-logical X1", "shift x", "dual", "cycles 1"])
def test_the_noiseless_first_step_resets_the_data_and_their_partners_only(program):
    circuit = quiet_compile(SMALL, program=program, basis="XZ", ancilla="layered").compilation.circuit
    assert len(circuit.body[0].qubits(frozenset({"R", "RX"}))) == SMALL.n + SMALL.k
