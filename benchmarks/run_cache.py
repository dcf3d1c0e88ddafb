"""The CPU time and the disk space that the run cache adds to each point of a model."""

import tempfile
import time
from pathlib import Path

from measuring import agree, best_of, heading, row, show_ratio, show_seconds

import betasurf as bs

INPUTS = {"R": bs.Lognormal(mean=10, cov=0.1), "S": bs.Gumbel(mean=6, cov=0.2)}


def margin(R, S):
    return R - S


def timed(points, **options):
    problem = bs.Problem(margin, INPUTS, **options)
    return best_of(
        lambda: bs.monte_carlo(problem, points, seed=1, n_jobs=1).pf.item(), 1, time.process_time
    )


def main():
    heading("model", "points", "to store one", "to find one", "finding over no cache", "file")
    for name, points, vectorized in [("of floats", 2000, False), ("vectorised", 10**6, True)]:
        with tempfile.TemporaryDirectory() as folder:
            cache = Path(folder, "runs.sqlite")
            plain, expected = min(timed(points, vectorized=vectorized) for _ in range(2))
            (first, one), (second, other) = (
                timed(points, vectorized=vectorized, cache=cache) for _ in range(2)
            )
            agree(one == other == expected, name)
            each = [show_seconds((seconds - plain) / points) for seconds in (first, second)]
            size = f"{cache.stat().st_size / points:.0f} bytes a point"
        row(name, f"{points:,}", *each, show_ratio(second / plain), size)
