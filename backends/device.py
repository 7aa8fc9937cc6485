"""The device that a circuit is compiled for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bbforge.codes.arrays import Floats, Ints
from bbforge.codes.reading import FORMAT
from bbforge.layouts.layout import Layout


@dataclass(frozen=True, eq=False)
class Device:
    """Qubits, and couplers that work in both directions. `layers` gives the couplers of each planar layer."""

    num_qubits: int
    couplers: Ints
    layers: Mapping[str, Ints]
    coordinates: Floats

    def to_dict(self) -> dict[str, Any]:
        """The content of device.json."""
        return {
            "format": FORMAT,
            "num_qubits": self.num_qubits,
            "directed": False,
            "coupling_map": self.couplers.tolist(),
            "layers": {name: pairs.tolist() for name, pairs in self.layers.items()},
            "coordinates": self.coordinates.tolist(),
        }


def own_device(layout: Layout) -> Device:
    """The code's Tanner graph as a device: one coupler for each edge, in the layout's planar layers."""
    layers = {layer.name: layer.edges for layer in layout.layers}
    coordinates = layout.grid.coordinates.astype(np.float64)
    return Device(len(coordinates), np.vstack(list(layers.values())), layers, coordinates)
