"""bbforge as a stranger gets it: installed into a new environment, and run far from the checkout."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent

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
            shutil.copy(ROOT / name, folder / name)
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
