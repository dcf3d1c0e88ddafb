"""Loss of the zinc coat and then of the steel. This is an extension: the paper has no corrosion."""

import numpy as np

from .._limit_state import Array, Value
from .._shared import as_array

# AASHTO's rates for buried galvanised reinforcement, quoted second-hand; assumed to suit plates.
EARLY_ZINC_RATE = 15.0  # µm/year
EARLY_YEARS = 2.0
LATER_ZINC_RATE = 4.0  # µm/year


def zinc_life(zinc_thickness: Value) -> Array:
    """Years until a zinc coat is gone, from its thickness on one face in µm.

    Zinc is lost at 15 µm a year for two years, and then at 4. These are AASHTO's rates for buried
    galvanised reinforcement, quoted second-hand and assumed to suit plates.
    """
    coat = np.maximum(zinc_thickness, 0)
    early = np.minimum(coat, EARLY_ZINC_RATE * EARLY_YEARS)
    return as_array(early / EARLY_ZINC_RATE + (coat - early) / LATER_ZINC_RATE)


def steel_loss(
    time: Value, zinc_thickness: Value, steel_loss_rate: Value, exposed_faces: Value
) -> Array:
    """Thickness (mm) that the plate has lost at an age of `time` years.

    The steel starts to corrode when its `zinc_thickness` (µm) is gone. It then loses
    `steel_loss_rate` µm a year from each of its `exposed_faces`. This is not in Putra's paper.
    """
    bare_years = np.maximum(time - zinc_life(zinc_thickness), 0)
    return as_array(np.maximum(steel_loss_rate, 0) * exposed_faces / 1000 * bare_years)
