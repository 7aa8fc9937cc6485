"""When gauge checks are measured: all in every cycle where their gates allow that, and else in turns.

If an X check comes first on an odd number of the data qubits that it shares with a Z check, and last on an
even number, the cycle acts as if it were measured wholly before that Z check. So interleaved gates put the
gauge checks in an order, and a product of them is read whenever none of its members has been disturbed.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce
from itertools import combinations
from operator import or_
from typing import NamedTuple

import numpy as np

from bbforge.codes.pauli import OTHER, PAULIS, Pauli
from bbforge.compiler.syndrome.cycle import Cycle, Readout
from bbforge.compiler.syndrome.timetable import CHECK, DATA, STEP, Timetable
from bbforge.support import gf2
from bbforge.support.arrays import Ints, padded

Pairs = list[tuple[int, int]]


class CheckGate(NamedTuple):
    """In the time step `at`, the check with this id measures its `letter` on a data qubit."""

    at: int
    check: int
    data: int
    letter: str


def gates_of(timetable: Timetable) -> list[CheckGate]:
    return [
        CheckGate(at, check, data, pauli)
        for pauli, rows in timetable.items()
        for at, check, data in rows[:, [STEP, CHECK, DATA]].tolist()
    ]


def precedence(gates: Iterable[CheckGate]) -> Pairs:
    """The pairs of checks of which the first comes first on an odd number of the qubits where they differ."""
    on: dict[int, list[CheckGate]] = defaultdict(list)
    for gate in sorted(gates):
        on[gate.data].append(gate)
    counts = Counter(
        (a.check, b.check) for met in on.values() for a, b in combinations(met, 2) if a.letter != b.letter
    )
    return [pair for pair, count in counts.items() if count % 2]


def anticommuting(gates: Iterable[CheckGate]) -> Pairs:
    """The pairs of checks that anticommute, whenever their gates run."""
    return precedence({gate._replace(at=0) for gate in gates})


def gauge_products(pairs: Pairs) -> list[int]:
    """A light basis of the products of these checks that commute with them all, as vectors over ids."""
    partners: dict[int, int] = defaultdict(int)
    for a, b in pairs:
        partners[a] |= 1 << b
        partners[b] |= 1 << a
    syndromes = [partners.get(check, 0) for check in range(max(partners, default=-1) + 1)]
    return gf2.lightened(gf2.dependencies(syndromes, sorted(partners)))


def unordered_checks(turns: Sequence[Sequence[CheckGate]]) -> Ints:
    """The clusters of gauge checks that have no order in these cycles, or none that reads all products."""
    pairs = anticommuting(gate for gates in turns for gate in gates)
    products, orders = gauge_products(pairs), list(map(precedence, turns))
    links = [1 << a | 1 << b for each in (pairs, *orders) for a, b in each]
    gauge, layers, stuck = {check for pair in pairs for check in pair}, list[int](), 0
    for gates, order in zip(turns, orders, strict=True):
        ordered, rest = _layers(order)
        # A gauge check whose partners all rest in this cycle is in no layer, and may count as the first.
        free = gauge.intersection(gate.check for gate in gates).difference(rest, *ordered)
        layers += map(gf2.pack, [free, *ordered])
        stuck |= gf2.pack(rest)
    read = gf2.Span(_read_products(layers, links, products))
    stuck = reduce(or_, (product for product in products if product not in read), stuck)
    while grown := [link for link in (*links, *products) if link & stuck and link & ~stuck]:
        stuck = reduce(or_, grown, stuck)
    return gf2.support(stuck)


def in_turns(timetables: Sequence[Timetable]) -> Sequence[Timetable]:
    """Where gauge checks have no order, the X checks run in even cycles and the Z checks in odd ones."""
    if not len(checks := unordered_checks(list(map(gates_of, timetables)))):
        return timetables
    turns: list[Timetable] = []
    for turn in range(len(timetables) * (1 + len(timetables) % 2)):
        whole, resting = timetables[turn % len(timetables)], OTHER[PAULIS[turn % 2]]
        turns.append({**whole, resting: whole[resting][~np.isin(whole[resting][:, CHECK], checks)]})
    return turns


def in_gauge_order(cycle: Cycle, gates: Iterable[CheckGate], pairs: Ints) -> Cycle:
    """The cycle with the readouts of checks that disturb each other last, in the order in which they act.

    `pairs` are the checks that anticommute, whether or not the cycle measures them.
    """
    layers, _ = _layers(precedence(gates))
    if not (late := [check for checks in layers for check in checks]):
        return replace(cycle, anticommuting=pairs)
    bits: dict[Pauli, dict[int, Ints]] = {pauli: {} for pauli in PAULIS}
    steps = []
    for step in cycle.steps:
        readouts = []
        for each in step.readouts:
            bits[each.pauli].update(zip(each.checks.tolist(), each.bits, strict=True))
            if (stay := ~np.isin(each.checks, late)).any():
                readouts.append(Readout(each.pauli, each.checks[stay], each.bits[stay]))
        # The checks do not commute, so a router may not measure them in another way.
        steps.append(replace(step, readouts=tuple(readouts), measured=()))
    ordered = (
        Readout(pauli, np.array(ids), padded([bits[pauli][check] for check in ids]))
        for layer in layers
        for pauli in PAULIS
        if (ids := [check for check in layer if check in bits[pauli]])
    )
    steps[-1] = replace(steps[-1], readouts=(*steps[-1].readouts, *ordered))
    return replace(cycle, steps=tuple(steps), anticommuting=pairs)


def _read_products(layers: list[int], links: list[int], products: list[int]) -> Iterable[int]:
    """The products whose members are, at some time, all measured and not yet disturbed."""
    known = 0
    for checks in layers * 2:
        known = known & ~reduce(or_, (link for link in links if link & checks), 0) | checks
        for choice in gf2.dependencies([product & ~known for product in products]):
            yield gf2.combine(products, choice)


def _layers(order: Pairs) -> tuple[list[list[int]], set[int]]:
    """The checks in order, as layers that commute, and those that are in or behind a circle."""
    layers, rest = [], {check for pair in order for check in pair}
    while ready := rest - {second for first, second in order if first in rest}:
        layers.append(sorted(ready))
        rest -= ready
    return layers, rest
