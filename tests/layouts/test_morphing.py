import json

import networkx
import numpy as np
import pytest

import bbforge
from bbforge.compiler.morphing.contractions import contractions
from bbforge.layouts.morphing import morphing_layout
from bbforge.layouts.planar.morphing_layers import morphing_splits
from tests.layouts.chip.test_router import assert_has_its_couplers, tangle
from tests.morphing_samples import keywords, random_morphing

BB72 = {"cycle": "morphing", "schedule": "x: A1 A2 A3 B2 B1 B3"}


def pairs(edges):
    return sorted(map(sorted, np.asarray(edges).tolist()))


@pytest.mark.parametrize("seed", range(24))
def test_every_split_deals_the_gates_couplers_into_planar_wheels(seed):
    morphing = random_morphing(seed)
    gates = np.vstack([step for contraction in contractions(morphing) for step in contraction.steps])
    for split in morphing_splits(morphing):
        layout = morphing_layout(morphing, split)
        assert len(layout.layers) == 2 or morphing.code.weight > 6
        assert pairs(np.vstack(list(layout.couplers().values()))) == pairs(np.unique(np.sort(gates), axis=0))
        for layer in layout.layers:
            assert networkx.is_planar(layout.to_networkx(layer.name))
            assert pairs(np.vstack([wheel.edges for wheel in layer.wheels])) == pairs(layer.edges)


def test_one_layer_would_not_do():
    assert not networkx.is_planar(bbforge.layout("bb72", **BB72).to_networkx())


@pytest.mark.parametrize("seed", range(16))
def test_any_sweep_of_wheels_with_half_their_spokes_keeps_its_couplers(seed):
    assert_has_its_couplers(tangle(morphing_layout(random_morphing(seed)), seed))


@pytest.mark.parametrize("seed", range(5))
def test_a_chip_passes_the_rule_check_from_its_file_and_runs_the_circuit(seed):
    morphing = random_morphing(seed)
    plan = bbforge.layout(morphing.code, chip=True, effort=0.01, **keywords(morphing))
    content = json.loads("".join(plan.chip.json_lines()))
    assert bbforge.check_chip(content).ok
    options = {"device": plan.device, "noise": "length:0.001,0.1", "rounds": 2, "verify": True}
    assert (
        bbforge.compile(morphing.code, **options, **keywords(morphing)).to_stim().num_qubits
        == morphing.code.n
    )
    content["couplers"].pop()
    assert [each.rule for each in bbforge.check_chip(content).violations] == ["missing-coupler"]
    del content["schedule"]
    with pytest.raises(bbforge.InputError, match="must give a schedule"):
        bbforge.check_chip(content)


def test_a_flat_placement_and_the_figures_have_n_qubits():
    plan = bbforge.layout("bb72", flat=True, effort=0.01, **BB72)
    assert len(set(map(tuple, plan.flat.positions.tolist()))) == 72
    figures = plan.figures()
    assert set(figures) == {"layer_A", "layer_B", "flat"}
    for figure in figures.values():
        marks = [each for each in figure.axes[0].collections if each.get_zorder() == 4]
        assert sum(len(each.get_offsets()) for each in marks) == 72
