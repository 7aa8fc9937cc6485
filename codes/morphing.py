"""Which morphing circuits a BB code has (Shaw and Terhal, arXiv:2407.16336), and the couplers of each.

A *parity* is the exponent of x, of y or of both, modulo 2. It must set one *lone* term of A against the
others, and likewise one of B. `compiler/morphing/` makes the circuit of such a choice.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product
from math import factorial
from random import Random

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.group import Group, Monomial
from bbforge.support.arrays import Ints
from bbforge.support.errors import InputError, quoted, unknown
from bbforge.support.spelling import option

PARITIES = {"x": (1, 0), "y": (0, 1), "xy": (1, 1)}
_MAX_TEXT_LENGTH = 400
_MOST_ORDERS = 6

Terms = tuple[str, ...]


@dataclass(frozen=True)
class Morphing:
    """Each of the two `orders` names the terms of A and then of B: the lone one, and the others in time."""

    code: Code
    parity: str
    orders: tuple[Terms, Terms]

    def __str__(self) -> str:
        return f"{self.parity}: " + " / ".join(map(" ".join, self.orders))

    @property
    def lone_terms(self) -> tuple[str, str]:
        return self.orders[0][0], self.orders[0][len(self.code.a)]

    @cached_property
    def even_group(self) -> Group:
        """The monomials of parity 0, whose shifts are symmetries of the circuit. `halves[0]` lists them."""
        l, m, twist = self.code.l, self.code.m, self.code.twist
        if self.parity == "x":
            return Group(l // 2, m, twist)
        return Group(l, m // 2, (twist - l * (self.parity == "xy")) // 2 % (m // 2))

    @cached_property
    def halves(self) -> Ints:
        """Shape (2, l*m/2): the indices of the monomials of each parity, in the order of `even_group`."""
        i, j = self.even_group.exponents(self.even_group.elements)
        odd, index = np.arange(2)[:, None], self.code.group.index
        if self.parity == "x":
            return index(2 * i + odd, j)
        return index(i, 2 * j + odd + i * (self.parity == "xy"))

    @cached_property
    def offsets(self) -> dict[str, Monomial]:
        """Every L(u) has a coupler to R(u t) for each of these t, under a name such as B2/A1.

        The first is that of the lone terms. Ratios that are equal share their couplers, and come once.
        """
        terms, (a1, b1) = self.code.terms, self.lone_terms
        pairs = [(b1, a1)] + [(b1, t) if t[0] == "A" else (t, a1) for t in terms if t not in (a1, b1)]
        names: dict[Monomial, str] = {}
        for b, a in pairs:
            names.setdefault(terms[b] * terms[a].T, f"{b}/{a}")
        return {name: offset for offset, name in names.items()}

    def couplers(self, left: Ints, offset: Monomial) -> Ints:
        """Shape (len(left), 2): each of these L qubits, and the R qubit at `offset` from it."""
        return np.column_stack([left, self.code.group.size + offset.permutation[left]])


def is_morphing(cycle: object) -> bool:
    """Whether the option `cycle` asks for morphing."""
    name = "standard" if cycle is None else str(cycle).strip().lower()
    if name not in ("standard", "morphing"):
        raise unknown("cycle", cycle, ("standard", "morphing"))
    return name == "morphing"


def has_morphing(code: Code) -> bool:
    return any(all(_lone_terms(code, parity, letter) for letter in "AB") for parity in _parities(code))


def morphings(code: Code) -> list[Morphing]:
    """The choices of parity, lone terms and orders. With over four terms, the orders are a seeded sample.

    Raises:
        InputError: The code has none. The message says why.
    """
    found = []
    for parity in _parities(code):
        for lone in product(*(_lone_terms(code, parity, letter) for letter in "AB")):
            orders = [a + b for a, b in product(*(_orders(code, term) for term in lone))]
            found += [Morphing(code, parity, pair) for pair in product(orders, orders)]
    if not found:
        raise InputError(
            f"{code} has no morphing cycle. That needs a parity of the exponents which sets one term of A "
            f"against the others, and also one of B. {_obstacles(code)} Use the standard cycle, or run "
            f"bbforge's search with {option('cycle', 'morphing')} for codes that have one."
        )
    return found


def parse_morphing(code: Code, text: object) -> Morphing:
    """The choice that prints as `text`, in any case and spacing. One order stands for both."""
    choices = morphings(code)
    if isinstance(text, str) and len(text) <= _MAX_TEXT_LENGTH:
        parity, _, rest = re.sub(r"[\s,_]", "", text).upper().partition(":")
        first, second = (tuple(re.findall(r"[AB][0-9]+|.", part)) for part in _both(rest))
        for choice in choices:
            if choice.parity == parity.lower() and _is_order(choice, first) and _is_order(choice, second):
                return Morphing(code, choice.parity, (first, second))
    examples = {choice.parity: repr(str(choice)) for choice in choices[::-1]}
    raise InputError(
        f"{quoted(text)} is no morphing schedule of {code}. Give a parity, and for each of the two "
        "contractions the terms of A and then of B, each with the one that the parity sets apart first: "
        f"{' or '.join(reversed(examples.values()))}."
    )


def _both(text: str) -> tuple[str, str]:
    first, slash, second = text.partition("/")
    return first, second if slash else first


def _is_order(choice: Morphing, terms: Terms) -> bool:
    """Whether `terms` is an order of this choice, but for the terms that are not lone."""
    own, count = choice.orders[0], len(choice.code.a)
    parts = zip((own[:count], own[count:]), (terms[:count], terms[count:]), strict=True)
    return all(wanted[:1] == given[:1] and sorted(wanted) == sorted(given) for wanted, given in parts)


def _orders(code: Code, lone: str) -> list[Terms]:
    """The orders of one polynomial's terms that start with `lone`."""
    others = [term for term in code.terms if term[0] == lone[0] and term != lone]
    if factorial(len(others)) <= _MOST_ORDERS:
        return [(lone, *order) for order in permutations(others)]
    rng = Random(0)
    return sorted({(lone, *sorted(others, key=lambda _: rng.random())) for _ in range(_MOST_ORDERS)})


def _parities(code: Code) -> list[str]:
    """Those that respect y^m = 1 and x^l y^twist = 1."""
    return [
        name
        for name, (of_x, of_y) in PARITIES.items()
        if not (of_y * code.m % 2 or (of_x * code.l + of_y * code.twist) % 2)
    ]


def _values(code: Code, parity: str, letter: str) -> dict[str, int]:
    of_x, of_y = PARITIES[parity]
    return {name: (of_x * t.i + of_y * t.j) % 2 for name, t in code.terms.items() if name[0] == letter}


def _lone_terms(code: Code, parity: str, letter: str) -> list[str]:
    values = _values(code, parity, letter)
    return [name for name, value in values.items() if list(values.values()).count(value) == 1]


def _obstacles(code: Code) -> str:
    if not _parities(code):
        return f"Its group has {code.group.size} monomials, an odd number, so no parity is defined on it."
    sentences = []
    for parity in _parities(code):
        letter = next(letter for letter in "AB" if not _lone_terms(code, parity, letter))
        values = ", ".join(("even", "odd")[value] for value in _values(code, parity, letter).values())
        sentences.append(f"By the exponent of {' plus that of '.join(parity)}, {letter} is {values}.")
    return " ".join(sentences + ["The group has no other parity."] * (len(sentences) == 1))
