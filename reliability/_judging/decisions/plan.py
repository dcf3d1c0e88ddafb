"""An inspection plan in words."""

from typing import Any

import numpy as np
import xarray as xr

from ..tables import TextTable
from ..wording import MARK, show_cell, show_label, with_units
from .phrases import cell_table, counted, listed, sentences, share, span

_MOST_IN_TABLE, _MOST_IN_SENTENCE = 8, 30
_OUTCOMES = {
    "not_needed": "met without any",
    "held": "met",
    "unattainable": "missed from {}",
    "unknown": "unknown",
}


def sentence(plan: xr.Dataset, asked: dict[str, Any], result: xr.Dataset) -> str:
    text = (
        _one_plan(plan.squeeze(plan["outcome"].dims)) if plan["outcome"].size == 1 else _many(plan)
    )
    doubts = counted(_judged_statuses(plan), ("ok", "unattainable"))
    return sentences(
        text,
        "This takes the evidence into account." * asked["evidence"],
        f"The plan is in doubt, as the status of β is not ok: {doubts}." * bool(doubts),
    )


def table(plan: xr.Dataset, result: xr.Dataset, most: int) -> TextTable | None:
    if not plan["outcome"].ndim:
        return None

    def outcome(cell: xr.Dataset) -> str:
        doubts = counted(_judged_statuses(cell), ("ok", "unattainable"))
        words = _OUTCOMES[cell["outcome"].item()].format(show_label(cell["missed_from"].item()))
        return words + MARK * bool(doubts)

    columns = {
        "inspect at": lambda cell: ", ".join(_times(cell, _MOST_IN_TABLE)) or "–",
        "target": outcome,
        "chance of\nno finding": lambda cell: _chance(cell) if cell["inspected"].any() else "–",
    }
    first = plan["outcome"].isin(["unattainable", "unknown"])
    return cell_table("Inspections, for as long as nothing is found", plan, first, columns, most)


def time_of(plan: xr.Dataset) -> str:
    return next(str(dim) for dim in plan["inspected"].dims if dim not in plan["outcome"].dims)


def _one_plan(plan: xr.Dataset) -> str:
    axis, outcome = plan[time_of(plan)], plan["outcome"].item()
    end = with_units(show_label(axis.max().item()), axis)
    if outcome == "unknown":
        return "There is no plan, since no simulated life agrees with the evidence."
    if outcome == "not_needed":
        return f"No inspection is needed: β meets the target up to {axis.name} = {end}."
    times = _times(plan, _MOST_IN_SENTENCE)
    lost = f"No inspection can keep β on target from {_when(plan, plan['missed_from'].item())}."
    if not times:
        return lost
    count = f" ({int(plan['inspected'].sum())} times, all in summary.xlsx)" * ("…" in times)
    look = f"Inspect at {axis.name} = {with_units(listed(times), axis)}{count}."
    reach = f"up to {end}" if outcome == "held" else "until then"
    kept = (
        f"If nothing is found, that keeps β on target {reach}. The chance of finding nothing is "
        f"{_chance(plan)}. If something is found, assess the structure again."
    )
    return sentences(lost * (outcome != "held"), look, kept)


def _many(plan: xr.Dataset) -> str:
    outcome, time = plan["outcome"], time_of(plan)
    counts = {name: int((outcome == name).sum()) for name in _OUTCOMES}
    where = {name: share(count, outcome.size) for name, count in counts.items()}
    needed = span(plan["inspected"].sum(time).where(outcome == "held"), "{:.0f}".format)
    texts = {
        "held": f"If nothing is found, β stays on target with {needed} "
        f"inspection{'s' * (needed != '1')}{where['held']}.",
        "not_needed": f"No inspection is needed{where['not_needed']}.",
        "unattainable": f"No inspection can keep β on target{where['unattainable']}. The "
        f"earliest miss is at {_when(plan, plan['missed_from'].min().item())}.",
        "unknown": f"There is no plan{where['unknown']}, as no simulated life fits the evidence.",
    }
    due = plan[time].where(plan["inspected"]).min(time)
    first = ""
    if due.notnull().any():
        place = np.unravel_index(np.nanargmin(due.values), due.shape)
        cell = {str(dim): due[dim][i].item() for dim, i in zip(due.dims, place, strict=True)}
        first = f"The first is due at {_when(plan, due.min().item())}, for {show_cell(plan, cell)}."
    parts = {name: text * bool(counts[name]) for name, text in texts.items()}
    if counts["held"]:
        return sentences(parts.pop("held"), first, *parts.values())
    return sentences(*parts.values(), first.replace("The first", "The first inspection"))


def _judged_statuses(plan: xr.Dataset) -> Any:
    """Up to the present there is nothing to judge."""
    own = plan.sel(mode="system") if "system" in np.ravel(plan.get("mode", ())) else plan
    time = time_of(plan)
    ahead = own["beta"].notnull().any([dim for dim in own["beta"].dims if dim != time]).cumsum() > 0
    return own["status"].isel({time: ahead.values} if ahead.any() else {}).values


def _times(cell: xr.Dataset, most: int) -> list[str]:
    times = list(map(show_label, cell[time_of(cell)].values[cell["inspected"].values].tolist()))
    return times if len(times) <= most else [*times[: most - 2], "…", times[-1]]


def _when(plan: xr.Dataset, time: float) -> str:
    return show_cell(plan, {time_of(plan): time})


def _chance(cell: xr.Dataset) -> str:
    chance = cell["nothing_found"].min().item()
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"
