"""Which logical operators shifts and the duality can bring to a fixed ancilla system, and how cheaply."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.group import Group, Monomial
from bbforge.codes.homology import shifted
from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.pauli import PauliString
from bbforge.compiler.automorphisms.duality import dual_destination
from bbforge.compiler.automorphisms.gates import paper_gate
from bbforge.compiler.automorphisms.shifts import hop_counts
from bbforge.compiler.program.steps import Dual, Shift
from bbforge.compiler.surgery.system import Merge


@dataclass(frozen=True)
class Automorphism:
    """How the data have been moved: the duality or not, then a shift."""

    dual: bool
    shift: Monomial

    @classmethod
    def identity(cls, code: AnyCode) -> "Automorphism":
        """The only one of a code without a group."""
        return cls(False, (code.group if isinstance(code, Code) else Group(1, 1)).monomial())

    def then(self, gate: Shift | Dual) -> "Automorphism":
        if isinstance(gate, Shift):
            return Automorphism(self.dual, self.shift * gate.by)
        return Automorphism(not self.dual, self.shift.T)

    def image(self, code: AnyCode, operator: PauliString) -> PauliString:
        """Where an operator on the code's data qubits has gone."""
        if not isinstance(code, Code):
            return operator
        data = dual_destination(code)[0] if self.dual else np.arange(code.n)
        return operator.moved(shifted(code, data, self.shift.index), ((1 << code.n) - 1) * self.dual)

    def steps_to(self, other: "Automorphism") -> list[Shift | Dual]:
        """The duality turns a shift before it into the opposite shift after it, so one shift is enough."""
        turn = self.dual != other.dual
        by = other.shift * (self.shift if turn else self.shift.T)
        return [*([Dual()] if turn else []), *([Shift(by)] if by.index else [])]


@dataclass(frozen=True)
class Route:
    """After `automorphism`, the operator lies on the qubits that `merge` measures."""

    merge: Merge
    automorphism: Automorphism

    @property
    def steps(self) -> list[Shift | Dual]:
        return Automorphism(False, self.automorphism.shift**0).steps_to(self.automorphism)

    def cnot_depth(self, code: AnyCode) -> int:
        """The depth of the way there. The way back is as deep."""
        return sum(paper_gate(code, step).cnot_depth for step in self.steps) if isinstance(code, Code) else 0


@lru_cache(maxsize=256)
def reachable(code: AnyCode, merge: Merge, with_duality: bool = True) -> dict[PauliString, list[Route]]:
    """Every logical product that can be brought to `merge`, with the routes of the fewest shift circuits."""
    if not isinstance(code, Code):
        return {code.logicals.product(merge.operator): [Route(merge, Automorphism.identity(code))]}
    hops, (exchange, _) = hop_counts(code), dual_destination(code)
    data, routes = np.arange(code.n), dict[PauliString, list[Route]]()
    for by in sorted(np.flatnonzero(hops >= 0).tolist(), key=hops.__getitem__):
        source = merge.operator.moved(shifted(code, data, code.group.at(by).T.index))
        for dual, operator in ((False, source), (True, source.moved(exchange, (1 << code.n) - 1)))[
            : 1 + with_duality
        ]:
            found = routes.setdefault(code.logicals.product(operator), [])
            if not found or hops[found[0].automorphism.shift.index] == hops[by]:
                found.append(Route(merge, Automorphism(dual, code.group.at(by))))
    return routes


def cheapest(code: AnyCode, merges: Iterable[Merge], product: PauliString) -> Route | None:
    """The shallowest route of `product` to any of `merges`, without the duality if there is such a one."""
    routes = [route for merge in merges for route in reachable(code, merge).get(abs(product), [])]
    routes = [route for route in routes if not route.automorphism.dual] or routes
    if len(routes) > 1:
        direct = [route for route in routes if not route.steps]
        return direct[0] if direct else min(routes, key=lambda route: route.cnot_depth(code))
    return routes[0] if routes else None
