"""The morphing circuit that a user names, or else the best one found."""

from functools import partial

from bbforge.codes.bicycle import Code
from bbforge.codes.morphing import Morphing, morphings, parse_morphing
from bbforge.support.cache import cached
from bbforge.support.stamps import source_stamp


def choose_morphing(code: Code, schedule: object = None) -> Morphing:
    if schedule is not None and str(schedule).strip().lower() != "best":
        return parse_morphing(code, schedule)
    key = f"{code.inline}, search={source_stamp(__name__, '_best')}"
    return cached("morphing", key, partial(_best, code), partial(parse_morphing, code))


def with_default_couplers(code: Code) -> Morphing:
    """A circuit on the couplers of the default one. If all choices have the same, that takes no search."""
    choices = morphings(code)
    are_alike = len({frozenset(choice.offsets.values()) for choice in choices}) == 1
    return choices[0] if are_alike else choose_morphing(code)


def _best(code: Code) -> str:
    from bbforge.compiler.morphing.ranking import rank_morphings, trials_for

    choices = morphings(code)
    return str(rank_morphings(choices)[0].morphing if code.k and trials_for(code) else choices[0])
