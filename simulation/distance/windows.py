"""Light errors and lower bounds for any circuit, from windows that slide over its cycles.

A light error lies within a few cycles, unless it is a run of wrong measurements. So a window picks the
classes of faults that happen in some cycles, cores are sought among those, and each is lifted to faults of
the whole circuit. docs/methods/circuit-distance.md has the terms and the proof.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import count

import numpy as np
from scipy.sparse import csc_array, csr_array

from bbforge.codes.distance.bounds import Budget
from bbforge.codes.distance.parity_problem import ParityProblem
from bbforge.codes.distance.time_sum import MAX_SUMMED_QUBITS, Cores, TimeSum
from bbforge.support import gf2
from bbforge.support.arrays import Bools, Ints
from bbforge.support.fingerprints import fingerprints, row_keys, run_sums

_LENGTH = 5  # cycles in a sampled window: two operations, and the cycles between them
_LONGEST_REACH = 3  # cycles from a fault to a detector that sees it, unless that detector is a late one
_WHOLE_UP_TO, _MOST_SAMPLED = 600, 8000  # classes in a window
_THROUGH_TIME_STEPS = 1_000_000


class Windows:
    """A problem whose detectors each have a `place`, a `cycle`, and as their `kind` one of two check types.

    A *late* detector, such as a loop that is read at the end of a merge, sees faults of many cycles before.
    """

    def __init__(self, problem: ParityProblem, place: Ints, cycle: Ints, kind: Bools) -> None:
        self._problem, self._by_fault = problem, problem.checks.tocsc()
        self._place, self._cycle, self._kind = place, cycle, kind
        first = _extremes(self._by_fault, self._cycle)[0]
        self._late = self._cycle - _extremes(problem.checks, first)[0] > _LONGEST_REACH
        self._prompt = csc_array(problem.checks.multiply(~self._late[:, None]))
        self._prompt.eliminate_zeros()
        self._first, self._last = _extremes(self._prompt, self._cycle)
        self._chain = self._chains()
        self._summed = TimeSum(problem, self._chain)

    @classmethod
    def of(cls, problem: ParityProblem, coordinates: Sequence[Sequence[float]]) -> "Windows | None":
        """From the coordinates x, y, cycle and type. Without cycles, each place's detectors are counted.

        None if the coordinates say nothing, or name too many places.
        """
        met: dict[tuple[float, ...], tuple[int, Iterator[int]]] = {}
        places = [met.setdefault(tuple(each[:2]), (len(met), count())) for each in coordinates]
        if not 1 < len(met) <= MAX_SUMMED_QUBITS:
            return None
        is_timed = all(len(each) > 2 for each in coordinates)
        times = [each[2] for each in coordinates] if is_timed else [next(turns) for _, turns in places]
        kind = np.array([len(each) > 3 and each[3] == 1 for each in coordinates])
        return cls(
            problem, np.array([at for at, _ in places]), np.unique(times, return_inverse=True)[1], kind
        )

    def through_time(self, below: int) -> Iterator[Ints]:
        """Ever lighter solutions of one or two faults and the wrong measurements that lead between them."""
        budget = Budget(_THROUGH_TIME_STEPS)
        with suppress(TimeoutError):
            for size in (1, 2):
                for _, batch in self._summed.cores.of_weight(size, budget, hasty=False):
                    for core in batch:
                        for found in self._summed.lifts(core, below):
                            below = len(found)
                            yield found

    @cached_property
    def sampled(self) -> list[Cores]:
        """The windows that are worth a search: none is a copy of another, or has only classes of another."""
        distinct = (np.unique(self._summed.class_of[each]) for each in self._distinct(self._slide(_LENGTH)))
        parts = (part for classes in _largest(distinct) for part in self._parts(classes))
        return [Cores(self._summed.summed, part) for part in parts if len(part) <= _MOST_SAMPLED]

    def survey(self, window: Cores, below: Callable[[], int], effort: float, seed: int) -> Iterator[Ints]:
        """Solutions of fewer than `below()` faults that a seeded search of one window finds."""
        return self._summed.survey(window, self._passing, below, effort, seed)

    def find(self, weight: int, budget: Budget) -> Ints | None:
        """A solution of at most `weight` faults, or None if there is none. Raises TimeoutError.

        Without the late detectors, part of any solution is connected and is itself a solution. A chain of
        its faults leads from its first detector to its last, and each end has another fault.
        """
        summed, span = self._summed_promptly, int((self._last - self._first).max(initial=0))
        windows = self._slide(span * max(weight - 2, 1))
        for classes in _largest(np.unique(summed.class_of[faults]) for faults in windows):
            if (found := summed.find(weight, budget, cores=Cores(summed.summed, classes))) is not None:
                return found
        return None

    def _chains(self) -> Ints:
        """For each detector, the number of the check that it watches, wherever the data have moved.

        A wrong measurement flips two detectors of one check and nothing else, so such faults link a chain.
        """
        pairs = self._by_fault[:, np.diff(self._by_fault.indptr) == 2].indices.reshape(-1, 2)
        flips = np.diff(self._problem.logicals.tocsc().indptr)[np.diff(self._by_fault.indptr) == 2]
        gaps = self._cycle[pairs[:, 1]] - self._cycle[pairs[:, 0]]
        moves = self._place[pairs[:, 0]] != self._place[pairs[:, 1]]
        usable = (flips == 0) & ~self._late[pairs].any(axis=1) & ((gaps > 0) | ~moves)
        earlier: dict[int, int] = {}
        continued: set[int] = set()
        for before, after in pairs[usable][np.lexsort((gaps[usable], moves[usable]))].tolist():
            if before not in continued and after not in earlier:
                earlier[after] = before
                continued.add(before)
        chain = np.arange(len(self._cycle))
        for after in sorted(earlier):
            chain[after] = chain[earlier[after]]
        return np.unique(chain, return_inverse=True)[1]

    @cached_property
    def _summed_promptly(self) -> TimeSum:
        return (
            TimeSum(self._problem, np.where(self._late, -1, self._chain))
            if self._late.any()
            else self._summed
        )

    def _slide(self, length: int) -> Iterator[Ints]:
        """For each stretch of `length` + 1 cycles, the faults that no prompt detector outside it sees."""
        unseen = np.diff(self._prompt.indptr) == 0
        for start in range(max(self._cycle.max() - length, 0) + 1):
            yield np.flatnonzero(unseen | (self._first >= start) & (self._last <= start + length))

    def _distinct(self, windows: Iterator[Ints]) -> Iterator[Ints]:
        """Those that are no copy of an earlier one, with the same faults and no further logical error."""
        met: dict[bytes, list[tuple[Ints, bytes]]] = {}
        places = self._place.max() + 1
        for faults in windows:
            seen = self._prompt[:, faults]
            cycles = self._cycle[seen.indices]
            keys = row_keys(2 * places * (_LENGTH + 1))
            where = (cycles - cycles.min(initial=self._cycle.max())) * places + self._place[seen.indices]
            prints = run_sums(keys[2 * where + self._kind[seen.indices]], seen.indptr)
            order = np.argsort(prints, kind="stable")
            faults = faults[order]
            flips = fingerprints(self._problem.logicals[:, faults].tocsc()).tobytes()
            alike = met.setdefault(prints[order].tobytes(), [])
            if not any(flips == known or self._covers(other, faults) for other, known in alike):
                alike.append((faults, flips))
                yield faults

    def _covers(self, faults: Ints, others: Ints) -> bool:
        """For two lists of faults that flip like detectors: whether each solution of `others` is one here."""
        logicals = self._problem.logicals
        span = gf2.Span(_rows(self._by_fault[:, faults].tocsr()) + _rows(logicals[:, faults]))
        return all(row in span for row in _rows(logicals[:, others]))

    def _parts(self, classes: Ints) -> list[Ints]:
        """The classes, or three parts of them if a mixed product ties the two check types together.

        Most classes are then an X and a Z fault at once, and would swamp the rest. A type keeps only those
        of them that lie at the merge, and flip fewer checks of the other type than a data qubit does. The
        third part has both types, and the Y errors of single qubits.
        """
        latest = self._since[classes].max() + _LONGEST_REACH
        kind = np.zeros(len(self._lasts), dtype=bool)  # a duality changes the type of a chain
        kind[self._chain[self._cycle <= latest]] = self._kind[self._cycle <= latest]
        checks = self._summed.summed.checks[:, classes]
        x, z = ((each & self._lasts).astype(np.int64) @ checks for each in (kind, ~kind))
        if len(classes) <= _WHOLE_UP_TO or (np.minimum(x, z) > 0).mean() < 0.25:
            return [classes]
        passing, usual = np.isin(classes, self._passing), np.median((x + z)[np.minimum(x, z) == 0])
        sides = [(other == 0) | passing & (other < usual) for other in (x, z)]
        return [classes[part] for part in (*sides, sides[0] | sides[1] | (np.maximum(x, z) < usual))]

    @cached_property
    def _since(self) -> Ints:
        """For each class, the first cycle in which it happens."""
        since = np.full(self._summed.summed.size, self._cycle.max())
        np.minimum.at(since, self._summed.class_of, self._first)
        return since

    @cached_property
    def _lasts(self) -> Bools:
        """For each chain, whether it is as long as most. Those of a merge's own checks are not."""
        lengths = np.bincount(self._chain)
        return np.asarray(lengths >= np.median(lengths[self._chain]) - 1)

    @cached_property
    def _passing(self) -> Ints:
        """The classes that meet a chain which does not last."""
        return np.flatnonzero((~self._lasts).astype(np.int64) @ self._summed.summed.checks)


def _extremes(matrix: csc_array | csr_array, values: Ints) -> tuple[Ints, Ints]:
    """For each stored line of the matrix, the least and the greatest of its entries' values, or zeros."""
    used = np.diff(matrix.indptr) > 0
    least, greatest = np.zeros((2, len(used)), dtype=np.int64)
    least[used] = np.minimum.reduceat(values[matrix.indices], matrix.indptr[:-1][used])
    greatest[used] = np.maximum.reduceat(values[matrix.indices], matrix.indptr[:-1][used])
    return least, greatest


def _largest(sets: Iterator[Ints]) -> list[Ints]:
    """The sets that lie in no other, each once, in their order."""
    distinct = list(dict.fromkeys(gf2.pack(each) for each in sets))
    return [gf2.support(a) for a in distinct if a and not any(a & b == a != b for b in distinct)]


def _rows(matrix: csr_array) -> list[int]:
    return [gf2.pack(row) for row in np.split(matrix.indices, matrix.indptr[1:-1]) if len(row)]
