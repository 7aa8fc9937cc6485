"""How much work each decoder of the Relay-BP family gives a shot."""

from dataclasses import dataclass, replace
from typing import Self

from bbforge.simulation.decoders.lanes import LANES
from bbforge.simulation.decoders.legs import Stage

# Quick convergence proves less in a small problem, where checking it is cheap too. So with fewer
# detectors than this, the first stage asks for more solutions that agree.
_SMALL = 1000


@dataclass(frozen=True)
class Effort:
    """A shot passes through `stages` until one settles it. With `together`, all check types are one problem.

    `challenges` pairs amounts of work, in rising order, with searches for rivals. An answer that is settled
    before the last stage must withstand the last of them whose amount it has taken. `rescue` is for the
    shots that have no solution after all that.
    """

    stages: tuple[Stage, ...]
    together: bool = False
    challenges: tuple[tuple[int, Stage], ...] = ()
    rescue: Stage | None = None

    def for_size(self, detectors: int) -> Self:
        care = min(max(_SMALL // (detectors + 1), 1), 4)
        first, *later = self.stages
        first = first._replace(agreeing=first.agreeing * care, time_each=first.time_each // care**2)
        return replace(self, stages=(first, *later))


def _rival_search(lanes: int, time: int, penalty: float) -> Stage:
    """Short legs from a clean start, in which the answer's faults weigh more than they do."""
    return Stage(
        lanes,
        12,
        agreeing=LANES * time,
        time_each=0,
        solved_limit=time,
        limit=time,
        fresh=True,
        penalty=penalty,
    )


def _challenge(lanes: int, time: int, low: float, high: float) -> Stage:
    """A search for rivals with milder memory strengths, with which more of its short legs converge."""
    return _rival_search(lanes, time, penalty=1.2 / lanes)._replace(low=low, high=high)


def _building(stage: Stage) -> Stage:
    """Legs in which the answer's faults weigh less, so that they keep what is right and work on the rest."""
    return stage._replace(low=-0.27, high=0.69, damping=0.07, penalty=-0.36 / stage.lanes)


EFFORTS = {
    "relay": Effort(
        (
            Stage(
                lanes=1,
                leg=12,
                agreeing=3,
                time_each=10,
                solved_limit=60,
                limit=60,
                first=0.25,
                damping=0.07,
            ),
            _building(Stage(lanes=4, leg=15, agreeing=6, time_each=1, solved_limit=120, limit=120)),
            _building(Stage(lanes=16, leg=15, agreeing=16, time_each=1, solved_limit=90, limit=1400)),
        )
    ),
    "correlated": Effort(
        (
            Stage(lanes=1, leg=12, agreeing=3, time_each=12, solved_limit=48, limit=48),
            Stage(lanes=4, leg=12, agreeing=6, time_each=1, solved_limit=96, limit=96),
            Stage(lanes=16, leg=16, agreeing=12, time_each=1, solved_limit=64, limit=64),
        ),
        together=True,
        rescue=_building(Stage(lanes=16, leg=15, agreeing=12, time_each=1, solved_limit=90, limit=700)),
    ),
    "precise": Effort(
        (
            Stage(lanes=1, leg=12, agreeing=3, time_each=9, solved_limit=48, limit=48),
            Stage(lanes=4, leg=12, agreeing=10, time_each=1, solved_limit=144, limit=144),
            Stage(lanes=16, leg=16, agreeing=64, time_each=1, solved_limit=800, limit=2400, penalty=0.02),
        ),
        together=True,
        challenges=(
            (0, _challenge(lanes=1, time=12, low=0.0, high=0.3)),
            (6, _challenge(lanes=2, time=24, low=0.0, high=0.3)),
            (15, _challenge(lanes=8, time=36, low=-0.1, high=0.6)),
            (60, _challenge(lanes=16, time=96, low=-0.2, high=0.66)),
        ),
    ),
}

PROBE = _rival_search(lanes=8, time=24, penalty=0.3)
"""The search behind a shot's confidence."""

RANKING = Stage(lanes=LANES, leg=20, agreeing=LANES, time_each=0, solved_limit=20, limit=20)
"""One leg in every lane, whose beliefs then rank the faults for the fallback."""
