"""A Gaussian mixture fitted to weighted points, as the density of importance sampling."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..._types import Array
from ..design_points.limit_state_surface import dot
from .gaussian import Gaussian
from .markov_chains import Particles, effective_size, resample

# In more variables, the samples of a Markov chain are too few to give a covariance.
MOST_FOR_MIXTURES = 128
_MOST_CLUSTERS = 12
_CLUSTERED_POINTS = 2000
# Each cluster has a twin at least as wide as φ, which keeps the weights bounded around it.
_WIDE_SHARE = 0.3
# The exponential of this adds nothing to 1, and those that underflow take far longer.
_LOST_IN_A_SUM = -200.0


@dataclass(frozen=True)
class Mixture:
    """Components with their shares, which need not sum to 1."""

    parts: tuple[tuple[float, Gaussian], ...]

    @classmethod
    def fit(cls, particles: Particles, rng: np.random.Generator, repeats: float = 1.0) -> Self:
        """`repeats` is how many of the points are worth one independent point."""
        from scipy.cluster import vq

        points, log_masses = particles.points, particles.log_masses
        worth = effective_size(log_masses) / repeats
        count = int(np.clip(worth / (10 + len(points) ** 1.5), 1, _MOST_CLUSTERS))
        even = points[:, resample(log_masses, _CLUSTERED_POINTS, rng)].T
        centres = _spread_out(even, count, rng)
        # SciPy would take one centre of one variable for the number of clusters.
        if len(centres) > 1:
            centres = vq.kmeans(even, centres, thresh=1e-3)[0]
        labels = vq.vq(points.T, centres)[0]
        weights = np.exp(log_masses - particles.log_total)
        parts = []
        for label in np.unique(labels):
            own = labels == label
            if (share := float(weights[own].sum())) > 1e-9:
                tight = Gaussian.fit(points[:, own], weights[own], repeats)
                wide = replace(tight, variances=np.maximum(tight.variances, 1))
                parts += [(share * (1 - _WIDE_SHARE), tight), (share * _WIDE_SHARE, wide)]
        return cls(tuple(parts))

    @classmethod
    def blend(cls, mixtures: Sequence[tuple[float, "Mixture"]]) -> Self:
        return cls(
            tuple(
                (weight * float(share), part)
                for weight, mixture in mixtures
                for share, (_, part) in zip(mixture._shares, mixture.parts, strict=True)
            )
        )

    @property
    def _shares(self) -> Array:
        shares = np.array([share for share, _ in self.parts])
        normalised: Array = shares / float(shares.sum())
        return normalised

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        counts = rng.multinomial(size, self._shares)
        return np.hstack(
            [
                part.from_standard(rng.standard_normal((len(part.mean), count)))
                for (_, part), count in zip(self.parts, counts, strict=True)
            ]
        )

    def log_weights(self, u: Array) -> Array:
        """ln of φ over the mixture's density."""
        terms = np.empty((len(self.parts), u.shape[1]))
        for term, share, (_, part) in zip(terms, self._shares, self.parts, strict=True):
            z = part.to_standard(u)
            np.subtract(np.log(share) - np.log(part.variances).sum() / 2, dot(z, z) / 2, out=term)
        top = terms.max(axis=0)
        terms -= top
        np.exp(terms.clip(min=_LOST_IN_A_SUM, out=terms), out=terms)
        log_weights: Array = -dot(u, u) / 2 - top - np.log(terms.sum(axis=0))
        return log_weights


def _spread_out(points: Array, count: int, rng: np.random.Generator) -> Array:
    """First centres, each drawn far from the earlier ones (k-means++)."""
    centres, apart = [points[rng.integers(len(points))]], np.full(len(points), np.inf)
    while len(centres) < count:
        apart = np.minimum(apart, ((points - centres[-1]) ** 2).sum(axis=1))
        if not apart.any():
            break
        centres.append(points[rng.choice(len(points), p=apart / apart.sum())])
    return np.array(centres)
