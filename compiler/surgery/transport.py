"""The shifts and dualities that take the data to an ancilla system, and back."""

from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.pauli import PauliString
from bbforge.compiler.lowering.gate_queue import GateQueue
from bbforge.compiler.memory import Memory
from bbforge.compiler.program.steps import Cycles, Dual, Shift
from bbforge.compiler.surgery.reach import Automorphism


class Transport:
    """`automorphism` is how the data lie, seen from where the program expects them.

    The program's own gates wait until the data are needed, so that they can join those that are put in.
    """

    def __init__(self, queue: GateQueue, code: AnyCode, module: Memory) -> None:
        self._queue, self._code, self._module = queue, code, module
        self.automorphism = self._home = Automorphism.identity(code)
        self._waiting: list[Shift | Dual] = []
        self._last_title = ""

    def defer(self, gate: Shift | Dual) -> None:
        """Take in one of the program's own gates."""
        self._queue.gate(gate)
        self._waiting.append(gate)

    def go(self, target: Automorphism, title: str) -> None:
        """Move the data to `target` for the step `title`."""
        self._enqueue(target, title)
        self._queue.flush()

    def operator(self, product: PauliString) -> PauliString:
        """The physical operator that a product of the module's logical qubits, counted from 0, now is."""
        if self._waiting:
            self.settle()
            self._queue.flush()
        moved = self.automorphism.image(self._code, self._code.logicals.operator(product))
        start = int(self._module.whole.data[0])
        return PauliString(moved.x << start, moved.z << start, moved.phase)

    def _enqueue(self, target: Automorphism, title: str) -> None:
        """The gates that lead to `target`, with a cycle between any two."""
        queue, own, self._waiting, self._last_title = self._queue, self._waiting, [], title
        there, back = self._home.steps_to(target), self.automorphism.steps_to(self._home)
        net = self._home
        for gate in (*back, *own, *there):
            net = net.then(gate)
        gates = self._home.steps_to(net) if there or back else own
        for number, gate in enumerate(gates):
            if number and (there or back):
                queue.enqueue(Cycles(1))
            queue.enqueue(gate, self._module)
        if any(gate not in gates for gate in own):
            written = "; ".join(map(str, own))
            queue.state.notes.append(
                f"'{written}' is combined with the gates that move the data for '{title}'."
            )
        if Dual() in gates and target.dual != self.automorphism.dual:
            queue.state.notes.append(
                f"A duality is put in to take the data to or from the ancilla system of '{title}'. It is a "
                "deep circuit with no error correction inside. Another ancilla system would spare it."
            )
        self.automorphism = target

    def settle(self, stay: bool = False) -> None:
        """Enqueue the gates that wait, and take the data home, unless nothing waits and they may `stay`."""
        if self._waiting or not stay:
            self._enqueue(self._home, self._last_title)
