"""A code's layers and grid as one value, and its exports."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.bicycle_checks import BLOCKS
from bbforge.codes.matrix_code import AnyCode, with_group
from bbforge.layouts.planar.layers import Layer, split_layers
from bbforge.layouts.planar.splitting import find_layer, find_split
from bbforge.layouts.torus.grid import Grid
from bbforge.layouts.torus.toric_layouts import grid_layout, toric_layouts
from bbforge.support.arrays import Floats, Ints
from bbforge.support.reading import FORMAT

if TYPE_CHECKING:
    import networkx

    from bbforge.codes.morphing import Morphing
    from bbforge.layouts.extension import Extension
    from bbforge.layouts.morphing import MorphingLayout
    from bbforge.layouts.searched import SearchedLayout

WheelLayout: TypeAlias = "Layout | MorphingLayout"
AnyLayout: TypeAlias = "Layout | MorphingLayout | SearchedLayout"


@dataclass(frozen=True)
class Layout:
    """Which planar layer each coupler of a code lies in, and where each qubit sits on the default grid."""

    code: Code
    split: str
    layers: tuple[Layer, ...]
    grid: Grid
    extension: "Extension | None" = None

    morphing = None

    @cached_property
    def toric_layouts(self) -> tuple[Grid, ...]:
        return toric_layouts(self.code)

    @property
    def coordinates(self) -> Floats:
        """The place of every qubit on or beside the default grid."""
        added = [self.extension.coordinates] if self.extension else []
        return np.vstack([self.grid.coordinates, *added]).astype(np.float64)

    def couplers(self) -> dict[str, Ints]:
        """The (check, data) pairs of each planar layer, those of the extension included."""
        couplers = {layer.name: layer.edges for layer in self.layers}
        return self.extension.joined(couplers) if self.extension else couplers

    def layer(self, name: str) -> Layer:
        """The layer with this name: A, B, C and so on."""
        by_name = {layer.name: layer for layer in self.layers}
        return by_name[find_layer(name, by_name)]

    def summary(self) -> dict[str, Any]:
        """The layout's parameters as JSON values, with nothing listed per qubit."""
        return {
            "split": self.split,
            "layers": {layer.name: layer.summary() for layer in self.layers},
            "toric_layouts": [_lemma_parameters(grid) for grid in self.toric_layouts],
            "grid": _grid_summary(self.grid),
        }

    def to_dict(self) -> dict[str, Any]:
        """The content of layout.json, which docs/reference/formats.md describes."""
        return {
            "format": FORMAT,
            "spec": self.code.spec,
            "split": self.split,
            "layers": {layer.name: layer.to_dict() for layer in self.layers},
            "toric_layouts": [_grid_in_full(grid) for grid in self.toric_layouts],
            "grid": _grid_in_full(self.grid) | {"folded": self.grid.folded.tolist()},
        } | ({"extension": self.extension.to_dict()} if self.extension else {})

    def to_networkx(self, layer: str | None = None) -> "networkx.Graph":
        """The Tanner graph, or the layer with this name, on the qubits 0 to 2n - 1.

        Nodes have `block`, `label` and `pos`, their place on the grid. Edges have `term` and `layer`. The
        qubits and couplers of an extension follow, with their role as `block` and no `term`.
        """
        import networkx

        code, graph, added, couplers = self.code, networkx.Graph(), self.extension, self.couplers()
        for qubit, position in enumerate(self.grid.coordinates.tolist()):
            block = BLOCKS[qubit // code.group.size]
            graph.add_node(qubit, block=block, label=code.label(qubit), pos=tuple(position))
        if added:
            added.add_nodes(graph)
        names = list(couplers) if layer is None else [find_layer(layer, couplers)]
        for name in names:
            graph.add_edges_from(couplers[name].tolist(), layer=name)
        for part in (part for part in self.layers if part.name in names):
            for term in part.terms:
                graph.add_edges_from(part.edges_of(term).tolist(), term=term)
        return graph


def make_layout(code: Code, split: str | None = None) -> Layout:
    """The layers of `split`, by default the paper's, and the default grid."""
    return Layout(code, find_split(code, split).name, split_layers(code, split), grid_layout(code))


def wheel_layout(code: Code, split: str | None, morphing: "Morphing | None") -> WheelLayout:
    """The layout of the standard cycle, or of this morphing circuit."""
    if morphing is None:
        return make_layout(code, split)
    from bbforge.layouts.morphing import morphing_layout

    return morphing_layout(morphing, split)


def any_layout(code: AnyCode, split: str | None = None) -> "Layout | SearchedLayout":
    """Wheels and a torus for a BB code, and layers by search for any other."""
    if isinstance(code, Code) or split is not None:
        return make_layout(with_group(code, "A split of the terms"), split)
    from bbforge.layouts.searched import SearchedLayout

    return SearchedLayout(code)


def _lemma_parameters(grid: Grid) -> dict[str, Any]:
    indices = dict(zip("ijgh", grid.ijgh, strict=True)) if grid.ijgh else {}
    return indices | {"mu": grid.mu, "lambda": grid.lam}


def _grid_summary(grid: Grid) -> dict[str, Any]:
    long_range = {term: list(offset) for term, offset in grid.long_range.items()}
    return {"kind": grid.kind, **_lemma_parameters(grid), "shape": list(grid.shape), "long_range": long_range}


def _grid_in_full(grid: Grid) -> dict[str, Any]:
    return _grid_summary(grid) | {
        "periods": [list(period) for period in grid.periods],
        "offsets": {term: list(offset) for term, offset in grid.offsets.items()},
        "coordinates": grid.coordinates.tolist(),
    }
