"""The search in sliding windows, against exact least weights and errors that are known to be there."""

from dataclasses import replace

import numpy as np
import pytest

import bbforge
from bbforge.backends.emit.stim_text import to_stim
from bbforge.codes.distance.bounds import Budget
from bbforge.codes.distance.minimum_weight import minimum_weight_logical
from bbforge.codes.distance.parity_problem import ParityProblem
from bbforge.compiler.lowering import joins
from bbforge.simulation.distance import excerpts
from bbforge.simulation.distance.circuit_distance import circuit_distance
from bbforge.simulation.distance.windows import Windows
from bbforge.simulation.distance.witness import is_undetected_logical_error
from bbforge.simulation.error_model import decoding_problem
from tests.helpers import quiet_compile

pytestmark = pytest.mark.filterwarnings("ignore::bbforge.BBForgeWarning")

PLACES, CYCLES = 5, 8


def random_problem(rng):
    """Faults within two cycles, and a chain of wrong readouts whose two ends cancel in the whole sum."""
    checks, logicals = np.zeros((CYCLES, PLACES, 40), dtype=int), rng.random((1, 40)) < 0.1
    for fault in range(CYCLES + 1):
        checks[max(fault - 1, 0) : fault + 1, 0, fault], logicals[0, fault] = 1, fault == 0
    for fault in range(CYCLES + 1, 40):
        start = rng.integers(CYCLES - 1)
        checks[start + rng.integers(2, size=3), rng.choice(PLACES, 3, replace=False), fault] = 1
    return ParityProblem.of(checks.reshape(-1, 40), logicals)


def windows_of(circuit):
    """Those of the first check type."""
    sector, places = decoding_problem(circuit).sectors[0], circuit.get_detector_coordinates()
    problem = ParityProblem.of(sector.problem.checks, sector.problem.logicals)
    return Windows.of(problem, [places[detector] for detector in sector.detectors.tolist()])


@pytest.mark.parametrize("late", [False, True])
def test_windows_give_the_least_weight_exactly(late):
    """A late detector sees faults of all cycles, and so can join parts of a solution that lie far apart."""
    rng, coordinates = np.random.default_rng(0), [(p, 0, c) for c in range(CYCLES) for p in range(PLACES)]
    for _ in range(40):
        problem = random_problem(rng)
        if late:
            row = (rng.random(40) < 0.4) & (np.arange(40) > CYCLES)
            problem = ParityProblem.of(np.vstack([problem.checks.toarray(), row]), problem.logicals)
        least = minimum_weight_logical(problem.checks, problem.logicals, workers=1).lower
        windows = Windows.of(problem, coordinates + [(PLACES, 0, CYCLES - 1)] * late)
        assert windows.find(least - 1, Budget()) is None
        assert problem.is_solved_by(found := windows.find(least, Budget())) and len(found) == least


def test_equal_windows_are_searched_once():
    def sampled(times):
        program = "; ".join(["measure-logical X1; cycles 6"] * times)
        return windows_of(
            quiet_compile("bb18", program=program, basis="X", noise="paper:0.001").to_stim()
        ).sampled

    assert len(sampled(6)) == len(sampled(3)) > 0


def test_a_check_is_followed_where_the_data_walk():
    program = "cycles 1; shift x; cycles 1; shift y; cycles 1; shift x; cycles 1"
    circuit = quiet_compile("bb72", program=program, basis="Z", noise="paper:0.001").to_stim()
    assert {window.problem.checks.shape[0] for window in windows_of(circuit).sampled} == {36}


def test_an_error_through_time_is_found_without_any_window():
    options = {"program": "measure-logical X1 rounds 9", "basis": "X", "noise": "paper:0.001"}
    circuit = quiet_compile("bb72", **options).to_stim()
    assert min(map(len, windows_of(circuit).through_time(10))) == 9
    short = bbforge.distance("bb72", circuit=True, program="measure-logical X1 rounds 4", basis="X")
    assert short.lower == short.upper == 4


def as_released(code, monkeypatch):
    """Two measurements with no cycle between them, and no detector for the loops that a split reads."""
    monkeypatch.setattr(joins, "JOIN_CYCLES", 0)
    program = "measure-logical X1*Z7; measure-logical Z1*X7"
    circuit = quiet_compile(
        code, program=program, ancilla="lpu", basis="XZ", noise="paper:0.001"
    ).compilation.circuit

    def without_loops(moment):
        is_split = moment.step.startswith("measure ") and not moment.noiseless and moment.outcomes
        return replace(moment, detectors=moment.detectors[:-1]) if is_split else moment

    return to_stim(circuit.map_moments(without_loops))


@pytest.mark.parametrize(
    ("code", "weight"),
    [("bb72", 4), pytest.param("gross", 5, marks=[pytest.mark.slow, pytest.mark.headline])],
)
def test_an_error_at_a_bare_join_is_found(code, weight, monkeypatch):
    assert circuit_distance(as_released(code, monkeypatch)).upper <= weight


def test_excerpts_agree_with_the_whole_circuit(monkeypatch):
    program = "cycles 9; measure-logical X1; cycles 20; measure-logical X2 rounds 2; cycles 9"
    whole = bbforge.distance("bb18", circuit=True, program=program, basis="X")
    monkeypatch.setattr(excerpts, "MOST_GATES", 500)
    parts = bbforge.distance("bb18", circuit=True, program=program, basis="X")
    assert (parts.lower, parts.upper) == (whole.lower, whole.upper) == (2, 2)
    assert is_undetected_logical_error(parts.replay())
    assert parts.replay().num_detectors == whole.replay().num_detectors


@pytest.mark.slow
def test_a_logical_measurement_gets_its_exact_distance():
    found = bbforge.distance("bb72", circuit=True, program="measure-logical X1", basis="XZ")
    assert found.lower == found.upper == 6
