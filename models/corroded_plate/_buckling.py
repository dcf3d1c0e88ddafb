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
    """Elastic buckling load (N) of a flat bar of even thickness.

    P = π²·E·B·t³/(12·L²), the paper's eqs. 2 to 5. The modulus is in MPa and the sizes in mm.
    `length` is the effective length.
    """
    return EULER_COEFFICIENT * np.pi**2 * width / length**2 * elastic_modulus * _cube(thickness)


def normalised_load(load: Value, elastic_modulus: Value, width: Value, length: Value) -> Value:
    """Cube of the thickness (mm³) at which a bar buckles under `load` N.

    It is 12·P·L²/(π²·E·B), the paper's eq. 6. The modulus is in MPa and the sizes in mm.
    """
    return load / euler_load(elastic_modulus, width, 1.0, length)


def effective_thickness(
    t_avg: Value, t_0: Value, t_min: Value | None = None, pit_coefficient: Value = PIT_COEFFICIENT
) -> Value:
    """Thickness (mm) of an even bar that buckles at the same load as a rough one.

    t_eff = t_avg − C·(t_0 − t_min), the paper's eq. 7, and at least 0. It takes the mean, original
    and least thickness, and C is `pit_coefficient`. Without `t_min` it is `t_avg` (eq. 8).
    """
    if t_min is not None:
        pit_depth = not_negative(t_0 - not_negative(t_min))
        t_avg = t_avg - not_negative(pit_coefficient) * pit_depth
    return not_negative(t_avg)


def eccentricity_ratio(eccentricity: Value, width: Value, t_avg: Value, t_0: Value) -> Value:
    """The load's eccentricity as a ratio α, without units.

    `α = |e|·B·t_avg/t_0³`, the paper's eq. 10, with all sizes in mm. The side on which the load
    lies makes no difference.
    """
    ratio: Value = np.abs(eccentricity) * (width / _cube(t_0)) * t_avg
    return ratio


def eccentricity_factor(ratio: Value) -> Value:
    """Share of the buckling load that remains under an eccentric load.

    β_e = 1 − 0.39·α, the paper's eqs. 9 and 11, and at least 0. `ratio` is α, from
    `eccentricity_ratio`.
    """
    return not_negative(1 - ECCENTRICITY_SLOPE * ratio)


def squash_load(fy: Value, width: Value, thickness: Value) -> Value:
    """Load f_y·B·t (N) at which the whole section yields, for `fy` in MPa and sizes in mm."""
    return fy * width * thickness


def rigid_end_factor(length: Value, rigid_end: Value) -> Value:
    """Factor on the Euler load of a pinned bar whose two ends cannot bend.

    `length` (L) runs from pin to pin, and includes a `rigid_end` (a) at each end; both are in mm.
    With l = L − 2a, the factor is (2·x·L/(π·l))², where x·tan x = l/(2a). This is not in the paper.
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
    """Compression (N) that an evenly corroded bar can carry, by the paper's formula.

    P_cr = c·β_e·π²·E·B·t_eff³/(k·L)² (eq. 12). Unlike the paper, it gives at most the squash load
    or, with an eccentricity, the load that forms a plastic hinge. It overrates a bar with a neck:
    use `neck_buckling_load` or `profile_buckling_load` for that.

    The arguments are those of `buckling`, in mm and MPa. They are not checked, and a bar with no
    thickness, width or stiffness carries nothing.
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
