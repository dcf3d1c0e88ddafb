"""Several modes from one run, cut sets, and at least k of n."""

from itertools import product

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from known_problems import N
from scipy import special, stats

import betasurf as bs

pytestmark = pytest.mark.filterwarnings("ignore:Of .* result")


def independent(betas, system):
    """Modes m0, m1, … with these indices, each in its own units."""
    inputs = {f"m{i}": N(beta * 10**i, 10**i) for i, beta in enumerate(betas)}
    return bs.Problem(lambda **margins: margins, inputs, system=system)


def of_system(result):
    return result.sel(mode="system")


def holds(result, pf):
    cell = of_system(result)
    return cell.status == "ok" and abs(cell.pf - pf) < 4 * pf * cell["cov"]


def test_cut_sets_with_a_shared_load():
    """RP60 of the TNO challenge; p_f by quadrature over the load."""
    means = {"X1": 2200, "X2": 2100, "X3": 2300, "X4": 2000}
    inputs = {name: bs.Lognormal(mean=mean, cov=0.1) for name, mean in means.items()}

    def modes(X1, X2, X3, X4, S):
        margins = X1 - S, X2 - S / 2, X3 - S / 2, X4 - S / 2, X2 - S, X3 - S, X4 - S
        return dict(zip("1234567", margins, strict=True))

    cuts = [list(cut) for cut in ("1", "27", "37", "45", "46")]
    problem = bs.Problem(modes, inputs | {"S": bs.Lognormal(mean=1200, std=480)}, system=cuts)
    form = bs.form(problem)
    assert of_system(form).pf == pytest.approx(4.48397e-2, rel=1e-3)
    assert form.attrs["system"] == "cut sets (1), (2, 7), (3, 7), (4, 5), (4, 6)"
    assert holds(bs.monte_carlo(problem, seed=1), 4.48397e-2)


def test_at_least_three_of_six():
    """Binomial, with p = 0.05."""
    problem = independent([1.644854] * 6, {"at_least": 3})
    for method in (bs.fosm, bs.form):
        assert of_system(method(problem)).pf == pytest.approx(2.22984375e-3, rel=1e-5)
    assert holds(bs.monte_carlo(problem, 1e6, seed=1), 2.22984375e-3)


@settings(max_examples=25)
@given(
    st.lists(st.floats(-3, 4), min_size=4, max_size=4),
    st.lists(st.sets(st.integers(0, 3), min_size=1), min_size=1, max_size=4),
)
@pytest.mark.filterwarnings("ignore:The mode")
def test_any_cut_sets_give_the_sum_over_all_states(betas, cuts):
    chances = special.ndtr([betas, np.negative(betas)])
    sums = np.zeros(2)
    for state in product([0, 1], repeat=4):
        failed = any(all(state[i] for i in cut) for cut in cuts)
        sums[int(failed)] += chances[state, range(4)].prod()
    problem = independent(betas, [[f"m{i}" for i in cut] for cut in cuts])
    beta = special.ndtri(sums[0]) if sums[0] < 0.5 else -special.ndtri(sums[1])
    assert of_system(bs.fosm(problem)).beta == pytest.approx(beta, abs=1e-4)


@pytest.mark.parametrize("method", [bs.importance_sampling, bs.line_sampling, bs.estimate])
def test_a_rare_cut_set_is_not_hidden_by_a_nearer_one(method):
    betas = np.array([5, 3.2, 3.3, 2.5, 2.5, 2.7])
    p = special.ndtr(-betas)
    problem = independent(betas, [["m0"], ["m1", "m2"], ["m3", "m4", "m5"]])
    assert holds(method(problem, seed=1), p[0] + p[1:3].prod() + p[3:].prod())


@pytest.mark.parametrize("mean", [3.0, -1.0])
def test_sensitivities_are_the_slopes_of_forms_index(mean):
    def modes(A, B, C, S):
        return {"a": A - S, "b": B - 2 * S, "c": C - S}

    inputs = {"A": N(mean, 1), "B": N(mean + 1, 1), "C": N(mean, 2), "S": N(0, 1)}
    problem = bs.Problem(modes, inputs, system={"at_least": 2})
    slopes = of_system(bs.sensitivity(problem)).sel(variable="S")
    step = bs.axis("step", [-0.01, 0.01])
    for name, moved in (("dbeta_dmean", N(step, 1)), ("dbeta_dstd", N(0, 1 + step))):
        low, high = of_system(bs.form(problem.replace(S=moved))).beta.values
        assert slopes[name] == pytest.approx((high - low) / 0.02, rel=2e-3)


def test_form_marks_cut_sets_whose_modes_curve_before_they_meet():
    def modes(x, y, z):
        return {"a": 2 - x + 0.2 * y**2, "b": 2 - y + 0.1 * x**2, "c": 7 - z}

    problem = bs.Problem(modes, dict.fromkeys("xyz", N(0, 1)), system=[["a", "b"], ["c"]])
    assert of_system(bs.form(problem)).status == "multiple_design_points"


def test_a_system_too_large_for_planes_is_refused_and_can_be_sampled():
    problem = independent([1.0] * 14, {"at_least": 5})
    with pytest.raises(bs.InputError, match="too many for FOSM, FORM and SORM"):
        bs.form(problem)
    assert holds(bs.estimate(problem, seed=1), stats.binom.sf(4, 14, special.ndtr(-1)))


def test_a_nan_mode_counts_as_one_failed_mode():
    def modes(x, y):
        return {"a": x * np.nan, "b": x, "c": y}

    problem = bs.Problem(modes, {"x": N(1, 1), "y": N(1, 1)}, system={"at_least": 2})
    assert holds(bs.monte_carlo(problem, seed=1, on_nan="fail"), 1 - special.ndtr(1) ** 2)


@pytest.mark.parametrize(
    ("system", "kind"),
    [
        ({"at_least": 1}, "series"),
        ({"at_least": 2}, "parallel"),
        ([["m1"], ["m0"], ["m0", "m1"]], "series"),
        ([("m1", "m0")], "parallel"),
    ],
)
def test_a_plain_system_in_other_words_is_the_same(system, kind):
    xr.testing.assert_identical(*(bs.form(independent([2, 3], x)) for x in (system, kind)))


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (["m0", "m1"], "cut sets as in"),
        ([], "cut sets as in"),
        ([["m0"], []], "cut sets as in"),
        ([["m0", "m11"]], "Did you mean 'm1'"),
        ({"atleast": 2}, "Did you mean 'at_least'"),
        ({"at_least": 3}, "from 1 to 2"),
        ({"at_least": 1.5}, "whole number"),
    ],
)
def test_a_bad_system_is_refused(system, message):
    with pytest.raises(bs.InputError, match=message):
        independent([2, 3], system)


def test_a_mode_in_no_cut_set_is_a_warning_in_the_result():
    with pytest.warns(bs.BetasurfWarning, match="'m2' is in no cut set"):
        problem = independent([2, 3, 1], [["m0", "m1"]])
    assert "no cut set" in bs.fosm(problem).attrs["warnings"]


MODES = {"yield": lambda R, S, t: (R - t, S), "shear": lambda R, S, t: 0.9 * R - S}
INPUTS = {"R": N(9, 1), "S": N(5, 1), "t": bs.axis("t", np.linspace(0, 1, 30))}


def both(R, S, t):
    return {name: g(R, S, t) for name, g in MODES.items()}


@pytest.mark.parametrize("vectorized", [True, False])
def test_a_returned_dict_is_the_same_as_a_dict_of_functions(vectorized):
    def solve(g):
        problem = bs.Problem(g, INPUTS, vectorized=vectorized)
        problem, samples = (problem, 20_000) if vectorized else (problem.sel(t=1), 500)
        return bs.compare(problem, samples=samples, seed=1)

    xr.testing.assert_identical(solve(both), solve(MODES))


@pytest.mark.parametrize("vectorized", [True, False])
def test_sampling_runs_the_model_once_for_all_its_modes(vectorized):
    sizes = []

    def counted(R, S, t):
        sizes.append(np.size(R))
        return both(R, S, t)

    problem = bs.Problem(counted, INPUTS | {"t": 1}, vectorized=vectorized)
    assert "counted" in repr(problem) and not sizes
    bs.monte_carlo(problem, 2000, seed=1, n_jobs=1)
    assert 2000 <= sum(sizes) < 2020


@pytest.mark.parametrize("vectorized", [True, False])
def test_a_run_that_raises_fails_every_mode(vectorized):
    def fragile(x):
        if np.any(x > 2):
            raise RuntimeError
        return {"a": 9 - x, "b": (9 + x, 1)}

    problem = bs.Problem(fragile, {"x": N(0, 1)}, vectorized=vectorized)
    result = bs.monte_carlo(problem, 2000, seed=1, on_error="fail")
    assert holds(result, special.ndtr(-2)) and len(set(result.pf.values)) == 1


@pytest.mark.parametrize(
    ("g", "message"),
    [
        (lambda x: {}, "is empty"),
        (lambda x: {"system": x}, "other than 'system'"),
        (lambda x: {"a": {"b": x}}, "one flat dict"),
        (lambda x: {"a": x} if np.size(x) > 1 else {"a": x, "b": x}, "same modes every time"),
        ({"a": lambda x: {"b": x}}, "one flat dict"),
    ],
)
def test_a_bad_dict_is_refused(g, message):
    with pytest.raises(bs.ModelError, match=message):
        bs.monte_carlo(bs.Problem(g, {"x": N(3, 1)}))


def test_one_of_the_modes_may_depend_on_axes_alone():
    inputs = {"x": N(2, 1), "span": bs.axis("span", [1, 3]), "depth": bs.axis("depth", [2, 4])}
    problem = bs.Problem(lambda x, span, depth: {"a": x, "slender": depth - span, "b": 1}, inputs)
    pf = bs.monte_carlo(problem, 100, seed=1).pf
    assert pf.sel(mode="slender").values.tolist() == [[0, 0], [1, 0]] and not pf.sel(mode="b").any()
