"""Decodes window after window, and hands what the final faults of one flip on to the next."""

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from scipy.sparse import csc_array, csr_array

from bbforge.simulation.decoders.solver import Solver
from bbforge.simulation.decoders.windows.plan import Span
from bbforge.simulation.decoders.windows.runs import LongModel
from bbforge.simulation.decoders.windows.window import LinearSolver, Window, is_final
from bbforge.simulation.error_model import flipped, unpack
from bbforge.support.arrays import Bits, Bools, Floats, Ints

_KEPT_FAULTS = 2_500_000  # in the decoders that are kept from batch to batch: about 500 MB

# These decode each check type alone. The others take hints from a type that has no observable.
_APART = ("relay", "bposd")

_Value = TypeVar("_Value")


class Answer(NamedTuple):
    """A row for each shot. The columns of `faults` are those of the unrolled model, in its order."""

    flips: Bits
    faults: csr_array | None = None
    explained: Bools | None = None
    confidence: Floats | None = None


class _Identity(NamedTuple):
    """What a window is, without its faults."""

    digest: bytes
    observables: Ints
    numbers: Ints


@dataclass(eq=False)
class _Decoder:
    """`beyond` has what the solver's faults flip past the window. `late` marks those of its detectors."""

    solver: Solver
    sources: Ints
    logicals: csc_array
    beyond: csc_array
    late: Bools
    commit: int

    @cached_property
    def final(self) -> Bools:
        return is_final(self.solver.problem, self.commit)

    @cached_property
    def skipped(self) -> LinearSolver | None:
        rest = ~self.solver.detectors & ~self.late
        return LinearSolver(self.solver.problem, rest, self.commit) if rest.any() else None


class SlidingSolver:
    """The decoder `name` in each of the windows `spans`. Windows that are alike share one decoder."""

    def __init__(
        self, model: LongModel, spans: Sequence[Span], name: str, seed: int, explain_all: bool = False
    ) -> None:
        self.model, self._spans, self._name, self._seed = model, spans, name, seed
        self._identities: dict[Hashable, _Identity] = {}
        self._kept: dict[Hashable, Any] = {}
        self._recent: deque[Hashable] = deque()
        self._room = _KEPT_FAULTS
        self._latest: tuple[Span, Window] | None = None
        # A check type matters from the start if it ever meets an observable, so this goes from the end.
        self._needed: dict[Span, bytes] = {}
        later = np.zeros(0, dtype=np.bool_)
        for span in reversed(spans):
            needed = np.full(span.stop - span.start, explain_all or name not in _APART)
            shared = later[: span.stop - span.commit]
            needed[span.commit - span.start :][: len(shared)] |= shared
            self._needed[span] = np.packbits(needed).tobytes()
            later = self._decoder(span).solver.detectors

    def solve(self, packed: Bits, details: bool = False, confidence: bool = False) -> Answer:
        """Decode bit-packed shots. Only one window of them is unpacked at a time.

        `details` asks for the faults and whether they can exist. With them, `confidence` adds up the doubts.
        """
        doubt = np.zeros(len(packed))
        shots, model = len(packed), self.model
        flips = np.zeros((shots, model.num_observables), dtype=np.uint8)
        explained, carried = np.ones(shots, dtype=np.bool_), np.zeros((shots, 0), dtype=np.uint8)
        chosen: list[tuple[Ints, Ints]] = []
        for span in self._spans:
            decoder, (identity, base) = self._decoder(span), self._identity(span)
            problem, commit = decoder.solver.problem, decoder.commit
            events = _unpacked(packed, span)
            shared = min(carried.shape[1], events.shape[1])
            events[:, :shared] ^= carried[:, :shared]
            solution = decoder.solver.solve(events)
            doubt += np.exp(-decoder.solver.confidence(events, solution)) if confidence else 0
            faults = solution.faults
            faults.data &= decoder.final[faults.indices]
            faults.eliminate_zeros()
            given, seen = flipped(faults, problem.checks), identity.observables >= 0
            flips[:, seen] ^= flipped(faults, decoder.logicals)[:, identity.observables[seen]]
            if details:
                explained &= ~((given != events) & decoder.solver.detectors)[:, :commit].any(axis=1)
                explained &= decoder.skipped.solve(events, given) if decoder.skipped else True
                shot, fault = faults.nonzero()
                chosen.append((shot, identity.numbers[decoder.sources[fault]].astype(np.int64) + base))
            # A late detector may lie several windows on, so what earlier ones have flipped is handed on too.
            given = np.hstack([given, flipped(faults, decoder.beyond)])
            given = np.pad(given, ((0, 0), (0, max(carried.shape[1] - given.shape[1], 0))))
            given[:, : carried.shape[1]] ^= carried
            carried = given[:, commit:]
        if not details:
            return Answer(flips)
        shot, fault = map(np.concatenate, zip(*chosen, strict=True))
        faults = csr_array((np.ones(len(shot), np.uint8), (shot, fault)), shape=(shots, model.num_faults))
        return Answer(flips, faults, explained, -np.log(doubt.clip(max=1)) + 0.0 if confidence else None)

    def _window(self, span: Span) -> Window:
        if self._latest is None or self._latest[0] != span:
            faults = self.model.faults(span.start, span.stop)
            self._latest = span, Window(faults, *(end - span.start for end in span[1:]))
        return self._latest[1]

    def _identity(self, span: Span) -> tuple[_Identity, int]:
        stretch, base = self.model.stretch(span.start, span.stop)
        if (key := (stretch, *(end - span.start for end in span))) not in self._identities:
            window = self._window(span)
            numbers = window.faults.numbers
            small = numbers.astype(np.min_scalar_type(numbers.max(initial=0)))
            self._identities[key] = _Identity(window.digest, window.observables[1], small)
        return self._identities[key], base

    def _decoder(self, span: Span) -> _Decoder:
        def build() -> _Decoder:
            window = self._window(span)
            problem, sources = window.problem()
            needed = np.unpackbits(np.frombuffer(self._needed[span], np.uint8), count=window.size)
            solver = Solver(problem, self._name, self._seed, needed > 0, window.edge)
            logicals = window.faults.logicals[window.observables[0]][:, sources]
            beyond, late = (
                window.faults.checks[window.size :][:, sources],
                self.model.late[span.start : span.stop],
            )
            return _Decoder(solver, sources, logicals, beyond, late, window.commit)

        return self._keep(span, self._needed[span], build)

    def _keep(self, span: Span, kind: Hashable, build: Callable[[], _Value]) -> _Value:
        """The first decoders stay for good. Once there is no room, only the latest few others do."""
        identity = self._identity(span)[0]
        if (key := (identity.digest, kind)) not in self._kept:
            self._kept[key] = build()
            self._room -= len(identity.numbers)
            if self._room < 0:
                self._recent.append(key)
                if len(self._recent) > 4:
                    del self._kept[self._recent.popleft()]
        return cast("_Value", self._kept[key])


def _unpacked(packed: Bits, span: Span) -> Bits:
    skipped = span.start % 8
    bits = unpack(packed[:, span.start // 8 : -(-span.stop // 8)], skipped + span.stop - span.start)
    return np.ascontiguousarray(bits[:, skipped:])
