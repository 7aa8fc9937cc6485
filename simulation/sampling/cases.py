"""From what `simulate` is asked for to circuits: one for each code and noise."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Number
from typing import Any

import stim

from bbforge.backends.compilation import Compilation
from bbforge.backends.options import CircuitOptions
from bbforge.backends.pipeline import compile_circuit
from bbforge.codes.matrix_code import AnyCode
from bbforge.codes.spec import load_code
from bbforge.compiler.program.steps import format_program
from bbforge.simulation.decoders.foreign import Foreign
from bbforge.simulation.sampling.collector import Task, make_task
from bbforge.simulation.sampling.description import describe
from bbforge.simulation.sampling.options import SamplingOptions, listed
from bbforge.simulation.sampling.surface import surface_circuit
from bbforge.support.errors import InputError
from bbforge.support.file_kinds import is_stim


@dataclass(frozen=True, eq=False)
class Case:
    """`metadata` and `description` go into the CSV, for `sinter plot` and for people."""

    label: str
    p: float | None
    circuit: stim.Circuit
    rounds: int
    qubits: int
    metadata: dict[str, Any]
    description: dict[str, Any] = field(default_factory=dict)

    def task(
        self, decoder: str | Foreign, seed: int | None, chain: int | None = None, window: int | None = None
    ) -> Task:
        what = f"estimate at {self.p}" if chain else self.metadata["noise"]
        label = f"{self.label}, {what}"
        return make_task(self.circuit, decoder, seed, self.metadata, label, chain, self.description, window)


@dataclass(frozen=True)
class CodeCases:
    """The cases of one code, by rising rate, and the notes of its compilation."""

    sampled: tuple[Case, ...]
    estimated: tuple[Case, ...]
    notes: tuple[str, ...]
    basis: str | None
    k: int

    @property
    def description(self) -> dict[str, Any]:
        return [*self.sampled, *self.estimated][0].description


def compile_cases(label: str, code: AnyCode, options: CircuitOptions, sampling: SamplingOptions) -> CodeCases:
    """Compile once, and put the noise of each rate on that circuit."""
    noises = {**sampling.sampled, **sampling.estimated}
    compilation = compile_circuit(code, options, next(iter(noises.values())))
    cases = {p: case_of(label, p, compilation.with_noise(noise)) for p, noise in noises.items()}
    return CodeCases(
        sampled=tuple(cases[p] for p in sampling.sampled),
        estimated=tuple(cases[p] for p in sampling.estimated),
        notes=compilation.notes,
        basis=compilation.experiment.basis,
        k=compilation.k,
    )


def case_of(label: str, p: float | None, compilation: Compilation) -> Case:
    circuit, cycles = compilation.to_stim(), compilation.circuit.num_cycles
    if not circuit.num_observables:
        raise InputError(
            "The program has no observable, so no shot can fail. Give a basis, or a program that "
            "prepares a logical state and measures it."
        )
    metadata = {
        "code": label,
        "n": compilation.code.n,
        "k": compilation.k,
        "basis": compilation.experiment.basis,
        "rounds": cycles,
        "noise": str(compilation.noise),
        "p": p,
    }
    if compilation.options.experiment.program is not None:
        metadata["program"] = format_program(compilation.experiment.steps)[:200]
    qubits = len(compilation.circuit.active)
    return Case(label, p, circuit, cycles, qubits, metadata, describe(compilation, circuit))


def surface_case(distance: int, p: float) -> Case:
    label = f"surface d={distance}"
    metadata = {"code": label, "basis": "Z", "rounds": distance, "noise": f"paper:{p!r}", "p": p}
    return Case(label, p, surface_circuit(distance, p), distance, 2 * distance**2 - 1, metadata)


def listed_sources(codes: Any) -> list[Any]:
    """One code or circuit as a list of one. A pair of matrices is one code."""
    sources = [codes] if isinstance(codes, Mapping) or is_stim(codes) else listed(codes)
    is_pair = len(sources) == 2 and all(hasattr(each, "shape") or _is_rows(each) for each in sources)
    return [tuple(sources)] if is_pair else sources


def _is_rows(source: Any) -> bool:
    return isinstance(source, list | tuple) and all(
        isinstance(row, list | tuple) and all(isinstance(entry, Number) for entry in row) for row in source
    )


def named_codes(sources: list[Any]) -> dict[str, AnyCode]:
    """The codes by labels that tell them apart."""
    distinct = list({repr(code): code for code in map(load_code, sources)}.values())
    if not distinct:
        raise InputError("No code was given. Name one, such as gross.")
    names = [code.name or str(code) for code in distinct]
    labels = [
        f"{name} ({c.inline})" if names.count(name) > 1 else name
        for name, c in zip(names, distinct, strict=True)
    ]
    return dict(zip(labels, distinct, strict=True))
