"""The paper's table of results, recomputed, and a worked case of each limit state."""

import math
from collections.abc import Iterator

from .._printed import Comparison, read_rows
from . import _paper
from ._limit_states import member
from ._strength import critical_stresses, design_compression_strength, design_tension_strength
from ._worked_cases import limit_state_rows

# Printed.
RESISTANCE_COV, LOAD_COV = 0.15, 0.10
# Φ(−12.5599), for the two members whose p_f is printed as 0.
UNDERFLOWED_PF = 1.755e-36
GEOMETRY = "the span, pitch and end panel were recovered from these lengths"
LOADS = "the joint loads were recovered from these forces"


def validate() -> list[Comparison]:
    """Recompute the paper's table of results, and check every limit state.

    Returns a list with a `Comparison` for each member's length, force, area, resistance, β and p_f.
    The limit states are compared with values that were worked out separately.
    """
    truss = _paper.paper_truss()
    lengths, forces = truss.lengths, truss.solve(_paper.paper_loads()).forces
    comparisons = []
    for row in read_rows("truss_results"):
        name = row["member"]
        comparisons += _mechanics(row, lengths[name], forces[name])
        comparisons += _indices(row)
    return [*sorted(comparisons, key=lambda comparison: comparison.table), *limit_state_rows()]


def _mechanics(row: dict[str, str], length: float, force: float) -> list[Comparison]:
    section = _paper.paper_angle(row["section"])
    area = section.gross_area
    if force > 0:
        strength = design_tension_strength(_paper.FY, _paper.FU, area, _paper.EFFECTIVE_AREA)
        strength_tolerance, recovered = 0.001, "the effective area was recovered from the ties"
    else:
        stresses = critical_stresses(section, length, _paper.FY, _paper.ELASTIC_MODULUS, 0.0)
        strength = design_compression_strength(area, *stresses)
        # The paper took π as 22/7, which adds 0.08 %.
        strength_tolerance = 0.001 * float(row["resistance_kgf"])
        recovered = "E/K² was recovered from the struts"
    return [
        Comparison(
            table, row["member"], float(row[column]), float(computed), tolerance, calibrated=fitted
        )
        for table, column, computed, tolerance, fitted in (
            ("length (cm)", "length_cm", length, 0.002, GEOMETRY),
            ("axial force (kgf)", "axial_force_kgf", force, 0.05, LOADS),
            ("gross area (cm2)", "gross_area_cm2", area, 0.0005, ""),
            ("resistance (kgf)", "resistance_kgf", strength, strength_tolerance, recovered),
        )
    ]


def _indices(row: dict[str, str]) -> Iterator[Comparison]:
    """The paper's own closed form, from its printed R and S."""
    name, printed_pf = row["member"], float(row["failure_probability"])
    resistance, load = member(float(row["resistance_kgf"]), abs(float(row["axial_force_kgf"])))
    beta = math.log(resistance / load) / math.hypot(RESISTANCE_COV, LOAD_COV)
    pf = math.erfc(beta / math.sqrt(2)) / 2
    yield Comparison("reliability index", name, float(row["beta"]), beta, 0.001)
    yield Comparison("reliability", name, float(row["reliability"]), 1 - pf, 0.01 * pf + 5e-10)
    if printed_pf > 0:
        yield Comparison("probability of failure", name, printed_pf, pf, 0.01 * printed_pf)
    else:
        yield Comparison(
            "probability of failure",
            name,
            printed_pf,
            pf,
            0.01 * UNDERFLOWED_PF,
            erratum="Printed as 0; Φ(−β) computed directly keeps its digits.",
            corrected=UNDERFLOWED_PF,
        )
