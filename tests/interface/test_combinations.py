"""Random combinations of all of compile's options: each gives a right circuit, or a clear refusal."""

import re
from functools import cache
from itertools import combinations, pairwise
from random import Random

import numpy as np
import pytest
import stim
from qiskit import qasm2, qasm3

import bbforge
from bbforge import DoesNotFit, InputError
from bbforge.backends.options import KEYWORDS
from tests.backends.samples import calibrated
from tests.css_codes import bacon_shor, steane
from tests.damaged_chips import HARDWARE
from tests.helpers import slow_after, two_qubit_pairs

pytestmark = pytest.mark.filterwarnings("ignore::bbforge.BBForgeWarning")

TORIC = "l=4, m=4, a=1+x, b=1+y, d=4"  # its even sides let it morph
CODES = {"bb18": "bb18", "toric": TORIC, "steane": steane(), "bacon-shor": bacon_shor(3)}

# For each option, the chance that it is given, and its values.
OPTIONS = {
    "rounds": (0.7, [1, 2, 3]),
    "basis": (0.35, ["X", "Z", "XZ"]),
    "program": (
        0.4,
        [
            "prepare X; cycles 2; measure X; prepare Z; cycles 1; measure Z",
            "prepare Z; cycles 1; shift x; cycles 2; measure Z",
            "prepare Z; cycles 1; dual; cycles 1; measure X",
            "cycles 1; shift x*y; dual; cycles 1",
            "shift y",
            "prepare X; cycles 1; measure-logical X1; cycles 1; measure X",
            "prepare Z; measure-logical Y1*Z2; measure-logical Y1*Z2; measure Z",
        ],
    ),
    "logical": (0.1, [stim.Circuit("H 0\nM 0 0"), stim.Circuit("H 0\nCX 0 1\nS 1\nM 0 1")]),
    "cycle": (0.2, ["standard", "morphing", "morphing"]),
    "schedule": (0.1, ["paper", "best"]),
    "split": (0.05, ["A2,B1"]),
    "gates": (0.25, ["protected", "paper"]),
    "redundant_checks": (0.2, [True]),
    "ancilla": (0.12, ["gauged", "compact", "layered", "lpu"]),
    "probes": (0.04, ["X1", "X1,Z2"]),
    "ancilla_layers": (0.02, [1, 3]),
    "graphs": (0.04, [True]),
    "modules": (0.08, [1, 2]),
    "noise": (
        0.7,
        [
            "paper:0.001",
            "si1000:0.001",
            "code-capacity:0.01",
            "phenomenological:0.01",
            "circuit:cx=0.002,measure=0.01",
        ],
    ),
}
# The only grounds on which options may be refused without a device. A feature that is lost is none of them.
CONTRADICTIONS = "|".join(
    [
        "needs the group",
        "morphing cycle does not support",
        "is no morphing schedule",
        "logical qubit must be",
        "logical circuit has 2 qubits",
        "is a whole program",
        "The basis is given as",
        "Only layered ancilla systems",
        "layered system",
        "Modules are linked through",
        "measures fixed operators",
        "cannot measure",
        "paper's schedule",
        "A best schedule comes only with",
        "Basis XZ has one noiseless first step",
        "strikes once in each cycle",
        "split",
    ]
)
DEVICE_OPTIONS = {
    "adapt": (0.8, [True]),
    "route": (0.4, [True]),
    "decoupling": (0.3, ["xx", "xy4", "none"]),
    "noise": (0.35, ["device", "device", "length:0.001,0.05"]),
}


def chosen(rng, table):
    return {name: rng.choice(values) for name, (chance, values) in table.items() if rng.random() < chance}


@cache
def code_named(name):
    return bbforge.load_code(CODES[name])


def own_device(code, options):
    return bbforge.compile(code, **{name: options[name] for name in HARDWARE if name in options}).device


def random_device(rng, code, options, sparse):
    """The options for the circuit's own chip, whole or damaged, for a small ion trap, or for a grid."""
    own = own_device(code, options)
    kind = rng.choice(["whole", "dead coupler", "dead qubit", "trap", *["grid"] * sparse])
    edges, more = list(map(tuple, own.couplers.tolist())), {}
    if kind == "trap":
        edges = list(combinations(range(code.n + rng.randint(1, 4)), 2))
    elif kind == "grid":
        side = int(own.num_qubits**0.5) + 1
        edges = list(map(tuple, bbforge.load_device(f"grid:{side}x{side}").couplers.tolist()))
    elif kind == "dead coupler":
        more["dead_couplers"] = [rng.choice(edges)]
    elif kind == "dead qubit":
        more["dead_qubits"] = [rng.randrange(own.num_qubits)]
    if rng.random() < 0.2:
        more["max_parallel_gates"] = rng.randint(1, 4)
    gate, reset = rng.choice(["cx", "cz", "ecr", "rzz", "rxx"]), rng.random() < 0.7
    device = bbforge.load_device(calibrated(edges, gate, reset=reset, lengths=[1.5] * len(edges), **more))
    # A mapping spares the search, which takes most of the time.
    is_mapped = kind not in ("trap", "grid") and (not sparse or rng.random() < 0.5)
    return {"device": device, "mapping": list(range(own.num_qubits)) if is_mapped else None}


def check(result, device, folder):
    """Independent readers agree with the manifest, and the recorded options give the same circuit again."""
    circuit, manifest = result.to_stim(), result.manifest
    recorded = manifest["options"]
    assert set(recorded) == {*KEYWORDS, "noise"}
    assert (circuit.num_detectors, circuit.num_observables) == (
        manifest["num_detectors"],
        len(manifest["observables"]),
    )
    circuit.detector_error_model(approximate_disjoint_errors=True)
    working = result.device.couplers[result.device.working_couplers]
    assert two_qubit_pairs(circuit) <= set(map(frozenset, working.tolist()))
    in_use = [qubit for rows in manifest["logicals"].values() for row in rows for qubit in row]
    assert all(manifest["mapping"][qubit] is not None for qubit in in_use)

    if recorded["basis"] == "XZ":
        with pytest.raises(InputError, match="simulation only"):
            result.to_qasm()
    elif recorded["decoupling"]:
        assert qasm3.loads(result.to_qasm()).num_clbits == circuit.num_measurements
    else:
        result.write(folder, "portable")
        assert qasm2.load(folder / "circuit.portable.qasm").num_clbits == circuit.num_measurements

    if not manifest.get("routed") and not recorded["probes"]:  # named probes also fix which has the bridge
        again = bbforge.compile(result.code, **recorded | {"device": device, "logical": None})
        assert again.to_stim() == circuit


def drawn(rng):
    """A code, and options for it that do not contradict each other."""
    while True:
        options = chosen(rng, OPTIONS)
        is_morphing = options.get("cycle") == "morphing"
        code = code_named("toric" if is_morphing else rng.choice(["bb18", "bb18", *CODES]))
        if options.get("graphs"):
            support = code.logicals.x[0].tolist()
            options["graphs"] = {"X1": list(pairwise([*support, support[0]]))}
        try:
            bbforge.compile(code, **options)
        except InputError as error:
            assert error.exit_code == 2 and re.search(CONTRADICTIONS, str(error)), (options, error)
        else:
            return code, options


def try_combination(seed, folder, sparse):
    """Whether it compiled. Only its device can be why not."""
    rng = Random(seed)
    code, options = drawn(rng)
    if rng.random() < 0.75:
        options |= chosen(rng, DEVICE_OPTIONS) | random_device(rng, code, options, sparse)
    print(seed, code, options)
    try:
        result = bbforge.compile(code, verify=True, **options)
    except DoesNotFit as error:
        assert (
            error.why_not_adapted
            or not options.get("adapt")
            or len(options["device"].couplers) != len(own_device(code, options).couplers)
        )
        return False
    except InputError as error:
        assert re.search("has perfect gates|Put 'cycles 2'", str(error)), error
        return False
    check(result, options.get("device"), folder)
    return True


@pytest.mark.parametrize("batch", slow_after(1, range(40)))
def test_a_combination_is_verified_or_its_device_is_refused(batch, tmp_path, parities_only):
    """General routing compiles kernels, so only the slow batches have sparse devices."""
    seeds = range(16 * batch, 16 * batch + 16)
    assert sum(try_combination(seed, tmp_path, sparse=batch > 0) for seed in seeds) >= (
        10 if batch == 0 else 7
    )


def test_every_option_is_drawn():
    assert {*OPTIONS, *DEVICE_OPTIONS, "device", "mapping"} == {*KEYWORDS, "noise"}


def test_stating_a_default_changes_nothing():
    defaults = {"modules": 1, "decoupling": "none", "gates": "protected", "noise": "none", "basis": "Z"}
    for cycle in ("standard", "morphing"):
        stated, plain = (bbforge.compile(TORIC, cycle=cycle, **options) for options in (defaults, {}))
        assert stated.manifest == plain.manifest


def test_the_manifest_says_what_ran_on_a_damaged_chip():
    chip = {"coupling_map": bbforge.layout("bb72").device.couplers.tolist(), "dead_qubits": [0]}
    program = "prepare Z; cycles 1; shift x; cycles 1; measure Z"
    result = bbforge.compile("bb72", device=chip, adapt=True, mapping=list(range(144)), program=program)
    assert result.manifest["logical_gates"]["shift x"]["method"] == "walking"
    x, z = ([np.isin(np.arange(72), row) for row in result.manifest["logicals"][pauli]] for pauli in "xz")
    assert not np.array([*x, *z])[:, 0].any()
    assert np.array_equal(np.array(x, dtype=int) @ np.transpose(z) % 2, np.eye(12))


def test_shared_check_qubits_show_no_schedule(tmp_path):
    result = bbforge.compile("bb18", device="all-to-all:20", adapt=True)
    assert result.manifest["options"]["schedule"] is None and not result.schedules
    with pytest.raises(InputError, match="shares them"):
        result.write(tmp_path, "report")


def test_validate_agrees_that_no_shift_runs_on_shared_check_qubits():
    options = {"device": "all-to-all:20", "adapt": True, "program": "shift x"}
    found = bbforge.validate("bb18", **options)
    assert found.verdict == "does-not-fit" and found.adaptation is None
    with pytest.raises(InputError) as refusal:
        bbforge.compile("bb18", **options)
    assert "moves states over a qubit for each check" in found.reasons[-1]
    assert all(reason in str(refusal.value) for reason in found.reasons)


@pytest.mark.slow
def test_a_yield_under_noise_without_one_rate_has_a_caption():
    found = bbforge.chip_yield("bb18", noise="circuit:cx=0.01", chips=1, rounds=1, max_shots=1, workers=1)
    assert "cx=0.01" in found.caption and " p = " not in found.caption


def test_layout_and_validate_take_a_logical_circuit():
    options = {"logical": stim.Circuit("H 0\nM 0"), "ancilla": "gauged"}
    own = bbforge.compile("bb18", **options).device
    assert np.array_equal(bbforge.layout("bb18", **options).device.couplers, own.couplers)
    assert bbforge.validate("bb18", own, **options).mapping == list(range(own.num_qubits))
    assert bbforge.validate("bb18", "all-to-all:36", **options).verdict == "does-not-fit"


@pytest.mark.slow
def test_modules_count_all_their_logical_qubits():
    rates = bbforge.simulate("bb18", 0.001, modules=2, rounds=1, max_shots=1, workers=1)
    assert rates.curves[0].k == 8


def test_a_logical_circuit_has_a_circuit_distance():
    found = bbforge.distance("bb18", circuit=True, logical=stim.Circuit("H 0\nM 0 0"), rounds=1, time_limit=1)
    assert found.basis is None and 1 <= found.lower <= found.upper <= 4


def test_schedules_are_not_ranked_under_perfect_gates():
    with pytest.raises(InputError, match="perfect gates"):
        bbforge.best_schedule("bb18", noise="phenomenological:0.01")
