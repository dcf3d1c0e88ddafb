"""Seeded random problems of two modes, and every method with options that keep it quick."""

import zlib

import numpy as np
from exhaustive import usually

import betasurf as bs

FAMILIES = [bs.Normal, bs.Lognormal, bs.Gumbel, bs.Weibull, bs.Frechet, bs.Gamma]
APPROXIMATIONS = ["fosm", "form", "sorm"]
METHODS = [
    *APPROXIMATIONS,
    *("monte_carlo", "importance_sampling", "line_sampling", "subset_simulation", "estimate"),
    *usually([], of=["active_learning"]),
    *("lifetime", "update", "lifetime_updated"),
]
TIMES = [1, 2]


def bending(strength, area, load, time):
    return strength * area * (1 - 0.02 * time) - load


def shear(web, load):
    return web - load


MODES = {"bending": bending, "shear": shear}


def generator(*names):
    return np.random.default_rng(zlib.crc32(" ".join(map(str, names)).encode()))


def random_inputs(rng, times=TIMES):
    """Each mode's p_f is between about 1e-3 and 0.1."""
    means = {"strength": rng.uniform(1.4, 1.5), "area": 1, "web": rng.uniform(1.3, 1.4), "load": 1}
    covs = {"strength": 0.1, "area": 0.05, "web": 0.1, "load": 0.13}
    inputs = {
        name: FAMILIES[rng.integers(6)](mean=mean, cov=covs[name] * rng.uniform(0.8, 1.2))
        for name, mean in means.items()
    }
    return inputs | {"time": bs.axis("time", times)}


def quick_options(methods, load="load", measured="web", unit=1.0, over="time"):
    """For `compare`. The arguments follow a problem whose inputs have other names or units."""
    reading = bs.Measurement(measured, 1.4 * unit, 0.2 * unit)
    history = {"renewed": {load: 1}, "over": over, "samples": 8192}
    options = {
        "monte_carlo": {"samples": 60_000},
        "importance_sampling": {"samples": 2048},
        "line_sampling": {"samples": 256},
        "subset_simulation": {"samples": 6000},
        "estimate": {"target_cov": 0.1},
        "lifetime": history,
        "update": {"evidence": reading, "target_cov": 0.1},
        "lifetime_updated": history | {"evidence": reading},
    }
    return {name: options[name] for name in methods if name in options}


def solve(method, problem, n_jobs=1, **names):
    options = quick_options([method], **names)
    result = bs.compare(problem, [method], seed=1, n_jobs=n_jobs, **options)
    return result.sel({"method": method}, drop=True)
