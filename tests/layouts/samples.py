"""Codes of every kind that layouts treat differently, and the Tanner graph from the check matrices."""

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.spec import catalogue
from tests.helpers import DISCONNECTED, THREE_COMPONENTS, TORIC, TWISTED, WEIGHT_8, random_code

CATALOGUE = catalogue()
GROSS = CATALOGUE["bb144"]
TWISTED_GRID = Code(6, 6, "1 + x + x^2*y^2", "1 + x*y + x^3*y^5", twist=2)
TERM_COUNTS = [(a, b) for a in (2, 3, 4) for b in (2, 3, 4)]
SMALL = [
    TWISTED,
    TWISTED_GRID,
    DISCONNECTED,
    THREE_COMPONENTS,
    TORIC,
    WEIGHT_8,
    Code(2, 2, "1 + x + y", "1 + x + x*y"),  # every generator has order 2
    Code(1, 2, "1 + y", "1 + y"),
    Code(4, 6, "1 + x^2 + y^2", "1 + y^2 + x^2*y^4", twist=2),  # twisted and disconnected
    *(random_code(seed, terms) for terms in TERM_COUNTS for seed in range(3)),
]


def name(code):
    return code.name or code.inline.replace(" ", "")


def tanner_edges(code):
    """Every (check qubit, data qubit), sorted."""
    checks, data = np.nonzero(np.vstack([code.hx.toarray(), code.hz.toarray()]))
    return pairs(np.column_stack([code.n + checks, data]))


def pairs(edges):
    return sorted(map(tuple, np.asarray(edges).tolist()))
