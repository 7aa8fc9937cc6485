"""The layout of a code without a group: planar layers by search, and a grid that follows its graph."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from bbforge.codes.matrix_code import MatrixCode
from bbforge.layouts.extension import Extension
from bbforge.layouts.placement.scaling import scaled_grid
from bbforge.layouts.planar.layer_search import SearchedLayer, fewest_layers, search_layers
from bbforge.layouts.planar.splitting import find_layer
from bbforge.support.arrays import Floats, Ints
from bbforge.support.reading import FORMAT

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True)
class SearchedLayout:
    """It answers what `Layout` does, but for wheels and the torus. `effort` and `seed` steer the search."""

    code: MatrixCode
    effort: float = 1
    seed: int = 0
    extension: Extension | None = None

    split = None
    morphing = None

    @cached_property
    def layers(self) -> tuple[SearchedLayer, ...]:
        return search_layers(self.code, self.effort, self.seed)

    @cached_property
    def coordinates(self) -> Floats:
        """A point of a square grid for every qubit."""
        own = scaled_grid(self.code.neighbours)
        return np.vstack([own, self.extension.coordinates]) if self.extension else own

    def couplers(self) -> dict[str, Ints]:
        """The (check, data) pairs of each planar layer, those of the extension included."""
        own = {layer.name: layer.edges for layer in self.layers}
        return self.extension.joined(own) if self.extension else own

    def summary(self) -> dict[str, Any]:
        """The layout's parameters as JSON values. No fewer layers than `fewest_layers` can be planar."""
        return {
            "split": None,
            "layers": {layer.name: {"couplers": len(layer.edges)} for layer in self.layers},
            "fewest_layers": fewest_layers(self.code),
            "toric_layouts": [],
            "grid": None,
        }

    def to_dict(self) -> dict[str, Any]:
        """The content of layout.json, which docs/reference/formats.md describes."""
        layers = {
            each.name: {"couplers": len(each.edges), "edges": each.edges.tolist()} for each in self.layers
        }
        added = {"extension": self.extension.to_dict()} if self.extension else {}
        return {"format": FORMAT, "spec": self.code.spec, **self.summary(), "layers": layers, **added}

    def to_networkx(self, layer: str | None = None) -> "networkx.Graph":
        """The Tanner graph, or one layer. Nodes have `block` (D, X or Z), `label` and `pos`."""
        import networkx

        graph, couplers = networkx.Graph(), self.couplers()
        for qubit, position in enumerate(self.coordinates[: self.code.num_qubits].tolist()):
            label = self.code.label(qubit)
            graph.add_node(qubit, block=label[0], label=label, pos=tuple(position))
        if self.extension:
            self.extension.add_nodes(graph)
        for name in couplers if layer is None else [find_layer(layer, couplers)]:
            graph.add_edges_from(couplers[name].tolist(), layer=name)
        return graph
