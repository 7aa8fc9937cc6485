"""What a logical circuit asks for: the ancilla construction, the number of modules, and the program."""

from dataclasses import dataclass, replace

from bbforge.codes.bicycle import Code
from bbforge.codes.matrix_code import AnyCode
from bbforge.compiler.options import AncillaOptions, ExperimentOptions
from bbforge.compiler.program.logical_circuit import program_of
from bbforge.compiler.program.logical_readers import load_logical_circuit
from bbforge.compiler.program.steps import format_program
from bbforge.compiler.surgery.plan import construction, plan_ancillas
from bbforge.compiler.surgery.units.design import NoUnit
from bbforge.support.errors import InputError
from bbforge.support.spelling import option


@dataclass(frozen=True)
class LogicalRequest:
    """Options without a logical circuit that do what it does. Its qubit i is logical qubit `slots[i] + 1`."""

    experiment: ExperimentOptions
    ancillas: AncillaOptions
    slots: tuple[int, ...]
    notes: tuple[str, ...]


def logical_request(code: AnyCode, experiment: ExperimentOptions, ancillas: AncillaOptions) -> LogicalRequest:
    """By default a BB code gets units, and as many modules as the circuit needs beside their pivots."""
    if experiment.program is not None or experiment.basis not in (None, "Z"):
        raise InputError(
            f"A logical circuit is a whole program, whose qubits start in |0>. Leave {option('program')} and "
            f"{option('basis')} out."
        )
    logical, notes = load_logical_circuit(experiment.logical), []
    has_unit = ancillas.ancilla is None and ancillas.graphs is None and isinstance(code, Code)
    size, kind = logical.num_qubits, "lpu" if has_unit else construction(ancillas)
    if kind == "lpu":
        try:
            plan_ancillas(code, (), AncillaOptions("lpu"))
        except NoUnit:
            if ancillas.ancilla is not None or ancillas.num_modules > 1 or size > code.k:
                raise
            kind = "gauged"
            notes.append(
                f"No logical processing unit was found for {code}, so each product gets a gauged system."
            )
    pivots = int(kind == "lpu")
    room = code.k - pivots
    needed = max(-(-size // room), 1)
    if needed > (ancillas.num_modules if ancillas.modules or not pivots else needed):
        remedy = (
            f"Use {option('modules', needed)}" if pivots else f"Use {option('ancilla', 'lpu')} with modules"
        )
        remedy = remedy if isinstance(code, Code) else "Use a larger code"
        raise InputError(
            f"The logical circuit has {size} qubits, and a block of {code} holds {room}"
            f"{' beside its pivot' * pivots}. {remedy}."
        )
    if not logical.clbits:
        notes.append(
            "The logical circuit measures nothing, and its gates are only tracked. Add measurements."
        )
    slots = tuple(qubit // room * code.k + pivots + qubit % room for qubit in range(size))
    program = format_program(program_of(logical, slots))
    return LogicalRequest(
        replace(experiment, program=program, logical=None),
        replace(ancillas, ancilla=kind, modules=ancillas.modules or needed),
        slots,
        tuple(notes),
    )
