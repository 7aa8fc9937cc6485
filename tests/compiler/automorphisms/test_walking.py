import json
from itertools import product
from random import Random

import numpy as np
import pytest
import stim

import bbforge
from bbforge import InputError, load_code
from bbforge.compiler.automorphisms import walking_choice as choice
from bbforge.compiler.automorphisms.walking_schedules import (
    all_hops,
    likeliest_schedules,
    share_a_cycle,
    suits,
)
from bbforge.compiler.automorphisms.walking_search import WalkingSearch
from bbforge.compiler.syndrome.schedule import check_schedule
from tests.helpers import pauli, quiet_compile

pytestmark = pytest.mark.usefixtures("parities_only")

BB18, GROSS = load_code("bb18"), load_code("gross")
ELEVEN = "cycles 1; " + "shift x; cycles 1; " * 11
SHAPES = [
    "bb18",
    "l=3, m=3, a=1+x, b=1+y",
    "l=4, m=3, a=1+x, b=1+y+x*y^2+x^2",
    "l=5, m=3, a=1+x+x^2+x^3+x^4, b=1+x+x^2+y+x*y+x^2*y",
]


def circuit_of(code, **options):
    return quiet_compile(code, **options).compilation.circuit


@pytest.mark.parametrize("spec", SHAPES)
@pytest.mark.parametrize("basis", ["Z", "X", "XZ"])
def test_a_walk_keeps_every_parity_and_adds_no_gate(spec, basis):
    code, rng = load_code(spec), Random(spec + basis)
    shifts = [code.group.at(rng.randrange(code.group.size)) for _ in range(3)]
    program = "; ".join(f"shift {s}; cycles {rng.randint(0, 3)}" for s in shifts)
    walked = circuit_of(code, program=program, basis=basis, verify=True)
    memory = circuit_of(code, rounds=walked.num_cycles, basis=basis, redundant_checks=True)
    assert walked.gate_counts["CX"] == memory.gate_counts["CX"]
    assert walked.num_detectors == memory.num_detectors
    assert len(list(walked.observable_bits())) == len(list(memory.observable_bits()))


@pytest.mark.parametrize("index", range(9))
def test_stim_finds_each_logical_operator_where_the_shift_should_put_it(index):
    s = BB18.group.at(index)
    result = quiet_compile(BB18, program=f"cycles 2; shift {s}; cycles 2")
    circuit, goal = result.to_stim(), np.concatenate([s.permutation, 9 + s.permutation])
    flows = [
        stim.Flow(input=pauli(letter, support, 36), output=pauli(letter, goal[support], 36))
        for letter in "XZ"
        for support in BB18.logicals.supports(letter)
    ]
    assert None not in circuit.solve_flow_measurements(flows)
    assert bool(index) == any("Paulis that depend on measured bits" in note for note in result.notes)


@pytest.mark.parametrize("spec", SHAPES[:3])
def test_every_candidate_is_a_valid_schedule_for_its_hops(spec):
    code = load_code(spec)
    for pair in product(all_hops(code), repeat=2):
        for schedule in likeliest_schedules(code, *pair, [])[::7] if share_a_cycle(code, *pair) else ():
            check_schedule(code, schedule)
            assert suits(schedule, *pair)


def test_cycles_are_added_only_where_there_are_too_few():
    memory, walked = (circuit_of(GROSS, program=each, basis="Z") for each in ("cycles 12", ELEVEN))
    assert (walked.num_cycles, walked.gate_counts) == (12, memory.gate_counts)
    for s in map(GROSS.group.at, range(0, 72, 7)):
        result = quiet_compile(GROSS, program=f"cycles 3; shift {s}; cycles 3", basis="Z")
        assert (result.compilation.circuit.num_cycles, result.notes) == (6, ())
    result = quiet_compile(GROSS, program="shift x; cycles 1", basis="Z")
    assert result.compilation.circuit.num_cycles == 2 and "Cycles are added" in result.notes[0]


def test_paper_gates_and_bare_gates_are_the_papers_moves():
    for step in ("shift x", "dual"):
        bare = quiet_compile(BB18, program=step)
        assert bare.to_stim() == quiet_compile(BB18, program=step, gates="paper").to_stim()
        paper = quiet_compile(BB18, program=f"cycles 1; {step}; cycles 1", gates="paper")
        assert paper.manifest["logical_gates"] == bare.manifest["logical_gates"]
        assert paper.to_stim().num_measurements == 2 * BB18.n
    with pytest.raises(InputError, match="protected"):
        bbforge.compile(BB18, gates="protectd")


def test_the_catalogue_ships_a_schedule_that_loses_no_distance_for_every_hop():
    table = json.loads(choice.SHIPPED.read_text())["codes"]
    for code in map(load_code, ("bb18", "bb72", "bb90", "bb108", "gross")):
        for hop in all_hops(code):
            chosen, entry = choice.walking_choice(code, hop, hop), table[code.inline][f"{hop} {hop}"]
            assert not chosen.note and [term or "-" for term in chosen.schedule.x] == entry["x"].split()


def test_a_damaged_entry_is_searched_again(monkeypatch, tmp_path):
    hop = all_hops(BB18)[0]
    table, shipped = json.loads(choice.SHIPPED.read_text()), choice.walking_choice(BB18, hop, hop)
    entries = table["codes"][BB18.inline]
    entries[f"{hop} {hop}"] = entries["B1/B2 B1/B2"]
    monkeypatch.setenv("BBFORGE_CACHE", str(tmp_path))
    monkeypatch.setattr(choice, "SHIPPED", tmp_path / "damaged.json")
    choice.SHIPPED.write_text(json.dumps(table))
    assert choice.walking_choice.__wrapped__(BB18, hop, hop) == shipped


@pytest.mark.parametrize("program", ["cycles 2; shift x; cycles 2", "cycles 1; shift x*y^2; cycles 3"])
def test_stim_finds_no_lighter_error_than_in_the_memory(program):
    circuit = quiet_compile(BB18, program=program, basis="Z", noise="paper:0.001").to_stim()
    found = circuit.search_for_undetectable_logical_errors(
        dont_explore_detection_event_sets_with_size_above=4,
        dont_explore_edges_with_degree_above=4,
        dont_explore_edges_increasing_symptom_degree=True,
    )
    assert len(found) >= WalkingSearch(BB18, 5).memory_distance == 3


@pytest.mark.slow
def test_eleven_shifts_of_the_gross_code_have_circuit_distance_ten():
    found = bbforge.distance(GROSS, circuit=True, program=ELEVEN, basis="Z", time_limit=600)
    assert (found.lower, found.upper) == (10, 10)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bb18", "bb72", "bb90", "bb108", "gross"])
def test_the_shipped_schedules_are_what_the_search_finds(name):
    code = load_code(name)
    search = WalkingSearch(code, code.d + 1)
    entries = json.loads(choice.SHIPPED.read_text())["codes"][code.inline]
    for pair in product(all_hops(code), repeat=2):
        if share_a_cycle(code, *pair):
            assert search.entry(*pair) == entries[choice.entry_name(*pair)]
