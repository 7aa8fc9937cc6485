"""What the stages of `pipeline.py` gave, as one value."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from bbforge.backends.device.model import Device
from bbforge.backends.emit.stim_text import to_stim
from bbforge.backends.hardware import Hardware
from bbforge.backends.noise.models import Noise, add_noise
from bbforge.backends.options import CircuitOptions
from bbforge.codes.matrix_code import AnyCode
from bbforge.compiler.blocks import Block
from bbforge.compiler.ir.circuit import Circuit
from bbforge.compiler.lowering.assemble import Assembly
from bbforge.compiler.memory import Memory
from bbforge.compiler.program.experiment import Experiment
from bbforge.compiler.program.steps import is_memory
from bbforge.compiler.syndrome.schedule import Schedule
from bbforge.layouts.layout import AnyLayout

if TYPE_CHECKING:
    import stim

    from bbforge.backends.adaptation.adaptation import Adaptation
    from bbforge.backends.adaptation.fit import Placement
    from bbforge.backends.adaptation.sharing import Sharing
    from bbforge.backends.on_device import DeviceCircuit
    from bbforge.compiler.surgery.logical_request import LogicalRequest
    from bbforge.compiler.surgery.plan import AncillaPlan


@dataclass(frozen=True, eq=False)
class Compilation:
    """`placement` and `on_device` are None unless the user named a device.

    `schedules` is empty where the cycle follows none: for a morphing circuit, a code without a group, and
    shared check qubits.
    """

    options: CircuitOptions
    schedules: tuple[Schedule, ...]
    experiment: Experiment
    hardware: Hardware
    placement: "Placement | None"
    memories: Sequence[Memory]
    assembly: Assembly
    on_device: "DeviceCircuit | None"
    noise: Noise
    logical: "LogicalRequest | None"

    @property
    def code(self) -> AnyCode:
        return self.hardware.code

    @property
    def layout(self) -> AnyLayout:
        return self.hardware.layout

    @property
    def ancillas(self) -> "AncillaPlan | None":
        return self.hardware.ancillas

    @property
    def modules(self) -> list[Block]:
        """The code as it runs in each, which damage may have changed."""
        return [memory.block for memory in self.memories[: self.options.ancillas.num_modules]]

    @property
    def device(self) -> Device:
        return self.options.target.device or self.hardware.coupling_graph

    @property
    def notes(self) -> tuple[str, ...]:
        stages = (self.logical, self.experiment, self.placement, self.assembly, self.on_device)
        return tuple(note for stage in stages if stage for note in stage.notes)

    @property
    def adaptation(self) -> "Adaptation | Sharing | None":
        return self.placement.adaptation if self.placement else None

    @property
    def shares_check_qubits(self) -> bool:
        return bool(self.placement and self.placement.shares_check_qubits)

    @property
    def has_altered_operations(self) -> bool:
        """Whether routing, damage or gauge checks change an operation. Only a search tells its distance."""
        is_changed = bool(self.on_device and self.on_device.is_routed) or self.adaptation is not None
        is_changed |= bool(len(self.code.anticommuting))
        return is_changed and not is_memory(self.experiment.steps)

    @property
    def k(self) -> int:
        """The logical qubits of all modules, but for any that damage to the device has cost."""
        return sum(block.k for block in self.modules)

    @cached_property
    def circuit(self) -> Circuit:
        """The last stage: the circuit with its noise."""
        return add_noise((self.on_device or self.assembly).circuit, self.noise, self.options.target.device)

    def to_stim(self) -> "stim.Circuit":
        """The circuit with its noise, which may be that of the user's own function."""
        return self._with_own_noise.copy() if self.noise.function else to_stim(self.circuit)

    @cached_property
    def _with_own_noise(self) -> "stim.Circuit":
        from bbforge.backends.noise.own import with_own_noise

        assert self.noise.function
        return with_own_noise(self.circuit, self.noise.function)

    @cached_property
    def ancilla_summary(self) -> dict[str, Any] | None:
        if self.ancillas is None:
            return None
        from bbforge.compiler.surgery.summary import ancilla_summary

        return ancilla_summary(self.layout, self.ancillas, self.schedules, self.assembly.merges)

    def with_noise(self, noise: Noise) -> "Compilation":
        """The same circuit at other rates of the same model, with no other stage run again."""
        return replace(self, noise=noise)
