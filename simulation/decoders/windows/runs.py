"""An error model of any length, read without unrolling it, and cut into layers of detectors."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import stim
from scipy.sparse import csc_array

from bbforge.simulation.error_model import listed_faults
from bbforge.support.arrays import Bools, Floats, Ints
from bbforge.support.limits import at_most

_MAX_PLACES = 1_000_000
_LATE = 2.5  # times the usual reach of a detector
_LINES_AT_ONCE = 50_000
_TAG = r"(?:\[[^\]]*\])?"
_STRUCTURE = re.compile(
    rf"\n(?:repeat{_TAG} (\d+) {{|shift_detectors{_TAG}(?:\([^)]*\))? ([1-9]\d*)|}})(?=\n)"
)


@dataclass(frozen=True, eq=False)
class _Run:
    """Faults that are listed together, in the order of their `first` detectors. `numbers` undoes that.

    `highest` is the last detector that any of them flips.
    """

    flips: csc_array
    probabilities: Floats
    numbers: Ints
    first: Ints
    highest: int


class _Place(NamedTuple):
    """A run, and how many detectors and faults come before it."""

    run: _Run
    detectors: int
    faults: int


class Faults(NamedTuple):
    """Faults by rising first detector. Rows and `numbers` count from the start of their stretch.

    `logicals` has the rows of the whole model. `numbers` follows the order of the unrolled model.
    """

    checks: csc_array
    logicals: csc_array
    probabilities: Floats
    numbers: Ints


class LongModel:
    """Layer i holds the detectors from `bounds[i]` to `bounds[i + 1]`. No fault flips more than two layers.

    So a layer is one cycle, or two if checks are compared across two. Coordinates play no role.
    `changes[i]` says that layer i is unlike the two before it. The detectors `late` do not count for layers:
    they are the few that see faults from long before, as a loop of edges does that is read at a split.
    """

    def __init__(self, model: stim.DetectorErrorModel) -> None:
        self.num_detectors, self.num_observables = model.num_detectors, model.num_observables
        self.num_faults = model.num_errors
        self.has_likely_unseen_fault = False
        self._places = self._read(model)
        spans = [(p.run.first[0] + p.detectors, p.run.first[-1] + p.detectors) for p in self._places]
        self._lowest, self._highest = np.array(spans, dtype=np.int64).reshape(-1, 2).T
        self.late = self._late()
        self.bounds, self.changes = self._layers()

    def stretch(self, start: int, stop: int) -> tuple[object, int]:
        """A key that is equal for stretches with equal `faults`, and the number that those count from."""
        places = self._within(start, stop)
        base = places[0].faults if places else 0
        return (stop - start, *((p.run, p.detectors - start, p.faults - base) for p in places)), base

    def faults(self, start: int, stop: int) -> Faults:
        """Those whose first detector is from `start` to `stop`."""
        base, total = self.stretch(start, stop)[1], self.num_detectors
        none = np.zeros(0, dtype=np.int64)
        pieces = [(none, none, np.zeros(0), none, none)]
        for run, detectors, faults in self._within(start, stop):
            low, high = np.searchsorted(run.first, [start - detectors, stop - detectors])
            ends = run.flips.indptr[low : high + 1]
            rows = run.flips.indices[ends[0] : ends[-1]]
            pieces.append(
                (
                    rows + (detectors - start) * (rows < total),
                    np.diff(ends),
                    run.probabilities[low:high],
                    run.numbers[low:high] + faults - base,
                    run.first[low:high] + detectors,
                )
            )
        rows, weights, probabilities, numbers, first = map(np.concatenate, zip(*pieces, strict=True))
        shape, order = (total + self.num_observables, len(first)), np.argsort(first, kind="stable")
        flips = csc_array((np.ones(len(rows), np.uint8), rows, np.append(0, np.cumsum(weights))), shape=shape)
        flips, height = flips[:, order], max(rows[rows < total].max(initial=0) + 1, stop - start)
        return Faults(flips[:height], flips[total:], probabilities[order], numbers[order])

    def _within(self, start: int, stop: int) -> list[_Place]:
        return [self._places[i] for i in np.flatnonzero((self._highest >= start) & (self._lowest < stop))]

    def _read(self, model: stim.DetectorErrorModel) -> list[_Place]:
        places: list[_Place] = []
        detectors = faults = 0
        loops: list[tuple[int, int, int, int]] = []
        for text, count, shift in _pieces(model):
            flips, probabilities = listed_faults(text, self.num_detectors, self.num_observables)
            if run := self._run(flips, probabilities):
                places.append(_Place(run, detectors, faults))
            detectors, faults = detectors + (shift or 0), faults + len(probabilities)
            if count is not None:
                loops.append((count, len(places), detectors, faults))
            elif shift is None:
                count, first, detectors_before, faults_before = loops.pop()
                body, across, listed = places[first:], detectors - detectors_before, faults - faults_before
                at_most("turns of loops", first + count * len(body), _MAX_PLACES, "Use fewer repetitions.")
                places[first:] = [
                    _Place(p.run, p.detectors + turn * across, p.faults + turn * listed)
                    for turn in range(count if body else 0)
                    for p in body
                ]
                detectors, faults = detectors_before + count * across, faults_before + count * listed
        return places

    def _run(self, flips: csc_array, probabilities: Floats) -> _Run | None:
        total = self.num_detectors
        numbers = np.flatnonzero(np.diff(flips.indptr))
        first = flips.indices[flips.indptr[numbers]].astype(np.int64)
        self.has_likely_unseen_fault |= bool((probabilities[numbers[first >= total]] > 0.5).any())
        order = np.argsort(first, kind="stable")[: np.count_nonzero(first < total)]
        if not len(order):
            return None
        numbers, highest = numbers[order], int(flips.indices[flips.indices < total].max())
        return _Run(flips[:, numbers], probabilities[numbers], numbers, first[order], highest)

    def _late(self) -> Bools:
        """Those that reach back several times as far as most do, and lie among many that do not."""
        rows, reach = np.arange(self.num_detectors), np.zeros(self.num_detectors, dtype=np.int64)
        summaries: dict[_Run, tuple[Ints, Ints]] = {}
        for run, detectors, _ in self._places:
            if run not in summaries:
                is_detector = run.flips.indices < self.num_detectors
                # Faults are in the order of their first detectors, so a row's first entry is its earliest.
                seen, at = np.unique(run.flips.indices[is_detector], return_index=True)
                summaries[run] = seen, seen - run.first.repeat(np.diff(run.flips.indptr))[is_detector][at]
            seen, back = summaries[run]
            reach[seen + detectors] = np.maximum(reach[seen + detectors], back)
        usual = max(int(np.median(reach)), 1) if len(reach) else 1
        is_far = reach > _LATE * usual
        before = np.append(0, np.cumsum(is_far))
        near = before[np.minimum(rows + usual, len(rows))] - before[np.maximum(rows - usual, 0)]
        return np.asarray(is_far & (near < usual / 2))

    def _layers(self) -> tuple[Ints, Ints]:
        reach, counts = np.zeros((2, self.num_detectors), dtype=np.int64)
        summaries: dict[tuple[_Run, bytes], tuple[Ints, Ints, Ints]] = {}
        for run, detectors, _ in self._places:
            late = self.late[run.first[0] + detectors : run.highest + detectors + 1].tobytes()
            if (run, late) not in summaries:
                rows = run.flips.indices
                is_prompt = (rows < self.num_detectors) & ~self.late[
                    np.minimum(rows + detectors, len(reach) - 1)
                ]
                last = np.maximum(np.maximum.reduceat(rows * is_prompt, run.flips.indptr[:-1]), run.first)
                first, starts, number = np.unique(run.first, return_index=True, return_counts=True)
                summaries[run, late] = first, np.maximum.reduceat(last, starts), number
            first, last, number = summaries[run, late]
            reach[first + detectors] = np.maximum(reach[first + detectors], last + detectors + 1)
            counts[first + detectors] += number
        firsts = np.flatnonzero(counts)
        np.maximum.accumulate(reach, out=reach)
        bounds = [0]
        while (following := np.searchsorted(firsts, bounds[-1])) < len(firsts):
            reached = int(reach[bounds[-1] - 1]) if bounds[-1] else 0
            bounds.append(reached if reached > bounds[-1] else int(reach[firsts[following]]))
        ends = np.array([*bounds[: max(len(bounds) - 1, 1)], self.num_detectors])
        kinds = np.column_stack([np.diff(ends), np.diff(np.append(0, np.cumsum(counts))[ends])])
        before = np.pad(kinds, ((2, 0), (0, 0)))
        return ends, (kinds != before[1:-1]).any(axis=1) & (kinds != before[:-2]).any(axis=1)


def _pieces(model: stim.DetectorErrorModel) -> Iterator[tuple[str, int | None, int | None]]:
    """Text without loops, and what follows it: a loop's count, a shift, or with neither, a loop's end."""
    for start in range(0, len(model), _LINES_AT_ONCE):
        text, at = re.sub(r"\n +", "\n", f"\n{model[start : start + _LINES_AT_ONCE]}\n"), 0
        for found in _STRUCTURE.finditer(text):
            count, shift = (None if word is None else int(word) for word in found.groups())
            yield text[at : found.start()], count, shift
            at = found.end()
        yield text[at:], None, 0
