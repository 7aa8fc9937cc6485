"""Time `validate` beside rustworkx's VF2, and check its diagnosis of random damage to the gross code.

python benchmarks/validate_speed.py [--trials N]
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import rustworkx

import bbforge

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.backends.samples import damaged, shuffled, tanner_edges

VF2_CALLS = 500_000
SEEDS = range(3)
Edges = list[tuple[int, int]]


def timed(function: Callable[..., Any], *arguments: object) -> tuple[float, Any]:
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, result


def vf2_finds(code: str, edges: Edges) -> tuple[float, bool]:
    graphs = rustworkx.PyGraph(), rustworkx.PyGraph()
    for graph, pairs in zip(graphs, (edges, tanner_edges(code)), strict=True):
        graph.extend_from_edge_list(pairs)
    options = {"subgraph": True, "induced": False, "id_order": False, "call_limit": VF2_CALLS}
    return timed(lambda: next(rustworkx.vf2_mapping(*graphs, **options), None) is not None)


def embedding_table() -> None:
    print(f"| Code | Spare qubits, couplers | validate, s | VF2, s | VF2 found, of {len(SEEDS)} |")
    print("|---|---|---|---|---|")
    for code in ("gross", "bb756"):
        for spare in ((0, 0), (30, 100), (30, 1000)):
            ours, theirs = [], []
            for seed in SEEDS:
                edges = [edge for part in shuffled(code, seed, *spare) for edge in part]
                seconds, result = timed(bbforge.validate, code, bbforge.load_device(edges))
                assert result.verdict == "fits"
                ours.append(seconds)
                theirs.append(vf2_finds(code, edges))
            times, found = zip(*theirs, strict=True)
            medians = f"{statistics.median(ours):.3f} | {statistics.median(times):.3f}"
            print(f"| {code} | {spare[0]}, {spare[1]} | {medians} | {sum(found)} |", flush=True)


def diagnosis_table(trials: int) -> None:
    print("\n| Damage, 1 to 10 couplers | Exactly those named | Median, s | Slowest, s | Whole command, s |")
    print("|---|---|---|---|---|")
    for kind in ("missing", "miswired", "crossed"):
        times, exact = [], 0
        for seed in range(trials):
            edges, lost = damaged(shuffled("gross", seed)[0], 1 + seed % 10, kind, seed)
            seconds, result = timed(bbforge.validate, "gross", edges)
            times.append(seconds)
            exact += result.verdict == "does-not-fit" and set(map(frozenset, result.missing)) == lost
        spread = f"{statistics.median(times):.2f} | {max(times):.2f}"
        print(f"| {kind} | {exact} of {trials} | {spread} | {command_time(edges):.1f} |", flush=True)


def command_time(edges: Edges) -> float:
    """The wall time of the command, with its figure and report."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "couplers.csv")
        path.write_text("".join(f"{u},{v}\n" for u, v in edges))
        start = time.perf_counter()
        command = [sys.executable, "-m", "bbforge", "validate", "gross", str(path), "-o", folder]
        assert subprocess.run(command, capture_output=True).returncode == 1
        return time.perf_counter() - start


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=50, help="damaged maps of each kind")
    arguments = parser.parse_args()
    embedding_table()
    diagnosis_table(arguments.trials)
