"""The options that several commands have. Their names are the keywords of the public functions."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import click

_Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def _together(*options: _Decorator) -> _Decorator:
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


rounds_option = click.option(
    "--rounds", type=int, metavar="N", help="The number of syndrome cycles.  [default: the distance]"
)
schedule_option = click.option(
    "--schedule",
    metavar="NAME|FILE",
    help="The order of gates in a cycle: paper, best, or a file of an X row and a Z row. "
    "For morphing, the text in a manifest.  [default: paper for 3 + 3 terms, else a shallowest]",
)
cycle_option = click.option(
    "--cycle",
    metavar="standard|morphing",
    help="morphing needs no check qubits, and one coupler less at each qubit.  [default: standard]",
)
_morphing_schedule_option = click.option(
    "--schedule",
    metavar="TEXT",
    help="Which morphing circuit, as a manifest gives it.  [default: the best found]",
)
split_option = click.option(
    "--split",
    metavar="TERMS",
    help="The terms of A that go to layer B, and of B that go to layer A.  [default: A1,B3]",
)
mapping_option = click.option(
    "--mapping", metavar="FILE", help="The device qubit of each code qubit.  [default: the best one found]"
)
adapt_option = click.option(
    "--adapt", is_flag=True, help="Change the circuit to suit the qubits and couplers that work."
)
program_option = click.option(
    "--program", metavar="TEXT|FILE", help="Include the ancilla systems and the patch that it needs."
)
logical_option = click.option(
    "--logical", metavar="FILE", help="Include the units or ancilla systems that this logical circuit needs."
)
gates_option = click.option(
    "--gates", metavar="protected|paper", help="How shifts and dualities are built.  [default: protected]"
)
route_option = click.option("--route", is_flag=True, help="Work around the couplers that the device lacks.")
_ANCILLA_OPTIONS = (
    click.option(
        "--ancilla",
        metavar="gauged|compact|layered|lpu",
        help="How logical operators are measured.  [default: gauged; lpu for modules or --logical]",
    ),
    click.option(
        "--probes",
        metavar="X1,Z1",
        help="The operators that get an ancilla system.  [default: as the program needs; X1,Z1 for layered]",
    ),
    click.option(
        "--ancilla-layers", type=int, metavar="N", help="Layers of a layered system.  [default: 2d - 1]"
    ),
    click.option(
        "--modules",
        type=int,
        metavar="N",
        help="A chain of N code blocks, each with its own lpu.  [default: 1, or as --logical needs]",
    ),
    click.option("--graphs", metavar="FILE", help="JSON with your own gauging graph for each operator."),
)
_CIRCUIT_OPTIONS = (
    rounds_option,
    click.option(
        "--basis",
        metavar="Z|X|XZ",
        help="What is prepared and read. XZ is the paper's experiment, with noiseless ends.  [default: Z]",
    ),
    click.option(
        "--program",
        metavar="TEXT|FILE",
        help="Steps such as 'prepare Z; cycles 6; measure Z'.  [default: the memory experiment]",
    ),
    cycle_option,
    click.option(
        "--logical",
        metavar="FILE",
        help="In place of a program, a Clifford circuit on logical qubits: OpenQASM or stim.",
    ),
    schedule_option,
    split_option,
    gates_option,
    click.option(
        "--redundant-checks",
        is_flag=True,
        help="Give a plain memory detectors for the products of checks that are the identity.",
    ),
    *_ANCILLA_OPTIONS,
    click.option(
        "--device",
        metavar="DEVICE",
        help="A file, a name such as kunlun or fake_fez, grid:RxC, heavy-hex:D or all-to-all:N.  "
        "[default: the code's own]",
    ),
    adapt_option,
    route_option,
    mapping_option,
    click.option(
        "--decoupling",
        metavar="xx|xy4",
        help="Fill the waits on a device with these echo pulses.  [default: none]",
    ),
)


cycle_options = _together(cycle_option, _morphing_schedule_option)
ancilla_options = _together(*_ANCILLA_OPTIONS)
circuit_options = _together(*_CIRCUIT_OPTIONS)


window_option = click.option(
    "--window",
    metavar="N",
    help="Decode this many cycles at a time, in a sliding window.  [default: chosen for long runs]",
)
workers_option = click.option(
    "--workers", type=int, metavar="N", help="How many processes to use.  [default: one for each core]"
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."
)
