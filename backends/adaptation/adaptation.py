"""A code as it is adapted to a damaged chip, and what to tell the user of that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from bbforge.backends.adaptation.choice import Choice
from bbforge.backends.adaptation.damage import Damage, listed
from bbforge.codes.distance.bounds import Bounds
from bbforge.codes.punctured import Puncture
from bbforge.compiler.memory import Memory
from bbforge.support.arrays import Ints

_MOST_GIVEN_UP = 0.25  # of the code's qubits


@dataclass(frozen=True, eq=False)
class Adaptation:
    """What is left of a code, and the `damage` that called for it. `log_ratio` is the error estimate's.

    Shifts and dualities may move states over `waypoints`, which are working qubits of omitted checks.
    """

    damage: Damage
    puncture: Puncture
    log_ratio: float
    waypoints: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    gate_notes: tuple[str, ...] = ()

    @property
    def omitted(self) -> Ints:
        return self.puncture.omitted

    @property
    def lost(self) -> Ints:
        return self.puncture.lost

    @property
    def k(self) -> int:
        return self.puncture.k

    @property
    def changes_nothing(self) -> bool:
        return not len(self.omitted) and not len(self.lost)

    @property
    def distance(self) -> Bounds | None:
        """The code distance that is left, or None if the code is the same."""
        return None if self.puncture.keeps_stabilizers else self.puncture.distance

    @cached_property
    def image(self) -> Ints:
        """The device qubit of each code qubit that the circuit uses, and -1 for the others."""
        image = self.damage.partial.image.copy()
        image[np.setdiff1d(self.omitted, self.waypoints)] = image[self.lost] = -1
        return image

    def memories(self, intact: Sequence[Memory]) -> list[Memory]:
        return [replace(intact[0], puncture=self.puncture, couplers=self.passable_couplers)]

    @cached_property
    def passable_couplers(self) -> Ints:
        """Those that a state can be moved over: the ones in use, and the sound ones of omitted checks."""
        edges, condition = self.damage.edges, self.damage.condition
        is_used = ~np.isin(edges[:, 0], self.omitted)
        is_sound = ~(condition.faulty_qubits[edges[:, 0]] | condition.faulty_couplers)
        return edges[(is_used | is_sound) & ~np.isin(edges[:, 1], self.lost)]

    @property
    def summary(self) -> str:
        label = self.damage.code.label
        changes = [
            f"{verb} {listed(list(map(label, qubits.tolist())))}"
            for verb, qubits in (("omits", self.omitted), ("loses", self.lost))
            if len(qubits)
        ]
        return "; ".join([*changes, f"keeps {self.what_is_left}"])

    @property
    def what_is_left(self) -> str:
        distance = f" at code distance {_spelled(self.distance)}" if self.distance else ""
        return self._logical_qubits + distance

    @property
    def noisy_couplers(self) -> Ints:
        """The very noisy couplers that the circuit does without."""
        pairs = self.damage.edges[self.damage.condition.noisy_couplers]
        return np.asarray(pairs[np.isin(pairs, np.append(self.omitted, self.lost)).any(axis=1)])

    @property
    def changes(self) -> list[tuple[int, str, str]]:
        """Each code qubit that is "omitted", "lost" or a "gauge" check, with that word and the cause."""
        kinds = {"omitted": self.omitted, "lost": self.lost, "gauge": self.puncture.gauge_checks}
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
        return {
            "omitted_checks": self.omitted.tolist(),
            "gauge_checks": self.puncture.gauge_checks.tolist(),
            "lost_data": self.lost.tolist(),
            "check_qubits": sum(map(len, self.puncture.checks.values())),
            "k": self.k,
            "code_distance": bounds and {"lower": bounds.lower, "upper": bounds.upper},
            "estimated_error_ratio": round(math.exp(min(self.log_ratio, 20)), 2),
        }

    def describe(self) -> str:
        """What is done, with the device's qubits in the user's labels. It goes on from a subject."""
        code, named = self.damage.code, self.damage.explained
        omitted, lost, gauge = len(self.omitted), len(self.lost), self.puncture.gauge_checks.tolist()
        sentences = [f"omits {omitted} of the {code.num_qubits - code.n:,} checks: {named(self.omitted)}."]
        sentences = sentences if omitted else []
        if lost:
            subject = "It " * bool(omitted)
            sentences.append(f"{subject}loses {lost} of the {code.n:,} data qubits: {named(self.lost)}.")
        if gauge:
            names = listed(list(map(code.label, gauge)))
            sentences.append(f"So {names} become gauge checks, whose products are the detectors.")
        if self.distance is None:
            reason = "They are products" if omitted > 1 else "It is a product"
            sentences.append(f"{reason} of the others, so {self._logical_qubits} and the code distance stay.")
        else:
            numbered = ", numbered anew," * (self.k < code.k)
            sentences.append(
                f"It keeps {self._logical_qubits}{numbered} at code distance {_spelled(self.distance)}."
            )
        return " ".join([*sentences, "The circuit distance may be lower."])

    @property
    def notes(self) -> tuple[str, ...]:
        """For a circuit that is adapted in this way."""
        return f"The adapted circuit {self.describe()}", *self.gate_notes

    @property
    def why_unusable(self) -> str:
        """Why nothing worth running is left, or else the empty text."""
        given_up, most = np.append(self.lost, self.omitted), _MOST_GIVEN_UP * self.damage.code.num_qubits
        if len(given_up) > most and not self.puncture.keeps_stabilizers:
            return (
                f"{len(self.lost):,} data qubits and {len(self.omitted):,} checks cannot be used, which is "
                f"more than a quarter of the code: {self.damage.explained(given_up)}."
            )
        if not self.k:
            return f"no logical qubit is left without {self.damage.explained(given_up)}."
        return ""

    @property
    def _logical_qubits(self) -> str:
        k = self.damage.code.k
        return f"all {k} logical qubits" if self.k == k else f"{self.k} of the {k} logical qubits"


def decide(damage: Damage, choice: Choice) -> Adaptation:
    """Carry out a choice. Data on which one error would change a logical qubit unseen are given up too."""
    code, qubits = damage.code, np.flatnonzero(choice.given_up)
    puncture = Puncture(code, qubits[qubits < code.n], qubits[qubits >= code.n])
    while len(qubits) <= _MOST_GIVEN_UP * code.num_qubits and len(exposed := puncture.unprotected):
        puncture = Puncture(code, np.union1d(puncture.lost, exposed), puncture.unmeasured)
    return Adaptation(damage, puncture, choice.log_ratio)


def _spelled(bounds: Bounds) -> str:
    return str(bounds.upper) if bounds.exact else f"{bounds.lower} to {bounds.upper}"
