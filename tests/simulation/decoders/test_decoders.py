import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
import sinter
import stim

from bbforge import InputError
from bbforge.simulation.decoders import DECODERS, decoder_name, sinter_decoders
from bbforge.simulation.decoders.efforts import Effort
from bbforge.simulation.decoders.legs import Stage
from bbforge.simulation.decoders.relay import Relay
from bbforge.simulation.error_model import decoding_problem, flipped, pack, unpack
from tests.helpers import DISCONNECTED
from tests.simulation.samples import failures, memory, predict, shots


@pytest.mark.parametrize("decoder", DECODERS)
def test_any_two_faults_are_corrected_at_distance_six(decoder):
    model = memory(rounds=2, basis="XZ", p=0.001).detector_error_model()
    problem = decoding_problem(model)
    a, b = np.random.default_rng(0).choice(problem.num_faults, (2, 40 if decoder == "bposd" else 500))
    events, flips = (pack((m[:, a] + m[:, b]).T.toarray() & 1) for m in (problem.checks, problem.logicals))
    assert flips.any()
    assert (predict(model, np.ascontiguousarray(events), decoder) == flips).all()


def test_the_gross_code_fails_rarely():
    assert failures(memory("gross"), 2000) <= 3


def test_using_both_check_types_halves_the_failures():
    circuit = memory(p=0.005, rounds=3, basis="XZ")
    assert 0 < 2 * failures(circuit, 600, "correlated") < failures(circuit, 600) < 90


@pytest.mark.parametrize("decoder", ["relay", "correlated", "precise"])
def test_a_surface_code_is_decoded_about_as_well_as_by_matching(decoder):
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_x", distance=3, rounds=3, after_clifford_depolarization=0.01
    )
    model = circuit.detector_error_model(decompose_errors=True)
    events, flips = shots(circuit, 4000)
    matching = sinter.BUILT_IN_DECODERS["pymatching"].compile_decoder_for_dem(dem=model)
    reference = (matching.decode_shots_bit_packed(bit_packed_detection_event_data=events) != flips).sum()
    assert (predict(model, events, decoder) != flips).sum() < 1.2 * reference < flips.sum() / 2


@pytest.mark.parametrize("decoder", ["relay", "correlated", "precise"])
def test_a_disconnected_code_is_decoded(decoder):
    circuit = memory(DISCONNECTED, p=0.001, basis="XZ", rounds=2)
    assert 10 * failures(circuit, 500, decoder) < shots(circuit, 500)[1].any(axis=1).sum()


@pytest.mark.parametrize("decoder", ["relay", "correlated", "precise"])
def test_a_prediction_depends_on_no_other_shot(decoder):
    circuit = memory(p=0.008, rounds=2)
    model, events = circuit.detector_error_model(), shots(circuit, 150)[0]
    order = np.random.default_rng(0).permutation(150)[:70]
    assert (predict(model, events[order], decoder) == predict(model, events, decoder)[order]).all()


@pytest.mark.parametrize("together", [False, True])
def test_the_fallback_solves_what_never_converges(together):
    circuit = memory(p=0.02, rounds=2)
    problem = decoding_problem(circuit)
    sector, other = problem.sectors
    events = unpack(shots(circuit, 20)[0], circuit.num_detectors)
    effort = Effort((Stage(lanes=1, leg=2, agreeing=1, time_each=1, solved_limit=2, limit=2),))
    (faults,) = Relay(problem, [sector], [other] * together, 0, effort, problem.num_detectors).solve(events)
    assert (flipped(faults, sector.problem.checks) == events[:, sector.detectors]).all()


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize(
    ("model", "events", "flips"),
    [
        ("detector D0\nlogical_observable L0", [0, 1], [0, 0]),
        ("error(0.1) L0\nerror(0.1) D0", [0, 1], [0, 0]),
        ("error(0.1) D0 L0", [0, 1], [0, 1]),
        ("error(0.1) D0 D1 L0", [0, 3], [0, 1]),
        ("error(0.2) D0 L0\nerror(0.01) D0", [0, 1], [0, 1]),
        ("error(0.01) D0 L0\nerror(0.2) D0", [0, 1], [0, 0]),
        ("error(1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1", [1, 2], [1, 1]),
    ],
)
def test_tiny_and_degenerate_models(decoder, model, events, flips):
    predicted = predict(stim.DetectorErrorModel(model), np.array(events, dtype=np.uint8)[:, None], decoder)
    assert predicted[:, 0].tolist() == flips


@pytest.mark.parametrize("decoder", DECODERS)
def test_a_syndrome_that_no_faults_give_still_gets_an_answer(decoder):
    model = stim.DetectorErrorModel("error(0.1) D0 D1 L0\nerror(0.1) D1 D2\nerror(0.1) D0 D2")
    assert predict(model, np.array([[1], [7]], dtype=np.uint8), decoder).shape == (2, 1)


def test_events_of_another_circuit_are_refused():
    with pytest.raises(InputError, match="from this circuit"):
        predict(memory("bb18").detector_error_model(), np.zeros((2, 3), dtype=np.uint8))


def test_names_are_forgiving_and_mistakes_get_a_suggestion():
    assert [decoder_name(name) for name in (None, "Default", "BP-OSD")] == ["relay", "relay", "bposd"]
    with pytest.raises(InputError, match="Did you mean correlated"):
        decoder_name("corelated")


def test_sinter_collects_with_every_decoder():
    circuit = stim.Circuit.generated(
        "repetition_code:memory", distance=5, rounds=3, before_round_data_depolarization=0.1
    )
    decoders = sinter_decoders()
    rows = sinter.collect(
        num_workers=1,
        tasks=[sinter.Task(circuit=circuit)],
        decoders=list(decoders),
        custom_decoders=decoders,
        max_shots=300,
    )
    assert {row.decoder for row in rows} == set(decoders)
    assert all(row.shots == 300 and row.errors < 20 for row in rows)


@pytest.mark.slow
@pytest.mark.parametrize("packed", [False, True])
def test_a_cpu_without_wide_vectors_predicts_the_same_with_either_form_of_messages(tmp_path, packed):
    circuit = memory(p=0.008, rounds=2)
    model, events = circuit.detector_error_model(), shots(circuit, 60)[0]
    script = (
        f"from bbforge.simulation.decoders import lanes; lanes.HAS_MASK_REGISTERS = {packed}; "
        "import pickle, sys; decoder, model, events = pickle.load(sys.stdin.buffer); "
        "compiled = decoder.compile_decoder_for_dem(dem=model); "
        "sys.stdout.buffer.write(compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events))"
    )
    plain = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    given = pickle.dumps((sinter_decoders()["bbforge-relay"], model, events))
    done = subprocess.run(
        [sys.executable, "-c", script], input=given, env=os.environ | plain, capture_output=True
    )
    assert done.stdout == predict(model, events).tobytes(), done.stderr
    assert list(tmp_path.rglob("*run_legs*.nbc")), "the machine code is kept for the next run"


@pytest.mark.slow
@pytest.mark.headline
def test_the_papers_decoder_gives_the_papers_rate():
    per_cycle = 1 - (1 - failures(memory(p=0.004, basis="XZ"), 1500, "bposd") / 1500) ** (1 / 6)
    assert 1.4e-2 / 1.5 < per_cycle < 1.4e-2 * 1.5
