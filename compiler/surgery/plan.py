"""Which ancilla systems a code gets, and whether it gets a patch."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING

from bbforge.codes.bicycle import Code
from bbforge.codes.matrix_code import AnyCode, with_group
from bbforge.codes.pauli import OTHER, PAULIS, PauliString
from bbforge.compiler.blocks import MEMORY, Block, QubitAllocator
from bbforge.compiler.options import AncillaOptions
from bbforge.compiler.program.steps import MeasureLogical, PatchStep, Program, Teleport
from bbforge.compiler.program.text import parse_product
from bbforge.compiler.surgery.constructions.bridge import bridged
from bbforge.compiler.surgery.constructions.layered import layered_system
from bbforge.compiler.surgery.constructions.own_graph import OwnGraph, load_graphs, own_system
from bbforge.compiler.surgery.patch import Patch
from bbforge.compiler.surgery.reach import Route, cheapest
from bbforge.compiler.surgery.system import AncillaSystem, Merge
from bbforge.support import gf2
from bbforge.support.errors import InputError, unknown
from bbforge.support.limits import MAX_ANCILLA_SYSTEMS, MAX_ANCILLAS, MAX_GAUGED_WEIGHT, at_most, whole_number
from bbforge.support.spelling import option

if TYPE_CHECKING:
    from bbforge.compiler.surgery.processor import Processor

KINDS = ("gauged", "compact", "layered", "lpu")


@dataclass(frozen=True, eq=False)
class AncillaPlan:
    """The ancilla systems of a code. `joints` has the joint form of each merge that is bridged to the patch.

    `code` has the logical basis in use, and `distance` is the code's, as far as it is known. `num_qubits`
    counts the code's own, which come first, the patch's and all others. With `further`, its graphs
    have the edges that the ends of a merge need, but for the user's own `graphs`.
    """

    code: AnyCode
    kind: str
    distance: int
    patch: Patch | None
    num_qubits: int
    systems: tuple[AncillaSystem, ...] = ()
    joints: dict[Merge, Merge] = field(default_factory=dict)
    processor: "Processor | None" = None
    choice_notes: tuple[str, ...] = ()
    further: bool = False
    graphs: tuple[OwnGraph, ...] = ()

    @property
    def merges(self) -> list[Merge]:
        return [merge for system in self.systems for merge in system.merges]

    @property
    def other_modules(self) -> tuple[Block, ...]:
        return self.processor.modules[1:] if self.processor else ()

    @property
    def notes(self) -> tuple[str, ...]:
        return (
            self.choice_notes
            + tuple(
                f"The distance of the code merged with the {system.name} system is not decided: "
                f"it lies from {system.distance[0]} to {system.distance[1]}."
                for system in self.systems
                if system.distance and system.distance[0] < system.distance[1] and not self.processor
            )
            + tuple(
                f"With your graph, the code merged with the {system.name} system has distance at most "
                f"{system.distance[1]}, where the code's is {self.distance}. More edges would raise it."
                for system in self.systems[: len(self.graphs)]
                if system.distance and system.distance[1] < self.distance
            )
        )

    def route(self, operator: PauliString, works: Callable[[Merge], bool] = bool) -> Route:
        """The cheapest one to a merge that `works`, or else to any."""
        for merges in (filter(works, self.merges), self.merges):
            if route := cheapest(self.code, merges, operator):
                return route
        raise self._out_of_reach(str(operator))

    def joint_route(self, slot: int) -> tuple[PauliString, Route, Merge]:
        """The slot's X or else its Z, its route to a bridged merge, and that merge's joint form."""
        for pauli in PAULIS:
            if route := cheapest(self.code, self.joints, PauliString.of(pauli, 1 << slot)):
                return PauliString.of(pauli, 1 << slot), route, self.joints[route.merge]
        raise self._out_of_reach(f"logical qubit {slot + 1} and the patch together")

    def _out_of_reach(self, what: str) -> InputError:
        names = " and ".join(system.name for system in self.systems)
        return InputError(
            f"The {self.kind} ancilla system for {names} cannot measure {what}: no shift or duality brings "
            f"it there. 'bbforge ancilla' lists what they reach. With {option('ancilla', 'gauged')} and no "
            f"{option('probes')}, every operator gets the system it needs."
        )


def plan_ancillas(
    code: AnyCode, steps: Program, options: AncillaOptions, further: bool = True
) -> AncillaPlan:
    """The ancilla systems and the patch for `steps`. Without `further`, graphs stop at their first edges.

    Units, layered systems and those that `probes` names are fixed. Otherwise an operator that the steps
    measure gets a system if no shift brings it to an earlier one.
    """
    kind, probes, layers = construction(options), options.probes, options.ancilla_layers
    if layers is not None:
        if kind != "layered":
            raise InputError(
                f"Only layered ancilla systems have a number of layers. Add {option('ancilla', 'layered')}."
            )
        if not whole_number("The number of ancilla layers", layers, 1, 9999) % 2:
            raise InputError(
                f"The number of ancilla layers must be odd, not {layers}: 2d - 1 keep distance d."
            )
    wanted = tuple(dict.fromkeys(_wants(steps)))
    has_patch = any(isinstance(step, PatchStep) for step in steps)
    if kind == "lpu":
        if options.probes is not None or options.graphs is not None:
            given = "your graphs" if options.probes is None else option("probes")
            raise InputError(f"A logical processing unit measures fixed operators. Leave {given} out.")
        plan = _processor_plan(
            with_group(code, "A logical processing unit"), repr(code), options.num_modules, further
        )
        patched = {want // code.k for want in wanted if isinstance(want, int)}
        return _with_patch(plan, tuple(sorted(patched))) if has_patch else plan
    graphs = load_graphs(code, options.graphs)
    if graphs and kind == "layered":
        raise InputError(
            f"A layered system has no graph to choose. Leave out {option('graphs')} or {option('ancilla')}."
        )
    if probes is None and (kind == "layered" or not (wanted or has_patch or graphs)):
        probes = "X1,Z1"
    names = probes.split(",") if isinstance(probes, str) else probes
    fixed = (
        None
        if names is None
        else tuple(dict.fromkeys(abs(parse_product(str(name), code.k)) for name in names))
    )
    if fixed == ():
        raise InputError("probes must name at least one operator, as in X1,Z1.")
    layers = None if layers is None else int(layers)
    if fixed:  # programs then share a plan, but for their slots
        wanted = tuple(want for want in wanted if isinstance(want, int))
    return _plan(
        code, repr(code), kind, fixed, layers, wanted, has_patch, graphs, further and kind == "gauged"
    )


def plans_in_turn(code: AnyCode, steps: Program, options: AncillaOptions) -> Iterator[AncillaPlan]:
    """The plan for `steps`, and then the smaller ones that a device may have been built for."""
    plan = plan_ancillas(code, steps, options)
    yield plan
    smaller = [plan_ancillas(code, steps, options, further=False)] if plan.kind in ("gauged", "lpu") else []
    if smaller and smaller[0].num_qubits < plan.num_qubits:
        note = (
            f"The device does not hold the {plan.kind} ancilla systems, which need {plan.num_qubits:,} "
            f"qubits in all. The smaller ones of an earlier release are used, with {smaller[0].num_qubits:,}."
        )
        yield replace(smaller[0], choice_notes=(note,))
    if plan.kind == "gauged":
        compact = plan_ancillas(code, steps, replace(options, ancilla="compact"))
        note = (
            f"The device does not hold the gauged systems, which need {plan.num_qubits:,} qubits in all. The "
            "compact ones are used, which keep the code's distance but may lose circuit distance."
        )
        if compact.num_qubits < smaller[0].num_qubits:
            yield replace(compact, choice_notes=(note,))


def construction(options: AncillaOptions) -> str:
    """One of `KINDS`. Several modules need units."""
    several = options.num_modules > 1
    kind = (
        ("lpu" if several else "gauged") if options.ancilla is None else str(options.ancilla).strip().lower()
    )
    if kind not in KINDS:
        raise unknown("ancilla construction", kind, KINDS)
    if several and kind != "lpu":
        raise InputError(
            f"Modules are linked through their logical processing units, so they cannot have {kind} systems. "
            f"Use {option('ancilla', 'lpu')}."
        )
    return kind


@lru_cache(maxsize=16)
def _with_patch(plan: AncillaPlan, modules: tuple[int, ...]) -> AncillaPlan:
    """The patch comes after the units, so that they keep their qubits. It joins those of these modules."""
    assert plan.processor
    allocator = QubitAllocator(plan.num_qubits)
    patch, merges = (
        Patch.allocate(allocator, plan.distance),
        [plan.processor.units[m].merges[0] for m in modules],
    )
    return replace(
        plan, patch=patch, num_qubits=allocator.count, joints={m: bridged(m, patch) for m in merges}
    )


@lru_cache(maxsize=16)
def _processor_plan(code: Code, spec: str, modules: int, further: bool) -> AncillaPlan:
    """Equal codes can differ in their `spec`."""
    from bbforge.compiler.surgery.processor import build_processor

    allocator, distance = QubitAllocator(), _distance(code)
    processor = build_processor(code, distance, modules, allocator, further)
    systems = (*processor.units, *processor.links)
    return AncillaPlan(
        processor.code, "lpu", distance, None, allocator.count, systems, processor=processor, further=further
    )


def _distance(code: AnyCode) -> int:
    bound = code.distance_upper_bound()
    return min(code.d or bound, bound)


def _wants(steps: Program) -> list[PauliString | int]:
    """The slots that are teleported, which choose first, and the operators that are measured."""
    slots = [step.slot for step in steps if isinstance(step, Teleport)]
    return [*slots, *(abs(step.operator) for step in steps if isinstance(step, MeasureLogical))]


@lru_cache(maxsize=16)
def _plan(
    code: AnyCode,
    spec: str,
    kind: str,
    probes: tuple[PauliString, ...] | None,
    layers: int | None,
    wanted: tuple[PauliString | int, ...],
    has_patch: bool,
    graphs: tuple[OwnGraph, ...],
    further: bool,
) -> AncillaPlan:
    if kind == "layered" and isinstance(code, Code) and code.logicals.triple is None:
        raise InputError(
            f"No polynomials f, g, h were found for {code}, and the paper's layered systems are built on "
            f"them. Use {option('ancilla', 'gauged')}, which serves every code."
        )
    allocator, distance = QubitAllocator(), _distance(code)
    if distance == 1 and (has_patch or kind == "layered"):
        raise InputError(
            f"{code} has distance 1, and a patch or a layered system of that distance has no checks. "
            "Use gauged measurements alone, or a code that protects both X and Z."
        )
    allocator.block(MEMORY, code)
    patch = Patch.allocate(allocator, distance) if has_patch else None
    plan = AncillaPlan(code, kind, distance, patch, allocator.count, further=further, graphs=graphs)
    own = {graph.product: graph for graph in graphs}
    named = list(dict.fromkeys([*own, *(probes or ())]))
    first_x = next((probe for probe in named if not probe.z), None)
    teleports = any(isinstance(want, int) for want in wanted)
    for probe in named:
        plan = _with_system(plan, probe, layers, teleports and probe == first_x, own.get(probe))
    if probes is not None:
        return plan
    for want in wanted:
        if isinstance(want, int):
            plan = _serving(plan, PauliString.of("X", 1 << want), layers, bridge=True)
            want = PauliString.of(OTHER[plan.joint_route(want)[0].pauli], 1 << want)
        plan = _serving(plan, want, layers, bridge=False)
    return plan


def _serving(plan: AncillaPlan, operator: PauliString, layers: int | None, bridge: bool) -> AncillaPlan:
    """A plan in which shifts alone bring `operator` to a system. The duality is the last resort."""
    route = cheapest(plan.code, plan.joints if bridge else plan.merges, operator)
    if route and not route.automorphism.dual:
        return plan
    try:
        return _with_system(plan, operator, layers, bridge)
    except InputError:
        if route:
            return plan
        raise


def _with_system(
    plan: AncillaPlan, probe: PauliString, layers: int | None, bridge: bool, graph: OwnGraph | None = None
) -> AncillaPlan:
    code, first, patch = plan.code, plan.num_qubits, plan.patch if bridge else None
    at_most("ancilla systems", len(plan.systems) + 1, MAX_ANCILLA_SYSTEMS, "Measure fewer operators.")
    if graph:
        system = own_system(code, graph, plan.distance, first)
    elif plan.kind == "layered":
        if probe.x and probe.z:
            raise InputError(
                f"A layered system measures X alone or Z alone, not {probe}. "
                f"Use {option('ancilla', 'gauged')}."
            )
        support = gf2.support(code.logicals.operator(probe).qubits)
        layers = layers or 2 * plan.distance - 1
        at_most("ancillas", layers * len(support) * (2 + code.weight) // 4, MAX_ANCILLAS, "Use fewer layers.")
        system = layered_system(code, str(probe), probe.pauli, support, layers, first)
    else:
        from bbforge.compiler.surgery.constructions.gauged import gauged_system
        from bbforge.compiler.surgery.constructions.representatives import light_operator

        operator = light_operator(code, probe, plan.distance)
        at_most(
            f"qubits in {probe}",
            operator.qubits.bit_count(),
            MAX_GAUGED_WEIGHT,
            "Measure a lighter operator.",
        )
        system = gauged_system(
            code, str(probe), operator, plan.distance, first, patch, plan.kind == "compact", plan.further
        )
    if len(code.anticommuting):  # the search takes gauge checks for stabilizers, so its bounds do not hold
        system = replace(system, merges=(replace(system.merges[0], distance=None),))
    (merge,) = system.merges
    joints = plan.joints | ({merge: bridged(merge, patch)} if patch else {})
    return replace(
        plan, num_qubits=first + len(system.ancillas), systems=(*plan.systems, system), joints=joints
    )
