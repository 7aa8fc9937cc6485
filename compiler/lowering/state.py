"""The state of a program while it is compiled: the circuit so far, the live blocks and the two trackers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import lcm

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.pauli import OTHER, PAULIS, Pauli, PauliString
from bbforge.compiler.blocks import Block
from bbforge.compiler.ir.circuit import Moment, Op
from bbforge.compiler.ir.gates import MEASURE, RESET
from bbforge.compiler.lowering.builder import CircuitBuilder
from bbforge.compiler.lowering.joins import Joins
from bbforge.compiler.lowering.logical_tracker import ODD, Fixed, LogicalTracker, Parity
from bbforge.compiler.syndrome.cycle import Cycle, Permutation, cycle_of
from bbforge.compiler.syndrome.gauge import in_gauge_order, plan_gauge
from bbforge.compiler.syndrome.timetable import CHECK, Timetable, advanced, together
from bbforge.support import gf2
from bbforge.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class _Entry:
    """A block's check ids, its logical qubits in the tracker, and the timetables of its cycles in turn."""

    checks: Mapping[Pauli, Ints]
    logical_qubits: range
    timetables: Sequence[Timetable]


class CompileState:
    """`timetables` has each block, the memory first, with the timetables that its cycles take in turn.

    The logical tracker holds the blocks' logical qubits in that order, and then `spare` others.
    `check_at[q]` is the id of the check that qubit q measures in a standard cycle, or -1. If `complete`,
    every fixed parity gets a detector, the products of redundant checks among them.
    """

    def __init__(
        self, timetables: Mapping[Block, Sequence[Timetable]], coordinates: Floats, spare: int, complete: bool
    ) -> None:
        self.complete = complete
        self.memory = next(iter(timetables))
        self.live: list[Block] = []
        self.builder = CircuitBuilder(coordinates)
        self.num_logical_qubits = 0
        self.notes: list[str] = []
        self.check_at = np.full(len(coordinates), -1)
        self._entries = {block: self._declare(block, own) for block, own in timetables.items()}
        self.tracker = LogicalTracker(self.num_logical_qubits + spare)
        self._cycles: dict[object, list[Cycle]] = {}
        self._turn = 0
        self.joins = Joins(lambda: self.builder.num_cycles, self.run_cycles)
        self.activate(self.memory)

    def checks(self, block: Block, pauli: Pauli) -> Ints:
        """The ids of the block's checks of this type."""
        return self._entries[block].checks[pauli]

    def logical_qubits(self, block: Block) -> range:
        return self._entries[block].logical_qubits

    def first_timetable(self, block: Block) -> Timetable:
        """The first of those that the block's cycles take in turn."""
        return self._entries[block].timetables[0]

    def declare_checks(self, qubits: Ints) -> Ints:
        """Give an id to the check that each of these qubits measures."""
        self.check_at[qubits] = ids = self.builder.checks.declare(self.builder.coordinates[qubits])
        return ids

    def activate(self, block: Block) -> None:
        """Count the block as live, in an unknown state."""
        if block not in self.live:
            self.live.append(block)
        self.tracker.define(self.logical_qubits(block), block.logicals["X"], block.logicals["Z"])
        for pauli in PAULIS:
            self.builder.checks.forget(self.checks(block, pauli))

    def prepare(self, blocks: Sequence[Block], pauli: Pauli, step: str) -> None:
        self.builder.add(Moment(tuple(Op.on(RESET[pauli], block.data) for block in blocks), step))
        for block in blocks:
            self.activate(block)
            self.builder.checks.assume(self.checks(block, pauli))
            self.tracker.fixed += [
                Fixed(block.operator_name(pauli, index), PauliString.of(pauli, 1 << qubit))
                for index, qubit in enumerate(self.logical_qubits(block))
            ]

    def measure(self, blocks: Sequence[Block], pauli: Pauli, step: str) -> dict[str, Parity]:
        """Measure all data of these blocks, which empties a patch. Returns their outcomes."""
        tracker = self.tracker
        readout = [
            (block.operator_name(pauli, index), tracker.product_of(PauliString.of(pauli, gf2.pack(support))))
            for block in blocks
            for index, support in enumerate(block.logicals[pauli])
        ]
        if gates := self.make_even(tracker.fixed_among([product for _, product in readout])):
            self.builder.add(Moment(gates, step))
        data = np.concatenate([block.data for block in blocks])
        bit_of = np.full(len(self.check_at) + 1, -1)  # the last entry keeps padding as padding
        bit_of[data] = self.builder.add(Moment((Op.on(MEASURE[pauli], data),), step))
        for block in blocks:
            self.builder.compare(pauli, self.checks(block, pauli), bit_of[block.supports[pauli]])
            self.builder.checks.forget(self.checks(block, OTHER[pauli]))

        def outcome(product: PauliString) -> Parity:
            return tracker.owed(product) ^ set(bit_of[gf2.support(tracker.operator(product).qubits)].tolist())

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
        for block in blocks:
            if block.first_logical is None:
                self.live.remove(block)
                tracker.discard(self.logical_qubits(block))
        return outcomes

    def read(self, blocks: Sequence[Block], pauli: Pauli, step: str) -> None:
        """Measure these blocks as a step of the program, whose outcomes the user gets."""
        for operator, bits in self.measure(blocks, pauli, step).items():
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
        parts = {"X": flip.x & ~flip.z, "Y": flip.x & flip.z, "Z": flip.z & ~flip.x}
        return tuple(Op.on(gate, gf2.support(qubits)) for gate, qubits in parts.items() if qubits)

    def run_cycles(
        self, count: int, step: str = "cycles", cycle_for: Callable[[Timetable], Cycle] | None = None
    ) -> None:
        """Standard cycles of the live blocks. `cycle_for` may add the gates of an ancilla system."""
        key = (cycle_for, *self.live)
        if key not in self._cycles:
            each = [self._entries[block].timetables for block in self.live]
            turns = range(lcm(*map(len, each)))
            timetables = [together(own[turn % len(own)] for own in each) for turn in turns]
            self._cycles[key] = list(map(cycle_for or self._cycle_of, timetables))
        turn = self._turn % len(self._cycles[key])
        self.run(self._cycles[key][turn:] + self._cycles[key][:turn], count, step)

    def run(self, cycles: Sequence[Cycle], count: int, step: str) -> None:
        """Run `count` cycles of any kind, taking `cycles` in turn."""
        self._turn += count
        if count:
            self.expect_redundancy()
        if not any(cycle.permutation for cycle in cycles):
            self._add_cycles(cycles, count, step)
            return
        for cycle in (cycles[turn % len(cycles)] for turn in range(count)):
            self._add_cycles([cycle], 1, step)
            if cycle.permutation:
                self._follow(cycle.permutation)

    def expect_redundancy(self) -> None:
        """Random checks still have the products that are the identity. Call before they are measured.

        One detector for each is enough: in later cycles it follows from those of the single checks.
        """
        for block in self.live if self.complete else ():
            for pauli in PAULIS:
                if self.builder.checks.are_random(ids := self.checks(block, pauli)):
                    for members in block.redundant[pauli]:
                        self.builder.checks.expect(ids[members], ())

    def permute(
        self,
        block: Block,
        moments: Sequence[Moment],
        data: Ints,
        check_qubits: Mapping[Pauli, Ints],
        hadamard: bool,
    ) -> None:
        """Run `moments`, which take the block's data to `data`, and so its checks to these check qubits."""
        self.builder.add_moves(moments)
        checks = [np.column_stack([self.checks(block, p), self.check_at[check_qubits[p]]]) for p in PAULIS]
        self._follow(Permutation(np.column_stack([block.data, data]), np.vstack(checks), hadamard))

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

    def _declare(self, block: Block, timetables: Sequence[Timetable]) -> _Entry:
        code, first = block.code, len(self.builder.checks.coordinates)
        ids = {pauli: self.declare_checks(block.check_qubits[pauli]) for pauli in PAULIS}
        for pauli in PAULIS:
            self.builder.checks.declare_supports(pauli, ids[pauli], block.supports[pauli])
        if not isinstance(code, Code):
            plan = plan_gauge(timetables, code)
            pairs = np.column_stack(
                [ids[pauli][code.anticommuting[:, at]] for at, pauli in enumerate(PAULIS)]
            )
            self.builder.checks.declare_gauge(pairs, [first + members for members in plan.products])
            timetables = plan.timetables
        self.num_logical_qubits += block.k
        qubits = range(self.num_logical_qubits - block.k, self.num_logical_qubits)
        return _Entry(ids, qubits, [advanced(turn, CHECK, first) for turn in timetables])
