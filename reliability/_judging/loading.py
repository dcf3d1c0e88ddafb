"""What a result records about time: its renewed loads, and the age that it has survived."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from .._results.access import labels, stored
from .._time import year_length

# The methods whose p_f is of failure up to a time. That of any other is at a time.
CUMULATIVE = ("lifetime_updated", "lifetime")
ROUNDING = 1e-9


@dataclass(frozen=True)
class Loading:
    """What a result records of its renewed loads. Lengths are in the units of the axis `over`.

    `step` is how long the briefest value lasts: zero for a continuous load. `since` is the time
    from which failures are counted, and `hazard_span` the time that `hazard` covers. `year` is None
    if the units are not of time. `process_steps` has the step of each process that has one.
    """

    over: str
    renewed: bool
    year: float | None
    step: float
    since: float
    hazard_span: float | None
    process_steps: dict[str, float]


def methods_of(result: xr.Dataset) -> list[str]:
    """Also where a method was selected and its label dropped."""
    if methods := labels(result, "method"):
        return methods
    method = result.attrs.get("method", "")
    if method == "compare" and "hazard" in result.data_vars and result["hazard"].notnull().any():
        given = (
            "evidence_p_value" in result.data_vars and result["evidence_p_value"].notnull().any()
        )
        return ["lifetime_updated" if given else "lifetime"]
    return [method]


def options_of(result: xr.Dataset, method: str) -> dict[str, Any]:
    options: dict[str, Any] = stored(result, "options", {})
    if result.attrs.get("method") == "compare":
        return dict(options.get(method, {}))
    return options if method == result.attrs.get("method") else {}


def loading(result: xr.Dataset, method: str = "") -> Loading | None:
    """A method's own record, or else that of another method of the same problem."""
    for name in (method, *CUMULATIVE, "update"):
        if "renewed" not in (own := options_of(result, name)):
            continue
        if "step" not in own:
            own = _from_axis(result, own["over"]) | own
        since, span = own.get("since", -np.inf), own.get("hazard_span")
        stated = own["renewed"] if isinstance(own["renewed"], dict) else {}
        processes = {load: x for load, x in stated.items() if isinstance(x, dict)}
        steps = {load: x["step"] for load, x in processes.items() if "step" in x}
        step = own["step"] if len(steps) == len(processes) else 0.0
        return Loading(own["over"], bool(own["renewed"]), own["year"], step, since, span, steps)
    return None


def _from_axis(result: xr.Dataset, over: str) -> dict[str, Any]:
    """Release 0.1.0 recorded no lengths, and renewed its loads at every value of the axis."""
    times = labels(result, over) or [0]
    gaps = np.diff(times) if len(times) > 1 else np.ones(1)
    return {
        "year": year_length(result[over].attrs.get("units") if over in result.coords else None),
        "step": float(gaps.min()),
        "since": float(times[0] - gaps[0]) if len(times) > 1 else -np.inf,
        "hazard_span": float(gaps[0]) if np.allclose(gaps, gaps[0]) else None,
    }


def time_axis(result: xr.Dataset) -> str:
    """The axis along which loads are renewed, or else the usual name."""
    loads = loading(result)
    return loads.over if loads else "time"


def survived_age(result: xr.Dataset, method: str) -> float | None:
    """The age up to which a cumulative method knows that the structure has stood."""
    evidence = options_of(result, method).get("evidence", []) if method in CUMULATIVE else []
    loads = loading(result, method)
    return loads.since if loads and any(x.startswith("stood up to") for x in evidence) else None


def is_hazard(result: xr.Dataset, loads: Loading, span: float) -> bool:
    return "hazard" in result.data_vars and bool(np.isclose(loads.hazard_span or np.nan, span))


def is_recorded(result: xr.Dataset, loads: Loading, span: float) -> bool:
    """Whether the result holds p_f at the start of every window."""
    times = np.array(labels(result, loads.over), dtype=float)
    known = np.r_[times, times - (loads.hazard_span or 0) * ("hazard" in result.data_vars)]
    starts = (times - span)[times - span > loads.since + ROUNDING * span]
    known, slack = np.sort(known), ROUNDING * times.max()
    first, last = np.searchsorted(known, starts - slack), np.searchsorted(known, starts + slack)
    return bool((last > first).all())
