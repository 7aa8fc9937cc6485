"""An adaptation to damage in words, with the device's qubits in the user's labels."""

from dataclasses import dataclass

import numpy as np

from bbforge.backends.adaptation.damage import Damage, listed
from bbforge.codes.distance.bounds import Bounds
from bbforge.support.arrays import Ints
from bbforge.support.errors import counted


@dataclass(frozen=True, eq=False)
class Description:
    """The fields are those of an `Adaptation`, which imports this module."""

    damage: Damage
    omitted: Ints
    lost: Ints
    gauge_checks: Ints
    dead_ancillas: Ints
    dead_ancilla_couplers: Ints
    k: int
    distance: Bounds | None

    @property
    def summary(self) -> str:
        verbs = (("omits", self.omitted), ("loses", self.lost))
        changes = [f"{verb} {self._names(qubits)}" for verb, qubits in verbs if len(qubits)]
        if parts := len(self.dead_ancillas) + len(self.dead_ancilla_couplers):
            changes.append(f"lacks {counted(parts, 'part')} of its ancilla systems")
        return "; ".join([*changes, f"keeps {self.what_is_left}"])

    @property
    def what_is_left(self) -> str:
        return self._logical_qubits + self._at_distance

    @property
    def sentences(self) -> str:
        """What is done. It goes on from a subject."""
        damage, blocks, changes = self.damage, self.damage.hardware.blocks, []
        data = sum(len(block.data) for block in blocks)
        checks = sum(len(block.qubits) for block in blocks) - data
        if len(self.omitted):
            changes.append(
                f"omits {len(self.omitted)} of the {checks:,} checks: {damage.explained(self.omitted)}."
            )
        if len(self.lost):
            changes.append(
                f"loses {len(self.lost)} of the {data:,} data qubits: {damage.explained(self.lost)}."
            )
        sentences = [" It ".join(changes)] if changes else []
        if len(self.gauge_checks) and not len(damage.hardware.code.anticommuting):
            sentences.append(
                f"So {self._names(self.gauge_checks)} become gauge checks, whose products are the detectors."
            )
        if self.distance:
            numbered = ", numbered anew," if self.k < self._whole_k else ""
            sentences.append(f"It keeps {self._logical_qubits}{numbered}{self._at_distance}.")
        elif changes:
            reason = "They are products" if len(self.omitted) > 1 else "It is a product"
            sentences.append(f"{reason} of the others, so {self._logical_qubits} and the code distance stay.")
        if len(parts := np.union1d(self.dead_ancillas, self.dead_ancilla_couplers)):
            subject = "It measures" if changes else "measures"
            sentences.append(f"{subject} logical operators without {damage.in_the_way(parts)}.")
        return " ".join([*sentences, "The circuit distance may be lower."])

    def _names(self, qubits: Ints) -> str:
        return listed(list(map(self.damage.hardware.label, qubits.tolist())))

    @property
    def _whole_k(self) -> int:
        return sum(block.k for block in self.damage.hardware.blocks if block.is_module)

    @property
    def _logical_qubits(self) -> str:
        if self.k == self._whole_k == 1:
            return "its logical qubit"
        return ("all" if self.k == self._whole_k else f"{self.k} of the") + f" {self._whole_k} logical qubits"

    @property
    def _at_distance(self) -> str:
        if not (bounds := self.distance):
            return ""
        return " at code distance " + ("" if bounds.exact else f"{bounds.lower} to ") + str(bounds.upper)
