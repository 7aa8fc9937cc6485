"""`merged_code`: the checks of a code while an ancilla system measures one of its logical operators."""

from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from bbforge.backends.hardware import hardware_for
from bbforge.backends.options import CircuitOptions
from bbforge.codes.pauli import OTHER, PAULIS
from bbforge.codes.spec import CodeLike, load_code
from bbforge.compiler.options import AncillaOptions
from bbforge.compiler.program.text import parse_product
from bbforge.compiler.surgery.plan import construction
from bbforge.support.arrays import Ints, sparse_matrix
from bbforge.support.errors import InputError, warn_of

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False, repr=False)
class MergedCode:
    """The checks of a merged code. If it is a CSS code, `load_code` and `distance` take it as it is.

    Attributes:
        operator: The logical operator that is measured.
        x, z: Sparse uint8 matrices with a row for each check and a column for each data qubit. They mark
            where the check has an X and a Z. A Y is in both.
        data_qubits: The qubit of each column, as `layout` numbers them: the code's data, then the edges.
        check_qubits: The qubit that measures each row, or -1 for a loop that only the split measures.
        vertex_checks: The rows whose product is the operator.
    """

    operator: str
    x: "csr_array"
    z: "csr_array"
    data_qubits: Ints
    check_qubits: Ints
    vertex_checks: Ints

    @property
    def hx(self) -> "csr_array":
        """The X checks of a CSS code."""
        return self._rows_of(self.x)

    @property
    def hz(self) -> "csr_array":
        """The Z checks of a CSS code."""
        return self._rows_of(self.z)

    @property
    def is_subsystem_code(self) -> bool:
        """Whether some checks anticommute, as the gauge checks of a subsystem code do."""
        overlaps = self.x.astype(np.int64) @ self.z.T
        return bool(((overlaps + overlaps.T).data % 2).any())

    def __repr__(self) -> str:
        return f"<MergedCode for {self.operator}: {self.x.shape[0]} checks on {self.x.shape[1]} data qubits>"

    def _rows_of(self, part: "csr_array") -> "csr_array":
        if (np.diff(self.x.indptr) * np.diff(self.z.indptr)).any():
            raise InputError(f"The code merged for {self.operator} is no CSS code. Use its x and z.")
        return part[np.flatnonzero(np.diff(part.indptr))]


def merged_code(
    code: CodeLike,
    operator: str,
    *,
    ancilla: str | None = None,
    graph: object = None,
    ancilla_layers: int | None = None,
) -> MergedCode:
    """The code's checks as they are deformed, and those of the ancilla system that measures `operator`.

    Args:
        operator: A product such as "X1" or "X1*Z7". With "lpu", one of the 15 that the unit measures.
        ancilla, ancilla_layers: As in `compile`.
        graph: Your own gauging graph, as a networkx graph or a list of edges between data qubits.

    Example:
        >>> bbforge.load_code(bbforge.merged_code("bb18", "X1")).k
        3
    """
    code = load_code(code)
    name = str(abs(parse_product(str(operator), code.k)))
    probes = None if construction(AncillaOptions(ancilla)) == "lpu" else name
    wanted = AncillaOptions(ancilla, probes, ancilla_layers, graphs=None if graph is None else {name: graph})
    hardware, _ = hardware_for(code, CircuitOptions(ancillas=wanted))
    assert hardware.ancillas
    warn_of(hardware.ancillas.notes)
    merges = {merge.name: merge for merge in hardware.ancillas.merges}
    if not (merge := merges.get(name)):
        raise InputError(f"The unit has no merged code for {name}. Name one of {', '.join(merges)}.")

    own = [(check, data, p) for p in PAULIS for check, data in hardware.blocks[0].edges(p).tolist()]
    data_qubits = np.append(np.arange(code.n), merge.data)
    letters: dict[int, dict[int, str]] = defaultdict(dict)
    for check, data, letter in own + merge.gates:
        letters[merge.check_of(check)][int(np.searchsorted(data_qubits, data))] = letter
    checks = sorted(letters)
    rows = [letters[check] for check in checks]
    if hardware.ancillas.kind == "layered":  # its loops follow from no checks, as those of a graph do
        loops = (np.searchsorted(data_qubits, loop).tolist() for loop in merge.unchecked_cycles)
        rows += [dict.fromkeys(loop, OTHER[merge.pauli]) for loop in loops]
    x, z = (
        sparse_matrix(
            [sorted(q for q, each in row.items() if each in (p, "Y")) for row in rows], len(data_qubits)
        )
        for p in PAULIS
    )
    check_qubits = np.array(checks + [-1] * (len(rows) - len(checks)))
    return MergedCode(name, x, z, data_qubits, check_qubits, np.searchsorted(checks, merge.vertex_checks))
