"""The options of `compile`, as frozen values. Their fields are the public keywords."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, TypedDict

from bbforge.backends.device.model import Device
from bbforge.compiler.options import AncillaOptions, ExperimentOptions
from bbforge.compiler.syndrome.schedule_file import ScheduleLike
from bbforge.support.errors import InputError, unknown
from bbforge.support.reading import StrPath
from bbforge.support.spelling import option

SEQUENCES = {"xx": "XX", "xy4": "XYXY"}
"""The pulses of each decoupling sequence."""


@dataclass(frozen=True)
class TargetOptions:
    """The device that a circuit is for, and what may be done to fit it. None is the code's own device.

    `mapping` is the user's own, in any form that `load_mapping` reads. `decoupling` is a key of `SEQUENCES`.
    """

    device: Device | None = None
    route: bool = False
    mapping: object = None
    adapt: bool = False
    decoupling: str | None = None

    def __post_init__(self) -> None:
        if self.device is None and self.adapt:
            raise InputError(f"Adapting needs a device. Name one with {option('device')}.")
        if self.device is None and self.decoupling:
            raise InputError(
                f"Decoupling needs a device with gate durations. Name one with {option('device')}."
            )
        if self.device is None and (self.route or self.mapping is not None):
            what = "Routing" if self.route else "A mapping"
            raise InputError(f"{what} needs a device. Name one with {option('device')}.")

    @property
    def has_reset(self) -> bool:
        return self.device is None or self.device.has_reset


class CircuitKeywords(TypedDict, total=False):
    """The keywords of `compile` that other functions pass on, for type checkers."""

    rounds: int | None
    basis: str | None
    program: StrPath | None
    cycle: str | None
    schedule: ScheduleLike | None
    split: str | None
    gates: str | None
    redundant_checks: bool
    ancilla: str | None
    probes: str | Sequence[str] | None
    ancilla_layers: int | None
    modules: int | None
    graphs: object
    logical: object
    device: object
    adapt: bool
    route: bool
    mapping: object
    decoupling: str | None


@dataclass(frozen=True)
class CircuitOptions:
    """All that chooses a circuit, but for the code and the noise."""

    experiment: ExperimentOptions = field(default_factory=ExperimentOptions)
    ancillas: AncillaOptions = field(default_factory=AncillaOptions)
    target: TargetOptions = field(default_factory=TargetOptions)

    @classmethod
    def from_keywords(cls, **keywords: Any) -> "CircuitOptions":
        """Deal the keywords to their groups, and read the device. A keyword that is None is left out."""
        if strange := [name for name in keywords if name not in KEYWORDS]:
            raise unknown("option", strange[0], KEYWORDS)
        given = {name: value for name, value in keywords.items() if value is not None}
        if "decoupling" in given:
            given["decoupling"] = _sequence_named(given["decoupling"])
        if "device" in given:
            from bbforge.backends.device.readers.load import load_device

            given["device"] = load_device(given["device"])

        def share(group: Any) -> dict[str, Any]:
            return {each.name: given[each.name] for each in fields(group) if each.name in given}

        return cls(*(group(**share(group)) for group in _GROUPS))


def _sequence_named(text: object) -> str | None:
    name = "none" if text is False else str(text).strip().lower()
    if name not in (*SEQUENCES, "none"):
        raise unknown("decoupling sequence", text, [*SEQUENCES, "none"])
    return None if name == "none" else name


_GROUPS: tuple[Any, ...] = (ExperimentOptions, AncillaOptions, TargetOptions)
KEYWORDS = tuple(each.name for group in _GROUPS for each in fields(group))
