import inspect

import numpy as np
import pytest

import betasurf as bs
from betasurf.models import corroded_plate, truss

KGF = 9.80665


def square_angle(leg, thickness):
    """The properties of one angle, as the sum of two rectangles."""
    rest = leg - thickness
    parts = [
        (leg, thickness, leg / 2, thickness / 2),
        (thickness, rest, thickness / 2, leg - rest / 2),
    ]
    area = sum(w * h for w, h, _, _ in parts)
    c = sum(w * h * y for w, h, _, y in parts) / area
    inertia = sum(w * h * (h**2 / 12 + (y - c) ** 2) for w, h, _, y in parts)
    product = sum(w * h * (x - c) * (y - c) for w, h, x, y in parts)
    return {
        "leg": leg,
        "thickness": thickness,
        "angle_area": area,
        "centroid": c,
        "inertia": inertia,
        "radius": np.sqrt(inertia / area),
        "least_radius": np.sqrt((inertia + product) / area),
    }


STRUT = square_angle(40.0, 3.0) | {"gusset": 6, "length": 800, "connector_spacing": 200}
STRUT |= {"fy": 24 * KGF, "elastic_modulus": 2e4 * KGF, "force": 20e3}
TIE = {"fy": 355, "fu": 490, "area": 1000, "effective_area": 800, "perimeter": 220, "force": 150e3}
NOMINAL = {
    truss.compression_over_time: STRUT | {"first_year_loss": 40, "faces": 2, "time": 50},
    truss.tie_over_time: TIE | {"first_year_loss": 40, "time": 50},
}
strut, tie = NOMINAL


def doubts(function, **changes):
    bound = inspect.signature(function).bind(**NOMINAL[function] | changes)
    bound.apply_defaults()
    return list(function.check_inputs(bound.arguments))


def real_members(rng, size):
    """Angles from 20 to 250 mm, stocky to slender, in mild to high-strength steel."""
    leg = rng.uniform(20, 250, size)
    section = square_angle(leg, leg / rng.uniform(5, 20, size))
    length = section["radius"] * rng.uniform(20, 250, size)
    fy = rng.uniform(200, 700, size)
    shared = {"fy": fy, "first_year_loss": rng.uniform(1, 700, size), "force": np.full(size, 1e4)}
    area = 2 * section["angle_area"]
    return {
        strut: shared
        | section
        | {"length": length, "connector_spacing": length * rng.uniform(0, 0.45, size)}
        | {"gusset": leg * rng.uniform(0, 0.3, size), "elastic_modulus": 2e5, "faces": 2},
        tie: shared
        | {"fu": 1.3 * fy, "area": area, "perimeter": 8 * leg}
        | {"effective_area": area * rng.uniform(0.5, 1, size)},
    }


def test_half_a_millimetre_off_each_face_costs_more_than_its_area():
    # Worked out separately for 39 × 39 × 2: F_cr = 1279.72 kgf/cm² on 3.04 cm². The new section
    # carries 8501.1 kgf, of which the remaining share of the area would give 5594.
    capacity, _ = strut(**STRUT, first_year_loss=500, faces=2, time=np.array([0, 1]))
    assert capacity / KGF == pytest.approx([8501.1, 3890.35], abs=0.05)


@pytest.mark.parametrize("faces", [1, 2])
def test_an_aged_strut_is_a_new_one_of_the_plates_remaining_thickness(faces):
    members = real_members(np.random.default_rng(1), 200)[strut] | {"faces": faces}
    exposure = {"faces": members.pop("faces"), "time": 30, "prior_exposure": 5}
    exposure["first_year_loss"] = members.pop("first_year_loss") / 10
    left = corroded_plate.mean_thickness(t_0=members["thickness"], **exposure)
    section = square_angle(members["leg"] - members["thickness"] + left, left)
    expected = truss.compression(**members | section)[0]
    assert strut(**members, **exposure)[0] == pytest.approx(expected, rel=1e-9)


def test_a_tie_loses_slightly_more_than_its_exact_outline():
    # A flat of 100 × 10, less 1 mm all round, keeps 98·8 = 784; the rule gives 1000 − 220.
    assert tie(**TIE, first_year_loss=1000, time=1) == pytest.approx((355 * 780, 150e3))


@pytest.mark.parametrize("function", NOMINAL)
def test_age_never_helps_and_leaves_nothing_in_the_end(function):
    members = real_members(np.random.default_rng(2), 1000)[function]
    time = np.append(0, np.geomspace(0.01, 1e7, 120))[:, None]
    capacity, _ = function(**members, time=time)
    assert (np.diff(capacity, axis=0) <= 1e-9).all()
    assert capacity[-1].max() < 1e-6 < capacity[0].min()


@pytest.mark.parametrize("function", NOMINAL)
def test_weaker_steel_and_faster_corrosion_never_help(function):
    members = real_members(np.random.default_rng(3), 2000)[function] | {"time": 3}
    capacity, _ = function(**members)
    worse = {"fy": 0.9, "fu": 0.9, "elastic_modulus": 0.9, "effective_area": 0.9}
    worse |= {"first_year_loss": 1.1, "length": 1.1, "connector_spacing": 1.1, "perimeter": 1.1}
    for name in worse.keys() & members.keys():
        changed, _ = function(**members | {name: worse[name] * members[name]})
        assert (changed <= capacity * (1 + 1e-12)).all(), name


@pytest.mark.parametrize(
    ("function", "nominal"),
    [
        *NOMINAL.items(),
        (truss.tie, {name: TIE[name] for name in TIE if name != "perimeter"}),
        (
            truss.strut,
            {"fy": 355, "elastic_modulus": 2e5, "area": 2e3, "radius": 40, "length": 3e3}
            | {"force": 1e5, "local_factor": 0.9},
        ),
    ],
)
def test_any_sample_is_finite(function, nominal):
    rng = np.random.default_rng(4)
    scales = [-3, 0, 1e-9, 0.5, 1, 1, 4, 100]
    resistance, load = function(**{k: v * rng.choice(scales, 20_000) for k, v in nominal.items()})
    assert np.isfinite(resistance - load).all()
    assert (resistance >= 0).all()


@pytest.mark.parametrize("function", NOMINAL)
@pytest.mark.parametrize(
    ("force", "length"),
    [
        (1 / KGF, 0.1),
        (1e-3, 0.1),
        (1, 1e-3),
        (1e-3, 1e-3),
        (1e-6, 1e-3),
        (1e-3, 1),
        (2.2e-4, 0.039),
    ],
    ids=["kgf cm", "kN cm", "N m", "kN m", "MN m", "kN mm", "kip in"],
)
def test_other_consistent_units_are_refused(function, force, length):
    scales = {
        "N": force,
        "MPa": force / length**2,
        "mm": length,
        "mm2": length**2,
        "mm4": length**4,
    }
    converted = {
        k: v * scales.get(function.glossary[k][0], 1) for k, v in NOMINAL[function].items()
    }
    assert doubts(function) == []
    with pytest.raises(ValueError, match=r"give it in (MPa|mm)"):
        doubts(function, **converted)


@pytest.mark.parametrize(
    ("function", "change", "words"),
    [
        (strut, {"first_year_loss": 0.04}, "it is in µm"),
        (tie, {"first_year_loss": 0.7, "perimeter": 22}, "too short to enclose"),
        (strut, {"first_year_loss": 200}, "corrodes away"),
        (tie, {"first_year_loss": 600}, "corrodes away"),
    ],
)
def test_doubts_reach_the_result(function, change, words):
    inputs = NOMINAL[function] | change
    inputs["force"] = bs.Lognormal(mean=inputs["force"], cov=0.1)
    with pytest.warns(bs.BetasurfWarning, match=words):
        result = bs.fosm(bs.Problem(function, inputs), "normal")
    assert words in result.attrs["warnings"]


@pytest.mark.parametrize(("name", "value"), [("faces", 4), ("faces", 0), ("time", -1)])
def test_impossible_exposure_is_refused(name, value):
    with pytest.raises(ValueError, match=f"'{name}' is {value}"):
        doubts(strut, **{name: value})
