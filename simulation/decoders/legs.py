"""The legs of Relay-BP, dealt to lanes, and the best answer to each shot that they add up to."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bbforge.simulation.decoders.graph import SCALE, TannerGraph, Ties
from bbforge.simulation.decoders.lanes import LANES, lowest_bit
from bbforge.simulation.decoders.min_sum import CENTRE, DAMPING, HALF_WIDTH, PENALTY, SEED, Beliefs, iterate
from bbforge.simulation.decoders.splice import NO_RIVAL, BitSet, Scratch, splice
from bbforge.support.arrays import Bits, Bools, Ints
from bbforge.support.jit import kernel


class Stage(NamedTuple):
    """How much work a shot gets. Times are iterations, which the lanes of a shot do together."""

    lanes: int  # for each shot; it divides LANES
    leg: int  # the time after which a leg is given up
    agreeing: int  # a shot is settled by this many solutions that agree on the observables,
    time_each: int  # or by fewer, if there is one for each so much of its time
    solved_limit: int  # the time after which an unsettled shot is left, if it has a solution
    limit: int  # and if it has none
    first: float = 0.2  # the memory strength in the first leg of a lone lane
    low: float = -0.3  # and its range in all other legs
    high: float = 0.72
    damping: float = 0.05  # the share that messages lose
    fresh: bool = False  # whether a leg that follows a solution starts with no memory of it
    penalty: float = 0.0  # the k-th lane of a shot adds k times this to the weights of the answer's faults


class Answers(NamedTuple):
    """A row for each shot."""

    faults: NDArray[np.uint64]  # a bit set
    residual: Bits  # the checks that `faults` leaves violated
    settled: Bools
    gap: Ints  # how much heavier the lightest rival was: a solution with other observables
    solutions: Ints  # the number of legs that converged, and to no rival
    time: Ints


@kernel
def run_legs(
    graph: TannerGraph,
    ties: Ties,
    state: Beliefs,
    scratch: Scratch,
    stage: Stage,
    syndromes: Bits,
    answers: Answers,
    shots: Ints,
) -> None:
    """Improve the answers to `shots`. What a shot gets depends on no other shot, nor on its lanes."""
    lanes, slots = stage.lanes, LANES // stage.lanes
    shot_of = np.full(slots, -1)
    time, legs, agreeing = np.zeros(slots, np.int64), np.zeros(slots, np.int64), np.zeros(slots, np.int64)
    age = np.zeros(LANES, np.int64)
    change = np.zeros(answers.faults.shape[1], np.uint64)
    taken = busy = new_leg = restart = 0
    penalised = np.zeros((LANES, len(change)), np.uint64)
    state.penalised[:] = 0
    state.settings[DAMPING] = int(stage.damping * 65536)
    while True:
        new_shot = restart
        for t in range(slots):
            if shot_of[t] < 0 and taken < len(shots):
                shot = shot_of[t] = shots[taken]
                taken, busy = taken + 1, busy + 1
                time[t] = legs[t] = agreeing[t] = 0
                mask = ((1 << lanes) - 1) << (t * lanes)
                new_shot |= mask
                for c in range(len(state.syndrome)):
                    state.syndrome[c] = state.syndrome[c] & ~mask | mask * syndromes[shot, c]
        if not busy:
            return
        new_leg |= new_shot
        for lane in range(LANES):
            if new_leg >> lane & 1:
                t = lane // lanes
                plain = lanes == 1 and legs[t] == 0
                centre = stage.first if plain else (stage.low + stage.high) / 2
                state.settings[CENTRE, lane] = int(centre * 32767)
                state.settings[HALF_WIDTH, lane] = 0 if plain else int((stage.high - stage.low) * 16383)
                state.settings[SEED, lane] = (
                    (legs[t] * LANES + lanes) * 0x9E3779B1 >> 11 | 1
                ) % 65536 - 32768
                if stage.penalty and shot_of[t] >= 0:
                    state.settings[PENALTY, lane] = int(stage.penalty * SCALE * (lane % lanes + 1))
                    _penalise(state, lane, penalised[lane], answers.faults[shot_of[t]])
                legs[t] += 1
                age[lane] = 0
        count, unsolved, unsolved_wanted = iterate(graph, ties, state, new_shot, new_leg)

        new_leg = restart = 0
        for t in range(slots):
            shot = shot_of[t]
            if shot < 0:
                continue
            time[t] += 1
            ended = False
            for lane in range(t * lanes, (t + 1) * lanes):
                age[lane] += 1
                converged = not unsolved_wanted >> lane & 1
                if unsolved >> lane & 1 and age[lane] < stage.leg:
                    continue
                ended = True
                new_leg |= 1 << lane
                restart |= (stage.fresh and converged) << lane
                best, residual, added = answers.faults[shot], answers.residual[shot], NO_RIVAL
                for linked in range(1 + (len(ties.partners) > 0)):
                    _difference(state, count, lane, best, change)
                    saved, added = splice(graph, ties, change, best, residual, linked > 0, scratch)
                    if saved <= NO_RIVAL:
                        answers.gap[shot], agreeing[t] = saved, 0
                answers.gap[shot] = min(answers.gap[shot], added)
                answers.solutions[shot] += converged and added == NO_RIVAL
                agreeing[t] = agreeing[t] + converged if added == NO_RIVAL else 0
            if ended:
                settled = agreeing[t] >= stage.agreeing or agreeing[t] * stage.time_each >= time[t]
                late = time[t] >= stage.solved_limit
                for c in range(graph.first_wanted, len(graph.at_edge) * late):
                    late &= graph.at_edge[c] or not answers.residual[shot, c]
                if settled or late or time[t] >= stage.limit:
                    answers.settled[shot] = settled
                    answers.time[shot] += time[t] * lanes
                    shot_of[t], busy = -1, busy - 1


@kernel
def _difference(state: Beliefs, count: int, lane: int, best: BitSet, change: BitSet) -> None:
    """Put in `change` the faults in which the lane's decision differs from `best`."""
    for word in range(len(best)):
        change[word] = best[word]
    for i in range(count):
        if state.flipped_in[i] >> lane & 1:
            change[state.flipped[i] >> 6] ^= np.uint64(1) << np.uint64(state.flipped[i] & 63)


@kernel
def _penalise(state: Beliefs, lane: int, old: BitSet, new: BitSet) -> None:
    for word in range(len(new)):
        bits, old[word] = old[word] ^ new[word], new[word]
        while bits:
            state.penalised[word * 64 + lowest_bit(bits)] ^= 1 << lane
            bits &= bits - np.uint64(1)
