"""The paper's case, and its Tables 12 to 14 recomputed."""

from collections.abc import Iterator
from dataclasses import replace

from .._printed import Comparison, read_rows
from . import _design, _tables
from ._range import PAPER_ARCHING_FACTOR
from ._worked_example import limit_state_rows

# Recovered: the paper takes 1 tf as 10 kN.
TF_PER_KN = 0.1
TF_M2_PER_MPA = 100.0
# The paper's Z values are unknown, so its hinge ratios can be met no closer than this.
HINGE_TOLERANCE = 0.04
# Recovered: Table 12's last row repeats the seam strength (kN/m) of the row above.
LAST_ROW_SEAM = 3181.0
# Recovered: Table 14 averages only this many steps of these seams.
SEAM_STEPS = {"381x140": 4, "500x237": 5}
# What should have been printed: f_b (tf/m²) by eq. 7, where R exceeds R_e.
ELASTIC_STRENGTHS = {"152x51x7.11": 12_710.0, "152x51x8.08": 11_870.0, "152x51x9.65": 10_770.0}
CALIBRATED = "F_y, E, H', A_f·W, T_L, A_L and three seam strengths were recovered from Table 12"
# Only a seam's resistance needs none of those, and not even that for these sections.
RECOVERED_SEAMS = ("381x140x8", "381x140x9", "500x237x9.65")

Inputs = dict[str, float]


def paper_case() -> dict[str, float]:
    """The inputs of Putra's arch, soil and loads, as a dict.

    The arch is a 15 m semicircle under 1.5 m of cover. Add a `section(...)` and an `fy` to complete
    the inputs. `fy` is left to you, because the paper states 245 MPa but its results use 340 MPa.
    The loads are not printed, and were recovered from those results.
    """
    printed = {"span": 15.0, "rise": 7.5, "cover": 1.5, "pavement_thickness": 0.3}
    printed["soil_modulus"] = 24.0
    # Only A_f·W, T_L and A_L/k_4 are determined by the results, not these factors one by one.
    recovered = {
        "arching_factor": PAPER_ARCHING_FACTOR,
        "fill_unit_weight": 18.0,
        "pavement_unit_weight": 23.0,
        "truck_load": 500.07,
        "axle_load": 225.0,
    }
    assumed = {"truck_length": 11.65, "truck_width": 2.4}
    return printed | recovered | assumed


def validate() -> list[Comparison]:
    """Recompute Putra's Tables 12 to 14, and check the limit states on another arch.

    Returns a list with a `Comparison` for each value. Most rows are marked as calibrated, because
    their inputs were recovered from Table 12.
    """
    cases = _printed_cases()
    percents = {label: _capacity_percents(inputs) for label, inputs in cases.items()}
    printed = [
        *_results(cases, percents),
        *_capacity_ratios(percents),
        *_mean_increments(percents),
        *_errata(cases),
    ]
    independent = {f"{label} seam, tf/m" for label in cases if label not in RECOVERED_SEAMS}
    marked = [
        row if row.item in independent else replace(row, calibrated=CALIBRATED) for row in printed
    ]
    return [*marked, _last_seam(cases), *limit_state_rows()]


def _printed_cases() -> dict[str, Inputs]:
    """Inputs for each row of Table 12, whose A and I differ from those of Tables 3 to 5."""
    cases = {}
    rows = zip(_tables.sections_by_label().items(), read_rows("buried_arch_results"), strict=True)
    for (label, section), row in rows:
        area, inertia = float(row["area_mm2_per_mm"]), float(row["inertia_mm4_per_mm"])
        cases[label] = {
            **paper_case(),
            **section,
            "area": area,
            "inertia": inertia,
            "plastic_modulus": _tables.plastic_modulus(row["profile"], area, inertia),
            "fy": 340.0,
            "force_equation_6": 1.0,
        }
    cases["500x237x9.65"]["seam_strength"] = LAST_ROW_SEAM
    return cases


def _capacity_percents(inputs: Inputs) -> dict[str, float]:
    return {
        "wall": 100 / float(_design.wall_utilisation(**inputs)),
        "seam": 100 / float(_design.seam_utilisation(**inputs)),
        "hinge": 100 / float(_design.hinge_utilisation(**inputs)),
    }


def _verdict(percent: float) -> str:
    return "ok" if percent >= 100 else "not_ok"


def _percent_tolerance(mode: str, percent: float) -> float:
    return HINGE_TOLERANCE * percent if mode == "hinge" else 1.0


def _results(cases: dict[str, Inputs], percents: dict[str, Inputs]) -> Iterator[Comparison]:
    # Item, printed column, symbol, to printed units, absolute and relative tolerance.
    columns = (
        ("thrust, tf/m", "thrust_tf_per_m", "T_f", TF_PER_KN, 0.01, 0),
        ("stress, tf/m2", "stress_tf_per_m2", "stress", TF_M2_PER_MPA, 0, 0.0015),
        ("wall strength, tf/m2", "wall_strength_tf_per_m2", "f_b", TF_M2_PER_MPA, 0, 0.0005),
        ("seam, tf/m", "seam_resistance_tf_per_m", "seam_resistance", TF_PER_KN, 0.01, 0),
        ("hinge ratio", "hinge_ratio", "U", 1, 0, HINGE_TOLERANCE),
    )
    for (label, inputs), row in zip(cases.items(), read_rows("buried_arch_results"), strict=True):
        values = _design.design_values(**inputs)
        for item, column, symbol, scale, absolute, relative in columns:
            printed, computed = float(row[column]), scale * float(values[symbol])
            tolerance = absolute + relative * printed
            yield Comparison("Table 12", f"{label} {item}", printed, computed, tolerance)
        for mode, percent in percents[label].items():
            item = f"{label} {mode} verdict"
            yield Comparison("Table 12", item, row[f"{mode}_verdict"], _verdict(percent))


def _capacity_ratios(percents: dict[str, Inputs]) -> Iterator[Comparison]:
    rows = read_rows("buried_arch_capacity_ratios")
    for (label, by_mode), row in zip(percents.items(), rows, strict=True):
        for mode, computed in by_mode.items():
            printed = float(row[f"{mode}_percent"])
            tolerance = _percent_tolerance(mode, printed)
            yield Comparison("Table 13", f"{label} {mode}, %", printed, computed, tolerance)
        verdict = _verdict(min(by_mode.values()))
        yield Comparison("Table 13", f"{label} verdict", row["overall_verdict"], verdict)


def _mean_increments(percents: dict[str, Inputs]) -> Iterator[Comparison]:
    for row in read_rows("buried_arch_mean_increments"):
        profile = row["profile"]
        for mode in ("wall", "seam", "hinge"):
            series = [of[mode] for label, of in percents.items() if label.startswith(profile)]
            steps = len(series) - 1
            if mode == "seam":
                steps = SEAM_STEPS.get(profile, steps)
            first, last = series[0], series[steps]
            # Half a point of rounding, and what Table 13 allows at the two ends.
            ends = _percent_tolerance(mode, first) + _percent_tolerance(mode, last)
            misprint = (profile, mode) == ("152x51", "seam")
            yield Comparison(
                "Table 14",
                f"{profile} {mode}, mean of {steps} steps, points",
                float(row[f"{mode}_percent"]),
                (last - first) / steps,
                0.5 + ends / steps,
                erratum="The mean step of Table 13 is 38 points." if misprint else "",
                corrected=38.0 if misprint else None,
            )


def _errata(cases: dict[str, Inputs]) -> Iterator[Comparison]:
    """Printed values that the rows above meet only by repeating the paper's slips."""
    rows = dict(zip(cases, read_rows("buried_arch_results"), strict=True))
    for label, corrected in ELASTIC_STRENGTHS.items():
        values = _design.design_values(**cases[label] | {"force_equation_6": 0.0})
        yield Comparison(
            "Table 12",
            f"{label} wall strength by eq. 7, tf/m2",
            float(rows[label]["wall_strength_tf_per_m2"]),
            TF_M2_PER_MPA * float(values["f_b"]),
            5.0,
            "The paper uses eq. 6 although R exceeds R_e.",
            corrected,
        )
    stated = {"fy": _tables.steel_grade("SS400")["fy"]}
    yield Comparison(
        "Table 13",
        "sections that pass in SS400",
        sum(row["overall_verdict"] == "ok" for row in read_rows("buried_arch_capacity_ratios")),
        sum(bool(_design.utilisation(**inputs | stated) <= 1) for inputs in cases.values()),
        erratum="The paper names SS400 (245 MPa) but its results use 340 MPa.",
        corrected=9,
    )


def _last_seam(cases: dict[str, Inputs]) -> Comparison:
    last = "500x237x9.65"
    values = _design.design_values(**cases[last] | _tables.section(last))
    return Comparison(
        "Table 12",
        f"{last} seam from Table 5, tf/m",
        float(read_rows("buried_arch_results")[-1]["seam_resistance_tf_per_m"]),
        TF_PER_KN * float(values["seam_resistance"]),
        0.01,
        "The printed value repeats the row above.",
        272.79,
    )
