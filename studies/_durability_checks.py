"""Three worked examples of fib 34's limit states, run through FORM and sampling.

They are published by implementations of the bulletin, not by fib: A and B by rational-rc
(https://github.com/ganglix/rational-rc), and C by Šomodíková, Simwanda, Sýkora and Lehký
(https://github.com/Simwanda/bayesian-service-life-carbonation).
"""

from collections.abc import Iterator
from math import hypot, sqrt

import xarray as xr

import betasurf as bs
from betasurf.models import durability
from betasurf.models._printed import Comparison

_A = "Example A, carbonation (published by rational-rc, not by fib)"
_B = "Example B, chloride (published by rational-rc, not by fib)"
_C = "Example C, cooling tower (published by Šomodíková et al., not by fib)"
_SEPARATE = "a separate Monte Carlo run of a million samples or more"
_STANDARD_ERRORS = 3
_FORM_TOLERANCE = 1e-4  # of the search for the design point


def checks() -> list[Comparison]:
    """Each published probability or index beside ours."""
    return [*_example_a(), *_example_b(), *_example_c()]


def _sampled(problem: bs.Problem, target_cov: float) -> xr.Dataset:
    return bs.estimate(problem, target_cov=target_cov, seed=1, n_jobs=1, progress=False)


def _row(
    table: str, item: str, expected: float, samples: float, ours: xr.Dataset, derived: str = ""
) -> Comparison:
    """Two estimates agree within the standard error of their difference, times three."""
    pf = ours.pf.item()
    error = hypot(sqrt(expected * (1 - expected) / samples), pf * ours["cov"].item())
    if (status := ours.status.item()) != "ok":
        return Comparison(table, item, expected, status, derived=derived)
    return Comparison(table, item, expected, pf, _STANDARD_ERRORS * error, derived=derived)


def _example_a() -> Iterator[Comparison]:
    inputs = {
        "time": 50,
        "cover": bs.Normal(mean=50, std=5),
        "inverse_resistance": bs.typical("fib34.carbonation.inverse_resistance", test_depth=8),
        "humidity": 60,
        "curing_days": 28,
        "driving_rain": 0,
        "time_of_wetness": 2 / 52,
    }
    for name in ("test_factor", "test_error", "co2", "curing_exponent", "weather_exponent"):
        inputs[name] = bs.typical(f"fib34.carbonation.{name}")
    ours = _sampled(bs.Problem(durability.carbonation, inputs), 0.02)
    yield _row(_A, "p_f at 50 years", 2.40e-4, 1e5, ours)
    yield _row(_A, "the same, from more samples", 2.87e-4, 1e6, ours, _SEPARATE)


def _example_b() -> Iterator[Comparison]:
    inputs = {
        "time": 10,
        "cover": 40,
        "critical_content": bs.typical("fib34.chloride.critical_content"),
        "surface_content": bs.typical(
            "fib34.chloride.surface_content_road", distance=10, height=10, cement_share=300 / 2400
        ),
        "initial_content": 0,
        "convection_depth": bs.typical("fib34.chloride.convection_depth", zone="splash"),
        "migration_coefficient": bs.typical("fib34.chloride.migration_coefficient", mean=4.8),
        "ageing_exponent": bs.typical("fib34.chloride.ageing_exponent", binder="CEM I"),
        "temperature": 298,
        "temperature_coefficient": bs.typical("fib34.chloride.temperature_coefficient"),
    }
    bulletin = bs.Problem(durability.chloride, inputs)
    swapped = bulletin.replace(convection_depth=bs.Beta(mean=5.6, std=8.9, low=0, high=50))
    ours = _sampled(swapped, 0.003)
    yield _row(_B, "p_f at 10 years, with Δx's mean and sd swapped as there", 0.5277, 1e5, ours)
    yield _row(_B, "the same, from more samples", 0.5241, 1e6, ours, _SEPARATE)
    yield _row(_B, "p_f with the bulletin's Δx", 0.6071, 1e6, _sampled(bulletin, 0.003), _SEPARATE)


def _example_c() -> Iterator[Comparison]:
    # The authors rescale the formula to 2.21 mm/√year at reference values, with t_0 = 1 year.
    scale = 2.21 / sqrt(2 * 0.66983 * 2.03464 * 13.25 * 315.36 * 0.000742)
    tower = bs.Problem(
        durability.carbonation,
        {
            "time": bs.axis("time", [20.5, 41.5, 60.5]),
            "cover": 20.5,
            "inverse_resistance": bs.Lognormal(mean=11.77241, cov=0.430867),
            "test_factor": bs.Lognormal(mean=1.324822, cov=0.225232),
            "test_error": bs.Normal(mean=0.9966963, cov=0.152217),
            "co2": bs.Lognormal(mean=392.0933 * 0.000742 / 392, cov=0.008702),
            "humidity": bs.Normal(mean=75.38409, cov=0.034762),
            "curing_days": _power_law(0.7209, low=1, high=3),
            "curing_exponent": bs.Normal(mean=-0.5690245, cov=0.041911),
            "driving_rain": _power_law(0.7597, low=0.05, high=0.25),
            "time_of_wetness": bs.Normal(mean=0.1550595, cov=0.118126),
            "weather_exponent": bs.Normal(mean=0.5183326, cov=0.287560),
            "depth_factor": bs.Normal(mean=1.086561 * scale, cov=0.175945),
            "reference_age": 1,
        },
    )
    cases = [
        ("fixed cover", 20.5, 1.214405, (0.0080, 0.0820, 0.1890)),
        ("random cover", bs.Lognormal(mean=20.5, cov=0.3), 0.827537, (0.0487, 0.1712, 0.2801)),
    ]
    for case, cover, beta, probabilities in cases:
        problem = tower.replace(cover=cover)
        found = bs.form(problem.sel(time=41.5), n_jobs=1, progress=False).beta.item()
        yield Comparison(_C, f"FORM β at 41.5 years, {case}", beta, found, _FORM_TOLERANCE)
        ours = _sampled(problem, 0.02)
        for time, pf in zip(ours.time.values, probabilities, strict=True):
            yield _row(_C, f"p_f at {time} years, {case}", pf, 3e5, ours.sel(time=time))
    plain = tower.sel(time=41.5).replace(
        depth_factor=bs.Normal(mean=1.086561, cov=0.175945), reference_age=0.0767
    )
    item = "p_f at 41.5 years, fixed cover, without the rescaling"
    yield _row(_C, item, 0.169, 1e6, _sampled(plain, 0.02), _SEPARATE)


def _power_law(shape: float, low: float, high: float) -> bs.Beta:
    """low + (high − low)·U^(1/shape) for a uniform U, which is a beta distribution."""
    mean = (high - low) * shape / (shape + 1)
    return bs.Beta(mean=low + mean, std=mean / sqrt(shape * (shape + 2)), low=low, high=high)
