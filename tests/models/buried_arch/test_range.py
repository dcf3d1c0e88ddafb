import inspect

import numpy as np
import pytest

from betasurf.models import buried_arch as arch

PAPER = arch.paper_case() | arch.section("381x140x5.54") | {"fy": 340.0}
AGEING = {"time": 50, "zinc_thickness": 86, "steel_loss_rate": 12, "exposed_faces": 2}


def doubts(function, **changes):
    inputs = PAPER | changes
    arguments = inspect.signature(function).parameters
    nominal = {name: inputs.get(name, argument.default) for name, argument in arguments.items()}
    return list(function.check_inputs(nominal))


@pytest.mark.parametrize("function", [*arch.modes.values(), arch.utilisation])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        AGEING | {"time": np.arange(100)},
        {"truck_load": 0, "pavement_thickness": 0},
        {"rise": 9, "crown_radius": 6000, "opening_area": 105, "arching_factor": 1.1},
    ],
)
def test_inputs_in_range_raise_no_doubt(function, changes):
    assert doubts(function, **changes) == []


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cover": np.array([1.5, 0])}, "'cover' is 0"),
        ({"fy": float("nan")}, "'fy' is nan"),
        ({"truck_load": -1}, "'truck_load' is -1"),
        ({"span": 15_000}, "'span' is 15000; give it in m"),
        ({"steel_modulus": 210}, "'steel_modulus' is 210; give it in MPa"),
        ({"soil_modulus": 24_000}, "'soil_modulus' is 24000; give it in MPa"),
        ({"fill_unit_weight": 1.8}, "give it in kN/m3"),
        ({"crown_radius": 7.5, "opening_area": 88}, "give it in mm"),
        (AGEING | {"steel_loss_rate": 0.012}, "give it in um/year"),
        ({"area": 7628}, "'area' is 7628, which does not fit"),
        ({"inertia": 1874}, "'inertia' is 1874, which does not fit"),
        ({"plastic_modulus": 400}, "'plastic_modulus' is 400, which does not fit"),
        ({"wheels_per_axle": 6}, "'wheels_per_axle' is 6"),
        ({"rise": 2.9}, "needs 0.2 or more"),
        ({"rise": 15}, "too high for one radius"),
        ({"crown_radius": 7500, "opening_area": 177}, "above the springline"),
        ({"crown_radius": 7500}, "needs both"),
        ({"opening_area": 88}, "needs both"),
        ({"side_radius": 3000}, "needs both"),
        ({"soil_modulus": 480} | arch.section("152x51x2.82"), "C_s is 10.4"),
        ({"time": 50}, "give all four"),
        ({"steel_loss_rate": 12}, "give all four"),
    ],
)
def test_impossible_inputs_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        doubts(arch.utilisation, **changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (arch.section("152x51x9.65"), "exceeds the 9 m"),
        (arch.section("152x51x9.65"), "up to 2.5 m"),
        (arch.section("152x51x9.65"), "N_F exceeds 100000"),
        (arch.section("152x51x9.65"), "deep corrugations only"),
        (arch.section("500x237x9.65"), "outside the 3.0 to 9.0 mm"),
        ({"span": 28}, "exceeds the 27 m"),
        ({"cover": 1.4}, "up to 1.5 m"),
        ({"cover": 3}, "'arching_factor' 1.1725 was recovered"),
        ({"force_equation_6": 1}, "Eq. 6 is forced"),
        (AGEING | {"time": 240}, "C_s is held at 5"),
        (AGEING | {"time": 300}, "corrodes right through"),
    ],
)
def test_doubtful_inputs_are_named(changes, message):
    assert any(message in doubt for doubt in doubts(arch.utilisation, **changes))


def cancelling(function, **changes):
    return [doubt for doubt in doubts(function, **changes) if "largely cancel" in doubt]


def test_hinge_warns_of_cancelling_moments_under_one_factor():
    # Eqs. 16, 17: M_1 = 54.65 and M_D = −12.953·H, so half is left at H = 2.11 m and 8.44 m.
    (doubt,) = cancelling(arch.hinge, cover=np.array([1.5, 4, 6]))
    assert "M_1 = 54.6 and M_D = -51.8" in doubt
    assert cancelling(arch.hinge, cover=2.15)
    assert not cancelling(arch.hinge, cover=2.05)
    assert not cancelling(arch.hinge, cover=4, side_fill_moment_factor=1, cover_moment_factor=1)


@pytest.mark.parametrize("function", [arch.wall, arch.hinge_utilisation, arch.utilisation])
def test_functions_without_a_factor_on_the_moment_do_not_ask_for_two(function):
    assert not cancelling(function, cover=4)


def test_wall_warns_just_below_the_rise_at_which_its_strength_steps():
    low, high = arch.wall(**PAPER | {"rise": np.array([5.99, 6.01])})[0]
    assert low > 1.05 * high
    for rise, warns in ((5.6, False), (5.9, True), (6, False)):
        assert any("λ steps" in doubt for doubt in doubts(arch.wall, rise=rise)) == warns


def test_minimum_cover():
    # Each of the three terms in turn and then the cap for deep profiles.
    span, rise, depth = np.array([[3, 15, 3, 15], [1.5, 7.5, 0.6, 7.5], [51, 51, 51, 139.7]])
    assert arch.minimum_cover(span, rise, depth) == pytest.approx([0.6, 2.5, 2.5, 1.5])
