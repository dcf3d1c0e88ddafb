"""Maximum-likelihood estimates of each family that a study can state exactly.

SciPy fits the Gumbel and gamma laws. Its Weibull and Fréchet fits fail on data with a small spread,
so those families are fitted as the Gumbel law of ±ln x. Censored readings need a search.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy
from scipy import special

from .._files.censored import CensoredReadings
from .._types import Array
from .location_scale import (
    GUMBEL,
    NORMAL,
    Law,
    in_own_unit,
    log_likelihood,
    logarithms,
    standardised,
)


class Estimate(NamedTuple):
    """A fitted family: its stated parameters, and its cumulative probability at exact readings."""

    parameters: dict[str, float]
    log_likelihood: float
    cdf: Array


def _maximise(function: Callable[..., float], *start: float) -> Array:
    """The peak of a function whose arguments vary on a scale of about 1; NaN if none is found."""
    point = np.array(start)
    # A simplex can collapse early, so a second starts where the first ended.
    for size in (0.3, 0.01):
        simplex = point + size * np.vstack([np.zeros(point.size), np.eye(point.size)])
        options = {"initial_simplex": simplex, "xatol": 1e-8, "fatol": np.inf, "maxiter": 2000}
        with np.errstate(all="ignore"):
            found = scipy.optimize.minimize(
                lambda x: np.fmin(-function(*x), 1e300),
                point,
                method="Nelder-Mead",
                options=options,
            )
        point = found.x
    return point if found.success and found.fun < 1e300 else point * np.nan


def _location_and_scale(law: Law, x: CensoredReadings) -> Estimate:
    z, centre, spread = standardised(x)
    likelihood = log_likelihood(law, z)
    if z.censored:
        shift, log_scale = _maximise(lambda a, b: likelihood(np.exp(b))(a), 0, 0)
        location, scale = shift * np.exp(log_scale), np.exp(log_scale)
    else:
        location, scale = (0, 1) if law is NORMAL else scipy.stats.gumbel_r.fit(z.values)
    return Estimate(
        {"mean": centre + spread * (location + scale * law.mean), "std": spread * scale * law.std},
        likelihood(scale)(location / scale) - z.values.size * np.log(spread),
        np.exp(law.log_below((z.values - location) / scale)),
    )


def _lognormal(x: CensoredReadings) -> Estimate:
    moments, of_logs, cdf = _location_and_scale(NORMAL, logarithms(x, 1))
    mean = np.exp(moments["mean"] + moments["std"] ** 2 / 2)
    std = mean * np.sqrt(np.expm1(moments["std"] ** 2))
    return Estimate({"mean": mean, "std": std}, of_logs - np.log(x.values).sum(), cdf)


def _power_of_gumbel(x: CensoredReadings, sign: int) -> Estimate:
    """Fréchet (sign 1) or Weibull (sign −1): sign·ln x follows a Gumbel law."""
    moments, of_logs, cdf = _location_and_scale(GUMBEL, logarithms(x, sign))
    scale = moments["std"] / GUMBEL.std
    mode = moments["mean"] - np.euler_gamma * scale
    first, second = (special.gammaln(1 - order * sign * scale) for order in (1, 2))
    mean = np.exp(sign * mode + first)
    if scale < 1e-5:  # the gamma functions cancel, and x is as good as linear in ln x
        cov = moments["std"]
    elif sign * scale < 0.5:
        cov = np.sqrt(np.expm1(second - 2 * first))
    else:
        cov = np.inf
    parameters = {"mean": mean, "std": mean * cov}
    return Estimate(parameters, of_logs - np.log(x.values).sum(), cdf if sign > 0 else 1 - cdf)


def _gamma_gap(x: Array, mean: float) -> float:
    ratio = x / mean
    return float(np.mean(ratio - 1 - np.log(ratio)))


def _gamma_likelihood(x: CensoredReadings, mean: float, shape: float) -> float:
    if shape > 5e4:  # terms in k·ln k cancel, so use their expansion in 1/k
        stirling = np.log(shape / (2 * np.pi)) / 2 - 1 / (12 * shape)
    else:
        stirling = shape * (np.log(shape) - 1) - special.gammaln(shape)
    exact = x.values.size * (stirling - shape * _gamma_gap(x.values, mean))
    below = special.gammainc(shape, shape * x.below / mean)
    above = special.gammaincc(shape, shape * x.above / mean)
    return float(exact - np.log(x.values).sum() + np.log(below).sum() + np.log(above).sum())


def _gamma(x: CensoredReadings) -> Estimate:
    """For exact data the mean is theirs, and the shape k solves ln k − ψ(k) = ln x̄ − mean(ln x)."""
    every = x.with_limits()
    mean = every.mean()
    if (gap := _gamma_gap(every, mean)) < 1e-5:
        shape = 1 / (2 * gap) + 1 / 6
    else:
        shape = scipy.stats.gamma.fit(every / mean, floc=0)[0]
    if x.censored:
        start = mean, shape

        def moved(a: float, b: float) -> tuple[float, float]:
            return start[0] * np.exp(a / np.sqrt(start[1])), start[1] * np.exp(b)

        mean, shape = moved(*_maximise(lambda a, b: _gamma_likelihood(x, *moved(a, b)), 0, 0))
    parameters = {"mean": mean, "std": mean / np.sqrt(shape)}
    cdf = special.gammainc(shape, shape * x.values / mean)
    return Estimate(parameters, _gamma_likelihood(x, mean, shape), cdf)


def _exponential(x: CensoredReadings) -> Estimate:
    mean = x.with_limits().mean()
    if x.censored:
        mean = np.exp(_maximise(lambda a: _gamma_likelihood(x, np.exp(a), 1), np.log(mean))[0])
    return Estimate({"mean": mean}, _gamma_likelihood(x, mean, 1), -np.expm1(-x.values / mean))


def _uniform(x: CensoredReadings) -> Estimate:
    low, high = x.values.min(), x.values.max()
    cdf = (x.values - low) / (high - low)
    return Estimate({"low": low, "high": high}, -x.values.size * np.log(high - low), cdf)


_ESTIMATORS: dict[str, Callable[[CensoredReadings], Estimate]] = {
    "normal": lambda x: _location_and_scale(NORMAL, x),
    "lognormal": _lognormal,
    "gumbel": lambda x: _location_and_scale(GUMBEL, x),
    "weibull": lambda x: _power_of_gumbel(x, -1),
    "gamma": _gamma,
    "frechet": lambda x: _power_of_gumbel(x, 1),
    "exponential": _exponential,
    "uniform": _uniform,
}
FITTED_FAMILIES = tuple(_ESTIMATORS)
CENSORED_FAMILIES = tuple(name for name in _ESTIMATORS if name != "uniform")


def estimate(family: str, readings: CensoredReadings) -> Estimate:
    """Fit one family. A moment that does not exist, overflows or is not found is not finite."""
    x, unit = in_own_unit(readings)
    with np.errstate(over="ignore", invalid="ignore"):
        parameters, in_unit, cdf = _ESTIMATORS[family](x)
    parameters = {name: float(value) * unit for name, value in parameters.items()}
    return Estimate(parameters, float(in_unit - x.values.size * np.log(unit)), cdf)
