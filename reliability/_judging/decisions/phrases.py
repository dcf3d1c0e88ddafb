"""The words and the table that every decision's sentences share."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..._results.access import stored
from ..tables import TextTable
from ..wording import show_axis, show_label, show_status


def listed(items: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *others, last = [*items] or [""]
    return f"{', '.join(others)} and {last}" if others else last


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))


def show_amount(value: float) -> str:
    """A cost or a parameter, with enough digits to build from."""
    if np.isnan(value):
        return "–"
    return f"{value:,.0f}" if 999.95 <= abs(value) < 1e10 else f"{value + 0.0:.4g}"


def span(values: Any, show: Callable[[float], str] = show_amount) -> str:
    """One value, or the least and the greatest of those that are known."""
    known = np.ravel(values)[~np.isnan(np.ravel(values))]
    ends = (known.min(), known.max()) if known.size else (np.nan,)
    return " to ".join(dict.fromkeys(map(show, ends)))


def units_of(result: xr.Dataset, name: str) -> str:
    units = stored(result, "input_units", {}).get(name, "")
    return "" if units == "-" else str(units)


def show_design(result: xr.Dataset, values: Mapping[str, Any]) -> str:
    """Parameters with their values or ranges, and their units."""
    return listed(f"{n} = {span(x)} {units_of(result, n)}".strip() for n, x in values.items())


def at_fixed(at: Mapping[str, Any]) -> str:
    """To follow a statement that holds at one value of some axes."""
    fixed = [f"{dim} = {show_label(x)}" for dim, x in at.items() if not isinstance(x, list)]
    return f" at {listed(fixed)}" * bool(fixed)


def counted(statuses: Any, usual: Sequence[str] = ("ok",)) -> str:
    """The other statuses with their numbers, as in "3 target_missed and 1 not_converged"."""
    counts = Counter(show_status(x) for x in np.ravel(statuses).tolist() if x not in usual)
    if np.size(statuses) == 1:
        return listed(counts)
    return listed(f"{count:,} {name}" for name, count in counts.items())


def share(count: int, total: int, noun: str = "cells") -> str:
    """To follow a statement that holds in so many cells."""
    if total == 1:
        return ""
    return f" in all {total:,} {noun}" if count == total else f" in {count:,} of {total:,} {noun}"


def cell_table(
    caption: str,
    data: xr.Dataset,
    first: xr.DataArray,
    columns: Mapping[str, Callable[[xr.Dataset], str]],
    most: int,
) -> TextTable:
    """A row for each cell of the mask `first`. Of more than `most`, those that it marks lead."""
    shown = np.sort(np.argsort(~first.values.ravel(), kind="stable")[:most])
    rows = []
    for flat in shown:
        cell = data.isel(dict(zip(first.dims, np.unravel_index(flat, first.shape), strict=True)))
        names = [show_label(cell[dim].item()) for dim in first.dims]
        rows.append(names + [text(cell) for text in columns.values()])
    if shown.size < first.size:
        caption += f" ({shown.size} of {first.size:,}; result.nc holds all)"
    headings = [show_axis(data, dim) for dim in first.dims] + list(columns)
    return TextTable(caption, headings, rows, first.ndim)
