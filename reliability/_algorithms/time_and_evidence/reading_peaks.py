"""Peaks that readings give a posterior, and that are too slight for its samples to show.

Readings and the prior together are a sum of squares, so Gauss-Newton steps climb to the nearest
peak at little cost. They start from the posterior's samples, and from a prior that is far wider.
"""

import numpy as np

from ..._execution.streams import Purpose, stream
from ..._problem.likelihood import JointLikelihood
from ..._types import Array

_WIDE_STARTS, _OWN_STARTS, _WIDENING = 96, 24, 3.0
_MOST_STEPS, _LONGEST_STEP, _DIFFERENCE = 30, 3.0, 1e-5
# Points about a peak are this many times as wide as it is.
_SPREAD = 2.0
_FRACTIONS = np.array([1, 0.4, 0.1, 0.01])
# In ln of the density: the gain that ends a climb, a valley's least depth, a peak's least height.
_SETTLED, _VALLEY, _LOWEST = 1e-3, 1.0, -35.0


def hidden_peaks(likelihood: JointLikelihood, posterior: Array, rng: np.random.Generator) -> Array:
    """Points about the peaks that a valley parts from the `posterior` sample.

    If there are none, nothing is drawn from `rng`.
    """
    if not likelihood.readings:
        return posterior[:, :0]
    hill = _Hill(likelihood)
    wide = _WIDENING * stream(0, Purpose.PROBES, 4).standard_normal((_WIDE_STARTS, len(hill.rows)))
    own = posterior[hill.rows][:, :: max(posterior.shape[1] // _OWN_STARTS, 1)].T
    with np.errstate(all="ignore"):
        ends, heights = hill.climb(np.vstack([own, wide]))
        nearest = np.linalg.norm(ends[:, None] - ends[: len(own)], axis=-1).argmin(axis=1)
        way = ends + np.linspace(0, 1, 18)[1:-1, None, None] * (ends[nearest] - ends)
        parted = hill.heights(way).min(axis=0) < np.minimum(heights, heights[nearest]) - _VALLEY
        peaks = ends[parted & (heights > heights[: len(own)].max() + _LOWEST)]
        if not len(peaks):
            return posterior[:, :0]
        u = rng.standard_normal((len(posterior), posterior.shape[1] // len(peaks) * len(peaks)))
        u[hill.rows] = hill.about(peaks, u[hill.rows])
    return u


class _Hill:
    """ln of the posterior's density. Points have the informed variables along their last axis."""

    def __init__(self, likelihood: JointLikelihood) -> None:
        self._likelihood, self.rows = likelihood, list(likelihood.informed.values())

    def heights(self, x: Array) -> Array:
        squares = (x**2).sum(axis=-1) + (self._misses(x) ** 2).sum(axis=-1)
        return np.where(np.isnan(squares), -np.inf, -squares / 2)

    def climb(self, x: Array) -> tuple[Array, Array]:
        heights = self.heights(x)
        moving = np.flatnonzero(np.isfinite(heights))
        for _ in range(_MOST_STEPS):
            if not len(moving):
                break
            trials = self._trials(x[moving])
            tried = self.heights(trials)
            best = tried.argmax(axis=0), np.arange(len(moving))
            gain = tried[best] - heights[moving]
            better = gain > 0
            x[moving[better]], heights[moving[better]] = trials[best][better], tried[best][better]
            moving = moving[gain > _SETTLED]
        return x, heights

    def about(self, peaks: Array, z: Array) -> Array:
        """Standard normal points (variables, points), shared out to the peaks in their shapes."""
        slopes = self._slopes(peaks, self._misses(peaks))
        left, sizes, _ = np.linalg.svd(slopes, full_matrices=False)
        narrowing = 1 - np.minimum(_SPREAD / np.hypot(1, sizes), 1)
        z = z.reshape(len(z), len(peaks), -1)
        z = z - np.einsum("pvr,pr,prs->vps", left, narrowing, np.einsum("pvr,vps->prs", left, z))
        return np.asarray(z + peaks.T[..., None]).reshape(len(z), -1)

    def _slopes(self, x: Array, misses: Array) -> Array:
        ahead = self._misses(x[:, None] + _DIFFERENCE * np.eye(x.shape[1]))
        return _finite((ahead - misses[:, None]) / _DIFFERENCE)

    def _trials(self, x: Array) -> Array:
        """Parts of each point's Gauss-Newton step, bent to follow a curved ridge."""
        misses = self._misses(x)
        slopes = self._slopes(x, misses)
        left, sizes, right = np.linalg.svd(slopes, full_matrices=False)
        gains = left * (sizes / (1 + sizes**2))[:, None] @ right
        step = np.einsum("pvr,pr->pv", gains, np.einsum("pvr,pv->pr", slopes, x) - misses) - x
        steps = _FRACTIONS[:, None, None] * _shortened(step)
        bend = self._misses(x + steps) - misses - np.einsum("pvr,fpv->fpr", slopes, steps)
        bent = steps - _shortened(np.einsum("pvr,fpr->fpv", gains, bend))
        return np.asarray(x + np.concatenate([steps, bent]))

    def _misses(self, x: Array) -> Array:
        """Each measurement's miss in standard errors, along the last axis."""
        u = np.zeros((self._likelihood.dimension, x[..., 0].size))
        u[self.rows] = x.reshape(-1, x.shape[-1]).T
        misses = [
            (item.quantity(u, "keep") - item.values.mean()) * len(item.values) ** 0.5 / item.std
            for item in self._likelihood.readings
        ]
        return np.stack(misses, axis=-1).reshape(*x.shape[:-1], -1)


def _finite(x: Array) -> Array:
    return np.where(np.abs(x) < 1e100, x, 0.0)


def _shortened(steps: Array) -> Array:
    steps = _finite(steps)
    lengths = np.linalg.norm(steps, axis=-1, keepdims=True)
    return np.asarray(steps / np.maximum(lengths / _LONGEST_STEP, 1))
