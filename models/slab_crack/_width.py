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
    """Width of a crack of the given depth (eq. 24), mm."""
    return base_width(slab, steel_stress) * opening_factor(depth / slab.thickness)


def depth_at_width(slab: Slab, steel_stress: Value, width: Value) -> Value:
    """Eq. 24 solved for the depth, mm; negative where even the shallowest crack is wider."""
    return slab.thickness / COMPLIANCE_RATE * np.log(width / base_width(slab, steel_stress))


def code_z_factor(slab: Slab, steel_stress: Value) -> Value:
    """Crack control parameter z (eq. 1, which limits it to 25,000), N/mm.

    That d_c reaches to the bar's centre and that A = 2·d_c·s are recalled, not printed.
    """
    return steel_stress * _code_length(slab.cover_to_centre, slab.bar_spacing)


def code_crack_width(slab: Slab, steel_stress: Value, gradient_ratio: Value) -> Value:
    """Crack width by the code formula (eq. 2, which limits it to 0.30), mm.

    `gradient_ratio` is β_g, the strain at the tension face over that at the bar.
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
