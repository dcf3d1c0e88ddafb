"""Loss of the zinc coat and then of the steel. This is an extension: the paper has no corrosion."""

import numpy as np

from .._limit_state import Array, Value
from .._shared import as_array

# AASHTO's rates for buried galvanised reinforcement, quoted second-hand; assumed to suit plates.
EARLY_ZINC_RATE = 15.0  # µm/year
EARLY_YEARS = 2.0
LATER_ZINC_RATE = 4.0  # µm/year


def zinc_life(zinc_thickness: Value) -> Array:
    """Years until a zinc coat of this thickness (µm on one face) is gone."""
    coat = np.maximum(zinc_thickness, 0)
    early = np.minimum(coat, EARLY_ZINC_RATE * EARLY_YEARS)
    return as_array(early / EARLY_ZINC_RATE + (coat - early) / LATER_ZINC_RATE)


def steel_loss(
    time: Value, zinc_thickness: Value, steel_loss_rate: Value, exposed_faces: Value
) -> Array:
    """Plate thickness (mm) lost at an age in years; zinc in µm, the rate in µm/year a face."""
    bare_years = np.maximum(time - zinc_life(zinc_thickness), 0)
    return as_array(np.maximum(steel_loss_rate, 0) * exposed_faces / 1000 * bare_years)
