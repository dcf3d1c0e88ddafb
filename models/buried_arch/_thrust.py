"""Thrust in the wall, eqs. 1 to 3."""

import numpy as np

from .._limit_state import Array, Value
from .._shared import as_array

# Printed.
DEAD_LOAD_FACTOR = 1.25
LIVE_LOAD_FACTOR = 1.75
STIFFNESS_RELIEF = 0.1
# As in KDS 14 31 10.
DYNAMIC_ALLOWANCE_AT_SURFACE = 0.4
LEAST_DYNAMIC_ALLOWANCE = 0.1
VERTICAL_PER_HORIZONTAL_ACCELERATION = 2 / 3
# Assumed. Eq. 2 gives its greatest stress at this C_s. Beyond it a thinner wall would carry less
# stress, and one that had corroded away would carry none and count as safe.
GREATEST_AXIAL_STIFFNESS = 5.0


def axial_stiffness(soil_modulus: Value, rise: Value, steel_modulus: Value, area: Value) -> Value:
    """C_s, the soil's stiffness over the wall's, eq. 3. Moduli in MPa, rise m, area mm²/mm."""
    return 2000 * soil_modulus * rise / steel_modulus / area


def fill_weight(
    span: Value, rise: Value, cover: Value, opening_area: Value, fill_unit_weight: Value
) -> Array:
    """Weight (kN/m) of the soil above the wall, the main part of W in eq. 2; in m and kN/m³."""
    return as_array(fill_unit_weight * np.maximum(span * (rise + cover) - opening_area, 0))


def dead_thrust(weight: Value, arching_factor: Value, stiffness: Value) -> Value:
    """T_D (kN/m) from the weight W (kN/m), A_f and C_s, eq. 2."""
    return 0.5 * arching_factor * weight * (1 - STIFFNESS_RELIEF * stiffness)


def dynamic_factor(cover: Value) -> Array:
    """1 + DLA in eqs. 1 and 15, for a cover in m."""
    allowance = DYNAMIC_ALLOWANCE_AT_SURFACE * (1 - 0.5 * cover)
    return as_array(1 + np.maximum(allowance, LEAST_DYNAMIC_ALLOWANCE))


def earthquake_thrust(dead: Value, ground_acceleration: Value) -> Value:
    """T_E (kN/m) from T_D (kN/m) and the horizontal acceleration ratio A_h."""
    return VERTICAL_PER_HORIZONTAL_ACCELERATION * ground_acceleration * dead


def factored_thrust(dead: Value, live: Value, earthquake: Value) -> Array:
    """T_f, eq. 1, in kN/m. `live` includes the DLA; the earthquake replaces it when larger."""
    return as_array(DEAD_LOAD_FACTOR * dead + np.maximum(LIVE_LOAD_FACTOR * live, earthquake))
