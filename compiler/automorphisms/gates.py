"""The gate that a step of a program names."""

from bbforge.codes.bicycle import Code
from bbforge.compiler.automorphisms.duality import dual_gate
from bbforge.compiler.automorphisms.moves import LogicalGate
from bbforge.compiler.automorphisms.shifts import shift_gate
from bbforge.compiler.program.steps import Dual, Shift


def paper_gate(code: Code, step: Shift | Dual) -> LogicalGate:
    """The step as the paper's moves, which neither walk nor carry flags."""
    return shift_gate(code, step.by) if isinstance(step, Shift) else dual_gate(code)
