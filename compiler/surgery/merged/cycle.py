"""The cycle of a merged code: the blocks' own gates, and those of the merge at their scheduled times."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bbforge.codes.pauli import OTHER, PAULIS, Pauli
from bbforge.compiler.ir.circuit import Op
from bbforge.compiler.ir.gates import MEASURE, RESET, RESETS
from bbforge.compiler.surgery.merged.schedule import GateTimes
from bbforge.compiler.surgery.system import Merge
from bbforge.compiler.syndrome.cycle import Cycle, Readout, cycle_of
from bbforge.compiler.syndrome.timetable import QUBIT, STEP, Timetable, advanced, together
from bbforge.support.arrays import Ints


def merged_cycle(merge: Merge, schedule: GateTimes, own: Timetable, check_at: Ints) -> Cycle:
    """Only the gates in `schedule` are added. `check_at` gives the id of the check that each qubit measures.

    Each qubit of a Bell pair has an id, and so has a data qubit that is measured directly.
    """
    type_of = {check: pauli for pauli, rows in own.items() for check in rows[:, QUBIT].tolist()}
    type_of |= dict.fromkeys(merge.cycle_checks.tolist(), OTHER[merge.pauli])
    rows: dict[Pauli, list[tuple[int, int, int, int]]] = {"X": [], "Z": []}
    # The mirror image of a Bell pair's gate has its second qubit reset in time. It is then taken out again.
    mirrored = {(partner, check): schedule[check, partner] for check, partner in merge.bell_pairs.tolist()}
    direct = {data: at for (check, data), at in schedule.items() if check == data}
    for (check, data), at in (schedule | mirrored).items():
        if check != data:
            rows[type_of.get(check, merge.pauli)].append((check, data, at, check_at[check]))
    whole = together([own, {pauli: np.array(rows[pauli], dtype=np.int64).reshape(-1, 4) for pauli in PAULIS}])
    times = [*np.vstack(list(whole.values()))[:, STEP].tolist(), *direct.values()]
    start = min(times)
    cycle = cycle_of(advanced(whole, STEP, -start), max(times) - start + 1)
    gates = {(c, d): f"C{letter}" for c, d, letter in merge.gates if letter != type_of.get(c, merge.pauli)}
    gates |= {pair[:: 1 if merge.pauli == "X" else -1]: "" for pair in mirrored}
    cycle = _with_gates(cycle, merge, gates, check_at) if gates else cycle
    if not direct:
        return cycle
    cycle = cycle.with_ops(
        (at - start, Op.on(MEASURE[merge.vertex_letter(q)], [q])) for q, at in direct.items()
    )
    qubits = np.array(list(direct))
    readout = Readout(merge.pauli, check_at[qubits], cycle.bits_of(qubits)[:, None])
    # A router may not measure the checks in another way, as that could change their order on these qubits.
    *steps, last = (replace(step, measured=()) for step in cycle.steps)
    return replace(cycle, steps=(*steps, replace(last, readouts=(*last.readouts, readout))))


def _with_gates(cycle: Cycle, merge: Merge, gates: dict[tuple[int, int], str], check_at: Ints) -> Cycle:
    """The cycle with these gates, or none, in place of CNOTs, and with each Bell pair as one check."""
    partners = merge.bell_pairs[:, 1]

    def changed(ops: Sequence[Op]) -> tuple[Op, ...]:
        parts = []
        for op in ops:
            names = np.full(len(op), op.gate, dtype=object)
            if op.gate == "CX":
                names[:] = [gates.get((a, b), "CX") for a, b in op.qubits.tolist()]
            elif op.gate in RESETS:
                names[np.isin(op.qubits[:, 0], partners)] = RESET[OTHER[merge.pauli]]
            parts += [Op(name, op.qubits[names == name]) for name in dict.fromkeys(names) if name]
        return tuple(parts)

    bit_of = {
        check: bit
        for step in cycle.steps
        for each in step.readouts
        for check, bit in zip(each.checks.tolist(), each.bits[:, 0].tolist(), strict=True)
    }
    pairs, steps = check_at[merge.bell_pairs], []
    for step in cycle.steps:
        single = (~np.isin(each.checks, pairs) for each in step.readouts)
        readouts = [
            Readout(r.pauli, r.checks[kept], r.bits[kept])
            for r, kept in zip(step.readouts, single, strict=True)
        ]
        steps.append(replace(step, ops=changed(step.ops), readouts=tuple(readouts), measured=()))
    bits = np.array([[bit_of[check] for check in pair] for pair in pairs.tolist()], dtype=np.int64)
    joint = Readout(merge.pauli, pairs[:, 0], bits.reshape(-1, 2))
    steps[-1] = replace(steps[-1], readouts=(*steps[-1].readouts, joint))
    return replace(cycle, steps=tuple(steps), resets=changed(cycle.resets))
