"""The problem that one window poses."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array, vstack

from bbforge.simulation.decoders.windows.runs import Faults
from bbforge.simulation.error_model import ErrorModel, finest_split, merged_faults
from bbforge.support import gf2
from bbforge.support.arrays import Bits, Bools, Ints
from bbforge.support.fingerprints import fingerprints


@dataclass(frozen=True, eq=False)
class Window:
    """The `faults` that start among `size` detectors. `commit` and `edge` are as in `Span`."""

    faults: Faults
    commit: int
    edge: int
    size: int

    @cached_property
    def observables(self) -> tuple[Ints, Ints]:
        """One for each distinct row of `logicals` that is not empty, and which of them each one is, or -1."""
        rows = csc_array(self.faults.logicals.T)
        seen = np.flatnonzero(np.diff(rows.indptr))
        _, first, group = np.unique(fingerprints(rows)[seen], return_index=True, return_inverse=True)
        local = np.full(rows.shape[1], -1)
        local[seen] = group
        return seen[first], local

    @cached_property
    def flips(self) -> csc_array:
        """Detectors, those past the window too, and then the window's own observables."""
        return vstack([self.faults.checks, self.faults.logicals[self.observables[0]]], format="csc")

    @property
    def digest(self) -> bytes:
        """Equal for windows that pose the same problem."""
        sizes = np.array([self.commit, self.edge, self.size, *self.flips.shape])
        parts = (sizes, fingerprints(self.flips), self.faults.probabilities.astype(np.float32))
        return hashlib.blake2b(b"".join(part.tobytes() for part in parts)).digest()

    def problem(self) -> tuple[ErrorModel, Ints]:
        """The problem, with faults cut off at the end of the window, and which of `faults` each one is."""
        height, size, probabilities = self.faults.checks.shape[0], self.size, self.faults.probabilities
        flips = self.flips[np.append(np.arange(size), np.arange(height, self.flips.shape[0]))]
        if self.edge < size:
            inside = np.flatnonzero(np.diff(self.flips[size:height].indptr) == 0)
            labels = finest_split(merged_faults(flips[:, inside], size, probabilities[inside])[0])
            at_edge = np.diff(self.flips[self.edge : height].indptr) > 0
            flips = _without_late_observables(flips, self.edge, size, at_edge, labels)
        problem, columns = merged_faults(flips, size, probabilities)
        return problem, np.unique(columns, return_index=True)[1]


def _without_late_observables(
    flips: csc_array, edge: int, size: int, at_edge: Bools, labels: Ints
) -> csc_array:
    """Faults that start at the edge lose their observables, so that those that look alike merge.

    Belief propagation could not choose between them. A Y fault follows the rule share by share, since it
    would otherwise tie the two check types together.
    """
    owners = np.arange(flips.shape[1]).repeat(np.diff(flips.indptr))
    shares, kept = owners * len(labels) + labels[flips.indices], flips.copy()
    checked = at_edge[owners] & (flips.indices >= size)
    kept.data[checked] = np.isin(shares[checked], shares[at_edge[owners] & (flips.indices < edge)])
    kept.eliminate_zeros()
    return kept


def is_final(problem: ErrorModel, commit: int) -> Bools:
    return np.asarray(problem.checks.indices[problem.checks.indptr[:-1]] < commit)


class LinearSolver:
    """Any faults that give the events on the mask `detectors`, light or not. That shows whether some can."""

    def __init__(self, problem: ErrorModel, detectors: Bools, commit: int) -> None:
        sector = problem.sector(np.flatnonzero(detectors))
        checks, self._rows = sector.problem.checks, sector.detectors
        size, first = len(self._rows), int(np.searchsorted(self._rows, commit))
        span = gf2.Span()
        for column in map(gf2.pack, np.split(checks.indices, checks.indptr[1:-1])):
            span.add(column, column >> first << first if column & ((1 << first) - 1) else 0)
        for row in range(size):
            span.add(1 << row, 1 << size + row)
        images = [gf2.support(span.reduce(1 << row)[1]) for row in range(size)]
        self._columns, places = np.unique(np.concatenate(images), return_inverse=True)
        ones: NDArray[np.float32] = np.ones(len(places), dtype=np.float32)
        shape, ends = (size, len(self._columns)), np.cumsum([0, *map(len, images)])
        self._map = csr_array((ones, places, ends), shape=shape).toarray()

    def solve(self, events: Bits, flips: Bits) -> Bools:
        """Whether each shot can be solved. Writes what the final faults flip past `commit` into `flips`."""
        bits = (events[:, self._rows].astype(np.float32) @ self._map).astype(np.int32) & 1
        is_flip = self._columns < len(self._rows)
        flips[:, self._rows[self._columns[is_flip]]] ^= bits[:, is_flip].astype(np.uint8)
        return np.asarray(~bits[:, ~is_flip].any(axis=1))
