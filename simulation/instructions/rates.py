"""How often an instruction fails under the paper's noise: sampled at a few rates, and continued from those.

`python benchmarks/processor.py --ship` measures the rates that come with bbforge again.
"""

import json
import math
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bbforge.backends.emit.stim_text import stim_chunks, to_stim
from bbforge.simulation.instructions.experiments import Instruction
from bbforge.support.cache import cached

if TYPE_CHECKING:
    from bbforge.simulation.sampling.collector import Collector

SHIPPED = Path(__file__).with_name("rates.json")
DECODER = "correlated"
FAILURES = 30

_FALLING, _RISING = (0.005, 0.004, 0.003, 0.002, 0.001), (0.006, 0.007)
_WORK = 7e9  # shots times faults, for one p
_TIED = 40  # times fewer shots where a mixed product ties the check types together, and decodes slowly
_MORE_FAILURES, _MORE_SHARE = 200, 0.025  # are collected where this share of the work gives them
_FEWEST_FAILURES = 20


@dataclass(frozen=True)
class InstructionRate:
    """`points` has (p, failures, shots) by rising p, for an experiment of `count` instructions.

    `distance` is the weight of the lightest error that a search of that experiment found.
    """

    points: tuple[tuple[float, int, int], ...]
    count: int
    distance: int

    def at(self, p: float) -> float:
        """The expected logical errors of one instruction: a power of p between the sampled rates.

        Below them it is p^(d/2) exp(c0 + c1 p) through the lowest two, the form of the fits in
        arXiv:2308.07915 without their quadratic term. So the slope falls to half the distance d, the fewest
        faults that can defeat any decoder. A curve that is flatter than that already keeps its slope.
        """
        if p <= 0:
            return 0.0
        errors = [(q, -math.log1p(-failures / (shots + 1))) for q, failures, shots in self.points]
        (p0, y0), (p1, y1) = next((pair for pair in pairwise(errors) if p <= pair[1][0]), errors[-2:])
        slope, least = math.log(y1 / y0) / math.log(p1 / p0), math.ceil(self.distance / 2)
        if p >= p0 or slope <= least:
            return float(y0 * (p / p0) ** slope / self.count)
        c1 = (slope - least) * math.log(p1 / p0) / (p1 - p0)
        return y0 * (p / p0) ** least * math.exp(c1 * (p - p0)) / self.count


class _NotMeasured(Exception):
    pass


class _TooFewFailures(ValueError):
    pass


def known_rate(instruction: Instruction) -> InstructionRate | None:
    """The rate if it comes with bbforge or has been measured on this machine with the present source."""

    def refuse() -> None:
        raise _NotMeasured

    with suppress(OSError, LookupError, TypeError, ValueError):
        return _read(instruction, json.loads(SHIPPED.read_bytes())["rates"][instruction.key])
    with suppress(_NotMeasured):
        return cached("instruction", instruction.key, refuse, partial(_read_kept, instruction))
    return None


def measured_rate(instruction: Instruction) -> InstructionRate | None:
    """The known rate, or else a new one, which is kept. None if too few shots fail to give one."""
    with suppress(_TooFewFailures):
        sample, read = partial(sample_rate, instruction), partial(_read_kept, instruction)
        return known_rate(instruction) or cached("instruction", instruction.key, sample, read)
    return None


def stamp_of(instruction: Instruction) -> str:
    """A digest of all that its rate rests on: its circuits, and the source that samples and decodes them."""
    from bbforge.simulation.sampling.batches import revision

    text = "".join(chunk for circuit in instruction.noisy(_FALLING[0]) for chunk in stim_chunks(circuit))
    return sha256(f"{revision()} {text}".encode()).hexdigest()[:16]


def sample_rate(instruction: Instruction, workers: int | None = None) -> dict[str, Any]:
    """Sample at ever lower rates, for as long as the next is expected to give enough failures."""
    from bbforge.simulation.distance.circuit_distance import circuit_distance
    from bbforge.simulation.error_model import decoding_problem
    from bbforge.simulation.sampling.collector import Collector
    from bbforge.simulation.sampling.executors import open_executor

    circuits = list(map(to_stim, instruction.noisy(_FALLING[0])))
    distance = circuit_distance(circuits, proof=0).upper
    problems = list(map(decoding_problem, circuits))
    cost = max(
        each.num_faults * (_TIED if len(each.sectors[0].observables) == each.num_observables else 1)
        for each in problems
    )
    most = int(_WORK / cost)
    points: list[tuple[float, int, int]] = []
    with open_executor(workers) as executor:
        sample = partial(_sampled, Collector(executor), instruction, most)
        for p in _FALLING:
            if points and _foreseen(points, distance, p) * most < FAILURES:
                break
            if (point := sample(p))[1] < _FEWEST_FAILURES:
                break
            points.insert(0, point)
        for p in _RISING:
            if len(points) < 2 and (point := sample(p))[1] >= _FEWEST_FAILURES:
                points.append(point)
    return {"points": list(map(list, points)), "distance": distance, "stamp": stamp_of(instruction)}


def _foreseen(points: list[tuple[float, int, int]], distance: int, p: float) -> float:
    """The share of shots that will fail at p. Near the threshold, the slope is about the distance."""
    if len(points) > 1:
        return InstructionRate(tuple(points), 1, distance).at(p)
    ((known, failures, shots),) = points
    return failures / shots * (p / known) ** distance


def _sampled(collector: "Collector", instruction: Instruction, most: int, p: float) -> tuple[float, int, int]:
    """p, failures and shots. Each of the instruction's experiments gets as many shots as the others."""
    from bbforge.simulation.sampling.collector import MAX_SHOTS, make_task

    label = f"{instruction.name}, p = {p}"
    tasks = [make_task(to_stim(each), DECODER, 0, {"p": p}, label) for each in instruction.noisy(p)]
    shots = failures = 0
    while shots < most and (
        failures < FAILURES or (failures < _MORE_FAILURES and shots < _MORE_SHARE * most)
    ):
        each = max(64, shots * 5 // 4) // len(tasks) + 1
        totals = collector.collect(tasks, each, MAX_SHOTS)
        shots, failures = sum(int(t.shots) for t in totals), sum(int(t.errors) for t in totals)
    return p, failures, shots


def _read_kept(instruction: Instruction, entry: Any) -> InstructionRate:
    """The stamp takes a second or two. It is kept out of the key, so that a look-up in vain is quick."""
    if entry["stamp"] != stamp_of(instruction):
        raise ValueError("the circuit or the decoder has changed")
    return _read(instruction, entry)


def _read(instruction: Instruction, entry: Any) -> InstructionRate:
    """Raises unless there are two or more rising rates, each with enough failures."""
    points = tuple((float(p), int(failures), int(shots)) for p, failures, shots in entry["points"])
    counted = all(p > 0 and _FEWEST_FAILURES <= failures <= shots for p, failures, shots in points)
    if len(points) < 2 or not counted or any(low[0] >= high[0] for low, high in pairwise(points)):
        raise _TooFewFailures("no rate rests on these counts")
    return InstructionRate(points, instruction.count, int(entry["distance"]))
