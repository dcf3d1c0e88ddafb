"""How surprising evidence is under the prior. The χ² tests are exact for a linear normal model."""

import numpy as np
from scipy import special

from ..._problem.likelihood import JointLikelihood
from ..._types import Array
from ..design_points.limit_state_surface import dot

CONFLICT_BELOW = 1e-3
# A direction is tested once the readings have removed this share of its variance.
_INFORMED = 0.4


def readings_p_value(likelihood: JointLikelihood, posterior: Array, log_likelihood: Array) -> float:
    """The least p-value of three tests, so that readings which agree cannot hide one conflict."""
    misfit = np.mean(dot(posterior, posterior) - 2 * log_likelihood) - len(posterior)
    of_means = special.chdtrc(len(likelihood.readings), max(misfit, 0))
    return float(min(of_means, _of_scatter(likelihood), shift_p_value(posterior)))


def inspections_p_value(likelihood: JointLikelihood, before: Array, chance: float) -> float:
    """The chance of as few finds, or as many, at points of the posterior without the inspections.

    `chance` is that of just these outcomes. It is tiny for any mixed outcome of many inspections.
    """
    count, finds = len(likelihood.inspections), sum(x.found for x in likelihood.inspections)
    if finds in (0, count):
        return min(chance, 1.0)
    by_finds = np.zeros((count + 1, before.shape[1]))
    by_finds[0] = 1
    for each in likelihood.inspections:
        detected = np.exp(each.curve.log_chance(each.size(before, "keep"), True))
        by_finds = by_finds * (1 - detected) + np.roll(by_finds, 1, axis=0) * detected
    shares = np.nanmean(by_finds, axis=1)
    tail = min(shares[: finds + 1].sum(), shares[finds:].sum())
    # The outcomes that are no likelier than this one cannot together exceed the second figure.
    return float(min(max(tail, chance), chance * 2.0 ** min(count, 1000), 1.0))


def _of_scatter(likelihood: JointLikelihood) -> float:
    """Whether repeated readings scatter more than their stated error allows."""
    repeated = [each for each in likelihood.readings if len(each.values) > 1]
    p_values = [
        special.chdtrc(len(x.values) - 1, len(x.values) * (x.values.std() / x.std) ** 2)
        for x in repeated
    ]
    return float(min(min(p_values) * len(p_values), 1)) if repeated else 1.0


def shift_p_value(posterior: Array) -> float:
    """Whether the posterior has moved too far along any variable or principal axis.

    Before the readings are known, its mean along a unit direction has variance 1 less its own.
    """
    axes = np.linalg.eigh(np.atleast_2d(np.cov(posterior)))[1]
    least = 1.0
    for along in (posterior, axes.T @ posterior):
        removed = 1 - along.var(axis=1)
        if count := int((informed := removed > _INFORMED).sum()):
            furthest = (along.mean(axis=1)[informed] ** 2 / removed[informed]).max()
            least = min(least, count * special.chdtrc(1, furthest))
    return least
