"""Buckling load of a corroded bar. Equation numbers are the paper's; units are N, mm and MPa."""

import numpy as np

from .._limit_state import Value
from .._shared import VANISHING, not_negative, positive

# Printed: c of eq. 4 and 5, C of eq. 7 and the slope of eq. 11.
EULER_COEFFICIENT = 1 / 12
PIT_COEFFICIENT = 0.03
ECCENTRICITY_SLOPE = 0.39
# Printed in eq. 12, and unsafe: it is 1.44 times the paper's own eq. 5.
PRINTED_COEFFICIENT = 0.12

# From the start used, this many reach machine precision for any proportions.
NEWTON_STEPS = 4
# From the start used, this many come within 0.02 % of the hinge load for any proportions.
HINGE_STEPS = 3


def euler_load(elastic_modulus: Value, width: Value, thickness: Value, length: Value) -> Value:
    """P = π²·E·B·t³/(12·L²) in N, where `length` is the effective length k·L (eq. 2 to 5)."""
    return EULER_COEFFICIENT * np.pi**2 * width / length**2 * elastic_modulus * _cube(thickness)


def normalised_load(load: Value, elastic_modulus: Value, width: Value, length: Value) -> Value:
    """12·P·L²/(π²·E·B) in mm³: the cube of the thickness that buckles at `load` (eq. 6)."""
    return load / euler_load(elastic_modulus, width, 1.0, length)


def effective_thickness(
    t_avg: Value, t_0: Value, t_min: Value | None = None, pit_coefficient: Value = PIT_COEFFICIENT
) -> Value:
    """t_eff = t_avg − C·(t_0 − t_min) (eq. 7), or t_avg without `t_min` (eq. 8). mm, at least 0."""
    if t_min is not None:
        pit_depth = not_negative(t_0 - not_negative(t_min))
        t_avg = t_avg - not_negative(pit_coefficient) * pit_depth
    return not_negative(t_avg)


def eccentricity_ratio(eccentricity: Value, width: Value, t_avg: Value, t_0: Value) -> Value:
    """α = |e|·B·t_avg/t_0³ (eq. 10). The side on which the load lies makes no difference."""
    ratio: Value = np.abs(eccentricity) * (width / _cube(t_0)) * t_avg
    return ratio


def eccentricity_factor(ratio: Value) -> Value:
    """β_e = P(e)/P(0) = 1 − 0.39·α, at least 0 (eq. 9 and 11)."""
    return not_negative(1 - ECCENTRICITY_SLOPE * ratio)


def squash_load(fy: Value, width: Value, thickness: Value) -> Value:
    """f_y·B·t in N, at which the whole section yields."""
    return fy * width * thickness


def rigid_end_factor(length: Value, rigid_end: Value) -> Value:
    """Gain on the Euler load when `rigid_end` mm at each end of a pinned bar cannot bend.

    With l = L − 2a left to bend, x·tan x = l/(2a) and the gain is (2·x·L/(π·l))². This is not in
    the paper.
    """
    ends = 2 * not_negative(rigid_end)
    free = positive(length - ends, VANISHING)
    x = np.pi / 2 * np.sqrt(free / (free + np.pi**2 / 4 * ends))
    for _ in range(NEWTON_STEPS):
        slope = 1 + ends * free / (free**2 + (ends * x) ** 2)
        x = x - (x - np.arctan2(free, ends * x)) / slope
    factor: Value = (2 * x * length / (np.pi * free)) ** 2
    return factor


def hinge_load(elastic: Value, squash: Value, eccentricity: Value, thickness: Value) -> Value:
    """The load N at which an eccentrically loaded bar forms a plastic hinge at mid-length.

    It is the root of (N/N_p)² + M/M_p = 1, with M = N·e·sec(π/2·√(N/N_E)) and M_p = N_p·t/4.
    N_E is `elastic` and N_p is `squash`. This is not in the paper.
    """
    # With cos(π/2·√x) = (1 − x)·h(x) the equation is a quadratic in 1/N, but for the factor
    # (1 + N/N_p)·h, which varies slowly. Free of sines and branches, it can be screened.
    yielding, buckling = 1 / positive(squash, VANISHING), 1 / positive(elastic, VANISHING)
    bending = 2 * np.abs(eccentricity) * yielding / positive(thickness, VANISHING)
    both, gap = yielding + buckling, np.square(yielding - buckling) / 4
    middle = both / 2
    load: Value = 1 / (buckling + bending + np.sqrt(np.square(bending) + np.square(yielding)))
    for _ in range(HINGE_STEPS):
        x = load * buckling
        # h(x) to 0.006 %.
        term = bending / ((1 + load * yielding) * (0.999958 - x * (0.233187 - 0.018669 * x)))
        load = 1 / (middle + term + np.sqrt(gap + term * (term + both)))
    return load


def buckling_load(
    *,
    width: Value,
    length: Value,
    t_0: Value,
    t_avg: Value,
    elastic_modulus: Value,
    fy: Value,
    t_min: Value | None = None,
    pit_coefficient: Value = PIT_COEFFICIENT,
    eccentricity: Value | None = None,
    rigid_end: Value | None = None,
    length_factor: Value = 1.0,
    coefficient: Value = EULER_COEFFICIENT,
) -> Value:
    """P_cr = c·β_e·π²·E·B·t_eff³/(k·L)² (eq. 12), in N, capped at what the section can carry.

    The cap is the squash load or, with an eccentricity, the load that forms a plastic hinge.
    Inputs are not checked: a bar with no thickness, width or stiffness carries nothing.
    """
    width = not_negative(width)
    length, t_0 = positive(length, VANISHING), positive(t_0, VANISHING)
    effective_length = positive(length_factor, VANISHING) * length
    gain = 12 * not_negative(coefficient)
    if rigid_end is not None:
        gain = gain * rigid_end_factor(length, rigid_end)
    per_mm3 = euler_load(gain * not_negative(elastic_modulus), width, 1.0, effective_length)

    t_eff = effective_thickness(t_avg, t_0, t_min, pit_coefficient)
    cube, squash = _cube(t_eff), squash_load(not_negative(fy), width, t_eff)
    elastic = per_mm3 * cube
    load: Value = np.minimum(elastic, squash)
    if eccentricity is None:
        return load

    ratio_per_mm = eccentricity_ratio(eccentricity, width, 1.0, t_0)
    # α falls as a bar thins, so past α = 1.92 eq. 12 has it gain strength by corroding.
    # Hold it to what it carried with its mean thickness intact.
    intact = _cube(effective_thickness(t_0, t_0, t_min, pit_coefficient))
    reduced = per_mm3 * np.minimum(
        eccentricity_factor(ratio_per_mm * np.minimum(t_avg, t_0)) * cube,
        eccentricity_factor(ratio_per_mm * t_0) * np.maximum(intact, cube),
    )
    cap: Value = np.minimum(load, hinge_load(elastic, squash, eccentricity, t_eff))
    return np.minimum(reduced, cap)


def _cube(value: Value) -> Value:
    # Several times faster on arrays than a power.
    return value * value * value
