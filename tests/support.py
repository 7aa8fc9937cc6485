"""Seeded random codes, and codes of each unusual kind, for tests on every floor."""

from functools import cache
from random import Random

from bbforge.codes.code import Code
from bbforge.codes.group import Group

TWISTED = Code(3, 12, "1 + x + x^-1*y^3", "1 + y + x^3*y^-1", twist=3)
DISCONNECTED = Code(6, 3, "x^2 + 1 + y^2", "y + 1 + x^4")
THREE_COMPONENTS = Code(9, 3, "x^3 + 1 + y^2", "y + 1 + x^6")
TORIC = Code(3, 3, "1 + x", "1 + y")
WEIGHT_8 = Code(3, 4, "1 + x*y + y^3 + x", "1 + x^2*y^2 + x^2*y + y")


@cache
def random_code(seed, terms=None):
    """A small code with k > 0. `terms` is the number of terms of A and of B; by default any."""
    rng = Random(seed)
    terms = terms or rng.choice([(3, 3)] * 4 + [(a, b) for a in (2, 3, 4) for b in (2, 3, 4)])
    while True:
        l, m = rng.randint(1, 7), rng.randint(2, 7)
        group = Group(l, m, rng.choice([0, rng.randrange(m)]))
        if group.size >= 6:
            a, b = ([group.at(i) for i in rng.sample(range(group.size), count)] for count in terms)
            code = Code(l, m, a, b, twist=group.twist)
            if code.k:
                return code
