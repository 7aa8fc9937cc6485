"""The state of a program while it is compiled: the circuit so far, the live memories and the two trackers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import lcm

import numpy as np

from bbforge.codes.pauli import OTHER, PAULIS, Pauli, PauliString
from bbforge.compiler.blocks import Block
from bbforge.compiler.ir.circuit import Moment, Op
from bbforge.compiler.ir.gates import MEASURE, RESET
from bbforge.compiler.lowering.builder import CircuitBuilder
from bbforge.compiler.lowering.joins import Joins
from bbforge.compiler.lowering.logical_tracker import ODD, Fixed, LogicalTracker, Parity
from bbforge.compiler.memory import EndCode, Memory
from bbforge.compiler.syndrome.cycle import Cycle, Permutation, cycle_of
from bbforge.compiler.syndrome.gauge import in_gauge_order, plan_gauge
from bbforge.compiler.syndrome.timetable import CHECK, Timetable, advanced, restricted, together
from bbforge.support import gf2
from bbforge.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class _Entry:
    """A memory's first check id, its logical qubits in the tracker, and the timetables of its cycles."""

    first_check: int
    logical_qubits: range
    timetables: Sequence[Timetable]


class CompileState:
    """The first of the `memories` holds the user's code. The others are further modules, and any patch.

    The logical tracker holds their logical qubits in that order, and then `spare` others.
    `check_at[q]` is the id of the check that qubit q measures in a standard cycle, or -1. If `complete`,
    every fixed parity gets a detector, the products of redundant checks among them.
    """

    def __init__(self, memories: Sequence[Memory], coordinates: Floats, spare: int, complete: bool) -> None:
        self.complete = complete
        self.memory = memories[0]
        self.modules = [each for each in memories if each.whole.first_logical is not None]
        self.patch = next((each for each in memories if each not in self.modules), None)
        self.live: list[Memory] = []
        self.builder = CircuitBuilder(coordinates)
        self.num_logical_qubits = 0
        self.notes: list[str] = []
        self.check_at = np.full(len(coordinates), -1)
        self._entries = {memory: self._declare(memory) for memory in memories}
        self.tracker = LogicalTracker(self.num_logical_qubits + spare)
        self._cycles: dict[object, Sequence[Cycle]] = {}
        self.joins = Joins(lambda: self.builder.num_cycles, self.run_cycles)
        for module in self.modules:
            self.activate(module)

    def checks(self, memory: Memory, pauli: Pauli) -> Ints:
        """The ids of the checks of this type that the memory measures."""
        return self._entries[memory].first_check + memory.checks[pauli]

    def end_code(self, memory: Memory) -> EndCode:
        """The memory as it now lies, with the ids that its checks have here."""
        end, first = memory.end_code(self.builder.num_cycles), self._entries[memory].first_check
        return replace(end, checks={pauli: first + end.checks[pauli] for pauli in PAULIS})

    def physical(self, product: PauliString) -> PauliString:
        """The operator on the qubits that a product of the tracker now is."""
        return self.end_code(self.memory).operator(self.tracker.operator(product))

    def logical_qubits(self, memory: Memory) -> range:
        return self._entries[memory].logical_qubits

    def first_timetable(self, memory: Memory) -> Timetable:
        """The first of those that the memory's cycles take in turn."""
        return self._entries[memory].timetables[0]

    def declare_checks(self, qubits: Ints) -> Ints:
        """Give an id to the check that each of these qubits measures."""
        self.check_at[qubits] = ids = self.builder.checks.declare(self.builder.coordinates[qubits])
        return ids

    @cached_property
    def flag_ids(self) -> Ints:
        """For each qubit, the id of the eigenvalue that it holds while it is empty."""
        return self.builder.checks.declare(self.builder.coordinates)

    def activate(self, memory: Memory) -> None:
        """Count the memory as live, in an unknown state."""
        if memory not in self.live:
            self.live.append(memory)
        self.tracker.define(self.logical_qubits(memory), *(memory.block.logicals[pauli] for pauli in PAULIS))
        for pauli in PAULIS:
            self.builder.checks.forget(self.checks(memory, pauli))

    def prepare(self, memories: Sequence[Memory], pauli: Pauli, step: str) -> None:
        ends = list(map(self.end_code, memories))
        self.builder.add(Moment(tuple(Op.on(RESET[pauli], end.block.data) for end in ends), step))
        for memory, end in zip(memories, ends, strict=True):
            self.activate(memory)
            self.builder.checks.assume(end.checks[pauli])
            self.tracker.fixed += [
                Fixed(memory.block.operator_name(pauli, index), PauliString.of(pauli, 1 << qubit))
                for index, qubit in enumerate(self.logical_qubits(memory))
            ]

    def measure(self, memories: Sequence[Memory], pauli: Pauli, step: str) -> dict[str, Parity]:
        """Measure all data of these memories, which empties a patch. Returns their outcomes."""
        tracker, blocks, ends = (
            self.tracker,
            [each.block for each in memories],
            list(map(self.end_code, memories)),
        )
        readout = [
            (block.operator_name(pauli, index), tracker.product_of(PauliString.of(pauli, gf2.pack(support))))
            for block in blocks
            for index, support in enumerate(block.logicals[pauli])
        ]
        if gates := self.make_even(tracker.fixed_among([product for _, product in readout])):
            self.builder.add(Moment(gates, step))
        data = np.concatenate([end.block.data for end in ends])
        bit_of = np.full(len(self.check_at) + 1, -1)  # the last entry keeps padding as padding
        bit_of[data] = self.builder.add(Moment((Op.on(MEASURE[pauli], data),), step))
        for end in ends:
            self.builder.compare(pauli, end.checks[pauli], bit_of[end.block.supports[pauli]])
            self.builder.checks.forget(end.checks[OTHER[pauli]])

        def outcome(product: PauliString) -> Parity:
            return tracker.owed(product) ^ set(bit_of[gf2.support(self.physical(product).qubits)].tolist())

        # Going through what is fixed first makes each observable the parity that was prepared.
        readable, seen = gf2.Span(tracker.vector(product) for _, product in readout), gf2.Span()
        fixed = [
            (known.name, tracker.product_of(abs(tracker.operator(known.product))))
            for known in tracker.fixed
            if tracker.vector(known.product) in readable
        ]
        for name, product in fixed + readout:
            if seen.add(tracker.vector(product)) is None:
                self.learn(name, product, outcome(product))
        outcomes = {name: outcome(product) for name, product in readout}
        if self.patch and self.patch in memories:
            self.live.remove(self.patch)
            tracker.discard(self.logical_qubits(self.patch))
        return outcomes

    def read(self, memories: Sequence[Memory], pauli: Pauli, step: str) -> None:
        """Measure these memories as a step of the program, whose outcomes the user gets."""
        for operator, bits in self.measure(memories, pauli, step).items():
            self.builder.record(step, operator, bits)

    def learn(self, name: str, product: PauliString, outcome: Parity) -> None:
        """A logical product was measured. If the program had fixed it, that is an observable."""
        if (expected := self.tracker.measure(name, product, outcome)) is not None:
            self.builder.observe(name, outcome ^ expected)

    def make_even(self, products: Sequence[PauliString]) -> tuple[Op, ...]:
        """Pauli gates, to run next, after which each fixed one of these products makes an even observable.

        The tracker takes them into its frame, so they change no logical outcome. Usually there are none.
        """
        flip = self.tracker.evening_flip(products)
        if flip.qubits:
            self.tracker.deform(lambda operator: ODD if operator.anticommutes(flip) else frozenset())
        flip = self.end_code(self.memory).operator(flip)
        parts = {"X": flip.x & ~flip.z, "Y": flip.x & flip.z, "Z": flip.z & ~flip.x}
        return tuple(Op.on(gate, gf2.support(qubits)) for gate, qubits in parts.items() if qubits)

    def run_cycles(
        self, count: int, step: str = "cycles", cycle_for: Callable[[Timetable], Cycle] | None = None
    ) -> None:
        """Plain cycles of the live memories. `cycle_for` may add the gates of an ancilla system."""
        key = (cycle_for, *self.live)
        if key not in self._cycles:
            each = [self._entries[memory].timetables for memory in self.live]
            turns = range(lcm(*map(len, each)))
            timetables = [together(own[turn % len(own)] for own in each) for turn in turns]
            self._cycles[key] = self.memory.cycles or list(map(cycle_for or self._cycle_of, timetables))
        cycles = self._cycles[key]
        turn = self.builder.num_cycles % len(cycles)
        self.run([*cycles[turn:], *cycles[:turn]], count, step)

    def run(self, cycles: Sequence[Cycle], count: int, step: str) -> None:
        """Run `count` cycles of any kind, taking `cycles` in turn."""
        for memory in self.live if count else ():
            self.expect_redundancy(memory.block, {pauli: self.checks(memory, pauli) for pauli in PAULIS})
        if not any(cycle.permutation for cycle in cycles):
            self._add_cycles(cycles, count, step)
            return
        for cycle in (cycles[turn % len(cycles)] for turn in range(count)):
            self._add_cycles([cycle], 1, step)
            if cycle.permutation:
                self._follow(cycle.permutation)

    def expect_redundancy(self, block: Block, ids: Mapping[Pauli, Ints]) -> None:
        """Random checks still have the products that are the identity. Call before they are measured.

        One detector for each is enough: in later cycles it follows from those of the single checks.
        """
        for pauli in PAULIS if self.complete else ():
            if self.builder.checks.are_random(ids[pauli]):
                for members in block.redundant[pauli]:
                    self.builder.checks.expect(ids[pauli][members], ())

    def flip(self, pauli: Pauli, qubits: Ints, bits: Ints) -> None:
        """Each of the data qubits has met `pauli` if its entry of `bits` is 1."""
        if len(qubits):
            self.builder.checks.flip(pauli, qubits[:, None], bits)
            self.tracker.flip(pauli, qubits[:, None], bits[:, None])

    def permute(self, memory: Memory, data: Ints, check_qubits: Mapping[Pauli, Ints], hadamard: bool) -> None:
        """Gates have taken the memory's data to `data`, and so its checks to these check qubits."""
        checks = [np.column_stack([self.checks(memory, p), self.check_at[check_qubits[p]]]) for p in PAULIS]
        self._follow(Permutation(np.column_stack([memory.whole.data, data]), np.vstack(checks), hadamard))

    def _add_cycles(self, cycles: Sequence[Cycle], count: int, step: str) -> None:
        first = self.builder.num_bits
        self.builder.add_cycles(cycles, count, step)
        starts = np.cumsum([first, *(cycle.num_measurements for cycle in cycles)])
        for turn, cycle in enumerate(cycles):
            for each in cycle.byproducts:
                runs = len(range(turn, count, len(cycles)))
                offsets = starts[turn] + (starts[-1] - first) * np.arange(runs)
                self.tracker.flip(each.pauli, each.qubits, each.bits[:, None] + offsets)

    def _cycle_of(self, timetable: Timetable) -> Cycle:
        cycle = cycle_of(timetable)
        return in_gauge_order(cycle, timetable) if self.builder.checks.has_gauge else cycle

    def _follow(self, permutation: Permutation) -> None:
        self.builder.checks.relabel(*permutation.checks.T)
        destination = np.arange(len(self.check_at))
        destination[permutation.data[:, 0]] = permutation.data[:, 1]
        self.tracker.move(destination, gf2.pack(permutation.data[:, 1]) if permutation.hadamard else 0)

    def _declare(self, memory: Memory) -> _Entry:
        whole, code, checks = memory.whole, memory.block.code, self.builder.checks
        first, timetables = len(checks.coordinates), memory.timetables
        for pauli in PAULIS:
            checks.declare_supports(
                pauli, self.declare_checks(whole.check_qubits[pauli]), whole.supports[pauli]
            )
        if memory.puncture:
            timetables = [restricted(each, memory.block.qubits) for each in timetables]
        if len(code.anticommuting):
            plan = plan_gauge(timetables, code, memory.checks)
            pairs = np.column_stack(
                [memory.checks[p][code.anticommuting[:, at]] for at, p in enumerate(PAULIS)]
            )
            checks.declare_gauge(first + pairs, [first + members for members in plan.products])
            timetables = plan.timetables
        self.num_logical_qubits += memory.block.k
        qubits = range(self.num_logical_qubits - memory.block.k, self.num_logical_qubits)
        return _Entry(first, qubits, [advanced(turn, CHECK, first) for turn in timetables])
