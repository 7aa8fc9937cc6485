"""The content of manifest.json, which docs/reference/formats.md describes."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from bbforge.backends.compilation import Compilation
from bbforge.backends.device.model import Label
from bbforge.backends.device.native_gates import native_counts
from bbforge.codes.pauli import PAULIS
from bbforge.compiler.program.steps import format_program
from bbforge.support.array_text import Rows
from bbforge.support.arrays import Ints
from bbforge.support.reading import FORMAT


def manifest_table(compilation: Compilation, versions: Mapping[str, str], verified: bool) -> dict[str, Any]:
    """A table for `json_chunks`. `versions` are those of bbforge and of the libraries that wrote files."""
    code, circuit = compilation.code, compilation.circuit
    observables = list(circuit.observable_bits())
    return {
        "format": FORMAT,
        "spec": code.spec,
        "n": code.n,
        "k": code.k,
        "options": recorded_options(compilation),
        "versions": versions,
        "notes": compilation.notes,
        "verified": verified,
        "protection": None,
        "num_qubits": circuit.num_qubits,
        "num_measurements": circuit.num_measurements,
        "num_detectors": circuit.num_detectors,
        "cycles": circuit.num_cycles,
        "join_cycles": compilation.assembly.join_cycles,
        "depth": circuit.depth,
        "two_qubit_depth": circuit.two_qubit_depth,
        "gate_counts": circuit.gate_counts,
        **_device_keys(compilation),
        "logical_gates": {
            gate.name: {
                "method": gate.method,
                "cnot_depth": gate.cnot_depth,
                "depth_bound": gate.depth_bound,
                "action": gate.action,
            }
            for gate in compilation.assembly.gates
        },
        "mapping": mapping_labels(compilation),
        "adaptation": compilation.adaptation and compilation.adaptation.to_dict(),
        "ancilla": compilation.ancilla_summary,
        "logicals": _logicals(compilation),
        "outcomes": [
            {"step": outcome.step, "operator": outcome.operator, "bits": sorted(bits.tolist())}
            | ({"flip": True} if outcome.flip else {})
            | ({} if outcome.clbit is None else {"clbit": outcome.clbit})
            for outcome, bits in circuit.outcome_bits()
        ],
        "observable_names": [name for name, _ in observables],
        "observables": [bits for _, bits in observables],
        "detectors": Rows(circuit.detector_bits()),
    }


def recorded_options(compilation: Compilation) -> dict[str, Any]:
    """The options as they took effect, with defaults filled in, as JSON values.

    An option that is not spelled out here is recorded as it was given, or as its text.
    """
    experiment, plan, target = compilation.experiment, compilation.ancillas, compilation.options.target
    layers, morphing = compilation.options.ancillas.ancilla_layers, compilation.layout.morphing
    effective = {
        "program": format_program(experiment.steps),
        "basis": experiment.basis,
        "rounds": experiment.rounds,
        "cycle": "morphing" if morphing else "standard",
        "schedule": "\n".join(map(str, [morphing] if morphing else compilation.schedules)) or None,
        "logical": True if compilation.logical else None,
        "gates": "paper"
        if compilation.assembly.methods == {"paper"}
        else compilation.options.experiment.gates,
        "noise": str(compilation.noise),
        "split": compilation.layout.split,
        "device": target.device and (target.device.name or "device.json"),
        "route": bool(target.route),
        "adapt": bool(target.adapt),
        "decoupling": target.decoupling,
        "ancilla": plan and plan.kind,
        "probes": ",".join(system.name for system in plan.systems) if plan and not plan.processor else None,
        "modules": compilation.options.ancillas.num_modules,
        "graphs": {str(g.product): g.edges for g in plan.graphs} if plan and plan.graphs else None,
        "ancilla_layers": None if layers is None else int(layers),
        "mapping": None if target.mapping is None else mapping_labels(compilation),
    }
    groups = [getattr(compilation.options, each.name) for each in fields(compilation.options)]
    given = {each.name: getattr(group, each.name) for group in groups for each in fields(group)}
    return effective | {
        name: value if isinstance(value, str | int | float | None) else str(value)
        for name, value in given.items()
        if name not in effective
    }


def mapping_labels(compilation: Compilation) -> list[Label | None]:
    """For each code qubit, the label of the device qubit that it starts on, or None if it has none."""
    if compilation.on_device is None:
        return list(range(compilation.device.num_qubits))
    return compilation.device.labelled(compilation.on_device.mapping)


def _logicals(compilation: Compilation) -> dict[str, list[Ints]]:
    """The code qubits of each logical qubit's X and Z, module after module."""
    blocks = compilation.modules
    return {pauli.lower(): [row for block in blocks for row in block.logicals[pauli]] for pauli in PAULIS}


def _device_keys(compilation: Compilation) -> dict[str, Any]:
    """What a named device adds, or changes."""
    if (native := compilation.on_device) is None:
        return {}
    return {
        "gate_counts": native_counts(native.circuit),
        "routed": native.is_routed,
        "reset_free": not native.device.has_reset,
        "cycle_time": native.cycle_time,
        "duration": native.duration,
        "filled_in": [entry.to_dict(native.device) for entry in native.filled],
    }
