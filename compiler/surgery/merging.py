"""One logical measurement by an ancilla system: merge, run the merged code, and split."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from bbforge.codes.pauli import OTHER, PAULIS, Pauli, PauliString
from bbforge.compiler.ir.circuit import Moment, Op
from bbforge.compiler.ir.gates import MEASURE, RESET
from bbforge.compiler.lowering.gate_queue import GateQueue
from bbforge.compiler.lowering.logical_tracker import ODD, Parity
from bbforge.compiler.memory import Memory
from bbforge.compiler.surgery.merged.cycle import merged_cycle
from bbforge.compiler.surgery.merged.schedule_choice import MergedSchedule, merged_schedule
from bbforge.compiler.surgery.plan import AncillaPlan
from bbforge.compiler.surgery.system import Merge
from bbforge.compiler.surgery.transport import Transport
from bbforge.compiler.syndrome.cycle import Cycle
from bbforge.compiler.syndrome.timetable import Timetable, restricted
from bbforge.support import gf2
from bbforge.support.arrays import Ints, padded, without_pairs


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
        self._schedules: dict[Merge, list[MergedSchedule]] = {}
        self._loops = cache(self._declare_loops)
        self._cycle_for = cache(self._cycle_maker)
        self._spans = cache(self._span)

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
        with self._state.joins.around("merge", self._memories(merge)):
            product, outcome = self._merged(merge, rounds, name)
        self.runs.append(MergeRun(merge, rounds, tuple(self._schedules[merge])))
        return outcome if logical is None or self.product(logical) == product else outcome ^ ODD

    def _merged(self, merge: Merge, rounds: int, name: str) -> tuple[PauliString, Parity]:
        """Merge, run the cycles and split. Returns the product that was measured, and its true outcome."""
        state, builder, tracker = self._state, self._state.builder, self._state.tracker
        other, label = OTHER[merge.pauli], f"measure {merge.name}"
        product = tracker.product_of(merge.operator)
        vertex_checks = state.check_at[merge.vertex_checks]
        builder.add_resets(Moment((Op.on(RESET[other], merge.data), *state.make_even([product])), label))
        builder.checks.assume(np.append(state.check_at[merge.cycle_checks], self._loops(merge)))
        builder.checks.forget(vertex_checks)
        state.run_cycles(rounds, label, self._cycle_for(merge))

        # The tracker's operators differ from the measured one by checks, whose values are known by now.
        stabilizer = merge.operator * tracker.operator(product)
        checks = [self._checks_for(pauli, stabilizer.part(pauli)) for pauli in PAULIS]
        bits = builder.checks.value(np.concatenate([vertex_checks, *checks]))
        outcome = tracker.owed(product) ^ frozenset(without_pairs(bits.reshape(1, -1))[0].tolist())

        bit_of = np.full(merge.data[-1] + 2, -1)
        bit_of[merge.data] = builder.add(Moment((Op.on(MEASURE[other], merge.data),), label))
        self._close_checks(merge, bit_of)
        state.learn(name, product, outcome)
        tracker.deform(lambda operator: frozenset(bit_of[gf2.support(merge.byproduct(operator))].tolist()))
        return product, outcome

    def _memories(self, merge: Merge) -> list[Memory]:
        return [memory for memory in self._state.live if merge.measures(memory.whole)]

    def _cycle_maker(self, merge: Merge) -> Callable[[Timetable], Cycle]:
        def cycle_for(own: Timetable) -> Cycle:
            blocks = [memory.whole for memory in self._memories(merge)]
            schedule = merged_schedule(
                merge, blocks, restricted(own, np.concatenate([block.qubits for block in blocks]))
            )
            self._schedules.setdefault(merge, []).append(schedule)
            return merged_cycle(merge, schedule.times, own, self._state.check_at)

        return cycle_for

    def _close_checks(self, merge: Merge, bit_of: Ints) -> None:
        """The split measures all cycles of edges, and the added part of the deformed checks."""
        builder, other, gates = self._state.builder, OTHER[merge.pauli], merge.deforming_gates
        qubits = np.unique(gates[:, 0])
        rows = bit_of[padded([gates[gates[:, 0] == qubit, 1] for qubit in qubits])]
        checks, added = self._state.check_at[qubits], np.isin(qubits, merge.cycle_checks)
        builder.compare(other, checks[added], rows[added])
        values = np.hstack([builder.checks.value(checks[~added]), rows[~added]])
        builder.checks.assume(checks[~added], values)
        if merge.unchecked_cycles:
            builder.compare(other, self._loops(merge), bit_of[padded(merge.unchecked_cycles)])

    def _declare_loops(self, merge: Merge) -> Ints:
        """Check ids for the cycles of edges that only the split measures."""
        builder = self._state.builder
        return builder.checks.declare(builder.coordinates[[cycle[0] for cycle in merge.unchecked_cycles]])

    def _checks_for(self, pauli: Pauli, stabilizer: int) -> Ints:
        """Checks of the live blocks whose product is `stabilizer`."""
        return gf2.support(stabilizer and self._spans(pauli, tuple(self._state.live)).reduce(stabilizer)[1])

    def _span(self, pauli: Pauli, memories: Sequence[Memory]) -> gf2.Span:
        span = gf2.Span()
        for memory in memories:
            ids = self._state.checks(memory, pauli).tolist()
            for check, vector in zip(ids, gf2.pack_padded(memory.block.supports[pauli]), strict=True):
                span.add(vector, 1 << check)
        return span
