"""Expected values are the closed form for a sum of normal variables."""

import numpy as np
import pytest
from study_files import BETAS, write_study

import betasurf as bs
from betasurf.models import durability

INPUTS = {"R": bs.Normal(mean=8, std=0.6), "S": bs.Normal(mean=5, std=0.8)}


def left(R, time, rate=0.1):
    return R - rate * time


@pytest.mark.parametrize("vectorized", [True, False])
def test_a_function_derives_an_input(vectorized):
    inputs = INPUTS | {"time": bs.axis("time", [0, 10, 20]), "left": bs.derived(left)}
    problem = bs.Problem(lambda left, S: left - S, inputs, vectorized=vectorized)
    np.testing.assert_allclose(bs.form(problem, n_jobs=1).beta, BETAS, atol=1e-5)
    result = bs.estimate(problem.replace(rate=0.2).sel(time=10), seed=1, n_jobs=1)
    assert result.beta == pytest.approx(1, abs=0.05)


def test_a_study_names_the_function(tmp_path):
    changes = {'limit_state = "model.py:margin"': 'formula = "left - S"', 'time = "time"\n': ""}
    path = write_study(
        tmp_path,
        changes,
        end='[derived]\nleft = { function = "model.py:left" }',
        model="def left(R, time):\n    return R - 0.1 * time",
    )
    np.testing.assert_allclose(bs.run_study(path).beta[0], BETAS, atol=1e-5)
    assert bs.load_problem(path, inputs={"left": 8}).variables == ["S"]


def test_its_range_check_reaches_the_result():
    def twice(R):
        return 2 * R

    twice.check_inputs = lambda means: [f"R is {means['R'].item():g}."]
    with pytest.warns(bs.BetasurfWarning, match="R is 8"):
        problem = bs.Problem(lambda x, S: x - S, INPUTS | {"x": bs.derived(twice)})
    assert "R is 8" in bs.fosm(problem).attrs["warnings"]


def test_a_range_check_sees_only_its_functions_arguments():
    def g(x, S):
        return x - S

    seen = []
    g.check_inputs = seen.extend
    bs.Problem(g, INPUTS | {"x": bs.formula("2 * R")})
    assert seen == ["x", "S"]


def test_a_models_quantity_is_no_limit_state():
    inputs = bs.load_problem("durability_carbonation").sel(time=50).inputs
    inputs = {name: x for name, x in inputs.items() if name != "time"}
    with pytest.warns(bs.BetasurfWarning, match="a quantity and not a margin"):
        bs.Problem(durability.carbonation_initiation_time, inputs)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"x": bs.derived(lambda R, k: R)}, "missing input 'k'"),
        ({"x": bs.derived(lambda R: (R, R))}, "one quantity"),
        ({"x": bs.derived(lambda R: np.max(R) + 0 * R)}, "must be computed on its own"),
        ({"R": bs.RandomField(INPUTS["R"], [0, 1], correlation_length=1)}, "cannot take the field"),
    ],
)
def test_a_function_that_cannot_be_trusted_is_refused(changed, message):
    inputs = INPUTS | {"x": bs.derived(lambda R: R)} | changed
    with pytest.raises(bs.BetasurfError, match=message):
        bs.form(bs.Problem(lambda x, S: x - S, inputs))
