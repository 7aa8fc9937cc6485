"""The lightest undetected error of every logical operation, and of every two in a row, beside the memory's.

Each program is compiled and searched as by `compile --verify`, but for the lower bound. The other parts give
the time that --verify takes, and what detectors for the products of redundant checks gain. With --ship, the
schedules of the units that come with bbforge are searched again.
"""

import argparse
import json
import os
import time
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import product

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import bbforge
from bbforge.backends.emit.stim_text import to_stim
from bbforge.backends.noise.models import Noise, add_noise
from bbforge.compiler.options import AncillaOptions
from bbforge.compiler.surgery.merged import schedule_choice
from bbforge.compiler.surgery.plan import plan_ancillas
from bbforge.compiler.syndrome.schedule import default_schedule
from bbforge.compiler.syndrome.timetable import on_module, timetable_of, together
from bbforge.simulation.distance.circuit_distance import circuit_distance
from bbforge.simulation.distance.protection import check_protection
from bbforge.simulation.instructions.experiments import JOIN_ROUNDS, without_outer_noise

SHIPPED_CODES = ("bb18", "bb72", "gross")
SHIPPING_EFFORT = 4
GATES = ("shift x", "shift y", "shift x^2*y", "dual")
VERIFIED = [
    ("cycles 12", {}),
    ("measure-logical X1", {}),
    ("measure-logical Y1", {}),
    ("cycles 3; shift x; cycles 3; dual; cycles 3", {}),
    ("prepare-patch X; store 1", {}),
    ("measure-logical X1*Z7; measure-logical Z1*X7", {"ancilla": "lpu"}),
    ("measure-logical Y1*Y7; measure-logical Y1*X7", {"ancilla": "lpu"}),
    ("measure-logical X1*X13; measure-logical Y1", {"modules": 2}),
]
NOISY_READOUT = "circuit:cx=0.001,one=0.001,reset=0.001,idle=0.001,measure={}"
REDUNDANT = [("bb18", 0.01), ("bb72", 0.02), ("gross", 0.04)]


def ship() -> None:
    """A code whose unit then needs further edges takes a second run, for the merges that have them."""
    entries = {}
    for name in SHIPPED_CODES:
        processor = plan_ancillas(bbforge.load_code(name), (), AncillaOptions(modules=2)).processor
        timetable = timetable_of(processor.code, default_schedule(processor.code))
        merges = [(each, 1) for each in processor.units[0].merges] + [(processor.links[0].merges[0], 2)]
        for merge, count in merges:
            blocks = processor.modules[:count]
            own = together(on_module(timetable, block) for block in blocks)
            entry = schedule_choice.searched_entry(merge, blocks, own, SHIPPING_EFFORT)
            entries[schedule_choice.entry_key(merge, own)] = {"for": f"{name} {merge.name}"} | entry
            print(
                name,
                merge.name,
                "memory",
                entry["memory"],
                "lighter errors",
                len(entry["errors"]),
                flush=True,
            )
    rows = ",\n".join(
        f'"{key}": {json.dumps(entry, separators=(",", ":"))}' for key, entry in entries.items()
    )
    schedule_choice.SHIPPED.write_text(f'{{"format": 1, "schedules": {{\n{rows}\n}}}}\n', encoding="utf-8")


def families(name: str) -> dict[str, list[dict]]:
    """The options of each program, by the row of the table that it belongs to."""
    code = bbforge.load_code(name)
    unit = [f"measure-logical {each.name}" for each in plan_ancillas(code, (), AncillaOptions("lpu")).merges]
    link = f"measure-logical X1*X{code.k + 1}"
    gauged = [f"measure-logical {each}" for each in ("X1", "Z1", "Y1", "Y2", "X1*Z2")]
    teleports = ["prepare-patch X; store 1", "load 1"]

    def alone(steps, **options):
        return [{"program": step, "basis": basis, **options} for step in steps for basis in ("XZ", "Z", "X")]

    def pairs(first, second, **options):
        both = dict.fromkeys([*product(first, second), *product(second, first)])
        return [{"program": f"{a}; {b}", "basis": "XZ", **options} for a, b in both]

    def joins(first, second, **options):
        """Short merges, with noise only round the join. The rest of each is searched alone."""
        first, second = (
            [f"{s} rounds {JOIN_ROUNDS}" if "measure" in s else s for s in each] for each in (first, second)
        )
        cases = pairs(first, second, **options)
        for case in cases:
            before, after = ("cycles 2; " * ("measure" not in step) for step in case["program"].split("; "))
            case |= {"program": f"{before}{case['program']}; {after}".strip("; "), "only_join": True}
        return cases

    def between_cycles(cases):
        return [case | {"program": f"cycles 1; {case['program']}; cycles 1"} for case in cases]

    return {
        "unit alone": alone(unit, ancilla="lpu"),
        "link alone": alone([link], modules=2),
        "gauged alone": alone(gauged + teleports),
        "gates": between_cycles(alone(GATES) + pairs(GATES, GATES)),
        "unit pairs": joins(unit, unit, ancilla="lpu"),
        "unit and gate": joins(unit, GATES[::3], ancilla="lpu"),
        "unit and link": joins([link], [link, *unit], modules=2),
        "gauged pairs": pairs(gauged[:3] + teleports, gauged[:3] + teleports + list(GATES[::3])),
    }


def searched(name: str, options: dict) -> int | None:
    warnings.simplefilter("ignore", bbforge.BBForgeWarning)
    only_join = options.pop("only_join", False)
    compilation = bbforge.compile(name, **options).compilation
    if not only_join:
        return check_protection(compilation, proves=False).upper
    circuit = add_noise(without_outer_noise(compilation.circuit), Noise("paper", 0.001), None)
    return circuit_distance(to_stim(circuit), proof=0).upper


def table(name: str, only: list[str] | None, workers: int) -> None:
    memory = bbforge.distance(name, circuit=True).upper
    for family, cases in families(name).items():
        if only and family not in only:
            continue
        start, weights = time.monotonic(), Counter()
        with ProcessPoolExecutor(workers) as pool:
            for case, upper in zip(cases, pool.map(searched, [name] * len(cases), cases), strict=True):
                weights[upper] += 1
                if upper is not None and upper < memory:
                    print(f"  {case}: {upper}, where the memory has {memory}", flush=True)
        found = ", ".join(f"{count} at {weight}" for weight, count in sorted(weights.items(), key=str))
        print(
            f"| {name} | {family} | {len(cases)} | {found} | {time.monotonic() - start:.0f} s |", flush=True
        )


def verify_times(name: str) -> None:
    for program, options in VERIFIED:
        seconds = []
        for verify in (False, False, True):  # the first run fills the caches
            start = time.monotonic()
            result = bbforge.compile(name, program=program, basis="XZ", verify=verify, **options)
            seconds.append(time.monotonic() - start)
        found = "{lower} to {upper}".format(**result.manifest["protection"])
        print(f"| `{program}` | {options} | {found} | {seconds[2] - seconds[1]:.0f} s |", flush=True)


def redundant_checks(workers: int) -> None:
    """In basis Z, where the X checks start out random."""
    for name, readout in REDUNDANT:
        options = {"noise": NOISY_READOUT.format(readout), "basis": "Z", "workers": workers, "seed": 1}
        points = (
            bbforge.simulate(name, redundant_checks=each, max_errors=1000, **options).points[0]
            for each in (False, True)
        )
        cells = " | ".join(f"{each.per_shot:.1e} ({each.errors} in {each.shots:,})" for each in points)
        print(f"| {name} | {readout} | {cells} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codes", nargs="*", default=["bb72", "gross"])
    parser.add_argument("--parts", nargs="+", default=["table", "verify", "redundant"])
    parser.add_argument("--only", nargs="+", metavar="FAMILY")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--ship", action="store_true")
    arguments = parser.parse_args()
    if arguments.ship:
        ship()
        return
    warnings.simplefilter("ignore", bbforge.BBForgeWarning)
    for name in arguments.codes if "table" in arguments.parts else ():
        table(name, arguments.only, arguments.workers)
    if "verify" in arguments.parts:
        verify_times("gross")
    if "redundant" in arguments.parts:
        redundant_checks(arguments.workers)


if __name__ == "__main__":
    main()
