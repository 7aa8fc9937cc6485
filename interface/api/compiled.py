"""What `compile` returns."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bbforge import __version__
from bbforge.api.compiled_facts import compiled_facts
from bbforge.api.compiled_files import files_of, formats_for, library_versions
from bbforge.backends.compilation import Compilation
from bbforge.backends.device.model import Device, Label
from bbforge.backends.emit.manifest import manifest_table, mapping_labels
from bbforge.backends.emit.qasm import qasm_chunks
from bbforge.backends.emit.stim_text import to_dem, to_stim
from bbforge.codes.matrix_code import AnyCode
from bbforge.compiler.program.steps import format_program
from bbforge.compiler.syndrome.schedule import Schedule
from bbforge.support.array_text import json_chunks
from bbforge.support.arrays import Bits
from bbforge.support.reading import StrPath
from bbforge.support.writing import MANIFEST, Content, write_folder

if TYPE_CHECKING:
    import qiskit
    import stim

    from bbforge.simulation.distance.protection import Protection


@dataclass(frozen=True, eq=False, repr=False)
class Compiled:
    """A compiled program. Noise is part of the stim circuit and the error model alone.

    Attributes:
        verified: Whether stim has confirmed that its detectors and observables are even without noise.
    """

    compilation: Compilation
    verified: bool = False
    _protection: "Protection | None" = None

    @property
    def code(self) -> AnyCode:
        """The code that was compiled."""
        return self.compilation.code

    @property
    def device(self) -> Device:
        """The device that was named, or else the code's own."""
        return self.compilation.device

    @property
    def schedules(self) -> tuple[Schedule, ...]:
        """The schedules that the cycles take in turn. A morphing circuit has none of this kind."""
        return self.compilation.schedules

    @property
    def notes(self) -> tuple[str, ...]:
        """The texts of the warnings that compiling gave."""
        return self.compilation.notes + (self._protection.notes if self._protection else ())

    @property
    def mapping(self) -> list[Label | None]:
        """For each code qubit, the label of the device qubit that it starts on."""
        return mapping_labels(self.compilation)

    @property
    def cycle_time(self) -> float | None:
        """In seconds, or None if there is no cycle or the device gives no gate durations."""
        return self.compilation.on_device.cycle_time if self.compilation.on_device else None

    @property
    def duration(self) -> float | None:
        """Of the whole circuit, in seconds, or None if the device gives no gate durations."""
        return self.compilation.on_device.duration if self.compilation.on_device else None

    @property
    def program(self) -> str:
        """The steps that were compiled, with nothing left open."""
        return format_program(self.compilation.experiment.steps)

    @property
    def cycles(self) -> int:
        """The number of syndrome cycles in the whole program."""
        return self.compilation.circuit.num_cycles

    @property
    def logical_actions(self) -> dict[str, Bits]:
        """For each shift and duality, such as "shift x", a uint8 matrix of shape (2k, 2k).

        Rows and columns are X1..Xk, Z1..Zk. Row i marks the operators whose product operator i becomes.
        """
        return {gate.name: gate.action for gate in self.compilation.assembly.gates}

    def to_stim(self) -> "stim.Circuit":
        """The circuit with its noise, detectors and observables."""
        return to_stim(self.compilation.circuit)

    def to_dem(self) -> "stim.DetectorErrorModel":
        """The detector error model, not decomposed."""
        return to_dem(self.compilation.circuit)

    def to_qiskit(self) -> "qiskit.QuantumCircuit":
        """The circuit for Qiskit. Classical bit i is the i-th measurement of the stim circuit."""
        from bbforge.backends.emit.qiskit_circuit import to_qiskit

        return to_qiskit(self.compilation.circuit)

    def to_qasm(self, version: int = 3) -> str:
        """OpenQASM 3 or 2. Bit c[i] is the i-th measurement of the stim circuit."""
        return "".join(qasm_chunks(self.compilation.circuit, version))

    @cached_property
    def manifest(self) -> dict[str, Any]:
        """The content of manifest.json, without its list of files."""
        return dict(json.loads("".join(json_chunks(self._manifest(())))))

    def write(self, directory: StrPath, emit: str | Iterable[str] | None = None) -> list[Path]:
        """Write manifest.json, device.json and the formats in `emit`, and return their paths.

        `emit` holds stim, qasm3 (the two defaults), qasm2, portable, qpy, dem, figures, report or all.
        """
        formats = formats_for(self.compilation, emit)
        files: dict[str, Content] = {"device.json": json_chunks(self.device.to_dict())}
        for name in formats:
            files |= files_of(self.compilation, name, self.facts)
        return write_folder(directory, files, MANIFEST, self._manifest(formats))

    def __repr__(self) -> str:
        return f"<Compiled {self.code}: {self.program}>"

    def _repr_html_(self) -> str:
        from bbforge.support.html_text import facts_html

        return facts_html("Compiled", self.facts())

    def facts(self) -> list[tuple[str, object]]:
        """The result in a few named lines, as a notebook, the report and the command show it."""
        return compiled_facts(self.compilation, self.verified, self._protection, self._logical)

    def _manifest(self, formats: Iterable[str]) -> dict[str, Any]:
        table = manifest_table(
            self.compilation, {"bbforge": __version__} | library_versions(formats), self.verified
        )
        table |= {"notes": self.notes, "protection": self._protection.to_dict() if self._protection else None}
        return table | ({"logical_circuit": self._logical} if self._logical else {})

    @cached_property
    def _logical(self) -> dict[str, Any] | None:
        if self.compilation.logical is None:
            return None
        from bbforge.simulation.instructions.budget import logical_summary

        return logical_summary(self.compilation)
