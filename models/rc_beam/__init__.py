"""A reinforced concrete girder, rectangular or T-shaped, whose bars and stirrups corrode.

After H. H. Roberth, "Pengaruh variasi selimut beton terhadap kapasitas balok persegi dalam menahan
kecepatan korosi". Units are mm, MPa, kN, kN·m and years. `betasurf list rc_beam` gives each input's
meaning and units.
"""

from ._axles import train_moment, train_shear
from ._chloride import chloride_content, coastal_chloride, diffusion_coefficient, initiation_time
from ._corrosion import (
    bar_area,
    corrosion_current,
    equivalent_years,
    penetration,
    pitted_area,
    water_cement_ratio,
)
from ._limit_states import (
    deflection,
    flexure,
    initiation,
    section_flexure,
    section_shear,
    shear,
    utilisation,
)
from ._loads import hl93_midspan_moment, hl93_moment, hl93_shear, uniform_moment, uniform_shear
from ._section import (
    balanced_area,
    concrete_shear,
    cracked_inertia,
    midspan_deflection,
    moment_capacity,
    stirrup_shear,
)
from ._validation import validate

__all__ = [
    "balanced_area",
    "bar_area",
    "chloride_content",
    "coastal_chloride",
    "concrete_shear",
    "corrosion_current",
    "cracked_inertia",
    "deflection",
    "diffusion_coefficient",
    "equivalent_years",
    "flexure",
    "hl93_midspan_moment",
    "hl93_moment",
    "hl93_shear",
    "initiation",
    "initiation_time",
    "midspan_deflection",
    "moment_capacity",
    "penetration",
    "pitted_area",
    "section_flexure",
    "section_shear",
    "shear",
    "stirrup_shear",
    "train_moment",
    "train_shear",
    "uniform_moment",
    "uniform_shear",
    "utilisation",
    "validate",
    "water_cement_ratio",
]
