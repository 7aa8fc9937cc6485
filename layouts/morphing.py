"""The layout of a morphing circuit: the code's n data qubits and no others, in planar layers."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.morphing import Morphing
from bbforge.layouts.planar.morphing_layers import MorphingLayer, find_morphing_split, morphing_splits
from bbforge.layouts.planar.splitting import find_layer, layer_name
from bbforge.layouts.planar.thickness import is_planar
from bbforge.layouts.torus.toric_layouts import grid_layout
from bbforge.support.arrays import Floats, Ints
from bbforge.support.reading import FORMAT

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True)
class MorphingLayout:
    """It answers what `Layout` does, but for the torus."""

    morphing: Morphing
    split: str
    layers: tuple[MorphingLayer, ...]

    extension = None

    @property
    def code(self) -> Code:
        return self.morphing.code

    @property
    def coordinates(self) -> Floats:
        """Each qubit's place on the code's default grid."""
        return grid_layout(self.code).coordinates[: self.code.n].astype(np.float64)

    def couplers(self) -> dict[str, Ints]:
        """The (L, R) pairs of each planar layer."""
        return {layer.name: layer.edges for layer in self.layers}

    def summary(self) -> dict[str, Any]:
        """The layout's parameters as JSON values, with nothing listed per qubit."""
        offsets = self.morphing.offsets
        return {
            "cycle": "morphing",
            "schedule": str(self.morphing),
            "qubits": self.code.n,
            "couplers": len(offsets) * self.code.group.size,
            "degree": len(offsets),
            "offsets": {name: str(offset) for name, offset in offsets.items()},
            "split": self.split,
            "layers": {layer.name: layer.summary() for layer in self.layers},
            "toric_layouts": [],
            "grid": None,
        }

    def to_dict(self) -> dict[str, Any]:
        """The content of layout.json, which docs/reference/formats.md describes."""
        layers = {layer.name: layer.to_dict() for layer in self.layers}
        return {"format": FORMAT, "spec": self.code.spec, **self.summary(), "layers": layers}

    def to_networkx(self, layer: str | None = None) -> "networkx.Graph":
        """The coupling graph, or one layer. Nodes and edges have the attributes that `Layout` gives them."""
        import networkx

        graph, by_name = networkx.Graph(), {each.name: each for each in self.layers}
        for qubit, position in enumerate(self.coordinates.tolist()):
            label = self.code.label(qubit)
            graph.add_node(qubit, block=label[0], label=label, pos=tuple(position))
        for part in self.layers if layer is None else [by_name[find_layer(layer, by_name)]]:
            for term in part.terms:
                graph.add_edges_from(part.edges_of(term).tolist(), term=term, layer=part.name)
        return graph


def morphing_layout(morphing: Morphing, split: str | None = None) -> MorphingLayout:
    """A planarity test, which knows nothing of wheels, confirms every layer."""
    name = find_morphing_split(morphing, split)
    dealt = enumerate(morphing_splits(morphing)[name])
    layers = tuple(MorphingLayer(morphing.code, layer_name(at), terms, morphing) for at, terms in dealt)
    for layer in layers:
        if not is_planar(layer.edges):
            raise RuntimeError(
                f"Layer {layer.name} is not planar. This is a bug in bbforge: please report it."
            )
    return MorphingLayout(morphing, name, layers)
