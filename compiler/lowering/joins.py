"""The plain cycles that part two logical operations, so that no error can use the hooks of both.

Each operation is built so that its own hooks do no harm, but those of two may. Across a plain cycle, every
check that the first part of such an error violates costs one more fault. One cycle has been enough in every
search, as docs/results/circuit-distance.md shows.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Literal

from bbforge.compiler.memory import Memory

Operation = Literal["merge", "walk", "duality"]

JOIN_CYCLES = 1
# Walking cycles are chosen to suit each other, and two dualities in a row have no hooks that combine.
_PARTED = ({"merge"}, {"merge", "walk"}, {"merge", "duality"}, {"walk", "duality"})


class Joins:
    """Remembers each memory's last operation. `added` counts the cycles that were put in.

    `elapsed` tells how many cycles have run, and `run_cycles` runs plain ones.
    """

    def __init__(self, elapsed: Callable[[], int], run_cycles: Callable[[int], None]) -> None:
        self.added = 0
        self._elapsed, self._run_cycles = elapsed, run_cycles
        self._ended: dict[tuple[Memory, Operation], int] = {}

    @contextmanager
    def around(self, operation: Operation, memories: Sequence[Memory]) -> Iterator[None]:
        """Run `operation` on these memories within this context, which first adds any cycles it needs."""
        since = [
            self._elapsed() - cycles
            for (memory, earlier), cycles in self._ended.items()
            if memory in memories and {earlier, operation} in _PARTED
        ]
        if (missing := JOIN_CYCLES - min(since, default=JOIN_CYCLES)) > 0:
            self._run_cycles(missing)
            self.added += missing
        yield
        self._ended |= {(memory, operation): self._elapsed() for memory in memories}
