"""FORM finds its way where the margin in contents is flat, and sampling can screen."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import betasurf as bs
from betasurf._user_model.interval_arithmetic import refusal_count
from betasurf.models import durability

COVER = bs.Normal(mean=bs.axis("cover", [25, 50, 80]), std=6)


@pytest.fixture
def problems(salted, carbonating):
    both = {"time": bs.axis("time", np.geomspace(1, 100, 9)), "cover": COVER}
    salted |= {
        "critical_content": bs.Beta(mean=0.6, std=0.15, low=0.2, high=2),
        "surface_content": bs.TruncatedNormal(mean=2, cov=0.75, low=0),
        "convection_depth": bs.Beta(mean=8.9, std=5.6, low=0, high=50),
        "migration_coefficient": bs.Normal(mean=1.9, cov=0.2),
        "ageing_exponent": bs.Beta(mean=0.45, std=0.2),
        "temperature": bs.Normal(mean=283, std=5),
    }
    carbonating |= {
        "inverse_resistance": bs.Normal(mean=9.8, std=4.1),
        "test_factor": bs.Normal(mean=1.25, std=0.35),
        "humidity": bs.Normal(mean=75, std=8),
        "curing_days": 3,
        "driving_rain": 0.1,
        "time_of_wetness": bs.Normal(mean=0.2, std=0.03),
        "weather_exponent": bs.Normal(mean=0.446, std=0.163),
    }
    return {
        "chloride": bs.Problem(durability.chloride, salted | both),
        "carbonation": bs.Problem(durability.carbonation, carbonating | both),
    }


@pytest.mark.parametrize("process", ["chloride", "carbonation"])
def test_form_converges_from_the_first_year_to_the_hundredth(problems, process):
    result = bs.form(problems[process], n_jobs=1).transpose("time", "cover", ...)
    assert (result.status == "ok").all()
    assert (result.beta.diff("time") < 0).all()
    assert (result.beta.diff("cover") > 0).all()


@pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")
@pytest.mark.parametrize("process", ["chloride", "carbonation"])
def test_samples_can_be_screened(problems, process):
    before = refusal_count()
    bs.monte_carlo(problems[process], 4096, seed=1, n_jobs=1)
    assert refusal_count() == before


def test_a_rare_depassivation_meets_quadrature(salted):
    """Next to no chloride reaches the mean cover, so the margin in contents is flat there."""
    spread = 2 * np.sqrt(46.2233 * 0.1**0.7 * 10)  # D·t grows as t^0.7 from its value at 10 years
    cover, surface = stats.norm(60, 6), stats.lognorm(0.4, scale=2)

    def density(content):
        return surface.pdf(content) * cover.cdf(8.9 + spread * special.erfcinv(0.6 / content))

    expected, _ = integrate.quad(density, 0.6, 60, points=[2, 5, 10])
    change = {"time": 1, "cover": cover, "surface_content": surface}
    problem = bs.Problem(durability.chloride, salted | change)
    result = bs.estimate(problem, target_cov=0.01, seed=1, n_jobs=1)
    assert result.status.item() == "ok"
    assert result.pf.item() == pytest.approx(expected, rel=0.03)
