"""The paper's tables of sections, steels, soils and lanes, by name."""

import math

import numpy as np

from .._limit_state import Array, require
from .._printed import read_rows
from .._shared import look_up

# Assumed: Z/√(A·I) of an arc-and-tangent wave of each profile. No published Z was found.
PLASTIC_FACTORS = {"152x51": 0.88, "381x140": 0.865, "500x237": 0.86}


def plastic_modulus(profile: str, area: float, inertia: float) -> float:
    """Z (mm³/mm), estimated from A (mm²/mm) and I (mm⁴/mm)."""
    return PLASTIC_FACTORS[profile] * math.sqrt(area * inertia)


def sections_by_label() -> dict[str, dict[str, float]]:
    """Tables 2 to 5 as inputs of the limit states, in printed order."""
    depths = {row["profile"]: float(row["depth_mm"]) for row in read_rows("buried_arch_profiles")}
    found = {}
    seam_strength = math.nan
    for row in read_rows("buried_arch_sections"):
        profile, thickness = row["profile"], float(row["thickness_mm"])
        area, inertia = float(row["area_mm2_per_mm"]), float(row["inertia_mm4_per_mm"])
        # Two plates have no printed seam; as in the paper, they take the thinner plate's.
        seam_strength = float(row["seam_strength_kn_per_m"] or seam_strength)
        found[f"{profile}x{thickness:g}"] = {
            "corrugation_depth": depths[profile],
            "thickness": thickness,
            "area": area,
            "inertia": inertia,
            "plastic_modulus": plastic_modulus(profile, area, inertia),
            "seam_strength": seam_strength,
        }
    return found


def section(name: str) -> dict[str, float]:
    """The inputs of one plate section, by a name such as "381x140x5.54".

    The name is pitch x depth x thickness, in mm. Returns a dict of `corrugation_depth` and
    `thickness` (mm), `area` (mm²/mm), `inertia` (mm⁴/mm), `plastic_modulus` (mm³/mm) and
    `seam_strength` (kN/m). They come from Putra's Tables 2 to 5, except that the plastic modulus is
    this project's estimate.
    """
    return look_up("section", name, sections_by_label())


def sections() -> dict[str, list[str] | Array]:
    """Putra's 24 plate sections, as a table to sweep over.

    Returns a dict of columns. `section` holds the names, and the other columns are those that the
    function `section` gives.
    """
    by_label = sections_by_label()
    rows = list(by_label.values())
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return {"section": list(by_label), **columns}


def steel_grade(name: str) -> dict[str, float]:
    """Least yield and tensile strengths (MPa) of a steel grade such as "SS400".

    Returns a dict of `fy` and `fu`, from Putra's Table 1.
    """
    rows = {row["grade"]: row for row in read_rows("buried_arch_steel_grades")}
    row = look_up("steel grade", name, rows)
    return {"fy": float(row["yield_min_mpa"]), "fu": float(row["tensile_min_mpa"])}


def soil_group(soil: str) -> str:
    """The group of a backfill, "I" or "II", from Putra's Table 7.

    `soil` is a symbol of the Unified Soil Classification System, such as "GW", or a group's own
    name.
    """
    groups = {row["uscs_symbol"]: row["soil_group"] for row in read_rows("buried_arch_soil_groups")}
    return look_up("soil", soil, groups | {group: group for group in groups.values()})


def soil_modulus(soil: str, compaction: float) -> float:
    """Secant modulus E_s (MPa) of a compacted backfill, from Putra's Table 8.

    `soil` is a symbol such as "GW", or a group. `compaction` is the standard Proctor density in %,
    and must be a value that the table lists.
    """
    group = soil_group(soil)
    moduli = {
        float(row["standard_proctor_percent"]): float(row["secant_modulus_mpa"])
        for row in read_rows("buried_arch_soil_modulus")
        if row["soil_group"] == group
    }
    choices = ", ".join(f"{percent:g}" for percent in moduli)
    require(compaction in moduli, f"'compaction' is {compaction!r}; use one of {choices} (%).")
    return moduli[compaction]


def lane_factor(lanes: int) -> float:
    """Factor m_f on the live thrust for a number of loaded lanes, from Putra's Table 9."""
    require(lanes >= 1 and lanes % 1 == 0, f"'lanes' is {lanes}; use a whole number from 1.")
    rows = read_rows("buried_arch_lane_factors")
    return float(rows[min(int(lanes), len(rows)) - 1]["lane_factor"])
