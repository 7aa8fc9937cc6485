"""From a solution of the problem summed over time back to faults in time.

See docs/methods/circuit-distance.md.

A *core* is a set of fault classes. The search takes one fault of each class for free, and pays for any
other fault out of a number of *spares*. It always adds a fault of a violated detector.
"""

from typing import Any, NamedTuple

import numpy as np

from bbforge.support.arrays import Bits, Ints
from bbforge.support.jit import kernel

_STEPS_A_CALL = 2_000_000  # so that Ctrl-C and a time limit are noticed


class TimedFaults(NamedTuple):
    """The faults in time. Each pair of arrays comes from `index_lists`."""

    detector_starts: Any
    detector_faults: Any
    fault_starts: Any
    fault_detectors: Any
    flip_starts: Any
    flips: Any
    class_starts: Any
    class_faults: Any
    class_of: Any
    observables: int
    widest: int


@kernel
def lift(
    faults: TimedFaults, marks: Any, cost: Bits, cores: Ints, spares: int, budget: int
) -> tuple[Ints, int, int]:
    """A solution over one of the first few `cores`, or an empty array; the cores searched; the steps taken.

    `marks[c]` is a linear hash of the summed detectors of class c. It takes at least `cost[h]` faults to
    cancel summed detectors with the hash h. More steps than `budget` mean that it gave up.
    """
    detector_starts, detector_faults = faults.detector_starts, faults.detector_faults
    fault_starts, fault_detectors, class_of = faults.fault_starts, faults.fault_detectors, faults.class_of
    weight = cores.shape[1] + spares
    wanted = np.zeros(len(marks), np.bool_)  # the core's classes that have no fault yet
    taken = np.zeros(len(class_of), np.bool_)  # in the cluster, or ruled out
    violated = np.zeros(len(detector_starts), np.uint32)
    place = np.full(len(detector_starts), -1, np.int32)  # in `violated`
    cluster, is_spare = np.zeros(weight, np.int64), np.zeros(weight, np.bool_)
    options = np.zeros((weight + 1, faults.widest), np.uint32)
    counts, tried = np.zeros(weight + 1, np.int64), np.zeros(weight + 1, np.int64)
    unsatisfied = steps = depth = 0
    left, owed = spares, np.uint32(0)  # `owed` is the hash of the spares so far, which must end as zero

    for number in range(len(cores)):
        anchor = cores[number, 0]
        for member in cores[number]:
            wanted[member] = True
            if _size(faults, member) < _size(faults, anchor):
                anchor = member
        counts[0], tried[0] = _size(faults, anchor), 0
        for i in range(counts[0]):
            options[0, i] = faults.class_faults[faults.class_starts[anchor] + i]
        while True:
            adding = tried[depth] < counts[depth]
            if adding:
                fault = options[depth, tried[depth]]
                tried[depth] += 1
                taken[fault] = True  # and it stays out while its later siblings are tried
                cluster[depth], is_spare[depth] = fault, not wanted[class_of[fault]]
            else:
                for i in range(counts[depth]):
                    taken[options[depth, i]] = False
                if depth == 0:
                    break
                depth -= 1
                fault = np.uint32(cluster[depth])

            if is_spare[depth]:
                left += -1 if adding else 1
                owed = np.uint32(owed ^ marks[class_of[fault]])
            else:
                wanted[class_of[fault]] = not adding
            for i in range(fault_starts[fault], fault_starts[fault + 1]):
                detector = fault_detectors[np.uint32(i)]
                if place[detector] < 0:
                    violated[unsatisfied], place[detector] = detector, unsatisfied
                    unsatisfied += 1
                else:
                    unsatisfied -= 1
                    last = violated[unsatisfied]
                    violated[place[detector]], place[last] = last, place[detector]
                    place[detector] = -1
            if not adding:
                continue

            depth += 1
            steps += 1
            if steps > budget:
                return cluster[:0], number, steps
            counts[depth] = tried[depth] = 0
            if unsatisfied == 0:
                if _flips_an_observable(faults, cluster[:depth]):
                    return cluster[:depth], number, steps
                continue
            # Best is a detector that no fault of the core can put right: it takes a spare at once.
            chosen, fewest = violated[0], weight * faults.widest
            for i in range(unsatisfied):
                free = 0
                for j in range(detector_starts[violated[i]], detector_starts[violated[i] + 1]):
                    other = detector_faults[np.uint32(j)]
                    free += wanted[class_of[other]] and not taken[other]
                if free < fewest:
                    chosen, fewest = violated[i], free
                    if not free:
                        break
            for j in range(detector_starts[chosen], detector_starts[chosen + 1]):
                other = detector_faults[np.uint32(j)]
                kind = class_of[other]
                if not taken[other] and (wanted[kind] or (left and cost[owed ^ marks[kind]] < left)):
                    options[depth, counts[depth]] = other
                    counts[depth] += 1
        for member in cores[number]:
            wanted[member] = False
        if steps > _STEPS_A_CALL:
            return cluster[:0], number + 1, steps
    return cluster[:0], len(cores), steps


@kernel
def _size(faults: TimedFaults, member: int) -> Any:
    return np.int64(faults.class_starts[member + 1] - faults.class_starts[member])


@kernel
def _flips_an_observable(faults: TimedFaults, cluster: Ints) -> bool:
    parity = np.zeros(faults.observables, np.bool_)
    for fault in cluster:
        for i in range(faults.flip_starts[fault], faults.flip_starts[fault + 1]):
            parity[faults.flips[i]] ^= True
    return bool(parity.any())
