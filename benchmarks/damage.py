"""The gross code on damaged chips, beside the intact chip. Counts are kept, so that a second run resumes."""

import argparse
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr

import bbforge

P = 0.004
COUPLERS = bbforge.layout("gross").device.couplers
OWN = list(range(288))


def chip(qubits=(), couplers=()) -> dict:
    return {"coupling_map": COUPLERS.tolist(), "dead_qubits": [*qubits], "dead_couplers": [*couplers]}


def sampled(device: dict, errors: int, folder: Path, p: float | None = P, **options):
    limits = {"max_errors": errors, "max_shots": 10**6, "workers": 1, "seed": 1, "output": folder}
    return bbforge.simulate("gross", p or (), device=device, basis="XZ", **limits, **options).points[0]


def row(name: str, point, base) -> None:
    ratio, error = point.per_shot / base.per_shot, np.sqrt(1 / point.errors + 1 / base.errors)
    times = "1" if point is base else f"{ratio:.2f} ± {ratio * error:.2f}"
    print(f"| {name} | {point.errors} in {point.shots:,} | {times} |", flush=True)


def compiling(folder: Path, effort: float) -> None:
    """Chips under random labels. Half list their dead parts, and the others just lack them."""
    for share in (0.005, 0.01):
        seconds, distances = [], Counter()
        for seed in range(int(200 * effort) + 1):
            rng = np.random.default_rng(seed)
            label, dead = rng.permutation(288), np.flatnonzero(rng.random(288) < share)
            edges, cut = label[COUPLERS], rng.random(864) < share
            device = edges[~cut & ~np.isin(COUPLERS, dead).any(axis=1)].tolist()
            if seed % 2:
                device = chip(label[dead].tolist(), edges[cut].tolist()) | {"coupling_map": edges.tolist()}
            start = time.process_time()
            try:
                found = bbforge.compile("gross", device=device, adapt=True).manifest["adaptation"]
                left = found and found["code_distance"]
                outcome = (found["k"], left["lower"], left["upper"]) if left else (12, 12, 12)
            except bbforge.DoesNotFit:
                outcome = (0, 0, 0)
            if seed:  # the first one warms up
                seconds.append(time.process_time() - start)
                distances[outcome] += 1
        print(f"{share:.1%}: median {np.median(seconds):.2f} s, longest {max(seconds):.2f} s of CPU time")
        print(f"  chips by (k, bounds on the code distance): {sorted(distances.items(), reverse=True)}")


def single(folder: Path, effort: float) -> None:
    base = sampled(chip(), int(300 * effort), folder)
    row("Intact", base, base)
    cases = {
        "A dead coupler": (chip([], COUPLERS[:1].tolist()), None),
        "A dead data qubit, which becomes a dead check": (chip([72]), None),
        "A dead data qubit, with the mapping fixed": (chip([0]), OWN),
    }
    for name, (device, mapping) in cases.items():
        row(name, sampled(device, int(150 * effort), folder, adapt=True, mapping=mapping), base)


def random_chips(folder: Path, effort: float) -> None:
    base, estimates, ratios = sampled(chip(), int(300 * effort), folder), [], []
    for share, count in ((0.005, 25), (0.01, 11)):
        defects = {"dead_qubits": share, "dead_couplers": share, "chips": count}
        limits = {"max_errors": int(30 * effort), "workers": 1, "seed": 1, "output": folder / str(share)}
        chips = bbforge.chip_yield("gross", P, **defects, **limits).chips
        times = [each.rate.per_shot / base.per_shot for each in chips]
        print(f"{share:.1%}: times intact at 10%, 50%, 90%: {np.quantile(times, [0.1, 0.5, 0.9]).round(2)}")
        estimates, ratios = estimates + [each.estimated_ratio for each in chips], ratios + times
    misses = np.log(ratios) - np.log(estimates)
    print(f"The estimate: rank correlation {spearmanr(estimates, ratios).statistic:.2f}, ", end="")
    print(f"sampled over estimated {np.exp(misses.mean()):.2f}, scatter {misses.std():.0%}")


def noisy(folder: Path, effort: float) -> None:
    """Under `length` noise, a coupler's length sets its error. The calibration says the same."""
    bad = np.random.default_rng(0).choice(864, 4, replace=False)
    for error in (0.04, 0.12, 0.4):
        errors = np.where(np.isin(np.arange(864), bad), error, P)
        device = chip() | {"errors": errors.tolist(), "lengths": ((errors / P - 1) + 1e-6).tolist()}
        verdict = bbforge.validate("gross", device, adapt=True, mapping=OWN).adaptation
        kept = sampled(device, int(50 * effort), folder, noise="length:P,1", mapping=OWN)
        left_out = sampled(
            chip([], COUPLERS[bad].tolist()), int(50 * effort), folder, adapt=True, mapping=OWN
        )
        omitted = len(verdict["omitted_checks"]) if verdict else 0
        row(f"Four couplers at {error}, kept; --adapt leaves out {omitted}", kept, left_out)


def rank(folder: Path, effort: float) -> None:
    """Two X checks that cannot both be spared, with a dead coupler each."""
    cut = [pair for check in (144, 180) for pair in COUPLERS[(check == COUPLERS).any(axis=1)][:1].tolist()]
    options = {"errors": int(30 * effort), "folder": folder, "p": 0.003, "adapt": True}
    chosen = sampled(chip([], cut), mapping=OWN, **options)
    row("One is omitted, and the other loses a data qubit", chosen, chosen)
    row("Both are omitted", sampled(chip([144, 180]), mapping=OWN, **options), chosen)


def duality(folder: Path, effort: float) -> None:
    damaged = chip([5, 200], COUPLERS[np.random.default_rng(0).choice(864, 4)].tolist())
    options = {
        "errors": int(50 * effort),
        "folder": folder,
        "p": 0.002,
        "program": "cycles 6; dual; cycles 6",
    }
    base = sampled(chip(), **options)
    row("intact, with flags", base, base)
    for gates in ("protected", "paper"):
        row(f"damaged, {gates}", sampled(damaged, adapt=True, gates=gates, **options), base)


if __name__ == "__main__":
    parts = {each.__name__: each for each in (compiling, single, random_chips, noisy, rank, duality)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(parts), default=list(parts))
    parser.add_argument(
        "--effort", type=float, default=1, help="scales the chips to compile and the failures"
    )
    parser.add_argument("-o", "--output", type=Path, default=Path("out/damage"))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for part in arguments.parts:
        print(f"== {part}")
        parts[part](arguments.output, arguments.effort)
