"""The instructions that a plan of ancilla systems offers, each with the experiments that measure it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from random import Random

import numpy as np

from bbforge.backends.noise.models import Noise, add_noise
from bbforge.backends.options import CircuitOptions
from bbforge.backends.pipeline import compile_circuit
from bbforge.codes.bicycle import Code
from bbforge.codes.matrix_code import AnyCode
from bbforge.compiler.automorphisms.shifts import hop_counts
from bbforge.compiler.ir.circuit import Circuit
from bbforge.compiler.options import AncillaOptions, ExperimentOptions
from bbforge.compiler.surgery.plan import AncillaPlan
from bbforge.compiler.surgery.system import Merge

CYCLE, WALKING_CYCLE, JOIN, LINK = "cycle", "walking cycle", "join", "link"

JOIN_ROUNDS = 3
"""The cycles of each merge in the experiment of a join. The outermost has no noise."""

_SAMPLED_JOINS = 6


@dataclass(frozen=True)
class Instruction:
    """Each of the `programs` runs the instruction `count` times between noiseless ends.

    `size` tells one design of the ancilla systems from another: their added data qubits and their couplers.
    """

    name: str
    code: AnyCode
    programs: tuple[str, ...]
    count: int = 1
    ancillas: AncillaOptions = field(default_factory=AncillaOptions)
    size: tuple[int, int] = (0, 0)

    @property
    def key(self) -> str:
        probes = f" of {self.ancillas.probes}" if self.name == JOIN and self.ancillas.probes else ""
        return f"{self.code.inline}; {self.name}{probes}; {self.size[0]} data, {self.size[1]} couplers"

    @cached_property
    def circuits(self) -> list[Circuit]:
        """One for each program, without noise."""
        options = (
            CircuitOptions(ExperimentOptions(basis="XZ", program=each), self.ancillas)
            for each in self.programs
        )
        circuits = [compile_circuit(self.code, each, Noise("none")).circuit for each in options]
        return list(map(without_outer_noise, circuits)) if self.name == JOIN else circuits

    def noisy(self, p: float) -> list[Circuit]:
        return [add_noise(circuit, Noise("paper", p), None) for circuit in self.circuits]


def without_outer_noise(circuit: Circuit) -> Circuit:
    """The circuit with no noise up to the end of its first cycle, nor from the start of its last one on.

    A short merge at either end then has its outcome safe, and what is left is the noise round the join.
    """
    moments = list(circuit.unrolled())
    ends = [at for at, moment in enumerate(moments) if moment.ends_cycle]
    noisy = range(ends[0] + 1, ends[-2])  # the last time step of a cycle has resets for the next
    body = (moment if at in noisy else replace(moment, noiseless=True) for at, moment in enumerate(moments))
    return replace(circuit, body=tuple(body))


def instruction_names(plan: AncillaPlan) -> dict[Merge, str]:
    """Like modules have like instructions, so each merge goes by its product in the first module."""
    if not plan.processor:
        return {merge: merge.name for merge in plan.merges}
    units, links = plan.processor.units, plan.processor.links
    names = {
        merge: first.name for unit in units for merge, first in zip(unit.merges, units[0].merges, strict=True)
    }
    return names | {link.merges[0]: LINK for link in links}


def instructions_of(plan: AncillaPlan) -> dict[str, Instruction]:
    """By name. A measurement has as many cycles as the code's distance.

    Walking cycles and joins come in many kinds, so a seeded sample of them stands for all.
    """
    code, rounds, rng = plan.code, plan.distance, Random(0)
    found = [Instruction(CYCLE, code, (f"cycles {rounds}",), rounds)]
    if isinstance(code, Code):
        ratios = np.flatnonzero(hop_counts(code) == 1).tolist()
        shifts = [code.group.at(at) for at in rng.sample(ratios, min(max(rounds // 2, 1), len(ratios)))]
        walk = "; ".join(f"cycles 1; shift {shift}; cycles 1" for shift in shifts)
        found.append(Instruction(WALKING_CYCLE, code, (walk,), 2 * len(shifts)))
    first: dict[str, Merge] = {}
    for merge, name in instruction_names(plan).items():
        first.setdefault(name, merge)
    for name, merge in first.items():
        options = AncillaOptions(
            plan.kind, None if plan.processor else name, modules=2 if name == LINK else None
        )
        program = f"measure-logical {merge.name} rounds {rounds}"
        found.append(Instruction(name, code, (program,), 1, options, _size([merge])))
    merges = plan.processor.units[0].merges if plan.processor else plan.merges
    pairs = rng.sample(list(product(merges, repeat=2)), min(_SAMPLED_JOINS, len(merges) ** 2))
    programs = tuple(
        "; ".join(f"measure-logical {m.name} rounds {JOIN_ROUNDS}" for m in pair) for pair in pairs
    )
    probes = None if plan.processor else ",".join(merge.name for merge in merges)
    found.append(Instruction(JOIN, code, programs, 1, AncillaOptions(plan.kind, probes), _size(merges)))
    return {each.name: each for each in found}


def _size(merges: Sequence[Merge]) -> tuple[int, int]:
    return sum(len(merge.data) for merge in merges), sum(len(merge.couplers) for merge in merges)
