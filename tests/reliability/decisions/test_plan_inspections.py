"""Plans against whole lives in plain NumPy, simulated or summed by quadrature."""

import numpy as np
import pytest
import xarray as xr
from exhaustive import usually
from matplotlib.figure import Figure
from scipy import special

import betasurf as bs

pytestmark = pytest.mark.filterwarnings("ignore:Of .* results")

ANNUAL = {"S": 1}
SCALE = 12 * np.sqrt(6) / np.pi
SYSTEMS = [("parallel", np.multiply), ("series", lambda a, b: a + b - a * b)]
GAUGE = bs.Inspection(bs.formula("rate * time"), bs.Lognormal(mean=0.1, cov=0.4))


def plate(times=range(1, 21), strength=300, rate=0.01, units="year", year=1):
    inputs = {
        "R": bs.Lognormal(mean=strength, cov=0.08),
        "rate": bs.Lognormal(mean=rate / year, cov=0.6),
        "S": bs.Gumbel(mean=100, std=12),
        "time": bs.axis("time", times, units=units),
    }
    return bs.Problem(bs.formula("R * (1 - rate * time) - S"), inputs)


def plan_of(problem, target, renewed=ANNUAL, inspection=GAUGE, **options):
    options = {"samples": 8000, "seed": 1, "n_jobs": 1} | options
    return bs.plan_inspections(problem, inspection, target, renewed, **options)


def dates(plan):
    return plan.time[plan.inspected].values.tolist()


def lognormal(mean, cov, u):
    sigma = np.sqrt(np.log1p(cov**2))
    return mean * np.exp(sigma * u - sigma**2 / 2)


def missed_by_gauge(loss):
    return special.ndtr(-np.log(loss / lognormal(0.1, 0.4, 0)) / np.sqrt(np.log1p(0.4**2)))


class PlateLives:
    """Quadrature over strength and rate. The yearly Gumbel loads are summed in closed form."""

    def __init__(self, span, age=0, last=20, strengths=(300,), rate=0.01, join=None, reading=None):
        u, v = np.linspace(-7, 7, 57), np.linspace(-6, 7.5, 271)
        self.span, self.age, self.rate = span, age, lognormal(rate, 0.6, v)
        self.weights = np.exp(-(v**2) / 2) * (reading(self.rate) if reading else 1)
        left = 1 - self.rate * np.arange(1, last + 1)[:, None, None]
        failed = []
        for strength in strengths:
            reduced = (lognormal(strength, 0.08, u)[:, None] * left - 100) / SCALE + np.euler_gamma
            by_then = -np.expm1(-np.exp(-reduced.clip(min=-10)).cumsum(axis=0))
            failed.append(np.average(by_then, axis=1, weights=np.exp(-(u**2) / 2)))
        self.failed = np.vstack([0 * v, join(*failed) if join else failed[0]])

    def __call__(self, time, inspections):
        misses = [missed_by_gauge(self.rate * x) for x in inspections if x < time]
        weights = self.weights * np.prod(misses, axis=0)
        before = self.failed[max(time - self.span, self.age)]
        return weights @ (self.failed[time] - before) / (weights @ (1 - before))


def assert_latest_and_safe(plan, pf_of, target, slack=0.04):
    """β holds throughout, and without any one inspection it would not hold one step later."""
    made, times = dates(plan), plan.time[np.isfinite(plan.beta)].values.tolist()
    assert plan.outcome == "held"
    true = -special.ndtri([pf_of(t, made) for t in times])
    assert true.min() > target - slack / 2
    np.testing.assert_allclose(plan.beta.sel(time=times), true, atol=2 * slack)
    for date in made:
        following = min(t for t in times if t > date)
        assert -special.ndtri(pf_of(following, [x for x in made if x != date])) < target + slack


@pytest.mark.parametrize(
    ("target", "years"),
    [(4.7, 1), *(pytest.param(*x, marks=pytest.mark.slow) for x in [(4.2, 5), (4.3, None)])],
)
def test_a_corroding_plate_by_quadrature(target, years):
    plan = plan_of(plate(), target, years=years, samples=20_000)
    lives = PlateLives(years or 20)
    assert len(dates(plan)) > 1
    assert_latest_and_safe(plan, lives, target)
    without = [-special.ndtri(lives(t, [])) for t in range(1, 21)]
    np.testing.assert_allclose(plan.beta_uninspected, without, atol=0.08)
    passed = np.prod([missed_by_gauge(lives.rate * x) for x in dates(plan)], axis=0)
    assert plan.nothing_found[-1] == pytest.approx(np.average(passed, weights=lives.weights), 0.08)


def crack(a0, S, log_C, time):
    """Leroy, Morato et al. (2023), in mm."""
    left = a0**-0.75 - 0.75e6 * np.exp(log_C) * (np.sqrt(np.pi) * np.abs(S)) ** 3.5 * time
    return np.maximum(left, 1e-12) ** (-4 / 3)


def test_a_fatigue_crack_by_simulated_lives():
    inputs = {
        "a0": bs.Exponential(mean=1),
        "S": bs.Normal(mean=70, std=10),
        "log_C": bs.Normal(mean=-35.2, std=0.5),
        "time": bs.axis("time", range(2, 31, 2)),
    }
    problem = bs.Problem(lambda a0, S, log_C, time: 20 - crack(a0, S, log_C, time), inputs)
    plan = plan_of(problem, 2.3, None, bs.Inspection(crack, bs.Exponential(mean=8)), samples=20_000)
    rng, size = np.random.default_rng(1), 300_000
    lives = rng.exponential(1, size), rng.normal(70, 10, size), rng.normal(-35.2, 0.5, size)
    depths = {t: crack(*lives, t) for t in range(10, 31, 2)}
    unseen = {t: depths[t] < rng.exponential(8, size) for t in dates(plan)}

    def pf(time, inspections):
        kept = np.all([np.ones(size, bool), *(unseen[x] for x in inspections if x < time)], axis=0)
        return np.mean(depths[time][kept] >= 20)

    assert_latest_and_safe(plan.sel(time=slice(10, None)), pf, 2.3)
    # The source's p_f without inspections, at 10, 20 and 30 years.
    without = special.ndtr(-plan.beta_uninspected.sel(time=[10, 20, 30]))
    np.testing.assert_allclose(without, [4.005e-3, 2.656e-2, 6.335e-2], rtol=0.08)


def test_it_starts_at_the_present_and_still_sees_overload():
    """Before the first inspection, only heavy corrosion matters. After it, mostly the load does."""
    problem, stood = plate(range(1, 21), rate=0.015), bs.Survival(8, renewed=ANNUAL)
    plan = plan_of(problem, 4.7, None, years=1, evidence=stood, samples=20_000)
    assert dates(plan)[0] == 8
    assert_latest_and_safe(plan, PlateLives(1, age=8, rate=0.015), 4.7)


@pytest.mark.slow
def test_nothing_is_planned_before_a_reading():
    reading = bs.Measurement(bs.formula("rate * time"), 0.1, std=0.03, at={"time": 9})
    plan = plan_of(plate(), 4.7, years=1, evidence=reading, samples=20_000)
    lives = PlateLives(1, reading=lambda rate: np.exp(-(((9 * rate - 0.1) / 0.03) ** 2) / 2))
    assert min(dates(plan)) >= 9
    assert_latest_and_safe(plan, lives, 4.7)


@pytest.mark.slow
@pytest.mark.parametrize(("system", "join"), usually(SYSTEMS[:1], of=SYSTEMS))
def test_a_system_by_quadrature(system, join):
    inputs = dict(plate(range(1, 13), rate=0.015).inputs)
    inputs |= {"P": bs.Lognormal(mean=280, cov=0.08), "Q": inputs["S"]}
    modes = {
        "a": bs.formula("R * (1 - rate * time) - S"),
        "b": bs.formula("P * (1 - rate * time) - Q"),
    }
    problem = bs.Problem(modes, inputs, system=system)
    plan = plan_of(problem, 3.8, {"S": 1, "Q": 1}, years=1, samples=20_000)
    assert "mode" not in plan.inspected.dims
    lives = PlateLives(1, last=12, strengths=(300, 280), rate=0.015, join=join)
    assert_latest_and_safe(plan.sel(mode="system", time=slice(4, None)), lives, 3.8)


def test_an_uneven_axis_in_months_is_judged_by_its_worst_year():
    years = [1, 3, 4, 6, 9, 10, 14, 20]
    problem = plate([12 * x for x in years], units="month", year=12)
    plan = plan_of(problem, 4.2, {"S": 12}, years=1, samples=20_000).assign_coords(time=years)
    lives, before = PlateLives(1), dict(zip(years, [0, *years], strict=False))

    def worst(time, inspections):
        return max(lives(t, inspections) for t in range(before[time] + 1, time + 1))

    assert_latest_and_safe(plan, worst, 4.2)


@pytest.mark.slow
@pytest.mark.parametrize("seed", usually([2], of=range(2, 8)))
def test_it_stays_precise_after_many_inspections(seed):
    last, samples = usually((25, 50_000), of=(50, None))
    problem = plate(range(1, last + 1), 260, 0.008)
    plan = plan_of(problem, 4.7, years=1, samples=samples, seed=seed)
    assert len(dates(plan)) > 5
    assert (plan.status == "ok").all()
    lives = PlateLives(1, last=last, strengths=(260,), rate=0.008)
    assert_latest_and_safe(plan, lives, 4.7, 0.015)


def test_no_inspection_is_prescribed_where_the_load_drives_failure():
    with pytest.warns(bs.BetasurfWarning, match="No inspection can keep .* from time = "):
        plan = plan_of(plate(strength=235, rate=0.0005), 4.0)
    lives, missed = PlateLives(20, strengths=(235,), rate=0.0005), int(plan.missed_from)
    assert plan.outcome == "unattainable"
    assert not dates(plan)
    assert lives(missed - 2, []) < special.ndtr(-4.0) < lives(missed + 1, range(1, 21))
    assert ((plan.status == "unattainable") == (plan.time >= missed)).all()


def test_a_poor_inspection_is_repeated_ahead_of_the_time_that_it_must_hold():
    """Failure in year 10 has the odds 0.01, and each inspection halves them. 0.0016 takes three."""
    inputs = {"flaw": bs.Normal(mean=0, std=1), "time": bs.axis("time", range(1, 11))}
    edge = -special.ndtri(0.01 / 1.01)
    problem = bs.Problem(lambda flaw, time: edge - flaw + 9 * (time < 10), inputs)
    coin = bs.Inspection(lambda flaw: 0.5 * (flaw > edge), bs.Uniform(low=0, high=1))
    plan = plan_of(problem, -special.ndtri(0.0016), None, coin)
    assert dates(plan) == [7, 8, 9]
    assert plan.pf[-1] == pytest.approx(0.00125 / 1.00125, rel=0.1)


@pytest.fixture(scope="module")
def surface():
    problem = plate(range(2, 13, 2), strength=bs.axis("size", [150, 300, 3000]))
    with pytest.warns(bs.BetasurfWarning, match="size = 150.*from the start"):
        return plan_of(problem, 4.0, years=1, samples=2000)


def test_each_cell_has_its_own_plan(surface):
    assert surface.outcome.values.tolist() == ["unattainable", "held", "not_needed"]
    assert surface.missed_from.values.tolist() == [2, np.inf, np.inf]
    assert surface.inspected.any("time").values.tolist() == [False, True, False]
    alone = plan_of(plate(range(2, 13, 2)), 4.0, years=1, samples=2000)
    xr.testing.assert_allclose(alone.beta, surface.beta.sel(size=300, drop=True))


def test_beta_is_that_without_inspections_up_to_the_first(surface):
    waiting = (surface.inspected.cumsum("time") - surface.inspected) == 0
    assert ((surface.beta == surface.beta_uninspected) == waiting).all()
    assert (surface.nothing_found.diff("time") <= 0).all()


def test_a_stored_plan_is_drawn_with_a_tooth_at_each_inspection(surface, tmp_path):
    bs.save(surface, tmp_path / "plan.nc")
    stored = bs.load(tmp_path / "plan.nc")
    xr.testing.assert_identical(stored, surface)
    ax = bs.plot.inspection_plan(stored, Figure().subplots(), size=300)
    times, beta = ax.lines[0].get_data()
    risers = np.diff(times) == 0
    assert times[1:][risers].tolist() == dates(surface.sel(size=300))
    assert (np.diff(beta)[risers] > 0).all()
    assert "No inspection can" in bs.plot.inspection_plan(stored, Figure().subplots()).get_title()


def test_an_annual_target_without_renewed_loads_says_what_is_judged():
    with pytest.warns(bs.BetasurfWarning, match="No load is renewed.*cumulative"):
        assert plan_of(plate([2, 4]), 3.0, None, years=1, samples=1000).period == "cumulative"


def test_a_plan_that_hardly_any_structure_would_pass_says_so():
    inputs = {"rate": bs.Lognormal(mean=0.05, cov=0.1), "time": bs.axis("time", range(6, 14))}
    with pytest.warns(bs.BetasurfWarning, match="Expect a finding"):
        plan = plan_of(bs.Problem(bs.formula("0.6 - rate * time"), inputs), 3.0, None)
    assert plan.status[-1] == "evidence_conflict"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"inspection": [GAUGE]}, "one bs.Inspection"),
        ({"inspection": bs.Inspection("rate", 0.1, found=True)}, "found=False"),
        ({"inspection": bs.Inspection("S", 150)}, "renewed"),
        ({"evidence": bs.Survival(20, renewed=ANNUAL)}, "nothing to plan"),
        ({"over": "age"}, "age"),
        ({"years": 0}, "years"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(bs.InputError, match=message):
        plan_of(plate(), 4.2, **options)
