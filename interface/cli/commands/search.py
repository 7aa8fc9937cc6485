"""bbforge search."""

import sys
from typing import Any

import click

from bbforge.api.search import FoundCode, search
from bbforge.cli.terminal import NEGATIVE, UNDECIDED, json_option, print_json, print_table
from bbforge.codes.morphing import is_morphing

_HEADER = ("[[n,k,d]]", "kd^2/n", "Longest coupler", "Grid", "Spec")


@click.command("search")
@click.option("--l", "--ell", "-l", "l", type=int, metavar="L", help="The order of x.")
@click.option("--m", "-m", type=int, metavar="M", help="The order of y.")
@click.option(
    "--twist", type=int, default=0, metavar="G", help="Search the group in which x^l y^G = 1.  [default: 0]"
)
@click.option("--qubits", type=int, metavar="N", help="Instead of l and m: at most N data and check qubits.")
@click.option("--weight", type=int, default=6, metavar="W", help="Qubits in a check, 4 to 8.  [default: 6]")
@click.option("--min-k", type=int, default=2, metavar="K", help="The fewest logical qubits.  [default: 2]")
@click.option("--min-d", type=int, default=3, metavar="D", help="The least distance.  [default: 3]")
@click.option(
    "--cycle", metavar="standard|morphing", help="morphing: only codes that have it, and --qubits is then n."
)
@click.option("--toric", is_flag=True, help="Only codes with a toric layout.")
@click.option(
    "--connected/--disconnected", default=True, help="Skip or allow disconnected codes.  [default: skip]"
)
@click.option("--max-coupler", type=float, metavar="PITCHES", help="The longest coupler on the flat grid.")
@click.option("--every", is_flag=True, help="List all codes that pass the filters, not only the best.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="List what has been found by then.")
@json_option
def command(as_json: bool, **options: Any) -> None:
    """Find the best codes for given l and m, or for a number of qubits.

    Each spec in the list can be given to the other commands as CODE. The exit code is 1 if there is no
    such code, and 3 if the search or a proof was cut short.

    \b
    Examples:
      bbforge search --l 12 --m 6
      bbforge search --qubits 144 --min-k 8 --toric
    """
    result = search(**options)
    if as_json:
        print_json(result.to_dict())
    else:
        if result.codes:
            print_table(_HEADER, map(_row, result.codes))
        click.echo(f"Listed {len(result.codes):,} of {result.examined:,} inequivalent codes examined.")
        if result.codes and is_morphing(options["cycle"]):
            click.echo("d is that of the mid-cycle code. 'distance --circuit' gives the circuit's lower one.")
        if not result.complete:
            click.echo("The search was cut short. A longer --time-limit may find or prove more.")
        elif not result.codes:
            click.echo("No code fits. Try another size, or loosen the filters.")
    if not result.complete or not result.codes:
        sys.exit(NEGATIVE if result.complete else UNDECIDED)


def _row(found: FoundCode) -> tuple[str, ...]:
    code = found.code
    d, merit = (code.d, "") if code.d else (f"{found.lower}..{found.upper}", "<=")
    numbers = (f"[[{code.n},{code.k},{d}]]", f"{merit}{found.merit:.1f}", f"{found.longest_coupler:.1f}")
    return (*numbers, found.grid, f'"{found.spec}"')
