"""Which qubits to give up on a damaged chip: the choice with the lowest estimated logical error.

A dead coupler costs its check, or else its data qubit. A noisy part may be given up in the same way.
"""

from dataclasses import dataclass, field

import numpy as np

from bbforge.backends.adaptation.damage import Condition
from bbforge.backends.adaptation.estimate import ErrorEstimate
from bbforge.codes.css import CssCode
from bbforge.codes.pauli import PAULIS
from bbforge.support import gf2
from bbforge.support.arrays import Bools, Ints

# An omitted check that is no product of the others can halve the distance. The estimate does not see that,
# for it matters most at low error rates. So this is added to its logarithm.
_FALL_IN_RANK = 0.4
_WORTH_A_CHANGE = 0.02
_WORK = 1_500_000  # estimates times couplers, for one choice


@dataclass(frozen=True, order=True)
class Choice:
    """The qubits `given_up`. The lesser choice loses fewer logical operators, or else costs less."""

    lost_operators: int
    cost: float
    log_ratio: float = field(compare=False)
    given_up: Bools = field(compare=False)

    def beats(self, other: "Choice") -> bool:
        """Whether it is better by more than the estimate can be trusted to tell."""
        return (self.lost_operators, self.cost + _WORTH_A_CHANGE) < (other.lost_operators, other.cost)


class Chooser:
    """`edges` has the code's couplers as rows (check qubit, data qubit)."""

    def __init__(self, code: CssCode, edges: Ints) -> None:
        self._code, self._edges = code, edges
        self._first_z = code.n + len(code.supports("X"))
        self._estimate = ErrorEstimate(edges, code.n, self._first_z, code.num_qubits)
        self._relations = {
            p: gf2.dependencies([gf2.pack(row[row >= 0]) for row in code.supports(p)]) for p in PAULIS
        }
        self._syndromes = {pauli: [0] * code.n for pauli in PAULIS}
        for check, data in edges.tolist():
            self._syndromes[PAULIS[check >= self._first_z]][data] |= 1 << check
        self._logicals = {pauli: list(map(gf2.pack, code.logicals.supports(pauli))) for pauli in PAULIS}

    def omissible(self, checks: Ints) -> Ints:
        """Of these check qubits, in turn, each that can go along with those before it at the same rank."""
        spans, taken = {pauli: gf2.Span() for pauli in PAULIS}, []
        for qubit in checks.tolist():
            pauli = PAULIS[qubit >= self._first_z]
            row = qubit - (self._code.n if pauli == "X" else self._first_z)
            if spans[pauli].add(gf2.pairings(1 << row, self._relations[pauli])) is None:
                taken.append(qubit)
        return np.array(taken, dtype=np.int64)

    def plain(self, condition: Condition) -> Choice:
        """Give up what is dead, and the check of each dead coupler."""
        return self._judged(condition, condition.dead_qubits)

    def best(self, condition: Condition) -> Choice:
        """From the plain choice, give up or take back one doubtful qubit at a time while that helps."""
        edges, chosen = self._edges, condition.dead_qubits
        doubtful = [edges[condition.dead_couplers, 1], edges[condition.noisy_couplers].ravel()]
        options = np.union1d(np.hstack(doubtful), np.flatnonzero(condition.noisy_qubits))
        best = self._judged(condition, chosen)
        for _ in range(_WORK // (len(edges) * len(options)) if len(options) else 0):
            trials = chosen ^ (np.arange(len(chosen)) == options[:, None])
            found, at = min((self._judged(condition, trial), at) for at, trial in enumerate(trials))
            if not found.beats(best):
                break
            best, chosen = found, trials[at]
        return best

    def _judged(self, condition: Condition, chosen: Bools) -> Choice:
        n, given_up = self._code.n, chosen.copy()
        checks, data = self._edges[condition.dead_couplers].T
        given_up[checks[~chosen[data]]] = True
        omitted = n + np.flatnonzero(given_up[n:])
        log_ratio = self._estimate.log_ratio(condition, given_up)
        cost = log_ratio + _FALL_IN_RANK * (len(omitted) - len(self.omissible(omitted)))
        return Choice(self._operators_within(np.flatnonzero(given_up[:n])), cost, log_ratio, given_up)

    def _operators_within(self, data: Ints) -> int:
        """The number of independent logical operators that lie on these qubits alone."""
        count = 0
        for pauli in PAULIS:
            unseen = gf2.dependencies(self._syndromes[pauli], data.tolist())
            count += len(gf2.Span(gf2.pairings(error, self._logicals[pauli]) for error in unseen))
        return count
