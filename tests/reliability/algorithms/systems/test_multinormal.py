"""Expected values are one-dimensional integrals, which equal correlation allows."""

import numpy as np
import pytest
from scipy import integrate, special

from betasurf._algorithms.systems.multinormal import plane_weights, system_beta


def equicorrelated(betas, rho, system):
    def given(z):
        standard = (np.sqrt(rho) * z - betas) / np.sqrt(1 - rho)
        density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
        if system == "parallel":
            return density * special.ndtr(standard).prod()
        return density * -np.expm1(special.log_ndtr(-standard).sum())

    return integrate.quad(given, -12, 20, points=range(-4, 16), epsabs=0, limit=500)[0]


def matrix(size, rho):
    return (np.full((size, size), rho) + (1 - rho) * np.eye(size))[..., None]


@pytest.mark.parametrize("system", ["series", "parallel"])
@pytest.mark.parametrize("rho", [0, 0.5, 0.98])
@pytest.mark.parametrize(
    "betas", [[2, 2], [9, 9.3], [-1, 0.5], [3, 3.2, 3.5], [4, 4, 4.2, 4.4, 5, 6], [-2, -1, 0, 1]]
)
def test_systems_keep_their_relative_accuracy(betas, rho, system):
    betas = np.array(betas, dtype=float)
    exact = -special.ndtri(equicorrelated(betas, rho, system))
    assert system_beta(betas[:, None], matrix(len(betas), rho), system) == pytest.approx(
        exact, abs=1e-3
    )


def test_parallel_and_opposite_planes():
    beta = np.array([[3.0], [3.0]])
    assert system_beta(beta, matrix(2, 1), "series") == pytest.approx(3, abs=1e-4)
    assert system_beta(beta, matrix(2, 1), "parallel") == pytest.approx(3, abs=1e-4)
    assert special.ndtr(-system_beta(beta, matrix(2, -1), "series")) == pytest.approx(
        2 * special.ndtr(-3)
    )
    assert system_beta(beta, matrix(2, -1), "parallel") == np.inf


@pytest.mark.parametrize("system", ["series", "parallel"])
def test_weights_are_the_shares_of_the_derivative(system):
    betas = np.array([2.0, 2.3, 2.9])
    slopes = [
        equicorrelated(betas - step, 0.6, system) - equicorrelated(betas + step, 0.6, system)
        for step in 1e-3 * np.eye(3)
    ]
    weights = plane_weights(betas[:, None], matrix(3, 0.6), system)[:, 0]
    assert weights == pytest.approx(slopes / np.sum(slopes), abs=1e-4)
