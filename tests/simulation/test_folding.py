import pytest
import stim

import bbforge
from bbforge import InputError
from bbforge.simulation.error_model import decoding_problem
from bbforge.simulation.folding import folded_model, with_early_observables
from bbforge.support.fingerprints import fingerprints


@pytest.mark.parametrize(
    ("code", "options"),
    [
        ("bb18", {"basis": "XZ", "rounds": 30}),
        ("bb72", {"cycle": "morphing", "rounds": 21}),
        ("bb18", {"program": "prepare Z; measure-logical X1; cycles 30; measure-logical X1; measure Z"}),
    ],
)
def test_early_observables_fold_the_model_and_leave_it_the_same(code, options):
    circuit = bbforge.compile(code, noise="paper:0.001", **options).to_stim()
    models = [each.detector_error_model() for each in (circuit, with_early_observables(circuit))]
    assert len(models[1]) < len(models[0]) / 2
    before, after = (
        dict(zip(fingerprints(problem.flips).tolist(), problem.probabilities, strict=True))
        for problem in map(decoding_problem, models)
    )
    assert after == pytest.approx(before)


def test_a_long_loop_that_cannot_fold_is_refused():
    loop = "REPEAT 2000000 {\nMR(0.1) 0\nDETECTOR rec[-1]\n}"
    assert len(folded_model(stim.Circuit(loop))) < 10
    with pytest.raises(InputError, match="reaches across"):
        folded_model(stim.Circuit(f"M 0\n{loop}\nDETECTOR rec[-2000001]"))
