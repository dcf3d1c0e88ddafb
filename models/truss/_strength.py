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
    """Nominal strength of a tie: the smaller of the forces at yield and at rupture.

    P_n = min(Fy·A_g, Fu·A_e) (D2), in the units of stress times area.
    """
    strength: Value = np.minimum(fy * gross_area, fu * effective_area)
    return strength


def design_tension_strength(
    fy: Value, fu: Value, gross_area: Value, effective_area: Value
) -> Value:
    """Design strength of a tie: `tension_strength` with its resistance factors.

    φP_n = min(0.90·Fy·A_g, 0.75·Fu·A_e) (D2), in the units of stress times area.
    """
    return tension_strength(PHI_YIELD * fy, PHI_RUPTURE * fu, gross_area, effective_area)


def euler_stress(elastic_modulus: Value, slenderness: Value) -> Value:
    """Elastic buckling stress of a strut, in the units of `elastic_modulus`.

    F_e = π²E/λ² (E3), where λ is the `slenderness` KL/r.
    """
    return np.pi**2 / slenderness**2 * elastic_modulus


def flexural_buckling_stress(fy: Value, elastic_modulus: Value, slenderness: Value) -> Value:
    """Stress at which a strut buckles by bending, in the units of `fy`.

    F_cr = 0.658^(Fy/F_e)·Fy up to a `slenderness` KL/r of 4.71√(E/Fy), and 0.877·F_e beyond (E3).
    F_e is the `euler_stress`.

    The two curves cross just short of that slenderness, and this function changes over there. That
    removes a step of 0.04%, which could stall FORM's search for the design point.
    """
    elastic = euler_stress(elastic_modulus, slenderness)
    exponent = np.minimum(fy / elastic, (INELASTIC_LIMIT / np.pi) ** 2)
    inelastic = fy * np.exp(np.log(INELASTIC_BASE) * exponent)
    stress: Value = np.minimum(inelastic, ELASTIC_FACTOR * elastic)
    return stress


def flexural_torsional_stress(flexural: Value, torsional: Value, flexural_constant: Value) -> Value:
    """Stress at which a strut buckles by bending and twisting together.

    F_cr = (F_cry + F_crz)/(2H)·[1 − √(1 − 4·F_cry·F_crz·H/(F_cry + F_crz)²)] (E4).

    F_cry is `flexural`, the buckling stress for bending alone about the axis of symmetry. F_crz is
    `torsional`, that for twisting alone. The result has their units. H is the section's
    `flexural_constant`.
    """
    # Rearranged so that it keeps its digits when one stress is far above the other.
    product = flexural * torsional
    root = np.sqrt((flexural - torsional) ** 2 + 4 * (1 - flexural_constant) * product)
    stress: Value = 2 * product / (flexural + torsional + root)
    return stress


def modified_slenderness(
    slenderness: Value, connector_slenderness: Value, *, welded: bool = False
) -> Value:
    """Slenderness of a built-up strut, raised to allow for slip between its parts.

    λ_m = √(λ_o² + (a/r_i)²), for snug-tight bolts (E6, recalled and not confirmed).

    Parameters
    ----------
    slenderness
        λ_o, the slenderness of the parts acting as one.
    connector_slenderness
        a/r_i, the connectors' spacing over one part's least radius of gyration.
    welded
        True for welds or pretensioned bolts. Then a/r_i counts as zero up to 40, and as half of
        itself beyond.
    """
    if welded:
        counted = connector_slenderness > WELDED_FREE_SLENDERNESS
        connector_slenderness = np.where(counted, WELDED_LENGTH_FACTOR * connector_slenderness, 0.0)
    modified: Value = np.hypot(slenderness, connector_slenderness)
    return modified


def local_buckling_factor(fy: Value, elastic_modulus: Value, leg_slenderness: Value) -> Value:
    """Factor Q on the yield strength, for local buckling of an angle's leg.

    `leg_slenderness` is the leg's width over its thickness, b/t. With s = (b/t)·√(Fy/E), Q is 1 up
    to s = 0.45, then 1.34 − 0.76·s up to 0.91, and 0.53/s² beyond (E7, recalled and not confirmed).
    The branches change over where they cross, so that Q is continuous.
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
    """The two buckling stresses of a double-angle strut, in the units of `fy`.

    Parameters
    ----------
    section : DoubleAngle
        The pair of angles.
    effective_length
        K·L, for both axes.
    fy, elastic_modulus
        The steel's yield strength and modulus. For local buckling, pass Q·Fy as `fy`.
    connector_spacing
        The spacing of snug-tight connectors. With 0 the angles act as one, as in the paper.
    shear_modulus
        By default 0.386 times the elastic modulus.

    Returns
    -------
    about_x
        The stress for flexural buckling in the plane of the truss (E3).
    about_y
        The stress for flexural-torsional buckling out of that plane (E4).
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
    """Design strength of a strut, in the units of stress times area.

    It is 0.90 times `gross_area`, times the smaller of the two `critical_stresses` (E3, E4).
    """
    strength: Value = PHI_COMPRESSION * gross_area * np.minimum(about_x, about_y)
    return strength
