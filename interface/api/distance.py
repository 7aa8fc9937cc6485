"""`distance`: of a code, or of a circuit compiled for it."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Unpack

from bbforge.backends.noise.models import NoiseLike, parse_noise
from bbforge.backends.options import KEYWORDS, CircuitKeywords, CircuitOptions
from bbforge.codes.distance.bounds import Bounds
from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.pauli import Pauli
from bbforge.codes.spec import CodeLike, load_code
from bbforge.support.errors import InputError, unknown, warn_of
from bbforge.support.file_kinds import is_stim
from bbforge.support.limits import MAX_SEED, seconds, whole_number
from bbforge.support.progress import progress
from bbforge.support.reading import FORMAT
from bbforge.support.spelling import option

if TYPE_CHECKING:
    import stim

    from bbforge.simulation.distance.circuit_distance import CircuitDistance
    from bbforge.simulation.own_circuit import OwnCircuit


@dataclass(frozen=True)
class Distance(Bounds):
    """A distance between two bounds. The lower one is proved, and the witness shows the upper one.

    Attributes:
        code: What was measured.
        witness: For a code, the data qubits of a logical X operator. For a circuit, its faults as dicts.
        basis: The basis of the circuit that the witness is in. None for a BB code or a program's own.
            For another code, the type of the witness, which may then be a Z operator.
        by_type: For a code without a group, the bounds on its X and on its Z operators.
    """

    code: "AnyCode | OwnCircuit"
    basis: str | None = None
    _faults: "CircuitDistance | None" = field(default=None, repr=False, compare=False)
    by_type: Mapping[Pauli, Bounds] = field(default_factory=dict, repr=False, compare=False)

    def replay(self) -> "stim.Circuit":
        """The circuit without noise, in which the witness's faults flip an observable and no detector."""
        if self._faults is None:
            raise InputError("A code distance has no circuit to replay. Ask for the circuit distance.")
        return self._faults.replay()

    def to_dict(self) -> dict[str, Any]:
        """What `bbforge distance --json` prints."""
        types = {
            pauli: {"lower": each.lower, "upper": each.upper, "witness": list(each.witness)}
            for pauli, each in self.by_type.items()
        }
        return {
            "format": FORMAT,
            "spec": self.code.spec,
            "n": self.code.n,
            "k": self.code.k,
            "of": "code" if self._faults is None else "circuit",
            "lower": self.lower,
            "upper": self.upper,
            "exact": self.exact,
            "basis": self.basis,
            "witness": list(self.witness),
        } | ({"by_type": types} if types else {})


def distance(
    code: CodeLike,
    *,
    circuit: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    noise: NoiseLike = None,
    **options: Unpack[CircuitKeywords],
) -> Distance:
    """The distance of a code, or of its circuit, with a witness. Exact unless the search is cut short.

    Args:
        code: A `Code`, a catalogue name, a spec or matrices. Or a stim circuit or error model, as an object
            or a file, whose own faults are then counted.
        circuit: Count the faults of a circuit instead: by default the memory experiment, over both bases.
        time_limit: Seconds after which to settle for bounds. By default a memory experiment gets 600, and
            all else a fixed amount of work, so that the result repeats.
        seed: For the random search behind the upper bound.
        noise, options: With `circuit`, those of `bbforge.compile`, such as `rounds`, `schedule` or `program`.

    Example:
        >>> found = bbforge.distance("bb72")
        >>> found.upper, found.exact
        (6, True)
    """
    time_limit, seed = seconds(time_limit), whole_number("seed", seed, 0, MAX_SEED)
    keywords: dict[str, Any] = {**options, "noise": noise}
    given = {name: value for name, value in keywords.items() if value is not None and value is not False}
    if strange := [name for name in options if name not in KEYWORDS]:
        raise unknown("option", strange[0], KEYWORDS)
    if is_stim(code):
        return _own_distance(code, time_limit, seed, given)
    code = load_code(code)
    code.require_logicals()
    if not circuit:
        if given:
            raise InputError(
                f"{option(next(iter(given)))} is for the distance of a circuit. "
                f"Add {option('circuit', True)}, or leave it out."
            )
        from bbforge.codes.distance.code_distance import distances_by_type, stated_distance_notes

        with progress("Distance", 1) as update:
            types = distances_by_type(code, time_limit=time_limit, seed=seed, update=update)
        pauli = min(types, key=lambda each: types[each].upper)
        bounds = Bounds(min(each.lower for each in types.values()), types[pauli].witness)
        warn_of(stated_distance_notes(code, bounds))
        if len(types) == 1:
            return Distance(bounds.lower, bounds.witness, code)
        return Distance(bounds.lower, bounds.witness, code, pauli, by_type=types)

    start = time.monotonic()
    from bbforge.simulation.distance.experiments import distance_experiments

    model = parse_noise(given.pop("noise")) if "noise" in given else None
    experiments = distance_experiments(code, CircuitOptions.from_keywords(**given), model)
    warn_of(experiments.notes)
    found = experiments.distance(time_limit, seed, start)
    return Distance(found.lower, found.witness, code, experiments.bases[found.circuit], found)


def _own_distance(source: object, time_limit: float | None, seed: int, options: dict[str, Any]) -> Distance:
    from bbforge.simulation.distance.circuit_distance import circuit_distance
    from bbforge.simulation.own_circuit import OwnCircuit

    own = OwnCircuit.load(source)
    own.require_faults(options)
    found = circuit_distance(own.circuit, time_limit=time_limit, seed=seed)
    in_model = (
        {"error": each["instruction"], "targets": own.targets(each["pauli"])} for each in found.witness
    )
    return Distance(found.lower, tuple(in_model) if own.is_model else found.witness, own, None, found)
