"""The ZX-duality: exchange the states of (L, a) and (R, a^T), then apply H to all data."""

import numpy as np

from bbforge.codes.arrays import Ints
from bbforge.codes.code import Code
from bbforge.compiler.moves import LogicalGate
from bbforge.compiler.swaps import swap_moves


def dual_gate(code: Code) -> LogicalGate:
    """The duality, or where it would cross between components, the duality of each component."""
    destination, notes = dual_destination(code)
    return LogicalGate(code, "dual", swap_moves(code, destination), destination, True, notes)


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
