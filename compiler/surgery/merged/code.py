"""The errors that a merged code and its circuit do not detect, and seeded searches for light ones."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from bbforge.codes.distance.information_sets import Sampler
from bbforge.codes.distance.minimum_weight import light_logical, minimum_weight_logical
from bbforge.codes.distance.parity_problem import ParityProblem
from bbforge.codes.distance.time_sum import TimeSum
from bbforge.codes.pauli import OTHER, PAULIS, PauliString
from bbforge.compiler.blocks import Block
from bbforge.compiler.surgery.merged.schedule import GateTimes
from bbforge.compiler.surgery.system import Merge
from bbforge.support import gf2

_CYCLES = 3  # a light error of the circuit reaches no further in time
_CODE_TRIALS = 400
_FEWEST_TRIALS = 300
_WORK = 40_000_000  # trials times the square of the number of errors on data qubits


class LogicalError(NamedTuple):
    """An undetected logical error. Its `cut` is the vector of the added data where it has the vertex checks'
    Pauli. Those edges part the graph in two, and any further edge between the parts makes it heavier.
    """

    weight: int
    cut: int


class MergedCodeSearch:
    """`blocks` merged by `merge`.

    If the merged code is CSS, only errors of the operator's type are looked at. On the code's own data, a
    logical error of the other type is a logical error of the code, and so no lighter than before.
    """

    def __init__(self, merge: Merge, blocks: Sequence[Block]) -> None:
        self._merge, self._added = merge, set(merge.data.tolist())
        self._letters = (merge.pauli,) if merge.is_css else ("X", "Y", "Z")
        self._gates: list[tuple[int, int, str]] = [
            *((c, d, pauli) for block in blocks for pauli in PAULIS for c, d in block.edges(pauli).tolist()),
            *merge.gates,
        ]
        rows: dict[int, int] = {}
        self._on: dict[int, list[tuple[int, int, str]]] = defaultdict(list)
        for check, data, letter in self._gates:
            if self._letters != (letter,):
                row = rows.setdefault(merge.check_of(check), len(rows))
                self._on[data].append((check, 1 << row, letter))
        self._num_checks = len(rows)
        self._logicals = _logicals(merge, blocks)
        self._stores_nothing = sum(block.k for block in blocks) == 1  # its one logical qubit is measured

    def weakest(
        self, below: int, proof_steps: int = 0, *, walk: bool = True
    ) -> tuple[int, LogicalError | None]:
        """A proven lower bound on the distance, and an error that is lighter than `below` if one is found.

        The search walks from errors on the edges, or else makes independent trials, which are slower.
        """
        if self._stores_nothing:
            return below, None
        problem, cuts = self._code_problem()
        checks, logicals = problem.checks, problem.logicals
        if walk:
            favoured, trials = np.flatnonzero(list(map(bool, cuts))), min(_CODE_TRIALS, 2 * problem.size)
            columns = tuple(min(Sampler(problem, seed=0).walk(trials, favoured, below + 4), key=len).tolist())
        else:
            columns = light_logical(checks, logicals, trials=_CODE_TRIALS // 2)
        lower = 1
        if len(columns) >= below and proof_steps:
            known = columns if walk else None
            bounds = minimum_weight_logical(
                checks, logicals, below=below, known=known, max_steps=proof_steps, workers=1
            )
            lower, columns = bounds.lower, bounds.witness
        return min(lower, below), _error(columns, cuts) if len(columns) < below else None

    def _code_problem(self) -> tuple[ParityProblem, list[int]]:
        """A column for each Pauli error on each data qubit."""
        errors = [(data, letter) for data in sorted(self._on) for letter in self._letters]
        checks = [sum(bit for _, bit, other in self._on[data] if other != letter) for data, letter in errors]
        flips, cuts = zip(*(self._flips_and_cut(*error) for error in errors), strict=True)
        return ParityProblem.of_columns(checks, self._num_checks, flips, len(self._logicals)), list(cuts)

    def light_circuit_errors(
        self, times: GateTimes, below: int, *, with_cuts: bool = True
    ) -> Iterator[LogicalError]:
        """Errors of fewer than `below` faults that a seeded search of fixed work finds.

        Without cuts, they are those of the code's own cycle. With cuts, they are all others.
        """
        if self._stores_nothing:
            return
        problem, cuts = self._circuit_problem(times, with_cuts)
        summed = TimeSum(problem, np.arange(problem.checks.shape[0]) % self._num_checks)
        size = len(self._on) * len(self._letters)
        trials = min(size**2 // 12, max(_FEWEST_TRIALS, _WORK // size**2))
        for faults in summed.sample(below - 1, trials, np.flatnonzero(list(map(bool, cuts)))):
            if (error := _error(faults.tolist(), cuts)).cut or not with_cuts:
                yield error

    def _circuit_problem(self, times: GateTimes, with_cuts: bool) -> tuple[ParityProblem, list[int]]:
        """A few cycles' faults: of data qubits, of readouts, and the hook errors of check qubits."""
        size = self._num_checks

        def after(data: int, letter: str, time: float) -> tuple[int, int, int]:
            """Checks that meet the qubit later see the error in this cycle, and the others in the next."""
            seen = ((bit, times[c, data]) for c, bit, other in self._on[data] if other != letter)
            return sum(bit << size * (at <= time) for bit, at in seen), *self._flips_and_cut(data, letter)

        faults = [((1 | 1 << size) << row, 0, 0) for row in range(size)]
        for data, gates in self._on.items():
            moments = [-np.inf, *(times[check, data] for check, *_ in gates)]
            faults += [after(data, letter, time) for letter in self._letters for time in moments]
        hooks: dict[int, tuple[int, int, int]] = defaultdict(lambda: (0, 0, 0))
        for check, data, letter in sorted(self._gates, key=lambda gate: -times[gate[:2]]):
            if letter in self._letters:
                (a, b, c), (d, e, f) = hooks[check], after(data, letter, times[check, data])
                hooks[check] = (a ^ d, b ^ e, c ^ f)
                faults.append(hooks[check])
        cut_of = {
            (detectors << size * cycle, flips): cut
            for detectors, flips, cut in reversed(faults)
            for cycle in range(_CYCLES)
            if (detectors or flips) and (with_cuts or not cut)
        }
        detectors, flips = zip(*cut_of, strict=True)
        problem = ParityProblem.of_columns(detectors, size * (_CYCLES + 1), flips, len(self._logicals))
        return problem, list(cut_of.values())

    def _flips_and_cut(self, data: int, letter: str) -> tuple[int, int]:
        flips = sum((op.letter(data) not in ("I", letter)) << at for at, op in enumerate(self._logicals))
        return flips, int(data in self._added and letter != OTHER[self._merge.pauli]) << data


def _error(columns: Sequence[int], cuts: Sequence[int]) -> LogicalError:
    return LogicalError(len(columns), reduce(int.__xor__, (cuts[column] for column in columns)))


def _logicals(merge: Merge, blocks: Sequence[Block]) -> list[PauliString]:
    """The logical operators that commute with the measured one, each with its byproduct."""
    basis = [
        PauliString.of(pauli, gf2.pack(support))
        for block in blocks
        for pauli in ((OTHER[merge.pauli],) if merge.is_css else PAULIS)
        for support in block.logicals[pauli]
    ]
    clashing = next(operator for operator in basis if operator.anticommutes(merge.operator))
    kept = (op * clashing if op.anticommutes(merge.operator) else op for op in basis if op is not clashing)
    return [op * PauliString.of(OTHER[merge.pauli], merge.byproduct(op)) for op in kept]
