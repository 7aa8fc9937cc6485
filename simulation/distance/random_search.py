"""Light undetected errors of a large circuit by chance, a few hundred faults at a time.

A *window* grows from some detectors, always by the one most tied to it, and holds the faults that lie wholly
inside. A *walk* starts with any solution in a window round one fault, and then looks again and again for one
that is no heavier in a window round the last.
"""

from typing import Any

import numpy as np

from bbforge.codes.distance.information_sets import lightest_in_order
from bbforge.codes.distance.parity_problem import ParityProblem, index_lists
from bbforge.simulation.error_model import ErrorModel
from bbforge.support import gf2
from bbforge.support.arrays import Bools, Floats, Ints
from bbforge.support.jit import kernel

_SMALLEST, _LARGEST = 200, 12_800  # faults in a window
_SHORT_WORK = 40_000  # for each fault
_PATIENCE = 8  # windows without a gain that end a walk
_OVERHEAD = 600_000  # the work that Python adds to each window


class Walker:
    """Seeded walks on one problem. `best` is the lightest solution so far, and None if there is none at all.

    `work` counts operations on words, of which a core does about 1e9 a second.
    """

    def __init__(self, problem: ParityProblem, seed: int) -> None:
        self.work = 0
        self._rng = np.random.default_rng(seed)
        self._checks, self._logicals = problem.checks.tocsc(), problem.logicals.tocsc()
        self._lists = (*index_lists(problem.checks), *index_lists(problem.checks.T))
        self._degrees = np.diff(self._checks.indptr)
        self._anchors = np.unique(problem.logicals.indices)
        starts = (self._start() for _ in range(5 if len(self._anchors) else 0))
        unseen = self._anchors[self._degrees[self._anchors] == 0]  # each is a solution, and in no window
        first = unseen[:1] if len(unseen) else next((found for found in starts if found is not None), None)
        self.best = self._any_solution() if first is None else first

    def walk(self) -> None:
        """One more walk. Some go on from the best solution, which pays on large codes."""
        if self.best is not None and len(self.best) == 1:
            self.work += _OVERHEAD
            return
        current, failures = self.best if self._rng.random() < 0.25 else self._start(), 0
        anywhere = np.ones(self._checks.shape[0], dtype=bool)
        while current is not None and failures < _PATIENCE:
            size = min(int(20 * len(current) * 4 ** self._rng.random()), _LARGEST)
            found = self._solve(self._window(current, anywhere, size), len(current) + 1)
            failures = 0 if found is not None and len(found) < len(current) else failures + 1
            current = current if found is None else found
        if current is not None and self.best is not None and len(current) <= len(self.best):
            self.best = current

    def _start(self) -> Ints | None:
        anchor: Ints = self._rng.choice(self._anchors, 1)
        met = self._checks[:, anchor].indices
        # Detectors come in the order of time, so a range of them is a slab of the circuit. Thin slabs
        # hold errors across the code, and thick ones those along time.
        count, span = self._checks.shape[0], np.ptp(met) + 1
        reach = span * (count / span) ** self._rng.random() ** 2
        middle = met.mean() + reach * self._rng.uniform(-0.5, 0.5)
        faults = self._window(anchor, abs(np.arange(count) - middle) <= reach, _LARGEST)
        size = _SMALLEST
        while (found := self._solve(faults[:size], size + 1)) is None and size < min(len(faults), _LARGEST):
            size *= 2
        return found

    def _window(self, faults: Ints, allowed: Bools, size: int) -> Ints:
        pull = np.sqrt(self._rng.exponential(size=len(allowed))) * allowed
        ties = np.maximum(np.arange(self._degrees.max() + 1), 1.0) ** -self._rng.uniform(0, 2)
        inside = _grow(*self._lists, self._checks[:, faults].indices.astype(np.int64), pull, ties, size)
        self.work += _OVERHEAD + len(self._degrees) + len(allowed) * (len(inside) // 8 + 20)
        return inside

    def _solve(self, faults: Ints, below: int) -> Ints | None:
        """One information set, which leans by chance to the window's first faults and to sparse ones."""
        if not len(faults):
            return None
        keys = self._rng.uniform(0, 5) * np.log(np.arange(len(faults)) + 10)
        keys += self._rng.uniform(0, 1.5) * np.log1p(self._degrees[faults])
        order = np.argsort(keys + self._rng.gumbel(size=len(faults)))
        checks, logicals = self._checks[:, faults], self._logicals[:, faults]
        rows, local = np.unique(checks.indices, return_inverse=True)
        self.work += len(faults) ** 2 * (2 + len(rows) // 64) // 3
        seen = checks.indptr.astype(np.uint32), local.astype(np.uint32)
        flips = logicals.indptr.astype(np.uint32), logicals.indices.astype(np.uint32)
        found = lightest_in_order(*seen, *flips, len(rows), logicals.shape[0], order, below, 1)
        return faults[found[0]] if len(found) else None

    def _any_solution(self) -> Ints | None:
        span, count = gf2.Span(), self._logicals.shape[0]
        columns = (np.split(m.indices, m.indptr[1:-1]) for m in (self._checks, self._logicals))
        for fault, (detectors, flips) in enumerate(zip(*columns, strict=True) if len(self._anchors) else ()):
            silent = span.add(gf2.pack(detectors), gf2.pack(flips) | 1 << (count + fault))
            if silent is not None and silent % (1 << count):
                return gf2.support(silent >> count)
        return None


@kernel
def _grow(
    detector_starts: Any,
    detector_faults: Any,
    fault_starts: Any,
    fault_detectors: Any,
    first: Ints,
    pull: Floats,
    ties: Floats,
    size: int,
) -> Ints:
    """The faults, in order of arrival, of a window with the `first` detectors and about `size` faults."""
    missing = fault_starts[1:] - fault_starts[:-1]
    scores = np.zeros(len(pull))
    met = np.zeros(len(pull), np.bool_)
    inside = np.zeros(len(missing), np.int64)
    count = step = 0
    while count < size or step < len(first):
        detector = first[step] if step < len(first) else np.argmax(scores)
        if step >= len(first) and scores[detector] == 0:
            break
        step += 1
        if met[detector]:
            continue
        met[detector], scores[detector] = True, 0
        for i in range(detector_starts[detector], detector_starts[detector + 1]):
            fault = detector_faults[i]
            missing[fault] -= 1
            if not missing[fault]:
                inside[count] = fault
                count += 1
                continue
            tie = ties[fault_starts[fault + 1] - fault_starts[fault]] / missing[fault] / missing[fault]
            for j in range(fault_starts[fault], fault_starts[fault + 1]):
                if not met[fault_detectors[j]]:
                    scores[fault_detectors[j]] += pull[fault_detectors[j]] * tie
    return inside[:count]


def short_search(model: ErrorModel) -> int | None:
    """The weight of the lightest undetected logical error that a short search finds, if there is any."""
    weights = []
    for sector in model.sectors if model.num_faults and model.num_observables else ():
        problem = sector.problem
        walker = Walker(ParityProblem.of(problem.checks, problem.logicals), seed=0)
        while walker.best is not None and walker.work < _SHORT_WORK * problem.num_faults:
            walker.walk()
        weights += [] if walker.best is None else [len(walker.best)]
    return min(weights, default=None)
