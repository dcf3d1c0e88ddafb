"""Figures of results and of samples.

Each function draws on `ax`, or on a new figure, and returns the Axes.

Keywords such as ``cover=45``, ``mode="shear"`` or ``method="form"`` choose what to draw. A list
keeps several labels. If you leave a keyword out, the plot takes the system, the most trustworthy
method and the worst value of each axis. Its title says what it took.
"""

from ._calibration import calibration
from ._catalogue import catalogue
from ._convergence import convergence
from ._costs import costs
from ._inspection_plan import inspection_plan
from ._learning import learning
from ._limit_state import limit_state
from ._margins import margins
from ._methods import methods
from ._over_time import over_time
from ._posterior import posterior
from ._probability import probability
from ._shares import importance, sobol
from ._surface import surface
from ._tornado import tornado

__all__ = [
    "calibration",
    "catalogue",
    "convergence",
    "costs",
    "importance",
    "inspection_plan",
    "learning",
    "limit_state",
    "margins",
    "methods",
    "over_time",
    "posterior",
    "probability",
    "sobol",
    "surface",
    "tornado",
]
