"""Noise models by name: how each is written, what it needs of a device, and which function adds it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from bbforge.backends.device.model import Device
from bbforge.backends.noise.circuit_level import Factors, add_gate_noise
from bbforge.compiler.ir.circuit import Circuit
from bbforge.support.arrays import Floats, Ints
from bbforge.support.errors import InputError, quoted, unknown
from bbforge.support.reading import parse_rate
from bbforge.support.spelling import option

if TYPE_CHECKING:
    import stim

_MODELS = {
    "paper": Factors(),  # arXiv:2308.07915
    "si1000": Factors(one_qubit=0.1, reset=2, measurement=5, idle=0.1, waiting=2),  # arXiv:2108.10457
    "length": Factors(),
}
PERFECT_GATES = {"code-capacity": 0, "phenomenological": 1}
"""The models whose gates are perfect, with their measurement error as a multiple of p."""

_KINDS = {"cx": "two_qubit", "measure": "measurement", "reset": "reset", "idle": "idle", "one": "one_qubit"}
_FULLY_MIXED = 15 / 16

NoiseFunction: TypeAlias = "Callable[[stim.Circuit], stim.Circuit]"
NoiseLike: TypeAlias = "str | Mapping[str, float | str] | NoiseFunction | None"

RATED_MODELS = (*_MODELS, *PERFECT_GATES, "circuit")


@dataclass(frozen=True)
class Noise:
    """A model's name, its physical error rate, and how much of that a qubit pitch of wire adds.

    The model `circuit` has no one rate. Its `rates` are those of cx, measure, reset, idle and one. The
    model `function` is the user's own, which acts on the stim circuit and not on the IR.
    """

    model: str = "none"
    p: float = 0.0
    slope: float = 0.0
    rates: tuple[float, ...] = ()
    function: "NoiseFunction | None" = None

    @property
    def is_noisy(self) -> bool:
        return bool(self.p) or any(self.rates) or self.model in ("device", "function")

    def __str__(self) -> str:
        if self.function:
            return f"function {getattr(self.function, '__name__', type(self.function).__name__)}"
        if self.model == "length":
            return f"length:{self.p!r},{self.slope!r}"
        if self.model == "circuit":
            return "circuit:" + ",".join(f"{k}={rate!r}" for k, rate in zip(_KINDS, self.rates, strict=True))
        return f"{self.model}:{self.p!r}" if self.model in RATED_MODELS else self.model


def model_name(text: str | None) -> str:
    """What stands before the colon, as the tables here spell it."""
    name = ("none" if text is None else str(text)).partition(":")[0].strip().lower()
    return re.sub(r"^code[ _]?capacity$", "code-capacity", name)


def noise_text(noise: NoiseLike) -> str:
    """A dict of rates by kind of operation is the model `circuit`."""
    if not isinstance(noise, Mapping):
        return str(noise)
    if strange := [kind for kind in noise if str(kind).strip().lower() not in _KINDS]:
        raise unknown("kind of operation", strange[0], _KINDS)
    if nested := [rate for rate in noise.values() if "=" in str(rate)]:
        raise InputError(f"A rate in the noise is {quoted(nested[0])}. Give one number for each kind.")
    return "circuit:" + ",".join(f"{str(kind).strip()}={rate}" for kind, rate in noise.items())


def parse_noise(noise: NoiseLike) -> Noise:
    """`none`, `paper:P`, `si1000:P`, `length:P,S`, `device`, or another of the models in the manual."""
    if callable(noise):
        return Noise("function", function=noise)
    text = noise_text(noise)
    name, rate = model_name(text), str(text).lower().partition(":")[2].strip()
    if name in ("none", "device"):
        if rate:
            raise InputError(f"Noise {name} takes no rate. Write just {name}, or a model as in paper:0.001.")
        return Noise(name)
    if name == "length":
        return _parse_length(rate)
    if name == "circuit":
        return _parse_kinds(rate)
    if name[:1].isdigit() or (name in RATED_MODELS and not rate):
        raise InputError(f"Noise {quoted(text)} needs a model and a rate, as in paper:0.001, or just none.")
    if name not in RATED_MODELS:
        raise unknown("noise model", name, ["none", *RATED_MODELS, "device"])
    highest = 0.5 / _MODELS.get(name, Factors()).measurement
    return Noise(name, parse_rate(rate, f"The rate of {name} noise", highest))


def _parse_kinds(text: str) -> Noise:
    """A kind of operation that is left out is perfect."""
    rates: dict[str, float] = {}
    for entry in re.split(r"[,;\s]+(?=[a-z][\w-]*\s*=)", text.strip(",; ")):
        kind, equals, rate = (part.strip() for part in entry.partition("="))
        if not equals:
            raise InputError(
                "Noise circuit needs a rate for each kind of operation that can fail, as in "
                "circuit:cx=0.001,measure=0.005,reset=0.002,idle=1e-4,one=1e-4. "
                "For one rate throughout, write paper:0.001."
            )
        if kind not in _KINDS:
            raise unknown("kind of operation", kind, _KINDS)
        if kind in rates:
            raise InputError(f"Noise circuit has {kind} twice. Give each kind of operation one rate.")
        rates[kind] = parse_rate(rate, f"The rate of {kind}", 0.5)
    return Noise("circuit", rates=tuple(rates.get(kind, 0.0) for kind in _KINDS))


def _parse_length(text: str) -> Noise:
    parts = text.split(";" if ";" in text else ",")
    if len(parts) != 2:
        raise InputError(
            f"Noise length needs a rate P and a slope S, as in length:0.001,0.05, not {quoted(text)}. "
            "A coupler then has the error P*(1 + S*length)."
        )
    p = parse_rate(parts[0], "The rate of length noise", 0.5)
    return Noise("length", p, parse_rate(parts[1], "The slope of length noise", 1000))


def require_figures(noise: Noise, device: Device | None) -> None:
    """Refuse a model that needs figures which the device does not give."""
    if noise.model == "length" and (
        device is None or device.lengths is None or np.isnan(device.lengths).any()
    ):
        raise InputError(
            "Noise length needs the length of every coupler, and the device does not give them. Route the "
            f"wires with bbforge's layout and {option('chip', True)}, and pass "
            f"{option('device', 'DIR/device.json')}, or give an edge list with a length column."
        )
    if noise.model == "device":
        from bbforge.backends.device.calibration import is_calibrated

        if device is None or not is_calibrated(device):
            raise InputError(
                "Noise device needs a device with a calibration: gate errors, or T1 and T2. Pass one with "
                f"{option('device')}, or choose a model such as paper:0.001."
            )


def add_noise(circuit: Circuit, noise: Noise, device: Device | None = None) -> Circuit:
    """The circuit with its channels. `device` and `length` need the device whose qubits it is on."""
    require_figures(noise, device)
    if noise.model == "device" and device is not None:
        from bbforge.backends.noise.calibrated import add_device_noise

        return add_device_noise(circuit, device)
    if not noise.is_noisy or noise.function:
        return circuit
    if noise.model in PERFECT_GATES:
        from bbforge.backends.noise.phenomenological import add_cycle_noise

        return add_cycle_noise(circuit, noise.p, PERFECT_GATES[noise.model] * noise.p)
    if noise.model == "circuit":
        return add_gate_noise(circuit, 1.0, Factors(**dict(zip(_KINDS.values(), noise.rates, strict=True))))
    by_length = partial(_errors_by_length, noise, device) if noise.slope and device else None
    return add_gate_noise(circuit, noise.p, _MODELS[noise.model], by_length)


def _errors_by_length(noise: Noise, device: Device, pairs: Ints) -> Floats:
    assert device.lengths is not None
    rates: Floats = noise.p * (1 + noise.slope * device.lengths[device.coupler_at(pairs)])
    if rates.max(initial=0) > _FULLY_MIXED:
        raise InputError(
            f"Noise {noise} gives a coupler the error {rates.max():.3g}, above 15/16. Lower P or S."
        )
    return rates
