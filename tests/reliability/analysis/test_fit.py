"""Expected values come from scipy.stats, unless a test says otherwise."""

import tomllib

import numpy as np
import pytest
from fitted_laws import TRUTH
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

from betasurf._analysis.fit import fit
from betasurf._errors import BetasurfWarning, InputError
from betasurf._inputs.distributions import FAMILIES
from betasurf.plot._probability import probability

doubts_allowed = pytest.mark.filterwarnings("ignore::betasurf._errors.BetasurfWarning")

READINGS = np.random.default_rng(1).lognormal(2.5, 0.15, 40)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", TRUTH)
def test_each_family_matches_scipy(name, capfd):
    family, x = TRUTH[name].dist, TRUTH[name].rvs(60, random_state=1)
    fixed = {} if name in ("normal", "gumbel", "uniform") else {"floc": 0}
    expected = family(*family.fit(x, **fixed))
    (found,) = fit(x, [name]).ranking
    bic = (1 if name == "exponential" else 2) * np.log(60) - 2 * expected.logpdf(x).sum()
    # SciPy's simplex search for the Weibull and Fréchet families stops near 1e-4.
    assert (found.mean, found.std) == pytest.approx((expected.mean(), expected.std()), rel=1e-4)
    assert found.bic == pytest.approx(bic, abs=1e-5)
    assert found.ks == pytest.approx(stats.kstest(x, expected.cdf).statistic, abs=1e-4)
    assert found.distribution.from_normal(-3) == pytest.approx(
        expected.ppf(stats.norm.cdf(-3)), rel=1e-4
    )
    assert capfd.readouterr() == ("", "")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", TRUTH)
def test_the_true_family_ranks_first(name):
    assert fit(TRUTH[name].rvs(3000, random_state=2), TRUTH).ranking[0].name == name


@doubts_allowed
@pytest.mark.parametrize("seed", range(5))
def test_outliers_do_not_stop_the_search_short(seed):
    x = np.random.default_rng(seed).standard_cauchy(5000)
    assert fit(x, "gumbel").best.std == pytest.approx(stats.gumbel_r(*stats.gumbel_r.fit(x)).std())


@pytest.mark.parametrize("unit", [1e11, 1e-12, 1e200, 1e-200])
def test_units_do_not_matter(unit):
    plain, scaled = fit(READINGS, TRUTH), fit(READINGS * unit, TRUTH)
    for a, b in zip(plain.ranking, scaled.ranking, strict=True):
        assert a.name == b.name
        assert (b.mean / unit, b.std / unit, b.ks) == pytest.approx((a.mean, a.std, a.ks), 1e-9)


def test_a_tiny_spread_reaches_the_limiting_forms():
    # As the cov vanishes, lognormal and gamma become normal, and Fréchet becomes Gumbel.
    found = {each.name: each for each in fit(1e8 + READINGS).ranking}
    for name, limit in {"lognormal": "normal", "gamma": "normal", "frechet": "gumbel"}.items():
        assert found[name].std == pytest.approx(found[limit].std, rel=1e-5)
        assert found[name].bic == pytest.approx(found[limit].bic, abs=1e-3)


def test_notes():
    masked = np.ma.masked_equal([*READINGS - 12, np.nan, -999], -999)
    result = fit(masked)
    assert (result.skipped, result.values.size) == (2, 40)
    assert {each.name for each in result.ranking} == {"normal", "gumbel"}
    for shown in (repr(result), result._repr_html_()):
        assert "Skipped 2" in shown
        assert "above zero: lognormal, weibull, gamma, frechet" in shown
    heavy = fit(stats.invweibull(1).rvs(50, random_state=1))
    assert "no finite standard deviation: frechet" in heavy.notes[0]


def test_warnings():
    with pytest.warns(BetasurfWarning, match="Only 9 values.*25%"):
        fit(READINGS[:9])
    with pytest.warns(BetasurfWarning, match="fits poorly"):
        fit([*READINGS, *READINGS + 50])


@pytest.mark.parametrize(
    ("values", "candidates", "message"),
    [
        ([1, 2, np.nan], None, "at least 3"),
        (5, None, "at least 3"),
        ([0.3, 0.1 + 0.2, 0.3], None, "constant"),
        ([1, 2, np.inf], None, "index 2 is infinite"),
        (["1", "2", "3"], None, "list of numbers"),
        ([[1, 2], [3]], None, "list of numbers"),
        ([[1, 2], [3, 4]], None, "one column"),
        ([1, 2, 3], ["lognorm"], "Did you mean 'lognormal'"),
        ([1, 2, 3], [], "empty"),
        ([0, 2, 3], ["Weibull"], "above zero"),
    ],
)
def test_refusals(values, candidates, message):
    with pytest.raises(InputError, match=message):
        fit(values, candidates)


@doubts_allowed
@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    # As the default alphabet, which takes seconds to work out from its codec.
    name=st.text(st.characters(exclude_categories=["Cs"])),
    family=st.sampled_from(["normal", "lognormal", "exponential", "uniform"]),
    offset=st.sampled_from([0, 1e3, 1e9]),
    unit=st.sampled_from([1e-12, 1, 1e11]),
)
def test_the_study_line_states_the_fit(name, family, offset, unit):
    result = fit((READINGS + offset) * unit, family)
    stated = tomllib.loads(result.study_line(name))[name]
    again = FAMILIES[stated.pop("dist")](**stated)
    assert abs(again.mean - result.best.mean) < 5e-3 * result.best.std
    assert again.std / result.best.std == pytest.approx(1, abs=5e-3)


@doubts_allowed
@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.lists(st.floats(1e-30, 1e30) | st.integers(0, 3), min_size=3, max_size=30))
def test_any_data_gives_finite_figures_or_is_constant(values):
    try:
        ranking = fit(values, TRUTH).ranking
    except InputError as error:
        assert "constant" in str(error)
    else:
        assert np.isfinite([(each.mean, each.std, each.bic, each.ks) for each in ranking]).all()


def test_the_probability_plot():
    ax = Figure().subplots()
    assert probability(fit(READINGS, "normal"), ax) is ax
    points, line = ax.lines
    assert points.get_xdata().tolist() == sorted(READINGS)
    assert stats.norm.cdf(points.get_ydata()) == pytest.approx((np.arange(40) + 0.5) / 40)
    assert line.get_xdata() == pytest.approx(READINGS.mean() + READINGS.std() * line.get_ydata())
    ticks = [float(label.get_text()) for label in ax.get_yticklabels()]
    assert stats.norm.cdf(ax.get_yticks()) == pytest.approx(ticks)
    ax.set_xlabel(r"cost $\nonsense$")
    ax.figure.draw_without_rendering()  # would raise if the label were parsed


@doubts_allowed
def test_negative_readings_get_advice_and_a_plot_that_they_fill():
    values = -np.random.default_rng(1).lognormal(5, 0.6, 200)
    fitted = fit(values)
    assert "the values times −1" in fitted.notes[0]
    assert "times −1" not in fit(values + 100).notes[0]
    left, right = probability(fitted, Figure().subplots()).get_xlim()
    assert left < values.min() < values.max() < right < left + 2.001 * np.ptp(values)
