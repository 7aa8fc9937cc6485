import json
import math
from collections import Counter
from random import Random

import pytest

from bbforge import BBForgeWarning, InputError, Schedule, all_schedules, load_code
from bbforge.api.best_schedule import best_schedule
from bbforge.compiler.syndrome.best_schedules import TABLE
from bbforge.compiler.syndrome.schedule import PAPER, default_schedule
from bbforge.compiler.syndrome.schedule_file import load_schedules
from bbforge.simulation.distance.circuit_distance import circuit_distance
from bbforge.simulation.sampling.executors import open_executor
from bbforge.simulation.schedules.candidates import CandidateSearch
from bbforge.simulation.schedules.successive_halving import SuccessiveHalving, Tally
from tests.helpers import TORIC, cli, quiet_compile, random_code


def distance_by_stim_model(code, schedule, rounds=None):
    circuit = quiet_compile(code, schedule=schedule, rounds=rounds, basis="XZ", noise="paper:0.001").to_stim()
    result = circuit_distance(circuit, memory_of=code)
    assert result.exact
    return result.lower


@pytest.mark.slow
@pytest.mark.headline
def test_every_schedule_has_the_distance_of_its_class():
    code = load_code("bb72")
    search = CandidateSearch(code, 2, math.inf, 0)
    ranked, rng = search.ranked(search.entries), Random(0)
    assert sum(len(entry.members) for entry in ranked) == search.total == 8496
    by_distance = {entry.bounds.lower: entry for entry in ranked}
    assert list(by_distance) == [6, 5, 4, 3]
    for distance, entry in by_distance.items():
        for turns in rng.sample(entry.members, 2):
            assert distance_by_stim_model(code, turns, 2) == distance == entry.bounds.upper


@pytest.mark.parametrize("terms", [(2, 2), pytest.param((2, 3), marks=pytest.mark.slow)])
def test_other_weights_are_ranked_like_one_by_one(terms):
    code = random_code(9, terms)
    result = best_schedule(code, rounds=2)
    census = Counter()
    for entry in result.ranking:
        census[entry.lower] += entry.equivalents
    assert census == Counter(distance_by_stim_model(code, s, 2) for s in all_schedules(code, staggered=False))
    assert result.ranking[0].lower == max(census) and result.decided
    assert result.default.schedules == (default_schedule(code),)


@pytest.mark.slow
@pytest.mark.headline
def test_pairs_are_dropped_only_if_they_cannot_exceed_the_distance():
    code = load_code("l=4, m=4, a=1+x, b=1+y")
    search, schedules = CandidateSearch(code, 3, math.inf, 0), list(all_schedules(code))[::2]
    greatest = max(distance_by_stim_model(code, [a, b], 3) for a in schedules for b in schedules if a != b)
    pairs, complete = search.pairs_beyond(greatest - 1)
    assert complete and search.ranked(pairs)[0].bounds.lower == greatest
    assert search.pairs_beyond(greatest) == ([], True)


def test_the_race_finds_the_schedule_with_less_noise():
    search = CandidateSearch(TORIC, 2, math.inf, 0)
    start = Tally(search.ranked(search.entries), search.entries[0]).without_symmetry()
    quiet = start.ranked[-1]

    def circuit_of(turns):
        noise = "paper:0.002" if turns == quiet.turns else "paper:0.02"
        return quiet_compile(TORIC, schedule=turns, rounds=2, noise=noise).to_stim()

    with open_executor(1) as executor:
        outcome = SuccessiveHalving(circuit_of, executor, 1000, "relay", 0).decide(start, True, None, None)
    assert outcome.ranked[0] is quiet and len(outcome.ranked) == len(outcome.counts) == 16
    (errors, shots), (default_errors, default_shots) = outcome.fresh
    assert shots == default_shots == 1000 and 3 * errors < default_errors


def test_ranking_by_error_repeats_and_gives_intervals():
    options = {
        "by": "error",
        "noise": "paper:0.01",
        "rounds": 2,
        "shots": 600,
        "workers": 1,
        "alternate": True,
    }
    result = best_schedule(TORIC, **options)
    assert result.to_dict() == best_schedule(TORIC, **options).to_dict()
    assert any(len(entry.schedules) == 2 and entry.rate for entry in result.ranking)
    for rate in (*result.fresh, *(entry.rate for entry in result.ranking)):
        assert rate.per_shot_interval[0] < rate.errors / rate.shots < rate.per_shot_interval[1]
    assert result.fresh[0].errors <= result.fresh[1].errors or result.ranking[0] is result.default


def test_a_race_without_errors_keeps_the_default_and_says_so():
    with pytest.warns(BBForgeWarning, match="Too few shots failed"):
        result = best_schedule(TORIC, by="error", noise="paper:1e-9", rounds=1, shots=100, workers=1)
    assert result.ranking[0] is result.default and result.ratio_interval is None


@pytest.mark.filterwarnings("ignore::bbforge.BBForgeWarning")
def test_on_a_device_equivalent_schedules_run_apart():
    options = {"noise": "paper:0.002", "rounds": 1, "basis": "Z", "shots": 200, "workers": 1, "candidates": 3}
    result = best_schedule(TORIC, by="error", device="grid:6x6", route=True, **options)
    assert len(result.ranking) == 16 and sum(entry.rate is not None for entry in result.ranking) == 3


def test_the_command_writes_a_file_that_compile_reads(tmp_path):
    code, path = random_code(9, (2, 3)), tmp_path / "best.txt"
    run = cli("schedule", code.inline, "-o", path, "--rounds", 2, "--alternate", "--json")
    summary = json.loads(run.stdout)
    assert run.exit_code == 0 and load_schedules(code, path) == load_schedules(code, summary["schedule"])
    assert distance_by_stim_model(code, path, 2) == summary["lower"] == summary["upper"]
    assert "(default)" in cli("schedule", code.inline, "--rounds", 2).stdout


def test_the_time_limit_gives_bounds_and_exit_code_3():
    run = cli("schedule", "bb90", "--time-limit", 0, "--json")
    summary = json.loads(run.stdout)
    assert run.exit_code == 3 and summary["schedule"] == str(PAPER)
    assert summary["lower"] < 8 <= summary["upper"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "eror"}, "Did you mean error"),
        ({"by": "error"}, "needs noise"),
        ({"device": "grid:6x6"}, "needs noise"),
        ({"noise": "paper:0.01", "candidates": 1}, "candidates must be"),
        ({"noise": "paper:0.01", "shots": 0}, "shots must be"),
        ({"noise": "device"}, "device"),
        ({"time_limit": math.nan}, "time limit"),
        ({"rounds": 10_000}, "rounds must be"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        best_schedule("bb18", **options)


@pytest.mark.parametrize(
    "row",
    [
        pytest.param(row, id=row["spec"]["name"], marks=[pytest.mark.slow] * (row["distance"] > 6))
        for row in json.loads(TABLE.read_text(encoding="utf-8"))["codes"]
    ],
)
def test_shipped_schedules_have_the_distance_that_they_claim(row):
    code = load_code(row["spec"]["name"])
    assert load_schedules(code, "best") == (Schedule(tuple(row["x"]), tuple(row["z"])),)
    assert distance_by_stim_model(code, "best") == row["distance"]
