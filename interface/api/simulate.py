"""`simulate`: compile at each error rate, sample, and analyse."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from bbforge import __version__
from bbforge.backends.noise.models import NoiseLike
from bbforge.backends.options import KEYWORDS, CircuitKeywords, CircuitOptions
from bbforge.codes.morphing import is_morphing
from bbforge.codes.spec import CodeLike
from bbforge.simulation.analysis.curves import Curve, plot_curves
from bbforge.simulation.analysis.rates import CONFIDENCE, Point, PseudoThreshold, Rate, RateFit
from bbforge.simulation.decoders.foreign import workers_for
from bbforge.simulation.sampling.cases import compile_cases, listed_sources, named_codes
from bbforge.simulation.sampling.collector import Collector
from bbforge.simulation.sampling.estimates import Estimate
from bbforge.simulation.sampling.executors import open_executor
from bbforge.simulation.sampling.options import OWN_NOISE, Rates, SamplingOptions
from bbforge.simulation.sampling.own_cases import own_cases
from bbforge.simulation.sampling.stored_counts import StoredCounts
from bbforge.simulation.sampling.study import Study
from bbforge.support.errors import InputError, unknown, warn_of
from bbforge.support.file_kinds import is_stim
from bbforge.support.reading import FORMAT, StrPath
from bbforge.support.writing import RESULTS, write_folder

if TYPE_CHECKING:
    import sinter
    import stim
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False)
class ErrorRates:
    """The logical error rates of one code or several.

    Attributes:
        curves: One for each code, in the order given.
        surface: One for each surface code.
        settings: The options of the run.
        notes: The texts of the warnings that were given.
    """

    curves: tuple[Curve, ...]
    surface: tuple[Curve, ...]
    settings: Mapping[str, Any]
    notes: tuple[str, ...] = ()

    @property
    def points(self) -> tuple[Point, ...]:
        """The sampled rates of all codes, surface codes aside."""
        return tuple(point for curve in self.curves for point in curve.points)

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """The rates of all codes that were estimated, and not sampled."""
        return tuple(estimate for curve in self.curves for estimate in curve.estimates)

    @property
    def fit(self) -> RateFit | None:
        """The fit of the only code. With several, use `curves`."""
        return self._only("fit").fit

    @property
    def pseudo_threshold(self) -> PseudoThreshold | None:
        """The pseudo-threshold of the only code. With several, use `curves`."""
        return self._only("pseudo_threshold").pseudo_threshold

    def plot(self) -> "Figure":
        """The logical error rates against the physical one."""
        return plot_curves(self.curves, self.surface, self.caption)

    def to_dict(self) -> dict[str, Any]:
        """The content of results.json, without its list of files."""
        return {
            "format": FORMAT,
            "versions": {"bbforge": __version__},
            "settings": dict(self.settings),
            "notes": list(self.notes),
            "confidence": CONFIDENCE,
            "points": [_described(point) for point in self.points],
            "estimates": [_described(estimate) for estimate in self.estimates],
            "surface": [_described(point) for curve in self.surface for point in curve.points],
            "codes": [
                {key: value for key, value in asdict(curve).items() if key not in ("points", "estimates")}
                for curve in (*self.curves, *self.surface)
            ],
        }

    def write(self, directory: StrPath) -> list[Path]:
        """Write results.json and the plot as SVG and PNG, and return their paths."""
        from bbforge.layouts.figures import render

        return write_folder(directory, render({"error_rates": self.plot()}), RESULTS, self.to_dict())

    def __repr__(self) -> str:
        codes = ", ".join(curve.code for curve in self.curves)
        return f"<ErrorRates {codes}: {len(self.points)} sampled, {len(self.estimates)} estimated>"

    def _only(self, what: str) -> Curve:
        if len(self.curves) > 1:
            raise InputError(f"This result has {len(self.curves)} codes. Use curves[i].{what}.")
        return self.curves[0]

    @property
    def caption(self) -> str:
        """The experiment in a line, as above the plot."""
        if self.settings["noise"] == OWN_NOISE:
            return "Each circuit's own noise, decoder {decoder}".format_map(self.settings)
        cycle = ", morphing cycle" * is_morphing(self.settings.get("cycle"))
        what = "Logical circuit" if "logical" in self.settings else "Basis {basis}"
        return (what + ", {noise} noise, decoder {decoder}").format_map(self.settings) + cycle


def _described(rate: Rate) -> dict[str, Any]:
    return asdict(rate) | {"per_cycle": rate.per_cycle, "per_cycle_interval": rate.per_cycle_interval}


def simulate(
    codes: CodeLike | Sequence[CodeLike],
    p: Rates = (),
    *,
    noise: "NoiseLike | Callable[[stim.Circuit, float], stim.Circuit]" = "paper",
    decoder: "str | sinter.Decoder | None" = None,
    custom_decoders: "Mapping[str, sinter.Decoder] | None" = None,
    window: int | None = None,
    max_shots: int = 100_000,
    max_errors: int = 100,
    estimate: Rates = (),
    surface: int | Iterable[int] = (),
    circuit_distance: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    seed: int | None = None,
    output: StrPath | None = None,
    **options: Unpack[CircuitKeywords],
) -> ErrorRates:
    """Sample the logical error rates of one code or several.

    Args:
        codes: A code or a list of them. Or stim circuits and error models, as objects or files. These keep
            their own noise, and `rounds` then says how many cycles they have.
        p: Physical error rates, such as 0.003 or "0.3%".
        noise: The model that `p` fills in: "paper", "si1000", "code-capacity", "phenomenological",
            "length:P,0.05" or "circuit:cx=P,measure=5P,idle=P/10". With no `p`, any noise
            that `compile` takes, such as "device", a dict or a function. With `p`, a dict may hold "P" or
            "5P", and a function takes p as its second argument.
        decoder: "relay" (the default), "correlated", "precise" or "bposd". Or any sinter decoder: an
            object, a name of sinter's own such as "pymatching", or a key of `custom_decoders`.
        custom_decoders: sinter decoders by name, as for `sinter.collect`.
        window: The cycles in a sliding window. By default long runs get one that suits the code.
        max_shots, max_errors: A point ends at whichever comes first.
        estimate: Rates too low to sample, to be estimated by importance sampling, from up to ten times
            `max_shots` shots each.
        surface: Distances of surface codes to sample too, with as many logical qubits as the first code.
        circuit_distance: The distance in fits and estimates. By default an upper bound from a short search.
        workers: The number of processes. By default one for each core.
        scheduler: The address of a Dask scheduler, whose workers then run the batches.
        seed: Makes the counts repeat, with any workers. By default each run draws new shots.
        output: A folder for stats.csv, results.json and the plot. Counts that it holds already are kept.
        options: As for `compile`: rounds, basis, program, schedule, device and the rest.

    Example:
        >>> rates = bbforge.simulate("bb18", 0.001, max_shots=100, workers=1)
        >>> rates.points[0].shots
        100
    """
    known = [*KEYWORDS, *signature(simulate).parameters]
    if strange := [name for name in options if name not in known]:
        raise unknown("option", strange[0], known)
    sources = listed_sources(codes)
    is_own = any(map(is_stim, sources))
    named = {} if is_own else named_codes(sources)
    sampling = SamplingOptions.from_keywords(
        p=p,
        noise=None if is_own else "none" if noise is None else noise,
        estimate=estimate,
        surface=surface,
        decoder=decoder,
        custom_decoders=custom_decoders,
        window=window,
        max_shots=max_shots,
        max_errors=max_errors,
        circuit_distance=circuit_distance,
        seed=seed,
    )
    if is_own:
        labelled = own_cases(sources, {**options, "noise": None if noise == "paper" else noise})
    else:
        circuit = CircuitOptions.from_keywords(**options)
        labelled = {label: compile_cases(label, code, circuit, sampling) for label, code in named.items()}
    cases = list(labelled.values())
    notes = [note for own in cases for note in own.notes]
    warn_of(notes)
    settings = {
        **{
            name: value if isinstance(value, str | int) else cases[0].description.get(name)
            for name, value in options.items()
            if value is not None
        },
        "basis": cases[0].basis,
        **sampling.recorded(),
        "circuits": {label: own.description for label, own in labelled.items()},
    }

    with ExitStack() as stack:
        executor = stack.enter_context(
            open_executor(workers_for(sampling.decoder, workers, scheduler), scheduler)
        )
        stored = None if output is None else StoredCounts(Path(output), stack)
        curves, patches = Study(Collector(executor, stored), sampling).run(cases)
        if stored:
            warn_of(stored.notes)
            notes += stored.notes
        result = ErrorRates(curves=curves, surface=patches, settings=settings, notes=tuple(notes))
        if output is not None:
            result.write(output)
    return result
