"""The one place where the period of a result meets the period of a target.

With renewed loads, a target for n years is held against the probability of failure in the n years
that end at t, given survival until they begin. They begin no earlier than the present. So n = 1
judges the hazard, and a long period the cumulative p_f.
"""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from .._results.access import labels, stored
from .._time import DurabilityTarget, period_misfit, show_years, years_of
from .loading import (
    CUMULATIVE,
    ROUNDING,
    Loading,
    is_hazard,
    is_recorded,
    loading,
    options_of,
    survived_age,
)
from .wording import show_cell


@dataclass(frozen=True)
class Period:
    """How one method's β is held against a target.

    `name` is "annual", "cumulative" or such as "10-year", and empty for β at a time. `span` is the
    length of the window, if the cumulative β is not what is judged. Unless the period is `covered`,
    a β above the target proves nothing.
    """

    name: str
    sentence: str
    span: float | None = None
    covered: bool = True
    doubt: str = ""


def period(result: xr.Dataset, method: str, target: float | None) -> Period:
    loads = loading(result, method)
    if misfit := unfit_load(result, target):
        shortest = min(x[0] for x in stored(result, "load_periods", {}).values())
        return Period("", misfit, covered=shortest >= (years_of(target) or 0), doubt=misfit)
    if method not in CUMULATIVE or loads is None:
        return _period_at_a_time(result, method, loads, target)
    found = _period_up_to_a_time(result, method, loads, target)
    steps = (
        f"'{name}' takes a new value at steps of {step:g} in {loads.over}, so it must be stated as "
        "its maximum over one step."
        for name, step in loads.process_steps.items()
    )
    return replace(found, sentence=" ".join([found.sentence, *steps]))


def unfit_load(result: xr.Dataset, target: float | None) -> str:
    """Why a sourced load cannot be held against this target, if one cannot."""
    loads, years = loading(result), years_of(target)
    if years is None or (loads and loads.renewed):
        return ""
    periods = stored(result, "load_periods", {})
    return " ".join(filter(None, (period_misfit(name, x, years) for name, x in periods.items())))


def _period_up_to_a_time(
    result: xr.Dataset, method: str, loads: Loading, target: float | None
) -> Period:
    years, start = years_of(target), _start_text(result, method, loads)
    whole = f"the cumulative β, which covers failure at any point up to each {loads.over}{start}"
    if target is None:
        return Period("cumulative", f"The results are {whole}.")
    if years is None:
        return Period("cumulative", f"{_no_period(result)}, so it is compared with {whole}.")
    stated = f"The target is for {show_years(years)}"
    if not loads.renewed:
        return Period("cumulative", f"{stated}. It is compared with {whole}. {_maxima(years)}")
    if loads.year is None or loads.over not in result.coords:
        doubt = (
            f"{stated}, but the result has no axis '{loads.over}' in units of time. So the target "
            "is compared with the cumulative β, which errs on the safe side. Keep that axis in the "
            "result, and give it units such as years."
        )
        return Period("cumulative", doubt, doubt=doubt)
    span, times = years * loads.year, np.array(labels(result, loads.over), dtype=float)
    if (times - span <= loads.since + ROUNDING * span).all():
        sentence = f"{stated}. It is compared with {whole}."
        if (reach := times.max() - loads.since) < span * (1 - ROUNDING):
            sentence += (
                f" The axis covers only {show_years(reach / loads.year)} of that period, so it "
                "cannot show that the target is met throughout."
            )
        return Period("cumulative", sentence)
    name = "annual" if years == 1 else f"{years:g}-year"
    sentence = (
        f"{stated}. It is compared with the {name} β, which covers failure in the "
        f"{'year' if years == 1 else show_years(years)} up to each {loads.over}, given survival "
        f"before that{start}."
    )
    doubt = ""
    if not is_recorded(result, loads, span):
        doubt = (
            f"Some periods of {show_years(years)} begin between two values of '{loads.over}', so "
            "p_f is interpolated there. Use a finer axis, and say in renewed how long each load's "
            "value lasts."
        )
    elif _spans_several(result, loads, span):
        sentence += " Each result is for the worst year since the previous value of the axis."
    return Period(name, f"{sentence} {doubt}".strip(), span, doubt=doubt)


def _period_at_a_time(
    result: xr.Dataset, method: str, loads: Loading | None, target: float | None
) -> Period:
    years, renewed = years_of(target), loads is not None and loads.renewed
    if target is None:
        return Period("", "")
    if isinstance(target, DurabilityTarget) and not renewed:
        return Period("", "The target is for the start of corrosion, whatever the design life.")
    # That release let evidence replace the cumulative β by this one, against the same target.
    evidence = " ".join(options_of(result, "update").get("evidence", []))
    survived = "renewed each step" in evidence and "nothing renewed" not in evidence
    if _lacks_periods(result) and years is None and method == "update" and (renewed or survived):
        doubt = (
            f"{_no_period(result)}. Its β covers failure at one time only, although the loads are "
            "renewed, so it cannot show that the target is met. Run the study again."
        )
        return Period("", doubt, covered=False, doubt=doubt)
    if years is None:
        known = "".join(
            f" '{name}' is "
            + (f"the maximum over {show_years(least)}." if least else "not a maximum.")
            for name, (least, greatest, _) in stored(result, "load_periods", {}).items()
            if least == greatest
        )
        advice = "Each load must be stated as its maximum over the period that you mean."
        return Period("", f"{_no_period(result)}. {advice}{known}")
    stated = f"The target is for {show_years(years)}"
    if loads is None or not renewed:
        return Period("", f"{stated}. {_maxima(years)}")
    if loads.year is not None and years * loads.year <= loads.step * (1 + ROUNDING):
        return Period("", f"{stated}. It is compared with β at each {loads.over}.")
    doubt = (
        f"{stated}, but the loads take several values in that time and this β covers only one. So "
        "it cannot show that the target is met. Use the method lifetime, which also takes evidence."
    )
    return Period("", doubt, covered=False, doubt=doubt)


def _maxima(years: float) -> str:
    return f"Each load must be stated as its maximum over {show_years(years)}, as none is renewed."


def _lacks_periods(result: xr.Dataset) -> bool:
    return bool(stored(result, "versions", {}).get("betasurf") == "0.1.0")


def _no_period(result: xr.Dataset) -> str:
    if _lacks_periods(result):
        return "This result is from betasurf 0.1.0, and does not record its target's period"
    return "The target states no reference period"


def _start_text(result: xr.Dataset, method: str, loads: Loading) -> str:
    if (age := survived_age(result, method)) is None or loads.over not in result.coords:
        return ""
    return f", counted from {show_cell(result, {loads.over: age})}"


def _spans_several(result: xr.Dataset, loads: Loading, span: float) -> bool:
    gaps = np.diff(np.sort(labels(result, loads.over)), prepend=loads.since)
    coarse = "hazard_peak" in result and loads.over in result.dims and gaps.max() > 1.001 * span
    return coarse and is_hazard(result, loads, span)
