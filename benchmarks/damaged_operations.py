"""Logical operations and morphing on damaged chips: the later tables of docs/results/damage.md.

python benchmarks/damaged_operations.py [unit] [shifts] [morphing] [protection] [--workers N]
"""

import argparse
import sys
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

import bbforge
from bbforge.backends.noise.models import parse_noise
from bbforge.backends.options import CircuitOptions
from bbforge.backends.pipeline import compile_circuit

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.damaged_chips import damaged

DEAD = {"dead_qubits": "0.5%", "dead_couplers": "0.5%"}
UNIT = {"ancilla": "lpu", "program": "measure-logical X1*X7"}
SHIFTS = "cycles 1; " + "shift x; cycles 1; " * 11


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def spelled(point):
    return f"{point.per_shot:.2g} ({point.errors} in {point.shots:,})"


def sampled(options, p, decoder, errors, workers):
    """Of the gross code in basis XZ, without the search for light errors that `compile` would make."""
    asked = CircuitOptions.from_keywords(**options, basis="XZ")
    circuit = compile_circuit(bbforge.load_code("gross"), asked, parse_noise(f"paper:{p}")).to_stim()
    found = bbforge.simulate(circuit, decoder=decoder, max_errors=errors, rounds=12, seed=0, workers=workers)
    return found.points[0]


def spread(name, code, p, chips, errors, workers, **options):
    """The yield of 200 chips, and the sampled rates of the first few."""
    every = bbforge.chip_yield(code, chips=200, workers=workers, **DEAD, **options)
    few = bbforge.chip_yield(
        code, p, chips=chips, max_errors=errors, seed=0, workers=workers, **DEAD, **options
    )
    ratios = (f"{chip.rate.per_shot / few.intact.rate.per_shot:.1f}" for chip in few.spread.values())
    counts = f"{len(every.complete)} of 200", f"{len(few.complete)} at p = {p}"
    row(name, *counts, spelled(few.intact.rate), *ratios)


def unit(workers):
    row("Circuit", "Chips that run it", "Sampled", "Intact chip", "Best", "10%", "Median", "90%", "Worst")
    spread("X1*X7", "gross", 0.0035, 25, 40, workers, **UNIT)


def with_five_dead_parts(seed, options):
    """One dead qubit and four dead couplers of the gross code."""
    rng, couplers = np.random.default_rng(seed), bbforge.layout("gross").device.couplers
    return damaged("gross", options, [rng.integers(288)], rng.choice(couplers, 4, replace=False))


def shifts(workers):
    row("Dead qubit", "Memory", "11 shifts", "Ratio")
    for seed in range(7):
        chips = [with_five_dead_parts(seed, {"program": program}) for program in ("cycles 12", SHIFTS)]
        memory, moving = (sampled(each, 0.005, "correlated", 50, workers) for each in chips)
        label = bbforge.load_code("gross").label(*chips[0]["device"]["dead_qubits"])
        row(label, spelled(memory), spelled(moving), f"{moving.per_shot / memory.per_shot:.1f}")


def morphing(workers):
    options = {"cycle": "morphing"}
    intact, graph = (
        sampled(options, 0.003, "relay", 200, workers),
        bbforge.layout("gross", **options).to_networkx(),
    )
    row("Dead coupler", "Failures", "Ratio")
    row("none", spelled(intact), 1)
    # Up to symmetry, a coupler has one of the five terms, at an L qubit of one of the two parities.
    for qubit in bbforge.compile("gross", **options).compilation.layout.morphing.halves[:, 0].tolist():
        for _, other, term in graph.edges(qubit, data="term"):
            point = sampled(damaged("gross", options, [], [[qubit, other]]), 0.003, "relay", 200, workers)
            row(f"{term} at {qubit}", spelled(point), f"{point.per_shot / intact.per_shot:.2f}")
    row("Memory", "Chips that keep k", "Sampled", "Intact chip", "Best", "10%", "Median", "90%", "Worst")
    spread("gross", "gross", 0.004, 15, 40, workers, rounds=12)
    spread("bb288, morphing", "bb288", 0.004, 15, 40, workers, rounds=12, cycle="morphing")


def protection(workers):
    """How many faults lighter than the memory's on the same chip the lightest error found is."""
    programs = {name: {"program": f"cycles 2; {name}; cycles 2"} for name in ("shift x", "dual")} | {
        "X1*X7": UNIT
    }
    row("Program", "Chips by faults fewer than the memory")
    for name, options in programs.items():
        losses = Counter()
        for chip in bbforge.chip_yield("gross", chips=12, workers=workers, **DEAD, **options).complete:
            parts = chip.dead_qubits, chip.dead_couplers
            found = bbforge.compile("gross", basis="XZ", **damaged("gross", options, *parts)).manifest[
                "protection"
            ]
            losses[max(found["memory"] - found["upper"], 0)] += 1
        row(name, ", ".join(f"{loss}: {count}" for loss, count in sorted(losses.items())))


def main():
    tables = {each.__name__: each for each in (unit, shifts, morphing, protection)}
    parser = argparse.ArgumentParser()
    parser.add_argument("tables", nargs="*", default=list(tables))
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bbforge.BBForgeWarning)
    for name in arguments.tables:
        tables[name](arguments.workers)


if __name__ == "__main__":
    main()
