"""The minimum-weight v with checks @ v = 0 and logicals @ v != 0: exactly, or between proven bounds."""

import math
import time
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing

import numpy as np

from bbforge.codes.distance.bounds import ENDLESS, Bounds, Budget
from bbforge.codes.distance.clusters import CheckGraph, grow, make_graph
from bbforge.codes.distance.information_sets import Sampler
from bbforge.codes.distance.parity_problem import Matrix, ParityProblem
from bbforge.support.arrays import Ints
from bbforge.support.limits import cores
from bbforge.support.progress import Update

_INLINE_STEPS = 200_000  # a search this short is not worth threads, and delays no Ctrl-C
_PARTS = 61


def light_logical(
    checks: Matrix, logicals: Matrix, *, trials: int = 100, seed: int = 0, enough: int = 0
) -> tuple[int, ...]:
    """The columns of the lightest solution in `trials` random trials, or the first of weight <= `enough`."""
    problem = _solvable(checks, logicals)
    sampler, best = Sampler(problem, seed), range(problem.size + 1)
    for _ in range(max(trials, 1)):
        if (found := sampler.trial(len(best))) is not None:
            best = found.tolist()
        if len(best) <= enough:
            break
    return tuple(sorted(best))


def minimum_weight_logical(
    checks: Matrix,
    logicals: Matrix,
    *,
    orbits: Ints | None = None,
    below: int | None = None,
    known: Sequence[int] | Ints | None = None,
    time_limit: float | None = None,
    max_steps: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    update: Update | None = None,
) -> Bounds:
    """Rule out one weight after another, while random trials lower the upper bound.

    The witness is the sorted columns of a solution.

    Args:
        checks: Sparse or dense, over GF(2).
        logicals: Likewise. Raises ValueError if all are sums of checks, since then there is no solution.
        orbits: For each column, a label of its orbit under a group of permutations that keep the set of
            solutions.
        below: Stop once it is proved that no solution is lighter than this.
        known: The columns of a solution to start from.
        time_limit: Stop after about this many seconds.
        max_steps: Stop after this much work, which gives the same result on every machine.
        workers: Threads for long searches; by default one for each core. The result does not depend on it.
        seed: For the random trials.
        update: Told the share of the present weight that is done, and the bounds so far.
    """
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    problem = _solvable(checks, logicals)
    graph, sampler = make_graph(problem, orbits), Sampler(problem, seed)
    best = np.asarray(sampler.trial(problem.size + 1) if known is None else known, dtype=np.int64)
    if not problem.is_solved_by(best):
        raise ValueError("the known columns are no solution")
    stride = 2 if problem.is_even else 1
    lower, steps, before = stride, 0, 0
    budget = ENDLESS if max_steps is None else max_steps
    steps_per_trial = 100 + problem.size**2 * (128 + problem.checks.shape[0]) // 100_000

    while lower < min(len(best), ENDLESS if below is None else below):
        # The next weight takes several times the steps of the last, so trials get a small share.
        for _ in range(steps // steps_per_trial):
            if time.monotonic() > deadline or len(best) == lower:
                break
            if (found := sampler.trial(len(best))) is not None:
                best = found
        if len(best) == lower:
            break
        if max_steps is not None and before > _INLINE_STEPS and steps * steps // before > 2 * budget:
            break  # at the rate of growth so far, this weight cannot be finished
        before, steps = steps, 0
        with closing(_parts(graph, lower, 1, budget, deadline, workers)) as parts:
            for done, solutions, taken in parts:
                steps += taken
                if update:
                    update(done, f"{lower} <= d <= {len(best)}")
                if steps > budget or len(solutions):
                    break
        if steps > budget:
            break
        budget -= steps
        if len(solutions):
            best = solutions[0]
        else:
            lower += stride
    return Bounds(lower, tuple(sorted(best.tolist())))


def list_logicals(
    graph: CheckGraph, weight: int, budget: Budget, workers: int | None = None
) -> Generator[tuple[float, Ints], None, None]:
    """Batches of solutions of shape (count, `weight`), each with the share of the search that is then done.

    Up to symmetry they hold every solution of this weight of which no proper part satisfies all checks,
    and perhaps others. Raises TimeoutError once the budget is spent. Close the generator to end its
    threads early.
    """
    allowed = budget.steps
    with closing(_parts(graph, weight, ENDLESS, allowed, budget.deadline, workers)) as parts:
        for done, solutions, steps in parts:
            budget.spend(steps)
            yield done, solutions
            # The parts are about equally long, so a search that cannot finish shows early.
            if done >= 0.1 and allowed - budget.steps > 1.5 * done * allowed:
                raise TimeoutError


def _parts(
    graph: CheckGraph, weight: int, wanted: int, budget: int, deadline: float, workers: int | None
) -> Generator[tuple[float, Ints, int], None, None]:
    """The share done, solutions and steps of each part in order. Past the deadline, steps exceed `budget`."""
    stop = np.array([time.monotonic() > deadline], dtype=np.uint8)
    found, steps = grow(graph, weight, wanted, 0, 1, min(budget, _INLINE_STEPS), stop)
    if steps <= _INLINE_STEPS or budget <= _INLINE_STEPS:
        yield 1, found, steps
        return
    with ThreadPoolExecutor(workers or cores()) as pool:
        try:
            jobs = [
                pool.submit(grow, graph, weight, wanted, part, _PARTS, budget, stop) for part in range(_PARTS)
            ]
            for done, job in enumerate(jobs, 1):
                while wait([job], timeout=0.05).not_done:
                    stop[0] = time.monotonic() > deadline
                yield done / _PARTS, *job.result()
                stop[0] = time.monotonic() > deadline
        finally:
            stop[0] = 1


def _solvable(checks: Matrix, logicals: Matrix) -> ParityProblem:
    problem = ParityProblem.of(checks, logicals)
    if not problem.is_solvable:
        raise ValueError("every logical is a sum of checks, so there is no solution")
    return problem
