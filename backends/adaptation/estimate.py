"""A quick estimate of how many times as often a damaged memory fails as the intact one.

Each check type is a decoding graph in which data errors meet checks, and a wrong outcome joins a check to
itself in the next cycle. An error of probability q counts as an erasure of probability 2 sqrt(q (1 - q)), its
Bhattacharyya parameter; a lost data qubit or an omitted outcome is erased for certain. A few steps of density
evolution then give how many of both stay erased. docs/results/damage.md compares with sampling.
"""

import numpy as np

from bbforge.backends.adaptation.damage import Condition
from bbforge.support.arrays import Bools, Floats, Ints

REFERENCE_RATE = 0.004
"""A typical coupler's error. The estimate is that for a device scaled to this."""

_STEPS = 3
_SLOPE = 0.17  # of the logarithm of the failure rate in that number, fitted to the gross code
_SURE = 1e-12


class ErrorEstimate:
    """`edges` has rows (check qubit, data qubit), and the Z checks' qubits start at `first_z`."""

    def __init__(self, edges: Ints, num_data: int, first_z: int, size: int) -> None:
        self._checks, self._data = edges.T
        self._errors = self._data + num_data * (self._checks >= first_z)  # each data qubit has two types
        self._num_data, self._first_z, self._size = num_data, first_z, size
        self._seen: dict[tuple[float, float], Floats] = {}

    def log_ratio(self, condition: Condition, given_up: Bools) -> float:
        """With the qubits `given_up` left out, beside a device whose parts are all typical."""
        excess = self._still_erased(condition, given_up) - self._intact(condition)
        return float(np.logaddexp(*(_SLOPE * excess)) - np.log(2))

    def _still_erased(self, condition: Condition, given_up: Bools) -> Floats:
        """For each check type, the expected number of data errors and outcomes that stay unknown."""
        checks, errors, n = self._checks, self._errors, self._num_data
        gates = np.where(given_up[checks] | given_up[self._data], 1, condition.couplers)
        at_qubit = np.bincount(checks, gates, self._size) + np.bincount(self._data, gates, self._size)
        is_data = np.arange(self._size) < n
        # Of a gate's 15 faults, 8 leave one type of error on the data, and 4 flip only the outcome.
        flips = np.where(
            is_data, 8 / 15 * at_qubit + 2 / 3 * condition.qubits, 4 / 15 * at_qubit + condition.qubits
        )
        erased = np.where(given_up, 1, np.sqrt(-np.expm1(-4 * REFERENCE_RATE * flips))).clip(_SURE, 1 - _SURE)
        prior = np.log(np.tile(erased[:n], 2))
        to_check, through_time = np.exp(prior[errors]), erased
        for _ in range(_STEPS):
            known = np.log1p(-to_check)
            others = np.bincount(checks, known, self._size) + np.log1p(-through_time)
            to_data = np.log(-np.expm1((others + np.log1p(-through_time))[checks] - known) + _SURE).clip(
                max=0
            )
            to_data[given_up[checks]] = 0
            posterior = prior + np.bincount(errors, to_data, 2 * n)
            to_check = np.exp(posterior[errors] - to_data).clip(max=1 - _SURE)
            through_time = erased * -np.expm1(others)
        outcomes = (through_time * -np.expm1(others))[n:]
        by_type = np.bincount(np.arange(n, self._size) >= self._first_z, outcomes, 2)
        return np.asarray(np.exp(posterior).reshape(2, n).sum(axis=1) + by_type)

    def _intact(self, condition: Condition) -> Floats:
        typical = condition.typical_qubits
        if (key := (typical[0], typical[-1])) not in self._seen:
            plain = Condition(np.ones(len(self._checks)), typical, typical)
            self._seen[key] = self._still_erased(plain, np.zeros(self._size, dtype=bool))
        return self._seen[key]
