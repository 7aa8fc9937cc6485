"""Figures of the README that no other test holds at their full size."""

import pytest

import bbforge
from bbforge.simulation.sampling.collector import count_failures

pytestmark = [pytest.mark.slow, pytest.mark.headline]


def test_the_gross_chip_has_short_wires_in_two_layers():
    chip = bbforge.layout("gross", chip=True).chip
    assert bbforge.check_chip(chip).ok and len(set(chip.layers)) == 2
    assert chip.metrics["mean_length"] < 4.2


def test_the_default_decoder_fails_on_few_shots_of_the_gross_code():
    """The README's rate means 216 failures, give or take 15. So a rate 1.5 times as high is caught."""
    circuit = bbforge.compile("gross", noise="paper:0.003").to_stim()
    assert count_failures(circuit, 600_000) < 280


def test_damaged_gross_chips_keep_all_logical_qubits():
    chips = bbforge.chip_yield("gross", dead_qubits="0.5%", dead_couplers="0.5%", chips=20, workers=1)
    assert chips.share == 1 and any(chip.dead_qubits for chip in chips.chips)


def test_damaged_gross_chips_with_a_unit_measure_a_product():
    options = {"ancilla": "lpu", "program": "measure-logical X1*X7", "chips": 30, "workers": 1}
    chips = bbforge.chip_yield("gross", dead_qubits="0.5%", dead_couplers="0.5%", **options)
    assert chips.share >= 0.9 and any(chip.adaptation["dead_ancillas"] for chip in chips.complete)


def test_a_shift_in_every_cycle_costs_little():
    program = "prepare; cycles 1; " + "shift x; cycles 1; " * 11 + "measure"
    shifting, memory = (
        count_failures(bbforge.compile("gross", basis="XZ", noise="paper:0.005", **each).to_stim(), 1_500)
        for each in ({"program": program}, {})
    )
    assert memory >= 20 and shifting < 2 * memory
