"""Crack width, by the paper's fracture model and by the code rules it is compared with."""

import numpy as np

from .._limit_state import Value
from ._slab import Slab, composite_modulus

# Printed: the fit 4.524·exp(2.687·ξ) of eq. 14, and the factor of eq. 2 (1/MPa).
COMPLIANCE_FACTOR = 4.524
COMPLIANCE_RATE = 2.687
CODE_WIDTH_FACTOR = 11e-6


def opening_factor(relative_depth: Value) -> Value:
    """Q = exp(2.687·ξ), by which a crack's depth widens it (eq. 15)."""
    return np.exp(COMPLIANCE_RATE * relative_depth)


def base_width(slab: Slab, steel_stress: Value) -> Value:
    """Crack width at Q = 1 (eqs. 15, 24), mm."""
    compliance = 4 * COMPLIANCE_FACTOR / (slab.bar_spacing * composite_modulus(slab))
    return compliance * slab.bar_area * steel_stress


def crack_width(slab: Slab, steel_stress: Value, depth: Value) -> Value:
    """Width (mm) of a crack that is `depth` mm deep, at a `steel_stress` in MPa.

    w = 4·4.524·P·exp(2.687·a/h)/(s·E), the paper's eqs. 15 and 24. P is one bar's force, s the
    spacing, and E the modulus of concrete and steel together.

    By this formula, less steel wrongly gives a narrower crack. To compare layouts of bars, use
    `code_crack_width`.
    """
    return base_width(slab, steel_stress) * opening_factor(depth / slab.thickness)


def depth_at_width(slab: Slab, steel_stress: Value, width: Value) -> Value:
    """Depth (mm) at which a crack is `width` mm wide, at a `steel_stress` in MPa.

    This is the inverse of `crack_width` (eq. 24). It is negative where even the shallowest crack is
    wider.
    """
    return slab.thickness / COMPLIANCE_RATE * np.log(width / base_width(slab, steel_stress))


def code_z_factor(slab: Slab, steel_stress: Value) -> Value:
    """Crack control parameter z (N/mm), at a `steel_stress` fs in MPa.

    z = fs·∛(d_c·A), which the paper's eq. 1 limits to 25,000. Here d_c is the cover to the bar's
    centre, and A = 2·d_c·s for bars at a spacing s. Those two definitions are recalled, not
    printed.
    """
    return steel_stress * _code_length(slab.cover_to_centre, slab.bar_spacing)


def code_crack_width(slab: Slab, steel_stress: Value, gradient_ratio: Value) -> Value:
    """Crack width (mm) by the code formula that the paper quotes, at a `steel_stress` in MPa.

    w = 11e-6·β_g·z, which the paper's eq. 2 limits to 0.30 mm. z is the `code_z_factor`. β_g is
    `gradient_ratio`, the strain at the tension face over that at the bar.
    """
    return code_width_of_bars(steel_stress, slab.cover_to_centre, slab.bar_spacing, gradient_ratio)


def code_width_of_bars(
    steel_stress: Value, cover_to_centre: Value, bar_spacing: Value, gradient_ratio: Value
) -> Value:
    """Eq. 2 from the only sizes that it needs, mm."""
    length = _code_length(cover_to_centre, bar_spacing)
    return CODE_WIDTH_FACTOR * gradient_ratio * steel_stress * length


def _code_length(cover_to_centre: Value, bar_spacing: Value) -> Value:
    """∛(d_c·A) of eqs. 1 and 2, mm."""
    tension_area = 2 * cover_to_centre * bar_spacing
    return np.cbrt(cover_to_centre * tension_area)
