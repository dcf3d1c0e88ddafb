"""One quantity as a Gaussian process, fitted by scikit-learn (Rasmussen and Williams 2006)."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import linalg, optimize
from sklearn import config_context
from sklearn.gaussian_process import GaussianProcessRegressor

from ..._types import Array
from .kernel import VARIANCES, TrendKernel

# Entries of the kernel that are made at once, so that they stay in the processor's cache.
_BLOCK = 2**15
# Standard deviations of the prior: of the mean ln(length), and of each about that mean.
_COMMON_SPREAD, _OWN_SPREAD = 1.5, 1.5


def first_guess(dimension: int) -> Array:
    variances = [1.0, 1 / max(dimension, 1), 1e-4, 1e-8]
    return np.log([*variances, *[_usual_length(dimension)] * dimension])


class GaussianProcess:
    """Its parameters move from `start` towards the most probable ones, by at most `steps` steps.

    `evidence` is the log of the posterior density of the data and the parameters. `scale` stands in
    for the spread of values that have none.
    """

    def __init__(
        self, x: Array, y: Array, start: Array, smooth: bool, steps: int, scale: float = 0.0
    ) -> None:
        self._centre, spread = float(y.mean()), float(y.std())
        is_level = spread <= 1e-13 * abs(self._centre)
        self._scale = scale if is_level else spread
        standard = np.zeros(len(y)) if is_level else (y - self._centre) / spread
        search = None if is_level or not steps else partial(_most_probable, steps)
        with config_context(assume_finite=True, skip_parameter_validation=True):
            self._fit = _fitted(TrendKernel(start, smooth), search, x, standard)
        self.logs: Array = self._fit.kernel_.theta
        self.evidence = (
            self._fit.log_marginal_likelihood_value_ - len(y) * np.log(self._scale or 1.0)
        ) - (0 if search else _penalty(self.logs)[0])

    def predict(self, x: Array) -> tuple[Array, Array]:
        """The mean and the variance of a new run's value."""
        mean, variance = np.empty(len(x)), self._fit.kernel_.diag(x)
        block = max(_BLOCK // len(self._fit.L_), 128)
        for start in range(0, len(x), block):
            part = slice(start, start + block)
            mean[part], known = self._explained(x[part])
            variance[part] -= np.einsum("ij,ij->j", known, known)
        least = self._fit.kernel_.noise
        return self._centre + self._scale * mean, self._scale**2 * variance.clip(min=least)

    def covariance(self, x: Array) -> Array:
        _, known = self._explained(x)
        covariance: Array = self._scale**2 * (self._fit.kernel_(x) - known.T @ known)
        return covariance

    def left_out(self) -> tuple[Array, Array]:
        """The error and the variance of predicting each run from the others (Dubrule 1983)."""
        inverse = linalg.solve_triangular(self._fit.L_, np.eye(len(self._fit.L_)), lower=True)
        variance = 1 / np.einsum("ij,ij->j", inverse, inverse)
        return self._scale * self._fit.alpha_ * variance, self._scale**2 * variance

    def _explained(self, x: Array) -> tuple[Array, Array]:
        between = self._fit.kernel_(x, self._fit.X_train_)
        mean = between @ self._fit.alpha_
        return mean, linalg.blas.dtrsm(1.0, self._fit.L_, between.T, lower=1, overwrite_b=1)


def _fitted(kernel: TrendKernel, search: object, x: Array, y: Array) -> GaussianProcessRegressor:
    """With as little more noise as the factorisation needs."""
    noise = 0.0
    while True:
        try:
            return GaussianProcessRegressor(kernel, alpha=noise, optimizer=search).fit(x, y)
        except np.linalg.LinAlgError:
            noise = 100 * max(noise, kernel.noise)


def _usual_length(dimension: int) -> float:
    """Distances grow with the root of the dimension (Hvarfner, Hellsten and Nardi 2024)."""
    return 2 * float(np.sqrt(max(dimension, 1)))


def _penalty(logs: Array) -> tuple[float, Array]:
    """Minus the log of the lengths' prior, and its slopes. Few runs cannot fix many lengths."""
    lengths, slopes = logs[VARIANCES:], np.zeros(len(logs))
    common = (lengths.mean() - np.log(_usual_length(len(lengths)))) / _COMMON_SPREAD
    own = (lengths - lengths.mean()) / _OWN_SPREAD
    slopes[VARIANCES:] = common / _COMMON_SPREAD / len(lengths) + own / _OWN_SPREAD
    return 0.5 * (common**2 + own @ own), slopes


def _most_probable(
    steps: int, misfit: Callable[[Array], tuple[float, Array]], start: Array, bounds: Array
) -> tuple[Array, float]:
    def objective(logs: Array) -> tuple[float, Array]:
        (value, slopes), (penalty, more) = misfit(logs), _penalty(logs)
        return min(value + penalty, 1e12), slopes + more

    options = {"maxiter": steps, "maxfun": 2 * steps, "ftol": 1e-4, "gtol": 0.05, "maxls": 6}
    found = optimize.minimize(
        objective, start, jac=True, bounds=bounds, method="L-BFGS-B", options=options
    )
    return found.x, found.fun
