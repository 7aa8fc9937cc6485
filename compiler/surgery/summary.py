"""An ancilla plan as JSON values."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bbforge.codes.stated_distance import distance_in_use
from bbforge.compiler.blocks import code_block
from bbforge.compiler.memory import timetables_of
from bbforge.compiler.surgery.constructions.further_edges import Use
from bbforge.compiler.surgery.merged.schedule_choice import least_length
from bbforge.compiler.surgery.merging import MergeRun
from bbforge.compiler.surgery.plan import AncillaPlan
from bbforge.compiler.surgery.reach import reachable
from bbforge.compiler.surgery.system import AncillaSystem
from bbforge.compiler.syndrome.schedule import Schedule
from bbforge.layouts.layout import AnyLayout


def ancilla_summary(
    layout: AnyLayout,
    plan: AncillaPlan,
    schedules: Sequence[Schedule] = (),
    runs: Sequence[MergeRun] | None = None,
) -> dict[str, Any]:
    """`cycle_rounds` is the length of the longest merged cycle on `schedules`, or on the default one.

    With a program's `runs`, the circuit distance is that of the merges which ran, and the others count with
    their shallowest cycle. Searching them all could take minutes.
    """
    code, patch, layers = layout.code, plan.patch, layout.couplers()
    timetables = timetables_of(code, schedules)
    modules = [code_block(code), *plan.other_modules]

    def cycles(system: AncillaSystem) -> dict[str, Any]:
        uses = [
            (Use(each, list(filter(each.measures, modules))), own)
            for each in system.merges
            for own in timetables
        ]
        if runs is None:
            found, lengths = [use.schedule(own) for use, own in uses], []
        else:
            merges = {*system.merges, *(plan.joints.get(each) for each in system.merges)}
            found = [each for run in runs if run.merge in merges for each in run.schedules]
            lengths = [least_length(use.merge, use.beside(own)) for use, own in uses]
        weakest = min((each for each in found if each.memory), key=lambda each: each.distance, default=None)
        return {
            "circuit_distance": weakest and {"upper": weakest.distance, "memory": weakest.memory},
            "cycle_rounds": max(lengths + [each.length for each in found]),
        }

    distance, source = distance_in_use(code)
    is_lowered = any(system.distance and system.distance[1] < distance for system in plan.systems)
    return {
        "construction": plan.kind,
        "code_distance_is": "an upper bound" if is_lowered else source,
        "added_qubits": plan.num_qubits - code.num_qubits * len(modules),
        "modules": len(modules),
        "degree": int(np.bincount(np.vstack(list(layers.values())).ravel()).max()),
        "planar_layers": len(layers),
        "systems": [
            {
                "operator": system.name,
                "support": system.support.tolist(),
                "first_qubit": system.first,
                "qubits": len(system.ancillas),
                "distance": system.distance and dict(zip(("lower", "upper"), system.distance, strict=True)),
                **cycles(system),
            }
            for system in plan.systems
        ],
        "patch": patch
        and {"distance": patch.distance, "first_qubit": patch.first, "qubits": patch.grid.size},
    }


def reach_summary(plan: AncillaPlan) -> list[dict[str, Any]]:
    """Each logical operator that the systems can measure, with its cheapest way there. Light ones first."""
    code = plan.code
    reach = []
    if plan.processor:
        routes = {product: each[0] for product, each in plan.processor.natives.items()}
    else:
        routes = {each: plan.route(each) for merge in plan.merges for each in reachable(code, merge)}
    for product, route in routes.items():
        steps, depth = [str(step) for step in route.steps], route.cnot_depth(code)
        reach.append(
            {"operator": str(product), "system": route.merge.name, "steps": steps, "cnot_depth": depth}
        )
    reach.sort(key=lambda row: (str(row["operator"]).count("*"), len(str(row["operator"])), row["operator"]))
    return reach
