"""The paper's printed tables, recomputed."""

from collections.abc import Iterator

from .._printed import Comparison, read_rows
from . import _limit_states, _loads
from ._corrosion import corrosion_current, penetration
from ._girder import FLEXURE_PHI, SHEAR_PHI
from ._worked_values import worked_values

# Assumed: fitted to the eight printed capacities, and not the only section that fits.
_SECTION = {"width": 400.0, "height": 850.0, "bar_offset": 56.5, "fc": 40.0, "fy": 400.0}
_BARS = {"bar_count": 8.0, "bar_diameter": 32.0}
_STIRRUPS = {"stirrup_diameter": 12.0, "stirrup_spacing": 150.0}
_FIT_TOLERANCE = 0.025
# Recovered: the printed 40.0640 t·m has two digits swapped.
_GIRDER_LIVE_MOMENT = 400.460  # kN·m
# Printed: the paper's tonne, its age, and the (cover, w/c) that it finds still strong enough then.
_TONNE = 10.0  # kN
_AGE = 50.0
_PASSES_IN_FLEXURE = {(65.0, 0.4)}
_HALF_DIGIT = 0.00005  # of values printed to four decimals
_RECOVERED = (
    "the vehicle, its place, the lack of impact and the load factors were recovered from these"
)
_FITTED = "the section and its strengths were fitted to these capacities"


def validate() -> list[Comparison]:
    """Recompute Roberth's corrosion rates, loads and 50-year capacities.

    Returns a list with a `Comparison` for each value. The capacities and the traffic's moments are
    marked as calibrated, because inputs were fitted to them. Each limit state is also compared with
    values that were worked out separately.
    """
    printed = {row["quantity"]: float(row["value"]) for row in read_rows("rc_beam_loads")}
    return [*_rates(), *_load_effects(printed), *_capacities(printed), *worked_values()]


def _rates() -> Iterator[Comparison]:
    for row in read_rows("rc_beam_corrosion_rate"):
        cover, wc = float(row["cover_mm"]), float(row["water_cement_ratio"])
        current = float(corrosion_current(wc=wc, cover=cover))
        for name, column, computed in (
            ("i_corr (µA/cm²)", "i_corr_ua_per_cm2", current),
            ("penetration (mm/year)", "penetration_mm_per_year", float(penetration(current, 1.0))),
        ):
            item = f"{name}, cover {cover:g}, w/c {wc:g}"
            yield Comparison(
                f"Table {row['table']}", item, float(row[column]), computed, _HALF_DIGIT
            )


def _load_effects(printed: dict[str, float]) -> Iterator[Comparison]:
    span = printed["span"]
    dead = float(_loads.uniform_moment(load=printed["dead_load"], span=span))
    lane = float(_loads.hl93_midspan_moment(span, 0.0)) / _TONNE
    factored = _loads.DEAD_LOAD_FACTOR * dead * _TONNE
    factored += _loads.LIVE_LOAD_FACTOR * _GIRDER_LIVE_MOMENT
    limit = span / _loads.DEFLECTION_RATIO
    for item, value, computed, tolerance, calibrated in (
        ("dead-load moment (t·m)", printed["dead_load_moment"], dead, 1e-9, ""),
        ("lane moment (t·m)", printed["lane_live_load_moment"], lane, 1e-9, _RECOVERED),
        ("factored moment (kN·m)", printed["factored_moment"] / 1e6, factored, 0.001, _RECOVERED),
        ("deflection limit (mm)", printed["deflection_limit"], limit, 1e-9, ""),
    ):
        yield Comparison("Loads", item, value, computed, tolerance, calibrated=calibrated)
    yield Comparison(
        "Loads",
        "girder live moment (t·m)",
        printed["girder_live_load_moment"],
        printed["girder_distribution_factor"] * lane,
        _HALF_DIGIT * lane,
        erratum="Two digits are swapped: the printed factored moment implies 40.0460.",
        corrected=_GIRDER_LIVE_MOMENT / _TONNE,
        calibrated=_RECOVERED,
    )


def _capacities(printed: dict[str, float]) -> Iterator[Comparison]:
    table = "50 years (fitted section)"
    girder = _SECTION | {
        "time": _AGE,
        "span": printed["span"],
        "dead_load": printed["dead_load"] * _TONNE,
        "distribution_factor": printed["girder_distribution_factor"],
        "dynamic_allowance": 0.0,
    }
    for row in read_rows("rc_beam_capacity_50_years"):
        cover, wc = float(row["cover_mm"]), float(row["water_cement_ratio"])
        inputs, case = girder | {"cover": cover, "wc": wc}, f"cover {cover:g}, w/c {wc:g}"
        moment = FLEXURE_PHI * float(_limit_states.flexure(**inputs, **_BARS)[0])
        force = SHEAR_PHI * float(_limit_states.shear(**inputs, **_STIRRUPS)[0])
        for name, value, computed in (
            ("φMn (kN·m)", float(row["flexural_capacity_knm"]), moment),
            ("φVn (kN)", float(row["shear_capacity_kn"]), force),
        ):
            yield Comparison(
                table,
                f"{name}, {case}",
                value,
                computed,
                _FIT_TOLERANCE * value,
                calibrated=_FITTED,
            )
        yield Comparison(
            table,
            f"flexure verdict, {case}",
            "passes" if (cover, wc) in _PASSES_IN_FLEXURE else "fails",
            "passes" if moment >= printed["factored_moment"] / 1e6 else "fails",
            calibrated=_FITTED,
        )
