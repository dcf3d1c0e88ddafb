"""The likelihood of exact and censored readings under a normal or a Gumbel law.

Five of the fitted families are one of these two, for x or for ±ln x.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._files.censored import CensoredReadings
from .._types import Array


class Law(NamedTuple):
    """A standard law of z = (y − location)/scale.

    `log_density(y, scale)` returns the sum of ln f(y/scale − a) over y as a function of a, whose
    cost does not grow with the number of readings.
    """

    log_density: Callable[[Array, float], Callable[[Any], Any]]
    log_below: Callable[[Array], Array]
    log_above: Callable[[Array], Array]
    mean: float
    std: float


def _normal_density(y: Array, scale: float) -> Callable[[Any], Any]:
    mean, rest = y.mean() / scale, y.var() / scale**2 + np.log(2 * np.pi)
    return lambda a: -y.size / 2 * ((mean - a) ** 2 + rest)


def _normal_below(z: Array) -> Array:
    return np.asarray(special.log_ndtr(z))


def _normal_above(z: Array) -> Array:
    return _normal_below(-z)


def _gumbel_density(y: Array, scale: float) -> Callable[[Any], Any]:
    mean, least = y.mean() / scale, y.min() / scale
    total = np.log(np.exp(least - y / scale).sum()) - least
    return lambda a: y.size * (a - mean) + _gumbel_below(-a - total)


def _gumbel_below(z: Array) -> Array:
    return -np.exp(np.minimum(-z, 600))


def _gumbel_above(z: Array) -> Array:
    return np.where(z > 40, -z, np.log(-np.expm1(_gumbel_below(np.minimum(z, 40)))))


NORMAL = Law(_normal_density, _normal_below, _normal_above, 0.0, 1.0)
GUMBEL = Law(_gumbel_density, _gumbel_below, _gumbel_above, np.euler_gamma, np.pi / np.sqrt(6))


def log_likelihood(law: Law, y: CensoredReadings) -> Callable[[float], Callable[[Any], Any]]:
    """ln L as a function of the scale, and then of a = location/scale, in which it is concave.

    A reading below c adds ln F(c), and one above c adds ln(1 − F(c)).
    """
    tails = [
        (tail, *np.unique(limits, return_counts=True))
        for tail, limits in ((law.log_below, y.below), (law.log_above, y.above))
        if limits.size
    ]

    def at_scale(scale: float) -> Callable[[Any], Any]:
        exact, slope = law.log_density(y.values, scale), y.values.size * np.log(scale)

        def total(a: Any) -> Any:
            shift = np.asarray(a)[..., None]
            return exact(a) - slope + sum(f(c / scale - shift) @ n for f, c, n in tails)

        return total

    return at_scale


def mapped(x: CensoredReadings, function: Callable[[Array], Array]) -> CensoredReadings:
    """The readings after a rising function."""
    return CensoredReadings(function(x.values), function(x.below), function(x.above))


def logarithms(x: CensoredReadings, sign: int) -> CensoredReadings:
    """sign·ln x."""
    y = mapped(x, np.log)
    return y if sign > 0 else CensoredReadings(-y.values, -y.above, -y.below)


def standardised(x: CensoredReadings) -> tuple[CensoredReadings, float, float]:
    """(x − centre)/spread, and those two: the mean and std if the limits were exact."""
    every = x.with_limits()
    centre, spread = float(every.mean()), float(every.std())
    return mapped(x, lambda each: (each - centre) / spread), centre, spread


def in_own_unit(x: CensoredReadings) -> tuple[CensoredReadings, float]:
    """Readings near 1, and their unit: a power of two, which loses no digits."""
    unit = 2.0 ** (int(np.frexp(np.abs(x.with_limits()).max())[1]) - 1)
    return mapped(x, lambda each: each / unit), unit
