"""β = (R − mean)/std for a normal load."""

import warnings

import numpy as np
import pytest
from known_problems import N

import betasurf as bs

PROBLEM = bs.Problem(lambda R, S: R - S, {"R": bs.axis("size", [7, 8]), "S": N(5, 1)})


def test_each_input_moves_alone_and_keeps_its_cov():
    result = bs.sweep(PROBLEM).sel(size=8)
    assert result.beta_base == pytest.approx(3)
    assert result.beta.sel(input="R").values == pytest.approx([2.2, 3.8])
    assert result.beta.sel(input="S").values == pytest.approx([3.5 / 0.9, 2.5 / 1.1])
    assert result.value.values == pytest.approx(np.array([[7.2, 8.8], [4.5, 5.5]]))


def test_stated_values_and_another_method():
    result = bs.sweep(PROBLEM, {"R": (6, 7)}, method="monte_carlo", samples=200_000, seed=1)
    assert result.beta.sel(size=7).values[0] == pytest.approx([1, 2], abs=0.02)


def test_an_input_of_zero_is_not_silently_shown_as_having_no_effect():
    problem = bs.Problem(lambda R, S, gap: R - S - gap, {"R": 4, "S": N(0, 1), "gap": 0})
    with pytest.warns(bs.BetasurfWarning, match="is zero") as caught:
        bs.sweep(problem)
    named = sorted(str(x.message).partition(" is zero")[0] for x in caught)
    assert named == ["'gap'", "The mean of 'S'"]
    with warnings.catch_warnings(action="error"):
        assert bs.sweep(problem, {"S": (-1, 1)}).beta.values[0] == pytest.approx([5, 3])


def test_slips_are_refused():
    with pytest.raises(bs.InputError, match="Did you mean 'S'"):
        bs.sweep(PROBLEM, ["s"])
    with pytest.raises(bs.InputError, match="fraction"):
        bs.sweep(PROBLEM, change=10)
    with pytest.raises(bs.InputError, match="Sweeping 'x'"):
        bs.sweep(bs.Problem(lambda x: x - 0.8, {"x": bs.Beta(mean=0.95, std=0.02)}))
