"""Which qubits to give up on a damaged chip: the choice with the lowest estimated logical error.

A dead coupler costs its check, or else its data qubit. A noisy part may be given up in the same way.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from bbforge.backends.adaptation.damage import Condition
from bbforge.backends.adaptation.estimate import ErrorEstimate
from bbforge.backends.hardware import Hardware
from bbforge.codes.css import CssCode
from bbforge.codes.morphing import Morphing
from bbforge.codes.pauli import PAULIS
from bbforge.compiler.morphing.memory import broken_checks
from bbforge.support import gf2
from bbforge.support.arrays import Bools, Ints

# An omitted check that is no product of the others can halve the distance. The estimate does not see that,
# for it matters most at low error rates. So this is added to its logarithm.
_FALL_IN_RANK = 0.4
# A logical operation needs the values of all stabilizers, and so gives up data first.
_FALL_IN_RANK_FOR_OPERATIONS = 4.0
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
    """For all blocks of the hardware. `edges` has its couplers as rows (check qubit, data qubit).

    Ancilla systems give nothing up beforehand: each merge makes do with the parts that work.
    """

    def __init__(self, hardware: Hardware, edges: Ints, has_operations: bool) -> None:
        self._morphing, self._edges, self._parts = hardware.layout.morphing, edges, []
        self._size = max(hardware.coupling_graph.num_qubits, hardware.code.num_qubits)
        if self._morphing:
            edges = np.vstack([hardware.blocks[0].edges(pauli) for pauli in PAULIS])
        for block in hardware.blocks:
            is_own, number = (
                np.asarray(np.isin(edges, block.qubits).all(axis=1)),
                np.zeros(self._size, dtype=np.int64),
            )
            number[block.qubits] = np.arange(len(block.qubits))
            self._parts.append(
                (block.qubits, is_own, _BlockChooser(block.code, number[edges[is_own]], has_operations))
            )

    def omissible(self, checks: Ints) -> Ints:
        """Of these check qubits, those of the first block that can go together at the same rank."""
        qubits, _, chooser = self._parts[0]
        return checks[:0] if self._morphing else chooser.omissible(checks[checks < len(qubits)])

    def plain(self, condition: Condition) -> Choice:
        """Give up what is dead, and the check of each dead coupler."""
        return self._combined(_BlockChooser.plain, condition)

    def best(self, condition: Condition) -> Choice:
        return self._combined(_BlockChooser.best, condition)

    def _combined(
        self, choose: Callable[["_BlockChooser", Condition], Choice], condition: Condition
    ) -> Choice:
        if self._morphing:
            condition = self._of_checks(self._morphing, condition)
        given_up, choices = np.zeros(self._size, dtype=bool), []
        for qubits, couplers, chooser in self._parts:
            choices.append(choose(chooser, condition.within(qubits, couplers)))
            given_up[qubits] = choices[-1].given_up
        log_ratio = float(np.logaddexp.reduce([each.log_ratio for each in choices]) - np.log(len(choices)))
        return Choice(
            sum(each.lost_operators for each in choices),
            sum(each.cost for each in choices),
            log_ratio,
            given_up,
        )

    def _of_checks(self, morphing: Morphing, condition: Condition) -> Condition:
        """As if each check had a qubit, which is dead where the check does not contract."""
        lost, typical = (
            np.flatnonzero(condition.dead_qubits),
            np.full(self._size, condition.typical_qubits[0]),
        )
        qubits = typical.copy()
        qubits[lost] = qubits[broken_checks(morphing, lost, self._edges[condition.dead_couplers])] = np.inf
        return Condition(np.ones(len(self._parts[0][1])), qubits, typical)


class _BlockChooser:
    """For one code, in its own numbers. If it `keeps_rank`, it gives up much to avoid a fall in rank."""

    def __init__(self, code: CssCode, edges: Ints, keeps_rank: bool) -> None:
        self._code, self._edges, self._keeps_rank = code, edges, keeps_rank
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
        return self._judged(condition, condition.dead_qubits)

    def best(self, condition: Condition) -> Choice:
        """From the plain choice, give up or take back one doubtful qubit at a time while that helps."""
        edges, chosen = self._edges, condition.dead_qubits
        doubtful = [edges[condition.dead_couplers, 1], edges[condition.noisy_couplers].ravel()]
        options = np.union1d(np.hstack(doubtful), np.flatnonzero(condition.noisy_qubits))
        changes = [np.arange(len(chosen)) == qubit for qubit in options.tolist()]
        if self._keeps_rank:  # a check without its data is not missed: the checks round it make up for it
            checks = np.unique(edges[condition.dead_qubits[edges[:, 0]], 0]).tolist()
            changes += [
                np.isin(np.arange(len(chosen)), edges[edges[:, 0] == check, 1]) & ~chosen for check in checks
            ]
        best = self._judged(condition, chosen)
        for _ in range(_WORK // (len(edges) * len(changes)) if changes else 0):
            trials = (chosen ^ np.array(changes)) | condition.dead_qubits
            found, at = min((self._judged(condition, trial), at) for at, trial in enumerate(trials))
            if not found.beats(best):
                break
            best, chosen = found, trials[at]
        return best

    def _judged(self, condition: Condition, chosen: Bools) -> Choice:
        n, given_up = self._code.n, chosen.copy()
        checks, data = self._edges[condition.dead_couplers].T
        given_up[checks[~chosen[data]]] = True
        omitted = np.unique(self._edges[given_up[self._edges[:, 0]] & ~given_up[self._edges[:, 1]], 0])
        log_ratio = self._estimate.log_ratio(condition, given_up)
        penalty = _FALL_IN_RANK_FOR_OPERATIONS if self._keeps_rank else _FALL_IN_RANK
        cost = log_ratio + penalty * (len(omitted) - len(self.omissible(omitted)))
        return Choice(self._operators_within(np.flatnonzero(given_up[:n])), cost, log_ratio, given_up)

    def _operators_within(self, data: Ints) -> int:
        """The number of independent logical operators that lie on these qubits alone."""
        count = 0
        for pauli in PAULIS:
            unseen = gf2.dependencies(self._syndromes[pauli], data.tolist())
            count += len(gf2.Span(gf2.pairings(error, self._logicals[pauli]) for error in unseen))
        return count
