"""Other libraries' laws as inputs. The expected values are SciPy's survival functions."""

import numpy as np
import openturns as ot
import pytest
from scipy import special, stats

import betasurf as bs

DISCRETE = {
    "bernoulli": (ot.Bernoulli(0.01), stats.bernoulli(0.01), 0.5),
    "binomial": (ot.Binomial(10, 0.2), stats.binom(10, 0.2), 4.5),
    "poisson": (ot.Poisson(2), stats.poisson(2), 5.5),
    "geometric": (ot.Geometric(0.5), stats.geom(0.5), 6.5),
    "listed": (
        ot.UserDefined([[1.0], [2.5], [7.0]], [0.7, 0.28, 0.02]),
        stats.rv_discrete(values=([1, 2, 7], [0.7, 0.28, 0.02]))(),
        3,
    ),
    "scipy": (stats.poisson(2), stats.poisson(2), 5.5),
    "with an atom": (
        ot.Mixture([ot.Dirac(0), ot.Exponential(1)], [0.99, 0.01]),
        stats.bernoulli(0.01),
        1e-9,
    ),
}


@pytest.mark.parametrize(("law", "alike", "limit"), DISCRETE.values(), ids=DISCRETE)
@pytest.mark.parametrize("method", [bs.monte_carlo, bs.estimate])
def test_the_upper_tail_of_a_discrete_law(method, law, alike, limit):
    result = method(bs.Problem(lambda x: limit - x, {"x": law}), target_cov=0.05, seed=1)
    assert result.pf == pytest.approx(alike.sf(limit), rel=3.5 * result["cov"].item())


@pytest.mark.parametrize("law", [ot.Poisson(2), stats.poisson(2)], ids=["openturns", "scipy"])
@pytest.mark.slow
def test_a_discrete_tail_beyond_the_librarys_own_quantiles(law):
    result = bs.estimate(bs.Problem(lambda x: 23.5 - x, {"x": law}), seed=1)
    assert result.pf / stats.poisson(2).sf(23) == pytest.approx(1, abs=3 * result["cov"].item())


def test_the_far_tail_of_a_mixture_with_an_atom():
    """Closed form: a hundredth of the exponential's tail."""
    law = ot.Mixture([ot.Dirac(0), ot.Exponential(1)], [0.99, 0.01])
    result = bs.estimate(bs.Problem(lambda x: 25 - x, {"x": law}), seed=1)
    assert result.pf / (0.01 * np.exp(-25)) == pytest.approx(1, abs=3 * result["cov"].item())


@pytest.mark.parametrize(
    ("law", "alike"),
    [
        (ot.Gumbel(2, 1), stats.gumbel_r(1, 2)),
        (ot.Frechet(1, 5), stats.invweibull(5)),
        (ot.Rice(1, 0), stats.rayleigh()),
        (ot.Mixture([ot.Normal(), ot.Normal()]), stats.norm()),
    ],
    ids=lambda x: type(x).__name__,
)
def test_the_far_tail_of_a_continuous_law(law, alike):
    betas = np.array([2.0, 6, 9])
    inputs = {"x": law, "limit": bs.axis("limit", alike.isf(special.ndtr(-betas)))}
    result = bs.form(bs.Problem(lambda x, limit: limit - x, inputs))
    assert result.beta.values == pytest.approx(betas, abs=2e-3)


def test_a_tail_whose_density_openturns_cuts_off_too_is_marked():
    law = ot.TruncatedDistribution(ot.Normal(), 0.0)
    with pytest.warns(bs.BetasurfWarning, match="not_converged"):
        bs.form(bs.Problem(lambda x: 9 - x, {"x": law}))
