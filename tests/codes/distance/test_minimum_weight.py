from itertools import product

import numpy as np
import pytest
from scipy.sparse import coo_array

from bbforge.codes.distance import minimum_weight
from bbforge.codes.distance.bounds import Budget
from bbforge.codes.distance.clusters import make_graph
from bbforge.codes.distance.minimum_weight import light_logical, list_logicals, minimum_weight_logical
from bbforge.codes.distance.parity_problem import ParityProblem
from bbforge.codes.spec import load_code

VECTORS = np.array(list(product((0, 1), repeat=14)))


def solves(checks, logicals, columns):
    vector = np.bincount(columns, minlength=checks.shape[1])
    return vector.max() == 1 and not (checks @ vector % 2).any() and (logicals @ vector % 2).any()


def matrices(name):
    code = load_code(name)
    return code.hz, np.array([np.bincount(z, minlength=code.n) for z in code.logicals.z])


@pytest.mark.parametrize("seed", range(150))
def test_irregular_problems_agree_with_trying_every_vector(seed):
    rng = np.random.default_rng(seed)
    checks = (rng.random((rng.integers(6, 14), 14)) < rng.uniform(0.2, 0.6)).astype(int)
    logicals = rng.integers(2, size=(rng.integers(1, 3), 14))
    valid = VECTORS[~(VECTORS @ checks.T % 2).any(axis=1) & (VECTORS @ logicals.T % 2).any(axis=1)]
    if not len(valid):
        with pytest.raises(ValueError, match="no solution"):
            minimum_weight_logical(checks, logicals)
        return
    # Starting from the heaviest solution leaves the finding to the exhaustive search.
    found = minimum_weight_logical(coo_array(checks), logicals, known=max(valid, key=sum).nonzero()[0])
    assert found.lower == found.upper == valid.sum(axis=1).min()
    assert solves(checks, logicals, found.witness)
    assert solves(checks, logicals, light_logical(checks, logicals, trials=2, seed=seed))


def test_the_search_stops_where_it_is_told_to():
    checks, logicals = matrices("gross")
    assert minimum_weight_logical(checks, logicals, below=8).lower == 8
    for limit in ({"max_steps": 1000}, {"time_limit": 0}):
        found = minimum_weight_logical(checks, logicals, **limit)
        assert found.lower < 12 <= found.upper
        assert solves(checks, logicals, found.witness)


def test_threads_lose_no_branch_and_change_no_result(monkeypatch):
    monkeypatch.setattr(minimum_weight, "_INLINE_STEPS", 0)
    monkeypatch.setattr(minimum_weight.Sampler, "trial", lambda *_: None)
    checks, logicals = matrices("bb90")
    heavy = max((x for x in load_code("bb90").logicals.x), key=len)
    heavy = np.setxor1d(heavy, np.setxor1d(*load_code("bb90").supports("X")[[0, 20]]))
    assert len(heavy) > 10
    results = {minimum_weight_logical(checks, logicals, known=heavy, workers=workers) for workers in (1, 3)}
    assert [(found.lower, found.upper) for found in results] == [(10, 10)]


@pytest.mark.parametrize("inline_steps", [0, 10**6])
@pytest.mark.parametrize("seed", range(8))
def test_the_list_holds_every_solution_that_has_no_silent_part(seed, inline_steps, monkeypatch):
    monkeypatch.setattr(minimum_weight, "_INLINE_STEPS", inline_steps)
    rng = np.random.default_rng(seed)
    checks, logicals = (rng.random((8, 14)) < 0.4).astype(int), rng.integers(2, size=(1, 14))
    silent = VECTORS[~(VECTORS @ checks.T % 2).any(axis=1)][1:]
    minimal = [v for v in silent if (silent <= v).all(axis=1).sum() == 1 and (logicals @ v % 2).any()]
    graph = make_graph(ParityProblem.of(checks, logicals), None)
    for weight in range(1, 9):
        rows = [sorted(row) for _, batch in list_logicals(graph, weight, Budget()) for row in batch.tolist()]
        assert all(solves(checks, logicals, row) and rows.count(row) == 1 for row in rows)
        assert all(v.nonzero()[0].tolist() in rows for v in minimal if v.sum() == weight)
    with pytest.raises(TimeoutError):
        list(list_logicals(graph, 8, Budget(deadline=0)))


def test_a_wrong_start_is_refused():
    with pytest.raises(ValueError, match="no solution"):
        minimum_weight_logical(*matrices("bb18"), known=[0, 1])
