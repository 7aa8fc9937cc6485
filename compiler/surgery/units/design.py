"""The search for a code's logical processing unit: operators, extra edges, and the paths of the bridge."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise
from random import Random
from typing import Any

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.compiler.blocks import code_block
from bbforge.compiler.surgery.constructions.expansion import Edge, Expansion
from bbforge.compiler.surgery.constructions.gauging_graph import GaugingGraph
from bbforge.compiler.surgery.merged.code import LogicalError, MergedCodeSearch
from bbforge.compiler.surgery.system import AncillaSystem
from bbforge.compiler.surgery.units.operators import (
    MAX_UNIT_GROUP,
    UnitOperators,
    candidate_operators,
    operators_of_basis,
)
from bbforge.compiler.surgery.units.unit import Half, Unit, UnitDesign
from bbforge.support.cache import cached
from bbforge.support.errors import InputError
from bbforge.support.limits import at_most
from bbforge.support.progress import progress
from bbforge.support.spelling import option
from bbforge.support.stamps import source_stamp

_MOST_HALVES = 8  # graphs whose extra edges are searched
_MOST_CANDIDATES = 400
_BRIDGES, _BRIDGES_CHECKED = 16, 4
_PATH_STEPS = 5000
_PROOF_STEPS = 300_000


class NoUnit(InputError):
    """The code has no operators that a unit can be built on."""


def design_unit(code: Code, distance: int) -> UnitDesign:
    """The smallest unit found. A code with a basis of its own gets the unit of that basis."""
    instead = f"Use {option('ancilla', 'gauged')}, which serves every code."
    at_most("data qubits for a unit", code.n, 2 * MAX_UNIT_GROUP, instead)
    needs = (
        "X and Z of two logical qubits such that each Z is the dual of the other X, each X meets its own Z "
        "in one qubit and nothing else, and their shifts give all logical operators"
    )
    given = operators_of_basis(code) if code.own_logicals else None
    if code.own_logicals and given is None:
        raise NoUnit(
            f"A logical processing unit needs {needs}. The logical qubits 1 and {code.k // 2 + 1} of "
            f"the spec are not such. Leave its logicals out, and a search finds some. Or: {instead}"
        )

    def search() -> dict[str, Any] | None:
        with progress("Designing the logical processing unit"):
            candidates = [given] if given else islice(candidate_operators(code, distance), _MOST_CANDIDATES)
            design = _UnitSearch(code, distance).best(candidates)
        return (
            None
            if design is None
            else {
                "x": [support.tolist() for support in design.operators.x],
                "mu": design.operators.mu,
                **{key: getattr(design, key) for key in ("extra", "paths", "link", "distance")},
            }
        )

    own = given and ([support.tolist() for support in given.x], given.mu)
    key = f"{code.inline}, d={distance}, {own}, {source_stamp(__name__, '_UnitSearch')}"
    key += source_stamp(candidate_operators.__module__, candidate_operators.__name__)
    if design := cached("unit", key, search, partial(_read_design, code)):
        return design
    raise NoUnit(f"A logical processing unit needs {needs}. A search found none for {code}. {instead}")


def _read_design(code: Code, found: Any) -> UnitDesign | None:
    if found is None:
        return None
    first, second = (np.array(support, dtype=np.int64) for support in found["x"])
    operators = UnitOperators(code, (first, second), int(found["mu"]))
    (left, right), (lower, upper) = found["extra"], found["distance"]
    vertices = (
        (len(first), [*np.ravel(left), *found["paths"][0], *found["link"]]),
        (len(second), [*np.ravel(right), *found["paths"][1]]),
    )
    if not operators.are_suitable or any(not 0 <= at < size for size, used in vertices for at in used):
        raise ValueError("no unit of this code")
    return UnitDesign(operators, (left, right), tuple(found["paths"]), found["link"], (lower, upper))


class _UnitSearch:
    def __init__(self, code: Code, distance: int) -> None:
        self._code, self._block, self._distance = code, code_block(code), distance
        self._extra: dict[bytes, list[Edge]] = {}

    def best(self, candidates: Iterable[UnitOperators]) -> UnitDesign | None:
        """Of the first few candidates, the one with the lowest degree and then the fewest qubits."""
        found: list[tuple[tuple[int, int], UnitDesign]] = []
        for operators in candidates:
            size = sum(map(len, operators.x))
            if found and (len(self._extra) >= _MOST_HALVES or size > sum(map(len, found[0][1].operators.x))):
                break
            design = UnitDesign(operators, (self._half_edges(operators, 0), self._half_edges(operators, 1)))
            found.append((self._cost(self._system(design, whole=False)), design))
            if not any(design.extra):
                break
        return self._bridged(min(found, key=lambda each: each[0])[1]) if found else None

    def _half_edges(self, operators: UnitOperators, side: int) -> list[Edge]:
        """The extra edges that one half needs. Shifts of its operator need as many, but on other vertices."""
        key = operators.x[side].tobytes() + bytes([side]) + str(operators.mu).encode()
        if key not in self._extra:

            def built(extra: list[Edge]) -> tuple[GaugingGraph, Half]:
                graph = GaugingGraph("", 2 * self._code.n)
                return graph, Half(graph, self._block, UnitDesign(operators, (extra, extra)), side)

            def weakest(extra: list[Edge], distance: int) -> LogicalError | None:
                graph, half = built(extra)
                # Z mirrors X, but the search is random, and the smallest unit is often one where it missed.
                merges = (
                    graph.merge("", each, half.edges) for each in ([half.x], [half.z], [half.x, half.z])
                )
                return next(
                    filter(None, (MergedCodeSearch(m, [self._block]).weakest(distance)[1] for m in merges)),
                    None,
                )

            graph, half = built([])
            edges = [(u - half.vertices[0], v - half.vertices[0]) for u, v in graph.ends.values()]
            expansion = Expansion(len(half.vertices), edges, half.edges[0], spare=1)  # the bridge adds one
            self._extra[key], self._distance = expansion.keep(self._distance, weakest)
        return self._extra[key]

    def _bridged(self, design: UnitDesign) -> UnitDesign:
        """The design with the bridge of the lowest degree found that keeps the distance, or else the most."""
        graph, rng, length = GaugingGraph("", 2 * self._code.n), Random(0), self._distance
        unit = Unit(graph, self._block, design)
        for half in unit.halves:
            graph.merge("", [half.x], half.edges)
        load = Counter(edge for around in graph.cycles.values() for edge in around)
        load.update(e for half in unit.halves for f in (half.x, half.z) for _, e in f.deforming_gates)
        options = []
        for _ in range(_BRIDGES):
            left, right = (
                _light_path(graph, half, load, start, length, rng)
                for half, start in zip(unit.halves, design.shared, strict=True)
            )
            size = min(len(left), len(right))
            bridged = replace(design, paths=(left[1:size], right[1:size]))
            options.append((self._cost(system := self._system(bridged)), bridged, system))
        options.sort(key=lambda each: each[0])
        checked = []
        for _, bridged, system in options[:_BRIDGES_CHECKED]:
            checked.append((min(self._weights(system)), bridged, system))
            if checked[-1][0] == length:
                break
        upper, bridged, system = max(checked, key=lambda each: each[0])
        lower = min(MergedCodeSearch(m, [self._block]).weakest(upper, _PROOF_STEPS)[0] for m in system.merges)
        first = unit.halves[0]
        path = [first.vertices[at] for at in (design.shared[0], *bridged.paths[0])]
        load.update(e for e in first.edges if any({*graph.ends[e]} == {u, v} for u, v in pairwise(path)))
        link = _light_path(graph, first, load, design.shared[0], length, rng)
        return replace(bridged, link=link, distance=(lower, upper))

    def _weights(self, system: AncillaSystem) -> Iterator[int]:
        for merge in system.merges:
            error = MergedCodeSearch(merge, [self._block]).weakest(self._distance)[1]
            yield error.weight if error else self._distance

    def _system(self, design: UnitDesign, whole: bool = True) -> AncillaSystem:
        graph = GaugingGraph("", 2 * self._code.n)
        unit = Unit(graph, self._block, design)
        return unit.finish() if whole else graph.finish([unit.merge(1, 0, 0, 1), unit.merge(0, 1, 1, 0)])

    def _cost(self, system: AncillaSystem) -> tuple[int, int]:
        pairs = np.vstack([self._block.edges("X"), self._block.edges("Z"), system.couplers])
        return max(int(np.bincount(pairs.ravel()).max()), self._code.weight + 1), len(system.ancillas)


def _light_path(
    graph: GaugingGraph, half: Half, load: Counter[int], start: int, length: int, rng: Random
) -> list[int]:
    """`length` vertices from `start` on, along edges whose qubits have the fewest couplers that will do.

    If a bounded search finds no such path, other vertices follow the longest one.
    """
    first, best = half.vertices[0], [start]
    length = min(length, len(half.vertices))
    for most in sorted({load[edge] for edge in half.edges}):
        near: dict[int, list[int]] = {at: [] for at in range(len(half.vertices))}
        for u, v in (graph.ends[edge] for edge in half.edges if load[edge] <= most):
            near[u - first].append(v - first)
            near[v - first].append(u - first)
        stack = [[start]]
        for _ in range(_PATH_STEPS):
            if not stack or len(best) == length:
                break
            path = stack.pop()
            best = max(best, path, key=len)
            stack += [[*path, at] for at in rng.sample(near[path[-1]], len(near[path[-1]])) if at not in path]
    return best + [at for at in range(len(half.vertices)) if at not in best][: length - len(best)]
