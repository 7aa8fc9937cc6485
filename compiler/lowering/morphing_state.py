"""The compile state of a morphing circuit, whose memory is one of two end-cycle codes in turn."""

from collections.abc import Callable

import numpy as np

from bbforge.codes.morphing.contractions import Morphing
from bbforge.codes.pauli import PAULIS, Pauli
from bbforge.compiler.blocks import Block
from bbforge.compiler.lowering.state import CompileState
from bbforge.compiler.syndrome.cycle import Cycle
from bbforge.compiler.syndrome.morphing import end_cycle_block, mid_cycle_block, morphing_cycle
from bbforge.compiler.syndrome.timetable import Timetable
from bbforge.support.arrays import Floats, Ints


class MorphingState(CompileState):
    """Checks and logical qubits are those of the mid-cycle code, in whose terms the cycles speak.

    Between cycles, `memory` is the end-cycle code that is in force, and the logical operators lie on it.
    """

    def __init__(self, morphing: Morphing, coordinates: Floats, spare: int, complete: bool) -> None:
        self._mid_cycle = mid_cycle_block(morphing)
        self._ends = dict(end_cycle_block(morphing, turn) for turn in (0, 1))
        super().__init__({self._mid_cycle: []}, coordinates, spare, complete)
        ids = {pauli: self.checks(self._mid_cycle, pauli) for pauli in PAULIS}
        self._in_turn = [morphing_cycle(morphing, turn, ids) for turn in (0, 1)]
        self._enter(next(iter(self._ends)))

    def checks(self, block: Block, pauli: Pauli) -> Ints:
        ids = super().checks(self._mid_cycle, pauli)
        return ids if block is self._mid_cycle else np.asarray(ids[self._ends[block][pauli]])

    def logical_qubits(self, block: Block) -> range:
        return super().logical_qubits(self._mid_cycle)

    def run_cycles(
        self, count: int, step: str = "cycles", cycle_for: Callable[[Timetable], Cycle] | None = None
    ) -> None:
        ends = list(self._ends)
        turn = ends.index(self.memory)
        self._enter(self._mid_cycle)
        self.run(self._in_turn[turn:] + self._in_turn[:turn], count, step)
        self._enter(ends[(turn + count) % 2])

    def _enter(self, block: Block) -> None:
        self.memory, self.live = block, [block]
        self.tracker.relocate(self.logical_qubits(block), block.logicals["X"], block.logicals["Z"])
