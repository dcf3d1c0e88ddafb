"""Time and memory of a random field, against drawing its values and against fewer points."""

import time
import tracemalloc
from functools import partial

import numpy as np
from measuring import best_of, heading, row, show_ratio

import betasurf as bs

SAMPLES, POINTS = 40_000, 1000
cpu = partial(best_of, repeats=3, clock=time.process_time)


def sampling(points, length, kernel, cells=1, samples=SAMPLES):
    places = np.linspace(0, 10, points)
    inputs = {
        "t": bs.RandomField(bs.Normal(mean=10, std=1), places, length, kernel),
        "S": bs.Normal(mean=bs.axis("load", np.linspace(5, 6, cells)), std=0.5),
    }
    problem = bs.Problem(lambda t, S: t.min(axis=0) - S, inputs)
    return partial(bs.monte_carlo, problem, samples, seed=1, n_jobs=1)


def drawing():
    rng = np.random.default_rng(1)
    for _ in range(SAMPLES // 1000):
        rng.standard_normal((POINTS, 1000))


def peak(job):
    tracemalloc.start()
    job()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def main():
    heading(
        f"field of {POINTS:,} points",
        "time over drawing as many normal values",
        "over 250 points",
        "50 cells over one",
        "peak memory",
        "with four times the samples",
    )
    drawn = cpu(drawing)[0]
    for name, field in {
        "independent": (0, "exponential"),
        "exponential kernel, 10 ℓ long": (1, "exponential"),
        "Gaussian kernel, 10 ℓ long": (1, "gaussian"),
    }.items():
        job = sampling(POINTS, *field)
        seconds, memory = cpu(job)[0], peak(job)
        row(
            name,
            show_ratio(seconds / drawn),
            show_ratio(seconds / cpu(sampling(POINTS // 4, *field))[0]),
            show_ratio(cpu(sampling(POINTS, *field, cells=50))[0] / seconds),
            f"{memory / 1e6:.0f} MB",
            show_ratio(peak(sampling(POINTS, *field, samples=4 * SAMPLES)) / memory),
        )
