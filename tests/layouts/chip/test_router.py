from itertools import combinations

import numpy as np
import pytest
import shapely

from bbforge.codes.bicycle import Code
from bbforge.layouts.chip.router import twists
from bbforge.layouts.chip.router.lattice import EMPTY, Lattice
from bbforge.layouts.chip.router.maze import reroute, route_afresh, wire_groups
from bbforge.layouts.chip.router.reweighting import reweighted
from bbforge.layouts.chip.router.route_chip import route_chip
from bbforge.layouts.chip.router.sketch import Sketch, draw, spread
from bbforge.layouts.chip.router.sweep_counts import counts_of_sweep
from bbforge.layouts.chip.router.sweeps import Scale, anneal, plain_parameters, sweep_of
from bbforge.layouts.chip.router.taut import Clearances
from bbforge.layouts.chip.router.tracing import trace
from bbforge.layouts.chip.rules import ChipRules
from bbforge.layouts.layout import make_layout
from bbforge.support.errors import InputError
from tests.helpers import TORIC, WEIGHT_8, random_code
from tests.layouts.samples import CATALOGUE, GROSS, SMALL, name, pairs, tanner_edges

BB18 = CATALOGUE["bb18"]


def assert_legal(chip):
    """The rules on whole wires, written without the product's rule check."""
    rules, slack = chip.rules, 1e-6
    assert pairs(chip.couplers) == tanner_edges(chip.code)
    assert len(set(chip.layers)) == (2 if chip.code.weight <= 6 else 3)
    assert np.array_equal([path[[0, -1]] for path in chip.paths], chip.positions[chip.couplers])
    qubits = shapely.points(chip.positions)
    gaps = shapely.distance(qubits[:, None], qubits)
    assert gaps[np.triu_indices(len(qubits), 1)].min() >= rules.qubit_spacing - slack
    wires = np.array([shapely.LineString(path) for path in chip.paths])
    assert shapely.is_simple(wires).all()
    tree = shapely.STRtree(wires)
    for qubit, wire in tree.query(qubits, "dwithin", rules.keepout - slack).T:
        assert qubit in chip.couplers[wire]
    for i, j in tree.query(wires, "dwithin", rules.wire_spacing - slack).T:
        if i < j and chip.layers[i] == chip.layers[j]:
            (shared,) = set(chip.couplers[i]) & set(chip.couplers[j])
            assert wires[i].intersection(wires[j]).equals(qubits[shared])
            disc = qubits[shared].buffer(rules.fanout)
            assert (wires[i] - disc).distance(wires[j] - disc) >= rules.wire_spacing - slack


def tangle(layout, seed):
    """A sketch with the qubits on random sites, and random sweeps."""
    rng, size = np.random.default_rng(seed), layout.layers[0].num_qubits
    side = int(np.sqrt(size)) + 3
    lattice = Lattice(side + seed % 2, side)
    qubits = np.full(lattice.size, EMPTY)
    qubits[rng.choice(np.flatnonzero(lattice.inside), size, replace=False)] = np.arange(size)
    counts = []
    for number, layer in enumerate(layout.layers):
        rings = rng.permutation(layer.rings.copy())
        parameters = plain_parameters(rings, layer.spoke_step)
        anneal(
            rings,
            parameters,
            rng.random(size),
            0.0,
            Scale(0.0, 0.0, 0.0),
            np.full(300 * len(rings), 1e9),
            rng,
        )
        counts.append(counts_of_sweep(lattice, qubits, sweep_of(rings, parameters), number == 0))
    return Sketch(layout, lattice, qubits, np.array(counts))


def assert_has_its_couplers(sketch):
    for layer, counts in zip(sketch.layout.layers, sketch.counts, strict=True):
        strands = trace(sketch.lattice, counts)
        assert pairs(sketch.qubits[strands.ends]) == pairs([*layer.edges, *layer.edges[:, ::-1]])
        assert len(strands.gates) == 2 * counts[counts > 0].sum()  # so there is no closed loop besides


@pytest.mark.parametrize("seed", range(25))
def test_any_sweep_on_any_sites_keeps_its_couplers_under_any_twists(seed):
    sketch = tangle(make_layout(random_code(seed)), seed)
    assert_has_its_couplers(sketch)
    lattice, before = sketch.lattice, sketch.qubits.copy()
    rng = np.random.default_rng(seed)
    twists.anneal(sketch.counts, sketch.qubits, lattice.stars, lattice.swaps, 20, np.full(3, 50.0), rng)
    assert (sketch.qubits != before).any()
    assert_has_its_couplers(sketch)


def test_half_twists_obey_the_braid_relations():
    sketch = tangle(make_layout(BB18), 0)
    lattice = sketch.lattice
    low, high = lattice.edge[lattice.sites[3, 2:4], 1]

    def twisted(*moves):
        counts = sketch.counts[0].copy()
        for edge, sense in moves:
            twists.sort_line(counts, lattice.stars, np.array([edge]), np.array([1, 0]), sense)
        return counts.tolist()

    assert twisted((low, 0), (low, 1)) == twisted() != twisted((low, 0), (low, 0))
    assert twisted((low, 0), (high, 0), (low, 0)) == twisted((high, 0), (low, 0), (high, 0))


@pytest.mark.parametrize("seed", range(4))
def test_even_a_tangle_is_drawn_within_the_rules(seed):
    sketch, rules = tangle(make_layout([BB18, TORIC][seed // 3]), seed), ChipRules()
    chip = draw(sketch, spread(sketch, rules), rules)
    assert_legal(chip)
    assert chip.metrics["widened_channels"] > 0


@pytest.mark.parametrize(("name", "keepout"), [("bb18", 1), ("bb18", 3), ("bb72", 1)])
def test_the_first_drawing_keeps_a_keepout_as_large_as_the_qubit_spacing(name, keepout, monkeypatch):
    monkeypatch.setattr("bbforge.layouts.chip.router.route_chip._ENLARGEMENTS", (1,))
    assert_legal(route_chip(CATALOGUE[name], rules=ChipRules(keepout=keepout), effort=0.02))


def test_squares_are_laid_singly_without_a_trap_and_shorter():
    sketch = tangle(make_layout(TORIC), 1)
    for layer, counts, lay in zip(sketch.layout.layers, sketch.counts, (route_afresh, reroute), strict=True):
        before = counts.sum()
        lay(sketch.lattice, counts, sketch.site_of[wire_groups(layer)], 20)
        assert counts.sum() < before
    assert_has_its_couplers(sketch)


def test_weights_shorten_the_longest_wire_and_leave_no_copies():
    sketch, rules = tangle(make_layout(BB18), 2), ChipRules()
    sites, temperatures = spread(sketch, rules), np.full(5, 0.5)
    after = reweighted(sketch, sites, Clearances.of(rules), 20, 3, temperatures, np.random.default_rng(0))
    assert_has_its_couplers(after)
    assert draw(after, sites, rules).lengths.max() < draw(sketch, sites, rules).lengths.max()


@pytest.mark.parametrize("code", SMALL[:9] + SMALL[10::3], ids=name)
def test_every_kind_of_code_gets_a_legal_chip(code):
    assert_legal(route_chip(code, effort=0.01))


def test_the_gross_code_is_short_and_needs_no_spreading():
    chip = route_chip(GROSS, effort=0.1)
    assert_legal(chip)
    lengths = shapely.length([shapely.LineString(path) for path in chip.paths])
    assert chip.metrics["mean_length"] == pytest.approx(lengths.mean(), abs=1e-3)
    assert chip.metrics["max_length"] == pytest.approx(lengths.max(), abs=1e-3)
    assert lengths.mean() < 4.6 and lengths.max() < 16
    assert chip.metrics["widened_channels"] == 0


def test_wires_per_channel_are_those_that_cross_between_neighbours():
    chip = route_chip(BB18, effort=0.05)
    wires = np.array([shapely.LineString(path) for path in chip.paths])
    loads = []
    for a, b in combinations(chip.positions, 2):
        if np.linalg.norm(a - b) < 1.01:
            channel = shapely.LineString([0.999 * a + 0.001 * b, 0.001 * a + 0.999 * b])
            for layer in "AB":
                met = shapely.get_parts(channel.intersection(wires[np.array(chip.layers) == layer]))
                loads.append(int((shapely.get_type_id(met) == 0).sum()))
    assert chip.metrics["max_wires_per_channel"] == max(loads)


@pytest.mark.parametrize(
    "changes",
    [
        {"wire_spacing": 0.1},
        {"keepout": 0.45},
        {"qubit_spacing": 2.5, "wire_spacing": "1/8", "fanout": 0.5},
        {"keepout": 0.01, "fanout": 0.04},
    ],
    ids=str,
)
def test_other_rules_are_kept(changes):
    chip = route_chip(BB18, rules=ChipRules(**changes), effort=0.05)
    assert chip.rules == ChipRules(**changes)
    assert_legal(chip)


def test_a_chip_with_too_little_room_is_enlarged_until_it_passes(monkeypatch):
    monkeypatch.setattr("bbforge.layouts.chip.router.route_chip.spread", lambda *given: 0.8 * spread(*given))
    chip = route_chip(BB18, effort=0.01)
    assert_legal(chip)
    assert chip.metrics["spread"] == pytest.approx(0.8 * 1.3, abs=0.01)


def test_the_seed_decides_the_chip_and_a_split_is_kept():
    one, same, other = (route_chip(BB18, split="b1, a2", effort=0.05, seed=seed) for seed in (0, 0, 1))
    assert one.to_dict() == same.to_dict() != other.to_dict()
    assert one.split == "A2,B1"


def test_impossible_jobs_are_refused(monkeypatch):
    with pytest.raises(InputError, match="Raise the fanout"):
        route_chip(BB18, rules=ChipRules(wire_spacing=0.2))
    with pytest.raises(InputError, match="limit is 6,000"):
        route_chip(Code(60, 30, "1 + x + y", "1 + x^2 + y^2"))
    monkeypatch.setattr("bbforge.layouts.chip.router.route_chip.MAX_CROSSINGS", 10)
    with pytest.raises(InputError, match="smaller code"):
        route_chip(WEIGHT_8, effort=0.01)


@pytest.mark.parametrize("value", [0, -1, "nan", "1/0", "wide", True, None, 1e9, 10**400, [1]], ids=type)
def test_a_rule_must_be_a_length(value):
    with pytest.raises(InputError, match="keepout must be a number"):
        ChipRules(keepout=value)


@pytest.mark.slow
@pytest.mark.parametrize("code", CATALOGUE.values(), ids=name)
def test_the_catalogue_gets_legal_chips(code):
    assert_legal(route_chip(code, effort=0.1))
