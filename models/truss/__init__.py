"""Pin-jointed plane trusses, and their steel ties and struts.

After Adriyansyah's study of a Fink roof truss, here called "the paper". Labels such as E3 are
clauses of AISC 360-10, quoted second-hand. Any consistent units serve, unless a function says
otherwise. `betasurf list truss` gives each input's meaning and units.

`paper_system`
    The paper's eleven members as limit states like `member`, by name, in kgf. Each has its own
    resistance, from `resistance_S1` to `resistance_S11`.
`physical_system`
    The same members as limit states like `tension` and `compression`, in kgf and cm. Each has its
    own model factor, from `model_factor_S1` to `model_factor_S11`.
"""

from ._ageing import compression_over_time, tie_over_time
from ._limit_states import compression, member, strut, tension, tie
from ._paper import (
    paper_angle,
    paper_loads,
    paper_members,
    paper_system,
    paper_truss,
    physical_system,
)
from ._sections import DoubleAngle, net_area, shear_lag_factor
from ._solver import PlaneTruss, Solution
from ._strength import (
    critical_stresses,
    design_compression_strength,
    design_tension_strength,
    euler_stress,
    flexural_buckling_stress,
    flexural_torsional_stress,
    local_buckling_factor,
    modified_slenderness,
    tension_strength,
)
from ._systems import double_angle_modes, resistance_modes
from ._validation import validate

__all__ = [
    "DoubleAngle",
    "PlaneTruss",
    "Solution",
    "compression",
    "compression_over_time",
    "critical_stresses",
    "design_compression_strength",
    "design_tension_strength",
    "double_angle_modes",
    "euler_stress",
    "flexural_buckling_stress",
    "flexural_torsional_stress",
    "local_buckling_factor",
    "member",
    "modified_slenderness",
    "net_area",
    "paper_angle",
    "paper_loads",
    "paper_members",
    "paper_system",
    "paper_truss",
    "physical_system",
    "resistance_modes",
    "shear_lag_factor",
    "strut",
    "tension",
    "tension_strength",
    "tie",
    "tie_over_time",
    "validate",
]
