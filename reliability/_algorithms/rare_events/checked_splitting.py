"""Splitting for hundreds of variables, such as those of a field, checked at the design points.

A field can fail in as many places as it has points. Splitting needs no list of them, but it follows
g's slope and so can miss some. Each design point that was found is therefore a test: splitting must
give the failures beyond it about the probability that importance sampling around it does.
"""

import numpy as np

from ..._status import Status
from ..._types import Array, Fields
from ..design_points.limit_state_surface import dot
from ..sampling.confidence_intervals import replicate_fields
from .markov_chains import Target, split

_LEAST_RUNS = 12
_AROUND = 512
# Splitting may find this many times too little beyond one point by chance.
_CHANCE = 2


def split_and_check(
    target: Target, centres: Array, rng: np.random.Generator, target_cov: float, budget: float
) -> Fields | None:
    """The mean of independent runs; None if the first finds no failure."""
    limit, squares = target.calls + budget, dot(centres, centres)[:, None]
    estimates, beyond = [], []
    while True:
        found = split(target, rng)
        estimates.append(np.exp(found.log_total))
        beyond.append((centres.T @ found.points > squares) @ np.exp(found.log_masses))
        if not any(estimates):
            return None
        if len(estimates) > 1:
            fields = replicate_fields(np.array(estimates), target_cov)
            enough = len(estimates) >= _LEAST_RUNS
            spent = target.calls >= limit or len(estimates) > _LEAST_RUNS + target_cov**-2 / 2
            if spent or (enough and fields["status"] == Status.OK):
                break
    sampled = [_failing_beyond(target, centre, rng) for centre in centres.T]
    expected, error = np.reshape(sampled, (-1, 2)).T
    seen = np.mean(beyond, axis=0)
    missed = expected - _CHANCE * seen > target_cov * fields["pf"]
    if missed.any() or not enough:
        fields["status"] = np.asarray(Status.TARGET_MISSED)
        unseen = (expected + 2 * error - seen) @ missed
        fields["pf_high"] = np.minimum(fields["pf_high"] + unseen, 1)
    return fields


def _failing_beyond(target: Target, centre: Array, rng: np.random.Generator) -> Array:
    """The probability of failure beyond a design point's plane, and its standard error."""
    u = centre[:, None] + rng.standard_normal((target.dimension, _AROUND))
    square, along = centre @ centre, centre @ u
    counted = (along > square) & (target.evaluate(u, exploring=False) <= 0)
    weights = np.zeros(_AROUND)
    weights[counted] = np.exp(square / 2 - along[counted] + target.log_factors(u[:, counted]))
    return np.array([weights.mean(), weights.std() / np.sqrt(_AROUND)])
