"""The covariance of a surrogate: a polynomial trend, a stationary part, and noise."""

from typing import Any

import numpy as np
from sklearn.gaussian_process.kernels import Kernel

from ..._types import Array

# Variances of the stationary part, the linear and the square terms, and the noise.
VARIANCES = 4
_LEAST = np.log([1e-10, 1e-4, 1e-10, 1e-12])
_MOST = np.log([1e5, 1e2, 1e1, 1.0])
_LENGTHS = np.log([0.05, 1e3])
# In parts of the whole variance. It keeps the matrix positive definite.
_JITTER = 1e-12


class TrendKernel(Kernel):  # type: ignore[misc]
    """`logs` are those of the four variances, and then of a correlation length for each input.

    The stationary part is Gaussian if `smooth`, and otherwise Matérn's with ν = 3/2, which
    follows a kink. One kernel is several times as quick to fit as a sum of scikit-learn's own.
    """

    def __init__(self, logs: Array, smooth: bool) -> None:
        self.logs, self.smooth = logs, smooth

    @property
    def theta(self) -> Array:
        return self.logs

    @theta.setter
    def theta(self, logs: Array) -> None:
        self.logs = logs

    @property
    def bounds(self) -> Array:
        lengths = np.tile(_LENGTHS, (len(self.logs) - VARIANCES, 1))
        return np.vstack([np.column_stack([_LEAST, _MOST]), lengths])

    @property
    def noise(self) -> float:
        variances = np.exp(self.logs[:VARIANCES])
        return float(variances[-1] + _JITTER * (1 + variances[0] + len(self.logs) * variances[1]))

    def is_stationary(self) -> bool:
        return False

    def diag(self, x: Array) -> Array:
        trend = self._trend(x)
        diagonal: Array = np.exp(self.logs[0]) + np.einsum("ij,ij->i", trend, trend) + self.noise
        return diagonal

    def __call__(self, x: Array, y: Array | None = None, eval_gradient: bool = False) -> Any:
        other = x if y is None else y
        lengths = np.exp(self.logs[VARIANCES:])
        stationary, decay = self._stationary(x / lengths, other / lengths, eval_gradient)
        matrix = self._trend(x) @ self._trend(other).T
        matrix += stationary
        if y is None:
            matrix[np.diag_indices(len(x))] += self.noise
        if not eval_gradient:
            return matrix
        slopes = np.empty((len(self.logs), len(x), len(x)))
        slopes[0] = stationary
        for i, terms in enumerate(self._terms(x), 1):
            np.matmul(terms, terms.T, out=slopes[i])
        slopes[3] = np.exp(self.logs[3]) * np.eye(len(x))
        for slope, column in zip(slopes[VARIANCES:], (x / lengths).T, strict=True):
            np.subtract.outer(column, column, out=slope)
            slope *= slope
            slope *= decay
        return matrix, slopes.T

    def _terms(self, x: Array) -> tuple[Array, Array]:
        linear, square = np.exp(self.logs[1:3] / 2)
        return linear * x, square * (x * x - 1)

    def _trend(self, x: Array) -> Array:
        return np.hstack([np.ones((len(x), 1)), *self._terms(x)])

    def _stationary(self, x: Array, y: Array, with_decay: bool) -> tuple[Array, Array]:
        """The covariance, and its slope against minus half the squared distance."""
        halves = [0.5 * np.einsum("ij,ij->i", z, z) for z in (x, y)]
        left = np.column_stack([x, -halves[0], np.ones(len(x))])
        exponent = left @ np.column_stack([y, np.ones(len(y)), -halves[1]]).T
        if self.smooth:
            exponent += self.logs[0]
            covariance = np.exp(exponent, out=exponent)
            return covariance, covariance
        exponent *= -6
        distance = np.sqrt(np.abs(exponent, out=exponent), out=exponent)
        falling = np.exp(self.logs[0] - distance)
        distance += 1
        distance *= falling
        return distance, 3 * falling if with_decay else falling
