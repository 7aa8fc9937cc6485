"""A drawing of a chip's damage, and of how the code is adapted to it."""

import numpy as np
from matplotlib.figure import Figure

from bbforge.backends.adaptation.adaptation import Adaptation
from bbforge.backends.embedding.figure import name_qubit, qubit_places
from bbforge.layouts.figures.sheet import arcs, line_key, new_sheet, qubit_keys
from bbforge.layouts.figures.style import QUBITS, QubitStyle, Stroke, code_text
from bbforge.support.arrays import Ints
from bbforge.support.plot_style import HIGHLIGHT, INK, house_style

_RED = "#d1242f"
_DEAD = QubitStyle("dead qubit", "X", 1.0, _RED, "white", INK)
_OMITTED = QubitStyle("omitted check", "s", 1.0, "#fbdcdc", _RED, INK)
_LOST = QubitStyle("lost data", "o", 1.1, "#fbdcdc", _RED, INK)
_GAUGE = QubitStyle("gauge check", "o", 1.1, HIGHLIGHT, "#a87200", INK)
_DATA = QubitStyle("data", "o", 1.0, QUBITS["L"].fill, QUBITS["L"].outline, "white")
_WORKING = Stroke("#c9ced6")
_NEAR = 1.5  # pitches
_MOST_NAMED = 60


@house_style()
def damage_figure(adaptation: Adaptation) -> Figure:
    damage, gauge = adaptation.damage, adaptation.gauge_checks
    hardware, device, sites, edges = damage.hardware, damage.device, damage.sites, damage.edges
    coupling_graph, code = hardware.coupling_graph, hardware.code
    is_placed = device.placed and sites.min() >= 0
    if is_placed:
        places = qubit_places(coupling_graph, device, sites)[sites]
    else:
        places = coupling_graph.coordinates[:, np.argsort(-np.ptp(coupling_graph.coordinates, axis=0))]
    dead, is_used = damage.partial.absent, (adaptation.image[edges] >= 0).all(axis=1)
    lines = [
        ("dead coupler", Stroke(_RED), damage.dead_couplers),
        ("very noisy coupler, left out", Stroke("#e66100", (2.2, 1.0)), adaptation.noisy_couplers),
        ("from lost data to its gauge checks", Stroke("#a87200", (0.8, 1.2)), _to_gauge(adaptation)),
    ]
    rings = [(_OMITTED, adaptation.omitted), (_LOST, adaptation.lost), (_GAUGE, gauge)]
    rings = [(style, qubits[qubits < len(sites)]) for style, qubits in rings]  # morphing has no check qubits
    styles = {"data": _DATA, "X": QUBITS["X"], "Z": QUBITS["Z"]}
    roles = [(style, np.flatnonzero(np.array(hardware.roles) == role)) for role, style in styles.items()]
    sheet = new_sheet(
        f"{code_text(code)} on a damaged chip",
        f"It keeps {adaptation.description.what_is_left}. Qubits are drawn where the "
        f"{'device' if is_placed else 'code'} has them, under the device's labels. "
        "Of the couplers in use, only the short ones are drawn.",
        qubit_keys(style for style, qubits in (*roles, (_DEAD, dead), *rings) if len(qubits))
        + [line_key(name, stroke, 2) for name, stroke, pairs in lines if len(pairs)],
        places.min(axis=0) - 1.5,
        places.max(axis=0) + 1.5,
        0.46,
    )
    used = places[edges[is_used]]
    sheet.lines(used[np.linalg.norm(used[:, 0] - used[:, 1], axis=1) <= _NEAR], _WORKING, 1.0)
    for style, qubits in rings:
        sheet.marks(places[qubits], style, 0.72, zorder=2)
    for style, qubits in roles:
        sheet.marks(places[np.setdiff1d(qubits, dead)], style, 0.3)
    sheet.marks(places[dead], _DEAD, 0.55)
    for _, stroke, pairs in lines:
        ends = places[pairs]
        start, end = ends[(ends[:, 0] != ends[:, 1]).any(axis=1)].transpose(1, 0, 2)
        sheet.lines(arcs(start, end, 0.06 * np.linalg.norm(end - start, axis=1)), stroke, 2, zorder=3)
    named = np.hstack(
        [rings[0][1], adaptation.dead_ancillas, adaptation.lost, lines[0][2].ravel(), lines[1][2].ravel()]
    )
    for qubit in np.unique(named).tolist() if len(np.unique(named)) <= _MOST_NAMED else ():
        label = device.label(sites[qubit]) if sites[qubit] >= 0 else hardware.label(qubit)
        name_qubit(sheet, places[qubit] + (0, 0.6), label, "white")
    return sheet.figure


def _to_gauge(adaptation: Adaptation) -> Ints:
    edges = adaptation.damage.edges
    is_gauge = np.isin(edges[:, 0], adaptation.gauge_checks)
    return edges[is_gauge & np.isin(edges[:, 1], adaptation.lost)]
