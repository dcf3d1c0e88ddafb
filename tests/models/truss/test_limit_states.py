import inspect
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from betasurf.models import truss

NOMINAL = {
    truss.member: {"resistance": 4050.0, "load": 1654.0},
    truss.tension: {"fy": 2400, "fu": 3700, "angle_area": 1.427, "effective_area": 1.887}
    | {"force": 1355.0},
    truss.compression: asdict(truss.paper_angle("2L25x25x3"))
    | {"fy": 2400, "elastic_modulus": 2e6, "length": 114.72, "connector_spacing": 38.24}
    | {"force": 418.0},
    truss.tie: {"fy": 355, "fu": 490, "area": 960, "effective_area": 700, "force": 180e3},
    truss.strut: {"fy": 355, "elastic_modulus": 210e3, "area": 2000, "radius": 40}
    | {"length": 3200, "local_factor": 1, "force": 200e3},
}


def inputs(function, **changes):
    bound = inspect.signature(function).bind(**NOMINAL[function] | changes)
    bound.apply_defaults()
    return {k: v if v is None else np.asarray(v, float) for k, v in bound.arguments.items()}


def test_values():
    assert truss.member(4050, 1654, load_factor=2) == (4050, 3308)
    factors = {"area_factor": 0.9, "model_factor": 0.8, "load_factor": 2, "load_model_factor": 1.1}
    tie = truss.tension(**inputs(truss.tension, **factors))
    assert tie == pytest.approx((0.72 * 6849.6, 2.2 * 1355))
    strut = truss.compression(**inputs(truss.compression, **factors))
    assert strut == pytest.approx((0.72 * 1885.336 / 0.9, 2.2 * 418))


def test_a_short_strut_fails_by_twisting():
    # As KL → 0, F_cry → Fy; F is the lower root of H·F² − (Fy + F_crz)·F + Fy·F_crz.
    section = truss.paper_angle("2L25x25x3")
    twist = 1e5 * section.torsion_constant / (2.854 * section.polar_radius_squared)
    stress = min(np.roots([section.flexural_constant, -(2400 + twist), 2400 * twist]))
    short = inputs(truss.compression, length_factor=1e-6, connector_spacing=0, shear_modulus=1e5)
    assert truss.compression(**short)[0] == pytest.approx(2.854 * stress)


@pytest.mark.parametrize("function", [truss.tension, truss.compression])
@settings(derandomize=True, max_examples=25, deadline=None)
@given(seed=st.integers(0, 2**32 - 1))
def test_any_sample_is_finite_and_never_gains_by_losing_area(function, seed):
    rng = np.random.default_rng(seed)
    sample = {
        name: value * rng.choice([-3, 0, 1e-9, 0.5, 1, 1, 4, 100], 400)
        for name, value in inputs(function).items()
        if value is not None
    }
    sample["area_factor"] = np.linspace(1.5, -1.5, 7)[:, None]
    resistance, load = function(**sample)
    assert np.isfinite(resistance - load).all()
    assert (resistance >= 0).all()
    assert (np.diff(resistance, axis=0) <= 0).all()
    assert resistance[-1].max() < 1e-6


@pytest.mark.parametrize("function", NOMINAL)
@pytest.mark.parametrize(("force", "length"), [(9.80665, 10), (9.80665e-3, 0.01), (2.2, 0.39)])
def test_any_consistent_units_give_one_answer_and_no_doubt(function, force, length):
    scales = {"-": 1, "[force]": force, "[stress]": force / length**2, "[length]": length}
    scales |= {"[length2]": length**2, "[length4]": length**4}
    converted = {
        name: value if value is None else value * scales[function.glossary[name][0]]
        for name, value in inputs(function).items()
    }
    assert function(**converted) == pytest.approx(force * np.array(function(**inputs(function))))
    assert list(function.check_inputs(converted)) == []


@pytest.mark.parametrize("name", ["fy", "elastic_modulus", "thickness"])
def test_strut_strength_falls_to_nothing_with(name):
    values = NOMINAL[truss.compression][name] * np.linspace(2, -1, 3001)
    resistance, _ = truss.compression(**inputs(truss.compression, **{name: values}))
    assert (np.diff(resistance) <= 1e-9).all()
    assert resistance[-1] < 1e-9


@pytest.mark.parametrize("function", NOMINAL)
def test_ordinary_members_raise_no_doubt(function):
    assert list(function.check_inputs(inputs(function))) == []


@pytest.mark.parametrize(
    ("function", "change", "message"),
    [
        (truss.member, {"load": [1, -1654]}, "'load' is -1654; give it as positive"),
        (truss.member, {"resistance": 0}, "'resistance' is 0"),
        (truss.tension, {"fu": 370}, "'fu' / 'fy'"),
        (truss.tension, {"effective_area": 188.7}, "'effective_area'"),
        (truss.compression, {"force": -418}, "in compression too"),
        (truss.compression, {"elastic_modulus": 2e5}, "'elastic_modulus' / 'fy' is 83.33"),
        (truss.compression, {"fy": 240}, "'elastic_modulus' / 'fy'"),
        (truss.compression, {"shear_modulus": 77_200}, "'shear_modulus'"),
        (truss.compression, {"length": 1.147}, "'leg' / 'length'"),
        (truss.compression, {"thickness": 3}, "'thickness' / 'leg'"),
        (truss.compression, {"gusset": 6}, "'gusset' / 'leg'"),
        (truss.compression, {"angle_area": 2.854}, "one angle"),
        (truss.compression, {"inertia": 1.594}, "'inertia'"),
        (truss.compression, {"connector_spacing": 380}, "'connector_spacing' / 'length'"),
        (truss.tie, {"area": 9.6}, "'effective_area'"),
        (truss.strut, {"length": 3.2}, "'radius' / 'length'"),
        (truss.strut, {"area": 0.002}, "'radius' / √'area'"),
        (truss.strut, {"elastic_modulus": 210}, "'elastic_modulus' / 'fy'"),
        (truss.strut, {"local_factor": 1.2}, "at most 1"),
    ],
)
def test_impossible_inputs_are_refused(function, change, message):
    with pytest.raises(ValueError, match=message):
        list(function.check_inputs(inputs(function, **change)))


@pytest.mark.parametrize(
    ("function", "change", "words"),
    [
        (truss.member, {"load": 1.654}, "share their units"),
        (truss.compression, {"length": 200}, "KL/r reaches 268"),
        (truss.compression, {"connector_spacing": 114}, "between its connectors"),
        (truss.compression, {"area_factor": 0.658}, "overrates thinned legs"),
        (truss.compression, {"length": 11.472, "connector_spacing": 3.8}, "share their units"),
        (truss.tension, {"angle_area": 142.7, "effective_area": 188.7, "force": 2e3}, "of 342"),
        (truss.tie, {"force": 180}, "share their units"),
        (truss.strut, {"local_factor": None}, "flexural buckling only"),
        (truss.strut, {"length": 320}, "only 8 times 'radius'"),
    ],
)
def test_doubtful_inputs_get_one_sentence(function, change, words):
    (doubt,) = function.check_inputs(inputs(function, **change))
    assert words in doubt
