"""The ways to state an optimisation, its result, and its refusals."""

import math
import threading
import warnings

import numpy as np
import pytest
import xarray as xr

import betasurf as bs
from betasurf._execution.pool import checking_only

X = {"x": bs.Normal(mean=0, std=1)}


def plain(d):
    return bs.Problem(lambda d, x: d - x, X | {"d": d})


def two_modes(d):
    modes = {"near": lambda d, x: d - x, "far": lambda d, x: 2 * d + x}
    return bs.Problem(modes, X | {"d": d}, system=None)


def solve(build=plain, bounds=None, cost="d", target=3, **options):
    options = {"method": "form", "starts": 2} | options
    return bs.optimize(build, bounds or {"d": (0, 10)}, cost, target, **options)


@pytest.mark.parametrize(
    "build",
    [
        lambda d: plain(math.sqrt(float(d) ** 2)),
        lambda d: plain(d if d > 1 else 0.5 * d),
        lambda d: bs.Problem(lambda x: d - x, X),
        lambda d: plain(np.max(d)),
        # Arrays go wrong only below 4, where the first comparison does not look.
        lambda d: plain(d + (np.ndim(d) > 0) * 0.5 * (d < 4)),
    ],
    ids=["float", "if", "closure", "reduction", "wrong near the optimum"],
)
def test_build_need_not_take_arrays(build):
    assert solve(build).optimum.item() == pytest.approx(3, abs=1e-3)


@pytest.mark.slow
def test_axes_anywhere_give_a_surface(tmp_path):
    mean, price = bs.axis("mean", [0, 1, 9]), bs.axis("price", {"low": 1, "high": 5})
    target, floor = bs.axis("target", [2, 3]), bs.axis("floor", [0, 3.5])

    def build(d):
        return bs.Problem(lambda d, x: d - x, {"x": bs.Normal(mean=mean, std=1), "d": d})

    with pytest.warns(bs.BetasurfWarning, match="Of 24 designs: 8 infeasible"):
        result = solve(build, {"d": (floor, 10)}, lambda d: price * d, target, starts=1)
    expected = np.maximum(mean + target, floor).where(mean < 9) * price
    xr.testing.assert_allclose(result.cost, expected.transpose(*result.cost.dims), atol=1e-3)
    unsafe = result.sel(mean=9)
    assert (unsafe.status == "infeasible").all()
    assert np.allclose(unsafe.safest, 10)
    assert np.allclose(unsafe.beta, 1)
    assert result.active_bound.sel(mean=0, target=2, floor=3.5, price="low").item() == "lower"
    assert all(x.attrs["long_name"] for x in result.data_vars.values())
    bs.save(result, tmp_path / "optima.nc")
    xr.testing.assert_identical(bs.load(tmp_path / "optima.nc"), result)


def test_each_mode_may_have_its_own_target():
    assert solve(two_modes, target={"near": 1, "far": 4}).cost.item() == pytest.approx(2, 1e-4)
    assert solve(two_modes, target={"near": None, "far": 1}).cost.item() == pytest.approx(0.5, 1e-4)


def test_equal_bounds_fix_a_parameter():
    result = solve(lambda d, e: plain(d + e), {"d": (0, 10), "e": (1, 1)})
    assert result.optimum.values == pytest.approx([2, 1], abs=1e-3)
    assert result.active_bound.values.tolist() == ["none", "fixed"]
    assert solve(bounds={"d": (4, 4)}).beta.item() == pytest.approx(4)


def test_a_seed_repeats_the_result():
    def build(d):
        return bs.Problem(lambda d, x: d - x, X | {"d": d})

    first, second = (solve(build, target=1, method="estimate", seed=3) for _ in range(2))
    xr.testing.assert_identical(first, second)


def test_designs_that_cannot_be_built_are_reported():
    with pytest.warns(bs.BetasurfWarning, match="build raised an error.*math domain error"):
        result = solve(lambda d: plain(math.sqrt(d - 2)), {"d": (0, 20)})
    assert result.optimum.item() == pytest.approx(11, 1e-4)


def test_warnings_at_the_optimum_are_passed_on():
    def cost(d):
        warnings.warn(f"about {d:.0f}", bs.BetasurfWarning, stacklevel=1)
        return d

    with pytest.warns(bs.BetasurfWarning) as caught:
        solve(cost=cost)
    assert [str(x.message) for x in caught] == ["cost warns at the optimum: about 3"]


def test_an_error_in_the_search_leaves_no_thread():
    calls, before = iter(range(22)), threading.active_count()

    def cost(d):
        return d if next(calls, None) is not None else {}["spent"]

    with pytest.raises(KeyError, match="spent"):
        solve(cost=cost)
    assert threading.active_count() == before


def test_a_dated_target_is_recorded_or_refused():
    target = bs.target_beta("RC2", years=50)
    result = solve(target=target)
    assert result.attrs["target_years"] == 50
    assert "maximum over 50 years" in result.attrs["period"]

    def annual(d):
        return bs.Problem(lambda d, x: d - x, {"x": bs.typical("codecal.snow", years=1), "d": d})

    with pytest.raises(bs.InputError, match="period of 1 year"):
        solve(annual, target=target)


def test_a_check_alone_builds_one_problem():
    built = []
    with checking_only():
        solve(lambda d: built.append(d) or plain(d))
    assert len(built) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bounds": {"d": (0, 2)}}, r"The nearest is d = 2, with β = 2\.000 \(target 3\)"),
        ({"constraints": "d >= 11"}, "the constraint 'd >= 11' broken"),
        ({"bounds": {"d": (5, 1)}}, "must not be above the upper"),
        ({"bounds": {"d": (0, np.inf)}}, "must be a finite number"),
        ({"bounds": {"d": (0, None)}}, "two finite numbers"),
        ({"bounds": {"D": (0, 1)}}, "build needs 'd'"),
        ({"bounds": {"d": (0, 9), "e": (0, 1)}}, "neither build nor cost takes"),
        ({"build": plain(1)}, "build must be a function"),
        ({"build": lambda d: d}, "must return a bs.Problem"),
        ({"build": lambda d: plain(d) if d > 4 else two_modes(d)}, "same modes"),
        ({"cost": lambda d: None}, "must be a number"),
        ({"cost": lambda d, rng=np.random.default_rng(1): rng.random()}, "fixed seed"),  # noqa: B008
        ({"target": 1e-3}, "looks like a probability"),
        ({"target": {"near": 3}}, "has no modes"),
        ({"build": two_modes, "target": {"near": 3}}, "no entry for the mode 'far'"),
        ({"constraints": lambda d: d > 4}, "True or False"),
        ({"constraints": "4 < d < 5"}, "one comparison"),
        ({"constraints": {"type": "ineq", "fun": abs}}, "SciPy's dicts"),
        ({"method": "sorm"}, "Unknown method"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(bs.InputError, match=message):
        solve(**options)
