"""The distance of a code. A BB code's is the same for X and Z by the ZX-duality, so only X is searched."""

import time

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.distance.bounds import Bounds
from bbforge.codes.distance.minimum_weight import light_logical, minimum_weight_logical
from bbforge.codes.distance.parity_problem import Matrix
from bbforge.codes.homology import light_operators, plain_basis
from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.pauli import OTHER, PAULIS, Pauli
from bbforge.support import gf2
from bbforge.support.arrays import sparse_matrix
from bbforge.support.progress import Update

DEFAULT_STEPS = 300_000_000
"""Enough to prove a distance of 22 at weight 6, in about a minute of one core."""

_LARGE = 1000


def code_distance(
    code: Code,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    update: Update | None = None,
) -> Bounds:
    """Bounds whose witness is a logical X operator. With no time limit, the work is limited instead."""
    code.require_logicals()
    if time_limit is not None:  # compiling the kernels, on the first run, is not what the limit is for
        minimum_weight_logical([[1, 1, 0], [0, 1, 1]], [[1, 0, 0]])
    start = light_operators(code, 1)
    if code.n > _LARGE:  # few dense trials are affordable here, so take the sparse ones that `info` makes
        start += light_operators(code, 48) + light_operators(code, 4, left_only=True)
    return minimum_weight_logical(
        code.hz,
        _z_operators(code),
        orbits=np.arange(code.n) // code.group.size,  # shifts carry any qubit of a block to any other
        known=gf2.support(min(start, key=int.bit_count)),
        time_limit=time_limit,
        max_steps=DEFAULT_STEPS if time_limit is None else None,
        workers=workers,
        seed=seed,
        update=update,
    )


def distances_by_type(
    code: AnyCode, *, time_limit: float | None = None, seed: int = 0, update: Update | None = None
) -> dict[Pauli, Bounds]:
    """Bounds for each type of logical operator that must be searched. The types share the work."""
    if isinstance(code, Code):
        return {"X": code_distance(code, time_limit=time_limit, seed=seed, update=update)}
    found: dict[Pauli, Bounds] = {}
    start = time.monotonic()
    for number, pauli in enumerate(PAULIS, 1):
        found[pauli] = minimum_weight_logical(
            code.stabilizer_matrix(OTHER[pauli]),
            sparse_matrix(code.logicals.supports(OTHER[pauli]), code.n),
            known=gf2.support(code.light_operators(pauli)[0]),
            time_limit=time_limit and max(start + time_limit * number / 2 - time.monotonic(), 0),
            max_steps=DEFAULT_STEPS // 2 if time_limit is None else None,
            seed=seed,
            update=update,
        )
    return found


def quick_bound(code: Code, enough: int) -> tuple[int, ...]:
    """A light logical X operator from a few trials, which end at one of weight `enough` or less."""
    return light_logical(code.hz, _z_operators(code), trials=4 + code.n**2 // 2000, enough=enough)


def _z_operators(code: Code) -> Matrix:
    return sparse_matrix(list(map(gf2.support, plain_basis(code)[1])), code.n)


def stated_distance_notes(code: AnyCode, bounds: Bounds) -> list[str]:
    """A note if the bounds refute the distance that the code's spec gives."""
    if code.d is None or bounds.lower <= code.d <= bounds.upper:
        return []
    claim = "The published bound is" if code.provenance else "The spec states"
    truth = f"at most {bounds.upper}" if code.d > bounds.upper else f"at least {bounds.lower}"
    return [f"{claim} d = {code.d}, but the distance is {truth}."]
