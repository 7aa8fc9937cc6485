"""The dead and the noisy parts of a chip, by the code's qubits and in the user's labels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bbforge.backends.device.model import Device
from bbforge.backends.embedding.costs import fault_costs
from bbforge.backends.embedding.partial import PartialEmbedding
from bbforge.backends.hardware import Hardware
from bbforge.support.arrays import Bools, Floats, Ints

_MOST_NAMED = 12
_NOISY = 5  # times the typical error of its kind
_NO_FIGURE = 1e-6
_TYPICAL_QUBIT = 2  # a qubit of the paper's cycle idles twice, or is reset and measured


@dataclass(frozen=True, eq=False)
class Condition:
    """The faults in a cycle of each of the code's couplers and qubits, with a typical coupler's as the unit.

    A dead part has infinity. The couplers of a dead qubit count as typical, so that it is one defect.
    """

    couplers: Floats
    qubits: Floats
    typical_qubits: Floats

    @property
    def dead_couplers(self) -> Bools:
        return np.isinf(self.couplers)

    @property
    def dead_qubits(self) -> Bools:
        return np.isinf(self.qubits)

    @property
    def noisy_couplers(self) -> Bools:
        return ~self.dead_couplers & (self.couplers >= _NOISY)

    @property
    def noisy_qubits(self) -> Bools:
        limit = _NOISY * np.maximum(self.typical_qubits, _TYPICAL_QUBIT)
        return ~self.dead_qubits & (self.qubits >= limit)

    @property
    def faulty_couplers(self) -> Bools:
        """The dead and the noisy ones."""
        return self.dead_couplers | self.noisy_couplers

    @property
    def faulty_qubits(self) -> Bools:
        return self.dead_qubits | self.noisy_qubits

    def within(self, qubits: Ints, couplers: Bools) -> "Condition":
        return Condition(self.couplers[couplers], self.qubits[qubits], self.typical_qubits[qubits])

    @property
    def is_sound(self) -> bool:
        return not (self.faulty_couplers.any() or self.faulty_qubits.any())


class ConditionReader:
    """Reads the `Condition` of any partial embedding from a device. `edges` are the code's couplers."""

    def __init__(self, device: Device, edges: Ints, is_measured: Bools) -> None:
        self._device, self._edges, self._roles = device, edges, is_measured.astype(np.int64)
        costs, working = fault_costs(device), device.working_couplers
        unit = float(np.median(costs.couplers[working])) if working.any() else 0
        self._couplers = np.where(working, costs.couplers / unit if unit > _NO_FIGURE else 1, np.inf)
        self._qubits = np.full(costs.qubits.shape, float(_TYPICAL_QUBIT))
        self._typical = np.full(2, float(_TYPICAL_QUBIT))
        for role, faults in enumerate(costs.qubits):
            if (typical := np.median(faults[device.working_qubits])) > 0:
                scale = 1 / unit if unit > _NO_FIGURE else _TYPICAL_QUBIT / typical
                self._qubits[role], self._typical[role] = scale * faults, scale * typical

    def condition(self, partial: PartialEmbedding) -> Condition:
        image = partial.image
        pairs, roles = image[self._edges], self._roles
        couplers = np.append(self._couplers, np.inf)[self._device.coupler_at(pairs)]
        return Condition(
            couplers=np.where((pairs >= 0).all(axis=1), couplers, 1),
            qubits=np.where(image >= 0, self._qubits[roles, image], np.inf),
            typical_qubits=self._typical[roles],
        )


@dataclass(frozen=True, eq=False)
class Damage:
    """The `condition` of the hardware's qubits and of its `edges`, as rows (check qubit, data qubit)."""

    hardware: Hardware
    device: Device
    edges: Ints
    partial: PartialEmbedding
    condition: Condition

    @property
    def dead_couplers(self) -> Ints:
        return self.edges[self.condition.dead_couplers]

    @cached_property
    def sites(self) -> Ints:
        """The device qubit of each code qubit, even if it is dead. -1 if the device has none wired there."""
        sites, couplers = self.partial.image.copy(), self.device.couplers
        for qubit in np.tile(self.partial.absent, 2).tolist():
            near = sites[self.edges[(self.edges == qubit)[:, ::-1]]]
            votes = np.bincount(couplers[np.isin(couplers, near)[:, ::-1]], minlength=self.device.num_qubits)
            votes[sites[sites >= 0]] = 0
            is_idle = np.bincount(couplers[self.device.working_couplers].ravel(), minlength=len(votes)) == 0
            if sites[qubit] < 0 and 2 * (votes * is_idle).max() > len(near):
                sites[qubit] = (votes * is_idle).argmax()
        return sites

    def in_the_way(self, qubits: Ints) -> str:
        """The dead parts at these qubits, by the device's labels."""
        absent = np.intersect1d(self.partial.absent, qubits)
        couplers = self.dead_couplers[np.isin(self.dead_couplers, qubits).all(axis=1)]
        names = [f"{self.hardware.label(qubit)} {self.place(qubit)}" for qubit in absent.tolist()]
        return listed(
            names
            + [f"the coupler {self.device.spell([pair])}" for pair in np.sort(self.sites[couplers]).tolist()],
            "; ",
        )

    def explained(self, qubits: Ints) -> str:
        """These code qubits, each with what is wrong with it."""
        return listed([f"{self.hardware.label(q)} {self.cause(q)}" for q in qubits.tolist()], "; ")

    def place(self, qubit: int) -> str:
        if qubit >= len(self.sites):
            return "in mid-cycle"
        site = self.sites[qubit]
        if site < 0:
            return "with no qubit"
        return f"on {'the dead ' * (not self.device.working_qubits[site])}qubit {self.device.label(site)}"

    def cause(self, qubit: int) -> str:
        """Where a code qubit lies, and why it is given up."""
        if qubit >= len(self.sites):  # a check of a morphing circuit, which has no qubit of its own
            return "which can no longer be folded onto one qubit"
        condition, site, where = self.condition, self.sites[qubit], self.place(qubit)
        if site < 0 or not self.device.working_qubits[site]:
            return where
        if self.partial.image[qubit] < 0:
            return f"{where}, which has no working coupler"
        if dead := self._couplers(qubit, condition.dead_couplers):
            return f"{where}, which lacks the {dead}"
        if noisy := self._couplers(qubit, condition.noisy_couplers):
            return f"{where}, which has the very noisy {noisy}"
        if condition.noisy_qubits[qubit]:
            return f"{where}, which is very noisy"
        return f"{where}, which damage elsewhere makes useless"

    def _couplers(self, qubit: int, chosen: Bools) -> str:
        pairs = np.sort(self.sites[self.edges[chosen & (self.edges == qubit).any(axis=1)]], axis=1)
        return f"coupler{'s' * (len(pairs) > 1)} {self.device.spell(pairs.tolist())}" * bool(len(pairs))


def listed(names: list[str], separator: str = ", ") -> str:
    more = len(names) - _MOST_NAMED
    return separator.join(names[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)
