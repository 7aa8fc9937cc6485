"""A detector error model as sparse matrices, and its split by check type."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import stim
from numpy.typing import NDArray
from scipy.sparse import coo_array, csc_array, csr_array, vstack
from scipy.sparse.csgraph import connected_components

from bbforge.support.arrays import Bits, Bools, Floats, Ints
from bbforge.support.errors import InputError
from bbforge.support.fingerprints import fingerprints, row_keys, run_sums
from bbforge.support.limits import at_most

MAX_FAULTS = 5_000_000
MAX_DETECTORS = 1_000_000

ERROR_LINE = re.compile(r"^error(?:\[[^\]]*\])?\(([^)]*)\)(.*)$", re.MULTILINE)
"""The probability and the targets of an error in a model's text."""


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """Independent faults, no two alike. Fault j flips the detectors and observables in column j."""

    checks: csc_array
    logicals: csc_array
    probabilities: Floats

    @property
    def num_faults(self) -> int:
        return len(self.probabilities)

    @property
    def num_detectors(self) -> int:
        return int(self.checks.shape[0])

    @property
    def num_observables(self) -> int:
        return int(self.logicals.shape[0])

    @cached_property
    def flips(self) -> csc_array:
        """The rows of the detectors, then those of the observables."""
        return vstack([self.checks, self.logicals], format="csc")

    @cached_property
    def sectors(self) -> tuple["Sector", ...]:
        """The parts whose distances can be found apart. For a CSS circuit, these are its two check types.

        Parts without an observable are joined into one, which comes last. The probabilities play no role,
        so this is no split to decode by: `decoders.split` makes that.
        """
        labels = finest_split(self)
        watched = labels[self.num_detectors :]
        masks = [labels == label for label in dict.fromkeys(watched.tolist())]
        if (rest := ~np.isin(labels, watched)).any():
            masks.append(rest)
        return tuple(self.sector(np.flatnonzero(mask)) for mask in masks)

    def sector(self, rows: Ints) -> "Sector":
        """The problem as these `rows` of `flips`, in rising order, see it."""
        detectors, observables = np.split(rows, [np.searchsorted(rows, self.num_detectors)])
        problem, columns = merged_faults(self.flips[rows], len(detectors), self.probabilities)
        return Sector(problem, detectors, observables - self.num_detectors, columns)

    def find(self, prints: NDArray[np.uint64]) -> Ints:
        """The faults whose columns of `flips` have these fingerprints, and -1 where there is none."""
        known, order = self._index
        places = np.searchsorted(known, prints).clip(max=len(known) - 1)
        return np.where(known[places] == prints, order[places], -1)

    @cached_property
    def _index(self) -> tuple[NDArray[np.uint64], Ints]:
        prints = fingerprints(self.flips)
        order = np.argsort(prints)
        return prints[order], order


@dataclass(frozen=True, eq=False)
class Sector:
    """A problem as some of its `detectors` and `observables` see it.

    Fault j of the whole shows as fault `columns[j]` of `problem`, or not at all if that is -1.
    """

    problem: ErrorModel
    detectors: Ints
    observables: Ints
    columns: Ints


def error_model(source: stim.Circuit | stim.DetectorErrorModel) -> stim.DetectorErrorModel:
    """The circuit's error model, not decomposed, if it is within the limits."""
    rows = source.num_detectors + source.num_observables
    at_most("detectors and observables", rows, MAX_DETECTORS, "Use fewer cycles.")
    model = stim_error_model(source) if isinstance(source, stim.Circuit) else source
    at_most("faults", model.num_errors, MAX_FAULTS, "Use fewer cycles or a smaller code.")
    at_most("steps of error model", _steps(model), 4 * MAX_FAULTS, "Use fewer repetitions.")
    return model


def stim_error_model(circuit: stim.Circuit) -> stim.DetectorErrorModel:
    at_most("qubits", circuit.num_qubits, MAX_DETECTORS, "Number the qubits from 0.")
    try:
        return circuit.detector_error_model(approximate_disjoint_errors=True)
    except (ValueError, IndexError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"stim finds no error model for the circuit: {cause} Correct that.") from error


def _steps(model: stim.DetectorErrorModel) -> int:
    """The number of instructions once loops are unrolled."""
    blocks = (item for item in model if isinstance(item, stim.DemRepeatBlock))
    return len(model) + sum(block.repeat_count * (_steps(block.body_copy()) + 1) for block in blocks)


def decoding_problem(source: stim.Circuit | stim.DetectorErrorModel) -> ErrorModel:
    """The problem of a circuit or an error model. Decompositions with `^` are put together again."""
    model = error_model(source)
    flips, probabilities = listed_faults(str(model.flattened()), model.num_detectors, model.num_observables)
    return merged_faults(flips, model.num_detectors, probabilities)[0]


def listed_faults(text: str, detectors: int, observables: int) -> tuple[csc_array, Floats]:
    """A column, with the rows of `ErrorModel.flips`, and a probability for each error line of the text."""
    errors = ERROR_LINE.findall(text)
    probabilities = np.array([float(p) for p, _ in errors])
    lengths = [targets.count("D") + targets.count("L") for _, targets in errors]
    # Dk becomes the number k, and Lk the number -k - 0.5.
    text = re.sub(r"L(\d+)", r"-\1.5", "".join(targets for _, targets in errors))
    numbers = np.fromstring(text.replace("D", "").replace("^", ""), sep=" ")
    rows = np.where(numbers < 0, detectors - numbers, numbers).astype(np.int64)
    flips = csc_array(
        (np.ones(len(rows), dtype=np.uint8), rows, np.cumsum([0, *lengths])),
        shape=(detectors + observables, len(errors)),
    )
    flips.sum_duplicates()
    flips.data &= probabilities.repeat(np.diff(flips.indptr)) > 0
    flips.eliminate_zeros()
    return flips, probabilities


def flipped(faults: csr_array, rows: csc_array) -> Bits:
    """For each shot, which of these `rows` of the problem its faults flip."""
    return np.asarray((faults @ rows.T).toarray() & 1, dtype=np.uint8)


def pack(bits: Bits) -> Bits:
    """Rows of zeros and ones as rows of bytes, in stim's bit order."""
    return np.packbits(bits, axis=1, bitorder="little")


def unpack(packed: Bits, count: int) -> Bits:
    return np.unpackbits(packed, axis=1, count=count, bitorder="little")


def merged_faults(flips: csc_array, detectors: int, probabilities: Floats) -> tuple[ErrorModel, Ints]:
    """One fault for each distinct nonzero column, in order of appearance, and where each column went."""
    seen = np.flatnonzero(np.diff(flips.indptr))
    _, first, group = np.unique(fingerprints(flips)[seen], return_index=True, return_inverse=True)
    columns = np.full(flips.shape[1], -1)
    columns[seen] = np.argsort(np.argsort(first))[group]
    bias = np.ones(len(first))
    np.multiply.at(bias, columns[seen], 1 - 2 * probabilities[seen])  # an odd number of them must happen
    kept = flips[:, seen[np.sort(first)]]
    return ErrorModel(kept[:detectors], kept[detectors:], (1 - bias) / 2), columns


class Shares(NamedTuple):
    """The share of column `owners[i]` in the rows labelled `labels[i]` is fault `faults[i]`, or none: -1."""

    owners: Ints
    labels: Ints
    faults: Ints


def shares_of(problem: ErrorModel, columns: csc_array, labels: Ints) -> Shares:
    """Cut `columns`, which have the rows of `problem.flips`, by the labels of those rows."""
    owners = np.arange(columns.shape[1]).repeat(np.diff(columns.indptr))
    parts = labels[columns.indices]
    places = owners * len(labels) + parts
    order = np.argsort(places, kind="stable")
    starts = np.flatnonzero(np.diff(places[order], prepend=-1))
    sums = run_sums(row_keys(len(labels))[columns.indices[order]], np.append(starts, len(order)))
    return Shares(owners[starts], parts[order[starts]], problem.find(sums))


def finest_split(
    problem: ErrorModel, start: Ints | None = None, refuse: Callable[[Shares, Ints], Bools] | None = None
) -> Ints:
    """Label the rows of `flips` so that the share of any fault in any one label is itself a fault.

    Such a split loses correlations but no distance. The check types of a CSS circuit are one, since a Y
    fault has an X and a Z fault beside it. Rows start apart, or as in `start`, and the lightest faults that
    break the rule join theirs: those are of one type, or their X or Z share would be a lighter one.
    `refuse`, given the shares and the labels, marks further shares as breaking it.
    """
    flips = problem.flips
    weights = np.diff(flips.indptr)
    labels = np.arange(flips.shape[0]) if start is None else start
    while True:
        shares = shares_of(problem, flips, labels)
        broken = np.unique(shares.owners[(shares.faults < 0) | (refuse(shares, labels) if refuse else False)])
        if not len(broken):
            return labels
        labels = joined(labels, flips[:, broken[weights[broken] == weights[broken].min()]])


def joined(labels: Ints, columns: csc_array) -> Ints:
    """New labels for the rows, in which all rows of any one of the `columns` have the same."""
    ends = labels[columns.indices]
    firsts = ends[columns.indptr[:-1].repeat(np.diff(columns.indptr))]
    graph = coo_array((np.ones(len(ends)), (firsts, ends)), shape=(len(labels), len(labels)))
    return np.asarray(connected_components(graph, directed=False)[1][labels], dtype=np.int64)
