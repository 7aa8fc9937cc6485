"""The circuits whose distance is meant by a code and its options."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from bbforge.backends.compilation import Compilation
from bbforge.backends.noise.models import Noise, parse_noise
from bbforge.backends.options import CircuitOptions
from bbforge.backends.pipeline import compile_circuit
from bbforge.codes.bicycle import Code
from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.morphing import Morphing
from bbforge.compiler.automorphisms.walking_plan import plan_walk
from bbforge.compiler.program.steps import Cycles, Measure, Prepare, Shift, is_memory
from bbforge.simulation.distance.circuit_distance import CircuitDistance, NoLogicalError, circuit_distance
from bbforge.simulation.distance.excerpts import Excerpts
from bbforge.support.arrays import Ints
from bbforge.support.progress import progress

MEMORY_SECONDS = 600
SHIFT_SECONDS = 60
_EXCERPT_EFFORT = 0.3
ANY_NOISE = "paper:0.001"  # only which faults can happen matters, not how often


@dataclass(frozen=True)
class DistanceExperiments:
    """A compilation for each basis, where None is a program's own. `memory_of` is set for a plain memory.

    It is also set for one in which shifts walk, and `drift` then says how far.
    """

    bases: tuple[str | None, ...]
    compilations: tuple[Compilation, ...]
    memory_of: Code | Morphing | None
    drift: Ints | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(note for each in self.compilations for note in each.notes))

    def distance(self, time_limit: float | None, seed: int, start: float) -> CircuitDistance:
        """The time limit counts from `start`, a reading of `time.monotonic` from before compiling."""
        if self.memory_of is not None and time_limit is None:
            time_limit = MEMORY_SECONDS if self.drift is None else SHIFT_SECONDS
        deadline = None if time_limit is None else start + time_limit
        if len(self.compilations) == 1:
            return distance_of_program(self.compilations[0], self.memory_of, self.drift, deadline, seed)
        circuits = [each.to_stim() for each in self.compilations]
        return circuit_distance(circuits, memory_of=self.memory_of, time_limit=_left(deadline), seed=seed)


def distance_of_program(
    compilation: Compilation,
    memory_of: Code | Morphing | None = None,
    drift: Ints | None = None,
    deadline: float | None = None,
    seed: int = 0,
    proof: float | None = None,
) -> CircuitDistance:
    """As `circuit_distance`. A circuit that is too long for one error model is searched in excerpts."""
    search = partial(circuit_distance, seed=seed, proof=proof)
    # A light error spans fewer cycles than it has faults, or twice that where a check is compared over two.
    lightest = min(
        len(support) for side in compilation.memories[0].block.logicals.values() for support in side
    )
    is_slow = not compilation.device.has_reset or compilation.adaptation is not None
    excerpts = Excerpts(
        compilation.circuit,
        lightest * (1 + is_slow),
        max((run.rounds for run in compilation.assembly.merges), default=0),
    )
    if memory_of is not None or compilation.noise.function or (count := len(excerpts.starts)) == 1:
        circuit = compilation.to_stim()
        return search(circuit, memory_of=memory_of, drift=drift, time_limit=_left(deadline))
    found: list[tuple[CircuitDistance, int]] = []
    with progress("Excerpts", count) as update:
        for done, (excerpt, skipped) in enumerate(excerpts):
            if found and _left(deadline) == 0:
                found[0] = replace(found[0][0], lower=1), found[0][1]  # nothing is known of the rest
                break
            with suppress(NoLogicalError):
                limit = _left(deadline, 1 / (count - done))
                found.append((search(excerpt, time_limit=limit, effort=_EXCERPT_EFFORT), skipped))
            found = [_lightest(found)] if found else []
            update(done + 1, f"d <= {found[0][0].upper}" if found else "")
    if not found:
        raise NoLogicalError
    return found[0][0].within(compilation.to_stim(), found[0][1])


def _lightest(found: Sequence[tuple[CircuitDistance, int]]) -> tuple[CircuitDistance, int]:
    best, skipped = min(found, key=lambda each: each[0].upper)
    return replace(best, lower=min(each.lower for each, _ in found)), skipped


def _left(deadline: float | None, share: float = 1) -> float | None:
    return None if deadline is None else share * max(deadline - time.monotonic(), 0)


def symmetric_memory(compilation: Compilation) -> Code | Morphing | None:
    """The code or morphing circuit, if this is its memory on its own device. Its symmetry helps a search."""
    is_own = compilation.ancillas is None and compilation.options.target.device is None
    if not is_own or not (is_memory(compilation.experiment.steps) or drift_of(compilation) is not None):
        return None
    return compilation.layout.morphing or (compilation.code if isinstance(compilation.code, Code) else None)


def distance_experiments(code: AnyCode, options: CircuitOptions, noise: Noise | None) -> DistanceExperiments:
    """With no basis and no program, the memory experiment in both bases."""
    has_program = options.experiment.program is not None or options.experiment.logical is not None
    experiment, model = options.experiment, parse_noise(ANY_NOISE) if noise is None else noise
    bases = ("Z", "X") if experiment.basis is None and not has_program else (experiment.basis,)
    compilations = tuple(
        compile_circuit(code, replace(options, experiment=replace(experiment, basis=each)), model)
        for each in bases
    )
    drift = drift_of(compilations[0])
    is_exact = (not has_program or drift is not None) and noise is None
    return DistanceExperiments(
        bases, compilations, symmetric_memory(compilations[0]) if is_exact else None, drift
    )


def drift_of(compilation: Compilation) -> Ints | None:
    """How the data move, if the program is a memory experiment in which shifts walk."""
    code, steps, gates = compilation.code, compilation.experiment.steps, compilation.assembly.gates
    if not isinstance(code, Code) or {gate.method for gate in gates} != {"walking"}:
        return None
    first, last, inner = steps[0], steps[-1], [step for step in steps if isinstance(step, Cycles | Shift)]
    if isinstance(first, Prepare) and last == Measure(first.basis) and len(inner) == len(steps) - 2:
        return plan_walk(code, inner).drift(code)
    return None
