"""Recomputes the paper's tables and printed constants."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from .._limit_state import Value
from .._printed import Comparison, read_rows
from ._fitted_curves import fitted_first_width, fitted_opening_factor, fitted_width
from ._geometry_factors import bar_force_factor, bending_factor
from ._growth import composite_law, growth_rate, intensity_range
from ._initial_depth import (
    cracked_section,
    fracture_moment,
    initial_crack_depth,
    intensity_coefficients,
)
from ._slab import PAPER_SLAB, PAPER_YIELD_STRENGTH, Slab, composite_modulus
from ._stepping import paper_steps
from ._width import base_width, opening_factor
from ._worked_example import limit_state_rows

# Fitted to eq. 26, cause unknown: the slab's own steel ratio is 0.006035.
WIDTH_FIT_STEEL_RATIO = 0.0081
# Table 1 peaks at this stress (MPa), and the paper keeps that depth for every higher one.
PLATEAU_STRESS = 117.0
PLATEAU_DEPTH = 2.40
FROM_TABLE_1 = "A_s, the cover, E_s, d_max, f_R and the stress blocks were recovered from Table 1"
FROM_EQUATION_26 = "the steel ratio was fitted to eq. 26"

# How each column of the tables is shown.
SYMBOLS = {
    "a_mm": "a, mm",
    "xi": "ξ",
    "y_m": "Y_M",
    "y_p": "Y_P",
    "x_mm": "x, mm",
    "c_n": "C, N",
    "t_n": "T, N",
    "t_plus_p_n": "T + P, N",
    "l_p_mm": "l_p, mm",
    "d1_mm": "d_1, mm",
    "d2_mm": "d_2, mm",
    "d3_mm": "d_3, mm",
    "alpha_mm_pow_minus_2_5": "α, mm^−2.5",
    "beta_mm_pow_minus_1_5": "β, mm^−1.5",
    "m_f_nmm": "M_F, N·mm",
    "m_eq_nmm": "M_EQ, N·mm",
    "delta_a_mm": "Δa, mm",
    "a_ave_mm": "mean a, mm",
    "delta_k_mpa_sqrt_mm": "ΔK, MPa·√mm",
    "da_dn_mm_per_cycle": "da/dN, mm",
    "delta_n_cycles": "ΔN",
    "n_cycles": "N",
    "q_coefficient_below": "c below N_t",
    "w_below_mm": "w below N_t, mm",
}


def validate() -> list[Comparison]:
    """Recompute the paper's tables and constants, and check the limit states.

    Returns a list with a `Comparison` for each value. This checks the arithmetic only, since the
    paper has no measured widths.
    """
    return [
        *_calibrated(FROM_TABLE_1, _initial_depths()),
        *_growth("Table 2", "slab_crack_growth_fs39", 39.0),
        *_growth("Table 3", "slab_crack_growth_fs390", 390.0),
        *_constants(),
        *_opening_fits(),
        *_calibrated(FROM_EQUATION_26, _width_fits()),
        *_calibrated(FROM_TABLE_1, _errata_of_table_1()),
        *_other_errata(),
        *limit_state_rows(),
    ]


def _calibrated(how: str, rows: Iterator[Comparison]) -> Iterator[Comparison]:
    return (replace(row, calibrated=how) for row in rows)


def _compare_row(
    table: str,
    label: str,
    row: Mapping[str, str],
    absolute: Mapping[str, tuple[Value, float]],
    relative: Mapping[str, tuple[Value, float]],
) -> Iterator[Comparison]:
    """Compare columns given as (computed, tolerance), the tolerance absolute or relative."""
    for column, (computed, tolerance) in {**absolute, **relative}.items():
        printed = float(row[column])
        allowed = tolerance * printed if column in relative else tolerance
        yield Comparison(table, f"{label}: {SYMBOLS[column]}", printed, float(computed), allowed)


def _with_steel_ratio(ratio: float) -> Slab:
    """The paper changes ρ̄ while holding the bar and its spacing, which only h can do."""
    return replace(PAPER_SLAB, thickness=PAPER_SLAB.bar_area / (PAPER_SLAB.bar_spacing * ratio))


def _initial_depths() -> Iterator[Comparison]:
    for row in read_rows("slab_crack_initial_depth"):
        stress = float(row["fs_mpa"])
        depth = initial_crack_depth(PAPER_SLAB, stress)
        xi = depth / PAPER_SLAB.thickness
        alpha, beta = intensity_coefficients(PAPER_SLAB, depth, "as_published")
        section = cracked_section(PAPER_SLAB, stress, depth)
        absolute = {
            "a_mm": (depth, 0.006),
            "xi": (xi, 0.0005),
            "y_m": (bending_factor(xi, "as_published"), 0.006),
            "y_p": (bar_force_factor(xi, "as_published"), 0.006),
            "x_mm": (section.neutral_axis, 0.06),
            "c_n": (section.compression, 1.0),
            "t_n": (section.tension, 1.0),
            "t_plus_p_n": (section.tension + section.bar_force, 1.0),
            "l_p_mm": (section.softened_length, 0.51),
            "d1_mm": (section.elastic_arm, 0.51),
            "d2_mm": (section.softened_arm, 0.51),
            "d3_mm": (section.bar_arm, 0.51),
        }
        relative = {
            "alpha_mm_pow_minus_2_5": (alpha, 0.01),
            "beta_mm_pow_minus_1_5": (beta, 0.01),
            "m_f_nmm": (fracture_moment(PAPER_SLAB, stress, depth), 3e-5),
            "m_eq_nmm": (section.moment, 3e-5),
        }
        yield from _compare_row("Table 1", f"fs = {stress:g}", row, absolute, relative)


def _growth(table: str, name: str, stress: float) -> Iterator[Comparison]:
    first, *rows = read_rows(name)
    start = float(initial_crack_depth(PAPER_SLAB, min(stress, PLATEAU_STRESS)))
    steps = paper_steps(stress, start)
    # The first row only repeats a depth of Table 1.
    repeated = _compare_row(table, "start", first, {"a_mm": (start, 0.01)}, {})
    yield from _calibrated(FROM_TABLE_1, repeated)
    yield Comparison(table, "number of steps", len(rows), len(steps))
    for row, step in zip(rows, steps, strict=False):
        middle = step.depth - step.growth / 2
        xi = middle / PAPER_SLAB.thickness
        absolute = {
            "a_mm": (step.depth, 0.01),
            "delta_a_mm": (step.growth, 0.01),
            "a_ave_mm": (middle, 0.01),
            "xi": (xi, 0.0005),
            "y_m": (bending_factor(xi), 0.006),
            "delta_k_mpa_sqrt_mm": (intensity_range(PAPER_SLAB, stress, middle), 1.0),
        }
        relative = {
            "da_dn_mm_per_cycle": (growth_rate(PAPER_SLAB, stress, middle), 0.005),
            "delta_n_cycles": (step.added_cycles, 0.005),
            "n_cycles": (step.cycles, 0.0005),
        }
        yield from _compare_row(table, f"N = {row['n_cycles']}", row, absolute, relative)


def _constants() -> Iterator[Comparison]:
    # With unit sizes and strength, and no steel in the modulus, eq. 24 is its bare constant.
    unit = Slab(1.0, 1.0, 1.0, 1.0, 1.0, steel_modulus=0.0)
    yield Comparison("Eq. 24", "constant", 4278e-6, float(base_width(unit, 1.0)), 0.5e-6)
    plateau = float(fitted_first_width(unit, PLATEAU_STRESS)) / PLATEAU_STRESS
    yield Comparison("Eq. 18", "constant above 101 MPa", 4418e-6, plateau, 0.5e-6)
    for ratio, printed in ((0.0028, 0.0009), (0.0098, 0.0008)):
        slope = fitted_first_width(_with_steel_ratio(ratio), PLATEAU_STRESS) / PLATEAU_STRESS
        yield Comparison("Eq. 19", f"slope at steel ratio {ratio}", printed, float(slope), 0.5e-4)
    stiffness = composite_modulus(_with_steel_ratio(0.0063)) / PAPER_SLAB.steel_modulus
    yield Comparison("Eq. 23", "E/E_s", 0.1255, float(stiffness), 0.5e-4)


def _opening_fits() -> Iterator[Comparison]:
    for row in read_rows("slab_crack_q_fits"):
        ratio = float(row["fs_over_fy"])
        stress = ratio * PAPER_YIELD_STRENGTH
        depth = initial_crack_depth(PAPER_SLAB, stress) if ratio < 0.3 else PLATEAU_DEPTH
        first = {"q_coefficient_below": (opening_factor(depth / PAPER_SLAB.thickness), 0.0002)}
        yield from _compare_row("Eq. 25", f"fs/fy = {row['fs_over_fy']}", row, first, {})


def _width_fits() -> Iterator[Comparison]:
    slab = _with_steel_ratio(WIDTH_FIT_STEEL_RATIO)
    for row in read_rows("slab_crack_width_fits"):
        ratio, label = float(row["fs_over_fy"]), f"fs/fy = {row['fs_over_fy']}"
        base = base_width(slab, ratio * PAPER_YIELD_STRENGTH)
        flat = {"w_below_mm": (base * fitted_opening_factor(ratio, 1.0), 0.0001)}
        yield from _compare_row("Eq. 26", label, row, flat, {})
        for name, column in (("N_t", "n_transition_cycles"), ("N_f", "n_fatigue_cycles")):
            cycles = float(row[column])
            printed = float(fitted_width(ratio, cycles))
            computed = float(base * fitted_opening_factor(ratio, cycles))
            yield Comparison("Eq. 26", f"{label}: w at {name}", printed, computed, 0.004 * printed)


def _errata_of_table_1() -> Iterator[Comparison]:
    peak = initial_crack_depth(PAPER_SLAB, PLATEAU_STRESS)
    xi = peak / PAPER_SLAB.thickness
    true_depth = initial_crack_depth(PAPER_SLAB, PLATEAU_STRESS, "true_polynomials")
    slip = "The table was computed with (5/2)·ξ in place of ξ^(5/2)."
    for item, printed, computed, corrected in (
        ("y_m", 3.62, bending_factor(xi), 1.29),
        ("y_p", 0.78, bar_force_factor(xi), 0.22),
        ("a_mm", 2.40, true_depth, 34.72),
    ):
        label = f"fs = {PLATEAU_STRESS:g}: {SYMBOLS[item]}, true polynomials"
        yield Comparison("Table 1", label, printed, float(computed), 0.006, slip, corrected)

    last = read_rows("slab_crack_initial_depth")[-1]
    area = (float(last["t_plus_p_n"]) - float(last["t_n"])) / float(last["fs_mpa"])
    reason = "A digit is missing; Table 1's P/fs gives the area."
    yield Comparison("Text", "bar area, mm²", 83.6, area, 0.05, reason, 283.6)


def _other_errata() -> Iterator[Comparison]:
    coefficient = float(composite_law(_with_steel_ratio(0.0063)).coefficient)
    reason = "The stated numbers give 3.85e-16; the tables use the printed value."
    yield Comparison("Eq. 23", "C_p", 3.83e-16, coefficient, 0.005e-16, reason, 3.85e-16)

    fit = next(row for row in read_rows("slab_crack_width_fits") if row["fs_over_fy"] == "0.6")
    rise = float(fit["w_below_mm"]) / float(fit["w_coefficient_above_mm"])
    crossing = float(np.power(10, rise ** (1 / float(fit["w_exponent_above"]))))
    reason = "One zero too many; the branches of eq. 26 cross near 856,000."
    yield Comparison("Abstract", "N_t at fs/fy = 0.6", 8.56e6, crossing, 2e4, reason, 8.56e5)
