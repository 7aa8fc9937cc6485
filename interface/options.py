"""The options that choose a circuit. Their names are the keyword arguments of `bbforge.compile`."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., Any])

rounds_option = click.option(
    "--rounds", type=int, metavar="N", help="Syndrome cycles.  [default: the distance]"
)
schedule_option = click.option(
    "--schedule", metavar="NAME|FILE", help="paper, or a file with an X row and a Z row.  [default: paper]"
)
split_option = click.option(
    "--split", metavar="TERMS", help="The terms that lie alone in their layer.  [default: A1,B3]"
)
mapping_option = click.option(
    "--mapping", metavar="FILE", help="The device qubit of each code qubit.  [default: the best one found]"
)
_CIRCUIT_OPTIONS = (
    rounds_option,
    click.option("--basis", metavar="Z|X|XZ", help="XZ is the paper's experiment, with perfect ends."),
    click.option("--program", metavar="TEXT|FILE", help="Steps split by ; or lines.  [default: memory]"),
    schedule_option,
    split_option,
    click.option(
        "--device", metavar="DEVICE", help="A file, a snapshot such as fake_fez, grid:RxC or heavy-hex:D."
    ),
    click.option("--route", is_flag=True, help="Work around the couplers that the device lacks."),
    mapping_option,
)


def circuit_options(command: _Command) -> _Command:
    for option in reversed(_CIRCUIT_OPTIONS):
        command = option(command)
    return command
