"""Mean-value FOSM: β = μg/σg, with g linearised at the means (Cornell 1969)."""

from collections.abc import Callable

import numpy as np

from ..._errors import InputError
from ..._problem.space import Space
from ..._status import Status
from ..._types import Array, Fields, Mask
from ..._user_model.limit_state import LimitState
from ..systems.multinormal import system_beta
from .linearisation import Moments, linearise

KINDS = ("normal", "lognormal", "lognormal_exact")
# A larger index than this only means that the slope was lost in rounding.
_FLAT_BEYOND = 1e7

Covariance = Callable[[Array, Array], Array]


def second_moment_indices(kind: str | None, space: Space, moments: Moments) -> Fields:
    """Each mode's index, and the system's from the correlation of the linearised margins."""

    def per_cell(x: Array) -> Array:
        return np.broadcast_to(x, (*space.shape, 1)).ravel()

    pairs = [(space.positions(pair), per_cell(rho)) for pair, rho in moments.pearson.items()]

    def covariance(a: Array, b: Array) -> Array:
        total: Array = (a * b).sum(axis=1)
        for (i, j), rho in pairs:
            total += rho * (a[:, i] * b[:, j] + a[:, j] * b[:, i])
        return total

    indices, slopes, not_positive, calls, rough = [], [], [], [], []
    for mode in space.modes:
        taken = [name for name in space.names if name in mode.arguments]
        linear, not_smooth, spent = linearise(mode, taken, space, moments)
        with np.errstate(all="ignore"):
            mean, std, slope, unsuited = _margin(mode, kind, linear, covariance)
            beta = mean / std
        fixed = ~np.any([per_cell(moments.stds[name]) > 0 for name in taken], axis=0)
        beta = np.where(unsuited | ~(np.abs(beta) < _FLAT_BEYOND), np.nan, beta)
        indices.append(np.where(fixed & ~unsuited, np.where(mean > 0, np.inf, -np.inf), beta))
        slopes.append(slope)
        not_positive.append(unsuited)
        calls.append(spent)
        rough.append(not_smooth)
    if space.system:
        with np.errstate(all="ignore"):
            units = [s / np.sqrt(covariance(s, s))[:, None] for s in slopes]
            rho = np.nan_to_num([[covariance(a, b) for a in units] for b in units])
        rho[np.diag_indices(len(rho))] = 1
        indices.append(system_beta(np.array(indices), rho, space.system))
        calls.append(np.sum(calls, axis=0))
        rough.append(np.any(rough, axis=0))
    status = np.where(np.isnan(indices), Status.NOT_CONVERGED, Status.OK)
    return {
        "beta": np.array(indices),
        "calls": np.array(calls),
        "status": np.where(rough, Status.NOT_SMOOTH, status),
        "not_positive": np.array(not_positive),
    }


def _margin(
    mode: LimitState, kind: str | None, linear: list[tuple[Array, Array]], covariance: Covariance
) -> tuple[Array, Array, Array, Mask]:
    """The margin's mean, std and slopes, and where its logarithm does not exist."""
    if len(linear) == 1 and kind not in (None, "normal"):
        raise InputError(
            f"{mode.label} returns one value, and lognormal FOSM needs a pair. Make it return "
            '(resistance, load), or use kind="normal".'
        )
    if len(linear) == 1 or kind == "normal":
        mean, slope = linear[0]
        if len(linear) == 2:
            mean, slope = mean - linear[1][0], slope - linear[1][1]
        scale = np.abs(slope).max(axis=1).clip(min=np.finfo(float).tiny)
        slope = slope / scale[:, None]
        return mean / scale, np.sqrt(covariance(slope, slope)), slope, np.zeros(len(mean), bool)
    (resistance, r), (load, s) = ((mean, slope / mean[:, None]) for mean, slope in linear)
    mean, variance = np.log(resistance / load), covariance(r - s, r - s)
    if kind == "lognormal_exact":
        rr, ss, rs = (np.log1p(covariance(a, b)) for a, b in ((r, r), (s, s), (r, s)))
        mean, variance = mean + (ss - rr) / 2, rr + ss - 2 * rs
    return mean, np.sqrt(variance), r - s, ~((resistance > 0) & (load > 0))
