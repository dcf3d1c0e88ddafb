"""The paper's eleven-bar Fink truss, in kgf and cm."""

import math

import numpy as np

from .._limit_state import Array
from .._printed import read_rows
from .._shared import look_up
from ._sections import DoubleAngle
from ._solver import PlaneTruss, Point
from ._systems import double_angle_modes, in_paper_units, resistance_modes

# Printed: grade BJ 37.
FY, FU = 2400.0, 3700.0
# Recovered from the printed lengths, forces and resistances.
SPAN, PITCH_DEGREES, END_PANEL = 540.0, 35.0, 200.0
DOWNWARD_LOADS = {"B": 166.0, "C": 166.0, "E": 510.0, "F": 546.0, "G": 510.0}
ELASTIC_MODULUS = 2.0e6
EFFECTIVE_AREA = 1.887
# Assumed.
GUSSET = 0.6
CONNECTOR_BAYS = 3
# Recalled, not confirmed.
LEAST_RADIUS = {"L25x25x3": 0.48, "L40x40x3": 0.79}


def paper_truss() -> PlaneTruss:
    """The paper's Fink truss, as a `PlaneTruss` in cm.

    Its span is 540 cm and its pitch 35°. Both were recovered from the printed member lengths.
    """
    rise = SPAN / 2 * math.tan(math.radians(PITCH_DEGREES))
    joints = {
        "A": (0.0, 0.0),
        "B": (END_PANEL, 0.0),
        "C": (SPAN - END_PANEL, 0.0),
        "D": (SPAN, 0.0),
        "E": (SPAN / 4, rise / 2),
        "F": (SPAN / 2, rise),
        "G": (3 * SPAN / 4, rise / 2),
    }
    ends = ["AB", "AE", "EF", "EB", "BF", "BC", "CF", "FG", "GC", "GD", "CD"]
    members = {f"S{number}": (pair[0], pair[1]) for number, pair in enumerate(ends, start=1)}
    return PlaneTruss(joints, members, {"A": "pin", "D": "roller"})


def paper_loads() -> dict[str, Point]:
    """The factored loads on `paper_truss`, as (x, y) in kgf by joint.

    They were recovered from the printed member forces.
    """
    return {joint: (0.0, -load) for joint, load in DOWNWARD_LOADS.items()}


def paper_angle(name: str, gusset: float = GUSSET) -> DoubleAngle:
    """The paper's section "2L25x25x3" or "2L40x40x3", as a `DoubleAngle` in cm.

    The name's leading 2 may be left out. `gusset` is the gap between the angles in cm, and its
    default is assumed. The least radius of gyration is recalled, not printed.
    """
    rows = {row["angle"]: row for row in read_rows("truss_sections")}
    angle = "L" + name.strip().lower().removeprefix("2l").removeprefix("l")
    row = look_up("section", angle, rows, "For any other, build a DoubleAngle.")
    leg_mm, _, thickness_mm = map(float, row["angle"][1:].split("x"))
    return DoubleAngle(
        leg=leg_mm / 10,
        thickness=thickness_mm / 10,
        angle_area=float(row["area_cm2"]),
        centroid=float(row["centroid_cm"]),
        inertia=float(row["inertia_cm4"]),
        radius=float(row["radius_of_gyration_cm"]),
        least_radius=LEAST_RADIUS[row["angle"]],
        gusset=gusset,
    )


def paper_members() -> dict[str, list[str] | Array]:
    """The paper's results for its eleven members, as a table to sweep over.

    Returns a dict of columns, as printed: `member`, `length` (cm), `signed_force` and `resistance`
    (kgf), `beta_printed` and `pf_printed`. The column `load` is the size of the force.
    """
    rows = read_rows("truss_results")

    def column(name: str) -> Array:
        return np.array([float(row[name]) for row in rows])

    return {
        "member": [row["member"] for row in rows],
        "length": column("length_cm"),
        "signed_force": column("axial_force_kgf"),
        "resistance": column("resistance_kgf"),
        "load": np.abs(column("axial_force_kgf")),
        "beta_printed": column("beta"),
        "pf_printed": column("failure_probability"),
    }


_sections = {row["member"]: paper_angle(row["section"]) for row in read_rows("truss_results")}
_forces = paper_truss().solve(paper_loads()).forces

paper_system = in_paper_units(resistance_modes(_forces))
physical_system = in_paper_units(
    double_angle_modes(
        paper_truss(),
        paper_loads(),
        _sections,
        effective_areas={name: EFFECTIVE_AREA for name, force in _forces.items() if force > 0},
        connector_bays=CONNECTOR_BAYS,
    )
)
