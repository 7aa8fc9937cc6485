"""Qubits and couplers that are added to a code's own, for logical measurement."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from bbforge.support.arrays import Floats, Ints

if TYPE_CHECKING:
    import networkx

ROLES = ("data", "X", "Z")


@dataclass(frozen=True, eq=False)
class Extension:
    """The qubits after the code's own, placed beside the code's grid, and the couplers that each layer gains.

    A qubit's role is data, X or Z. In a layered system it is a copy of the code's qubit `origins[i]`, the
    `levels[i]`-th from the code. Levels count up in an X system and down in a Z system, and are 0 elsewhere.
    `parts` names each system and the patch, with its qubits and the code's qubits that it measures.
    `modules` has the first qubit of each further copy of the code.
    """

    coordinates: Floats
    labels: tuple[str, ...]
    roles: tuple[str, ...]
    layers: Mapping[str, Ints]
    origins: Ints
    levels: Ints
    parts: Mapping[str, tuple[Ints, Ints]]
    modules: tuple[int, ...] = ()

    @property
    def couplers(self) -> Ints:
        return np.vstack(list(self.layers.values()))

    def joined(self, own: Mapping[str, Ints]) -> dict[str, Ints]:
        """The couplers of each layer, given the code's `own`."""
        more = {name: np.vstack([own.get(name, added[:0]), added]) for name, added in self.layers.items()}
        return {**own, **more}

    def add_nodes(self, graph: "networkx.Graph") -> None:
        for role, label, position in zip(self.roles, self.labels, self.coordinates.tolist(), strict=True):
            graph.add_node(len(graph), block=role, label=label, pos=tuple(position))

    def to_dict(self) -> dict[str, Any]:
        return {
            "labels": list(self.labels),
            "roles": list(self.roles),
            "coordinates": self.coordinates.tolist(),
            "layers": {name: couplers.tolist() for name, couplers in self.layers.items()},
        }
