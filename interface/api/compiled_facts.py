"""A compiled program in a few named lines, for the terminal, a notebook and the report."""

import textwrap
from typing import TYPE_CHECKING, Any

from bbforge.api.ancilla_systems import ancilla_facts
from bbforge.backends.compilation import Compilation
from bbforge.backends.device.native_gates import native_counts
from bbforge.codes.matrix_code import MatrixCode
from bbforge.compiler.ir.gates import TWO_QUBIT_GATES
from bbforge.compiler.program.steps import format_program
from bbforge.support.errors import counted
from bbforge.support.spelling import option

if TYPE_CHECKING:
    from bbforge.simulation.distance.protection import Protection

_BY_SEARCH = "found by search; the circuit distance may be less than the code's"


def compiled_facts(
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
        *(ancilla_facts(compilation.ancilla_summary) if compilation.ancilla_summary else ()),
        *([("Cycle", _BY_SEARCH)] if is_searched else []),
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
