"""A formula's CPU time over that of the same function written with NumPy."""

import time
from functools import partial
from statistics import median

import numpy as np
from measuring import agree, best_of, heading, row, show_ratio

import betasurf as bs

TEXT = "fy * pi/4 * max(d - 0.0232 * i_corr * time, 0)^2 - load"
INPUTS = {
    "fy": bs.Lognormal(mean=440, cov=0.08),
    "d": 25,
    "i_corr": bs.Lognormal(mean=bs.axis("rate", [1, 2, 4]), cov=0.3),
    "time": bs.axis("time", range(51)),
    "load": bs.Gumbel(mean=90e3, std=15e3),
}


def by_hand(fy, d, i_corr, time, load):
    return fy * np.pi / 4 * np.maximum(d - 0.0232 * i_corr * time, 0) ** 2 - load


def calls(size, g):
    values = dict(zip(INPUTS, np.random.default_rng(1).uniform(1, 9, (5, size)), strict=True))
    return lambda: [g(**values) for _ in range(10**6 // (size + 1000) + 1)][-1]


def method(function, g, **options):
    problem = bs.Problem(g, INPUTS)
    return lambda: function(problem, n_jobs=1, **options).beta.values


def main():
    heading("job", "formula's time over NumPy's")
    for name, job in {
        "g at 100 points": partial(calls, 100),
        "g at 10,000 points": partial(calls, 10_000),
        "g at 1,000,000 points": partial(calls, 1_000_000),
        "`form`, 153 cells": partial(method, bs.form),
        "`monte_carlo`, 153 cells": partial(method, bs.monte_carlo, samples=2e5, seed=1),
    }.items():
        ours, theirs = job(bs.formula(TEXT)), job(by_hand)
        agree(np.array_equal(ours(), theirs()), name)
        cpu = partial(best_of, repeats=1, clock=time.process_time)
        row(name, show_ratio(median(cpu(ours)[0] / cpu(theirs)[0] for _ in range(15))))
