"""Ridges and saddles, where the gradient points at the origin and a nearer failure exists."""

import numpy as np
import pytest
from known_problems import HARD, N, U
from scipy import special, stats

import betasurf as bs

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")


def fails_with(weakest, count):
    """Members of N(10, 1) under a load of N(5.5, 1), and p_f by quadrature over the load."""

    def margin(load, **members):
        return np.sort(np.broadcast_arrays(*members.values()), axis=0)[weakest - 1] - load

    load = np.linspace(0, 14, 2801)
    given = stats.binom.sf(weakest - 1, count, special.ndtr(load - 10))
    inputs = {f"r{i}": N(10, 1) for i in range(count)} | {"load": N(5.5, 1)}
    return bs.Problem(margin, inputs), given @ stats.norm.pdf(load, 5.5) * 0.005


@pytest.mark.parametrize(("weakest", "count"), [(2, 4), (2, 3), (3, 5), (1, 4)])
@pytest.mark.parametrize(
    "options", [{}, {"multistart": False}, {"engine": "openturns"}], ids=["own", "one start", "ot"]
)
@pytest.mark.parametrize("method", [bs.form, bs.sorm])
def test_tied_members_are_never_ok_and_far_too_safe(method, options, weakest, count):
    problem, exact = fails_with(weakest, count)
    result = method(problem, **options)
    # One start finds one of the alike design points, and is documented to say nothing of the rest.
    allowed = 0.5 if options else 0.15
    assert result.status != "ok" or result.beta < -special.ndtri(exact) + allowed


@pytest.mark.parametrize("method", [bs.importance_sampling, bs.estimate])
def test_the_samplers_that_start_from_design_points(method):
    problem, exact = fails_with(2, 4)
    assert exact == pytest.approx(1.709e-4, rel=1e-3)
    result = method(problem, seed=1)
    assert result.pf == pytest.approx(exact, rel=3 * result["cov"].item())


def test_one_start_leaves_a_saddle():
    """The nearest points of a = 4 − b²/2 are at b² = 6."""
    problem = bs.Problem(lambda a, b: 4 - a - b**2 / 2, {"a": U, "b": U})
    assert bs.form(problem, multistart=False).beta.item() <= np.sqrt(7) + 1e-3


def test_a_saddle_between_two_design_points_costs_no_slower_sampler():
    assert bs.estimate(HARD["RP28"].problem, target_cov=0.02, seed=1).route == "line_sampling"


def test_a_ridge_under_a_load_that_all_but_decides_failure():
    def margin(load, **members):
        return np.median(np.broadcast_arrays(*members.values()), axis=0) - load

    inputs = {f"r{i}": bs.Lognormal(mean=10, cov=0.12) for i in range(5)}
    result = bs.form(bs.Problem(margin, inputs | {"load": bs.Gumbel(mean=5, std=0.6)}))
    assert result.status == "multiple_design_points"
