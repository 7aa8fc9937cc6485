"""Which hops make up each shift, and between which cycles they go."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count, pairwise

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.group import Monomial
from bbforge.compiler.automorphisms.shifts import shortest_hops
from bbforge.compiler.automorphisms.walking_choice import walking_choice
from bbforge.compiler.automorphisms.walking_schedules import Hop, all_hops, share_a_cycle
from bbforge.compiler.program.steps import Cycles, Shift
from bbforge.support.arrays import Ints

_Pairs = frozenset[tuple[Hop, Hop]]
"""Cycles, by the hops before and after them. A hop with itself stands for the hop."""


@dataclass(frozen=True, eq=False)
class Walk:
    """Shifts within `cycles` cycles, of which `added` were not asked for.

    `paths` has each shift's hops. `hops[t]` is the hop that follows the first t cycles, and its shift.
    """

    cycles: int
    added: int
    paths: dict[Shift, tuple[Hop, ...]]
    hops: dict[int, tuple[Hop, Shift]]

    def walking_cycles(self) -> Iterator[tuple[int, Hop | None, Hop | None, Shift]]:
        """For each cycle beside a hop: the cycles before it, the hops before and after it, and a shift."""
        for done in sorted({*self.hops, *(done - 1 for done in self.hops)}):
            before, after = (self.hops[at][0] if at in self.hops else None for at in (done, done + 1))
            yield done, before, after, self.hops[done + 1 if after else done][1]

    def drift(self, code: Code) -> Ints:
        """The index of the monomial by which the data have moved before each cycle, and after the last."""
        moved = [code.group.monomial()]
        for done in range(1, self.cycles + 1):
            moved.append(moved[-1] * self.hops[done][0].ratio(code) if done in self.hops else moved[-1])
        return np.array([monomial.index for monomial in moved])


def plan_walk(code: Code, steps: Sequence[Cycles | Shift]) -> Walk:
    """Do the shifts of `steps` within their cycles, each as near to its place as there is room.

    Shifts commute with cycles, so their place changes no result. Cycles are added only if there are too few.
    Hops whose schedules lose circuit distance give way to others, even if that takes more.
    """
    avoided: _Pairs = frozenset()
    best = walk = _quickest_walk(code, steps, avoided)
    assert best is not None
    while walk:
        losses = _losses(code, walk)
        worst = max(losses.values(), default=0)
        if worst < max(_losses(code, best).values(), default=0):
            best = walk
        if not worst:
            break
        avoided |= {pair for pair, loss in losses.items() if loss == worst}
        walk = _quickest_walk(code, steps, avoided)
    return best


def _losses(code: Code, walk: Walk) -> dict[tuple[Hop, Hop], int]:
    """By the hops that they serve, the circuit distance that the walk's schedules lose."""
    pairs = {(before, after) for _, before, after, _ in walk.walking_cycles() if before and after}
    pairs |= {(hop, hop) for hop, _ in walk.hops.values()}
    return {pair: walking_choice(code, *pair).loss for pair in pairs}


def _quickest_walk(code: Code, steps: Sequence[Cycles | Shift], avoided: _Pairs) -> Walk | None:
    written = 0
    paths: dict[Shift, tuple[Hop, ...]] = {}
    hops: list[tuple[Hop, Shift]] = []
    places: list[int] = []
    for step in steps:
        if isinstance(step, Cycles):
            written += step.count or 0
            continue
        if (path := _quickest_hops(code, step.by, hops[-1][0] if hops else None, avoided)) is None:
            return None
        paths.setdefault(step, path)
        hops += [(hop, step) for hop in path]
        places += [written - sum(_gap(code, pair, avoided) for pair in pairwise(path)) // 2] * len(path)
    if not hops:
        return Walk(written, 0, paths, {})
    earliest = np.cumsum([1, *(_gap(code, pair, avoided) for pair in pairwise(hop for hop, _ in hops))])
    cycles = max(written, int(earliest[-1]) + 1)
    delays = np.maximum.accumulate(places - earliest).clip(0, cycles - 1 - earliest[-1])
    return Walk(cycles, cycles - written, paths, dict(zip((earliest + delays).tolist(), hops, strict=True)))


@lru_cache(maxsize=1024)
def _quickest_hops(code: Code, s: Monomial, previous: Hop | None, avoided: _Pairs) -> tuple[Hop, ...] | None:
    """The hops whose ratios multiply to `s` in the fewest cycles, if they follow the hop `previous`."""
    if not shortest_hops(code, s):
        return ()
    hops = [hop for hop in all_hops(code) if (hop, hop) not in avoided]
    gaps = np.array([[_gap(code, (first, second), avoided) for second in hops] for first in hops])
    starts = [_gap(code, (previous, hop), avoided) if previous else 1 for hop in hops]
    cost = np.full((len(hops), code.group.size), -1)  # by the last hop, and the product so far
    fronts: list[tuple[Ints, ...]] = []  # the entries of `cost` that were filled one and two cycles ago
    for now in count(1):
        for at, hop in enumerate(hops):
            origins = [products[gaps[last, at] == ago] for ago, (last, products) in enumerate(fronts, 1)]
            origins.append(np.zeros(int(starts[at] == now), dtype=np.int64))
            reached = code.group.multiply(np.concatenate(origins), hop.ratio(code).index)
            cost[at, reached[cost[at, reached] < 0]] = now
        if (cost[:, s.index] > 0).any():
            break
        if cost.max(initial=0) <= now - 2:
            return None
        fronts = [np.nonzero(cost == now), *fronts[:1]]
    path = [int(np.argmax(cost[:, s.index] > 0))]
    while (s := s * hops[path[-1]].ratio(code).T).index:
        at = int(np.argmax((cost[:, s.index] > 0) & (cost[:, s.index] + gaps[:, path[-1]] == now)))
        now = int(cost[at, s.index])
        path.append(at)
    return tuple(hops[at] for at in reversed(path))


def _gap(code: Code, pair: tuple[Hop, Hop], avoided: _Pairs) -> int:
    """The fewest cycles between two hops."""
    return 1 if share_a_cycle(code, *pair) and pair not in avoided else 2
