import numpy as np
import openturns as ot
import pytest
import xarray as xr
from known_problems import HARD, U, standard

import betasurf as bs


@pytest.mark.slow
def test_the_error_estimate_matches_the_scatter():
    known = HARD["RP25"]
    runs = [bs.subset_simulation(known.problem, 6000, seed=seed) for seed in range(25)]
    pf = np.array([run.pf for run in runs])
    assert pf.mean() == pytest.approx(known.pf, rel=0.1)
    assert np.mean([run["cov"] for run in runs]) == pytest.approx(pf.std() / pf.mean(), rel=0.4)


@pytest.mark.slow
def test_runs_are_added_until_the_target_or_the_budget():
    three = standard(lambda u: 3 - u)
    result = bs.subset_simulation(three, target_cov=0.02, seed=1)
    assert result["cov"] <= 0.02
    assert result.pf == pytest.approx(1.349898e-3, rel=0.08)  # Φ(−3)
    with pytest.warns(bs.BetasurfWarning, match="target_missed"):
        bs.subset_simulation(three, 10_000, 0.02, seed=1)


@pytest.mark.slow
def test_workers_give_the_same_numbers_and_openturns_is_left_alone():
    problem = bs.Problem(lambda u, b: b - u, {"u": U, "b": bs.axis("b", [0.5, 3, 5])})
    ot.RandomGenerator.SetSeed(5)
    expected = ot.RandomGenerator.Generate()
    ot.RandomGenerator.SetSeed(5)
    alone = bs.subset_simulation(problem, seed=1, n_jobs=1)
    assert ot.RandomGenerator.Generate() == expected
    assert alone.beta.values == pytest.approx([0.5, 3, 5], abs=0.06)
    xr.testing.assert_identical(alone, bs.subset_simulation(problem, seed=1, n_jobs=2))


@pytest.mark.parametrize(
    ("problem", "status"),
    [(standard(lambda u: 1 + u**2), "no_failures"), (HARD["RP110"].problem, "target_missed")],
)
def test_stalled_or_scattered_runs_are_marked(problem, status):
    with pytest.warns(bs.BetasurfWarning, match=status):
        bs.subset_simulation(problem, seed=1)
