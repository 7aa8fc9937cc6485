"""Where to put the data, and the beam search for a tour from there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bbforge.backends.routing import walks
from bbforge.backends.routing.fabric import GATE, Fabric
from bbforge.backends.routing.tour import Support, Tour, merge_meetings
from bbforge.backends.routing.walks import Positions, Problem, Weights, drift, exchange, wide
from bbforge.codes.arrays import Floats, Ints
from bbforge.codes.jit import kernel

_WEIGHTS = Weights()


@dataclass(frozen=True, eq=False)
class Found:
    cost: int
    start: Ints
    moves: Ints
    price: int
    depth: int


def make_problem(
    fabric: Fabric,
    supports: Ints,
    num_data: int,
    weights: Weights = _WEIGHTS,
    power: float = 0.65,
    scale: int = 15,
) -> Problem:
    check, slot = np.nonzero(supports >= 0)
    members: list[list[int]] = [[] for _ in range(num_data)]
    for c, datum in zip(check.tolist(), supports[check, slot].tolist(), strict=True):
        members[datum].append(c)
    width = max(map(len, members))
    checks = np.array([row + [-1] * (width - len(row)) for row in members])
    scatter = np.rint(scale * 6 * (fabric.distance / 6) ** power).astype(np.int16)
    scratch = np.zeros((2, supports.shape[1] + 1), dtype=np.int64)
    log = np.zeros((int(fabric.distance.max()) + 8, 3), dtype=np.int64)
    return Problem(
        fabric.distance, scatter, fabric.prices, fabric.neighbours, supports, checks, weights, scratch, log
    )


def _position(p: Problem, start: Ints) -> Positions:
    at = np.zeros((walks.TOTALS + 1, max(len(p.distance), len(p.supports), walks.NUM_TOTALS)), dtype=np.int32)
    at[walks.HOLDS] = walks.EMPTY
    at[walks.HOLDS, start] = np.arange(len(start))
    at[walks.SITE, : len(start)] = start
    at[walks.WAITING, : len(p.supports)] = 1
    return at


@kernel
def _anneal(p: Problem, at: Positions, dice: Ints, thresholds: Floats) -> None:
    for i in range(len(dice)):
        u = v = wide(at[walks.SITE, dice[i] % len(p.checks)])
        roll = dice[i] // len(p.checks)
        for _ in range(1 + i % 6):
            step = p.neighbours[v, roll % p.neighbours.shape[1]]
            v, roll = step if step >= 0 else v, roll // p.neighbours.shape[1]
        if i % 6 == 5:
            v = roll % len(p.distance)
        if u != v and drift(p, at, u, v) < thresholds[i]:
            exchange(at, u, v)


def place(p: Problem, steps: int, rng: np.random.Generator, hot: float = 15, cold: float = 1.5) -> Ints:
    central = np.argsort(p.distance.sum(axis=1), kind="stable")[: len(p.checks)]
    at = _position(p, rng.permutation(central))
    unit = int(p.scatter[p.distance == 4][0]) - int(p.scatter[p.distance == 3][0])
    thresholds = np.geomspace(hot * unit, cold * unit, steps) * rng.exponential(size=steps)
    _anneal(p, at, rng.integers(1 << 62, size=steps), thresholds)
    return at[walks.SITE, : len(p.checks)].astype(np.int64)


def beam_search(p: Problem, start: Ints, width: int, turn: int = 0) -> Found:
    positions = np.repeat(_position(p, start)[None], width, axis=0)
    spare, count, history = positions.copy(), 1, []
    offered = np.empty((width * (walks.MAX_BIRTHS + 2), walks.MOVE_WIDTH), dtype=np.int64)
    for step in range(np.count_nonzero(p.supports >= 0)):
        moves = offered[: walks.propose(p, positions[:count], turn + step, offered)]
        walks.play(p, positions, spare, moves, False)
        moves = moves[np.argsort(moves[:, walks.RATING], kind="stable")[: 4 * width]]
        moves = moves[np.sort(np.unique(moves[:, walks.FINGERPRINT], return_index=True)[1])[:width]]
        walks.play(p, positions, spare, moves, True)
        positions, spare, count = spare, positions, len(moves)
        history.append(moves[:, : walks.RATING].astype(np.int32))
    totals = positions[:count, walks.TOTALS].astype(np.int64)
    costs = totals[:, walks.PRICE] + GATE * totals[:, walks.DEPTH]
    best = index = int(costs.argmin())
    line = np.zeros((len(history), walks.MOVE_WIDTH), dtype=np.int64)
    for step in reversed(range(len(history))):
        line[step, : walks.RATING] = history[step][index]
        index = int(line[step, walks.PARENT])
    return Found(int(costs[best]), start, line, totals[best, walks.PRICE] / 100, totals[best, walks.DEPTH])


def _tour(p: Problem, found: Found) -> Tour:
    """Play the moves again, and keep their log."""
    at, after, log = _position(p, found.start)[None], _position(p, found.start)[None], []
    found.moves[:, walks.PARENT] = 0
    for move in found.moves:
        walks.play(p, at, after, move[None], True)
        log += p.log[1 : p.log[0, 0] + 1].tolist()
        at, after = after, at
    start = found.start.tolist()
    supports = tuple(tuple(sorted(start[d] for d in row if d >= 0)) for row in p.supports.tolist())
    ends = dict(zip(start, at[0, walks.SITE, : len(start)].tolist(), strict=True))
    return Tour(merge_meetings(log), supports, ends)


class Planner:
    def __init__(self, fabric: Fabric, seed: int, effort: float) -> None:
        self.seed, self._fabric, self._effort = seed, fabric, effort
        self._rng = np.random.default_rng(seed)

    def _problem(self, rows: Sequence[Sequence[int]], num_data: int) -> Problem:
        width = max(map(len, rows))
        return make_problem(
            self._fabric, np.array([[*row] + [-1] * (width - len(row)) for row in rows]), num_data
        )

    def place(self, rows: Sequence[Sequence[int]], num_data: int) -> list[int]:
        return list(place(self._problem(rows, num_data), 3000 * num_data, self._rng).tolist())

    def best_tour(self, rows: Sequence[Sequence[int]], num_data: int) -> Tour:
        p = self._problem(rows, num_data)
        return _tour(p, beam_search(p, place(p, 3000 * num_data, self._rng), max(1, int(200 * self._effort))))

    def tour_from(self, supports: Sequence[Support], occupied: Sequence[int]) -> Tour:
        number = {site: i for i, site in enumerate(occupied)}
        p = self._problem([[number[site] for site in sites] for sites in supports], len(occupied))
        return _tour(p, beam_search(p, np.array(occupied), max(1, int(20 * self._effort))))
