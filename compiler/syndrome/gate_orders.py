"""The order of each check's gates in a cycle that measures the X checks and then the Z checks.

A fault on a check qubit spreads to the data that it has yet to meet: a *hook error*. Summed over time, the
faults of an undetected logical error are single errors and hook errors that make up a logical operator. And
any such errors, put into one cycle, go undetected. So the fewest that do is the circuit distance of the
memory, however the checks share their qubits. The search for orders is bounded by work.
"""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import permutations

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.css import CssCode
from bbforge.codes.distance.clusters import CheckGraph, grow, make_graph
from bbforge.codes.distance.parity_problem import ParityProblem
from bbforge.codes.pauli import OTHER, PAULIS, Pauli
from bbforge.support.arrays import Ints, padded, sparse_matrix
from bbforge.support.progress import progress

_CANDIDATES = 90  # all that differ in their hook errors, up to weight 6
_UNIFORM_STEPS = 4_000_000  # of the exhaustive search, for each type of check
_COUNTING_STEPS = 1_000_000
_REPAIR_STEPS = 1_500_000
_SETUP_STEPS = (10_000, 30)  # what a search takes to set up: a fixed number, and more for each error
_MOST_GATES = 20_000
_ALL = 1 << 30

Hook = tuple[int, frozenset[int]]
"""A check, and the places in its support on one side of the fault: the side that has place 0."""
Order = tuple[int, ...]
"""The places in a check's support, in the order of its gates."""


@dataclass(frozen=True, eq=False)
class GateOrders:
    """`supports` has each check's data in order.

    For each type, `lower` errors are proved to be needed, and it is `exact` if so many are enough.
    """

    supports: dict[Pauli, Ints]
    lower: dict[Pauli, int]
    exact: dict[Pauli, bool]

    def describe(self) -> str:
        least = min(self.lower.values())
        is_exact = any(self.exact[pauli] for pauli in PAULIS if self.lower[pauli] == least)
        return f"circuit distance {'' if is_exact else 'at least '}{least}"


@lru_cache(maxsize=8)
def best_gate_orders(code: CssCode) -> GateOrders:
    """The orders of the highest circuit distance found. A very large code keeps those of its supports."""
    found = GateOrders(
        {p: code.supports(p) for p in PAULIS}, dict.fromkeys(PAULIS, 1), dict.fromkeys(PAULIS, False)
    )
    if sum(np.count_nonzero(rows >= 0) for rows in found.supports.values()) > _MOST_GATES:
        return found
    with progress("Choosing gate orders", len(PAULIS)) as update:
        for done, pauli in enumerate(PAULIS, 1):
            search = _OrderSearch(code, pauli)
            with suppress(_OutOfSteps):
                search.try_uniform_orders()
                search.reorder_single_checks()
            rows = [row[list(order)] for row, order in zip(search.rows, search.orders, strict=True)]
            found.supports[pauli] = padded(rows)
            found.lower[pauli], found.exact[pauli] = search.lower, search.exact
            update(done, "")
    return found


@cache
def _splits(order: Order) -> tuple[frozenset[int], ...]:
    """Up to the check itself, each error of more than one qubit that a fault between two gates leaves."""
    return tuple(frozenset(order[:at] if 0 in order[:at] else order[at:]) for at in range(2, len(order) - 1))


@cache
def _candidates(weight: int) -> tuple[Order, ...]:
    """Orders that differ in their hook errors: all of them, or for a heavy check a sample."""
    random = np.random.default_rng(weight)
    drawn = (tuple(random.permutation(weight).tolist()) for _ in range(_CANDIDATES))
    distinct: dict[frozenset[frozenset[int]], Order] = {}
    for order in permutations(range(weight)) if weight <= 6 else drawn:
        distinct.setdefault(frozenset(_splits(order)), order)
    return tuple(distinct.values())


class _OutOfSteps(Exception):
    pass


class _OrderSearch:
    """For the checks of one type. With `orders`, no logical error is made of fewer than `lower` errors.

    An *error* is a column of the search: the data qubits first, and then the hook errors.
    """

    def __init__(self, code: CssCode, pauli: Pauli) -> None:
        self.rows = [row[row >= 0] for row in code.supports(pauli)]
        self.orders = [tuple(range(len(row))) for row in self.rows]
        self.lower, self.exact = 1, False
        self._code, self._random, self._steps = code, np.random.default_rng(0), 0
        self._checks = code.stabilizer_matrix(OTHER[pauli])
        self._logicals = sparse_matrix(code.logicals.supports(OTHER[pauli]), code.n)
        self._data: dict[Hook, list[int]] = {}

    def try_uniform_orders(self) -> None:
        """Of orders that treat all checks alike, that of the highest distance, then fewest light errors."""
        self._steps = _UNIFORM_STEPS
        choices = [_candidates(len(row)) for row in self.rows]
        count = max(map(len, choices), default=1)
        field = [[each[number % len(each)] for each in choices] for number in range(count)]
        graphs = []
        for orders in field:
            graphs.append(self._graph(orders))
            while self._error_within(graphs[-1], self.lower) is None:
                self.orders, self.lower, self.exact = orders, self.lower + 1, False
            self.exact = True
        self._steps = _COUNTING_STEPS
        with suppress(_OutOfSteps):
            fewest = len(self._logical_errors(self._graph(self.orders), self.lower, _ALL))
            for orders, graph in zip(field, graphs, strict=True):
                is_as_good = self._error_within(graph, self.lower - 1) is None
                if is_as_good and (found := len(self._logical_errors(graph, self.lower, fewest))) < fewest:
                    self.orders, fewest = orders, found

    def reorder_single_checks(self) -> None:
        """Break one lightest logical error after another. If none is left, the distance has risen."""
        self._steps = _REPAIR_STEPS
        orders, n = list(self.orders), self._code.n
        bare = self._graph([()] * len(orders))
        seen: dict[int, list[frozenset[Hook]]] = defaultdict(list)  # by check, the hooks of light errors
        while not len(self._logical_errors(bare, self.lower, 1)):  # until it is the code's own distance
            graph, hooks = self._graph(orders), self._hooks(orders)
            if (error := self._error_within(graph, self.lower)) is None:
                self.orders, self.lower, self.exact = list(orders), self.lower + 1, False
                self.exact = bool(len(self._logical_errors(graph, self.lower, 1)))
                continue
            used = frozenset(hooks[column - n] for column in error.tolist() if column >= n)
            for check, _ in used:
                seen[check].append(used)
            check, orders[check] = self._least_harmful(used, set(hooks), seen)
        self.exact = True

    def _error_within(self, graph: CheckGraph, weight: int) -> Ints | None:
        """A logical error of at most `weight` errors."""
        searches = (self._logical_errors(graph, each, 1) for each in range(1, weight + 1))
        return next((found[0] for found in searches if len(found)), None)

    def _logical_errors(self, graph: CheckGraph, weight: int, wanted: int) -> Ints:
        """Rows of `weight` errors. If there is none and none is lighter, the distance is higher."""
        found, steps = grow(graph, weight, wanted, 0, 1, max(self._steps, 0), np.zeros(1, dtype=np.uint8))
        self._steps -= steps
        if self._steps < 0:
            raise _OutOfSteps
        return found

    def _least_harmful(
        self, used: frozenset[Hook], present: set[Hook], seen: dict[int, list[frozenset[Hook]]]
    ) -> tuple[int, Order]:
        """The new order for one of these checks that brings back the fewest of the errors seen so far."""
        options = []
        for check in sorted({check for check, _ in used}):
            harm: dict[frozenset[int], int] = defaultdict(int)
            for hooks in seen[check]:
                if all(hook in present for hook in hooks if hook[0] != check):
                    for split in (split for owner, split in hooks if owner == check):
                        harm[split] += 1
            orders = _candidates(len(self.rows[check]))
            for order, luck in zip(orders, self._random.random(len(orders)).tolist(), strict=True):
                options.append((sum(harm[split] for split in _splits(order)) + luck, check, order))
        return min(options)[1:]

    def _hooks(self, orders: list[Order]) -> list[Hook]:
        return [(check, split) for check, order in enumerate(orders) for split in _splits(order)]

    def _graph(self, orders: list[Order]) -> CheckGraph:
        hooks, n = self._hooks(orders), self._code.n
        for hook in hooks:
            if hook not in self._data:
                self._data[hook] = self.rows[hook[0]][sorted(hook[1])].tolist()
        errors = sparse_matrix([*([qubit] for qubit in range(n)), *(self._data[hook] for hook in hooks)], n).T
        self._steps -= _SETUP_STEPS[0] + _SETUP_STEPS[1] * errors.shape[1]
        orbits = None
        if isinstance(self._code, Code) and len(set(orders)) == 1:  # then the shifts are symmetries
            kinds = np.tile(np.arange(len(_splits(orders[0]))), len(orders))
            orbits = np.append(np.arange(n) // self._code.group.size, 2 + kinds)
        return make_graph(ParityProblem.of(self._checks @ errors, self._logicals @ errors), orbits)
