"""bbforge compile."""

import shutil
import sys
from typing import Any

import click

import bbforge
from bbforge.api.compiled import format_names
from bbforge.cli.options import circuit_options
from bbforge.cli.terminal import json_option, print_facts, written


@click.command("compile")
@click.argument("code")
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder to write to.")
@circuit_options
@click.option(
    "--noise",
    metavar="MODEL",
    help="none, paper:P, si1000:P, code-capacity:P, phenomenological:P, "
    "circuit:cx=P,measure=P,reset=P,idle=P,one=P, length:P,S or device.  [default: none]",
)
@click.option(
    "--emit",
    metavar="LIST",
    multiple=True,
    help="Any of stim,qasm3,qasm2,portable,qpy,dem,figures,report, or all.  [default: stim,qasm3]",
)
@click.option(
    "--verify",
    is_flag=True,
    help="Have stim confirm every detector and observable, and bound the circuit distance.",
)
@json_option
def command(code: str, output: str, emit: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Compile CODE to stim, OpenQASM and Qiskit circuits.

    \b
    Examples:
      bbforge compile gross -o out --noise paper:0.001 --emit all
      bbforge compile bb72 -o out --program "prepare Z; cycles 6; dual; cycles 6; measure X"
      bbforge compile bb18 -o out --device fake_fez --route --noise device
    """
    formats = format_names(emit or None)
    result = bbforge.compile(code, **options)
    paths = result.write(output, formats or None)
    if as_json:
        with paths[-1].open(encoding="utf-8") as manifest:
            shutil.copyfileobj(manifest, sys.stdout)
    else:
        print_facts([*result.facts(), written(paths)])
