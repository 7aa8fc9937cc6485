"""The options of `simulate` that say what is sampled and how, as one frozen value."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from bbforge.backends.noise.models import RATED_MODELS, Noise, model_name, noise_text, parse_noise
from bbforge.backends.noise.own import takes_arguments
from bbforge.simulation.decoders.foreign import Foreign, choose_decoder
from bbforge.simulation.decoders.windows.plan import window_size
from bbforge.simulation.sampling.collector import MAX_SHOTS
from bbforge.simulation.sampling.surface import MAX_SURFACE_DISTANCE
from bbforge.support.errors import InputError, quoted
from bbforge.support.limits import MAX_SEED, at_most, whole_number
from bbforge.support.reading import parse_rate
from bbforge.support.spelling import option

MAX_POINTS = 1000
OWN_NOISE = "own"

# The letter P, as in cx=P, measure=5P or idle=P/10.
_MULTIPLE = re.compile(r"(?:^|(?<==))\s*(?:(\d*\.?\d+)\s*\*?\s*)?p(?:\s*/\s*([1-9]\d*(?:\.\d+)?))?(?![\w.])")

Rates = float | str | Iterable[float | str]
Noises = Mapping[float | None, Noise]
"""The noise at each physical error rate. Noise that has no one rate is under None."""


@dataclass(frozen=True, kw_only=True)
class SamplingOptions:
    """`model` names the noise of `sampled` and `estimated`. The other fields are the public keywords."""

    model: str
    sampled: Noises
    estimated: Noises
    surface: tuple[int, ...]
    decoder: str | Foreign
    window: int | None
    max_shots: int
    max_errors: int
    circuit_distance: int | None
    seed: int | None

    def recorded(self) -> dict[str, Any]:
        """The options as JSON values. Each rate states its own p."""
        others = (each.name for each in fields(self) if each.name not in ("model", "sampled", "estimated"))
        return (
            {"noise": self.model}
            | {name: getattr(self, name) for name in others}
            | {"decoder": str(self.decoder)}
        )

    @classmethod
    def from_keywords(
        cls,
        *,
        p: Rates,
        noise: Any,
        estimate: Rates,
        surface: int | Iterable[int],
        decoder: object,
        custom_decoders: Mapping[str, object] | None = None,
        window: int | None = None,
        max_shots: int,
        max_errors: int,
        circuit_distance: int | None,
        seed: int | None,
    ) -> "SamplingOptions":
        """With no `noise`, the circuits bring their own."""
        chosen = choose_decoder(decoder, custom_decoders)
        if isinstance(chosen, Foreign) and window is not None:
            raise InputError(
                f"Only bbforge's own decoders have sliding windows. Leave {option('window')} out."
            )
        max_shots = whole_number("The most shots", max_shots, 1, MAX_SHOTS)
        max_errors = whole_number("The most errors", max_errors, 1, MAX_SHOTS)
        seed = None if seed is None else whole_number("The seed", seed, 0, MAX_SEED)
        if circuit_distance is not None:
            circuit_distance = whole_number("The circuit distance", circuit_distance, 1, 1000)
        model, sampled, estimated = _plan_noises(noise, p, estimate)
        return cls(
            model=model,
            sampled=sampled,
            estimated=estimated,
            surface=_surface_distances(surface, model, sampled),
            decoder=chosen,
            window=window_size(window),
            max_shots=max_shots,
            max_errors=max_errors,
            circuit_distance=circuit_distance,
            seed=seed,
        )


def _plan_noises(noise: Any, p: Any, estimate: Any) -> tuple[str, Noises, Noises]:
    """The model's name, and the noises to sample and to estimate at."""
    sampled, estimated = _rates(p), _rates(estimate)
    if noise is None:
        if sampled or estimated:
            raise InputError(
                f"A circuit or model has its own rates. Leave {option('p')} and {option('estimate')} out."
            )
        return OWN_NOISE, {None: Noise()}, {}
    if callable(noise):
        return _of_function(noise, sampled, estimated)
    noise = noise_text(noise)
    text, model = str(noise).strip().lower(), model_name(noise)
    template = text.partition(":")[2].strip()
    if (model == "length" and template[:1] in ",;") or not template:
        template = f"p{template}"
    if model not in RATED_MODELS or not _MULTIPLE.search(template):
        fixed = parse_noise(text)
        if model == "none":
            raise InputError(
                f"With no noise, no shot can fail. Leave the noise out, and give {option('p', 0.003)}."
            )
        if sampled or estimated:
            raise InputError(
                f"Noise {quoted(noise)} has its own rates. Leave {option('p')} and {option('estimate')} out, "
                "or name a model for them to fill in, such as paper or si1000, or write the letter P, as in "
                "length:P,0.05 or circuit:cx=P,measure=5P,idle=P/10."
            )
        if model == "circuit":
            return str(fixed), {None: fixed}, {}
        return model, {None if model == "device" else fixed.p: fixed}, {}
    if not sampled and not estimated:
        raise InputError(
            f"No error rate was given. Give one or more, as in {option('p', [0.003, 0.004])}, "
            "or use device noise."
        )
    if 0 in estimated:
        raise InputError("At p = 0 there is no fault to count. Estimate at a rate above 0.")

    def filled(p: float) -> Noise:
        rates = _MULTIPLE.sub(lambda found: repr(p * float(found[1] or 1) / float(found[2] or 1)), template)
        return parse_noise(f"{model}:{rates}")

    name = f"circuit:{template.replace('p', 'P')}" if model == "circuit" else model
    return name, {p: filled(p) for p in sampled}, {p: filled(p) for p in estimated}


def _of_function(
    function: Callable[..., Any], sampled: list[float], estimated: list[float]
) -> tuple[str, Noises, Noises]:
    """With rates, the function takes one as its second argument."""
    name, has_rates = str(parse_noise(function)), bool(sampled or estimated)
    if has_rates and not takes_arguments(function, 2):
        raise InputError(f"The noise {name} must take the circuit and p. Change it, or leave p out.")
    if not has_rates:
        return name, {None: parse_noise(function)}, {}

    def at(p: float) -> Noise:
        def noisy(circuit: Any) -> Any:
            return function(circuit, p)

        noisy.__name__ = name.removeprefix("function ")
        return Noise("function", function=noisy)

    return name, {p: at(p) for p in sampled}, {p: at(p) for p in estimated}


def _surface_distances(surface: Any, model: str, sampled: Noises) -> tuple[int, ...]:
    words = [word for item in listed(surface) for word in str(item).replace(",", " ").split()]
    distances = sorted({whole_number("A surface code's distance", d, 2, MAX_SURFACE_DISTANCE) for d in words})
    if distances and (model != "paper" or not sampled):
        raise InputError(
            f"Surface codes are sampled under paper noise only. Give {option('p')}, and no other noise."
        )
    return tuple(distances)


def _rates(given: Any) -> list[float]:
    """Sorted and distinct. The comma in 0,003 is a decimal one, and that in 0.003,0.004 is not."""
    words = [word for item in listed(given) for word in re.sub(r"\s+%", "%", str(item)).split() or [""]]
    rates = []
    for word in words:
        decimal = re.fullmatch(r"\d*,\d+(e[-−]\d+)?%?,?", word, re.IGNORECASE)
        parts = [word.rstrip(",")] if decimal else re.split("[,;]", word.rstrip(",;"))
        rates += [parse_rate(part, "The error rate p", 0.5) for part in parts]
    at_most("error rates", len(rates), MAX_POINTS, "Give fewer.")
    return sorted(set(rates))


def listed(value: Any) -> list[Any]:
    single = isinstance(value, str | os.PathLike) or not isinstance(value, Iterable)
    return [] if value is None else [value] if single else list(value)
