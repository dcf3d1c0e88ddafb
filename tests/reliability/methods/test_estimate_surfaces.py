"""Failure regions that only some cells have, and that no slope points to. All have closed forms."""

import numpy as np
import pytest
import xarray as xr
from exhaustive import usually
from known_problems import U, beam_problem
from other_problems import tail
from scipy import stats

import betasurf as bs

TIME = bs.axis("time", range(60))
IDLE = {f"idle{i}": U for i in range(4)}


def plane(a, time, **idle):
    return 4.5 - 0.01 * time - a + 0 * sum(idle.values())


def assert_right(result, truth):
    assert (result.status == "ok").all()
    assert (abs(result.pf / truth - 1) < 0.08).all()


def either(first, second):
    return first + second - first * second


# Each is a margin in b and c, with its probability.
HIDDEN = {
    "step": (lambda b, c: np.where(b < -4.0, -1.0, 9.0), tail(4)),
    "oblique step": (lambda b, c: np.where(0.6 * b - 0.8 * c > 4.2, -1.0, 9.0), tail(4.2)),
    "corner": (lambda b, c: np.where((b > 2.5) & (c > 2.5), -1.0, 9.0), tail(2.5) ** 2),
    "thin band": (lambda b, c: np.where(abs(b - 3.5) < 0.01, -1.0, 9.0), tail(3.49) - tail(3.51)),
    "small disc": (
        lambda b, c: 20 * (np.hypot(b + 2.1, c - 2.8) - 0.1),
        stats.ncx2.cdf(0.1**2, 2, 3.5**2),
    ),
}


@pytest.mark.parametrize(
    ("name", "years"),
    [(name, [23]) for name in HIDDEN] + [(x, [57, 58, 59]) for x in usually(["step"], of=HIDDEN)],
    ids=str,
)
@pytest.mark.slow
def test_a_region_in_a_few_years(name, years):
    hidden, probability = HIDDEN[name]

    def g(a, b, c, time, **idle):
        margin = plane(a, time, **idle)
        return np.where(np.isin(time, years), np.minimum(margin, hidden(b, c)), margin)

    problem = bs.Problem(g, {"a": U, "b": U, "c": U, "time": TIME} | IDLE)
    truth = either(tail(4.5 - 0.01 * TIME), probability * TIME.isin(years))
    assert_right(bs.estimate(problem, 0.02, seed=1, n_jobs=1), truth)


@pytest.mark.slow
def test_a_region_in_one_labelled_member():
    """Over 32 cells, since a smaller surface gets the full guard in every cell."""
    flawed = xr.DataArray(np.eye(11)[4], {"member": [f"D{i}" for i in range(11)]})
    time = bs.axis("time", [0, 25, 55])

    def g(a, b, flawed, time):
        return plane(a, time) - 50 * flawed * (b > 4.1)

    problem = bs.Problem(g, {"a": U, "b": U, "flawed": flawed, "time": time})
    truth = either(tail(4.5 - 0.01 * time), flawed * tail(4.1))
    assert_right(bs.estimate(problem, 0.02, seed=1, n_jobs=1), truth)


@pytest.mark.parametrize("as_modes", [False, True])
def test_a_second_mode_that_overtakes_the_first(as_modes):
    def second(b, c, time):
        # Level, and far above the first, until just before it fails.
        return 40 * np.tanh(3 * (6.5 - 0.05 * time - 0.8 * b + 0.6 * c))

    def first(a, time):
        return plane(a, time)

    def both(a, b, c, time):
        return np.minimum(first(a, time), second(b, c, time))

    g = {"first": first, "second": second} if as_modes else both
    result = bs.estimate(
        bs.Problem(g, {"a": U, "b": U, "c": U, "time": TIME}), 0.02, seed=1, n_jobs=1
    )
    truth = either(tail(4.5 - 0.01 * TIME), tail(6.5 - 0.05 * TIME))
    assert_right(result.sel(mode="system") if as_modes else result, truth)


@pytest.mark.slow
def test_a_region_that_few_cells_can_hit_is_passed_on_to_the_rest():
    """The disc shrinks with time, until samples would seldom meet it."""
    time = bs.axis("time", range(34))
    # The cells without a disc are quick, and keep the surface too large for the full guard.
    radius = 0.3 * 0.92**time * (time % usually(3, of=1) == 0)

    def g(a, b, c, radius):
        return np.where(np.hypot(b - 2, c + 2) < radius, -1.0, 4.5 - a)

    problem = bs.Problem(g, {"a": U, "b": U, "c": U, "radius": radius})
    disc = radius.copy(data=stats.ncx2.cdf(radius**2, 2, 8))
    assert disc[-1] > tail(4.5) / 2
    assert_right(bs.estimate(problem, 0.02, seed=1, n_jobs=1), either(tail(4.5), disc))


def test_ordinary_curved_cells_take_lines_and_few_calls():
    for problem in (beam_problem(), bs.load_problem("corroded_plate_ageing")):
        result = bs.estimate(problem, 0.02, seed=1, n_jobs=1)
        assert (result.status == "ok").all()
        assert (result.route[..., 0] == "line_sampling").all()
        assert result.route.isin(["line_sampling", "monte_carlo"]).all()
        assert result.calls.median() < 11_000


def test_cells_that_lines_cannot_settle_share_their_crude_samples():
    level = bs.axis("level", [2.0, 2.2, 2.4])
    problem = bs.Problem(lambda a, level: np.sign(level - a), {"a": U, "level": level})
    result = bs.estimate(problem, 0.02, seed=1, n_jobs=1)
    assert (result.route == "monte_carlo").all()
    assert (result.calls < 50_000 + 1.3 * 2500 / tail(level)).all()
    assert_right(result, tail(level))
