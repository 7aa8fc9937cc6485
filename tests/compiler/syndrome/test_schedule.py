from itertools import permutations, product
from random import Random

import networkx as nx
import pytest
import stim

from bbforge import Code, InputError, Schedule, all_schedules, load_code
from bbforge.backends.emit.stim_text import to_stim
from bbforge.compiler.blocks import code_block
from bbforge.compiler.lowering.assemble import assemble
from bbforge.compiler.memory import Memory
from bbforge.compiler.program.steps import Cycles, Measure, Prepare
from bbforge.compiler.syndrome import best_schedules
from bbforge.compiler.syndrome.schedule import PAPER, check_schedule, default_schedule
from bbforge.compiler.syndrome.schedule_file import load_schedules
from bbforge.compiler.syndrome.schedule_symmetry import classes, renamed, renamings
from bbforge.compiler.syndrome.timetable import timetable_of
from bbforge.layouts.torus.toric_layouts import grid_layout
from tests.helpers import pauli, quiet_compile, random_code

GROSS = load_code("gross")


def is_deterministic(code, schedule):
    """stim's verdict on a schedule that bbforge has not checked."""
    steps = (Prepare("Z"), Cycles(2), Measure("Z"))
    circuit = to_stim(
        assemble(
            steps, [Memory(code_block(code), [timetable_of(code, schedule)])], grid_layout(code).coordinates
        ).circuit
    )
    return not circuit.compile_detector_sampler(seed=0).sample(32).any()


def test_the_cycle_is_the_papers_table():
    size = 72
    left, right, xs, zs = (range(start, start + size) for start in range(0, 4 * size, size))

    def x_gates(block, name):
        return {("CX", xs[i], block[(GROSS.terms[name] * GROSS.group.at(i)).index]) for i in range(size)}

    def z_gates(block, name):
        return {("CX", block[(GROSS.terms[name].T * GROSS.group.at(i)).index], zs[i]) for i in range(size)}

    def each(name, block):
        return {(name, qubit) for qubit in block}

    table = [
        each("R", zs),
        each("RX", xs) | z_gates(right, "A1"),
        x_gates(left, "A2") | z_gates(right, "A3"),
        x_gates(right, "B2") | z_gates(left, "B1"),
        x_gates(right, "B1") | z_gates(left, "B2"),
        x_gates(right, "B3") | z_gates(left, "B3"),
        x_gates(left, "A1") | z_gates(right, "A2"),
        x_gates(left, "A3") | each("M", zs),
        each("MX", xs) | each("R", zs),
    ]
    rounds = [set()]
    for instruction in quiet_compile(GROSS, program="cycles 1").to_stim():
        if instruction.name == "TICK":
            rounds.append(set())
        elif "COORDS" not in instruction.name:
            groups = instruction.target_groups()
            rounds[-1] |= {(instruction.name, *(target.value for target in group)) for group in groups}
    assert rounds[:-1] == table


@pytest.mark.parametrize(
    "code", [GROSS, *(random_code(1, terms) for terms in product((2, 3, 4), repeat=2))], ids=repr
)
def test_flows_prove_the_cycle(code):
    circuit = quiet_compile(code, program="cycles 1").to_stim()
    size = circuit.num_qubits
    measured = [t.value for op in circuit if op.name in ("M", "MX") for t in op.targets_copy()]
    flows = []
    for letter, matrix in (("X", code.hx), ("Z", code.hz)):
        for check, row in zip(code.block(letter), matrix.toarray(), strict=True):
            stabilizer = pauli(letter, row.nonzero()[0], size)
            flows.append(stim.Flow(input=stabilizer, measurements=[measured.index(check)]))
            flows.append(stim.Flow(output=stabilizer, measurements=[measured.index(check)]))
        for qubits in code.logicals.supports(letter):
            flows.append(stim.Flow(input=pauli(letter, qubits, size), output=pauli(letter, qubits, size)))
    assert circuit.has_all_flows(flows)
    assert default_schedule(code).depth == (7 if len(code.a) == len(code.b) == 3 else code.weight)


def test_there_are_936_schedules_and_none_of_depth_6():
    found = list(all_schedules("gross"))
    assert len(found) == len(set(found)) == 936
    assert PAPER in found
    assert not list(all_schedules(GROSS, 6))
    small = load_code("bb18")
    assert all(is_deterministic(small, schedule) for schedule in found[::3])


def test_the_check_agrees_with_stim():
    rng, valid = Random(0), list(all_schedules(GROSS))
    verdicts = set()
    for _ in range(150):
        schedule = rng.choice(valid)
        row = list(schedule.x)
        i, j = rng.sample(range(1, 7), 2)
        row[i], row[j] = row[j], row[i]
        changed = Schedule(tuple(row), schedule.z)
        try:
            check_schedule(GROSS, changed)
            accepted = True
        except InputError as error:
            if "both use" in str(error):
                continue
            accepted = False
        assert accepted == is_deterministic(GROSS, changed)
        verdicts.add(accepted)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    "text",
    [
        "X: - A2 B2 B1 B3 A1 A3\nZ: A1 A3 B1 B2 B3 A2 -\n",
        "My schedule\n\nz: a1, a3, b1, b2, b3, a2, –  # last\r\nx: − A_2 B_{2} B₁ B3 A1 A3",
        "X;-;A2;B2;B1;B3;A1;A3\nZ;A1;A3;B1;B2;B3;A2;-",
    ],
)
def test_schedule_files(tmp_path, text):
    (tmp_path / "rows.txt").write_text(text, encoding="utf-16")
    assert load_schedules(GROSS, tmp_path / "rows.txt") == load_schedules(GROSS, str(PAPER)) == (PAPER,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "X: - B2 A2 B1 B3 A1 A3; Z: A1 A3 B1 B2 B3 A2 -",
            "time step 2, the X checks' B2 gate and the Z checks' A3",
        ),
        (
            "X: - A1 B2 B1 B3 A2 A3; Z: A1 A3 B1 B2 B3 A2 -",
            r"X's A1 gate \(time step 2\) comes before Z's B1 gate",
        ),
        ("X: A2 B2 B1 B3 A1 A3; Z: A1 A3 B1 B2 B3 A2 -", "6 time steps for X and 7 for Z"),
        ("X: - A2 B2 B1 B3 A1 A1; Z: A1 A3 B1 B2 B3 A2 -", "A1 2 times and A3 0 times"),
        ("X: - A2 B2 B1 B3 A1 A4; Z: A1 A3 B1 B2 B3 A2 -", "'A4'"),
        ("X: - A2 B2 B1 B3 A1 A3", "1 X rows and 0 Z rows"),
        ("X: - A2 C2", "Cannot read 'C2' in line 1"),
        ("papre", "Did you mean paper"),
        ("bets", "Did you mean best"),
    ],
)
def test_invalid_schedules_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        load_schedules(GROSS, text)


@pytest.mark.parametrize("rounds", range(1, 8))
def test_schedules_can_alternate(rounds):
    sequential = "X: A1 A2 A3 B1 B2 B3 - - - - - -\nZ: - - - - - - A1 A2 A3 B1 B2 B3"
    circuit = quiet_compile("bb18", schedule=f"{PAPER}\n{sequential}", rounds=rounds, basis="XZ").to_stim()
    assert circuit.detector_error_model().num_detectors == 18 * (rounds + 1)
    layers = "".join(
        "C" if op.name == "CX" else "." for op in circuit.flattened() if op.name in ("CX", "TICK")
    )
    assert layers.count("C.") == 7 * ((rounds + 1) // 2) + 12 * (rounds // 2)


def labelled_graph(code, label):
    """The Tanner graph, with each edge labelled by its check type and by `label` of its term."""
    graph = nx.Graph()
    for letter, term in product("XZ", code.terms):
        graph.add_edges_from(code.edges(letter, term).tolist(), label=(letter, label(letter, term)))
    return graph


def alike(first, second):
    """Whether the labels lead round both graphs alike, from an L qubit and from an L or an R qubit."""

    def walk(graph, start):
        numbers, queue, seen = {start: 0}, [start], []
        for node in queue:
            for label, other in sorted((edge["label"], other) for other, edge in graph[node].items()):
                queue += [other] * (other not in numbers)
                seen.append((label, numbers.setdefault(other, len(numbers))))
        return seen

    return walk(first, 0) in (walk(second, start) for start in (0, len(second) // 4))


@pytest.mark.parametrize("code", [load_code("bb72"), *(random_code(s, (3, 3)) for s in range(6))], ids=repr)
def test_renamings_are_the_symmetries_of_the_labelled_graph(code):
    names = list(code.terms)
    a, b = names[:3], names[3:]
    orders = [x + y for rows in ((a, b), (b, a)) for x, y in product(*map(permutations, rows))]
    plain = labelled_graph(code, lambda letter, term: names.index(term))
    expected = {
        order for order in orders if alike(plain, labelled_graph(code, lambda _, t, o=order: o.index(t)))
    }
    assert {tuple(renaming.values()) for renaming in renamings(code, code)} == expected


def test_classes_hold_each_valid_schedule_once():
    schedules = list(all_schedules(GROSS, staggered=False))
    found = classes(GROSS, schedules)
    assert len(schedules) == sum(map(len, found)) == 8496 and len(found) == 1170
    for renaming in renamings(GROSS, GROSS):
        assert {renamed(schedule, renaming) for schedule in found[7]} == set(found[7])


@pytest.mark.parametrize(
    "twin",
    [
        Code(12, 6, "y^2 + x^3 + y", "x + x^2 + y^3"),
        Code(6, 12, "x^3 + y + y^2", "y^3 + x + x^2"),
        Code(12, 6, "1 + y + x^3*y^-1", "1 + x + x^-1*y^3"),
    ],
    ids=repr,
)
def test_the_best_schedule_follows_the_polynomials(twin):
    def timed_graph(code):
        (schedule,) = load_schedules(code, " Best ")
        return labelled_graph(code, lambda letter, term: schedule.row(letter).index(term))

    assert alike(timed_graph(GROSS), timed_graph(twin))
    assert not alike(timed_graph(GROSS), labelled_graph(twin, lambda p, term: PAPER.row(p).index(term)))


def test_a_code_without_a_best_schedule_is_sent_to_the_search():
    with pytest.raises(InputError, match=r'bbforge schedule "l=12, m=12'):
        load_schedules(Code(**load_code("bb288").spec | {"name": "bb144"}), "best")


@pytest.mark.parametrize(("old", "new"), [('"A1"', '"A2"'), ('"spec"', '"code"')])
def test_a_damaged_table_is_refused(tmp_path, monkeypatch, old, new):
    (tmp_path / "table.json").write_text(best_schedules.TABLE.read_text().replace(old, new, 1))
    monkeypatch.setattr(best_schedules, "TABLE", tmp_path / "table.json")
    with pytest.raises(InputError, match="damaged"):
        load_schedules(GROSS, "best")
