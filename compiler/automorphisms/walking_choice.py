"""Which schedule a walking cycle takes: one that ships with bbforge, or that of a short, cached search."""

import json
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bbforge.codes.bicycle import Code
from bbforge.compiler.automorphisms.walking_schedules import Hop, likeliest_schedules, suits
from bbforge.compiler.syndrome.schedule import Schedule, check_schedule, default_schedule

if TYPE_CHECKING:
    from bbforge.compiler.automorphisms.walking_search import WalkingSearch

SHIPPED = Path(__file__).with_name("walking_schedules.json")
"""A longer search's results for the catalogue. `python benchmarks/walking.py --write` renews them."""

MAX_SEARCHED_DATA = 300
# By the weight of a check: the distance that a search proves in a second or two.
_CEILINGS = {4: 8, 5: 8, 6: 8, 7: 6, 8: 6}
_UNCHECKED = "The cycles that a shift walks in take schedules of their own, whose circuit distance is {}."
_LOSS = (
    "The cycles that a shift walks in have circuit distance {}, which is less than the default schedule's. "
    "No other way to make this shift keeps more."
)


@dataclass(frozen=True)
class WalkingChoice:
    """A schedule, the circuit distance that it loses against the default one, and what a user should know."""

    schedule: Schedule
    loss: int = 0
    note: str | None = None


@lru_cache(maxsize=256)
def walking_choice(code: Code, before: Hop | None, after: Hop | None) -> WalkingChoice:
    """For the cycle between these hops. One that has a single hop takes the schedule that repeats it."""
    first, second = before or after, after or before
    assert first and second
    name = entry_name(first, second)
    with suppress(OSError, LookupError, TypeError, ValueError):
        return _read(code, first, second, json.loads(SHIPPED.read_bytes())["codes"][code.inline][name])
    if code.n > MAX_SEARCHED_DATA or code.weight not in _CEILINGS:
        schedule = likeliest_schedules(code, first, second, [default_schedule(code)])[0]
        return WalkingChoice(schedule, note=_UNCHECKED.format("not checked on a code of this size"))
    from bbforge.support.cache import cached
    from bbforge.support.stamps import source_stamp

    key = f"{code.inline}, {name}, search={source_stamp(__name__, '_search')}"
    return cached(
        "walk",
        key,
        lambda: _search(code).entry(first, second),
        lambda entry: _read(code, first, second, entry),
    )


def entry_name(before: Hop, after: Hop) -> str:
    return f"{before} {after}"


@lru_cache(maxsize=2)
def _search(code: Code) -> "WalkingSearch":
    from bbforge.compiler.automorphisms.walking_search import WalkingSearch

    return WalkingSearch(code, _CEILINGS[code.weight])


def _read(code: Code, before: Hop, after: Hop, entry: Any) -> WalkingChoice:
    """Raises ValueError unless the entry's schedule measures the checks and suits the hops."""
    rows = (tuple(None if term == "-" else term for term in str.split(entry[row])) for row in "xz")
    check_schedule(code, schedule := Schedule(*rows))
    if not suits(schedule, before, after):
        raise ValueError("the schedule does not suit its hops")
    distance, usual, ceiling = (int(entry[key]) for key in ("distance", "memory_distance", "ceiling"))
    if distance < usual:
        return WalkingChoice(schedule, usual - distance, _LOSS.format(distance))
    if distance == ceiling:
        return WalkingChoice(schedule, note=_UNCHECKED.format(f"only known to be at least {distance}"))
    return WalkingChoice(schedule)
