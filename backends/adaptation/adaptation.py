"""The hardware as it is adapted to a damaged chip: what each block gives up, and the memories left."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bbforge.backends.adaptation.choice import Choice
from bbforge.backends.adaptation.damage import Damage
from bbforge.backends.adaptation.description import Description
from bbforge.codes.distance.bounds import Bounds
from bbforge.codes.punctured import Puncture
from bbforge.compiler.memory import Memory
from bbforge.compiler.morphing.memory import broken_checks, damaged_morphing_memory
from bbforge.support.arrays import Ints

_MOST_GIVEN_UP = 0.25  # of a block's qubits


@dataclass(frozen=True, eq=False)
class Adaptation:
    """`punctures` has what is left of each block after the `damage`. `log_ratio` is the error estimate's.

    If the program `has_operations`, states may move over the working qubits of omitted checks.
    """

    damage: Damage
    punctures: tuple[Puncture, ...]
    log_ratio: float
    has_operations: bool

    @cached_property
    def omitted(self) -> Ints:
        return self._qubits(lambda puncture: puncture.omitted)

    @cached_property
    def lost(self) -> Ints:
        return self._qubits(lambda puncture: puncture.lost)

    @cached_property
    def gauge_checks(self) -> Ints:
        return self._qubits(lambda puncture: puncture.gauge_checks)

    @cached_property
    def dead_ancillas(self) -> Ints:
        """The qubits of ancilla systems that do not work."""
        return np.setdiff1d(self.damage.partial.absent, self._qubits(lambda p: np.arange(p.whole.num_qubits)))

    @cached_property
    def dead_ancilla_couplers(self) -> Ints:
        dead, plan = self.damage.dead_couplers, self.damage.hardware.ancillas
        added = [system.qubits for system in plan.systems] if plan else []
        return dead[np.isin(dead, np.concatenate([dead[:0, 0], *added])).any(axis=1)]

    @property
    def modules(self) -> Sequence[Puncture]:
        blocks = self.damage.hardware.blocks
        return [p for p, block in zip(self.punctures, blocks, strict=True) if block.is_module]

    @property
    def k(self) -> int:
        return sum(puncture.k for puncture in self.modules)

    @property
    def changes_nothing(self) -> bool:
        return not any(map(len, (self.omitted, self.lost, self.dead_ancillas, self.dead_ancilla_couplers)))

    @property
    def distance(self) -> Bounds | None:
        """The least code distance that is left in a block, or None if every code is the same."""
        found = [puncture.distance for puncture in self.punctures if not puncture.keeps_stabilizers]
        if not found:
            return None
        return Bounds(min(each.lower for each in found), min((each.witness for each in found), key=len))

    @cached_property
    def image(self) -> Ints:
        """The device qubit of each qubit that the circuit may use, and -1 for the others."""
        image, unused = self.damage.partial.image.copy(), np.append(self.omitted, self.lost)
        if self.has_operations:
            unused = np.setdiff1d(unused, self._couplers)
        image[unused[unused < len(image)]] = -1
        return image

    def memories(self, intact: Sequence[Memory]) -> list[Memory]:
        if morphing := self.damage.hardware.layout.morphing:
            return [damaged_morphing_memory(morphing, self.punctures[0], self.damage.dead_couplers)]
        return [
            replace(
                memory, puncture=each if len(each.lost) + len(each.omitted) else None, couplers=self._couplers
            )
            for memory, each in zip(intact, self.punctures, strict=True)
        ]

    @property
    def noisy_couplers(self) -> Ints:
        """The very noisy couplers that the circuit does without."""
        pairs = self.damage.edges[self.damage.condition.noisy_couplers]
        return np.asarray(pairs[np.isin(pairs, np.append(self.omitted, self.lost)).any(axis=1)])

    @property
    def changes(self) -> list[tuple[int, str, str]]:
        """Each qubit that is "omitted", "lost" or a "gauge" check, with that word and the cause."""
        kinds = {
            "omitted": np.append(self.omitted, self.dead_ancillas),
            "lost": self.lost,
            "gauge": self.gauge_checks,
        }
        return [
            (qubit, kind, self.damage.cause(qubit) if kind != "gauge" else self.damage.place(qubit))
            for kind, qubits in kinds.items()
            for qubit in qubits.tolist()
        ]

    @property
    def couplers_left_out(self) -> list[tuple[Any, ...]]:
        """The dead and the very noisy ones, as two code qubits and their labels on the device."""
        pairs, damage = np.vstack([self.damage.dead_couplers, self.noisy_couplers]), self.damage
        return [(a, b, *damage.device.labelled(damage.sites[[a, b]])) for a, b in pairs.tolist()]

    def to_dict(self) -> dict[str, Any]:
        bounds = self.distance
        ancillas = {
            "dead_ancillas": self.dead_ancillas.tolist(),
            "dead_ancilla_couplers": self.dead_ancilla_couplers.tolist(),
        }
        return {
            "omitted_checks": self.omitted.tolist(),
            "gauge_checks": self.gauge_checks.tolist(),
            "lost_data": self.lost.tolist(),
            "check_qubits": sum(
                len(each) for puncture in self.punctures for each in puncture.checks.values()
            ),
            "k": self.k,
            "code_distance": bounds and {"lower": bounds.lower, "upper": bounds.upper},
            "estimated_error_ratio": round(math.exp(min(self.log_ratio, 20)), 2),
        } | (ancillas if self.damage.hardware.ancillas else {})

    @cached_property
    def description(self) -> Description:
        return Description(
            self.damage,
            self.omitted,
            self.lost,
            self.gauge_checks,
            self.dead_ancillas,
            self.dead_ancilla_couplers,
            self.k,
            self.distance,
        )

    @property
    def summary(self) -> str:
        return self.description.summary

    def describe(self) -> str:
        return self.description.sentences

    @property
    def notes(self) -> tuple[str, ...]:
        return (f"The adapted circuit {self.describe()}",)

    @property
    def why_unusable(self) -> str:
        """Why nothing worth running is left, or else the empty text."""
        plan = self.damage.hardware.ancillas
        if plan and 2 * len(self.dead_ancillas) > sum(len(system.ancillas) for system in plan.systems):
            return (
                "the device lacks most qubits of the ancilla systems. bbforge's layout, with the same "
                "program and options, gives a chip that has them."
            )
        for puncture, block in zip(self.punctures, self.damage.hardware.blocks, strict=True):
            given_up = block.qubits[np.append(puncture.lost, puncture.omitted)]
            if len(given_up) > _MOST_GIVEN_UP * len(block.qubits) and not puncture.keeps_stabilizers:
                return (
                    f"{len(puncture.lost):,} data qubits and {len(puncture.omitted):,} checks cannot be "
                    f"used, which is more than a quarter of the {block.name}: "
                    f"{self.damage.explained(given_up)}."
                )
            if not puncture.k:
                return f"no logical qubit is left without {self.damage.explained(given_up)}."
        return ""

    @cached_property
    def _couplers(self) -> Ints:
        """Those that may be used: all that work, but for the very noisy ones of omitted checks."""
        edges, condition = self.damage.edges, self.damage.condition
        is_dead = condition.dead_couplers | condition.dead_qubits[edges].any(axis=1)
        is_noisy = condition.noisy_couplers | condition.noisy_qubits[edges[:, 0]]
        is_spared = is_noisy & np.isin(edges[:, 0], self.omitted)
        return np.asarray(edges[~is_dead & ~is_spared & ~np.isin(edges[:, 1], self.lost)])

    def _qubits(self, own: Callable[[Puncture], Ints]) -> Ints:
        """Some qubits of every block, by their numbers on the chip."""
        pairs = zip(self.punctures, self.damage.hardware.blocks, strict=True)
        return np.concatenate([block.qubits[own(puncture)] for puncture, block in pairs])


def adapt(damage: Damage, choice: Choice, has_operations: bool) -> Adaptation:
    """Carry out a choice. Data on which one error would change a logical qubit unseen are given up too."""
    punctures, morphing = [], damage.hardware.layout.morphing
    for block in damage.hardware.blocks:
        code, qubits = block.code, np.flatnonzero(choice.given_up[block.qubits])
        puncture = Puncture(code, qubits[qubits < code.n], qubits[qubits >= code.n])
        while len(qubits) <= _MOST_GIVEN_UP * code.num_qubits and len(exposed := puncture.unprotected):
            lost = np.union1d(puncture.lost, exposed)
            unmeasured = (
                broken_checks(morphing, lost, damage.dead_couplers) if morphing else puncture.unmeasured
            )
            puncture = Puncture(code, lost, unmeasured)
        punctures.append(puncture)
    return Adaptation(damage, tuple(punctures), choice.log_ratio, has_operations)
