"""The search for walking schedules that keep the memory's circuit distance.

A reversed CNOT has the same faults as the CNOT, once the qubits are renamed. So walking cycles have the
circuit distance of a memory experiment whose cycles take the same schedules.
"""

from collections.abc import Sequence
from typing import Any

from bbforge.codes.bicycle import Code
from bbforge.codes.distance.time_sum import Cores, TimeSum
from bbforge.codes.pauli import PAULIS
from bbforge.compiler.automorphisms.walking_schedules import Hop, likeliest_schedules
from bbforge.compiler.syndrome.memory_faults import memory_faults
from bbforge.compiler.syndrome.schedule import Schedule, default_schedule
from bbforge.compiler.syndrome.schedule_symmetry import dual

_MIXED_CEILING = 8  # two schedules have more kinds of faults, and each weight beyond takes ten times as long


class WalkingSearch:
    """Distances below `ceiling` are exact. One that equals it stands for that or more."""

    def __init__(self, code: Code, ceiling: int) -> None:
        self._code, self._usual, self._ceiling = code, default_schedule(code), ceiling
        self._cores: dict[bytes, Cores] = {}
        self._best: dict[tuple[Hop, Hop], tuple[Schedule, int]] = {}
        self.memory_distance = self._distance([self._usual] * 2, ceiling)

    def entry(self, before: Hop, after: Hop) -> dict[str, Any]:
        """The best schedule for a cycle between these hops, with its distance, as a JSON value."""
        schedule, distance = self._chosen(before, after)
        rows = {pauli.lower(): " ".join(term or "-" for term in schedule.row(pauli)) for pauli in PAULIS}
        return rows | {
            "distance": distance,
            "memory_distance": self.memory_distance,
            "ceiling": self._ceiling,
        }

    def _chosen(self, before: Hop, after: Hop) -> tuple[Schedule, int]:
        if (before, after) not in self._best:
            self._best[before, after] = self._search(before, after)
        return self._best[before, after]

    def _search(self, before: Hop, after: Hop) -> tuple[Schedule, int]:
        """The first that reaches the greatest distance on its own, and also between its usual neighbours."""
        beside = [self._chosen(hop, hop)[0] for hop in (before, after) if before != after]
        first, last = beside or [self._usual] * 2
        candidates = likeliest_schedules(self._code, before, after, [first, last])
        ceilings = dict.fromkeys(candidates, self.memory_distance)
        for wanted in range(self.memory_distance, 1, -1):
            for schedule in (each for each in candidates if ceilings[each] == wanted):
                ceilings[schedule] = self._distance([schedule] * 2, wanted)
                if ceilings[schedule] == wanted:
                    among = [first, *[schedule] * (1 if beside else 2), last]
                    mixed = self._distance(among, least := min(wanted, _MIXED_CEILING))
                    if mixed == least:
                        return schedule, wanted
                    ceilings[schedule] = mixed
        return candidates[0], 1

    def _distance(self, cycles: Sequence[Schedule], ceiling: int) -> int:
        """Z errors are the X errors of the dual schedules, which lets the two share their work."""
        problems = (
            memory_faults(self._code, each, len(cycles), "X") for each in (cycles, list(map(dual, cycles)))
        )
        sums = [TimeSum.of_memory(problem, self._code.group, self._cores) for problem in problems]
        for weight in range(1, ceiling):
            if any(each.find(weight, hasty=hasty) is not None for hasty in (True, False) for each in sums):
                return weight
        return ceiling
