"""Input that would give a wrong number without any error."""

import pytest
import stim

import bbforge
from bbforge import BBForgeWarning, InputError


def test_an_estimate_refuses_an_overstated_distance():
    with pytest.raises(InputError, match="given as 12, but 3 faults"):
        bbforge.simulate("bb18", estimate=0.001, circuit_distance=12, workers=1)


def test_a_b8_file_whose_size_fits_appended_observables(tmp_path):
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=3, after_reset_flip_probability=0.01
    )
    sampler = circuit.compile_detector_sampler(seed=0)
    sampler.sample_write(30, filepath=tmp_path / "events.b8", format="b8", append_observables=True)
    with pytest.warns(BBForgeWarning, match="also fits 30"):
        bbforge.decode(circuit, tmp_path / "events.b8", workers=1)


@pytest.mark.parametrize("decoder", ["relay", "bposd"])
def test_a_fault_that_nearly_always_happens(decoder):
    model = stim.DetectorErrorModel("error(0.99) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1")
    predicted = bbforge.decode(model, [[0, 0], [1, 0], [0, 1], [1, 1]], decoder=decoder, workers=1)
    assert predicted[1:].all()
