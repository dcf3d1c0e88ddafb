"""Fits that include the uncertainty of their parameters, in methods, studies and the command."""

import pickle
import re

import numpy as np
import pytest
from scipy import special, stats
from study_files import command, refusal, write_study

import betasurf as bs
from betasurf._files.censored import CensoredReadings

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

U = np.linspace(-8.5, 8.5, 341)
CORES = np.array([31.2, 28.4, 35.0, 30.1, 26.9, 33.3, 29.5, 32.4])


def best(values, family):
    return bs.fit(values, family, predictive=True).best


def student(y):
    """x̄ + s·√(1 + 1/n)·t, from SciPy."""
    return stats.t(len(y) - 1, y.mean(), y.std(ddof=1) * np.sqrt(1 + 1 / len(y)))


def scores(below, above):
    return np.where(below < above, special.ndtri(below), -special.ndtri(above))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("family", "n"), [("normal", 3), ("normal", 5), ("lognormal", 8)])
@pytest.mark.parametrize("u", [U, U[::20]], ids=["tabulated", "direct"])
def test_normal_and_lognormal_become_students_t(family, n, u):
    to_normal = np.log if family == "lognormal" else np.asarray
    law, y = student(to_normal(CORES[:n])), to_normal(best(CORES[:n], family).from_normal(u))
    assert scores(law.cdf(y), law.sf(y)) == pytest.approx(u, abs=1e-9)


def test_moments_exist_only_where_those_of_t_do():
    found, law = best(CORES, "normal"), student(CORES)
    assert (found.mean, found.std) == pytest.approx((law.mean(), law.std()))
    assert best(CORES[:3], "normal").std == best(CORES[:3], "gumbel").std == np.inf
    assert best(CORES, "lognormal").mean == best(CORES, "weibull").mean == np.inf


@pytest.mark.parametrize(("family", "n"), [("gumbel", 3), ("gumbel", 500), ("weibull", 12)])
def test_gumbel_laws_match_lawless_single_integral(family, n):
    """The location integrates out: F(y | σ) = (1 + exp(−y/σ)/Σ exp(−yᵢ/σ))^−n."""
    x, u = np.random.default_rng(n).normal(30, 3, n), U[::17]
    found = best(x, family).from_normal(u if family == "gumbel" else -u)
    y, found = (x, found) if family == "gumbel" else (-np.log(x), -np.log(found))
    y, found = (y - y.mean()) / y.std(), (found - y.mean()) / y.std()
    scale = np.exp(np.linspace(-3, 35, 1500) if n < 100 else np.linspace(-1, 1, 300))
    total = special.logsumexp(-y[:, None] / scale, axis=0)
    weights = special.softmax(-(n - 1) * np.log(scale) - n * total)
    log_cdf = -n * np.logaddexp(0, -found[:, None] / scale - total)
    assert scores(np.exp(log_cdf) @ weights, -np.expm1(log_cdf) @ weights) == pytest.approx(
        u, abs=1e-5
    )


def test_censored_readings_match_a_plain_double_sum():
    x = CensoredReadings(CORES, np.array([26.0, 27.0]), np.array([36.0]))
    mean, std = np.linspace(-10, 70, 201)[:, None], np.geomspace(1, 60, 81)
    weights = stats.norm.pdf(CORES[:, None, None], mean, std).prod(0) * stats.norm.sf(36, mean, std)
    weights *= stats.norm.cdf(26, mean, std) * stats.norm.cdf(27, mean, std)
    weights /= weights.sum()
    found, u = best(x, "normal"), [-3, -1, 0.5, 3]
    cdf = [(weights * stats.norm.cdf(each, mean, std)).sum() for each in found.from_normal(u)]
    assert special.ndtri(cdf) == pytest.approx(u, abs=1e-4)
    assert found.mean == pytest.approx((weights * mean).sum())
    variance = (weights * ((mean - found.mean) ** 2 + std**2)).sum()
    assert found.std == pytest.approx(np.sqrt(variance), rel=1e-4)


def test_any_readings_give_a_rising_map_that_survives_pickling():
    rng, u = np.random.default_rng(1), np.linspace(-45, 45, 181)
    for family in ("lognormal", "frechet"):
        x = np.sort(rng.lognormal(rng.uniform(-20, 20), 0.1, rng.integers(6, 30)))
        found = best(CensoredReadings(x[1:-2], x[1:2], x[-2:]), family)
        values = found.from_normal(u)
        assert np.isfinite(values).all() and (np.diff(values) >= 0).all()
        assert x[0] < values[90] < x[-1]
        assert (pickle.loads(pickle.dumps(found)).from_normal(u) == values).all()


def test_notes():
    with pytest.warns(bs.BetasurfWarning, match="Only 8 values.*predictive=True"):
        bs.fit(CORES)
    with pytest.warns(bs.BetasurfWarning, match="doubt about the family"):
        assert "no predictive form: gamma" in bs.fit(CORES, predictive=True).notes[0]
    with pytest.raises(bs.InputError, match="no predictive form: gamma"):
        best(CORES, "gamma")


def test_methods_on_an_input_with_no_mean():
    """With one random input, p_f is the CDF of t at the load."""
    law, strength = student(np.log(CORES)), best(CORES, "lognormal")
    problem = bs.Problem(lambda R, S: R - S, {"R": strength, "S": 15})
    beta = -special.ndtri(law.cdf(np.log([15, 15 / 0.9, 15 / 1.1])))
    assert bs.sensitivity(problem).beta.item() == pytest.approx(beta[0], abs=1e-4)
    assert bs.importance_sampling(problem, seed=1).beta.item() == pytest.approx(beta[0], abs=0.03)
    assert bs.sweep(problem, ["R"]).beta.values[0] == pytest.approx(beta[1:], abs=1e-4)
    factor = bs.partial_factors(problem, {"R": 0.05}).partial_factor.item()
    assert factor == pytest.approx(np.exp(law.ppf(0.05)) / 15, rel=1e-4)
    with pytest.warns(bs.BetasurfWarning, match="no finite mean"):
        bs.fosm(problem)


def test_the_command_prints_a_line_that_repeats_the_fit_in_a_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"{a} {b}" for a, b in [*CORES.reshape(-1, 2), ("<27", "-999"), ("-", ">36")]]
    (tmp_path / "R.txt").write_text("\n".join(["# cores", "a b", "MPa MPa", *rows]))
    assert "option censored" in refusal(command("fit", "R.txt", "--column", "a"))
    options = "--column a --column b --dist normal --censored --predictive --missing -999"
    printed = command("fit", "R.txt", *options.split(), "--plot", "fit.svg").out
    for words in ("read 10 values, 2 of them censored", "1 row of units", "1 cell marked '-999'"):
        assert words in " ".join(printed.split())
    line = re.search(r"(?m)^R = .*", printed)[0]
    found = bs.load_problem(write_study(tmp_path, {"R = {": f"{line}\n# {{"})).inputs["R"]
    expected = best(CensoredReadings(CORES, np.array([27.0]), np.array([36.0])), "normal")
    assert (found.mean, found.std) == pytest.approx((expected.mean, expected.std))


def test_a_study_needs_no_column_and_measures_no_limit(tmp_path):
    (tmp_path / "a.txt").write_text("\n".join(map(str, CORES)))
    (tmp_path / "b.txt").write_text("30\n<29\n31")
    changes = {"R = {": 'R = { file = "a.txt", dist = "normal", predictive = true }\n# {'}
    found = bs.load_problem(write_study(tmp_path, changes)).inputs["R"]
    assert found.std == pytest.approx(student(CORES).std())
    evidence = '[[evidence]]\nkind = "measurement"\nquantity = "R"\nstd = 1\n'
    evidence += 'value = { file = "b.txt", censored = true }'
    with pytest.raises(bs.InputError, match="1 of these 3 readings are censored"):
        bs.run_study(write_study(tmp_path, changes, end=evidence))
