"""Chloride ingress by Fick's law, up to the start of corrosion. The paper only names it."""

import numpy as np

from .._limit_state import Array, Value
from .._shared import positive

# Not from the paper: Papadakis's formula and the coastal profile, both quoted second-hand.
WATER_DIFFUSION = 50_457.6  # mm²/year, of chloride in water
PASTE_COEFFICIENT = 0.15
CEMENT_DENSITY = 3.16  # relative to water
AGGREGATE_DENSITY = 2.6
POROSITY_THRESHOLD = 0.85  # of CEMENT_DENSITY · w/c
COASTAL_RANGE = (0.1, 2.84)  # km, over which the surface chloride falls
CHLORIDE_AT_ONE_KM = 1.15  # kg/m³
CHLORIDE_PER_DECADE = 1.80  # kg/m³


def coastal_chloride(distance: Value) -> Array:
    """Mean chloride content (kg/m³) at the concrete's surface, `distance` km from the coast.

    It is 1.15 − 1.80·log₁₀(distance), and level outside 0.1 to 2.84 km. The formula is quoted
    second-hand, and is not in Roberth's paper.
    """
    decades: Array = np.log10(np.clip(distance, *COASTAL_RANGE))
    return CHLORIDE_AT_ONE_KM - CHLORIDE_PER_DECADE * decades


def diffusion_coefficient(wc: Value, aggregate_cement: Value = 3.0) -> Array:
    """Diffusion coefficient of chloride in concrete (mm²/year), from its mix.

    `wc` is the water-cement ratio, and `aggregate_cement` the aggregate-cement ratio. The formula
    is Papadakis's, quoted second-hand. It gives zero for a `wc` up to 0.269.
    """
    water: Array = np.maximum(CEMENT_DENSITY * wc, POROSITY_THRESHOLD)
    paste = 1 + water
    paste_share = paste / (paste + CEMENT_DENSITY / AGGREGATE_DENSITY * aggregate_cement)
    porosity = (water - POROSITY_THRESHOLD) / paste
    return PASTE_COEFFICIENT * WATER_DIFFUSION * paste_share * porosity * porosity * porosity


def chloride_content(
    *, depth: Value, time: Value, diffusion: Value, surface_chloride: Value
) -> Array:
    """Chloride content (kg/m³) at `depth` mm, after `time` years.

    By Fick's law it is C_s·erfc(x/(2·√(D_c·t))). C_s is `surface_chloride` in kg/m³, and D_c is
    `diffusion` in mm²/year.
    """
    from scipy.special import erfc

    share: Array = erfc(np.maximum(depth, 0.0) / (2 * np.sqrt(positive(diffusion * time))))
    return surface_chloride * share


def front_advance(diffusion: Value, surface_chloride: Value, critical_chloride: Value) -> Array:
    """Depth that the critical content has reached, over the root of the age (mm/√year).

    Where the surface holds less than the critical content, the curve continues along its tangent
    to negative depths. That leaves a search for the design point a slope to follow.
    """
    from scipy.special import erfcinv

    ratio = positive(critical_chloride) / positive(surface_chloride)
    argument: Array = erfcinv(np.minimum(ratio, 1.0))
    tangent = np.sqrt(np.pi) / 2 * np.minimum(1 - ratio, 0.0)
    advance: Array = 2 * np.sqrt(positive(diffusion)) * (argument + tangent)
    return advance


def initiation_time(
    *, cover: Value, diffusion: Value, surface_chloride: Value, critical_chloride: Value
) -> Array:
    """Age (years) at which corrosion starts under `cover` mm; infinite if it never does.

    By Fick's law it is cover²/(4·D_c·erfc⁻¹(C_cr/C_s)²). D_c is `diffusion` in mm²/year. C_s and
    C_cr are the surface and critical contents, in kg/m³.
    """
    advance = front_advance(diffusion, surface_chloride, critical_chloride)
    with np.errstate(divide="ignore"):
        return np.square(positive(cover) / np.maximum(advance, 0.0))


def resolve_diffusion(wc: Value | None, diffusion: Value | None, factor: Value) -> Array:
    """The diffusion coefficient as given, or else from w/c, times its model factor."""
    if diffusion is None:
        if wc is None:
            raise ValueError("Chloride ingress needs 'wc' or 'diffusion'; give one of them.")
        diffusion = diffusion_coefficient(wc)
    return positive(diffusion) * positive(factor)
