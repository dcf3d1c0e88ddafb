from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq

import betasurf as bs
from betasurf._user_model.interval_arithmetic import refusal_count
from betasurf.models import corroded_plate as plate
from betasurf.models.corroded_plate._buckling import hinge_load

AFM4 = {"width": 81.9, "length": 644, "t_0": 15.9, "t_avg": 13.732}
AFM4 |= {"elastic_modulus": 200_300, "fy": 257.85}


@pytest.mark.parametrize(
    ("catalogue", "kilonewtons"),
    [
        (plate.specimens, [102.73, 49.94, 31.05, 84.24, 88.24, 107.01, 91.36, 68.49, 121.55]),
        (plate.strips, [5.42, 3.98, 8.19, 6.17, 6.77, 7.64, 14.82, 9.10]),
    ],
)
def test_loads_from_eq_5(catalogue, kilonewtons):
    table = catalogue()
    loads = plate.buckling_load(**{name: table[name] for name in AFM4})
    assert loads / 1000 == pytest.approx(kilonewtons, abs=0.01)


@pytest.mark.parametrize(
    ("option", "kilonewtons"),
    [
        ({"coefficient": plate.PRINTED_COEFFICIENT}, 121.30),
        ({"t_min": 8.626}, 80.29),
        ({"t_min": 8.626, "pit_coefficient": 0}, 84.24),
        ({"eccentricity": 1}, 75.05),
        ({"eccentricity": -1}, 75.05),
        ({"eccentricity": 10}, 0),
        ({"length_factor": 2}, 84.24 / 4),
        ({"length": 100}, 289.99),
    ],
)
def test_afm4_variants_worked_out_separately(option, kilonewtons):
    assert plate.buckling_load(**AFM4 | option) / 1000 == pytest.approx(kilonewtons, abs=0.01)


def test_eccentricity_worked_out_separately():
    ratio = plate.eccentricity_ratio(1, 81.9, 13.732, 15.9)
    assert (ratio, plate.eccentricity_factor(ratio)) == pytest.approx((0.2798, 0.8909), abs=5e-5)


def test_eq_12_is_unchanged_while_the_intact_bar_is_below_its_peak():
    t_avg = np.linspace(0, 15.9, 50)
    ratio = 1.92 * t_avg / 15.9
    eq_12 = (1 - 0.39 * ratio) * np.pi**2 * 200_300 * 81.9 * t_avg**3 / (12 * 644**2)
    loads = plate.buckling_load(**AFM4 | {"t_avg": t_avg, "eccentricity": 1.92 * 15.9**2 / 81.9})
    assert loads == pytest.approx(eq_12)


def test_normalised_load_is_the_thickness_cubed():
    assert plate.normalised_load(84_240, 200_300, 81.9, 644) == pytest.approx(13.732**3, rel=1e-4)


def test_rigid_ends_of_the_strips_worked_out_separately():
    factors = plate.rigid_end_factor(np.array([840, 690, 540]), 195)
    assert factors == pytest.approx([1.1578, 1.3012, 1.7859], abs=5e-5)
    assert plate.rigid_end_factor(644, 0) == pytest.approx(1)


@pytest.mark.parametrize("free", np.geomspace(1e-4, 1e4, 9))
def test_rigid_ends_agree_with_scipys_root(free):
    x = brentq(lambda x: x * np.tan(x) - free, 0, np.pi / 2, xtol=1e-15)
    expected = (2 * x * (free + 1) / (np.pi * free)) ** 2
    assert plate.rigid_end_factor(free + 1, 0.5) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("width", "length", "kilonewtons"), [(80, 200, 165.4), (30, 650, 29.5), (88, 650, 44.3)]
)
def test_an_eccentric_load_is_capped_where_a_hinge_forms(width, length, kilonewtons):
    # Worked out separately: the secant formula for the first two, and eq. 12 for the wide bar.
    bar = AFM4 | {"width": width, "length": length, "t_avg": 15.9, "fy": 258, "eccentricity": 5}
    assert plate.buckling_load(**bar) / 1000 == pytest.approx(kilonewtons, abs=0.05)


def test_the_cap_agrees_with_scipys_root_for_any_proportions():
    def excess(load, elastic, eccentricity):
        return (1 - load**2) * np.cos(np.pi / 2 * np.sqrt(load / elastic)) - 4 * eccentricity * load

    for elastic, eccentricity in product(np.geomspace(1e-3, 1e3, 25), np.geomspace(1e-5, 100, 22)):
        root = brentq(excess, 0, min(elastic, 1), args=(elastic, eccentricity))
        assert hinge_load(elastic, 1, eccentricity, 1) == pytest.approx(root, rel=2e-4)


def test_no_eccentricity_is_the_same_as_leaving_it_out():
    bar = AFM4 | {"length": np.geomspace(50, 5000, 200), "coefficient": plate.PRINTED_COEFFICIENT}
    central = plate.buckling_load(**bar)
    assert plate.buckling_load(**bar, eccentricity=0) == pytest.approx(central, rel=1e-12)


@pytest.fixture(scope="module")
def real_bars():
    rng = np.random.default_rng(1)
    t_0, width, slenderness, left, pit, lever = rng.uniform(
        [3, 1, 3, 0.3, 0, 0], [60, 25, 150, 0.9, 0.9, 0.7], (5000, 6)
    ).T
    sizes = {"t_0": t_0, "width": width * t_0, "length": slenderness * t_0, "t_avg": left * t_0}
    return AFM4 | sizes | {"t_min": pit * left * t_0, "eccentricity": lever**3 * t_0}


@pytest.mark.parametrize(
    ("name", "factor"),
    [
        *((name, 0.95) for name in ("t_avg", "t_min", "elastic_modulus", "fy")),
        *((name, 1.05) for name in ("length", "eccentricity")),
    ],
)
def test_a_worse_bar_is_never_stronger(real_bars, name, factor):
    worse = plate.buckling_load(**real_bars | {name: factor * real_bars[name]})
    assert (worse <= plate.buckling_load(**real_bars) * (1 + 1e-12)).all()


def test_the_cap_can_be_screened():
    inputs = AFM4 | {"eccentricity": bs.axis("e", np.linspace(0, 3, 30))}
    problem = bs.Problem(plate.buckling, inputs | {"load": bs.Gumbel(mean=40e3, cov=0.3)})
    before = refusal_count()
    bs.monte_carlo(problem, 4096, seed=1, n_jobs=1)
    assert refusal_count() == before
