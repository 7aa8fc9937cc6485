"""A long circuit as overlapping excerpts, each of which has noise in some cycles only.

The error model of a whole logical circuit would not fit into memory. An excerpt keeps every gate and
observable, so the logical effect of its faults is the true one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import stim

from bbforge.backends.emit.stim_text import to_stim
from bbforge.compiler.ir.circuit import Circuit
from bbforge.compiler.ir.gates import TWO_QUBIT_GATES

MOST_GATES = 100_000
"""The two-qubit gates with noise in an excerpt. Each makes about seven faults."""


@dataclass(frozen=True)
class Excerpts:
    """Those of the `noisy` circuit. Any `overlap` cycles in a row have their noise within one of them.

    No logical measurement has more cycles than `longest_merge`.
    """

    noisy: Circuit
    overlap: int
    longest_merge: int

    @property
    def starts(self) -> range:
        """The first noisy cycle of each."""
        return range(0, max(self.noisy.num_cycles - self.overlap, 1), self._length - self.overlap)

    @property
    def _length(self) -> int:
        gates = sum(count for gate, count in self.noisy.gate_counts.items() if gate in TWO_QUBIT_GATES)
        return max(MOST_GATES * self.noisy.num_cycles // max(gates, 1), 3 * self.overlap)

    def __iter__(self) -> Iterator[tuple[stim.Circuit, int]]:
        """Each excerpt, and how many instructions of the flattened circuit it lacks before its noise."""
        noisy = to_stim(self.noisy).flattened()
        plain = noisy.without_noise()
        quiet = to_stim(self.noisy.map_moments(lambda moment: replace(moment, detectors=())))
        quiet = quiet.flattened().without_noise()
        ends = [at + 1 for at, moment in enumerate(self.noisy.unrolled()) if moment.ends_cycle]
        # For each of the three, the instruction at which each cycle starts. The last takes in the readout.
        in_noisy, in_plain, in_quiet = (_starts(each, ends[:-1]) for each in (noisy, plain, quiet))
        for start in self.starts:
            stop = min(start + self._length, len(ends))
            # Detectors go on until the longest merge that has begun is split, and its loops are read.
            last = min(stop + self.overlap + self.longest_merge, len(ends))
            excerpt = quiet[: in_quiet[start]] + noisy[in_noisy[start] : in_noisy[stop]]
            excerpt += plain[in_plain[stop] : in_plain[last]] + quiet[in_quiet[last] :]
            yield excerpt, in_noisy[start] - in_quiet[start]


def _starts(circuit: stim.Circuit, moments: list[int]) -> list[int]:
    """0, the instruction that follows each of these numbers of moments, and the circuit's length."""
    after_tick = [at + 1 for at, instruction in enumerate(circuit) if instruction.name == "TICK"]
    return [0, *(after_tick[count - 1] for count in moments), len(circuit)]
