"""Expected values: R − S with normal R and S of std 0.6 and 0.8 has β = mean R − mean S."""

import io

import numpy as np
import pytest

import betasurf as bs

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")


def margin(R, S):
    return R - S


def problem(mean=7, limit_state=margin):
    inputs = {"R": bs.Normal(mean=mean, std=0.6), "S": bs.Normal(mean=5, std=0.8)}
    return bs.Problem(limit_state, inputs)


def rows(ax):
    return [text.get_text() for text in ax.get_yticklabels()]


@pytest.mark.parametrize("method", [bs.form, bs.sorm, bs.sensitivity, bs.compare])
def test_importance_is_alpha_squared_in_the_worst_cell(ax, method):
    bs.plot.importance(method(problem(bs.axis("mean", [8, 6, 7]))), ax)
    widths = {rows(ax)[round(bar.get_center()[1])]: bar.get_width() for bar in ax.patches}
    assert widths == pytest.approx({"R": 0.36, "S": 0.64}, abs=1e-4)
    assert [x.get_text() for x in ax.get_legend().get_texts()] == [
        "more is safer",
        "more is less safe",
    ]
    assert ax.patches[0].get_width() == pytest.approx(0.36, abs=1e-4)
    assert "mean = 6 (worst)" in ax.get_title()


def test_the_tornado_runs_from_the_unchanged_beta_widest_first(ax):
    bs.plot.tornado(bs.sweep(problem(bs.axis("mean", [7, 9])), {"S": (4, 6), "R": (7, 7.1)}), ax)
    assert rows(ax) == ["S: 4 to 6", "R: 7 to 7.1"]
    low = ax.patches[0]
    # The sweep keeps the CoV, so S has the std 0.64 at a mean of 4.
    assert (low.get_x(), low.get_x() + low.get_width()) == pytest.approx(
        (2, 3 / np.hypot(0.6, 0.64)), abs=1e-5
    )


def test_a_sampled_tornado_without_failures_shows_bounds(ax):
    swept = bs.sweep(problem(15), method="monte_carlo", samples=200, seed=1)
    bs.plot.tornado(swept, ax).figure.savefig(io.BytesIO())
    assert not ax.patches
    assert sum(len(line.get_xdata()) for line in ax.lines if line.get_marker() == ">") == 4


def test_sobol_bars_are_the_shares_of_the_variance(ax):
    modes = {"both": margin, "alone": lambda R: R - 1}
    bs.plot.sobol(bs.sobol(problem(limit_state=modes), 5000, seed=1), ax, mode="both")
    assert (rows(ax), ax.get_title()) == (["S", "R"], "both")
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([0.64, 0.36] * 2, abs=0.04)


def test_methods_shows_the_error_against_the_reference(ax):
    # For 100 − x² with x ~ N(5, 2), FOSM gives 75/20 and FORM (10 − 5)/2.
    curved = bs.Problem(lambda x: 100 - x**2, {"x": bs.Normal(mean=5, std=2)})
    bs.plot.methods(bs.compare(curved, ["fosm", "form"]), ax)
    np.testing.assert_allclose(ax.lines[1].get_xydata(), [[2.5, 1.25]], atol=1e-3)


def test_methods_counts_the_cells_it_cannot_compare(ax):
    bs.plot.methods(bs.compare(problem(bs.axis("mean", [6, 14, 15])), samples=1000, seed=1), ax)
    assert "no finite β in 2 by Monte Carlo" in ax.get_title()


def test_convergence_follows_one_cell_through_growing_samples(ax):
    swept = problem(bs.axis("mean", [8, 7]))
    results = [bs.monte_carlo(swept, n, seed=1) for n in (10_000, 10, 1000)]
    bs.plot.convergence(results[1:] + results[:1], ax)
    calls, pf = ax.lines[0].get_data()
    assert (list(calls), ax.get_title()) == ([10, 1000, 10_000], "mean = 7 (worst)")
    assert pf[-1] == pytest.approx(results[0].pf.sel(mean=7).item())
    low, high = sorted(ax.collections[0].get_segments()[-1][:, 1])
    assert low < 0.02275 < high  # Φ(−2)


def test_convergence_refuses_results_of_different_problems(ax):
    results = [
        bs.monte_carlo(x, 100, seed=1) for x in (problem(bs.axis("mean", [6, 7])), problem())
    ]
    with pytest.raises(bs.InputError, match="one problem"):
        bs.plot.convergence(results, ax)


def test_one_crude_result_lies_on_the_crude_law(ax):
    bs.plot.convergence(bs.monte_carlo(problem(bs.axis("mean", [6, 7, 15])), 5000, seed=1), ax)
    for line in ax.lines[:2]:
        pf, cov = line.get_data()
        np.testing.assert_allclose(cov, np.sqrt((1 - pf) / (5000 * pf)), rtol=1e-3)
    assert "1 without a CoV" in ax.get_title()


@pytest.mark.parametrize("modes", [False, True])
@pytest.mark.parametrize(
    "method",
    ["fosm", "form", "sorm", "monte_carlo", "importance_sampling", "subset_simulation", "estimate"],
)
@pytest.mark.slow
def test_every_method_can_be_drawn(ax, method, modes):
    inputs = {
        "R": bs.Normal(mean=bs.axis("a", [6, 7]), std=0.6),
        "S": bs.Normal(mean=bs.axis("b", [5, 6]), std=0.8),
    }
    swept = bs.Problem({"one": margin, "two": lambda R: R - 5} if modes else margin, inputs)
    sampled = method not in ("fosm", "form", "sorm")
    result = getattr(bs, method)(swept, **({"seed": 1, "samples": 2000} if sampled else {}))
    for name in ["over_time", "catalogue", "surface"] + ["convergence"] * sampled:
        ax.clear()
        getattr(bs.plot, name)(result, ax)
        assert ax.has_data()
        assert ("system" in (rows(ax) if name == "catalogue" else ax.get_title())) == modes
