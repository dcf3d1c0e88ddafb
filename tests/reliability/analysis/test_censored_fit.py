"""Expected values come from scipy.stats, unless a test says otherwise."""

import fitted_laws
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import betasurf as bs
from betasurf._analysis.empirical import empirical_steps
from betasurf._analysis.fit_record import as_record, from_record
from betasurf._files.censored import CensoredReadings

pytestmark = pytest.mark.filterwarnings("error")

TRUTH = {name: law for name, law in fitted_laws.TRUTH.items() if name != "uniform"}


def censor(x, low=-np.inf, high=np.inf):
    low, high = np.broadcast_arrays(low, high, x)[:2]
    return CensoredReadings(x[(low <= x) & (x <= high)], low[x < low], high[x > high])


@pytest.mark.parametrize("name", TRUTH)
def test_each_family_matches_scipy(name):
    family = TRUTH[name].dist
    x = censor(TRUTH[name].rvs(60, random_state=1), *TRUTH[name].ppf([0.2, 0.85]))
    fixed = {} if name in ("normal", "gumbel") else {"floc": 0}
    law = family(*family.fit(stats.CensoredData(x.values, left=x.below, right=x.above), **fixed))
    likelihood = law.logpdf(x.values).sum() + law.logcdf(x.below).sum() + law.logsf(x.above).sum()
    (found,) = bs.fit(x, name).ranking
    # SciPy's simplex search stops near 1e-4.
    assert (found.mean, found.std) == pytest.approx((law.mean(), law.std()), rel=2e-4)
    assert found.bic == pytest.approx(len(found.parameters) * np.log(60) - 2 * likelihood, abs=1e-5)


def test_the_distance_and_the_plot_follow_kaplan_and_meier():
    rng = np.random.default_rng(1)
    x = censor(rng.normal(10, 2, 50), high=rng.normal(12, 2, 50))
    fitted, exact = bs.fit(x, "normal"), np.sort(x.values)
    after = stats.ecdf(stats.CensoredData(x.values, right=x.above)).cdf.evaluate(exact)
    before, cdf = np.append(0, after[:-1]), stats.norm.cdf(exact, fitted.best.mean, fitted.best.std)
    assert fitted.ranking[0].ks == pytest.approx(np.abs([after - cdf, before - cdf]).max())
    for each in (fitted, from_record(as_record(fitted))):
        points, limits, _ = bs.plot.probability(each, Figure().subplots()).lines
        assert stats.norm.cdf(points.get_ydata()) == pytest.approx((before + after) / 2)
        assert limits.get_xdata().tolist() == sorted(x.above)
    assert f"50 values, {x.above.size} of them censored" in repr(fitted)


def test_limits_on_both_sides_are_counted_where_they_lie():
    """With two of eight below all exact readings and three above, each step is 1/8."""
    x = CensoredReadings(np.array([5.0, 4.0, 6.0]), np.full(2, 4.0), np.full(3, 6.0))
    assert empirical_steps(x).after == pytest.approx([3 / 8, 4 / 8, 5 / 8])


def test_warnings_and_refusals():
    x = np.random.default_rng(1).normal(10, 1, 200)
    with pytest.warns(bs.BetasurfWarning, match="of the 200 readings are censored"):
        assert "uniform" in bs.fit(censor(x, 10.3), ["normal", "uniform"]).notes[0]
    with pytest.warns(bs.BetasurfWarning, match="fits poorly"):
        bs.fit(censor(np.append(x, x + 20), 9), "normal")
    with pytest.raises(bs.InputError, match="3 exact values, but got 2"):
        bs.fit(censor(x, np.sort(x)[-2]))


@pytest.mark.parametrize(("offset", "unit"), [(0, 1e-150), (1e6, 1e9)])
def test_units_and_a_tiny_spread_do_not_matter(offset, unit):
    x = np.random.default_rng(1).normal(10, 1, 40)
    plain = bs.fit(censor(x, 9.3, 11), "normal").best
    moved = censor(*((each + offset) * unit for each in (x, 9.3, 11)))
    # As the cov vanishes, lognormal and gamma become normal.
    for each in bs.fit(moved, ["normal", "lognormal", "gamma"][: 3 if offset else 1]).ranking:
        assert each.mean / unit - offset == pytest.approx(plain.mean, abs=1e-3)
        assert each.std / unit == pytest.approx(plain.std, rel=1e-3)
