"""A chain of modules, each a code block with its logical processing unit, and a link between neighbours."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

from bbforge.codes.bicycle import Code
from bbforge.codes.pauli import PauliString
from bbforge.compiler.blocks import MEMORY, Block, QubitAllocator
from bbforge.compiler.surgery.constructions.expansion import Edge
from bbforge.compiler.surgery.constructions.further_edges import Use, with_further_edges
from bbforge.compiler.surgery.constructions.gauging_graph import GaugingGraph
from bbforge.compiler.surgery.reach import Route, reachable
from bbforge.compiler.surgery.system import AncillaSystem, Merge
from bbforge.compiler.surgery.units.design import design_unit
from bbforge.compiler.surgery.units.unit import Unit, UnitDesign

_Vertex = tuple[int, int, int]
"""The module, the half of its unit, and the place in that half."""


@dataclass(frozen=True, eq=False)
class Processor:
    """`code` has the logical basis of the units. `links[i]` joins the modules i and i + 1."""

    code: Code
    modules: tuple[Block, ...]
    units: tuple[AncillaSystem, ...]
    links: tuple[AncillaSystem, ...]

    @cached_property
    def natives(self) -> dict[PauliString, list[Route]]:
        """The products that a shift brings to the first module's unit, with their shortest routes."""
        return self.natives_of(self.units[0].merges)

    def natives_of(self, merges: Iterable[Merge]) -> dict[PauliString, list[Route]]:
        """The same for some of that unit's merges."""
        found: dict[PauliString, list[Route]] = {}
        for merge in merges:
            for product, routes in reachable(self.code, merge, with_duality=False).items():
                found.setdefault(product, routes)
        return found


def build_processor(
    code: Code, distance: int, count: int, allocator: QubitAllocator, further: bool
) -> Processor:
    """With `further`, the units get the edges that their circuits need at the ends of a merge."""
    design = design_unit(code, distance)
    if code.own_logicals is None:
        code = Code(**code.spec, logicals=design.operators.basis())
    if further:
        design = with_further_edges(code, design, partial(_uses, code), partial(_with_edges, code))
    return _built(code, design, count, allocator)


def _built(code: Code, design: UnitDesign, count: int, allocator: QubitAllocator) -> Processor:
    """Each module's qubits are followed by those of its unit, and then by those of its link to the last."""
    graph = GaugingGraph("", 0)
    modules, units, links, last = [], [], [], None
    for number in range(count):
        modules.append(allocator.block(f"module {number + 1}" if number else MEMORY, code, number * code.k))
        graph.begin(f"LPU {number + 1}" if count > 1 else "LPU", allocator.count)
        unit = Unit(graph, modules[-1], design)
        units.append(unit.finish())
        allocator.take(len(units[-1].ancillas))
        if last:
            graph.begin(f"link {number}-{number + 1}", allocator.count)
            links.append(last.link(unit))
            allocator.take(len(links[-1].ancillas))
        last = unit
    return Processor(code, tuple(modules), tuple(units), tuple(links))


@lru_cache(maxsize=4)
def _pair(code: Code, design: UnitDesign) -> Processor:
    return _built(code, design, 2, QubitAllocator())


def _uses(code: Code, design: UnitDesign) -> list[Use]:
    """The link is among them however many modules there are, so that all chains have the same unit."""
    pair = _pair(code, design)
    return [
        *(Use(each, pair.modules[:1]) for each in pair.units[0].merges),
        Use(pair.links[0].merges[0], pair.modules),
    ]


def _joined(design: UnitDesign, u: _Vertex, v: _Vertex) -> UnitDesign:
    """The design with an edge between two vertices: in a half, in the bridge or in the link."""
    (module, side, a), (other_module, other_side, b) = sorted((u, v))
    if module != other_module:
        return replace(design, link=[*design.link, a])
    if side != other_side:
        return replace(design, paths=([*design.paths[0], a], [*design.paths[1], b]))
    left, right = ([*edges, (a, b)] if at == side else edges for at, edges in enumerate(design.extra))
    return replace(design, extra=(left, right))


def _with_edges(code: Code, design: UnitDesign, edges: Sequence[Edge]) -> UnitDesign:
    """`edges` join the qubits of vertex checks in a chain of two modules."""
    pair, places = _pair(code, design), dict[int, _Vertex]()
    for module, unit in enumerate(pair.units):
        qubits = [
            qubit for qubit, each in zip(unit.qubits.tolist(), unit.ancillas, strict=True) if each.role == "X"
        ]
        sides = [(side, at) for side, support in enumerate(design.operators.x) for at in range(len(support))]
        places |= {qubit: (module, *place) for qubit, place in zip(qubits, sides, strict=True)}
    for u, v in edges:
        design = _joined(design, places[u], places[v])
    return design
