"""When reinforcement loses its passivity: chloride ingress and carbonation, after fib 34.

fib Bulletin 34, Model Code for Service Life Design (2006), Annex B. Depths are in mm, ages in
years, and chloride contents in % of the cement's mass.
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
