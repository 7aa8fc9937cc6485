"""Light solutions by chance: eliminate in a random order, and try each one or two other columns.

This is the Lee-Brickell search. It finds a solution when all but two of its columns are pivots, so the
order grows through the checks from one place, which keeps the columns of a cluster together.
"""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from bbforge.codes.distance.parity_problem import ParityProblem, index_lists
from bbforge.support.arrays import Bools, Ints
from bbforge.support.jit import kernel

_CLIMB = 3  # how far above the wanted weight a solution may be and still guide later trials
_LISTED = 12
_RECENT = 20


class Sampler:
    """A seeded stream of trials on one problem."""

    def __init__(self, problem: ParityProblem, seed: int) -> None:
        self._lists = (*index_lists(problem.checks), *index_lists(problem.checks.T))
        self._flips = index_lists(problem.logicals.T)
        self._logicals = problem.logicals.shape[0]
        self._rng = np.random.default_rng(seed)
        self._size, self._checks = problem.size, problem.checks

    def trial(self, below: int) -> Ints | None:
        """The lightest solution of one more trial, if it has fewer than `below` columns."""
        order = _growth(*self._lists, self._rng.exponential(size=self._size), self._rng.random())
        return self._in_order(order, below)

    def walk(self, trials: int, favoured: Ints, most: int) -> Iterator[Ints]:
        """The solutions of trials that lean to the `favoured` columns, and to those near the last solution.

        A walk takes steps to solutions of at most `most` columns, and starts afresh now and then.
        """
        rng, by_column, last = self._rng, self._checks.T.tocsr(), None
        for _ in range(trials):
            delay = rng.exponential(size=self._size)
            delay[favoured] -= rng.random()
            if last is not None:
                delay[last] -= 3 * rng.random(len(last))
                far = self._checks @ np.bincount(last, minlength=self._size) == 0
                delay += 0.7 * rng.random() * (by_column @ far)
            found = self._in_order(np.argsort(delay), self._size + 1 if last is None else most + 1)
            if found is not None:
                yield found
            stuck = found is None or (last is not None and set(found.tolist()) == set(last.tolist()))
            last = None if rng.random() < (0.2 if stuck else 0.02) else last if found is None else found

    def survey(self, trials: int, favoured: Bools, below: Callable[[], int]) -> Iterator[Ints]:
        """For each trial, its lightest few solutions of fewer than `below()` columns, as padded rows.

        Most trials lean to the checks of a recent solution that has a `favoured` column. On merged gross
        codes, that met a given light solution ten times as often as independent trials did.
        """
        rng, by_column, recent = self._rng, self._checks.T.tocsr(), deque[Ints](maxlen=_RECENT)
        is_favoured = np.append(favoured, False)  # the last entry is for the padding
        for _ in range(trials):
            delay = rng.exponential(size=self._size) - 0.4 * rng.random() * favoured
            if recent and rng.random() < 0.9:
                last = recent[rng.integers(len(recent))]
                delay[last] -= 0.4 * rng.random(len(last))
                far = self._checks @ np.bincount(last, minlength=self._size) == 0
                delay += 1.5 * rng.random() * (by_column @ far)
            found = self._solutions(np.argsort(delay), below() + _CLIMB, _LISTED)
            leads = found[is_favoured[found].any(axis=1)] if favoured.any() else found
            if len(leads):
                lead = leads[rng.integers(len(leads), size=2).min()]
                recent.append(lead[lead >= 0])
            yield found[(found >= 0).sum(axis=1) < below()]

    def _in_order(self, order: Ints, below: int) -> Ints | None:
        found = self._solutions(order, below, 1)
        return found[0] if len(found) else None

    def _solutions(self, order: Ints, below: int, most: int) -> Ints:
        checks = self._checks.shape[0]
        return lightest_in_order(*self._lists[2:], *self._flips, checks, self._logicals, order, below, most)


@kernel
def _growth(
    check_starts: Any, check_columns: Any, column_starts: Any, column_checks: Any, delay: Any, greed: float
) -> Ints:
    """The columns in the order of a front that prefers those with few checks that it has not yet met."""
    size = len(delay)
    met = np.zeros(len(check_starts) - 1, np.bool_)
    score = delay.copy()
    order = np.zeros(size, np.int64)
    for step in range(size):
        column = 0
        for other in range(size):
            if score[other] < score[column]:
                column = other
        order[step], score[column] = column, np.inf
        for i in range(column_starts[column], column_starts[column + 1]):
            check = column_checks[i]
            if not met[check]:
                met[check] = True
                for j in range(check_starts[check], check_starts[check + 1]):
                    score[check_columns[j]] -= 2 * greed
    return order


@kernel
def _ones(word: Any) -> Any:
    """The compiler knows this pattern, and emits the processor's own instruction."""
    word -= (word >> np.uint64(1)) & np.uint64(0x5555555555555555)
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))


@kernel
def lightest_in_order(
    column_starts: Any,
    column_checks: Any,
    flip_starts: Any,
    flips: Any,
    checks: int,
    logicals: int,
    order: Ints,
    below: int,
    most: int,
) -> Ints:
    """One trial: the `most` lightest solutions that it finds with fewer than `below` columns.

    They are rows, the lightest first, padded with -1 to the length of the last.
    """
    size, one = len(order), np.uint64(1)
    words = (checks + 63) // 64
    # table[:, c] is column order[c]: first its checks, then its logicals. Loops run along c, and vectorise.
    table = np.zeros((words + (logicals + 63) // 64, size), np.uint64)
    for c, column in enumerate(order):
        for i in range(column_starts[column], column_starts[column + 1]):
            table[column_checks[i] >> 6, c] |= one << np.uint64(column_checks[i] & 63)
        for i in range(flip_starts[column], flip_starts[column + 1]):
            table[words + (flips[i] >> 6), c] |= one << np.uint64(flips[i] & 63)

    used = np.zeros(words, np.uint64)
    pivot = np.zeros(64 * words, np.int64)
    scratch = np.zeros(size, np.uint64)
    rest = 0  # the columns that are no pivots gather at the front, and `others` names them
    others = np.zeros(size + 1, np.int64)
    for c in range(size):
        word = 0
        while word < words and not table[word, c] & ~used[word]:
            word += 1
        if word == words:
            for w in range(len(table)):
                table[w, rest] = table[w, c]
            others[rest] = order[c]
            rest += 1
            continue
        new = table[word, c] & ~used[word]
        bit = new & (~new + one)
        used[word] |= bit
        pivot[64 * word + _ones(bit - one)] = order[c]
        table[word, c] ^= bit
        row = table[word, c + 1 :]
        for j in range(len(row)):
            scratch[j] = ~np.uint64(0) if row[j] & bit else np.uint64(0)
        for w in range(len(table)):
            added, row = table[w, c], table[w, c + 1 :]
            if added:
                for j in range(len(row)):
                    row[j] ^= added & scratch[j]

    kept = np.zeros((most + 1, 3), np.int64)  # weight, a and b, by rising weight
    weights, alone = np.zeros(size, np.int64), np.zeros(size, np.int64)
    count = 0
    for a in range(rest):
        for b in range(a + 1):
            weights[b] = 2
        weights[a] = 1  # stands for column a alone
        for w in range(words):
            added, row = table[w, a], table[w]
            weights[a] += _ones(added)
            for b in range(a):
                weights[b] += _ones(added ^ row[b])
        alone[a] = least = weights[a]
        for b in range(a):
            least = min(least, weights[b])
        for b in range(a + 1 if least < below else 0):
            # Two columns that share no pivot are two solutions side by side.
            if weights[b] >= below or (b < a and weights[b] == alone[a] + alone[b]):
                continue
            is_logical = False
            for w in range(words, len(table)):
                is_logical |= table[w, a] != (table[w, b] if b < a else np.uint64(0))
            if is_logical:
                at = count
                while at and kept[at - 1, 0] > weights[b]:
                    for i in range(3):
                        kept[at, i] = kept[at - 1, i]
                    at -= 1
                kept[at, 0], kept[at, 1], kept[at, 2] = weights[b], a, b
                count = min(count + 1, most)
                if count == most:
                    below = kept[most - 1, 0]

    found = np.full((count, kept[max(count - 1, 0), 0]), -1, np.int64)
    for at in range(count):
        first, second = kept[at, 1], kept[at, 2]
        found[at, 0] = others[second]
        length = 1 if first == second else 2
        found[at, length - 1] = others[first]
        for check in range(checks):
            bits = table[check >> 6, first] ^ (table[check >> 6, second] if second < first else np.uint64(0))
            if (bits >> np.uint64(check & 63)) & one:
                found[at, length] = pivot[check]
                length += 1
    return found
