import inspect

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import betasurf as bs
from betasurf.models import corroded_plate as plate

BAR = {"width": 81.9, "length": 644, "t_0": 15.9, "elastic_modulus": 200_300, "fy": 269}
BAR |= {"load": 35_000}
SITE = {"first_year_loss": 50, "faces": 2, "time": 50}
OPTIONS = {"t_avg": 13.732, "t_min": 8.626, "eccentricity": 3, "rigid_end": 50}
OPTIONS |= {"pit_coefficient": 0.03, "length_factor": 1, "coefficient": 0.08, "model_factor": 0.9}


def doubts(function, **given):
    parameters = inspect.signature(function).parameters
    values = {name: (BAR | given).get(name, parameters[name].default) for name in parameters}
    nominal = {name: v if v is None else np.asarray(v, float) for name, v in values.items()}
    return list(function.check_inputs(nominal))


def test_closed_form_index_of_the_all_lognormal_bar():
    # ln(R/S) is linear in the logs, so one step along each gives the exact β, 2.3335.
    means = {"model_factor": 0.91, "elastic_modulus": 200_300, "t_avg": 13.732, "load": 35_000}
    sigma = np.sqrt(np.log1p(np.square([0.25, 0.03, 0.05, 0.15])))
    u = np.vstack([np.zeros(4), np.eye(4)])
    points = np.array(list(means.values())) * np.exp(sigma * u - sigma**2 / 2)
    margin = np.log(np.divide(*plate.buckling(**BAR | dict(zip(means, points.T, strict=True)))))
    assert margin[0] / np.linalg.norm(margin[1:] - margin[0]) == pytest.approx(2.3335, abs=5e-5)


@pytest.mark.parametrize(
    ("model_factor", "beta"),
    [
        (bs.Lognormal(mean=0.91, cov=0.25), 4.72),
        (bs.PredictiveLognormal(log_mean=-0.1231, log_std=0.2391, n=8), 3.44),
    ],
)
def test_eight_tests_are_not_an_exact_distribution(model_factor, beta):
    # Both indices were worked out separately, by quadrature.
    inputs = BAR | {
        "t_avg": bs.Lognormal(mean=13.732, cov=0.05),
        "elastic_modulus": bs.Lognormal(mean=200_300, cov=0.03),
        "load": bs.Gumbel(mean=15e3, cov=0.15),
        "model_factor": model_factor,
    }
    result = bs.estimate(bs.Problem(plate.buckling, inputs), 0.01, seed=1, n_jobs=1)
    assert result.beta == pytest.approx(beta, abs=0.01)


def test_model_factor_scales_the_squash_load_too():
    stub = BAR | {"length": 100, "t_avg": 10, "model_factor": 0.5}
    assert plate.buckling(**stub) == pytest.approx((0.5 * 269 * 81.9 * 10, 35_000))


def test_ageing_thins_the_mean_and_the_pit_alike():
    # Worked out separately, each face loses 427.5 µm in 50 years.
    thinned = OPTIONS | {"t_avg": 13.732 - 0.855, "t_min": 8.626 - 0.855}
    assert plate.buckling_over_time(**BAR, **SITE, **OPTIONS) == pytest.approx(
        plate.buckling(**BAR, **thinned), rel=1e-4
    )


@pytest.mark.parametrize("survey", [{}, {"t_avg": 13, "prior_exposure": 10}])
def test_mean_thickness_is_the_one_that_buckles(survey):
    names = set(inspect.signature(plate.mean_thickness).parameters)
    assert names <= set(plate.buckling_over_time.glossary)
    thickness = plate.mean_thickness(t_0=15.9, **SITE, **survey)
    capacity, _ = plate.buckling_over_time(**BAR, **SITE, **survey)
    assert capacity == pytest.approx(plate.euler_load(200_300, 81.9, thickness, 644))


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(0, 2**32 - 1), st.sets(st.sampled_from(sorted(OPTIONS))))
def test_any_sample_is_finite_and_never_gains_by_corroding(seed, options):
    rng = np.random.default_rng(seed)
    nominal = BAR | SITE | {"prior_exposure": 10} | {name: OPTIONS[name] for name in options}
    sample = {
        name: value * rng.choice([-2, 0, 1e-9, 0.5, 1, 1, 1, 1, 2.2, 3, 50], 500)
        for name, value in nominal.items()
    }
    sample["time"] = np.array([-5, 0, *np.geomspace(0.1, 1e4, 30)])[:, None]
    capacity, _ = plate.buckling_over_time(**sample)
    assert np.isfinite(capacity).all()
    assert (capacity >= 0).all()
    assert (capacity[1:] <= capacity[:-1] * (1 + 1e-12)).all()


@pytest.mark.parametrize("eccentricity", [0, 3, 7, 9])
def test_a_bar_only_weakens_until_nothing_is_left(eccentricity):
    # At 7 and 9 mm the intact bar has α = 2.3 and 2.9, where eq. 12 alone rises as it thins.
    site = SITE | {"time": np.linspace(0, 2000, 500), "eccentricity": eccentricity}
    capacity, _ = plate.buckling_over_time(**BAR, **site)
    assert (np.diff(capacity) <= 0).all()
    assert capacity[-1] == 0


def test_the_papers_specimens_raise_no_doubt():
    table = plate.specimens()
    columns = {name: table[name] for name in ("width", "length", "t_avg", "t_min")}
    assert doubts(plate.buckling, **columns) == []
    site = SITE | {"time": 20, "prior_exposure": 98}
    assert doubts(plate.buckling_over_time, **columns, **site) == []
    assert doubts(plate.buckling_over_time, **SITE) == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"width": 0}, "'width' is 0"),
        ({"load": -35_000}, "'load' is -35000"),
        ({"elastic_modulus": 200.3}, "give it in MPa"),
        ({"fy": 2400}, "'fy' is 2400"),
        ({"length": 0.644}, "'width' exceeds 'length'"),
        ({"width": 8.19}, "weak axis"),
        ({"t_avg": [13, 16]}, "'t_avg' exceeds 't_0' by 0.1"),
        ({"t_min": 14}, "'t_min' exceeds 't_avg'"),
        ({"t_min": 8, "pit_coefficient": 3}, "effective thickness"),
        ({"pit_coefficient": 0.1}, "no effect without 't_min'"),
        ({"eccentricity": -9.2}, "below 2.564"),
        ({"rigid_end": 322}, "nothing to bend"),
        ({"rigid_end": 50, "length_factor": 0.7}, "pinned ends only"),
    ],
)
def test_impossible_bars_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        doubts(plate.buckling, **{"t_avg": 13.732} | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"faces": 3}, "1 or 2 faces"),
        ({"time": [-1, 0]}, "'time' is -1"),
        ({"t_min": 8}, "give its 't_avg'"),
        ({"prior_exposure": 20}, "give its 't_avg'"),
    ],
)
def test_impossible_histories_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        doubts(plate.buckling_over_time, **SITE | change)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"coefficient": plate.PRINTED_COEFFICIENT}, "1.44 times the Euler load"),
        ({"eccentricity": 4}, "extrapolation"),
        ({"eccentricity": 8, "t_avg": 5}, "held to the uncorroded"),
        ({"width": 200}, "30 to 88 mm"),
        ({"length": 400}, "of the squash load"),
        ({"rigid_end": 200}, "of the squash load"),
        ({"load": 35}, "not kN"),
        ({"first_year_loss": 0.05}, "is in µm"),
        ({"time": 2000}, "corrodes away"),
        ({"t_avg": 13.9, "t_min": 4}, "as little as 0.29 of 't_avg'"),
        # The ratio is 0.5 after a loss of 0.6 mm, which takes 30 years.
        ({"t_avg": 13.4, "t_min": 7, "time": [0, 25, 35, 50]}, "by 'time' = 35"),
        ({"faces": 1, "time": 150}, "moves the mid-plane by up to 0.53 mm"),
    ],
)
def test_doubtful_inputs_get_one_sentence(change, words):
    (doubt,) = doubts(plate.buckling_over_time, **SITE | change)
    assert words in doubt


def test_the_warning_of_a_neck_reaches_the_result():
    inputs = BAR | {"t_avg": 13.9, "t_min": 4, "load": bs.Gumbel(mean=50e3, cov=0.15)}
    with pytest.warns(bs.BetasurfWarning, match="can overrate it many times"):
        result = bs.form(bs.Problem(plate.buckling, inputs))
    assert "neck_buckling" in str(result.attrs["warnings"])
