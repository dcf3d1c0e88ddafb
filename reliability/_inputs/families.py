"""The arithmetic of each distribution family, on plain arrays.

Each map from standard normal space works from the nearer tail, so that it keeps its digits far
out. A zero spread gives a constant.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from .._types import Array
from .map_tables import from_table


class Family:
    """Maps standard normal values, or a cheaper standard draw, to physical values."""

    # Below this, Φ(u) underflows. A map that does not go through Φ has no such limit.
    least_u = -37.0

    @property
    def has_atoms(self) -> bool:
        """Whether single values have a probability, so that the map has level parts."""
        return False

    def steps(self, *parameters: Array) -> Array | None:
        """The rising u at which the value changes, along the axis of samples, if all are known."""
        return None

    def from_normal(self, u: Array, *parameters: Array) -> Array:
        raise NotImplementedError

    def from_log_cdf(self, log_cdf: Array, *parameters: Array) -> Array:
        """The values at which ln F is this."""
        u = np.maximum(special.ndtri_exp(log_cdf), self.least_u)
        return self.from_normal(np.asarray(u), *parameters)

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        """Standard values that every cell can share."""
        return normal_draws(rng, size)

    def from_draw(self, draw: Array, *parameters: Array) -> Array:
        return self.from_normal(draw, *parameters)


class DerivedFamily(Family):
    """A rising transformation of another family."""

    def __init__(self, inner: Family) -> None:
        self.inner = inner

    @property
    def has_atoms(self) -> bool:
        return self.inner.has_atoms


def by_tail(
    u: Array, lower: Callable[..., Any], upper: Callable[..., Any], *parameters: Array
) -> Array:
    """Call `lower(Φ(u), *parameters)` below the median and `upper(Φ(−u), ...)` above it."""
    x = np.empty(np.broadcast(u, *parameters).shape)
    u, *expanded = (np.full(x.shape, array) for array in (u, *parameters))
    above, tail = u > 0, special.ndtr(-np.abs(u))
    for half, quantile in ((above, upper), (~above, lower)):
        if np.count_nonzero(half):
            x[half] = quantile(tail[half], *(p[half] for p in expanded))
    return x


def standard_gumbel(u: Array) -> Array:
    """−ln(−ln Φ(u))."""
    with np.errstate(divide="ignore"):
        reduced: Array = np.asarray(-np.log(-np.log1p(-special.ndtr(-u))))
    # That quick form loses its digits in the lower tail, and underflows far up the other.
    if np.count_nonzero(low := u < -3):
        reduced[low] = -np.log(-special.log_ndtr(u[low]))
    if np.count_nonzero(high := u > 30):
        reduced[high] = -special.log_ndtr(-u[high])
    return reduced


def normal_draws(rng: np.random.Generator, size: int) -> Array:
    """Box and Muller's method, which vectorises and so outruns NumPy's own by a third.

    The radius, which sets the tails, has double precision; single is ample for the angle.
    """
    pairs = (size + 1) // 2
    radius = np.sqrt(2 * rng.standard_exponential(pairs))
    angle = rng.random(pairs, dtype=np.float32) * np.float32(2 * np.pi)
    draws = np.empty((2, pairs))
    draws[0], draws[1] = np.cos(angle), np.sin(angle)
    draws *= radius
    return draws.ravel()[:size]


class NormalFamily(Family):
    least_u = -np.inf

    def from_normal(self, u: Array, *parameters: Array) -> Array:
        mean, std = parameters
        return mean + std * u


class LognormalFamily(Family):
    least_u = -np.inf

    def from_normal(self, u: Array, *parameters: Array) -> Array:
        median, log_std = parameters
        return median * np.exp(log_std * u)


class GumbelFamily(Family):
    least_u = -np.inf

    def from_normal(self, u: Array, *parameters: Array) -> Array:
        reduced = from_table(standard_gumbel, u)
        return self.from_draw(standard_gumbel(u) if reduced is None else reduced, *parameters)

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        return -np.log(rng.standard_exponential(size))

    def from_draw(self, draw: Array, *parameters: Array) -> Array:
        location, scale = parameters
        return location + scale * draw


class FrechetFamily(GumbelFamily):
    def from_draw(self, draw: Array, *parameters: Array) -> Array:
        scale, inverse_shape = parameters
        return scale * np.exp(inverse_shape * draw)


class WeibullFamily(GumbelFamily):
    def from_normal(self, u: Array, *parameters: Array) -> Array:
        return super().from_normal(-u, *parameters)

    def from_draw(self, draw: Array, *parameters: Array) -> Array:
        scale, inverse_shape = parameters
        return scale * np.exp(-inverse_shape * draw)


class ExponentialFamily(Family):
    def from_normal(self, u: Array, *parameters: Array) -> Array:
        return self.from_draw(-special.log_ndtr(-u), *parameters)

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        return rng.standard_exponential(size)

    def from_draw(self, draw: Array, *parameters: Array) -> Array:
        return parameters[0] * draw


class UniformFamily(Family):
    def from_normal(self, u: Array, *parameters: Array) -> Array:
        low, high = parameters
        inset = (high - low) * special.ndtr(-np.abs(u))
        x: Array = np.where(u > 0, high - inset, low + inset)
        return x

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        return rng.random(size)

    def from_draw(self, draw: Array, *parameters: Array) -> Array:
        low, high = parameters
        return low + (high - low) * draw


def _unit_gamma(u: Array, shape: Array) -> Array:
    """The gamma law of mean 1."""
    lower, upper = special.gammaincinv, special.gammainccinv
    return by_tail(u, lambda p, k: lower(k, p), lambda q, k: upper(k, q), shape) / shape


def _log_unit_gamma(u: Array, shape: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(_unit_gamma(u, shape))


@dataclass(frozen=True)
class GammaFamily(Family):
    """`common_shape` is set when all cells have one shape, which allows a direct draw."""

    common_shape: float | None

    def from_normal(self, u: Array, *parameters: Array) -> Array:
        mean, cov = parameters
        shape = np.where(cov > 0, cov, 1.0) ** -2
        logs = from_table(_log_unit_gamma, u, shape)
        return mean * np.where(
            cov > 0, _unit_gamma(u, shape) if logs is None else np.exp(logs), 1.0
        )

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        if self.common_shape is None:
            return super().draw(rng, size)
        return rng.standard_gamma(self.common_shape, size) / self.common_shape

    def from_draw(self, draw: Array, *parameters: Array) -> Array:
        if self.common_shape is None:
            return super().from_draw(draw, *parameters)
        return parameters[0] * draw


def _beta_inset(u: Array, a: Array, b: Array) -> Array:
    """On (0, 1): the distance from 1 above the median, and from 0 below it."""
    quantile = special.betaincinv
    return by_tail(u, lambda p, a, b: quantile(a, b, p), lambda q, a, b: quantile(b, a, q), a, b)


def _beta_logit(u: Array, a: Array, b: Array) -> Array:
    logit: Array = special.logit(_beta_inset(u, a, b))
    return np.where(u > 0, -logit, logit)


class BetaFamily(Family):
    def from_normal(self, u: Array, *parameters: Array) -> Array:
        low, high, mean, std = parameters
        place, spread = (mean - low) / (high - low), std / (high - low)
        with np.errstate(divide="ignore", invalid="ignore"):
            size = np.where(std > 0, place * (1 - place) / spread**2 - 1, 2.0)
        shapes = place * size, (1 - place) * size
        if (logits := from_table(_beta_logit, u, *shapes)) is None:
            inset = (high - low) * _beta_inset(u, *shapes)
        else:
            inset = (high - low) / (1 + np.exp(np.where(u > 0, logits, -logits)))
        return np.where(std > 0, np.where(u > 0, high - inset, low + inset), mean)


class TruncatedNormalFamily(Family):
    """Parameters: the parent's mean and std, its mass below, inside and above, and the bounds."""

    def from_normal(self, u: Array, *parameters: Array) -> Array:
        mean, std, below, inside, above, low, high = parameters
        tail = inside * special.ndtr(-np.abs(u))
        under = below + np.where(u > 0, inside - tail, tail)
        over = above + np.where(u > 0, tail, inside - tail)
        nearer = np.maximum(np.minimum(under, over), np.finfo(float).tiny)
        standard = np.copysign(special.ndtri(nearer), under - over)
        x: Array = np.clip(mean + std * standard, low, high)
        return x


@dataclass(frozen=True)
class Marginal:
    """A family with its parameters, as arrays that broadcast over cells and samples."""

    family: Family
    parameters: tuple[Array, ...]

    @cached_property
    def varies(self) -> bool:
        """Whether the parameters may differ between cells."""
        return any(x.ndim for x in self.parameters)

    def from_normal(self, u: Array) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            return self.family.from_normal(u, *self.parameters)

    def from_draw(self, draw: Array) -> Array:
        return self.family.from_draw(draw, *self.parameters)
