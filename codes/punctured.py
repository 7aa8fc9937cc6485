"""What is left of a CSS code that has lost some data qubits and does without some checks.

The rest of a check that has lost data may anticommute with another, and is then a gauge check. Omitting a
check that is no product of the others frees a qubit, which is left alone as a gauge qubit is.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_

import numpy as np

from bbforge.codes.css import CssCode
from bbforge.codes.distance.bounds import Bounds
from bbforge.codes.explicit import ExplicitCode
from bbforge.codes.logical_basis import Logicals
from bbforge.codes.pauli import OTHER, PAULIS, Pauli
from bbforge.support import gf2
from bbforge.support.arrays import Ints, sparse_matrix

_SEARCH_STEPS = 3_000_000  # for each search; the gross code needs a third of that
_QUBITS_TO_TRY = 20_000  # random trials times data qubits

Operators = dict[Pauli, list[int]]


@dataclass(frozen=True, eq=False)
class Puncture:
    """`whole` without the data qubits `lost` and the checks `unmeasured`.

    Qubits go by the whole code's numbers: the data, the X checks, the Z checks.
    """

    whole: CssCode
    lost: Ints
    unmeasured: Ints

    @cached_property
    def data(self) -> Ints:
        """The data qubits that remain."""
        return np.setdiff1d(np.arange(self.whole.n), self.lost)

    @cached_property
    def checks(self) -> dict[Pauli, Ints]:
        """The checks worth measuring. A gauge check that is in no product would only disturb others."""
        kept = {pauli: self._qubits(pauli)[(self._supports[pauli] >= 0).any(axis=1)] for pauli in PAULIS}
        kept = {pauli: np.setdiff1d(qubits, self.unmeasured) for pauli, qubits in kept.items()}
        while (len(self.lost) or len(self.whole.anticommuting)) and (
            idle := _idle_gauge_checks(self._code_of(kept))
        ):
            kept[idle[0]] = np.delete(kept[idle[0]], idle[1])
        return kept

    @cached_property
    def omitted(self) -> Ints:
        return np.setdiff1d(
            np.arange(self.whole.n, self.whole.num_qubits), np.hstack([*self.checks.values()])
        )

    @cached_property
    def gauge_checks(self) -> Ints:
        return np.hstack([self.checks[pauli][self._checks.gauge_checks(pauli)] for pauli in PAULIS])

    @cached_property
    def with_all_checks(self) -> ExplicitCode:
        """All checks of the whole code, on the data that remain."""
        return self._code_of({pauli: self._qubits(pauli) for pauli in PAULIS})

    @cached_property
    def unseen_errors(self) -> dict[Pauli, list[Ints]]:
        """For each unmeasured stabilizer, the data of a light error that only omitted checks would see."""
        found: dict[Pauli, list[Ints]] = {pauli: [] for pauli in PAULIS}
        for pauli in PAULIS:
            for error, _ in self._unseen[pauli]:
                found[OTHER[pauli]].append(gf2.support(error))
        return found

    @property
    def k(self) -> int:
        """The number of logical qubits that have both operators clear of the lost data."""
        return len(self._cleared["X"])

    @cached_property
    def keeps_stabilizers(self) -> bool:
        """Whether only products of other checks are missing, so that the code is the same."""
        return not len(self.lost) and not any(self._unmeasured_stabilizers.values())

    @cached_property
    def code(self) -> ExplicitCode:
        """The code on `data`. If it keeps all logical qubits, they keep their numbers and their meaning."""
        if self.keeps_stabilizers:
            return self._code_of(self.checks, self.whole.logicals)
        x, z = (tuple(np.searchsorted(self.data, gf2.support(v)) for v in self._chosen[p]) for p in PAULIS)
        return self._code_of(self.checks, Logicals(x, z))

    @cached_property
    def distance(self) -> Bounds:
        """The fewest data errors that change a logical qubit unseen, from a fixed amount of search."""
        x, z = (self._lightest(pauli, self._chosen[pauli]) for pauli in PAULIS)
        return Bounds(min(x.lower, z.lower), min(x.witness, z.witness, key=len))

    @property
    def unprotected(self) -> Ints:
        """The data on which a single error changes a logical qubit unseen."""
        if self.keeps_stabilizers:
            return self.lost
        unseen = (reduce(or_, self._chosen[p], 0) & ~reduce(or_, self._stabilizers[p], 0) for p in PAULIS)
        return gf2.support(reduce(or_, unseen))

    def _qubits(self, pauli: Pauli) -> Ints:
        first = self.whole.n + (pauli == "Z") * len(self.whole.supports("X"))
        return first + np.arange(len(self.whole.supports(pauli)))

    @cached_property
    def _supports(self) -> dict[Pauli, Ints]:
        """Those of all checks, in the numbers of the data that remain."""
        number = np.full(self.whole.n + 1, -1)
        number[self.data] = np.arange(len(self.data))
        return {pauli: number[self.whole.supports(pauli)] for pauli in PAULIS}

    def _code_of(self, checks: dict[Pauli, Ints], logicals: Logicals | None = None) -> ExplicitCode:
        x, z = (self._supports[p][np.isin(self._qubits(p), checks[p])].tolist() for p in PAULIS)
        x, z = ([[qubit for qubit in row if qubit >= 0] for row in rows] for rows in (x, z))
        return ExplicitCode(len(self.data), x, z, logicals)

    @cached_property
    def _checks(self) -> ExplicitCode:
        return self._code_of(self.checks)

    @cached_property
    def _rows(self) -> Operators:
        """The stabilizers of the whole code."""
        return {pauli: self.whole.stabilizers(pauli) for pauli in PAULIS}

    @cached_property
    def _stabilizers(self) -> Operators:
        """Those that are measured: plain checks and gauge products."""
        return {p: [gf2.pack(self.data[gf2.support(v)]) for v in self._checks.stabilizers(p)] for p in PAULIS}

    @cached_property
    def _unmeasured_stabilizers(self) -> Operators:
        """A basis of the whole code's stabilizers that avoid the lost data, but are not measured."""
        found, lost = {}, gf2.pack(self.lost)
        for pauli in PAULIS:
            rows, span = self._rows[pauli], gf2.Span(self._stabilizers[pauli])
            clear = (gf2.combine(rows, choice) for choice in gf2.dependencies([row & lost for row in rows]))
            found[pauli] = [each for each in clear if span.add(each) is None]
        return found

    @cached_property
    def _cleared(self) -> Operators:
        """Conjugate logical operators, times the checks that take them off the lost data."""
        lost, logicals = gf2.pack(self.lost), self.whole.logicals
        x, z = (
            _cleared(map(gf2.pack, logicals.supports(pauli)), self._rows[pauli], lost) for pauli in PAULIS
        )
        return _conjugate_pairs(x, z)

    @cached_property
    def _unseen(self) -> dict[Pauli, list[tuple[int, int]]]:
        """Lightest unseen errors, each with an unmeasured stabilizer that no earlier one flips."""
        found: dict[Pauli, list[tuple[int, int]]] = {pauli: [] for pauli in PAULIS}
        for pauli in PAULIS:
            spare = self._unmeasured_stabilizers[pauli]
            while spare:
                error = gf2.pack(self._lightest(pauli, spare, steps=0).witness)
                at = next(at for at, each in enumerate(spare) if gf2.dot(each, error))
                found[pauli].append((error, spare[at]))
                spare = [each ^ spare[at] * gf2.dot(each, error) for each in spare[:at] + spare[at + 1 :]]
        return found

    @cached_property
    def _chosen(self) -> Operators:
        """`_cleared`, times unmeasured stabilizers, so that the lightest unseen errors leave them alone.

        An error that only omitted checks would see may count as harmless. Of each such class, one can.
        """
        chosen = dict(self._cleared)
        for pauli in PAULIS:
            for error, stabilizer in self._unseen[pauli]:
                chosen[pauli] = [
                    each ^ stabilizer if gf2.dot(each, error) else each for each in chosen[pauli]
                ]
        return chosen

    def _lightest(self, pauli: Pauli, operators: Sequence[int], steps: int = _SEARCH_STEPS) -> Bounds:
        """The lightest error that flips one of these operators, and no stabilizer of their type."""
        from bbforge.codes.distance.minimum_weight import light_logical, minimum_weight_logical

        checks, logicals = self._matrix(self._stabilizers[pauli]), self._matrix(operators)
        light = light_logical(checks, logicals, trials=min(_QUBITS_TO_TRY // len(self.data), 50))
        found = minimum_weight_logical(checks, logicals, known=light, max_steps=steps, workers=1)
        return Bounds(found.lower, tuple(self.data[list(found.witness)].tolist()))

    def _matrix(self, vectors: Sequence[int]) -> object:
        rows = [np.searchsorted(self.data, gf2.support(vector)) for vector in vectors]
        return sparse_matrix(rows, len(self.data))


def _idle_gauge_checks(code: ExplicitCode) -> tuple[Pauli, int] | None:
    for pauli in PAULIS:
        used = np.hstack([np.zeros(0, dtype=np.int64), *code.gauge_products(pauli)])
        if len(idle := np.setdiff1d(code.gauge_checks(pauli), used)):
            return pauli, int(idle[0])
    return None


def _cleared(operators: Iterable[int], checks: Sequence[int], lost: int) -> list[int]:
    """Each operator times checks, and if need be earlier operators, that take it off `lost`, if any do."""
    span = gf2.Span()
    for check in checks:
        span.add(check & lost, check)
    found = (span.add(operator & lost, operator) for operator in operators)
    return [operator for operator in found if operator is not None]


def _conjugate_pairs(x: list[int], z: list[int]) -> Operators:
    """As many conjugate pairs as these span. Pairs that are conjugate already stay as they are."""
    pairs: Operators = {"X": [], "Z": []}
    while x:
        first, x = x[0], x[1:]
        if partner := next((each for each in z if gf2.dot(first, each)), 0):
            x = [each ^ first * gf2.dot(each, partner) for each in x]
            z = [each ^ partner * gf2.dot(each, first) for each in z if each != partner]
            pairs["X"].append(first)
            pairs["Z"].append(partner)
    return pairs
