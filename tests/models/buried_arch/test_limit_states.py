import inspect
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from betasurf.models import buried_arch as arch

PAPER = arch.paper_case() | arch.section("381x140x5.54") | {"fy": 340.0}
AGEING = {"time": 66.0, "zinc_thickness": 86.0, "steel_loss_rate": 12.0, "exposed_faces": 2.0}
OPTIONS = {"conduit_gap": 2.0, "crown_radius": 7500.0, "side_radius": 5000.0, "opening_area": 88.0}
FACTORS = {"live_multiplier": 1.0, "thrust_model_factor": 1.0, "thickness_ratio": 1.0}
quick = settings(derandomize=True, deadline=None, max_examples=40, database=None)


def test_modes_from_the_check_values():
    # Independently computed for this section: T_D, T_L, f_b, M_1, M_D, M_L and Z.
    inputs = PAPER | {"live_multiplier": 1.5, "thrust_model_factor": 1.2}
    thrust = 1.2 * (540.45 + 1.5 * 64.1116 * 1.1)
    moment = 1.3 * (54.648 - 19.430 + 1.5 * 7.697 * 1.1)
    wall = arch.wall(**inputs, wall_model_factor=0.9)
    assert wall == approx((0.9 * 215.08 / 0.8 * 7.628, thrust), rel=1e-4)
    assert arch.seam(**inputs) == approx((1853, thrust), rel=1e-4)
    strength, needed = arch.hinge(**inputs, moment_model_factor=1.3)
    assert strength == 340
    assert (thrust / (7.628 * needed)) ** 2 + moment / (0.32704 * needed) == approx(1, rel=1e-4)


@quick
@given(st.floats(20, 500), st.floats(0.2, 1.2), st.floats(0.6, 8))
def test_hinge_pair_fails_where_the_interaction_formula_does(fy, ratio, cover):
    inputs = PAPER | {"fy": fy, "thickness_ratio": ratio, "cover": cover}
    steps, thrust = arch.design_values(**inputs), arch.seam(**inputs)[1]
    moment = abs(steps["M_1"] + steps["M_D"]) + steps["M_L"] * max(1.4 - 0.2 * cover, 1.1)
    squash, plastic = ratio * fy * PAPER["area"], ratio * fy * PAPER["plastic_modulus"] / 1000
    strength, needed = arch.hinge(**inputs)
    assert (strength <= needed) == ((thrust / squash) ** 2 + moment / plastic >= 1)


@pytest.mark.parametrize(
    ("own", "side_fill", "cover"),
    [
        ({"side_fill_moment_factor": 0.9}, 0.9, 1.3),
        ({"cover_moment_factor": 0.9}, 1.3, 0.9),
        ({"side_fill_moment_factor": 0.3, "cover_moment_factor": 1.5}, 0.3, 1.5),
    ],
)
def test_a_moments_own_factor_replaces_the_common_one(own, side_fill, cover):
    # The check values of the test above. In the last case the net moment changes sign.
    moment = abs(side_fill * 54.648 - cover * 19.430) + 1.3 * 7.697 * 1.1
    thrust = 540.45 + 64.1116 * 1.1
    needed = arch.hinge(**PAPER, moment_model_factor=1.3, **own)[1]
    assert (thrust / (7.628 * needed)) ** 2 + moment / (0.32704 * needed) == approx(1, rel=1e-4)


def test_a_thin_plate_loses_as_much_steel_as_a_thick_one():
    # 0.7·5.54 − 1.2 = 2.678 mm remain.
    strength, _ = arch.seam(**PAPER | AGEING, thickness_ratio=0.7)
    assert strength == approx(1853 * 2.678 / 5.54)


@pytest.fixture(scope="module")
def real_arches():
    random, count = np.random.default_rng(1), 5000
    table = arch.sections()
    rows, span = (
        random.integers(len(table.pop("section")), size=count),
        random.uniform(3, 27, count),
    )
    return (
        PAPER
        | AGEING
        | {name: column[rows] for name, column in table.items()}
        | {
            "span": span,
            "rise": span * random.uniform(0.2, 0.5, count),
            "cover": random.uniform(0.6, 15, count),
            "soil_modulus": random.uniform(3, 30, count),
            "thickness_ratio": random.uniform(0.7, 1.1, count),
            "time": random.uniform(0, 75, count),
        }
    )


@pytest.mark.parametrize("name", ["thickness_ratio", "plastic_modulus", "seam_strength", "fy"])
def test_less_steel_never_helps(real_arches, name):
    assert_no_mode_gains(real_arches, {name: 0.97 * real_arches[name]})


@pytest.mark.parametrize(
    "name",
    [
        "time",
        "steel_loss_rate",
        "fill_unit_weight",
        "pavement_thickness",
        "truck_load",
        "axle_load",
    ],
)
def test_more_load_or_age_never_helps(real_arches, name):
    assert_no_mode_gains(real_arches, {name: 1.03 * real_arches[name]})


def assert_no_mode_gains(inputs, change):
    for mode in arch.modes.values():
        before, after = np.divide(*mode(**inputs)), np.divide(*mode(**inputs | change))
        assert np.all(after <= before * (1 + 1e-12))


def modulus_around(flexibility):
    return flexibility * 210_000 * 18740.1 / 15_000**3 * np.array([1 - 1e-9, 1 + 1e-9])


@pytest.mark.parametrize("flexibility", [5000, 10**3.7, 100_000])
def test_hinge_limit_state_has_no_jump(flexibility):
    below, above = arch.hinge(**PAPER | {"soil_modulus": modulus_around(flexibility)})[1]
    assert below == approx(above, rel=1e-7)


def test_design_check_keeps_the_printed_jump():
    # Eq. 19: 0.0046 − 0.0010·log10(5000) = 0.00090103, against 0.0009.
    below, above = arch.design_values(**PAPER | {"soil_modulus": modulus_around(5000)})["M_1"]
    assert below / above == approx(0.00090103 / 0.0009)


def test_zinc_and_steel_loss():
    # 30 µm go in two years, and then 4 µm a year.
    assert arch.zinc_life(np.array([0, 15, 30, 86])) == approx([0, 1, 2, 16])
    assert arch.steel_loss(np.array([0, 16, 66]), 86, 12, 2) == approx([0, 0, 1.2])
    assert arch.steel_loss(66, 86, -5, 2) == 0


@pytest.mark.parametrize("function", [*arch.modes.values(), arch.utilisation])
def test_corrosion_scales_the_whole_section(function):
    # 1.2 mm of 5.54 mm is lost. The hinge's stresses refer to the tabulated section.
    share = 1 - 1.2 / 5.54
    names = ("area", "inertia", "plastic_modulus", "seam_strength")
    thinner = np.array(function(**PAPER | {name: share * PAPER[name] for name in names}))
    scale = share if function is arch.hinge else 1
    assert np.array(function(**PAPER | AGEING)) == approx(scale * thinner)


@quick
@given(st.sampled_from(arch.sections()["section"]), st.floats(0.6, 10), st.floats(3, 200))
def test_capacity_never_rises_with_corrosion_and_ends_at_nothing(label, cover, modulus):
    inputs = PAPER | arch.section(label) | AGEING
    inputs |= {"cover": cover, "soil_modulus": modulus, "time": np.linspace(0, 500, 251)}
    for mode in arch.modes.values():
        capacity, load = mode(**inputs)
        assert np.all(np.diff(capacity) <= 0)
        assert capacity[-1] == 0 < load[-1]
    assert arch.utilisation(**inputs)[-1] > 1


def test_a_plate_corroded_away_fails_under_the_fill_alone():
    inputs = PAPER | AGEING | {"time": 1000, "truck_load": 0, "axle_load": 0}
    for mode in arch.modes.values():
        capacity, load = mode(**inputs)
        assert capacity == 0
        assert load > 30


@pytest.mark.parametrize("options", [{}, OPTIONS, {"force_equation_6": 1.0}])
def test_wild_samples_stay_finite_and_not_negative(options):
    random = np.random.default_rng(1)
    inputs = PAPER | AGEING | FACTORS | options | {"steel_modulus": 210_000}
    wild = {name: value * random.uniform(-2, 20, 20_000) for name, value in inputs.items()}
    results = [part for mode in arch.modes.values() for part in mode(**wild)]
    del wild["live_multiplier"], wild["thrust_model_factor"]
    for result in (*results, arch.utilisation(**wild)):
        assert np.all(np.isfinite(result) & (result >= 0))


@pytest.mark.parametrize("mode", arch.modes.values())
def test_a_cell_of_a_grid_equals_that_cell_alone(mode):
    axes = {
        "cover": np.array([1.0, 2, 4]).reshape(3, 1, 1),
        "time": np.array([0.0, 80]).reshape(2, 1),
        "soil_modulus": np.array([6.0, 12, 24, 30]),
    }
    for values in axes.values():
        values.flags.writeable = False
    grid = np.subtract(*mode(**PAPER | AGEING | axes))
    cell = {"cover": 4, "time": 80, "soil_modulus": 12}
    assert grid.shape == (3, 2, 4)
    assert grid[2, 1, 1] == approx(np.subtract(*mode(**PAPER | AGEING | cell)))


@pytest.mark.parametrize("function", [*arch.modes.values(), arch.utilisation])
def test_functions_declare_their_inputs_and_reach_workers(function):
    arguments = inspect.signature(function).parameters
    assert list(function.glossary) == list(arguments)
    assert arguments["span"].default is inspect.Parameter.empty
    assert pickle.loads(pickle.dumps(function)) is function


def test_unknown_and_missing_inputs_are_refused():
    with pytest.raises(TypeError, match="steel_modulas"):
        arch.wall(**PAPER, steel_modulas=200_000)
    with pytest.raises(TypeError, match="ground_acceleration"):
        arch.wall(**PAPER, ground_acceleration=0.3)
    with pytest.raises(TypeError, match="fy"):
        arch.wall(**arch.paper_case(), **arch.section("500x237x6"))
