from random import Random

import pytest
import stim

import bbforge
from bbforge import BBForgeWarning, Code, InputError
from tests.helpers import quiet_compile, random_code, slow_after, two_qubit_pairs


def random_steps(rng, code):
    shifts = code.group.subgroup(code.ratios).tolist()
    makers = [lambda: f"cycles {rng.randint(0, 4)}", lambda: f"shift {code.group.at(rng.choice(shifts))}"]
    return [rng.choice([*makers, lambda: "dual"])() for _ in range(rng.randint(0, 6))]


@pytest.mark.parametrize("seed", slow_after(24, range(60)))
def test_random_programs_have_all_their_parities(seed):
    rng, code = Random(seed), random_code(seed % 30)
    basis, steps = rng.choice(["Z", "X", "XZ"]), random_steps(rng, code)
    result = quiet_compile(code, program="; ".join(["prepare", *steps, "measure"]), basis=basis)
    circuit = result.to_stim()
    model = circuit.detector_error_model()  # stim refuses a parity that is not deterministic
    assert model.num_observables == code.k * len(basis)
    flags = result.compilation.circuit.total(lambda moment: moment.num_measurements * (moment.step == "dual"))
    checks = code.n * (result.cycles + 1 if basis == "XZ" else max(result.cycles, 0.5))
    if all(step.startswith("cycles") for step in steps):
        assert model.num_detectors == checks + flags
    elif result.cycles:
        assert not len(circuit.missing_detectors())
    else:
        assert model.num_detectors >= checks
    detectors, observables = circuit.reference_detector_and_observable_signs()
    assert not detectors.any() and not observables.any()
    assert two_qubit_pairs(circuit) <= set(map(frozenset, result.device.couplers.tolist()))


@pytest.mark.parametrize("seed", range(30))
def test_programs_that_prepare_and_measure_anywhere(seed):
    rng, code = Random(seed), random_code(seed)
    steps = random_steps(rng, code) + [
        f"{rng.choice(['prepare', 'measure'])} {rng.choice('XZ')}" for _ in range(4)
    ]
    rng.shuffle(steps)
    expected, fixed = 0, None
    for step in steps:
        expected += code.k * (step == f"measure {fixed}")
        if step == "dual":
            fixed = {"X": "Z", "Z": "X", None: None}[fixed]
        elif step[-1] in "XZ":
            fixed = step[-1]
    model = quiet_compile(code, program="\n".join(steps), noise="si1000:0.001").to_dem()
    assert model.num_observables == expected


@pytest.mark.parametrize("basis", ["Z", "X", "XZ"])
def test_no_logical_error_hides_in_the_gates(basis):
    program = "cycles 2; shift x; dual; cycles 1; shift y; cycles 2"
    circuit = quiet_compile("bb18", program=program, basis=basis, noise="paper:0.001").to_stim()
    symptoms = {}
    for error in circuit.detector_error_model().flattened():
        if error.type == "error":
            detectors = tuple(t.val for t in error.targets_copy() if t.is_relative_detector_id())
            assert detectors
            assert symptoms.setdefault(detectors, error) is error  # so no two faults are undetected either


def test_repeat_blocks_equal_single_cycles():
    whole = quiet_compile("bb18", rounds=9, noise="paper:0.001").to_stim()
    single = quiet_compile("bb18", program="cycle;" * 9, basis="Z", noise="paper:0.001").to_stim()
    assert any(isinstance(item, stim.CircuitRepeatBlock) for item in whole)
    assert whole.flattened() == single.flattened()


def test_default_rounds():
    assert bbforge.compile("bb72").program == "prepare Z; cycles 6; measure Z"
    with pytest.warns(BBForgeWarning, match="upper bound d <= 5"):
        assert bbforge.compile(Code(5, 7, "1+x", "1+y")).cycles == 5
    with pytest.warns(BBForgeWarning, match="rounds = 3 is not used"):
        assert bbforge.compile("bb18", program="cycles 2", rounds=3).cycles == 2


def test_a_program_without_observables_says_so():
    with pytest.warns(BBForgeWarning, match="no observable"):
        bbforge.compile("bb18", program="prepare Z; cycles 1; measure X")


def test_program_files(tmp_path):
    (tmp_path / "steps").write_bytes(
        "# test\r\nPREPARE x\r\n\r\nShift x²·y;cycles 2\r\nmeasure".encode("utf-16")
    )
    result = bbforge.compile("bb18", program=str(tmp_path / "steps"))
    assert result.program == "prepare X; shift x^2*y; cycles 2; measure X"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"program": "prepare Z; cylces 2"}, "step 2 .* Did you mean cycles"),
        ({"program": "cycles -1"}, "whole number"),
        ({"program": "shift x+y"}, "one monomial"),
        ({"program": "shift"}, "needs a monomial"),
        ({"program": "dual 2"}, "takes no argument"),
        ({"program": " ; "}, "no steps"),
        ({"program": "steps.txt"}, "Cannot read the program file"),
        ({"program": "prepare Y"}, "Unknown basis"),
        ({"program": "prepare Z; measure XZ"}, "one noiseless first step"),
        ({"program": "prepare Z; measure Z", "basis": "X"}, "make the two agree"),
        ({"program": "cycles 60000; cycles 60000"}, "the limit is 100,000"),
        ({"program": "dual;" * 10_001}, "the limit is 10,000"),
        ({"rounds": 0}, "rounds must be a whole number"),
        ({"program": "prepare Z, cycles 2, measure Z"}, "Put ; before cycles"),
        ({"program": "prepare Z; cycles 2 shift x; measure Z"}, "Put ; before shift"),
    ],
)
def test_bad_programs_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        bbforge.compile("bb18", **options)
