"""The shifts and dualities of a damaged BB code, which erase some states.

Just before such a gate, each logical operator is multiplied by known checks that take it off the erased
qubits. Of the checks, only those products keep their values that avoid these qubits too.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import xor

import numpy as np

from bbforge.codes.pauli import OTHER, PAULIS, Pauli, PauliString
from bbforge.compiler.automorphisms.gates import erasing_gate
from bbforge.compiler.automorphisms.moves import move_moments
from bbforge.compiler.lowering.gate_queue import GateQueue
from bbforge.compiler.lowering.logical_tracker import EVEN, Parity
from bbforge.compiler.lowering.state import CompileState
from bbforge.compiler.memory import Memory
from bbforge.compiler.program.steps import Dual, Shift
from bbforge.support import gf2
from bbforge.support.errors import InputError


@dataclass(frozen=True)
class _Known:
    """Products of checks of one type: each as a vector over the check qubits, as an operator, and its value.

    The operators are those of the whole code. They are the measured ones where they avoid the lost data.
    """

    checks: list[int]
    operators: list[int]
    values: list[Parity]

    def value(self, choice: int) -> Parity:
        return reduce(xor, (self.values[at] for at in gf2.support(choice).tolist()), EVEN)


class ErasingQueue(GateQueue):
    def __init__(self, state: CompileState) -> None:
        super().__init__(state)
        self._memory = state.memory
        self._operators = [0] * self._code.n + [
            v for p in PAULIS for v in gf2.pack_padded(self._code.supports(p))
        ]

    def apply(self, step: Shift | Dual, module: Memory) -> None:
        state, block, checks = self.state, module.block, self.state.builder.checks
        assert module.group and module.couplers is not None
        found = erasing_gate(module.group, step, block.data, module.couplers)
        gate, erased = found.gate, gf2.pack(found.erased)
        self.gates[step] = gate
        known = {pauli: self._known(pauli) for pauli in PAULIS}
        state.tracker.multiply(lambda operator: self._clearing(step, operator, erased, known))

        hadamards = block.data if gate.hadamard else block.data[:0]
        state.builder.add_moves(move_moments(found.moves, hadamards, gate.name))
        destination = np.append(gate.destination, np.arange(self._code.n, len(state.check_at)))
        state.tracker.move(destination, gf2.pack(hadamards))

        checks.forget(np.hstack([state.checks(module, pauli) for pauli in PAULIS]))
        for pauli in PAULIS:
            ids = state.check_at[gate.check_destination(pauli)]
            qubits = module.whole.check_qubits[pauli]
            is_measured = np.isin(ids, state.checks(module, gate.becomes(pauli)))
            for product, bits in self._surviving(gf2.pack(qubits[is_measured]), erased, known[pauli]):
                checks.expect(ids[gf2.support(product) - qubits[0]], bits)

    def _known(self, pauli: Pauli) -> _Known:
        products = self.state.builder.checks.known(self.state.checks(self._memory, pauli))
        checks = [gf2.pack(self._code.n + members) for members, _ in products]
        operators = [gf2.combine(self._operators, each) for each in checks]
        return _Known(checks, operators, [bits for _, bits in products])

    def _clearing(
        self, step: Shift | Dual, operator: PauliString, erased: int, known: Mapping[Pauli, _Known]
    ) -> tuple[PauliString, Parity]:
        """The stabilizer that takes a logical operator off the erased qubits, and its value."""
        pauli, own = operator.pauli, known[operator.pauli]
        if not own.checks and known[OTHER[pauli]].checks:
            # All data were just prepared or read in the other basis, so this operator is random anyway.
            operators = [self._operators[qubit] for qubit in self._memory.whole.check_qubits[pauli].tolist()]
            own = _Known([], operators, [EVEN] * len(operators))
        span = gf2.Span()
        for at, each in enumerate(own.operators):
            span.add(each & erased, 1 << at)
        rest, choice = span.reduce(operator.qubits & erased)
        if rest:
            raise InputError(
                f"On this damaged chip '{step}' erases some states, and too few checks have been measured "
                "just before it to recover them. Put 'cycles 2' before the step."
            )
        return PauliString.of(pauli, gf2.combine(own.operators, choice)), own.value(choice)

    def _surviving(self, measured: int, erased: int, known: _Known) -> Iterator[tuple[int, Parity]]:
        """A light basis of the known products of the checks `measured` that avoid the erased qubits."""
        parts = [operator & erased for operator in self._operators]
        products = gf2.dependencies(parts, gf2.support(measured).tolist())
        single = [product for product in products if product.bit_count() == 1]
        products = single + gf2.lightened([product for product in products if product.bit_count() > 1])
        by_checks, by_operator, count = gf2.Span(), gf2.Span(), len(known.checks)
        for at, (checks, operator) in enumerate(zip(known.checks, known.operators, strict=True)):
            by_checks.add(checks, 1 << at)
            by_operator.add(operator, 1 << at)
        for product in products:
            rest, choice = by_checks.reduce(product)
            if not rest:
                yield product, known.value(choice)
            # A check that was omitted until now may be a product of many others.
            elif found := by_operator.add(gf2.combine(self._operators, product), product << count):
                checks, choice = divmod(found, 1 << count)
                if choice:
                    yield checks, known.value(choice)
