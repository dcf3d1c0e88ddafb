"""The paper's Euler loads, recomputed. They are its only printed results that can be."""

import math

import numpy as np

from .._printed import Comparison, read_rows
from ._buckling import PRINTED_COEFFICIENT, buckling_load, euler_load
from ._specimens import specimens
from ._worked_cases import worked_cases

# Recovered: the Euler column uses coupon FM1's modulus, MPa, not the one of the analyses.
EULER_COLUMN_MODULUS = 203_300.0
# Corrected load in kN, and why.
ERRATA = {
    "AFM3": (120.6, "0.8 % high, for no reason found."),
    "AFM7": (136.0, "The printed load follows from L = 638 mm, not the printed 650."),
    "AFM8": (135.2, "The printed load follows from L = 644 mm, not the printed 638."),
    "AFM9": (135.8, "The printed load follows from L = 638 mm, not the printed 644."),
}


def validate() -> list[Comparison]:
    """Recompute the paper's Euler loads, and check the limit states against closed forms.

    Returns a list with a `Comparison` for each value. The Euler loads are those of the uncorroded
    bars in Table 3. One row records the wrong coefficient of eq. 12.
    """
    bars = specimens()
    newtons = euler_load(EULER_COLUMN_MODULUS, bars["width"], bars["t_0"], bars["length"])
    computed = dict(zip(bars["specimen"], np.divide(newtons, 1000).tolist(), strict=True))
    comparisons = []
    for row in read_rows("corroded_plate_test_loads"):
        name, printed = row["specimen"], float(row["euler_load_kn"])
        corrected, erratum = ERRATA.get(name, (None, ""))
        tolerance = 0.1 if erratum else 0.001 * printed
        comparisons.append(
            Comparison(
                "Euler load (kN)",
                name,
                printed,
                computed[name],
                tolerance,
                erratum,
                corrected,
                calibrated="t_0 and E were recovered from this table",
            )
        )
    return [*comparisons, _coefficient(), *worked_cases()]


def _coefficient() -> Comparison:
    unit_bar = buckling_load(width=1, length=1, t_0=1, t_avg=1, elastic_modulus=1, fy=math.inf)
    return Comparison(
        "Eq. 12",
        "coefficient c",
        PRINTED_COEFFICIENT,
        float(unit_bar) / math.pi**2,
        1e-9,
        erratum="0.12 is 1.44 times the paper's own eq. 5, and overpredicts 8 of its 9 tests.",
        corrected=1 / 12,
    )
