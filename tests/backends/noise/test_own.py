"""Noise that is given as a dict or as a function."""

import pytest
import stim

import bbforge
from bbforge import InputError


def wrong_readouts(circuit, p=0.02):
    noisy = stim.Circuit()
    for each in circuit.flattened():
        is_readout = stim.gate_data(each.name).produces_measurements
        noisy.append(each.name, each.targets_copy(), [p] if is_readout else each.gate_args_copy())
    return noisy


@pytest.mark.parametrize("basis", ["Z", "XZ"])
@pytest.mark.parametrize("rounds", [1, 5])
def test_a_function_and_a_dict_give_the_model_that_the_text_does(basis, rounds, tmp_path):
    noises = ("circuit:measure=0.02", {"measure": 0.02}, wrong_readouts)
    results = [bbforge.compile("bb18", basis=basis, rounds=rounds, noise=noise) for noise in noises]
    results[-1].write(tmp_path, "stim,dem")
    models = [each.to_stim().flattened().detector_error_model() for each in results]
    models += [stim.Circuit.from_file(tmp_path / "circuit.stim").detector_error_model()]
    models += [stim.DetectorErrorModel.from_file(tmp_path / "circuit.dem")]

    def faults(model):
        return sorted(
            (str(e.targets_copy()), round(e.args_copy()[0], 9))
            for e in model.flattened()
            if e.type == "error"
        )

    assert faults(models[0]) and all(faults(model) == faults(models[0]) for model in models)
    assert results[-1].manifest["options"]["noise"] == "function wrong_readouts"


def test_simulate_and_distance_take_them():
    def errors(noise, *p):
        found = bbforge.simulate(
            "bb18", *p, noise=noise, rounds=2, max_shots=3000, max_errors=3000, workers=1, seed=1
        )
        return found.points[0].errors

    counts = [errors(wrong_readouts, 0.05), errors({"measure": "5P"}, 0.01), errors({"measure": "5%"})]
    assert min(counts) > 50 and max(counts) < 1.5 * min(counts) and errors(wrong_readouts) < min(counts) / 2
    for noise in (wrong_readouts, {"measure": 0.02}):  # without hook errors, it is the code's distance
        assert bbforge.distance("bb18", circuit=True, rounds=2, noise=noise).upper == 4


@pytest.mark.parametrize(
    ("noise", "message"),
    [
        (lambda circuit: None, "return a stim.Circuit"),
        (lambda circuit: circuit + stim.Circuit("M 0"), "measurements"),
        (lambda circuit, p: circuit, "the circuit alone"),
        ({"cnot": 0.1}, "kind of operation"),
        ({"cx": "0.1,idle=0.2"}, "one number"),
        ({"cx": 2}, "rate of cx"),
        ({}, "needs a rate"),
    ],
)
def test_bad_noise_is_refused(noise, message):
    with pytest.raises(InputError, match=message):
        bbforge.compile("bb18", noise=noise)


def test_a_function_that_cannot_take_p_is_refused():
    with pytest.raises(InputError, match="must take the circuit and p"):
        bbforge.simulate("bb18", 0.01, noise=lambda circuit: circuit)
