"""g = R·(1 − 0.002·t) − S with S renewed yearly. Expected values are by quadrature over R."""

import pickle

import numpy as np
import pytest
from scipy import special, stats
from study_files import command, write_study

import betasurf as bs
from betasurf._judging.verdict import verdict

MODEL = """\
def margin(R, S, time):
    return R * (1 - 0.002 * time) - S
"""
STUDY = """\
limit_state = "model.py:margin"
methods = ["lifetime"]
seed = 1
target_beta = { consequence_class = "RC2", years = 50 }

[axes]
time = { start = 1, stop = 50, step = 1, units = "year" }

[inputs]
R = { dist = "lognormal", mean = 255, cov = 0.08 }
S = { dist = "gumbel", mean = 100, std = 15 }
time = "time"

[lifetime]
renewed = ["S"]
samples = 20_000
"""
STOOD = '[[evidence]]\nkind = "survival"\nage = 5\nrenewed = ["S"]\n[update]\ntarget_cov = 0.3\n'
ANNUAL = {'"RC2", years = 50': '"RC1", years = 1'}


def exact_beta(start, end):
    """Of failure in the years after `start` up to `end`, given survival until then."""
    u, log_std, scale = np.linspace(-8, 8, 801), np.log1p(0.08**2) ** 0.5, 15 * 6**0.5 / np.pi
    R = 255 * np.exp(log_std * u - log_std**2 / 2)
    load = stats.gumbel_r(100 - np.euler_gamma * scale, scale)

    def standing(years):
        return stats.norm.pdf(u) @ load.cdf(np.outer(R, 1 - 0.002 * np.arange(1, years + 1))).prod(
            1
        )

    return -special.ndtri(1 - standing(end) / standing(start))


def exact_life(target, years, age=0):
    times = np.arange(age + 1, 51)
    betas = [exact_beta(max(t - years, age), t) for t in times]
    return np.interp(-target, np.negative(betas), times)


def problem(times, units="year", year=1):
    inputs = {
        "R": bs.Lognormal(mean=255, cov=0.08),
        "S": bs.Gumbel(mean=100, std=15),
        "time": bs.axis("time", np.multiply(times, year), units),
    }
    return bs.Problem(lambda R, S, time: R * (1 - 0.002 * time / year) - S, inputs)


@pytest.fixture(scope="module")
def yearly():
    return bs.lifetime(problem(range(1, 51)), renewed=["S"], samples=40_000, seed=1)


def test_a_target_is_a_float_that_remembers_its_period():
    target = pickle.loads(pickle.dumps(bs.target_beta("RC1", 1)))
    assert (target, target.years, repr(target), type(target + 0)) == (4.2, 1, "4.2", float)


@pytest.mark.parametrize(("target", "years"), [(4.2, 1), (3.7, 10), (3.5, 25), (3.8, 50)])
def test_a_target_is_held_against_its_own_period(yearly, target, years):
    life = bs.service_life(yearly, target, years=years)
    assert life == pytest.approx(exact_life(target, years), abs=1)
    assert life.target_years == years


def test_a_bare_number_is_held_against_the_cumulative_index(yearly):
    assert bs.service_life(yearly, 4.2) == pytest.approx(3.3, abs=0.1)
    assert bs.service_life(yearly, bs.target_beta("RC1", 1)) == pytest.approx(32.7, abs=1)
    with pytest.raises(bs.InputError, match="for 1 years, and years=50"):
        bs.service_life(yearly, bs.target_beta("RC1", 1), years=50)


@pytest.mark.parametrize(("units", "year"), [("year", 1), ("months", 12)])
def test_an_annual_target_on_a_coarse_axis(units, year):
    coarse = problem([10, 20, 30, 40, 50], units, year)
    result = bs.lifetime(coarse, renewed={"S": year}, samples=40_000, seed=1)
    assert bs.service_life(result, 4.2, years=1) / year == pytest.approx(32.7, abs=1)
    with pytest.warns(bs.BetasurfWarning, match="interpolated"):
        life = bs.service_life(result, 3.6, years=15) / year
    assert life == pytest.approx(exact_life(3.6, 15), abs=1)


def test_a_period_cannot_be_measured_in_cycles():
    result = bs.lifetime(problem([1, 2], "cycles"), renewed=["S"], samples=999, seed=1)
    with pytest.warns(bs.BetasurfWarning, match="no axis 'time' in units of time"):
        bs.service_life(result, 4.2, years=1)


def test_design_judges_the_period_too_and_at_one_time():
    sizes = bs.axis("size", [1, 1.15])
    inputs = {**problem([49, 50]).inputs, "size": sizes}
    sized = bs.Problem(lambda R, S, time, size: size * R * (1 - 0.002 * time) - S, inputs)
    last = bs.lifetime(sized, renewed={"S": 1}, samples=10_000, seed=1).sel(time=50)
    annual = bs.design(last, 3.9, "size", years=1)
    assert (annual, bs.design(last, 3.9, "size", years=50)) == (1, 1.15)
    assert annual.design_beta == pytest.approx(exact_beta(49, 50), abs=0.02)


def test_beta_at_a_time_never_meets_a_longer_target_under_renewed_loads():
    result = bs.update(problem([5, 50]), bs.Survival(5, renewed={"S": 1}), 0.2, seed=1)
    target = bs.target_beta("RC2", 50)
    with pytest.warns(bs.BetasurfWarning, match="Use the method lifetime"):
        assert np.isnan(bs.service_life(result, target))
    assert verdict(result.assign_attrs(target_beta=target)).outcome == "undecided"
    assert bs.service_life(result, 3.8, years=1) == np.inf


def test_without_renewed_loads_the_verdict_names_the_period_of_the_maxima():
    found = verdict(bs.form(problem([1])).assign_attrs(target_beta=bs.target_beta("RC2", 50)))
    assert "its maximum over 50 years" in found.period.sentence
    assert "To check it by sampling" in found.headline


@pytest.mark.slow
def test_survival_in_a_study_keeps_the_verdict_on_the_cumulative_index(tmp_path):
    path = write_study(tmp_path, end=STOOD, model=MODEL, text=STUDY)
    outcome = command("run", path, "--out", tmp_path / "out")
    assert "is missed from time = 18 years" in outcome.out
    assert "counted from time = 5 years" in outcome.out
    assert "annual β" in outcome.out
    result = bs.load(tmp_path / "out")
    updated = result.sel({"method": "lifetime_updated"})
    assert updated.service_life == pytest.approx(exact_life(3.8, 50, age=5), abs=0.3)
    assert updated.beta[-1] == pytest.approx(exact_beta(5, 50), abs=0.01)
    assert np.isnan(result.service_life.sel({"method": "update"}))
    assert bs.service_life(updated, result.target_beta) == updated.service_life
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "compared with the cumulative β" in page
    assert "could not be made" not in page


def test_an_annual_target_in_a_study(tmp_path, no_report):
    path = write_study(tmp_path, ANNUAL | {'["S"]': "{ S = 1 }"}, model=MODEL, text=STUDY)
    outcome = command("run", path, "--out", tmp_path / "out")
    assert "compared with the annual β" in outcome.out
    assert "cumulative β" in outcome.out
    result = bs.load(tmp_path / "out")
    assert result.service_life.item() == pytest.approx(32.7, abs=1.2)
    ax = bs.plot.over_time(result)
    assert "annual" in ax.get_ylabel()
    judged, cumulative = (line.get_ydata()[-1] for line in ax.lines[:2])
    assert [judged, cumulative] == pytest.approx([exact_beta(49, 50), exact_beta(0, 50)], abs=0.02)


def test_a_study_whose_evidence_fits_no_history_is_left_undecided(tmp_path, no_report):
    changes = {"start = 1, stop = 50, step = 1": "values = [2, 1]"}
    changes |= {'["lifetime"]': '["form"]', STUDY[STUDY.index("[lifetime]") :]: ""}
    path = write_study(tmp_path, changes, end=STOOD.replace("5", "1"), model=MODEL, text=STUDY)
    outcome = command("run", path, "--out", tmp_path / "out")
    assert "is left out. The axis 'time' must hold increasing numbers" in outcome.err
    assert "undecided" in outcome.out
