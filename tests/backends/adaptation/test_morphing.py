"""Morphing circuits on damaged chips."""

import pytest

import bbforge
from tests.damaged_chips import assert_runs_its_program, damaged, random_cycles, try_on_a_damaged_chip
from tests.helpers import quiet_compile, slow_after
from tests.morphing_samples import random_morphing

MORPHING = {"cycle": "morphing"}
pytestmark = pytest.mark.filterwarnings("ignore::bbforge.BBForgeWarning")


def cycles(rng):
    return [random_cycles(rng), random_cycles(rng)]


@pytest.mark.parametrize("seed", slow_after(6, range(100)))
def test_random_damage(seed):
    assert try_on_a_damaged_chip(seed, "bb72", cycles, redundant_checks=seed % 3 == 0, **MORPHING)


@pytest.mark.slow
def test_random_codes():
    choices = map(random_morphing, range(40))
    ran = [try_on_a_damaged_chip(seed, each.code, cycles, 1, **MORPHING) for seed, each in enumerate(choices)]
    assert sum(map(bool, ran)) >= 15


def test_a_dead_coupler_costs_one_check_of_each_type_and_no_time():
    options = MORPHING | {"rounds": 4}
    intact = quiet_compile("bb72", **damaged("bb72", options))
    for coupler in intact.device.couplers[(intact.device.couplers == 0).any(axis=1)]:
        result = quiet_compile("bb72", **damaged("bb72", options, [], [coupler]))
        assert_runs_its_program(result)
        x, z = result.manifest["adaptation"]["omitted_checks"]
        assert 72 <= x < 108 <= z and result.manifest["depth"] == intact.manifest["depth"]


def test_a_dead_qubit_keeps_products_of_its_checks_and_is_found_without_a_mapping(tmp_path):
    chip = damaged("bb72", MORPHING, [5])["device"]
    result = quiet_compile("bb72", device=chip, adapt=True, redundant_checks=True, **MORPHING)
    assert_runs_its_program(result)
    assert len(result.manifest["adaptation"]["gauge_checks"]) == 4 and result.mapping.count(None) == 1
    assert not result.to_stim().missing_detectors().num_detectors
    found = bbforge.validate("bb72", chip, adapt=True, **MORPHING)
    assert found.mapping == result.mapping and "damage" in found.figures()


def test_yield_draws_morphing_chips():
    found = bbforge.chip_yield("bb72", dead_couplers="2%", chips=3, workers=1, **MORPHING)
    assert found.share == 1 and 0 < max(max(pair) for chip in found.chips for pair in chip.dead_couplers) < 72
