"""The expected cost of a life in words."""

import json
from typing import Any

import numpy as np
import xarray as xr

from ..._results.access import labels
from ..tables import TextTable
from ..targets import judge, target_of
from ..verdict import judged_part
from ..wording import MARK, show_label, with_units
from .phrases import cell_table, counted, listed, sentences, share, show_amount, span

_CHOICE_DOUBTS = {
    "at_end": "It lies at the end of the axis{}, so a design beyond may be cheaper.",
    "not_separated": "Another design may be as cheap{}, since their 95% intervals overlap.",
    "uncertain": "The choice is in doubt{}, as a design that may be cheapest has a doubtful cost.",
}


def sentence(costs: xr.Dataset, asked: dict[str, Any], result: xr.Dataset) -> str:
    attrs, time = costs["expected_cost"].attrs, result[asked["time"]]
    reach = f"{attrs['present']:g} to " * bool(attrs["present"]) + f"{attrs['horizon']:g}"
    life = f"{'From' if attrs['present'] else 'Up to'} {time.name} = {with_units(reach, time)}"
    best, designs = cheapest(costs), designs_of(costs)
    cost = span(best["expected_cost"])
    if best["expected_cost"].size == 1:
        cost += (
            f" (95% interval {span(best['cost_low'])} to {span(best['cost_high'])}): "
            f"{span(best['cost_initial'])} at the start, and {span(best['cost_risk'])} for the "
            "risk of failure"
        )
    others = [str(dim) for dim, size in best["expected_cost"].sizes.items() if size > 1]
    depending = f", depending on {listed(others)}" * bool(others)
    doubts = counted(best["status"])
    rests = f"The cost is in doubt where its status is not ok: {doubts}." * bool(doubts)
    given = "This takes the evidence into account." * (attrs["method"] == "lifetime_updated")
    if not designs:
        return sentences(f"{life}, the expected cost is {cost}{depending}.", given, rests)
    choice = listed(f"{dim} = {_choices(best[dim])}" for dim in designs)
    status = best["cheapest_status"]
    return sentences(
        f"{life}, the design with the least expected cost has {choice}{depending}.",
        f"That cost is {cost}.",
        _against_target(costs, result),
        given,
        *(
            words.format(share(count, status.size))
            for name, words in _CHOICE_DOUBTS.items()
            if (count := int((status == name).sum()))
        ),
        rests,
    )


def table(costs: xr.Dataset, result: xr.Dataset, most: int) -> TextTable | None:
    """The cheapest design of each cell. With only one cell, every design."""
    best, designs = cheapest(costs), designs_of(costs)
    is_choice = bool(designs) and best["expected_cost"].size > 1
    shown = best if is_choice else costs
    if not shown["expected_cost"].ndim:
        return None

    def total(cell: xr.Dataset) -> str:
        names = ["status", *["cheapest_status"] * is_choice]
        return _amount(cell, "expected_cost") + MARK * any(cell[x].item() != "ok" for x in names)

    columns: dict[str, Any] = {
        dim: lambda cell, dim=dim: show_label(cell[dim].item()) for dim in designs if is_choice
    }
    columns |= {
        "initial\ncost": lambda cell: _amount(cell, "cost_initial"),
        "discounted\nrisk": lambda cell: _amount(cell, "cost_risk"),
        "expected\ncost": total,
        "95% interval": lambda x: f"{_amount(x, 'cost_low')} to {_amount(x, 'cost_high')}",
    }
    first = shown["status"] != "ok"
    if designs and not is_choice:
        cost = costs["expected_cost"]
        first = cost <= np.sort(cost.values, axis=None)[:most][-1]
    caption = "The design with the least expected cost" if is_choice else "Expected cost"
    return cell_table(caption, shown, first, columns, most)


def designs_of(costs: xr.Dataset) -> list[str]:
    return list(json.loads(costs["expected_cost"].attrs["over"]))


def cheapest(costs: xr.Dataset) -> xr.Dataset:
    """Each cell's cheapest design, whose labels are coordinates."""
    if not (designs := designs_of(costs)):
        return costs
    places: Any = costs["expected_cost"].fillna(np.inf).argmin(designs)
    return costs.isel(places)


def _choices(chosen: xr.DataArray) -> str:
    if chosen.dtype.kind in "fiu":
        return with_units(span(chosen.values, lambda x: show_label(float(x))), chosen)
    return " or ".join(dict.fromkeys(map(str, chosen.values.ravel())))


def _against_target(costs: xr.Dataset, result: xr.Dataset) -> str:
    """The economic optimum need not be safe enough."""
    method = costs["expected_cost"].attrs["method"]
    if (target := target_of(result)) is None or method not in labels(result, "method"):
        return ""
    beta, unknown = judge(judged_part(result, method), target)
    inner = [dim for dim in beta.dims if dim not in costs["expected_cost"].dims]
    missed = ((beta < target) & ~unknown).any(inner)
    open_ = unknown.any(inner) & ~missed
    total, texts = costs["cheapest_status"].size, []
    alone = " without inspections" * ("plan_inspected" in result)
    for marked, words in ((missed, "misses the target"), (open_, "may miss the target")):
        if count := int((marked & costs["cheapest"]).sum()):
            texts.append(f"That design {words}{alone}{share(count, total)}.")
    return sentences(*texts) or "That design meets the target."


def _amount(cell: xr.Dataset, name: str) -> str:
    return show_amount(cell[name].item())
