"""A quick choice of extra edges for a gauged system, which looks only at the middle of a merge.

Users have stored devices with exactly these edges, so this search must not change what it finds.
`further_edges.py` goes on from them.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from bbforge.compiler.blocks import Block
from bbforge.compiler.surgery.merged.code import LogicalError, MergedCodeSearch
from bbforge.compiler.surgery.merged.schedule import GateTimes, own_times, shallow_schedules
from bbforge.compiler.surgery.system import Merge
from bbforge.compiler.syndrome.timetable import Timetable

_MOST_TRIED = 6


class ScheduleChoice:
    """The shallowest schedules of a merge, and the searches that tell them apart."""

    def __init__(self, merge: Merge, blocks: Sequence[Block], own: Timetable) -> None:
        self._merge, self._code, self._fixed = merge, MergedCodeSearch(merge, blocks), own_times(own)
        self._candidates = shallow_schedules(merge, own)

    def own_distance(self) -> int:
        """An upper bound on the circuit distance that the code's own cycle allows the merged one."""
        assert self._merge.distance is not None
        times, distance = self._fixed | self._candidates[0], self._merge.distance[1]
        errors = self._code.light_circuit_errors(times, distance, with_cuts=False)
        return min((error.weight for error in errors), default=distance)

    def safest(self, distance: int) -> tuple[GateTimes, list[LogicalError]]:
        """The best of a few schedules, with the errors of fewer than `distance` faults found in it.

        Each next one is the schedule whose hook errors help least to cross the cuts of the errors so far.
        """
        candidates = self._candidates
        hooks = [_hooks(self._merge, schedule) for schedule in candidates]
        danger, tried = np.zeros(len(candidates)), list[tuple[GateTimes, list[LogicalError]]]()
        while len(tried) < min(_MOST_TRIED, len(candidates)):
            chosen = int(danger.argmin())
            errors = list(self._code.light_circuit_errors(self._fixed | candidates[chosen], distance))
            tried.append((candidates[chosen], errors))
            if not errors:
                break
            danger[chosen] = np.inf
            for cut in {error.cut for error in errors}:
                danger += [2.0 ** _saving(each, cut) for each in hooks]
        # One fault fewer makes an error far more likely.
        return min(tried, key=lambda found: sum(30.0 ** (distance - error.weight) for error in found[1]))


def _hooks(merge: Merge, schedule: GateTimes) -> list[list[int]]:
    """For each vertex check, the sets of two or more edges that one fault of its qubit can harm."""
    edges: dict[int, list[int]] = defaultdict(list)
    added = set(merge.data.tolist())
    for check, data in sorted(merge.vertex_gates.tolist(), key=lambda gate: schedule[gate[0], gate[1]]):
        edges[check].append(1 << data if data in added else 0)
    return [
        [part for at in range(2, len(order) - 1) for part in (sum(order[:at]), sum(order[at:]))]
        for order in edges.values()
    ]


def _saving(hooks: Sequence[Sequence[int]], cut: int) -> int:
    """About how many faults fewer than edges it takes to harm the edges of `cut`."""
    return sum(
        max((hook.bit_count() - 1 for hook in each if hook and hook & cut == hook), default=0)
        for each in hooks
    )
