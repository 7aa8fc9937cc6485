"""When gauge checks are measured: all in every cycle where their gates allow that, and else in turns.

If an X check comes first on an odd number of the data qubits that it shares with a Z check, and last on an
even number, the cycle acts as if it were measured wholly before that Z check. So interleaved gates put the
gauge checks in an order, and a product of them is read whenever none of its members has been disturbed.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

import numpy as np

from bbforge.codes.css import CssCode
from bbforge.codes.pauli import OTHER, PAULIS, Pauli
from bbforge.compiler.syndrome.cycle import Cycle, Readout
from bbforge.compiler.syndrome.timetable import CHECK, DATA, STEP, Timetable
from bbforge.support import gf2
from bbforge.support.arrays import Ints, padded

_Pairs = list[tuple[int, int]]


@dataclass(frozen=True, eq=False)
class GaugePlan:
    """The `timetables` that cycles take in turn, and a light basis of the gauge products that they read.

    The checks `alternating` run in even cycles if they are X, and in odd ones if Z. All go by their ids.
    """

    timetables: Sequence[Timetable]
    products: tuple[Ints, ...]
    alternating: Ints


def plan_gauge(timetables: Sequence[Timetable], code: CssCode, ids: Mapping[Pauli, Ints]) -> GaugePlan:
    """Checks alternate only where they have no order, or none in which all their products are read."""
    products = [gf2.pack(ids[p][members]) for p in PAULIS for members in code.gauge_products(p)]
    orders = [_precedence(timetable) for timetable in timetables]
    layers, stuck = [], 0
    for timetable, pairs in zip(timetables, orders, strict=True):
        ordered, rest = _layers(timetable, pairs)
        layers += [gf2.pack(checks) for _, checks in ordered]
        stuck |= gf2.pack(rest)
    links = [1 << a | 1 << b for pairs in orders for a, b in pairs]
    read = _read_products(layers, links, products)
    span = gf2.Span(read)
    stuck = reduce(or_, (product for product in products if product not in span), stuck)
    while grown := [link for link in (*links, *products, *read) if link & stuck and link & ~stuck]:
        stuck = reduce(or_, grown, stuck)
    basis = [each for each in read if not each & stuck] + [each for each in products if each & stuck]
    alternating = gf2.support(stuck)
    turns = _alternated(timetables, alternating) if stuck else timetables
    return GaugePlan(turns, tuple(map(gf2.support, basis)), alternating)


def _read_products(layers: list[int], links: list[int], products: list[int]) -> list[int]:
    """A light basis of the products whose members are, at some time, all measured and not yet disturbed."""
    known, found = 0, []
    for checks in layers * 2:
        known = known & ~reduce(or_, (link for link in links if link & checks), 0) | checks
        choices = gf2.dependencies([product & ~known for product in products])
        found += gf2.lightened([gf2.combine(products, choice) for choice in choices])
    span = gf2.Span()
    return [product for product in sorted(found, key=int.bit_count) if span.add(product) is None]


def _alternated(timetables: Sequence[Timetable], checks: Ints) -> list[Timetable]:
    turns: list[Timetable] = []
    for turn in range(len(timetables) * (1 + len(timetables) % 2)):
        whole, resting = timetables[turn % len(timetables)], OTHER[PAULIS[turn % 2]]
        turns.append({**whole, resting: whole[resting][~np.isin(whole[resting][:, CHECK], checks)]})
    return turns


def in_gauge_order(cycle: Cycle, timetable: Timetable) -> Cycle:
    """The cycle with the readouts of checks that disturb each other last, in the order in which they act."""
    layers, _ = _layers(timetable, _precedence(timetable))
    if not (late := [check for _, checks in layers for check in checks]):
        return cycle
    bits: dict[int, Ints] = {}
    steps = []
    for step in cycle.steps:
        readouts = []
        for each in step.readouts:
            bits.update(zip(each.checks.tolist(), each.bits, strict=True))
            if (stay := ~np.isin(each.checks, late)).any():
                readouts.append(Readout(each.pauli, each.checks[stay], each.bits[stay]))
        # The checks do not commute, so a router may not measure them in another way.
        steps.append(replace(step, readouts=tuple(readouts), measured=()))
    ordered = (Readout(pauli, np.array(ids), padded([bits[c] for c in ids])) for pauli, ids in layers)
    steps[-1] = replace(steps[-1], readouts=(*steps[-1].readouts, *ordered))
    return replace(cycle, steps=tuple(steps))


def _precedence(timetable: Timetable) -> _Pairs:
    """The pairs of checks of which the first comes first on an odd number of data qubits."""
    met: dict[int, _Pairs] = defaultdict(list)
    for data, at, check in timetable["X"][:, [DATA, STEP, CHECK]].tolist():
        met[data].append((at, check))
    counts = Counter(
        (x, z) if x_at < z_at else (z, x)
        for data, z_at, z in timetable["Z"][:, [DATA, STEP, CHECK]].tolist()
        for x_at, x in met[data]
    )
    return [pair for pair, count in counts.items() if count % 2]


def _layers(timetable: Timetable, pairs: _Pairs) -> tuple[list[tuple[Pauli, list[int]]], set[int]]:
    """The checks of `pairs` in order, as layers of one type, and those that are in or behind a circle."""
    types = {pauli: set(timetable[pauli][:, CHECK].tolist()) for pauli in PAULIS}
    layers, rest = [], {check for pair in pairs for check in pair}
    while True:
        before = len(rest)
        for pauli in PAULIS:
            if ready := rest & types[pauli] - {second for first, second in pairs if first in rest}:
                layers.append((pauli, sorted(ready)))
                rest -= ready
        if len(rest) == before:
            return layers, rest
