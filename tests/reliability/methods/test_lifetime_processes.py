"""Loads that are correlated in time, and cut sets over time.

Unless a test names a source, expected values are by quadrature: the density of a Markov chain is
carried from step to step, for each value of the one lasting variable.
"""

import json

import numpy as np
import openturns as ot
import pytest
from known_problems import N, U
from scipy import special, stats

import betasurf as bs
from betasurf._judging.periods import period
from betasurf._problem.process_paths import Paths

YEARS = bs.axis("time", range(1, 9))
CHAIN = bs.Process(correlation_length=4, step=1)
SMOOTH = bs.Process(correlation_length=10, kernel="gaussian")
Z, R = np.linspace(-7, 9, 401), np.linspace(-7, 7, 29)[:, None]
WEIGHTS = special.softmax(-(R[:, 0] ** 2) / 2)


def beyond(level):
    """The share of each node's interval that lies above the level."""
    return ((Z - level) / (Z[1] - Z[0]) + 0.5).clip(0, 1)


def carried(chances, length=4):
    """(steps, R): failure by each step, from the chance of it at each node."""
    rho = np.exp(-1 / length) if length else 0
    move = special.softmax(-((Z - rho * Z[:, None]) ** 2) / (2 - 2 * rho**2), axis=1)
    standing, failed = special.softmax(-(Z**2) / 2), []
    for chance in chances:
        failed.append((standing * chance).sum(axis=1))
        standing = (standing * (1 - chance)) @ move
    return np.cumsum(failed, axis=0)


def ageing(start, time=YEARS):
    return bs.Problem(
        lambda R, S, time: start + R / 2 - 0.05 * time - S, {"R": U, "S": U, "time": time}
    )


def ageing_chances(start):
    return [beyond(start + R / 2 - 0.05 * t) for t in YEARS.values]


def run(problem, renewed, samples=20_000, **options):
    options = {"n_jobs": 1} | options
    return bs.lifetime(problem, renewed=renewed, samples=samples, seed=1, **options)


def assert_close(result, exact, most_cov=0.08):
    assert (result.status == "ok").all()
    assert (result["cov"] < most_cov).all()
    assert (abs(result.pf / exact - 1) < 3.5 * result["cov"]).all()


def decaying(instants):
    """Sudret (2008), doi:10.1080/15732470701270058."""
    inputs = {"R": N(5, 0.3), "S": N(3, 0.5), "time": bs.axis("time", instants)}
    return bs.Problem(lambda R, S, time: R - 0.01 * time - S, inputs)


def corroding_beam():
    """Andrieu-Renaud, Sudret and Lemaire (2004), with the inputs of Sudret (2008)."""

    def margin(fy, b, h, F, time):
        return (b - 1e-4 * time) * (h - 1e-4 * time) ** 2 * fy / 4 - 1.25 * F - 245_312.5 * b * h

    sizes = {"fy": (240e6, 0.1), "b": (0.2, 0.05), "h": (0.04, 0.1)}
    inputs = {name: bs.Lognormal(mean=mean, cov=cov) for name, (mean, cov) in sizes.items()}
    return bs.Problem(margin, inputs | {"F": N(3500, 700), "time": bs.axis("time", [10, 20])})


@pytest.mark.parametrize(("kernel", "power"), [("exponential", 1), ("gaussian", 2)])
def test_paths_have_their_kernel_exactly_on_any_grid(kernel, power):
    class UnitNoise:
        def standard_normal(self, shape):
            return np.eye(*shape)

    rng = np.random.default_rng(1)
    for length in 10.0 ** np.arange(-6, 9, 2):
        instants = np.sort(np.append(rng.uniform(0, 50, 20), [7, 7]))
        paths = Paths(bs.Process(correlation_length=length, kernel=kernel), instants)
        root = paths.draw(UnitNoise(), 1000)
        exact = np.exp(-((abs(instants[:, None] - instants) / length) ** power))
        np.testing.assert_allclose(root @ root.T, exact, atol=1e-9, rtol=0)


def test_linear_decay_on_a_fine_axis_and_a_coarse_one():
    """Simulated paths give 1.575e-2 on 51 instants, and only 1.550e-2 on 26."""
    fine = run(decaying(np.linspace(0, 50, 51)), {"S": SMOOTH}, 50_000)
    assert_close(fine.sel(time=50), 1.575e-2, 0.015)
    assert_close(fine.sel(time=0), 3.01822e-4)
    assert fine.pf_annual.sel(time=50) == pytest.approx(5.04866e-3, rel=0.06)
    fine, coarse = (run(decaying(np.linspace(0, 50, n)), {"S": SMOOTH}, 2000) for n in (51, 26))
    assert (coarse.pf == fine.pf.sel(time=coarse.time)).all()
    assert json.loads(coarse.attrs["options"])["step"] == 1


@pytest.mark.slow
def test_linear_decay_on_501_instants():
    """Simulated paths give 1.585e-2."""
    result = run(decaying(np.linspace(0, 50, 501)), {"S": SMOOTH}, 25_000)
    assert_close(result.sel(time=50), 1.585e-2, 0.025)
    assert json.loads(result.attrs["options"])["step"] == 0.1


@pytest.mark.slow
def test_the_corroding_beam_under_a_monthly_load():
    """Simulated paths give 1.125e-3 on 1921 instants."""
    result = run(
        corroding_beam(), {"F": bs.Process(correlation_length=1 / 12, kernel="gaussian")}, 8000
    )
    assert_close(result.sel(time=20), 1.125e-3, 0.05)
    assert json.loads(result.attrs["options"])["step"] == pytest.approx(20 / 1920, rel=1e-5)


def test_its_daily_load_is_beyond_a_grid():
    with pytest.raises(bs.InputError, match=r"58,400 steps.*state 'F' as its maximum"):
        run(corroding_beam(), {"F": bs.Process(correlation_length=1 / 365, kernel="gaussian")})


def test_a_rare_first_passage_of_a_gumbel_load():
    inputs = {"R": N(12, 1), "S": stats.gumbel_r(), "time": YEARS}
    result = run(bs.Problem(lambda R, S, time: R + 4 - S, inputs), {"S": CHAIN})
    level = -special.ndtri(stats.gumbel_r.sf(16 + R))
    assert_close(result, carried([beyond(level)] * 8) @ WEIGHTS)


def test_with_a_pulse_load_on_a_surface():
    inputs = {"R": U, "S": U, "Q": U, "b": bs.axis("b", [3, 6]), "time": YEARS}
    problem = bs.Problem(lambda R, S, Q, b, time: b + R / 2 - S - 0.8 * Q, inputs)
    result = run(problem, {"S": CHAIN, "Q": 1})
    for b in (3, 6):
        chance = special.ndtr((Z - b - R / 2) / 0.8)
        assert_close(result.sel(b=b), carried([chance] * 8) @ WEIGHTS)


def test_a_new_pulse_meets_a_smooth_load_from_its_first_moment():
    """Q matters only after time 1, and g is least as that begins: there p_f is Φ(−3/√2)."""
    inputs = {"S": U, "Q": U, "time": bs.axis("time", [2])}
    problem = bs.Problem(lambda S, Q, time: np.where(time > 1, 3 * time - S - Q, 9 - S), inputs)
    result = run(problem, {"S": SMOOTH, "Q": 1})
    assert_close(result, special.ndtr(-3 / np.sqrt(2)))


def test_the_two_ends_of_the_correlation_length():
    problem, independent = ageing(4), bs.Process(correlation_length=0, kernel="gaussian")
    assert (run(problem, {"S": independent}, 2000).pf == run(problem, ["S"], 2000).pf).all()
    mixed = run(problem, {"S": independent, "R": 2}, 2000)
    assert (mixed.pf == run(problem, {"S": 1, "R": 2}, 2000).pf).all()
    for kernel in ("exponential", "gaussian"):
        lasting = run(problem, {"S": bs.Process(correlation_length=1e12, kernel=kernel)})
        assert_close(lasting, special.ndtr((0.05 * YEARS.values - 4) / np.sqrt(1.25)))


def test_an_exponential_kernel_takes_the_step_of_the_axis_and_says_so():
    with pytest.warns(bs.BetasurfWarning, match=r"times as high.*step=1\)"):
        assumed = run(ageing(4), {"S": bs.Process(correlation_length=4)}, 2000)
    stated = run(ageing(4, bs.axis("time", [3, 8])), {"S": CHAIN}, 2000)
    assert (stated.pf == assumed.pf.sel(time=[3, 8])).all()


def test_survival_tells_of_the_load_to_come():
    result = run(ageing(3), {"S": CHAIN}, evidence=bs.Survival(3, renewed={"S": CHAIN}))
    failed = carried(ageing_chances(3)) @ WEIGHTS
    assert_close(result.sel(time=slice(4, 8)), (failed[3:] - failed[2]) / (1 - failed[2]))
    assert (result.pf.sel(time=[1, 2, 3]) == 0).all()
    with pytest.raises(bs.InputError, match="describe the loads differently"):
        run(ageing(3), {"S": CHAIN}, evidence=bs.Survival(3, renewed={"S": 1}))


@pytest.mark.slow
def test_with_a_measurement():
    result = run(ageing(5), {"S": CHAIN}, evidence=bs.Measurement("R", -1, 1))
    posterior = WEIGHTS * stats.norm.pdf(R[:, 0], -1)
    assert_close(result, carried(ageing_chances(5)) @ posterior / posterior.sum())


@pytest.mark.slow
def test_update_carries_the_survived_load_forward():
    problem = ageing(2, bs.axis("time", [4, 8]))
    result = bs.update(problem, bs.Survival(3, renewed={"S": CHAIN}), 0.02, seed=1, n_jobs=1)
    chances, exact = ageing_chances(2), []
    for t in (4, 8):
        failed = carried([*chances[:3], *[0 * chances[0]] * (t - 4), chances[t - 1]]) @ WEIGHTS
        exact.append((failed[-1] - failed[2]) / (1 - failed[2]))
    assert_close(result, np.array(exact), 0.03)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")
@pytest.mark.parametrize(("load", "length"), [(CHAIN, 4), (1, 0)])
def test_the_modes_of_a_cut_set_fail_at_different_times(load, length):
    modes = {
        "a": lambda R, A, time: 3.5 + R / 2 - A,
        "b": lambda R, B: 3.2 + R / 2 - B,
        "c": lambda R, C: 4.5 + R / 2 - C,
    }
    inputs = {"R": U, "A": U, "B": U, "C": U, "time": YEARS}
    problem = bs.Problem(modes, inputs, system=[["a", "b"], ["c"]])
    renewed = dict.fromkeys("ABC", load)
    a, b, c = (carried([beyond(x + R / 2)] * 8, length) for x in (3.5, 3.2, 4.5))
    system = (1 - (1 - a * b) * (1 - c)) @ WEIGHTS
    result = run(problem, renewed, 40_000).sel(time=8)
    assert_close(result, np.array([*(x[-1] @ WEIGHTS for x in (a, b, c)), system[-1]]))

    result = run(problem, renewed, 40_000, evidence=bs.Survival(4, renewed=renewed)).sel(time=8)
    assert_close(result.sel(mode="system"), (system[7] - system[3]) / (1 - system[3]))
    a_and_stood = ((a[7] - a[3] * b[3]) * (1 - c[3])) @ WEIGHTS
    assert_close(result.sel(mode="a"), a_and_stood / (1 - system[3]))


def test_two_inputs_of_one_process_may_be_correlated():
    """Their sum is that process, with the variance 3."""
    inputs = {"R": U, "S": U, "Q": U, "time": YEARS}

    def margin(R, S, Q, time):
        return 4 + R / 2 - (S + Q) / np.sqrt(3)

    problem = bs.Problem(margin, inputs, correlation={("S", "Q"): 0.5})
    assert_close(run(problem, {"S": CHAIN, "Q": CHAIN}), carried([beyond(4 + R / 2)] * 8) @ WEIGHTS)
    with pytest.raises(bs.InputError, match="'S' is a process and depends on 'Q'"):
        run(problem, {"S": CHAIN, "Q": 1})
    with pytest.raises(bs.InputError, match="'S' is a process and depends on 'Q'"):
        copula = ot.BlockIndependentCopula([ot.IndependentCopula(1), ot.ClaytonCopula(2)])
        run(bs.Problem(margin, inputs, copula=copula), {"S": CHAIN})


@pytest.mark.slow
def test_workers_give_the_same_numbers():
    inputs = {"R": N(bs.axis("size", [4, 5]), 0.5), "S": U, "time": YEARS}
    problem = bs.Problem(lambda R, S, time: R - S, inputs)
    one, two = (run(problem, {"S": SMOOTH}, 2000, n_jobs=n) for n in (1, 2))
    assert (one.pf == two.pf).all()


def test_a_stored_result_is_judged_for_what_its_load_is(tmp_path):
    bs.save(run(ageing(4), {"S": CHAIN}, 2000), tmp_path / "chain.nc")
    annual = bs.target_beta("RC2", years=1)
    judged = period(bs.load(tmp_path / "chain.nc"), "lifetime", annual)
    assert judged.name == "annual"
    assert "'S' takes a new value at steps of 1 in time" in judged.sentence

    # Its grid has steps of a year, and yet β at an instant is not that of a year.
    result = run(ageing(4), {"S": SMOOTH}, 2000)
    options = {"lifetime": json.loads(result.attrs["options"])}
    result.attrs |= {"method": "compare", "options": json.dumps(options)}
    assert options["lifetime"]["step"] == 1
    assert not period(result, "form", annual).covered


def test_a_tabulated_input_needs_a_fine_axis():
    def tabulated(instants):
        time = bs.axis("time", instants)
        inputs = {"R": N(5 - 0.01 * time, 0.3), "S": N(3, 0.5), "Q": U}
        return bs.Problem(lambda R, S, Q: R - S + 0 * Q, inputs)

    result = run(tabulated(np.linspace(0, 50, 51)), {"S": SMOOTH, "Q": 10}, 5000)
    assert_close(result.sel(time=50), 1.575e-2)
    with pytest.raises(bs.InputError, match=r"steps of at most 1\.25, but 'R' is known only"):
        run(tabulated(np.linspace(0, 50, 26)), {"S": SMOOTH})


@pytest.mark.parametrize(
    ("instants", "given", "message"),
    [
        ([10, 20], {"correlation_length": 4}, "longer than the correlation length"),
        ([1, 2, 4], {"correlation_length": 4}, "has no even step"),
        ([5], {"correlation_length": 40}, "has no even step"),
        ([1, 2], {"correlation_length": -1}, "zero or more"),
        ([1, 2], {"correlation_length": 1, "kernel": "gauss"}, "gaussian"),
        ([1, 2], {"correlation_length": 1, "step": 0}, "above zero"),
        ([1, 2], {"correlation_length": 1e-300, "kernel": "gaussian"}, "the limit is 5,000"),
    ],
)
def test_refusals(instants, given, message):
    with pytest.raises(bs.InputError, match=message):
        run(ageing(4, bs.axis("time", instants)), {"S": bs.Process(**given)})
