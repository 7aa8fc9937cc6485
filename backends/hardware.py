"""The hardware that a code and a program need. `compile`, `layout` and `validate` all plan it here."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from bbforge.backends.device.model import Device, own_device
from bbforge.backends.options import CircuitOptions, TargetOptions
from bbforge.codes.matrix_code import AnyCode, with_group
from bbforge.codes.morphing import Morphing
from bbforge.codes.pauli import PAULIS
from bbforge.codes.stated_distance import refutation_notes
from bbforge.compiler.blocks import Block, code_block
from bbforge.compiler.memory import Memory, timetables_of
from bbforge.compiler.program.steps import Dual, Program, Shift, is_memory, needs_ancillas
from bbforge.compiler.program.text import load_program
from bbforge.compiler.syndrome.schedule import Schedule
from bbforge.compiler.syndrome.timetable import on_module
from bbforge.layouts.layout import AnyLayout, any_layout, wheel_layout
from bbforge.support.errors import InputError, warn_of
from bbforge.support.spelling import option

if TYPE_CHECKING:
    from bbforge.compiler.surgery.logical_request import LogicalRequest
    from bbforge.compiler.surgery.plan import AncillaPlan

_MORPHING_TEXT = r"(?i) *(x|y|xy) *: *A[0-9AB ]+/[0-9AB ]+"
_NO_ANCILLAS = "ancilla systems are built on check qubits and run in the standard cycle"


@dataclass(frozen=True, eq=False)
class Hardware:
    """The planar layers of a code, with the qubits and couplers of any ancilla systems."""

    layout: AnyLayout
    ancillas: "AncillaPlan | None" = None

    @property
    def code(self) -> AnyCode:
        """It has the logical basis that the ancilla systems are built for."""
        return self.layout.code

    @cached_property
    def coupling_graph(self) -> Device:
        return own_device(self.layout)

    @cached_property
    def blocks(self) -> list[Block]:
        """The code of each module, and then any patch. With morphing, the check qubits are notional."""
        plan = self.ancillas
        return [
            code_block(self.code),
            *(plan.other_modules if plan else ()),
            *([plan.patch.block] if plan and plan.patch else ()),
        ]

    @cached_property
    def roles(self) -> list[str]:
        """For each qubit, "data", or the type of the check that it measures."""
        own = ["data"] * self.code.n + [pauli for pauli in PAULIS for _ in self.code.block(pauli)]
        added = self.layout.extension.roles if self.layout.extension else ()
        return [*own, *added][: self.coupling_graph.num_qubits]

    def label(self, qubit: int) -> str:
        added = qubit - self.code.num_qubits
        return (
            self.layout.extension.labels[added]
            if self.layout.extension and added >= 0
            else self.code.label(qubit)
        )

    def memories(self, schedules: Sequence[Schedule] = ()) -> list[Memory]:
        """Those of the intact chip: one for each module, and then any patch's."""
        if self.layout.morphing:
            from bbforge.compiler.morphing.memory import morphing_memory

            return [morphing_memory(self.layout.morphing)]
        plan, timetables = self.ancillas, timetables_of(self.code, schedules)
        modules = [block for block in self.blocks if block.is_module]
        memories = [Memory(block, [on_module(each, block) for each in timetables]) for block in modules]
        if plan and plan.patch:
            memories.append(Memory(plan.patch.block, list(map(plan.patch.timetable, timetables))))
        return memories


def plan_hardware(
    code: AnyCode, steps: Program, options: CircuitOptions, time_limit: float | None = None
) -> Hardware:
    """With ancilla systems if the steps need them or the options ask for them.

    On a named device, they are the largest that it holds. If it holds none, then the largest for which it
    has qubits enough, so that adapting or routing can try.
    """
    split, device = options.experiment.split, options.target.device
    if morphing := _requested_morphing(code, steps, options):
        return Hardware(wheel_layout(morphing.code, split, morphing))
    if not needs_ancillas(steps) and not options.ancillas.given:
        return Hardware(any_layout(code, split))
    from bbforge.compiler.surgery.placement import extended
    from bbforge.compiler.surgery.plan import plans_in_turn

    code.require_logicals()
    plans = plans_in_turn(code, steps, options.ancillas)
    designs = (Hardware(extended(any_layout(plan.code, split), plan), plan) for plan in plans)
    wanted, within = next(designs), []
    if device is None or device.num_qubits <= code.num_qubits:
        return wanted
    for hardware in chain([wanted], designs):
        if hardware.coupling_graph.num_qubits <= device.num_qubits:
            if _holds(options.target, hardware, time_limit):
                return hardware
            within.append(hardware)
    return within[0] if within else wanted


def hardware_for(
    code: AnyCode, options: CircuitOptions, time_limit: float | None = None
) -> tuple[Hardware, Program]:
    """For a layout or a verdict, with the steps as written. There are none without a program."""
    options, request = read_logical_circuit(code, options)
    asked = options.experiment
    steps = () if asked.program is None else load_program(code, asked.program, options.ancillas.num_modules)
    warn_of([*refutation_notes(code), *(request.notes if request else ())])
    if asked.schedule is not None and asked.cycle != "morphing":
        raise InputError(
            f"Every schedule of the standard cycle has the same couplers. Leave out {option('schedule')}, "
            f"or add {option('cycle', 'morphing')}."
        )
    return plan_hardware(code, steps, options, time_limit), steps


def read_logical_circuit(
    code: AnyCode, options: CircuitOptions
) -> tuple[CircuitOptions, "LogicalRequest | None"]:
    """The options with a program and ancilla systems in place of any logical circuit."""
    if options.experiment.logical is None:
        return options, None
    if options.experiment.cycle == "morphing":  # before it becomes steps that the user would not recognise
        raise _not_with_morphing(option("logical"), f"it runs by logical measurements, whose {_NO_ANCILLAS}")
    from bbforge.compiler.surgery.logical_request import logical_request

    request = logical_request(code, options.experiment, options.ancillas)
    return replace(options, experiment=request.experiment, ancillas=request.ancillas), request


def _holds(target: TargetOptions, hardware: Hardware, time_limit: float | None) -> bool:
    from bbforge.backends.embedding.verdict import embed

    assert target.device
    try:
        found = embed(
            hardware.code, hardware.coupling_graph, target.device, target.mapping, time_limit, diagnose=False
        )
    except InputError:  # a mapping of another length; it is read again, and refused if nothing suits it
        return False
    return found.verdict == "fits"


def _requested_morphing(code: AnyCode, steps: Program, options: CircuitOptions) -> Morphing | None:
    """None for the standard cycle. Refusals come first, since the choice may take a search."""
    schedule = options.experiment.schedule
    if options.experiment.cycle != "morphing":
        if isinstance(schedule, str) and re.fullmatch(_MORPHING_TEXT, schedule):
            raise InputError(
                f"That schedule is one of a morphing circuit. Add {option('cycle', 'morphing')}."
            )
        return None
    for step in steps:
        if isinstance(step, Shift | Dual):
            raise _not_with_morphing(
                f"'{step}'", "that step moves the data through check qubits, and there are none"
            )
        if not is_memory((step,)):
            raise _not_with_morphing(f"'{step}'", _NO_ANCILLAS)
    if options.ancillas.given:
        raise _not_with_morphing(option(options.ancillas.given[0]), _NO_ANCILLAS)
    from bbforge.compiler.morphing.choice import choose_morphing

    return choose_morphing(with_group(code, "The morphing cycle"), schedule)


def _not_with_morphing(what: str, reason: str) -> InputError:
    return InputError(
        f"The morphing cycle does not support {what}: {reason}. Leave it out, or use the standard cycle."
    )
