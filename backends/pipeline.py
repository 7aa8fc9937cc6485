"""The way from a code to a noisy circuit, as a row of stages. Each takes frozen values and returns one.

A stage imports what only some circuits need when it runs, so that a plain compile starts quickly.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from bbforge.backends.compilation import Compilation
from bbforge.backends.hardware import Hardware, plan_hardware, read_logical_circuit
from bbforge.backends.noise.models import PERFECT_GATES, Noise, require_figures
from bbforge.backends.options import CircuitOptions, TargetOptions
from bbforge.codes.matrix_code import AnyCode
from bbforge.compiler.ir.circuit import Circuit
from bbforge.compiler.lowering.assemble import Assembly, assemble
from bbforge.compiler.memory import Memory
from bbforge.compiler.program.experiment import plan_experiment
from bbforge.compiler.program.steps import Measure, Program
from bbforge.compiler.syndrome.schedule_file import load_schedules
from bbforge.support.errors import InputError
from bbforge.support.spelling import option

if TYPE_CHECKING:
    from bbforge.backends.adaptation.fit import Placement
    from bbforge.backends.on_device import DeviceCircuit


def compile_circuit(code: AnyCode, options: CircuitOptions, noise: Noise) -> Compilation:
    """Run every stage but the last, the noise, which `Compilation.circuit` adds."""
    code.require_logicals()
    require_figures(noise, options.target.device)
    options, logical = read_logical_circuit(code, options)
    options = _with_default_rounds(options, noise)
    asked, target = options.experiment, options.target

    experiment = plan_experiment(code, asked, target.has_reset, options.ancillas.num_modules)
    hardware = plan_hardware(code, experiment.steps, options)
    schedules = () if hardware.layout.morphing else load_schedules(code, asked.schedule)
    memories, placement = hardware.memories(schedules), None
    if target.device:
        from bbforge.backends.adaptation.fit import Fit

        placement = Fit(hardware, experiment.steps, options).placement()
        memories = placement.adaptation.memories(memories) if placement.adaptation else memories
    assembly = _lower_program(experiment.steps, memories, hardware, options, placement)
    return Compilation(
        options=options,
        schedules=() if placement and placement.shares_check_qubits else schedules,
        experiment=experiment,
        hardware=hardware,
        placement=placement,
        memories=memories,
        assembly=assembly,
        on_device=_lower_to_device(hardware.code, assembly.circuit, placement, target, noise),
        noise=noise,
        logical=logical,
    )


def with_steps(old: Compilation, steps: Program) -> Compilation:
    """Other steps on the same chip, with its placement and its ancilla systems."""
    assembly = _lower_program(steps, old.memories, old.hardware, old.options, old.placement)
    on_device = _lower_to_device(old.code, assembly.circuit, old.placement, old.options.target, old.noise)
    return replace(
        old, experiment=replace(old.experiment, steps=steps), assembly=assembly, on_device=on_device
    )


def _with_default_rounds(options: CircuitOptions, noise: Noise) -> CircuitOptions:
    """Under code-capacity noise the memory experiment has one cycle."""
    asked = options.experiment
    if noise.model == "code-capacity" and asked.rounds is None and asked.program is None:
        return replace(options, experiment=replace(asked, rounds=1))
    return options


def _lower_program(
    steps: Program,
    memories: Sequence[Memory],
    hardware: Hardware,
    options: CircuitOptions,
    placement: "Placement | None",
) -> Assembly:
    """Under general routing, which does the paper's gates by renaming states, none are protected."""
    asked, ancillas, notes = options.experiment, hardware.ancillas, list[str]()
    lower = partial(
        assemble,
        steps,
        memories,
        hardware.layout.coordinates,
        ancillas,
        redundant_checks=bool(asked.redundant_checks),
    )
    assembly = lower(protected=asked.gates == "protected")
    why_not = "in a program without cycles"
    if assembly.methods - {"paper"} and placement:
        from bbforge.backends.on_device import needs_general_routing

        if needs_general_routing(assembly.circuit, placement):
            assembly, why_not = lower(protected=False), "under routing"
    is_read = any(isinstance(step, Measure) for step in steps) or assembly.circuit.num_cycles
    if asked.gates == "protected" and "paper" in assembly.methods and is_read:
        notes.append(
            f"Shifts do not walk and the duality has no flags {why_not}. They run as with "
            f"{option('gates', 'paper')}, which fails far more often."
        )
    if "walking" in assembly.methods and asked.schedule is not None:
        notes.append(
            f"The cycles that shifts walk in do not follow {option('schedule')}: they need their own."
        )
    if ancillas:
        from bbforge.compiler.surgery.protection_notes import merge_notes

        notes += merge_notes(assembly.merges, ancillas, options.target.has_reset)
    return replace(assembly, notes=(*assembly.notes, *notes))


def _lower_to_device(
    code: AnyCode, circuit: Circuit, placement: "Placement | None", target: TargetOptions, noise: Noise
) -> "DeviceCircuit | None":
    if placement is None:
        return None
    from bbforge.backends.on_device import in_native_gates, map_or_route, timed, with_decoupling

    if placement.needs_routing and noise.model in PERFECT_GATES:
        raise InputError(
            f"Noise {noise.model} has perfect gates, so it cannot show what routing costs. Leave the device "
            "out, or choose noise on gates, such as paper:0.001."
        )
    mapped = map_or_route(code, circuit, placement)
    native = in_native_gates(mapped)
    decoupled = with_decoupling(native, target.decoupling)
    return timed(decoupled, with_errors=noise.model == "device", has_echoes=target.decoupling is not None)
