"""`chip_yield`: how a code fares on random damaged chips."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from bbforge import __version__
from bbforge.backends.hardware import read_logical_circuit
from bbforge.backends.options import CircuitOptions
from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.spec import CodeLike, load_code
from bbforge.compiler.options import AncillaOptions, ExperimentOptions
from bbforge.compiler.program.steps import format_program
from bbforge.compiler.program.text import load_program
from bbforge.compiler.surgery.constructions.own_graph import load_graphs
from bbforge.compiler.syndrome.schedule_file import ScheduleLike, load_schedules
from bbforge.simulation.analysis.chip_rates import ChipRate, plot_chips
from bbforge.simulation.analysis.rates import CONFIDENCE, Interval, interval
from bbforge.simulation.decoders.foreign import workers_for
from bbforge.simulation.sampling.chips import ChipFactory
from bbforge.simulation.sampling.collector import Collector
from bbforge.simulation.sampling.executors import open_executor
from bbforge.simulation.sampling.options import SamplingOptions
from bbforge.simulation.sampling.stored_counts import StoredCounts
from bbforge.support.errors import InputError, warn_of
from bbforge.support.limits import MAX_SEED, whole_number
from bbforge.support.reading import FORMAT, StrPath, parse_rate
from bbforge.support.spelling import option
from bbforge.support.writing import RESULTS, write_folder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_CHIPS = 10_000
_QUANTILES = {"best": 0, "10%": 0.1, "median": 0.5, "90%": 0.9, "worst": 1}


@dataclass(frozen=True, kw_only=True, repr=False)
class ChipYield:
    """How a code fares on random damaged chips.

    Attributes:
        intact: The chip without damage.
        chips: The random chips, in the order drawn.
        settings: The options of the run.
    """

    intact: ChipRate
    chips: tuple[ChipRate, ...]
    settings: Mapping[str, Any]

    @property
    def complete(self) -> list[ChipRate]:
        """The chips that keep all logical qubits, and can run the program if there is one."""
        return [chip for chip in self.chips if chip.k == self.intact.k]

    @property
    def share(self) -> float:
        """The share of `complete` chips."""
        return len(self.complete) / len(self.chips)

    @property
    def share_interval(self) -> Interval:
        """The 95% interval of `share`."""
        return interval(len(self.complete), len(self.chips))

    @property
    def spread(self) -> dict[str, ChipRate]:
        """The best, 10%, median, 90% and worst of the `complete` chips, by sampled or estimated error."""
        ranked = sorted(self.complete, key=lambda c: c.rate.per_shot if c.rate else c.estimated_ratio)
        return {name: ranked[int(np.rint(q * (len(ranked) - 1)))] for name, q in _QUANTILES.items() if ranked}

    @property
    def caption(self) -> str:
        """The experiment in a line, as above the plot."""
        said = self.settings
        qubits, couplers = (f"{100 * said[key]:g}%" for key in ("dead_qubits", "dead_couplers"))
        cycle = ", morphing" if said.get("cycle") == "morphing" else ""
        defects = f"{said['code']}{cycle}, {qubits} of qubits and {couplers} of couplers dead"
        rate = "" if said.get("p") is None else " at p = {p:g}"
        sampled = ", basis {basis}, {noise} noise" + rate + ", decoder {decoder}"
        return defects + (sampled.format_map(said) if self.intact.rate else "")

    def plot(self) -> "Figure":
        """The chips' logical error rates, beside the intact chip's."""
        return plot_chips(self.intact, self.chips, self.caption)

    def to_dict(self) -> dict[str, Any]:
        """The content of results.json, without its list of files."""
        return {
            "format": FORMAT,
            "versions": {"bbforge": __version__},
            "settings": dict(self.settings),
            "confidence": CONFIDENCE,
            "share": self.share,
            "share_interval": self.share_interval,
            "spread": {name: chip.per_cycle for name, chip in self.spread.items()},
            "intact": self.intact.to_dict(),
            "chips": [chip.to_dict() for chip in self.chips],
        }

    def write(self, directory: StrPath) -> list[Path]:
        """Write results.json and the plot as SVG and PNG, and return their paths."""
        from bbforge.layouts.figures import render

        return write_folder(directory, render({"yield": self.plot()}), RESULTS, self.to_dict())

    def __repr__(self) -> str:
        return f"<ChipYield {self.settings['code']}: {len(self.complete)} of {len(self.chips)} keep k>"


def chip_yield(
    code: CodeLike,
    p: float | str | None = None,
    *,
    dead_qubits: float | str = 0,
    dead_couplers: float | str = 0,
    chips: int = 100,
    noise: str = "paper",
    decoder: str | None = None,
    rounds: int | None = None,
    basis: str = "XZ",
    schedule: ScheduleLike | None = None,
    cycle: str | None = None,
    program: StrPath | None = None,
    logical: object = None,
    gates: str = "protected",
    ancilla: str | None = None,
    probes: str | Sequence[str] | None = None,
    ancilla_layers: int | None = None,
    modules: int | None = None,
    graphs: object = None,
    max_shots: int = 100_000,
    max_errors: int = 100,
    workers: int | None = None,
    scheduler: str | None = None,
    seed: int | None = None,
    output: StrPath | None = None,
) -> ChipYield:
    """Adapt a memory or a program to random damaged chips, and sample each beside the intact chip.

    Args:
        p: The physical error rate. Without it nothing is sampled, and error rates are only estimated.
        dead_qubits, dead_couplers: The chance that each is dead, such as 0.005 or "0.5%".
        chips: How many to draw. More chips with the same seed start with the same ones.
        noise: The model that `p` fills in, as for `simulate`.
        rounds, basis, schedule, cycle: As for `compile`. Basis XZ counts both types of error.
        program, logical, gates: As for `compile`. The chips then have the ancilla systems that it needs, and
            only those that can run it count. A logical circuit is in basis Z.
        ancilla, probes, ancilla_layers, modules, graphs: As for `compile`.
        decoder, max_shots, max_errors, workers, scheduler: As for `simulate`. The limits are for each chip.
        seed: Chooses the chips, and makes the counts repeat. By default seed 0's chips get new shots.
        output: A folder for stats.csv, results.json and the plot. Counts that it holds already are kept.
    """
    loaded, count = load_code(code), whole_number("The number of chips", chips, 1, MAX_CHIPS)
    qubits = parse_rate(dead_qubits, "The share of dead qubits")
    couplers = parse_rate(dead_couplers, "The share of dead couplers")
    sampling = None
    if p is not None or noise != "paper":
        sampling = SamplingOptions.from_keywords(
            p=() if p is None else p,
            noise=str(noise),
            estimate=(),
            surface=(),
            decoder=decoder,
            max_shots=max_shots,
            max_errors=max_errors,
            circuit_distance=None,
            seed=seed,
        )
        if len(sampling.sampled) > 1:
            raise InputError(f"A yield is for one error rate. Give one, as in {option('p', 0.003)}.")
        if sampling.model in ("device", "length"):
            raise InputError(
                f"Random chips have no calibration and no wires, which {sampling.model} noise needs. "
                "Choose a model such as paper or si1000."
            )
    asked = ExperimentOptions(rounds, basis, program, schedule, gates=gates, cycle=cycle, logical=logical)
    asked = replace(asked, basis=None) if logical is not None and asked.basis == "XZ" else asked
    options = _without_files(
        loaded, CircuitOptions(asked, AncillaOptions(ancilla, probes, ancilla_layers, modules, graphs))
    )
    chosen = whole_number("The seed", seed or 0, 0, MAX_SEED)
    factory = ChipFactory(loaded, options, qubits, couplers, chosen, sampling)
    settings = {"code": loaded.name or str(loaded), "spec": loaded.spec, "chips": count, "seed": seed}
    settings |= {"dead_qubits": qubits, "dead_couplers": couplers}
    settings |= {
        "cycle": asked.cycle,
        "program": options.experiment.program,
        "ancilla": options.ancillas.ancilla,
    }

    with ExitStack() as stack:
        executor = stack.enter_context(
            open_executor(
                workers_for(sampling.decoder, workers, scheduler) if sampling else workers, scheduler
            )
        )
        stored = StoredCounts(Path(output), stack) if output is not None and sampling else None
        compiled = factory.compile(count, executor)
        intact, *rates = factory.sample(compiled, Collector(executor, stored))
        if sampling and (case := compiled[0][1]):
            settings |= sampling.recorded() | {key: case.metadata[key] for key in ("p", "basis", "rounds")}
        warn_of(stored.notes if stored else ())
        result = ChipYield(intact=intact, chips=tuple(rates), settings=settings)
        if output is not None:
            result.write(output)
    if not (qubits or couplers):
        warn_of([f"Every chip is intact. Give {option('dead_qubits')} or {option('dead_couplers')}."])
    return result


def _without_files(code: AnyCode, options: CircuitOptions) -> CircuitOptions:
    """The options with the content of each file in place of its name, since a worker has no files."""
    options, _ = read_logical_circuit(code, options)
    asked, ancillas = options.experiment, options.ancillas
    if asked.schedule is not None and asked.cycle != "morphing":
        asked = replace(asked, schedule=load_schedules(code, asked.schedule))
    if asked.program is not None:
        asked = replace(
            asked, program=format_program(load_program(code, asked.program, ancillas.num_modules))
        )
    graphs = {str(graph.product): graph.edges for graph in load_graphs(code, ancillas.graphs)}
    return CircuitOptions(asked, replace(ancillas, graphs=graphs or None))
