"""The way through: spec, code, layout, circuit, device, noise."""

import warnings

import numpy as np

from bbforge.backends.device import own_device
from bbforge.backends.noise import add_noise, parse_noise
from bbforge.codes.errors import BBForgeWarning
from bbforge.codes.reading import StrPath
from bbforge.codes.spec import CodeLike, load_code
from bbforge.compiled import Compiled
from bbforge.compiler.assemble import assemble
from bbforge.compiler.experiment import plan_experiment
from bbforge.compiler.schedule_file import ScheduleLike, load_schedules
from bbforge.layouts.layout import make_layout


def compile(
    code: CodeLike,
    *,
    rounds: int | None = None,
    basis: str | None = None,
    program: StrPath | None = None,
    schedule: ScheduleLike | None = None,
    noise: str | None = None,
    split: str | None = None,
) -> Compiled:
    """Compile a program for a code. With no program, the memory experiment.

    Args:
        code: A `Code`, a catalogue name, a spec file or an inline spec.
        rounds: The number of syndrome cycles. By default the code's distance.
        basis: Z (the default), X, or XZ for the paper's experiment with perfect first and last steps.
        program: Steps such as "prepare Z; cycles 6; dual; cycles 6; measure X", or a file of them.
        schedule: "paper", a `Schedule`, or a file or text of its two rows.
        noise: "none" (the default), "paper:P" or "si1000:P".
        split: Which terms go into which planar layer. By default the paper's split.

    Raises:
        InputError: The message names the cause and the remedy.
    """
    code = load_code(code)
    code.require_logicals()
    model = parse_noise(noise)
    schedules = load_schedules(code, schedule)
    layout = make_layout(code, split)
    experiment = plan_experiment(code, program, basis, rounds)
    device = own_device(layout)
    assembly = assemble(code, experiment.steps, schedules, device.coordinates)
    notes = experiment.notes + assembly.notes
    for note in notes:
        warnings.warn(note, BBForgeWarning, stacklevel=2)
    return Compiled(
        code=code,
        device=device,
        mapping=np.arange(device.num_qubits).tolist(),
        schedules=schedules,
        notes=notes,
        _layout=layout,
        _experiment=experiment,
        _assembly=assembly,
        _noise=model,
        _circuit=add_noise(assembly.circuit, model),
    )
