import os

import pytest

# As the command line does. The idle threads of OpenBLAS spin, and multiply the CPU time of small problems.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """No test, and no process that a test starts, reads or writes the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BBFORGE_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def parities_only(monkeypatch):
    """`verify=True` has stim confirm the parities, and skips the search for light errors, which is slow."""
    monkeypatch.setattr("bbforge.simulation.distance.protection.check_protection", lambda *_, **__: None)
