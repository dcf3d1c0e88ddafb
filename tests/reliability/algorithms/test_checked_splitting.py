"""Splitting is held against the design points that a search has found."""

import numpy as np
import pytest
from scipy import special

from betasurf._algorithms.rare_events.checked_splitting import split_and_check
from betasurf._algorithms.rare_events.markov_chains import Target
from betasurf._status import Status


def two_planes(u, exploring):
    return np.minimum(5.5 - u[0], 5.3 - u[1])


def plane_and_step(u, exploring):
    """The slope leads away from the step, which holds three quarters of p_f."""
    return np.where(u[1] > 5.3, -1, 5.5 - u[0] + np.abs(u[1]) * (u[1] > 1))


@pytest.mark.parametrize(
    ("margin", "status"), [(two_planes, Status.OK), (plane_and_step, Status.TARGET_MISSED)]
)
def test_a_region_that_splitting_misses_is_marked_and_within_the_interval(margin, status):
    rng, centres = np.random.default_rng(1), np.diag([5.5, 5.3])
    fields = split_and_check(Target(2, margin), centres, rng, 0.2, 1e7)
    assert fields["status"] == status
    assert fields["pf_low"] < special.ndtr([-5.5, -5.3]).sum() < fields["pf_high"]
