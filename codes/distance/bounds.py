"""What a search for a distance knows, and what it may spend."""

import math
import time
from dataclasses import dataclass
from typing import Any

ENDLESS = 1 << 62


@dataclass(frozen=True)
class Bounds:
    """Two bounds on a least weight.

    Attributes:
        lower: Nothing is lighter than this, which is proved.
        upper: The weight of the witness.
        exact: Whether the two agree.
        witness: The lightest that was found.
    """

    lower: int
    witness: tuple[Any, ...]

    @property
    def upper(self) -> int:
        return len(self.witness)

    @property
    def exact(self) -> bool:
        return self.lower == self.upper


@dataclass
class Budget:
    """The `steps` that a search has left, and the reading of `time.monotonic` at which it must stop."""

    steps: int = ENDLESS
    deadline: float = math.inf

    def spend(self, steps: int = 0) -> None:
        """Raises TimeoutError once either is used up."""
        self.steps -= steps
        if self.steps < 0 or time.monotonic() > self.deadline:
            raise TimeoutError
