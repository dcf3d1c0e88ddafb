"""Strength of the wall in compression, eqs. 6 to 12.

Radii are in mm, moduli and strengths in MPa, and the rigidity E·I in N·mm²/mm.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._limit_state import Array, Value
from .._shared import as_array

# Printed.
BASE_LAMBDA = 1.22
LAMBDA_SLOPE = 1.6
LOW_ARCH_RISE_PER_SPAN = 0.4
# Recovered: H' = D_v/4.
EXTRA_COVER_PER_RISE = 0.5


def confining_depth(cover: Value, rise: Value) -> Value:
    """1000·(H + H') of eqs. 9 and 11, in mm; cover and rise in m."""
    return 1000 * (cover + EXTRA_COVER_PER_RISE * rise)


def cover_reduction(depth: Value, crown_radius: Value) -> Array:
    """ρ, the loss of buckling strength under shallow cover, eq. 9; both lengths in mm."""
    return as_array(np.sqrt(np.minimum(depth / crown_radius, 1)))


def reduced_soil_modulus(soil_modulus: Value, depth: Value, crown_radius: Value) -> Value:
    """E_m (MPa) around the upper wall, eq. 11."""
    # 1 − (R/(R + d))², arranged so that a tiny d does not round it to zero.
    return soil_modulus * (depth * (2 * crown_radius + depth) / (crown_radius + depth) ** 2)


def relative_rigidity(rigidity: Value, soil_modulus: Value, radius: Value) -> Array:
    """(E·I/(E_m·R³))^0.25, which eqs. 10 and 12 share. K is λ times this."""
    return as_array(np.sqrt(np.sqrt(rigidity / (soil_modulus * radius**3))))


def upper_wall_lambda(relative: Value, low_arch: ArrayLike) -> Array:
    """λ of the upper wall, eq. 12; a low single-radius arch keeps the base value."""
    return as_array(BASE_LAMBDA + np.where(low_arch, 0, BASE_LAMBDA * LAMBDA_SLOPE) * relative)


def upper_wall_angle(rigidity: Value, reduced_modulus: Value, radius: Value) -> Array:
    """Angle θ_0 (radians) that the upper wall covers on each side of the crown.

    θ_0 = 1.6 + 0.2·log₁₀(E·I/(E_m·R³)), the second of the two equations that Putra numbers 5.

    Parameters
    ----------
    rigidity
        The wall's bending stiffness E·I, in N·mm²/mm.
    reduced_modulus
        The soil's modulus E_m around the upper wall, in MPa.
    radius
        The wall's radius R, in mm.
    """
    return as_array(1.6 + 0.2 * np.log10(rigidity / (reduced_modulus * radius**3)))


def conduit_factor(conduit_gap: Value, span: Value) -> Array:
    """F_m of eqs. 6 and 7 for conduits side by side; the clear gap and span in m."""
    return as_array(np.minimum(0.85 + 0.3 * conduit_gap / span, 1))


def limit_radius(
    gyration: Value, stiffness_factor: Value, steel_modulus: Value, reduction: Value, fy: Value
) -> Array:
    """R_e (mm), above which buckling is elastic, from r (mm), K, E, ρ and F_y, eq. 8."""
    return as_array(gyration * np.sqrt(6 * steel_modulus / fy * reduction) / stiffness_factor)


def buckling_stress(fy: Value, radius: Value, limit: Value, force_equation_6: Value) -> Array:
    """f_c/F_m (MPa): eq. 6 up to R = R_e, and eq. 7 beyond unless eq. 6 is forced.

    With eq. 8 put in they read F_y·(1 − x/2) and F_y/(2·x), where x = (R/R_e)².
    """
    x = np.square(radius / limit)
    inelastic = (x <= 1) | (force_equation_6 > 0.5)
    return as_array(fy * np.where(inelastic, np.maximum(1 - 0.5 * x, 0), 0.5 / x))
