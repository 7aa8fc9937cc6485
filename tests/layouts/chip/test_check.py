import ast
import json
from pathlib import Path

import numpy as np
import pytest

from bbforge.api.layout import check_chip
from bbforge.layouts.chip import check
from bbforge.layouts.chip.router.route_chip import route_chip
from bbforge.support.errors import InputError
from tests.layouts.samples import CATALOGUE


@pytest.fixture(scope="module")
def text():
    return "".join(route_chip(CATALOGUE["bb18"], effort=0.05).json_lines())


@pytest.fixture
def chip(text):
    return json.loads(text)


def broken(chip, **rules):
    return {violation.rule for violation in check_chip(chip, rules=rules).violations}


def far_apart(chip):
    """Two couplers of one layer with no qubit in common."""
    one = chip["couplers"][0]
    others = (c for c in chip["couplers"] if c["layer"] == one["layer"])
    return one, next(c for c in others if not set(c["qubits"]) & set(one["qubits"]))


def test_a_routed_chip_passes_in_any_order_and_direction(chip):
    metrics = chip.pop("metrics")
    chip["qubits"].reverse()
    chip["couplers"].reverse()
    chip["couplers"][3]["path"].reverse()
    chip["couplers"][4]["qubits"].reverse()
    outcome = check_chip(chip)
    assert outcome.ok and outcome.to_dict()["metrics"] == metrics


@pytest.mark.parametrize(
    ("rules", "rule"),
    [
        ({"qubit_spacing": 1.001}, "qubit-spacing"),
        ({"keepout": 0.102}, "keepout"),
        ({"wire_spacing": 0.0318}, "wire-spacing"),
        ({"fanout": 0.08}, "wire-spacing"),
    ],
)
def test_each_distance_is_measured_to_a_few_percent(chip, rules, rule):
    assert broken(chip, **rules) == {rule}


def test_missing_repeated_and_foreign_couplers_are_found(chip):
    gone = chip["couplers"].pop()
    (violation,) = check_chip(chip).violations
    assert (violation.rule, set(violation.qubits)) == ("missing-coupler", set(gone["qubits"]))
    chip["couplers"] += [gone, gone]
    assert broken(chip) - {"crossing", "wire-spacing"} == {"extra-coupler"}
    chip["couplers"][-1] = gone | {"qubits": [0, 1]}
    assert {"extra-coupler", "wrong-end"} <= broken(chip)
    chip["couplers"] = []
    assert broken(chip) == {"missing-coupler"}


def test_a_wire_in_another_layer_is_found(chip):
    chip["couplers"][0]["layer"] = "C"
    assert broken(chip) == {"wrong-layer"}


def test_a_moved_qubit_leaves_its_wires_behind(chip):
    chip["qubits"][5]["x"] += 0.01
    assert sum(v.rule == "wrong-end" and v.qubits == (5,) for v in check_chip(chip).violations) == 6


def test_a_crossing_is_named_and_placed(chip):
    one, other = far_apart(chip)
    one["path"].insert(1, other["path"][0])
    outcome = check_chip(chip)
    assert {"crossing", "keepout"} <= broken(chip)
    assert all(v.at is not None for v in outcome.violations) and "cross, at (" in outcome.explain(1000)


def test_wires_may_not_cross_even_beside_the_qubit_that_they_share(chip):
    wire = chip["couplers"][0]
    centre = np.array(wire["path"][0])
    loop = centre + 0.01 * np.column_stack([np.cos(np.arange(8)), np.sin(np.arange(8))])
    wire["path"][1:1] = loop.tolist()
    assert "crossing" in broken(chip)


def test_a_heap_is_refused_quickly_and_said_to_be_cut_short(chip):
    for qubit in chip["qubits"]:
        qubit["x"] = qubit["y"] = 0
    for coupler in chip["couplers"]:
        coupler["path"] = [[0, 0], [0, 0]]
    outcome = check_chip(chip)
    assert not outcome.ok and not outcome.complete and "at least" in outcome.explain()


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda chip: chip.pop("spec"), "lacks spec"),
        (lambda chip: chip.update(spec="gross"), "spec as an object"),
        (lambda chip: chip.update(rule={}), "Did you mean rules"),
        (lambda chip: chip.update(rules={"keep_out": 1}), "Did you mean keepout"),
        (lambda chip: chip.update(rules=[1]), "Rules are a table"),
        (lambda chip: chip.update(split="A9"), "no split"),
        (lambda chip: chip.update(qubits=3), "must be a list"),
        (lambda chip: chip["qubits"].pop(7), "no position for qubit 7"),
        (lambda chip: chip["qubits"][1].update(id=0), "qubit 0 twice"),
        (lambda chip: chip["qubits"][1].update(id=36), "from 0 to 35"),
        (lambda chip: chip["qubits"][1].update(x=float("nan")), r"qubits\[1\]: x and y"),
        (lambda chip: chip["qubits"][1].update(x=True), "x and y"),
        (lambda chip: chip["couplers"][2].update(qubits=[1]), "Give it two"),
        (lambda chip: chip["couplers"][2].update(layer=["A", "B"]), "Choose from A, B, C"),
        (lambda chip: chip["couplers"][2].update(path=[[0, 0]]), "one point"),
        (lambda chip: chip["couplers"][2].update(path=[[0, 0], [1]]), r"couplers\[2\]: path"),
        (lambda chip: chip["couplers"].append(None), "must be an object"),
    ],
)
def test_a_malformed_file_is_explained(chip, edit, message):
    edit(chip)
    with pytest.raises(InputError, match=message):
        check_chip(chip)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(text, tmp_path, encoding):
    (tmp_path / "chip.json").write_text(text, encoding=encoding, newline="\r\n")
    assert check_chip(tmp_path / "chip.json").ok


def test_the_check_imports_nothing_of_the_router():
    tree = ast.parse(Path(check.__file__).read_text(encoding="utf-8"))
    modules = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert {module for module in modules if ".chip" in module} == {"bbforge.layouts.chip.model"}
