"""`search`: the best codes of a size, as specs that `compile` takes."""

import math
from contextvars import Context
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from bbforge.codes.bicycle import Code
from bbforge.codes.morphing import has_morphing, is_morphing
from bbforge.layouts.torus.toric_layouts import grid_layout
from bbforge.support.errors import InputError, quoted
from bbforge.support.limits import seconds, whole_number
from bbforge.support.progress import progress
from bbforge.support.reading import FORMAT

if TYPE_CHECKING:
    from bbforge.codes.search.ranking import RankedCode


@dataclass(frozen=True)
class FoundCode:
    """A code that a search found.

    Attributes:
        code: The code. Its `d` is set where the bounds agree.
        lower, upper: Proved bounds on its distance.
        grid: The kind of its default grid.
        longest_coupler: In qubit pitches, for straight couplers on a flat square grid. It comes from a quick
            placement, which a longer one may improve.
    """

    code: Code
    lower: int
    upper: int
    grid: str
    longest_coupler: float

    @property
    def spec(self) -> str:
        """The code as the command line takes it."""
        return self.code.inline + (f", d={self.code.d}" if self.code.d else "")

    @property
    def merit(self) -> float:
        """k d^2 / n, with the upper bound for d. It is 1 for the rotated surface code."""
        return self.code.k * self.upper**2 / self.code.n

    def to_dict(self) -> dict[str, Any]:
        return {
            "spec": self.spec,
            "n": self.code.n,
            "k": self.code.k,
            "d": self.code.d,
            "lower": self.lower,
            "upper": self.upper,
            "merit": round(self.merit, 3),
            "grid": self.grid,
            "longest_coupler": self.longest_coupler,
        }


@dataclass(frozen=True)
class Search:
    """What a search found.

    Attributes:
        codes: The codes, highest merit first.
        examined: How many inequivalent codes passed the filters.
        complete: Whether every class of codes was examined, and every listed distance is exact.
    """

    codes: tuple[FoundCode, ...]
    examined: int
    complete: bool

    def to_dict(self) -> dict[str, Any]:
        """What `bbforge search --json` prints."""
        codes = [found.to_dict() for found in self.codes]
        return {"format": FORMAT, "codes": codes, "examined": self.examined, "complete": self.complete}


def search(
    *,
    l: int | None = None,
    m: int | None = None,
    twist: int = 0,
    qubits: int | None = None,
    weight: int = 6,
    min_k: int = 2,
    min_d: int = 3,
    cycle: str | None = None,
    toric: bool = False,
    connected: bool = True,
    max_coupler: float | None = None,
    every: bool = False,
    time_limit: float | None = None,
) -> Search:
    """Go through all codes of a size, and list those that no other matches in n, k and d.

    Of codes with the same n, k and d, the one with the shortest longest coupler is listed.

    Args:
        l, m, twist: The torus to search.
        qubits: Instead, a budget of data and check qubits together. Every group that fits is searched.
        weight: The number of terms of A and B together, from 4 to 8. They are split evenly.
        min_k: The fewest logical qubits.
        min_d: The least distance.
        cycle: With "morphing", only codes that have that cycle. They need no check qubits, so `qubits` is
            then n, and couplers are those of the morphing circuit. The distance is still that of the code.
        toric: Only codes with a toric layout.
        connected: Only codes whose Tanner graph is connected. The others are copies of smaller codes.
        max_coupler: The longest coupler allowed, in qubit pitches.
        every: List all codes that pass the filters, not only the best.
        time_limit: Seconds after which to list what has been found.

    Example:
        >>> best = bbforge.search(l=3, m=3).codes[0].code
        >>> best.n, best.k, best.d
        (18, 4, 4)
    """
    from bbforge.codes.search.ranking import Ranking, Requirements
    from bbforge.codes.search.scope import MAX_GROUP, families_to_search, groups_to_search
    from bbforge.compiler.morphing.choice import with_default_couplers
    from bbforge.layouts.placement.quick import longest_coupler, longest_morphing_coupler

    time_limit, morphs = seconds(time_limit), is_morphing(cycle)
    if max_coupler is not None and not (isinstance(max_coupler, int | float) and max_coupler >= 1):
        raise InputError(f"The longest coupler must be 1 qubit pitch or more, not {quoted(max_coupler)}.")
    requirements = Requirements(
        whole_number("min_k", min_k, 1, 2 * MAX_GROUP),
        whole_number("min_d", min_d, 1, 2 * MAX_GROUP),
        lambda code: (
            (not morphs or has_morphing(code))
            and (code.components == 1 or not connected)
            and (not toric or grid_layout(code).kind == "toric")
        ),
        (lambda code: longest_morphing_coupler(Context().run(with_default_couplers, code)))
        if morphs
        else longest_coupler,
        max_coupler or math.inf,
        every,
    )
    groups = groups_to_search(l, m, twist, qubits, morphs)
    families = families_to_search(groups, whole_number("weight", weight, 4, 8), time_limit)
    with progress("Searching", 1) as update:
        ranking = Ranking(requirements, time_limit, update)
        ranking.run(families)
    codes = sorted(map(_found, ranking.best), key=lambda f: (-f.merit, f.code.n, -f.upper, f.longest_coupler))
    return Search(tuple(codes), ranking.examined, ranking.complete)


def _found(entry: "RankedCode") -> FoundCode:
    code = Code(**entry.code.spec, d=entry.upper if entry.lower == entry.upper else None)
    return FoundCode(code, entry.lower, entry.upper, grid_layout(code).kind, entry.cost)
