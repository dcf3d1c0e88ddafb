"""Distributions stated by a median or a fractile."""

from functools import partial

import numpy as np
import pytest
from scipy import special, stats

import betasurf as bs

FAMILIES = [
    *(bs.Normal, bs.Lognormal, bs.Gumbel, bs.Weibull, bs.Frechet, bs.Gamma),
    partial(bs.Beta, low=-1, high=4),
    partial(bs.TruncatedNormal, low=0.9),
]


@pytest.mark.parametrize("spread", ["cov", "std"])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_random_distribution_is_found_again_from_its_own_fractile(family, spread):
    rng, cell = np.random.default_rng(1), bs.axis("cell", range(8))
    mean, size, p = (cell.copy(data=rng.uniform(*x, 8)) for x in [(1, 2), (0, 0.3), (0.01, 0.98)])
    size[0] = 0
    known = family(mean=mean, **{spread: size})
    found = family(fractile=(p, known.from_normal(special.ndtri(p))), **{spread: size})
    assert found.mean.values == pytest.approx(known.mean.values, rel=1e-9)
    assert found.std.values == pytest.approx(known.std.values, rel=1e-9)


def test_closed_forms():
    assert bs.Lognormal(median=3, cov=0.2).mean == pytest.approx(3 * np.sqrt(1.04))
    assert bs.Normal(fractile=(0.05, 30), std=5).mean == pytest.approx(30 + 1.644854 * 5)
    assert bs.Normal(fractile=(0.05, -30), cov=0.1).mean == pytest.approx(-30 / 1.1644854)
    assert bs.Exponential(median=2).mean == pytest.approx(2 / np.log(2))
    assert bs.Exponential(fractile=(0.9, 2)).std == pytest.approx(2 / np.log(10))
    # EN 1991-1-3, annex D: the 98% fractile is the mean times 1 + 2.5923·V.
    snow = bs.Gumbel(fractile=(0.98, 1.2), cov=0.6)
    assert snow.mean == pytest.approx(1.2 / (1 + 2.5923 * 0.6), rel=1e-5)
    assert repr(snow) == "Gumbel(fractile=(0.98, 1.2), cov=0.6)"


def test_scipy_agrees_with_a_solved_mean():
    law = bs.Gamma(fractile=(0.95, 10), std=2)
    assert stats.gamma.cdf(10, (law.mean / 2) ** 2, scale=4 / law.mean) == pytest.approx(0.95)


def test_the_stated_value_is_the_characteristic_one():
    inputs = {
        "R": bs.Lognormal(median=bs.axis("size", [3, 4]), cov=0.1),
        "S": bs.Gumbel(fractile=(0.98, 1.2), cov=0.3),
    }
    result = bs.partial_factors(bs.Problem(lambda R, S: R - S, inputs).sel(size=4))
    assert result.characteristic.values.tolist() == [4, 1.2]
    assert bs.TruncatedNormal(median=2, std=1, low=1).nominal == 2


@pytest.mark.parametrize(
    ("family", "given", "message"),
    [
        (bs.Lognormal, {"fractile": (0.999, 1.2), "std": 0.15}, "Several Lognormal .* cov in"),
        (bs.Normal, {"fractile": (0.05, 1), "cov": 0.7}, "No Normal with that cov"),
        (bs.Beta, {"median": 1.5, "std": 0.1}, "No Beta"),
        (bs.Beta, {"median": 0.5, "std": 0.6}, "No Beta"),
        (bs.TruncatedNormal, {"median": 1, "std": 1, "low": 2}, "No TruncatedNormal"),
        (bs.Weibull, {"median": -1, "cov": 0.1}, "median must be above zero"),
        (bs.Normal, {"median": 0, "cov": 0.1}, "has median 0"),
        (bs.Gumbel, {"fractile": (98, 1.2), "cov": 0.1}, "between 0 and 1.* got 98"),
        (bs.Gumbel, {"fractile": 1.2, "cov": 0.1}, "is a pair"),
        (bs.Gumbel, {"mean": 1, "median": 1, "cov": 0.1}, "needs either mean"),
        (bs.Exponential, {}, "exactly one of"),
        (bs.Exponential, {"mean": 1, "fractile": (0.5, 1)}, "exactly one of"),
    ],
)
def test_refusals(family, given, message):
    with pytest.raises(bs.InputError, match=message):
        family(**given)
