"""What commit e98b33a added to the first release is still offered, and its files still open.

That commit wrote everything in the folder of its name. Nothing there is regenerated: if a test here fails,
mend the code.
"""

import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
import stim

import bbforge
import bbforge.cli
from docs.tools import surface
from tests.helpers import cli, quiet_compile
from tests.released.support import HERE, read_json
from tests.released.test_files import assert_valid, succeeds
from tests.released.test_surface import broken_flags, broken_parameters, key_paths

API, COMMANDS, JSON_KEYS = (read_json(HERE / f"e98b33a/{n}.json") for n in ("api", "commands", "json_keys"))
COMPILED = ["own_code", "morphing", "adapted", "shared", "logical"]

pytestmark = [
    pytest.mark.filterwarnings("ignore::bbforge.BBForgeWarning"),
    pytest.mark.usefixtures("in_a_copy"),
]


@pytest.fixture
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / "e98b33a/files", tmp_path / "stored"))


def test_every_name_takes_the_same_calls():
    assert set(API["names"]) <= set(bbforge.__all__)
    assert set(API["sinter_decoders"]) <= bbforge.sinter_decoders().keys()
    broken = {name: broken_parameters(old, getattr(bbforge, name)) for name, old in API["calls"].items()}
    assert not any(broken.values()), broken


def test_every_class_has_the_members_that_the_manual_listed():
    classes = {kind.__name__: kind for kind in surface.classes()}
    for name, released in API["classes"].items():
        for attribute in released["attributes"]:
            assert surface.type_of(classes[name], attribute), (name, attribute)
        for method, signature in released["methods"].items():
            assert not broken_parameters(signature, getattr(classes[name], method)), (name, method)


def test_every_command_takes_the_same_lines():
    broken = {n: broken_flags(old, bbforge.cli.main.get_command(None, n)) for n, old in COMMANDS.items()}
    assert not any(broken.values()), broken


@pytest.mark.parametrize("line", JSON_KEYS)
def test_json_output_keeps_its_keys_and_exit_code(line):
    result = cli(*shlex.split(line), "--json")
    assert result.exit_code == JSON_KEYS[line]["exit_code"], result.stderr
    assert not set(JSON_KEYS[line]["keys"]) - key_paths(json.loads(result.stdout))


def test_a_code_without_a_group_opens_whole():
    stored = read_json(Path("steane.json"))
    for name in ("steane.json", "steane.npz", "own_code/manifest.json"):
        assert bbforge.load_code(name).spec["checks"] == stored["checks"]


@pytest.mark.parametrize("folder", [*COMPILED, "morphing_chip", "ancilla_chip"])
def test_a_device_opens_whole(folder):
    stored = read_json(Path(folder, "device.json"))
    opened = bbforge.load_device(f"{folder}/device.json").to_dict()
    assert {key: opened.get(key) for key in stored} == stored


@pytest.mark.parametrize("folder", COMPILED)
def test_a_manifest_compiles_again_on_its_device_and_reads_its_shots(folder):
    manifest = read_json(Path(folder, "manifest.json"))
    options = manifest["options"] | {"device": f"{folder}/device.json", "logical": None, "rounds": None}
    again = quiet_compile(f"{folder}/manifest.json", **options | {"mapping": f"{folder}/manifest.json"})
    assert_valid(again)
    assert again.manifest["mapping"] == manifest["mapping"]

    circuit = stim.Circuit.from_file(f"{folder}/circuit.stim")
    shots = np.random.default_rng(0).random((8, circuit.num_measurements)) < 0.5
    expected = circuit.compile_m2d_converter().convert(measurements=shots, append_observables=False)
    assert np.array_equal(bbforge.detection_events(shots, folder).detectors, expected)


def test_an_adapted_mapping_is_followed():
    succeeds("validate", "bb18", "damaged.json", "--adapt", "--mapping", "validated/validation.json")


@pytest.mark.parametrize("folder", ["morphing_chip", "ancilla_chip"])
def test_a_chip_passes_its_check(folder):
    succeeds("check", f"{folder}/chip.json")


def test_a_yield_keeps_its_stored_counts():
    stored, before = read_json(Path("yield/results.json")), Path("yield/stats.csv").read_bytes()
    options = {"rounds": 2, "max_shots": 200, "max_errors": 1000, "seed": 1, "workers": 1}
    found = bbforge.chip_yield("bb18", 0.005, dead_couplers="2%", chips=2, output="yield", **options)
    assert found.intact.rate.errors == stored["intact"]["errors"]
    assert [chip.dead_couplers for chip in found.chips] == [chip["dead_couplers"] for chip in stored["chips"]]
    assert Path("yield/stats.csv").read_bytes().startswith(before)


def test_the_instructions_of_a_logical_circuit_keep_their_names():
    bell = stim.Circuit("H 0\nCX 0 1\nM 0 1")
    summary = quiet_compile("bb18", logical=bell).manifest["logical_circuit"]
    assert summary["instructions"]["half unit (X or Z)"] == 3
    assert summary["instructions"]["half unit (mixed)"] == 1
    assert sum(summary["instructions"].values()) == sum(summary["counts"].values())
