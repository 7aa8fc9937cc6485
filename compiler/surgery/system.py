"""Ancilla systems, and the merges that make a logical operator a product of checks.

Say the operator is an X. A merge adds data qubits that start in |0>, X checks whose product is the operator,
and Z gates that keep all checks commuting. Measuring the added data in Z splits them off again. Any other
operator goes the same way, with its own Pauli on each of the code's qubits. Only for a pure Z are X and Z
exchanged throughout, so that every gate is a CNOT.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from bbforge.codes.pauli import OTHER, Pauli, PauliString
from bbforge.compiler.blocks import Block
from bbforge.support import gf2
from bbforge.support.arrays import NO_PAIRS, Floats, Ints


@dataclass(frozen=True)
class Ancilla:
    """An added qubit. `role` is data, X or Z. It may be the `level`-th copy of the code's qubit `origin`."""

    role: str
    label: str
    origin: int = -1
    level: int = 0


@dataclass(frozen=True, eq=False)
class Merge:
    """One measurement of the physical `operator`, which has the sign +. Checks go by their qubits here.

    Attributes:
        pauli: What the vertex checks apply to the added data.
        vertex_gates: The (check, data) pairs of the *vertex checks*, whose product is the operator. A data
            qubit that is paired with itself is measured directly.
        deforming_gates: The pairs that tie the added `data` to the code's *deformed checks* and to the
            added `cycle_checks`.
        bell_pairs: Two qubits that measure one vertex check together, so that neither has too many couplers.
        outer: Vertex checks, and the data between them, that a patch may attach to.
        unchecked_cycles: Sets of added data that no check covers, and whose parity at the split is even.
        distance: Proven bounds on the merged code's distance, if it was searched.
        kind: For a unit's merge, how much of the unit it takes, and whether it mixes X and Z.
    """

    name: str
    operator: PauliString
    pauli: Pauli
    data: Ints
    cycle_checks: Ints
    vertex_gates: Ints
    deforming_gates: Ints
    bell_pairs: Ints = field(default_factory=lambda: NO_PAIRS)
    outer: Ints = field(default_factory=lambda: NO_PAIRS)
    unchecked_cycles: tuple[Ints, ...] = ()
    distance: tuple[int, int] | None = None
    kind: str | None = None

    @property
    def is_css(self) -> bool:
        return not self.operator.part(OTHER[self.pauli])

    @property
    def vertex_checks(self) -> Ints:
        """A Bell pair counts by its first qubit."""
        return np.setdiff1d(self.vertex_gates[:, 0], self.bell_pairs[:, 1])

    @property
    def couplers(self) -> Ints:
        return np.vstack([self.vertex_gates, self.deforming_gates, self.bell_pairs])

    def check_of(self, qubit: int) -> int:
        """The check that a check qubit serves. A Bell pair is one check, which goes by its first qubit."""
        return self.first_of.get(qubit, qubit)

    @cached_property
    def first_of(self) -> dict[int, int]:
        """The first qubit of each Bell pair, by its second."""
        return {partner: check for check, partner in self.bell_pairs.tolist()}

    def measures(self, block: Block) -> bool:
        return bool(self.operator.qubits & gf2.pack(block.data))

    def vertex_letter(self, qubit: int) -> str:
        """The Pauli of a vertex check on one of its qubits."""
        return self.operator.letter(qubit) if self.operator.qubits >> qubit & 1 else self.pauli

    @property
    def gates(self) -> list[tuple[int, int, str]]:
        """(check, data, the check's Pauli there) for each gate that the merge adds to a check."""
        vertex = [(check, data, self.vertex_letter(data)) for check, data in self.vertex_gates.tolist()]
        return vertex + [(check, data, OTHER[self.pauli]) for check, data in self.deforming_gates.tolist()]

    def byproduct(self, other: PauliString) -> int:
        """The added data that an operator takes along, to commute with the vertex checks.

        It is linear in the operator. For one that anticommutes with the measured one, one check is left
        violated, and the operator's value is random whatever is returned.
        """
        violated = 0
        for qubit in gf2.support(other.x & self.operator.z ^ other.z & self.operator.x).tolist():
            violated ^= self._checks_on[qubit]
        return self._boundaries.reduce(violated)[1]

    @cached_property
    def parts_measured(self) -> list[PauliString]:
        """The products of vertex checks that avoid the added data, up to the operator itself.

        A connected graph has none.
        """
        edges = [self._checks_on[data] for data in self.data.tolist()]
        count = len(self.vertex_checks)
        edges_of = [gf2.pairings(1 << vertex, edges) for vertex in range(count)]
        support = gf2.support(self.operator.qubits)
        parts = (
            gf2.pack(support[[bool(gf2.dot(self._checks_on[qubit], part)) for qubit in support.tolist()]])
            for part in gf2.dependencies(edges_of, range(1, count))
        )
        return [PauliString.positive(self.operator.x & part, self.operator.z & part) for part in parts]

    @cached_property
    def _checks_on(self) -> dict[int, int]:
        """For each data qubit, its vertex checks as a vector. Those that measure directly come last."""
        checks = sorted(self.vertex_checks.tolist(), key=lambda check: self.operator.qubits >> check & 1)
        number = {check: at for at, check in enumerate(checks)}
        number |= {partner: number[check] for check, partner in self.bell_pairs.tolist()}
        checks_on: dict[int, int] = {}
        for check, data in self.vertex_gates.tolist():
            checks_on[data] = checks_on.get(data, 0) ^ 1 << number[check]
        return checks_on

    @cached_property
    def _boundaries(self) -> gf2.Span:
        """The vertex checks that added data can flip, and the first, which may be left violated."""
        span = gf2.Span()
        for data in self.data.tolist():
            span.add(self._checks_on[data], 1 << data)
        span.add(1)
        return span

    def joined(self, name: str, qubits: Ints, vertex_gates: Ints, deforming_gates: Ints) -> "Merge":
        """The merge with more gates, which measures its operator times X on `qubits`."""
        return replace(
            self,
            name=name,
            operator=self.operator * PauliString.of("X", gf2.pack(qubits)),
            vertex_gates=np.vstack([self.vertex_gates, vertex_gates]),
            deforming_gates=np.vstack([self.deforming_gates, deforming_gates]),
        )


@dataclass(frozen=True, eq=False)
class AncillaSystem:
    """Added qubits, numbered from `first` and placed at `positions`, and the merges that they serve."""

    name: str
    first: int
    ancillas: tuple[Ancilla, ...]
    positions: Floats
    merges: tuple[Merge, ...]

    @property
    def qubits(self) -> Ints:
        return self.first + np.arange(len(self.ancillas))

    @property
    def support(self) -> Ints:
        """The code's qubits that any merge measures."""
        return np.unique(np.concatenate([gf2.support(merge.operator.qubits) for merge in self.merges]))

    @property
    def couplers(self) -> Ints:
        """Each once, in the order of first use."""
        pairs = np.vstack([merge.couplers for merge in self.merges])
        return pairs[np.sort(np.unique(pairs, axis=0, return_index=True)[1])]

    @property
    def distance(self) -> tuple[int, int] | None:
        """Bounds on the least distance of a merged code."""
        known = [merge.distance for merge in self.merges if merge.distance]
        return (min(lower for lower, _ in known), min(upper for _, upper in known)) if known else None
