"""The choice of library for active learning: each one's Gaussian process, on the same runs."""

import time
import warnings

import numpy as np
import openturns as ot
from known_problems import beam_problem, corroding_beam
from measuring import best_of, heading, row, show_seconds
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from betasurf._algorithms.surrogates.gaussian_process import GaussianProcess, first_guess

RUNS, POINTS = 150, 2000


def by_openturns(x, y):
    covariance = ot.SquaredExponential([6.0] * x.shape[1])
    fitter = ot.GaussianProcessFitter(x, y[:, None], covariance, ot.LinearBasisFactory(9).build())
    fitter.setOptimizationBounds(ot.Interval([0.1] * 9, [1e3] * 9))
    fitter.run()
    regression = ot.GaussianProcessRegression(fitter.getResult())
    regression.run()
    fit = ot.GaussianProcessConditionalCovariance(regression.getResult())
    return lambda new: (
        np.ravel(fit.getConditionalMean(new)),
        np.ravel(fit.getConditionalMarginalVariance(new)),
    )


def by_scikit_learn(x, y):
    kernel = 1.0 * kernels.RBF([6.0] * x.shape[1]) + 0.1 * kernels.DotProduct()
    with warnings.catch_warnings(action="ignore"):
        fit = GaussianProcessRegressor(kernel, alpha=1e-8).fit(x, y)
    return lambda new: fit.predict(new, return_std=True)


def by_our_kernel(x, y):
    return GaussianProcess(x, y, first_guess(x.shape[1]), True, 30).predict


def main():
    rng, inputs = np.random.default_rng(1), beam_problem(45, 0.5, 0).inputs
    x = rng.uniform(-3, 3, (RUNS + POINTS, 9))
    values = [law.mean + law.std * u for law, u in zip([*inputs.values()][:8], x.T, strict=False)]
    y = corroding_beam(*values, 25 + 8 * x[:, 8])
    y = (y - y.mean()) / y.std()
    heading("Gaussian process", f"fit to {RUNS} runs", "mean and variance, a point", "median error")
    for name, fit in {
        "OpenTURNS": by_openturns,
        "scikit-learn": by_scikit_learn,
        "scikit-learn, with our kernel": by_our_kernel,
    }.items():
        fitting, predict = best_of(lambda fit=fit: fit(x[:RUNS], y[:RUNS]), 2, time.process_time)
        seconds, (mean, _) = best_of(lambda f=predict: f(x[RUNS:]), 2, time.process_time)
        error = np.median(abs(mean - y[RUNS:]))
        row(name, show_seconds(fitting), show_seconds(seconds / POINTS), f"{error:.4f}")
