"""The arrays that the kernels read: the Tanner graph of some sectors, and the Y faults that tie them."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_diag, csc_array, csr_array

from bbforge.simulation.error_model import ErrorModel, Sector
from bbforge.support.arrays import Bools, Floats
from bbforge.support.fingerprints import fingerprints

SCALE = 32
"""A weight is a log-likelihood ratio times this."""

Indices = NDArray[np.uint32]
Weights = NDArray[np.int16]

_BLOCK = 8
# A fault none of whose partners is believed in keeps this share of the odds that it owes to them.
_DOUBT = 0.3


class TannerGraph(NamedTuple):
    """The checks and the faults of the sectors, one sector after another, from both sides."""

    check_start: Indices
    check_faults: Indices
    fault_start: Indices
    fault_checks: Indices
    classes: NDArray[np.uint64]  # a hash of each fault's observables
    priors: Weights
    salt: Weights
    blocks: Indices
    first_wanted: int  # the checks before this one only inform the others
    at_edge: Bools  # the checks at the end of a sliding window, which the next window will settle


class Ties(NamedTuple):
    """Faults of different sectors are partners if they are the shares of one fault, such as a Y fault."""

    start: Indices
    partners: Indices
    given: Weights  # the weight of a fault, if this partner is certain
    gains: NDArray[np.float32]  # how much likelier the two are as one fault than as two
    floor: Weights  # the weight of a fault, if no partner is believed in
    alone: Weights  # and if none happened


def graph_of(problems: Sequence[ErrorModel], seed: int, first_wanted: int, at_edge: Bools) -> TannerGraph:
    by_fault = csc_array(block_diag([problem.checks for problem in problems]))
    by_check = by_fault.tocsr()
    a, b, c, d = (x.astype(np.uint32) for m in (by_check, by_fault) for x in (m.indptr, m.indices))
    classes = fingerprints(csc_array(block_diag([problem.logicals for problem in problems])))
    priors = weights_of(np.concatenate([problem.probabilities for problem in problems]))
    salt = np.asarray(np.random.PCG64(seed).random_raw(len(priors))).astype(np.int16)
    return TannerGraph(a, b, c, d, classes, priors, salt, _blocks(by_check), first_wanted, at_edge)


def ties_of(problem: ErrorModel, sectors: Sequence[Sector]) -> Ties:
    own = np.concatenate([sector.problem.probabilities for sector in sectors])
    offsets = np.cumsum([0, *(sector.problem.num_faults for sector in sectors)])
    pairs = csr_array((len(own), len(own)))
    for (a, first), (b, second) in permutations(zip(sectors, offsets, strict=False), 2):
        both = (a.columns >= 0) & (b.columns >= 0) & (problem.probabilities < 0.5)
        places = (first + a.columns[both], second + b.columns[both])
        pairs += csr_array((problem.probabilities[both], places), shape=pairs.shape)
    shared = sum((sector.columns >= 0).astype(int) for sector in sectors) > 1
    alone = np.concatenate([_odd(s, problem.probabilities * ~shared) for s in sectors])
    floor = alone + _DOUBT * (own - alone)
    alone = np.maximum(alone, 1e-3 * own)
    faults, partners = np.arange(len(own)).repeat(np.diff(pairs.indptr)), pairs.indices
    odds = alone / (1 - alone).clip(1e-15)
    return Ties(
        start=pairs.indptr.astype(np.uint32),
        partners=partners.astype(np.uint32),
        given=weights_of(np.minimum(floor[faults] + pairs.data / own[partners], 0.5)),
        gains=(pairs.data / (1 - pairs.data).clip(0.5) / odds[faults] / odds[partners])
        .clip(max=1e30)
        .astype(np.float32),
        floor=weights_of(floor),
        alone=weights_of(alone),
    )


def weights_of(probabilities: Floats) -> Weights:
    p = probabilities.clip(1e-15, 1 - 1e-15)
    return np.asarray(np.round(SCALE * np.log((1 - p) / p)), dtype=np.int16)


def _odd(sector: Sector, probabilities: Floats) -> Floats:
    """For each fault of the sector, the chance that an odd number happen of the faults that show as it."""
    bias, seen = np.ones(sector.problem.num_faults), sector.columns >= 0
    np.multiply.at(bias, sector.columns[seen], 1 - 2 * probabilities[seen])
    return (1 - bias) / 2


def _blocks(checks: csr_array) -> Indices:
    """At every few checks: their number, the faults that they have reached, and those that they have left.

    So an iteration can prepare and judge each fault while it is in the cache, and passes over memory once.
    """
    count, faults = checks.shape
    rows = np.arange(count).repeat(np.diff(checks.indptr))
    reached, left = np.zeros(count + 2, dtype=np.int64), np.full(count + 2, faults)
    np.maximum.at(reached, rows + 1, checks.indices + 1)
    np.minimum.at(left, rows, checks.indices)
    reached = np.maximum.accumulate(reached)
    left = np.minimum(np.minimum.accumulate(left[::-1])[::-1], reached)
    table = np.column_stack([np.arange(count + 2), reached, left])[: max(count, 1) : _BLOCK]
    return np.vstack([table, [count, faults, faults]]).astype(np.uint32)
