"""The cheapest safe design in words."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from ..._results.access import labels, stored
from ..tables import TextTable
from ..wording import MARK, by_method, show_beta
from .phrases import (
    at_fixed,
    cell_table,
    counted,
    listed,
    sentences,
    share,
    show_amount,
    show_design,
    span,
    units_of,
)

# As far below its target as a sampled β may lie.
_SLACK = 0.02


def sentence(found: xr.Dataset, asked: dict[str, Any], result: xr.Dataset) -> str:
    status, method = found["status"], stored(found, "options", {})["method"]
    safe = status != "infeasible"
    values = {x: found["optimum"].sel(parameter=x).values for x in labels(found, "parameter")}
    axes = [str(dim) for dim in status.dims if status.sizes[dim] > 1]
    design = show_design(result, values) + f", depending on {listed(axes)}" * bool(axes)
    beta = span(_least_beta(found).where(safe), show_beta)
    limits = limits_of(found) if status.size == 1 else {}
    doubts, infeasible = counted(status, ("ok", "infeasible")), int((~safe).sum())
    return sentences(
        f"The cheapest design that meets the target{_scope(found, asked, result)} has {design}.",
        f"It costs {span(found['cost'])}, and has β = {beta} {by_method(method)}.",
        f"It is limited by {listed(limits)}." * bool(limits),
        f"The study's own design costs {span(found['stated_cost'])}."
        if "stated_cost" in found
        else "",
        f"No design within the bounds meets the target{share(infeasible, status.size)}."
        * bool(infeasible),
        _system_doubt(found, safe),
        "The optimum has not been checked by sampling." * (method == "form"),
        "The optimisation does not use the study's evidence." * asked["evidence"],
        f"The optimum is in doubt, as its status is not ok: {doubts}." * bool(doubts),
    )


def table(found: xr.Dataset, result: xr.Dataset, most: int) -> TextTable | None:
    if not found["status"].ndim:
        return None

    def parameter(name: str) -> Callable[[xr.Dataset], str]:
        return lambda cell: show_amount(cell["optimum"].sel(parameter=name).item())

    def beta(cell: xr.Dataset) -> str:
        if (status := cell["status"].item()) == "infeasible":
            return "none is safe"
        return show_beta(_least_beta(cell).item()) + MARK * bool(status != "ok")

    columns = {
        f"{name} ({units})" if (units := units_of(result, name)) else name: parameter(name)
        for name in labels(found, "parameter")
    }
    columns |= {"its cost": lambda cell: show_amount(cell["cost"].item()), "its β": beta}
    caption = "The cheapest design that meets the target"
    return cell_table(caption, found, found["status"] != "ok", columns, most)


def limits_of(found: xr.Dataset) -> dict[str, int]:
    """What keeps the optimum from being cheaper, with the number of cells in which it does."""
    limits = {
        "the system" if mode == "system" else f"the mode {mode}": found["active"].sel(mode=mode)
        for mode in labels(found, "mode")
    } or {"the target": found["active"]}
    for name in labels(found, "parameter"):
        for side in ("lower", "upper"):
            limits[f"the {side} bound of {name}"] = (
                found["active_bound"].sel(parameter=name) == side
            )
    for text in labels(found, "constraint"):
        limits[text] = found["active_constraint"].sel(constraint=text)
    return {limit: count for limit, active in limits.items() if (count := int(active.sum()))}


def _least_beta(found: xr.Dataset) -> xr.DataArray:
    """Of the entries that have a target."""
    held = found["beta"].where(found["target_beta"].notnull())
    return held.min("mode") if "mode" in held.dims else held


def _holds_system(found: xr.Dataset) -> bool:
    return "system" in labels(found, "mode") and bool(
        found["target_beta"].sel(mode="system").notnull().any()
    )


def _scope(found: xr.Dataset, asked: dict[str, Any], result: xr.Dataset) -> str:
    targets = np.unique(found["target_beta"].values)
    is_own = not np.all(np.isnan(targets) | (targets == result.attrs.get("target_beta")))
    scope = f" (β ≥ {span(targets)})" * is_own
    if "mode" in found.dims:
        scope += " as a system" if _holds_system(found) else " in every mode"
    return scope + at_fixed(asked["at"])


def _system_doubt(found: xr.Dataset, safe: xr.DataArray) -> str:
    """The study's verdict is on the system, which is weaker than each of its modes."""
    if "system" not in labels(found, "mode") or _holds_system(found):
        return ""
    beta = found["beta"].sel(mode="system").where(safe)
    if not (beta < found["target_beta"].min("mode") - _SLACK).any():
        return ""
    return (
        f"The modes together have only β = {span(beta, show_beta)}. To make the whole system "
        f"meet the target, add target_beta = {{ system = {found['target_beta'].min().item():.4g} }}"
        " under [optimize]."
    )
