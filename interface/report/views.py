"""Where each view puts the qubits, and what it needs to draw the couplers."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bbforge.codes.arrays import Ints
from bbforge.layouts.layers import Layer
from bbforge.layouts.layout import Layout
from bbforge.layouts.wheel_drawing import wheel_positions
from bbforge.report.graph import Graph
from bbforge.report.packing import differences, points

View = dict[str, Any]

_TORI = {"toric": "Torus", "twisted": "Twisted torus", "plain": "Periodic grid"}


def layout_views(layout: Layout, graph: Graph, chip: Mapping[str, Any] | None) -> list[View]:
    """The torus, the chip or else the folded torus, and the wheels of each layer."""
    flat = _folded(layout, graph) if chip is None else _chip(chip, graph)
    return [_torus(layout, graph), flat, *map(_wheels, layout.layers)]


def _axes(layout: Layout) -> list[int]:
    """The grid's coordinates to the right and upwards: as in the figures, its longer side lies across."""
    return [0, 1] if layout.grid.shape[0] >= layout.grid.shape[1] else [1, 0]


def _on_grid(layout: Layout, graph: Graph, coordinates: Ints) -> View:
    grid, axes = layout.grid, _axes(layout)
    return {
        "positions": points(np.vstack([coordinates, graph.ancilla_coordinates])[:, axes]),
        "size": [grid.shape[axis] for axis in axes],
        "offsets": {term: [offset[axis] for axis in axes] for term, offset in grid.offsets.items()},
    }


def _torus(layout: Layout, graph: Graph) -> View:
    grid, axes = layout.grid, _axes(layout)
    seams = "opposite sides are joined" + (", one pair with a slide" if grid.kind == "twisted" else "")
    return _on_grid(layout, graph, grid.coordinates) | {
        "kind": "torus",
        "title": _TORI[grid.kind],
        "note": f"{max(grid.shape)} × {min(grid.shape)} qubits; {seams}",
        "periods": np.array(grid.periods)[axes][:, axes].tolist(),
    }


def _folded(layout: Layout, graph: Graph) -> View:
    return _on_grid(layout, graph, layout.grid.folded) | {
        "kind": "folded",
        "title": "Folded flat",
        "note": "for the chip: bbforge layout --chip",
    }


def _wheels(layer: Layer) -> View:
    part = "wheel" if layer.spoke_term else "ring" if len(layer.ring_terms) == 2 else "pair"
    return {
        "kind": "wheels",
        "title": f"Layer {layer.name}",
        "note": f"{layer.wheel_count:,} {part}{'s' * (layer.wheel_count > 1)} of {layer.wheel_size:,} qubits",
        "layer": layer.name,
        "positions": points(wheel_positions(layer)),
    }


def _chip(chip: Mapping[str, Any], graph: Graph) -> View:
    """Each wire's path is turned to run from its coupler's first qubit to the second."""
    qubits = sorted(chip["qubits"], key=lambda qubit: qubit["id"])
    wires = chip["couplers"]
    couplers = graph.couplers([wire["qubits"] for wire in wires], "A wire of the chip")
    positions = np.array([(qubit["x"], qubit["y"]) for qubit in qubits], dtype=np.float64)
    paths = []
    for wire, first in zip(wires, positions[graph.pairs[couplers, 0]], strict=True):
        path = np.asarray(wire["path"], dtype=np.float64)
        from_start, from_end = np.abs(path[[0, -1]] - first).sum(axis=1)
        paths.append(path if from_start <= from_end else path[::-1])
    return {
        "kind": "chip",
        "title": "Chip",
        "note": "a floor plan in qubit pitches, not a microwave design",
        "positions": points(positions),
        "couplers": differences(couplers),
        "layers": [str(wire["layer"]) for wire in wires],
        "pathEnds": differences(np.cumsum([len(path) for path in paths])),
        "paths": points(np.concatenate(paths)),
    }
