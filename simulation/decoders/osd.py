"""BP-OSD through ldpc."""

from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from bbforge.codes import gf2
from bbforge.codes.arrays import Bits
from bbforge.simulation.problem import Problem

PAPER_ITERATIONS, PAPER_ORDER = 10_000, 7


class Osd:
    """Min-sum with ldpc's adaptive scaling, then a combination sweep. The defaults are the paper's."""

    def __init__(
        self, problem: Problem, iterations: int = PAPER_ITERATIONS, order: int = PAPER_ORDER
    ) -> None:
        from ldpc import BpOsdDecoder

        self._problem = problem
        # ldpc writes past its arrays if the order exceeds the number of columns less the rank.
        if problem.num_faults - problem.num_detectors < order:
            rows = [gf2.pack(np.flatnonzero(row)) for row in problem.checks.toarray()]
            order = min(order, problem.num_faults - len(gf2.Span(rows)))
        self._decoder: Any = BpOsdDecoder(
            csr_matrix(problem.checks),
            error_channel=problem.probabilities.clip(1e-15, 1 - 1e-15).tolist(),
            max_iter=iterations,
            bp_method="minimum_sum",
            ms_scaling_factor=0,
            osd_method="osd_cs" if order else "osd_0",
            osd_order=order,
            input_vector_type="syndrome",
        )

    def solve(self, syndrome: Bits, likely: Bits | None = None) -> Bits:
        """Faults that give the syndrome, if any do. Those marked as `likely` are tried first."""
        if likely is not None:
            self._decoder.update_channel_probs(np.where(likely, 0.4, self._problem.probabilities))
        return np.array(self._decoder.decode(syndrome), dtype=np.uint8)
