from dataclasses import replace

import numpy as np
import pytest
import stim

from bbforge import InputError, load_code
from bbforge.backends.emit.stim_text import to_stim
from bbforge.backends.routing.coupling_graph import device_graph, working_graph
from bbforge.compiler.ir.circuit import Circuit, Moment, Op, Repeat
from tests.backends.routing.support import (
    assert_runs_on,
    assert_same_experiment,
    events,
    grid,
    plain,
    random_device,
    routed_on,
)
from tests.helpers import DISCONNECTED, TORIC, WEIGHT_8, pauli, random_code, slow_after, two_qubit_pairs

pytestmark = pytest.mark.usefixtures("parities_only")

BB18 = load_code("bb18")
ALTERNATING = "X: - A2 B2 B1 B3 A1 A3\nZ: A1 A3 B1 B2 B3 A2 -\nX: - B3 A2 A1 A3 B1 B2\nZ: B1 B2 A1 A2 A3 B3 -"


def random_program(code, rng):
    shifts = [f"shift {ratio}" for ratio in code.ratios]
    middle = [rng.choice([f"cycles {rng.integers(1, 12)}"] * 6 + ["dual"] * 3 + shifts) for _ in range(4)]
    return "; ".join(["prepare", *middle, "measure"])


@pytest.mark.parametrize("seed", slow_after(5, range(12)))
def test_random_programs_on_random_devices(seed):
    code, rng = random_code(seed), np.random.default_rng(seed)
    circuit = plain(code, program=random_program(code, rng), basis=["Z", "X", "XZ"][seed % 3])
    couplers = random_device(2 * code.n, seed)
    errors = rng.uniform(0.001, 0.03, len(couplers)) if seed % 2 else None
    assert_same_experiment(circuit, routed_on(code, circuit, couplers, errors=errors, seed=seed), couplers)


@pytest.mark.parametrize("rounds", range(1, 11))
@pytest.mark.parametrize("schedule", [None, ALTERNATING], ids=["paper", "alternating"])
def test_every_number_of_rounds(rounds, schedule):
    circuit = plain(BB18, rounds=rounds, schedule=schedule)
    assert_same_experiment(circuit, routed_on(BB18, circuit, grid(36)), grid(36))


@pytest.mark.parametrize("code", [TORIC, WEIGHT_8, DISCONNECTED])
def test_data_can_be_measured_and_prepared_again(code):
    program = "prepare Z; cycles 1; measure Z; cycles 2; measure X; prepare X; cycles 3; measure X"
    circuit, couplers = plain(code, program=program), grid(2 * code.n)
    assert_same_experiment(circuit, routed_on(code, circuit, couplers), couplers)


def test_the_comparison_sees_exchanged_detectors_and_a_missing_coupler():
    circuit, couplers = plain(BB18, rounds=2), grid(36)
    routed = routed_on(BB18, circuit, couplers)

    def reverse(moment):
        return replace(
            moment, detectors=tuple(replace(d, lookbacks=d.lookbacks[::-1]) for d in moment.detectors)
        )

    with pytest.raises(AssertionError):
        assert_same_experiment(
            circuit, replace(routed, circuit=routed.circuit.map_moments(reverse)), couplers
        )
    with pytest.raises(AssertionError):
        assert_same_experiment(circuit, routed, couplers[::2])


def test_an_error_between_cycles_fires_the_checks_of_one_data_qubit():
    circuit = plain(BB18, rounds=4, basis="XZ")
    routed = routed_on(BB18, circuit, grid(36)).circuit

    def signatures(circuit, cycle):
        body = tuple(circuit.unrolled())
        at = [i for i, moment in enumerate(body, 1) if moment.ends_cycle][cycle]
        data = circuit.active if circuit.physical else circuit.data
        errors = [Op(f"{p}_ERROR", np.array([[q]]), np.ones(1)) for p in "XZ" for q in data]
        faulty = (replace(circuit, body=(*body[:at], Moment((op,), ""), *body[at:])) for op in errors)
        return {tuple(np.flatnonzero(events(each)[0])) for each in faulty} - {()}

    for cycle in (0, 1):
        assert signatures(routed, cycle) == signatures(circuit, cycle)


@pytest.mark.parametrize("program", ["shift x", "dual", "shift y; dual; shift x"])
def test_a_bare_operation_ends_where_it_says(program):
    circuit, couplers = plain(BB18, program=program), random_device(36, 2)
    routed = routed_on(BB18, circuit, couplers)
    assert_runs_on(routed.circuit, couplers)
    before, after = to_stim(circuit), to_stim(routed.circuit)
    for letter, qubit in ((letter, qubit) for letter in "XZ" for qubit in range(BB18.n)):
        start = pauli(letter, [qubit], 36)
        ends = [(p, q) for p in "XZ" for q in range(BB18.n)]
        ((p, q),) = (
            e for e in ends if before.has_flow(stim.Flow(input=start, output=pauli(e[0], e[1:], 36)))
        )
        start, end = (pauli(a, routed.mapping[[b]], after.num_qubits) for a, b in ((letter, qubit), (p, q)))
        assert after.has_flow(stim.Flow(input=start, output=end))


def test_bare_cycles_leave_the_logical_operators_in_place():
    routed = routed_on(BB18, plain(BB18, program="cycles 3"), grid(36))
    circuit = to_stim(routed.circuit)
    for letter in "XZ":
        for support in BB18.logicals.supports(letter):
            operator = pauli(letter, routed.mapping[support], 36)
            assert circuit.has_flow(stim.Flow(input=operator, output=operator))


def test_shifts_and_dualities_inside_a_program_cost_no_gate():
    programs = ["cycles 3", "cycles 1; shift x; cycles 1; dual; cycles 1"]
    routed = [routed_on(BB18, plain(BB18, program=program, basis="Z"), grid(36)) for program in programs]
    assert routed[0].circuit.gate_counts["CX"] == routed[1].circuit.gate_counts["CX"]
    assert ["rename" in " ".join(each.notes) for each in routed] == [False, True]


def test_many_cycles_are_stored_once_and_cost_the_same_each():
    two, ten, many = (routed_on(BB18, plain(BB18, rounds=r), grid(36)).circuit for r in (2, 10, 10_000))
    assert len(list(many.stored())) == len(list(ten.stored()))
    assert many.gate_counts["CX"] == 5_000 * two.gate_counts["CX"]


@pytest.mark.parametrize("seed", range(10))
def test_gates_that_are_no_commuting_checks_keep_their_meaning(seed):
    """Random gates, then checks that anticommute, in a block whose states do not come home by themselves."""
    rng = np.random.default_rng(seed)
    data, x, z = np.arange(BB18.n), 20, 30
    scramble = [Op("CX", rng.permutation(data)[:6].reshape(3, 2)) for _ in range(3)] + [Op.on("H", data[:5])]
    checks = [Op.on("RX", [x]), Op.on("R", [z]), Op.on("CX", [x], [0]), Op.on("CX", [0], [z])]
    checks += [Op.on("CX", [1], [z]), Op.on("CX", [x], [1 + seed % 2]), Op.on("MX", [x]), Op.on("M", [z])]
    body = [Moment((op,), "scramble") for op in scramble] + [Moment((op,), "checks") for op in checks]
    circuit = Circuit((Repeat(seed + 1, tuple(body)),), np.zeros((36, 2)), data)
    routed = routed_on(BB18, circuit, grid(36))
    assert_runs_on(routed.circuit, grid(36))
    after = to_stim(routed.circuit)
    carried = 0
    for flow in to_stim(circuit).flow_generators():
        strings = flow.input_copy(), flow.output_copy()
        if all(q < BB18.n for string in strings for q in string.pauli_indices()):
            moved = [stim.PauliString(36), stim.PauliString(36)]
            for old, new in zip(strings, moved, strict=True):
                for q in old.pauli_indices():
                    new[routed.mapping[q]] = old[q]
            assert after.solve_flow_measurements([stim.Flow(input=moved[0], output=moved[1])]) != [None]
            carried += 1
    assert carried >= BB18.n


def test_too_few_connected_qubits_are_refused():
    halves = np.vstack([grid(25), grid(25) + 25])
    with pytest.raises(InputError, match=r"needs 36 .* has 25"):
        routed_on(BB18, plain(BB18), halves)


def test_a_large_device_is_searched_near_its_middle():
    couplers = grid(2500)
    graph = working_graph(device_graph(2500, couplers), couplers, None, 36, [])
    assert len(graph) < 300
    assert graph.distance.max() <= 24
    assert_same_experiment(plain(BB18), routed_on(BB18, plain(BB18), couplers), couplers)


def test_gates_avoid_bad_couplers():
    couplers = grid(64)
    bad = np.random.default_rng(0).random(len(couplers)) < 0.2

    def share_of_bad(errors):
        circuit = routed_on(BB18, plain(BB18), couplers, errors=errors, effort=0.02).circuit
        pairs = [frozenset(row) for m in circuit.unrolled() for op in m.ops for row in op.qubits.tolist()]
        return sum(map(pairs.count, map(frozenset, couplers[bad].tolist()))) / circuit.gate_counts["CX"]

    assert share_of_bad(np.where(bad, 0.05, 0.003)) < 0.75 * share_of_bad(None)


def test_the_seed_decides_the_circuit():
    circuits = [to_stim(routed_on(BB18, plain(BB18), grid(49), seed=seed).circuit) for seed in (1, 1, 2)]
    assert circuits[0] == circuits[1] != circuits[2]
    assert two_qubit_pairs(circuits[0])


@pytest.mark.parametrize(
    ("program", "basis"),
    [
        ("prepare X; cycles 1; measure-logical X1; shift x; measure-logical Z2; cycles 6; measure X", None),
        ("store 1; dual; load 2", "XZ"),
    ],
)
def test_logical_measurements(program, basis):
    circuit = plain(BB18, program=program, basis=basis)
    couplers = grid(circuit.num_qubits)
    routed = routed_on(BB18, circuit, couplers)
    assert_same_experiment(circuit, routed, couplers)
    assert routed.circuit.gate_counts["CX"] < 4 * circuit.gate_counts["CX"]


def test_x_and_z_faults_fire_detectors_of_their_own_type():
    routed = routed_on(BB18, plain(BB18, rounds=3), grid(49)).circuit

    def with_flips(moment):
        qubits = moment.qubits()[:, None]
        return replace(moment, ops=(*moment.ops, Op("X_ERROR", qubits, np.array([0.01]))))

    model = to_stim(routed.map_moments(with_flips)).detector_error_model()
    kinds = model.get_detector_coordinates()
    fired = {
        t.val for e in model if e.type == "error" for t in e.targets_copy() if t.is_relative_detector_id()
    }
    assert fired == {detector for detector, coordinates in kinds.items() if coordinates[3] == 1}


def test_an_ancilla_that_outlives_the_circuit_ends_on_its_mapping():
    ancilla = 20
    entangle = [Moment((op,), "entangle") for op in (Op.on("R", [ancilla]), Op.on("CX", [0], [ancilla]))]
    routed = routed_on(BB18, Circuit(tuple(entangle), np.zeros((36, 2)), np.arange(18)), grid(36))
    before, after = (pauli("X", routed.mapping[qubits], 36) for qubits in ([0], [0, ancilla]))
    assert to_stim(routed.circuit).has_flow(stim.Flow(input=before, output=after))
