import importlib
import sys

import pytest

from bbforge.support import stamps

KERNEL = """
from bbforge.support.jit import kernel
from jitted.factors import FACTOR

@kernel
def scale(x):
    return FACTOR * x
"""


@pytest.fixture
def package(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    (folder := tmp_path / "jitted").mkdir()
    for name, text in {"__init__": "", "factors": "FACTOR = 2", "kernels": KERNEL}.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def run_afresh():
    """The kernel's value for 21, and whether its machine code came from disk."""
    stamps._read.cache_clear()
    stamps._path.cache_clear()
    scale = importlib.import_module("jitted.kernels").scale
    try:
        return scale(21), bool(scale.stats.cache_hits)
    finally:
        for name in ("jitted", "jitted.factors", "jitted.kernels"):
            del sys.modules[name]


def test_damaged_machine_code_is_compiled_again(package):
    assert run_afresh() == (42, False)
    (stored,) = package.rglob("*.nbc")
    data = stored.read_bytes()
    stored.write_bytes(data[:400] + bytes(400) + data[800:])
    assert [run_afresh(), run_afresh()] == [(42, False), (42, True)]


def test_machine_code_follows_what_a_kernel_uses_from_other_files(package):
    assert run_afresh() == (42, False)
    (package / "kernels.py").write_text("# a comment\nimport os\n" + KERNEL)
    assert run_afresh() == (42, True)
    (package / "factors.py").write_text("FACTOR = 3")
    assert run_afresh() == (63, False)


def test_a_numba_without_its_private_cache_costs_only_the_cache(package, monkeypatch):
    monkeypatch.setitem(sys.modules, "bbforge.support.kernel_cache", None)
    assert [run_afresh(), run_afresh()] == [(42, False), (42, False)]
