"""The state of a program while it is compiled: the circuit so far, the live memories and the two trackers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from math import lcm

import numpy as np

from bbforge.codes.pauli import OTHER, PAULIS, Pauli, PauliString
from bbforge.compiler.blocks import Block
from bbforge.compiler.ir.circuit import Moment, Op
from bbforge.compiler.ir.gates import MEASURE, RESET
from bbforge.compiler.lowering.builder import CircuitBuilder
from bbforge.compiler.lowering.joins import Joins
from bbforge.compiler.lowering.logical_tracker import EVEN, ODD, Fixed, LogicalTracker, Parity
from bbforge.compiler.memory import EndCode, Memory, Obstructed
from bbforge.compiler.syndrome.cycle import Cycle, Permutation, cycle_of
from bbforge.compiler.syndrome.gauge import gates_of, in_gauge_order
from bbforge.compiler.syndrome.timetable import CHECK, Timetable, advanced, together
from bbforge.support import gf2
from bbforge.support.arrays import Floats, Ints
from bbforge.support.errors import InputError


@dataclass(frozen=True, eq=False)
class _Entry:
    """A memory's first check id, its logical qubits in the tracker, and the timetables that it runs."""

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
        self.modules = [each for each in memories if each.whole.is_module]
        self.patch = next((each for each in memories if each not in self.modules), None)
        self.live: list[Memory] = []
        self.builder = CircuitBuilder(coordinates)
        self.num_logical_qubits = 0
        self.notes: list[str] = []
        self.erasures: dict[str, int] = {}  # for each gate, the most states that it erases at once
        self.check_at = np.full(len(coordinates), -1)
        self._entries = {memory: self._declare(memory) for memory in memories}
        self.anticommuting = np.vstack(
            [self._entries[each].first_check + each.anticommuting for each in memories]
        )
        self.tracker = LogicalTracker(self.num_logical_qubits + spare)
        self._cycles: dict[object, Sequence[Cycle]] = {}
        self.joins = Joins(lambda: self.builder.num_cycles, self.run_cycles)
        for module in self.modules:
            self.activate(module)

    def checks(self, memory: Memory, pauli: Pauli) -> Ints:
        """The ids of the memory's checks of this type, omitted ones included."""
        return self._entries[memory].first_check + memory.whole.checks[pauli]

    def end_code(self, memory: Memory) -> EndCode:
        """The memory as it now lies, with the ids that its checks have here."""
        end, first = memory.end_code(self.builder.num_cycles), self._entries[memory].first_check
        return replace(end, checks={p: np.where(ids >= 0, first + ids, -1) for p, ids in end.checks.items()})

    def physical(self, product: PauliString) -> PauliString:
        """The operator on the qubits that a product of the tracker now is."""
        return self.memory.end_code(self.builder.num_cycles).operator(self.tracker.operator(product))

    def logical_qubits(self, memory: Memory) -> range:
        return self._entries[memory].logical_qubits

    @property
    def period(self) -> int:
        """The number of cycles after which the timetables of the live memories come round."""
        return lcm(*(len(self._entries[memory].timetables) for memory in self.live))

    def timetable(self, memories: Iterable[Memory], turn: int) -> Timetable:
        """The gates that these memories run in a plain cycle, after `turn` cycles."""
        entries = [self._entries[memory] for memory in memories]
        return together(
            advanced(e.timetables[turn % len(e.timetables)], CHECK, e.first_check) for e in entries
        )

    def cycle_of(self, timetable: Timetable, least_length: int = 0) -> Cycle:
        cycle = cycle_of(timetable, least_length)
        return (
            in_gauge_order(cycle, gates_of(timetable), self.anticommuting)
            if len(self.anticommuting)
            else cycle
        )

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
        for memory, end in zip(memories, ends, strict=True):
            self.builder.compare(pauli, end.checks[pauli], bit_of[end.block.supports[pauli]])
            self.builder.settle()
            self.builder.checks.forget(self.checks(memory, OTHER[pauli]))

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

    def run_cycles(self, count: int) -> None:
        """Plain cycles of the live memories."""
        if (key := tuple(self.live)) not in self._cycles:
            turns = (self.cycle_of(self.timetable(self.live, turn)) for turn in range(self.period))
            self._cycles[key] = self.memory.cycles or list(turns)
        # An omitted check may have a value from before a shift. Its detector would span all these cycles.
        for memory in (memory for memory in self.live if memory.puncture and count):
            for pauli in PAULIS:
                omitted = np.setdiff1d(memory.whole.checks[pauli], memory.checks[pauli])
                self.builder.checks.forget(self._entries[memory].first_check + omitted)
        self.run(self._cycles[key], count, "cycles")

    def run(self, cycles: Sequence[Cycle], count: int, step: str) -> None:
        """Run `count` cycles of any kind. After t cycles in all comes number t of `cycles`, in turn."""
        turn = self.builder.num_cycles % len(cycles)
        cycles = [*cycles[turn:], *cycles[:turn]]
        for memory in self.live if count else ():
            first = self._entries[memory].first_check
            self.expect_redundancy(memory.block, {p: first + memory.checks[p][:, None] for p in PAULIS})
        if not any(cycle.permutation for cycle in cycles):
            self._add_cycles(cycles, count, step)
            return
        for cycle in (cycles[turn % len(cycles)] for turn in range(count)):
            self._add_cycles([cycle], 1, step)
            if cycle.permutation:
                self.permute(cycle.permutation, step)

    def expect_redundancy(self, block: Block, ids: Mapping[Pauli, Ints]) -> None:
        """Random checks still have the products that are the identity. Call before they are measured.

        One detector for each is enough: in later cycles it follows from those of the single checks.
        """
        for pauli in PAULIS if self.complete else ():
            for members in block.redundant[pauli]:
                rows = ids[pauli][members]
                self.builder.checks.expect(rows[rows >= 0])

    def flip(self, pauli: Pauli, qubits: Ints, bits: Ints) -> None:
        """Each of the data qubits has met `pauli` if its entry of `bits` is 1."""
        if len(qubits):
            self.builder.checks.flip(pauli, qubits[:, None], bits)
            self.tracker.flip(pauli, qubits[:, None], bits[:, None])

    def permute(self, permutation: Permutation, step: str) -> None:
        """Follow gates that have moved the data."""
        sources, targets = permutation.data.T
        if permutation.erased:
            self._erase(permutation, step)
        self.builder.checks.relabel(*permutation.checks.T)
        destination = np.arange(len(self.check_at))
        destination[sources] = targets
        self.tracker.move(destination, gf2.pack(targets) if permutation.hadamard else 0)

    def commute_with(self, memory: Memory, errors: Sequence[PauliString], step: str) -> None:
        """Multiply the memory's logical operators by known checks, so that they commute with these errors.

        `Memory.survives` or `can_measure` must have shown that some checks do.
        """
        checks, first = self.builder.checks, self._entries[memory].first_check
        operators = [row for pauli in PAULIS for row in gf2.pack_padded(memory.whole.supports[pauli])]

        @cache
        def span(pauli: Pauli, only_known: bool) -> gf2.Span:
            ids, found = self.checks(memory, pauli), gf2.Span()
            for members in checks.known(ids) if only_known else (1 << each for each in ids.tolist()):
                found.add(syndrome(product(pauli, members)), members)
            return found

        def product(pauli: Pauli, members: int) -> PauliString:
            return PauliString.of(pauli, gf2.combine(operators, members >> first))

        def syndrome(operator: PauliString) -> int:
            return sum(operator.anticommutes(error) << at for at, error in enumerate(errors))

        def factor(operator: PauliString, is_random: bool) -> tuple[PauliString, Parity]:
            pauli, violated = operator.pauli, syndrome(operator)
            rest, members = span(pauli, True).reduce(violated) if violated else (0, 0)
            if rest:
                rest, members = span(pauli, False).reduce(violated)
                if rest or not is_random:  # a random operator may take a factor whose value nobody knows
                    raise too_few_cycles(step)
            return product(pauli, members), checks.parity(members) or EVEN

        self.tracker.multiply(self.logical_qubits(memory), factor)

    def _erase(self, permutation: Permutation, step: str) -> None:
        """Take the logical operators off the erased states, and off what will be gauge where they arrive."""
        (sources, targets), checks = permutation.data.T, self.builder.checks
        origin = np.arange(len(self.check_at))
        origin[targets] = sources
        hadamards = gf2.pack(sources) if permutation.hadamard else 0
        lost = np.concatenate([memory.lost for memory in self.live])
        count = len(np.setdiff1d(np.concatenate(list(permutation.erased.values())), lost))
        self.erasures[step] = max(count, self.erasures.get(step, 0))
        for memory in (memory for memory in self.live if memory.whole.data[0] in sources):
            erased = {
                p: np.intersect1d(qubits, memory.whole.data) for p, qubits in permutation.erased.items()
            }
            # A lost qubit counts as fresh in its basis. What is known then holds for the whole checks.
            for pauli, qubits in erased.items():
                checks.erase(pauli, np.intersect1d(qubits, memory.lost))
            self.expect_redundancy(memory.whole, {p: self.checks(memory, p)[:, None] for p in PAULIS})
            errors = [
                PauliString.of(pauli, 1 << q) for pauli, qubits in erased.items() for q in qubits.tolist()
            ]
            errors += [each.moved(origin, hadamards) for each in memory.gauge_operators]
            if not memory.survives(errors):
                reason = f"'{step}' would have to leave too many states behind to protect the rest."
                raise Obstructed(reason, memory.whole.qubits)
            self.commute_with(memory, errors, step)
            for pauli, qubits in erased.items():
                checks.erase(pauli, qubits)

    def _add_cycles(self, cycles: Sequence[Cycle], count: int, step: str) -> None:
        first = self.builder.num_bits
        self.builder.add_cycles(cycles, count, step)
        starts = np.cumsum([first, *(cycle.num_measurements for cycle in cycles)])
        for turn, cycle in enumerate(cycles):
            for each in cycle.byproducts:
                runs = len(range(turn, count, len(cycles)))
                offsets = starts[turn] + (starts[-1] - first) * np.arange(runs)
                self.tracker.flip(each.pauli, each.qubits, each.bits[:, None] + offsets)

    def _declare(self, memory: Memory) -> _Entry:
        whole, checks = memory.whole, self.builder.checks
        first = len(checks.coordinates)
        for pauli in PAULIS:
            checks.declare_supports(
                pauli, self.declare_checks(whole.check_qubits[pauli]), whole.supports[pauli]
            )
        self.num_logical_qubits += memory.block.k
        qubits = range(self.num_logical_qubits - memory.block.k, self.num_logical_qubits)
        return _Entry(first, qubits, memory.running(memory.timetables) if memory.timetables else ())


def too_few_cycles(step: str) -> InputError:
    return InputError(
        f"On this damaged chip '{step}' needs the values of some checks, and too few have been measured by "
        "then. Put 'cycles 2' before the step, or give it more rounds."
    )
