"""`bs.maximum`, against closed forms of Fⁿ and of its moments."""

import numpy as np
import openturns as ot
import pytest
from known_problems import N, U
from scipy import special, stats

import betasurf as bs

FAR = np.array([-9.0, -2, 0, 3, 9])
GUMBELS = {
    "own": bs.Gumbel(mean=np.euler_gamma, std=np.pi / np.sqrt(6)),
    "scipy": stats.gumbel_r(),
    "openturns": ot.Gumbel(1, 0),
}


@pytest.mark.parametrize(
    ("kind", "n"), [(kind, n) for kind in GUMBELS for n in (0.5, 1e6)] + [("scipy", 1 / 360)]
)
def test_a_gumbel_moves_by_ln_n(kind, n):
    largest = bs.maximum(GUMBELS[kind], n)
    assert largest.from_normal(FAR) == pytest.approx(np.log(n / -special.log_ndtr(FAR)), abs=1e-9)
    assert largest.mean == pytest.approx(np.euler_gamma + np.log(n))
    assert largest.std == pytest.approx(np.pi / np.sqrt(6))


def test_both_tails_keep_their_digits_for_any_n():
    n = bs.axis("n", 10 ** np.random.default_rng(1).uniform(-4, 9, 20))
    x = bs.maximum(U, n).from_normal(FAR)
    found = (n * special.log_ndtr(x)).transpose("n", ...).values
    assert found == pytest.approx(np.tile(special.log_ndtr(FAR), (20, 1)), rel=1e-9, abs=0)


def test_a_tail_that_its_library_cannot_reach_is_announced():
    with pytest.warns(bs.BetasurfWarning, match="no quantiles far enough down"):
        bs.maximum(GUMBELS["openturns"], 1 / 360)


def test_moments():
    two = bs.maximum(U, 2)
    assert (two.mean, two.std) == pytest.approx((np.pi**-0.5, np.sqrt(1 - 1 / np.pi)))
    assert bs.maximum(bs.maximum(U, 8), 0.25).mean == pytest.approx(two.mean)
    n = bs.axis("n", [0.01, 3, 500])
    uniform = bs.maximum(bs.Uniform(low=0, high=1), n)
    assert uniform.mean.values == pytest.approx(n / (n + 1))
    assert uniform.std.values == pytest.approx(np.sqrt(n / (n + 2)) / (n + 1))
    flaw = bs.maximum(bs.Discrete(values=[0, 1], probabilities=[1 - 1e-6, 1e-6]), n)
    assert flaw.mean.values == pytest.approx(1 - (1 - 1e-6) ** n.values, rel=1e-6)


def test_a_frechet_is_stretched():
    shape = stats.invweibull(5)
    largest = bs.maximum(bs.Frechet(mean=shape.mean(), std=shape.std()), 32)
    assert (largest.mean, largest.std) == pytest.approx((2 * shape.mean(), 2 * shape.std()))
    assert largest.from_normal(0) == pytest.approx(2 * shape.median())


@pytest.mark.parametrize(("law", "n"), [(stats.pareto(1.5), 3), (stats.t(3), 0.5)])
def test_fosm_refuses_an_infinite_variance(law, n):
    """The square root of F makes a lower tail of index 3 one of index 1.5."""
    with pytest.raises(bs.InputError, match="no finite mean and std"):
        bs.fosm(bs.Problem(lambda x: 9 - x, {"x": bs.maximum(law, n)}))


def test_n_and_the_distribution_may_be_swept():
    n, mean = bs.axis("years", [1, 50]), bs.axis("level", [0, 1])
    problem = bs.Problem(lambda x: 5 - x, {"x": bs.maximum(N(mean, 1), n)})
    exact = -np.expm1(n * special.log_ndtr(5 - mean))
    assert (abs(bs.form(problem).pf / exact - 1) < 1e-4).all()
    part = problem.sel(years=50, level=1)
    assert repr(part.inputs["x"]) == "maximum(Normal(mean=1, std=1), n=50)"
    assert bs.form(part).pf == pytest.approx(exact.sel(years=50, level=1).item(), rel=1e-4)


def test_it_may_depend_on_another_input():
    """The shift of a Gumbel by ln n makes g = 9 − x − G, whose tail is known by quadrature."""
    scale = np.pi / np.sqrt(6)
    load = bs.Conditional(lambda x: bs.maximum(bs.Gumbel(median=0, std=scale), np.exp(x)))
    problem = bs.Problem(lambda load: 9 - load, {"x": U, "load": load})
    exact = stats.norm.expect(lambda x: -np.expm1(-np.log(2) * np.exp(x - 9)), lb=-9, ub=9)
    assert bs.estimate(problem, 0.02, seed=1, n_jobs=1).pf == pytest.approx(exact, rel=0.06)
    with pytest.raises(bs.InputError, match="inside the Conditional"):
        bs.maximum(load, 2)


@pytest.mark.parametrize("rate", [2, pytest.param(360, marks=pytest.mark.slow)])
def test_two_loads_of_sorensens_example(rate):
    """Sørensen (2004), Notes in Structural Reliability Theory, example 4. p_f is by quadrature.

    The imposed load lasts half a year, and the wind a day of 360. Their annual maxima are given.
    The wind's days are gathered into `rate` maxima a year.
    """
    imposed, wind = bs.Gumbel(mean=1, std=0.2), bs.Gumbel(mean=1, std=0.4)
    assert bs.maximum(imposed, 0.5).mean == pytest.approx(0.891911, abs=1e-6)
    inputs = {
        "R": bs.Lognormal(mean=1, std=0.15),
        "G": N(1, 0.1),
        "Q1": bs.maximum(imposed, 0.5),
        "Q2": bs.maximum(bs.maximum(wind, 1 / 360), 360 / rate),
        "time": bs.axis("time", [1]),
    }
    problem = bs.Problem(
        lambda R, G, Q1, Q2, time: 3.0477 * R - 0.4 * G - 0.6 * Q1 - 0.3 * Q2, inputs
    )
    renewed = {"Q1": 0.5, "Q2": 1 / rate}
    result = bs.lifetime(problem, renewed=renewed, samples=36_000, seed=1, n_jobs=1)
    assert result["cov"] < 0.08
    assert result.pf == pytest.approx(1.7392e-5, rel=3 * result["cov"].item())


@pytest.mark.parametrize(
    ("law", "n", "message"),
    [(U, 0, "above zero"), (U, [1, 2], "use bs.axis"), (3, 2, "distribution of one variable")],
)
def test_refusals(law, n, message):
    with pytest.raises(bs.InputError, match=message):
        bs.maximum(law, n)
