import pytest

from bbforge import load_device
from tests.helpers import TORIC, parities, quiet_compile


@pytest.mark.parametrize(
    "gates", [["cz", "rz", "sx", "x", "measure"], ["ecr", "rz", "sx", "x", "measure", "reset"]]
)
@pytest.mark.slow
@pytest.mark.headline
def test_logical_outcomes_survive_routing_and_native_gates(gates):
    device = load_device(load_device("grid:7x7").to_dict() | {"gates": gates})
    program = "prepare Z; prepare-logical X1; measure-logical X1; measure-logical X2; measure X"
    result = quiet_compile(TORIC, program=program, probes="X1,X2", rounds=2, device=device, route=True)
    bits = result.to_stim().compile_sampler(seed=0).sample(64)
    prepared, random, first, second = parities(
        bits, [found["bits"] for found in result.manifest["outcomes"]]
    ).T
    assert not (prepared | first).any()
    assert random.any() and (random == second).all()
