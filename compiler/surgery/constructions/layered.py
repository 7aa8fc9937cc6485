"""The paper's ancilla system (arXiv:2308.07915, after Cohen, Kim, Bartlett and Brown).

Take the part of the Tanner graph made of the operator's qubits and the checks of the other type that meet
them. Stack copies of it, each vertex joined to its copies above and below. In the first, third, ... copy,
data and checks exchange roles.
"""

import numpy as np

from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.pauli import OTHER, Pauli, PauliString
from bbforge.compiler.blocks import code_block
from bbforge.compiler.surgery.constructions.cycle_basis import short_cycles
from bbforge.compiler.surgery.system import Ancilla, AncillaSystem, Merge
from bbforge.support import gf2
from bbforge.support.arrays import Ints
from bbforge.support.errors import InputError
from bbforge.support.spelling import option


def layered_system(
    code: AnyCode, name: str, pauli: Pauli, operator: Ints, layers: int, first: int
) -> AncillaSystem:
    """A stack of an odd number of `layers`. 2d - 1 of them keep the distance d."""
    edges = code_block(code).edges(OTHER[pauli])
    edges = edges[np.isin(edges[:, 1], operator)]
    origins, local = np.unique(edges, return_inverse=True)  # the operator's qubits come first
    check, qubit = local.reshape(-1, 2).T
    size, weight = len(origins), len(operator)
    _require_irreducible(
        code, name, pauli, origins[:weight], [gf2.pack(check[qubit == v]) for v in range(weight)]
    )

    copies = np.vstack([origins, first + np.arange(layers * size).reshape(layers, size)])
    vertex_gates, deforming_gates = [], []
    for level in range(1, layers + 1):
        here = copies[level]
        if level % 2:
            vertex_gates.append(np.column_stack([here[qubit], here[check]]))
            for beside in copies[level - 1 : level + 2 : 2]:
                vertex_gates.append(np.column_stack([here[:weight], beside[:weight]]))
                deforming_gates.append(np.column_stack([beside[weight:], here[weight:]]))
        else:
            deforming_gates.append(np.column_stack([here[check], here[qubit]]))

    roles = [
        ["data"] * weight + [OTHER[pauli]] * (size - weight),
        [pauli] * weight + ["data"] * (size - weight),
    ]
    ancillas = tuple(
        Ancilla(role, f"{name} layer {level}: {code.label(origin)}", origin, level)
        for level in range(1, layers + 1)
        for role, origin in zip(roles[level % 2], origins.tolist(), strict=True)
    )
    cycles = short_cycles([gf2.pack(qubit[check == c]) for c in range(weight, size)])
    rows = _rows(np.column_stack([check, qubit]), size)
    role_of = np.array([ancilla.role for ancilla in ancillas])
    merge = Merge(
        name,
        PauliString.of(pauli, gf2.pack(operator)),
        pauli,
        first + np.flatnonzero(role_of == "data"),
        first + np.flatnonzero(role_of == OTHER[pauli]),
        np.vstack(vertex_gates),
        np.vstack(deforming_gates),
        outer=np.column_stack([copies[-1][qubit], copies[-1][check]]),
        unchecked_cycles=tuple(copies[-1][weight + gf2.support(cycle)] for cycle in cycles),
    )
    positions = np.column_stack([np.repeat(np.arange(layers), size), np.tile(rows, layers)])
    return AncillaSystem(name, first, ancillas, positions.astype(np.float64), (merge,))


def _require_irreducible(
    code: AnyCode, name: str, pauli: Pauli, operator: Ints, syndromes: list[int]
) -> None:
    """The stack measures every operator within its support, so no other logical one may lie there."""
    parts = (operator[gf2.support(part)] for part in gf2.dependencies(syndromes))
    if len(gf2.Span(code.logicals.coordinates(pauli, part) for part in parts)) > 1:
        raise InputError(
            f"The qubits of {name} also hold another logical operator, which a layered system would "
            f"measure with it. Use {option('ancilla', 'gauged')}."
        )


def _rows(edges: Ints, size: int) -> Ints:
    """A row for each vertex that keeps neighbours close."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    graph = csr_array((np.ones(len(edges)), tuple(edges.T.astype(np.int32))), shape=(size, size))
    return np.argsort(reverse_cuthill_mckee(graph))
