"""A system's result must not depend on its modes' units. The expected values are closed forms."""

import numpy as np
import pytest
from exhaustive import usually
from known_problems import U
from scipy import special

import betasurf as bs


def system(first, second, kind):
    return bs.Problem({"first": first, "second": second}, {"a": U, "b": U}, system=kind)


def of_system(sampler, problem):
    samples = 6000 if sampler is bs.subset_simulation else None
    return sampler(problem, samples=samples, seed=1, n_jobs=1).sel(mode="system")


@pytest.mark.parametrize(
    "sampler", [bs.subset_simulation, bs.importance_sampling, bs.line_sampling, bs.estimate]
)
@pytest.mark.parametrize(
    ("kind", "betas", "exact"),
    [
        ("series", (6, 5.4), special.ndtr(-6) + special.ndtr(-5.4)),
        ("parallel", (3, 2.5), special.ndtr(-3) * special.ndtr(-2.5)),
    ],
)
@pytest.mark.slow
def test_units_change_nothing(sampler, kind, betas, exact):
    # Powers of two, so that not even the rounding differs.
    small, large = (
        of_system(sampler, system(lambda a: betas[0] - a, lambda b, k=k: k * (betas[1] - b), kind))
        for k in (2.0**-20, 2.0**20)
    )
    assert small.pf == pytest.approx(large.pf.item(), rel=1e-6)
    assert large.status == "ok"
    assert large.pf == pytest.approx(exact, rel=3 * large["cov"].item())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("second", "exact"),
    [
        (lambda a, b: np.exp(3 * 4.0) - np.exp(3 * b), special.ndtr(-4) + special.ndtr(-4.5)),
        # The same failures twice.
        *usually([], of=[(lambda a, b: 1e3 * (4.5 - a), special.ndtr(-4.5))]),
    ],
)
def test_subset_simulation_counts_every_mode_of_a_series_once(second, exact):
    problem = system(lambda a: 4.5 - a, second, "series")
    # With few samples the method leans high by about its own standard error.
    result = bs.subset_simulation(problem, samples=240_000, seed=1, n_jobs=1).sel(mode="system")
    assert result.pf == pytest.approx(exact, rel=3 * result["cov"].item())


def test_a_mode_that_subset_simulation_cannot_follow_marks_the_series():
    problem = system(lambda a: 5.5 - a, lambda b: np.where(b > 4.5, -1.0, 1.0), "series")
    with pytest.warns(bs.BetasurfWarning):
        result = of_system(bs.subset_simulation, problem)
    assert result.status == "target_missed"
    assert result.pf_high > special.ndtr(-4.5)


@pytest.mark.parametrize("kind", ["series", "parallel"])
def test_sobol_indices_of_two_alike_modes(kind, rough_sobol_intervals):
    result = bs.sobol(system(lambda a: 3 - a, lambda b: 1e6 * (3 - b), kind), seed=1)
    # The variance of E[min | a], by Gauss-Hermite quadrature; that of the minimum is 1 − 1/π.
    x, weights = np.polynomial.hermite_e.hermegauss(60)
    given = x * special.ndtr(-x) - np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)
    exact = (np.average(given**2, weights=weights) - 1 / np.pi) / (1 - 1 / np.pi)
    assert result.first_order.sel(mode="system").values == pytest.approx([exact] * 2, abs=0.02)
