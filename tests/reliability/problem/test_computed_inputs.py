"""Derived quantities, conditional inputs, and `Problem.replace`."""

import math

import numpy as np
import openturns as ot
import pytest
import xarray as xr
from known_problems import N
from scipy import special, stats

import betasurf as bs

pytestmark = pytest.mark.filterwarnings("ignore:Of .* result")


def period(Hs):
    spread = 0.04 + 0.1748 * np.exp(-0.2243 * Hs)
    median = np.exp(0.1 + 1.489 * Hs**0.1901)
    return bs.Lognormal(median=median, cov=np.sqrt(np.expm1(spread**2)))


def test_the_sea_state_of_vanem_and_bitner_gregersen():
    """β and the design point are those of the inverse-FORM contour; p_f is by quadrature."""
    inputs = {"T": bs.Conditional(period), "Hs": stats.weibull_min(1.471, 0.8888, 2.776)}
    problem = bs.Problem(lambda T: 13.96 - T, inputs)
    form = bs.form(problem)
    assert form.beta == pytest.approx(4.194, abs=1e-3)
    assert form.design_point.values == pytest.approx([13.96, 14.013], abs=1e-3)
    sampled = bs.estimate(problem, seed=1)
    assert abs(sampled.pf / 1.4796e-5 - 1) < 4 * sampled["cov"] < 0.1
    assert "T depends on Hs" in sampled.attrs["dependence"]


def chain(vectorized=True, **changed):
    """Z − S is normal with mean 7.5 − 2 and variance 1.5²·(1 + 0.25) + 1 + 0.25."""
    inputs = {
        "Z": bs.Conditional(lambda D: stats.norm(D, 1)),
        "D": bs.formula("c * Y"),
        "Y": bs.Conditional(lambda X, spread: N(X, spread)),
        "X": N(5, 1),
        "S": N(2, 0.5),
        "c": 1.5,
        "spread": 0.5,
    }
    g = (lambda Z, S: Z - S) if vectorized else (lambda Z, S: math.fsum([Z, -S]))
    return bs.Problem(g, inputs | changed, vectorized=vectorized)


def chain_beta(c=1.5, mean=5, std=1, spread=0.5):
    return (c * mean - 2) / np.sqrt(c**2 * (std**2 + spread**2) + 1.25)


@pytest.mark.parametrize("vectorized", [True, False])
@pytest.mark.parametrize("method", [bs.fosm, bs.form])
def test_a_chain_in_any_order_has_its_closed_form(method, vectorized):
    c = bs.axis("c", [1, 1.5])
    xr.testing.assert_allclose(method(chain(vectorized, c=c)).beta, chain_beta(c), rtol=1e-5)


def test_sensitivities_act_through_the_computed_inputs():
    result, h = bs.sensitivity(chain()), 1e-6
    for found, name, value in (
        (result.dbeta_dx.sel(constant="c"), "c", 1.5),
        (result.dbeta_dx.sel(constant="spread"), "spread", 0.5),
        (result.dbeta_dmean.sel(variable="X"), "mean", 5),
        (result.dbeta_dstd.sel(variable="X"), "std", 1),
    ):
        slope = (chain_beta(**{name: value + h}) - chain_beta()) / h
        assert found == pytest.approx(slope, rel=1e-3)
    assert result.dbeta_dmean.sel(variable=["Y", "Z"]).isnull().all()
    assert result.importance.sum() == pytest.approx(1)
    factors = bs.partial_factors(chain()).partial_factor
    assert factors.notnull().to_series().to_dict() == {"Z": 0, "Y": 0, "X": 1, "S": 1}
    assert bs.sweep(chain()).input.values.tolist() == ["X", "S", "c", "spread"]


def test_fosm_takes_the_conditional_mean_and_not_the_median():
    inputs = {"X": N(5, 0.3), "Y": bs.Conditional(lambda X: bs.Lognormal(mean=X, cov=0.5))}
    beta = bs.fosm(bs.Problem(lambda Y: Y - 1, inputs)).beta
    assert beta == pytest.approx(4 / np.hypot(0.3, 2.5))


def test_openturns_gets_the_same_event():
    event = chain().to_openturns()
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint([0] * 4)
    algorithm = ot.FORM(solver, event)
    algorithm.run()
    assert algorithm.getResult().getHasoferReliabilityIndex() == pytest.approx(chain_beta(), 1e-4)


def test_a_conditional_on_constants_is_a_plain_input_that_follows_them():
    inputs = {
        "R": bs.Conditional(lambda area: N(area, 1)),
        "area": bs.formula("d^2"),
        "d": bs.axis("d", [3, 4]),
        "S": N(5, 1),
    }
    problem = bs.Problem(lambda R, S: R - S, inputs, correlation={("R", "S"): 0.5})
    assert bs.form(problem).beta.values == pytest.approx([4, 11])
    assert bs.form(problem.sel(d=4)).beta == pytest.approx(11)
    assert bs.form(problem.replace(d=2.5)).beta == pytest.approx(1.25)
    assert bs.sensitivity(problem).dbeta_dx.values.ravel() == pytest.approx([6, 8], rel=1e-4)


def test_a_discrete_conditional_is_sampled_and_marks_form():
    inputs = {"p": bs.Uniform(low=0, high=0.2), "k": bs.Conditional(lambda p: stats.bernoulli(p))}
    problem = bs.Problem(lambda k, R: R - 2 * k, inputs | {"R": N(3, 1)})
    assert bs.form(problem).status == "not_smooth"
    result, pf = bs.estimate(problem, seed=1), 0.9 * special.ndtr(-3) + 0.1 * special.ndtr(-1)
    assert abs(result.pf / pf - 1) < 4 * result["cov"]


def test_a_measured_conditional_tells_of_its_parent():
    """Normal conjugacy: X given Y + error = 4 has mean 4.5 and variance 0.5."""
    inputs = {"X": N(5, 1), "Y": bs.Conditional(lambda X: N(X, 0.6)), "W": bs.formula("2 * Y")}
    problem = bs.Problem(lambda X: X - 3, inputs)
    result = bs.update(problem, bs.Measurement("W", 8, std=1.6), seed=1)
    assert abs(result.pf / special.ndtr(-1.5 / 0.5**0.5) - 1) < 4 * result["cov"]


@pytest.mark.parametrize(
    "load", [bs.formula("2 * Q"), bs.Conditional(lambda Q: N(Q + 2, 0.75**0.5))]
)
def test_a_proof_load_may_set_a_computed_input(load):
    def updated(inputs):
        problem = bs.Problem(lambda R, S: R - S, {"R": N(6, 1)} | inputs)
        return bs.update(problem, bs.ProofLoad({"S": 5}), seed=1)

    computed, plain = updated({"S": load, "Q": N(2, 0.5)}), updated({"S": N(4, 1)})
    assert abs(computed.pf / plain.pf - 1) < 4 * np.hypot(computed["cov"], plain["cov"])
    assert computed.pf < 0.6 * computed.pf_prior


def test_a_parameter_that_a_sample_makes_impossible_is_shown_with_its_inputs():
    inputs = {"X": N(2, 1), "Y": bs.Conditional(lambda X: bs.Lognormal(mean=X, cov=0.1))}
    with pytest.raises(bs.ModelError, match=r"mean must be above zero; got (-[\d.]+).* at X=\1"):
        bs.monte_carlo(bs.Problem(lambda Y: 9 - Y, inputs), seed=1)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"c": bs.formula("Z / 2")}, "in a circle: '[DZc]' needs"),
        ({"D": bs.formula("c * Y * D")}, "uses 'D' itself"),
        ({"D": bs.formula("c * Y * sprad")}, "Did you mean 'spread'"),
        ({"D": lambda c, Y: c * Y}, "'D' is a function"),
        ({"D": bs.formula("c, Y")}, "is a pair"),
        ({"Z": bs.Conditional(lambda D, E: N(D, E))}, "missing input 'E'"),
        ({"Z": bs.Conditional(lambda D: D)}, "must return the distribution"),
        ({"Z": bs.Conditional(lambda D: N(math.log(D), 1))}, "write it with NumPy"),
        ({"Z": bs.Conditional(lambda D: N(D, -1))}, "'Z', where the others have their medians"),
        ({"Z": bs.Conditional(lambda D: N(D, bs.axis("s", [1, 2])))}, "Make that axis an input"),
        ({"W": bs.Conditional(lambda X: N(X, 1))}, "'W' is not among"),
    ],
)
def test_a_bad_computed_input_is_refused(changed, message):
    with pytest.raises(bs.InputError, match=message):
        chain(**changed)


def test_a_misspelt_derived_quantity_does_not_leave_a_default_in_place():
    with pytest.raises(bs.InputError, match="Did you mean 'area'"):
        bs.Problem(lambda R, area=1: R * area, {"R": N(3, 1), "aera": bs.formula("R / 2")})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: bs.sobol(p), "need independent inputs"),
        (lambda p: bs.sweep(p, ["D"]), "computed from other inputs"),
        (lambda p: bs.partial_factors(p, {"Z": 0.05}), "no one characteristic value"),
        (lambda p: bs.update(p, bs.ProofLoad({"X": 5})), "unclear what 'Y' was"),
        (lambda p: bs.lifetime(p.replace(c=bs.axis("time", [1, 2])), renewed=["X"]), "Renew 'Z'"),
        (lambda p: bs.Problem(lambda Z, S: Z, p.inputs, correlation={("Z", "S"): 0.5}), "cannot"),
    ],
)
def test_what_has_no_meaning_for_a_conditional_is_refused(call, message):
    with pytest.raises(bs.InputError, match=message):
        call(chain())


@pytest.mark.parametrize("duration", [5, 0.75])
def test_a_conditional_cannot_outlast_what_it_depends_on(duration):
    inputs = {
        "m": N(10, 1),
        "R": bs.Conditional(lambda m: N(m, 1)),
        "time": bs.axis("time", [5, 10]),
    }
    problem = bs.Problem(lambda R, time: R - 7 + 0 * time, inputs)
    with pytest.raises(bs.InputError, match="would change within its own duration"):
        bs.lifetime(problem, renewed={"m": 1, "R": duration})


def test_replace_keeps_the_rest_and_leaves_the_original():
    modes = {"a": lambda R, S, k=1: k * R - S, "b": lambda R, S: R - S - 1}
    inputs = {"R": N(9, 1), "S": N(5, 1)}
    options = {"system": "parallel", "correlation": [[1, 0.3], [0.3, 1]], "vectorized": False}
    problem, changed = (
        bs.Problem(modes, inputs, **options),
        {"S": N(bs.axis("s", [4, 6]), 1), "k": 2},
    )
    expected = bs.form(bs.Problem(modes, inputs | changed, **options))
    xr.testing.assert_identical(bs.form(problem.replace(**changed)), expected)
    assert problem.sizes == {}
    with pytest.raises(bs.InputError, match="Did you mean"):
        problem.replace(r=3)


def test_what_needs_a_variance_warns_of_an_input_without_one():
    inputs = {"R": stats.t(2, 9), "S": N(5, 1)}
    with pytest.warns(bs.BetasurfWarning, match="Pearson's correlation is not defined"):
        bs.Problem(lambda R, S: R - S, inputs, correlation={("R", "S"): 0.01})
    with pytest.warns(bs.BetasurfWarning, match="no variance to share"):
        bs.sobol(bs.Problem(lambda R, S: R - S, inputs), 100, seed=1)
