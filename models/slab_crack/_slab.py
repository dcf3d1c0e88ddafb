"""One bar's strip of a one-way slab, and its material laws (N, mm, MPa)."""

from dataclasses import dataclass

import numpy as np

from .._limit_state import Value

# Printed.
CONCRETE_MODULUS_FACTOR = 4230.0
TOUGHNESS_FACTOR = 2.175
TOUGHNESS_STRENGTH_EXPONENT = 0.6
TOUGHNESS_AGGREGATE_FACTOR = 2.828
TOUGHNESS_AGGREGATE_RATE = 0.0454
PAPER_YIELD_STRENGTH = 390.0

# Recovered from Table 1. That the rupture modulus scales with √f'c is assumed.
RUPTURE_FACTOR = 0.7
AGGREGATE_SIZE = 20.0
STEEL_MODULUS = 210_000.0


@dataclass(frozen=True)
class Slab:
    """A strip of a one-way slab, one bar spacing wide. Any field may be an array.

    Parameters
    ----------
    thickness
        The slab's thickness, in mm.
    cover_to_centre
        The distance from the tension face to the bar's centre, in mm.
    bar_spacing, bar_area
        The bars' spacing (mm), and the area of one bar (mm²).
    concrete_strength
        The compressive strength, in MPa.
    aggregate_size
        The size of the largest aggregate, in mm.
    steel_modulus
        The bars' elastic modulus, in MPa.
    """

    thickness: Value
    cover_to_centre: Value
    bar_spacing: Value
    bar_area: Value
    concrete_strength: Value
    aggregate_size: Value = AGGREGATE_SIZE
    steel_modulus: Value = STEEL_MODULUS


# The cover and the bar (19 mm, with π taken as 22/7) are recovered; the rest is printed.
PAPER_SLAB = Slab(
    thickness=200.0,
    cover_to_centre=30.0,
    bar_spacing=235.0,
    bar_area=22 / 7 * 19**2 / 4,
    concrete_strength=35.0,
)


def concrete_modulus(slab: Slab) -> Value:
    """Elastic modulus E_c of the concrete, MPa."""
    return CONCRETE_MODULUS_FACTOR * np.sqrt(slab.concrete_strength)


def composite_modulus(slab: Slab) -> Value:
    """Modulus E = E_c·(1 + n·ρ̄) of concrete and steel together (used in eq. 15), MPa."""
    steel_ratio = slab.bar_area / (slab.bar_spacing * slab.thickness)
    return concrete_modulus(slab) + slab.steel_modulus * steel_ratio


def rupture_modulus(slab: Slab) -> Value:
    """Flexural tensile strength f_R (recovered), MPa."""
    return RUPTURE_FACTOR * np.sqrt(slab.concrete_strength)


def fracture_toughness(slab: Slab) -> Value:
    """Stress intensity K_IC (MPa·√mm) at which a crack runs in the slab's concrete.

    K_IC = 2.175·fc^0.6·√(2.828·exp(0.0454·d_max)), the paper's eqs. 11e and 11f. Here fc is the
    concrete's strength, and d_max the aggregate size.
    """
    aggregate = TOUGHNESS_AGGREGATE_FACTOR * np.exp(TOUGHNESS_AGGREGATE_RATE * slab.aggregate_size)
    strength = np.power(slab.concrete_strength, TOUGHNESS_STRENGTH_EXPONENT)
    toughness: Value = TOUGHNESS_FACTOR * strength * np.sqrt(aggregate)
    return toughness
