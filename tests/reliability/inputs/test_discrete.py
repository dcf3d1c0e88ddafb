"""`bs.Discrete`. Expected probabilities are sums of normal probabilities over its states."""

import numpy as np
import pytest
from known_problems import N, U
from scipy import special, stats

import betasurf as bs

quiet = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

# The values, their probabilities, and β in each state.
CASES = {
    "a last state of 1e-6": ([0, 1], [1 - 1e-6, 1e-6], lambda d: 6 - 7 * d),
    "unsorted, repeated and impossible": (
        [1, 0, 1, -5],
        [0.5, 1e-6, 0.5 - 1e-6, 0],
        lambda d: 7 * d - 1,
    ),
    "a middle state is the worst": ([0, 1, 2], [0.6, 0.005, 0.395], lambda d: 5 - 2 * (d == 1)),
}


def stated(values, probabilities, index):
    inputs = {"u": U, "d": bs.Discrete(values=values, probabilities=probabilities)}
    exact = sum(p * special.ndtr(-index(x)) for x, p in zip(values, probabilities, strict=True))
    return bs.Problem(lambda u, d: index(d) - u, inputs), exact


@quiet
def test_random_tables_have_the_quantiles_and_moments_of_their_sums():
    rng = np.random.default_rng(1)
    u = rng.normal(0, 2, 50)
    for size in range(1, 12):
        values = rng.integers(-3, 4, (size, 3)) / 2
        masses = rng.random((size, 3)) * (rng.random((size, 3)) < 0.7)
        masses[0] += 0.01
        masses /= masses.sum(axis=0)
        cell = bs.axis("cell", range(3))
        found = bs.Discrete(
            values=[cell.copy(data=x) for x in values],
            probabilities=[cell.copy(data=x) for x in masses],
        )
        quantiles = found.from_normal(u).transpose("cell", ...).values
        for i, (x, p) in enumerate(zip(values.T, masses.T, strict=True)):
            expected = np.quantile(x, special.ndtr(u), weights=p, method="inverted_cdf")
            assert (quantiles[i] == expected).all()
            assert (bs.Discrete(values=x, probabilities=p).from_normal(u) == expected).all()
            assert found.mean[i] == pytest.approx(p @ x)
            assert found.std[i] == pytest.approx(np.sqrt(p @ (x - p @ x) ** 2), abs=1e-12)


def test_rare_states_keep_their_digits_and_impossible_ones_never_come():
    law = bs.Discrete(values=[-9, 0, 1, 2, 9], probabilities=[0, 1e-30, 1, 1e-30, 0])
    edge = -special.ndtri(1e-30)
    u = [-np.inf, -edge - 1e-9, -edge + 1e-9, edge - 1e-9, edge + 1e-9, np.inf]
    assert law.from_normal(u).tolist() == [0, 0, 1, 1, 2, 2]


@quiet
@pytest.mark.parametrize("case", list(CASES)[1:])
def test_estimate_is_right_and_form_says_that_it_is_not(case):
    problem, exact = stated(*CASES[case])
    result = bs.estimate(problem, seed=1, n_jobs=1)
    assert result.status == "ok"
    assert result.pf == pytest.approx(exact, rel=3 * result["cov"].item())
    for method in (bs.form, bs.sorm, bs.sensitivity, bs.partial_factors):
        assert method(problem, n_jobs=1).status == "not_smooth"


@quiet
@pytest.mark.parametrize("method", [bs.importance_sampling, bs.line_sampling])
def test_the_samplers_find_a_rare_end_and_doubt_a_thin_middle(method):
    problem, exact = stated(*CASES["a last state of 1e-6"])
    result = method(problem, seed=1, n_jobs=1)
    assert result.status == "ok"
    assert result.pf == pytest.approx(exact, rel=3 * result["cov"].item())
    problem, _ = stated(*CASES["a middle state is the worst"])
    assert method(problem, seed=1, n_jobs=1).status != "ok"


def test_a_middle_state_that_is_too_thin_to_meet_is_announced():
    with pytest.warns(bs.BetasurfWarning, match=r"value 2 is rare \(1e-06\)"):
        bs.Discrete(values=[1, 2, 3], probabilities=[0.5, 1e-6, 0.5 - 1e-6])


def test_one_value_is_a_constant():
    result = bs.form(stated([2], [1], lambda d: 2 * d)[0])
    assert result.status == "ok"
    assert result.beta == pytest.approx(4, abs=1e-5)


def test_values_and_probabilities_may_be_axes():
    p, loss = bs.axis("p", [0, 1e-4, 0.5]), bs.axis("loss", [-1, 3])
    problem, exact = stated([0, loss], [1 - p, p], lambda d: 4.5 - d)
    result = bs.importance_sampling(problem, seed=1, n_jobs=1)
    assert (abs(result.pf / exact - 1) < 0.1).all()
    part = problem.sel(p=0.5, loss=3).inputs["d"]
    assert repr(part) == "Discrete(values=[0, 3], probabilities=[0.5, 0.5])"
    assert part.from_normal([-1, 1]).tolist() == [0, 3]


def test_a_correlation_is_pearsons():
    """With a normal partner, the correlation in normal space is ρ·√(p·(1 − p))/φ(Φ⁻¹(p))."""
    step = special.ndtri(0.8)
    r = 0.5 * 0.4 / stats.norm.pdf(step)
    both = stats.multivariate_normal(cov=[[1, r], [r, 1]]).cdf
    exact = both([-step, -2]) + special.ndtr(-3) - both([-step, -3])
    inputs = {"u": U, "d": bs.Discrete(values=[0, 1], probabilities=[0.8, 0.2])}
    problem = bs.Problem(lambda u, d: 3 - d - u, inputs, correlation={("u", "d"): 0.5})
    assert bs.monte_carlo(problem, 1e6, seed=1, n_jobs=1).pf == pytest.approx(exact, rel=0.025)


def test_fosm_takes_its_moments_and_sweep_scales_its_values():
    inputs = {"R": N(6, 1), "d": bs.Discrete(values=[2, 4], probabilities=[0.5, 0.5])}
    problem = bs.Problem(lambda R, d: R - d, inputs)
    assert bs.fosm(problem).beta == pytest.approx(3 / np.sqrt(2))
    swept = bs.sweep(problem, ["d"], method="monte_carlo", samples=1e6, seed=1, n_jobs=1)
    exact = [special.ndtr(np.array([2, 4]) * scale - 6).mean() for scale in (0.9, 1.1)]
    assert swept.pf.values.ravel() == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize(
    ("values", "probabilities", "message"),
    [
        ([1, 2], [50, 50], "must sum to 1; got 100"),
        ([1, 2], [1.5, -0.5], "zero or more; got -0.5"),
        ([1, 2], [1], "2 values and 1 probabilities"),
        ([], [], "must be a list"),
        (3, 1, "must be a list"),
        (bs.axis("x", [1, 2]), [0.5, 0.5], "make that entry an axis"),
        (["low", 2], [0.5, 0.5], r"values\[0\] must be a number"),
        ([1, None], [0.5, 0.5], r"values\[1\] must be a finite number"),
    ],
)
def test_refusals(values, probabilities, message):
    with pytest.raises(bs.InputError, match=message):
        bs.Discrete(values=values, probabilities=probabilities)


@pytest.mark.filterwarnings("ignore:Of 1 result")
@pytest.mark.parametrize(("chance", "status"), [(1e-5, "not_smooth"), (0.1, "ok"), (1e-12, "ok")])
def test_subset_simulation_marks_a_state_too_rare_for_its_first_samples(chance, status):
    flaw = bs.Discrete(values=[0, 1], probabilities=[1 - chance, chance])
    problem = bs.Problem(lambda R, flaw: R - flaw, {"R": bs.Normal(mean=4, std=1), "flaw": flaw})
    assert bs.subset_simulation(problem, seed=1).status == status
