"""The fewest faults that flip an observable of a circuit and none of its detectors."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Event
from typing import cast

import numpy as np
import stim

from bbforge.codes.bicycle import Code
from bbforge.codes.distance.bounds import ENDLESS, Bounds, Budget
from bbforge.codes.distance.minimum_weight import light_logical, minimum_weight_logical
from bbforge.codes.distance.parity_problem import ParityProblem
from bbforge.codes.distance.time_sum import MAX_SUMMED_QUBITS, Cores, TimeSum
from bbforge.codes.group import Group
from bbforge.codes.morphing import Morphing
from bbforge.simulation.distance.random_search import Walker
from bbforge.simulation.distance.windows import Windows
from bbforge.simulation.distance.witness import Fault, is_undetected_logical_error, locate, replay
from bbforge.simulation.error_model import Sector, decoding_problem
from bbforge.support.arrays import Ints
from bbforge.support.errors import InputError
from bbforge.support.limits import cores
from bbforge.support.progress import Update, progress

_WALK_WORK = 6e9  # for each check type of each circuit
_FIRST_TRIALS = 1000
_PROOF_STEPS = 3_000_000  # likewise, for a search of the whole model
_WINDOW_PROOF_STEPS = 30_000_000  # for all parts together
_MEMORY_PROOF_STEPS = 200_000_000
_USUAL_FAULTS = 40  # on a detector of one check type
_DIRECT, _DIRECT_SIZE = 5, 30_000  # a search of the whole model does not get beyond this weight and size
_HARD = 10  # the distance from which on a search gets all its work
_MOST_ROUNDS = 30  # under a time limit, each with twice the work of the last


class NoLogicalError(InputError):
    """No set of faults flips an observable and no detector."""

    def __str__(self) -> str:
        return (
            "No set of faults flips an observable unseen, so there is no circuit distance. "
            "Give the circuit noise, and a program that measures in a basis that it prepared."
        )


@dataclass(frozen=True)
class CircuitDistance(Bounds):
    """No undetected logical error has fewer than `lower` faults, and `witness` is one of `upper` faults.

    `circuit` is the index of the circuit that the witness is in.
    """

    witness: tuple[Fault, ...]
    circuit: int
    _source: stim.Circuit = field(repr=False, compare=False)

    def replay(self) -> stim.Circuit:
        """The circuit without noise, in which the faults of the witness happen for certain."""
        return replay(self._source, self.witness)

    def within(self, whole: stim.Circuit, skipped: int) -> "CircuitDistance":
        """The same in a circuit that has this many more instructions before the witness."""
        moved = tuple(fault | {"instruction": fault["instruction"] + skipped} for fault in self.witness)
        return replace(self, witness=moved, _source=whole)


class _SectorSearch:
    """One check type of one circuit, and its lightest solution so far."""

    def __init__(self, circuit: int, sector: Sector, seed: int) -> None:
        self.circuit, self._sector = circuit, sector
        self.problem = ParityProblem.of(sector.problem.checks, sector.problem.logicals)
        self.walker = Walker(self.problem, seed)
        self.lower = 1

    @property
    def best(self) -> Ints:
        """Parts without a solution are dropped at the start."""
        return cast("Ints", self.walker.best)

    @property
    def crowding(self) -> float:
        """How many times as many faults as usual a detector sees, for heavy checks or tied check types.

        A step of a proof looks at the faults of a few detectors, and is slower for it.
        """
        return max(1.0, float(self.problem.checks.nnz / self.problem.checks.shape[0] / _USUAL_FAULTS))

    def try_first_cycle(self, checks: int) -> None:
        """Faults that only the first `checks` detectors see include every data error before the first cycle.

        So a light logical operator of the code is a solution among them, and is quick to find.
        """
        early = np.setdiff1d(np.arange(self.problem.size), self.problem.checks[checks:].indices)
        first = ParityProblem.of(self.problem.checks[:checks][:, early], self.problem.logicals[:, early])
        if first.is_solvable:
            found = early[list(light_logical(first.checks, first.logicals, trials=_FIRST_TRIALS))]
            self.walker.best = min(self.best, found, key=len)

    def offer(self, solutions: Iterable[Ints]) -> None:
        for found in solutions:
            self.walker.best = min(self.best, found, key=len)

    def windows(self, coordinates: Mapping[int, Sequence[float]]) -> Windows | None:
        return Windows.of(self.problem, [coordinates[each] for each in self._sector.detectors.tolist()])

    def moving_with(self, group: Group, drift: Ints) -> ParityProblem:
        """The problem with each cycle's detectors ordered by where their checks began."""
        rows = group.size * np.arange(len(drift))[:, None] + group.multiply(drift[:, None], group.elements)
        return ParityProblem(self.problem.checks[rows.ravel()], self.problem.logicals)

    def effects(self) -> Iterator[list[str]]:
        sector = self._sector
        for fault in self.best:
            detectors = sector.detectors[sector.problem.checks[:, [fault]].indices]
            observables = sector.observables[sector.problem.logicals[:, [fault]].indices]
            yield [*(f"D{index}" for index in detectors), *(f"L{index}" for index in observables)]


class _DistanceSearch:
    def __init__(self, parts: list[_SectorSearch], deadline: float, update: Update) -> None:
        self.lower, self._parts, self._deadline, self._update = 1, parts, deadline, update

    @property
    def leader(self) -> _SectorSearch:
        return min(self._parts, key=lambda part: len(part.best))

    @property
    def upper(self) -> int:
        return len(self.leader.best)

    def prove_memory(self, memory: Code | Morphing, drift: Ints | None, effort: float | None) -> None:
        """Rule out one weight after another. Walks get more work as the weights get dearer."""
        crowding = max(part.crowding for part in self._parts)
        steps = ENDLESS if effort is None else int(effort * _MEMORY_PROOF_STEPS / crowding**3)
        group, blocks = (memory.group, 1) if isinstance(memory, Code) else (memory.even_group, 2)
        for part in self._parts:
            part.try_first_cycle(blocks * group.size)
        sums, budget = [], Budget(steps, self._deadline)
        for part in self._parts:
            if time.monotonic() > self._deadline:
                return
            sums.append(
                TimeSum.of_memory(
                    part.problem if drift is None else part.moving_with(group, drift), group, blocks=blocks
                )
            )
        while True:
            self.walk(_WALK_WORK * min(4.0 ** (self.lower - 11), 1))
            for number, (part, summed) in enumerate(zip(self._parts, sums, strict=True)):
                if self.lower == self.upper:
                    return
                found = summed.find(self.lower, budget, partial(self._report, number))
                part.walker.best = part.best if found is None else found
            self.lower = min(self.lower + 1, self.upper)

    def slide(self, circuits: Sequence[stim.Circuit], seed: int, effort: float, proof: float) -> None:
        """Search circuits of any kind. A brief first round settles those that have a very light error."""
        places = [circuit.get_detector_coordinates() for circuit in circuits]
        slid = [(part, each) for part in self._parts if (each := part.windows(places[part.circuit]))]
        for part, windows in slid:
            part.offer(windows.through_time(len(part.best)))
        timed = self._deadline < math.inf
        for turn, share in enumerate(
            (0.1, *(2.0**doubled for doubled in range(_MOST_ROUNDS if timed else 1)))
        ):
            if self.lower == self.upper or time.monotonic() > self._deadline:
                return
            self._survey(slid, share * effort * self._hardness, seed + turn)
            share *= self._hardness
            self._climb(slid, share * proof * _WINDOW_PROOF_STEPS / len(self._parts))
            self.walk(share * effort * _WALK_WORK / (10 if len(slid) == len(self._parts) else 1))
            spared = [part for part, _ in slid if part.lower >= _DIRECT or part.problem.size > _DIRECT_SIZE]
            self.prove_any(share * proof * _PROOF_STEPS, spared)

    @property
    def _hardness(self) -> float:
        """The share of the work that is spent: an error that is lighter than a light one is quick to find."""
        return min(self.upper / _HARD, 1) ** 3

    def _survey(self, slid: Sequence[tuple[_SectorSearch, Windows]], effort: float, seed: int) -> None:
        """Each window looks for itself, so the result does not depend on which thread is quicker."""
        jobs = [
            (part, each, window) for part, each in slid for window in each.sampled if part.lower < self.upper
        ]
        upper, stopped = self.upper, Event()

        def lighter(windows: Windows, window: Cores) -> list[Ints]:
            found: list[Ints] = []

            def below() -> int:
                if stopped.is_set() or time.monotonic() > self._deadline:
                    raise TimeoutError
                return len(found[-1]) if found else upper

            with suppress(TimeoutError):
                for each in windows.survey(window, below, effort, seed):
                    found.append(each)  # at once, since `below` reads it
            return found

        with ThreadPoolExecutor(cores()) as pool:
            try:
                results = pool.map(lighter, [job[1] for job in jobs], [job[2] for job in jobs])
                for done, ((part, _, _), found) in enumerate(zip(jobs, results, strict=True), 1):
                    part.offer(found)
                    self._update(done / len(jobs), f"{self.lower} <= d <= {self.upper}")
            finally:
                stopped.set()

    def _climb(self, slid: Sequence[tuple[_SectorSearch, Windows]], steps: float) -> None:
        """Rule out one weight after another in the windows, with about this many steps for each part."""
        for number, (part, windows) in enumerate(slid):
            budget = Budget(int(steps / math.sqrt(part.crowding)), self._deadline)
            with suppress(TimeoutError):
                while part.lower < self.upper:
                    if (found := windows.find(part.lower, budget)) is None:
                        part.lower += 1
                    else:
                        part.offer([found])
            self.lower = min(self.upper, *(each.lower for each in self._parts))
            self._report(number, 1, "")

    def prove_any(self, steps: float, spared: Sequence[_SectorSearch]) -> None:
        """Rule out one weight after another in the whole model, which reaches about 4 on a large circuit."""
        for number, part in enumerate(self._parts):
            if part.lower >= self.upper or part in spared:
                continue
            bounds = minimum_weight_logical(
                part.problem.checks,
                part.problem.logicals,
                below=self.upper,
                known=part.best,
                time_limit=self._deadline - time.monotonic(),
                max_steps=int(steps),
                update=partial(self._report, number),
            )
            part.walker.best = np.array(bounds.witness)
            part.lower = max(part.lower, bounds.lower)
        self.lower = min(self.upper, *(part.lower for part in self._parts))

    def walk(self, work: float) -> None:
        """Walk until each part has had this much work."""
        while self.lower < self.upper and time.monotonic() < self._deadline:
            walker = min((part.walker for part in self._parts), key=lambda walker: walker.work)
            if walker.work >= work:
                return
            walker.walk()
            self._update(walker.work / work, f"{self.lower} <= d <= {self.upper}")

    def _report(self, number: int, done: float, status: str) -> None:
        self._update((number + done) / len(self._parts), f"{self.lower} <= d <= {self.upper}")


def circuit_distance(
    circuits: stim.Circuit | Sequence[stim.Circuit],
    *,
    memory_of: Code | Morphing | None = None,
    drift: Ints | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    effort: float = 1,
    proof: float | None = None,
) -> CircuitDistance:
    """The least circuit distance of some noisy circuits, between proven bounds.

    Args:
        circuits: Any stim circuits with noise and observables.
        memory_of: The code or morphing circuit, if they are its memory experiments. The search then runs
            until it is exact.
        drift: If the memory's data walk, how far they have come in each cycle and at the end.
        time_limit: Seconds after which to stop. With none, other circuits get a fixed amount of work.
        seed: For the random search behind the upper bound.
        effort: Scales the work of that search.
        proof: Scales the work for the lower bound. By default as `effort`, and a memory gets all it needs.
    """
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    circuits = [circuits] if isinstance(circuits, stim.Circuit) else list(circuits)
    with progress("Circuit distance", 1) as update:
        search = _DistanceSearch(_parts(circuits, seed), deadline, update)
        code = memory_of.code if isinstance(memory_of, Morphing) else memory_of
        if memory_of and code and code.n <= MAX_SUMMED_QUBITS:
            with suppress(TimeoutError):
                search.prove_memory(memory_of, drift, proof)
        else:
            search.slide(circuits, seed, effort, effort if proof is None else proof)
        part = search.leader
        source = circuits[part.circuit]
        result = CircuitDistance(search.lower, locate(source, part.effects()), part.circuit, source)
    if not is_undetected_logical_error(result.replay()):
        raise RuntimeError("stim does not confirm the witness. This is a bug in bbforge: please report it.")
    return result


def _parts(circuits: Sequence[stim.Circuit], seed: int) -> list[_SectorSearch]:
    parts = []
    for number, circuit in enumerate(circuits):
        problem = decoding_problem(circuit)
        sectors = problem.sectors if problem.num_faults else ()
        parts += [_SectorSearch(number, sector, seed) for sector in sectors if len(sector.observables)]
    if solvable := [part for part in parts if part.walker.best is not None]:
        return solvable
    raise NoLogicalError
