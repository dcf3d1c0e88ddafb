"""Active learning against closed forms and published problems, with its runs counted outside it."""

import json
import math

import numpy as np
import pytest
import xarray as xr
from costly_problems import COSTLY, counted
from exhaustive import usually
from known_problems import LN, N, U
from other_problems import OTHERS
from scipy import special, stats

import betasurf as bs
from betasurf._algorithms.surrogates.entry import Entry
from betasurf._algorithms.surrogates.failure_regions import find_regions
from betasurf._algorithms.surrogates.features import Features
from betasurf._algorithms.surrogates.gaussian_process import GaussianProcess, first_guess
from betasurf._algorithms.surrogates.kernel import TrendKernel

SLOW = pytest.mark.slow
PLANE = {"R": N(10, 0.8), "S": N(6, 0.6)}


def learn(problem, *args, **options):
    return bs.active_learning(problem, *args, **{"seed": 1, "n_jobs": 1} | options)


def assert_holds(result, beta):
    """Every cell is ok and within the tolerance of the true β, and most intervals hold it."""
    pf = special.ndtr(-(beta + 0 * result.beta))
    assert (result.status == "ok").all()
    assert abs(result.beta - beta).max() <= 0.1
    assert ((result.pf_low <= pf) & (pf <= result.pf_high)).mean() >= 0.9


@pytest.mark.parametrize("seed", usually([1], of=range(1, 11)))
@pytest.mark.parametrize(
    "name",
    [
        "Gayton's hat",
        pytest.param("four branches", marks=SLOW),
        pytest.param("oscillator, very rare", marks=SLOW),
        pytest.param("40 lognormals", marks=SLOW),
        *usually([], of=["oscillator", "oscillator, rare", "23-bar truss"]),
    ],
)
def test_a_published_problem_takes_no_more_runs_than_were_published(name, seed):
    known = COSTLY[name]
    problem, function = counted(known.g, known.inputs)
    result = learn(problem, seed=seed)
    assert result.status == "ok"
    assert result.beta.item() == pytest.approx(-special.ndtri(known.pf), abs=0.1)
    assert function.runs == result.model_runs <= known.runs


def test_axes_that_move_only_distributions_share_every_run():
    means, scatter = bs.axis("mean", np.linspace(0.5, 3, 12)), bs.axis("scatter", [0.1, 0.15, 0.2])
    inputs = {"R": bs.Lognormal(mean=means, cov=scatter), "S": bs.Lognormal(mean=1, cov=0.2)}
    problem, function = counted(lambda R, S: (R**2, S**2), inputs)
    result = learn(problem)
    # The closed form for two lognormals. β runs from -3 to 5.
    spreads = np.log1p(scatter**2), np.log1p(0.2**2)
    assert_holds(result, (np.log(means) - (spreads[0] - spreads[1]) / 2) / sum(spreads) ** 0.5)
    assert function.runs == result.model_runs == round(result.calls.sum().item()) < 20


@SLOW
def test_a_swept_constant_and_a_swept_correlation():
    time, rho = bs.axis("time", range(0, 50, 3)), bs.axis("rho", [-0.5, 0.5])

    def g(R, S, time):
        return R * math.exp(-time / 150) - S

    problem = bs.Problem(g, PLANE | {"time": time}, correlation={("R", "S"): rho}, vectorized=False)
    left = np.exp(-time / 150)
    spread = np.sqrt((0.8 * left) ** 2 + 0.6**2 - 2 * rho * 0.8 * left * 0.6)
    assert_holds(learn(problem), (10 * left - 6) / spread)


@SLOW
@pytest.mark.parametrize("system", usually(["parallel"], of=["series", "parallel"]))
def test_modes_of_one_run_and_their_system(system):
    def both(a, b):
        return {"first": 1e6 * (np.exp(2) - np.exp(a)), "second": (3, b)}

    problem, function = counted(both, {"a": U, "b": U}, system=system)
    first, second = special.ndtr([-2, -3])
    whole = first * second if system == "parallel" else first + second - first * second
    result = learn(problem)
    assert_holds(result, xr.DataArray([2, 3, -special.ndtri(whole)], dims="mode"))
    assert function.runs == result.model_runs


@SLOW
def test_discrete_conditional_and_derived_inputs():
    inputs = {
        "lanes": bs.Discrete(values=[1, 2], probabilities=[0.9, 0.1]),
        "load": bs.Conditional(lambda lanes: bs.Normal(mean=2 * lanes, std=0.5)),
        "width": N(3, 0.2),
        "strength": bs.formula("2 * width"),
    }
    pf = np.dot([0.9, 0.1], special.ndtr(-np.array([4, 2]) / np.hypot(0.4, 0.5)))
    problem = bs.Problem(lambda strength, load: strength - load, inputs)
    assert_holds(learn(problem), -special.ndtri(pf))


def test_a_derived_function_may_be_the_costly_part():
    runs = []

    def capacity(R):
        runs.append(np.size(R))
        return 2 * R

    problem = bs.Problem(bs.formula("C - 2 * S"), PLANE | {"C": bs.derived(capacity)})
    runs.clear()
    result = learn(problem)
    assert_holds(result, 4)
    assert sum(runs) == result.model_runs


@SLOW
def test_a_second_way_to_fail_that_the_first_runs_miss_is_found_by_the_check():
    def g(a, b):
        return np.minimum(4.2 - a, 40 * (4.2 + b))

    assert_holds(learn(counted(g, {"a": U, "b": U})[0]), -special.ndtri(2 * special.ndtr(-4.2)))


def test_a_spent_budget_gives_an_estimate_and_says_so():
    problem, function = counted(*COSTLY["Rastrigin"][:2])
    with pytest.warns(bs.BetasurfWarning, match="budget_spent.*max_runs"):
        result = learn(problem, 16, batch=5)
    assert result.status == "budget_spent" and function.runs == result.model_runs <= 16
    assert result.pf_low <= result.pf <= result.pf_high


def test_an_exact_surrogate_is_not_ok_without_runs_to_check_it():
    with pytest.warns(bs.BetasurfWarning, match="budget_spent"):
        result = learn(counted(lambda R, S: R - S, PLANE)[0], 11)
    assert result.beta.item() == pytest.approx(4, abs=0.05)


def test_far_from_failure_only_a_bound_is_given():
    problem = bs.Problem(lambda x, reach: reach - x, {"x": U, "reach": bs.axis("reach", [3, 30])})
    with pytest.warns(bs.BetasurfWarning, match="1 no_failures"):
        result = learn(problem)
    assert_holds(result.sel(reach=3), 3)
    assert result.pf_high.sel(reach=30) == special.ndtr(-7)


def collapsing(R, S):
    if R < S - 1:
        raise RuntimeError("no equilibrium")
    return R - S


def test_a_model_that_raises_once_it_has_failed():
    problem = bs.Problem(collapsing, PLANE | {"R": N(8, 0.8)}, vectorized=False)
    with pytest.raises(bs.ModelError, match="no equilibrium"):
        learn(problem)
    with pytest.warns(bs.BetasurfWarning, match="counted as failures"):
        assert_holds(learn(problem, on_error="fail"), 2)


def test_nan_is_refused_but_not_where_only_a_probe_goes():
    with pytest.raises(bs.ModelError, match="gave NaN"):
        learn(bs.Problem(lambda x: np.sqrt(1 + x) - 0.1, {"x": U}))
    problem = bs.Problem(lambda x: np.where(x > -4.5, 4 - x, np.nan), {"x": U})
    with pytest.warns(bs.BetasurfWarning, match="no value at x=-5"):
        result = learn(problem)
    assert_holds(result, 4)
    assert "no value" in result.attrs["warnings"]


@SLOW
def test_workers_change_nothing_and_a_stored_comparison_keeps_the_runs(tmp_path):
    problem = bs.Problem(lambda R, S: R / S - 1, {"R": LN(10, 1), "S": LN(6, 1)})
    alone, shared = (bs.compare(problem, ["active_learning"], seed=3, n_jobs=n) for n in (1, 2))
    xr.testing.assert_identical(alone, shared)
    bs.save(alone, tmp_path / "result.nc")
    stored = bs.load(tmp_path / "result.nc")
    history = json.loads(stored.attrs["learning"])
    assert history["runs"][-1] == stored.model_runs == stored.calls.item()
    line = bs.plot.learning(stored).lines[0]
    assert (line.get_xdata()[-1], line.get_ydata()[-1]) == (stored.model_runs, stored.beta.item())
    with pytest.raises(bs.InputError, match="active_learning"):
        bs.plot.learning(bs.form(problem))


def test_progress_shows_the_runs_and_the_widest_interval(capsys):
    result = learn(counted(lambda R, S: R - S, PLANE)[0], progress=True)
    assert f"{result.model_runs} runs, widest interval ±0.0" in capsys.readouterr().err


@pytest.mark.parametrize(
    "options", [{"max_runs": 2}, {"tolerance": 0}, {"tolerance": "0.1"}, {"batch": 0.5}], ids=str
)
def test_a_bad_option_is_refused_before_any_run(options):
    problem, function = counted(lambda R, S: R - S, PLANE)
    with pytest.raises(bs.InputError, match=next(iter(options))):
        learn(problem, **options)
    assert function.runs == 0


@pytest.mark.parametrize("smooth", [True, False])
def test_the_kernels_slopes_are_those_of_finite_differences(smooth):
    rng = np.random.default_rng(1)
    x, logs = rng.normal(size=(6, 3)), rng.normal(size=7)
    slopes = TrendKernel(logs, smooth)(x, eval_gradient=True)[1]
    for i, step in enumerate(1e-6 * np.eye(7)):
        change = TrendKernel(logs + step, smooth)(x) - TrendKernel(logs - step, smooth)(x)
        assert slopes[..., i] == pytest.approx(change / 2e-6, abs=1e-6)


@pytest.mark.parametrize("smooth", [True, False])
def test_predictions_are_scikit_learns_own(smooth):
    x, new = stats.norm.rvs(size=(2, 20, 3), random_state=1)
    y = stats.zscore(np.sin(x).sum(axis=1))
    process = GaussianProcess(x, y, first_guess(3), smooth, 10)
    mean, std = process._fit.predict(new, return_std=True)
    assert np.array(process.predict(new)) == pytest.approx(np.array([mean, std**2]), abs=1e-6)
    assert np.diag(process.covariance(new)) == pytest.approx(std**2, abs=1e-6)


def test_failure_that_ends_again_is_not_taken_for_a_half_space():
    with pytest.warns(bs.BetasurfWarning, match="budget_spent"):
        learn(bs.Problem(lambda a, b: abs(a - 4) - 0.001 + 0 * b, {"a": U, "b": U}), 16)


def test_a_model_that_only_says_whether_it_failed_is_never_ok():
    with pytest.warns(bs.BetasurfWarning, match="not_smooth"):
        learn(bs.Problem(lambda x: np.sign(2 - x), {"x": U}), 24)


@SLOW
def test_a_region_too_narrow_to_sample_is_not_taken_for_none():
    known = OTHERS["tube"]
    with pytest.warns(bs.BetasurfWarning, match="target_missed|budget_spent"):
        result = learn(known.problem, 30)
    assert result.pf_low <= known.pf <= result.pf_high


def test_cells_that_differ_only_in_a_rare_event_are_told_apart():
    size = bs.axis("size", [1, 5])
    inputs = {"impact": bs.Discrete(values=[0, size], probabilities=[0.999, 0.001]), "S": U}
    pf = 0.999 * special.ndtr(-5) + 0.001 * special.ndtr(size - 5)
    assert_holds(learn(bs.Problem(lambda impact, S: 5 - impact - S, inputs)), -special.ndtri(pf))


@pytest.mark.parametrize(
    "inputs",
    [
        {"x": U, "y": U, "rare": bs.formula("max(x - y - 7, 0)")},
        {"rare": bs.Discrete(values=[0, 1], probabilities=[1 - 1e-10, 1e-10])},
    ],
)
def test_an_input_that_seldom_moves_is_still_one_of_the_surrogates(inputs):
    space = bs.Problem(lambda rare, S: 7 - rare - S, inputs | {"S": U})._space
    assert set(Features(space, space.modes[0], np.random.default_rng(1)).names) == {"rare", "S"}


def test_an_axis_of_dates_and_a_cache_without_a_seed(tmp_path):
    days = np.array(["2020-01-01", "2030-01-01"], dtype="datetime64[s]")
    inputs = {"x": U, "reach": xr.DataArray([3.0, 2.0], coords={"day": days})}
    problem, function = counted(lambda x, reach: reach - x, inputs, cache=tmp_path / "runs.sqlite")
    with pytest.warns(bs.BetasurfWarning, match="budget_spent"):
        first, second = (learn(problem, 4, seed=None) for _ in range(2))
    assert function.runs == first.model_runs == second.model_runs
    assert json.loads(first.attrs["learning"])["at"]["day"].startswith("20")


def test_a_function_of_floats_is_told_to_say_so():
    with pytest.raises(bs.ModelError, match="vectorized=False"):
        learn(bs.Problem(lambda x: 3 - x + math.sin(x), {"x": U}))


def test_the_search_finds_a_rare_discrete_state_to_which_no_slope_leads():
    inputs = {"hit": bs.Discrete(values=[0, 1], probabilities=[1 - 1e-6, 1e-6]), "x": U}
    space = bs.Problem(lambda hit, x: 5 - 6 * hit - x, inputs)._space

    class Exact(Entry):
        def predict(self, cells, u):
            g = space.take(cells).margin(u, "raise")
            return np.array([[g], [0 * g + 1e-6]])

    regions = find_regions(Exact(space, {}), np.array([0]), 256, np.random.default_rng(1))
    # The state begins at u = 4.75, and has three quarters of p_f.
    assert regions.shares[regions.centres[..., 0] > 4.75].sum() > 0.05
