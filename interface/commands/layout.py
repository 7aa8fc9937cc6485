"""bbforge layout."""

import click

import bbforge
from bbforge.chip_options import chip_facts, given_rules, rule_options
from bbforge.codes.errors import InputError
from bbforge.describe import layout_facts
from bbforge.layouts.chip.chip import DISCLAIMER
from bbforge.layouts.chip.gds import DEFAULT_PITCH, parse_pitch, require_gdstk
from bbforge.terminal import json_option, print_facts, print_json, written


@click.command("layout")
@click.argument("code")
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder to write to.")
@click.option(
    "--split",
    metavar="TERMS",
    help="The terms that lie alone in their layer.  [default: A1,B3; with --chip, the best found]",
)
@click.option("--chip", is_flag=True, help="Route all layers, without crossings, over one set of qubits.")
@click.option("--flat", is_flag=True, help="Place the qubits for straight couplers that may cross.")
@click.option("--effort", metavar="FACTOR", help="Scales the work of --chip or --flat.  [default: 1]")
@click.option("--seed", type=int, metavar="N", help="Another seed gives another search.  [default: 0]")
@rule_options()
@click.option("--gds", is_flag=True, help="Also write the chip as GDSII.")
@click.option(
    "--pitch", metavar="MICROMETRES", help="The qubit pitch in GDSII; implies --gds.  [default: 1000]"
)
@json_option
def command(
    code: str,
    output: str,
    split: str | None,
    chip: bool,
    flat: bool,
    effort: str | None,
    seed: int | None,
    gds: bool,
    pitch: str | None,
    as_json: bool,
    **rules: str | None,
) -> None:
    """Draw the planar layers and the torus of CODE, and write its device and a report.

    With --chip, also place the qubits and route every coupler as a wire in its own layer. The result is a
    floor plan, not a microwave design.

    \b
    Example:
      bbforge layout gross -o out
      bbforge layout gross -o out --chip --pitch 800
    """
    gds_pitch = None
    if gds or pitch is not None:  # refuse before the search, and not after it
        if not chip:
            raise InputError("GDSII needs a routed chip. Add --chip.")
        require_gdstk()
        gds_pitch = parse_pitch(DEFAULT_PITCH if pitch is None else pitch)
    plan = bbforge.layout(
        code, split=split, chip=chip, flat=flat, rules=given_rules(rules), effort=effort, seed=seed
    )
    paths, summary = plan.write(output, gds_pitch=gds_pitch), plan.summary()
    if as_json:
        print_json(summary | {"files": [path.name for path in paths]})
        return
    facts = [("Code", plan.code), *layout_facts(summary)]
    if plan.chip:
        facts += [("Chip", f"split {plan.chip.split}; the rule check passed. {DISCLAIMER}")]
        facts += chip_facts(plan.chip.metrics)
    if plan.flat:
        text = "longest coupler {max_length:.2f}, mean {mean_length:.2f} qubit pitches, on {columns} x {rows}"
        facts.append(("Flat", text.format(**plan.flat.metrics)))
    print_facts([*facts, written(paths)])
