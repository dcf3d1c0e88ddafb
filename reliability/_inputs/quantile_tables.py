"""Quantiles summed from a law's own masses or density, where its library's are wrong.

Each tail is summed from its far end, so that small probabilities keep their digits.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from .._types import Array

_NEGLIGIBLE = 1e-300
_MOST_ATOMS = 2**18
# A table of the density starts at this tail probability, which every library still gets right.
TAIL_BEGINS = 1e-9
_PANELS = 800
# The least ln F at which a quantile function is used.
_LEAST_LOG = -680.0


@dataclass(frozen=True)
class Atoms:
    """A discrete law: its rising values, with P(X ≤ value) and P(X > value)."""

    values: Array
    up_to: Array
    above: Array

    @classmethod
    def of(cls, values: Array, masses: Array) -> Self:
        order = np.argsort(values)
        order = order[masses[order] > 0]
        values, masses = values[order], masses[order]
        return cls(values, masses.cumsum(), np.append(masses[:0:-1].cumsum()[::-1], 0))

    @classmethod
    def on_integers(cls, mass: Callable[[Array], Array], middle: float) -> Self | None:
        """The law on `middle` plus the integers; None if it has other values, or too many."""
        reach = 256
        while True:
            values = middle + np.arange(-reach, reach + 1.0)
            masses = np.nan_to_num(mass(values))
            whole = abs(masses.sum() - 1) < 1e-9
            if reach >= _MOST_ATOMS or (whole and masses[[0, -1]].max() < _NEGLIGIBLE):
                return cls.of(values, masses) if whole else None
            reach *= 4

    def quantile(self, probability: Array, upper: bool) -> Array:
        """The value with this probability in the lower tail, or in the upper."""
        ends = (-self.above, -probability) if upper else (self.up_to, probability)
        values: Array = self.values[np.searchsorted(*ends).clip(max=len(self.values) - 1)]
        return values


def tail_from_density(
    density: Callable[[Array], Array], start: float, stride: float, bound: float
) -> Callable[[Array], Array] | None:
    """The quantiles of a tail beyond `start`, which holds the probability TAIL_BEGINS.

    `stride` is a length typical of the tail, and points into it. `bound` is the end of the support,
    or infinite. None if the density does not add up to that probability.
    """
    from scipy.interpolate import CubicHermiteSpline

    def place(t: Array) -> tuple[Array, Array]:
        """x and |dx/dt|. Its steps grow along an endless tail, and shrink towards a bound."""
        if np.isfinite(bound):
            return bound + (start - bound) * np.exp(-t), abs(start - bound) * np.exp(-t)
        return start + stride * np.expm1(t), abs(stride) * np.exp(t)

    def mass_per_t(t: Array) -> Array:
        x, rate = place(t)
        return np.nan_to_num(density(x.ravel()).reshape(x.shape) * rate, posinf=0)

    edges = 100 * np.linspace(0, 1, _PANELS + 1) ** 2.5
    nodes, weights = np.polynomial.legendre.leggauss(4)
    half = np.diff(edges) / 2
    panels = half * (mass_per_t(edges[:-1, None] + half[:, None] * (nodes + 1)) @ weights)
    beyond, t = panels[::-1].cumsum()[::-1], edges[:-1]
    if not abs(beyond[0] / TAIL_BEGINS - 1) < 1e-3:
        return None
    rate = mass_per_t(t)
    kept = (beyond > _NEGLIGIBLE) & (rate > 0) & (panels > 1e-12 * beyond)
    u = -special.ndtri(beyond[kept] * (TAIL_BEGINS / beyond[0]))
    spline = CubicHermiteSpline(u, t[kept], np.exp(-(u**2) / 2) / np.sqrt(2 * np.pi) / rate[kept])
    return lambda probability: place(spline((-special.ndtri(probability)).clip(u[0], u[-1])))[0]


def below_underflow(
    near: Callable[..., Array], log_cdf: Callable[..., Array], wanted: Array, *parameters: Array
) -> Array:
    """The values at which ln F is `wanted`: by `near`, or by bisection where F underflows.

    Where the law's own `log_cdf` underflows too, the value stays at the last that it can tell.
    """
    wanted, *arrays = np.broadcast_arrays(wanted, *parameters)
    x = np.array(near(np.maximum(wanted, _LEAST_LOG), *arrays))
    if not (far := wanted < _LEAST_LOG).any():
        return x
    wanted, start, own = wanted[far], x[far], [p[far] for p in arrays]
    stride = near(np.full(len(start), _LEAST_LOG + 10), *own) - start
    # The distance grows exponentially with t, so that one bracket holds any tail.
    low, high = np.zeros(len(start)), np.full(len(start), 64.0)
    with np.errstate(all="ignore"):
        for _ in range(52):
            t = (low + high) / 2
            short = log_cdf(start - stride * np.expm1(t), *own) > wanted
            low, high = np.where(short, t, low), np.where(short, high, t)
    x[far] = start - stride * np.expm1(low)
    return x
