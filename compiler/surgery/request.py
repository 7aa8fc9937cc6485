"""Whether a code gets ancilla systems. The rest of this folder is imported only if it does."""

from collections.abc import Callable
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from bbforge.codes.matrix_code import AnyCode, with_group
from bbforge.compiler.options import AncillaOptions
from bbforge.compiler.program.steps import MeasureLogical, PatchStep, Program
from bbforge.layouts.layout import AnyLayout, any_layout, make_layout, wheel_layout

if TYPE_CHECKING:
    from bbforge.codes.morphing.contractions import Morphing
    from bbforge.compiler.surgery.plan import AncillaPlan


class Room(NamedTuple):
    """A device, as far as the choice of ancilla systems needs it: its size, and whether a layout fits it."""

    num_qubits: int
    holds: Callable[[AnyLayout], bool]


def needs_ancillas(steps: Program) -> bool:
    return any(isinstance(step, MeasureLogical | PatchStep) for step in steps)


def layout_with_ancillas(
    code: AnyCode,
    split: str | None,
    steps: Program,
    options: AncillaOptions,
    morphing: "Morphing | None" = None,
    device: Room | None = None,
) -> tuple[AnyLayout, "AncillaPlan | None"]:
    """The code's layout, with ancilla systems if the steps need them or the options ask for them.

    On a named `device`, they are the largest that it holds. If it holds none, then the largest for which it
    has qubits enough, so that routing can try.
    """
    if morphing:
        return wheel_layout(morphing.code, split, morphing), None
    if not needs_ancillas(steps) and not options.given:
        return any_layout(code, split), None
    from bbforge.compiler.surgery.placement import extended
    from bbforge.compiler.surgery.plan import plans_in_turn

    code = with_group(code, "An ancilla system for logical measurement")
    code.require_logicals()
    plans = plans_in_turn(code, steps, options)
    layouts = ((extended(make_layout(plan.code, split), plan), plan) for plan in plans)
    wanted = next(layouts)
    if device is None or device.num_qubits <= 2 * code.n:
        return wanted
    within = []
    for layout, plan in chain([wanted], layouts):
        if plan.num_qubits <= device.num_qubits:
            if device.holds(layout):
                return layout, plan
            within.append((layout, plan))
    return within[0] if within else wanted
