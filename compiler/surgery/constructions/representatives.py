"""Light physical operators for a product of logical ones. The lighter, the smaller its ancilla system."""

import numpy as np

from bbforge.codes.distance.minimum_weight import light_logical
from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.pauli import OTHER, PAULIS, Pauli, PauliString
from bbforge.support import gf2
from bbforge.support.arrays import Ints

_TRIALS = 1000


def light_operator(code: AnyCode, product: PauliString, distance: int) -> PauliString:
    """The operator as the basis gives it, or a lighter one where its X or Z part is over `distance`."""
    plain, parts = code.logicals.operator(product), []
    for pauli in PAULIS:
        support = gf2.support(plain.part(pauli))
        if len(support) > distance:
            support = min(support, _light_support(code, pauli, product.part(pauli)), key=len)
        parts.append(gf2.pack(support))
    return PauliString.positive(*parts)


def _light_support(code: AnyCode, pauli: Pauli, qubits: int) -> Ints:
    """The support of a light operator for the product of this Pauli over the logical `qubits`."""
    from scipy.sparse import csr_array, vstack

    others = list(map(gf2.pack, code.logicals.supports(OTHER[pauli])))
    pivot = qubits.bit_length() - 1
    rows = np.zeros((code.k, code.n), dtype=np.uint8)
    for index, (row, other) in enumerate(zip(rows, others, strict=True)):
        row[gf2.support(other ^ others[pivot] * (index != pivot and qubits >> index & 1))] = 1
    checks = vstack([code.hz if pauli == "X" else code.hx, csr_array(np.delete(rows, pivot, axis=0))])
    return np.array(light_logical(checks, rows[pivot : pivot + 1], trials=_TRIALS))
