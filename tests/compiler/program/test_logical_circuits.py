"""Clifford circuits on logical qubits: the physical outcomes have the ideal circuit's fixed parities."""

import json
from random import Random

import pytest
import stim
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit.library import GlobalPhaseGate

import bbforge
from bbforge import InputError
from bbforge.compiler.program.logical_readers import load_logical_circuit
from tests.compiler.surgery.outcomes import assert_same_parities, outcome_bits
from tests.helpers import DISCONNECTED, cli, quiet_compile

pytestmark = pytest.mark.usefixtures("parities_only")

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\ncreg c[2];\n'


def random_circuits(rng, size):
    """The same circuit for stim and for Qiskit, and each measurement's bit."""
    ideal, circuit, clbits = stim.Circuit(), QuantumCircuit(size, 12), []
    names = {"H": "h", "S": "s", "S_DAG": "sdg", "X": "x", "Y": "y", "SQRT_X": "sx", "CX": "cx", "CZ": "cz"}
    kinds = [*rng.choices([*names, "CX", "H", "M", "M", "R", "if"], k=14), *["M"] * size]
    for number, kind in enumerate(kinds):
        qubits = rng.sample(range(size), 2) if number < 14 else [number - 14]
        if kind == "M":
            clbits.append(rng.randrange(12))
            ideal.append("M", qubits[:1])
            circuit.measure(qubits[0], clbits[-1])
        elif kind == "if" and clbits:
            ideal.append("CX", [stim.target_rec(-1), qubits[0]])
            with circuit.if_test((clbits[-1], 1)):
                circuit.x(qubits[0])
        elif kind != "if":
            qubits = qubits[: 1 + kind.startswith("C")]
            ideal.append(kind, qubits)
            getattr(circuit, names.get(kind, "reset"))(*qubits)
    return ideal, circuit, clbits


@pytest.mark.parametrize("seed", range(12))
def test_random_circuits_have_exactly_the_ideal_parities(seed):
    rng = Random(seed)
    size, ancilla = [(3, None), (5, None), (4, "gauged"), (2, "lpu")][seed % 4]
    ideal, circuit, clbits = random_circuits(rng, size)
    source = [circuit, ideal, qasm3.dumps(circuit)][seed % 3]
    result = quiet_compile("bb18", logical=source, ancilla=ancilla, rounds=1, verify=True)
    assert_same_parities(outcome_bits(result), ideal)
    wanted = list(range(len(clbits))) if source is ideal else clbits
    assert [outcome["clbit"] for outcome in result.manifest["outcomes"]] == wanted
    assert result.manifest["options"]["modules"] == (2 if size == 5 else 1)


def test_the_comparison_sees_a_wrong_sign_and_a_lost_parity():
    found = outcome_bits(quiet_compile("bb18", logical=stim.Circuit("H 0\nCX 0 1\nM 0 1"), rounds=1))
    for wrong in ("H 0\nCX 0 1\nX 1\nM 0 1", "H 0 1\nM 0 1", "M 0 1"):
        with pytest.raises(AssertionError):
            assert_same_parities(found, stim.Circuit(wrong))


def test_stims_other_measurements_and_resets():
    ideal = stim.Circuit(
        """
        RX 0
        RY 1
        MY 1
        MPP !X0*Y1 Z0*Z2
        MZZ 0 2
        X_ERROR(0) 1
        MRX !0
        MX 0
        SPP X1*Z2
        CZ rec[-3] 1
        REPEAT 2 {
            MR 2
        }
        RY 1
        MY 1
        """
    )
    assert_same_parities(outcome_bits(quiet_compile("bb18", logical=ideal, rounds=1, verify=True)), ideal)


def test_a_file_compiles_and_its_program_gives_the_same_circuit(tmp_path):
    bell = QuantumCircuit(2)
    bell.h(0)
    bell.cx(0, 1)
    bell.measure_all()
    (tmp_path / "bell.qasm").write_text(qasm2.dumps(bell), encoding="utf-16")
    run = cli("compile", "bb18", "--logical", tmp_path / "bell.qasm", "-o", tmp_path / "out", "--json")
    options = json.loads(run.stdout)["options"]
    again = quiet_compile("bb18", program=options["program"], ancilla=options["ancilla"])
    assert again.to_stim() == stim.Circuit.from_file(tmp_path / "out" / "circuit.stim")


def test_a_code_without_a_unit_gets_gauged_systems():
    ideal = stim.Circuit("H 0\nCX 0 1\nS 1\nMX 0\nMY 1")
    result = quiet_compile(DISCONNECTED, logical=ideal, rounds=1)
    assert result.manifest["options"]["ancilla"] == "gauged"
    assert_same_parities(outcome_bits(result), ideal)
    with pytest.raises(InputError, match="A search found none"):
        bbforge.compile(DISCONNECTED, ancilla="lpu")


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (HEAD + "h q;\n// t q[0];\nt q[1];\nh q[0];", {}, "Line 7 .* 't', which is not a Clifford gate"),
        (HEAD + "rz(pi/2) q;\nrz(pi/4) q[0];", {}, "Line 6 .* 'rz'"),
        (HEAD + "gate g a {\n t a;\n}\nh q[0];\ng q[0];", {}, "Line 9 .* 'g'"),
        (
            'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\n\nccx q[0], q[1], q[2];',
            {},
            "Line 5 .* 'ccx'",
        ),
        (HEAD + "measure q -> c;\nif(c==1) x q[0];", {}, "Line 6 .* not one bit"),
        ("H 0\nT 0\nM 0", {}, "Line 2 .* 'T'"),
        (HEAD + "nonsense q;", {}, "Cannot read"),
        ("missing.qasm", {}, "missing.qasm"),
        (3, {}, "A logical circuit is"),
        ("M 0 1 2 3\n", {"modules": 1}, "modules=2"),
        ("CX rec[-1] 0\n", {}, "before its first measurement"),
        ("M 0\nCX rec[-2] 1\nM 1", {}, "before its first measurement"),
        ("M 0\nCX 1 rec[-1]", {}, "change a measured bit"),
        ("M 0\nXCZ rec[-1] 1", {}, "change a measured bit"),
        ("M 4\n", {"ancilla": "gauged"}, "holds 4"),
        ("M 0\n", {"program": "cycles 1"}, "whole program"),
        ("REPEAT 1000000000 {\nH 0\n}", {}, "limit"),
    ],
)
def test_what_cannot_be_compiled_is_refused_by_name_and_line(source, options, message):
    with pytest.raises(InputError, match=message):
        bbforge.compile("bb18", logical=source, **options)


def test_stim_gates_on_one_line_are_not_taken_for_openqasm():
    assert load_logical_circuit("H 0; CX 0 1; M 0 1").circuit == stim.Circuit("H 0\nCX 0 1\nM 0 1")


def test_a_file_of_another_kind_is_named(tmp_path):
    (tmp_path / "model.dem").write_text("error(0.1) D0 L0\n")
    with pytest.raises(InputError, match="looks like a detector error model"):
        load_logical_circuit(tmp_path / "model.dem")


def test_a_t_gate_in_a_qiskit_circuit_is_refused_by_name_and_place():
    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.t(0)
    with pytest.raises(InputError, match=r"Instruction 1 .* 't'"):
        bbforge.compile("bb18", logical=circuit)


def test_what_is_no_gate_is_ignored_under_an_if_too():
    circuit = QuantumCircuit(2, 2)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.append(GlobalPhaseGate(1.0), [])
        circuit.barrier(1)
        circuit.x(1)
    circuit.measure(1, 1)
    found = outcome_bits(quiet_compile("bb18", logical=circuit, rounds=1))
    assert_same_parities(found, stim.Circuit("H 0\nM 0\nCX rec[-1] 1\nM 1"))
