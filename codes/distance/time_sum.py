"""The exact search for light undetected errors: sum over time, list the cores, and lift each one.

docs/methods/circuit-distance.md has the proof. It assumes nothing of the faults: which detectors are summed
affects only the speed, and the translations are used only if they prove to be symmetries.
"""

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array, vstack

from bbforge.codes.distance.bounds import ENDLESS, Budget
from bbforge.codes.distance.clusters import CheckGraph, make_graph
from bbforge.codes.distance.information_sets import Sampler
from bbforge.codes.distance.lifting import TimedFaults, lift
from bbforge.codes.distance.minimum_weight import list_logicals
from bbforge.codes.distance.parity_problem import ParityProblem, index_lists
from bbforge.codes.group import Group
from bbforge.support import gf2
from bbforge.support.arrays import Bits, Ints
from bbforge.support.fingerprints import fingerprints
from bbforge.support.progress import Update

MAX_SUMMED_QUBITS = 2000
"""The most data qubits. The symmetries of the summed problem are found in a dense table."""

_CLIMB = 3  # how far above the wanted weight a walk may go
_MOST_SAMPLED_SPARES = 2
_SAMPLED_LIFT_STEPS = 20_000
_TIMED_LIFT_STEPS = 50_000_000  # one call cannot watch the clock, so under a time limit it gives up here
# These trials meet nearly all cores below the circuit distance of a merged gross code, which has this size.
_TRIALS, _USUAL_SIZE = 3000, 400
_HASH_BITS = 20
_MOST_PAIRED = 1000  # with more classes than this, the sums of two would fill the table


class Cores:
    """The minimal solutions of a summed problem that keep to these `classes`. Lists are kept once made.

    With `through`, only those that have one of these classes. `orbits` has a label for each of `classes`.
    """

    def __init__(
        self, summed: ParityProblem, classes: Ints, through: Ints | None = None, orbits: Ints | None = None
    ) -> None:
        checks = summed.checks[:, classes]
        self.problem = ParityProblem(checks[np.diff(checks.indptr) > 0], summed.logicals[:, classes])
        self.classes, self._orbits = classes, orbits
        self._through = None if through is None else np.flatnonzero(np.isin(classes, through))
        self._batches: dict[int, list[tuple[float, Ints]]] = {}

    @cached_property
    def _graph(self) -> CheckGraph:
        return make_graph(self.problem, self._orbits, self._through)

    def of_weight(
        self, weight: int, budget: Budget, hasty: bool
    ) -> Generator[tuple[float, Ints], None, None]:
        """Batches of cores, each with the share that is then done. If `hasty`, only those known already."""
        batches = self._batches.setdefault(weight, [])
        yield from batches
        if hasty or (batches and batches[-1][0] == 1):
            return
        with closing(list_logicals(self._graph, weight, budget)) as listing:
            for done, batch in islice(listing, len(batches), None):
                batches.append((done, self.classes[batch]))
                yield batches[-1]


class TimeSum:
    """Detector d of the problem goes into the sum `sums[d]`, or into none if that is -1.

    Fault j is of the class `class_of[j]`, which is a column of `summed`. `cores` are those of all classes.
    """

    def __init__(self, problem: ParityProblem, sums: Ints) -> None:
        detectors, count = np.flatnonzero(sums >= 0), int(sums.max(initial=-1)) + 1
        adder = csr_array((np.ones_like(detectors), (sums[detectors], detectors)), shape=(count, len(sums)))
        each = ParityProblem.of(adder @ problem.checks, problem.logicals)
        firsts, self.class_of = _distinct_columns(vstack([each.checks, each.logicals], format="csc"))
        self.summed = ParityProblem(each.checks[:, firsts], each.logicals[:, firsts])
        self.cores = Cores(self.summed, np.arange(len(firsts)))
        self._marks, self._cost = _hashes(self.summed.checks)
        members = csr_array((np.ones(problem.size), (self.class_of, np.arange(problem.size))))
        self._faults = TimedFaults(
            *index_lists(problem.checks),
            *index_lists(problem.checks.T),
            *index_lists(problem.logicals.T),
            *index_lists(members),
            self.class_of.astype(np.uint32),
            problem.logicals.shape[0],
            max(int(np.diff(matrix.indptr).max(initial=0)) for matrix in (problem.checks, members)),
        )

    @classmethod
    def of_memory(
        cls, problem: ParityProblem, group: Group, shared: dict[bytes, Cores] | None = None, blocks: int = 1
    ) -> "TimeSum":
        """Detector d watches check d mod (`blocks` * l*m), and the group shifts each block alike.

        Schedules that have the same summed problem take their cores from `shared`.
        """
        found = cls(problem, np.arange(problem.checks.shape[0]) % (blocks * group.size))
        table = vstack([found.summed.checks, found.summed.logicals]).astype(np.uint8).toarray()
        orbits = _orbits(problem, group, table, found.class_of)
        found.cores = Cores(found.summed, found.cores.classes, orbits=orbits)
        if shared is not None:
            found.cores = shared.setdefault(np.packbits(table).tobytes() + orbits.tobytes(), found.cores)
        return found

    def find(
        self,
        weight: int,
        budget: Budget | None = None,
        update: Update | None = None,
        *,
        cores: Cores | None = None,
        hasty: bool = False,
    ) -> Ints | None:
        """A solution of at most `weight` faults over one of the `cores`, or None if there is none.

        Raises TimeoutError once the budget is spent. `hasty` lists no new cores of the full weight, which
        takes nearly all the time, so None is then no proof.
        """
        return next(self.solutions(weight, budget, update, cores=cores, hasty=hasty), None)

    def solutions(
        self,
        weight: int,
        budget: Budget | None = None,
        update: Update | None = None,
        *,
        cores: Cores | None = None,
        hasty: bool = False,
    ) -> Iterator[Ints]:
        """Like `find`, but with a solution over each core that has one."""
        budget, cores = budget or Budget(), cores or self.cores
        for size in range(1, weight + 1):
            with closing(cores.of_weight(size, budget, hasty and size == weight)) as batches:
                for done, batch in batches:
                    while len(batch):
                        most = min(budget.steps, _TIMED_LIFT_STEPS if budget.deadline < math.inf else ENDLESS)
                        found, searched, steps = self._lift(batch, weight - size, most)
                        budget.spend(steps if steps <= most else ENDLESS + 1)
                        if len(found):
                            yield np.sort(found)
                        batch = batch[searched + bool(len(found)) :]
                    if update and size == weight:
                        update(done, "")

    def sample(self, weight: int, trials: int, favoured: Ints) -> Iterator[Ints]:
        """Solutions of at most `weight` faults, from a seeded random walk over the cores.

        The walk leans to the classes of the `favoured` faults. Each core is tried once.
        """
        classes, seen = np.unique(self.class_of[favoured]), set()
        for core in Sampler(self.cores.problem, seed=0).walk(trials, classes, weight + _CLIMB):
            if len(core) <= weight and (key := frozenset(core.tolist())) not in seen:
                seen.add(key)
                spares = min(weight - len(core), _MOST_SAMPLED_SPARES)
                if len(found := self._lift(core[None], spares, ENDLESS)[0]):
                    yield found

    def survey(
        self, cores: Cores, favoured: Ints, below: Callable[[], int], effort: float = 1, seed: int = 0
    ) -> Iterator[Ints]:
        """Solutions of fewer than `below()` faults over those of the `cores` that a seeded search meets.

        It leans to the classes `favoured`. Each core is tried once.
        """
        problem, seen = cores.problem, set[bytes]()
        if not problem.is_solvable:
            return
        # Small problems have few cores, and on large ones a trial's cost grows as the square of the size.
        trials = effort * _TRIALS * min(problem.size / _USUAL_SIZE, 2 * _USUAL_SIZE / problem.size, 1) ** 2
        is_favoured = np.isin(cores.classes, favoured)
        for rows in Sampler(problem, seed).survey(math.ceil(trials), is_favoured, below):
            for core in (cores.classes[np.sort(row[row >= 0])] for row in rows):
                if core.tobytes() not in seen:
                    seen.add(core.tobytes())
                    yield from self.lifts(core, below())

    def lifts(self, core: Ints, below: int) -> Iterator[Ints]:
        """Ever lighter solutions over this core, of fewer than `below` faults, that a short search finds."""
        while len(core) < below and (found := self._lifted(core, below - 1)) is not None:
            below = len(found)
            yield found

    def _lifted(self, core: Ints, weight: int) -> Ints | None:
        """The spares are two faults of any kind, or else any number of wrong measurements."""
        spares = weight - len(core)
        found = self._lift(core[None], min(spares, _MOST_SAMPLED_SPARES), _SAMPLED_LIFT_STEPS)[0]
        if not len(found) and spares > _MOST_SAMPLED_SPARES:
            found = lift(
                self._faults, self._marks, self._cost_alone, core[None], spares, _SAMPLED_LIFT_STEPS
            )[0]
        return np.sort(found) if len(found) else None

    def _lift(self, cores: Ints, spares: int, budget: int) -> tuple[Ints, int, int]:
        return lift(self._faults, self._marks, self._cost, cores, spares, budget)

    @cached_property
    def _cost_alone(self) -> Bits:
        """The costs with which a spare must vanish in the sum by itself."""
        return np.where(self._cost, 255, 0).astype(np.uint8)


def _hashes(summed: csr_array) -> tuple[Any, Bits]:
    """A linear hash of each column, and for each hash a lower bound on how many columns sum to it."""
    marks = (fingerprints(summed.tocsc()) % (1 << _HASH_BITS)).astype(np.uint32)
    cost = np.full(1 << _HASH_BITS, 2, dtype=np.uint8)
    if len(marks) <= _MOST_PAIRED:
        cost[:] = 3
        cost[marks[:, None] ^ marks] = 2
    cost[marks] = 1
    cost[0] = 0
    return marks, cost


def _distinct_columns(matrix: csc_array) -> tuple[Ints, Ints]:
    """One of each set of equal columns, in an order that depends on them alone, and which each column is."""
    _, firsts, which = np.unique(fingerprints(matrix), return_index=True, return_inverse=True)
    entries = matrix[:, firsts].tocoo()
    packed = np.zeros((len(firsts), (matrix.shape[0] + 7) // 8), dtype=np.uint8)
    np.add.at(packed, (entries.col, entries.row // 8), (128 >> entries.row % 8).astype(np.uint8))
    order = np.argsort(packed.view(f"V{packed.shape[1]}")[:, 0])
    return firsts[order], np.argsort(order)[which]


def _orbits(problem: ParityProblem, group: Group, table: Bits, class_of: Ints) -> Ints:
    """For each class, the lowest that x and y carry it to, as far as they are symmetries."""
    rows = [gf2.pack_bits(row) for row in table]
    span = gf2.Span(rows)
    lowest = np.arange(table.shape[1])
    for step in (group.monomial(1, 0), group.monomial(0, 1)):
        image = _translated(problem.checks, step.permutation)
        if image is None:
            continue
        moved = np.zeros_like(lowest)
        moved[class_of] = class_of[image]
        # A translated observable must be a sum of observables and summed detectors.
        if (moved[class_of] == class_of[image]).all() and all(
            gf2.pack_bits(row) in span for row in table[-problem.logicals.shape[0] :, moved]
        ):
            for _ in range(step.order.bit_length()):
                lowest, moved = np.minimum(lowest, lowest[moved]), moved[moved]
    return lowest


def _translated(checks: csr_array, step: Ints) -> Ints | None:
    """The permutation of faults that goes with this one of each cycle's detectors, if there is one."""
    cycles, rest = divmod(checks.shape[0], len(step))
    if rest:
        return None
    moved = checks[(np.arange(cycles)[:, None] * len(step) + step).ravel()]
    keys: Any = np.random.default_rng(0).integers(1 << 56, size=checks.shape[0])
    image = np.zeros(checks.shape[1], dtype=np.int64)
    image[np.argsort(keys @ checks, kind="stable")] = np.argsort(keys @ moved, kind="stable")
    return None if (moved[:, image] != checks).nnz else image
