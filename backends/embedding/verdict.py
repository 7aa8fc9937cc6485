"""The verdict on a code and a device: an embedding, a proof that there is none, or neither."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from bbforge.backends.device.model import Device
from bbforge.backends.device.readers.mapping import load_mapping
from bbforge.backends.embedding import necessary_conditions
from bbforge.backends.embedding.budget import Budget, BudgetExceeded
from bbforge.backends.embedding.costs import Costs, fault_costs, polish, repair_costs
from bbforge.backends.embedding.exact import embeddings
from bbforge.backends.embedding.graphs import Graph, Pattern, graph_of, pattern_of
from bbforge.backends.embedding.near_miss import near_misses
from bbforge.codes.matrix_code import AnyCode
from bbforge.support.arrays import Ints

Verdict = Literal["fits", "does-not-fit", "undecided"]

# Steps of search: a fixed number, and so many more for each qubit of the code.
_TO_DECIDE = (6_000_000, 2_000)
_TO_CHOOSE = (400_000, 500)
_TO_DIAGNOSE = (700_000, 1_500)
_HOPELESS = 0.2  # the share of its couplers that a near miss may lack
_AGREEMENTS = 3
_BATCH = 50_000


@dataclass(frozen=True, eq=False)
class Embedding:
    """`image` gives each code qubit's device qubit: an embedding, the nearest miss, or the user's mapping.

    `missing` holds the pairs of code qubits that it leaves without a working coupler. `is_best` says that
    no embedding is better calibrated, or that no mapping lacks fewer couplers. `given` is the user's
    mapping, with -1 for a code qubit with no place.
    """

    verdict: Verdict
    reasons: tuple[str, ...] = ()
    image: Ints | None = None
    missing: Ints = field(default_factory=lambda: np.zeros((0, 2), dtype=np.int64))
    is_best: bool = False
    given: Ints | None = None


def embed(
    code: AnyCode,
    coupling_graph: Device,
    device: Device,
    mapping: object = None,
    time_limit: float | None = None,
    *,
    effort: float = 1,
    diagnose: bool = True,
) -> Embedding:
    """Check `mapping`, in any form that `load_mapping` reads, or search for `coupling_graph` in `device`.

    Without a time limit, `effort` scales the work.
    """
    if mapping is not None:
        given = load_mapping(mapping, code, coupling_graph.num_qubits, device)
        return replace(_check_mapping(code, coupling_graph, device, given), given=given)
    search = _EmbeddingSearch(pattern_of(code, coupling_graph), device, time_limit)
    lacking = necessary_conditions.lacking_gates(device)
    if lacking and not (device.working_couplers.any() and diagnose):
        return Embedding(
            "does-not-fit", (*lacking, *necessary_conditions.lacking_qubits(search.pattern, device))
        )
    embedding = search.decide(effort)
    if embedding.verdict != "fits" and diagnose:
        embedding = search.diagnose(embedding)
    return (
        replace(embedding, verdict="does-not-fit", reasons=(*lacking, *embedding.reasons))
        if lacking
        else embedding
    )


def _check_mapping(code: AnyCode, coupling_graph: Device, device: Device, image: Ints) -> Embedding:
    reasons = necessary_conditions.lacking_gates(device)
    qubits, counts = np.unique(image[image >= 0], return_counts=True)
    if len(shared := qubits[counts > 1, None]):
        reasons.append(f"The mapping puts several code qubits on the qubits {device.spell(shared.tolist())}.")
    if len(dead := qubits[~device.working_qubits[qubits], None]):
        reasons.append(f"The mapping uses the dead qubits {device.spell(dead.tolist())}.")
    if absent := int((image < 0).sum()):
        reasons.append(f"The mapping gives no place to {absent:,} of the {len(image):,} qubits of {code}.")
        return Embedding("does-not-fit", tuple(reasons))
    if len(missing := _missing(coupling_graph.couplers, device, image)):
        total = len(coupling_graph.couplers)
        reasons.append(
            f"With this mapping, the device lacks {len(missing):,} of the {total:,} couplers of {code}."
        )
    return Embedding("does-not-fit" if reasons else "fits", tuple(reasons), image, missing)


def _missing(edges: Ints, device: Device, image: Ints) -> Ints:
    missing = edges[~np.append(device.working_couplers, False)[device.coupler_at(image[edges])]]
    missing = np.take_along_axis(missing, np.argsort(image[missing], axis=1), axis=1)
    return np.asarray(missing[np.lexsort(image[missing].T[::-1])])


class _EmbeddingSearch:
    def __init__(self, pattern: Pattern, device: Device, time_limit: float | None) -> None:
        self.pattern, self._device, self._time_limit = pattern, device, time_limit
        self._start = time.monotonic()

    def decide(self, effort: float) -> Embedding:
        pattern, device = self.pattern, self._device
        if reasons := necessary_conditions.lacking_qubits(
            pattern, device
        ) + necessary_conditions.lacking_degree(pattern, device):
            return Embedding("does-not-fit", tuple(reasons))
        costs = fault_costs(device)
        best = np.arange(pattern.size)
        is_found = not len(_missing(pattern.edges, device, best))
        if is_found and costs.are_uniform:
            return Embedding("fits", image=best, is_best=True)
        budget = self._budget(_TO_DECIDE, math.inf if self._time_limit else effort, 0.8)
        whole = graph_of(device.num_qubits, device.couplers[device.working_couplers])
        try:
            host = pattern.usable_part(whole, budget)
            if (usable := sum(map(bool, host))) < pattern.size:
                return Embedding("does-not-fit", (self._too_few_cycles(usable),))
            if not is_found:
                best = next(embeddings(pattern, host, costs.rank(), budget))
        except StopIteration:
            return Embedding(
                "does-not-fit", ("A search through every placement of the code's graph found none.",)
            )
        except BudgetExceeded:
            if is_found:
                return Embedding("fits", image=best)
            limit = "its default amount of work" if self._time_limit is None else f"{self._time_limit:g} s"
            reason = f"The search found neither an embedding nor a proof that there is none within {limit}."
            return Embedding("undecided", (reason,))
        if costs.are_uniform:
            return Embedding("fits", image=best, is_best=True)
        best, is_best = self._cheapest(host, costs, best)
        return Embedding("fits", image=best, is_best=is_best)

    def diagnose(self, embedding: Embedding) -> Embedding:
        """Add the nearest miss to a verdict, if there is a near one."""
        pattern, device = self.pattern, self._device
        qubits = sorted({*range(device.num_qubits)} - {*device.absent})
        most = _HOPELESS * len(pattern.edges)
        if (
            len(qubits) < pattern.size
            or necessary_conditions.fewest_missing(pattern, device.num_qubits, device.couplers) > most
        ):
            return embedding
        working = device.couplers[device.working_couplers]
        bound = max(
            necessary_conditions.fewest_missing(pattern, device.num_qubits, working),
            embedding.verdict == "does-not-fit",
        )
        image = self._nearest(qubits, bound)
        missing = _missing(pattern.edges, device, image)
        if not len(missing):
            return Embedding("fits", image=image)
        if len(missing) > most:
            return embedding
        return replace(embedding, image=image, missing=missing, is_best=len(missing) == bound)

    def _budget(self, steps: tuple[int, int], scale: float = 1, share_of_time: float = 1) -> Budget:
        seconds = math.inf if self._time_limit is None else share_of_time * self._time_limit
        return Budget(scale * (steps[0] + steps[1] * self.pattern.size), self._start + seconds)

    def _cheapest(self, host: Graph, costs: Costs, best: Ints) -> tuple[Ints, bool]:
        """The cheapest embedding found, and whether all were seen."""
        pattern, budget = self.pattern, self._budget(_TO_CHOOSE)
        found, is_complete = [best], False

        def cheapest() -> Ints:
            totals = costs.total(pattern, np.array(found))
            return found[int(np.argmax(totals <= totals.min() * (1 + 1e-12)))]  # the first of any that tie

        with suppress(BudgetExceeded):
            for image in embeddings(pattern, host, costs.rank(), budget, _TO_CHOOSE[0] / 4):
                found.append(image)
                if len(found) * pattern.size > _BATCH:
                    found = [cheapest()]
            is_complete = True
        best = cheapest()
        return (
            best if is_complete else polish(pattern, host, costs, best, self._budget(_TO_CHOOSE))
        ), is_complete

    def _nearest(self, qubits: list[int], bound: int) -> Ints:
        """The best of several attempts. They end at the lower bound, or when enough of them agree."""
        pattern, device = self.pattern, self._device
        host, costs = graph_of(device.num_qubits, device.couplers), repair_costs(device)
        budget = self._budget(_TO_DIAGNOSE)
        best = np.array(qubits[: pattern.size])
        lowest, agreements = float(costs.total(pattern, best)), 0
        with suppress(BudgetExceeded):
            attempts = near_misses(pattern, host, qubits, budget)
            while len(_missing(pattern.edges, device, best)) > bound and agreements < _AGREEMENTS:
                image = polish(pattern, host, costs, next(attempts), budget)
                cost = float(costs.total(pattern, image))
                if cost < lowest - 1e-9:
                    best, lowest, agreements = image, cost, 0
                agreements += cost < lowest + 1e-9 and cost < _HOPELESS * len(pattern.edges) / 4
        return best

    def _too_few_cycles(self, usable: int) -> str:
        pattern = self.pattern
        cycles = f", and each of its couplers lies on {pattern.fewest_squares} or more cycles of four"
        return (
            f"The wiring is not the code's. Each of the code's {pattern.size:,} qubits has degree "
            f"{pattern.degrees.min()} or more{cycles * bool(pattern.fewest_squares)}. The largest part of "
            f"the device where that holds has {usable:,} qubits."
        )
