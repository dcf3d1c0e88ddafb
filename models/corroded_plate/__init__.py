"""Buckling of a corroded flat steel bar with pinned ends and free edges.

After Sulaiman, Yokogawa, Furukawa, Ohga and Chun, "Evaluasi Sisa Kekuatan Korosi Pelat Baja yang
Mengalami Beban Tekuk", here called "the paper". Units are N, mm, MPa and years, and corrosion loss
is in µm. `betasurf list corroded_plate` gives each input's meaning and units.

`EULER_COEFFICIENT`
    1/12, the default for c in eq. 12.
`PRINTED_COEFFICIENT`
    0.12, the paper's c. It is unsafe, at 1.44 times the Euler load.
`PIT_COEFFICIENT`
    0.03, the paper's C in eq. 7.
"""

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
