"""How time and memory grow, what a second worker gains, and how the real models run."""

import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from known_problems import beam_problem
from measuring import against, best_of, heading, paired_ratio, row, show_ratio, show_seconds

import betasurf as bs

_PRELUDE = f"""
import resource, sys, time, warnings
sys.path.insert(0, {str(Path(__file__).parents[1] / "tests")!r})
import numpy as np, betasurf as bs
from known_problems import beam_problem
warnings.simplefilter("ignore", bs.BetasurfWarning)
def grid(cells):
    return beam_problem(np.linspace(25, 65, cells // 2500), np.linspace(0.4, 0.6, 50), range(50))
bs.monte_carlo, bs.form
start = time.perf_counter()
result = {{call}}
seconds = time.perf_counter() - start
if sys.platform == "linux":  # where ru_maxrss would include the parent's peak
    peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(seconds, (peak - result.nbytes) / 1e6)
"""


def in_new_processes(call, count=1):
    """The slowest one's seconds, and the largest peak memory in MB beyond the result."""
    command = [sys.executable, "-c", _PRELUDE.replace("{call}", call)]
    processes = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(count)]
    return np.max([list(map(float, p.communicate()[0].split())) for p in processes], axis=0)


def workers():
    call = "bs.monte_carlo(beam_problem(), 2.5e7, seed=1, n_jobs={})"
    # Medians of three turns, as a shared machine's speed drifts between long runs.
    turns = [
        [in_new_processes(call.format(jobs), count)[0] for jobs, count in ((1, 1), (2, 1), (1, 2))]
        for _ in range(3)
    ]
    one, two, both = np.median(turns, axis=0)
    independent = 2 * one / both
    measured = (
        f"{show_ratio(one / two)} on {one:.0f} s; two processes reach {show_ratio(independent)}"
    )
    row(
        "two workers against one",
        measured,
        against(one / two, round(min(1.7, 0.9 * independent), 2)),
    )

    small = partial(bs.monte_carlo, beam_problem(45, 0.45), seed=1)
    ratio = round(paired_ratio(small, partial(small, n_jobs=1), 101), 2)
    row(
        "a small job, default `n_jobs` against one",
        f"{show_ratio(ratio)} the time",
        against(ratio, 1, at_most=True),
    )


def memory():
    for job, call in {
        "1e9 samples of one cell": "bs.monte_carlo(beam_problem(45, 0.45, 50), 1e9, n_jobs=1)",
        "1e5 cells × 1e4 samples": "bs.monte_carlo(grid(100_000), 1e4, seed=1, n_jobs=1)",
        "`estimate` on 1e5 cells": "bs.estimate(grid(100_000), 0.02, seed=1, n_jobs=1)",
        "FORM on 1e6 cells": "bs.form(grid(1_000_000), n_jobs=1)",
    }.items():
        seconds, megabytes = in_new_processes(call)
        missed = "" if megabytes < 500 else " **missed**"
        row(f"memory, {job}", f"{megabytes:.0f} MB, in {seconds:.0f} s", f"under 500 MB{missed}")


def growth():
    def grid(covers):
        return beam_problem(np.linspace(25, 65, covers))

    for job, run in {
        "samples, crude": lambda k: bs.monte_carlo(beam_problem(), 200_000 * k, seed=1, n_jobs=1),
        "cells, crude": lambda k: bs.monte_carlo(grid(10 * k), 65_536, seed=1, n_jobs=1),
        "cells, `estimate`": lambda k: bs.estimate(grid(4 * k), 0.02, seed=1, n_jobs=1),
        "cells, FORM": lambda k: bs.form(grid(32 * k), n_jobs=1),
    }.items():
        # Ten small runs against one large, so that both sides take about as long.
        ratio = 10 * paired_ratio(partial(run, 10), lambda run=run: [run(1) for _ in range(10)], 5)
        row(
            f"ten times the {job}",
            f"{show_ratio(ratio)} the time",
            against(ratio, 11, at_most=True),
        )


def start_up():
    command = [sys.executable, "-m", "betasurf", "--help"]
    seconds, _ = best_of(lambda: subprocess.run(command, capture_output=True, check=True))
    log = subprocess.run(
        [sys.executable, "-X", "importtime", *command[1:]], capture_output=True, text=True
    ).stderr
    heavy = [name for name in ("xarray", "scipy", "openturns", "matplotlib") if f" {name}" in log]
    imported = f"imports {', '.join(heavy) or 'none'}"
    row(
        "`betasurf --help`",
        f"{show_seconds(seconds)}; {imported}",
        "no xarray, SciPy, OpenTURNS or matplotlib",
    )


def studies():
    heading("bundled study", "`betasurf run`, all cores")
    for path in sorted((Path(__file__).parents[1] / "studies").glob("*.toml")):
        with tempfile.TemporaryDirectory() as out:
            start = time.perf_counter()
            command = [sys.executable, "-m", "betasurf", "run", path.stem, "--out", out]
            subprocess.run(command, capture_output=True, check=True)
            row(f"`{path.stem}`", f"{time.perf_counter() - start:.0f} s")


def main():
    heading("job", "measured", "target")
    workers()
    memory()
    growth()
    start_up()
    studies()
