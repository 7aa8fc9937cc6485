"""A memory: one block of logical qubits as it runs on a chip. All logical operations are planned on one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from bbforge.codes.bicycle import Code
from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.pauli import PAULIS, Pauli, PauliString
from bbforge.compiler.blocks import Block
from bbforge.compiler.syndrome.cycle import Cycle
from bbforge.compiler.syndrome.schedule import Schedule, default_schedule
from bbforge.compiler.syndrome.timetable import Timetable, timetable_of
from bbforge.support.arrays import Ints

if TYPE_CHECKING:
    from bbforge.codes.punctured import Puncture


@dataclass(frozen=True, eq=False)
class EndCode:
    """The code as it lies while no cycle runs, which is what `prepare` resets and `measure` reads.

    `checks` has the memory's id for each check of `block`. `operator` says where one of the memory's
    operators then lies.
    """

    block: Block
    checks: Mapping[Pauli, Ints]
    operator: Callable[[PauliString], PauliString] = lambda operator: operator


@dataclass(frozen=True, eq=False)
class Memory:
    """`whole` is the code without damage. Its checks give the ids, also to those that are omitted.

    The cycles follow `timetables` in turn, less the gates that damage rules out. A memory without check
    qubits has no timetable, and states its `cycles` and the code at the start of each, its `ends`.
    On a damaged chip, `puncture` says what is given up, and only `couplers` may be used.
    """

    whole: Block
    timetables: Sequence[Timetable] = ()
    cycles: Sequence[Cycle] = ()
    ends: Sequence[EndCode] = ()
    puncture: "Puncture | None" = None
    couplers: Ints | None = None

    @property
    def group(self) -> Code | None:
        """The BB code whose shifts and duality it has."""
        return self.whole.code if isinstance(self.whole.code, Code) else None

    @cached_property
    def block(self) -> Block:
        """The code as it runs."""
        if (puncture := self.puncture) is None:
            return self.whole
        qubits = {pauli: self.whole.qubits[puncture.checks[pauli]] for pauli in PAULIS}
        return replace(
            self.whole, code=puncture.code, data=self.whole.data[puncture.data], check_qubits=qubits
        )

    @cached_property
    def checks(self) -> Mapping[Pauli, Ints]:
        """The ids of the checks of `block`."""
        if (puncture := self.puncture) is None:
            return self.whole.checks
        return {pauli: puncture.checks[pauli] - self.whole.code.n for pauli in PAULIS}

    def end_code(self, cycles_run: int) -> EndCode:
        return self.ends[cycles_run % len(self.ends)] if self.ends else EndCode(self.block, self.checks)


def timetables_of(code: AnyCode, schedules: Sequence[Schedule] = ()) -> list[Timetable]:
    """One for each schedule, by default for the default one. A code without a group gets one by search."""
    if isinstance(code, Code):
        return [timetable_of(code, schedule) for schedule in schedules or [default_schedule(code)]]
    from bbforge.compiler.syndrome.timetable_search import searched_timetable

    return [searched_timetable(code)]
