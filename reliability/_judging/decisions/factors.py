"""Calibrated partial factors in words."""

from collections.abc import Callable
from typing import Any

import xarray as xr

from ..._results.access import labels
from ..tables import TextTable
from ..wording import MARK, by_method, show_beta, show_count
from .phrases import (
    at_fixed,
    cell_table,
    counted,
    listed,
    sentences,
    show_amount,
    show_design,
    span,
)

# A β that prints as the target is not below it.
_ROUNDING = 0.005
_DOUBTS = {
    "at_lower_bound": "The search for {} ended at the lower bound. A lower value may fit better.",
    "at_upper_bound": "The search for {} ended at the upper bound. A higher value may fit better.",
    "not_determined": "Other values of {} fit equally well.",
    "not_converged": "The search for {} did not settle.",
}


def sentence(found: xr.Dataset, asked: dict[str, Any], result: xr.Dataset) -> str:
    names, weighted = labels(found, "parameter"), found["weight"] > 0
    factors = show_design(result, {x: found["optimum"].sel(parameter=x).values for x in names})
    apart = [str(dim) for dim in found["optimum"].dims if dim != "parameter"]
    after, before = (span(found[x].where(weighted), show_beta) for x in ("beta", "beta_before"))
    below = int((weighted & (found["beta"] < found["beta_target"] - _ROUNDING)).sum())
    counts = " with a weight" * (not weighted.all() and "mode" not in found.dims)
    doubts = counted(found["status"].where(weighted, "ok"))
    return sentences(
        "β comes closest to the target"
        + at_fixed(asked["at"])
        + f" with {factors}"
        + f", depending on {listed(apart)}" * bool(apart)
        + ".",
        f"With the study's own factors, β is {before}.",
        f"With the calibrated ones it is {after} {by_method(found.attrs['method'])}, over "
        f"{show_count(int(weighted.sum()), 'design situation')}{counts}.",
        f"It stays below the target in {below:,} of them." * bool(below),
        *(
            words.format(listed(marked))
            for status, words in _DOUBTS.items()
            if (marked := [x for x in names if (_status(found, x) == status).any()])
        ),
        "The calibration does not use the study's evidence." * asked["evidence"],
        f"The factors are in doubt, as the status of β is not ok: {doubts}." * bool(doubts),
    )


def table(found: xr.Dataset, result: xr.Dataset, most: int) -> TextTable | None:
    if found["optimum"].ndim == 1:
        return None

    def factor(name: str) -> Callable[[xr.Dataset], str]:
        return lambda cell: (
            show_amount(cell["optimum"].sel(parameter=name).item())
            + MARK * (_status(cell, name).item() != "ok")
        )

    columns = {name: factor(name) for name in labels(found, "parameter")}
    first = (found["optimum_status"] != "ok").any("parameter")
    return cell_table("Calibrated factors", found, first, columns, most)


def _status(found: xr.Dataset, name: str) -> xr.DataArray:
    return found["optimum_status"].sel(parameter=name)
