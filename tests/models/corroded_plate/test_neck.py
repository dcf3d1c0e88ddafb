import json
import warnings

import numpy as np
import pytest

import betasurf as bs
from betasurf.models import corroded_plate as plate

BAR = {"width": 80, "length": 650, "elastic_modulus": 200_300, "fy": 258}
NECK = {"thickness": 15, "neck_thickness": 4, "neck_length": 65}
SITE = {"first_year_loss": 50, "faces": 2, "neck_loss_factor": 2, "time": 50, "prior_exposure": 10}


def doubts(**change):
    inputs = BAR | NECK | SITE | {"load": bs.Gumbel(mean=2000, cov=0.15), "asymmetry": 0} | change
    given = {name: value for name, value in inputs.items() if value is not None}
    with warnings.catch_warnings(action="ignore", category=bs.BetasurfWarning):
        result = bs.fosm(bs.Problem(plate.neck_buckling_over_time, given), "normal")
    return json.loads(result.attrs["warnings"])


def test_the_index_of_a_bar_with_a_neck():
    # Quadrature over the load, with the stepped column's 8.226 kN, gives -3.248.
    random = {
        "load": bs.Gumbel(mean=20e3, cov=0.15),
        "model_factor": bs.Lognormal(mean=0.96, cov=0.27),
    }
    result = bs.sorm(bs.Problem(plate.neck_buckling, BAR | NECK | random | {"asymmetry": 0}))
    assert result.beta == pytest.approx(-3.248, abs=0.01)


@pytest.mark.parametrize("start", [0, 3, 9, 18])
def test_a_neck_is_a_profile_of_three_steps(start):
    sections = np.full(20, 15)
    sections[start : start + 2] = 4
    options = {"eccentricity": np.array([0, 0, 2]), "asymmetry": np.array([0, 1, 0.5])}
    found = plate.neck_buckling_load(**BAR, **NECK, **options, neck_position=32.5 * (start + 1))
    assert found == pytest.approx(plate.profile_buckling_load(sections, **BAR, **options))


@pytest.fixture(scope="module")
def real_bars():
    rng = np.random.default_rng(1)
    t, slenderness, left, share, place, lever = rng.uniform(
        [3, 3, 0.05, 0.1, 0, 0], [60, 150, 1, 0.9, 1, 1], (2000, 6)
    ).T
    length = slenderness * t
    sizes = {"length": length, "thickness": t, "neck_thickness": left * t, "load": 1}
    on = rng.integers(0, 2, (3, t.size))
    return (BAR | SITE | sizes) | {
        "neck_length": share**2 * length,
        "neck_position": length * (share**2 / 2 + place * (1 - share**2)),
        "eccentricity": on[0] * lever**3 * t,
        "asymmetry": on[1] * 0.9,
        "faces": 1 + on[2],
    }


@pytest.mark.parametrize(
    ("name", "factor"),
    [
        *((name, 0.95) for name in ("width", "neck_thickness", "elastic_modulus", "fy")),
        *((name, 1.05) for name in ("neck_length", "eccentricity", "asymmetry")),
        *((name, 1.05) for name in ("time", "first_year_loss", "neck_loss_factor")),
    ],
)
def test_a_worse_bar_is_never_stronger(real_bars, name, factor):
    worse, _ = plate.neck_buckling_over_time(**real_bars | {name: factor * real_bars[name]})
    assert (worse <= plate.neck_buckling_over_time(**real_bars)[0] * (1 + 1e-10)).all()


def test_mid_length_is_the_worst_place_for_a_neck(real_bars):
    central, _ = plate.neck_buckling_over_time(**real_bars | {"neck_position": None})
    assert (central <= plate.neck_buckling_over_time(**real_bars)[0] * (1 + 1e-10)).all()


def test_a_thinner_rest_is_weaker_if_the_neck_is_symmetric(real_bars):
    bars = real_bars | {"asymmetry": 0}
    worse, _ = plate.neck_buckling_over_time(**bars | {"thickness": 0.95 * bars["thickness"]})
    assert (worse <= plate.neck_buckling_over_time(**bars)[0] * (1 + 1e-10)).all()


def test_any_sample_is_finite_and_does_not_depend_on_the_others():
    rng = np.random.default_rng(1)
    nominal = BAR | NECK | SITE | {"neck_position": 200, "eccentricity": 2, "asymmetry": 0.5}
    sample = {
        name: value * rng.choice([-2, 0, 1e-9, 0.5, 1, 1, 1, 1, 1, 1, 2.2, 50], 20_000)
        for name, value in nominal.items()
    }
    capacity, _ = plate.neck_buckling_over_time(**sample, load=1)
    assert np.isfinite(capacity).all()
    assert (capacity >= 0).all()
    few, _ = plate.neck_buckling_over_time(**{k: v[:50] for k, v in sample.items()}, load=1)
    assert few == pytest.approx(capacity[:50], rel=1e-12)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"neck_thickness": 16}, "thinner than the rest"),
        ({"neck_thickness": 0}, "'neck_thickness' is 0"),
        ({"neck_length": 700}, "part of the bar"),
        ({"neck_position": 0.5}, "beyond a pin"),
        ({"neck_position": 640}, "beyond a pin"),
        ({"asymmetry": 2}, "'asymmetry' must be"),
        ({"neck_loss_factor": 0.5}, "1 or more"),
        ({"thickness": 0.015, "neck_thickness": 0.004}, "give it in mm"),
        ({"width": 10}, "weak axis"),
    ],
)
def test_impossible_necks_are_refused(change, message):
    with pytest.raises(bs.InputError, match=message):
        doubts(**change)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"asymmetry": None}, "Give 'asymmetry'"),
        ({"neck_length": 20}, "notch"),
        ({"length": 150}, "of the squash load"),
        ({"load": bs.Gumbel(mean=2, cov=0.15)}, "not kN"),
        ({"first_year_loss": 0.05}, "is in µm"),
        ({"time": 200}, "corrodes through"),
    ],
)
def test_doubtful_necks_get_one_sentence(change, words):
    (doubt,) = doubts(**change)
    assert words in doubt


def test_an_ordinary_neck_raises_no_doubt():
    assert doubts() == doubts(neck_position=200) == []
