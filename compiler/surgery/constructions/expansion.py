"""Extra edges that keep a merged code's distance.

A logical error of the merged code is light only by crossing few edges of some cut of the graph, so edges are
added across each such cut until none is left. Vertices are counted from 0 here.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from bbforge.compiler.surgery.merged.code import LogicalError
from bbforge.support.arrays import Bools, Floats

Edge = tuple[int, int]

_OPTIMAL_UP_TO_WEIGHT = 24
_OPTIMAL_UP_TO_CUTS = 150


@dataclass(frozen=True, eq=False)
class _Cut:
    """A logical error that weighs `weight` plus the number of extra edges that leave `side`."""

    side: Bools
    weight: int


class Expansion:
    """A connected graph on `size` vertices, whose `edges` are the qubits from `first_edge` on.

    The extra edges follow those. A vertex gets at most `spare` of them if that can be done, or else two.
    The edges `beside` count only for how near two vertices are.
    """

    def __init__(
        self, size: int, edges: Sequence[Edge], first_edge: int, spare: int = 2, beside: Sequence[Edge] = ()
    ) -> None:
        from scipy.sparse.csgraph import shortest_path

        self._size, self._edges, self._first_edge, self._spare = size, edges, first_edge, spare
        self._pairs = np.array(list(combinations(range(size), 2))).reshape(-1, 2)
        adjacency = np.zeros((size, size))
        adjacency[tuple(np.array([*edges, *beside]).T)] = 1
        self._length: Floats = shortest_path(adjacency, directed=False, unweighted=True)[tuple(self._pairs.T)]

    def keep(
        self, distance: int, weakest: Callable[[list[Edge], int], LogicalError | None]
    ) -> tuple[list[Edge], int]:
        """Few extra edges with which `weakest` finds no error below `distance`, or below the code's if less.

        Returns them and that distance.
        """
        cuts: list[_Cut] = []
        extra: list[Edge] = []
        while error := weakest(extra, distance):
            if (side := self._side(error)).any():
                cuts.append(
                    _Cut(side, error.weight - (error.cut >> self._first_edge + len(self._edges)).bit_count())
                )
            else:  # an error of the code itself
                distance = error.weight
            extra = self._cover(cuts, distance, extra)
        return extra, distance

    def edge_across(self, errors: Sequence[LogicalError], extra: Sequence[Edge]) -> Edge:
        """The edge that makes the most of these errors heavier."""
        crossing = self._crossing(np.array([self._side(error) for error in errors]))
        return self._best_edge(crossing, crossing, extra)

    def crosses(self, error: LogicalError, edge: Edge) -> bool:
        side = self._side(error)
        return bool(side[edge[0]] != side[edge[1]])

    def _side(self, error: LogicalError) -> Bools:
        """The vertices that an odd number of the cut's edges separate from vertex 0."""
        side = {0: False}
        while len(side) < self._size:
            for index, (u, v) in enumerate(self._edges):
                if (u in side) != (v in side):
                    known, new = (u, v) if u in side else (v, u)
                    side[new] = side[known] ^ bool(error.cut >> self._first_edge + index & 1)
        return np.array([side[vertex] for vertex in range(self._size)])

    def _crossing(self, sides: Bools) -> Bools:
        return np.asarray(sides[:, self._pairs[:, 0]] != sides[:, self._pairs[:, 1]])

    def _cover(self, cuts: Sequence[_Cut], distance: int, extra: list[Edge]) -> list[Edge]:
        """Edges that bring every cut up to `distance`: the fewest while that is quick, then greedily."""
        size, pairs = self._size, self._pairs
        sides = np.array([cut.side for cut in cuts]).reshape(-1, size)
        crossing, needed = self._crossing(sides), distance - np.array([cut.weight for cut in cuts])
        if size <= _OPTIMAL_UP_TO_WEIGHT and 0 < len(cuts) <= _OPTIMAL_UP_TO_CUTS:
            from scipy.optimize import LinearConstraint, milp

            touching = (pairs[None] == np.arange(size)[:, None, None]).any(axis=2)
            costs = 1 + self._length / (size * size)
            for most in range(self._spare, 3):
                limits = [LinearConstraint(crossing, lb=needed), LinearConstraint(touching, ub=most)]
                best = milp(costs, constraints=limits, integrality=1, options={"mip_rel_gap": 0.05})
                if best.success:
                    return [(u, v) for u, v in np.repeat(pairs, np.rint(best.x).astype(int), axis=0).tolist()]
        extra = list(extra)
        while (short := needed > sum(sides[:, u] != sides[:, v] for u, v in extra)).any():
            extra.append(self._best_edge(crossing[short], crossing, extra))
        return extra

    def _best_edge(self, weak: Bools, all_cuts: Bools, extra: Sequence[Edge]) -> Edge:
        """Ties go to vertices with few edges, and to near ones, whose cycles are short."""
        degree = np.bincount(np.ravel([*self._edges, *extra]))
        worth = (-self._length, all_cuts.sum(axis=0), -degree[self._pairs].sum(axis=1), weak.sum(axis=0))
        u, v = self._pairs[np.lexsort(worth)[-1]].tolist()
        return u, v
