"""Which operations run on which memories. `python -m docs.tools.generate` makes the manual's table of it."""

from typing import NamedTuple

import stim

from tests.css_codes import bacon_shor, colour

NO_GROUP = "A shift or the duality is a symmetry of a BB code, and a unit serves all qubits only by shifts."
NO_SPARE_QUBITS = (
    "A device that shares check qubits has too few qubits to put an empty one beside each state, or to hold "
    "an ancilla system."
)
NO_CHECK_QUBITS = (
    "A shift walks over check qubits, the duality's flags are on them, and an ancilla system adds gates to "
    "them. A morphing circuit has none: in mid-cycle every qubit holds data."
)
MESSAGES = {NO_GROUP: "needs the group", NO_SPARE_QUBITS: "does not fit", NO_CHECK_QUBITS: "morphing cycle"}
HEAD = """# What works together

Each row is a kind of memory, and each column something to run on it. A test compiles every cell, and this
page is generated from that test. For a yes, stim confirms every detector and observable, and the circuit
distance is compared with that of the memory on the same chip. With damage, routing or gauge checks it may be
lower, and `compile` then says so in a note. Damage can also be too heavy for an operation. The refusal then
names the dead parts in its way.
"""


class Operation(NamedTuple):
    options: dict
    needs_group: bool = False


def program(*steps):
    return {"program": "; ".join(["cycles 1", *steps, "cycles 1"]), "basis": "XZ"}


TELEPORT = program("prepare-patch X", "store 1", "load 1", "measure-patch X")
OPERATIONS = {
    "Memory": Operation({"rounds": 3, "basis": "XZ"}),
    "Shift": Operation(program("shift x"), True),
    "Duality": Operation(program("dual"), True),
    "Gauged measurement": Operation(program("measure-logical X1", "measure-logical Z1")),
    "Store, load": Operation(TELEPORT),
    "Unit": Operation(program("measure-logical X1*Z7") | {"ancilla": "lpu"}, True),
    "Unit, store, load": Operation(TELEPORT | {"ancilla": "lpu"}, True),
    "Links": Operation(program("measure-logical X1*X13") | {"modules": 2}, True),
    "Modules, shift, duality": Operation(
        program("shift x", "cycles 1", "dual module 2") | {"modules": 2}, True
    ),
    "Logical circuit": Operation({"logical": stim.Circuit("H 0\nM 0")}),
}


class Kind(NamedTuple):
    """`chip` is "own", "damaged", "routed" or "small"."""

    code: object = "bb72"
    chip: str = "own"
    cycle: str = "standard"


MEMORIES = {
    "BB code": Kind(),
    "BB code, damaged chip": Kind(chip="damaged"),
    "BB code, routed": Kind(chip="routed"),
    "Any CSS code": Kind(colour(5)),
    "Any CSS code, damaged chip": Kind(colour(5), "damaged"),
    "Subsystem code": Kind(bacon_shor(4)),
    "Subsystem code, damaged chip": Kind(bacon_shor(4), "damaged"),
    "Shared check qubits": Kind(chip="small"),
    "Morphing": Kind(cycle="morphing"),
    "Morphing, damaged chip": Kind(chip="damaged", cycle="morphing"),
}


def why_not(memory, operation):
    """The reason for a refusal, or None where the two work together."""
    kind = MEMORIES[memory]
    if operation == "Memory":
        return None
    if kind.cycle == "morphing":
        return NO_CHECK_QUBITS
    if kind.chip == "small":
        return NO_SPARE_QUBITS
    return NO_GROUP if OPERATIONS[operation].needs_group and kind.code != "bb72" else None


def page():
    reasons = list(MESSAGES)

    def cell(memory, operation):
        reason = why_not(memory, operation)
        return f"no ({reasons.index(reason) + 1})" if reason else "yes"

    rows = [["", *OPERATIONS], ["---"] * (len(OPERATIONS) + 1)]
    rows += [[memory, *(cell(memory, operation) for operation in OPERATIONS)] for memory in MEMORIES]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    notes = "\n".join(f"{number}. {reason}" for number, reason in enumerate(reasons, 1))
    return f"{HEAD}\n{table}\n\n{notes}\n"
