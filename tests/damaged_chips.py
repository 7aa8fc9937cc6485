"""Random programs on random damaged chips, each beside the ideal circuit that stim makes of it."""

from random import Random

import numpy as np
import stim

import bbforge
from bbforge.backends.verification import verify_parities
from tests.compiler.surgery.outcomes import assert_same_parities, outcome_bits
from tests.helpers import quiet_compile, two_qubit_pairs

HARDWARE = ("cycle", "ancilla", "probes", "ancilla_layers", "modules", "graphs", "program", "logical")


def damaged(code, options, qubits=(), couplers=()):
    """The options for the chip that `options` need, with these parts dead."""
    own = bbforge.layout(code, **{name: options[name] for name in HARDWARE if name in options}).device
    chip = {"num_qubits": own.num_qubits, "coupling_map": own.couplers.tolist()}
    chip |= {"dead_qubits": list(map(int, qubits)), "dead_couplers": np.array(couplers).tolist()}
    return options | {"device": chip, "adapt": True, "mapping": range(own.num_qubits)}


def damaged_at_random(rng, code, options, most=4):
    """Half of the dead parts are next to an earlier one, since faults hide where two meet."""
    couplers = damaged(code, options)["device"]["coupling_map"]
    qubits, dead, near = set(), set(), couplers
    for _ in range(rng.randint(1, most)):
        pair = rng.choice(near if rng.random() < 0.5 else couplers)
        qubits.add(rng.choice(pair)) if rng.random() < 0.35 else dead.add(tuple(pair))
        around = {end for each in couplers if set(each) & set(pair) for end in each}
        near = [each for each in couplers if around & set(each)]
    return damaged(code, options, sorted(qubits), sorted(dead))


def assert_sound(result):
    """Every parity is even without noise, and each gate is on parts that work, and alone on its qubits."""
    verify_parities(result.compilation.circuit)
    device, circuit = result.device, result.to_stim()
    assert two_qubit_pairs(circuit) <= set(map(frozenset, device.couplers[device.working_couplers].tolist()))
    assert device.working_qubits[result.compilation.circuit.active].all()
    for moment, _ in result.compilation.assembly.circuit.stored():
        assert moment.noiseless or len(set(moment.qubits())) == len(moment.qubits())


def random_product(rng, qubits):
    chosen = sorted(rng.sample(qubits, rng.randint(1, min(2, len(qubits)))))
    return "*".join(f"{rng.choice('XXZZY')}{qubit + 1}" for qubit in chosen)


def random_cycles(rng):
    return f"cycles {rng.choice([1, 1, 2, 3, 9])}"


def random_gates(rng, modules=1):
    """Shifts and dualities, mostly between cycles."""
    steps = []
    for _ in range(3):
        only = f" module {rng.randint(1, modules)}" if modules > 1 and rng.random() < 0.5 else ""
        steps += [random_cycles(rng), rng.choice(["shift x", "shift y", "shift x*y^2", "dual"]) + only]
    return steps[rng.randrange(2) : rng.randint(3, 6)] + [random_cycles(rng)] * rng.randrange(2)


def measurements(products):
    """The first comes again at the end, so that some outcome is often fixed."""
    return [f"measure-logical {product}" for product in (*products, products[0])]


def ideal_circuit(result, size):
    """The program on bare logical qubits, with the patch as one more. Gates act as the manifest says."""
    ideal, k = stim.Circuit(), result.code.k
    for step in result.program.split("; "):
        word, *rest = step.split()
        if word in ("prepare", "measure"):
            ideal.append(f"{'R' if word == 'prepare' else 'M'}{rest[0]}", range(size))
        elif word in ("prepare-patch", "measure-patch"):
            ideal.append(f"{'R' if word == 'prepare-patch' else 'M'}{rest[0]}", [size])
        elif word == "measure-logical":
            factors = (f"{factor[0]}{int(factor[1:]) - 1}" for factor in rest[0].split("*"))
            ideal += stim.Circuit(f"MPP {'*'.join(factors)}")
        elif word in ("store", "load"):
            ideal.append("R", [int(rest[0]) - 1 if word == "store" else size])
            ideal.append("SWAP", [int(rest[0]) - 1, size])
        elif word in ("shift", "dual"):
            name, _, only = step.partition(" module ")
            a = result.logical_actions[name].astype(bool)
            gate = stim.Tableau.from_numpy(x2x=a[:k, :k], x2z=a[:k, k:], z2x=a[k:, :k], z2z=a[k:, k:])
            for module in [int(only) - 1] if only else range(size // k):
                for each in gate.to_circuit():
                    ideal.append(each.name, [module * k + target.value for target in each.targets_copy()])
    return ideal


def assert_runs_its_program(result):
    assert_sound(result)
    size = result.code.k * result.manifest["options"]["modules"]
    assert_same_parities(outcome_bits(result), ideal_circuit(result, size))


def try_on_a_damaged_chip(seed, code, steps, most=4, **options):
    """The result, or None if the damage is in the way. `steps` gives the program's middle from a `Random`."""
    rng = Random(seed)
    basis, middle = rng.choice(["X", "Z", "XZ"]), steps(rng)
    last = basis if basis == "XZ" else rng.choice("XZ")
    options |= {"program": "; ".join([f"prepare {basis}", *middle, f"measure {last}"]), "rounds": 3}
    options = damaged_at_random(rng, code, options, most)
    print(seed, options | {"device": {**options["device"], "coupling_map": "..."}})
    try:
        result = quiet_compile(code, **options)
    except bbforge.DoesNotFit as refusal:
        assert refusal.why_not_adapted
        return None
    loses_pivot = any("as its pivot" in note for note in result.notes)
    is_whole = result.compilation.k == result.code.k * options.get("modules", 1)
    (assert_runs_its_program if is_whole and basis != "XZ" and not loses_pivot else assert_sound)(result)
    return result
