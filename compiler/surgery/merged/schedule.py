"""Shallow schedules for a merged code: the merge's gates go into the gaps of the code's own schedule.

Two checks are measured correctly if the same one comes first on all the data where they anticommute. The
code's own gates keep their time steps. On every qubit, the vertex checks come before all checks that
anticommute with them there, or else all after.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import combinations
from random import Random
from typing import NamedTuple

import numpy as np

from bbforge.compiler.surgery.system import Merge
from bbforge.compiler.syndrome.timetable import DATA, QUBIT, STEP, Timetable
from bbforge.support import gf2

_GATES_TO_TRY = 60_000
_MOST_EARLIER = 6  # time steps by which the merge's gates may start before the code's, to avoid hooks

_Gate = tuple[int, int]
GateTimes = dict[_Gate, int]
"""The time step of the gate on each coupler, on the clock of the code's timetable. It may be negative."""


class Hook(NamedTuple):
    """One fault of the qubit `check` harms the targets of its gates in `part`, or those of its other gates.

    With a `target`, it is a fault of the gate between the two parts, and leaves any error on that target too.
    """

    check: int
    part: frozenset[int]
    target: int | None = None

    @classmethod
    def of(
        cls, check: int, one: Collection[int], other: Collection[int], target: int | None = None
    ) -> "Hook | None":
        """None if the fault is there in any order of the gates."""
        if min(len(one), len(other)) < (2 if target is None else 1):
            return None
        return cls(check, frozenset(min(one, other, key=min)), target)


def own_times(own: Timetable) -> GateTimes:
    rows = np.vstack(list(own.values()))[:, [QUBIT, DATA, STEP]].tolist()
    return {(check, data): at for check, data, at in rows}


def shallow_schedules(
    merge: Merge, own: Timetable, avoided: Sequence[frozenset[Hook]] = (), seed: int = 0
) -> list[GateTimes]:
    """The schedules with the shortest cycle that a seeded search finds.

    None of them has all hooks of any set in `avoided`. There may then be no schedule.
    """
    rng, fixed = Random(seed), own_times(own)
    attempts = min(40, 2 + len(fixed) // 24, max(2, _GATES_TO_TRY // (12 * len(merge.couplers))))
    support = set(gf2.support(merge.operator.qubits).tolist())
    clashing = [
        (data, at)
        for pauli, rows in own.items()
        for data, at in rows[:, [DATA, STEP]].tolist()
        if data in support and merge.vertex_letter(data) != pauli
    ]
    found: list[GateTimes] = []
    delay = enough = 0
    while enough < 2 and not (avoided and delay > _MOST_EARLIER):
        for sign in (1, -1):  # forwards in time, and backwards
            start = min(sign * at for at in fixed.values()) - delay
            busy: dict[int, set[int]] = {}
            for gate, at in fixed.items():
                busy.setdefault(sign * at, set()).update(gate)
            deadline = dict(sorted(((data, sign * at) for data, at in clashing), reverse=True))
            for attempt in range(attempts):
                orders = _Orders(merge, avoided)
                if times := _fill(merge, busy, deadline, start, sign, rng, 4 if attempt else 0, orders):
                    found.append({gate: sign * at for gate, at in times.items()})
        delay, enough = delay + 1, enough + bool(found)
    lengths = [length_of(fixed | schedule) for schedule in found]
    return [schedule for schedule, length in zip(found, lengths, strict=True) if length == min(lengths)]


def check_merged_schedule(merge: Merge, own: Timetable, schedule: GateTimes) -> None:
    """Raise ValueError unless no qubit has two gates at once, and every check is measured correctly."""
    times = own_times(own) | schedule
    if len({(qubit, at) for gate, at in times.items() for qubit in gate}) < 2 * len(times):
        raise ValueError("a qubit has two gates at once")
    if any(c in merge.first_of and at < schedule[merge.first_of[c], c] for (c, _), at in schedule.items()):
        raise ValueError("a gate comes before its Bell pair")
    on: dict[int, list[tuple[int, int, str]]] = {}
    own_gates = [(c, d, pauli) for pauli, rows in own.items() for c, d in rows[:, [QUBIT, DATA]].tolist()]
    for check, data, letter in own_gates + merge.gates:
        on.setdefault(data, []).append((times[check, data], merge.check_of(check), letter))
    orders = Counter(
        (a, b) for met in on.values() for (_, a, p), (_, b, q) in combinations(sorted(met), 2) if p != q
    )
    added = set(merge.vertex_gates[:, 0].tolist())  # the code's own gauge checks may disturb each other
    if any(count % 2 for pair, count in orders.items() if added.intersection(pair)):
        raise ValueError("two checks disturb each other")


def length_of(times: GateTimes) -> int:
    """The time steps of the cycle, with its resets and measurements."""
    start = min(times.values())
    early = {check for (check, _), at in times.items() if at == start}
    return max(at - start + 2 + (check in early) for (check, _), at in times.items())


class _Orders:
    """The gates of each vertex check so far, and the hooks that they make."""

    def __init__(self, merge: Merge, avoided: Sequence[frozenset[Hook]]) -> None:
        self._sets_with: dict[Hook, list[frozenset[Hook]]] = defaultdict(list)
        for hooks in avoided:
            for hook in hooks:
                self._sets_with[hook].append(hooks)
        watched = {hook.check for hook in self._sets_with}
        self._done: dict[int, set[int]] = {check: set() for check in watched}
        self._left: dict[int, set[int]] = {check: set() for check in watched}
        for check, target in np.vstack(
            [merge.vertex_gates, merge.bell_pairs, merge.bell_pairs[:, ::-1]]
        ).tolist():
            if check in watched:
                self._left[check].add(target)
        self._made: set[Hook] = set()

    def takes(self, gate: _Gate) -> bool:
        """Make this the next gate, unless that completes a set that is avoided."""
        ends = [(check, target) for check, target in (gate, gate[::-1]) if check in self._left]
        new: set[Hook | None] = set()
        for check, target in ends:
            done, left = self._done[check], self._left[check] - {target}
            new |= {Hook.of(check, done | {target}, left), Hook.of(check, done, left, target)}
        hooks = {hook for hook in new if hook and hook in self._sets_with}
        if any(each <= self._made | hooks for hook in hooks for each in self._sets_with[hook]):
            return False
        self._made |= hooks
        for check, target in ends:
            self._done[check].add(target)
            self._left[check].remove(target)
        return True


def _fill(
    merge: Merge,
    busy_at: dict[int, set[int]],
    deadline: dict[int, int],
    at: int,
    sign: int,
    rng: Random,
    noise: float,
    orders: _Orders,
) -> GateTimes | None:
    """Fill the time steps from `at` on, the busiest qubits first.

    None if a vertex gate comes too late, or if every gate that could come next makes a hook that is avoided.
    """
    vertex_gates = {(check, data) for check, data in merge.vertex_gates.tolist()}
    bell_gate = {partner: (check, partner) for check, partner in merge.bell_pairs.tolist()}
    # Sorted, so that without noise like parts of a regular system get like time steps.
    waiting = sorted((check, data) for check, data in merge.couplers.tolist())
    load = Counter(qubit for gate in waiting for qubit in gate)
    unmeasured = Counter(data for _, data in vertex_gates)
    placed: GateTimes = {}

    def urgency(gate: _Gate) -> float:
        check, data = gate
        if data in deadline:
            return 1000 - deadline[data] + noise * rng.random() / 8
        if data in bell_gate:
            return 999 - at - rng.random() * noise / 2
        return load[check] + 2 * load[data] + 9 * (gate in vertex_gates) + noise * rng.random()

    def is_ready(gate: _Gate) -> bool:
        """In real time, the second qubit of a Bell pair has no gate before the one that makes the pair."""
        check, data = gate
        if data in bell_gate:
            return sign > 0 or load[data] == 1
        if gate in vertex_gates:
            return sign < 0 or check not in bell_gate or bell_gate[check] in placed
        return not unmeasured[data]

    while waiting:
        busy, later = set(busy_at.get(at, ())), []
        for gate in sorted(waiting, key=urgency, reverse=True):
            if deadline.get(gate[1], at + 1) <= at:
                return None
            if busy.isdisjoint(gate) and is_ready(gate) and orders.takes(gate):
                busy.update(gate)
                load.subtract(gate)
                unmeasured[gate[1]] -= gate in vertex_gates
                placed[gate] = at
            else:
                later.append(gate)
        if not busy and at > max(busy_at):
            return None
        waiting, at = later, at + 1
    return placed
