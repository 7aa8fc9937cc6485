"""Basis XZ: noiseless first and last steps that watch the X and the Z of every logical qubit.

The two anticommute, so each logical qubit is paired with a noiseless reference qubit, and XX and ZZ of
the pair are watched.
"""

from collections.abc import Sequence

import numpy as np

from bbforge.codes.pauli import PAULIS, Pauli, PauliString
from bbforge.compiler.ir.circuit import Moment, Op
from bbforge.compiler.ir.gates import FROM_Z, MEASURE_PRODUCT, TO_Z
from bbforge.compiler.lowering.logical_tracker import Fixed, Parity
from bbforge.compiler.lowering.state import CompileState
from bbforge.compiler.memory import Memory
from bbforge.support import gf2
from bbforge.support.arrays import Ints


def entangle(state: CompileState, memories: Sequence[Memory], references: Ints) -> None:
    """Put each logical qubit of `memories` into a Bell state with one of the `references`."""
    tracker, first, ends = state.tracker, state.num_logical_qubits, list(map(state.end_code, memories))
    for memory in memories:
        state.activate(memory)
    tracker.define(range(first, first + len(references)), references[:, None], references[:, None])
    tracker.fixed = [
        Fixed(
            memory.block.operator_name(pauli, index), PauliString.of(pauli, 1 << qubit | 1 << first + qubit)
        )
        for pauli in PAULIS
        for memory in memories
        for index, qubit in enumerate(state.logical_qubits(memory))
    ]
    reset = Op.on("R", np.concatenate([*(end.block.data for end in ends), references]))
    for end in ends if state.complete else ():
        state.builder.checks.assume(end.checks["Z"])
        state.expect_redundancy(end.block, end.checks)
    outcomes = _read(state, [reset], "prepare XZ")
    if state.complete:  # the reset has fixed each pair's ZZ too
        zz = np.array([sorted(bits) for bits in outcomes[len(outcomes) // 2 :]])
        state.builder.detect("Z", state.builder.coordinates[references[: len(zz)]], zz)
    tracker.fixed = [Fixed(f.name, f.product, bits) for f, bits in zip(tracker.fixed, outcomes, strict=True)]


def read_out(state: CompileState, references: Ints) -> None:
    """Measure every check and everything that is still fixed."""
    tracker, all_references = state.tracker, gf2.pack(references)
    turned = 0  # the references whose partners have met an odd number of Hadamards
    for known in tracker.fixed:
        operator = tracker.operator(known.product)
        x, z = (operator.part(pauli) & ~all_references for pauli in PAULIS)
        if not (x and z):
            turned |= all_references & (operator.z if x else operator.x if z else 0)
    tracker.move(np.arange(len(state.check_at)), turned)
    # Each is measured with the sign + on its physical qubits.
    watched = [(f.name, tracker.product_of(abs(tracker.operator(f.product)))) for f in tracker.fixed]
    before = (Op.on("H", gf2.support(turned)), *state.make_even([product for _, product in watched]))
    for (name, product), bits in zip(watched, _read(state, before, "measure XZ"), strict=True):
        state.learn(name, product, bits ^ tracker.owed(product))


def _read(state: CompileState, before: Sequence[Op], step: str) -> list[Parity]:
    """One noiseless moment: `before`, then all checks, then the fixed products, whose bits it returns."""
    checks: list[tuple[Pauli, Ints, Op]] = []
    for end in map(state.end_code, state.live):
        for pauli in PAULIS:
            rows = -np.sort(-end.block.supports[pauli], axis=1)
            weights = (rows >= 0).sum(axis=1)
            for weight in sorted(set(weights.tolist())):
                op = Op(MEASURE_PRODUCT[pauli], rows[weights == weight, :weight])
                checks.append((pauli, end.checks[pauli][weights == weight], op))
    products = [op for known in state.tracker.fixed for op in _product_ops(state.physical(known.product))]
    ops = [*before, *(op for *_, op in checks), *products]
    bits = state.builder.add(Moment(tuple(op for op in ops if len(op)), step, noiseless=True))
    for pauli, ids, _ in checks:
        state.builder.compare(pauli, ids, bits[: len(ids), None], state.anticommuting)
        bits = bits[len(ids) :]
    state.builder.settle()
    return [frozenset([bit]) for bit in bits.tolist()]


def _product_ops(operator: PauliString) -> list[Op]:
    """The measurement of a product. One of several Paulis is turned into one of Z alone, and back."""
    qubits = gf2.support(operator.qubits)
    if not (operator.x and operator.z):
        return [Op(MEASURE_PRODUCT[operator.pauli], qubits[None])]
    parts = {"X": gf2.support(operator.x & ~operator.z), "Y": gf2.support(operator.x & operator.z)}
    there, back = (
        [Op.on(gate, on) for letter, on in parts.items() for gate in way[letter]] for way in (TO_Z, FROM_Z)
    )
    return [*there, Op(MEASURE_PRODUCT["Z"], qubits[None]), *back]
