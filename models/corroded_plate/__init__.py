"""Buckling of a corroded flat steel bar with pinned ends and free edges, in N, mm and MPa."""

from ._buckling import (
    EULER_COEFFICIENT,
    PIT_COEFFICIENT,
    PRINTED_COEFFICIENT,
    buckling_load,
    eccentricity_factor,
    eccentricity_ratio,
    effective_thickness,
    euler_load,
    normalised_load,
    rigid_end_factor,
    squash_load,
)
from ._corrosion import (
    Corrosivity,
    corrosion_depth,
    corrosivity,
    corrosivity_classes,
    mean_thickness,
)
from ._fit import Fit, fit_table
from ._limit_states import buckling, buckling_over_time, neck_buckling, neck_buckling_over_time
from ._neck import neck_buckling_load
from ._profile import profile_buckling_load
from ._specimens import specimens, strips
from ._survey import ThicknessStatistics, thickness_statistics
from ._validation import validate

__all__ = [
    "EULER_COEFFICIENT",
    "PIT_COEFFICIENT",
    "PRINTED_COEFFICIENT",
    "Corrosivity",
    "Fit",
    "ThicknessStatistics",
    "buckling",
    "buckling_load",
    "buckling_over_time",
    "corrosion_depth",
    "corrosivity",
    "corrosivity_classes",
    "eccentricity_factor",
    "eccentricity_ratio",
    "effective_thickness",
    "euler_load",
    "fit_table",
    "mean_thickness",
    "neck_buckling",
    "neck_buckling_load",
    "neck_buckling_over_time",
    "normalised_load",
    "profile_buckling_load",
    "rigid_end_factor",
    "specimens",
    "squash_load",
    "strips",
    "thickness_statistics",
    "validate",
]
