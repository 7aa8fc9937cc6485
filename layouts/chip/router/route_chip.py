"""The search for a short chip: over splits, then sweeps, then twists. Each stage is bounded by work."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import ceil, sqrt

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.morphing import Morphing
from bbforge.layouts.chip.check import check_rules
from bbforge.layouts.chip.model import Chip
from bbforge.layouts.chip.router import twists
from bbforge.layouts.chip.router.bands import banded_sketch, folded_sketch
from bbforge.layouts.chip.router.lattice import COLUMN_WIDTH, crossings_in
from bbforge.layouts.chip.router.maze import has_wheels, reroute, wire_groups
from bbforge.layouts.chip.router.reweighting import reweighted, score
from bbforge.layouts.chip.router.sketch import Sketch, draw, spread
from bbforge.layouts.chip.router.taut import Clearances, Points
from bbforge.layouts.chip.router.tracing import trace
from bbforge.layouts.chip.rules import ChipRules
from bbforge.layouts.layout import WheelLayout, wheel_layout
from bbforge.layouts.placement.assignment import require_placeable
from bbforge.layouts.planar.layers import splits
from bbforge.layouts.planar.morphing_layers import morphing_splits
from bbforge.layouts.planar.splitting import LAYER_NAMES
from bbforge.support.arrays import Floats
from bbforge.support.errors import InputError
from bbforge.support.limits import at_most
from bbforge.support.progress import Update, progress

MAX_CROSSINGS = 2_000_000

_MOST_SPLITS = 18
_CLOSE = 1.12  # a start stays in the search while it is within this factor of the best
_TRIALS, _TRIALS_A_FINALIST = 12, 4
_FIRST_SHARE = 0.3  # of a trial's work, for each start
# At effort 1 and 288 qubits: the work of a trial's sweeps, and the swaps offered to a trial and a finalist.
_SWEEP_WORK, _SHORT_SWAPS, _LONG_SWAPS = 1.6e7, 1.5e5, 8e5
_REWEIGHTINGS = 16
_ENLARGEMENTS = (1, 1.02, 1.1, 1.3, 2, 4, 16)


@dataclass(eq=False)
class _Start:
    """A split and a way to begin with it. `best` is the least estimate that they have given."""

    layout: WheelLayout
    method: Callable[[WheelLayout, float, int, np.random.Generator], Sketch]
    best: float = np.inf


def route_chip(
    code: Code,
    *,
    morphing: Morphing | None = None,
    split: str | None = None,
    rules: ChipRules | None = None,
    effort: float = 1.0,
    seed: int = 0,
) -> Chip:
    """The shortest chip found, which has passed the rule check. Without `split`, that is searched too."""
    rules = rules or ChipRules()
    return checked(*best_sketch(code, morphing, split, rules, effort, np.random.default_rng(seed)), rules)


def room_for(rules: ChipRules) -> int:
    """The number of wires that fit between two neighbouring qubits."""
    clearances = Clearances.of(rules)
    return max(int((COLUMN_WIDTH * rules.qubit_spacing - clearances.clear) / clearances.spacing) - 2, 4)


def best_sketch(
    code: Code,
    morphing: Morphing | None,
    split: str | None,
    rules: ChipRules,
    effort: float,
    rng: np.random.Generator,
) -> tuple[Sketch, Points]:
    """The code's own qubits and wires, and places for the sites."""
    require_placeable(2 * code.n)
    if rules.wire_spacing > rules.fanout:
        raise InputError(
            f"The router needs a fanout ({rules.fanout:g}) of at least the wire spacing "
            f"({rules.wire_spacing:g}), in which a qubit's wires can part. Raise the fanout."
        )
    # Effort buys both more trials and longer ones. A large code gets longer trials, and fewer.
    size, clearances, room = code.n / (288 if morphing else 144), Clearances.of(rules), room_for(rules)
    trials = max(1, round(_TRIALS * sqrt(effort / max(size, 1))))
    kept, reweightings = ceil(trials / _TRIALS_A_FINALIST), ceil(_REWEIGHTINGS * min(sqrt(effort), 2))
    search = _ChipSearch(min(effort, sqrt(effort)) * min(size, sqrt(size)), room, rng)
    starts = _starts(code, morphing, split, effort, rng)

    with progress("Routing the chip", len(starts) + trials + kept + 1) as update:
        ranked, finalists = search.ranked(starts, trials, update), []
        for sketch in ranked[:kept]:
            sketch = search.shortened(sketch, _LONG_SWAPS, stages=4)
            temperatures = search.temperatures(sketch, _LONG_SWAPS / _REWEIGHTINGS)
            sketch = reweighted(
                sketch, spread(sketch, rules), clearances, room, reweightings, temperatures, rng
            )
            sites = spread(sketch, rules)
            lengths = draw(sketch, sites, rules).lengths
            finalists.append((score(lengths.mean(), lengths.max()), sketch, sites))
            update(len(starts) + trials + len(finalists), f"mean wire {lengths.mean():.2f}")
        _, sketch, sites = min(finalists, key=lambda entry: entry[0])
        return sketch, sites


def _starts(
    code: Code, morphing: Morphing | None, split: str | None, effort: float, rng: np.random.Generator
) -> list[_Start]:
    names = list(morphing_splits(morphing) if morphing else splits(code)) if split is None else [split]
    if len(names) > (most := max(12, round(_MOST_SPLITS * effort))):
        names = [names[i] for i in sorted(rng.choice(len(names), most, replace=False))]
    starts = []
    for layout in (wheel_layout(code, name, morphing) for name in names):
        at_most("layers on a chip", len(layout.layers), len(LAYER_NAMES), "Use the standard cycle.")
        starts.append(_Start(layout, banded_sketch))
        if max(layer.wheel_size for layer in layout.layers) <= sqrt(layout.layers[0].num_qubits):
            starts.append(_Start(layout, folded_sketch))
    return starts


def _turns(starts: list[_Start], trials: int) -> Iterator[tuple[_Start, float]]:
    """Every start briefly, then the three best in turn, then the very best; each with its share of work."""
    yield from ((start, _FIRST_SHARE) for start in starts)
    for trial in range(trials):
        ranked = sorted(starts, key=lambda start: start.best)[: 3 if 2 * trial < trials else 1]
        close = [start for start in ranked if start.best <= _CLOSE * ranked[0].best]
        yield close[trial % len(close)], 1.0


def checked(sketch: Sketch, sites: Points, rules: ChipRules) -> Chip:
    """The chip, enlarged should the rule check find that the room made for its wires was too little."""
    for factor in _ENLARGEMENTS:
        outcome = check_rules(draw(sketch, sites * factor, rules))
        if outcome.ok:
            return outcome.chip
    raise AssertionError(f"The router failed the rule check. {outcome.explain(3)}")


@dataclass(frozen=True)
class _ChipSearch:
    """`work` scales every stage. `room` is the number of wires that fit between two neighbouring qubits."""

    work: float
    room: int
    rng: np.random.Generator

    def ranked(self, starts: list[_Start], trials: int, update: Update) -> list[Sketch]:
        """The sketches of all turns, best first. Those too tangled to draw are left out."""
        found, crossings = [], []
        for start, share in _turns(starts, trials):
            sketch = start.method(start.layout, share * self.work * _SWEEP_WORK, self.room, self.rng)
            crossings.append(crossings_in(sketch.counts))
            if crossings[-1] <= MAX_CROSSINGS:
                sketch = self.shortened(sketch, share * _SHORT_SWAPS, stages=1)
                found.append((self.estimate(sketch), sketch))
                start.best = min(start.best, found[-1][0])
            if len(crossings) == len(starts):
                at_most(
                    "passes of a wire between qubits", min(crossings), MAX_CROSSINGS, "Use a smaller code."
                )
            update(len(crossings), f"best split {min(starts, key=lambda each: each.best).layout.split}")
        return [sketch for _, sketch in sorted(found, key=lambda entry: entry[0])]

    def temperatures(self, sketch: Sketch, swaps: float) -> Floats:
        """Falling temperatures at which about this many swaps are offered."""
        return np.geomspace(twists.HOT, twists.COLD, 4 + int(self.work * swaps / len(sketch.lattice.swaps)))

    def shortened(self, sketch: Sketch, swaps: float, stages: int) -> Sketch:
        """The sketch annealed by half twists. At each stage, layers without wheels are laid again."""
        sketch = replace(sketch, qubits=sketch.qubits.copy(), counts=sketch.counts.copy())
        lattice, counts = sketch.lattice, sketch.counts
        for stage in np.array_split(self.temperatures(sketch, swaps), stages):
            for layer, own in zip(sketch.layout.layers, counts, strict=True):
                if not has_wheels(layer):
                    reroute(lattice, own, sketch.site_of[self.rng.permutation(wire_groups(layer))], self.room)
            twists.anneal(counts, sketch.qubits, lattice.stars, lattice.swaps, self.room, stage, self.rng)
        return sketch

    def estimate(self, sketch: Sketch) -> float:
        """Like the score, from the counts alone: a wire crosses two edges in a pitch."""
        gates = np.concatenate([np.diff(trace(sketch.lattice, own).starts) for own in sketch.counts])
        mean = 1 + twists.total_price(sketch.counts, self.room) / (len(gates) / 2)
        return score(mean, gates.max() / 2)
