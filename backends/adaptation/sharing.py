"""Scarce qubits: the checks of a code take turns on the few qubits that its data leave free."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from bbforge.backends.device.model import Device
from bbforge.backends.embedding.necessary_conditions import lacking_gates
from bbforge.codes.bicycle import Code
from bbforge.codes.css import CssCode
from bbforge.codes.pauli import PAULIS
from bbforge.compiler.memory import Memory
from bbforge.compiler.program.steps import Dual, Program, Shift
from bbforge.compiler.syndrome.timetable import CHECK, DATA, sequential_timetable
from bbforge.support.arrays import Bools, Ints, padded

if TYPE_CHECKING:
    from bbforge.compiler.syndrome.gate_orders import GateOrders

_EXCHANGES = 2_000
_FEWEST_QUBITS_EXPECTED = 0.5  # that could measure a check, were the data placed at random


@dataclass(frozen=True, eq=False)
class Sharing:
    """`image` has the device qubit of each code qubit. Checks that share a check qubit have the same one."""

    code: CssCode
    image: Ints

    @cached_property
    def orders(self) -> "GateOrders":
        from bbforge.compiler.syndrome.gate_orders import best_gate_orders

        return best_gate_orders(self.code)

    def memories(self, intact: Sequence[Memory]) -> list[Memory]:
        """Each check keeps a qubit number of its own. Two checks with the same image never run at once."""
        own = intact[0].whole
        shared = replace(own, check_qubits={pauli: self.image[own.check_qubits[pauli]] for pauli in PAULIS})
        timetable = {
            pauli: np.column_stack([self.code.n + rows[:, CHECK], rows[:, DATA:]])
            for pauli, rows in sequential_timetable(shared, self.orders.supports).items()
        }
        return [Memory(own, [timetable])]

    @property
    def check_qubits(self) -> int:
        return len(set(self.image[self.code.n :].tolist()))

    @property
    def summary(self) -> str:
        checks, count = len(self.image) - self.code.n, self.check_qubits
        return f"measures its {checks:,} checks on {count:,} check qubit{'s' * (count > 1)}"

    def to_dict(self) -> dict[str, Any]:
        return {"omitted_checks": [], "gauge_checks": [], "lost_data": [], "check_qubits": self.check_qubits}

    def describe(self) -> str:
        """What is done. It goes on from a subject."""
        return f"{self.summary}, in turn: the X checks and then the Z checks. The code stays as it is."

    @property
    def notes(self) -> tuple[str, ...]:
        return (
            f"The adapted circuit {self.describe()} Its gate orders replace the schedule, and give "
            f"the memory {self.orders.describe()}.",
        )

    def obstacle(self, steps: Program) -> str:
        """Why these steps cannot run on shared check qubits, or else the empty text."""
        if step := next((step for step in steps if isinstance(step, Shift | Dual)), None):
            return (
                f"'{step}' moves states over a qubit for each check, and on this device the circuit "
                f"{self.summary}. Leave the step out, or use a device of {len(self.image):,} qubits."
            )
        return ""


def share_check_qubits(
    code: CssCode, coupling_graph: Device, device: Device, mapping: Ints | None
) -> Sharing | None:
    """The sharing that `mapping` states, or one for a device that is short of qubits and well connected.

    None if there is none, or if omitting a BB code's redundant checks is enough, which keeps its short cycle.
    """
    supports = padded([row[row >= 0] for pauli in PAULIS for row in code.supports(pauli)])
    if coupling_graph.num_qubits != code.n + len(supports) or lacking_gates(device):
        return None
    if mapping is not None:
        return Sharing(code, mapping) if _is_sharing(mapping, code.n, supports, device) else None
    couplers = device.couplers[device.working_couplers]
    qubits, ends = np.unique(couplers, return_inverse=True)
    if not code.n < len(qubits) < code.n + len(supports) - (code.k if isinstance(code, Code) else 0):
        return None
    degrees = np.bincount(ends.ravel())
    order = np.argsort(degrees, kind="stable")
    chances = np.minimum(degrees[order[code.n :]] / code.n, 1) ** supports.shape[1]
    if chances.sum() < _FEWEST_QUBITS_EXPECTED:
        return None
    coupled = np.zeros((len(qubits), len(qubits)), dtype=bool)
    first, second = ends.reshape(-1, 2).T
    coupled[first, second] = coupled[second, first] = True
    readout = np.nan_to_num(device.native_gates["measure"].error(qubits[:, None]))
    order = np.lexsort((-readout, degrees))  # check qubits come last: well connected, and then well read
    image = _placed(coupled, order, code.n, supports)
    return None if image is None else Sharing(code, qubits[image])


def _is_sharing(mapping: Ints, n: int, supports: Ints, device: Device) -> bool:
    data, checks = set(mapping[:n].tolist()), set(mapping[n:].tolist())
    if mapping.min() < 0 or len(data) < n or data & checks or len(checks) == len(supports):
        return False
    rows, columns = np.nonzero(supports >= 0)
    pairs = mapping[np.column_stack([n + rows, supports[rows, columns]])]
    return bool(np.append(device.working_couplers, False)[device.coupler_at(pairs)].all())


def _placed(coupled: Bools, order: Ints, n: int, supports: Ints) -> Ints | None:
    """The data go on the first qubits of `order`, and change places until each check has a check qubit."""

    def able(order: Ints) -> Bools:
        """Shape (checks, check qubits): whether the qubit is coupled to all data of the check."""
        reach = np.vstack([coupled[np.ix_(order[:n], order[n:])], np.ones(len(order) - n, dtype=bool)])
        return np.asarray(reach[supports].all(axis=1))

    random, best = np.random.default_rng(0), able(order)
    for _ in range(_EXCHANGES):
        if not len(stranded := np.flatnonzero(~best.any(axis=1))):
            return np.append(order[:n], order[n:][_assigned(best)])
        row = supports[random.choice(stranded)]
        pair, other = [random.choice(row[row >= 0]), random.integers(len(order))], order.copy()
        other[pair] = order[pair[::-1]]
        if (found := able(other)).any(axis=1).sum() >= len(supports) - len(stranded):
            order, best = other, found
    return None


def _assigned(able: Bools) -> Ints:
    """A check qubit for each check, with the load as even as can be. Checks with little choice go first."""
    load, chosen = np.zeros(able.shape[1]), np.zeros(len(able), dtype=np.int64)
    for check in np.argsort(able.sum(axis=1), kind="stable"):
        chosen[check] = np.where(able[check], load, np.inf).argmin()
        load[chosen[check]] += 1
    return chosen
