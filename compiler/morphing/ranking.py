"""Choosing a morphing circuit by its circuit distance.

Each expansion is a contraction run backwards, so every fault is the same as some error of the mid-cycle code,
and all of those can happen between two successive measurements. The circuit distance of a memory of any
length is therefore that of one small problem without time. By the ZX-duality, X errors decide it.
"""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.distance.bounds import Bounds
from bbforge.codes.distance.information_sets import Sampler
from bbforge.codes.distance.minimum_weight import light_logical, minimum_weight_logical
from bbforge.codes.distance.parity_problem import ParityProblem
from bbforge.codes.morphing import Morphing
from bbforge.compiler.morphing.contractions import contractions
from bbforge.support import gf2
from bbforge.support.arrays import Ints, sparse_matrix
from bbforge.support.progress import progress

_MOST_CHOICES = 48
_TRIALS = 150  # for each choice, up to about 300 data qubits
_TRIAL_WORK = 150 * 300**3
_PROOF_STEPS = 2_000_000
_RARER = 3.0  # an error counts this many times less for each further fault that it takes


@dataclass(frozen=True, eq=False)
class MidCycleFaults:
    """The X errors that one fault can cause. `orbits` labels them up to shifts of parity 0.

    `end_cycle` lists those of one L qubit while the R qubits are measured.
    """

    problem: ParityProblem
    orbits: Ints
    end_cycle: Ints


@dataclass(frozen=True, eq=False)
class RankedMorphing:
    """`bounds` are on the circuit distance, and `hits` counts the random trials that ended at each weight."""

    morphing: Morphing
    bounds: Bounds
    hits: Counter[int]
    is_refined: bool = False

    @property
    def key(self) -> tuple[int, float]:
        """Least is best: the highest distance, and then the fewest light errors, as the trials met them."""
        return -self.bounds.upper, sum(count * _RARER**-weight for weight, count in self.hits.items())


def trials_for(code: Code) -> int:
    """The random trials that each choice gets. A code of more than about 1,600 data qubits gets none."""
    return min(_TRIALS, _TRIAL_WORK // code.n**3)


def rank_morphings(choices: list[Morphing]) -> list[RankedMorphing]:
    """The choices, best first, after a fixed amount of work. Only those that take the lead get a proof."""
    # Exchanging the two orders only shifts the circuit.
    choices = [choice for choice in choices if choice.orders[0] <= choice.orders[1]]
    if len(choices) > _MOST_CHOICES:
        kept = np.random.default_rng(0).choice(len(choices), _MOST_CHOICES, replace=False)
        choices = [choices[index] for index in sorted(kept)]
    ranking = []
    with progress("Choosing the morphing circuit", len(choices)) as update:
        for choice in choices:
            ranking.append(_sampled(choice))
            update(len(ranking), f"distance <= {max(each.bounds.upper for each in ranking)}")
    while not (ranking := sorted(ranking, key=lambda each: each.key))[0].is_refined:
        ranking[0] = _refined(ranking[0])
    return ranking


def faults_of(morphing: Morphing) -> MidCycleFaults:
    code, size = morphing.code, morphing.code.group.size
    # The effect of an error is a vector of the Z checks and then the logical Z operators that it flips.
    effects = [0] * code.n
    for row, support in enumerate([*code.supports("Z"), *code.logicals.z]):
        for qubit in support.tolist():
            effects[qubit] ^= 1 << row
    families = np.concatenate([morphing.halves, size + morphing.halves]).tolist()
    orbit_of: dict[int, int] = {}
    for contraction in contractions(morphing):
        now = list(effects)
        for pairs in (*contraction.steps, np.zeros((0, 2), dtype=np.int64)):
            for family in families:
                label = len(orbit_of)
                for qubit in family:
                    orbit_of.setdefault(now[qubit], label)
            for control, target in pairs.tolist():
                now[control] ^= now[target]
    orbit_of.pop(0, None)
    table, end_cycle = sparse_matrix(list(map(gf2.support, orbit_of)), size + code.k).T, set(now[:size])
    return MidCycleFaults(
        ParityProblem.of(table[:size], table[size:]),
        np.array(list(orbit_of.values())),
        np.flatnonzero([effect in end_cycle for effect in orbit_of]),
    )


def _sampled(morphing: Morphing) -> RankedMorphing:
    faults, trials = faults_of(morphing), max(trials_for(morphing.code), 1)
    problem, few = faults.problem, faults.end_cycle
    sampler = Sampler(problem, seed=0)
    found = [np.asarray(sampler.trial(problem.size + 1)) for _ in range(trials)]
    # The lightest operators of the end-cycle code are too rare for trials on the whole problem.
    on_data = few[list(light_logical(problem.checks[:, few], problem.logicals[:, few], trials=trials))]
    witness = tuple(min(on_data, *found, key=len).tolist())
    return RankedMorphing(morphing, Bounds(1, witness), Counter(map(len, found)))


def _refined(entry: RankedMorphing) -> RankedMorphing:
    faults = faults_of(entry.morphing)
    bounds = minimum_weight_logical(
        faults.problem.checks,
        faults.problem.logicals,
        orbits=faults.orbits,
        known=entry.bounds.witness,
        max_steps=_PROOF_STEPS,
        workers=1,
    )
    return replace(entry, bounds=bounds, is_refined=True)
