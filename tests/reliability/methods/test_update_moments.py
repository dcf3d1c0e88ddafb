"""The inputs' moments given evidence. Expected values are closed forms, or SciPy's."""

import numpy as np
import pytest
import xarray as xr
from known_problems import N
from scipy import special, stats

import betasurf as bs


def figures(result, name, when="posterior"):
    return [result[f"{when}_{x}"].sel(variable=name).values for x in ("mean", "std")]


def test_each_kind_of_input_in_its_own_units(tmp_path):
    inputs = {
        "z": N(10, 2),
        "twin": N(bs.axis("level", [0, 5]), 1),
        "child": bs.Conditional(lambda z: N(3 * z, 4)),
        "apart": bs.Gumbel(mean=5, std=1),
        "state": bs.Discrete(values=[0, 1], probabilities=[0.8, 0.2]),
    }
    modes = {
        "a": lambda z, twin: z - twin - 6,
        "b": lambda child, apart, state: child - 5 * apart - state,
    }
    problem = bs.Problem(modes, inputs, correlation={("z", "twin"): 0.5})
    evidence = [bs.Measurement("z", 8, 2), bs.Likelihood(lambda state: np.log(4) * state)]
    result = bs.update(problem, evidence, 0.3, seed=1)
    assert result.posterior_mean.dims == ("mode", "level", "variable")
    cell = result.sel(mode="a", level=5)
    expected = {"z": (9, 2**0.5), "twin": (4.75, 0.875**0.5), "child": (27, 34**0.5)}
    for name, (mean, std) in (expected | {"state": (0.5, 0.5)}).items():
        assert figures(cell, name) == pytest.approx([mean, std], abs=0.03 * std)
    assert figures(cell, "child", "prior") == pytest.approx([30, 52**0.5], abs=0.15)
    assert figures(cell, "apart") == [5, 1]
    low = cell.posterior_quantile.sel(variable="z", cumulative_probability=0.05)
    assert low == pytest.approx(9 + special.ndtri(0.05) * 2**0.5, abs=0.07)
    density = stats.norm(10, 8**0.5).pdf(8) * 1.6
    assert cell.log_evidence == pytest.approx(np.log(density), abs=0.03)
    bs.save(result, tmp_path / "result.nc")
    xr.testing.assert_identical(bs.load(tmp_path / "result.nc"), result)


@pytest.mark.parametrize("name", ["variable", "log_evidence"])
def test_an_axis_may_have_a_name_that_the_moments_need(name):
    problem = bs.Problem(lambda X, c: c - X, {"X": N(0, 1), "c": bs.axis(name, [1, 2])})
    with pytest.warns(bs.BetasurfWarning, match="rename the axis"):
        result = bs.update(problem, bs.Measurement("X", 1, 1), 0.2, seed=1)
    assert result.pf.dims == (name,)
    assert result.pf.values == pytest.approx(stats.norm(0.5, 0.5**0.5).sf([1, 2]), rel=0.1)


def test_a_field_follows_kriging():
    points = np.arange(12.0)
    field = bs.RandomField(N(10, 1), points, correlation_length=3)
    problem = bs.Problem(bs.formula("mean(t) - 9"), {"t": field})
    result = bs.update(problem, bs.Measurement(bs.formula("t[4]"), 9, 0.5), 0.3, seed=1)
    near = np.exp(-abs(points - 4) / 3)
    assert result.posterior_mean_t.values == pytest.approx(10 - near / 1.25, abs=0.03)
    assert result.posterior_std_t.values == pytest.approx(np.sqrt(1 - near**2 / 1.25), rel=0.03)
    assert result.posterior_mean.isnull()
    assert figures(result, "t", "prior") == [10, 1]


def found_above(law, size):
    problem = bs.Problem(lambda x: 3 - x, {"x": law})
    return bs.update(problem, bs.Inspection("x", size, found=True), seed=1)


def test_a_heavy_tail_is_sampled_further():
    s = 1.25
    mean, square = (2 * np.exp((k * s) ** 2 / 2) * special.ndtr(k * s) for k in (1, 2))
    result = found_above(stats.lognorm(s), 1)
    assert figures(result, "x") == pytest.approx([mean, np.sqrt(square - mean**2)], rel=0.025)


@pytest.mark.slow
def test_an_infinite_variance_is_not_given_a_number():
    with pytest.warns(bs.BetasurfWarning, match="variance may be infinite"):
        result = found_above(stats.pareto(2), 2)
    assert result.posterior_std.isnull()
    median = result.posterior_quantile.sel(cumulative_probability=0.5)
    assert median.item() == pytest.approx(stats.pareto(2).isf(1 / 8), rel=0.03)


@pytest.mark.slow
def test_a_renewed_load_is_informed_only_while_its_value_lasts():
    inputs = {"S": N(0, 1), "time": bs.axis("time", [2, 4, 6])}
    problem = bs.Problem(lambda S, time: 1 - S + 0 * time, inputs)
    with pytest.warns(bs.BetasurfWarning, match="no_failures"):
        result = bs.update(problem, bs.Survival(2, renewed={"S": 5}), 0.3, seed=1)
    means = figures(result, "S")[0]
    assert means[1] == pytest.approx(stats.truncnorm(-np.inf, 1).mean(), abs=0.02)
    assert means[2] == 0
