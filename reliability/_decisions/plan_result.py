"""Labelling a plan, and the warnings that go with it."""

from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from .._algorithms.time_and_evidence.prior_conflict import CONFLICT_BELOW
from .._judging.periods import Period
from .._judging.wording import show_cell
from .._problem.problem import Problem
from .._results.build import labelled
from .._status import summarise_status
from .._types import Fields

# Of `outcome`. "unattainable" is also a status, from `missed_from` on.
MEANINGS = {
    "not_needed": "β meets the target to the end of the axis without any inspection",
    "held": "the inspections keep β on target to the end of the axis, if they find nothing",
    "unattainable": "no inspection can keep β on target from missed_from on",
    "unknown": "no simulated life agrees with the evidence, so there is no plan",
}
LONG_NAMES = {
    "beta_uninspected": "reliability index without the planned inspections",
    "inspected": "whether an inspection is planned at this time",
    "nothing_found": "probability that the inspections up to this time all find nothing",
    "outcome": "whether inspections are needed, and keep β on target",
    "missed_from": "first time at which no inspection can keep β on target",
}


def labelled_plan(problem: Problem, fields: Fields, over: str, period: Period) -> xr.Dataset:
    """From arrays of shape (entries, *grid)."""
    betas = {
        "pf": fields["pf"],
        "beta": 0.0 - special.ndtri(fields["pf"]),
        "beta_uninspected": 0.0 - special.ndtri(fields.pop("pf_uninspected")),
    }
    plan = labelled(problem, betas | fields)
    for name in ("inspected", "nothing_found", "unattainable"):
        plan[name] = plan[name].isel({"mode": -1}, drop=True, missing_dims="ignore")
    lost, status = plan["unattainable"], plan["status"]
    # A doubt about the first value that is missed is a doubt about the verdict, and stays in sight.
    doubted = (status == "evidence_conflict") | ((lost.cumsum(over) == 1) & (status != "ok"))
    deciding = plan["mode"] == "system" if problem._system else True
    plan["status"] = status.where(~(lost & ~doubted & deciding), "unattainable")
    plan["missed_from"] = plan[over].astype(float).where(lost, np.inf).min(over)
    cases = [plan["nothing_found"].isnull().all(over), lost.any(over), plan["inspected"].any(over)]
    outcomes = np.select(
        [x.values for x in cases], ["unknown", "unattainable", "held"], "not_needed"
    )
    plan["outcome"] = cases[0].dims, outcomes.astype(object)
    plan["missed_from"] = plan["missed_from"].where(~cases[0]).transpose(*cases[0].dims)
    for name, long_name in LONG_NAMES.items():
        plan[name].attrs = {"long_name": long_name}
    if "units" in plan[over].attrs:
        plan["missed_from"].attrs["units"] = plan[over].attrs["units"]
    for name in ("pf", "beta"):
        plan[name].attrs["long_name"] += f" ({period.name}), if nothing is found"
    return plan.drop_vars("unattainable")


def doubts_about_plan(plan: xr.Dataset, over: str, target: float, first: float) -> list[str]:
    """`first` is the first time that is judged."""
    doubts, missed = [], plan["missed_from"]
    if count := int(np.isfinite(missed).sum()):
        cell = _least(missed)
        when = show_cell(plan, {over: missed.sel(cell).item()})
        cause = (
            "That is the first time in the plan. Either the structure misses the target from the "
            "start, or the axis must begin earlier."
            if missed.sel(cell).item() <= first
            else "Usually the load, or something else that is not inspected, drives failure: "
            "strengthen the structure or limit the load. Otherwise, try a better inspection or a "
            "finer axis."
        )
        doubts.append(
            f"No inspection can keep β at the target of {target:.4g} from {when}"
            f"{_place(plan, cell, count, missed.size)}, and none is planned from then on. {cause}"
        )
    chance = plan["nothing_found"].min(over)
    if count := int((chance < CONFLICT_BELOW).sum()):
        doubts.append(
            f"The chance that the inspections all find nothing is only {chance.min().item():.1g}"
            f"{_place(plan, _least(chance), count, chance.size)}. Expect a finding, and a repair."
        )
    return doubts


def doubt_about_status(plan: xr.Dataset) -> str | None:
    """The statuses that `doubts_about_plan` does not tell of."""
    status = plan["status"]
    return summarise_status(plan.assign(status=status.where(status != "unattainable", "ok")))


def _least(values: xr.DataArray) -> dict[str, Any]:
    place = np.unravel_index(np.nanargmin(values.values), values.shape)
    return {str(dim): values[dim].values[i] for dim, i in zip(values.dims, place, strict=True)}


def _place(plan: xr.Dataset, cell: dict[str, Any], count: int, size: int) -> str:
    return (
        f" at {show_cell(plan, cell)} (the worst of {count:,} such cells in {size:,})"
        if cell
        else ""
    )
