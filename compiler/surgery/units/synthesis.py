"""Any logical product from the few that a unit measures after a shift, the *native* ones.

One native product N0 is known to be a stabilizer: usually a Pauli of the pivot qubit. Measuring a native N1
that anticommutes with it makes N1 the stabilizer instead, and turns the wanted product Q into Q or Q*N0,
whichever commutes with N1. After a few such steps, Q has become native. It is measured, and the steps are
taken back.

A product is one integer here: its X part, then its Z part above that. Signs play no part in the search.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bbforge.support.arrays import Bools, Ints

MAX_PIVOT_LOGICAL_QUBITS = 24
_BATCH = 1000  # states that are extended at once
_MOST_STATES = 200_000  # that are kept for the next step
_WORK = 300_000_000  # states looked at
_MOST_STEPS = 12
_MOST_COMPARED = 200


@dataclass(frozen=True)
class Path:
    """The stabilizers in turn, from the known one, and the native product that is measured at the end."""

    stabilizers: tuple[int, ...]
    measured: int

    @property
    def sequence(self) -> tuple[int, ...]:
        """All native measurements in their order."""
        return (*self.stabilizers[1:], self.measured, *self.stabilizers[-2::-1])


class Synthesis:
    """`natives` are products on k logical qubits."""

    def __init__(self, natives: Sequence[int], k: int) -> None:
        self.natives, self._k = np.unique(np.array(natives, dtype=np.int64)), k

    def anticommute(self, a: Ints | int, b: Ints | int) -> Bools:
        exchanged = np.asarray(b) >> self._k | (np.asarray(b) & (1 << self._k) - 1) << self._k
        return np.asarray(np.bitwise_count(a & exchanged) & 1, dtype=bool)

    def paths(self, known: int, wanted: int, accept: Callable[[int, int], bool] | None = None) -> list[Path]:
        """Some of the shortest paths found from the stabilizer `known` to `wanted`, which commute.

        `accept` may refuse a last stabilizer with a measured product. Without any path, the list is empty.
        """
        chains, products = np.array([[known]]), np.array([wanted])
        if found := list(self._arrived(chains, products, accept)):
            return found
        work = 0
        for _ in range(_MOST_STEPS):
            kept: list[tuple[Ints, Ints]] = []
            for start in range(0, len(products), _BATCH):
                longer = self._extended(chains[start : start + _BATCH], products[start : start + _BATCH])
                if found := list(self._arrived(*longer, accept)):
                    return found
                if (work := work + len(longer[1])) > _WORK:
                    return []
                if sum(len(each) for _, each in kept) < _MOST_STATES:
                    kept.append(longer)
            if not kept:  # the products all commute
                break
            chains, products = (np.concatenate(part) for part in zip(*kept, strict=True))
            last = chains[:, -1]
            keys = np.searchsorted(self.natives, last) << 2 * self._k | np.minimum(products, products ^ last)
            distinct = np.sort(np.unique(keys, return_index=True)[1])
            chains, products = chains[distinct], products[distinct]
        return []

    def _extended(self, chains: Ints, products: Ints) -> tuple[Ints, Ints]:
        rows, columns = np.nonzero(self.anticommute(chains[:, -1:], self.natives))
        new, old, products = self.natives[columns], chains[rows, -1], products[rows]
        return np.column_stack([chains[rows], new]), products ^ old * self.anticommute(products, new)

    def _arrived(
        self, chains: Ints, products: Ints, accept: Callable[[int, int], bool] | None
    ) -> Iterator[Path]:
        for measured in (products, products ^ chains[:, -1]):
            places = np.searchsorted(self.natives, measured) % len(self.natives)
            for row in np.flatnonzero(self.natives[places] == measured)[:_MOST_COMPARED].tolist():
                if accept is None or accept(int(chains[row, -1]), int(measured[row])):
                    yield Path(tuple(chains[row].tolist()), int(measured[row]))
