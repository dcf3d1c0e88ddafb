"""Rare cells given evidence. Expected values are in closed form, or by quadrature on a grid."""

import numpy as np
import pytest
import xarray as xr
from exhaustive import usually
from known_problems import N
from scipy import special, stats

import betasurf as bs

LEVEL = bs.axis("level", np.linspace(3, 6, 7))
# One test has a step at 3.805, which lies midway between two nodes.
GRID = 3.79 + 0.03 * np.arange(-427, 175)
# Markov chains and an adapted mixture take well over this for one cell.
FEW_CALLS = 150_000


def assert_right(result, pf):
    assert (result.status == "ok").all()
    assert (abs(result.pf / pf - 1) < 4 * result["cov"]).all()


def by_quadrature(quantity, value, std, resistance):
    """P(resistance(a, b, level) ≤ load | reading), for standard normal a, b and load."""
    a, b = GRID[:, None], GRID
    weights = np.exp(-(a**2 + b**2 + ((quantity(a, b) - value) / std) ** 2) / 2)
    failing = [(weights * special.ndtr(-resistance(a, b, x))).sum() for x in LEVEL.values]
    return LEVEL.copy(data=failing / weights.sum())


def updated(quantity, value, std, resistance, seed=1):
    inputs = {"a": N(0, 1), "b": N(0, 1), "load": N(0, 1), "level": LEVEL}
    problem = bs.Problem(lambda a, b, load, level: resistance(a, b, level) - load, inputs)
    return bs.update(problem, bs.Measurement(quantity, value, std), 0.03, seed=seed)


def straight(a, b, level):
    return level + 0.7 * a - 0.4 * b


def test_rare_cells_share_the_work():
    case = (lambda a, b: a + b + 0.05 * a**2, 0.5, 0.4, straight)
    result = updated(*case)
    assert_right(result, by_quadrature(*case))
    assert result.calls.max() < FEW_CALLS


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [
        (lambda a, b: np.exp(0.6 * a) + 0 * b, 0.8, 0.4, straight),
        (lambda a, b: b - 0.15 * a**2, 0.0, 0.2, straight),
        (lambda a, b: a**2 + 0 * b, 4.0, 0.7, straight),
        (lambda a, b: np.abs(a + 1.4) + 0 * b, 2.0, 0.2, lambda a, b, level: level + a + 0 * b),
        (lambda a, b: np.maximum(a, -2) + 0 * b, -0.3, 0.45, lambda a, b, level: level + a + 0 * b),
    ],
    ids=["skewed", "bent", "two peaks", "a slight second peak", "a gauge that sticks"],
)
def test_a_posterior_that_is_not_normal(case):
    assert_right(updated(*case), by_quadrature(*case))


@pytest.mark.slow
def test_intervals_hold_where_the_posterior_is_skewed_or_has_a_far_tail():
    cases = [
        (lambda a, b: a + b + 0.05 * a**2, 0.5, 0.4, straight),
        (lambda a, b: np.maximum(a, -2.5) + 0 * b, 0.0, 0.4, lambda a, b, x: x + a + 0 * b),
    ]
    for case in usually(cases[:1], of=cases):
        pf = by_quadrature(*case)
        results = [updated(*case, seed=seed) for seed in range(20)]
        assert np.mean([(r.pf_low <= pf) & (pf <= r.pf_high) for r in results]) > 0.92


def test_a_region_in_one_cell_that_no_slope_points_to():
    def resistance(a, b, level):
        return np.where((level == 5) & (b > 3.805), -20.0, level + 0.7 * a)

    case = (lambda a, b: a + 0 * b, 0.5, 0.4, resistance)
    assert_right(updated(*case), by_quadrature(*case))


def test_a_reading_moves_what_is_correlated_with_it_in_every_mode():
    inputs = {"R": N(0, 1), "Q": N(0, 1), "S": N(0, 1), "T": N(0, 1), "level": LEVEL}
    modes = {"a": lambda R, Q, S, level: level + 1 + R - S, "b": lambda T, level: level - T}
    problem = bs.Problem(modes, inputs, correlation={("R", "Q"): 0.6})
    result = bs.update(problem, bs.Measurement("Q", -1, 0.5), 0.03, seed=1)
    a = special.ndtr(-(LEVEL + 1 - 0.6 / 1.25) / np.sqrt(2 - 0.36 / 1.25))
    b = special.ndtr(-LEVEL)
    assert_right(result, xr.concat([a, b, a + b - a * b], result["mode"]))
    assert result.calls.max() < FEW_CALLS


def test_many_variables():
    inputs = {f"x{i}": N(0, 1) for i in range(16)} | {"level": LEVEL}
    problem = bs.Problem(lambda level, **x: level - sum(x.values()) / 4, inputs)
    result = bs.update(problem, bs.Measurement("x3", 2, 1), 0.03, seed=1)
    assert_right(result, special.ndtr(-(LEVEL - 0.25) / np.sqrt(15.5 / 16)))


def test_a_proof_load_that_rules_out_the_nearest_region():
    def g(a, b, level, weak):
        return np.minimum(weak - a, level - b)

    problem = bs.Problem(g, {"a": N(0, 1), "b": N(0, 1), "level": LEVEL, "weak": 2.5})
    result = bs.update(problem, bs.ProofLoad({"weak": 2, "level": 99}), 0.03, seed=1)
    assert_right(result, stats.norm.sf(LEVEL))


def test_evidence_that_leaves_g_undefined_at_the_centre_of_some_cells():
    def g(x, load, loss):
        return np.where(x > loss, 4.5 - load, np.nan)

    problem = bs.Problem(g, {"x": N(0, 1), "load": N(0, 1), "loss": bs.axis("loss", [-9, -1])})
    with pytest.warns(bs.BetasurfWarning, match="NaN"):
        result = bs.update(problem, bs.Measurement("x", -2, 0.5), seed=1, on_nan="fail")
    assert_right(result, special.ndtr([-4.5, 0.6 / 0.2**0.5]))
