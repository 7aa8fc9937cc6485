"""Collects moments and repeat blocks, with the detectors, observables and outcomes that end in them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from bbforge.codes.pauli import Pauli
from bbforge.compiler.ir.circuit import Circuit, Detectors, Moment, Observable, Op, Outcome, Repeat
from bbforge.compiler.ir.gates import RESETS
from bbforge.compiler.ir.repeats import split_last
from bbforge.compiler.lowering.detectors import CheckTracker
from bbforge.compiler.lowering.logical_tracker import ODD, Parity
from bbforge.compiler.syndrome.cycle import Cycle
from bbforge.support.arrays import NO_PAIRS, Floats, Ints
from bbforge.support.limits import MAX_CYCLES, MAX_MEASUREMENTS, MAX_STORED_GATES, at_most


class CircuitBuilder:
    """A circuit under construction. Rows of bits hold absolute indices and are padded with -1."""

    def __init__(self, coordinates: Floats) -> None:
        self.coordinates = coordinates
        self.checks = CheckTracker()
        self.latest_cycle: Cycle | None = None  # if no moment has followed it
        self._body: list[Moment | Repeat] = []
        self._measured = 0
        self._stored_gates = 0
        self.num_cycles = 0

    @property
    def num_bits(self) -> int:
        """How many bits have been measured so far."""
        return self._measured

    def finish(self, data: Ints) -> Circuit:
        return Circuit(tuple(self._body), self.coordinates, data)

    def add(self, moment: Moment) -> Ints:
        """Append a moment and return the indices of the bits that it measures."""
        self._stored_gates += sum(map(len, moment.ops))
        at_most("gates outside repeat blocks", self._stored_gates, MAX_STORED_GATES, "Shorten the program.")
        self._body.append(moment)
        self.latest_cycle = None
        self._count_bits(moment.num_measurements)
        return np.arange(self._measured - moment.num_measurements, self._measured)

    def add_resets(self, moment: Moment) -> None:
        """Append a moment of resets, or fold it into the last one if that is noisy and leaves them free."""
        last = self._body[-1] if self._body else None
        if isinstance(last, Moment) and not (last.ends_cycle or last.noiseless):
            busy = np.zeros(len(self.coordinates), dtype=bool)
            busy[last.qubits()] = True
            if not busy[moment.qubits()].any():
                self._body[-1] = replace(last, ops=last.ops + moment.ops)
                return
        self.add(moment)

    def add_moves(self, moments: Iterable[Moment]) -> None:
        """Append the moments of a gate that moves states. The first is one of resets."""
        for number, moment in enumerate(moments):
            (self.add if number else self.add_resets)(moment)

    def add_cycles(self, cycles: Sequence[Cycle], count: int, step: str = "cycles") -> None:
        """Append `count` cycles, taking `cycles` in turn. All but the first few form a repeat block."""
        self.num_cycles += count
        at_most("cycles", self.num_cycles, MAX_CYCLES, "Use fewer rounds.")
        period = len(cycles)
        # A block's detectors may look back on the cycles before it, which must then be like its own.
        alike = all(np.array_equal(cycle.checks, cycles[0].checks) for cycle in cycles[1:])
        gauge = np.concatenate([cycle.anticommuting.ravel() for cycle in cycles])
        leading = 1 if alike and not len(gauge) else 2 * period
        repeats = max(count - leading, 0) // period
        if len(gauge) and self.checks.knows_of(np.setdiff1d(gauge, np.hstack([c.checks for c in cycles]))):
            repeats = 0  # a product that waits for a resting gauge check holds bits of one particular cycle
        done = 0
        if repeats > 1:
            first = self._measured
            for turn in range(leading):
                self._add_cycle(cycles[turn % period], step)
            start, before = len(self._body), self._measured
            for turn in range(leading, leading + period):
                self._add_cycle(cycles[turn % period], step)
            body = tuple(item for item in self._body[start:] if isinstance(item, Moment))
            self._body[start:] = [Repeat(repeats, body)]
            skipped = (repeats - 1) * (self._measured - before)
            self.checks.delay(first, skipped)
            self._count_bits(skipped)
            done = leading + repeats * period
        for turn in range(done, count):
            self._add_cycle(cycles[turn % period], step)

    def compare(self, pauli: Pauli, checks: Ints, bits: Ints, anticommuting: Ints = NO_PAIRS) -> None:
        """The rows of `bits` have just measured these checks: add a detector for each that was known."""
        self.checks.measure(pauli, checks, bits, anticommuting)
        self._add_detectors()

    def settle(self) -> None:
        """Add the detectors that products of checks have completed. Call after a round of readouts."""
        self.checks.settle()
        self._add_detectors()

    def _add_detectors(self) -> None:
        for pauli, places, rows in self.checks.take_detectors():
            self.detect(pauli, self.checks.coordinates[places], rows)

    def detect(self, pauli: Pauli, coordinates: Floats, rows: Ints) -> None:
        """Declare the rows of bits to be detectors, which lie at these places."""
        if len(rows):
            rows = rows[:, (rows >= 0).any(axis=0)]
            block = Detectors(pauli, np.where(rows >= 0, rows - self._measured, 0), coordinates)
            last = self._take_last()
            self._body.append(replace(last, detectors=(*last.detectors, block)))

    def observe(self, name: str, bits: Iterable[int]) -> None:
        """Declare a parity of bits to be an observable."""
        if -1 in (bits := list(bits)):
            raise ValueError(f"The observable {name} would be odd.")
        last, observable = self._take_last(), Observable(name, self._lookbacks(bits))
        self._body.append(replace(last, observables=(*last.observables, observable)))

    def record(self, step: str, operator: str, bits: Parity, clbit: int | None = None) -> None:
        """Declare a parity of bits to be the outcome of a logical measurement."""
        last = self._take_last()
        outcome = Outcome(step, operator, self._lookbacks(bits - ODD), bits >= ODD, clbit)
        self._body.append(replace(last, outcomes=(*last.outcomes, outcome)))

    def _lookbacks(self, bits: Iterable[int]) -> Ints:
        return np.array(sorted(bits), dtype=np.int64) - self._measured

    def _take_last(self) -> Moment:
        """Remove the last moment that runs. A repeat block gives up its last turn for that."""
        before, last = split_last([self._body.pop()])
        self._body += before
        return last

    def _count_bits(self, count: int) -> None:
        self._measured += count
        at_most("measurements", self._measured, MAX_MEASUREMENTS, "Use fewer rounds.")

    def _add_cycle(self, cycle: Cycle, step: str) -> None:
        done = [op for op in split_last(self._body[-1:])[1].ops if op.gate in RESETS] if self._body else []
        if missing := tuple(op for op in cycle.resets if not _is_among(op, done)):
            self.add_resets(Moment(missing, step))
        first = self._measured
        for at, each in enumerate(cycle.steps, -len(cycle.steps)):
            self.add(Moment(each.ops, step, checks=each.measured, ends_cycle=at == -1))
            for readout in each.readouts:
                bits = np.where(readout.bits >= 0, first + readout.bits, -1)
                self.compare(readout.pauli, readout.checks, bits, cycle.anticommuting)
            if len(each.fixed):
                self.checks.assume(each.fixed)
            for byproduct in (byproduct for byproduct in cycle.byproducts if byproduct.after == at):
                self.checks.flip(byproduct.pauli, byproduct.qubits, first + byproduct.bits)
        self.settle()
        self.latest_cycle = cycle


def _is_among(op: Op, others: Sequence[Op]) -> bool:
    done = {qubit for other in others if other.gate == op.gate for qubit in other.qubits[:, 0].tolist()}
    return done.issuperset(op.qubits[:, 0].tolist())
