"""The gate that a step of a program names, and what is left of it on a damaged chip.

There a state whose path is blocked stays behind, and is erased. The other states move as ever, so nothing
waits. The next cycle recovers the erased ones, as it does any error at a known place.
"""

from dataclasses import dataclass

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.compiler.automorphisms.duality import dual_gate
from bbforge.compiler.automorphisms.moves import LogicalGate
from bbforge.compiler.automorphisms.shifts import shift_gate
from bbforge.compiler.program.steps import Dual, Shift
from bbforge.support.arrays import Ints


def paper_gate(code: Code, step: Shift | Dual) -> LogicalGate:
    """The step as the paper's moves, which neither walk nor carry flags."""
    return shift_gate(code, step.by) if isinstance(step, Shift) else dual_gate(code)


@dataclass(frozen=True, eq=False)
class ErasingGate:
    """`moves` are those of `gate` that are made. `erased` are the data qubits whose states do not arrive.

    `blocked` has, for each state that is stopped on its way, the first move that it cannot make.
    """

    gate: LogicalGate
    moves: tuple[Ints, ...]
    erased: Ints
    blocked: Ints


def erasing_gate(code: Code, step: Shift | Dual, data: Ints, couplers: Ints) -> ErasingGate:
    """The paper's gate for the states on `data`, where they can pass over `couplers` alone."""
    gate = paper_gate(code, step)
    size = code.num_qubits
    passable = np.sort(couplers, axis=1) @ (size, 1)
    state_on, arrives = np.arange(size), np.isin(np.arange(code.n), data)
    movers, blocked = [], [np.zeros((0, 2), dtype=np.int64)]
    for move in gate.moves:
        movers.append(state_on[move[:, 0]])
        state_on[move[:, 1]] = movers[-1]
        stops = arrives[movers[-1]] & ~np.isin(np.sort(move, axis=1) @ (size, 1), passable)
        arrives[movers[-1][stops]] = False
        blocked.append(move[stops])
    moves = tuple(move[arrives[states]] for move, states in zip(gate.moves, movers, strict=True))
    return ErasingGate(gate, moves, np.flatnonzero(~arrives), np.vstack(blocked))
