"""The one decision on a device: the code fits, shares check qubits, is adapted to damage, or does not run.

`validate` prints it. `compile` acts on it, and raises the same reasons.
"""

import math
import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bbforge.backends.adaptation.adaptation import Adaptation
from bbforge.backends.adaptation.nearest import Attempt, find_adaptation
from bbforge.backends.adaptation.sharing import Sharing, share_check_qubits
from bbforge.backends.device.model import Device
from bbforge.backends.embedding import necessary_conditions
from bbforge.backends.embedding.diagnosis import near_miss_lines, refusal, remedies
from bbforge.backends.embedding.graphs import pattern_of
from bbforge.backends.embedding.verdict import Embedding, embed
from bbforge.backends.hardware import Hardware
from bbforge.backends.options import CircuitOptions
from bbforge.compiler.lowering.assemble import assemble
from bbforge.compiler.memory import Obstructed
from bbforge.compiler.program.steps import Program, is_memory
from bbforge.support.arrays import Ints
from bbforge.support.errors import InputError
from bbforge.support.spelling import option

_EFFORT_BEFORE_ROUTING = 0.1


@dataclass(frozen=True, eq=False)
class Placement:
    """`image` has the device qubit of each code qubit. If it `needs_routing`, that is a start, or None.

    With an `adaptation`, it has -1 for the code qubits that the circuit does without.
    """

    device: Device
    image: Ints | None
    needs_routing: bool = False
    adaptation: Adaptation | Sharing | None = None
    notes: tuple[str, ...] = ()

    @property
    def shares_check_qubits(self) -> bool:
        return isinstance(self.adaptation, Sharing)

    @property
    def damage(self) -> Adaptation | None:
        """The adaptation, if it is one to dead or noisy parts."""
        return self.adaptation if isinstance(self.adaptation, Adaptation) else None


class Fit:
    """`whole` is the verdict on the hardware as it was planned. Without `diagnose`, it has no near miss."""

    def __init__(
        self,
        hardware: Hardware,
        steps: Program,
        options: CircuitOptions,
        time_limit: float | None = None,
        diagnose: bool = True,
    ) -> None:
        self._options, target = options, options.target
        assert target.device
        self.hardware, self.device, self._steps, self._target = hardware, target.device, steps, target
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit
        effort = _EFFORT_BEFORE_ROUTING if target.route and not target.adapt else 1
        self._pair = hardware.code, hardware.coupling_graph, self.device
        self.whole = embed(*self._pair, target.mapping, time_limit, effort=effort, diagnose=diagnose)

    @cached_property
    def attempt(self) -> Attempt:
        """What adapting would do. On a device that fits, only very noisy parts can call for it."""
        steps, fits = self._steps, self.whole.verdict == "fits"
        if not fits and (sharing := share_check_qubits(*self._pair, self.whole.given)):
            return Attempt(reason=obstacle) if (obstacle := sharing.obstacle(steps)) else Attempt(sharing)
        if fits and (self.hardware.layout.morphing or not is_memory(steps)):
            return Attempt()  # a state is better moved, or measured, over a noisy part than erased
        attempt = find_adaptation(
            self.hardware, self.device, self.whole, not is_memory(steps), self._deadline
        )
        if isinstance(change := attempt.change, Adaptation) and (obstacle := self._obstacle(change)):
            return Attempt(reason=obstacle)
        return attempt

    def _obstacle(self, adaptation: Adaptation) -> str:
        """Why the steps cannot run on what is left, or else the empty text. Only compiling them tells."""
        if not adaptation.has_operations:
            return ""
        hardware, protected = self.hardware, self._options.experiment.gates == "protected"
        memories = adaptation.memories(hardware.memories())
        try:
            assemble(self._steps, memories, hardware.layout.coordinates, hardware.ancillas, protected)
        except Obstructed as error:
            named = adaptation.damage.in_the_way(error.qubits) or adaptation.damage.explained(error.qubits)
            return f"{error} In its way: {named}."
        except InputError:
            pass  # the fault is the program's, and compile will name it
        return ""

    @property
    def embedding(self) -> Embedding:
        """That of the adapted code, if the user asked for it and there is one, and else `whole`."""
        adaptation = self.attempt.adaptation if self._target.adapt else None
        return Embedding("fits", image=adaptation.image) if adaptation else self.whole

    @property
    def reasons(self) -> list[str]:
        """Why it does not fit, what must change, and why adapting does not help if the user asked for it."""
        if self.embedding.verdict == "fits":
            return []
        changes = near_miss_lines if self.whole.given is None else remedies
        lines = [*self.whole.reasons, *changes(self.hardware.coupling_graph, self.device, self.whole)]
        if self._target.adapt and self.attempt.reason:
            lines.append(f"{option('adapt', True)} does not help: {self.attempt.reason}")
        return lines

    @property
    def advice(self) -> list[str]:
        """What adapting would do, if the user has not asked for it."""
        if self._target.adapt or not (change := self.attempt.change):
            return []
        gain = "should fail less often" if self.whole.verdict == "fits" else "runs"
        return [f"With {option('adapt', True)} it {gain}: bbforge then {change.describe()}"]

    def placement(self) -> Placement:
        """Where the circuit goes. If the code does not fit, it is routed as far as the user allows.

        Raises:
            DoesNotFit: With the diagnosis.
        """
        device, found = self.device, self.embedding
        if found.verdict == "fits":
            change = self.attempt.change if self._target.adapt else None
            return Placement(device, found.image, adaptation=change, notes=change.notes if change else ())
        if self._target.route and self._can_route:
            notes = self.reasons[-1:] if self._target.adapt and self.attempt.reason else []
            if found.image is not None:
                better = "A detour makes every qubit wait, so a damaged chip is better adapted."
                notes += [f"{better} {line}" for line in self.advice]
            works = found.image is not None and device.working_qubits[found.image].all()
            return Placement(device, found.image if works else None, needs_routing=True, notes=tuple(notes))
        lines = self.reasons + self.advice
        if found.verdict == "undecided":
            lines.append(
                f"Run bbforge's validate with a longer {option('time_limit')}, "
                f"and pass its result as {option('mapping')}."
            )
        if self._can_route:
            lines.append(
                f"With {option('route', True)}, bbforge works around missing couplers, "
                "at a cost in gates and distance."
            )
        raise refusal(self.hardware.code, device, found.verdict, lines, self.attempt.reason)

    @cached_property
    def _can_route(self) -> bool:
        (code, coupling_graph, device), given = self._pair, self.whole.given
        if given is not None and device.working_qubits[np.unique(given[given >= 0])].sum() < len(given):
            return False
        lacking = necessary_conditions.lacking_gates(device)
        lacking += necessary_conditions.lacking_qubits(pattern_of(code, coupling_graph), device)
        return not lacking and bool(device.working_couplers.any())
