"""β and its interval, by importance sampling of a surrogate.

The surrogate's error at a point is taken as σ·(ρ·Z + √(1 − ρ²)·E), in which Z is common to the
whole limit state and E is the point's own. The interval's ends are p_f at Z = ±1.96.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from ..._types import Array, Indices, Mask
from .entry import Entry
from .failure_regions import DOUBT, Regions

# Beyond this |β|, only the bound is sought: p_f is below 1.3e-12.
HIGHEST_BETA = 7.0
_Z95, _ROUGH_ERROR = 1.96, 0.6
# The share of samples from one wide normal about the median, which bounds the weights.
_WIDE_SHARE = 0.1


class Estimates(NamedTuple):
    """For each cell. `noise` is the standard error of β from sampling alone."""

    beta: Array
    low: Array
    high: Array
    noise: Array

    @property
    def width(self) -> Array:
        """The longer side of the interval."""
        with np.errstate(invalid="ignore"):
            width: Array = np.fmax(self.beta - self.low, self.high - self.beta)
        return np.where(np.isfinite(self.beta), width, np.inf)

    @property
    def beyond(self) -> Mask:
        return (self.low > HIGHEST_BETA) | (self.high < -HIGHEST_BETA)

    def excess(self, tolerance: float) -> Array:
        """The width in parts of the tolerance, or 0 where a bound will do."""
        return np.where(self.beyond, 0, self.width / tolerance)


@dataclass(frozen=True)
class Samples:
    """`certainty` is the prediction over its standard deviation: below 0 in the rarer event."""

    cells: Indices
    u: Array
    weights: Array
    predicted: Array
    certainty: Array
    signs: Array
    rough: Array | float

    def bounds(self, coherence: float) -> tuple[Array, Array]:
        """Each sample's part in the lower and the upper bound of the rarer event's probability."""
        shift, own = _Z95 * coherence, np.sqrt(max(1 - coherence**2, 1e-6))
        upper = special.ndtr((shift - self.certainty) / own) * (self.certainty < DOUBT + 0.5)
        upper = np.maximum(upper, self.certainty <= 0)
        return self.weights * (self.certainty <= -shift), self.weights * upper

    def estimates(self, coherence: float) -> Estimates:
        hits = self.weights * (self.certainty <= 0)
        parts = (hits, *self.bounds(coherence))
        beta, safest, least = (-special.ndtri(x.mean(axis=1).clip(max=1 - 1e-12)) for x in parts)
        error = hits.std(axis=1) / np.sqrt(hits.shape[1])
        with np.errstate(invalid="ignore", divide="ignore"):
            noise = np.nan_to_num(error * np.sqrt(2 * np.pi) * np.exp(beta**2 / 2))
            seen = np.isfinite(beta)
            low = np.where(seen, beta - np.hypot(beta - least, _Z95 * noise), least)
            high = np.where(seen, beta + np.hypot(safest - beta, _Z95 * noise), np.inf)
        # Unit normals hardly meet a very narrow region, which subset simulation still enters.
        rough = -special.ndtri(self.rough)
        missed = (beta > rough + _ROUGH_ERROR) & (rough < HIGHEST_BETA)
        beta, noise = np.where(missed, rough, beta), np.where(missed, _ROUGH_ERROR / 2, noise)
        low = np.where(missed, np.minimum(low, rough - _ROUGH_ERROR), low)
        up = self.signs > 0
        return Estimates(
            self.signs * beta, np.where(up, low, -high), np.where(up, high, -low), noise
        )


def sample(entry: Entry, cells: Indices, regions: Regions, uniform: Array) -> Samples:
    """`uniform` is (variables + 1, samples). All cells share it, which keeps a surface smooth."""
    centres, dimension = regions.centres, entry.space.dimension
    # A region with a small share may have been undercounted.
    shares = np.sqrt(regions.shares)
    shares *= (1 - _WIDE_SHARE) / shares.sum(axis=1, keepdims=True)
    squares = (centres**2).sum(axis=-1)
    wide = 1 + (regions.shares * squares).sum(axis=1, keepdims=True) / dimension
    chosen = (uniform[0] > shares.cumsum(axis=1)[..., None]).sum(axis=1)
    padded = np.concatenate([centres, np.zeros_like(centres[:, :1])], axis=1)
    stretch = np.where(chosen == centres.shape[1], np.sqrt(wide), 1)
    points = np.take_along_axis(padded, chosen[..., None], 1)
    points += stretch[..., None] * special.ndtri(uniform[1:].T)
    with np.errstate(over="ignore"):
        near = np.exp(centres @ points.swapaxes(1, 2) - squares[..., None] / 2)
        far = np.exp((points**2).sum(axis=-1) * (1 - 1 / wide) / 2 - dimension * np.log(wide) / 2)
    weights = 1 / (np.einsum("ck,ckn->cn", shares, near) + _WIDE_SHARE * far)
    u = np.moveaxis(points, -1, 0)
    predicted = entry.predict(cells, u)
    certainty = regions.signs[:, None] * entry.combine(predicted[0] / predicted[1])
    return Samples(cells, u, weights, predicted, certainty, regions.signs, regions.rough)
