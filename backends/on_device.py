"""The stages that need a device: mapped or routed onto its qubits, in its native gates, and timed."""

import re
from dataclasses import dataclass, replace

import numpy as np

from bbforge.backends.adaptation.fit import Placement
from bbforge.backends.device.calibration import Filled, fill_in, is_timed, median_filled
from bbforge.backends.device.model import Device
from bbforge.backends.embedding.diagnosis import NO_RESET
from bbforge.backends.embedding.necessary_conditions import crossing_layers
from bbforge.backends.lowering.decoupling import decoupled
from bbforge.backends.lowering.mid_circuit import VARIANTS, with_variants
from bbforge.backends.lowering.native import to_native
from bbforge.backends.lowering.parallel_limit import within_limit
from bbforge.backends.lowering.reset_free import without_resets
from bbforge.backends.lowering.timing import time_circuit
from bbforge.codes.matrix_code import AnyCode
from bbforge.compiler.ir.circuit import Circuit
from bbforge.compiler.ir.gates import device_name
from bbforge.support.arrays import Ints
from bbforge.support.errors import InputError
from bbforge.support.spelling import option

_NO_ECHO = (
    "Waiting qubits dephase with the device's T2. IBM measures that with an echo, and this "
    "circuit has no dynamical decoupling, so on hardware its waits will cost more."
)


@dataclass(frozen=True, eq=False)
class DeviceCircuit:
    """A circuit on a device's qubits. `mapping` says where each code qubit starts, or has -1.

    Once it is timed, `filled` has the figures that the device did not give. Times are in seconds, and stay
    None without gate durations.
    """

    circuit: Circuit
    device: Device
    mapping: Ints
    is_routed: bool
    notes: tuple[str, ...] = ()
    duration: float | None = None
    cycle_time: float | None = None
    filled: tuple[Filled, ...] = ()


def map_or_route(code: AnyCode, circuit: Circuit, placement: Placement) -> DeviceCircuit:
    """The circuit on the device's qubits. Its further qubits, the references of basis XZ, come after them."""
    device, image = placement.device, placement.image
    if placement.needs_routing or image is None:
        return _routed(code, circuit, device, image)
    number = np.append(image, device.num_qubits + np.arange(circuit.num_qubits - len(image)))
    body = circuit.map_moments(lambda moment: moment.renumbered(number)).body
    coordinates = np.vstack([device.coordinates, circuit.coordinates[len(image) :]])
    return DeviceCircuit(
        Circuit(body, coordinates, number[circuit.data], physical=True), device, image, False
    )


def needs_general_routing(circuit: Circuit, placement: Placement) -> bool:
    """Whether `map_or_route` will route the circuit, and bridge gates will not be enough."""
    if not placement.needs_routing:
        return False
    from bbforge.backends.routing.bridge_gates import find_bridges
    from bbforge.backends.routing.coupling_graph import device_graph

    device, image = placement.device, placement.image
    graph = device_graph(device.num_qubits, device.couplers[device.working_couplers])
    return image is None or find_bridges(circuit, graph, dict(enumerate(image.tolist()))) is None


def in_native_gates(mapped: DeviceCircuit) -> DeviceCircuit:
    """The circuit in the gates that the device has, and so without resets if it has none."""
    device, circuit, notes = mapped.device, mapped.circuit, list(mapped.notes)
    if not device.has_reset:
        circuit = without_resets(circuit)
        notes.append(NO_RESET)
    notes += [
        f"Layer {crossing.layer} of the device is not planar; 'bbforge validate' shows where."
        for crossing in crossing_layers(device)
    ]
    if not all(re.sub(r"\D", "", str(label)) == str(q) for q, label in enumerate(device.labels or ())):
        notes.append(
            f"Circuits number the device's qubits from 0, so {device.label(0)} is qubit 0. device.json lists "
            "the labels in that order."
        )
    circuit = with_variants(to_native(within_limit(circuit, device.max_parallel_gates), device), device)
    if used := [device_name(gate) for gate in VARIANTS.values() if gate in circuit.gate_counts]:
        notes.append(
            f"The times, the noise and the Qiskit circuit are with the device's faster {' and '.join(used)}. "
            "OpenQASM importers know only measure and reset, so run circuit.qpy or to_qiskit() to get them."
        )
    return replace(mapped, circuit=circuit, notes=tuple(notes))


def with_decoupling(native: DeviceCircuit, sequence: str | None) -> DeviceCircuit:
    """The circuit with every wait written out, and the pulses of `sequence` in those that have room."""
    if sequence is None:
        return native
    if not is_timed(native.device):
        raise InputError(
            "Decoupling times its pulses by the gates' durations, and the device gives none. Add them to "
            f"its device.json, or leave out {option('decoupling')}."
        )
    return replace(native, circuit=decoupled(native.circuit, native.device, sequence))


def timed(native: DeviceCircuit, with_errors: bool, has_echoes: bool) -> DeviceCircuit:
    """The circuit with its times. `with_errors` also fills in what the device's noise will need."""
    device = native.device
    if not with_errors and not is_timed(device):
        return native
    complete, filled = fill_in(device, native.circuit, with_errors)
    native = replace(native, filled=filled, notes=(*native.notes, *(entry.note(device) for entry in filled)))
    if with_errors and device.t2 is not None and _is_ibms(device) and not has_echoes:
        native = replace(
            native, notes=(*native.notes, f"{_NO_ECHO} Add it with {option('decoupling', 'xx')}.")
        )
    if not is_timed(device):
        return native
    timing = time_circuit(native.circuit, complete)
    return replace(native, duration=timing.duration, cycle_time=timing.cycle_time)


def _is_ibms(device: Device) -> bool:
    """By its name or, for a bare Qiskit target, by its sample time."""
    return (device.name or "").lower().startswith(("ibm", "fake")) or device.dt is not None


def _routed(code: AnyCode, circuit: Circuit, device: Device, start: Ints | None) -> DeviceCircuit:
    from bbforge.backends.routing import qubit_costs, route

    errors = device.coupler_errors[device.working_couplers]
    routed = route(
        code,
        circuit,
        device.couplers[device.working_couplers],
        device.coordinates,
        mapping=start,
        errors=None if np.isnan(errors).all() else median_filled(errors),
        costs=qubit_costs(device),
    )
    return DeviceCircuit(routed.circuit, device, routed.mapping, True, routed.notes)
