"""The ZX-duality: exchange the states of (L, a) and (R, a^T), then apply H to all data."""

import json
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.homology import shifted
from bbforge.codes.pauli import PAULIS
from bbforge.compiler.automorphisms.moves import LogicalGate
from bbforge.compiler.automorphisms.paths import moves_along, neighbours, read_paths, write_paths
from bbforge.compiler.automorphisms.swaps import swap_moves
from bbforge.support.arrays import Bools, Ints

if TYPE_CHECKING:
    from bbforge.compiler.automorphisms.path_search import Found

SHIPPED = Path(__file__).with_name("dual_paths.json")
"""What the router finds for the catalogue. `python benchmarks/duality.py --write` renews it."""

MAX_ROUTED_DUALITY = 2_000
_MOST_ADDED = 2  # steps for detours. All states wait through them, so more would cost more than they save


def dual_gate(code: Code, *, search: bool = True) -> LogicalGate:
    """The duality, or where it would cross between components, the duality of each component.

    It is routed where that beats the construction from swaps, which is all that `search=False` gives.
    """
    destination, notes = dual_destination(code)
    moves = swap_moves(code, destination)
    if search and code.n <= MAX_ROUTED_DUALITY and (paths := _routed(code)) is not None:
        moves = min(moves_along(paths), moves, key=lambda steps: (len(steps), sum(map(len, steps))))
    return LogicalGate(code, "dual", moves, destination, True, notes)


def detoured_moves(gate: LogicalGate, works: Callable[[Ints], Bools]) -> tuple[Ints, ...]:
    """Moves for the duality over the pairs of qubits that `works` allows, or else the gate's own.

    They leave out the states that have no way to their destinations.
    """
    code = gate.code
    if code.n > MAX_ROUTED_DUALITY or works(np.vstack(gate.moves)).all():
        return gate.moves
    pairs = np.column_stack([np.arange(2 * code.n).repeat(code.weight), neighbours(code).ravel()])
    return _detours(code, works(pairs).tobytes(), len(gate.moves)) or gate.moves


@lru_cache(maxsize=32)
def _detours(code: Code, works: bytes, steps: int) -> tuple[Ints, ...]:
    from bbforge.compiler.automorphisms.path_search import find_detours

    allowed = np.frombuffer(works, dtype=bool).reshape(-1, code.weight)
    paths = find_detours(code, dual_destination(code)[0], allowed, range(steps, steps + _MOST_ADDED + 1))
    return () if paths is None else moves_along(paths)


def shipped_dual_gate(code: Code) -> LogicalGate | None:
    """`dual_gate(code)` if its route ships with bbforge, so that it needs neither search nor cache."""
    return None if _shipped(code) is None else dual_gate(code)


def dual_destination(code: Code) -> tuple[Ints, tuple[str, ...]]:
    """Where each data qubit's state goes, and a note if that is not the paper's permutation.

    (R, b) shares a component with (L, a) when b lies in the coset of B_1 A_1^T a. A component that does
    not hold (R, a^T) exchanges (L, a) with (R, w a^T), where w = B_1 A_1^T t^2 for its first monomial t.
    """
    group = code.group
    first = group.cosets(code.ratios)
    w = group.multiply(group.power(first, 2), (code.b[0] * code.a[0].T).index)
    w[first[w] == 0] = 0
    partner = group.multiply(w, group.inverse(group.elements))
    destination = np.concatenate([group.size + partner, np.argsort(partner)])
    moved = np.flatnonzero((w != 0) & (first == group.elements))
    if not len(moved):
        return destination, ()
    examples = "; ".join(f"w = {group.at(w[t])} in that of L({group.at(t)})" for t in moved[:4])
    return destination, (
        f"dual cannot exchange (L, a) with (R, a^T) in {len(moved)} of the code's {code.components} "
        "components, because no couplers join the two. Each of those gets its own ZX-duality, which "
        f"exchanges (L, a) with (R, w*a^T): {examples}{'; ...' * (len(moved) > 4)}.",
    )


def route_duality(code: Code) -> "Found":
    """Run the router, whatever is shipped or cached."""
    from bbforge.compiler.automorphisms.path_search import find_paths

    gate = dual_gate(_sorted(code), search=False)
    qubits, group = np.arange(2 * code.n), code.group
    # The duality is itself a symmetry of the Tanner graph, and it commutes with shifts that square to 1.
    mirror = np.concatenate([gate.destination, *map(gate.check_destination, PAULIS)])
    shifts = (shifted(code, qubits, int(s)) for s in np.flatnonzero(group.power(group.elements, 2) == 0))
    commuting = [shift for shift in shifts if np.array_equal(shift[mirror], mirror[shift])]
    symmetries = commuting + [shift[mirror] for shift in commuting]
    return find_paths(code, gate.destination, symmetries, len(gate.moves))


def route_key(code: Code) -> str:
    """What the route depends on: the polynomials, and not the code's name."""
    return _sorted(code).inline


def _sorted(code: Code) -> Code:
    if code.components > 1:  # `dual_destination` then depends on which terms come first
        return code
    a, b = (sorted(terms, key=lambda term: term.index) for terms in (code.a, code.b))
    return Code(code.l, code.m, a, b, twist=code.twist)


@lru_cache(maxsize=32)
def _routed(code: Code) -> Ints | None:
    from bbforge.support.cache import cached
    from bbforge.support.stamps import source_stamp

    def compute() -> list[str] | None:
        paths = route_duality(code).paths
        return None if paths is None else write_paths(code, paths)

    def verify(steps: object) -> Ints | None:
        return None if steps is None else read_paths(code, steps, dual_destination(code)[0])

    if (paths := _shipped(code)) is not None:
        return paths
    return cached(
        "dual", f"{route_key(code)}, router={source_stamp(__name__, 'route_duality')}", compute, verify
    )


def _shipped(code: Code) -> Ints | None:
    try:
        steps = json.loads(SHIPPED.read_bytes())["paths"][route_key(code)]
        return read_paths(code, steps, dual_destination(code)[0])
    except (OSError, KeyError, TypeError, ValueError):
        return None
