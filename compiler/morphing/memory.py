"""Morphing cycles: the R qubits are reset, one contraction is undone, the other runs, and they are measured.

Checks and logical operators are those of the user's code, which the qubits hold in mid-cycle. Between two
cycles they hold one of two *end-cycle codes*, whose checks are the images of those that were not contracted.
"""

from dataclasses import replace

import numpy as np

from bbforge.codes.explicit import ExplicitCode
from bbforge.codes.morphing import Morphing
from bbforge.codes.pauli import OTHER, PAULIS, Pauli, PauliString
from bbforge.compiler.blocks import MEMORY, Block
from bbforge.compiler.ir.circuit import Op
from bbforge.compiler.ir.gates import MEASURE, RESET
from bbforge.compiler.memory import EndCode, Memory
from bbforge.compiler.morphing.contractions import Contraction, contractions
from bbforge.compiler.syndrome.cycle import Byproduct, Cycle, Readout, TimeStep
from bbforge.support import gf2
from bbforge.support.arrays import Ints


def morphing_memory(morphing: Morphing) -> Memory:
    """A check's qubit is the one that it is contracted onto."""
    code, (first, second) = morphing.code, contractions(morphing)
    qubits = {pauli: np.empty(code.group.size, dtype=np.int64) for pauli in PAULIS}
    for contraction in (first, second):
        for pauli in PAULIS:
            qubits[pauli][contraction.checks[pauli]] = contraction.qubits[pauli]
    whole = Block(MEMORY, code, np.arange(code.n), qubits)
    turns = (first, second), (second, first)
    return Memory(
        whole, cycles=[_cycle(whole, *turn) for turn in turns], ends=[_end_code(whole, *t) for t in turns]
    )


def _end_code(whole: Block, done: Contraction, other: Contraction) -> EndCode:
    roots = np.concatenate(list(done.qubits.values()))
    data = np.setdiff1d(whole.data, roots)

    def on_data(pauli: Pauli, support: Ints) -> Ints:
        # The rest of the operator is on R qubits that are about to be reset in its own basis.
        return np.setdiff1d(done.contracted(pauli, support), roots)

    def operator(mid_cycle: PauliString) -> PauliString:
        x, z = (gf2.pack(on_data(pauli, gf2.support(mid_cycle.part(pauli)))) for pauli in PAULIS)
        return replace(mid_cycle, x=x, z=z)

    ids, qubits, supports = {}, {}, {}
    for pauli in PAULIS:
        rows = [on_data(pauli, row) for row in whole.supports[pauli][other.checks[pauli]]]
        kept = np.flatnonzero(list(map(len, rows)))  # on a tiny torus, a check can vanish
        ids[pauli], qubits[pauli] = whole.checks[pauli][other.checks[pauli][kept]], other.qubits[pauli][kept]
        supports[pauli] = [np.searchsorted(data, rows[index]) for index in kept]
    code = ExplicitCode(len(data), supports["X"], supports["Z"])
    return EndCode(Block(MEMORY, code, data, qubits), ids, operator)


def _cycle(whole: Block, before: Contraction, after: Contraction) -> Cycle:
    resets = TimeStep(
        tuple(Op.on(RESET[pauli], before.qubits[pauli]) for pauli in PAULIS),
        fixed=np.concatenate([whole.checks[pauli][before.checks[pauli]] for pauli in PAULIS]),
    )
    gates = (TimeStep((Op("CX", pairs),)) for pairs in (*before.steps[::-1], *after.steps))
    x, z = (len(after.qubits[pauli]) for pauli in PAULIS)
    bits = {"X": np.arange(x), "Z": x + np.arange(z)}
    readout = TimeStep(
        tuple(Op.on(MEASURE[pauli], after.qubits[pauli]) for pauli in PAULIS),
        tuple(Readout(p, whole.checks[p][after.checks[p]], bits[p][:, None]) for p in PAULIS),
    )
    # The next reset flips each qubit that read 1. No CNOT of the expansion spreads that flip.
    flips = tuple(Byproduct(OTHER[pauli], after.qubits[pauli][:, None], bits[pauli]) for pauli in PAULIS)
    return Cycle((resets, *gates, readout), byproducts=flips)
