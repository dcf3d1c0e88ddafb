"""How well each predictor fits the paper's loads. The paper prints no such table."""

from typing import Any, NamedTuple

import numpy as np

from .._limit_state import Array
from ._buckling import PIT_COEFFICIENT, PRINTED_COEFFICIENT, buckling_load
from ._specimens import specimens, strips

# It carried 1.5 times the Euler load of the uncorroded bar, which a pinned bar cannot.
OUTLIER = "AFM9"
# Arguments of buckling_load; text names a column of the catalogue.
PREDICTORS: dict[str, dict[str, float | str]] = {
    "c = 0.12": {"coefficient": PRINTED_COEFFICIENT},
    "t_avg": {},
    "C = 0.03": {"t_min": "t_min", "pit_coefficient": PIT_COEFFICIENT},
    "C = 0.10": {"t_min": "t_min", "pit_coefficient": 0.10},
    "t_mavg": {"t_avg": "t_mavg"},
    "t_min": {"t_avg": "t_min"},
}


class Fit(NamedTuple):
    """How well a formula predicts a series of failure loads.

    `mean` is the mean of observed over predicted load. `cov` is its coefficient of variation, with
    n − 1 in the variance.
    """

    mean: float
    cov: float


def fit_table() -> dict[str, dict[str, Fit]]:
    """How well each form of the buckling formula predicts the paper's failure loads.

    Returns a `Fit` for each form and series, as in `fit_table()["t_avg"]["tests"]`. The load is
    taken as central. Every form has c = 1/12, except the one named "c = 0.12".

    The series "all" pools the tests with the analysed strips. Use it for comparison only, since the
    strips appear to have had rigid ends.
    """
    bars, analysed = specimens(), strips()
    sound = np.array(bars["specimen"]) != OUTLIER
    table = {}
    for predictor, options in PREDICTORS.items():
        tests, pinned = _ratios(bars, options), _ratios(analysed, options)
        series = {
            "tests": tests,
            f"tests without {OUTLIER}": tests[sound],
            "strips": pinned,
            "all": np.concatenate([tests, pinned]),
            "strips with rigid ends": _ratios(analysed, options | {"rigid_end": "rigid_end"}),
        }
        table[predictor] = {
            name: Fit(float(ratios.mean()), float(ratios.std(ddof=1) / ratios.mean()))
            for name, ratios in series.items()
        }
    return table


def _ratios(catalogue: dict[str, Any], options: dict[str, float | str]) -> Array:
    columns = ("width", "length", "t_0", "t_avg", "elastic_modulus", "fy")
    arguments = {name: catalogue[name] for name in columns} | {
        name: catalogue[value] if isinstance(value, str) else value
        for name, value in options.items()
    }
    return np.asarray(catalogue["failure_load"] / buckling_load(**arguments))
