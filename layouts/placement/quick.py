"""A quick flat placement, by which the search compares codes."""

from contextvars import Context
from functools import lru_cache

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.codes.morphing import Morphing
from bbforge.layouts.morphing import morphing_layout
from bbforge.layouts.placement.flat import place_flat
from bbforge.support.arrays import Ints

PLACING_EFFORT = 0.05


@lru_cache(maxsize=4096)
def longest_coupler(code: Code) -> float:
    return _longest(code, None)


def longest_morphing_coupler(morphing: Morphing) -> float:
    return _longest(morphing.code, np.vstack(list(morphing_layout(morphing).couplers().values())))


def _longest(code: Code, couplers: Ints | None) -> float:
    # An empty context has no progress display, so the placement's bar does not cover the search's.
    return float(Context().run(place_flat, code, couplers, effort=PLACING_EFFORT).metrics["max_length"])
