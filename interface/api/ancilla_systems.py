"""`ancilla_systems`: what a code's ancilla systems are, and what they can measure."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bbforge.backends.hardware import hardware_for
from bbforge.backends.options import CircuitOptions
from bbforge.codes.spec import CodeLike, load_code
from bbforge.compiler.options import AncillaOptions
from bbforge.support.errors import counted


def ancilla_systems(
    code: CodeLike,
    *,
    ancilla: str = "gauged",
    probes: str | Sequence[str] | None = None,
    ancilla_layers: int | None = None,
    modules: int | None = None,
    graphs: object = None,
    rates: bool = False,
) -> dict[str, Any]:
    """Build ancilla systems, and describe them and the logical products they reach as JSON values.

    Args:
        ancilla: The construction, "gauged", "compact", "layered" or "lpu".
        probes: The operators that get a system, such as "X1,Z1", which is the default.
        ancilla_layers: The odd number of layers of a layered system. By default 2d - 1.
        modules: The number of code blocks in a chain, which needs "lpu".
        graphs: Your own gauging graphs, as in `compile`.
        rates: Also give how often each instruction fails. What is not known yet is sampled, which takes
            minutes, and kept for the estimates that `compile` makes of logical circuits.
    """
    from bbforge.compiler.surgery.plan import construction
    from bbforge.compiler.surgery.summary import ancilla_summary, reach_summary

    code = load_code(code)
    wanted = AncillaOptions(ancilla or None, probes, ancilla_layers, modules, graphs)
    hardware, _ = hardware_for(code, CircuitOptions(ancillas=replace(wanted, ancilla=construction(wanted))))
    layout, plan = hardware.layout, hardware.ancillas
    assert plan is not None
    found = {
        "spec": code.spec,
        "logicals": plan.code.logicals.to_dict(),
        **ancilla_summary(layout, plan),
        "reach": reach_summary(plan),
    }
    if rates:
        from bbforge.simulation.instructions.budget import rate_summary

        found["rates"] = rate_summary(plan)
    return found


def ancilla_facts(summary: dict[str, Any], is_damaged: bool = False) -> list[tuple[str, object]]:
    """A summary in a few named lines, for `Compiled.facts` and the commands."""
    whole = "{construction}: {added_qubits:,} added qubits, degree {degree}, ".format(**summary)
    facts: list[tuple[str, object]] = [
        ("Ancillas", whole + counted(summary["planar_layers"], "planar layer"))
    ]
    for system in summary["systems"]:
        text = "{qubits:,} qubits, {cycle_rounds} time steps a merged cycle".format(**system)
        if bounds := system["distance"]:
            lower, upper = bounds["lower"], bounds["upper"]
            text += f", merged code of distance {lower}" + f" to {upper}" * (lower < upper)
            text += f" if the code's is {upper} ({summary['code_distance_is']})"
        if found := system["circuit_distance"]:
            text += ", circuit distance at most {upper} (memory: {memory})".format(**found)
        facts.append((f"System {system['operator']}", f"without damage, {text}" if is_damaged else text))
    if summary["patch"]:
        facts.append(("Patch", "{qubits:,} qubits, distance {distance}".format(**summary["patch"])))
    return facts
