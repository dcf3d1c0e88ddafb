"""The girder with its start of corrosion from the durability model."""

import numpy as np
import pytest

import betasurf as bs
from betasurf._user_model.interval_arithmetic import refusal_count


@pytest.fixture(scope="module")
def problem():
    return bs.load_problem("t_girder")


def test_only_the_approximations_warn_of_a_random_start(problem):
    cell = problem.sel(cover=40, time=30)
    assert bs.monte_carlo(cell, 1000, seed=1).attrs["warnings"] == "[]"
    with pytest.warns(bs.BetasurfWarning, match="can overlook an early start"):
        compared = bs.compare(cell, ["fosm"])
    assert "can overlook" in compared.attrs["warnings"]
    fixed = bs.load_problem("t_girder", inputs={"initiation_time": 5})
    assert "can overlook" not in bs.fosm(fixed).attrs["warnings"]


def test_the_study_meets_a_separate_simulation(problem):
    # Three million samples, with fib 34, the pit and HL-93 written anew, give 0.01442 ± 0.00007.
    # One sample in ten has too little chloride, and so an infinite initiation time.
    result = bs.monte_carlo(problem.sel(cover=40, time=30), 200_000, seed=1, n_jobs=1)
    error = np.hypot(np.sqrt(0.01442 / 200_000), 0.00007)
    assert result.pf.sel(mode="system").item() == pytest.approx(0.01442, abs=3 * error)


@pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")
def test_the_study_is_screened(problem):
    before = refusal_count()
    bs.monte_carlo(problem, 4096, seed=1, n_jobs=1)
    assert refusal_count() == before
