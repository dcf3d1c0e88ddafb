"""Expected values are closed forms: with a yearly normal load, the years fail independently."""

from functools import cache

import numpy as np
import pytest
import xarray as xr
from exhaustive import usually
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import betasurf as bs

pytestmark = pytest.mark.filterwarnings("error::betasurf.BetasurfWarning")

SIZE = bs.axis("size", [2.0, 3.0, 4.0, 5.0, 6.0], units="mm")
LOAD = bs.Normal(mean=0, std=1)
YEARS = np.arange(1, 21)


def worth(chances, years, rate):
    """Σ P(first failure in a year) / (1 + rate)^t, from each year's own chance of failure."""
    return np.diff(1 - np.cumprod(1 - chances, axis=-1), prepend=0) @ (1.0 + rate) ** -years


def exact(rate, years=YEARS, present=0):
    return worth(special.ndtr(0.03 * years - SIZE.values[:, None]), years - present, rate)


def member(times, units="year", year=1):
    inputs = {"S": LOAD, "size": SIZE, "time": bs.axis("time", times, units=units)}
    return bs.Problem(lambda S, size, time: size - 0.03 * time / year - S, inputs)


@cache
def life(times=range(1, 21), units="year", year=1):
    return bs.lifetime(member(times, units, year), renewed={"S": year}, samples=4000, seed=1)


def assert_near(cost, expected):
    np.testing.assert_array_less(abs(cost - expected), 3.5 * cost.cost_error)
    np.testing.assert_array_less(cost.cost_error, 0.03 * cost.cost_risk)


def test_the_cost_is_the_closed_form_and_the_best_design_can_be_read_off(tmp_path):
    cost = bs.expected_cost(life(), initial=SIZE, failure=1000, discount=0.05)
    assert_near(cost, SIZE.values + 1000 * exact(0.05))
    assert cost.idxmin("size") == 5
    assert cost.cheapest.values.tolist() == [False, False, False, True, False]
    assert cost.cheapest_status == "ok"
    assert cost["size"].attrs == {"units": "mm"}
    assert all("long_name" in x.attrs for name, x in cost.coords.items() if name != "size")
    bs.save(cost, tmp_path / "cost.nc")
    xr.testing.assert_identical(bs.load(tmp_path / "cost.nc").expected_cost, cost)


@settings(max_examples=usually(3, of=50))
@given(st.floats(0, 0.3), st.floats(1e-3, 1e9))
def test_on_a_yearly_axis_it_is_the_plain_sum_within_its_interval(rate, failure):
    cost = bs.expected_cost(life(), failure=failure, discount=rate)
    first = np.diff(life().pf.transpose("size", "time"), prepend=0)
    np.testing.assert_allclose(cost, failure * first @ (1 + rate) ** -YEARS.astype(float), 1e-9)
    assert ((cost.cost_low < cost) & (cost < cost.cost_high)).all()


def test_time_is_counted_in_years_whatever_the_units():
    monthly = life(range(12, 241, 12), "months", 12)
    assert_near(bs.expected_cost(monthly, failure=1, discount=0.05), exact(0.05))


def test_a_failure_at_time_zero_costs_in_full():
    inputs = {"R": bs.Normal(mean=1, std=1), "time": bs.axis("time", [0, 1, 2])}
    result = bs.lifetime(bs.Problem(lambda R, time: R, inputs), renewed=[], samples=9000, seed=1)
    assert_near(bs.expected_cost(result, failure=1, discount=0.5), special.ndtr(-1))


def test_a_coarse_or_uneven_axis_gives_the_yearly_cost_or_says_that_it_cannot():
    cost = bs.expected_cost(life((0, 2, 5, 10, 15, 20)), failure=1, discount=0.04)
    assert_near(cost, exact(0.04))
    with pytest.warns(bs.BetasurfWarning, match="coarse_axis in 5 of 5"):
        cost = bs.expected_cost(life().sel(time=20), failure=1, discount=0.04)
    assert ((cost.cost_low < exact(0.04)) & (exact(0.04) < cost.cost_high)).all()
    assert (bs.expected_cost(life().sel(time=20), failure=1).status == "ok").all()


def test_listed_loads_fail_only_at_the_values_of_the_axis():
    years = np.array([5, 10, 30])
    with pytest.warns(bs.BetasurfWarning, match="not all 1"):
        result = bs.lifetime(member(years), renewed=["S"], samples=9000, seed=1)
    assert_near(bs.expected_cost(result, failure=1, discount=0.05), exact(0.05, years))


def test_evidence_moves_the_present_and_leads_in_a_comparison():
    options = {"renewed": {"S": 1}, "evidence": bs.Survival(8, renewed={"S": 1}), "samples": 4000}
    problem = member([4, 9, 10, 12, 14]).sel(size=[3.0, 4.0])
    result = bs.compare(problem, ["form", "lifetime", "lifetime_updated"], seed=1, **options)
    cost = bs.expected_cost(result, failure=1, discount=0.05)
    assert_near(cost, exact(0.05, np.arange(9, 15), present=8)[1:3])
    assert cost.present == 8


def test_a_late_reading_without_survival_is_pointed_out():
    inputs = {"R": bs.Normal(mean=3, std=0.5), "S": LOAD, "time": bs.axis("time", [1, 2, 3])}
    problem = bs.Problem(lambda R, S, time: R - 0.01 * time - S, inputs)
    reading = bs.Measurement(lambda R, time: R - 0.01 * time, 3, std=0.3, at={"time": 2})
    result = bs.lifetime(problem, renewed={"S": 1}, evidence=reading, samples=2000, seed=1)
    with pytest.warns(bs.BetasurfWarning, match="latest evidence is at time = 2.*Survival"):
        bs.expected_cost(result, failure=1, discount=0.03)


def test_terms_follow_labels_and_add_axes():
    rate, growing = bs.axis("rate", [0.0, 0.05]), 1.05 ** life().time
    cost = bs.expected_cost(life(), failure=growing * SIZE[::-1], discount=rate)
    assert cost.dims == ("size", "rate")
    assert_near(cost.sel(rate=0.05), SIZE.values * exact(0.0))
    one = bs.expected_cost(life().sel(size=4), initial=SIZE, failure=0)
    assert one.item() == 4
    bare = xr.DataArray([5.0, 4, 1, 2, 3], dims="size")
    assert bs.expected_cost(life(), initial=bare, failure=0).idxmin("size") == 4


@cache
def three_modes(system):
    """Independent modes, whose yearly chances of failure are Φ(−1.5), Φ(−1.8) and Φ(−2.2)."""
    inputs = dict.fromkeys("abc", LOAD) | {"time": bs.axis("time", range(1, 6))}
    problem = bs.Problem(
        lambda a, b, c, time: {"a": 1.5 - a, "b": 1.8 - b, "c": 2.2 - c}, inputs, system=system
    )
    return bs.lifetime(problem, renewed=dict.fromkeys("abc", 1), samples=8000, seed=1)


def any_of(*betas):
    return worth(np.full(5, 1 - special.ndtr(betas).prod()), YEARS[:5], 0.1)


def test_a_series_system_pays_once():
    def cost(failure):
        return bs.expected_cost(three_modes("series"), failure=failure, discount=0.1)

    assert_near(cost(7), 7 * any_of(1.5, 1.8, 2.2))
    for same in ({"a": 7, "b": 7, "c": 7}, {"system": 7}):
        assert cost(same).item() == pytest.approx(cost(7).item())
    assert_near(cost({"a": 1, "b": 9, "c": 1}), any_of(1.5, 1.8, 2.2) + 8 * any_of(1.8))
    graded = cost({"a": 1, "b": 5, "c": 9})
    truth = any_of(1.5, 1.8, 2.2) + 4 * any_of(1.8, 2.2) + 4 * any_of(2.2)
    assert graded.cost_low < truth < graded < 1.05 * truth
    with pytest.raises(bs.InputError, match="twice"):
        cost({"a": 1, "system": 7})
    with pytest.raises(bs.InputError, match="no cost for the mode 'c'"):
        cost({"a": 1, "b": 1})


def test_modes_side_by_side_are_kept_apart_or_priced_each():
    each = np.array([any_of(1.5), any_of(1.8), any_of(2.2)])
    assert_near(bs.expected_cost(three_modes(None), failure=1, discount=0.1), each)
    prices = bs.axis("mode", {"c": 9, "a": 1, "b": 5})
    cost = bs.expected_cost(three_modes(None), initial=2, failure=prices, discount=0.1)
    assert_near(cost, 2 + each @ [1, 5, 9])


def test_a_mode_that_failed_while_the_system_stood_costs_nothing_more():
    """Given that a or b stood through year 1, a has yet to fail with probability 0.5 / 0.75."""
    inputs = {"a": LOAD, "b": LOAD, "time": bs.axis("time", [1, 2])}
    problem = bs.Problem(lambda a, b, time: {"a": a, "b": b}, inputs, system="parallel")
    renewed, failure = {"a": 1, "b": 1}, {"a": 1, "b": 0}
    stood = bs.Survival(1, renewed=renewed)
    result = bs.lifetime(problem, renewed=renewed, evidence=stood, samples=20_000, seed=1)
    assert bs.expected_cost(result, failure=failure).item() == pytest.approx(1 / 3, abs=0.015)
    with pytest.warns(bs.BetasurfWarning, match="add 1 to the axis 'time'"):
        bs.expected_cost(result.sel(time=[2]), failure=failure)


@pytest.mark.parametrize(("gap", "status"), [(0, "not_separated"), (-1e3, "at_end")])
def test_a_doubtful_best_design_is_named(gap, status):
    risk = bs.expected_cost(life(), failure=1000).reset_coords(drop=True)
    initial = xr.DataArray([9, 0, 1e-3, 9, 9 + gap], dims="size") - risk
    with pytest.warns(
        bs.BetasurfWarning, match=f"cheapest design along size has the status {status}"
    ):
        assert bs.expected_cost(life(), initial=initial, failure=1000).cheapest_status == status


def test_only_cells_that_matter_mark_the_cost():
    result = life().copy(deep=True)
    result.status.loc[{"size": 6, "time": 1}] = "no_failures"
    result.status.loc[{"size": 5, "time": 20}] = "target_missed"
    result.status.loc[{"size": 2}] = "evidence_conflict"
    result.pf.loc[{"size": 2}] = np.nan
    with pytest.warns(bs.BetasurfWarning, match="target_missed.*uncertain"):
        cost = bs.expected_cost(result, initial=SIZE, failure=1000, discount=0.05)
    assert cost.status.values.tolist() == ["evidence_conflict", "ok", "ok", "target_missed", "ok"]
    assert cost.isnull().values.tolist() == [True, False, False, False, False]


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"discount": 3}, "0.03 for 3%"),
        ({"failure": -1}, "negative"),
        ({"failure": {"a": 1}}, "no modes"),
        ({"initial": [1, 2, 3, 4, 5]}, "bs.axis"),
        ({"initial": SIZE[:3]}, "size = 5"),
        ({"initial": bs.axis("time", YEARS)}, "cannot vary along 'time'"),
        ({"discount": bs.axis("status", [0.1])}, "named 'status'"),
        ({"over": "sise"}, "Did you mean 'size'"),
    ],
)
def test_bad_terms_are_refused(terms, message):
    with pytest.raises(bs.InputError, match=message):
        bs.expected_cost(life(), **{"failure": 1} | terms)


def test_results_that_cannot_be_discounted_are_refused():
    with pytest.raises(bs.InputError, match=r"\(form\).*bs.lifetime"):
        bs.expected_cost(bs.form(member([1])), failure=1)
    with pytest.raises(bs.InputError, match="in cycles"):
        bs.expected_cost(life((1, 2), "cycles"), failure=1, discount=0.03)
    with pytest.raises(bs.InputError, match="structure's age"):
        bs.expected_cost(life().assign_coords(time=YEARS + 2000), failure=1, discount=0.03)


@pytest.mark.slow
def test_systematic_rebuilding_of_rackwitz_2000():
    """Table 1: the closed form's optimal p and cost, for three costs of safety."""
    best = bs.axis("p", [3.6169, 4.7287, 6.0515])
    inputs = {
        "R": bs.Lognormal(mean=best * bs.axis("change", usually([1], of=[0.9, 1, 1.1])), cov=0.3),
        "S": bs.Lognormal(mean=1, cov=0.3),
        "time": bs.axis("time", range(1, 201)),
    }
    modes = {"service": lambda R, S, time: R / 1.5 - S, "collapse": lambda R, S: R - S}
    problem = bs.Problem(modes, inputs, system=None)
    result = bs.lifetime(problem, renewed={"R": 1, "S": 1}, samples=1000, seed=1)
    first = bs.expected_cost(result, failure=1, discount=0.035).reset_coords(drop=True)
    service, collapse = first / (1 - first)
    building = 1 + best * [0.3, 0.03, 0.003] * first.change
    total = building + (building + 0.2) * 0.02 / 0.035 + 0.2 * service + (building + 3) * collapse
    np.testing.assert_allclose(total.min("change"), [3.63013, 1.93566, 1.71730], rtol=0.005)
    assert (total.idxmin("change") == 1).all()


@pytest.mark.slow
def test_the_interval_holds_the_truth_although_the_years_share_their_samples():
    """A lasting resistance ties the years together. The truth is by Gauss-Hermite quadrature."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(80)
    chances = special.ndtr(0.03 * YEARS - 5 - nodes[:, None])
    truth = weights @ worth(chances, YEARS, 0.08) / weights.sum()
    problem = member(YEARS).replace(size=bs.Normal(mean=5, std=1))
    lives = (
        bs.lifetime(problem, renewed={"S": 1}, samples=2000, seed=seed)
        for seed in range(usually(12, of=400))
    )
    costs = [bs.expected_cost(x, failure=1, discount=0.08) for x in lives]
    held = np.mean([x.cost_low <= truth <= x.cost_high for x in costs])
    ratio = np.mean([x.cost_error for x in costs]) / np.std(costs, ddof=1)
    assert held >= 0.95 - 2.5 * np.sqrt(0.95 * 0.05 / len(costs))
    assert 0.8 < ratio < 1.5
