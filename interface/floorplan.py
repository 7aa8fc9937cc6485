"""`layout`: a code's layers, torus and device, and the files that show them."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bbforge.backends.device import Device, own_device
from bbforge.backends.emit.text import json_chunks
from bbforge.codes.code import Code
from bbforge.codes.reading import StrPath
from bbforge.codes.spec import CodeLike, load_code
from bbforge.layouts.grid import Grid
from bbforge.layouts.layers import Layer
from bbforge.layouts.layout import Layout, make_layout
from bbforge.output import LAYOUT, Content, write_folder

if TYPE_CHECKING:
    import networkx
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Floorplan:
    """Where a code's qubits and couplers go. `device` is its own device, one coupler a Tanner edge."""

    code: Code
    device: Device
    _layout: Layout

    @property
    def layers(self) -> tuple[Layer, ...]:
        """The planar layers, each with its `name`, `terms`, `edges` and `wheels`."""
        return self._layout.layers

    @property
    def grid(self) -> Grid:
        """The default toric layout, or a twisted or plain grid where there is none."""
        return self._layout.grid

    @property
    def toric_layouts(self) -> tuple[Grid, ...]:
        return self._layout.toric_layouts

    def summary(self) -> dict[str, Any]:
        """The parameters of the layers and grids as JSON values."""
        return self._layout.summary()

    def to_networkx(self, layer: str | None = None) -> "networkx.Graph":
        """The Tanner graph, or one layer of it."""
        return self._layout.to_networkx(layer)

    def figures(self) -> "dict[str, Figure]":
        """Matplotlib figures by name: each layer, the torus and its folded form."""
        from bbforge.layouts.figures import layout_figures

        return layout_figures(self._layout)

    def write(self, directory: StrPath) -> list[Path]:
        """Write layout.json, device.json and the figures as SVG and PNG, and return their paths."""
        from bbforge.layouts.figures import render

        files: dict[str, Content] = {
            "device.json": json_chunks(self.device.to_dict()),
            **render(self.figures()),
        }
        return write_folder(directory, files, LAYOUT, self._layout.to_dict())

    def __repr__(self) -> str:
        return f"<Floorplan {self.code}: {len(self.layers)} layers, {self.grid.kind} grid>"


def layout(code: CodeLike, *, split: str | None = None) -> Floorplan:
    """Lay a code out. `split` says which terms go into which layer; by default as in the paper."""
    code = load_code(code)
    plan = make_layout(code, split)
    return Floorplan(code, own_device(plan), plan)
