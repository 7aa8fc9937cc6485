"""One syndrome cycle: its gates, and what they measure."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from bbforge.codes.pauli import Pauli
from bbforge.compiler.ir.circuit import Checks, Op
from bbforge.compiler.ir.gates import MEASURE, MEASUREMENTS, RESET
from bbforge.compiler.syndrome.timetable import CHECK, DATA, QUBIT, STEP, Timetable
from bbforge.support.arrays import NO_PAIRS, Ints


@dataclass(frozen=True, eq=False)
class Readout:
    """The parity of each row of `bits` is the value of one of `checks`, which are ids.

    Bits count from the cycle's first measurement, and rows are padded with -1.
    """

    pauli: Pauli
    checks: Ints
    bits: Ints


@dataclass(frozen=True, eq=False)
class TimeStep:
    """Gates that run at once, the `readouts` that they complete, and the checks that their resets fix at +1.

    `measured` goes into the IR, for routers.
    """

    ops: tuple[Op, ...]
    readouts: tuple[Readout, ...] = ()
    fixed: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    measured: tuple[Checks, ...] = ()


@dataclass(frozen=True, eq=False)
class Permutation:
    """Rows (from, to) of the data qubits whose states have moved, and of the check ids that moved with them.

    With `hadamard`, those states have then met H. The states on `erased` could not move: each was measured
    in that basis, and its destination starts afresh in it. A lost data qubit counts among them.
    """

    data: Ints
    checks: Ints
    hadamard: bool = False
    erased: Mapping[Pauli, Ints] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Byproduct:
    """Where one of `bits` is 1, the data carry `pauli` on that row of `qubits`, which is padded with -1.

    No gate undoes it: the trackers take the bit into each check and logical operator that it flips.
    It takes effect `after` the readouts of a time step, which counts back from the cycle's end.
    """

    pauli: Pauli
    qubits: Ints
    bits: Ints
    after: int = -1


@dataclass(frozen=True, eq=False)
class Cycle:
    """Time steps that measure some checks. With a `permutation`, the data end elsewhere than they began.

    `byproducts` take effect before the permutation. Their bits count as in a readout. Of each pair of ids in
    `anticommuting`, measuring one check disturbs the other.

    Check qubits that start in the first time step are reset in the last, for the next cycle. Before a first
    cycle, `resets` must run instead.
    """

    steps: tuple[TimeStep, ...]
    resets: tuple[Op, ...] = ()
    permutation: Permutation | None = None
    byproducts: tuple[Byproduct, ...] = ()
    anticommuting: Ints = field(default_factory=lambda: NO_PAIRS)

    @property
    def ops(self) -> list[Op]:
        """Its gates, in the order in which they run."""
        return [op for step in self.steps for op in step.ops]

    @property
    def num_measurements(self) -> int:
        return sum(len(op) for op in self.ops if op.gate in MEASUREMENTS)

    @property
    def checks(self) -> Ints:
        """The sorted ids of the checks that it measures."""
        return np.sort(np.concatenate([each.checks for step in self.steps for each in step.readouts]))

    def bits_of(self, qubits: Ints) -> Ints:
        """The bit that the cycle's last measurement of each of these qubits gives."""
        measured = np.concatenate([op.qubits[:, 0] for op in self.ops if op.gate in MEASUREMENTS])
        bits = np.full(measured.max() + 1, -1)
        bits[measured] = np.arange(len(measured))
        return bits[qubits]

    def with_ops(self, added: Iterable[tuple[int, Op]]) -> "Cycle":
        """The cycle with more gates, each at the end of a time step."""
        more: list[list[Op]] = [[] for _ in self.steps]
        for at, op in added:
            more[at] += [op] if len(op) else []
        is_old = [
            np.full(len(op), op in step.ops)
            for step, ops in zip(self.steps, more, strict=True)
            for op in (*step.ops, *ops)
            if op.gate in MEASUREMENTS
        ]
        new = np.append(np.flatnonzero(np.concatenate(is_old)), -1)
        steps = (
            replace(
                step,
                ops=(*step.ops, *ops),
                readouts=tuple(replace(r, bits=new[r.bits]) for r in step.readouts),
            )
            for step, ops in zip(self.steps, more, strict=True)
        )
        return replace(self, steps=tuple(steps))


def cycle_length(timetable: Timetable) -> int:
    """The fewest time steps that leave each check one to be measured in and one to be reset in."""
    spans = (_spans(rows) for rows in timetable.values() if len(rows))
    return max(int((last + 2 + (first == 0)).max()) for _, first, last, _ in spans)


def cycle_of(timetable: Timetable, least_length: int = 0) -> Cycle:
    """Each check's qubit is reset just before its first gate and measured just after its last.

    For the paper's schedule this is the paper's table of eight time steps.
    """
    length = max(cycle_length(timetable), least_length)
    ops: list[list[Op]] = [[] for _ in range(length)]
    measured: list[list[tuple[Ints, Checks]]] = [[] for _ in range(length)]
    resets = []
    for pauli, rows in timetable.items():
        if not len(rows):
            continue
        heads, first, last, supports = _spans(rows)
        qubits = heads[:, QUBIT]
        pairs = rows[:, [QUBIT, DATA] if pauli == "X" else [DATA, QUBIT]]
        for at in sorted(set(first.tolist())):
            ops[at - 1].append(Op.on(RESET[pauli], qubits[first == at]))
            if at == 0:
                resets.append(ops[-1][-1])
        for at in range(length):
            if (now := rows[:, STEP] == at).any():
                ops[at].append(Op("CX", pairs[now]))
            if (ended := last + 1 == at).any():
                ops[at].append(Op.on(MEASURE[pauli], qubits[ended]))
                measured[at].append((heads[ended, CHECK], Checks(pauli, qubits[ended], supports[ended])))
    steps, bits = [], 0
    for gates, groups in zip(ops, measured, strict=True):
        readouts = []
        for ids, checks in groups:
            readouts.append(Readout(checks.pauli, ids, bits + np.arange(len(ids))[:, None]))
            bits += len(ids)
        steps.append(TimeStep(tuple(gates), tuple(readouts), measured=tuple(each for _, each in groups)))
    return Cycle(tuple(steps), tuple(resets))


def _spans(rows: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """For each check: its first row, the time steps of its first and last gate, and its data in order."""
    rows = rows[np.lexsort((rows[:, STEP], rows[:, CHECK]))]
    starts = np.flatnonzero(np.diff(rows[:, CHECK], prepend=-1))
    weights = np.diff(starts, append=len(rows))
    supports = np.full((len(starts), weights.max()), -1)
    supports[np.arange(weights.max()) < weights[:, None]] = rows[:, DATA]
    return rows[starts], rows[starts, STEP], rows[starts + weights - 1, STEP], supports
