import numpy as np
import openturns as ot
import pytest
from known_problems import LN, N, U
from scipy import special

import betasurf as bs


def difference(R, S):
    return R - S


LOGNORMALS = {"R": LN(10, 5), "S": LN(3, 1.5)}


def test_pearson_is_not_the_copulas_parameter():
    problem = bs.Problem(difference, LOGNORMALS, correlation={("R", "S"): 0.8})
    for method in (bs.form, bs.sorm, lambda p: bs.form(p, engine="openturns")):
        assert method(problem).beta == pytest.approx(4.213612, abs=2e-6)  # closed form
    for sampler in (bs.importance_sampling, bs.line_sampling, bs.subset_simulation, bs.estimate):
        assert sampler(problem, seed=1).beta == pytest.approx(4.213612, abs=0.05)
    pair = bs.Problem(lambda R, S: (R, S), LOGNORMALS, correlation={("R", "S"): 0.8})
    assert bs.fosm(pair, "lognormal_exact").beta == pytest.approx(4.213612, abs=2e-6)


def test_swept_spreads_and_correlations_match_the_lognormal_closed_form():
    cov, rho = bs.axis("spread", [0.1, 0.5, 1.0]), bs.axis("rho", [-0.4, 0, 0.6])
    inputs = {"R": bs.Lognormal(mean=10, cov=cov), "S": bs.Lognormal(mean=4, cov=0.5)}
    problem = bs.Problem(difference, inputs, correlation={("S", "R"): rho})
    rr, ss, rs = np.log1p(cov**2), np.log1p(0.25), np.log1p(rho * cov * 0.5)
    exact = (np.log(2.5) - rr / 2 + ss / 2) / np.sqrt(rr + ss - 2 * rs)
    assert abs(bs.form(problem).beta - exact).max() < 1e-6
    assert abs(bs.monte_carlo(problem, 400_000, seed=1).beta - exact).max() < 0.03
    assert abs(bs.estimate(problem, 0.02, seed=1).beta - exact).max() < 0.05
    cornell = 6 / np.sqrt((10 * cov) ** 2 + 4 - 2 * rho * 10 * cov * 2)
    assert abs(bs.fosm(problem).beta - cornell).max() < 1e-8


def test_samples_have_the_pearson_correlation_that_was_asked_for():
    seen = []

    def spy(a, b):
        seen.append(np.array([a, b]))
        return a - b

    inputs = {"a": bs.Gumbel(mean=1, std=1), "b": bs.Uniform(low=0, high=1)}
    bs.monte_carlo(
        bs.Problem(spy, inputs, correlation={("a", "b"): -0.7}), 400_000, seed=1, n_jobs=1
    )
    assert np.corrcoef(np.hstack(seen))[0, 1] == pytest.approx(-0.7, abs=0.003)


@pytest.mark.parametrize(
    ("correlation", "message"),
    [
        ({("a", "b"): -0.8}, r"limits -0\.5 and 1"),
        ({("a", "b"): 0.9, ("b", "c"): 0.9}, "not positive definite.*limit"),
        ({("a", "b"): 80}, "between -1 and 1"),
        ({("a", "bb"): 0.5}, "Did you mean 'b'"),
        ({("a", "b"): 0.5, ("b", "a"): 0.5}, "twice"),
    ],
)
def test_unreachable_correlations_are_refused_with_the_limit(correlation, message):
    inputs = dict.fromkeys("abc", LN(1, 1))
    with pytest.raises(bs.InputError, match=message):
        bs.Problem(lambda a, b, c: a + b + c, inputs, correlation=correlation)


def test_a_copula_follows_the_order_of_the_inputs():
    matrix = ot.CorrelationMatrix(3)
    matrix[0, 1] = 0.6
    inputs = {"z": U, "y": U, "x": U}
    problem = bs.Problem(lambda x, y, z: 5 - y - z, inputs, copula=ot.NormalCopula(matrix))
    for method in (bs.fosm, bs.form):
        assert method(problem).beta == pytest.approx(5 / np.sqrt(3.2), abs=1e-5)


@pytest.mark.parametrize(
    "sampler",
    [bs.monte_carlo, bs.importance_sampling, bs.line_sampling, bs.subset_simulation, bs.estimate],
)
@pytest.mark.slow
def test_a_clayton_copula_gives_its_joint_tail(sampler):
    modes = {"a": lambda a: a + 2, "b": lambda b: b + 2.2}
    problem = bs.Problem(modes, {"a": U, "b": U}, system="parallel", copula=ot.ClaytonCopula(2))
    exact = (special.ndtr(-2) ** -2 + special.ndtr(-2.2) ** -2 - 1) ** -0.5
    result = sampler(problem, seed=1).sel(mode="system")
    assert result.pf == pytest.approx(exact, rel=4 * result["cov"].item())


def test_fosm_uses_a_copulas_covariance():
    uniform, copula = bs.Uniform(low=0, high=1), ot.FrankCopula(4)
    problem = bs.Problem(lambda a, b: 3 - a - b, {"a": uniform, "b": uniform}, copula=copula)
    rho = copula.getSpearmanCorrelation()[0, 1]  # Pearson's, for uniform marginals
    assert bs.fosm(problem).beta == pytest.approx(2 / np.sqrt((2 + 2 * rho) / 12), rel=1e-4)


def test_a_copula_of_the_wrong_size_is_refused():
    with pytest.raises(bs.InputError, match="order R, S"):
        bs.Problem(difference, {"R": N(1, 1), "S": U}, copula=ot.IndependentCopula(3))
