import re

import numpy as np
import pytest
import stim

from bbforge import InputError
from bbforge.simulation.error_model import decoding_problem
from tests.helpers import quiet_compile, random_code
from tests.simulation.samples import memory


def faults(problem):
    """For each column, its detectors, its observables and its probability."""
    columns = zip(
        problem.checks.toarray().T, problem.logicals.toarray().T, problem.probabilities, strict=True
    )
    return {(tuple(np.flatnonzero(d)), tuple(np.flatnonzero(o))): p for d, o, p in columns}


def bare(circuit):
    """The circuit without the coordinates of its detectors."""
    return stim.Circuit(re.sub(r"DETECTOR\([^)]*\)", "DETECTOR", str(circuit)))


def test_a_model_is_read_with_decompositions_loops_tags_and_repeated_faults():
    model = stim.DetectorErrorModel("""
        error(0.1) D0 D1 ^ D1 D2 L0
        error[tag with D and L](0.2) D2 D0 L0
        error(0) D1
        error(0.3) D1 ^ D1
        repeat 2 {
            error(0.25) D3 L1
            shift_detectors 1
        }
    """)
    expected = {((0, 2), (0,)): 0.1 * 0.8 + 0.9 * 0.2, ((3,), (1,)): 0.25, ((4,), (1,)): 0.25}
    assert faults(decoding_problem(model)) == pytest.approx(expected)


def test_one_check_type_of_the_gross_code_has_the_known_size():
    watched, other = decoding_problem(bare(memory("gross"))).sectors
    assert watched.problem.checks.shape == (936, 8784)
    assert (len(watched.observables), len(other.observables)) == (12, 0)


def test_a_sector_is_what_stim_finds_with_its_detectors_alone():
    circuit = memory("bb18")
    z_only = stim.Circuit(re.sub(r"DETECTOR\([^)]*, 0\).*", "", str(circuit)))
    assert faults(decoding_problem(circuit).sectors[0].problem) == pytest.approx(
        faults(decoding_problem(z_only))
    )


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("basis", ["Z", "XZ"])
def test_no_sector_mixes_check_types_and_each_fault_splits_into_its_shares(seed, basis):
    circuit = memory(random_code(seed), rounds=3, basis=basis)
    kinds = np.array([place[3] for _, place in sorted(circuit.get_detector_coordinates().items())])
    problem = decoding_problem(bare(circuit))
    assert sorted(np.concatenate([s.detectors for s in problem.sectors])) == list(range(len(kinds)))
    for sector in problem.sectors:
        assert len(set(kinds[sector.detectors])) == 1 or not len(sector.observables)
        shares = sector.problem.checks.toarray()[:, sector.columns] * (sector.columns >= 0)
        assert (shares == problem.checks.toarray()[sector.detectors]).all()


@pytest.mark.parametrize(
    "options",
    [
        {"program": "cycles 2; dual; cycles 2", "basis": "XZ", "gates": "paper"},
        {"program": "cycles 2; shift x; cycles 2", "basis": "XZ", "noise": "si1000:0.001"},
        {"rounds": 3, "basis": "XZ"},
    ],
)
@pytest.mark.parametrize("rewrite", [False, True])
def test_the_split_survives_logical_gates_and_other_gate_sets(options, rewrite):
    circuit = bare(quiet_compile("bb18", **{"noise": "paper:0.001", **options}).to_stim())
    if rewrite:  # each CNOT as a CZ between Hadamards, with its noise still after it

        def as_cz(match):
            turn = f"H {' '.join(match[1].split()[1::2])}"
            return f"{turn}\nCZ{match[1]}\nDEPOLARIZE1(0.001){match[1]}\n{turn}"

        circuit = stim.Circuit(re.sub(r"\bCX(.*)", as_cz, str(circuit)))
    first, second, *rest = decoding_problem(circuit).sectors
    assert len(first.detectors) == len(second.detectors)
    assert not any(each.problem.num_faults for each in rest)  # redundant checks at the noiseless start
    assert len(first.observables) == len(second.observables) == 4


def test_a_detector_that_adds_distance_stays_with_its_observable():
    model = stim.DetectorErrorModel("error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1\nerror(0.1) D2")
    assert [list(sector.detectors) for sector in decoding_problem(model).sectors] == [[0, 1], [2]]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (stim.Circuit("H 0\nM 0\nDETECTOR rec[-1]"), "non-deterministic"),
        (stim.Circuit("REPEAT 1000000000 {\nM(0.1) 0\nDETECTOR rec[-1]\n}"), "limit"),
        (stim.DetectorErrorModel("repeat 1000000000000 {\nerror(0.1) D0\n}"), "limit"),
        (stim.DetectorErrorModel("repeat 1000000000000 {\nshift_detectors(1) 0\n}"), "limit"),
    ],
)
def test_a_model_that_is_impossible_or_endless_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        decoding_problem(source)
