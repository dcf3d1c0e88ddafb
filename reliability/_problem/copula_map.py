"""An OpenTURNS copula's inverse Rosenblatt map, made safe in the far tails, and a check of it."""

from itertools import pairwise, product
from typing import Any

import numpy as np
from scipy import special

from .._errors import InputError
from .._types import Array

# A copula works on probabilities, which round to 1 just beyond this many standard deviations.
_REACH = 8.0
# Its conditional quantiles lose their digits sooner, and so does a β above this.
TRUSTED_BETA = 7.0
_BLOCK = 128
# OpenTURNS' errors arrive in Python as these.
_ERRORS = (RuntimeError, TypeError, ValueError)
_BELOW_ONE = 1 - 2.0**-53
_RETREATS = 0.95 ** np.arange(30)


def to_dependent(copula: Any, u: Array) -> Array:
    """Dependent standard normal values for independent ones. Both are (points, variables)."""
    z = np.empty(u.shape)
    for start in range(0, len(u), _BLOCK):
        block = slice(start, start + _BLOCK)
        z[block] = _mapped(copula, u[block])
    for i in np.flatnonzero(np.isnan(z).any(axis=1) & ~np.isnan(u).any(axis=1)):
        z[i] = _mapped_from_further_in(copula, u[i : i + 1])[0]
    return z


def _mapped(copula: Any, u: Array) -> Array:
    """NaN where OpenTURNS finds no quantile. Beyond the reach, z moves on as u does."""
    within = u.clip(-_REACH, _REACH)
    v = special.ndtr(within)
    try:
        for j in range(1, v.shape[1]):
            quantiles = np.asarray(
                copula.computeConditionalQuantile(v[:, j].copy(), v[:, :j].copy())
            )
            v[:, j] = np.where(quantiles <= 0, 1 - _BELOW_ONE, quantiles.clip(max=_BELOW_ONE))
    except _ERRORS:
        return np.full(u.shape, np.nan)
    z: Array = special.ndtri(v) + (u - within)
    z[:, 0] = u[:, 0]
    return z


def _mapped_from_further_in(copula: Any, u: Array) -> Array:
    """The map at the furthest point of the ray to u at which OpenTURNS still gives it."""
    for share in _RETREATS:
        if np.isfinite(z := _mapped(copula, share * u)).all():
            if share < 1 and np.linalg.norm(u) < TRUSTED_BETA - 1:
                break
            return np.asarray(z / share)
    raise InputError(
        f"OpenTURNS finds no conditional quantile of the copula at u = {u[0].round(2).tolist()}. "
        "Use a weaker dependence or another family."
    )


def refuse_unsound(copula: Any) -> None:
    """Refuse a copula whose conditional quantiles do not agree with its own CDF."""
    try:
        pairs = (copula.getMarginal([i, j]) for i, j in pairwise(range(copula.getDimension())))
        sound = copula.isContinuous() and all(map(_inverts_its_cdf, pairs))
    except _ERRORS:
        sound = False
    if not sound:
        raise InputError(
            "This copula cannot be sampled correctly, as OpenTURNS' conditional quantiles for it "
            "are unreliable. That is usual for a singular one (MinCopula, MarshallOlkinCopula). "
            "Use a copula that has a density. For inputs that are fully dependent, keep one and "
            "compute the others from it in the limit state."
        )


def _inverts_its_cdf(pair: Any) -> bool:
    """Whether ∂C/∂a, which is the CDF of b given a, passes each level at b's quantile."""
    # An elliptical copula's quantiles are closed forms, and its CDF is too rough for differences.
    if pair.hasIndependentCopula() or pair.hasEllipticalCopula():
        return True
    step, tolerance = 1e-4, 2e-3
    # The CDF of a strong copula, such as Frank's from θ = 30, has too few digits near 1.
    for a, level in product((0.05, 0.1, 0.2), (0.1, 0.45, 0.9)):
        b = pair.computeConditionalQuantile(level, [a])
        below, above = (
            (pair.computeCDF([a + step, end]) - pair.computeCDF([a - step, end])) / (2 * step)
            for end in (b - 2 * step, b + 2 * step)
        )
        if not below - tolerance <= level <= above + tolerance:
            return False
    return True
