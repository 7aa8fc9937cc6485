"""A logical circuit's instructions, and the failure that their measured rates lead one to expect."""

import math
from collections import Counter
from typing import Any

from bbforge.backends.compilation import Compilation
from bbforge.compiler.surgery.plan import AncillaPlan
from bbforge.compiler.syndrome.schedule_file import load_schedules
from bbforge.simulation.instructions.experiments import (
    CYCLE,
    JOIN,
    LINK,
    WALKING_CYCLE,
    instruction_names,
    instructions_of,
)
from bbforge.simulation.instructions.rates import DECODER, known_rate, measured_rate

_REFERENCE_P = 0.001


def logical_summary(compilation: Compilation) -> dict[str, Any] | None:
    """The manifest's `logical_circuit`. Where there is no `expected_failure`, `why_not` has the reason."""
    if compilation.logical is None or (plan := compilation.ancillas) is None:
        return None
    counts, noise = instruction_counts(compilation), compilation.noise
    p = noise.p if noise.model == "paper" else _REFERENCE_P
    why_not = _mismatch(compilation)
    instructions = {} if why_not else instructions_of(plan)
    rates = {name: known_rate(each) for name, each in instructions.items() if name in counts}
    if not all(rates.values()):
        probes = "" if plan.processor else f" --probes '{','.join(system.name for system in plan.systems)}'"
        modules = " --modules 2" * bool(plan.other_modules)
        why_not = (
            "the instructions' rates have not been measured. That is done once by: "
            f"bbforge ancilla CODE --ancilla {plan.kind}{probes}{modules} --rates"
        )
    known = {} if why_not else {name: rate for name, rate in rates.items() if rate}
    errors = {name: counts[name] * rate.at(p) for name, rate in known.items()}
    return {
        "logical_qubits": [slot + 1 for slot in compilation.logical.slots],
        "qubits": len(compilation.circuit.active),
        "time_steps": compilation.circuit.depth,
        "instructions": _by_kind(plan, counts),
        "counts": counts,
        "expected_failure": None if why_not else -math.expm1(-sum(errors.values())),
        "expected_errors": errors,
        "distances": {name: rate.distance for name, rate in known.items()},
        "noise": f"paper:{p!r}",
        "decoder": DECODER,
        "extrapolated": any(p < rate.points[0][0] for rate in known.values()),
        "why_not": why_not,
    }


def instruction_counts(compilation: Compilation) -> dict[str, int]:
    """Each module is in one instruction during each cycle. One that waits counts a plain cycle.

    A join lies between any two measurements in a row. Its cycles are counted as plain ones too.
    """
    assembly, plan = compilation.assembly, compilation.ancillas
    assert plan is not None
    names = instruction_names(plan)
    merged = sum(run.rounds * (2 if names[run.merge] == LINK else 1) for run in assembly.merges)
    counts = {
        CYCLE: compilation.options.ancillas.num_modules * assembly.circuit.num_cycles
        - assembly.walking_cycles
        - merged,
        WALKING_CYCLE: assembly.walking_cycles,
        JOIN: max(len(assembly.merges) - 1, 0),
        **Counter(names[run.merge] for run in assembly.merges),
    }
    return {name: count for name, count in counts.items() if count}


def _by_kind(plan: AncillaPlan, counts: dict[str, int]) -> dict[str, int]:
    """The counts, with the products of a unit in four kinds."""
    kinds = {name: merge.kind for merge, name in instruction_names(plan).items() if merge.kind}
    summed: Counter[str] = Counter()
    for name, count in counts.items():
        summed[kinds.get(name, name)] += count
    return dict(summed)


def _mismatch(compilation: Compilation) -> str | None:
    """What sets the circuit apart from the experiments that the rates come from."""
    plan = compilation.ancillas
    assert plan is not None
    if compilation.noise.model not in ("paper", "none"):
        return f"the rates are for the paper's noise, not for {compilation.noise}."
    if plan.kind in ("gauged", "lpu") and not plan.further:
        return "the rates are for larger ancilla systems than this device holds."
    if compilation.on_device and (compilation.on_device.is_routed or not compilation.device.has_reset):
        return "the rates do not hold for a circuit that is routed or has no reset."
    if compilation.adaptation:
        return "the rates are for a chip without damage."
    if plan.graphs:
        return "the rates are for bbforge's own graphs."
    if compilation.experiment.rounds not in (None, plan.distance):
        return f"the rates are for {plan.distance} cycles a measurement."
    if compilation.schedules != load_schedules(plan.code, None):
        return "the rates are for the default schedule."
    if any(gate.cnot_depth for gate in compilation.assembly.gates):
        return "the rates are for shifts that walk."
    return None


def rate_summary(plan: AncillaPlan) -> list[dict[str, Any]]:
    """The rate of each of the plan's instructions. Those that are not known yet are sampled, and kept."""
    rows = []
    for name, instruction in instructions_of(plan).items():
        rate = measured_rate(instruction)
        sampled = [] if rate is None else rate.points
        rows.append(
            {
                "instruction": name,
                "experiment": instruction.programs[0],
                "experiments": list(instruction.programs),
                "count": instruction.count,
                "sampled": [{"p": p, "failures": failures, "shots": shots} for p, failures, shots in sampled],
                "circuit_distance_at_most": rate and rate.distance,
                "estimate_at_0.001": rate and rate.at(_REFERENCE_P),
            }
        )
    return rows
