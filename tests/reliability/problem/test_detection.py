"""The table of the probability of detection, against SciPy's own CDFs."""

import numpy as np
import openturns as ot
import pytest
from scipy import stats

import betasurf as bs
from betasurf._problem.detection import DetectionCurve


def curve_of(detectable):
    return DetectionCurve.of(bs.Inspection("a", detectable).law, {})


@pytest.mark.parametrize(
    ("detectable", "law"),
    [
        (bs.Exponential(mean=8), stats.expon(scale=8)),
        (stats.fisk(2, scale=3), stats.fisk(2, scale=3)),
        (stats.poisson(4), stats.poisson(4)),
        (ot.Uniform(1, 4), stats.uniform(1, 3)),
        (bs.Discrete(values=[1, 2, 3], probabilities=[1 / 3] * 3), stats.randint(1, 4)),
        (bs.Normal(mean=3, std=0), stats.randint(3, 4)),
        (3, stats.randint(3, 4)),
    ],
)
def test_both_outcomes_follow_the_cdf(detectable, law):
    sizes = np.r_[np.random.default_rng(1).uniform(-1, 150, 2000), np.arange(6), -np.inf, np.inf]
    curve = curve_of(detectable)
    assert np.exp(curve.log_chance(sizes, True)) == pytest.approx(law.cdf(sizes), abs=1e-6)
    assert np.exp(curve.log_chance(sizes, False)) == pytest.approx(law.sf(sizes), 1e-3, 1e-12)


def test_the_units_of_size_do_not_matter():
    rng = np.random.default_rng(2)
    for scale in 10 ** rng.uniform(-9, 9, 5):
        sizes = rng.lognormal(0, 2, 100)
        logs = curve_of(stats.lognorm(0.5, scale=scale)).log_chance(scale * sizes, False)
        assert logs == pytest.approx(stats.lognorm(0.5).logsf(sizes), rel=1e-3, abs=1e-9)
