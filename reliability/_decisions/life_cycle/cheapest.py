"""The cheapest design along some axes, and whether the costs single it out."""

import numpy as np
import xarray as xr

from ..._judging.verdict import is_numeric

CHOICE_MEANINGS = {
    "uncertain": "a design that may be the cheapest has a doubtful cost; see status",
    "at_end": "it lies at the end of the axis, so a design beyond may be cheaper; extend the axis",
    "not_separated": "another design may be as cheap; raise samples, or use a yearly axis",
}
# The interval of the cost allows for these.
_BOUNDED = ["ok", "no_failures", "coarse_axis"]


def cheapest_design(cost: xr.DataArray, over: list[str]) -> dict[str, xr.DataArray]:
    """`cheapest` is true at the least cost, and `cheapest_status` says what that is worth."""
    known = cost.fillna(np.inf).reset_coords(drop=True)
    places = known.argmin(over)
    assert isinstance(places, dict)
    cheapest, end = cost.notnull().reset_coords(drop=True), xr.DataArray(False)
    for dim in over:
        cheapest = cheapest & (xr.DataArray(np.arange(cost.sizes[dim]), dims=dim) == places[dim])
        if is_numeric(axis := known[dim]) and axis.size > 1:
            end = end | (axis == axis.min()) | (axis == axis.max())
    low, high, status = (
        cost[x].reset_coords(drop=True) for x in ("cost_low", "cost_high", "status")
    )
    rivals = cheapest | ~(low > high.where(cheapest).max(over))
    doubts = {
        "not_separated": rivals.sum(over) > 1,
        "at_end": (cheapest & end).any(over),
        "uncertain": (rivals & (~status.isin(_BOUNDED) | np.isinf(known))).any(over),
    }
    verdict = xr.full_like(doubts["uncertain"], "ok", dtype=object)
    for name, holds in doubts.items():
        verdict = verdict.where(~holds, name)
    return {"cheapest": cheapest, "cheapest_status": verdict}
