"""The way from a code to a noisy circuit, as a row of stages. Each takes frozen values and returns one.

A stage imports what only some circuits need when it runs, so that a plain compile starts quickly.
"""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from bbforge.backends.compilation import Compilation
from bbforge.backends.device.model import Device, own_device
from bbforge.backends.noise.models import PERFECT_GATES, Noise, require_figures
from bbforge.backends.options import CircuitOptions, TargetOptions
from bbforge.codes.matrix_code import AnyCode, with_group
from bbforge.compiler.blocks import Block, code_block
from bbforge.compiler.ir.circuit import Circuit
from bbforge.compiler.lowering.assemble import Assembly, assemble
from bbforge.compiler.program.experiment import plan_experiment
from bbforge.compiler.program.steps import Measure, Program
from bbforge.compiler.surgery.request import Room, layout_with_ancillas
from bbforge.compiler.syndrome.code_timetables import timetables_of
from bbforge.compiler.syndrome.morphing_request import refuse_logical_circuit, requested_morphing
from bbforge.compiler.syndrome.schedule import Schedule
from bbforge.compiler.syndrome.schedule_file import load_schedules
from bbforge.compiler.syndrome.timetable import Timetable, restricted
from bbforge.layouts.layout import AnyLayout
from bbforge.support.errors import InputError
from bbforge.support.spelling import option

if TYPE_CHECKING:
    from bbforge.backends.adaptation.placement import Placement
    from bbforge.backends.on_device import DeviceCircuit
    from bbforge.compiler.surgery.logical_request import LogicalRequest
    from bbforge.compiler.surgery.plan import AncillaPlan


def compile_circuit(code: AnyCode, options: CircuitOptions, noise: Noise) -> Compilation:
    """Run every stage but the last, the noise, which `Compilation.circuit` adds."""
    code.require_logicals()
    require_figures(noise, options.target.device)
    options, logical = read_logical_circuit(code, options)
    options = _with_default_rounds(options, noise)
    asked, target = options.experiment, options.target

    experiment = plan_experiment(code, asked, target.has_reset, options.ancillas.num_modules)
    steps = experiment.steps
    morphing = requested_morphing(code, asked, steps, options.ancillas, target.adapt)
    schedules = () if morphing else load_schedules(code, asked.schedule)
    layout, ancillas = layout_with_ancillas(
        code, asked.split, steps, options.ancillas, morphing, _room(target)
    )
    code, coupling_graph = layout.code, own_device(layout)
    placement = _consult_device(code, steps, coupling_graph, target)
    memory, schedules, timetables = _choose_cycle(code, schedules, placement)
    assembly = _lower_program(steps, memory, timetables, layout, ancillas, options, placement)
    on_device = _lower_to_device(code, assembly.circuit, placement, target, noise)

    return Compilation(
        code=code,
        options=options,
        schedules=schedules,
        experiment=experiment,
        layout=layout,
        ancillas=ancillas,
        coupling_graph=coupling_graph,
        placement=placement,
        memory=memory,
        assembly=assembly,
        on_device=on_device,
        noise=noise,
        logical=logical,
    )


def with_steps(compilation: Compilation, steps: Program) -> Compilation:
    """Other steps on the same chip, with its placement and its ancilla systems."""
    old, target = compilation, compilation.options.target
    memory, _, timetables = _choose_cycle(old.code, old.schedules, old.placement)
    assembly = _lower_program(steps, memory, timetables, old.layout, old.ancillas, old.options, old.placement)
    on_device = _lower_to_device(old.code, assembly.circuit, old.placement, target, old.noise)
    return replace(
        old, experiment=replace(old.experiment, steps=steps), assembly=assembly, on_device=on_device
    )


def read_logical_circuit(
    code: AnyCode, options: CircuitOptions
) -> tuple[CircuitOptions, "LogicalRequest | None"]:
    """The options with a program and ancilla systems in place of any logical circuit."""
    if options.experiment.logical is None:
        return options, None
    refuse_logical_circuit(options.experiment)
    from bbforge.compiler.surgery.logical_request import logical_request

    request = logical_request(with_group(code, "A logical circuit"), options.experiment, options.ancillas)
    return replace(options, experiment=request.experiment, ancillas=request.ancillas), request


def _with_default_rounds(options: CircuitOptions, noise: Noise) -> CircuitOptions:
    """Under code-capacity noise the memory experiment has one cycle."""
    asked = options.experiment
    if noise.model == "code-capacity" and asked.rounds is None and asked.program is None:
        return replace(options, experiment=replace(asked, rounds=1))
    return options


def _room(target: TargetOptions) -> Room | None:
    if target.device is None:
        return None
    from bbforge.backends.adaptation.assessment import room_on

    return room_on(target.device, target.mapping)


def _consult_device(
    code: AnyCode, steps: Program, coupling_graph: Device, target: TargetOptions
) -> "Placement | None":
    if target.device is None:
        return None
    from bbforge.backends.adaptation.placement import place

    return place(code, steps, coupling_graph, target.device, target)


def _choose_cycle(
    code: AnyCode, schedules: tuple[Schedule, ...], placement: "Placement | None"
) -> tuple[Block, tuple[Schedule, ...], list[Timetable]]:
    """The code as it runs on the device, the schedules that it follows there, and its timetables."""
    if placement and placement.sharing:
        return placement.sharing.block, (), [placement.sharing.timetable]
    memory = placement.adaptation.block if placement and placement.adaptation else code_block(code)
    return memory, schedules, [restricted(each, memory) for each in timetables_of(code, schedules)]


def _lower_program(
    steps: Program,
    memory: Block,
    timetables: list[Timetable],
    layout: AnyLayout,
    ancillas: "AncillaPlan | None",
    options: CircuitOptions,
    placement: "Placement | None",
) -> Assembly:
    """Under general routing, which does the paper's gates by renaming states, none are protected."""
    asked, notes = options.experiment, list[str]()
    lower = partial(
        assemble,
        steps,
        memory,
        timetables,
        layout.coordinates,
        ancillas,
        morphing=layout.morphing,
        redundant_checks=bool(asked.redundant_checks),
    )
    assembly = lower(protected=asked.gates == "protected")
    why_not = "on a damaged chip" if placement and placement.adaptation else "in a program without cycles"
    if _methods(assembly) - {"paper"} and placement:
        from bbforge.backends.on_device import needs_general_routing

        if needs_general_routing(assembly.circuit, placement):
            assembly, why_not = lower(protected=False), "under routing"
    is_read = any(isinstance(step, Measure) for step in steps) or assembly.circuit.num_cycles
    if asked.gates == "protected" and "paper" in _methods(assembly) and is_read:
        notes.append(
            f"Shifts do not walk and the duality has no flags {why_not}. They run as with "
            f"{option('gates', 'paper')}, which fails far more often."
        )
    if "walking" in _methods(assembly) and asked.schedule is not None:
        notes.append(
            f"The cycles that shifts walk in do not follow {option('schedule')}: they need their own."
        )
    if ancillas:
        from bbforge.compiler.surgery.protection_notes import merge_notes

        notes += merge_notes(assembly.merges, ancillas, options.target.has_reset)
    return replace(assembly, notes=(*assembly.notes, *notes))


def _methods(assembly: Assembly) -> set[str]:
    return {gate.method for gate in assembly.gates if gate.moves}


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
