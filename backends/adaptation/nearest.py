"""The search for the partial embedding on which the adapted code is estimated to fail least."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bbforge.backends.adaptation.adaptation import Adaptation, adapt
from bbforge.backends.adaptation.choice import Choice, Chooser
from bbforge.backends.adaptation.damage import ConditionReader, Damage
from bbforge.backends.adaptation.sharing import Sharing
from bbforge.backends.device.calibration import is_calibrated
from bbforge.backends.device.model import Device
from bbforge.backends.embedding.budget import Budget
from bbforge.backends.embedding.graphs import Pattern, pattern_of
from bbforge.backends.embedding.necessary_conditions import lacking_gates
from bbforge.backends.embedding.partial import PartialEmbedding, PartialSearch
from bbforge.backends.embedding.verdict import Embedding
from bbforge.backends.hardware import Hardware
from bbforge.support.arrays import Ints

# Steps of search: a fixed number, and so many more for each qubit of the code.
_TO_GROW = (400_000, 1_000)
_FOR_SYMMETRIES = (50_000, 100)
_FOR_EACH_CHOICE = (10_000, 20)
_CHOICES = 8
_DENSE = 1.5  # times the couplers of the code
_AGREEMENTS = 3
_FEW = 0.1  # the share of couplers lacking, below which attempts that agree have found the chip's own graph
_FAR = 1 / 3  # likewise, above which the device is no damaged chip of this code
_SYMMETRIES_SEEN = 200
_SYMMETRIES_REFINED = 4


@dataclass(frozen=True, eq=False)
class Attempt:
    """An adaptation, or else a `reason` why there is none. It is empty where the device's gates are why."""

    adaptation: Adaptation | Sharing | None = None
    reason: str = ""
    search: "AdaptationSearch | None" = None

    @property
    def change(self) -> Adaptation | Sharing | None:
        """The adaptation, unless it only places the whole code."""
        return (
            None
            if isinstance(self.adaptation, Adaptation) and self.adaptation.changes_nothing
            else self.adaptation
        )


def find_adaptation(
    hardware: Hardware, device: Device, embedding: Embedding, has_operations: bool, deadline: float = math.inf
) -> Attempt:
    """Adapt on the user's mapping, or on the best one found. `embedding` is the intact hardware's verdict."""
    fits, mapping = embedding.verdict == "fits", embedding.given
    if lacking_gates(device) or (fits and not is_calibrated(device)):
        return Attempt()
    if mapping is not None and np.bincount(mapping[mapping >= 0]).max(initial=0) > 1:
        return Attempt(reason="each code qubit needs a device qubit of its own.")
    pattern = pattern_of(hardware.code, hardware.coupling_graph)
    if shortage := _shortage(pattern, device):
        return Attempt(reason=shortage)
    is_fixed = mapping is not None or bool(hardware.ancillas or hardware.layout.morphing)
    search = AdaptationSearch(hardware, PartialSearch(pattern, device), is_fixed, has_operations, deadline)
    given = embedding.image if mapping is None and fits else mapping
    partial = search.nearest(embedding) if given is None else search.partials.at(given)
    if fits and search.damage(partial).condition.is_sound:
        return Attempt()
    if mapping is None and search.lacking(partial) > _FAR * len(pattern.edges):
        return Attempt(reason="the search found no mapping that comes near the code's graph.")
    found = adapt(*search.best_symmetric(partial), has_operations)
    if fits and (found.changes_nothing or found.why_unusable):
        return Attempt()
    if reason := found.why_unusable:
        where = "in the nearest mapping found" if mapping is None else "with this mapping"
        return Attempt(reason=f"{where}, {reason}")
    return Attempt(found, search=search)


def _shortage(pattern: Pattern, device: Device) -> str:
    """What the device has less than half of, if anything. No search is then worth its time."""
    degrees = np.bincount(device.couplers[device.working_couplers].ravel())
    weights = pattern.degrees[pattern.num_data :]
    for what, whole, has in (
        ("working, coupled qubits", pattern.size, int((degrees > 0).sum())),
        (
            f"qubits with {weights.min()} or more working couplers",
            len(weights),
            (degrees >= weights.min()).sum(),
        ),
        ("working couplers", len(pattern.edges), int(degrees.sum()) // 2),
    ):
        if 2 * has < whole:
            return f"the code needs {whole:,} {what}, and the device has {has:,}. That is less than half."
    return ""


class AdaptationSearch:
    """With `is_fixed`, the code stays where it is, and is not moved by its graph's symmetries."""

    def __init__(
        self,
        hardware: Hardware,
        partials: PartialSearch,
        is_fixed: bool,
        has_operations: bool,
        deadline: float,
    ) -> None:
        self._hardware, self.partials, self._is_fixed, self._deadline = hardware, partials, is_fixed, deadline
        self._pattern = pattern = partials.pattern
        is_measured = np.arange(pattern.size) >= pattern.num_data
        if not hardware.layout.morphing:
            is_measured = np.array(hardware.roles) != "data"
        self._edges = np.where(is_measured[pattern.edges[:, :1]], pattern.edges, pattern.edges[:, ::-1])
        self._reader = ConditionReader(partials.device, self._edges, is_measured)
        self.chooser = Chooser(hardware, self._edges, has_operations)

    def damage(self, partial: PartialEmbedding) -> Damage:
        return Damage(
            self._hardware, self.partials.device, self._edges, partial, self._reader.condition(partial)
        )

    def nearest(self, embedding: Embedding) -> PartialEmbedding:
        """The partial embedding found that lacks the least."""
        best, agreements = self.partials.in_order(), 0
        candidates, few = self._candidates(embedding), _FEW * len(self._edges)
        while not self._is_nearest(best) and agreements < _AGREEMENTS and (partial := next(candidates, None)):
            if self._distance(partial) < self._distance(best):
                best, agreements = partial, 0
            agreements += self.lacking(partial) < few and self._distance(partial) == self._distance(best)
        return best

    def best_symmetric(self, partial: PartialEmbedding) -> tuple[Damage, Choice]:
        """The best of the symmetric embeddings. One that exchanges data and checks changes what is lost."""
        damages = [damage for _, damage in self.symmetric(partial)]
        best = damages[0], self.chooser.best(damages[0].condition)
        for damage in damages[1:]:
            if (choice := self.chooser.best(damage.condition)).beats(best[1]):
                best = damage, choice
        return best

    def symmetric(self, partial: PartialEmbedding) -> list[tuple[Ints, Damage]]:
        """`partial`, and its most promising images under the graph's symmetries, each with its symmetry."""
        same = np.arange(len(partial.image))
        symmetries = [] if self._is_fixed else self.partials.symmetries(self._budget(_FOR_SYMMETRIES))
        spread = symmetries[:: len(symmetries) // _SYMMETRIES_SEEN + 1]
        moved = [(each, self.damage(partial.moved(each))) for each in spread if (each != same).any()]
        moved.sort(key=lambda pair: self.chooser.plain(pair[1].condition))
        return [(same, self.damage(partial)), *moved[: _SYMMETRIES_REFINED - 1]]

    def lacking(self, partial: PartialEmbedding) -> int:
        """How many of the code's couplers it lacks, those of absent qubits included."""
        return len(partial.missing) + int((partial.image[self._edges] < 0).any(axis=1).sum())

    def _distance(self, partial: PartialEmbedding) -> tuple[int, bool]:
        """From fitting. Of two that lack as much, one with only redundant checks absent is the nearer."""
        absent = partial.absent
        redundant = self.chooser.omissible(absent[absent >= self._pattern.num_data])
        return self.lacking(partial), len(redundant) < len(absent)

    def _is_nearest(self, partial: PartialEmbedding) -> bool:
        """Whether it uses every working coupler, or lacks only what no mapping can do without."""
        (lacking, loses_rank), device = self._distance(partial), self.partials.device
        deficit = self._pattern.size - int(device.working_qubits.sum())
        if not loses_rank and not len(partial.missing) and len(partial.absent) <= deficit:
            return True
        return lacking <= 1 or len(self._edges) - lacking == device.working_couplers.sum()

    def _candidates(self, embedding: Embedding) -> Iterator[PartialEmbedding]:
        if embedding.image is not None:
            yield self.partials.completed(self.partials.at(embedding.image))
        if self.partials.device.working_couplers.sum() > _DENSE * len(self._edges):
            yield from self._by_choice()
        if not embedding.is_best:
            yield from self.partials.grown(self._budget(_TO_GROW))

    def _by_choice(self) -> Iterator[PartialEmbedding]:
        """Choose the checks first, and embed the rest. That suits a device with many couplers to spare."""
        code, random = self._hardware.code, np.random.default_rng(0)
        for _ in range(_CHOICES):
            checks = self.chooser.omissible(code.n + random.permutation(code.num_qubits - code.n))
            if partial := self.partials.without(checks, self._budget(_FOR_EACH_CHOICE)):
                yield partial

    def _budget(self, steps: tuple[int, int]) -> Budget:
        return Budget(steps[0] + steps[1] * self._pattern.size, self._deadline)
