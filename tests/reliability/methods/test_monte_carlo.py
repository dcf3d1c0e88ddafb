"""Expected values are closed forms; intervals are Clopper and Pearson's."""

import numpy as np
import pytest
import xarray as xr
from known_problems import U, beam_problem, standard
from scipy import special, stats

import betasurf as bs

THREE = standard(lambda u: 3 - u)


def test_the_interval_is_the_exact_binomial_one():
    result = bs.monte_carlo(THREE, 30_001, seed=1)
    exact = stats.binomtest(round(result.pf.item() * 30_001), 30_001).proportion_ci()
    assert (result.pf_low, result.pf_high) == pytest.approx(exact, rel=1e-8)
    assert result.calls == 30_001


def test_no_failure_seen():
    with pytest.warns(bs.BetasurfWarning, match="no_failures"):
        result = bs.monte_carlo(standard(lambda u: 6 - u), 10_000, seed=1)
    assert (result.status, result.pf, result.pf_low) == ("no_failures", 0, 0)
    assert result.pf_high == pytest.approx(3.6882e-4, rel=1e-4)


def test_certain_failure():
    problem = standard(lambda u: u - 100)
    assert bs.monte_carlo(problem, 10_000, seed=1).pf_low == pytest.approx(0.999631, abs=1e-6)
    methods = [
        "fosm",
        "form",
        "sorm",
        "monte_carlo",
        "importance_sampling",
        "line_sampling",
        "subset_simulation",
        "estimate",
    ]
    assert (bs.compare(problem, methods, seed=1).pf == 1).all()


def test_a_margin_of_zero_is_failure():
    assert bs.monte_carlo(standard(lambda u: np.maximum(u, 0)), seed=1).pf == pytest.approx(
        0.5, abs=0.01
    )


def test_too_small_a_budget_is_marked():
    with pytest.warns(bs.BetasurfWarning, match="target_missed"):
        result = bs.monte_carlo(THREE, samples=10_000, target_cov=0.05, seed=1)
    assert (result.status, result.calls) == ("target_missed", 10_000)


def test_each_cell_stops_at_its_own_target():
    level = bs.axis("level", [0, 0.5, 1, 1.5, 2, 3])
    result = bs.monte_carlo(
        bs.Problem(lambda u, b: b - u, {"u": U, "b": level}), target_cov=0.03, seed=1
    )
    pf = special.ndtr(-level)
    assert (result["cov"] <= 0.03).all()
    assert (result.calls <= np.maximum(1.5 * (1 - pf) / pf / 0.03**2, 16_384)).all()
    assert (abs(result.pf / pf - 1) < 4 * result["cov"]).all()


def test_the_workload_cell():
    result = bs.monte_carlo(beam_problem(45, 0.45, 50), 2e6, seed=1)
    assert result.pf == pytest.approx(1.5e-3, abs=1e-4)  # the benchmark's two digits


def test_a_drawn_seed_is_recorded_and_repeats_the_run():
    first = bs.monte_carlo(standard(lambda u: u), 1000)
    xr.testing.assert_identical(
        first, bs.monte_carlo(standard(lambda u: u), 1000, seed=first.attrs["seed"])
    )
    assert first.attrs["seed"] != bs.monte_carlo(standard(lambda u: u), 1000).attrs["seed"]


def test_progress_is_shown_on_request(capsys):
    bs.monte_carlo(THREE, seed=1)
    assert capsys.readouterr().err == ""
    bs.monte_carlo(THREE, seed=1, progress=True)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    "options",
    [
        {"samples": 0},
        {"samples": 2.5},
        {"samples": 1e15},
        {"target_cov": 5},
        {"seed": -1},
        {"on_nan": "skip"},
        {"n_jobs": 0},
    ],
)
def test_bad_options_are_refused_by_name(options):
    with pytest.raises(bs.InputError, match=next(iter(options))):
        bs.monte_carlo(THREE, **options)
