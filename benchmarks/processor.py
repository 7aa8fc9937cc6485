"""The bicycle processor: its units, the length of synthesised measurements, and a GHZ circuit on two modules.

With --ship, the instruction rates that come with bbforge are sampled again.
"""

import argparse
import json
import tempfile
import time
import warnings
from itertools import product

import numpy as np
import stim

import bbforge
from bbforge.compiler.options import AncillaOptions
from bbforge.compiler.surgery.plan import plan_ancillas
from bbforge.compiler.surgery.units.synthesis import Synthesis
from bbforge.simulation.instructions import rates
from bbforge.simulation.instructions.experiments import instructions_of
from bbforge.simulation.sampling.collector import Collector, make_task
from bbforge.simulation.sampling.executors import open_executor

SHIPPED_CODES = ("bb18", "bb72", "gross")
SAMPLE, CHAINS = 300, 2000
ONE, BELL = "H 0\nM 0", "H 0\nCX 0 1\nM 0 1"
SMALL_PROGRAMS = {
    "one random bit": ONE,
    "Bell pair": BELL,
    "Y, twice": "MY 1 1",
    "GHZ of 3": "H 0\nCX 0 1 1 2\nM 0 1 2",
}
PROGRAMS = {
    "bb18": SMALL_PROGRAMS,
    "bb72": SMALL_PROGRAMS,
    "gross": {"X, twice": "MX 5 5"},
}
COMPARED_AT = {"bb18": (0.0005, 0.001), "bb72": (0.0015, 0.002), "gross": (0.0045, 0.005)}
COMPARED_FAILURES = {"bb18": 200, "bb72": 50, "gross": 25}


def units(names: list[str]) -> None:
    for name in names:
        start = time.process_time()
        found = bbforge.ancilla_systems(name, ancilla="lpu")
        (unit,) = found["systems"]
        print(
            f"{name}: {found['added_qubits']} qubits, degree {found['degree']}, "
            f"{found['planar_layers']} layers, distance {unit['distance']}, "
            f"{unit['cycle_rounds']} time steps, {len(found['reach'])} native products, "
            f"{time.process_time() - start:.0f} s"
        )


def synthesis_lengths(name: str) -> None:
    """The steps that every product on the qubits beside the pivot takes, with the pivot known in Z."""
    processor = plan_ancillas(bbforge.load_code(name), (), AncillaOptions("lpu")).processor
    k = processor.code.k
    synthesis = Synthesis([native.x | native.z << k for native in processor.natives], k)
    natives, pivot = synthesis.natives, 1 << k
    steps = np.full(1 << 2 * k, -1, dtype=np.int8)

    def after(native: int) -> np.ndarray:
        return natives[synthesis.anticommute(natives, native)]

    def mark(chain: list[int]) -> None:
        """Take the products that one more step could measure back to the start of the chain."""
        last = after(chain[-1])[:, None]
        measured = natives ^ last * synthesis.anticommute(natives, chain[-1])
        measured = measured[~synthesis.anticommute(natives, last)]
        for later, earlier in zip(chain[:0:-1], chain[-2::-1], strict=True):
            measured = measured ^ later * synthesis.anticommute(measured, earlier)
        products = measured & ~pivot
        steps[products[steps[products] < 0]] = len(chain)

    steps[natives[~synthesis.anticommute(natives, pivot)] & ~pivot] = 0
    mark([pivot])
    for first in after(pivot):
        mark([pivot, first])
    wanted, rng = np.flatnonzero(np.arange(len(steps)) & (pivot | 1) == 0)[1:], np.random.default_rng(0)
    print(f"{name}: {len(wanted):,} products; with 1, 3, 5 measurements", np.bincount(steps[wanted] + 1)[1:])
    sample = rng.choice(wanted, SAMPLE).tolist()
    lengths = np.array([len(synthesis.paths(pivot, product)[0].sequence) for product in sample])
    error = lengths.std() / SAMPLE**0.5
    print(f"  {SAMPLE} random ones: mean {lengths.mean():.2f} +- {error:.2f}, greatest {lengths.max()}")

    # Random chains give each product some way, and so bound the greatest number from above.
    length, left = lengths.max() // 2, wanted
    while len(left):
        for _ in range(CHAINS):
            chain = [pivot]
            while len(chain) < length:
                chain.append(rng.choice(after(chain[-1])))
            mark(chain)
        hardest, left = left, left[steps[left] < 0]
        print(f"  all but {len(left):,} take at most {2 * length + 1}", flush=True)
        length += len(left) > len(wanted) // 10
    found = [len(synthesis.paths(pivot, product)[0].sequence) for product in hardest[:3].tolist()]
    print(f"  for the last that the chains reached, compile finds {found}")


def instruction_table(name: str) -> None:
    """Each instruction's qubits, time steps and found distance, and its rates as they ship."""
    plan = plan_ancillas(bbforge.load_code(name), (), AncillaOptions(modules=2))
    for instruction in instructions_of(plan).values():
        circuit, rate = instruction.circuits[0], rates.known_rate(instruction)
        counts = {p: f"{failures} in {shots:,}" for p, failures, shots in rate.points}
        row = [instruction.name, len(circuit.active), circuit.depth, rate.distance]
        row += [counts.get(0.005, ""), counts.get(0.004, ""), f"{rate.at(0.001):.0e}"]
        print("|", " | ".join(map(str, row)), "|", flush=True)


def whole_programs(names: list[str], workers: int | None) -> None:
    """`expected_failure` beside the share of shots in which any observable of the circuit is wrong."""
    for name in names:
        for (title, text), p in product(PROGRAMS[name].items(), COMPARED_AT[name]):
            result = bbforge.compile(name, logical=stim.Circuit(text), noise=f"paper:{p}")
            summary = result.manifest["logical_circuit"]
            task = make_task(result.to_stim(), rates.DECODER, 1, {})
            with open_executor(workers) as executor:
                (total,) = Collector(executor).collect([task], 10**6, COMPARED_FAILURES[name])
            estimate, sampled = summary["expected_failure"], total.errors / total.shots
            row = [name, title, len(result.compilation.assembly.merges), p, f"{estimate:.1e}"]
            row += [f"{sampled:.1e} ({total.errors} in {total.shots:,})", f"{estimate / sampled:.1f}"]
            print("|", " | ".join(map(str, row)), "|", flush=True)


def ghz(qubits: int) -> None:
    circuit = stim.Circuit("H 0")
    circuit.append("CX", [qubit for target in range(1, qubits) for qubit in (target - 1, target)])
    circuit.append("M", range(qubits))
    for _ in range(2):  # the first run fills the caches
        start = time.process_time()
        result = bbforge.compile("gross", logical=circuit, noise="paper:0.001")
        with tempfile.TemporaryDirectory() as folder:
            result.write(folder, "stim")
        print(f"GHZ on {qubits} qubits: {time.process_time() - start:.1f} s")
    print(json.dumps(result.manifest["logical_circuit"]))


def ship(names: list[str], workers: int | None) -> None:
    """Only the rates whose stamp is out of date are sampled again."""
    for code in map(bbforge.load_code, names):
        instructions = instructions_of(plan_ancillas(code, (), AncillaOptions(modules=2))).values()
        keys = {each.key for each in instructions}
        for instruction in instructions:
            entry = json.loads(rates.SHIPPED.read_bytes())["rates"].get(instruction.key, {})
            if entry.get("stamp") != rates.stamp_of(instruction):
                entry = rates.sample_rate(instruction, workers)
                print(code.name, instruction.name, entry, flush=True)
            table = json.loads(rates.SHIPPED.read_bytes())["rates"] | {instruction.key: entry}
            kept = sorted(key for key in table if key in keys or not key.startswith(code.inline))
            rows = ",\n".join(f"{json.dumps(key)}: {json.dumps(table[key])}" for key in kept)
            rates.SHIPPED.write_text(f'{{"format": 1, "rates": {{\n{rows}\n}}}}\n', encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["units", "instructions", "programs", "synthesis", "ghz"])
    parser.add_argument("--codes", nargs="+", default=SHIPPED_CODES, help="for the whole programs")
    parser.add_argument("--ship", nargs="*", metavar="CODE")
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bbforge.BBForgeWarning)
    if arguments.ship is not None:
        ship(arguments.ship or list(SHIPPED_CODES), arguments.workers)
        return
    if "units" in arguments.parts:
        units(list(SHIPPED_CODES))
    if "instructions" in arguments.parts:
        instruction_table("gross")
    if "programs" in arguments.parts:
        whole_programs(arguments.codes, arguments.workers)
    if "synthesis" in arguments.parts:
        synthesis_lengths("gross")
    if "ghz" in arguments.parts:
        ghz(22)


if __name__ == "__main__":
    main()
