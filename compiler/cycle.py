"""One syndrome cycle as rounds of gates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bbforge.codes.arrays import Ints
from bbforge.codes.code import PAULIS, Code, Pauli
from bbforge.compiler.ir import MEASURE, RESET, Op
from bbforge.compiler.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Cycle:
    """Rounds that measure every check once, each on its own check qubit.

    Checks that start in the first round are reset in the last, for the next cycle. Before a first cycle,
    `resets` must run instead.
    """

    rounds: tuple[tuple[Op, ...], ...]
    resets: tuple[Op, ...]


def syndrome_cycle(code: Code, schedule: Schedule) -> Cycle:
    """The cycle of a schedule. For the paper's schedule this is the paper's table of eight rounds."""
    return cycle_of(
        {p: code.block(p) for p in PAULIS},
        {p: {at: code.edges(p, term) for at, term in enumerate(schedule.row(p)) if term} for p in PAULIS},
    )


def cycle_of(checks: Mapping[Pauli, Ints], meetings: Mapping[Pauli, Mapping[int, Ints]]) -> Cycle:
    """The cycle in which, in round r, the (check, data) pairs `meetings[pauli][r]` meet.

    Checks of a type are reset just before their first round and measured just after their last.
    """
    spans = {p: (min(meetings[p]), max(meetings[p])) for p in PAULIS}
    length = max(max(last + 2, last - first + 3) for first, last in spans.values())
    rounds: Sequence[list[Op]] = [[] for _ in range(length)]
    resets = []
    for pauli, (first, last) in spans.items():
        reset = Op.on(RESET[pauli], checks[pauli])
        rounds[first - 1].append(reset)
        if first == 0:
            resets.append(reset)
        for at, pairs in meetings[pauli].items():
            rounds[at].append(Op("CX", pairs if pauli == "X" else pairs[:, ::-1]))
        rounds[last + 1].append(Op.on(MEASURE[pauli], checks[pauli]))
    return Cycle(tuple(map(tuple, rounds)), tuple(resets))
