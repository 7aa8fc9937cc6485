"""Codes without a group, gauge checks, shared check qubits and cycles that move the data, judged by stim."""

from dataclasses import replace

import numpy as np
import pytest
from ldpc import mod2

from bbforge import load_code
from bbforge.backends.emit.stim_text import to_stim
from bbforge.backends.noise.models import Noise, add_noise
from bbforge.backends.verification import verify_parities
from bbforge.codes.explicit import ExplicitCode
from bbforge.compiler.automorphisms.moves import move_moments
from bbforge.compiler.automorphisms.shifts import shift_gate
from bbforge.compiler.blocks import code_block
from bbforge.compiler.ir.circuit import Op, Repeat
from bbforge.compiler.lowering.assemble import assemble
from bbforge.compiler.lowering.state import CompileState
from bbforge.compiler.memory import Memory
from bbforge.compiler.program.steps import Cycles, Measure, Prepare
from bbforge.compiler.syndrome.cycle import Permutation, TimeStep, cycle_of
from bbforge.compiler.syndrome.schedule import PAPER
from bbforge.compiler.syndrome.timetable import sequential_timetable, timetable_of
from tests.helpers import random_code

HAMMING = [[0, 2, 4, 6], [1, 2, 5, 6], [3, 4, 5, 6]]
STEANE = ExplicitCode(7, HAMMING, HAMMING)
GRID = np.arange(9).reshape(3, 3)
BACON_SHOR = ExplicitCode(9, *(np.column_stack([g[:-1].ravel(), g[1:].ravel()]) for g in (GRID, GRID.T)))
BB18 = load_code("bb18")


def memory(block, cycles, basis):
    size = max(int(qubits.max()) for qubits in block.check_qubits.values()) + 1
    steps = (Prepare(basis), Cycles(cycles), Measure(basis))
    return assemble(steps, [Memory(block, [sequential_timetable(block)])], np.zeros((size, 2))).circuit


def without_data(code, lost):
    """The code that is left when these data qubits are taken out of their checks."""
    kept = np.setdiff1d(np.arange(code.n), lost)
    rows = ([np.flatnonzero(row) for row in h.toarray()[:, kept] if row.any()] for h in (code.hx, code.hz))
    return ExplicitCode(len(kept), *rows)


def fewest_faults(circuit):
    found = to_stim(add_noise(circuit, Noise("paper", 0.001))).search_for_undetectable_logical_errors(
        dont_explore_detection_event_sets_with_size_above=4,
        dont_explore_edges_with_degree_above=6,
        dont_explore_edges_increasing_symptom_degree=False,
    )
    return len(found)


@pytest.mark.parametrize("basis", ["X", "Z"])
@pytest.mark.parametrize("cycles", [2, 3, 6, 11])
@pytest.mark.parametrize("code", [STEANE, BACON_SHOR], ids=["steane", "bacon-shor"])
def test_every_fixed_parity_is_a_detector_or_the_observable(code, cycles, basis):
    circuit = memory(code_block(code), cycles, basis)
    verify_parities(circuit)
    assert to_stim(circuit).num_observables == code.k == 1
    assert to_stim(circuit).count_determined_measurements() == circuit.num_detectors + 1


def test_products_of_gauge_checks_protect_the_bacon_shor_code():
    circuit = memory(code_block(BACON_SHOR), 12, "XZ")
    assert any(isinstance(item, Repeat) for item in circuit.body)
    assert [len(BACON_SHOR.gauge_products(pauli)) for pauli in "XZ"] == [2, 2]
    assert fewest_faults(circuit) == 3


@pytest.mark.parametrize("seed", range(12))
def test_random_codes_with_lost_data_and_shared_check_qubits(seed):
    rng, whole = np.random.default_rng(seed), random_code(seed)
    code = without_data(whole, rng.choice(whole.n, seed % 3, replace=False))
    hx, hz = code.hx.toarray(), code.hz.toarray()
    assert code.k == code.n - mod2.rank(hx) - mod2.rank(hz) + mod2.rank(hx @ hz.T % 2)
    block = code_block(code)
    if seed % 2:
        block = replace(block, check_qubits={p: code.n + q % 3 for p, q in block.check_qubits.items()})
    basis = ["X", "Z", "XZ", "XZ"][seed % 4]
    circuit = memory(block, int(rng.integers(1, 14)), basis)
    verify_parities(circuit)
    assert to_stim(circuit).num_observables == code.k * len(basis)
    assert all(m.noiseless or len(set(m.qubits())) == len(m.qubits()) for m, _ in circuit.stored())


def new_state():
    state = CompileState([Memory(code_block(BB18), [timetable_of(BB18, PAPER)])], np.zeros((36, 2)), 0, False)
    return state, cycle_of(timetable_of(BB18, PAPER))


def test_a_cycle_may_leave_the_data_elsewhere():
    state, cycle = new_state()
    gate = shift_gate(BB18, BB18.ratios[0])
    checks = np.concatenate([gate.check_destination(pauli) for pauli in "XZ"]) - BB18.n
    moving = replace(
        cycle,
        steps=(*cycle.steps, *(TimeStep(moment.ops) for moment in move_moments(gate.moves, [], ""))),
        permutation=Permutation(*(np.column_stack([np.arange(18), to]) for to in (gate.destination, checks))),
    )
    state.prepare([state.memory], "X", "prepare")
    state.run([moving, cycle], 7, "cycles")
    state.read([state.memory], "X", "measure")
    circuit = state.builder.finish(state.memory.block.data)
    verify_parities(circuit)
    assert (circuit.num_detectors, to_stim(circuit).num_observables) == (7 * 18, 4)


def test_a_cycles_resets_may_fix_checks():
    state, cycle = new_state()
    reset = TimeStep((Op.on("R", state.memory.block.data),), fixed=state.checks(state.memory, "Z"))
    state.run([replace(cycle, steps=(reset, *cycle.steps))], 1, "cycles")
    circuit = state.builder.finish(state.memory.block.data)
    verify_parities(circuit)
    assert circuit.num_detectors == 9


def test_a_parity_declared_after_a_repeat_block_keeps_all_its_cycles():
    state, _ = new_state()
    state.prepare([state.memory], "Z", "prepare")
    state.run_cycles(10)
    state.builder.observe("a check", state.builder.checks.value(state.checks(state.memory, "Z"))[0])
    circuit = state.builder.finish(state.memory.block.data)
    verify_parities(circuit)
    assert (circuit.num_cycles, to_stim(circuit).num_observables) == (10, 1)
