"""The cost of building, plus the discounted cost of a failure within the life."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, check_choice
from .._inputs.parameters import Parameter
from .._judging.loading import CUMULATIVE, loading, methods_of, options_of, survived_age
from .._results.access import require_result
from .._status import MEANINGS as CELL_MEANINGS
from .._status import warn_unless_held
from .life_cycle.cheapest import CHOICE_MEANINGS, cheapest_design
from .life_cycle.cost_terms import check_costs, terms_on_axes
from .life_cycle.discounting import Calendar, discounted_risk
from .life_cycle.payments import paid_events
from .on_axes import labelled_like

MEANINGS = CHOICE_MEANINGS | {
    "coarse_axis": "the time steps are too long to discount the failures well; use a yearly axis"
}
_LONG_NAMES = {
    "expected_cost": "expected cost",
    "cost_initial": "initial cost",
    "cost_risk": "expected cost of failure, discounted",
    "cost_low": "lower end of the 95% interval of the expected cost",
    "cost_high": "upper end of the 95% interval of the expected cost",
    "cost_error": "upper bound of the standard error of the expected cost",
    "status": "whether the cost can be trusted",
    "cheapest": "whether this design has the least expected cost",
    "cheapest_status": "whether the cheapest design can be trusted",
}
_CALENDAR_YEARS = (1800, 2400)


def expected_cost(
    result: xr.Dataset,
    *,
    initial: Parameter = 0.0,
    failure: Parameter | Mapping[str, Parameter],
    discount: Parameter = 0.0,
    over: str | Sequence[str] | None = None,
) -> xr.DataArray:
    r"""Add the cost of building to the expected, discounted cost of failure.

    Use it to compare designs over their life: ``cost.idxmin("size")`` gives the cheapest. That
    design need not meet your target β, so check it with `design` too.

    Parameters
    ----------
    result : xarray.Dataset
        A result of `lifetime`, or of `compare` or a study that includes it. If it holds both
        ``lifetime`` and ``lifetime_updated``, the latter is used.
    initial : float or xarray.DataArray
        The cost of building. Like the next two, it may vary along the result's axes or new ones.
    failure : float, xarray.DataArray or dict
        The cost that is paid when the system fails, or a dict of costs by mode. With a dict, a
        series system pays for its costliest failed mode, and any other problem for each.
    discount : float or xarray.DataArray
        The yearly discount rate, such as 0.03.
    over : str or list of str, optional
        The axes of the designs to choose from. By default, those along which `initial` varies.

    Returns
    -------
    xarray.DataArray
        The expected cost, with these coordinates:

        - `cost_initial`, `cost_risk`: its two parts;
        - `cost_low`, `cost_high`, `cost_error`: its 95% interval and standard error, which both
          err on the wide side;
        - `status`: whether the cost can be trusted;
        - `cheapest`: true at the cheapest design;
        - `cheapest_status`: ``ok``, ``not_separated`` (its interval overlaps another design's),
          ``at_end`` (of an axis) or ``uncertain``.

    Notes
    -----
    With the initial cost :math:`C_0`, the cost of failure :math:`H` and the rate :math:`r`:

    .. math:: C = C_0 + \sum_t \frac{H \cdot P(\text{first failure at } t)}{(1 + r)^t}

    The sum runs to the end of the time axis. The time t is in years, from time 0 or from the age
    survived. See Rackwitz (2000).

    Examples
    --------
    >>> import betasurf as bs
    >>> size = bs.axis("size", [2, 3, 4, 5, 6])
    >>> time = bs.axis("time", range(1, 11))
    >>> inputs = {"S": bs.Normal(mean=0, std=1), "size": size, "time": time}
    >>> problem = bs.Problem(lambda S, size, time: size - S, inputs)
    >>> life = bs.lifetime(problem, renewed={"S": 1}, samples=5000, seed=1)
    >>> bs.expected_cost(life, initial=size, failure=1000, discount=0.03).idxmin("size").item()
    4.0
    """
    method = _cumulative_method(result)
    stated = check_costs(*(labelled_like(x, result["pf"]) for x in (initial, failure, discount)))
    history, calendar = _history(result, method, bool(stated["discount"].any()))
    terms = terms_on_axes(stated, history["pf"], calendar.over)
    events = paid_events(history, terms["failure"], result.attrs.get("system", "none"))
    risk = discounted_risk(events, terms["discount"], calendar)
    base = terms["initial"]
    parts = {
        "expected_cost": risk["risk"] + base,
        "cost_initial": base,
        "cost_risk": risk["risk"],
        "cost_low": risk["low"] + base,
        "cost_high": risk["high"] + base,
        "cost_error": risk["error"],
        "status": risk["status"],
    }
    for name in _LONG_NAMES.keys() & {*risk.coords, *base.coords}:
        raise InputError(f"An axis is named '{name}', which the cost needs for itself. Rename it.")
    table = xr.broadcast(xr.Dataset(parts))[0].transpose(*history.dims, ..., missing_dims="ignore")
    cost = table.set_coords(list(parts)[1:])["expected_cost"]
    if designs := _design_axes(over, cost, base, history):
        choice = cheapest_design(cost, designs)
        cost = cost.assign_coords({name: x.variable for name, x in choice.items()})
    for name in _LONG_NAMES.keys() & cost.coords.keys():
        cost[name].attrs = {"long_name": _LONG_NAMES[name]}
    cost.attrs = {
        "long_name": _LONG_NAMES["expected_cost"],
        "method": method,
        "over": json.dumps(designs, ensure_ascii=False),
        "present": calendar.present,
        "horizon": float(calendar.times[-1]),
    }
    doubts = [*_doubts_about_present(result, method, calendar), *_doubts(cost, designs)]
    if "mode" in terms["failure"].dims:
        doubts += _doubts_about_past_modes(result, calendar)
    warn_unless_held(" ".join(doubts), stacklevel=2)
    return cost


def _cumulative_method(result: Any) -> str:
    require_result(result)
    methods = methods_of(result)
    if method := next((x for x in CUMULATIVE if x in methods and loading(result, x)), None):
        require_result(result, "pf", "pf_low", "pf_high", "cov", "hazard", "status")
        return method
    raise InputError(
        "expected_cost needs the probability of failure up to each time, and this result "
        f"({', '.join(filter(None, methods)) or 'of no known method'}) does not hold it. Use "
        "bs.lifetime(problem, renewed={'load': 1}), with renewed=[] if no load is renewed. In a "
        "study, add 'lifetime' to the methods."
    )


def _history(result: xr.Dataset, method: str, discounted: bool) -> tuple[xr.Dataset, Calendar]:
    """One method's probabilities in the order of time, and what that axis means."""
    loads, age = loading(result, method), survived_age(result, method)
    assert loads
    time, present = loads.over, age or 0.0
    own = result.sel({"method": method}) if "method" in result.dims else result
    own = own[["pf", "pf_low", "pf_high", "cov", "hazard", "status"]]
    own = own.drop_vars("method", errors="ignore")
    if time not in own.coords:
        raise InputError(f"The result has no time axis '{time}' any more. Give the whole result.")
    own = (own if time in own.dims else own.expand_dims(time)).sortby(time)
    times = own[time].values.astype(float)
    if loads.year is None and discounted:
        raise InputError(
            f"The discount rate is for a year, and the axis '{time}' is in "
            f"{own[time].attrs.get('units', 'other units')}. Run lifetime over an axis in years, "
            "months, weeks, days or hours."
        )
    if age is not None and times[-1] <= age:
        raise InputError(f"The axis '{time}' ends before the age survived, {age:g}. Extend it.")
    calendar_years = (
        loads.year == 1 and _CALENDAR_YEARS[0] < times[0] <= times[-1] < _CALENDAR_YEARS[1]
    )
    if age is None and discounted and (times[0] < 0 or calendar_years):
        raise InputError(
            f"Costs are discounted to {time} = 0, and the axis starts at {times[0]:g}. Give the "
            "structure's age on that axis, counted from 0, and not a calendar year."
        )
    # Without discounting, the date of a failure does not matter.
    year = loads.year or 1.0
    spacing = finest = year if discounted else 2 * np.abs(times - present).max() + 1
    if loads.renewed:
        spacing = max(spacing, loads.step)
        # Loads in a list act only at the axis' values, and an uneven axis records no step.
        if isinstance(options_of(result, method).get("renewed", []), list):
            spacing = finest = spacing if loads.hazard_span else max(spacing, times[-1] - present)
    error = own["pf"] * own["cov"].where(own["pf"] != 0, 0)
    history = own.drop_vars("cov").assign(error=error).assign_attrs(over=time)
    span = loads.hazard_span
    return history, Calendar(time, times, year, present, age is not None, spacing, finest, span)


def _design_axes(
    over: Any, cost: xr.DataArray, initial: xr.DataArray, history: xr.Dataset
) -> list[str]:
    if over is None:
        varying = (dim for dim in initial.dims if (initial.max([dim]) > initial.min([dim])).any())
        return [str(dim) for dim in varying if dim in history.dims]
    names = list(dict.fromkeys(over)) if isinstance(over, list | tuple) else [over]
    for name in names:
        check_choice("axis of designs for over:", name, [x for x in cost.dims if x != "mode"])
    return names


def _doubts_about_present(result: xr.Dataset, method: str, calendar: Calendar) -> list[str]:
    evidence = " ".join(options_of(result, method).get("evidence", []))
    dates = re.findall(rf"(?:at|,) {re.escape(calendar.over)} = (\d+\.?\d*)", evidence)
    if calendar.survived or not (latest := max(map(float, dates), default=0)):
        return []
    return [
        f"The latest evidence is at {calendar.over} = {latest:g}, but failures are counted and "
        "discounted from 0. If the structure still stands, add bs.Survival to the evidence."
    ]


def _doubts_about_past_modes(result: xr.Dataset, calendar: Calendar) -> list[str]:
    """A redundant system may have survived with some modes failed, which cost nothing more."""
    redundant = result.attrs.get("system", "none") not in ("none", "series")
    if not (redundant and calendar.survived) or np.isclose(calendar.times, calendar.present).any():
        return []
    return [
        "The cost includes modes that failed before the age survived. To leave them out, add "
        f"{calendar.present:g} to the axis '{calendar.over}'."
    ]


def _doubts(cost: xr.DataArray, designs: list[str]) -> list[str]:
    subjects = {"status": "cost", "cheapest_status": f"cheapest design along {', '.join(designs)}"}
    doubts = []
    for name, subject in subjects.items():
        labels = cost[name].values.ravel().tolist() if name in cost.coords else []
        for status, count in Counter(x for x in labels if x != "ok").items():
            cells = f" in {count:,} of {len(labels):,} cells" * (len(labels) > 1)
            meaning = (CELL_MEANINGS | MEANINGS).get(status, status)
            doubts.append(f"The {subject} has the status {status}{cells} ({meaning}).")
    return doubts
