"""Drawing paths of a stationary standard normal process, in time proportional to their length."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._inputs.kernels import KERNELS
from .._types import Array, Indices
from .process import Process

# White noise at this spacing, and this many nodes to each side, gives a Gaussian kernel to 1e-12.
_NODES_PER_LENGTH = 4
_NODES_EACH_SIDE = 16


@dataclass(frozen=True)
class Paths:
    """A process at rising `instants`."""

    process: Process
    instants: Array

    def correlation(self, rows: Indices) -> Array:
        """Of every instant with some of them, as (instants, rows)."""
        with np.errstate(over="ignore"):
            apart = np.abs(self.instants[:, None] - self.instants[rows])
            return KERNELS[self.process.kernel](apart / self.process.correlation_length)

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        """(instants, size)."""
        if self.process.kernel == "exponential":
            return self._markov_chain(rng.standard_normal((size, len(self.instants))).T)
        smoothing = self._smoothing
        paths: Array = smoothing @ rng.standard_normal((smoothing.shape[1], size))
        return paths

    def _markov_chain(self, noise: Array) -> Array:
        """z_k = ρ·z_(k−1) + √(1 − ρ²)·noise_k, as one banded solve."""
        from scipy.linalg import lapack

        gaps = np.diff(self.instants) / self.process.correlation_length
        noise[1:] *= np.sqrt(-np.expm1(-2 * gaps))[:, None]
        bands = np.array([np.ones(len(noise)), np.append(-np.exp(-gaps), 0)])
        return np.ascontiguousarray(lapack.dtbtrs(bands, noise, uplo="L", overwrite_b=True)[0])

    @cached_property
    def _smoothing(self) -> Any:
        """A moving average of white noise. Unlike a factorisation, it is never singular.

        The weights exp(−2·(d/ℓ)²), convolved with themselves, give exp(−(d/ℓ)²).
        """
        from scipy import sparse

        # A longer gap leaves no correlation, and would only add nodes.
        gaps = np.diff(self.instants, prepend=self.instants[0]) / self.process.correlation_length
        places = np.minimum(gaps * _NODES_PER_LENGTH, 2 * _NODES_EACH_SIDE).cumsum()[:, None]
        nodes = places.round() + np.arange(-_NODES_EACH_SIDE, _NODES_EACH_SIDE + 1)
        weights = np.exp(-2 * ((nodes - places) / _NODES_PER_LENGTH) ** 2)
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        columns = (nodes + _NODES_EACH_SIDE).astype(int)
        starts = np.arange(len(nodes) + 1) * nodes.shape[1]
        return sparse.csr_array((weights.ravel(), columns.ravel(), starts))
