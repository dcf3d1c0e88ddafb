import math

import numpy as np
import pytest
from known_problems import N, U, beam_problem

import betasurf as bs

METHODS = [bs.fosm, bs.form, bs.monte_carlo, bs.estimate]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "g",
    [
        lambda a, b: 3 - a if b > 0 else 3 + a,
        lambda a, b: math.sqrt(a + 20) - b,
        lambda a, b: min(3 - a, 3 - b),
        lambda a, b: np.min([3 - a, 3 - b]),
        lambda a, b: 3 - a - np.max(b),
        lambda a, b: (3 - a, np.sum(b)),
        lambda a, b: np.array([3 - a, 3 - b]),
    ],
)
def test_scalar_code_gets_an_error_that_names_the_fix(g, method):
    with pytest.raises(bs.ModelError, match="vectorized=False"):
        method(bs.Problem(g, {"a": U, "b": U}))


@pytest.mark.parametrize("method", [*METHODS, bs.sorm, bs.importance_sampling])
def test_pointwise_code_gets_floats_and_gives_the_same_answer(method):
    def pointwise(r, s):
        assert type(r) is type(s) is float
        return math.sqrt(r), s

    inputs = {"r": bs.Lognormal(mean=bs.axis("m", [9, 16]), cov=0.2), "s": N(2.5, 0.5)}
    options = {} if method in (bs.fosm, bs.form, bs.sorm) else {"seed": 1, "samples": 30_000}
    alone = method(bs.Problem(pointwise, inputs, vectorized=False), n_jobs=1, **options)
    batched = method(bs.Problem(lambda r, s: (np.sqrt(r), s), inputs), **options)
    assert alone.pf.values == pytest.approx(batched.pf.values, rel=1e-9)


@pytest.mark.filterwarnings("ignore:.*no_failures")
def test_inputs_are_never_expanded_to_the_grid():
    shapes = set()
    surface = beam_problem()

    def spy(**inputs):
        shapes.add((inputs["fy"].ndim, inputs["cover"].shape[1:-1], inputs["time"].shape[-1]))
        return 3 + inputs["fy"] * inputs["cover"] * inputs["time"] - inputs["ml"] / 200

    bs.monte_carlo(bs.Problem(spy, surface.inputs), 1000, seed=1)
    assert (1, (1, 1), 1) in shapes
    assert all(ndim == 1 and samples == 1 for ndim, _, samples in shapes)


def test_code_that_stacks_or_edits_its_inputs_works_and_harms_no_other_mode():
    def edits(a, b, level):
        a *= 2
        return level - np.max([a, b, 0 * level], axis=0)

    def plain(a, b, level):
        return level - np.maximum(2 * a, b)

    inputs = {"a": U, "b": U, "level": bs.axis("level", [1, 2])}
    result = bs.monte_carlo(bs.Problem({"edits": edits, "plain": plain}, inputs), seed=1)
    assert (result.pf.sel(mode="edits") == result.pf.sel(mode="plain")).all()


def test_a_model_that_refuses_far_points_survives_searches_and_guards():
    def g(a, b):
        if np.any(np.abs(b) > 7):
            raise ValueError("off the chart")
        return 4 - a + 0 * b

    problem = bs.Problem(lambda a, b, **idle: g(a, b), dict.fromkeys("abcdefgh", U))
    assert bs.form(problem).beta == pytest.approx(4)
    assert bs.estimate(problem, seed=1).beta == pytest.approx(4, abs=0.02)


def test_an_exception_is_reported_with_the_inputs_that_raise_it():
    def g(x):
        if np.any(x > 3):
            raise ValueError("off the chart")
        return 5 - x

    with pytest.raises(bs.ModelError, match=r"ValueError \(off the chart\) at x=[34]\."):
        bs.monte_carlo(bs.Problem(g, {"x": U}), seed=1)


@pytest.mark.parametrize(
    ("g", "message"),
    [
        (lambda x: None, "NoneType"),
        (lambda x: x > 3, "True or False"),
        (lambda x: (x, x, x), "3 values"),
    ],
)
def test_other_return_values_are_refused(g, message):
    with pytest.raises(bs.ModelError, match=message):
        bs.form(bs.Problem(g, {"x": U}))


ROOT = bs.Problem(lambda X: np.sqrt(X) - np.sqrt(0.5), {"X": N(2, 1)})
SAMPLERS = [
    bs.monte_carlo,
    bs.importance_sampling,
    bs.line_sampling,
    bs.subset_simulation,
    bs.estimate,
]


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_nan_is_never_counted_as_safe(sampler):
    with pytest.raises(bs.ModelError, match="NaN at X=-"):
        sampler(ROOT, seed=1)
    with pytest.warns(bs.BetasurfWarning, match="NaN samples"):
        result = sampler(ROOT, seed=1, on_nan="fail")
    assert result.pf == pytest.approx(0.066807, rel=4 * result["cov"].item())  # Φ(−1.5)
    assert result.nan_count > 0


def test_a_nan_mode_fails_a_series_system_but_not_a_parallel_one():
    modes = {"nan": lambda a: np.where(a > 0, np.nan, 1.0), "other": lambda b: b}
    for system, expected in (("series", 0.75), ("parallel", 0.25)):
        problem = bs.Problem(modes, {"a": U, "b": U}, system=system)
        with pytest.warns(bs.BetasurfWarning):
            result = bs.monte_carlo(problem, seed=1, on_nan="fail")
        assert result.pf.sel(mode="system") == pytest.approx(expected, abs=0.01)
