"""A shallow schedule for a merge in which no error is lighter than the plain memory's.

Each light error that a search finds names the hooks that it needs, and the next schedule avoids having them
all. That goes on until none is found, or until one is left that no order of the gates can mend.
"""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from bbforge.compiler.blocks import Block
from bbforge.compiler.surgery.merged.code import LogicalError
from bbforge.compiler.surgery.merged.faults import LightError, View, memory_distance, views_of
from bbforge.compiler.surgery.merged.schedule import (
    GateTimes,
    Hook,
    check_merged_schedule,
    length_of,
    own_times,
    shallow_schedules,
)
from bbforge.compiler.surgery.system import Merge
from bbforge.compiler.syndrome.timetable import DATA, QUBIT, Timetable, restricted
from bbforge.support import gf2
from bbforge.support.cache import cached
from bbforge.support.progress import progress
from bbforge.support.stamps import source_stamp

SHIPPED = Path(__file__).with_name("schedules.json")
"""A longer search's results for three units. `python benchmarks/protection.py --ship` renews them."""

MAX_SEARCHED_QUBITS = 1000
"""The most data qubits of a merged code whose circuit is searched."""

_MOST_TRIED = 16
_MOST_LONGER = 2  # time steps that a cycle may gain to avoid hooks
_BRIEF = 0.3  # the effort that finds most light errors of a poor schedule
_MOST_KEPT = 60
_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class MergedSchedule:
    """`times` for the merge's gates, which make a cycle of `length` time steps.

    `memory` is the plain memory's circuit distance as a search finds it, or 0 if the code is too large for
    one. `errors` are lighter ones that the merge has. Their cuts are vectors over its edges, counted from 0.
    """

    times: GateTimes
    length: int
    memory: int
    errors: tuple[LogicalError, ...]

    @property
    def distance(self) -> int:
        """An upper bound on the circuit distance, if the merge has at least this many cycles."""
        return min((error.weight for error in self.errors), default=self.memory)


def merged_schedule(merge: Merge, blocks: Sequence[Block], own: Timetable) -> MergedSchedule:
    """The schedule to use beside `own`, which is the timetable of the `blocks` that are merged."""

    def verify(entry: Any) -> MergedSchedule:
        times = dict(zip(map(tuple, merge.couplers.tolist()), map(int, entry["times"]), strict=True))
        check_merged_schedule(merge, own, times)
        errors = tuple(LogicalError(int(weight), gf2.pack(cut)) for weight, cut in entry["errors"])
        return MergedSchedule(times, length_of(own_times(own) | times), int(entry["memory"]), errors)

    key = entry_key(merge, own)
    with suppress(OSError, LookupError, TypeError, ValueError):
        return verify(_shipped()[key])
    return _cached("searched_entry", key, lambda: searched_entry(merge, blocks, own), verify)


def least_length(merge: Merge, own: Timetable) -> int:
    """The time steps of the shallowest merged cycle, whatever its hooks."""

    def search() -> int:
        return length_of(own_times(own) | shallow_schedules(merge, own)[0])

    return _cached("least_length", entry_key(merge, own), search, int)


def searched_entry(
    merge: Merge, blocks: Sequence[Block], own: Timetable, effort: float = 1
) -> dict[str, Any]:
    """The result of the search as a JSON value."""
    times, memory, errors = shallow_schedules(merge, own)[0], 0, list[LightError]()
    if len(merge.data) + sum(len(block.data) for block in blocks) <= MAX_SEARCHED_QUBITS:
        with progress(f"Scheduling {merge.name}"):
            memory = _memory_distance(blocks[0], restricted(own, blocks[0].qubits))
            if memory > 1:
                times, errors = _safest(merge, blocks, own, times, memory, effort)
    cuts = {
        (error.weight, tuple(np.searchsorted(merge.data, gf2.support(error.cut)).tolist()))
        for error in errors
    }
    return {
        "times": [times[check, data] for check, data in merge.couplers.tolist()],
        "memory": memory,
        "errors": [[weight, list(cut)] for weight, cut in sorted(cuts)[:_MOST_KEPT]],
    }


def entry_key(merge: Merge | None, own: Timetable) -> str:
    """Qubits enter the key by their rank, so that like modules share an entry."""
    pairs, letters = np.vstack(list(own.values()))[:, [QUBIT, DATA]], []
    if merge:
        pairs = np.vstack([merge.couplers, pairs])
        letters = [merge.operator.letter(qubit) for qubit in gf2.support(merge.operator.qubits).tolist()]
    ranks = np.unique(pairs, return_inverse=True)[1].ravel().tolist()
    return sha256(repr((ranks, letters, list(own_times(own).values()))).encode()).hexdigest()[:32]


def _safest(
    merge: Merge, blocks: Sequence[Block], own: Timetable, times: GateTimes, memory: int, effort: float
) -> tuple[GateTimes, list[LightError]]:
    """From the schedule `times` on, the best one found, and its errors of fewer than `memory` faults."""
    fixed = own_times(own)
    longest = length_of(fixed | times) + _MOST_LONGER
    tried: list[tuple[GateTimes, list[LightError]]] = []
    known: dict[frozenset[Hook], int] = {}  # the least weight of an error that needs just these hooks
    wanted = memory
    for seed in range(_MOST_TRIED):
        views = [View(merge, blocks, fixed | times, types) for types in views_of(merge)]
        errors = [error for view in views for error in view.light_errors(memory, _BRIEF * effort, seed)]
        if all(error.weight >= wanted or not error.hooks for error in errors):
            errors += [
                error for view in views for error in view.light_errors(memory, effort, seed + _MOST_TRIED)
            ]
        tried.append((times, errors))
        for error in errors:
            known[error.hooks] = min(error.weight, known.get(error.hooks, memory))
        wanted = min(wanted, known.get(frozenset(), memory))
        while any(error.weight < wanted for error in errors):
            avoided = [hooks for hooks, weight in known.items() if weight < wanted]
            others = shallow_schedules(merge, own, avoided, seed)
            if others and length_of(fixed | others[0]) <= longest:
                times = others[0]
                break
            wanted -= 1
        else:
            return tried[-1]
    # One fault fewer makes an error far more likely.
    return min(tried, key=lambda each: sum(30.0 ** (memory - error.weight) for error in each[1]))


def _memory_distance(block: Block, own: Timetable) -> int:
    return _cached(
        "_memory_distance", entry_key(None, own), lambda: memory_distance(block, own_times(own)), int
    )


@cache
def _shipped() -> Any:
    return json.loads(SHIPPED.read_bytes())["schedules"]


def _cached(function: str, key: str, search: Callable[[], Any], verify: Callable[[Any], _Value]) -> _Value:
    kind = function.strip("_").replace("_", "-")
    return cached(kind, f"{key}, {source_stamp(__name__, function)}", search, verify)
