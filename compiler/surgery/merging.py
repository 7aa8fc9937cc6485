"""One logical measurement by an ancilla system: merge, run the merged code, and split."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from bbforge.codes.pauli import OTHER, PAULIS, PauliString
from bbforge.compiler.ir.circuit import Moment, Op
from bbforge.compiler.ir.gates import MEASURE, RESET
from bbforge.compiler.lowering.gate_queue import GateQueue
from bbforge.compiler.lowering.logical_tracker import ODD, Parity
from bbforge.compiler.lowering.state import too_few_cycles
from bbforge.compiler.memory import Obstructed
from bbforge.compiler.surgery.merged.placed import PlacedMerge
from bbforge.compiler.surgery.merged.schedule_choice import MergedSchedule
from bbforge.compiler.surgery.plan import AncillaPlan
from bbforge.compiler.surgery.system import Merge
from bbforge.compiler.surgery.transport import Transport
from bbforge.support import gf2
from bbforge.support.arrays import Ints, padded


@dataclass(frozen=True, eq=False)
class MergeRun:
    """One measurement by `merge`, of `rounds` cycles that take the `schedules` in turn."""

    merge: Merge
    rounds: int
    schedules: tuple[MergedSchedule, ...]

    @property
    def distance(self) -> int:
        """The weight of the lightest error that its schedules are known to have, or else the memory's."""
        return min(each.distance for each in self.schedules)

    @property
    def memory(self) -> int:
        return min(each.memory for each in self.schedules)


class Merging:
    """Runs merges, and knows where each module's data are. `runs` lists the merges so far.

    A *logical string* is a Pauli string over the program's logical qubits, and a *product* is one of the
    logical tracker.
    """

    def __init__(self, queue: GateQueue, plan: AncillaPlan) -> None:
        state = queue.state
        self.runs: list[MergeRun] = []
        self.transports = [Transport(queue, plan.code, module) for module in state.modules]
        self._state, self._k = state, plan.code.k
        for system in plan.systems:
            state.declare_checks(system.qubits[[ancilla.role != "data" for ancilla in system.ancillas]])
        self._placed = cache(lambda merge: PlacedMerge(merge, state))

    def works(self, merge: Merge) -> bool:
        """Whether the chip's damage leaves enough of it."""
        return self._placed(merge).works

    def product(self, logical: PauliString) -> PauliString:
        physical, mask = PauliString(phase=logical.phase), (1 << self._k) - 1
        for module, transport in enumerate(self.transports):
            part = PauliString(logical.x >> module * self._k & mask, logical.z >> module * self._k & mask)
            physical *= transport.operator(part) if part.qubits else part
        return self._state.tracker.product_of(physical)

    def value(self, logical: PauliString) -> Parity | None:
        """The true value of a logical string, if the program has fixed it."""
        return self._state.tracker.value(self.product(logical))

    def correct(self, logical: PauliString, condition: Parity) -> None:
        self._state.tracker.correct(self.product(abs(logical)), condition)

    def measure(self, merge: Merge, rounds: int, name: str, logical: PauliString | None = None) -> Parity:
        """The true outcome of the merge's operator, or of `logical`, which is that operator up to its sign.

        If the program has fixed it, that makes an observable with this `name`.
        """
        placed = self._placed(merge)
        if not placed.works:
            reason = (
                f"too little is left of the ancilla system and the code round it to measure {merge.name}."
            )
            raise Obstructed(reason, np.unique(merge.couplers))
        with self._state.joins.around("merge", placed.memories):
            product, outcome = self._merged(placed, rounds, name)
        self.runs.append(MergeRun(merge, rounds, placed.schedules))
        return outcome if logical is None or self.product(logical) == product else outcome ^ ODD

    def _merged(self, placed: PlacedMerge, rounds: int, name: str) -> tuple[PauliString, Parity]:
        """Merge, run the cycles and split. Returns the product that was measured, and its true outcome."""
        state, builder, tracker = self._state, self._state.builder, self._state.tracker
        merge, other, label = placed.left, OTHER[placed.left.pauli], f"measure {placed.whole.name}"
        for memory in placed.memories if merge is not placed.whole else ():
            state.commute_with(memory, [*merge.parts_measured, *memory.gauge_operators], label)
        product = tracker.product_of(merge.operator)
        builder.add_resets(Moment((Op.on(RESET[other], merge.data), *state.make_even([product])), label))
        builder.checks.assume(np.append(state.check_at[merge.cycle_checks], placed.loops))
        state.run(placed.cycles(), rounds, label)
        outcome = tracker.owed(product) ^ self._value(placed, tracker.operator(product), label)

        bit_of = np.full(len(state.check_at) + 1, -1)
        bit_of[merge.data] = builder.add(Moment((Op.on(MEASURE[other], merge.data),), label))
        builder.checks.forget(placed.vertices)
        self._close_checks(placed, bit_of)
        state.learn(name, product, outcome)
        tracker.deform(lambda operator: frozenset(bit_of[gf2.support(merge.byproduct(operator))].tolist()))
        return product, outcome

    def _value(self, placed: PlacedMerge, operator: PauliString, step: str) -> Parity:
        """The value of the tracker's `operator`: that of all vertex checks, times some of the others.

        The others must make up the difference on the code's data, and the product must commute with each
        vertex check. What it then has on the added data is a loop, which has been even since their reset.
        """
        state, merge, size = self._state, placed.left, len(self._state.check_at)
        count = len(state.builder.checks.coordinates)
        # Each check as a vector: its X part, its Z part, whether it is a vertex check, and those it disturbs.
        vectors = [0] * count
        for memory in placed.memories:
            kept = gf2.pack(memory.block.data)
            for at, pauli in enumerate(PAULIS):
                rows = gf2.pack_padded(memory.whole.supports[pauli])
                for check, row in zip(state.checks(memory, pauli).tolist(), rows, strict=True):
                    vectors[check] = (row & kept) << at * size
        for check in placed.vertices.tolist():
            vectors[check] = 1 << 2 * size + check
        for pair in placed.anticommuting.tolist():
            for check, vertex in (pair, pair[::-1]):
                vectors[check] ^= 1 << 2 * size + count + vertex if vertex in placed.vertices else 0
        ids = [state.checks(memory, pauli) for memory in placed.memories for pauli in PAULIS]
        ids += [placed.vertices, state.check_at[merge.cycle_checks], placed.loops]
        span = gf2.Span()
        for members in state.builder.checks.known(np.concatenate(ids)):
            span.add(gf2.combine(vectors, members), members)
        difference = merge.operator * operator
        rest, members = span.reduce(
            difference.x | difference.z << size | gf2.pack(placed.vertices) << 2 * size
        )
        if rest or (value := state.builder.checks.parity(members)) is None:
            raise too_few_cycles(step)
        return value

    def _close_checks(self, placed: PlacedMerge, bit_of: Ints) -> None:
        """The split measures all cycles of edges, and the added part of the deformed checks."""
        builder, merge = self._state.builder, placed.left
        other, gates = OTHER[merge.pauli], merge.deforming_gates
        qubits = np.unique(gates[:, 0])
        rows = bit_of[padded([gates[gates[:, 0] == qubit, 1] for qubit in qubits])]
        checks, added = self._state.check_at[qubits], np.isin(qubits, merge.cycle_checks)
        builder.compare(other, checks[added], rows[added])
        builder.checks.add(checks[~added], rows[~added], cancel=False)
        builder.compare(other, placed.loops, bit_of[padded(merge.unchecked_cycles)])
        builder.settle()
