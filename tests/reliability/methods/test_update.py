"""Expected values are from the normal-normal posterior in closed form, or by quadrature."""

import numpy as np
import pytest
import xarray as xr
from interval_cases import AGEING, R_MINUS_S, survival_of_ageing
from known_problems import N
from scipy import special, stats

import betasurf as bs


def test_a_measurement_beside_the_prior():
    result = bs.update(R_MINUS_S, bs.Measurement("R", 8.5, std=0.5), 0.02, seed=1)
    assert result.status == "ok"
    assert result.pf == pytest.approx(2.6129e-4, rel=0.05)
    assert result.pf_prior == pytest.approx(special.ndtr(-5 / 2**0.5), rel=0.05)
    assert result.evidence_p_value == pytest.approx(2 * special.ndtr(-1.5 / 1.25**0.5), abs=0.04)


def test_a_proof_load():
    result = bs.update(R_MINUS_S, bs.ProofLoad({"S": 9}), 0.02, seed=1)
    assert result.pf.item() / 2.4602e-6 == pytest.approx(1, abs=0.05)
    assert result.evidence_p_value == pytest.approx(special.ndtr(1), abs=0.02)


def test_repeated_and_very_precise_readings():
    four = bs.update(R_MINUS_S, bs.Measurement("R", [8, 9, 7.5, 9.5], std=1), 0.02, seed=1)
    assert four.pf == pytest.approx(2.6129e-4, rel=0.05)
    sharp = bs.update(R_MINUS_S, bs.Measurement("R", 8.5, std=1e-6), 0.02, seed=1)
    assert sharp.beta == pytest.approx(3.5, abs=0.02)


@pytest.mark.parametrize("age", [30, 33])
def test_a_model_quantity_read_at_one_age_updates_every_age_of_every_cell(age):
    def thickness(t0, rate, time):
        return t0 - rate * time

    time, mean = bs.axis("time", [0, 30, 60]), bs.axis("nominal", [11.5, 12.5])
    inputs = {"t0": N(mean, 0.5), "rate": N(0.05, 0.02), "need": N(7, 0.6), "time": time}
    problem = bs.Problem(lambda t0, rate, time, need: thickness(t0, rate, time) - need, inputs)
    result = bs.update(problem, bs.Measurement(thickness, 10.2, 0.2, at={"time": age}), seed=1)
    link, scatter = 0.25 + 0.0004 * age * time, 0.25 + 0.0004 * age**2 + 0.04
    centre = mean - 0.05 * time + link / scatter * (10.2 - mean + 0.05 * age)
    beta = (centre - 7) / np.sqrt(0.25 + 0.0004 * time**2 - link**2 / scatter + 0.36)
    assert (result.status == "ok").all()
    assert (abs(result.pf / special.ndtr(-beta) - 1) < 4 * result["cov"]).all()


def test_survival_with_renewed_loads():
    result = bs.update(AGEING, bs.Survival(19, renewed=["S"]), 0.03, seed=1).sel(time=20)
    hazard = 1 - survival_of_ageing(20) / survival_of_ageing(19)
    assert result.pf == pytest.approx(hazard, rel=0.1)


def test_survival_without_renewal_rules_out_the_past():
    problem = bs.Problem(
        lambda x, time: 4 - time - x, {"x": N(0, 1), "time": bs.axis("time", [1, 2, 3])}
    )
    with pytest.warns(bs.BetasurfWarning, match="2 no_failures"):
        pf = bs.update(problem, bs.Survival(2, renewed=[]), seed=1).pf.values
    assert pf == pytest.approx([0, 0, 1 - special.ndtr(1) / special.ndtr(2)], rel=0.03)


@pytest.mark.slow
def test_evidence_of_two_kinds_on_a_system():
    modes = {"a": lambda R, S: R - S, "b": lambda other: other}
    problem = bs.Problem(modes, {**R_MINUS_S.inputs, "other": N(2, 1)})
    evidence = [bs.Measurement("R", 8.5, 0.5), bs.ProofLoad({"S": 0, "other": 5})]
    result = bs.update(problem, evidence, seed=1)
    assert result.pf.values == pytest.approx([2.6129e-4, 0.02275, 0.023005], rel=0.1)
    xr.testing.assert_identical(result, bs.update(problem, evidence, seed=1, n_jobs=2))


def ageing(times):
    inputs = {**AGEING.inputs, "time": bs.axis("time", times)}
    return bs.Problem(lambda R, S, time: R - 0.05 * time - S, inputs)


@pytest.mark.parametrize("times", [[20], [10, 20], [9.75, 10, 20]])
def test_survival_with_durations_does_not_depend_on_the_axis(times):
    R = np.linspace(3, 17, 1401)
    stood = stats.norm.pdf(R, 10) * special.ndtr(R[:, None] - 5 - 0.05 * np.arange(1, 11)).prod(1)
    evidence = bs.Survival(10, renewed={"S": 1})
    result = bs.update(ageing(times), evidence, 0.01, seed=1)
    assert result.pf[-1] == pytest.approx(stood @ special.ndtr(6 - R) / stood.sum(), rel=0.03)


def test_survival_with_a_list_warns_of_a_step_that_is_no_year():
    with pytest.warns(bs.BetasurfWarning, match="not all 1"):
        bs.update(ageing([10, 20]), bs.Survival(10, renewed=["S"]), 0.2, seed=1)


def test_a_load_that_was_survived_and_still_acts_is_not_drawn_again():
    problem = bs.Problem(
        lambda x, time: 3 - time / 4 - x, {"x": N(0, 1), "time": bs.axis("time", [8, 12])}
    )
    pf = bs.update(problem, bs.Survival(4, renewed={"x": 10}), seed=1).pf.values
    assert pf == pytest.approx([1 - special.ndtr(1) / special.ndtr(2), 0.5], rel=0.03)


def test_a_parallel_system_that_stood_never_lost_all_of_its_modes():
    modes = {"early": lambda a, time: time - a, "late": lambda b, time: 1 - time - b}
    inputs = {"a": N(0, 1), "b": N(0, 1), "time": bs.axis("time", [0, 1])}
    problem = bs.Problem(modes, inputs, system="parallel")
    with pytest.warns(bs.BetasurfWarning, match="no_failures"):
        result = bs.update(problem, bs.Survival(1, renewed=[]), seed=1)
    assert result.evidence_p_value.values == pytest.approx(np.full((3, 2), 0.75), abs=0.03)


def test_a_proof_load_sets_an_input_that_shares_its_name_with_an_axis():
    load = bs.Gumbel(mean=bs.axis("load", [80, 100, 120]), cov=0.15)
    inputs = {"R": bs.Lognormal(mean=150, cov=0.15), "load": load}
    problem = bs.Problem(lambda R, load: R - load, inputs)
    result = bs.update(problem, bs.ProofLoad({"load": 120}), 0.02, seed=1)
    assert result.pf.values == pytest.approx([9.86e-4, 1.63e-2, 0.100], rel=0.06)


def test_a_proof_load_that_only_chooses_a_distribution_is_refused():
    inputs = {"R": N(10, 1), "S": N(bs.axis("level", [5, 6]), 1)}
    with pytest.raises(bs.InputError, match="only moves the distribution of 'S'"):
        bs.update(bs.Problem(lambda R, S: R - S, inputs), bs.ProofLoad({"level": 6}))


def wall(axis):
    inputs = {
        "t0": N(12, 0.3),
        "r": N(0.05, 0.02),
        "S": N(7, 0.5),
        "x": bs.axis(axis, [10, 30, 50]),
    }
    return bs.Problem(lambda t0, r, x, S: t0 - r * x - S, inputs)


def wall_reading(**where):
    return bs.Measurement(lambda t0, r, x: t0 - r * x, 11, 0.1, **where)


@pytest.mark.parametrize("axis", ["age", "passages"])
def test_a_reading_is_never_taken_anew_in_every_cell_unless_that_is_said(axis):
    with pytest.raises(bs.InputError, match=f"at which {axis} .* for_each"):
        bs.update(wall(axis), wall_reading())
    once = bs.update(wall(axis), wall_reading(at={axis: 10}), 0.1, seed=1)
    assert once.beta[-1] == pytest.approx(1.70, abs=0.02)


def test_a_reading_that_holds_in_every_cell():
    problem = bs.Problem(
        lambda R, size: size * R - 8, {"R": N(10, 1), "size": bs.axis("size", [1, 2])}
    )
    reading = bs.Measurement(lambda R, size: size * R, 9, 1, for_each=["size"])
    pf = bs.update(problem.sel(size=1), bs.Measurement("R", 9, 1), seed=1).pf
    with pytest.warns(bs.BetasurfWarning, match="1 evidence_conflict"):
        result = bs.update(problem, reading, seed=1)
    assert [pf, result.pf[0]] == pytest.approx([special.ndtr(-1.5 / 0.5**0.5)] * 2, rel=0.03)


def test_a_proof_load_over_an_axis_of_ages_is_refused_and_over_any_other_queried():
    with pytest.raises(bs.InputError, match="at which age"):
        bs.update(wall("age"), bs.ProofLoad({"S": 9}))
    with pytest.warns(bs.BetasurfWarning, match="for_each"):
        bs.update(wall("design"), bs.ProofLoad({"S": 8}), 0.3, seed=1)


def test_a_reading_off_an_axis_of_one_value():
    reading = bs.Measurement(lambda R, time: R - 0.05 * time, 9, 0.5, at={"time": 10})
    result = bs.update(ageing([50]), reading, seed=1)
    assert result.pf.item() == pytest.approx(special.ndtr(-2.1 / 1.2**0.5), rel=0.04)


def test_one_random_input():
    problem = bs.Problem(lambda R: R - 7, {"R": N(10, 1)})
    result = bs.update(problem, bs.Measurement("R", 10, 0.5), seed=1)
    assert result.pf.item() / special.ndtr(-3 / 0.2**0.5) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("separately", [False, True])
def test_many_readings_do_not_dilute_a_conflict(separately):
    values = 15 + 0.5 * special.ndtri((np.arange(100) + 0.5) / 100)
    evidence = [bs.Measurement("R", x, 0.5) for x in (values if separately else [values])]
    problem = bs.Problem(lambda R: R - 15, {"R": N(10, 1)})
    with pytest.warns(bs.BetasurfWarning, match="nearly impossible"):
        result = bs.update(problem, evidence, 0.2, seed=1)
    assert result.evidence_p_value.item() / 6e-7 == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize(
    "evidence",
    [
        bs.Measurement("R", 4, 0.5),
        bs.Measurement("R", 8500, 0.5),
        bs.Measurement("R", [8, 12], 0.1),
        bs.ProofLoad({"S": 15}),
        bs.ProofLoad({"S": 9000}),
    ],
    ids=str,
)
def test_nearly_impossible_evidence_is_reported(evidence):
    with pytest.warns(bs.BetasurfWarning, match="nearly impossible"):
        result = bs.update(R_MINUS_S, evidence, seed=1)
    assert result.status == "evidence_conflict"
    assert result.evidence_p_value < 1e-5


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: bs.Measurement("r", 1, 1), "Did you mean 'R'"),
        (lambda: bs.Measurement("R", 1, 0), "std must be above zero"),
        (lambda: bs.Measurement("R", np.nan, 1), "finite"),
        (lambda: bs.Measurement("time", 1, 1), "no random input"),
        (lambda: bs.Measurement(lambda R, time: R - time, 9, 1), "at which time"),
        (lambda: bs.ProofLoad({"S": 9}), "at which time"),
        (lambda: bs.ProofLoad({"s": 9}), "Did you mean 'S'"),
        (lambda: bs.Survival(30, renewed=["S"]), "within the axis"),
        (list, "must be a Measurement"),
    ],
)
def test_bad_evidence_is_refused(make, message):
    with pytest.raises(bs.InputError, match=message):
        bs.update(AGEING, make())
