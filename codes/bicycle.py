"""A bivariate bicycle code: a CSS code with a group, which adds wheels, shifts and the duality."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from bbforge.codes.bicycle_checks import BicycleChecks
from bbforge.codes.catalogue import PUBLISHED
from bbforge.codes.css import CssCode
from bbforge.codes.group import Group, Monomial
from bbforge.codes.homology import count_logicals, distance_upper_bound, require_logicals
from bbforge.codes.logical_basis import Logicals, checked_basis
from bbforge.codes.logicals import find_logicals
from bbforge.codes.polynomials import Terms, format_polynomial, parse_polynomial
from bbforge.support.errors import InputError, quoted
from bbforge.support.limits import MAX_DATA_QUBITS, MAX_TERMS, at_most, whole_number


@dataclass(frozen=True, init=False, repr=False)
class Code(BicycleChecks, CssCode):
    """The code with H_X = [A|B] and H_Z = [B^T|A^T] (arXiv:2308.07915).

    `a` and `b` are polynomials in x and y with 2 to 12 terms, which keep their order. Sympy objects and
    sets have none, and take that of the catalogue if the code is in it. The monomials obey
    y^m = 1 and x^l y^twist = 1. `d` is the distance as the spec states it, and is not checked.
    `logicals` may give a basis: under "x" and "z", the data qubits of each logical qubit's operator.
    Qubits are numbered L, R, X, Z in blocks of l*m. Two codes are equal if their polynomials are.

    Attributes:
        l, m, twist: The torus.
        a, b: The terms of each polynomial.
        name, d: As they were given, or None.
    """

    name: str | None = field(compare=False)
    d: int | None = field(compare=False)
    own_logicals: Logicals | None = field(compare=False)

    def __init__(
        self,
        l: int,
        m: int,
        a: str | Iterable[Monomial],
        b: str | Iterable[Monomial],
        *,
        twist: int = 0,
        name: str | None = None,
        d: int | None = None,
        logicals: object = None,
    ) -> None:
        l, m = (whole_number(key, size, 1, MAX_DATA_QUBITS // 2) for key, size in (("l", l), ("m", m)))
        at_most("data qubits", 2 * l * m, MAX_DATA_QUBITS, "Choose a smaller l or m.")
        group = Group(l, m, whole_number("twist", twist, -(10**9), 10**9) % m)
        object.__setattr__(self, "name", checked_name(name))
        object.__setattr__(self, "group", group)
        terms = _terms("A", a, group), _terms("B", b, group)
        if not any(isinstance(each, str | tuple | list) for each in (a, b)):
            terms = _in_published_order(group, *terms)
        object.__setattr__(self, "a", terms[0])
        object.__setattr__(self, "b", terms[1])
        object.__setattr__(self, "d", None if d is None else whole_number("d", d, 1, 2 * l * m))
        own = None if logicals is None else checked_basis(self, self.k, logicals)
        object.__setattr__(self, "own_logicals", own)

    @cached_property
    def k(self) -> int:
        """The number of logical qubits."""
        return count_logicals(self)

    def _find_logicals(self) -> Logicals:
        self.require_logicals()
        return self.own_logicals or find_logicals(self)

    def require_logicals(self) -> None:
        """Refuse a code that stores nothing."""
        require_logicals(self)

    def distance_upper_bound(self) -> int:
        """The weight of the lightest logical operator that a short search finds."""
        return distance_upper_bound(self)

    @property
    def spec(self) -> dict[str, Any]:
        """The keys of a spec file, so that `Code(**code.spec) == code`."""
        optional: dict[str, object] = {"twist": self.twist, "name": self.name, "d": self.d}
        optional["logicals"] = self.own_logicals and self.own_logicals.to_dict()
        required = {"l": self.l, "m": self.m, "a": format_polynomial(self.a), "b": format_polynomial(self.b)}
        return required | {key: value for key, value in optional.items() if value}

    @property
    def provenance(self) -> tuple[str, bool] | None:
        """For a catalogue code, its source and whether its `d` is only an upper bound."""
        if self.name not in PUBLISHED:
            return None
        l, m, a, b, d, is_bound, source = PUBLISHED[self.name]
        return (source, is_bound) if (self, self.d) == (Code(l, m, a, b), d) else None

    def __str__(self) -> str:
        _, is_bound = self.provenance or (None, False)
        distance = "" if self.d is None else f",{'<=' * is_bound}{self.d}"
        parameters = f"[[{self.n},{self.k}{distance}]]"
        return f"{self.name} {parameters}" if self.name else parameters

    def __repr__(self) -> str:
        return f"Code({', '.join(f'{key}={value!r}' for key, value in self.spec.items())})"

    def facts(self) -> list[tuple[str, object]]:
        """What defines the code, and the parameters that take no search, with formulas as HTML."""
        from bbforge.support.html_text import formula_html

        spec = self.spec
        twist = f"*{self.group.monomial(0, self.twist)}" if self.twist else ""
        source, is_bound = self.provenance or (None, False)
        distance = f"{'at most ' * is_bound}{self.d}, as {'published' if source else 'stated'}"
        return [
            ("A", formula_html(spec["a"])),
            ("B", formula_html(spec["b"])),
            ("Group", formula_html(f"x^{self.l}{twist} = y^{self.m} = 1")),
            ("Qubits", f"{self.n:,} data, {self.n:,} check"),
            ("Logical qubits", self.k),
            *([("Distance", distance)] if self.d else []),
            ("Check weight", self.weight),
            *([("Components", self.components)] if self.components > 1 else []),
        ]

    def _repr_html_(self) -> str:
        from bbforge.support.html_text import facts_html

        return facts_html(self, self.facts())


def checked_name(name: object) -> str | None:
    if name is None or (
        isinstance(name, str) and len(name) <= 200 and name.replace("\u200d", "").isprintable()
    ):
        return name or None
    raise InputError(f"name must be one line of at most 200 characters, not {quoted(name)}.")


def _terms(letter: str, polynomial: object, group: Group) -> tuple[Monomial, ...]:
    if isinstance(polynomial, set | frozenset):
        polynomial = sorted(_terms(letter, list(polynomial), group), key=lambda term: term.index)
    if isinstance(polynomial, tuple | list):
        polynomial = " + ".join(map(str, polynomial))
    elif hasattr(polynomial, "as_expr"):  # sympy's expressions and its Poly
        polynomial = str(polynomial.as_expr())
    if not isinstance(polynomial, str):
        raise InputError(f'{letter} must be a text such as "x^3 + y + y^2", not {quoted(polynomial)}.')
    terms = parse_polynomial(polynomial, group, letter)
    if not 2 <= len(terms) <= MAX_TERMS:
        count = "one term" if len(terms) == 1 else f"{len(terms)} terms"
        raise InputError(
            f"{letter} = {quoted(polynomial)} has {count}. Give each polynomial 2 to {MAX_TERMS} terms."
        )
    return terms


def _in_published_order(group: Group, a: Terms, b: Terms) -> tuple[Terms, Terms]:
    """The schedule goes by the order of the terms, so that of a published code is worth getting back."""
    for l, m, *texts, _, _, _ in PUBLISHED.values():
        if Group(l, m) == group:
            first, second = (parse_polynomial(text, group, "") for text in texts)
            if (set(first), set(second)) == (set(a), set(b)):
                return first, second
    return a, b
