import json
from functools import cache
from itertools import combinations, count
from random import Random

import numpy as np
import pytest
import stim
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_array, eye_array

from bbforge import InputError, all_schedules, load_code
from bbforge.codes.distance.minimum_weight import minimum_weight_logical
from bbforge.codes.distance.parity_problem import ParityProblem
from bbforge.codes.distance.time_sum import TimeSum
from bbforge.codes.group import Group
from bbforge.compiler.syndrome.memory_faults import memory_faults
from bbforge.simulation.distance.circuit_distance import circuit_distance
from bbforge.simulation.distance.random_search import Walker
from bbforge.simulation.distance.witness import is_undetected_logical_error, replay
from bbforge.simulation.error_model import decoding_problem
from tests.helpers import DISCONNECTED, TORIC, TWISTED, WEIGHT_8, quiet_compile, random_code

ELEVEN = "X: - B3 A2 A1 A3 B1 B2; Z: B1 B2 A1 A2 A3 B3 -"


def memory(code, bases="ZX", **options):
    return [quiet_compile(code, basis=basis, noise="paper:0.001", **options).to_stim() for basis in bases]


@cache
def schedules_of(terms):
    return list(all_schedules(random_code(0, terms), staggered=False))


def random_case(seed):
    """A code, one or two schedules for it, and a number of rounds."""
    rng = Random(seed)
    terms = rng.choice([(3, 3), (3, 3), (2, 2), (2, 3), (4, 2)])
    code = next(code for other in count(100 * seed) if (code := random_code(other, terms)).n <= 56)
    return code, rng.sample(schedules_of(terms), rng.randint(1, 2)), rng.randint(1, 4)


def columns(problem):
    stacked = np.vstack([problem.checks.toarray(), problem.logicals.toarray()]).astype(bool)
    return {column.tobytes() for column in stacked.T if column.any()}


def climb(summed):
    return next(found for weight in range(1, 20) if (found := summed.find(weight)) is not None)


def check_witness(result):
    """stim's tableau simulator, which knows nothing of error models, sees the witness as it should."""
    replayed = result.replay()
    simulator = stim.TableauSimulator(seed=1)
    simulator.do(replayed)
    record = np.array([simulator.current_measurement_record()])
    detectors, observables = replayed.compile_m2d_converter().convert(
        measurements=record, separate_observables=True
    )
    assert observables.any() and not detectors.any()
    certain = [
        op for op in replayed if op.name == "E" or (op.num_measurements and op.gate_args_copy() == [1])
    ]
    assert sum(1 if op.name == "E" else op.num_measurements for op in certain) == result.upper
    assert json.loads(json.dumps(result.witness)) == list(result.witness)


@pytest.mark.parametrize("seed", range(12))
def test_faults_read_off_a_schedule_are_those_that_stim_finds(seed):
    code, turns, rounds = random_case(seed)
    for pauli, circuit in zip("XZ", memory(code, schedule=turns, rounds=rounds), strict=True):
        basis = "XZ".index("Z" if pauli == "X" else "X")
        kept = [d for d, place in circuit.get_detector_coordinates().items() if place[3] == basis]
        whole = decoding_problem(circuit)
        seen = ParityProblem.of(whole.checks[kept], whole.logicals)
        assert columns(memory_faults(code, turns, rounds, pauli)) == columns(seen)


@pytest.mark.parametrize("seed", range(25))
def test_summing_over_time_agrees_with_a_search_that_does_not(seed):
    code, turns, rounds = random_case(seed)
    problem = memory_faults(code, turns, rounds, "XZ"[seed % 2])
    found = climb(TimeSum.of_memory(problem, code.group))
    assert problem.is_solved_by(found)
    assert len(found) == minimum_weight_logical(problem.checks, problem.logicals, workers=1).lower


def test_lifting_finds_solutions_padded_with_faults_that_cancel_in_the_sum():
    """Random matrices have no symmetry and no meaning in time, so the summed bound is poor."""
    rng, group, padded = np.random.default_rng(0), Group(2, 2), 0
    for _ in range(60):
        checks, logicals = rng.random((12, 15)) < 0.25, rng.random((1, 15)) < 0.3
        problem = ParityProblem.of(checks, logicals)
        if not problem.is_solvable:
            continue
        stacked = np.vstack([checks, logicals])
        sums = (stacked[:, chosen].sum(1) % 2 for w in range(1, 16) for chosen in combinations(range(15), w))
        weights = (w for w in range(1, 16) for _ in combinations(range(15), w))
        least = next(w for w, total in zip(weights, sums, strict=True) if total[-1] and not total[:-1].any())
        found = climb(TimeSum.of_memory(problem, group))
        assert problem.is_solved_by(found) and len(found) == least
        summed = checks.reshape(3, 4, 15).sum(axis=0) % 2
        visible = summed[:, found].any(axis=0).sum()
        padded += visible >= minimum_weight_logical(summed, logicals).lower + 2
    assert padded >= 10


@pytest.mark.parametrize("translation", [0, 7, 35])
def test_a_symmetry_that_does_not_hold_is_not_used(translation):
    """One extra fault does the work of three, at one place only."""
    code = load_code("bb72")
    problem = memory_faults(code, [schedules_of((3, 3))[5]], 2, "X")
    found = climb(TimeSum.of_memory(problem, code.group))
    moved = found // 36 * 36 + code.group.multiply(found % 36, translation)
    dense = [matrix.toarray() for matrix in (problem.checks, problem.logicals)]
    planted = ParityProblem.of(*(np.column_stack([m, m[:, moved[:3]].sum(axis=1)]) for m in dense))
    assert len(climb(TimeSum.of_memory(planted, code.group))) == len(found) - 2


@pytest.mark.parametrize(
    "code", [load_code("bb18"), TORIC, pytest.param(DISCONNECTED, marks=pytest.mark.slow)], ids=str
)
def test_stims_exhaustive_search_agrees(code):
    circuits = memory(code, rounds=2)
    result = circuit_distance(circuits, memory_of=code)
    limits = {
        "dont_explore_detection_event_sets_with_size_above": 12,
        "dont_explore_edges_with_degree_above": 99,
        "dont_explore_edges_increasing_symptom_degree": False,
    }
    assert result.exact
    assert result.upper == min(len(c.search_for_undetectable_logical_errors(**limits)) for c in circuits)
    check_witness(result)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_an_integer_program_agrees(seed):
    code, turns = load_code("bb18"), Random(seed).sample(schedules_of((3, 3)), 1 + seed % 2)
    (circuit,) = memory(code, "Z", schedule=turns, rounds=2)
    problem = decoding_problem(circuit).sectors[0].problem
    rows, weights = problem.num_detectors + 1, []
    for observable in range(code.k):
        parities = block_array([[problem.checks], [problem.logicals[[observable]]]]).astype(float)
        matrix = block_array([[parities, -2 * eye_array(rows)]])
        cost, odd = np.append(np.ones(problem.num_faults), np.zeros(rows)), np.arange(rows) == rows - 1
        limits = Bounds(0, np.where(cost, 1, 4))
        weights.append(
            milp(cost, integrality=1, bounds=limits, constraints=LinearConstraint(matrix, odd, odd)).fun
        )
    assert circuit_distance(circuit, memory_of=code).lower == round(min(weights))


@pytest.mark.parametrize(
    ("name", "schedule", "distance"),
    [
        ("bb72", "paper", 6),
        ("bb90", "paper", 8),
        *(
            pytest.param(*case, marks=[pytest.mark.slow, pytest.mark.headline])
            for case in [("bb108", "paper", 8), ("gross", "paper", 10), ("gross", ELEVEN, 11)]
        ),
    ],
)
def test_known_circuit_distances(name, schedule, distance):
    code = load_code(name)
    result = circuit_distance(memory(code, schedule=schedule), memory_of=code)
    assert (result.lower, result.upper) == (distance, distance)
    check_witness(result)


@pytest.mark.parametrize("code", [TWISTED, WEIGHT_8], ids=repr)
def test_the_papers_experiment_has_the_distance_of_the_two_bases(code):
    both = circuit_distance(memory(code, ["XZ"], rounds=2), memory_of=code)
    assert both.exact
    assert both.upper == circuit_distance(memory(code, rounds=2), memory_of=code).upper
    check_witness(both)


@pytest.mark.parametrize("memory_of", [None, load_code("gross")], ids=str)
def test_a_time_limit_leaves_proven_bounds(memory_of):
    result = circuit_distance(memory("gross", "Z", rounds=2), memory_of=memory_of, time_limit=0)
    assert result.lower < 10 <= result.upper
    check_witness(result)


def test_walks_reach_the_distance_of_the_gross_code():
    problem = memory_faults(load_code("gross"), quiet_compile("gross").schedules, 12, "X")
    walker = Walker(problem, seed=0)
    while len(walker.best) > 10 and walker.work < 2e9:
        walker.walk()
    assert len(walker.best) == 10 and problem.is_solved_by(walker.best)


@pytest.mark.parametrize("distance", [3, 7])
def test_any_stim_circuit_gets_a_witness(distance):
    rates = {"after_clifford_depolarization": 0.001, "before_measure_flip_probability": 0.001}
    circuit = stim.Circuit.generated("surface_code:rotated_memory_x", distance=distance, rounds=3, **rates)
    result = circuit_distance(circuit, effort=0.05)
    assert result.lower <= result.upper == distance == len(circuit.shortest_graphlike_error())
    check_witness(result)


def test_an_error_along_time_is_found():
    """A product that is measured nine times is wrong if every outcome is."""
    again = "REPEAT 8 {\nMPP(0.01) Z2 X0*X1\nDETECTOR rec[-1] rec[-3]\n}"
    circuit = stim.Circuit(f"RX 0 1\nMPP(0.01) Z2 X0*X1\n{again}\nOBSERVABLE_INCLUDE(0) rec[-1]")
    result = circuit_distance(circuit)
    assert result.lower == 9 and [fault["measurement"] for fault in result.witness] == [*range(1, 18, 2)]
    check_witness(result)
    assert not is_undetected_logical_error(replay(circuit, result.witness[1:]))
    assert not is_undetected_logical_error(replay(circuit, ()))


def test_a_program_is_solved_alike_with_and_without_the_sum():
    program = "prepare Z; cycles 1; shift x; cycles 1; dual; cycles 1; measure X"
    circuit = quiet_compile("bb18", program=program, noise="si1000:0.001").to_stim()
    plain, summed = circuit_distance(circuit), circuit_distance(circuit, memory_of=load_code("bb18"))
    assert plain.lower == plain.upper == summed.lower == summed.upper
    check_witness(plain)


@pytest.mark.parametrize(
    "text",
    [
        "M 0\nOBSERVABLE_INCLUDE(0) rec[-1]",
        "X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]",
        "X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-1]",
    ],
)
def test_a_circuit_without_an_undetected_error_is_refused(text):
    with pytest.raises(InputError, match="no circuit distance"):
        circuit_distance(stim.Circuit(text))
