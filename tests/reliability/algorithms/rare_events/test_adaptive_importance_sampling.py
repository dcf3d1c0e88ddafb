"""The two explorations, and the test that a proposal must pass."""

import numpy as np
import pytest
from scipy import special

from betasurf._algorithms.rare_events.adaptive_importance_sampling import replicate
from betasurf._algorithms.rare_events.hidden_regions import Witnesses, samples_to_see
from betasurf._algorithms.rare_events.markov_chains import Target, anneal, split
from betasurf._status import Status


def target(g, dimension=3):
    return Target(dimension, lambda u, exploring: g(*u))


@pytest.mark.parametrize("route", [split, anneal])
def test_each_exploration_estimates_a_plane(route):
    rng = np.random.default_rng(1)
    runs = [route(target(lambda a, b, c: 4.5 - a), rng) for _ in range(20)]
    assert np.mean([np.exp(run.log_total) for run in runs]) == pytest.approx(
        special.ndtr(-4.5), rel=0.1
    )
    assert all((run.points[0] >= 4.5).all() for run in runs)


def test_repeated_runs_choose_the_route_that_a_false_slope_cannot_mislead():
    misleading = target(lambda a, b, c: np.where(b > 5, -1, 7 - a))
    fields = replicate(misleading, np.random.default_rng(1), 0.05, 1e7)
    assert fields["status"] == Status.OK
    assert fields["pf"] == pytest.approx(special.ndtr(-5), rel=0.15)


def test_repeated_runs_do_not_vouch_within_too_small_a_budget():
    fields = replicate(target(lambda a, b, c: 5 - a), np.random.default_rng(1), 0.01, 1000)
    assert fields["status"] == Status.TARGET_MISSED


def test_only_heavy_witnesses_with_a_share_that_matters_demand_samples():
    masses = np.log([0.2, 0.3, 0.5, 0.01, 0.49, 0.5])
    witnesses = Witnesses(np.repeat([0, 2], 3), np.zeros((1, 6)), masses, np.zeros(6))
    demand = samples_to_see(witnesses, np.log([1000.0, 10, 1] * 2), np.zeros(3), 0.1)
    assert demand == pytest.approx([10_000, 0, 100])
