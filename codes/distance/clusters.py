"""Exhaustive search for a solution of bounded weight, by growing clusters.

No proper part of a minimum-weight solution satisfies all checks: that part or the rest would be a lighter
solution. So a minimum-weight solution grows from any of its columns by always adding a column of a violated
check. A branch ends when the columns that are left cannot cover the violated checks: if no free column
on a check meets more than h violated ones, that check takes at least 1/h of a column.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from bbforge.codes.distance.parity_problem import ParityProblem, index_lists
from bbforge.support.arrays import Bits, Ints
from bbforge.support.jit import kernel

_WHOLE = 720_720  # one column, in units that most h divide; the others round down, which is safe
_TAKEN = 1 << 24  # subtracted from the count of a column that is in the cluster or ruled out
_BRANCHES = 500  # about how many subtrees of each anchor are dealt out


class CheckGraph(NamedTuple):
    """The problem as `grow` reads it. Each pair of arrays comes from `index_lists`."""

    check_starts: Any
    check_columns: Any
    column_starts: Any
    column_checks: Any
    flip_starts: Any
    flips: Any
    anchors: Ints
    orbit_starts: Ints
    orbit_columns: Ints
    share: Ints
    effort: Ints
    logicals: int
    widest: int
    split_depth: int


def make_graph(problem: ParityProblem, orbits: Ints | None, through: Ints | None = None) -> CheckGraph:
    """Every solution meets a logical, so one anchor in each orbit that does so is enough.

    With `through`, only the solutions that have one of those columns are wanted.
    """
    labels = np.arange(problem.size) if orbits is None else np.unique(orbits, return_inverse=True)[1]
    column_starts, column_checks = index_lists(problem.checks.T)
    degrees, widths = np.diff(column_starts.astype(np.int64)), np.diff(problem.checks.indptr)
    met = problem.logicals.indices if through is None else through
    met = labels[met[np.argsort(-degrees[met], kind="stable")]]  # heavy columns are then out soonest
    anchors = met[np.sort(np.unique(met, return_index=True)[1])]
    hits = np.arange(degrees.max() + 1)
    branching = max(2, widths.sum() / max(len(widths), 1) - 1)
    return CheckGraph(
        *index_lists(problem.checks),
        column_starts,
        column_checks,
        *index_lists(problem.logicals.T),
        anchors,
        np.append(0, np.cumsum(np.bincount(labels))),
        np.argsort(labels, kind="stable"),
        np.where(hits, _WHOLE // np.maximum(hits, 1), _WHOLE * problem.size),
        hits**2,
        problem.logicals.shape[0],
        int(widths.max(initial=1)),
        max(1, round(math.log(_BRANCHES, branching))),
    )


@kernel
def grow(
    graph: CheckGraph, weight: int, wanted: int, part: int, parts: int, budget: int, stop: Bits
) -> tuple[Ints, int]:
    """Up to `wanted` solutions of exactly `weight` columns, one in a row, and the number of steps taken.

    Up to symmetry it meets every solution of which no proper part satisfies all checks. The tree is dealt
    out into `parts`, and only `part` is searched. More steps than `budget` mean that it gave up, as it
    does once `stop[0]` is set.
    """
    check_starts, check_columns = graph.check_starts, graph.check_columns
    column_starts, column_checks = graph.column_starts, graph.column_checks
    share, effort = graph.share, graph.effort
    checks, most = len(check_starts) - 1, len(share) - 1
    hits = np.zeros(len(column_starts) - 1, np.int32)  # the violated checks on each column
    violated = np.zeros(checks + 1, np.uint32)
    place = np.full(checks, -1, np.int32)  # in `violated`
    cluster = np.zeros(weight, np.int64)
    options = np.zeros((weight + 1, graph.widest), np.uint32)  # the columns to try at each depth
    counts = np.zeros(weight + 1, np.int64)
    tried = np.zeros(weight + 1, np.int64)
    found = np.zeros((1, weight), np.int64)
    unsatisfied = steps = dealt = solutions = 0

    for orbit in graph.anchors:
        members = graph.orbit_columns[graph.orbit_starts[orbit] : graph.orbit_starts[orbit + 1]]
        options[0, 0], counts[0], tried[0] = members[0], 1, 0
        depth = 0
        while True:
            left = weight - depth - 1
            adding = tried[depth] < counts[depth]
            if adding:
                column = options[depth, tried[depth]]
                tried[depth] += 1
                degree = np.int64(column_starts[column + 1] - column_starts[column])
                after = unsatisfied + degree - 2 * hits[column]
                hits[column] -= _TAKEN  # and it stays out while its later siblings are tried
                if after > most * left:
                    continue
                if depth == graph.split_depth:
                    dealt += 1
                    if dealt % parts != part:
                        continue
                cluster[depth] = column
                depth += 1
            else:
                for i in range(counts[depth]):
                    hits[options[depth, i]] += _TAKEN
                if depth == 0:
                    break
                depth -= 1
                column = np.uint32(cluster[depth])

            for i in range(column_starts[column], column_starts[column + 1]):
                check = column_checks[np.uint32(i)]
                if place[check] < 0:
                    violated[unsatisfied], place[check] = check, unsatisfied
                    unsatisfied += 1
                    change = 1
                else:
                    unsatisfied -= 1
                    last = violated[unsatisfied]
                    violated[place[check]], place[last] = last, place[check]
                    place[check] = change = -1
                for j in range(check_starts[check], check_starts[check + 1]):
                    hits[check_columns[np.uint32(j)]] += change
            if not adding:
                continue

            steps += 1
            if steps > budget or stop[0]:
                return found[:solutions], budget + 1
            counts[depth] = tried[depth] = 0
            if unsatisfied == 0:
                if (
                    depth == weight
                    and (depth > graph.split_depth or part == 0)
                    and _is_logical(graph, cluster)
                ):
                    if solutions == len(found):
                        found = _doubled(found)
                    for i in range(weight):
                        found[solutions, i] = cluster[i]
                    solutions += 1
                    if solutions == wanted:
                        return found[:solutions], steps
                continue

            # Branch on the check whose columns promise the smallest subtrees.
            room, least, chosen = left * _WHOLE, 1 << 62, violated[0]
            for i in range(unsatisfied):
                check = violated[i]
                best = total = 0
                for j in range(check_starts[check], check_starts[check + 1]):
                    count = max(hits[check_columns[np.uint32(j)]], 0)
                    best = max(best, count)
                    total += effort[np.uint32(count)]
                room -= share[np.uint32(best)]
                if room < 0:
                    break
                if total < least or (total == least and check < chosen):
                    least, chosen = total, check
            if room >= 0:
                for j in range(check_starts[chosen], check_starts[chosen + 1]):
                    if hits[check_columns[j]] > 0:
                        # Columns that meet many violated checks go first: the rest then do without them.
                        at = counts[depth]
                        while at and hits[options[depth, at - 1]] < hits[check_columns[j]]:
                            options[depth, at] = options[depth, at - 1]
                            at -= 1
                        options[depth, at] = check_columns[j]
                        counts[depth] += 1
        for member in members:
            hits[member] -= _TAKEN
    return found[:solutions], steps


@kernel
def _is_logical(graph: CheckGraph, cluster: Ints) -> bool:
    parity = np.zeros(graph.logicals, np.int64)
    odd = 0
    for column in cluster:
        for i in range(graph.flip_starts[column], graph.flip_starts[column + 1]):
            odd += 1 - 2 * parity[graph.flips[i]]
            parity[graph.flips[i]] ^= 1
    return odd > 0


@kernel
def _doubled(rows: Ints) -> Ints:
    more = np.zeros((2 * len(rows), rows.shape[1]), np.int64)
    for i in range(len(rows)):
        for j in range(rows.shape[1]):
            more[i, j] = rows[i, j]
    return more
