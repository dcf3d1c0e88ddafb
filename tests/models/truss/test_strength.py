import math

import numpy as np
import pytest

from betasurf.models import truss

FY, FU, E = 2400, 3700, 2e6


def test_tension_gives_the_printed_resistance():
    assert truss.design_tension_strength(FY, FU, 2.854, 1.887) == pytest.approx(5236.425, abs=1e-3)


def test_tension_branches():
    assert truss.design_tension_strength(FY, FU, 2.854, 2.854) == pytest.approx(6164.64)
    assert truss.tension_strength(FY, FU, 2.854, 1.887) == pytest.approx(6849.60)
    effective = truss.net_area(2.854, 0.3, 1.27) * truss.shear_lag_factor(0.719, 13)
    assert truss.design_tension_strength(FY, FU, 2.854, effective) == pytest.approx(
        5234.52, abs=0.01
    )


@pytest.mark.parametrize("per_mm", [1, 0.1, 0.001, 1 / 25.4])
def test_net_area_takes_any_units_with_its_allowance(per_mm):
    # 960 − 2·5·(18 + 1.5875)
    area = truss.net_area(960 * per_mm**2, 5 * per_mm, 18 * per_mm, 1.5875 * per_mm)
    assert area / per_mm**2 == pytest.approx(764.125)


@pytest.mark.parametrize(
    "sizes", [(960, 5, 18), (960e-6, 0.005, 0.018), (9.6, 0.5, np.array([1.8, np.nan, 18]))]
)
def test_the_default_allowance_refuses_a_hole_that_is_not_in_cm(sizes):
    with pytest.raises(ValueError, match=r"18, which is no bolt hole in cm.*'hole_allowance'"):
        truss.net_area(*sizes)


def design_strength(name, length, fy=FY, gusset=0.6):
    section = truss.paper_angle(name, gusset)
    stresses = truss.critical_stresses(section, length, fy, E, 0)
    return truss.design_compression_strength(section.gross_area, *stresses)


@pytest.mark.parametrize("gusset", [0, 0.6, 1.0])
@pytest.mark.parametrize(
    ("name", "length", "printed", "separate"),
    [("2L40x40x3", 164.805, 4050.417, 4047.453), ("2L25x25x3", 114.720, 1886.860, 1885.336)],
)
def test_compression_gives_the_printed_resistance(name, length, printed, separate, gusset):
    assert design_strength(name, length, gusset=gusset) == pytest.approx(separate, abs=0.001)
    # Only π/L enters, so this length stands for the paper's π = 22/7.
    as_paper = design_strength(name, length * math.pi * 7 / 22, gusset=gusset)
    assert as_paper == pytest.approx(printed, abs=0.02)


@pytest.mark.parametrize(
    ("name", "length", "about_x", "composite", "snug"),
    [("L40x40x3", 164.805, 962.58, 1472.5, 1179.3), ("L25x25x3", 114.720, 733.99, 1537.7, 1122.1)],
)
def test_critical_stresses(name, length, about_x, composite, snug):
    spacing = np.array([0, length / 3])
    x, y = truss.critical_stresses(truss.paper_angle(name), length, FY, E, spacing)
    assert x == pytest.approx(about_x, abs=0.005)
    assert y == pytest.approx([composite, snug], abs=0.05)


def test_column_curve_is_the_printed_one_without_its_step():
    slenderness = np.linspace(1, 300, 300_000)
    elastic = truss.euler_stress(E, slenderness)
    limit = 4.71 * math.sqrt(E / FY)
    printed = np.where(slenderness <= limit, 0.658 ** (FY / elastic) * FY, 0.877 * elastic)
    stress = truss.flexural_buckling_stress(FY, E, slenderness)
    near = (slenderness > 0.996 * limit) & (slenderness <= limit)
    np.testing.assert_allclose(stress[~near], printed[~near], rtol=1e-12)
    np.testing.assert_allclose(stress[near], printed[near], rtol=5e-4)
    steps = np.diff(np.log(stress))
    assert steps.min() > -2e-5
    assert steps.max() < 0


def test_flexural_torsional_stress_is_the_lower_root_of_its_quadratic():
    # (F − F_cry)(F − F_crz) = (1 − H)·F², solved by NumPy.
    lower = min(np.roots([0.8, -(1500 + 4000), 1500 * 4000]))
    assert truss.flexural_torsional_stress(1500, 4000, 0.8) == pytest.approx(lower)
    assert truss.flexural_torsional_stress(1500, 1e20, 0.8) == pytest.approx(1500)


def test_connectors():
    assert truss.modified_slenderness(40, 30) == 50
    assert truss.modified_slenderness(40, np.array([40, 60]), welded=True) == pytest.approx(
        [40, 50]
    )


def test_local_buckling():
    q = truss.local_buckling_factor(FY, E, np.array([2.5 / 0.3, 4 / 0.3, 30]))
    assert q == pytest.approx([1, 0.989, 0.53 * E / (FY * 30**2)], abs=5e-4)
    assert design_strength("2L40x40x3", 164.805, q[1] * FY) == pytest.approx(4043.35, abs=0.01)


def test_section_look_up():
    assert truss.paper_angle(" 2l25X25x3") == truss.paper_angle("L25x25x3")
    with pytest.raises(ValueError, match=r"no section 'L50x50x5'.*L40x40x3"):
        truss.paper_angle("L50x50x5")
