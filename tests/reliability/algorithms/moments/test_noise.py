"""A limit state with rounded or noisy output, against the closed forms of the smooth one."""

import numpy as np
import pytest
from known_problems import U

import betasurf as bs

INPUTS = {"E": bs.Lognormal(mean=2e5, cov=0.1), "F": bs.Lognormal(mean=100, cov=0.15)}
VARIANCES = np.log1p([0.1**2, 0.15**2])
EXACT = {
    bs.fosm: 1 / np.hypot(0.1, 0.15),
    bs.form: (np.log(2) + (VARIANCES[1] - VARIANCES[0]) / 2) / np.sqrt(VARIANCES.sum()),
}
EXACT[bs.sorm] = EXACT[bs.form]
OUTPUTS = {
    "eight digits": lambda d: float(f"{d:.8g}"),
    "five digits": lambda d: float(f"{d:.5g}"),
    "two decimals": lambda d: round(d, 2),
    "single precision": lambda d: float(np.float32(d)),
    "a solver's tolerance": lambda d: d * (1 + 1e-5 * np.sin(1e9 * d)),
}


def deflection(output):
    return bs.Problem(lambda E, F: 20 - output(2e4 * F / E), INPUTS, vectorized=False)


@pytest.mark.parametrize("output", OUTPUTS.values(), ids=OUTPUTS)
@pytest.mark.parametrize("method", EXACT)
def test_the_step_follows_the_noise(method, output):
    result = method(deflection(output), n_jobs=1)
    assert result.status == "ok"
    assert result.beta == pytest.approx(EXACT[method], rel=0.005)


@pytest.mark.parametrize(
    "output", [np.float32, lambda d: d.round(5), lambda d: d.round(6), lambda d: d.round(2)]
)
def test_rounding_is_noticed_wherever_its_steps_happen_to_fall(output):
    limits = np.linspace(12, 26, 2000)
    inputs = INPUTS | {"limit": bs.axis("limit", limits)}
    result = bs.form(bs.Problem(lambda E, F, limit: limit - output(2e4 * F / E), inputs), n_jobs=1)
    assert (result.status == "ok").all()
    exact = EXACT[bs.form] + np.log(limits / 20) / np.sqrt(VARIANCES.sum())
    assert result.beta.values == pytest.approx(exact, abs=0.005)


def test_fosm_averages_out_the_rounding():
    loads = np.linspace(80, 120, 500)
    inputs = INPUTS | {"F": bs.Lognormal(mean=bs.axis("load", loads), cov=0.15)}
    result = bs.fosm(bs.Problem(lambda E, F: 20 - (2e4 * F / E).round(2), inputs), n_jobs=1)
    errors = result.beta.values / (EXACT[bs.fosm] * (200 / loads - 1)) - 1
    # One central difference leaves a scatter of 0.5%.
    assert np.sqrt(np.mean(errors**2)) < 0.002


@pytest.mark.parametrize("method", EXACT)
def test_output_too_coarse_for_any_step_is_marked(method):
    with pytest.warns(bs.BetasurfWarning, match="not_smooth"):
        assert method(deflection(round), n_jobs=1).status == "not_smooth"


def test_the_slopes_of_beta():
    rounded, smooth = (bs.sensitivity(deflection(x)) for x in (OUTPUTS["five digits"], float))
    assert rounded.dbeta_dmean.values == pytest.approx(smooth.dbeta_dmean.values, rel=0.02)


def test_one_input_that_is_rounded_on_its_way_into_the_model():
    problem = bs.Problem(lambda a, b: 5 - a - np.round(b, 3), {"a": U, "b": U})
    for method in EXACT:
        assert method(problem).beta == pytest.approx(5 / np.sqrt(2), rel=0.005)


def printed(x, digits):
    """As float(f"{x:.{digits - 1}e}"), for arrays."""
    scale = 10 ** (digits - 1 - np.floor(np.log10(np.abs(x))))
    return np.round(x * scale) / scale


LIMITS = np.linspace(15, 25, 40)
SWEPT = INPUTS | {"limit": bs.axis("limit", LIMITS)}
SWEPT_EXACT = EXACT[bs.form] + np.log(LIMITS / 20) / np.sqrt(VARIANCES.sum())


@pytest.mark.parametrize("digits", [4, 5, 6, 7])
def test_a_printed_output_costs_few_calls(digits):
    problem = bs.Problem(lambda E, F, limit: (limit, printed(2e4 * F / E, digits)), SWEPT)
    result = bs.form(problem, n_jobs=1)
    assert (result.status == "ok").all()
    assert result.beta.values == pytest.approx(SWEPT_EXACT, abs=0.003)
    assert result.calls.max() < 300


def test_four_digits_of_two_close_numbers_are_averaged_out():
    means = np.linspace(118, 122, 40)
    inputs = {"R": bs.Normal(mean=bs.axis("mean", means), std=2), "S": bs.Normal(mean=105, std=3)}
    result = bs.form(bs.Problem(lambda R, S: (printed(R, 4), printed(S, 4)), inputs), n_jobs=1)
    assert (result.status == "ok").all()
    assert result.beta.values == pytest.approx((means - 105) / np.hypot(2, 3), abs=0.015)


def test_inputs_rounded_to_very_different_shares_of_their_spread():
    def margin(E, F, limit):
        return limit - 2e6 * np.round(F / 100, 3) / np.round(E, 1)

    result = bs.form(bs.Problem(margin, SWEPT), n_jobs=1)
    assert (result.status == "ok").all()
    assert result.beta.values == pytest.approx(SWEPT_EXACT, abs=0.005)


@pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")
@pytest.mark.parametrize("method", [bs.fosm, bs.form])
def test_an_input_rounded_by_about_its_spread_is_never_ok(method):
    std = bs.axis("spread", [1, 2])
    inputs = {"R": bs.Normal(mean=bs.axis("mean", [8.5, 9.05, 9.86, 10.4]), std=std), "S": U}
    result = method(bs.Problem(lambda R, S: np.round(R) - 5 - S, inputs), n_jobs=1)
    assert (result.status != "ok").all()


@pytest.mark.parametrize("method", [bs.fosm, pytest.param(bs.form, marks=pytest.mark.slow)])
def test_a_rounded_load_behind_a_smooth_resistance_of_the_same_inputs(method):
    means = np.linspace(-0.2, 0.2, 7)[:3]
    inputs = {"a": bs.Normal(mean=bs.axis("mean", means), std=1), "b": U}
    problem = bs.Problem(lambda a, b: (14 + 0.1 * (a - b), np.round(10 + a + 2 * b, 2)), inputs)
    result = method(problem, **{"kind": "normal"} if method is bs.fosm else {}, n_jobs=1)
    assert (result.status == "ok").all()
    assert result.beta.values == pytest.approx((4 - 0.9 * means) / np.hypot(0.9, 2.1), abs=0.01)


def test_fosm_is_not_fooled_by_digits_that_fall_in_time_with_its_steps():
    means = np.linspace(4, 6, 200)
    load = bs.Normal(mean=bs.axis("mean", means), cov=0.2)
    result = bs.fosm(bs.Problem(lambda S: 12 - printed(S, 5), {"S": load}), n_jobs=1)
    assert result.beta.values == pytest.approx((12 - means) / (0.2 * means), abs=0.01)


def test_sorm_sums_nine_curvatures_without_summing_their_noise():
    inputs = {f"x{i}": bs.Normal(mean=0, std=1 + i / 10) for i in range(10)}
    limits = np.linspace(10, 16, 10)

    def margin(limit, **x):
        return limit - np.round(sum(x.values()), 2)

    result = bs.sorm(bs.Problem(margin, inputs | {"limit": bs.axis("limit", limits)}), n_jobs=1)
    assert (result.status == "ok").all()
    spread = np.linalg.norm([x.std for x in inputs.values()])
    assert result.beta.values == pytest.approx(limits / spread, abs=0.006)
