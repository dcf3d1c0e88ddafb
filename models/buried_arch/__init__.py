"""A buried corrugated steel arch, whose wall, seam or plastic hinge may fail.

After H. Putra (2019), "Strength Evaluation for Corrugated Steel Structure Based on Thickness and
Type". The arch's shape is in m, radii and the plate's section in mm, stresses in MPa and forces in
kN. `betasurf list buried_arch` gives each input's meaning and units.

`modes`
    The limit states `wall`, `seam` and `hinge` by name, for a series system.
`CL_625`
    The five-axle design `Truck` of CSA S6, quoted second-hand.
"""

from ._compression import upper_wall_angle
from ._corrosion import steel_loss, zinc_life
from ._design import (
    design_values,
    hinge_utilisation,
    seam_utilisation,
    utilisation,
    wall_utilisation,
)
from ._geometry import minimum_cover
from ._limit_states import hinge, modes, seam, wall
from ._tables import lane_factor, section, sections, soil_group, soil_modulus, steel_grade
from ._truck import CL_625, Truck, governing_axles, live_thrust
from ._validation import paper_case, validate

__all__ = [
    "CL_625",
    "Truck",
    "design_values",
    "governing_axles",
    "hinge",
    "hinge_utilisation",
    "lane_factor",
    "live_thrust",
    "minimum_cover",
    "modes",
    "paper_case",
    "seam",
    "seam_utilisation",
    "section",
    "sections",
    "soil_group",
    "soil_modulus",
    "steel_grade",
    "steel_loss",
    "upper_wall_angle",
    "utilisation",
    "validate",
    "wall",
    "wall_utilisation",
    "zinc_life",
]
