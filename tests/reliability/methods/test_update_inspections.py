"""Inspections and stated likelihoods. Expected values are closed forms or by quadrature."""

import numpy as np
import pytest
import xarray as xr
from exhaustive import usually
from known_problems import N
from scipy import special, stats

import betasurf as bs

X = np.linspace(-12, 12, 240_001)
PAIR = bs.Problem(lambda X, Y: 3 - X - Y, {"X": N(0, 1), "Y": N(0, 1)})
ignoring_status = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")


def is_near(result, pf):
    return bool((abs(result.pf / pf - 1) < 3 * result["cov"]).all())


def pf_of_pair(log_likelihood):
    return special.ndtr(X - 3) @ special.softmax(log_likelihood(X) - X**2 / 2)


def crack(a0, S, lnC, time):
    """Paris' law, with the inputs of Leroy, Morato and others (2023), IMP-MARL."""
    left = a0**-0.75 - 0.75e6 * np.exp(lnC) * (np.sqrt(np.pi) * abs(S)) ** 3.5 * time
    return np.where(left > 0, abs(left) ** (-4 / 3), np.inf)


def fatigue(times):
    inputs = {"a0": bs.Exponential(mean=1), "S": N(70, 10), "lnC": N(-35.2, 0.5)}
    inputs["time"] = bs.axis("time", times)
    return bs.Problem(lambda a0, S, lnC, time: 20 - crack(a0, S, lnC, time), inputs)


def looked(time, found=False):
    return bs.Inspection(crack, bs.Exponential(mean=8), found, at={"time": time})


@pytest.mark.slow
@pytest.mark.parametrize("seed", usually([1], of=range(1, 9)))
@pytest.mark.parametrize(
    ("evidence", "chance", "pf"),
    [
        ([looked(10)], 0.86217, 3.690e-2),
        ([looked(10), looked(20)], 0.73969, 1.102e-2),
        ([looked(10, found=True), bs.ProofLoad({"time": 10})], 0.13389, 0.2062),
    ],
)
def test_an_inspected_fatigue_crack(evidence, chance, pf, seed):
    result = bs.update(fatigue([30]), evidence, 0.02, seed=seed)
    assert result.status == "ok"
    assert is_near(result, pf)
    assert np.exp(result.log_evidence.item()) == pytest.approx(chance, rel=0.02)


@pytest.mark.slow
@ignoring_status
def test_a_crack_found_in_a_member_that_still_stands():
    evidence = [looked(10, found=True), bs.Survival(10, renewed=[])]
    result = bs.lifetime(fatigue([10, 30]), renewed=[], evidence=evidence, samples=20_000, seed=1)
    assert result.pf.sel(time=10) == 0
    assert is_near(result.sel(time=30), 0.2062)


@pytest.mark.slow
def test_a_posterior_far_in_the_tail_whatever_the_constant():
    """Betz and others (2018): a reading of 5 with an error of 0.2, of a standard normal input."""
    problem, results = bs.Problem(lambda X: 5 - X, {"X": N(0, 1)}), []
    for offset in (0, 1000):
        reading = bs.Likelihood(lambda X, offset=offset: stats.norm.logpdf(5, X, 0.2) + offset)
        with pytest.warns(bs.BetasurfWarning, match="evidence_conflict"):
            results.append(bs.update(problem, reading, 0.02, seed=1))
    plain, raised = results
    assert is_near(plain, special.ndtr((5 / 1.04 - 5) / 0.196116))
    assert plain.posterior_mean.item() == pytest.approx(5 / 1.04, abs=0.005)
    assert plain.posterior_std.item() == pytest.approx(0.196116, rel=0.015)
    assert np.exp(plain.log_evidence.item()) == pytest.approx(2.357805e-6, rel=0.02)
    assert raised.pf.item() == pytest.approx(plain.pf.item(), rel=1e-6)
    assert raised.log_evidence - plain.log_evidence == pytest.approx(1000)


HIDDEN = {
    "a narrow second peak": lambda X: np.logaddexp(-(X**2) / 0.2, 12 - (X - 5) ** 2 / 0.001),
    "rarely possible": lambda X: np.where(X > 5, -1000, -np.inf),
    "rarely likely": lambda X: np.where(X > 4.5, 0, -1e10),
}


@pytest.mark.slow
@ignoring_status
@pytest.mark.parametrize("shape", usually(["rarely likely"], of=HIDDEN))
def test_a_likelihood_that_no_sample_of_the_prior_shows(shape):
    result = bs.update(PAIR, bs.Likelihood(HIDDEN[shape]), seed=1)
    assert is_near(result, pf_of_pair(HIDDEN[shape]))


@pytest.mark.slow
def test_a_slight_peak_that_holds_most_failures():
    def log_likelihood(X):
        return np.logaddexp(-((X + 1) ** 2) / 0.02, -4 - (X - 3) ** 2 / 0.02)

    result = bs.update(PAIR, bs.Likelihood(log_likelihood), seed=1)
    assert result.status == "ok"
    assert is_near(result, pf_of_pair(log_likelihood))


@pytest.mark.slow
@ignoring_status
def test_a_find_that_was_all_but_impossible():
    result = bs.update(PAIR, bs.Inspection("X", 7, found=True), seed=1)
    assert result.status == "evidence_conflict"
    assert result.log_evidence == pytest.approx(special.log_ndtr(-7), abs=0.03)
    assert result.posterior_mean[0] == pytest.approx(stats.truncnorm(7, np.inf).mean(), abs=0.005)


def test_an_axis_of_the_inspection_joins_the_grid():
    size = bs.axis("size", [0, 1])
    result = bs.update(PAIR, bs.Inspection("X", N(size, 0.5)), seed=1)
    expected = [pf_of_pair(lambda X, x=x: special.log_ndtr((x - X) / 0.5)) for x in size.values]
    assert result.pf.dims == result.pf_prior.dims == ("size",)
    assert is_near(result, np.array(expected))
    assert result.evidence_p_value.values == pytest.approx(special.ndtr(size / 1.25**0.5), abs=0.03)


@pytest.mark.slow
def test_many_mixed_outcomes_are_no_conflict():
    # Just this order of finds has a chance of 1 in 10,000, but as many finds are common.
    evidence = [bs.Inspection("X", N(0, 3), found=i % 2 == 0) for i in range(13)]
    result = bs.update(PAIR, evidence, 0.2, seed=1)
    assert result.log_evidence < np.log(1e-3)
    assert result.evidence_p_value > 0.3


@pytest.mark.parametrize(
    "evidence",
    [
        bs.Likelihood(lambda X: X - np.inf),
        [bs.Inspection("X", 1, found=True), bs.Inspection("X", 0)],
    ],
)
def test_impossible_evidence_gives_no_numbers(evidence):
    with pytest.warns(bs.BetasurfWarning, match="evidence_conflict"):
        result = bs.update(PAIR, evidence, seed=1)
    assert result.pf.isnull()
    assert result.posterior_mean.isnull().all()


@pytest.mark.slow
def test_nan_too_rare_to_be_sampled_is_warned_of():
    # Every failure lies where the inspected size is undefined, far from the posterior.
    problem = bs.Problem(lambda X: 6 - X, {"X": N(0, 1)})
    inspection = bs.Inspection(lambda X: np.where(X < 5.9, X, np.nan), N(0, 0.1), found=False)
    with pytest.warns(bs.BetasurfWarning) as caught:
        bs.update(problem, [inspection, bs.Measurement("X", -1, 0.1)], 0.3, samples=1e4, seed=1)
    assert any("is NaN with a prior probability" in str(x.message) for x in caught)


@pytest.mark.parametrize(
    ("evidence", "message"),
    [
        (bs.Inspection(lambda X: np.sqrt(X), 1), "inspected quantity gave NaN at X=-"),
        (bs.Likelihood(lambda X: np.log(X)), "log-likelihood gave NaN"),
        (bs.Likelihood(lambda X: np.where(X > 1, np.inf, 0)), r"gave \+inf"),
        (bs.Likelihood(lambda X: X - np.sum(X**2)), "another value for a point alone"),
        (bs.Likelihood(lambda X: (X, X)), "returned a pair"),
    ],
)
def test_a_faulty_function_is_an_error(evidence, message):
    with pytest.raises(bs.ModelError, match=message):
        bs.update(PAIR, evidence, on_nan="fail", seed=1)


def with_field(points):
    field = bs.RandomField(N(2, 0.5), np.arange(points), correlation_length=3)
    return bs.Problem(bs.formula("4 - mean(d)"), {"d": field})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bs.Inspection("X", lambda a: 1 - np.exp(-a)), "as a Likelihood"),
        (lambda: bs.Inspection("X", bs.Conditional(lambda Y: N(Y, 1))), "scale the quantity"),
        (lambda: bs.Inspection("X", 1, {"time": 10}), "True or False"),
        (lambda: bs.Inspection("X", 1, at=10), "as in at="),
        (lambda: bs.Likelihood("X"), "function of named inputs"),
        (lambda: bs.update(fatigue([1, 2]), bs.Inspection(crack, 1)), "at which time"),
        (lambda: bs.update(fatigue([1, 2]), looked([1, 2])), "must be one number"),
        (lambda: bs.update(with_field(3), bs.Inspection("d", 1)), r"max\(d\)"),
        (lambda: bs.update(with_field(200), bs.Likelihood(lambda d: -d[0])), "up to 128"),
        (
            lambda: bs.update(fatigue([1, 2]), bs.Inspection("a0", bs.axis("time", [1, 3]))),
            "Two axes named 'time' differ",
        ),
    ],
)
def test_bad_evidence_is_refused(call, message):
    with pytest.raises(bs.InputError, match=message):
        call()


def test_an_inspection_that_varies_with_time_is_read_at_its_own_time():
    problem = PAIR.replace(Y=N(bs.axis("time", [1, 2]), 1))
    threshold = xr.DataArray([0.0, 1.0], {"time": [1, 2]})
    result = bs.update(problem, bs.Inspection("X", threshold, at={"time": 2}), 0.2, seed=1)
    assert result.log_evidence.values == pytest.approx(special.log_ndtr(1), abs=0.02)
