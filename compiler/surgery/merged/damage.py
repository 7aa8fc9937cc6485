"""A merge on a damaged chip: what is left of its checks, and which of them are still worth measuring.

An edge that has lost a vertex is left out. The checks that used it then anticommute with its two vertex
checks, and all become gauge checks whose products are the detectors. A data qubit that has lost its vertex
is measured directly in every cycle, as a vertex check of its own. One that is itself lost is made up for by
the gauge checks round it. The outcome is still the product of all vertex checks, times some of the code's.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bbforge.codes.pauli import OTHER, PAULIS, PauliString
from bbforge.compiler.memory import Memory
from bbforge.compiler.surgery.system import Merge
from bbforge.compiler.syndrome.gauge import CheckGate, Pairs, anticommuting, gauge_products, unordered_checks
from bbforge.support import gf2
from bbforge.support.arrays import Ints


def what_is_left(merge: Merge, memories: Sequence[Memory]) -> Merge:
    """The merge on the parts that work. A deforming gate on a dead coupler stays, and its check will rest."""
    works, lost = memories[0].works, np.concatenate([memory.lost for memory in memories])
    if works(merge.couplers).all():
        return merge
    gates, is_dead = merge.vertex_gates.copy(), ~works(merge.vertex_gates)
    edges = np.setdiff1d(merge.data, gates[is_dead, 1])
    gone = np.union1d(np.setdiff1d(merge.data, edges), lost)
    gates[is_dead, 0] = gates[is_dead, 1]
    gates = gates[~np.isin(gates[:, 1], gone)]
    deforming = merge.deforming_gates[np.isin(merge.deforming_gates[:, 1], edges)]
    loops = (np.intersect1d(loop, edges) for loop in merge.unchecked_cycles)
    kept = ~gf2.pack(lost)
    x, z = merge.operator.x & kept, merge.operator.z & kept
    return replace(
        merge,
        operator=PauliString.positive(x, z),
        data=edges,
        cycle_checks=merge.cycle_checks[np.isin(merge.cycle_checks, deforming[:, 0])],
        vertex_gates=gates,
        deforming_gates=deforming,
        bell_pairs=merge.bell_pairs[
            works(merge.bell_pairs) & np.isin(merge.bell_pairs, gates[:, 0]).all(axis=1)
        ],
        unchecked_cycles=tuple(loop for loop in loops if len(loop)),
    )


def can_measure(whole: Merge, left: Merge, memories: Sequence[Memory], pairs: Pairs) -> bool:
    """Whether what is `left` gives the operator, and leaves the other logical qubits protected.

    `pairs` are the checks of the merged code that anticommute.
    """
    lost = gf2.pack(np.concatenate([memory.lost for memory in memories]))
    if 2 * len(left.data) < len(whole.data) or not len(left.vertex_gates):
        return False
    if whole.operator.x & whole.operator.z & lost:
        return False  # a lost Y would take an X and a Z gauge check, which cannot both be known
    # With an odd circle of gauge checks, the products that make detectors would not commute.
    sides = gf2.Span()
    if any(sides.add(1 << a | 1 << b, 1) for a, b in pairs):
        return False
    for memory in memories:
        errors = [*left.parts_measured, *memory.gauge_operators]
        if left.parts_measured and not memory.survives(errors):
            return False
        for pauli in PAULIS:
            checks = gf2.pack_padded(
                memory.whole.supports[pauli][memory.checks[pauli] - memory.whole.checks[pauli][:1]]
            )
            seen = [error.part(OTHER[pauli]) for error in errors]
            span = gf2.Span(gf2.pairings(check, seen) for check in checks)
            logicals = list(map(gf2.pack, memory.block.logicals[pauli]))
            if any(gf2.pairings(logical, seen) not in span for logical in logicals):
                return False
            # Otherwise it differs from every protected operator by checks that are all omitted.
            own = left.operator.part(pauli) & gf2.pack(memory.whole.data)
            if own not in gf2.Span([*logicals, *(check & ~lost for check in checks)]):
                return False
    return True


def resting_checks(turns: Sequence[Sequence[CheckGate]], vertices: Ints) -> set[int]:
    """The checks that would disturb the `vertices` in these cycles, and give no product in return."""
    resting: set[int] = set()
    while True:
        running = [[gate for gate in gates if gate.check not in resting] for gates in turns]
        pairs = anticommuting(gate for gates in running for gate in gates)
        clashing = {check for pair in pairs if np.isin(pair, vertices).any() for check in pair} - {
            *vertices.tolist()
        }
        idle = clashing.difference(*(gf2.support(each).tolist() for each in gauge_products(pairs)))
        if not (more := idle or clashing.intersection(unordered_checks(running).tolist())):
            return resting
        resting |= more
