"""The samples are those that Monte Carlo counts, and no input is lost from them."""

import math
import warnings

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import betasurf as bs

pytestmark = pytest.mark.filterwarnings("ignore:Of \\d+ result")

R, S = bs.Lognormal(mean=2, cov=0.2), bs.Gumbel(mean=1.3, cov=0.3)
NAMES = ["g", "load", "resistance", "sample", "samples", "seed", "input_load", "axis_load", "x"]


def rich(**options):
    """Every kind of input, two axes, and a mode that is a pair beside one that is not."""
    inputs = {
        "t": bs.RandomField(R, [0, 1, 3], correlation_length=2),
        "left": bs.formula("t * (1 - 0.01 * time)"),
        "least": bs.formula("min(left)"),
        "a": bs.Gamma(mean=bs.axis("size", {"small": 1.0, "large": 1.2}), cov=0.1),
        "b": S,
        "c": bs.Conditional(lambda b: bs.Normal(mean=b, std=0.1)),
        "k": bs.Discrete(values=[1, 1.2], probabilities=[0.7, 0.3]),
        "push": bs.derived(lambda c, k: c * k),
        "limit": 2.2,
        "time": bs.axis("time", [0, 20], units="year"),
    }
    modes = {"yield": bs.formula("a * least, push"), "sway": bs.formula("limit - b * left[0] / 2")}
    return bs.Problem(modes, inputs, correlation={("a", "b"): 0.5}, units={"b": "kN"}, **options)


@pytest.mark.parametrize(
    ("problem", "count"),
    [
        (rich(), 500),
        (rich(system="parallel"), 500),
        # So many samples take a second chunk of draws.
        (bs.Problem(lambda R, S: R - S, {"R": R, "S": S}), 40_000),
    ],
)
def test_the_share_that_fails_is_monte_carlos_pf(problem, count):
    pf = bs.monte_carlo(problem, count, seed=5).pf
    assert pf.min() > 0
    assert (bs.sample(problem, count, seed=5).g <= 0).mean("sample").equals(pf)


def test_every_input_is_there_and_gives_g():
    problem = rich()
    s = bs.sample(problem, 4000, seed=1)
    assert set(problem.inputs) <= set(s.variables)
    assert (s.t.dims, s.a.dims, s.limit.dims) == (
        ("t_point", "sample"),
        ("size", "sample"),
        ("sample",),
    )
    assert (s.t_x.values.tolist(), s.b.units) == ([0, 1, 3], "kN")
    least = (s.t * (1 - 0.01 * s.time)).min("t_point")
    for found, expected in [
        (s.least, least),
        (s.resistance.sel(mode="yield"), s.a * least),
        (s["load"].sel(mode="yield"), s.c * s.k),
        (s.g.sel(mode="sway"), 2.2 - s.b * s.left[0] / 2),
        (s.g.sel(mode="system"), s.g.sel(mode=["yield", "sway"]).min("mode")),
    ]:
        assert abs(found - expected).max() < 1e-12
    assert s["load"].sel(mode=["sway", "system"]).isnull().all()
    # The stated statistics, within about three standard errors.
    assert np.corrcoef(s.a[0], s.b)[0, 1] == pytest.approx(0.5, abs=0.04)
    assert (s.c - s.b).std() == pytest.approx(0.1, rel=0.04)
    assert (s.k == 1.2).mean() == pytest.approx(0.3, abs=0.025)
    assert np.corrcoef(np.log(s.t[:2]))[0, 1] == pytest.approx(math.exp(-0.5), abs=0.03)


@pytest.mark.slow
def test_a_selection_is_part_of_the_whole_and_survives_a_file(tmp_path):
    whole = bs.sample(rich(), 20, seed=2)
    cell = {"time": 20, "size": ["large"], "mode": "yield"}
    part = bs.sample(rich(), 10, seed=2, **cell)
    assert part.broadcast_equals(whole.sel(cell).isel(sample=slice(10)))
    assert "load" not in bs.sample(rich(), 1, mode="sway")
    bs.save(part, tmp_path / "samples.nc")
    assert bs.load(tmp_path / "samples.nc").identical(part)


def test_a_seed_is_recorded():
    problem = bs.Problem(lambda R, S: R - S, {"R": R, "S": S})
    first = bs.sample(problem, 5)
    assert first.identical(bs.sample(problem, 5, seed=first.seed))
    assert not first.equals(bs.sample(problem, 5))


def test_a_model_of_floats_runs_once_for_each_sample():
    runs = []

    def capacity(R):
        runs.append(R)
        return math.sqrt(R)

    inputs = {"R": R, "S": S, "C": bs.derived(capacity)}
    problem = bs.Problem(lambda C, S: {"a": (C, S), "b": 2 - S}, inputs, vectorized=False)
    s = bs.sample(problem, 30, seed=1, n_jobs=1)
    assert [runs.count(x) for x in s.R.values] == [1] * 30
    assert s.g.sel(mode="a").values == pytest.approx(np.sqrt(s.R.values) - s.S.values)


@pytest.mark.slow
def test_a_cached_model_gives_the_same_samples(tmp_path):
    plain, cached = (
        bs.sample(rich(cache=cache), 5, seed=1, time=20) for cache in (None, tmp_path / "runs.db")
    )
    assert abs(cached.g - plain.g).max() < 1e-12


def test_an_input_named_load_is_kept_and_a_warning_says_where():
    inputs = {"R": R, "load": S}
    with pytest.warns(bs.BetasurfWarning, match="'load' is stored as 'input_load'"):
        s = bs.sample(bs.Problem(lambda R, load: (R, 2 * load), inputs), 5, seed=1)
    assert (s["load"] == 2 * s.input_load).all()
    with warnings.catch_warnings(action="error"):
        for g in (lambda R, load: (R, load), lambda R, load: R - 2 * load):
            assert (bs.sample(bs.Problem(g, inputs), 5, seed=1)["load"] == s.input_load).all()


@pytest.mark.slow
def test_a_random_input_that_shares_its_name_with_an_axis():
    problem = bs.load_problem("rc_beam")
    one = bs.sample(problem, 500, seed=1, time=50, cover=45, wc=0.5)
    assert (one.axis_cover, one.time) == (45, 50)
    assert one.cover.mean() == pytest.approx(45, rel=0.03)
    with pytest.warns(bs.BetasurfWarning, match="'cover' is stored as 'input_cover'"):
        every = bs.sample(problem, 500, seed=1, time=50, wc=0.5)
    assert (every.input_cover.sel(cover=45) == one.cover).all()


@pytest.mark.filterwarnings("ignore:The input")
@example(["g", "load"], "sample")
@example(["input_load", "load"], "load")
@settings(max_examples=8)
@given(
    st.lists(st.sampled_from(NAMES), min_size=2, max_size=2, unique=True), st.sampled_from(NAMES)
)
def test_no_choice_of_names_loses_a_value(names, axis):
    def drawn(first, second, axis):
        inputs = {first: R, second: bs.Normal(mean=bs.axis(axis, [1, 2]), std=1)}
        return bs.sample(bs.Problem(bs.formula(f"{first} * 3, {second} * 2"), inputs), 3, seed=1)

    s = drawn(*sorted(names), axis)
    plain = drawn("a", "b", "level")
    assert [x.values.tolist() for x in s.values()] == [x.values.tolist() for x in plain.values()]
    assert list(s)[2:] == ["g", "resistance", "load"]
    assert s[s.g.dims[0]].values.tolist() == [1, 2]


@pytest.mark.parametrize("vectorized", [True, False])
@pytest.mark.parametrize("policy", ["on_nan", "on_error"])
def test_a_sample_without_g_is_refused_or_fails(policy, vectorized):
    def g(R, S):
        if policy == "on_error" and np.any(S > 1.8):
            raise RuntimeError("no convergence")
        return np.where(S > 1.8, np.nan, R), S

    problem = bs.Problem(g, {"R": R, "S": S}, vectorized=vectorized)
    with pytest.raises(bs.ModelError, match=policy):
        bs.sample(problem, 60, seed=1)
    with pytest.warns(bs.BetasurfWarning, match="count as failures"):
        s = bs.sample(problem, 60, seed=1, **{policy: "fail"})
    assert ((s.g == -np.inf) == (s.S > 1.8)).all()
    assert s.resistance.equals(s.R.where(s.S <= 1.8))
    assert (s.g <= 0).mean() == bs.monte_carlo(problem, 60, seed=1, **{policy: "fail"}).pf


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"samples": 1e7}, "select a value of 'size' or 'time', or take at most"),
        ({"samples": 0}, "whole number"),
        ({"tiem": 0}, "Did you mean 'time'"),
        ({"time": 19}, "nearest value is 20"),
        ({"mode": "yeild"}, "Did you mean 'yield'"),
        ({"mode": []}, "Unknown mode"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(bs.InputError, match=message):
        bs.sample(rich(), **options)


def test_a_slow_model_is_sampled_only_as_often_as_asked(tmp_path):
    inputs = {"R": R, "S": bs.axis("level", [1, 2, 3])}
    for slow in ({"vectorized": False}, {"cache": tmp_path / "runs.sqlite"}):
        problem = bs.Problem(lambda R, S: R - S, inputs, **slow)
        with pytest.raises(bs.InputError, match="run it 30,000 times"):
            bs.sample(problem)
        assert bs.sample(problem, 5, seed=1, n_jobs=1).sizes["sample"] == 5
    assert bs.sample(bs.Problem(lambda R, S: R - S, inputs), seed=1).sizes["sample"] == 10_000
