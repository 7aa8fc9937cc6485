"""A chip as a value: where its qubits are, and which way each wire goes."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from bbforge.codes.bicycle import Code
from bbforge.layouts.chip.rules import ChipRules
from bbforge.support.arrays import Floats, Ints, frozen
from bbforge.support.html_text import facts_html
from bbforge.support.reading import FORMAT

if TYPE_CHECKING:
    from bbforge.codes.morphing import Morphing
    from bbforge.layouts.extension import Extension

DECIMALS = 5
DISCLAIMER = "A floor plan, not a microwave design: wires have no impedance, resonance or crosstalk model."


@dataclass(frozen=True, eq=False)
class Added:
    """What a chip holds besides its code: the qubits from 2n on, and their couplers.

    Attributes:
        labels: The name of each qubit.
        roles: Whether each is data, or an X or a Z check.
        couplers: A row for each pair of qubits.
    """

    labels: tuple[str, ...]
    roles: tuple[str, ...]
    couplers: Ints

    @classmethod
    def of(cls, extension: "Extension") -> "Added":
        return cls(extension.labels, extension.roles, frozen(extension.couplers))

    def to_dict(self) -> dict[str, Any]:
        return {"labels": list(self.labels), "roles": list(self.roles), "couplers": self.couplers.tolist()}


@dataclass(frozen=True, eq=False, repr=False)
class Chip:
    """Qubits and wires, in qubit pitches.

    Attributes:
        code, split, rules: What the chip was routed for.
        positions: Shape (qubits, 2).
        couplers: Shape (couplers, 2): the two qubits of each.
        layers: The layer of each coupler.
        paths: The points of each coupler's wire.
        added: The qubits and couplers of any ancilla systems, patch and further modules.
    """

    code: Code
    split: str
    rules: ChipRules
    positions: Floats
    couplers: Ints
    layers: tuple[str, ...]
    paths: tuple[Floats, ...]
    # The circuit that the chip is for, if that is not the standard cycle.
    morphing: "Morphing | None" = None
    added: Added | None = None

    def label(self, qubit: int) -> str:
        """The name of a qubit of the code, or of an added one."""
        beyond = qubit - 2 * self.code.n
        return self.added.labels[beyond] if self.added and beyond >= 0 else self.code.label(qubit)

    @cached_property
    def lengths(self) -> Floats:
        """By coupler, the length of its wire."""
        return frozen(np.array([np.hypot(*np.diff(path, axis=0).T).sum() for path in self.paths]))

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        """The lower left and upper right corner of the rectangle that holds all qubits and wires."""
        points = np.concatenate([self.positions, *self.paths])
        return points.min(axis=0), points.max(axis=0)

    @property
    def metrics(self) -> dict[str, Any]:
        """Lengths, size and crowding, measured on the coordinates. See docs/reference/formats.md."""
        return dict(self._metrics)

    @cached_property
    def _metrics(self) -> dict[str, Any]:
        from bbforge.layouts.chip.channels import measure_channels

        low, high = self.bounds
        width, height = (high - low).tolist()
        table = {
            "mean_length": self.lengths.mean(),
            "max_length": self.lengths.max(),
            "width": width,
            "height": height,
            "area": width * height,
            **measure_channels(self.positions, self.paths, self.layers, self.rules.qubit_spacing),
        }
        if self.added:
            own = self.lengths[(self.couplers < 2 * self.code.n).all(axis=1)]
            table |= {"layers": len(set(self.layers)), "code_mean_length": own.mean()}
            table |= {"code_max_length": own.max()}
        return {
            key: value if isinstance(value, int) else round(float(value), 3) for key, value in table.items()
        }

    def to_dict(self) -> dict[str, Any]:
        """The content of chip.json."""
        qubits = enumerate(self.positions.tolist())
        couplers = zip(self.couplers.tolist(), self.layers, self.paths, strict=True)
        return {
            "format": FORMAT,
            "note": DISCLAIMER,
            "spec": self.code.spec,
            **({"cycle": "morphing", "schedule": str(self.morphing)} if self.morphing else {}),
            "split": self.split,
            "rules": asdict(self.rules),
            "metrics": self.metrics,
            **({"added": self.added.to_dict()} if self.added else {}),
            "qubits": [{"id": i, "label": self.label(i), "x": x, "y": y} for i, (x, y) in qubits],
            "couplers": [{"qubits": q, "layer": layer, "path": path.tolist()} for q, layer, path in couplers],
        }

    def json_lines(self) -> Iterator[str]:
        """The text of chip.json in pieces, with a line for each qubit and coupler, for editing."""
        for number, (key, value) in enumerate(self.to_dict().items()):
            text = (
                json.dumps(value)
                if not isinstance(value, list)
                else "[\n  {}\n ]".format(",\n  ".join(map(json.dumps, value)))
            )
            yield f"{',' if number else '{'}\n {json.dumps(key)}: {text}"
        yield "\n}\n"

    def _repr_html_(self) -> str:
        return facts_html(f"Chip for {self.code}", [("split", self.split), *self.metrics.items()])

    def __repr__(self) -> str:
        return f"<Chip {self.code}: {len(self.paths)} wires in {len(set(self.layers))} layers>"
