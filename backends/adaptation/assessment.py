"""What a device has for a code, as it is or adapted. `compile` and `validate` both start from this."""

import math
import time
from dataclasses import dataclass

from bbforge.backends.adaptation.search import Attempt, find_adaptation
from bbforge.backends.device.model import Device, own_device
from bbforge.backends.device.readers.mapping import load_mapping
from bbforge.backends.embedding.diagnosis import near_miss_lines, remedies
from bbforge.backends.embedding.verdict import Embedding, check_mapping, find_embedding
from bbforge.codes.matrix_code import AnyCode
from bbforge.compiler.program.steps import Dual, Program, Shift
from bbforge.compiler.surgery.request import Room
from bbforge.layouts.layout import AnyLayout
from bbforge.support.arrays import Ints
from bbforge.support.errors import InputError
from bbforge.support.spelling import option


@dataclass(frozen=True, eq=False)
class Assessment:
    """`embedding` is the verdict on the whole code, and `mapping` the user's own, with -1 for no place."""

    code: AnyCode
    coupling_graph: Device
    device: Device
    mapping: Ints | None
    embedding: Embedding
    deadline: float

    @property
    def reasons(self) -> list[str]:
        """Why the whole code does not fit, and what must change."""
        changes = near_miss_lines if self.mapping is None else remedies
        return [*self.embedding.reasons, *changes(self.coupling_graph, self.device, self.embedding)]

    def attempt(self, steps: Program) -> Attempt:
        """The search for an adaptation. On a device that fits, only very noisy parts can call for one."""
        if self.coupling_graph.num_qubits == self.code.n:
            return Attempt(reason="a morphing circuit needs every one of its qubits and couplers.")
        if self.embedding.verdict == "fits" and any(isinstance(step, Shift | Dual) for step in steps):
            return Attempt()  # a state is better moved over a noisy part than erased
        found = find_adaptation(
            self.code, self.coupling_graph, self.device, self.embedding, self.mapping, self.deadline
        )
        return found.for_program(steps)

    def advice(self, attempt: Attempt, adapt: bool) -> list[str]:
        """What adapting would do or, if the user asked for it, why it fails."""
        adapting = option("adapt", True)
        if attempt.adaptation and not attempt.adaptation.changes_nothing:
            gain = "should fail less often" if self.embedding.verdict == "fits" else "runs"
            return [f"With {adapting} it {gain}: bbforge then {attempt.adaptation.describe()}"]
        return [f"{adapting} does not help: {attempt.reason}"] if adapt and attempt.reason else []


def assess(
    code: AnyCode,
    coupling_graph: Device,
    device: Device,
    mapping: object = None,
    time_limit: float | None = None,
    *,
    effort: float = 1,
    diagnose: bool = True,
) -> Assessment:
    """Check `mapping`, in any form that `load_mapping` reads, or search for one."""
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    given = None if mapping is None else load_mapping(mapping, code, coupling_graph.num_qubits, device)
    if given is None:
        found = find_embedding(code, coupling_graph, device, time_limit, effort=effort, diagnose=diagnose)
    else:
        found = check_mapping(code, coupling_graph, device, given)
    return Assessment(code, coupling_graph, device, given, found, deadline)


def room_on(device: Device, mapping: object = None, time_limit: float | None = None) -> Room:
    """What the device, under the user's mapping if there is one, offers to ancilla systems."""

    def holds(layout: AnyLayout) -> bool:
        try:
            found = assess(layout.code, own_device(layout), device, mapping, time_limit, diagnose=False)
        except InputError:  # a mapping of another length; it is read again, and refused if nothing suits it
            return False
        return found.embedding.verdict == "fits"

    return Room(device.num_qubits, holds)
