"""Crack width of a one-way concrete slab under repeated load.

After Soehardjono, Raka and Suprobo (2004), here called "the paper". Units are N, mm and MPa.
`betasurf list slab_crack` gives each input's meaning and units.

The paper's initial crack depths rest on an arithmetic mistake. The variant "as_published" keeps it,
and "true_polynomials" corrects it. Neither is validated by measurement. In both, less steel wrongly
gives a narrower crack, so compare layouts of bars by `code_width`.

`PAPER_SLAB`
    The paper's `Slab`, 200 mm thick with 19 mm bars at 235 mm.
`CONCRETE_LAW`, `STEEL_LAW`, `SLAB_LAW`
    The paper's `ParisLaw` for concrete, for steel and for the slab (eqs. 21 to 23).
"""

from ._fitted_curves import (
    fitted_first_width,
    fitted_opening_factor,
    fitted_relative_depth,
    fitted_width,
)
from ._geometry_factors import bar_force_factor, bending_factor
from ._growth import (
    CONCRETE_LAW,
    SLAB_LAW,
    STEEL_LAW,
    ParisLaw,
    composite_law,
    cycles_to_depth,
    depth_after,
    growth_rate,
)
from ._initial_depth import fracture_moment, initial_crack_depth
from ._limit_states import code_width, life, life_true_polynomials, width, width_true_polynomials
from ._slab import PAPER_SLAB, Slab, fracture_toughness
from ._stepping import paper_steps
from ._validation import validate
from ._width import code_crack_width, code_z_factor, crack_width, depth_at_width

__all__ = [
    "CONCRETE_LAW",
    "PAPER_SLAB",
    "SLAB_LAW",
    "STEEL_LAW",
    "ParisLaw",
    "Slab",
    "bar_force_factor",
    "bending_factor",
    "code_crack_width",
    "code_width",
    "code_z_factor",
    "composite_law",
    "crack_width",
    "cycles_to_depth",
    "depth_after",
    "depth_at_width",
    "fitted_first_width",
    "fitted_opening_factor",
    "fitted_relative_depth",
    "fitted_width",
    "fracture_moment",
    "fracture_toughness",
    "growth_rate",
    "initial_crack_depth",
    "life",
    "life_true_polynomials",
    "paper_steps",
    "validate",
    "width",
    "width_true_polynomials",
]
