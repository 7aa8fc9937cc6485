"""Logical measurements, links, store and load on chips with damage in the code or in its ancilla systems."""

import numpy as np
import pytest
import stim

import bbforge
from bbforge import DoesNotFit
from tests.compiler.surgery.outcomes import assert_same_parities, outcome_bits
from tests.css_codes import bacon_shor, colour
from tests.damaged_chips import (
    assert_runs_its_program,
    assert_sound,
    damaged,
    measurements,
    random_cycles,
    random_gates,
    random_product,
    try_on_a_damaged_chip,
)
from tests.helpers import cli, quiet_compile, slow_after

pytestmark = [
    pytest.mark.usefixtures("parities_only"),
    pytest.mark.filterwarnings("ignore::bbforge.BBForgeWarning"),
]
UNIT = {"ancilla": "lpu"}
PROBES = {"probes": "X1,Z1,Y1"}


def of_unit(rng):
    return measurements([random_product(rng, [0, 6]) for _ in range(3)])


def of_probes(rng):
    return measurements(rng.choices(["X1", "Z1", "Y1"], k=3))


def teleport(rng, slots):
    slot, (first, last) = rng.choice(slots), rng.choices("XZ", k=2)
    return [
        f"prepare-patch {first}",
        random_cycles(rng),
        f"store {slot}",
        f"load {slot}",
        f"measure-patch {last}",
    ]


FAMILIES = {
    "synthesis": ("bb18", lambda rng: measurements([random_product(rng, [1, 2, 3])]), UNIT | {"most": 1}),
    "layered": (
        "bb18",
        lambda rng: measurements(["X1", "Z1"]),
        {"ancilla": "layered", "ancilla_layers": 3, "most": 1},
    ),
    "unit": ("bb72", of_unit, UNIT),
    "gauged": ("bb72", of_probes, PROBES),
    "modules": (
        "bb72",
        lambda rng: random_gates(rng, 2) + measurements([random_product(rng, [1, 2, 13, 14])]),
        {"modules": 2},
    ),
    "patch": ("bb72", lambda rng: teleport(rng, [1]), {}),
    "unit and patch": ("bb72", lambda rng: teleport(rng, range(2, 13)), UNIT),
    "colour code": (colour(5), of_probes, PROBES | {"most": 2}),
    "subsystem code": (bacon_shor(4), of_probes, PROBES | {"most": 1}),
}


def share_that_runs(family, seeds):
    code, steps, options = FAMILIES[family]
    return np.mean([bool(try_on_a_damaged_chip(seed, code, steps, **options)) for seed in seeds])


@pytest.mark.parametrize("family", slow_after(3, FAMILIES))
def test_random_programs(family):
    assert share_that_runs(family, range(4)) >= 0.75


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_more_random_programs(family):
    # On some twenty data qubits, two dead ones often lie on the operator that is to be measured.
    least = 0.6 if family in ("colour code", "subsystem code") else 0.75
    assert share_that_runs(family, range(4, 40)) >= least


def unit_program(*products):
    return UNIT | {"program": "; ".join(["prepare Z", *measurements(products), "measure Z"]), "rounds": 2}


def merge_of(code, name):
    plan = quiet_compile(code, rounds=1, **UNIT).compilation.ancillas
    return next(merge for merge in plan.merges if merge.name == name)


@pytest.mark.slow
@pytest.mark.parametrize("product", ["X1*X3", "Z1*X3"])
def test_every_single_dead_part_of_a_merge(product):
    couplers = merge_of("bb18", product).couplers
    for parts in [*(([qubit], []) for qubit in np.unique(couplers)), *(([], [pair]) for pair in couplers)]:
        assert_runs_its_program(
            quiet_compile("bb18", **damaged("bb18", unit_program(product, "Z1*Z3"), *parts))
        )


@pytest.mark.parametrize("part", ["vertex", "edge", "cycle", "data", "port", "bell pair"])
def test_a_product_needs_no_other_measurement_for_one_dead_part(part):
    merge = merge_of("bb72", "X1*X7")
    port = merge.vertex_gates[2]
    qubits = {"vertex": port[:1], "edge": merge.data[:1], "cycle": merge.cycle_checks[:1], "data": port[1:]}
    couplers = {"port": [port], "bell pair": merge.bell_pairs}
    options = damaged("bb72", unit_program("X1*X7"), qubits.get(part, []), couplers.get(part, []))
    result = quiet_compile("bb72", **options)
    assert_runs_its_program(result)
    assert len(result.compilation.assembly.merges) == 2 and not result.manifest["routed"]
    assert not result.to_stim().missing_detectors().num_detectors
    assert (
        bbforge.validate("bb72", **{k: v for k, v in options.items() if k != "rounds"}).mapping
        == result.mapping
    )


def test_synthesis_goes_round_a_product_that_is_lost():
    """Without the qubit where X7 meets Z7, the unit cannot measure Y7."""
    operator = merge_of("bb72", "Y7").operator
    options = damaged("bb72", unit_program("Y7"), [(operator.x & operator.z).bit_length() - 1])
    result = quiet_compile("bb72", **options)
    assert_runs_its_program(result)
    names = [run.merge.name for run in result.compilation.assembly.merges]
    assert len(names) > 2 and not any("Y7" in name for name in names)


def test_a_logical_circuit_runs_and_claims_no_rate_of_the_intact_chip():
    bell = stim.Circuit("H 0\nCX 0 1\nM 0 1")
    result = quiet_compile("bb18", rounds=2, **damaged("bb18", {"logical": bell}, [40], []))
    assert_sound(result)
    assert_same_parities(outcome_bits(result), bell)
    assert "without damage" in result.manifest["logical_circuit"]["why_not"]


def test_a_system_that_is_gone_is_refused_with_the_parts_in_its_way():
    options = {"program": "cycles 2; measure-logical Y1", "probes": "Y1"}
    operator = quiet_compile("bb18", **options).compilation.ancillas.merges[0].operator
    qubit = (operator.x & operator.z).bit_length() - 1
    with pytest.raises(DoesNotFit, match=f"to measure Y1. In its way: .* on the dead qubit {qubit}"):
        quiet_compile("bb18", **damaged("bb18", options, [qubit]))


def test_a_chip_without_its_ancilla_system_does_not_fit():
    found = bbforge.validate(
        "bb18", damaged("bb18", {}, [10])["device"], adapt=True, program="measure-logical X1"
    )
    assert found.verdict == "does-not-fit" and "lacks most qubits of the ancilla" in found.reasons[-1]


def test_a_chip_is_found_under_other_labels_and_drawn(tmp_path):
    options = unit_program("X1*X3")
    couplers = np.array(damaged("bb18", options)["device"]["coupling_map"])
    label = np.random.default_rng(0).permutation(couplers.max() + 1)
    result = quiet_compile("bb18", device=label[couplers[1:-1]].tolist(), adapt=True, **options)
    assert_runs_its_program(result)
    assert "report.html" in [path.name for path in result.write(tmp_path, "report")]


def test_yield_counts_the_chips_that_run_a_program():
    options = {"program": "measure-logical Y1", "probes": "Y1"}
    found = bbforge.chip_yield("bb18", dead_qubits="6%", chips=12, rounds=2, workers=1, **options)
    assert 0 < found.share < 1 and max(max(chip.dead_qubits, default=0) for chip in found.chips) >= 36
    for chip in found.chips:
        verdict = bbforge.validate("bb18", **damaged("bb18", options, chip.dead_qubits)).verdict
        assert (verdict == "fits") == (chip in found.complete)
    printed = cli(
        "yield",
        "bb18",
        "--program",
        "measure-logical X1",
        "--dead-couplers",
        "1%",
        "--chips",
        2,
        "--workers",
        1,
    )
    assert "chips can run the program" in printed.stdout
