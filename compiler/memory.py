"""A memory: one block of logical qubits as it runs on a chip. All logical operations are planned on one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.pauli import OTHER, PAULIS, Pauli, PauliString
from bbforge.compiler.blocks import Block, code_block
from bbforge.compiler.syndrome.cycle import Cycle
from bbforge.compiler.syndrome.gauge import in_turns
from bbforge.compiler.syndrome.schedule import Schedule, default_schedule
from bbforge.compiler.syndrome.timetable import Timetable, restricted, sequential_timetable, timetable_of
from bbforge.support import gf2
from bbforge.support.arrays import Bools, Ints
from bbforge.support.errors import InputError

if TYPE_CHECKING:
    from bbforge.codes.punctured import Puncture

_PAIR_KEY = (1 << 32, 1)


@dataclass(frozen=True, eq=False)
class EndCode:
    """The code as it lies while no cycle runs, which is what `prepare` resets and `measure` reads.

    `checks` has a row of the memory's ids, padded with -1, whose product is each check of `block`.
    `operator` says where one of the memory's operators then lies.
    """

    block: Block
    checks: Mapping[Pauli, Ints]
    operator: Callable[[PauliString], PauliString] = lambda operator: operator


@dataclass(frozen=True, eq=False)
class Memory:
    """`whole` is the code without damage. Its checks give the ids, also to those that are omitted.

    The cycles follow `timetables` in turn, less the gates that damage rules out. A memory without check
    qubits has no timetable, and states its `cycles` and the code at the start of each, its `ends`.
    On a damaged chip, `puncture` says what is given up, and only the chip's `couplers` may be used.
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

    @cached_property
    def lost(self) -> Ints:
        """The data qubits that are given up."""
        return self.whole.data[self.puncture.lost if self.puncture else slice(0)]

    @cached_property
    def anticommuting(self) -> Ints:
        """The ids of the X and Z checks that anticommute on the data that remain, omitted ones included."""
        code = self.puncture.with_all_checks if self.puncture else self.whole.code
        return np.column_stack(
            [self.whole.checks[p][code.anticommuting[:, at]] for at, p in enumerate(PAULIS)]
        )

    @cached_property
    def gauge_operators(self) -> list[PauliString]:
        """Those that are random or go unseen, so that a logical operator has to commute with them."""
        whole, found = self.whole, []
        for pauli in PAULIS:
            unseen = self.puncture.unseen_errors[pauli] if self.puncture else ()
            rows = whole.supports[pauli][whole.code.gauge_checks(pauli)]
            supports = [*self.lost[:, None], *(whole.data[each] for each in unseen), *rows]
            found += [PauliString.of(pauli, gf2.pack(each[each >= 0])) for each in supports]
        return found

    def survives(self, erased: Sequence[PauliString]) -> bool:
        """Whether, with these errors for free, it still takes two faults to change a logical qubit unseen."""
        own = gf2.pack(self.whole.data)
        for pauli, effects in self._effects.items():
            k, free = self.whole.k, [gf2.combine(effects, each.part(pauli) & own) for each in erased]
            whole, seen = gf2.Span(free), gf2.Span(effect >> k for effect in free)
            if len(whole) > len(seen) or any(each >> k in seen and each not in whole for each in effects):
                return False
        return True

    @cached_property
    def _effects(self) -> dict[Pauli, list[int]]:
        """For each error of one qubit, the logical operators and then the checks that it flips."""
        effects = {pauli: [0] * (int(self.whole.data.max()) + 1) for pauli in PAULIS}
        for pauli in PAULIS:
            rows = [*self.whole.logicals[OTHER[pauli]], *self.whole.supports[OTHER[pauli]]]
            for at, row in enumerate(rows):
                for qubit in row[row >= 0].tolist():
                    effects[pauli][qubit] |= 1 << at
        return effects

    def works(self, pairs: Ints) -> Bools:
        """Whether each of these couplers may be used."""
        if self.couplers is None:
            return np.ones(len(pairs), dtype=bool)
        return np.isin(np.sort(pairs) @ _PAIR_KEY, self._coupler_keys)

    @cached_property
    def _coupler_keys(self) -> Ints:
        assert self.couplers is not None
        return np.sort(self.couplers) @ _PAIR_KEY

    def running(self, timetables: Sequence[Timetable]) -> Sequence[Timetable]:
        """What it runs of these timetables of `whole`, in turn."""
        if self.puncture:
            timetables = [restricted(each, self.block.qubits) for each in timetables]
        # Without some data, even checks that still commute may have their gates in an order that does not.
        return in_turns(timetables) if len(self.lost) or len(self.anticommuting) else timetables

    def end_code(self, cycles_run: int) -> EndCode:
        if self.ends:
            return self.ends[cycles_run % len(self.ends)]
        return EndCode(self.block, {pauli: self.checks[pauli][:, None] for pauli in PAULIS})


class Obstructed(InputError):
    """Damage to the chip is in the way of a step. `qubits` are among those that the step needs."""

    def __init__(self, reason: str, qubits: Ints) -> None:
        super().__init__(reason)
        self.qubits = qubits


def timetables_of(code: AnyCode, schedules: Sequence[Schedule] = ()) -> list[Timetable]:
    """One for each schedule, by default for the default one. A code without a group gets one by search."""
    if isinstance(code, Code):
        return [timetable_of(code, schedule) for schedule in schedules or [default_schedule(code)]]
    if len(code.anticommuting):  # every X check comes before the Z checks, so that all products are read
        return [sequential_timetable(code_block(code))]
    from bbforge.compiler.syndrome.timetable_search import searched_timetable

    return [searched_timetable(code)]
