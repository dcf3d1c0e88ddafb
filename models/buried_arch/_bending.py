"""Moments in the finished structure and the plastic hinge, eqs. 13 to 26.

Lengths are in m and moments in kN·m/m unless stated.
"""

from functools import cache

import numpy as np

from .._limit_state import Array, Value
from .._printed import read_rows
from .._shared import as_array

# Printed, eqs. 19 to 21: intercept, fall per decade of N_F, last N_F of the line, value beyond.
Coefficient = tuple[float, float, float, float]
SIDE_FILL_COEFFICIENT: Coefficient = (0.0046, 0.0010, 5000, 0.0009)
COVER_COEFFICIENT: Coefficient = (0.018, 0.004, 5000, 0.0032)
LIVE_COEFFICIENT: Coefficient = (0.120, 0.018, 100_000, 0.030)
# Printed. Table 11 goes on, but k_4 is held at its value for this cover.
DEEPEST_SPREAD_COVER = 3.0
WHEELS_PER_AXLE = (2, 4, 8)


def flexibility(soil_modulus: Value, span: Value, rigidity: Value) -> Value:
    """N_F from E_s (MPa), span and E·I (N·mm²/mm). Assumed: the paper does not define it."""
    return soil_modulus * (1000 * span) ** 3 / rigidity


def moment_coefficient(log_flexibility: Value, coefficient: Coefficient, continuous: bool) -> Array:
    """k_M1, k_M2 or k_M3 from log10(N_F), eqs. 19 to 21.

    As printed, k_M1 and k_M2 drop by 0.11% and 0.13% at N_F = 5000. With `continuous` the line
    runs on until it meets the constant, at N_F = 5012.
    """
    intercept, fall, last, beyond = coefficient
    line = intercept - fall * log_flexibility
    if continuous:
        return as_array(np.maximum(line, beyond))
    return np.where(log_flexibility <= np.log10(last), line, beyond)


def shape_factor(span: Value, rise: Value) -> Array:
    """R_B, eqs. 22 to 24."""
    q = rise / span
    low, middle = 0.67 + 0.87 * (q - 0.2), 0.80 + 1.33 * (q - 0.35)
    return np.where(q <= 0.35, low, np.where(q <= 0.5, middle, 2 * q))


def side_fill_moment(k_m1: Value, span: Value, rise: Value, fill_unit_weight: Value) -> Value:
    """M_1, from the fill up to the crown, eq. 16; the unit weight in kN/m³."""
    return shape_factor(span, rise) * span**3 * fill_unit_weight * k_m1


def cover_moment(
    k_m2: Value, span: Value, rise: Value, cover: Value, fill_unit_weight: Value
) -> Value:
    """M_D, from the fill above the crown, eq. 17. It opposes M_1, so it is negative."""
    lever = -shape_factor(span, rise) * span**2 * np.minimum(cover, span / 2)
    return as_array(lever * fill_unit_weight * k_m2)


def live_reduction(log_flexibility: Value, span: Value, cover: Value) -> Array:
    """R_U from log10(N_F), eq. 25. Its floor of zero is recovered, not printed."""
    return as_array(np.clip((0.265 - 0.053 * log_flexibility) * (span / cover) ** 0.75, 0, 1))


@cache
def _spread_table() -> Array:
    return np.array([[float(cell) for cell in row.values()] for row in read_rows("buried_arch_k4")])


def axle_spread(cover: Value, wheels_per_axle: Value) -> Array:
    """k_4 (m), the length of conduit that carries an axle, interpolated in Table 11."""
    covers, *columns = _spread_table().T
    held = np.minimum(cover, DEEPEST_SPREAD_COVER)
    two, four, eight = (np.interp(held, covers, column) for column in columns)
    four_or_more = np.where(wheels_per_axle < 8, four, eight)
    return as_array(np.where(wheels_per_axle < 4, two, four_or_more))


def live_moment(
    k_m3: Value, reduction: Value, span: Value, axle_load: Value, spread: Value
) -> Value:
    """M_L from k_M3, R_U, the span, A_L (kN) and k_4, without the DLA, eq. 18."""
    return span * axle_load / spread * k_m3 * reduction


def hinge_ratio(thrust: Value, squash: Value, moment: Value, plastic_moment: Value) -> Value:
    """U, eq. 13, from thrust and its capacity (kN/m) and a positive moment and its capacity."""
    return (thrust / squash) ** 2 + moment / plastic_moment


def hinge_stress(thrust: Value, area: Value, moment: Value, plastic_modulus: Value) -> Array:
    """The yield stress (MPa) at which eq. 13, without φ, equals 1. A in mm²/mm, Z in mm³/mm."""
    axial, half_bending = thrust / area, moment * (500 / plastic_modulus)
    return as_array(half_bending + np.sqrt(half_bending * half_bending + axial * axial))
