import numpy as np
import pytest
import xarray as xr
from exhaustive import usually
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special

import betasurf as bs
from betasurf._execution.pool import checking_only

pytestmark = pytest.mark.filterwarnings("error::betasurf.BetasurfWarning")

SPREAD = bs.axis("spread", [0.2, 0.22, 0.24])
SIGMA = np.sqrt(np.log1p(SPREAD.values**2) + np.log1p(0.1**2))
MODE_SIGMA = np.sqrt(np.log1p(np.array([0.2, 0.22]) ** 2))
GAMMA = {"gamma": (1, 6)}
slow = pytest.mark.slow


def lognormal(gamma, spread=SPREAD):
    """β = ln γ / σ, exactly."""
    inputs = {"R": bs.Lognormal(median=gamma, cov=0.1), "S": bs.Lognormal(median=1, cov=spread)}
    return bs.Problem(lambda R, S: R - S, inputs)


def best_gamma(weights, target=3.8, sigma=SIGMA):
    """Weighted least squares of a line through the origin."""
    weights = np.asarray(weights)
    return np.exp((weights * target / sigma).sum() / (weights / sigma**2).sum())


def test_the_result_describes_before_and_after_and_can_be_stored(tmp_path):
    weights = xr.DataArray([1, 3, 0], {"spread": [0.22, 0.2, 0.24]})
    target = bs.target_beta("RC2", years=50)
    result = bs.calibrate(lognormal, GAMMA, target, weights, start={"gamma": 7})
    beta = np.log(best_gamma([3, 1, 0])) / SIGMA
    np.testing.assert_allclose(result.beta, beta, atol=1e-4)
    np.testing.assert_allclose(result.beta_before, np.log(7) / SIGMA, atol=1e-4)
    assert result.weight.values.tolist() == [0.75, 0.25, 0]
    assert result.shortfall == pytest.approx(3.8 - beta[1], abs=1e-4)
    assert result.deviation**2 == pytest.approx((beta - 3.8) ** 2 @ [0.75, 0.25, 0], rel=1e-4)
    assert result.optimum_status.values.tolist() == ["ok"]
    assert all("long_name" in x.attrs for x in result.values())
    bs.save(result, tmp_path / "factors.nc")
    xr.testing.assert_identical(bs.load(tmp_path / "factors.nc"), result)


def test_a_new_axis_of_targets_gets_factors_for_each():
    result = bs.calibrate(lambda gamma: lognormal(gamma, 0.2), GAMMA, bs.axis("target", [3, 4]))
    assert result.start.values.tolist() == [[3.5, 3.5]]
    np.testing.assert_allclose(result.optimum[0], np.exp(SIGMA[0] * np.array([3, 4])), 1e-5)


def test_a_factor_at_its_bound_and_a_large_shortfall_are_named():
    message = "at_upper_bound.*1.10 below the target at spread = 0.24"
    with pytest.warns(bs.BetasurfWarning, match=message):
        result = bs.calibrate(lognormal, {"gamma": (1, 2)}, 3.8)
    assert result.optimum.item() == 2


def test_factors_of_which_only_the_product_matters_are_not_determined():
    bounds = {"a": (1, 3), "b": (1, 3), "fixed": (2, 2)}
    with pytest.warns(bs.BetasurfWarning, match="a, b: not_determined"):
        result = bs.calibrate(
            lambda a, b, fixed: lognormal(a * b * fixed / 2, 0.2), bounds, 3.8, start={"a": 1.2}
        )
    a, b, fixed = result.optimum.values
    assert (a * b, fixed) == pytest.approx((np.exp(3.8 * SIGMA[0]), 2), rel=1e-4)
    assert a / b == pytest.approx(1.2 / 2, rel=0.01)


def two_modes(system):
    def build(gamma):
        inputs = {
            "a": bs.Lognormal(median=gamma, cov=0.2),
            "b": bs.Lognormal(median=gamma, cov=0.22),
        }
        return bs.Problem(lambda a, b: {"a": a - 1, "b": b - 1}, inputs, system=system)

    return build


def test_a_system_stands_for_its_modes_unless_they_are_weighted():
    result = bs.calibrate(two_modes("series"), GAMMA, 3.8)
    safe = special.ndtr(np.log(result.optimum.item()) / MODE_SIGMA).prod()
    assert special.ndtri(safe) == pytest.approx(3.8, abs=1e-3)
    result = bs.calibrate(two_modes("series"), GAMMA, 3.8, bs.axis("mode", {"b": 1}))
    assert result.optimum.item() == pytest.approx(np.exp(3.8 * MODE_SIGMA[1]), rel=1e-4)


@settings(max_examples=usually(2, of=50))
@given(st.floats(0.5, 2), st.floats(0.5, 5.5))
def test_any_weight_and_target_give_the_closed_form_over_modes_side_by_side(weight, target):
    result = bs.calibrate(two_modes(None), GAMMA, target, bs.axis("mode", {"a": weight, "b": 1}))
    expected = best_gamma([weight, 1], target, MODE_SIGMA)
    assert result.optimum.item() == pytest.approx(expected, rel=1e-5)


@slow
def test_a_second_design_point_is_counted_and_marks_the_factor():
    def build(gamma):
        return bs.Problem(lambda x: gamma - abs(x), {"x": bs.Normal(mean=0, std=1)})

    with pytest.warns(bs.BetasurfWarning, match="uncertain.*multiple_design_points"):
        result = bs.calibrate(build, GAMMA, 3.8)
    assert result.optimum.item() == pytest.approx(-special.ndtri(special.ndtr(-3.8) / 2), abs=1e-3)


@slow
def test_sampling_corrects_form():
    """The sum of four unit exponentials has a gamma distribution. FORM is too kind to it."""

    def build(gamma):
        inputs = dict.fromkeys("abcd", bs.Gamma(mean=1, std=1))
        return bs.Problem(lambda a, b, c, d: gamma - a - b - c - d, inputs)

    result = bs.calibrate(
        build, {"gamma": (5, 30)}, 3.8, method="estimate", target_cov=0.04, seed=1
    )
    exact = special.gammainccinv(4, special.ndtr(-3.8))
    assert result.optimum.item() == pytest.approx(exact, rel=0.005)
    assert result.beta.item() == pytest.approx(3.8, abs=0.02)
    assert bs.form(build(exact)).beta > 4


@slow
def test_a_design_in_whole_sizes_is_still_improved():
    with pytest.warns(bs.BetasurfWarning, match="not_determined"):
        result = bs.calibrate(lambda gamma: lognormal(np.ceil(gamma * 5) / 5, 0.2), GAMMA, 3.8)
    assert result.beta.item() == pytest.approx(np.log(2.4) / SIGMA[0], abs=1e-4)


@slow
def test_an_optimum_on_the_kink_between_two_rules_is_found():
    """The first β rises with the greater of a and b, which is best where they are equal."""
    weights, targets = [3, 1, 2], [3.0, 3.4, 3.5]

    def build(a, b):
        rules = {"both": np.maximum(a, b), "a": a, "b": b}
        inputs = {"x": bs.Normal(mean=0, std=1)} | rules
        return bs.Problem({name: bs.formula(f"{name} - x") for name in rules}, inputs, system=None)

    target, weight = (xr.DataArray(x, dims="mode") for x in (targets, weights))
    result = bs.calibrate(build, {"a": (1, 5), "b": (2, 4)}, target, weight)
    np.testing.assert_allclose(result.optimum, np.average(targets, weights=weights), 1e-3)


@slow
def test_weighted_situations_agree_with_scipy_around_openturns():
    import openturns as ot

    shares, weights = [0.2, 0.5, 0.8], np.array([[1, 3, 2], [2, 1, 0.5]])
    spreads = [0.25, 0.3]

    def build(gamma_G, gamma_Q):
        share = bs.axis("share", shares)
        inputs = {
            "R": bs.Lognormal(mean=gamma_G * (1 - share) + gamma_Q * share, cov=0.1),
            "G": bs.Normal(mean=1 - share, cov=0.1),
            "Q": bs.Gumbel(mean=share, cov=bs.axis("spread", spreads)),
        }
        return bs.Problem(lambda R, G, Q: R - G - Q, inputs)

    def beta(factors, share, spread):
        mean = factors @ [1 - share, share]
        laws = ot.JointDistribution(
            [
                ot.LogNormalMuSigma(mean, 0.1 * mean, 0).getDistribution(),
                ot.Normal(1 - share, 0.1 * (1 - share)),
                ot.GumbelMuSigma(share, spread * share).getDistribution(),
            ]
        )
        g = ot.SymbolicFunction(["R", "G", "Q"], ["R - G - Q"])
        event = ot.ThresholdEvent(ot.CompositeRandomVector(g, ot.RandomVector(laws)), ot.Less(), 0)
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint(laws.getMean())
        form = ot.FORM(solver, event)
        form.run()
        return form.getResult().getHasoferReliabilityIndex()

    def residuals(factors):
        betas = np.array([[beta(factors, x, spread) for x in shares] for spread in spreads])
        return (np.sqrt(weights) * (betas - 3.8)).ravel()

    expected = optimize.least_squares(residuals, [1.5, 3], diff_step=1e-3).x
    result = bs.calibrate(build, {"gamma_G": (1, 3), "gamma_Q": (1, 5)}, 3.8, weights)
    np.testing.assert_allclose(result.optimum, expected, rtol=5e-4)


def at_the_target(loads, margin, target, by, fractiles, dead):
    """The resistance z that meets the target in each case, and the factors there."""

    def build(z):
        inputs = {"z": z, "R": bs.Lognormal(mean=1, std=0.15), "G": bs.Normal(mean=dead, cov=0.1)}
        return bs.Problem(bs.formula(margin), inputs | loads)

    z = bs.calibrate(build, {"z": (1, 30)}, target, by=by).optimum.sel(parameter="z")
    return z, bs.partial_factors(build(z), {"R": 0.05} | fractiles)


def assert_three_digits(found, printed):
    np.testing.assert_allclose(found, printed, rtol=0, atol=6e-4)


def test_partial_factors_of_sorensen_2004_page_141():
    spread, target = bs.axis("V", [0.2, 0.3, 0.4]), xr.DataArray([3.8, 4.3, 4.8], dims="V")
    loads = {"Q": bs.Gumbel(mean=3, cov=spread)}
    z, found = at_the_target(loads, "z * R - G - Q", target, "V", {"Q": 0.98}, dead=2)
    assert_three_digits(z, [11.256, 15.468, 21.428])
    assert_three_digits(
        found.partial_factor.sel(variable=["R", "G", "Q"]),
        [[1.103, 1.039, 1.278], [1.086, 1.027, 1.681], [1.100, 1.020, 2.132]],
    )


def by_case(*values):
    return xr.DataArray(list(values), dims="case")


@slow
def test_combination_factors_of_sorensen_2004_example_4():
    loads = {
        "Q1": bs.Gumbel(mean=by_case(1, 0.89), std=0.2),
        "Q2": bs.Gumbel(mean=by_case(0.77, 1), std=0.4),
    }
    margin = "z * R - 0.4 * G - 0.6 * Q1 - 0.3 * Q2"
    z, found = at_the_target(loads, margin, 4.3, "case", dict.fromkeys(loads, 0.98), dead=1)
    factors, q = found.partial_factor, found.design_point.sel(variable=list(loads)).values
    assert_three_digits(z, [3.0431, 3.0477])
    assert_three_digits(1 / factors.sel(variable="R"), [0.8469, 0.8466])
    assert_three_digits(factors.sel(variable="G"), 1.0371)
    assert_three_digits(factors.sel(variable=list(loads)).values.diagonal(), [1.0693, 1.1027])
    assert_three_digits(q[::-1].diagonal() / q.diagonal(), [0.9319, 0.8982])


@slow
def test_both_kinds_of_combination_factor_of_caprani_and_khan_2023_example_2():
    loads = {
        "Q1": bs.Gumbel(mean=by_case(1, 0.887, 0.887), std=by_case(0.2, 0.183, 0.183)),
        "Q2": bs.Gumbel(mean=by_case(0.828, 1, 0.828), std=by_case(0.278, 0.3, 0.278)),
        "Q3": bs.Gumbel(mean=by_case(0.802, 0.802, 1), std=by_case(0.416, 0.416, 0.4)),
    }
    margin = "z * R - 0.2 * G - 0.6 * Q1 - 0.35 * Q2 - 0.25 * Q3"
    fractiles, c = {"Q1": 0.95, "Q2": 0.95, "Q3": 0.9}, np.array([0.6, 0.35, 0.25])
    z, found = at_the_target(loads, margin, 4.8, "case", fractiles, dead=1)
    factors, q = found.partial_factor, found.design_point.sel(variable=list(loads)).values
    assert_three_digits(z, [3.5045, 3.4546, 3.3951])
    assert_three_digits(1 / factors.sel(variable="R"), [0.8005, 0.7931, 0.7915])
    assert_three_digits(factors.sel(variable=list(loads)).values.diagonal(), [1.364, 1.107, 1.226])
    others, leading = 1 - np.eye(3), q.diagonal()
    coefficient = (others * q / leading).max(axis=0)
    matrix = np.linalg.solve(others * c * leading, others * q @ c)
    assert_three_digits([coefficient, matrix], [[0.8274, 0.7925, 0.9462], [0.8353, 0.7778, 0.7996]])
    point = found.design_point
    for psi, expected, betas in (
        (coefficient, 3.671, [5.003, 5.071, 5.149]),
        (matrix, 3.545, [4.850, 4.915, 4.993]),
    ):
        load = (
            0.2 * point.sel(variable="G").max() + ((np.eye(3) + others * psi) @ (c * leading)).max()
        )
        z = (load / point.sel(variable="R").min()).item()
        inputs = {"z": z, "R": bs.Lognormal(mean=1, std=0.15), "G": bs.Normal(mean=1, std=0.1)}
        assert_three_digits(z, expected)
        assert_three_digits(bs.form(bs.Problem(bs.formula(margin), inputs | loads)).beta, betas)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": [1, 2]}, "do not show which cells"),
        ({"weights": [0, 0, 0]}, "All weights are zero"),
        ({"weights": [1, -1, 1]}, "negative; got -1 at spread = 0.22"),
        ({"weights": [1, np.nan, 1]}, "finite"),
        ({"weights": bs.axis("spred", [1, 2])}, "Did you mean 'spread'"),
        ({"weights": SPREAD[:2]}, "spread = 0.24"),
        ({"target_beta": 1e-4}, "looks like a probability"),
        ({"start": {"gama": 2}}, "Did you mean 'gamma'"),
        ({"bounds": {"gamma": (1, 2 + SPREAD)}}, "by='spread'"),
        ({"bounds": GAMMA | {"psi": (0, 1)}}, "build does not take"),
        ({"by": "material"}, "axis for by"),
        ({"method": "fosm"}, "Unknown method"),
    ],
)
def test_bad_input_is_refused_before_any_work(options, message):
    with pytest.raises(bs.InputError, match=message), checking_only():
        bs.calibrate(**{"build": lognormal, "bounds": GAMMA, "target_beta": 3.8} | options)


def test_plain_weights_on_axes_of_equal_length_are_not_guessed_silently():
    def build(gamma):
        return lognormal(gamma * bs.axis("bias", [1, 1.01, 1.02]))

    with pytest.raises(bs.InputError, match="do not show which cells"):
        bs.calibrate(build, GAMMA, 3.8, [1, 2, 3])
    with pytest.warns(bs.BetasurfWarning, match="taken as bias, spread"), checking_only():
        bs.calibrate(build, GAMMA, 3.8, np.eye(3))
