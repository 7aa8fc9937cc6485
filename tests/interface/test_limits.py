"""Input past a limit is refused by a process that has little memory and little time."""

import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")

HUGE = "l=150, m=150, a=x^3+y+y^2, b=y^3+x+x^2"
CASES = {
    "qubits": ["compile", "l=20000, m=20000, a=1+x, b=1+y"],
    "cycles": ["compile", "gross", "--rounds", "1000000000"],
    "measurements": ["compile", HUGE, "--rounds", "100000"],
    "unrolled gates": ["compile", "gross", "--rounds", "100000"],
    "steps": ["compile", "gross", "--program", "dual;" * 20_000],
    "ancillas": ["compile", "gross", "--ancilla", "layered", "--ancilla-layers", "9999"],
    "device": ["validate", "gross", "grid:99999x99999"],
    "file size": ["validate", "gross", "large.csv"],
    "nesting": ["validate", "gross", "deep.json"],
    "chip": ["layout", HUGE, "--chip"],
    "search": ["search", "--l", "1000", "--m", "1000"],
}


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


@pytest.mark.parametrize("case", CASES)
def test_past_a_limit(case, tmp_path):
    (tmp_path / "deep.json").write_text("[" * 100_000)
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(4 << 30)
    output = [] if case == "search" else ["-o", "out"]
    command = [sys.executable, "-m", "bbforge", *CASES[case], *output]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, preexec_fn=cap, check=False)
    assert done.returncode == 2
    assert any(word in done.stderr for word in ("limit", "whole number", "levels deep")), done.stderr
    assert not (tmp_path / "out").exists()
