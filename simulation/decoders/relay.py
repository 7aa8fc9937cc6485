"""Relay-BP (arXiv:2506.01779) in stages: little work for plain shots, and much for doubtful ones."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from bbforge.simulation.decoders.efforts import PROBE, RANKING, Effort
from bbforge.simulation.decoders.graph import SCALE, graph_of, ties_of
from bbforge.simulation.decoders.lanes import LANES
from bbforge.simulation.decoders.legs import Answers, Stage, run_legs
from bbforge.simulation.decoders.min_sum import beliefs_for
from bbforge.simulation.decoders.splice import NO_RIVAL, scratch_for
from bbforge.simulation.error_model import ErrorModel, Sector, flipped, pack, unpack
from bbforge.support import gf2
from bbforge.support.arrays import Bits, Bools, Floats, Ints

_CLOSE = 6  # a rival this near in log-likelihood may win once both are improved

# These match the confidence to the failures of a surface code, bb72 and bb90.
_EASIEST, _PER_WORK = 17, 1.6


class Relay:
    """Decodes the `wanted` sectors as one, with what the `informing` ones tell of Y faults.

    A shot passes through the stages of `effort` until one settles it. OSD takes those that none solves.
    """

    def __init__(
        self,
        problem: ErrorModel,
        wanted: Sequence[Sector],
        informing: Sequence[Sector],
        seed: int,
        effort: Effort,
        edge: int,
    ) -> None:
        sectors = [*informing, *wanted]
        self._effort = effort.for_size(sum(len(sector.detectors) for sector in sectors))
        self._wanted = wanted
        self._detectors = np.concatenate([sector.detectors for sector in sectors])
        self._bounds = np.cumsum([0, *(s.problem.num_faults for s in sectors)])[len(informing) :].tolist()
        first_wanted = sum(len(sector.detectors) for sector in informing)
        self._graph = graph_of([s.problem for s in sectors], seed, first_wanted, self._detectors >= edge)
        ties = ties_of(problem, sectors)
        self._state = beliefs_for(self._graph, ties)
        self._arrays = self._graph, ties, self._state, scratch_for(self._graph)

    def solve(self, events: Bits) -> list[csr_array]:
        """From the events of the whole problem to each wanted sector's faults, with a row for each shot."""
        syndromes, answers = self._search(events)
        for shot in np.flatnonzero(self._unsolved(answers)).tolist():
            self._run(RANKING, syndromes, answers, np.array([shot]))
            self._fall_back(answers, shot)
        return self._faults(answers)

    def confidence(self, events: Bits, flips: Bits) -> Floats:
        """About the log of the odds that the observable `flips` are right, and 0 if they seem wrong.

        It is the lesser, smoothly, of two things: how much heavier the lightest known solution with other
        flips is, and a figure that falls with the work that solutions took, since a hard shot can hide one.
        """
        syndromes, answers = self._search(events)
        work, earlier = answers.time.copy(), answers.gap.copy()
        answers.solutions[:] = 0
        self._run(PROBE, syndromes, answers, np.arange(len(events)))
        ease = _EASIEST - _PER_WORK * np.log(work + PROBE.lanes * PROBE.limit / (answers.solutions + 1))
        gap, ease = np.minimum(earlier, answers.gap) / SCALE, ease.clip(min=1)
        agreed = ~self._unsolved(answers)
        for sector, faults in zip(self._wanted, self._faults(answers), strict=True):
            agreed &= (flipped(faults, sector.problem.logicals) == flips[:, sector.observables]).all(axis=1)
        return np.asarray(agreed * gap * ease / np.hypot(gap, ease))

    def _unsolved(self, answers: Answers) -> Bools:
        return np.asarray((answers.residual > self._graph.at_edge)[:, self._graph.first_wanted :].any(axis=1))

    def _search(self, events: Bits) -> tuple[Bits, Answers]:
        syndromes = self._syndromes(events)
        answers = self._blank(syndromes)
        for stage in self._effort.stages:
            shots = np.flatnonzero(~answers.settled)
            self._run(stage, syndromes, answers, shots)
            if self._effort.challenges and stage is not self._effort.stages[-1]:
                self._challenge(syndromes, answers, shots[answers.settled[shots]])
        if self._effort.rescue:
            self._run(self._effort.rescue, syndromes, answers, np.flatnonzero(self._unsolved(answers)))
        return syndromes, answers

    def _challenge(self, syndromes: Bits, answers: Answers, shots: Ints) -> None:
        """Search for rivals to settled answers. Those with a close one are settled no longer."""
        least_work, stages = zip(*self._effort.challenges, strict=True)
        levels = np.searchsorted(least_work, answers.time[shots], side="right") - 1
        answers.gap[shots] = NO_RIVAL
        for level, stage in enumerate(stages):
            self._run(stage, syndromes, answers, shots[levels == level])
        answers.settled[shots] = answers.gap[shots] > _CLOSE * SCALE

    def _faults(self, answers: Answers) -> list[csr_array]:
        shot_of, word = np.nonzero(answers.faults)
        entry, bit = np.nonzero(unpack(answers.faults[shot_of, word, None].view(np.uint8), 64).view(np.bool_))
        places = (shot_of[entry], 64 * word[entry] + bit)
        faults = csr_array((np.ones(len(bit), np.uint8), places), shape=(len(answers.gap), self._bounds[-1]))
        return [faults[:, start:stop] for start, stop in pairwise(self._bounds)]

    def _syndromes(self, events: Bits) -> Bits:
        return np.ascontiguousarray(events.take(self._detectors, axis=1), dtype=np.uint8)

    def _blank(self, syndromes: Bits) -> Answers:
        shots = len(syndromes)
        return Answers(
            faults=np.zeros((shots, -(-self._bounds[-1] // 64)), dtype=np.uint64),
            residual=syndromes.copy(),
            settled=np.asarray(~syndromes.any(axis=1) & (self._graph.priors >= 0).all()),
            gap=np.full(shots, NO_RIVAL),
            solutions=np.zeros(shots, dtype=np.int64),
            time=np.zeros(shots, dtype=np.int64),
        )

    def _run(self, stage: Stage, syndromes: Bits, answers: Answers, shots: Ints) -> None:
        step = 8 * (LANES // stage.lanes) ** 2  # enough to keep lanes busy, yet Ctrl-C is heard soon
        for start in range(0, len(shots), step):
            run_legs(*self._arrays, stage, syndromes, answers, shots[start : start + step])

    def _fall_back(self, answers: Answers, shot: int) -> None:
        """Ordered-statistics decoding: mend the answer with the likeliest faults that can, if any can."""
        row, first = answers.faults[shot, None].view(np.uint8), self._bounds[0]
        held = unpack(row, 8 * row.shape[1])
        faults = held[0, first : self._bounds[-1]]
        span = gf2.Span()
        basis: list[int] = []
        rest, choice = gf2.pack_bits(answers.residual[shot, self._graph.first_wanted :]), 0
        for j in np.lexsort([self._state.posterior[first:].sum(axis=1), 1 - faults]).tolist():
            if not rest:
                break
            if span.add(self._columns[j], 1 << len(basis)) is None:
                basis.append(j)
                rest, choice = span.reduce(rest, choice)
        faults[np.array(basis, dtype=np.int64)[gf2.support(0 if rest else choice)]] ^= 1
        row[:] = pack(held)

    @cached_property
    def _columns(self) -> list[int]:
        graph = self._graph
        columns = np.split(graph.fault_checks.astype(np.int64), graph.fault_start[1:-1])[self._bounds[0] :]
        return [gf2.pack(checks - graph.first_wanted) for checks in columns]
