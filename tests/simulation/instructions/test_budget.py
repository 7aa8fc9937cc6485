"""The expected failure of a logical circuit, against sampling the whole circuit."""

import json
import math

import pytest
import stim

import bbforge
from bbforge.compiler.options import AncillaOptions
from bbforge.compiler.surgery.plan import plan_ancillas
from bbforge.simulation.instructions import rates
from bbforge.simulation.instructions.experiments import Instruction, instructions_of
from bbforge.simulation.instructions.rates import InstructionRate, known_rate
from bbforge.simulation.sampling.collector import count_failures
from tests.helpers import TORIC, quiet_compile, two_qubit_pairs

BELL = stim.Circuit("H 0\nCX 0 1\nM 0 1")


def instructions(code):
    return instructions_of(plan_ancillas(bbforge.load_code(code), (), AncillaOptions(modules=2))).values()


def sampled(curve, rates):
    return tuple((p, round(1e12 * curve(p)), 10**12) for p in rates)


def test_a_power_law_is_followed_between_its_points():
    points = sampled(lambda p: (100 * p) ** 5 / 100, (0.002, 0.004))
    assert InstructionRate(points, 2, 10).at(0.003) == pytest.approx(0.3**5 / 200, rel=1e-3)


@pytest.mark.parametrize("distance", [3, 6, 9, 10])
def test_below_its_points_a_curve_bends_to_half_the_distance(distance):
    def curve(p):
        return (10 * p) ** math.ceil(distance / 2) * math.exp(900 * p) / 1000

    rate = InstructionRate(sampled(curve, (0.004, 0.005)), 1, distance)
    assert rate.at(0.001) == pytest.approx(curve(0.001), rel=1e-2)
    assert InstructionRate(rate.points, 1, distance - 2).at(0.001) > 1.5 * rate.at(0.001)


@pytest.mark.parametrize(
    "code",
    ["bb18", *(pytest.param(c, marks=[pytest.mark.slow, pytest.mark.headline]) for c in ("bb72", "gross"))],
)
def test_the_shipped_rates_are_those_of_todays_circuits_and_decoder(code):
    """If this fails, run: python benchmarks/processor.py --ship"""
    table = json.loads(rates.SHIPPED.read_bytes())["rates"]
    memory = {"bb18": 3, "bb72": 6, "gross": 10}[code]
    for instruction in instructions(code):
        assert table[instruction.key]["stamp"] == rates.stamp_of(instruction), instruction.name
        assert known_rate(instruction).distance >= memory


def test_another_circuit_has_another_stamp():
    one, other = (Instruction("cycle", bbforge.load_code("bb18"), (f"cycles {n}",)) for n in (1, 2))
    assert rates.stamp_of(one) != rates.stamp_of(other)


@pytest.mark.parametrize(
    "spoil", [lambda p: p[:1], lambda p: p[::-1], lambda p: [[q, 3, n] for q, _, n in p]]
)
def test_a_shipped_rate_that_rests_on_too_little_is_not_used(spoil, tmp_path, monkeypatch):
    table = json.loads(rates.SHIPPED.read_bytes())
    for entry in table["rates"].values():
        entry["points"] = spoil(entry["points"])
    monkeypatch.setattr(rates, "SHIPPED", tmp_path / "rates.json")
    rates.SHIPPED.write_text(json.dumps(table))
    assert not any(map(known_rate, instructions("bb18")))


def test_only_too_few_failures_leave_a_rate_unmeasured(monkeypatch):
    def refuse(instruction):
        raise bbforge.InputError("Too large.")

    cycle = Instruction("unshipped", bbforge.load_code("bb18"), ("cycles 1",))
    monkeypatch.setattr(
        rates,
        "sample_rate",
        lambda instruction: {"points": [], "distance": 1, "stamp": rates.stamp_of(cycle)},
    )
    assert rates.measured_rate(cycle) is None
    monkeypatch.setattr(rates, "sample_rate", refuse)
    with pytest.raises(bbforge.InputError, match="Too large"):
        rates.measured_rate(cycle)


def test_a_measured_rate_lasts_until_the_source_changes(tmp_path, monkeypatch):
    monkeypatch.setenv("BBFORGE_CACHE", str(tmp_path))
    cycle = Instruction("unshipped", bbforge.load_code("bb18"), ("cycles 1",))
    for stamp, shots in (("old", 900), ("new", 800)):
        rate = InstructionRate(((0.003, 25, shots), (0.004, 25, 100)), 1, 3)
        monkeypatch.setattr(rates, "stamp_of", lambda instruction, stamp=stamp: stamp)
        entry = {"points": list(map(list, rate.points)), "distance": 3, "stamp": stamp}
        monkeypatch.setattr(rates, "sample_rate", lambda instruction, entry=entry: entry)
        assert known_rate(cycle) is None
        assert rates.measured_rate(cycle) == rate == known_rate(cycle)


def test_the_instructions_add_up_to_the_cycles_of_all_modules():
    ghz = stim.Circuit("H 0\nCX 0 1 1 2 2 3\nM 0 1 2 3")
    result = quiet_compile("bb18", logical=ghz, rounds=2)
    summary = result.manifest["logical_circuit"]
    each = {"cycle": 1, "walking cycle": 1, "link": 4, "join": 0}
    assert sum(each.get(name, 2) * n for name, n in summary["instructions"].items()) == 2 * result.cycles
    assert summary["qubits"] == len(set().union(*two_qubit_pairs(result.to_stim())))
    assert summary["expected_failure"] is None and "4 cycles a measurement" in summary["why_not"]


def test_only_shifts_that_do_not_walk_rule_out_the_estimate():
    walking, paper = (
        quiet_compile("bb18", logical=BELL, gates=gates).manifest["logical_circuit"]
        for gates in ("protected", "paper")
    )
    assert walking["instructions"]["walking cycle"] and "walk" not in (walking["why_not"] or "")
    assert paper["expected_failure"] is None and "shifts that walk" in paper["why_not"]


def test_a_code_without_rates_is_told_how_to_measure_them():
    summary = quiet_compile(TORIC, logical=BELL, ancilla="gauged").manifest["logical_circuit"]
    assert summary["expected_failure"] is None and "--rates" in summary["why_not"]


def test_another_noise_model_gets_no_estimate():
    summary = quiet_compile("bb18", logical=BELL, noise="si1000:0.001").manifest["logical_circuit"]
    assert summary["expected_failure"] is None and "si1000" in summary["why_not"]


@pytest.mark.parametrize(
    ("code", "p", "shots"),
    [
        ("bb18", 0.001, 3000),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [("bb18", 0.0005, 20_000), ("bb72", 0.002, 4000)]
        ),
    ],
)
def test_the_estimate_is_above_what_the_whole_circuit_gives_and_within_three_times(code, p, shots):
    result = quiet_compile(code, logical=BELL, noise=f"paper:{p}")
    failures = count_failures(result.to_stim(), shots, seed=1, workers=1, decoder="correlated")
    assert failures >= 20
    assert 1 <= result.manifest["logical_circuit"]["expected_failure"] / (failures / shots) <= 3
