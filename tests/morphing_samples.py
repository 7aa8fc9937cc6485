"""Random morphing circuits, of every weight and on twisted tori too."""

from functools import cache
from itertools import count
from random import Random

from bbforge.codes.morphing import has_morphing, morphings
from tests.helpers import random_code

_TERMS = [(3, 3), (2, 2), (3, 3), (3, 2), (4, 4), (2, 4), (3, 3), (5, 3)]


@cache
def random_morphing(seed):
    codes = (random_code(1000 * seed + attempt, _TERMS[seed % len(_TERMS)]) for attempt in count())
    return Random(seed).choice(morphings(next(filter(has_morphing, codes))))


def keywords(morphing):
    return {"cycle": "morphing", "schedule": str(morphing)}
