"""Design checks. Unless a test says otherwise, expected values are independent calculations of
the paper's case (Putra 2019) with A and I from its Tables 3 to 5, good to 0.05%."""

import math

import numpy as np
import pytest
from pytest import approx

from betasurf.models import buried_arch as arch
from betasurf.models.buried_arch import _bending

PAPER = arch.paper_case() | arch.section("381x140x5.54") | {"fy": 340.0}


def values(**changes):
    return arch.design_values(**PAPER | changes)


@pytest.mark.parametrize(
    ("label", "steps", "plastic_modulus", "strengths", "ratios"),
    [
        ("152x51x9.65", (544.90, 804.54, 0.1493, 101456, 0, 44.022), 187.03,
         (107.65, 106.79), (0.8694, 1.2360)),
        ("381x140x5.54", (540.45, 798.98, 0.2381, 20582, 7.697, 58.839), 327.04,
         (215.08, 166.44), (0.7539, 1.1169)),
        ("500x237x6", (542.54, 801.59, 0.3420, 6308, 16.393, 75.579), 643.97,
         (228.73, 173.53), (0.4976, 0.7398)),
    ],
)  # fmt: skip
def test_check_values(label, steps, plastic_modulus, strengths, ratios):
    found = values(**arch.section(label), fy=np.array([340, 245]))
    expected = dict(zip(("T_D", "T_f", "K", "N_F", "M_L", "M_f"), steps, strict=True))
    expected |= {"rho": 0.8367, "E_m": 15.6955, "M_1": 54.648, "M_D": -19.430}
    for symbol, value in (expected | {"f_b": strengths, "U": ratios}).items():
        assert found[symbol] == approx(value, rel=5e-4), symbol
    assert arch.section(label)["plastic_modulus"] == approx(plastic_modulus, rel=5e-4)


@pytest.mark.parametrize(("thickness", "radius"), [(7.11, 7250), (8.08, 7007), (9.65, 6673)])
def test_slender_walls_are_beyond_the_limit_radius(thickness, radius):
    assert values(**arch.section(f"152x51x{thickness}"))["R_e"] == approx(radius, rel=1e-3)


@pytest.mark.parametrize("side", [1 - 1e-9, 1 + 1e-9])
def test_both_branches_give_half_the_yield_stress_at_the_limit_radius(side):
    # Eq. 8: R_e goes as 1/√F_y, so this F_y puts it at the radius of 7500 mm.
    fy = 340 * (values()["R_e"] / 7500) ** 2 * side
    assert values(fy=fy)["f_b"] == approx(0.8 * fy / 2)


def test_nine_sections_pass_at_the_stated_yield_strength_and_fourteen_at_340():
    columns = arch.sections()
    labels = np.array(columns.pop("section"))
    inputs = PAPER | columns | {"fy": np.array([[245], [340]])}
    stated, used = arch.utilisation(**inputs) <= 1
    assert used.sum() == 14
    assert list(labels[stated]) == [
        *(f"381x140x{thickness}" for thickness in (6.32, 7.11, 8, 9)),
        *(f"500x237x{thickness}" for thickness in (5, 6, 7.11, 8.1, 9.65)),
    ]


@pytest.mark.parametrize(
    ("governing", "changes"),
    [
        (arch.hinge_utilisation, {}),
        (arch.seam_utilisation, {"seam_strength": 500}),
        (arch.wall_utilisation, {"cover": 6, "soil_modulus": 3, "fy": 900}),
    ],
)
def test_utilisation_is_the_governing_check(governing, changes):
    assert arch.utilisation(**PAPER | changes) == governing(**PAPER | changes)


def test_earthquake_replaces_the_live_term_only_when_larger():
    # The paper's A_h is 0.27; at 0.6, A_v is 0.4.
    assert values(ground_acceleration=0.27)["T_f"] == values()["T_f"]
    assert values(ground_acceleration=0.6)["T_f"] == approx(1.65 * 540.45, rel=5e-4)


@pytest.mark.parametrize(("cover", "dynamic"), [(0.5, 1.3), (1.0, 1.2), (1.5, 1.1)])
def test_live_thrust_follows_the_cover(cover, dynamic):
    # Eqs. 1 and 4 worked out separately; the whole footprint lies within the span.
    found = values(cover=cover)
    assert found["T_f"] - 1.25 * found["T_D"] == approx(1.75 * dynamic * 250.035 / (2.4 + cover))


def test_low_single_radius_arch():
    # A chord of 16 m and a rise of 4 m have a radius of 10 m, and λ stays 1.22.
    found = values(span=16, rise=4)
    opening = 100 * math.acos(0.6) - 6 * 8
    weight = 18 * (16 * 5.5 - opening) + 23 * 0.3 * 16
    stiffness = 1000 * 24 * 8 / (210_000 * 7.628)
    assert found["T_D"] == approx(0.5 * (1 - 0.1 * stiffness) * 1.1725 * weight)
    reduced = 24 * (1 - (10 / 13.5) ** 2)
    relative = (210_000 * 18740.1 / (reduced * 1e12)) ** 0.25
    assert found["K"] == approx(1.22 * relative)
    several_radii = values(span=16, rise=4, crown_radius=10_000, opening_area=opening)
    assert several_radii["K"] == approx(1.22 * (1 + 1.6 * relative) * relative)


def side_wall_strength(radius):
    """Eqs. 6 and 10 as printed, with E_m = E_s and λ = 1.22."""
    k = 1.22 * (210_000 * 18740.1 / (24 * radius**3)) ** 0.25
    return 0.8 * (340 - (340 * k * radius) ** 2 / (12 * 210_000 * 18740.1 / 7.628 * 0.7**0.5))


def test_a_flat_side_wall_governs():
    shape = {"crown_radius": 7500, "opening_area": math.pi * 7.5**2 / 2}
    assert values(**shape, side_radius=7500)["f_b"] == approx(values()["f_b"])
    assert values(**shape, side_radius=60_000)["f_b"] == approx(side_wall_strength(60_000))


def test_neighbouring_conduits_spare_only_the_upper_wall_of_deep_profiles():
    standard = arch.section("152x51x5.54")
    alone = values(**standard)["f_b"]
    assert values(**standard, conduit_gap=2.5)["f_b"] == approx(0.9 * alone)
    assert values(**standard, conduit_gap=20)["f_b"] == approx(alone)
    assert values(conduit_gap=5)["f_b"] == approx(values()["f_b"])
    assert values(conduit_gap=0)["f_b"] == approx(0.85 * side_wall_strength(7500))


def test_moments_of_a_stiff_wall_under_deep_cover():
    # Eqs. 16 to 25 at N_F = 1000; the cover counts up to D_h/2 and k_4 stops at 4.9 m.
    found = values(inertia=24 * 15_000**3 / 210_000 / 1000, cover=10)
    assert found["M_1"] == approx(0.0016 * 0.9995 * 18 * 15**3)
    assert found["M_D"] == approx(-0.006 * 0.9995 * 18 * 15**2 * 7.5)
    assert found["M_L"] == approx(0.066 * 0.106 * 1.5**0.75 * 15 * 225 / 4.9)


def test_shape_factor_spread_and_angle():
    # Eqs. 22 to 24, Table 11 and the second eq. 5, worked out separately.
    assert _bending.shape_factor(10, np.array([2, 3, 4, 6])) == approx([0.67, 0.757, 0.8665, 1.2])
    assert _bending.axle_spread(1.2, np.array([2, 4, 8])) == approx([2.9, 3.25, 3.65])
    assert _bending.live_reduction(2.0, 15, 0.3) == 1
    assert arch.upper_wall_angle(1e9, 1000, 1000) == approx(1.0)
