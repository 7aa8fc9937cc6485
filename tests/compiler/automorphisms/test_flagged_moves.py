from random import Random

import pytest
import stim

from bbforge import layout, load_code
from bbforge.compiler.automorphisms.duality import dual_destination
from tests.helpers import pauli, quiet_compile

pytestmark = pytest.mark.usefixtures("parities_only")

BB18 = load_code("bb18")
COUPLERS = layout(BB18).device.couplers.tolist()
BETWEEN = "cycles 1; dual; cycles 1"


@pytest.mark.parametrize("spec", ["bb18", "l=3, m=3, a=1+x, b=1+y"])
def test_stim_finds_each_logical_operator_where_the_duality_should_put_it(spec):
    code = load_code(spec)
    goal, size = dual_destination(code)[0], 2 * code.n
    flows = [
        stim.Flow(input=pauli(letter, support, size), output=pauli(image, goal[support], size))
        for letter, image in ("XZ", "ZX")
        for support in code.logicals.supports(letter)
    ]
    assert None not in quiet_compile(code, program=BETWEEN).to_stim().solve_flow_measurements(flows)


def test_flags_add_detectors_of_both_types_and_no_gate_or_time_step():
    flagged, paper = (
        quiet_compile(BB18, program=BETWEEN, basis="XZ", gates=gates, verify=True).compilation.circuit
        for gates in ("protected", "paper")
    )
    moments = [moment for moment in flagged.unrolled() if moment.step == "dual"]
    assert {block.pauli for moment in moments for block in moment.detectors} == {"X", "Z"}
    assert flagged.num_detectors - paper.num_detectors == sum(moment.num_measurements for moment in moments)
    assert flagged.gate_counts["CX"] == paper.gate_counts["CX"] and flagged.depth < paper.depth


@pytest.mark.parametrize("seed", range(6))
def test_random_programs_keep_their_parities_on_any_device(seed):
    rng = Random(seed)
    steps = ["dual", "dual", "cycles 1", "cycles 4", "shift x", "shift x^2*y"]
    program = "; ".join([*rng.choices(steps, k=5), "cycles 1"])
    device = {"coupling_map": COUPLERS, "reset": seed % 2 == 0, "dead_couplers": COUPLERS[: seed % 3 // 2]}
    basis = rng.choice(["X", "Z", "XZ"])
    result = quiet_compile(BB18, program=program, basis=basis, device=device, route=True, verify=True)
    assert {gate["method"] for gate in result.manifest["logical_gates"].values()} <= {"walking", "flagged"}
    assert result.to_stim().num_observables >= BB18.k


@pytest.mark.slow
def test_general_routing_still_only_renames():
    def gates(program):
        result = quiet_compile(BB18, program=program, basis="XZ", device="grid:7x7", route=True, verify=True)
        return result.compilation.circuit.gate_counts["CX"]

    assert gates("cycles 1; shift x; dual; cycles 1") <= 1.1 * gates("cycles 2")
