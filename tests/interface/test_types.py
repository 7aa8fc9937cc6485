"""A type checker finds the package, and catches a misspelt name or keyword."""

import subprocess
import sys

import pytest

import bbforge
from bbforge.backends.options import KEYWORDS, CircuitKeywords
from tests.docs.pages import ROOT

SCRIPT = """import bbforge
bbforge.simulate("bb18", rounds=3).points[0].errors + 1
bbforge.compil("bb18")
bbforge.simulate("bb18", roundz=3)
bbforge.distance("bb18", rounds="3")
"""


def test_the_typed_keywords_are_those_of_compile():
    assert set(CircuitKeywords.__annotations__) == set(KEYWORDS) < set(bbforge.compile.__annotations__)


def test_the_links_cover_the_package():
    own = {path.name for path in (ROOT / "interface").iterdir()} - {"__init__.py", "__pycache__", "py.typed"}
    assert own < {path.name for path in (ROOT / "typed/bbforge").iterdir() if path.exists()}


@pytest.mark.slow
@pytest.mark.headline
def test_mypy_catches_what_is_misspelt(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "-m", "mypy", script], cwd=ROOT, capture_output=True, text=True)
    assert [line.split(":")[1] for line in done.stdout.splitlines() if ": error:" in line] == ["3", "4", "5"]
