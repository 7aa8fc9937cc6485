"""What the torus and its folded form have in common: the sheet, and one check's long-range couplers."""

from dataclasses import dataclass

import numpy as np

from bbforge.codes.arrays import Floats, Ints
from bbforge.layouts.figures.sheet import Sheet, arcs, line_key, new_sheet, qubit_keys
from bbforge.layouts.figures.style import (
    HIGHLIGHT,
    INK,
    LAYERS,
    Stroke,
    code_text,
    term_definition,
    term_text,
)
from bbforge.layouts.layout import Layout

DIAMETER = 0.54


@dataclass(frozen=True)
class GridView:
    """A layout's grid turned so that its longer side lies across the page."""

    layout: Layout

    @property
    def axes(self) -> list[int]:
        """The coordinate of the grid that runs to the right, and the one that runs up."""
        first, second = self.layout.grid.shape
        return [0, 1] if first >= second else [1, 0]

    @property
    def size(self) -> Floats:
        return self.turned(np.array(self.layout.grid.shape))

    @property
    def strokes(self) -> dict[str, Stroke]:
        """The line of each term: that of its layer."""
        return {term: LAYERS[layer.name] for layer in self.layout.layers for term in layer.terms}

    def turned(self, vectors: Ints) -> Floats:
        return vectors[..., self.axes].astype(np.float64)

    def sheet(self, subject: str, caption: str) -> Sheet:
        layout = self.layout
        keys = [
            line_key(f"layer {layer.name}: {' '.join(map(term_text, layer.terms))}", LAYERS[layer.name], 1.6)
            for layer in layout.layers
        ]
        title = f"{code_text(layout.code)}: {subject}"
        scale = 0.62 if self.size[0] <= 10 else 0.46
        return new_sheet(title, caption, qubit_keys() + keys, np.full(2, -0.9), self.size - 0.1, scale)

    def central_check(self) -> int:
        """The index of an X check near the middle, with as few long-range couplers over a seam as can be."""
        code, grid = self.layout.code, self.layout.grid
        reach = grid.coordinates[code.block("X")][:, None] + np.array([(0, 0), *grid.long_range.values()])
        outside = ((reach < 0) | (reach >= grid.shape)).any(axis=2).sum(axis=1)
        off_centre = np.abs(reach.min(axis=1) + reach.max(axis=1) + 1 - grid.shape).sum(axis=1)
        return int(np.lexsort((off_centre, outside))[0])

    def mark_long_range(self, sheet: Sheet, positions: Floats) -> None:
        """Draw and name the long-range couplers of the central check, and put a halo round their qubits."""
        code, terms = self.layout.code, list(self.layout.grid.long_range)
        if not terms:
            return
        check = self.central_check()
        start, ends = positions[np.array([code.edges("X", term)[check] for term in terms]).T]
        chords = ends - start
        # Each arc bends away from the others, which keeps their names apart.
        others = chords.sum(axis=0) - chords
        away = np.where(chords[:, 0] * others[:, 1] > chords[:, 1] * others[:, 0], -1, 1)
        curves = arcs(start, ends, away * (0.35 + 0.07 * np.linalg.norm(chords, axis=1)))
        width = float(np.clip(sheet.unit / 11, 1.6, 3.0))
        for term, curve in zip(terms, curves, strict=True):
            stroke = self.strokes[term]
            sheet.lines(curve[None], Stroke("white"), 2.2 * width, zorder=6)
            sheet.lines(curve[None], stroke, width, zorder=7)
            box = {"boxstyle": "round,pad=0.28", "fc": "white", "ec": stroke.colour, "lw": 1.1}
            x, y = np.array([0.16, 0.48, 0.36]) @ curve
            text = term_definition(code, term)
            sheet.axes.text(x, y, text, ha="center", va="center", size=9, color=INK, bbox=box, zorder=11)
        marked = np.unique([code.edges("X", term)[check] for term in terms])
        halo = max(0.92 * sheet.unit, 9)
        sheet.axes.scatter(
            *positions[marked].T, s=halo**2, c=HIGHLIGHT, edgecolors=INK, linewidths=0.6, zorder=8
        )
        sheet.qubits(code, positions, max(DIAMETER, 5 / sheet.unit), only=marked, zorder=9)
