"""The paper's nine test specimens and eight analysed strips, in N, mm and MPa."""

from typing import Any

import numpy as np

from .._printed import read_rows

# Printed: what the paper's analyses use.
TEST_STEEL = {"elastic_modulus": 200_300.0, "fy": 257.85}
STRIP_STEEL = {"elastic_modulus": 196_500.0, "fy": 259.7}
STRIP_WIDTH, STRIP_T_0 = 30.0, 12.0
# Recovered: t_max of seven specimens, and the thickness behind the printed Euler loads.
TEST_T_0 = 15.9
# Assumed: each strip's pin-to-pin length exceeds the strip by two of these.
STRIP_RIGID_END = 195.0


def specimens() -> dict[str, Any]:
    """The paper's nine tested bars, cut from a 98-year-old girder, as a table to sweep over.

    Returns a dict of columns, from its Tables 2 and 3. `specimen` holds the names. The sizes and
    thicknesses are in mm, the steel's properties in MPa, and `failure_load` in N. `t_0` is
    recovered, not printed.
    """
    return _catalogue("test_thickness", "test_loads", "test_load_kn", t_0=TEST_T_0, **TEST_STEEL)


def strips() -> dict[str, Any]:
    """The eight strips that the paper analyses by finite elements, as a table to sweep over.

    Returns a dict of columns, from its Tables 4 and 5, in the same units as `specimens`. The column
    `rigid_end` is assumed.
    """
    size = {"width": STRIP_WIDTH, "t_0": STRIP_T_0, "rigid_end": STRIP_RIGID_END}
    return _catalogue("strip_thickness", "strip_fe_loads", "fe_load_kn", **size, **STRIP_STEEL)


def _catalogue(thicknesses: str, loads: str, load_column: str, **shared: float) -> dict[str, Any]:
    load_rows = {row["specimen"]: row for row in read_rows(f"corroded_plate_{loads}")}
    rows = [row | load_rows[row["specimen"]] for row in read_rows(f"corroded_plate_{thicknesses}")]
    sizes = {
        key.removesuffix("_mm").removeprefix("effective_"): np.array([float(r[key]) for r in rows])
        for key in rows[0]
        if key.endswith("_mm")
    }
    return {
        "specimen": [row["specimen"] for row in rows],
        **sizes,
        **{name: np.full(len(rows), value) for name, value in shared.items()},
        "failure_load": np.array([1000 * float(row[load_column]) for row in rows]),
    }
