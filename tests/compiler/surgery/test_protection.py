"""No logical operation, and no two in a row, have an undetected error that is lighter than the memory's."""

import json
from itertools import count
from random import Random

import pytest

import bbforge
from bbforge.compiler.lowering import joins
from bbforge.compiler.options import AncillaOptions
from bbforge.compiler.surgery.merged import schedule_choice
from bbforge.compiler.surgery.plan import plan_ancillas
from tests.helpers import cli, quiet_compile, random_code, slow_after

HEADLINE = [pytest.mark.slow, pytest.mark.headline]
UNIT = {"basis": "XZ", "ancilla": "lpu"}


def protection(code, program, **options):
    return quiet_compile(code, program=program, verify=True, **options).manifest["protection"]


def notes_on(words, code, program, **options):
    return [note for note in quiet_compile(code, program=program, **options).notes if words in note]


def random_program(rng, k, with_unit):
    def product():
        qubits = [1, k // 2 + 1] if with_unit else rng.sample(range(1, k + 1), 2)
        letters = rng.choice([a + b for a in "IXYZ" for b in "IXYZ"][1:])
        return "*".join(
            f"{letter}{qubit}" for letter, qubit in zip(letters, qubits, strict=True) if letter != "I"
        )

    others = ["shift x", "shift y", "shift x*y", "dual"] + ["prepare-patch X; store 1", "load 2"] * (
        not with_unit
    )
    steps = [f"measure-logical {product()}"]
    steps += [
        rng.choice([f"measure-logical {product()}", rng.choice(others)]) for _ in range(rng.randint(1, 2))
    ]
    return "; ".join(rng.sample(steps, len(steps)))


def protecting_code(seed):
    """A small random code whose memory takes three faults or more, and which has every shift."""
    for code in map(random_code, count(1000 * seed)):
        suits = code.n <= 42 and code.k > 1 and code.weight <= 6 and code.components == 1
        if suits and bbforge.distance(code, circuit=True, rounds=2).upper > 2:
            return code


@pytest.mark.parametrize("seed", slow_after(8, range(60)))
def test_random_programs_on_random_codes_keep_the_memorys_distance(seed):
    rng = Random(seed)
    with_unit = seed % 2 == 0
    code = bbforge.load_code("bb18") if with_unit else protecting_code(seed)
    program, options = random_program(rng, code.k, with_unit), {"ancilla": "lpu" if with_unit else None}
    print(code.inline, program)
    result = quiet_compile(code, program=program, basis=rng.choice(["X", "Z", "XZ"]), verify=True, **options)
    found = result.manifest["protection"]
    assert found["upper"] >= found["memory"] >= 3
    assert result.to_stim().missing_detectors().num_detectors == 0


@pytest.mark.parametrize(
    ("code", "program", "options", "distance"),
    [
        ("bb18", "prepare Z; measure-logical Y1; cycles 1; measure-logical Y1; measure", {}, 3),
        ("bb18", "prepare X; measure-logical X1*Z3; cycles 1; measure-logical X1*Z3; measure", {}, 3),
        ("bb18", "dual; shift x*y; measure-logical Y1*Y3", UNIT, 3),
        ("bb18", "shift x*y; dual; shift x; cycles 2", {"basis": "XZ"}, 3),
        *(
            pytest.param(*case, marks=HEADLINE)
            for case in [
                ("bb72", "cycles 1; measure-logical Y1; cycles 1", {"basis": "XZ"}, 6),
                ("bb72", "cycles 1; measure-logical Y2; cycles 1", {"basis": "XZ"}, 6),
                ("bb72", "measure-logical X1*Z7; measure-logical Z1*X7", UNIT, 6),
                ("bb72", "measure-logical X1*Z7; dual; cycles 2", UNIT, 6),
                ("gross", "measure-logical X1*Z7; measure-logical Z1*X7", UNIT, 10),
                ("gross", "measure-logical Y1*Y7", UNIT, 10),
            ]
        ),
        pytest.param(
            "gross", "cycles 1; measure-logical Y1; cycles 1", {"basis": "XZ"}, 10, marks=pytest.mark.slow
        ),
    ],
)
def test_programs_that_once_lost_their_distance_keep_it(code, program, options, distance):
    found = protection(code, program, **options)
    assert found["lower"] <= found["upper"] == found["memory"] == distance


def test_every_product_of_the_small_unit_is_proved_to_keep_the_distance():
    for merge in plan_ancillas(bbforge.load_code("bb18"), (), AncillaOptions("lpu")).merges:
        assert protection("bb18", f"measure-logical {merge.name}", **UNIT)["lower"] == 3


def test_the_check_says_no_to_operations_without_a_cycle_between_them(monkeypatch):
    program = "dual; shift x*y; measure-logical Y1*Y3"
    monkeypatch.setattr(joins, "JOIN_CYCLES", 0)
    result = quiet_compile("bb18", program=program, verify=True, **UNIT)
    assert result.manifest["protection"]["upper"] == 2
    assert any("protects less than the plain memory" in note for note in result.notes)


def test_a_cycle_is_added_only_where_the_program_has_none():
    for between, added in (("", 1), ("cycles 1;", 0)):
        result = quiet_compile("bb18", program=f"measure-logical X1; {between} measure-logical X1")
        assert (result.manifest["join_cycles"], result.cycles) == (added, 9)


def test_a_shift_takes_more_cycles_rather_than_a_schedule_that_loses_distance():
    code = bbforge.load_code("gross")
    for shift in map(code.group.at, range(1, code.group.size)):
        assert not notes_on("less than the default", code, f"cycles 1; shift {shift}; cycles 1")


@pytest.mark.parametrize(
    ("program", "options", "weight"),
    [("measure-logical X1 rounds 2", {}, 2), ("measure-logical Y1", {"ancilla": "compact"}, None)],
)
def test_a_step_down_has_a_note_with_the_distance_that_a_search_confirms(program, options, weight):
    found = protection("bb72", program, basis="XZ", **options)
    assert found["upper"] == (weight or found["upper"]) < found["memory"]
    assert notes_on(f"circuit distance at most {found['upper']},", "bb72", program, **options)
    assert not notes_on("circuit distance at most", "bb72", "measure-logical X1")


def test_shifts_walk_on_a_damaged_chip_and_a_note_says_where_they_do_not():
    couplers = [pair for pair in bbforge.compile("bb72").device.couplers.tolist() if sorted(pair) != [51, 84]]
    options = {"device": couplers, "adapt": True, "gates": "protected"}
    assert not notes_on("do not walk", "bb72", "prepare Z; cycles 2; shift x; cycles 2; measure", **options)
    assert notes_on("do not walk", "bb72", "prepare Z; shift x; measure", **options)


def test_a_program_that_fixes_nothing_is_checked_between_noiseless_ends():
    assert protection("bb18", "measure-logical X1") == {"lower": 3, "upper": 3, "memory": 3, "basis": "XZ"}
    assert protection("bb18", "prepare Z; measure X; prepare Z; measure X")["upper"] is None
    assert quiet_compile("bb18").manifest["protection"] is None


def test_a_long_memory_is_verified_as_a_short_one():
    assert protection("bb18", "prepare Z; cycles 5000; measure")["lower"] == 3


def test_the_command_prints_the_circuits_distance_apart_from_the_codes(tmp_path):
    arguments = ["compile", "bb18", "-o", tmp_path, "--program", "measure-logical Y1", "--basis", "XZ"]
    assert "not checked" in cli(*arguments).output
    assert "3, exact" in cli(*arguments, "--verify").output
    assert json.loads((tmp_path / "manifest.json").read_bytes())["protection"]["upper"] == 3


@pytest.mark.parametrize("code", ["bb18", *(pytest.param(c, marks=HEADLINE) for c in ("bb72", "gross"))])
def test_the_units_that_ship_need_no_search_and_have_no_light_error(code, monkeypatch):
    monkeypatch.setattr(schedule_choice, "searched_entry", None)
    found = bbforge.ancilla_systems(code, ancilla="lpu", modules=2)
    assert all(
        each["circuit_distance"]["upper"] == each["circuit_distance"]["memory"] for each in found["systems"]
    )
    assert found["systems"][0]["qubits"] == {"bb18": 26, "bb72": 48, "gross": 90}[code]
