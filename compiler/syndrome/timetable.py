"""Timetables: in which time step each check meets each of its data qubits, and on which check qubit."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import count

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.pauli import PAULIS, Pauli
from bbforge.compiler.blocks import Block
from bbforge.compiler.syndrome.schedule import Schedule
from bbforge.support.arrays import Ints

QUBIT, DATA, STEP, CHECK = range(4)
_LOOK_AHEAD = 64  # checks, of which the one that can end soonest goes next

Timetable = Mapping[Pauli, Ints]
"""For each type of check, rows (check qubit, data qubit, time step, check id). Time steps count from 0."""


def timetable_of(code: Code, schedule: Schedule) -> Timetable:
    """The timetable of a BB code on its own qubits."""

    def rows(pauli: Pauli) -> Ints:
        timed = [(code.edges(pauli, term), at) for at, term in enumerate(schedule.row(pauli)) if term]
        gates = np.vstack([np.insert(edges, STEP, at, axis=1) for edges, at in timed])
        return np.column_stack([gates, gates[:, QUBIT] - code.n])

    return {pauli: rows(pauli) for pauli in PAULIS}


def sequential_timetable(block: Block, orders: Mapping[Pauli, Ints] | None = None) -> Timetable:
    """A timetable for any code: each data qubit meets its X checks and then its Z checks, as early as it can.

    Checks that share a check qubit take it in turn. `orders` has the block's supports, each row in the order
    of its gates. A row may run backwards, which leaves the errors that its check can spread as they are.
    """
    timetable = {}
    free: dict[int, int] = defaultdict(lambda: 1)  # the first time step for a gate of a qubit's next check
    busy: dict[int, set[int]] = defaultdict(set)

    def times(qubit: int, support: list[int]) -> list[int]:
        found: list[int] = []
        for data in support:
            first = max(found[-1] + 1 if found and orders else free[qubit], ready.get(data, 0))
            found.append(next(at for at in count(first) if at not in busy[data] and at not in found))
        return found

    for pauli in PAULIS:
        ready = {data: max(steps) + 1 for data, steps in busy.items()}
        rows: list[tuple[int, int, int, int]] = []
        waiting = [
            (check, qubit, row[row >= 0].tolist())
            for check, qubit, row in zip(
                block.checks[pauli].tolist(),
                block.check_qubits[pauli].tolist(),
                (orders or block.supports)[pauli],
                strict=True,
            )
        ]
        while waiting:
            _, index, way = min(
                (max(times(qubit, support[::way])), index, way)
                for index, (_, qubit, support) in enumerate(waiting[: _LOOK_AHEAD if orders else 1])
                for way in ((1, -1) if orders else (1,))
            )
            check, qubit, support = waiting.pop(index)
            steps = times(qubit, support[::way])
            for data, at in zip(support[::way], steps, strict=True):
                busy[data].add(at)
                rows.append((qubit, data, at, check))
            free[qubit] = max(steps) + 3  # it is measured and reset in between
        timetable[pauli] = np.array(rows, dtype=np.int64).reshape(-1, 4)
    return timetable


def restricted(timetable: Timetable, qubits: Ints) -> Timetable:
    """The gates among these qubits."""
    return {pauli: rows[np.isin(rows[:, :STEP], qubits).all(axis=1)] for pauli, rows in timetable.items()}


def on_module(timetable: Timetable, module: Block) -> Timetable:
    """The code's timetable on the qubits of another module, with the check ids within that block."""
    return advanced(advanced(timetable, QUBIT, module.data[0]), DATA, module.data[0])


def together(timetables: Iterable[Timetable]) -> Timetable:
    timetables = list(timetables)
    return {pauli: np.vstack([timetable[pauli] for timetable in timetables]) for pauli in PAULIS}


def advanced(timetable: Timetable, column: int, by: int) -> Timetable:
    """The timetable with `by` added to its time steps or to its check ids."""
    return {pauli: rows + by * (np.arange(4) == column) for pauli, rows in timetable.items()}
