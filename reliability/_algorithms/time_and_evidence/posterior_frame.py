"""Coordinates in which a posterior is nearly standard normal, as searches and lines need."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import special

from ..._problem.dependence import ShiftedDependence
from ..._problem.likelihood import JointLikelihood
from ..._problem.space import Space
from ..._types import Array
from ..design_points.limit_state_surface import dot
from ..rare_events.scaled_sigma_samples import widened_samples
from ..sampling.sobol_points import sobol_points

_SAMPLES = 8192
_REFITS = 3
# The posterior's mean of its density over the frame's, which is 1 where the two are the same.
_WORST_FIT = 2.0
# The guard's widest samples seldom go further than this along any variable.
_GUARD_REACH = 8.0


@dataclass(frozen=True)
class Frame:
    """u = mean + root·z. It follows the observations; what was survived only cuts parts away.

    With a `basis`, that holds for the coordinates along it, and the others are left as they are.
    """

    mean: Array
    root: Array
    basis: Array | None = None

    @classmethod
    def fit(
        cls, likelihood: JointLikelihood, points: Array, rng: np.random.Generator
    ) -> Self | None:
        """From a sample of the posterior. None if no normal distribution is like it."""
        n = likelihood.dimension
        if not (likelihood.readings or likelihood.others):
            return cls(np.zeros(n), np.eye(n))
        z = special.ndtri(sobol_points(rng, n, _SAMPLES))
        frame = cls._of_moments(points, np.ones(points.shape[1]))
        for _ in range(_REFITS):
            log_ratios = frame._log_ratios(likelihood, z)
            if log_ratios.max() == -np.inf:
                return None
            frame = cls._of_moments(frame.place(z), np.exp(log_ratios - log_ratios.max()))
        log_total = special.logsumexp(frame._log_ratios(likelihood, z), b=1 / _SAMPLES)
        # At the posterior's own points, as the frame's would never show a part that it leaves out.
        own = frame._standard(points)
        log_mean = special.logsumexp(frame._log_ratios(likelihood, own), b=1 / own.shape[1])
        return frame if log_mean < log_total + np.log(_WORST_FIT) else None

    @classmethod
    def _of_moments(cls, u: Array, weights: Array) -> Self:
        mean = u @ weights / weights.sum()
        centred = u - mean[:, None]
        variances, axes = np.linalg.eigh((centred * weights) @ centred.T / weights.sum())
        return cls(mean, axes * np.sqrt(variances.clip(min=1e-14)) @ axes.T)

    def place(self, z: Array) -> Array:
        if self.basis is None:
            return self.mean[:, None] + self.root @ z
        along = self.basis.T @ z
        return np.asarray(z + self.basis @ (self.mean[:, None] + self.root @ along - along))

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        count = len(self.mean if self.basis is None else self.basis)
        return self.place(rng.standard_normal((count, size)))

    def log_weights(self, u: Array) -> Array:
        """ln of φ over the frame's density."""
        along = u if self.basis is None else self.basis.T @ u
        return self._log_prior(self._standard(along), along)

    def posterior(
        self,
        space: Space,
        likelihood: JointLikelihood,
        log_evidence: float,
        rng: np.random.Generator,
    ) -> Space:
        """The same cells, with z for u and the posterior's density in `log_factor`."""

        def log_factor(z: Array) -> Array:
            u = self.place(z)
            return likelihood(u, rng) + self._log_prior(z, u) - log_evidence

        shifted = ShiftedDependence(tuple(space.names), self.place, space.dependence)
        return replace(space, dependence=shifted, log_factor=log_factor)

    def log_unguarded(self, likelihood: JointLikelihood, seed: int) -> float:
        """ln of the prior times the observations' likelihood, summed beyond the reach of a guard.

        A gauge that stops at the end of its range leaves a little probability there. With a
        basis, the likelihood must be in its coordinates.
        """
        if not (likelihood.readings or likelihood.others):
            return -np.inf
        u, _, log_masses = widened_samples(seed, len(self.mean))
        return self.log_beyond_guard(likelihood, u, log_masses)

    def log_beyond_guard(self, likelihood: JointLikelihood, u: Array, log_masses: Array) -> float:
        """The same sum, over points that each stand for some of the prior's probability."""
        far = np.abs(self._standard(u)).max(axis=0) > _GUARD_REACH
        return float(np.logaddexp.reduce((log_masses + likelihood.of_observations(u))[far]))

    def _standard(self, u: Array) -> Array:
        z: Any = np.linalg.solve(self.root, u - self.mean[:, None])
        return np.asarray(z)

    def _log_ratios(self, likelihood: JointLikelihood, z: Array) -> Array:
        u = self.place(z)
        return likelihood.of_observations(u) + self._log_prior(z, u)

    def _log_prior(self, z: Array, u: Array) -> Array:
        """ln of the prior's density over the frame's."""
        return (dot(z, z) - dot(u, u)) / 2 + float(np.linalg.slogdet(self.root)[1])
