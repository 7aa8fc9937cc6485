"""The CNOTs that contract half of the checks onto single qubits.

With the parity f and the lone terms a1 and b1, contraction r, for r = 0 and 1, is:

    f(u) = r   L(u) to R(u b/a1) for each other term b, then R(u b1/a1) to L(u). That R holds X(u/a1).
    other u    R(u b1/a) to L(u) for each other term a, then L(u) to R(u b1/a1). That R holds Z(u b1).
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bbforge.codes.morphing import Morphing
from bbforge.codes.pauli import PAULIS, Pauli
from bbforge.support.arrays import Ints


@dataclass(frozen=True, eq=False)
class Contraction:
    """Time steps of (control, target) pairs that leave each of `checks`, by index, on one of `qubits`."""

    steps: tuple[Ints, ...]
    checks: dict[Pauli, Ints]
    qubits: dict[Pauli, Ints]

    def contracted(self, pauli: Pauli, support: Ints) -> Ints:
        """The sorted qubits of a mid-cycle operator after all the time steps."""
        qubits = set(support.tolist())
        for partner in self._partners[pauli]:
            qubits ^= {partner[qubit] for qubit in qubits if qubit in partner}
        return np.array(sorted(qubits), dtype=np.int64)

    def without(self, lost: Ints, dead: Ints) -> "Contraction":
        """Without the gates on lost qubits and on the `dead` couplers. Some checks then do not contract."""
        pairs = set(map(frozenset, dead.tolist()))
        works = ([frozenset(pair) not in pairs for pair in step.tolist()] for step in self.steps)
        steps = (
            step[~np.isin(step, lost).any(axis=1) & np.array(each)]
            for step, each in zip(self.steps, works, strict=True)
        )
        return replace(self, steps=tuple(steps))

    def restricted(self, supports: Mapping[Pauli, Mapping[int, Ints]]) -> "Contraction":
        """Those of the checks with these supports that it contracts, and only the gates that act on them."""
        checks, qubits, used = {}, {}, set[tuple[int, int]]()
        for pauli in PAULIS:
            kept = [
                at
                for at, (check, qubit) in enumerate(
                    zip(self.checks[pauli].tolist(), self.qubits[pauli], strict=True)
                )
                if check in supports[pauli]
                and self.contracted(pauli, supports[pauli][check]).tolist() == [qubit]
            ]
            checks[pauli], qubits[pauli] = self.checks[pauli][kept], self.qubits[pauli][kept]
            for check in checks[pauli].tolist():
                now = set(supports[pauli][check].tolist())
                for at, partner in enumerate(self._partners[pauli]):
                    used |= {(at, qubit) for qubit in now if qubit in partner}
                    now ^= {partner[qubit] for qubit in now if qubit in partner}
        steps = (
            step[[(at, a) in used or (at, b) in used for a, b in step.tolist()]]
            for at, step in enumerate(self.steps)
        )
        return Contraction(tuple(steps), checks, qubits)

    @cached_property
    def _partners(self) -> dict[Pauli, list[dict[int, int]]]:
        """For each time step, the qubit to which each one copies this Pauli."""
        return {
            "X": [dict(pairs.tolist()) for pairs in self.steps],
            "Z": [dict(pairs[:, ::-1].tolist()) for pairs in self.steps],
        }


def contractions(morphing: Morphing) -> list[Contraction]:
    return [_contraction(morphing, turn) for turn in (0, 1)]


def _contraction(morphing: Morphing, turn: int) -> Contraction:
    code, couplers, x, z = morphing.code, morphing.couplers, morphing.halves[turn], morphing.halves[1 - turn]
    terms = [code.terms[name] for name in morphing.orders[turn]]
    (a1, *other_a), (b1, *other_b) = terms[: len(code.a)], terms[len(code.a) :]

    def step(at: int) -> Ints:
        gates = [couplers(x, b * a1.T) for b in other_b[at : at + 1]]
        return np.vstack(gates + [couplers(z, b1 * a.T)[:, ::-1] for a in other_a[at : at + 1]])

    last_x, last_z = couplers(x, b1 * a1.T), couplers(z, b1 * a1.T)
    steps = *map(step, range(max(len(other_a), len(other_b)))), np.vstack([last_x[:, ::-1], last_z])
    checks: dict[Pauli, Ints] = {"X": a1.T.permutation[x], "Z": b1.permutation[z]}
    return Contraction(steps, checks, {"X": last_x[:, 1], "Z": last_z[:, 1]})
