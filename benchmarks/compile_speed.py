"""Whole-process compile time beside QUITS and qldpc, and time and memory for a very large code."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

RUNS = 7

QUITS_GROSS = """
from quits import ErrorModel
from quits.qldpc_code import BbCode
code = BbCode(12, 6, [3], [1, 2], [1, 2], [3])
noise = ErrorModel(0.001, 0.001, 0.001, 0.001)
code.build_circuit(strategy="custom", error_model=noise, num_rounds=12, basis="Z").to_file("circuit.stim")
"""
QLDPC_756 = """
from qldpc import circuits, codes
from qldpc.objects import Pauli
from sympy.abc import x, y
code = codes.BBCode({x: 21, y: 18}, x**3 + y**10 + y**17, y**5 + x**3 + x**19)
noise = circuits.DepolarizingNoiseModel(0.001)
circuits.get_memory_experiment(code, Pauli.Z, 34, noise_model=noise).to_file("circuit.stim")
"""
LARGE = "l=72, m=72, a=x^3+y+y^2, b=y^3+x+x^2"


def run(*arguments: str) -> tuple[float, float]:
    """Seconds and peak megabytes of one Python process in an empty folder."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *arguments], cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            sys.exit(process.stderr.read().decode())
    return seconds, usage.ru_maxrss / 1024


def ours(code: str, *options: str) -> tuple[float, float]:
    return run("-m", "bbforge", "compile", code, "-o", "out", "--noise", "paper:0.001", *options)


def main() -> None:
    for code, peer, script in (("gross", "QUITS", QUITS_GROSS), ("bb756", "qldpc", QLDPC_756)):
        pairs = [(ours(code)[0], run("-c", script)[0]) for _ in range(RUNS + 1)][1:]  # the first warms caches
        mine, theirs = map(statistics.median, zip(*pairs, strict=True))
        print(f"{code}: bbforge {mine:.3f} s, {peer} {theirs:.3f} s, ratio {theirs / mine:.1f}")
    for title, options in (("12 cycles", ["--rounds", "12"]), ("default cycles", [])):
        seconds, megabytes = ours(LARGE, "--emit", "stim", *options)
        print(f"10,368 data qubits to stim, {title}: {seconds:.2f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
