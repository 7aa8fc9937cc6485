"""Morphing cycles: the R qubits are reset, one contraction is undone, the other runs, and they are measured.

Checks and logical operators are those of the user's code, which the qubits hold in mid-cycle. Between two
cycles they hold one of two *end-cycle codes*, whose checks are the images of those that were not contracted.

A check's gates form a tree, so a dead coupler costs the X check and the Z check that it serves: they are
omitted. A dead qubit is lost data. It is a leaf in all but one of its checks of each type, and those are
measured without it, as gauge checks. The two contractions already take such X and Z checks in turn.
"""

from dataclasses import replace

import numpy as np

from bbforge.codes.explicit import ExplicitCode
from bbforge.codes.morphing import Morphing
from bbforge.codes.pauli import OTHER, PAULIS, Pauli, PauliString
from bbforge.codes.punctured import Puncture
from bbforge.compiler.blocks import MEMORY, Block
from bbforge.compiler.ir.circuit import Op
from bbforge.compiler.ir.gates import MEASURE, RESET
from bbforge.compiler.memory import EndCode, Memory
from bbforge.compiler.morphing.contractions import Contraction, contractions
from bbforge.compiler.syndrome.cycle import Byproduct, Cycle, Readout, TimeStep
from bbforge.compiler.syndrome.gauge import gauge_products
from bbforge.support import gf2
from bbforge.support.arrays import Ints, padded


def morphing_memory(morphing: Morphing) -> Memory:
    """A check's qubit is the one that it is contracted onto."""
    code, (first, second) = morphing.code, contractions(morphing)
    qubits = {pauli: np.empty(code.group.size, dtype=np.int64) for pauli in PAULIS}
    for contraction in (first, second):
        for pauli in PAULIS:
            qubits[pauli][contraction.checks[pauli]] = contraction.qubits[pauli]
    whole = Block(MEMORY, code, np.arange(code.n), qubits)
    return _with_cycles(Memory(whole), first, second)


def broken_checks(morphing: Morphing, lost: Ints, dead: Ints) -> Ints:
    """Those that do not contract without these qubits and couplers, numbered from n as check qubits are."""
    code = morphing.code
    every = np.arange(code.n, code.num_qubits)
    kept = [
        code.block(p)[each.checks[p]] for each in _what_is_left(morphing, every, lost, dead) for p in PAULIS
    ]
    return np.setdiff1d(every, np.concatenate(kept))


def damaged_morphing_memory(morphing: Morphing, puncture: Puncture, dead: Ints) -> Memory:
    """`puncture` omits the `broken_checks`."""
    checks = np.concatenate(list(puncture.checks.values()))
    memory = replace(morphing_memory(morphing), puncture=puncture)
    return _with_cycles(memory, *_what_is_left(morphing, checks, puncture.lost, dead))


def _what_is_left(morphing: Morphing, checks: Ints, lost: Ints, dead: Ints) -> list[Contraction]:
    """The contractions of as many of these checks as still contract."""
    code, supports = morphing.code, {}
    for pauli in PAULIS:
        wanted = np.flatnonzero(np.isin(code.block(pauli), checks)).tolist()
        supports[pauli] = {at: np.setdiff1d(code.supports(pauli)[at], lost) for at in wanted}
    return [each.without(lost, dead).restricted(supports) for each in contractions(morphing)]


def _with_cycles(memory: Memory, first: Contraction, second: Contraction) -> Memory:
    turns = (first, second), (second, first)
    cycles = [replace(_cycle(memory.whole, *turn), anticommuting=memory.anticommuting) for turn in turns]
    return replace(memory, cycles=cycles, ends=[_end_code(memory, *turn) for turn in turns])


def _end_code(memory: Memory, done: Contraction, other: Contraction) -> EndCode:
    whole, roots = memory.whole, np.concatenate(list(done.qubits.values()))
    data = np.setdiff1d(memory.block.data, roots)

    def on_data(pauli: Pauli, vector: int) -> Ints:
        # The rest of the operator is on R qubits that are about to be reset in its own basis.
        return np.setdiff1d(done.contracted(pauli, np.setdiff1d(gf2.support(vector), memory.lost)), roots)

    def operator(mid_cycle: PauliString) -> PauliString:
        x, z = (gf2.pack(on_data(pauli, mid_cycle.part(pauli))) for pauli in PAULIS)
        return replace(mid_cycle, x=x, z=z)

    measured = np.concatenate(list(memory.checks.values()))
    pairs = memory.anticommuting[np.isin(memory.anticommuting, measured).all(axis=1)]
    products = list(map(gf2.support, gauge_products(list(map(tuple, pairs.tolist())))))
    vectors = [vector for pauli in PAULIS for vector in gf2.pack_padded(whole.supports[pauli])]
    ids, qubits, supports = {}, {}, {}
    for pauli in PAULIS:
        # Gauge checks that were not contracted have just been disturbed, and only their products are left.
        own = whole.checks[pauli][other.checks[pauli]]
        groups = [*own[~np.isin(own, pairs), None], *(each for each in products if np.isin(each, own).all())]
        rows = [on_data(pauli, gf2.combine(vectors, gf2.pack(members))) for members in groups]
        kept = [at for at, row in enumerate(rows) if len(row)]  # on a tiny torus, a check can vanish
        ids[pauli], supports[pauli] = (
            padded([groups[at] for at in kept]),
            [np.searchsorted(data, rows[at]) for at in kept],
        )
        qubits[pauli] = whole.qubits[len(whole.data) + ids[pauli][:, :1].ravel()]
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
