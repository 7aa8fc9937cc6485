"""`layout`: a code's layers, torus and device, and the files that show them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bbforge.backends.device.model import Device, own_device
from bbforge.backends.device.placed import chip_device, flat_device
from bbforge.backends.hardware import hardware_for
from bbforge.backends.options import CircuitOptions
from bbforge.codes.bicycle import Code
from bbforge.codes.matrix_code import AnyCode, lacks_group, with_group
from bbforge.codes.spec import CodeLike, load_code
from bbforge.compiler.options import AncillaOptions, ExperimentOptions
from bbforge.compiler.surgery.placement import extended
from bbforge.compiler.surgery.summary import ancilla_summary
from bbforge.layouts.chip.gds import gds_bytes
from bbforge.layouts.chip.model import Chip
from bbforge.layouts.chip.rules import ChipRules, parse_length
from bbforge.layouts.layout import AnyLayout, Layout, wheel_layout
from bbforge.layouts.planar.layers import Layer
from bbforge.layouts.searched import SearchedLayout
from bbforge.layouts.torus.grid import Grid
from bbforge.support.array_text import json_chunks
from bbforge.support.errors import InputError
from bbforge.support.file_kinds import CHIP, MANIFEST, head_text, naming_kind
from bbforge.support.limits import whole_number
from bbforge.support.reading import StrPath
from bbforge.support.spelling import option
from bbforge.support.writing import LAYOUT, Content, write_folder

if TYPE_CHECKING:
    import networkx
    from matplotlib.figure import Figure

    from bbforge.layouts.chip.check import ChipCheck
    from bbforge.layouts.placement.flat import FlatPlacement
    from bbforge.layouts.planar.layer_search import SearchedLayer

Rules = ChipRules | Mapping[str, float | str] | None

_EFFORTS = (0.01, 1000.0)


@dataclass(frozen=True, eq=False, repr=False)
class Floorplan:
    """Where a code's qubits and couplers go.

    Attributes:
        code: The code.
        device: The code's own device, with a coupler from each check to each of its data qubits. With `chip`
            or `flat`, it has their coordinates and wire lengths.
        chip: The routed chip, if one was asked for.
        flat: The placement for straight couplers, if one was asked for.
    """

    code: AnyCode
    device: Device
    _layout: AnyLayout
    chip: Chip | None = None
    flat: "FlatPlacement | None" = None
    _ancilla: Mapping[str, Any] | None = None

    @property
    def layers(self) -> "tuple[Layer, ...] | tuple[SearchedLayer, ...]":
        """The planar layers."""
        return self._layout.layers

    @property
    def grid(self) -> Grid:
        """The default toric layout, or a twisted or plain grid where there is none."""
        if self._layout.morphing:
            raise InputError(
                "The grid holds check qubits, and a morphing circuit has none. Use device.coordinates."
            )
        if not isinstance(self._layout, Layout):
            raise lacks_group(self.code, "A grid on the torus")
        return self._layout.grid

    @property
    def toric_layouts(self) -> tuple[Grid, ...]:
        """Every grid on which four couplers of each check join nearest neighbours."""
        return self._layout.toric_layouts if isinstance(self._layout, Layout) else ()

    def summary(self) -> dict[str, Any]:
        """The parameters of the layers and grids, and of any chip, placement or ancillas, as JSON values."""
        return (
            self._layout.summary() | self._metrics() | ({"ancilla": self._ancilla} if self._ancilla else {})
        )

    def _metrics(self) -> dict[str, Any]:
        return {name: part.metrics for name, part in (("chip", self.chip), ("flat", self.flat)) if part}

    def to_networkx(self, layer: str | None = None) -> "networkx.Graph":
        """The Tanner graph, or one layer of it."""
        return self._layout.to_networkx(layer)

    def figures(self) -> "dict[str, Figure]":
        """Matplotlib figures by name: each layer, the torus, its folded form, any chip or flat placement."""
        from bbforge.layouts.figures import layout_figures

        figures = layout_figures(self._layout)
        if self.chip:
            from bbforge.layouts.figures.chip import chip_figures

            figures |= chip_figures(self.chip)
        if self.flat:
            from bbforge.layouts.figures.flat import flat_figure

            figures["flat"] = flat_figure(self.flat)
        return figures

    def to_html(self) -> str:
        """The text of report.html."""
        from bbforge.report import report_html

        return report_html(self._layout, chip=self.chip.to_dict() if self.chip else None)

    def write(self, directory: StrPath, *, gds_pitch: float | str | None = None) -> list[Path]:
        """Write layout.json, device.json, report.html, the figures and any chip.json, and return their paths.

        With `gds_pitch`, the qubit pitch in micrometres, the chip is also written as chip.gds.
        """
        from bbforge.layouts.figures import render

        files: dict[str, Content] = {"device.json": json_chunks(self.device.to_dict())}
        if self.chip:
            files["chip.json"] = self.chip.json_lines()
        if gds_pitch is not None:
            if not self.chip:
                raise InputError(f"GDSII needs a routed chip. Add {option('chip', True)}.")
            files["chip.gds"] = gds_bytes(self.chip, gds_pitch)
        if isinstance(self._layout, Layout):
            files["report.html"] = self.to_html()
        files |= render(self.figures())
        return write_folder(directory, files, LAYOUT, self._layout.to_dict() | self._metrics())

    def __repr__(self) -> str:
        if not isinstance(self._layout, Layout):
            kind = "morphing" if self._layout.morphing else "by search"
            return f"<Floorplan {self.code}: {len(self.layers)} layers, {kind}>"
        placed = "routed chip" if self.chip else "flat placement" if self.flat else f"{self.grid.kind} grid"
        return f"<Floorplan {self.code}: {len(self.layers)} layers, {placed}>"

    def _repr_html_(self) -> str | None:
        from bbforge.report import notebook_html

        return notebook_html(self.to_html()) if isinstance(self._layout, Layout) else None


def layout(
    code: CodeLike,
    *,
    cycle: str | None = None,
    schedule: str | None = None,
    split: str | None = None,
    chip: bool = False,
    flat: bool = False,
    rules: Rules = None,
    effort: float | str | None = None,
    seed: int | None = None,
    ancilla: str | None = None,
    probes: str | Sequence[str] | None = None,
    ancilla_layers: int | None = None,
    modules: int | None = None,
    graphs: object = None,
    program: StrPath | None = None,
    logical: object = None,
    chip_layers: int | None = None,
) -> Floorplan:
    """Split a code's couplers into planar layers, and place its qubits.

    Args:
        cycle, schedule: As in `compile`. With "morphing", the layout is that circuit's, on n qubits.
        split: As in `compile`. With `chip`, the default is the best found.
        chip: Also route every layer, without crossings, over one set of qubit positions.
        flat: Instead place the qubits for straight couplers that may cross.
        rules: The chip's spacing rules, or those that differ from the defaults, such as {"keepout": 0.2}.
        effort: Scales the work of the search for a chip, a flat placement, or the layers of a code without
            a group. By default 1.
        seed: Another seed gives another search. By default 0.
        ancilla: Add ancilla systems for logical measurement, "gauged", "compact", "layered" or "lpu".
        probes: The operators that get an ancilla system, such as "X1,Z1".
        ancilla_layers: The odd number of layers of a layered system.
        modules: The number of code blocks in a chain, each with its logical processing unit.
        graphs: Your own gauging graphs, as in `compile`.
        program: Add the ancilla systems and the patch that this program needs.
        logical: A logical circuit in place of the program, as in `compile`.
        chip_layers: The most layers of a chip with ancilla systems. By default one more than the code's own.

    Example:
        >>> [(layer.name, layer.wheel_count) for layer in bbforge.layout("bb72").layers]
        [('A', 6), ('B', 6)]
    """
    code = load_code(code)
    as_chip, as_flat = option("chip", True), option("flat", True)
    if chip and flat:
        raise InputError(f"A device has one set of positions. Choose {as_chip} or {as_flat}, not both.")
    if rules is not None and not chip:
        raise InputError(f"Spacing rules apply to a routed chip. Add {as_chip}.")
    asked = ExperimentOptions(program=program, schedule=schedule, split=split, cycle=cycle, logical=logical)
    hardware, _ = hardware_for(
        code, CircuitOptions(asked, AncillaOptions(ancilla, probes, ancilla_layers, modules, graphs))
    )
    plan, ancillas, morphing = hardware.layout, hardware.ancillas, hardware.layout.morphing
    if chip_layers is not None and not (chip and ancillas):
        raise InputError(
            f"{option('chip_layers')} is for a chip with ancilla systems: a code alone has its own layers. "
            f"Add {as_chip} and {option('ancilla')}, or leave it out."
        )
    if not (chip or flat) and isinstance(code, Code) and (effort is not None or seed is not None):
        raise InputError(f"Effort and seed apply to a search. Add {as_chip} or {as_flat}, or leave them out.")
    effort = parse_length("effort", 1 if effort is None else effort, *_EFFORTS)
    seed = whole_number("seed", 0 if seed is None else seed, 0, 2**63 - 1)
    if not (chip or flat):
        if isinstance(plan, SearchedLayout):
            plan = replace(plan, effort=effort, seed=seed, extension=None)
            plan = extended(plan, ancillas) if ancillas else plan
        return Floorplan(
            plan.code, own_device(plan), plan, _ancilla=ancilla_summary(plan, ancillas) if ancillas else None
        )

    code = with_group(code, as_chip if chip else as_flat)
    spacing = ChipRules().changed(rules)
    if ancillas:
        assert isinstance(plan, Layout)
        found = _with_added(plan, chip, chip_layers, split, spacing, effort, seed)
        return replace(found, _ancilla=ancilla_summary(found._layout, ancillas))
    if flat:
        from bbforge.layouts.placement.flat import place_flat

        plan = wheel_layout(code, split, morphing)
        placed = place_flat(code, own_device(plan).couplers if morphing else None, effort=effort, seed=seed)
        return Floorplan(code, flat_device(plan, placed), plan, flat=placed)

    from bbforge.layouts.chip.router.route_chip import route_chip

    routed = route_chip(code, morphing=morphing, split=split, rules=spacing, effort=effort, seed=seed)
    plan = wheel_layout(code, routed.split, morphing)
    return Floorplan(code, chip_device(plan, routed), plan, chip=routed)


def _with_added(
    plan: Layout,
    chip: bool,
    layers: int | None,
    split: str | None,
    rules: ChipRules,
    effort: float,
    seed: int,
) -> Floorplan:
    """The chip, or else the flat placement, of a layout with an extension."""
    from bbforge.layouts.placement.assignment import require_placeable

    assert plan.extension
    require_placeable(len(plan.coordinates))
    if chip:
        from bbforge.layouts.chip.router.extended import route_extended

        found, routed = route_extended(plan, layers, split, rules, effort, seed)
        return Floorplan(plan.code, chip_device(found, routed), found, chip=routed)
    from bbforge.layouts.placement.flat import place_added, place_flat

    own = place_flat(plan.code, effort=effort, seed=seed)
    placed = place_added(own, plan.extension, effort=effort, seed=seed)
    return Floorplan(plan.code, flat_device(plan, placed), plan, flat=placed)


def check_chip(chip: Chip | StrPath | Mapping[str, Any], *, rules: Rules = None) -> "ChipCheck":
    """Check a chip against its code and its spacing rules.

    Args:
        chip: A `Chip`, a chip.json file or its content.
        rules: Rules to use in place of those that it states.
    """
    from bbforge.layouts.chip.check import check_rules
    from bbforge.layouts.chip.file import read_chip

    if not isinstance(chip, Chip):
        # An edit can make a chip look like our other files, but only those list "files".
        also = () if '"files"' in head_text(chip) else (MANIFEST,)
        with naming_kind(chip, CHIP, *also):
            chip = read_chip(chip)
    return check_rules(replace(chip, rules=chip.rules.changed(rules)))
