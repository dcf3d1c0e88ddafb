"""Expected values are from SciPy's Student's t, by the formula of EN 1990 annex D."""

import numpy as np
import pytest
from scipy import special, stats
from study_files import write_study

import betasurf as bs

RESULTS = np.array([31.0, 35, 33, 37, 29])


def index(x, limit):
    scale = x.std(ddof=1) * np.sqrt(1 + 1 / len(x))
    return -special.ndtri(stats.t(len(x) - 1, x.mean(), scale).cdf(limit))


@pytest.mark.parametrize(
    ("law", "transform"),
    [
        (bs.PredictiveNormal(results=RESULTS), np.asarray),
        (bs.PredictiveNormal(mean=33, std=np.sqrt(10), n=5), np.asarray),
        (bs.PredictiveLognormal(results=list(RESULTS)), np.log),
    ],
)
def test_a_further_result_follows_students_t(law, transform):
    result = bs.form(bs.Problem(lambda R: R - 15, {"R": law}))
    assert result.beta == pytest.approx(index(transform(RESULTS), transform(15)), abs=1e-4)


def test_a_study_sweeps_the_summary(tmp_path):
    x = np.log(RESULTS)
    text = f"""formula = "R - 15"
methods = ["form"]
[axes]
m = [{x.mean()}, 4]
[inputs]
R = {{ dist = "predictive lognormal", log_mean = "m", log_std = {x.std(ddof=1)}, n = 5 }}
"""
    path = write_study(tmp_path, text=text)
    expected = [index(x, np.log(15)), index(x - x.mean() + 4, np.log(15))]
    assert bs.run_study(path).beta.values[0] == pytest.approx(expected, abs=1e-4)
    assert bs.form(bs.load_problem(path).sel(m=4)).beta == pytest.approx(expected[1], abs=1e-4)


def test_fosm_borrows_moments_and_says_so():
    """ln R has the variance of its t, which is 2·scale² for four degrees of freedom."""
    law = bs.PredictiveLognormal(log_mean=1, log_std=0.1, n=5)
    with pytest.warns(bs.BetasurfWarning, match="heavy tails"):
        result = bs.fosm(bs.Problem(lambda R: (R, 1.0), {"R": law}), "lognormal_exact")
    assert result.beta == pytest.approx(1 / np.sqrt(2 * 0.01 * 1.2), rel=1e-5)
    assert "heavy tails" in result.attrs["warnings"]
    with pytest.raises(bs.InputError, match="no finite mean"):
        bs.fosm(bs.Problem(lambda R: R - 1, {"R": bs.PredictiveLognormal(results=[2, 3, 4])}))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"results": [1]}, "at least two"),
        ({"results": [1, np.nan, 2]}, "none missing"),
        ({"results": [1, 0]}, "above zero"),
        ({"results": [1, 2], "n": 2}, "either results"),
        ({"log_mean": 0, "log_std": 0.1}, "either results"),
        ({"log_mean": 0, "log_std": 0.1, "n": 2.5}, "whole number"),
        ({"log_mean": 355, "log_std": 0.1, "n": 5}, "mean of ln x"),
        ({"mean": 1, "cov": 0.1, "n": 5}, "takes the keywords"),
    ],
)
def test_bad_results_are_refused(options, message):
    with pytest.raises(bs.InputError, match=message):
        bs.PredictiveLognormal(**options)
