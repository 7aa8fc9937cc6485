"""Input that would give a wrong number without any error."""

import re
import time

import pytest
import stim

import bbforge
from bbforge import BBForgeWarning, InputError
from bbforge.simulation.distance import experiments
from tests.helpers import cli, quiet_compile


def test_an_estimate_refuses_an_overstated_distance():
    with pytest.raises(InputError, match="given as 12, but 3 faults"):
        bbforge.simulate("bb18", estimate=0.001, circuit_distance=12, workers=1)


def test_a_b8_file_whose_size_fits_appended_observables(tmp_path):
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=3, after_reset_flip_probability=0.01
    )
    sampler = circuit.compile_detector_sampler(seed=0)
    sampler.sample_write(30, filepath=tmp_path / "events.b8", format="b8", append_observables=True)
    with pytest.warns(BBForgeWarning, match="also fits 30"):
        bbforge.decode(circuit, tmp_path / "events.b8", workers=1)


@pytest.mark.parametrize("decoder", ["relay", "bposd"])
def test_a_fault_that_nearly_always_happens(decoder):
    model = stim.DetectorErrorModel("error(0.99) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1")
    predicted = bbforge.decode(model, [[0, 0], [1, 0], [0, 1], [1, 1]], decoder=decoder, workers=1)
    assert predicted[1:].all()


OVERSTATED = "l=3, m=3, a=x+1+y^2, b=y+1+x^2, d=9"


@pytest.mark.parametrize(
    "use",
    [bbforge.info, bbforge.compile, bbforge.layout, lambda code: bbforge.validate(code, "grid:2x2")],
)
def test_an_overstated_distance_is_refuted_by_an_operator(use):
    with pytest.warns(BBForgeWarning, match="states d = 9, but the distance is at most 4: X on") as notes:
        use(OVERSTATED)
    qubits = list(map(int, re.findall(r"\d+", str(notes[0].message).partition("data qubits")[2])))
    code = bbforge.load_code(OVERSTATED)
    assert len(qubits) == 4 and not (code.hz.toarray()[:, qubits].sum(axis=1) % 2).any()
    assert any(len(set(qubits) & set(z.tolist())) % 2 for z in code.logicals.z)


@pytest.mark.parametrize(
    ("d", "source"), [(", d=4", "stated"), ("", "an upper bound"), (", d=9", "an upper bound")]
)
def test_a_proved_distance_says_what_it_rests_on(d, source):
    result = cli("ancilla", OVERSTATED.removesuffix(", d=9") + d, "--probes", "X1")
    assert f"merged code of distance 4 if the code's is 4 ({source})" in result.stdout
    assert ("states d" in result.stderr) == ("9" in d)


def test_a_sample_of_the_schedules_decides_nothing(monkeypatch):
    code = "l=3, m=3, a=1+x, b=1+y, d=3"
    assert bbforge.best_schedule(code).decided
    monkeypatch.setattr("bbforge.simulation.schedules.candidates._MOST_SCHEDULES", 10)
    monkeypatch.setattr("bbforge.simulation.schedules.candidates._SAMPLE", 4)
    with pytest.warns(BBForgeWarning, match="sample of .* not decided"):
        result = bbforge.best_schedule(code, alternate=True)
    assert not result.decided and "does not help" not in result.alternation


def test_device_noise_says_that_t2_needs_an_echo():
    device = bbforge.layout("bb18").device.to_dict() | {"name": "ibm_test", "t1": 1e-4, "t2": 1e-4}
    for noise in ("device", "paper:0.001"):
        notes = quiet_compile("bb18", device=device, noise=noise, rounds=1).notes
        assert any("echo" in note for note in notes) == (noise == "device")


def test_layout_and_validate_include_what_a_program_needs():
    program = "store 1"
    needed = quiet_compile("bb18", program=program, rounds=1).device
    assert bbforge.layout("bb18", program=program).device.to_dict() == needed.to_dict()
    assert bbforge.validate("bb18", needed, program=program).verdict == "fits"
    assert bbforge.validate("bb18", bbforge.layout("bb18").device, program=program).verdict == "does-not-fit"


def test_the_time_limit_of_a_circuit_distance_covers_compiling(monkeypatch):
    real, limits = experiments.compile_circuit, []

    def slowly(*arguments):
        time.sleep(0.05)
        return real(*arguments)

    def search(*_, time_limit, **__):
        limits.append(time_limit)
        raise InterruptedError

    monkeypatch.setattr(experiments, "compile_circuit", slowly)
    monkeypatch.setattr(experiments, "circuit_distance", search)
    with pytest.raises(InterruptedError):
        bbforge.distance("bb18", circuit=True, time_limit=60)
    assert limits[0] <= 59.9
