"""What mending each dead or noisy part of a chip would gain, by the estimate of its logical error."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bbforge.backends.adaptation.choice import Choice
from bbforge.backends.adaptation.damage import Damage, listed
from bbforge.backends.adaptation.nearest import AdaptationSearch
from bbforge.support.arrays import Ints

_MOST_PARTS = 40
_MOST_TO_REFINE = 16  # past so many parts, the choice of what to give up is not made anew for each


@dataclass(frozen=True)
class Repair:
    """A qubit or a coupler, by its code qubits. Mended, the chip would fail `gain` times less often."""

    qubits: tuple[int, ...]
    gain: float
    regains_logical_qubit: bool

    def to_dict(self, damage: Damage) -> dict[str, Any]:
        return {
            "part": "qubit" if len(self.qubits) == 1 else "coupler",
            "qubits": damage.device.labelled(damage.sites[list(self.qubits)]),
            "in_code": list(self.qubits),
            "gain": round(self.gain, 2),
            "regains_logical_qubit": self.regains_logical_qubit,
        }

    def describe(self, damage: Damage) -> str:
        sites = np.sort(damage.sites[list(self.qubits)])
        kind = "qubit" if len(sites) == 1 else "coupler"
        name = damage.device.spell([sites.tolist()])
        name = name if sites[0] >= 0 else f"for {damage.hardware.label(self.qubits[0])}"
        gain = "regains a logical qubit" if self.regains_logical_qubit else f"{self.gain:.2f}"
        return f"{kind} {name} ({gain})"


def rank_repairs(search: AdaptationSearch, damage: Damage) -> list[Repair]:
    """The best repair first. Each is made alone, and the code may then lie otherwise on the chip."""
    condition = damage.condition
    qubits = np.flatnonzero(condition.faulty_qubits)[:, None]
    couplers = damage.edges[condition.faulty_couplers]
    is_estimated = not (damage.hardware.ancillas or len(damage.hardware.code.anticommuting))
    if len(parts := [*qubits, *couplers]) > _MOST_PARTS or not is_estimated:
        return []
    images = search.symmetric(damage.partial)
    choose = search.chooser.best if len(parts) <= _MOST_TO_REFINE else search.chooser.plain

    def mended(part: Ints) -> Choice:
        choices = []
        for symmetry, each in images:
            ends, old = np.argsort(symmetry)[part], each.condition
            is_qubit = np.isin(np.arange(len(symmetry)), ends) & (len(part) == 1)
            couplers = np.where(np.isin(each.edges, ends).all(axis=1), 1, old.couplers)
            new = replace(old, couplers=couplers, qubits=np.where(is_qubit, old.typical_qubits, old.qubits))
            choices.append(choose(new))
        return min(choices)

    before = mended(np.zeros(0, dtype=np.int64))
    return [
        Repair(
            tuple(part.tolist()),
            math.exp(min(max(before.cost - after.cost, 0), 20)),
            after.lost_operators < before.lost_operators,
        )
        for after, part in sorted(((mended(part), part) for part in parts), key=lambda pair: pair[0])
    ]


def repair_notes(repairs: list[Repair], damage: Damage) -> list[str]:
    names = listed([repair.describe(damage) for repair in repairs])
    heading = "Repairs, by the estimated factor by which each alone would lower the memory's logical error"
    return [f"{heading}: {names}."] * bool(repairs)
