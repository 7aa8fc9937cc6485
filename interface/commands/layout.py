"""bbforge layout."""

import click

import bbforge
from bbforge.describe import layout_facts
from bbforge.options import split_option
from bbforge.terminal import json_option, print_facts, print_json, written


@click.command("layout")
@click.argument("code")
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder to write to.")
@split_option
@json_option
def command(code: str, output: str, split: str | None, as_json: bool) -> None:
    """Draw the planar layers and the torus of CODE, and write its device.

    \b
    Example:
      bbforge layout gross -o out
    """
    plan = bbforge.layout(code, split=split)
    paths = plan.write(output)
    if as_json:
        print_json(plan.summary() | {"files": [path.name for path in paths]})
    else:
        print_facts([("Code", plan.code), *layout_facts(plan.summary()), written(paths)])
