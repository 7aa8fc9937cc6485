"""The couplers of a morphing circuit as planar layers.

Any two offsets but that of the lone terms form rings. The couplers of the lone terms join those in pairs, as
spokes at every second place: at the L qubits of parity 0 in layer A, and at those of parity 1 in layer B.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from bbforge.codes.group import Monomial
from bbforge.codes.morphing import Morphing, Terms
from bbforge.layouts.planar.layers import Layer
from bbforge.layouts.planar.wheels import orbits
from bbforge.support.arrays import Ints, frozen
from bbforge.support.errors import InputError, quoted

_MOST_SPLITS = 15  # all of them, up to weight 8


@dataclass(frozen=True)
class MorphingLayer(Layer):
    """`terms` name offsets of `morphing`. Edges are pairs of an L and an R qubit."""

    morphing: Morphing

    spoke_step = 2

    def __post_init__(self) -> None:
        """Any one or two offsets form rings, so there is nothing to refuse."""

    @property
    def num_qubits(self) -> int:
        return self.code.n

    @property
    def monomials(self) -> dict[str, Monomial]:
        return self.morphing.offsets

    @property
    def ring_terms(self) -> Terms:
        return tuple(term for term in self.terms if term != self.spoke_term)

    @property
    def spoke_term(self) -> str | None:
        lone = next(iter(self.monomials))
        return lone if lone in self.terms[1:] else None

    def edges_of(self, term: str) -> Ints:
        left = np.sort(self._with_spokes) if term == self.spoke_term else self.code.group.elements
        return self.morphing.couplers(left, self.monomials[term])

    @cached_property
    def rings(self) -> Ints:
        left, last = orbits(self.generator), self.monomials[self.ring_terms[-1]]
        if self.spoke_term is None:
            return frozen(self._along(left, last)[:, None])
        left = left[np.isin(left[:, 0], self._with_spokes)]
        spoke = self.monomials[self.spoke_term]
        inner = self._along((spoke * last.T).permutation[left], last)
        return frozen(np.stack([self._along(left, last), np.roll(inner, -1, axis=1)], axis=1))

    @property
    def _with_spokes(self) -> Ints:
        return np.asarray(self.morphing.halves["AB".index(self.name)])

    def _along(self, left: Ints, offset: Monomial) -> Ints:
        """Each row of L qubits, with the R qubit that leads on to the next put after each."""
        return self.morphing.couplers(left.ravel(), offset).reshape(len(left), -1)


def morphing_splits(morphing: Morphing) -> dict[str, tuple[Terms, ...]]:
    """The offsets in each layer, by the split's name, the default first.

    The name gives each layer's rings by the terms that are not lone, as in "A2,A3/B1,B3".
    """
    lone, *others = morphing.offsets
    if len(others) == 1:  # the whole graph is rings
        return {"A": ((others[0],), (lone,))}

    def short(offset: str) -> str:
        return next(term for term in offset.split("/") if term not in morphing.lone_terms)

    dealt = [tuple((term,) for term in others)] if len(others) == 2 else _in_pairs(tuple(others))
    return {
        "/".join(",".join(map(short, terms)) for terms in rings): tuple(
            (*terms, lone) if number < 2 else terms for number, terms in enumerate(rings)
        )
        for rings in islice(dealt, _MOST_SPLITS)
    }


def find_morphing_split(morphing: Morphing, name: object = None) -> str:
    """The split with this name, in any case and spacing. None gives the default."""
    names = list(morphing_splits(morphing))
    if name is None:
        return names[0]
    if isinstance(name, str) and (found := re.sub(r"[\s_]", "", name).upper()) in names:
        return found
    raise InputError(
        f"{quoted(name)} is no split of the morphing circuit {morphing}. Name the terms whose couplers form "
        f"the rings of each layer. Choose from: {' '.join(names)}."
    )


def _in_pairs(terms: Terms) -> Iterator[tuple[Terms, ...]]:
    """Every way to pair the terms off. Of an odd number, one stays alone and comes last."""
    if len(terms) <= 2:
        yield (terms,)
        return
    for partner in terms[1:]:
        for later in _in_pairs(tuple(term for term in terms[1:] if term != partner)):
            yield (terms[0], partner), *later
    if len(terms) % 2:
        yield from ((*pairs, terms[:1]) for pairs in _in_pairs(terms[1:]))
