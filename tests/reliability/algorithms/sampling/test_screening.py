"""Screening must leave the counts exactly as they are when every cell is evaluated."""

from contextlib import suppress

import numpy as np
import pytest
import xarray as xr
from exhaustive import usually
from known_problems import U, beam_problem, corroding_beam

import betasurf as bs
from betasurf._algorithms.sampling import crude_monte_carlo
from betasurf._user_model.interval_arithmetic import refusal_count

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

TIME = bs.axis("time", np.linspace(0, 1, 41))


def over_time(g, **options):
    return bs.Problem(g, {"a": U, "b": U, "time": TIME}, **options)


def editing(a, b, time):
    time *= 2
    return 4 - time - a + 0.1 * b


def two_faced(a, b, time):
    return 3 - a - b * time if isinstance(time, np.ndarray) else 9 - a - b * time


PROBLEMS = {
    "workload": lambda: beam_problem(cover=usually((25, 65), of=(25, 35, 45, 55, 65))),
    "girder": lambda: bs.load_problem("rc_beam").sel(**usually({"wc": [0.4, 0.6]}, of={})),
    "girder with chlorides": lambda: bs.load_problem("rc_beam_lifetime"),
    "arch": lambda: bs.load_problem("buried_arch_ageing").sel(cover=1.5),
    "worst in mid-life": lambda: over_time(lambda a, b, time: 2 + 40 * (time - b) ** 2 - a),
    "pole in mid-life": lambda: over_time(lambda a, b, time: 4 - a + 1e-3 / (time - b)),
    "NaN in mid-life": lambda: over_time(
        lambda a, b, time: np.minimum(np.sqrt(abs(time - 0.5) + 2.5 - b) + 9, 4 - a)
    ),
    "parallel, with a mode that edits": lambda: over_time(
        {"edits": editing, "other": lambda b, time: 3 - time - b, "steady": lambda a: 3 - a},
        system="parallel",
    ),
    "swept correlation": lambda: over_time(
        lambda a, b, time: (6 - time + a, b), correlation={("a", "b"): -0.9 * TIME}
    ),
    "another formula for bounds": lambda: over_time(two_faced),
}


@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=[pytest.mark.slow] * x.startswith("girder")) for x in PROBLEMS]
)
@pytest.mark.parametrize("target_cov", [None, 0.1])
def test_the_counts_do_not_change(name, target_cov, monkeypatch):
    def run():
        return bs.monte_carlo(PROBLEMS[name](), 40_001, target_cov, seed=1, on_nan="fail", n_jobs=1)

    screened = run()
    monkeypatch.setattr(crude_monte_carlo, "doubtful_samples", lambda *_: None)
    xr.testing.assert_identical(screened, run())
    assert screened.pf.max() > 0


def _interpolated(time):
    return np.interp(time, [0, 1], [0, 3], left=0)


NEEDS_AN_ARRAY = {
    "interp": _interpolated,
    "ufunc": lambda time: 3 * np.sin(time),
    "method": lambda time: 3 * time.copy(),
    "index": lambda time: 3 * time[...],
    "asarray": lambda time: 3 * np.asarray(time),
    "hasattr": lambda time: 3 * time if hasattr(time, "shape") else 0,
    "isinstance": lambda time: 3 * time if isinstance(time, np.ndarray) else 0,
}


def _screened_and_not(g, monkeypatch):
    screened = bs.monte_carlo(over_time(g), 30_000, seed=1, n_jobs=1)
    monkeypatch.setattr(crude_monte_carlo, "doubtful_samples", lambda *_: None)
    return screened, bs.monte_carlo(over_time(g), 30_000, seed=1, n_jobs=1)


@pytest.mark.parametrize("name", NEEDS_AN_ARRAY)
def test_a_function_that_swallows_the_refusal_keeps_its_failures(name, monkeypatch):
    def g(a, b, time):
        margin = 4 - a - 0.1 * time
        with suppress(Exception):
            margin = margin - np.where(abs(b - 2) < 0.05, NEEDS_AN_ARRAY[name](time), 0)
        return margin

    xr.testing.assert_identical(*_screened_and_not(g, monkeypatch))


def test_a_branch_on_the_exact_type_shows_at_the_extreme_samples(monkeypatch):
    def g(a, b, time):
        loss = np.where(b > 3, _interpolated(time), 0) if type(time) is np.ndarray else 0
        return 4 - a - 0.1 * time - loss

    xr.testing.assert_identical(*_screened_and_not(g, monkeypatch))


def test_a_rare_nan_is_still_an_error():
    with pytest.raises(bs.ModelError, match="NaN"):
        bs.monte_carlo(over_time(lambda a, b, time: 9 + a + np.sqrt(4.5 - time - b)), seed=1)


def test_most_samples_of_a_surface_are_set_aside():
    evaluated = []

    def counted(**inputs):
        g = corroding_beam(**inputs)
        evaluated.append(getattr(g, "size", 0))
        return g

    result = bs.monte_carlo(bs.Problem(counted, beam_problem().inputs), 32_768, seed=1, n_jobs=1)
    assert sum(evaluated) < 0.2 * result.calls.sum()


@pytest.mark.parametrize("study", ["rc_beam", "rc_beam_lifetime", "corroded_plate_ageing"])
def test_the_bundled_surfaces_are_screened(study):
    before = refusal_count()
    bs.monte_carlo(bs.load_problem(study), 4096, seed=1, n_jobs=1)
    assert refusal_count() == before
