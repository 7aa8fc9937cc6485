"""Any Pauli product, by gauged systems, units and modules, against stim's run of the same measurements."""

from random import Random

import numpy as np
import pytest
import stim
from qiskit import qasm2

import bbforge
from bbforge import InputError, load_code
from bbforge.compiler.surgery.units.operators import UnitOperators
from tests.compiler.surgery.outcomes import assert_same_parities, outcome_bits
from tests.helpers import TORIC, parities, quiet_compile, random_code, run_on_aer, slow_after, two_qubit_pairs

pytestmark = pytest.mark.usefixtures("parities_only")

BB18 = load_code("bb18")


def random_products(rng, qubits, count):
    """Some come twice, or are the product of two earlier ones, so that there are fixed parities."""
    products = []
    while len(products) < count:
        product = stim.PauliString(max(qubits) + 1)
        for qubit in rng.sample(qubits, rng.randint(1, min(3, len(qubits)))):
            product[qubit] = rng.choice("XYZ")
        if len(products) > 1 and rng.random() < 0.5 and products[-1].commutes(products[-2]):
            product = products[-1] * products[-2]
        if product.weight:
            products += [product * rng.choice([1, -1])] * rng.choice([1, 1, 2])
    return products


def text(product):
    return "-" * (product.sign == -1) + "*".join(
        f"{'_XYZ'[product[q]]}{q + 1}" for q in product.pauli_indices()
    )


def assert_measures(code, products, size, basis="Z", **options):
    steps = [f"prepare {basis}", *(f"measure-logical {text(p)}" for p in products), "measure Z"]
    result = quiet_compile(code, program="; ".join(steps), rounds=1, verify=True, **options)
    ideal = stim.Circuit()
    ideal.append(f"R{basis}", range(size))
    for product in products:
        ideal.append("MPP", stim.target_combined_paulis(product))
    ideal.append("M", range(size))
    assert_same_parities(outcome_bits(result), ideal)
    assert len(result.manifest["observables"]) == ideal.count_determined_measurements()
    return result


@pytest.mark.parametrize("seed", slow_after(2, range(8)))
def test_gauged_systems_measure_any_product_of_any_code(seed):
    rng = Random(seed)
    code = [BB18, TORIC, random_code(seed)][seed % 3]
    products = random_products(rng, range(min(code.k, 4)), 4)
    result = assert_measures(
        code, products, code.k, rng.choice("XZ"), gates=rng.choice(["paper", "protected"])
    )
    assert two_qubit_pairs(result.to_stim()) <= set(map(frozenset, result.device.couplers.tolist()))


@pytest.mark.parametrize("seed", slow_after(5, range(9)))
def test_units_measure_any_product_across_modules_and_keep_the_pivots(seed):
    rng, modules = Random(seed), 1 + seed % 3
    qubits = [qubit for qubit in range(4 * modules) if qubit % 4]
    options = {"ancilla": "lpu", "modules": modules, "gates": "paper" if seed > 6 else "protected"}
    result = assert_measures(BB18, random_products(rng, qubits, 5), 4 * modules, rng.choice("XZ"), **options)
    assert two_qubit_pairs(result.to_stim()) <= set(map(frozenset, result.device.couplers.tolist()))
    assert not any("dual" in moment.step for moment, _ in result.compilation.circuit.stored())


def test_a_module_that_only_passes_the_link_on_keeps_its_state():
    products = [stim.PauliString(each) for each in ("X5*X6", "X1*X9", "Z1*Z9", "Y1*Y9", "X5*X6")]
    assert_measures(BB18, [p + stim.PauliString(12 - len(p)) for p in products], 12, modules=3)


def test_a_product_on_the_pivot_uses_another_known_stabilizer():
    assert_measures(BB18, [stim.PauliString(each) for each in ("YZXX", "YZXX", "IIXX")], 4, ancilla="lpu")


def test_an_odd_parity_is_still_an_observable():
    products = [stim.PauliString(each) for each in ("XX", "ZZ", "YY")]
    result = assert_measures(BB18, products, 4)
    assert any(outcome.get("flip") for outcome in result.manifest["outcomes"])


def test_without_a_known_stabilizer_the_pivot_is_given_up_with_a_note():
    result = quiet_compile(
        BB18, program="measure-logical X2*Z4", ancilla="lpu", basis="XZ", rounds=1, verify=True
    )
    assert sum("logical qubit 1 as its pivot" in note for note in result.notes) == 1
    assert len(result.manifest["observables"]) == 8


def test_modules_that_wait_keep_running_their_cycles():
    result = quiet_compile(BB18, program="measure-logical X2*Y3", modules=2, basis="Z", rounds=3)
    waiting = result.compilation.ancillas.other_modules[0].check_qubits["X"][0]
    measured = [t.value for i in result.to_stim().flattened() if i.name == "MX" for t in i.targets_copy()]
    assert measured.count(waiting) == result.cycles > 6


@pytest.mark.parametrize(
    ("options", "reset", "dead"),
    [
        ({"ancilla": "lpu"}, False, 0),
        ({"ancilla": "lpu"}, True, 1),
        ({}, False, 1),
        ({"modules": 2}, True, 0),
    ],
)
def test_mixed_products_run_on_devices_as_openqasm(options, reset, dead):
    options = options | {"program": "prepare Z; measure-logical Y1*X3; measure-logical -Y1*X3", "rounds": 1}
    own = quiet_compile(BB18, **options)
    edges = own.device.couplers.tolist()
    device = {"coupling_map": edges, "reset": reset, "dead_couplers": edges[len(edges) - dead :]}
    result = quiet_compile(BB18, device=device, mapping=own.mapping, route=True, verify=True, **options)
    for each in (own, result):
        bits = run_on_aer(qasm2.loads(each.to_qasm(2)))
        first, second = outcome_bits(each, bits).T
        assert (first != second).all() and not parities(bits, each.manifest["detectors"]).any()


@pytest.mark.slow
@pytest.mark.headline
def test_a_mixed_product_is_routed_onto_a_grid():
    options = {"program": "prepare X; measure-logical Y1*X3; measure-logical Y1*X3", "rounds": 1}
    first, second = outcome_bits(quiet_compile(BB18, device="grid:8x8", route=True, verify=True, **options)).T
    assert (first == second).all() and 0 < np.mean(first) < 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"program": "measure-logical Y1", "ancilla": "layered", "probes": "Y1"}, "X alone or Z alone"),
        ({"modules": 2, "ancilla": "gauged"}, "linked through their logical processing units"),
        ({"modules": 0}, "number of modules"),
        ({"modules": 2, "program": "measure-logical X9"}, "from 1 to 8"),
        ({"ancilla": "lpu", "probes": "X1"}, "fixed operators"),
        ({"ancilla": "lpu", "program": "measure-logical X1*X2*Z3*Y4"}, "none can be the pivot"),
        ({"program": "correct X1 if 3"}, "before any measurement"),
        ({"program": "prepare-logical Z1 by Z2"}, "commutes"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        bbforge.compile(BB18, **options)


def test_a_spec_that_gives_the_units_basis_gets_the_same_unit():
    found = bbforge.ancilla_systems(BB18, ancilla="lpu")
    again = bbforge.ancilla_systems(BB18.spec | {"logicals": found["logicals"]}, ancilla="lpu")
    assert again["logicals"] == found["logicals"] and again["reach"] == found["reach"]


@pytest.mark.slow
def test_the_published_basis_gives_a_unit_as_small_as_the_published_one():
    """The operators are those of arXiv:2506.03094."""
    code = load_code("l=12,m=6,a=1+y+x^3*y^5,b=1+x+x^11*y^3")
    halves = [
        ([(4, 0), (5, 0), (6, 1), (4, 2), (5, 4), (6, 5)], [(3, 0), (4, 0), (3, 1), (3, 2), (4, 2), (3, 5)]),
        ([(0, 0), (8, 0), (1, 1), (9, 1), (3, 4), (11, 4)], [(1, 0), (9, 0), (4, 4), (8, 4), (0, 5), (8, 5)]),
    ]
    x = [np.sort([72 * side + 6 * i + j for side in (0, 1) for i, j in each[side]]) for each in halves]
    basis = UnitOperators(code, tuple(x), mu=6 + 1).basis()
    found = bbforge.ancilla_systems(code.spec | {"logicals": basis.to_dict(), "d": 12}, ancilla="lpu")
    assert [found["logicals"]["x"][at] for at in (0, 6)] == [each.tolist() for each in x]
    assert found["added_qubits"] <= 90 and found["degree"] == 7


@pytest.mark.slow
@pytest.mark.headline
def test_the_search_finds_a_unit_as_small_as_the_published_one():
    found = bbforge.ancilla_systems("gross", ancilla="lpu")
    assert found["added_qubits"] <= 90 and found["degree"] == 7


def test_a_link_measures_its_own_products_directly():
    products = [stim.PauliString(each) for each in ("XIIIXIII", "-XIIIXIII", "ZIIIZIII")]
    assert_measures(BB18, products, 8, modules=2)
    result = quiet_compile(BB18, program="measure-logical X1*X5", modules=2, basis="XZ", rounds=1)
    assert [run.merge for run in result.compilation.assembly.merges] == [
        result.compilation.ancillas.merges[-1]
    ]
