"""Random damaged chips: drawing them, adapting the code to each, and sampling their logical errors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bbforge.backends.device.model import Device
from bbforge.backends.device.readers.load import load_device
from bbforge.backends.embedding.diagnosis import DoesNotFit
from bbforge.backends.hardware import plan_hardware
from bbforge.backends.noise.models import Noise
from bbforge.backends.options import CircuitOptions, TargetOptions
from bbforge.backends.pipeline import compile_circuit
from bbforge.codes.matrix_code import AnyCode
from bbforge.compiler.program.experiment import plan_experiment
from bbforge.simulation.analysis.chip_rates import ChipRate
from bbforge.simulation.analysis.rates import Point
from bbforge.simulation.sampling.cases import Case, case_of
from bbforge.simulation.sampling.collector import Collector
from bbforge.simulation.sampling.executors import BatchExecutor
from bbforge.simulation.sampling.options import SamplingOptions
from bbforge.support.progress import progress

_Compiled = tuple[ChipRate, Case | None]


@dataclass(frozen=True)
class ChipFactory:
    """Each qubit and each coupler of the hardware that `options` need is dead by chance.

    They die independently. Without `sampling`, chips are only adapted to.
    """

    code: AnyCode
    options: CircuitOptions
    dead_qubits: float
    dead_couplers: float
    seed: int
    sampling: SamplingOptions | None

    def chip(self, number: int) -> _Compiled:
        """Chip 0 is intact. The others depend only on the seed, the defect rates and their number."""
        steps = plan_experiment(
            self.code, self.options.experiment, modules=self.options.ancillas.num_modules
        ).steps
        hardware = plan_hardware(self.code, steps, self.options)
        whole = hardware.coupling_graph
        random, couplers = np.random.default_rng([self.seed, number]), whole.couplers
        qubits = np.flatnonzero(random.random(whole.num_qubits) < self.dead_qubits * bool(number))
        pairs = couplers[random.random(len(couplers)) < self.dead_couplers * bool(number)]
        chip = ChipRate(dead_qubits=qubits.tolist(), dead_couplers=pairs.tolist(), k=0)
        p, noise = next(iter(self.sampling.sampled.items())) if self.sampling else (None, Noise())
        # Only a plain code can gain by lying otherwise on its chip, so the others are spared the search.
        mapping = np.arange(whole.num_qubits) if hardware.ancillas or hardware.layout.morphing else None
        target = TargetOptions(_device(whole, chip), mapping=mapping, adapt=True)
        try:
            compilation = compile_circuit(self.code, replace(self.options, target=target), noise)
        except DoesNotFit as refusal:
            return replace(chip, refusal=refusal.why_not_adapted or str(refusal)), None
        adaptation = compilation.adaptation
        chip = replace(chip, k=compilation.k, adaptation=adaptation.to_dict() if adaptation else None)
        label = f"{self.code.name or self.code}, {f'chip {number}' if number else 'intact'}"
        return chip, case_of(label, p, compilation) if self.sampling else None

    def compile(self, count: int, executor: BatchExecutor) -> list[_Compiled]:
        """The intact chip, and `count` random ones."""
        chips = [self.chip(0)]
        with progress("Adapting", count) as update:
            for chip in executor.map(self.chip, ((number,) for number in range(1, count + 1))):
                update(len(chips), f"{len(chips):,} of {count:,} chips")
                chips.append(chip)
        return chips

    def sample(self, chips: Sequence[_Compiled], collector: Collector) -> list[ChipRate]:
        """The chips with their rates. One that needs no adapting shares the counts of the intact chip."""
        if (options := self.sampling) is None:
            return [chip for chip, _ in chips]
        cases = [case if chip.adaptation or not chip.k else chips[0][1] for chip, case in chips]
        tasks = {case: case.task(options.decoder, options.seed) for case in cases if case}
        totals = collector.collect(list(tasks.values()), options.max_shots, options.max_errors)
        rates = {
            case: Point.counted(case.label, case.p, case.rounds, int(total.errors), int(total.shots))
            for case, total in zip(tasks, totals, strict=True)
        }
        return [
            replace(chip, rate=rates[case] if case else None)
            for (chip, _), case in zip(chips, cases, strict=True)
        ]


def _device(whole: Device, chip: ChipRate) -> Device:
    table: dict[str, Any] = {"num_qubits": whole.num_qubits, "coupling_map": whole.couplers.tolist()}
    return load_device(table | {"dead_qubits": chip.dead_qubits, "dead_couplers": chip.dead_couplers})
