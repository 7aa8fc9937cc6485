"""Noise models that give every qubit and coupler the same rates."""

from dataclasses import dataclass, replace

import numpy as np

from bbforge.codes.arrays import Ints
from bbforge.codes.errors import InputError, quoted, unknown
from bbforge.codes.reading import parse_rate
from bbforge.compiler.ir import MEASUREMENTS, RESETS, TWO_QUBIT_GATES, Circuit, Moment, Op


@dataclass(frozen=True)
class _Factors:
    """Error rates as multiples of p. `waiting` hits what is not measured or reset while others are."""

    two_qubit: float = 1
    one_qubit: float = 1
    reset: float = 1
    measurement: float = 1
    idle: float = 1
    waiting: float = 0


_MODELS = {
    "paper": _Factors(),  # arXiv:2308.07915
    "si1000": _Factors(one_qubit=0.1, reset=2, measurement=5, idle=0.1, waiting=2),  # arXiv:2108.10457
}


@dataclass(frozen=True)
class Noise:
    """A model's name and its physical error rate."""

    model: str = "none"
    p: float = 0.0

    def __str__(self) -> str:
        return f"{self.model}:{self.p!r}" if self.model in _MODELS else self.model


def parse_noise(text: str | None) -> Noise:
    """`none`, `paper:P` or `si1000:P`."""
    name, _, rate = (part.strip() for part in ("none" if text is None else str(text)).lower().partition(":"))
    if name == "none" and not rate:
        return Noise()
    if name[:1].isdigit() or name == "none" or (name in _MODELS and not rate):
        raise InputError(f"Noise {quoted(text)} needs a model and a rate, as in paper:0.001, or just none.")
    if name not in _MODELS:
        raise unknown("noise model", name, ["none", *_MODELS])
    return Noise(name, parse_rate(rate, f"The rate of {name} noise", 0.5 / _MODELS[name].measurement))


def add_noise(circuit: Circuit, noise: Noise) -> Circuit:
    """The circuit with channels after each operation and on each idle qubit, perfect moments aside."""
    if not noise.p:
        return circuit
    factors = _MODELS[noise.model]

    def channel(name: str, qubits: Ints, factor: float) -> list[Op]:
        return [Op(name, qubits, np.array([factor * noise.p]))] if factor and len(qubits) else []

    def outside(qubits: Ints) -> Ints:
        free = np.ones(circuit.num_qubits, dtype=bool)
        free[qubits] = False
        return circuit.active[free[circuit.active], None]

    def noisy_op(op: Op) -> list[Op]:
        if op.gate in MEASUREMENTS:
            return channel(op.gate, op.qubits, factors.measurement)
        if op.gate in RESETS:
            return [op, *channel("Z_ERROR" if op.gate == "RX" else "X_ERROR", op.qubits, factors.reset)]
        if op.gate in TWO_QUBIT_GATES:
            return [op, *channel("DEPOLARIZE2", op.qubits, factors.two_qubit)]
        return [op, *channel("DEPOLARIZE1", op.qubits, factors.one_qubit)]

    def noisy(moment: Moment) -> Moment:
        if moment.perfect:
            return moment
        ops = [part for op in moment.ops for part in noisy_op(op)]
        ops += channel("DEPOLARIZE1", outside(moment.qubits()), factors.idle)
        if len(collapsed := moment.qubits(MEASUREMENTS | RESETS)):
            ops += channel("DEPOLARIZE1", outside(collapsed), factors.waiting)
        return replace(moment, ops=tuple(ops))

    return circuit.map_moments(noisy)
