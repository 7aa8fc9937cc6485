import re

import numpy as np
import pytest
import stim

import bbforge
from bbforge import InputError
from bbforge.simulation.decoders import CompiledDecoder, SlidingDecoder, compile_decoder
from bbforge.simulation.decoders.solver import flipped
from bbforge.simulation.decoders.windows.plan import plan_windows
from bbforge.simulation.decoders.windows.runs import LongModel
from bbforge.simulation.error_model import listed_faults, pack, unpack
from tests.helpers import quiet_compile

MEASUREMENTS = "prepare Z; cycles 3;" + "measure-logical X1; measure-logical X1; cycles 2;" * 2 + "measure Z"
EXPERIMENTS = {
    "memory": {"rounds": 14},
    "gates": {"program": "cycles 3; dual; cycles 3; shift x; cycles 3; dual; cycles 3", "basis": "XZ"},
    "measurements": {"program": MEASUREMENTS},
}


def circuit_of(p=0.001, **options):
    return bbforge.compile("bb18", noise=f"paper:{p}", **options).to_stim()


def sampled(circuit, shots):
    return circuit.compile_detector_sampler(seed=1).sample(shots, bit_packed=True, separate_observables=True)


def predicted(decoder, events):
    return decoder.decode_shots_bit_packed(bit_packed_detection_event_data=events)


@pytest.mark.parametrize(
    ("experiment", "name", "window"),
    [
        ("memory", "bposd", 2),
        ("memory", "precise", 10),
        ("gates", "relay", 5),
        ("measurements", "relay", 6),
    ],
)
def test_the_chosen_faults_give_the_events_and_the_prediction(experiment, name, window):
    circuit = circuit_of(**EXPERIMENTS[experiment])
    model, (events, _) = circuit.detector_error_model(), sampled(circuit, 8 if name == "bposd" else 40)
    answer = compile_decoder(model, name, window=window).solver.solve(events, details=True)
    flips, _ = listed_faults(str(model.flattened()), model.num_detectors, model.num_observables)
    given, observables = np.split(flipped(answer.faults, flips), [model.num_detectors], axis=1)
    wanted = np.array([place[3] for place in circuit.get_detector_coordinates().values()]) == 1
    wanted |= experiment == "gates"
    assert (given == unpack(events, model.num_detectors))[:, wanted].all()
    assert (observables == answer.flips).all() and answer.flips.any() and answer.explained.all()


@pytest.mark.parametrize("experiment", ["memory", "measurements"])
def test_windows_fail_about_as_often_as_whole_shots(experiment):
    circuit = circuit_of(**EXPERIMENTS[experiment])
    events, flips = sampled(circuit, 1200 if experiment == "memory" else 400)
    decoders = [compile_decoder(circuit, None, window=window) for window in (6, 1000)]
    assert list(map(type, decoders)) == [SlidingDecoder, CompiledDecoder]
    sliding, whole = ((predicted(each, events) != flips).any(axis=1).sum() for each in decoders)
    assert whole >= 20 and sliding <= 1.3 * whole


def test_loops_and_coordinates_make_no_difference_to_the_layers():
    model = circuit_of(rounds=40).detector_error_model()
    bare = stim.DetectorErrorModel("\n".join(str(e) for e in model.flattened() if e.type == "error"))
    looped, flat = LongModel(model), LongModel(bare)
    assert "repeat" in str(model) and looped.bounds.tolist() == flat.bounds.tolist()
    assert set(np.diff(flat.bounds)[2:-1]) == {18}
    decoder = bbforge.sinter_decoders()["bbforge-relay"].compile_decoder_for_dem(dem=bare)
    assert isinstance(decoder, SlidingDecoder)


def test_a_long_run_builds_as_few_decoders_as_a_short_one(monkeypatch):
    built = []
    monkeypatch.setattr(LongModel, "faults", lambda *a, real=LongModel.faults: built.append(a) or real(*a))
    compile_decoder(circuit_of(rounds=3000, basis="XZ"), None)
    assert len(built) < 8


def test_the_start_of_a_logical_measurement_is_committed_with_a_whole_window_in_view():
    model = LongModel(
        circuit_of(
            program="prepare Z; cycles 11; measure-logical Z1; cycles 30; measure Z"
        ).detector_error_model()
    )
    merged = model.bounds[np.flatnonzero(np.diff(model.bounds)[2:] != 18)[0] + 2]
    span = next(span for span in plan_windows(model, 6) if span.commit > merged)
    assert ((merged < model.bounds) & (model.bounds <= span.stop)).sum() >= 6


def test_impossible_events_are_found_in_either_check_type():
    circuit = bbforge.compile("bb18", rounds=12, noise="code-capacity:0.02", basis="XZ").to_stim()
    one_type = stim.Circuit(
        "\n".join(x for x in str(circuit).split("\n") if not re.match(r"OBS.*\([1-9]", x))
    )
    events = unpack(sampled(circuit, 30)[0], circuit.num_detectors)
    events[np.arange(18), 90 + np.arange(18)] ^= 1  # one check alone breaks the relations among them
    answer = compile_decoder(one_type, None, window=3).solver.solve(pack(events), details=True)
    assert answer.explained.tolist() == [False] * 18 + [True] * 12


def test_failures_in_windows_have_low_confidence():
    circuit = circuit_of(0.002, rounds=10)
    events, flips = sampled(circuit, 300)
    answer = compile_decoder(circuit, None, window=6).solver.solve(events, details=True, confidence=True)
    failed, doubtful = (
        (pack(answer.flips) != flips).any(axis=1),
        answer.confidence < np.median(answer.confidence),
    )
    assert failed.sum() >= 10 and failed[doubtful].sum() >= 0.9 * failed.sum()


def test_decode_and_simulate_take_a_window(tmp_path):
    circuit = circuit_of(rounds=14)
    events, _ = sampled(circuit, 50)
    events.tofile(tmp_path / "events.b8")
    flips = bbforge.decode(circuit, tmp_path / "events.b8", window=4, workers=1)
    assert (pack(flips) == predicted(compile_decoder(circuit, None, window=4), events)).all()
    bbforge.simulate("bb18", 0.002, rounds=8, window=4, max_shots=10, workers=1, output=tmp_path)
    assert '""window"":4' in (tmp_path / "stats.csv").read_text()
    with pytest.raises(InputError, match="The window must be a whole number from 2"):
        bbforge.decode(circuit, events, window=1)


def test_the_loops_of_a_split_leave_the_layers_one_cycle_long():
    """They see faults from the whole merge, so their events are handed on through several windows."""
    program = "; ".join(["measure-logical X1 rounds 8; measure-logical X1*X3 rounds 8"] * 2)
    result = quiet_compile("bb18", program=program, ancilla="lpu", basis="XZ", noise="paper:0.002")
    circuit = result.to_stim()
    model = LongModel(dem := circuit.detector_error_model(approximate_disjoint_errors=True))
    assert (
        model.late.sum()
        == sum(len(run.merge.unchecked_cycles) for run in result.compilation.assembly.merges)
        > 0
    )
    assert len(model.changes) >= result.cycles - 1
    events = circuit.compile_detector_sampler(seed=1).sample(100)
    decoded = bbforge.decode(circuit, events, window=3, faults=True, workers=1)
    given = dem.compile_sampler().sample(100, recorded_errors_to_replay=decoded.faults.toarray())[0]
    assert decoded.explained.all() and (given == events).all()
