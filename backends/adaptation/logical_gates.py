"""Whether shifts and dualities can be done on a damaged chip, where they erase each blocked state."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bbforge.backends.adaptation.adaptation import Adaptation
from bbforge.codes.matrix_code import with_group
from bbforge.codes.punctured import Puncture
from bbforge.compiler.automorphisms.gates import erasing_gate
from bbforge.compiler.program.steps import Dual, Shift


def with_gates(adaptation: Adaptation, steps: Sequence[Shift | Dual]) -> Adaptation | str:
    """The adaptation with what these steps need, or else the reason why one cannot be done."""
    damage, lost, omitted = adaptation.damage, adaptation.lost, adaptation.omitted
    code, notes, waypoints = with_group(damage.code, f"'{steps[0]}'"), [], adaptation.waypoints
    for step in dict.fromkeys(steps):
        found = erasing_gate(code, step, adaptation.puncture.data, adaptation.passable_couplers)
        in_the_way = np.union1d(lost, np.intersect1d(omitted, found.blocked))
        count = len(found.erased) - len(lost)
        erasure = f"{count:,} of the {len(adaptation.puncture.data):,} data states"
        sides = [
            Puncture(code, np.sort(data), omitted)
            for data in (found.erased, found.gate.destination[found.erased])
        ]
        if any(side.k < code.k or len(side.unprotected) for side in sides):
            parts = damage.explained(in_the_way if len(in_the_way) else omitted)
            return (
                f"'{step}' would have to leave {erasure} behind, and the code could then not protect all "
                f"{code.k} logical qubits. In its way: {parts}."
            )
        if count:
            notes.append(
                f"'{step}' runs as the paper's moves. The damage blocks {erasure}, which are erased, and "
                "which the next cycle recovers. Until then the code distance is at most "
                f"{min(side.distance.upper for side in sides)}."
            )
        waypoints = np.union1d(
            waypoints, np.intersect1d(omitted, np.vstack([found.blocked[:0], *found.moves]))
        )
    return replace(adaptation, waypoints=waypoints, gate_notes=tuple(notes))
