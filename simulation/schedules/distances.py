"""The circuit distances of many schedules at once.

A summed problem depends only on the order of one row, so weight 6 has at most 90 of them, and their cores
are listed once. All schedules climb the weights together, and each drops out at its distance.
"""

import math
import time
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import count, product

from bbforge.codes.bicycle import Code
from bbforge.codes.distance.bounds import Budget
from bbforge.codes.distance.time_sum import Cores, TimeSum
from bbforge.compiler.syndrome.memory_faults import memory_faults
from bbforge.compiler.syndrome.schedule import Schedule
from bbforge.compiler.syndrome.schedule_symmetry import dual, gate_order, renamed, renamings
from bbforge.simulation.distance.random_search import Walker
from bbforge.support.progress import progress

Turns = tuple[Schedule, ...]
"""Schedules that successive cycles take in turn. Usually there is one."""

_CHEAP = 9  # weights below this take less time to rule out than a problem takes to set up
_WALKS = 4  # for each error type, at each visit to a schedule


@dataclass(eq=False)
class DistanceBounds:
    """Proven bounds on the circuit distance of `turns` in `rounds` cycles, which the searches tighten."""

    turns: Turns
    rounds: int
    upper: int
    lower: int = 1
    visits: int = 0

    @property
    def is_open(self) -> bool:
        return self.lower < self.upper


class Distances:
    """Searches on the memory experiments of one code, which end at the `deadline` of `time.monotonic`."""

    def __init__(self, code: Code, deadline: float = math.inf, seed: int = 0) -> None:
        self._code, self._deadline, self._seed = code, deadline, seed
        self._symmetries = list(renamings(code, code))
        self._cores: dict[bytes, Cores] = {}
        self._x_errors: dict[Hashable, DistanceBounds] = {}

    def initial_bounds(self, turns: Turns, rounds: int) -> DistanceBounds:
        """A logical operator is an error of the readout, whatever the schedule."""
        return DistanceBounds(turns, rounds, min(map(len, self._code.logicals.x + self._code.logicals.z)))

    def settle(self, all_bounds: Sequence[DistanceBounds]) -> None:
        """Make the bounds meet. If that takes over half the time, walks lower the highest upper bounds."""
        self.prove(all_bounds, share=0.5)
        if left := [bounds for bounds in all_bounds if bounds.is_open]:
            start = time.monotonic()
            with progress("Upper bounds", self._deadline - start) as update:
                while (left := [b for b in left if b.is_open]) and time.monotonic() < self._deadline:
                    highest = max(left, key=lambda bounds: (bounds.upper, -bounds.visits))
                    update(time.monotonic() - start, f"d <= {highest.upper}")
                    self.walk(highest)

    def prove(self, all_bounds: Sequence[DistanceBounds], enough: float = math.inf, share: float = 1) -> None:
        """Raise each lower bound to the distance, or to `enough`, within this share of the time left."""
        deadline = time.monotonic() + share * (self._deadline - time.monotonic())
        with suppress(TimeoutError), progress("Circuit distances", 1) as update:
            for ceiling in count(_CHEAP):
                climbing = [bounds for bounds in all_bounds if bounds.is_open and bounds.lower < enough]
                if not climbing:
                    return
                for number, bounds in enumerate(climbing):
                    update(number / len(climbing), f"{len(climbing)} schedules, weights below {ceiling}")
                    self._climb(bounds, min(ceiling, enough), deadline)

    def walk(self, bounds: DistanceBounds, enough: int = 0) -> None:
        """Try to lower the upper bound, as far as `enough`."""
        if time.monotonic() > self._deadline:
            return
        bounds.visits += 1
        for half in self._halves(bounds):
            walker = Walker(
                memory_faults(self._code, half.turns, half.rounds, "X"), self._seed + bounds.visits
            )
            for _ in range(_WALKS):
                walker.walk()
                half.upper = half.upper if walker.best is None else min(half.upper, len(walker.best))
                bounds.upper = min(bounds.upper, half.upper)
                if bounds.upper <= enough:
                    return

    def _climb(self, bounds: DistanceBounds, ceiling: float, deadline: float) -> None:
        @cache
        def summed(half: DistanceBounds) -> TimeSum:
            if time.monotonic() > deadline:
                raise TimeoutError
            problem = memory_faults(self._code, half.turns, half.rounds, "X")
            return TimeSum.of_memory(problem, self._code.group, self._cores)

        halves = list(self._halves(bounds))
        while bounds.is_open and (weight := bounds.lower) < ceiling:
            for hasty, half in product((True, False), halves):
                if half.lower <= weight < half.upper:
                    if summed(half).find(weight, Budget(deadline=deadline), hasty=hasty) is not None:
                        half.upper = weight
                    elif not hasty:
                        half.lower = weight + 1
                if half.upper <= weight:
                    bounds.upper = weight
                    return
            bounds.lower += 1

    def _halves(self, bounds: DistanceBounds) -> Iterator[DistanceBounds]:
        """The X errors, and the Z errors as the X errors of the dual, each renamed to share the most work."""
        for turns in (bounds.turns, tuple(map(dual, bounds.turns))):
            alike = (
                tuple(renamed(schedule, renaming) for schedule in turns) for renaming in self._symmetries
            )
            chosen = min(alike, key=lambda turns: (list(map(_hooks, turns)), list(map(gate_order, turns))))
            key = (bounds.rounds, *map(gate_order, chosen))
            yield self._x_errors.setdefault(key, self.initial_bounds(chosen, bounds.rounds))


def _hooks(schedule: Schedule) -> list[list[str]]:
    """The sets of terms through which one error of an X check can spread, up to the check itself."""
    terms = [term for term in schedule.x if term]
    return sorted(min(sorted(terms[:cut]), sorted(terms[cut:])) for cut in range(2, len(terms) - 1))
