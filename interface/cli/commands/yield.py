"""bbforge yield."""

import textwrap
from collections import Counter
from typing import TYPE_CHECKING, Any

import click

from bbforge.cli.options import (
    ancilla_options,
    cycle_option,
    gates_option,
    rounds_option,
    schedule_option,
    scheduler_option,
    workers_option,
)
from bbforge.cli.terminal import json_option, print_facts, print_json, print_table, resumable, with_interval

if TYPE_CHECKING:
    from bbforge.api.chip_yield import ChipYield


@click.command("yield")
@click.argument("code")
@click.option(
    "--dead-qubits", metavar="F", help="The chance that a qubit is dead, such as 0.5%.  [default: 0]"
)
@click.option("--dead-couplers", metavar="F", help="The chance that a coupler is dead.  [default: 0]")
@click.option("--chips", type=int, metavar="N", help="How many chips to draw.  [default: 100]")
@click.option("-p", metavar="P", help="The physical error rate.  [default: estimate, and do not sample]")
@click.option(
    "--noise", metavar="MODEL", help="The model that -p fills in, as for simulate.  [default: paper]"
)
@click.option("--decoder", metavar="NAME", help="As for simulate.  [default: relay]")
@rounds_option
@click.option("--basis", metavar="Z|X|XZ", help="XZ counts both types of error.  [default: XZ]")
@schedule_option
@cycle_option
@click.option("--program", metavar="TEXT|FILE", help="Count the chips that can run it.  [default: a memory]")
@click.option("--logical", metavar="FILE", help="In place of a program, a logical circuit as for compile.")
@gates_option
@ancilla_options
@click.option(
    "--max-shots",
    type=float,
    metavar="N",
    help="Stop sampling each chip after this many shots.  [default: 100000]",
)
@click.option(
    "--max-errors",
    type=float,
    metavar="N",
    help="Stop sampling each chip after this many failures.  [default: 100]",
)
@workers_option
@scheduler_option
@click.option("--seed", type=int, metavar="N", help="Chooses the chips, and makes the counts repeat.")
@click.option("-o", "--output", metavar="DIR", help="Keeps counts, results and plot. A rerun resumes.")
@json_option
def command(code: str, as_json: bool, **options: Any) -> None:
    """Say how CODE fares on random chips with dead qubits and couplers.

    Each chip is compiled as with --adapt. The result is the share of chips that keep all logical qubits and
    can run the program, and the spread of their logical error rates beside the intact chip's.

    \b
    Examples:
      bbforge yield gross --dead-qubits 1% --dead-couplers 1%
      bbforge yield gross --dead-qubits 0.5% --dead-couplers 0.5% --chips 20 -p 0.004 -o chips
      bbforge yield gross --dead-qubits 0.5% --ancilla lpu --program "measure-logical X1*X7"
    """
    from bbforge.api.chip_yield import chip_yield

    with resumable(folder := options["output"]):
        result = chip_yield(code, **{name: value for name, value in options.items() if value is not None})
    if as_json:
        print_json(result.to_dict())
        return
    print_table(*_table(result))
    click.echo()
    files = f"{'stats.csv, ' * bool(result.intact.rate)}results.json and plots in {folder}"
    print_facts([*_facts(result), *([("Wrote", files)] if folder else [])])


def _table(result: "ChipYield") -> tuple[list[str], list[list[object]]]:
    base, rows = result.intact.rate, []
    for name, chip in {"intact": result.intact, **result.spread}.items():
        row: list[object] = [name, len(chip.dead_qubits), len(chip.dead_couplers)]
        if base and (rate := chip.rate):
            ratio = f"{rate.per_cycle / base.per_cycle:.2f}" if base.per_cycle and rate.per_cycle else "-"
            row += [
                f"{rate.shots:,}",
                f"{rate.errors:,}",
                with_interval(rate.per_cycle, rate.per_cycle_interval),
                ratio,
            ]
        else:
            row.append(f"{chip.estimated_ratio:.2f}")
        rows.append(row)
    columns = ["shots", "errors", "per cycle (95%)", "times intact"] if base else ["times intact (estimate)"]
    if result.settings["program"] and not base:
        columns = ["memory, times intact (estimate)"]
    return ["chip", "dead qubits", "dead couplers", *columns], rows


def _facts(result: "ChipYield") -> list[tuple[str, object]]:
    low, high = result.share_interval
    qubits = f"all {result.intact.k} logical qubits" if result.intact.k > 1 else "the logical qubit"
    can = "can run the program" if result.settings["program"] else f"keep {qubits}"
    kept = (
        f"{len(result.complete):,} of {len(result.chips):,} chips {can}: "
        f"{result.share:.0%} ({low:.0%} to {high:.0%})."
    ) + (" The table ranks those." if result.complete else "")
    fewer = sorted(Counter(chip.k for chip in result.chips if chip.k < result.intact.k).items(), reverse=True)
    others = ", ".join(f"{count:,} with k = {k}" if k else f"{count:,} unusable" for k, count in fewer)
    if refusal := next((chip.refusal for chip in result.chips if chip.refusal), None):
        others += f". On the first unusable one, {textwrap.shorten(refusal, 160)}"
    bounds = [(chip.adaptation or {}).get("code_distance") for chip in result.complete]
    left = Counter(each["upper"] if each else 0 for each in bounds)
    is_exact = all(each["lower"] == each["upper"] for each in bounds if each)
    distances = ", ".join(
        f"{'at most ' * (not is_exact)}{d} on {left[d]:,}" if d else f"unchanged on {left[d]:,}"
        for d in sorted(left, key=lambda d: (d > 0, -d))
    )
    facts = [("Chips", result.caption), ("Yield", kept), ("Others", others), ("Code distance", distances)]
    return [(name, text) for name, text in facts if text]
