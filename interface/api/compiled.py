"""What `compile` returns: its facts, and the files that it can be written as."""

import json
import sys
import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bbforge import __version__
from bbforge.api.ancilla_systems import ancilla_facts
from bbforge.backends.compilation import Compilation
from bbforge.backends.device.model import Device, Label
from bbforge.backends.device.native_gates import native_counts
from bbforge.backends.emit.manifest import manifest_table, mapping_labels
from bbforge.backends.emit.qasm import portable_chunks, qasm_chunks
from bbforge.backends.emit.stim_text import stim_chunks, to_dem
from bbforge.codes.matrix_code import AnyCode, MatrixCode, with_group
from bbforge.compiler.ir.gates import DELAY, TWO_QUBIT_GATES
from bbforge.compiler.program.steps import format_program
from bbforge.compiler.syndrome.schedule import Schedule
from bbforge.layouts.layout import Layout
from bbforge.support.array_text import json_chunks
from bbforge.support.arrays import Bits
from bbforge.support.errors import InputError, counted, unknown
from bbforge.support.reading import StrPath
from bbforge.support.spelling import option
from bbforge.support.writing import MANIFEST, Content, write_folder

if TYPE_CHECKING:
    import qiskit
    import stim

    from bbforge.simulation.distance.protection import Protection

FORMATS = ("stim", "qasm3", "qasm2", "portable", "qpy", "dem", "figures", "report")
_WITHOUT_DELAYS = ("qasm2", "portable")
_FOR_DEVICES = ("qasm3", "qpy", *_WITHOUT_DELAYS)
_WRITTEN_BY = {"dem": "stim", "qpy": "qiskit", "figures": "matplotlib"}
_IN_TURN = "X gauge checks, then Z; the circuit distance may be less than the code's"
_BY_SEARCH = "found by search; the circuit distance may be less than the code's"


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
        return self.compilation.to_stim()

    def to_dem(self) -> "stim.DetectorErrorModel":
        """The detector error model, not decomposed."""
        return to_dem(self.to_stim())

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
        formats = _formats_for(self.compilation, emit)
        files: dict[str, Content] = {"device.json": json_chunks(self.device.to_dict())}
        for name in formats:
            files |= _files_of(self.compilation, name, self.facts)
        return write_folder(directory, files, MANIFEST, self._manifest(formats))

    def __repr__(self) -> str:
        return f"<Compiled {self.code}: {self.program}>"

    def _repr_html_(self) -> str:
        from bbforge.support.html_text import facts_html

        return facts_html("Compiled", self.facts())

    def facts(self) -> list[tuple[str, object]]:
        """The result in a few named lines, as a notebook, the report and the command show it."""
        return _facts(self.compilation, self.verified, self._protection, self._logical)

    def _manifest(self, formats: Iterable[str]) -> dict[str, Any]:
        table = manifest_table(
            self.compilation, {"bbforge": __version__} | _library_versions(formats), self.verified
        )
        table |= {"notes": self.notes, "protection": self._protection.to_dict() if self._protection else None}
        return table | ({"logical_circuit": self._logical} if self._logical else {})

    @cached_property
    def _logical(self) -> dict[str, Any] | None:
        if self.compilation.logical is None:
            return None
        from bbforge.simulation.instructions.budget import logical_summary

        return logical_summary(self.compilation)


def _facts(
    compilation: Compilation, verified: bool, protection: "Protection | None", logical: dict[str, Any] | None
) -> list[tuple[str, object]]:
    """`logical` is the manifest's `logical_circuit`, if there is one."""
    circuit = compilation.circuit
    two_qubit = sum(count for gate, count in circuit.gate_counts.items() if gate in TWO_QUBIT_GATES)
    observables = circuit.total(lambda moment: len(moment.observables))
    unrouted = ", before routing" if compilation.on_device and compilation.on_device.is_routed else ""
    is_searched = isinstance(compilation.code, MatrixCode) and not compilation.shares_check_qubits
    return [
        ("Code", compilation.code),
        *([("Morphing", morphing)] if (morphing := compilation.layout.morphing) else []),
        ("Program", textwrap.shorten(format_program(compilation.experiment.steps), 200)),
        *((gate.name, gate.summary + unrouted) for gate in compilation.assembly.gates[:10]),
        *(
            ancilla_facts(compilation.ancilla_summary, bool(compilation.adaptation))
            if compilation.ancilla_summary
            else ()
        ),
        *(
            [("Cycle", _IN_TURN if len(compilation.code.anticommuting) else _BY_SEARCH)]
            if is_searched
            else []
        ),
        ("Device", compilation.device),
        ("Gates", f"{two_qubit:,} two-qubit gates at depth {circuit.two_qubit_depth:,}"),
        *_device_facts(compilation),
        (
            "Parities",
            f"{circuit.num_detectors:,} detectors, {counted(observables, 'observable')}"
            + ", verified by stim" * verified,
        ),
        *_protection_facts(compilation, protection),
        ("Noise", compilation.noise),
        *(_logical_facts(logical) if logical else ()),
    ]


def _protection_facts(compilation: Compilation, protection: "Protection | None") -> list[tuple[str, object]]:
    added = compilation.assembly.join_cycles
    joins: list[tuple[str, object]] = (
        [("Joins", f"{counted(added, 'cycle')} added between logical operations")] if added else []
    )
    if protection:
        return [*joins, ("Circuit distance", protection.describe())]
    if not compilation.assembly.merges:
        return joins
    return [*joins, ("Circuit distance", f"not checked as a whole; {option('verify', True)} does that")]


def _device_facts(compilation: Compilation) -> list[tuple[str, object]]:
    if (native := compilation.on_device) is None:
        return []
    from bbforge.backends.device.calibration import time_text

    counts = ", ".join(f"{count:,} {name}" for name, count in native_counts(native.circuit).items())
    times = {"a cycle": native.cycle_time, "in all": native.duration}
    timing = ", ".join(f"{time_text(time)} {what}" for what, time in times.items() if time)
    adaptation = compilation.adaptation
    adapted = [("Adapted", adaptation.summary)] if adaptation else []
    return [*adapted, ("Native", counts), *([("Time", timing)] if timing else [])]


def _logical_facts(summary: dict[str, Any]) -> list[tuple[str, object]]:
    failure = f"not estimated: {summary['why_not']}"
    if summary["expected_failure"] is not None:
        how = "extrapolated" if summary["extrapolated"] else "interpolated"
        failure = (
            f"about {summary['expected_failure']:.1e} at {summary['noise']}, from {how} instruction rates"
        )
    counts = textwrap.fill(
        ", ".join(f"{count:,} x {name}" for name, count in summary["instructions"].items()), 88
    )
    size = "{qubits:,} qubits in use, {time_steps:,} time steps".format(**summary)
    return [("Physical", size), ("Instructions", counts), ("Failure", failure)]


def format_names(emit: str | Iterable[str] | None) -> list[str]:
    """The checked names in `emit`, and none for None."""
    if emit is None:
        return []
    names = (emit if isinstance(emit, str) else ",".join(emit)).lower().replace(",", " ").split()
    if not names:
        raise InputError(f"No format to emit was named. Choose from {', '.join(FORMATS)}, all.")
    if strange := [name for name in names if name not in (*FORMATS, "all")]:
        raise unknown("format", strange[0], (*FORMATS, "all"))
    return names


def _formats_for(compilation: Compilation, emit: str | Iterable[str] | None) -> list[str]:
    """The formats that `emit` names. The defaults and `all` leave out those that the circuit cannot have."""
    circuit = compilation.circuit
    barred = _FOR_DEVICES * circuit.has_noiseless_steps + _WITHOUT_DELAYS * (DELAY in circuit.gate_counts)
    names = format_names(emit)
    if not isinstance(compilation.layout, Layout) or compilation.shares_check_qubits:
        barred += ("report",)
    optional = FORMATS if "all" in names else () if names else ("stim", "qasm3")
    return [name for name in FORMATS if name in names or (name in optional and name not in barred)]


def _library_versions(formats: Iterable[str]) -> dict[str, str]:
    """Of the libraries that have written these formats."""
    libraries = [_WRITTEN_BY[name] for name in formats if name in _WRITTEN_BY]
    return {name: sys.modules[name].__version__ for name in libraries}


def _files_of(
    compilation: Compilation, name: str, facts: Callable[[], list[tuple[str, object]]]
) -> dict[str, Content]:
    """The files of one format, by their names. The report shows the `facts`."""
    circuit = compilation.circuit
    if name == "stim":
        return {
            "circuit.stim": f"{compilation.to_stim()}\n"
            if compilation.noise.function
            else stim_chunks(circuit)
        }
    if name == "qasm3":
        return {"circuit.qasm": qasm_chunks(circuit, 3)}
    if name == "qasm2":
        return {"circuit.v2.qasm": qasm_chunks(circuit, 2)}
    if name == "portable":
        return {"circuit.portable.qasm": portable_chunks(circuit)}
    if name == "dem":
        return {"circuit.dem": f"{to_dem(compilation.to_stim())}\n"}
    if name == "qpy":
        from bbforge.backends.emit.qiskit_circuit import to_qpy

        return {"circuit.qpy": to_qpy(circuit)}
    if name == "report":
        return {"report.html": _report(compilation, facts()[1:])}
    return _figures(compilation)


def _report(compilation: Compilation, facts: list[tuple[str, object]]) -> str:
    from bbforge.report import report_html

    if compilation.shares_check_qubits:
        raise InputError(
            "The report shows each check on a check qubit of its own, and this circuit shares them. "
            "Leave the report out."
        )
    adaptation = compilation.placement.damage if compilation.placement else None
    return report_html(
        compilation.layout,
        schedules=compilation.schedules,
        circuit=compilation.assembly.circuit,
        gates=compilation.assembly.gates,
        facts=facts,
        missing=adaptation.couplers_left_out if adaptation else (),
        adapted=adaptation.changes if adaptation else (),
    )


def _figures(compilation: Compilation) -> dict[str, Content]:
    from bbforge.layouts.figures import layout_figures, render, schedule_figure

    figures = layout_figures(compilation.layout)
    for number, schedule in enumerate(compilation.schedules, 1):
        stem = "schedule" if number == 1 else f"schedule_{number}"
        figures[stem] = schedule_figure(with_group(compilation.code, "A schedule"), schedule.x, schedule.z)
    if compilation.placement and (adaptation := compilation.placement.damage):
        from bbforge.backends.adaptation.figure import damage_figure

        figures["damage"] = damage_figure(adaptation)
    return dict(render(figures))
