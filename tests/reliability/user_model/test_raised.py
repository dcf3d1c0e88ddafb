import numpy as np
import pytest
import xarray as xr
from known_problems import U
from scipy import special

import betasurf as bs

SAMPLES = {
    bs.monte_carlo: 20_000,
    bs.importance_sampling: 2000,
    bs.line_sampling: 512,
    bs.subset_simulation: 2400,
    bs.estimate: None,
}


def solver(a, b):
    if np.any(b > 2.8):
        raise RuntimeError("no convergence")
    return 3 - a


def problem(g=solver, **options):
    return bs.Problem(g, {"a": U, "b": U}, **options)


@pytest.mark.parametrize("vectorized", [True, False])
@pytest.mark.parametrize("sampler", SAMPLES)
def test_errors_stop_the_run_or_count_as_failures(sampler, vectorized):
    options = {"samples": SAMPLES[sampler], "seed": 1, "n_jobs": 1}
    if sampler is bs.estimate:
        options["target_cov"] = 0.15
    with pytest.raises(bs.ModelError, match=r'no convergence.*on_error="fail"'):
        sampler(problem(vectorized=vectorized), on_nan="fail", **options)
    with pytest.warns(bs.BetasurfWarning, match="raised an error"):
        result = sampler(problem(vectorized=vectorized), on_error="fail", **options)
    exact = 1 - special.ndtr(3) * special.ndtr(2.8)
    assert result.pf == pytest.approx(exact, rel=3 * result["cov"].item())
    assert result.error_count > 0


@pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")
def test_errors_and_nans_are_counted_apart_with_any_workers():
    def g(a, b):
        return np.where(a > 2, np.nan, solver(a, b))

    def run(g, n_jobs=1, **options):
        return bs.monte_carlo(problem(g), 10_000, seed=1, n_jobs=n_jobs, **options)

    with pytest.raises(bs.ModelError, match="NaN"):
        run(g, on_error="fail")
    result = run(g, on_error="fail", on_nan="fail")
    assert result.error_count == round(10_000 * run(lambda a, b: 2.8 - b).pf.item())
    assert result.error_count + result.nan_count == round(10_000 * result.pf.item())
    xr.testing.assert_identical(result, run(g, 2, on_error="fail", on_nan="fail"))


@pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")
@pytest.mark.parametrize("sampler", [bs.importance_sampling, bs.estimate])
def test_an_error_at_the_median(sampler):
    def g(a, b):
        if np.any(abs(b) < 0.01):
            raise RuntimeError("singular")
        return 3 - a

    result = sampler(problem(g), seed=1, on_error="fail", n_jobs=1)
    exact = 1 - special.ndtr(3) * 2 * special.ndtr(-0.01)
    assert result.pf == pytest.approx(exact, rel=3 * result["cov"].item())


@pytest.mark.parametrize("vectorized", [True, False])
def test_a_function_that_always_raises_is_not_a_certain_failure(vectorized):
    with pytest.raises(bs.ModelError, match=r"KeyError.*would not help"):
        bs.monte_carlo(problem(lambda a, b: {}["slip"], vectorized=vectorized), on_error="fail")


@pytest.mark.parametrize("option", ["on_error", "on_nan"])
@pytest.mark.parametrize("method", ["lifetime", "update", "lifetime_updated"])
@pytest.mark.slow
def test_over_time_and_with_evidence(method, option):
    """The load breaks the solver above 2, so p_f is 1 − Φ(2) a year, whatever R is."""

    def margin(R, load, time):
        if option == "on_error" and np.any(load > 2):
            raise RuntimeError("no convergence")
        return np.where(load > 2, np.nan, R - load)

    normal = bs.Normal(mean=0, std=1)
    inputs = {"R": bs.Normal(mean=30, std=1), "load": normal, "time": bs.axis("time", [1])}
    options = {"target_cov": 0.2} | ({} if method == "update" else {"renewed": {"load": 1}})
    options["samples"] = 4096
    options |= {} if method == "lifetime" else {"evidence": bs.Measurement("R", 30, 1)}
    with pytest.raises(bs.ModelError, match=option):
        bs.compare(bs.Problem(margin, inputs), [method], seed=1, n_jobs=1, **options)
    options[option] = "fail"
    with pytest.warns(bs.BetasurfWarning, match="counted as failures"):
        result = bs.compare(bs.Problem(margin, inputs), [method], seed=1, n_jobs=1, **options)
    assert result.pf.item() == pytest.approx(special.ndtr(-2), rel=4 * result["cov"].item())
