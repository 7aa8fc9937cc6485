"""Cycles in which the data walk: a shift with no gate of its own.

Reverse a check's last CNOT and measure the data qubit. The outcome is the same, and the data's state is now
on the check qubit, up to a Pauli that the outcome gives. Reset a data qubit in place of the check qubit and
reverse the next cycle's first CNOT, and the state is on that data qubit (Kim et al., arXiv:2601.09911).

On a damaged chip, a state is teleported over the qubit of an omitted check if its two couplers work. If not,
it is measured and its destination reset, as they are anyway, and the check runs as in a plain cycle.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.homology import shifted
from bbforge.codes.pauli import OTHER, PAULIS, Pauli
from bbforge.compiler.automorphisms.walking_choice import walking_choice
from bbforge.compiler.automorphisms.walking_schedules import Hop, hop_moves
from bbforge.compiler.ir.circuit import Op
from bbforge.compiler.ir.gates import MEASURE, MEASUREMENTS, RESET, RESETS
from bbforge.compiler.memory import Memory
from bbforge.compiler.syndrome.cycle import Byproduct, Cycle, Permutation
from bbforge.compiler.syndrome.timetable import (
    CHECK,
    STEP,
    Timetable,
    advanced,
    on_module,
    timetable_of,
)
from bbforge.support.arrays import Bools, Ints


@dataclass(frozen=True)
class WalkingModule:
    """A module in the cycle that finishes its hop `before` and starts its hop `after`."""

    memory: Memory
    before: Hop | None
    after: Hop | None

    @cached_property
    def code(self) -> Code:
        assert self.memory.group
        return self.memory.group

    @cached_property
    def whole(self) -> Timetable:
        """Its gates without damage, with the check ids within the module."""
        schedule = walking_choice(self.code, self.before, self.after).schedule
        return on_module(timetable_of(self.code, schedule), self.memory.whole)

    def running(self, turn: int, check_at: Ints) -> Timetable:
        turns = self.memory.running([self.whole])
        return advanced(turns[turn % len(turns)], CHECK, check_at[self.memory.whole.check_qubits["X"][0]])


class _Passages(NamedTuple):
    """For each check qubit of one type: where a hop's state comes from and goes, and whether it passes.

    One that `walks` passes with a check's own gates, and one that is `teleported` by gates of its own.
    """

    sources: Ints
    checks: Ints
    targets: Ints
    walks: Bools
    teleported: Bools

    @classmethod
    def of(cls, module: WalkingModule, hop: Hop, pauli: Pauli, measured: Ints) -> "_Passages":
        half = PAULIS.index(pauli)
        leave, arrive = (
            np.split(module.memory.whole.qubits[move], 2)[half] for move in hop_moves(module.code, hop)
        )
        passes, is_measured = (
            module.memory.works(leave) & module.memory.works(arrive),
            np.isin(arrive[:, 0], measured),
        )
        return cls(leave[:, 0], arrive[:, 0], arrive[:, 1], passes & is_measured, passes & ~is_measured)


def walking_cycle(modules: Sequence[WalkingModule], plain: Cycle, check_at: Ints) -> Cycle:
    """The cycle in which these modules walk. `plain` runs their timetables, and those of any others.

    `check_at` has each qubit's check id.
    """
    walk = _Walk(plain, len(check_at))
    for module in modules:
        for pauli, rows in module.whole.items():
            start, end = int(rows[:, STEP].min()), int(rows[:, STEP].max())
            if module.before:
                walk.arrive(
                    _Passages.of(module, module.before, pauli, walk.measured),
                    module.memory.lost,
                    pauli,
                    start,
                )
            if module.after:
                passages = _Passages.of(module, module.after, pauli, walk.measured)
                walk.leave(passages, module.memory.lost, pauli, end, resets_next=start == 0)
    moved = [_moved(module, module.after) for module in modules if module.after]
    if not moved:
        return walk.cycle()
    data, checks = (np.vstack([np.split(rows, 2)[half] for rows in moved]) for half in (0, 1))
    is_damaged = modules[0].memory.couplers is not None
    return replace(
        walk.cycle(),
        permutation=Permutation(data, check_at[checks], erased=walk.erased if is_damaged else {}),
    )


def _moved(module: WalkingModule, hop: Hop) -> Ints:
    """Rows (from, to) of the module's data qubits, and then of its check qubits."""
    code, qubits = module.code, np.arange(module.code.num_qubits)
    own = module.memory.whole.qubits
    return np.column_stack([own, own[shifted(code, qubits, hop.ratio(code).index)]])


class _Walk:
    """The changes that make a plain cycle walk. Qubit q is reset as `first[q]` and read as `last[q]`."""

    def __init__(self, plain: Cycle, size: int) -> None:
        self._plain = plain
        self.measured = np.concatenate([op.qubits[:, 0] for op in plain.ops if op.gate in MEASUREMENTS])
        self.erased: dict[Pauli, Ints] = dict.fromkeys(PAULIS, self.measured[:0])
        self._first, self._last = np.tile(np.arange(size), (2, 1))
        self._added: list[tuple[int, Op]] = []
        self._resets: list[Op] = []
        self._byproducts: list[tuple[Pauli, Ints, Ints, int]] = []  # with the qubits that give their bits

    def arrive(self, passages: _Passages, lost: Ints, pauli: Pauli, start: int) -> None:
        _, checks, targets, walks, teleported = passages
        self._first[checks[walks]] = targets[walks]
        reset = Op.on(RESET[pauli], np.setdiff1d(targets[~walks], lost))
        if start:
            self._added.append((start - 1, reset))
        elif len(reset):
            self._resets.append(reset)
        self._added.append((start, _reversed_gate(pauli, checks[teleported], targets[teleported])))
        self._added.append((start + 1, Op.on(MEASURE[OTHER[pauli]], checks[teleported])))
        self._byproducts.append(
            (pauli, targets[teleported], checks[teleported], start + 1 - len(self._plain.steps))
        )

    def leave(self, passages: _Passages, lost: Ints, pauli: Pauli, end: int, resets_next: bool) -> None:
        """With `resets_next`, the checks of this type start first, so the last time step resets for them."""
        sources, checks, _, walks, teleported = passages
        self._last[checks[walks]] = sources[walks]
        self._added.append((end - 1, Op.on(RESET[OTHER[pauli]], checks[teleported])))
        self._added.append((end, _reversed_gate(pauli, checks[teleported], sources[teleported])))
        self._added.append((end + 1, Op.on(MEASURE[pauli], np.setdiff1d(sources[~walks], lost))))
        data = np.setdiff1d(sources, lost)
        self._byproducts.append((OTHER[pauli], data, data, -1))
        self.erased[pauli] = np.append(self.erased[pauli], sources[~walks & ~teleported])
        if resets_next:
            empty = np.union1d(data, np.intersect1d(checks[~walks], self.measured))
            for op in self._plain.resets:
                empty = np.setdiff1d(empty, self._last[op.qubits])
            self._added.append((-1, Op.on(RESET[pauli], empty)))

    def cycle(self) -> Cycle:
        cycle = _reversed_at_ends(self._plain, self._first, self._last).with_ops(self._added)
        byproducts = (
            Byproduct(pauli, qubits[:, None], cycle.bits_of(read), after)
            for pauli, qubits, read, after in self._byproducts
            if len(qubits)
        )
        return replace(cycle, resets=(*cycle.resets, *self._resets), byproducts=tuple(byproducts))


def _reversed_gate(pauli: Pauli, checks: Ints, data: Ints) -> Op:
    return Op.on("CX", data, checks) if pauli == "X" else Op.on("CX", checks, data)


def _reversed_at_ends(cycle: Cycle, first: Ints, last: Ints) -> Cycle:
    """In place of each qubit q, reset `first[q]` and measure `last[q]`, and reverse its CNOTs with those."""

    def reset(op: Op, partners: Ints) -> Op:
        return Op(op.gate, np.sort(partners[op.qubits], axis=0))

    def changed(op: Op) -> Op:
        if op.gate in RESETS:
            return reset(op, last if op in cycle.resets else first)
        if op.gate in MEASUREMENTS:
            return Op(op.gate, last[op.qubits])
        turned = op.qubits[:, ::-1]
        at_an_end = ((first[op.qubits] == turned) | (last[op.qubits] == turned)).any(axis=1)
        return Op(op.gate, np.where(at_an_end[:, None], turned, op.qubits))

    steps = tuple(replace(step, ops=tuple(map(changed, step.ops)), measured=()) for step in cycle.steps)
    return replace(cycle, steps=steps, resets=tuple(reset(op, first) for op in cycle.resets))
