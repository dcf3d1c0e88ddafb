"""Axial strength of a member. Clause numbers are those of AISC 360-10, as in the paper.

Every function takes any consistent units.
"""

import numpy as np

from .._limit_state import Value
from ._sections import DoubleAngle

# Printed.
PHI_YIELD = 0.90
PHI_RUPTURE = 0.75
PHI_COMPRESSION = 0.90
INELASTIC_BASE = 0.658
ELASTIC_FACTOR = 0.877
INELASTIC_LIMIT = 4.71
# Assumed: G = 772,000 kgf/cm² at E = 2,000,000.
SHEAR_TO_ELASTIC_MODULUS = 0.386
# Recalled, not confirmed: E6 for welded connectors, and E7 for an outstanding leg.
WELDED_FREE_SLENDERNESS = 40.0
WELDED_LENGTH_FACTOR = 0.5
LEG_INTERCEPT, LEG_SLOPE, LEG_ELASTIC_LIMIT, LEG_ELASTIC_FACTOR = 1.34, 0.76, 0.91, 0.53


def tension_strength(fy: Value, fu: Value, gross_area: Value, effective_area: Value) -> Value:
    """P_n = min(Fy·A_g, Fu·A_e): yield or rupture (D2)."""
    strength: Value = np.minimum(fy * gross_area, fu * effective_area)
    return strength


def design_tension_strength(
    fy: Value, fu: Value, gross_area: Value, effective_area: Value
) -> Value:
    """φP_n = min(0.90·Fy·A_g, 0.75·Fu·A_e) (D2)."""
    return tension_strength(PHI_YIELD * fy, PHI_RUPTURE * fu, gross_area, effective_area)


def euler_stress(elastic_modulus: Value, slenderness: Value) -> Value:
    """F_e = π²E/λ² (E3), in the units of E."""
    return np.pi**2 / slenderness**2 * elastic_modulus


def flexural_buckling_stress(fy: Value, elastic_modulus: Value, slenderness: Value) -> Value:
    """F_cr = 0.658^(Fy/F_e)·Fy up to λ = 4.71√(E/Fy), then 0.877·F_e (E3), in the units of Fy.

    The two curves cross just short of that slenderness. Changing over at the crossing removes a
    step of 0.04 %, which could stall a search for the design point.
    """
    elastic = euler_stress(elastic_modulus, slenderness)
    exponent = np.minimum(fy / elastic, (INELASTIC_LIMIT / np.pi) ** 2)
    inelastic = fy * np.exp(np.log(INELASTIC_BASE) * exponent)
    stress: Value = np.minimum(inelastic, ELASTIC_FACTOR * elastic)
    return stress


def flexural_torsional_stress(flexural: Value, torsional: Value, flexural_constant: Value) -> Value:
    """F_cr from F_cry, F_crz and H (E4), in the units of the two stresses.

    This is (F_cry + F_crz)/(2H)·[1 − √(1 − 4·F_cry·F_crz·H/(F_cry + F_crz)²)], rearranged so
    that it keeps its digits when one stress is far above the other.
    """
    product = flexural * torsional
    root = np.sqrt((flexural - torsional) ** 2 + 4 * (1 - flexural_constant) * product)
    stress: Value = 2 * product / (flexural + torsional + root)
    return stress


def modified_slenderness(
    slenderness: Value, connector_slenderness: Value, *, welded: bool = False
) -> Value:
    """λ_m of a built-up member from λ_o and a/r_i (E6, recalled).

    Connectors are snug-tight bolts, or with `welded` welds or pretensioned bolts.
    """
    if welded:
        counted = connector_slenderness > WELDED_FREE_SLENDERNESS
        connector_slenderness = np.where(counted, WELDED_LENGTH_FACTOR * connector_slenderness, 0.0)
    modified: Value = np.hypot(slenderness, connector_slenderness)
    return modified


def local_buckling_factor(fy: Value, elastic_modulus: Value, leg_slenderness: Value) -> Value:
    """Q, which multiplies Fy, for a leg of slenderness b/t (E7, recalled).

    With s = (b/t)·√(Fy/E), it is 1 up to s = 0.45, 1.34 − 0.76·s up to 0.91, then 0.53/s². The
    branches change over where they cross, so that Q is continuous.
    """
    s = leg_slenderness * np.sqrt(fy / elastic_modulus)
    inelastic = LEG_INTERCEPT - LEG_SLOPE * np.minimum(s, LEG_ELASTIC_LIMIT)
    factor: Value = np.minimum(np.minimum(inelastic, 1.0), LEG_ELASTIC_FACTOR / s**2)
    return factor


def critical_stresses(
    section: DoubleAngle,
    effective_length: Value,
    fy: Value,
    elastic_modulus: Value,
    connector_spacing: Value,
    shear_modulus: Value | None = None,
) -> tuple[Value, Value]:
    """F_cr about x (flexural, E3) and about y (flexural-torsional, E4).

    Connectors are snug-tight; a spacing of 0 gives the paper's λ_m = λ_o. G is 0.386·E unless
    given. For local buckling pass Q·Fy as `fy`.
    """
    if shear_modulus is None:
        shear_modulus = SHEAR_TO_ELASTIC_MODULUS * elastic_modulus
    slenderness_y = modified_slenderness(
        effective_length / section.radius_y, connector_spacing / section.least_radius
    )
    twist = section.torsion_constant / (section.gross_area * section.polar_radius_squared)
    about_y = flexural_torsional_stress(
        flexural_buckling_stress(fy, elastic_modulus, slenderness_y),
        shear_modulus * twist,
        section.flexural_constant,
    )
    return flexural_buckling_stress(fy, elastic_modulus, effective_length / section.radius), about_y


def design_compression_strength(gross_area: Value, about_x: Value, about_y: Value) -> Value:
    """φP_n = 0.90·A_g·(the smaller F_cr) (E3, E4)."""
    strength: Value = PHI_COMPRESSION * gross_area * np.minimum(about_x, about_y)
    return strength
