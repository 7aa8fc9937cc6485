"""Decoupling and IBM's mid-circuit instructions, as Qiskit and stim read them."""

from collections import defaultdict
from functools import cache

import pytest
from qiskit import qasm3

import bbforge
from bbforge import InputError
from tests.backends.samples import tanner_edges
from tests.helpers import TORIC, parities, quiet_compile

pytestmark = pytest.mark.usefixtures("parities_only")

DT = 0.25e-9
TICKS = {"cz": 1200, "rz": 0, "sx": 128, "x": 128, "measure": 9600, "reset": 9760}
FAST = {"measure_2": 4816, "reset_2": 4976}
CONSTRAINTS = {"granularity": 16, "min_length": 64, "pulse_alignment": 16, "acquire_alignment": 32}


def device(ticks=TICKS | FAST, **more):
    gates = {name: {"error": 1e-3 * bool(time), "duration": time * DT} for name, time in ticks.items()}
    table = {"coupling_map": tanner_edges(TORIC), "gates": gates, "t1": 2e-4, "t2": 1e-4, "dt": DT}
    return table | {"timing_constraints": CONSTRAINTS} | more


@cache
def compiled(sequence):
    return quiet_compile(TORIC, device=device(), rounds=3, noise="device", decoupling=sequence, verify=True)


def timeline(circuit, target):
    """Each instruction's name, qubits, start and length in dt, and the gaps that it leaves before it."""
    free = defaultdict(int)
    for each in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in each.qubits)
        length = each.params[0] if each.name == "delay" else round(target[each.name][qubits].duration / DT)
        start = max(free[qubit] for qubit in qubits)
        yield each.name, qubits, start, length, [start - free[qubit] for qubit in qubits]
        free.update(dict.fromkeys(qubits, start + length))


@pytest.mark.parametrize("sequence", ["xx", "xy4"])
def test_every_wait_is_a_delay_on_the_devices_grid(sequence):
    result = compiled(sequence)
    circuit, target = result.to_qiskit(), result.device.to_target()
    assert (target.granularity, target.min_length, target.acquire_alignment) == (16, 64, 32)
    for name, qubits, start, length, gaps in timeline(circuit, target):
        assert target.instruction_supported(name, qubits) and not any(gaps)
        assert start % (32 if name.startswith(("measure", "reset")) else 16) == 0
        assert name != "delay" or (length >= 64 and length % 16 == 0)
    assert result.duration == pytest.approx(circuit.estimate_duration(target))
    assert result.duration == pytest.approx(compiled(None).duration, rel=0.02)


def test_the_pulses_echo_a_steady_drift_away():
    """While a data qubit waits for its checks' readout, it spends as long flipped as not."""
    result, waits = compiled("xx"), defaultdict(list)
    for name, qubits, _, length, _ in timeline(result.to_qiskit(), result.device.to_target()):
        if qubits == (0,) and name in ("delay", "x"):
            waits[len(waits) - 1].append((name, length))
        elif 0 in qubits:
            waits[len(waits)] = []
    long = [wait for wait in waits.values() if sum(length for _, length in wait) > 8000]
    assert len(long) >= 2
    for (_, first), pulse, (_, middle), again, (_, last) in (wait[:5] for wait in long):
        assert pulse == again == ("x", 128) and abs(first + last - middle) <= 32


def test_the_pulses_are_in_stim_with_their_errors_and_in_the_openqasm():
    def count(result, *names):
        return sum(len(each.targets_copy()) for each in result.to_stim().flattened() if each.name in names)

    plain, result = compiled(None), compiled("xx")
    pulses = result.manifest["gate_counts"]["x"] - plain.manifest["gate_counts"].get("x", 0)
    assert pulses >= 2 * 2 * 18
    assert pulses == count(result, "X") - count(plain, "X")
    assert pulses == count(result, "DEPOLARIZE1") - count(plain, "DEPOLARIZE1")
    assert count(result, "PAULI_CHANNEL_1") == result.manifest["gate_counts"]["delay"]
    assert any("no dynamical decoupling" in note for note in plain.notes)
    assert not any("no dynamical decoupling" in note for note in result.notes)
    short = quiet_compile(TORIC, device=device(TICKS), rounds=1, decoupling="xy4")
    read, built = (
        list(timeline(circuit, short.device.to_target()))
        for circuit in (qasm3.loads(short.to_qasm()), short.to_qiskit())
    )
    assert read == built


def test_mid_circuit_instructions_serve_the_cycles_where_they_work():
    table = device()
    table["gates"]["measure_2"]["error"] = [1 if qubit == 20 else 0.02 for qubit in range(36)]
    result = quiet_compile(TORIC, device=table, mapping=range(36), rounds=3, noise="device", verify=True)
    counts = result.to_qiskit().count_ops()
    assert (counts["measure_2"], counts["measure"]) == (3 * 17, 3 + 18) and "reset" not in counts
    assert dict(counts) == result.manifest["gate_counts"] and "_2" not in result.to_qasm()
    rates = [each.gate_args_copy()[0] for each in result.to_stim().flattened() if each.name == "M"]
    assert set(rates) == {0.02, 0.001}
    job = result.device.to_backend().run(result.to_qiskit(), shots=2)
    assert not bbforge.detection_events(job.result(), result).detectors.any()


@pytest.mark.parametrize("options", [{"basis": "XZ"}, {"basis": "X", "program": "cycles 2; dual; cycles 2"}])
def test_decoupling_keeps_parities_without_reset(options):
    result = quiet_compile(
        TORIC, device=device(reset=False), decoupling="xy4", noise="paper:0.001", **options
    )
    bits = result.to_stim().without_noise().compile_sampler(seed=0).sample(8)
    assert not parities(bits, result.manifest["detectors"] + result.manifest["observables"]).any()


def test_what_cannot_be_decoupled_is_refused(tmp_path):
    for options, message in (
        ({"decoupling": "xx"}, "needs a device"),
        ({"decoupling": "xx", "device": "all-to-all:36"}, "gives none"),
        ({"decoupling": "xy8", "device": device()}, "Did you mean xy4"),
        ({"decoupling": "xx", "device": device({"cz": 16, "h": 16, "measure": 16})}, "X and Y pulses"),
    ):
        with pytest.raises(InputError, match=message):
            bbforge.compile(TORIC, **options)
    with pytest.raises(InputError, match="has no delay"):
        compiled("xx").write(tmp_path, "portable")


def test_ibms_files_give_their_instructions_and_constraints():
    boston, sherbrooke = (bbforge.load_device(f"fake_{name}") for name in ("boston", "sherbrooke"))
    assert boston.to_target()["measure_2"][0,].duration == pytest.approx(1624e-9)
    assert "reset_2" in bbforge.load_device(boston.to_target()).gates
    for source in (sherbrooke.to_dict(), sherbrooke.to_target()):
        assert bbforge.load_device(source).to_target().pulse_alignment == 16
    assert "Unusable couplers, as their gates have error 1" in bbforge.validate("bb18", boston).explain()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Pittsburgh", "Sherbrooke"])
def test_ibms_own_target_takes_a_decoupled_circuit(name):
    from qiskit.transpiler import PassManager
    from qiskit.transpiler.passes import InstructionDurationCheck
    from qiskit_ibm_runtime import fake_provider

    target = getattr(fake_provider, f"Fake{name}")().target
    result = quiet_compile("bb18", device=target, route=True, decoupling="xx", noise="device", verify=True)
    circuit = result.to_qiskit()
    for each in circuit.data:
        assert target.instruction_supported(each.name, tuple(circuit.find_bit(q).index for q in each.qubits))
    passes = PassManager([InstructionDurationCheck(target=target)])
    passes.run(circuit)
    assert not passes.property_set["reschedule_required"]
    assert result.duration == pytest.approx(circuit.estimate_duration(target))
    assert name != "Pittsburgh" or result.duration < 85e-6  # see benchmarks/ibm_devices.py for Qiskit's
