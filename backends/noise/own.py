"""Noise from a user's function, which takes the noiseless stim circuit and returns a noisy one."""

from collections.abc import Callable
from inspect import signature

import stim

from bbforge.backends.emit.stim_text import to_stim
from bbforge.backends.noise.models import NoiseFunction
from bbforge.compiler.ir.circuit import Circuit
from bbforge.support.errors import InputError, quoted


def takes_arguments(function: Callable[..., object], count: int) -> bool:
    try:
        signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # a built-in function may have no signature
        pass
    return True


def with_own_noise(circuit: Circuit, function: NoiseFunction) -> stim.Circuit:
    """The noiseless first and last steps of basis XZ are kept from the function, and so stay noiseless."""
    if not takes_arguments(function, 1):
        raise InputError("The noise function must take the circuit alone. Give its other arguments defaults.")
    plain = to_stim(circuit)
    start, stop = 0, len(plain)
    if circuit.has_noiseless_steps:
        # A time step ends with a TICK, which may be the last instruction of a repeat block.
        ends = [at + 1 for at, instruction in enumerate(plain) if instruction.name in ("TICK", "REPEAT")]
        start, stop = ends[0], ends[-2]
    noisy = function(plain[start:stop])
    if not isinstance(noisy, stim.Circuit):
        raise InputError(f"The noise function returned {quoted(noisy)}. Have it return a stim.Circuit.")
    noisy = plain[:start] + noisy + plain[stop:]
    for what in ("measurements", "detectors", "observables"):
        if (new := getattr(noisy, f"num_{what}")) != (old := getattr(plain, f"num_{what}")):
            raise InputError(
                f"With the noise function the circuit has {new:,} {what}, and without it {old:,}. "
                "Have it keep them all and add none, or the manifest would not describe the circuit."
            )
    return noisy
