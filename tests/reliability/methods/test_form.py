"""Expected values are closed forms unless a test names another source."""

import math

import numpy as np
import pytest
import xarray as xr
from exhaustive import usually
from known_problems import HARD, LN, N, U, beam_problem, numbered, standard
from scipy import optimize, special

import betasurf as bs

ENGINES = pytest.mark.parametrize("engine", ["batched", "openturns"])


def marked(problem, **options):
    with pytest.warns(bs.BetasurfWarning) as caught:
        result = bs.form(problem, **options)
    assert len(caught) == 1
    return result


def test_the_workload_matches_openturns_and_pystra():
    result = bs.form(beam_problem())
    assert (result.status == "ok").all()
    assert result.beta.sel(c=45, w=0.45, t=50) == pytest.approx(3.04767, abs=1e-5)
    assert (result.beta.min(), result.beta.max()) == pytest.approx((0.960, 3.862), abs=5e-4)


def test_the_engines_agree():
    problem = beam_problem([25, 65], [0.4, 0.6], [0, 50])
    ours, theirs = bs.form(problem), bs.form(problem, engine="openturns")
    xr.testing.assert_allclose(ours.beta, theirs.beta, atol=1e-5)
    xr.testing.assert_allclose(ours.alpha, theirs.alpha, atol=1e-3)
    xr.testing.assert_allclose(ours.design_point, theirs.design_point, rtol=1e-3)


@ENGINES
@pytest.mark.parametrize("unit", [1e-23, 1, 1e6])
@pytest.mark.parametrize("scale", [1e-200, 1e-12, 1e150])
def test_the_scales_of_g_and_the_inputs_do_not_matter(scale, unit, engine):
    problem = numbered(lambda E: scale * (E - 1.5e11 * unit), [LN(2.1e11 * unit, 2.1e10 * unit)])
    assert bs.form(problem, engine=engine).beta == pytest.approx(3.323234, abs=1e-6)


@ENGINES
def test_idle_inputs_get_no_alpha(engine):
    result = bs.form(
        numbered(lambda R, S, *idle: R - S, [N(10, 1), N(5, 1), *[LN(1, 1)] * 6]), engine=engine
    )
    assert result.beta == pytest.approx(3.535534, abs=1e-6)
    assert result.alpha.values[:2] == pytest.approx([-(0.5**0.5), 0.5**0.5])
    assert (result.alpha.values[2:] == 0).all()
    assert result.design_point.values[:2] == pytest.approx([7.5, 7.5])


@ENGINES
def test_beta_is_negative_where_the_medians_fail(engine):
    result = bs.form(
        numbered(lambda R, S: R - S, [N(bs.axis("r", [5, 7, -200]), 1), N(7, 1)]), engine=engine
    )
    assert result.beta.values == pytest.approx([-1.414214, 0, -207 / 2**0.5], abs=1e-6)
    assert result.pf.values == pytest.approx([0.921350, 0.5, 1], abs=1e-6)
    assert (result.alpha.sel(variable="x1") < 0).all()


def test_pf_keeps_its_digits_far_out():
    result = bs.form(standard(lambda u: 30 - u))
    assert result.pf.item() / special.ndtr(-30) == pytest.approx(1, rel=1e-6)


@ENGINES
@pytest.mark.parametrize(
    "g", [lambda x: 1 + x**2, lambda x: (x - 4) ** 2, lambda x: np.exp(-x), lambda x: 1 + 0 * x]
)
@pytest.mark.slow
def test_what_cannot_fail_never_gets_a_number(g, engine):
    # OpenTURNS spends all its iterations on the first of these, and slowly.
    options = usually({"max_iterations": 10}, of={}) if engine == "openturns" else {}
    result = marked(numbered(g, [N(1, 1)]), engine=engine, **options)
    assert result.status == "not_converged"
    assert result[["pf", "beta", "alpha", "design_point"]].isnull().to_dataarray("name").all()


def test_a_cell_that_fails_to_converge_stops_no_other():
    problem = bs.Problem(lambda u, k: 3 - k * u, {"u": U, "k": bs.axis("k", [1, 0, 0.5])})
    assert marked(problem).beta.values == pytest.approx([3, np.nan, 6], nan_ok=True)


def test_a_cell_without_spread_is_certain():
    problem = numbered(lambda x: x, [N(bs.axis("m", [-1, 2]), bs.axis("s", [0, 1]))])
    for method in (bs.form, bs.fosm):
        assert method(problem).beta.values == pytest.approx(np.array([[-np.inf, -1], [np.inf, 2]]))


@pytest.mark.parametrize(
    ("problem", "beta"),
    [
        (standard(lambda u: np.minimum(1, 3 - u)), 3),
        (standard(lambda a, b, c: np.minimum(0.1, 7 + (a + b + c) / 3**0.5), 3), 7),
        (standard(lambda u: np.log(u + 3.01) - np.log(0.01)), 3),
        (standard(lambda u: math.log(u + 3.01) - math.log(0.01), vectorized=False), 3),
        (standard(lambda u: np.maximum(27 - u**3 - 0.1 * u + 0.3, -5)), 3),
        (standard(lambda a, b: np.arctan(20 * (4 - 0.6 * a - 0.8 * b)), 2), 4),
    ],
)
@pytest.mark.parametrize("multistart", [True, False])
def test_it_recovers_from_flat_ground_and_nan_steps(problem, beta, multistart):
    assert bs.form(problem, multistart=multistart).beta == pytest.approx(beta, abs=1e-5)


@pytest.mark.filterwarnings("ignore:.*multiple_design_points")
@pytest.mark.parametrize("bend", [0.3, 2, 20])
def test_it_converges_where_plain_steps_oscillate(bend):
    nearest = optimize.minimize_scalar(lambda b: np.hypot(b, 3 + bend * (b - 1) ** 2)).fun
    result = bs.form(standard(lambda a, b: 3 - a + bend * (b - 1) ** 2, 2))
    assert result.beta == pytest.approx(nearest, abs=1e-5)


def test_a_blunt_kink_converges_and_a_sharp_corner_does_not():
    def wedge(slope):
        return standard(lambda a, b: 3 - a + slope * abs(b - 0.05), 2)

    assert bs.form(wedge(0.1)).beta == pytest.approx(np.hypot(3, 0.05), abs=1e-4)
    assert marked(HARD["RP25"].problem).status == "not_converged"


def test_a_larger_step_serves_a_noisy_model():
    noisy = standard(lambda a, b: np.round(3 - 0.6 * a - 0.8 * b, 5), 2)
    assert bs.form(noisy, step=0.02).beta == pytest.approx(3, abs=1e-3)


def test_two_design_points_are_marked_and_both_counted():
    problem = standard(lambda u: 3 - abs(u))
    result = marked(problem)
    assert result.status == "multiple_design_points"
    assert result.pf == pytest.approx(2.6998e-3, rel=1e-4)
    assert bs.form(problem, multistart=False).pf == pytest.approx(2.6998e-3 / 2, rel=1e-4)


@pytest.mark.parametrize(
    "problem",
    [
        *(HARD[name].problem for name in ("four-branch", "RP28", "RP75")),
        standard(lambda *u: np.minimum(4 - u[0], 1000 * (4.2 + sum(u[1:]) / 3)), 10),
        standard(lambda a, b: 3 - a - 100 * (b > 3.1), 2),
        standard(lambda u: abs(u - 3) - 0.05),
    ],
)
def test_other_regions_that_matter_are_marked(problem):
    assert marked(problem).status == "multiple_design_points"


def test_a_nearer_point_than_the_first_is_found():
    assert bs.form(HARD["RP110"].problem).beta == pytest.approx(4)
    assert bs.form(standard(lambda a, b: np.minimum(6 - a, 50 * (3 + b)), 2)).beta == pytest.approx(
        3
    )


def test_nan_at_the_medians_is_an_error():
    with pytest.raises(bs.ModelError, match="NaN at x1=0"):
        bs.form(standard(lambda u: np.sqrt(u - 1)))


def test_an_option_that_would_be_ignored_is_refused():
    with pytest.raises(bs.InputError, match="one start"):
        bs.form(HARD["R-S"].problem, engine="openturns", multistart=True)


@pytest.mark.parametrize("constant", [-1, 1])
def test_both_engines_agree_on_a_constant_mode(constant):
    modes = {"random": lambda x: 3 - x, "fixed": lambda c: c}
    problem = bs.Problem(modes, {"x": bs.Normal(mean=0, std=1), "c": constant})
    expected = [3, constant * np.inf, 3 if constant > 0 else -np.inf]
    for engine in ("batched", "openturns"):
        assert bs.form(problem, engine=engine).beta.values == pytest.approx(expected, abs=1e-4)
