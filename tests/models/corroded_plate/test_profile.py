import numpy as np
import pytest
from scipy import linalg, optimize

from betasurf.models import corroded_plate as plate

BAR = {"width": 80, "length": 650, "elastic_modulus": 200_300, "fy": 258}


def by_finite_differences(sections, eccentricity, asymmetry):
    """The same load on a fine grid, with a node in the middle of each cell."""
    t = np.repeat(sections, 400)
    stiffness, squash = 200_300 * 80 * t**3 / 12, 258 * 80 * t
    lever = eccentricity + asymmetry * (t.max() - t) / 2
    diagonal = np.r_[3, np.full(t.size - 2, 2), 3] * (t.size / 650) ** 2
    beside = np.full(t.size, -((t.size / 650) ** 2))
    coupling = beside[1:] * np.sqrt(stiffness[1:] * stiffness[:-1])
    (critical,) = linalg.eigvalsh_tridiagonal(diagonal * stiffness, coupling, "i", (0, 0))
    ceiling = min(critical, squash.min())

    def excess(load):
        bands = [beside, diagonal - load / stiffness, beside]
        moment = load * (lever + linalg.solve_banded((1, 1), bands, load * lever / stiffness))
        return np.max((load / squash) ** 2 + 4 * moment / (squash * t)) - 1

    return optimize.brentq(excess, 0, ceiling * (1 - 1e-5)) if lever.any() else ceiling


def test_a_survey_with_a_neck():
    # The stepped column: k₂·tan(k₂·a/2)·tan(k₁·(L − a)/2) = k₁.
    survey = [[15]] * 9 + [[4]] * 2 + [[15]] * 9
    assert plate.profile_buckling_load(survey, **BAR) == pytest.approx(8226.4455, abs=1e-3)


@pytest.mark.parametrize(("eccentricity", "asymmetry"), [(0, 0), (3, 0), (0, 1), (0.2, 0.5)])
@pytest.mark.parametrize(
    "sections",
    [
        np.random.default_rng(1).uniform(3, 15, 12),
        np.linspace(20, 5, 10),
        # The first two modes lie close together.
        [2, *[40] * 18, 2.05],
        # The thick part yields first.
        [11.8, 12, 12, 12, 12, 12],
        [60, 30, 60, 60],
    ],
)
def test_any_profile_agrees_with_finite_differences(sections, eccentricity, asymmetry):
    found = plate.profile_buckling_load(
        sections, **BAR, eccentricity=-eccentricity, asymmetry=asymmetry
    )
    expected = by_finite_differences(sections, eccentricity, asymmetry)
    assert found == pytest.approx(expected, rel=1e-3)


def test_a_uniform_profile_has_the_euler_or_the_squash_load():
    length = np.array([[100], [650], [5000]])
    width = np.array([30, 80])
    found = plate.profile_buckling_load([12] * 7, **BAR | {"length": length, "width": width})
    expected = np.minimum(np.pi**2 * 200_300 * width * 144 / length**2, 258 * width * 12)
    assert found == pytest.approx(expected, rel=1e-12)


def test_rows_are_averaged_and_reach_halfway_to_their_neighbours():
    grid = [[14, 16], [15, None], [0, 8], [15, 15]]
    found = plate.profile_buckling_load(grid, **BAR, positions=[10, 260, 325, 390])
    assert found == pytest.approx(8226.4455, abs=1e-3)


def test_a_severed_bar_carries_nothing():
    assert plate.profile_buckling_load([12, 0, 12], **BAR, eccentricity=1) == 0


@pytest.mark.parametrize(
    ("readings", "positions", "message"),
    [
        ([], None, "no readings"),
        ([[15, 4, 15]], None, "single cross-section"),
        ([15, np.nan, 15], None, "Row 2 has no reading"),
        ([15, -4, 15], None, "row 2, column 1 is -4"),
        ([15, 4, 15], [0, 650], "2 'positions' for 3"),
        ([15, 4, 15], [5, 32.5, 60], "half of the bar unsurveyed"),
        ([15, 4, 15], [0, 400, 300], "must increase"),
        ([15, 4, 15], [0, 300, 700], "must increase"),
        ([15, 4, 15], [0, 0.3, 0.65], "give them in mm"),
    ],
)
def test_bad_surveys_are_refused(readings, positions, message):
    with pytest.raises(ValueError, match=message):
        plate.profile_buckling_load(readings, **BAR, positions=positions)
