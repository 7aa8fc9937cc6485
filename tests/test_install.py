"""bbforge as a stranger gets it: installed into a new environment, and run far from the checkout."""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from tests.docs.pages import COMMANDS, PAGES, command_lines
from tests.helpers import cli

ROOT = Path(__file__).parent.parent
QUICK_RUNS = """
bbforge info gross
bbforge compile bb18 -o out --noise paper:0.003 --emit all --verify
bbforge compile bb18 -o routed --device grid:7x7 --route --rounds 1
bbforge layout bb18 -o chip --chip --effort 0.01
bbforge check chip/chip.json
bbforge validate bb18 out/device.json
bbforge simulate bb18 -p 0.004 0.006 0.008 --surface 3 --max-shots 300 --workers 1 -o rates
bbforge decode out/circuit.stim --dets quiet.01 --decoder bposd --workers 1 -o predictions.01
bbforge distance bb18 --circuit
bbforge schedule "l=3, m=3, a=1+x, b=1+y, d=3"
bbforge search --l 3 --m 3
bbforge ancilla bb18
"""

pytestmark = pytest.mark.install


def run(*command, cwd, expected=0):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == expected, done.stdout + done.stderr
    return done


def repository(folder):
    """A repository of the checkout's files as they are now, without anything that git ignores."""
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).stdout.splitlines():
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name, follow_symlinks=False)
    run("git", "init", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run(
        "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "Copy", cwd=folder
    )
    return folder


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_a_new_environment_compiles_validates_and_simulates(tmp_path, way):
    source = repository(tmp_path / "source")
    package = f"git+{source.as_uri()}"
    if way == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", cwd=source)  # through the sdist
        (package,) = (tmp_path / "dist").glob("*.whl")
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    python, work = tmp_path / "env" / "bin" / "python", tmp_path / "work"
    run(python, "-m", "pip", "install", "--no-compile", "-c", ROOT / "constraints.txt", package, cwd=tmp_path)
    shutil.rmtree(source)
    work.mkdir()

    def bbforge(*arguments, expected=0):
        return run(python.with_name("bbforge"), *arguments, cwd=work, expected=expected)

    program = "prepare Z; cycles 2; dual; cycles 2; measure X"
    arguments = ("gross", "-o", "out", "--program", program, "--schedule", "best", "--emit", "all", "--json")
    manifest = json.loads(bbforge("compile", *arguments).stdout)
    assert manifest["logical_gates"]["dual"]["cnot_depth"] == 12
    assert "report.html" in manifest["files"]
    assert json.loads(bbforge("validate", "gross", "out/device.json", "--json").stdout)["verdict"] == "fits"
    (point,) = json.loads(bbforge("simulate", "bb18", "-p", "0.01", "--max-shots", "500", "--json").stdout)[
        "points"
    ]
    assert 0 < point["errors"] < point["shots"]

    for extra, arguments in {
        "ibm": ("validate", "bb18", "fake_fez"),
        "gds": ("layout", "bb18", "-o", "chip", "--chip", "--gds"),
        "cluster": ("simulate", "bb18", "-p", "0.01", "--scheduler", "tcp://127.0.0.1:1"),
    }.items():
        assert f"pip install '.[{extra}]'" in bbforge(*arguments, expected=2).stderr
    bare = (
        "import importlib.util as u; print([n for n in ('codes', 'compiler', 'interface') if u.find_spec(n)])"
    )
    assert run(python, "-c", bare, cwd=work).stdout.strip() == "[]"
    shutil.rmtree(tmp_path / "env")


def runs_of_every_command():
    """The quick runs. A command without one gets its first run in the manual, or else its first example."""
    runs = command_lines(QUICK_RUNS)
    blocks = [
        block for page in PAGES for block in re.findall(r"(?ms)^```sh\n(.*?)^```", page.read_text("utf-8"))
    ]
    for name in sorted(COMMANDS.keys() - {arguments[0] for arguments, _ in runs}):
        shown = command_lines("\n".join([*blocks, cli(name, "--help").stdout.partition("Example")[2]]))
        runs.append(next(each for each in shown if each[0][0] == name))
    return runs


def test_every_command_runs_on_the_oldest_versions_that_are_allowed(tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert all(">=" in each for each in project["dependencies"])
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    python, source = tmp_path / "env" / "bin" / "python", repository(tmp_path / "source")

    def install_oldest(requirements, *more):
        oldest = [each.replace(">=", "==") for each in requirements]
        run(python, "-m", "pip", "install", "--no-compile", *oldest, *more, cwd=tmp_path)

    install_oldest(project["dependencies"], source)
    (tmp_path / "quiet.01").write_text("0" * 72 + "\n")
    for arguments, exit_code in runs_of_every_command():
        run(python.with_name("bbforge"), *arguments, cwd=tmp_path, expected=exit_code)
    install_oldest(project["optional-dependencies"]["ibm"])  # which may need a later Qiskit
    refused = run(python.with_name("bbforge"), "validate", "bb18", "fake_fez", cwd=tmp_path, expected=1)
    assert "fake_fez" in refused.stdout
    shutil.rmtree(tmp_path / "env")
