"""The chip of a code with ancilla systems, a patch or further modules, grown from the code's own chip."""

from dataclasses import replace
from math import ceil, sqrt

import numpy as np

from bbforge.layouts.chip.model import Chip
from bbforge.layouts.chip.router.added_sites import with_added_sites
from bbforge.layouts.chip.router.embedded import embedded_counts
from bbforge.layouts.chip.router.lattice import crossings_in
from bbforge.layouts.chip.router.route_chip import best_sketch, checked, room_for
from bbforge.layouts.chip.router.sketch import Sketch, spread
from bbforge.layouts.chip.router.twists import COLD, HOT
from bbforge.layouts.chip.router.wiring import UNLAID, Wiring
from bbforge.layouts.chip.rules import ChipRules
from bbforge.layouts.extension import Extension
from bbforge.layouts.layout import Layout
from bbforge.layouts.planar.splitting import LAYER_NAMES
from bbforge.support.arrays import Ints
from bbforge.support.errors import InputError
from bbforge.support.limits import whole_number
from bbforge.support.progress import progress
from bbforge.support.spelling import option

_STAGES = 12
_TRIALS = 3.0  # for each added coupler, at effort 1
_MOST_SLOTS = 8e6  # the trials times the crossings that each must trace, at effort 1
_LAST_TRIALS = 40  # for each wire that has no way at the end
_MOST_EMBEDDED = 150_000  # crossings in one layer


def route_extended(
    layout: Layout, layers: int | None, split: str | None, rules: ChipRules, effort: float, seed: int
) -> tuple[Layout, Chip]:
    """A chip that has passed the rule check, and the layout with the chip's split and layers.

    With more `layers` than the code's own, and by default one more, the added wires go round the code's. In
    the code's own layers they cannot, so then all wires are drawn anew from the planar layers of `layout`.
    """
    assert layout.extension
    fewest, extension, rng = len(layout.layers), layout.extension, np.random.default_rng(seed)
    layers = min(fewest + 1, len(LAYER_NAMES)) if layers is None else layers
    layers = whole_number("The number of the chip's layers", layers, fewest, len(LAYER_NAMES))
    is_embedded = layers == fewest
    if is_embedded and len(layout.couplers()) > fewest:
        raise _too_few(layers, "No way was found to keep them planar with the added couplers")
    sketch, _ = best_sketch(layout.code, None, layout.split if is_embedded else split, rules, effort, rng)
    if extension.modules:  # one module is routed, and the others are copies
        first = _first_module(extension, 2 * layout.code.n)
        sketch = _grown(sketch, first, layers, is_embedded, rules, effort, rng)
    sketch = _grown(sketch, extension, layers, is_embedded, rules, effort, rng)
    assert isinstance(sketch.layout, Layout)
    return sketch.layout, checked(sketch, spread(sketch, rules), rules)


def _first_module(extension: Extension, start: int) -> Extension:
    """The roles and couplers of its unit, whose first qubit is `start`. The router reads no more."""
    end = extension.modules[0]
    layers = {name: pairs[(pairs < end).all(axis=1)] for name, pairs in extension.layers.items()}
    return replace(extension, roles=extension.roles[: end - start], layers=layers, modules=())


def _grown(
    module: Sketch,
    extension: Extension,
    layers: int,
    is_embedded: bool,
    rules: ChipRules,
    effort: float,
    rng: np.random.Generator,
) -> Sketch:
    """A copy of `module` for each module, with the rest of the extension."""
    layout = module.layout
    assert isinstance(layout, Layout)
    size = 2 * layout.code.n + len(extension.roles)
    lattice, qubits, counts = with_added_sites(module, extension, size, effort, rng)
    counts = np.vstack([counts, np.zeros((layers - len(counts), counts.shape[1]), np.int64)])

    starts = (0, *extension.modules)
    own = _copies({layer.name: layer.edges for layer in layout.layers}, starts)
    planar = _copies(replace(layout, extension=extension).couplers(), (0,))
    copied = _copies(layout.couplers(), starts)
    laid = planar if is_embedded else copied
    pairs, is_free = np.array(list(planar)), np.array([pair not in own for pair in planar])
    layer_of = np.array([laid.get(pair, UNLAID) for pair in planar])
    wiring = Wiring(lattice, qubits, counts, pairs, layer_of, is_free, room_for(rules), rng)
    for layer in range(layers if is_embedded else 0):
        drawn = embedded_counts(lattice, wiring.ends[layer_of == layer], _MOST_EMBEDDED)
        if drawn is None:
            raise _too_few(
                layers, f"The wires would pass between qubits over {_MOST_EMBEDDED:,} times in one"
            )
        counts[layer] = drawn
    _shorten(wiring, len(planar) - len(copied), effort)
    if unlaid := int((layer_of == UNLAID).sum()):
        raise _too_few(layers, f"{unlaid:,} of the added couplers found no way")

    is_added = pairs.max(axis=1) >= 2 * layout.code.n
    used = np.unique(layer_of)
    added = {name: pairs[is_added & (layer_of == at)] for name, at in zip(LAYER_NAMES, used, strict=False)}
    extension = replace(extension, layers={name: each for name, each in added.items() if len(each)})
    return Sketch(replace(layout, extension=extension), lattice, qubits, counts[used])


def _copies(layers: dict[str, Ints], starts: tuple[int, ...]) -> dict[tuple[int, int], int]:
    """The layer's index for each coupler, in each of the modules that have these first qubits."""
    return {
        (a + start, b + start): LAYER_NAMES.index(name) if name in LAYER_NAMES else UNLAID
        for start in starts
        for name, pairs in layers.items()
        for a, b in pairs.tolist()
    }


def _shorten(wiring: Wiring, new_wires: int, effort: float) -> None:
    wiring.reroute(np.argsort(wiring.spans, kind="stable"))
    crossings = crossings_in(wiring.counts) + wiring.counts.size
    trials = effort * min(_TRIALS * new_wires, _MOST_SLOTS / crossings)
    stages = ceil(_STAGES * min(sqrt(effort), 4))
    with progress("Routing the added couplers", stages) as update:
        for stage, temperature in enumerate(np.geomspace(HOT, COLD, stages), 1):
            wiring.clear_detours(ceil(trials / stages), temperature)
            wiring.twist(np.geomspace(temperature, COLD, 100))
            wiring.reroute(wiring.rng.permutation(len(wiring.pairs)))
            update(stage, "")
    for _ in range(_LAST_TRIALS):
        wiring.clear_detours(int((wiring.layer_of == UNLAID).sum()), COLD)


def _too_few(layers: int, cause: str) -> InputError:
    remedy = option("chip_layers", layers + 1) if layers < len(LAYER_NAMES) else "fewer ancilla systems"
    return InputError(f"No chip with {layers} layers was found. {cause}. Use {remedy}.")
