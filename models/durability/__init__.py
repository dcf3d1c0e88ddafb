"""When reinforcement starts to corrode, from chloride ingress or carbonation.

After Annex B of fib Bulletin 34, "Model Code for Service Life Design" (2006), here called "fib 34".
Depths are in mm, ages in years, and chloride contents in % of the cement's mass.
`betasurf list durability` gives each input's meaning and units.
"""

from ._carbonation import (
    curing_factor,
    humidity_factor,
    natural_inverse_resistance,
    wetting_exponent,
)
from ._chloride import apparent_diffusion, chloride_content, temperature_factor
from ._limit_states import (
    carbonation,
    carbonation_depth,
    carbonation_initiation_time,
    chloride,
    chloride_initiation_time,
)
from ._validation import validate

__all__ = [
    "apparent_diffusion",
    "carbonation",
    "carbonation_depth",
    "carbonation_initiation_time",
    "chloride",
    "chloride_content",
    "chloride_initiation_time",
    "curing_factor",
    "humidity_factor",
    "natural_inverse_resistance",
    "temperature_factor",
    "validate",
    "wetting_exponent",
]
