"""Small tables of text that sum up a result, for the terminal and the report."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from .._results.access import grid_dims, labels, stored
from .periods import period
from .targets import target_of
from .verdict import Verdict, as_judged, design_choices, is_numeric, judged_part
from .wording import (
    MARK,
    beta_text,
    by_method,
    pf_text,
    show_axis,
    show_beta,
    show_cell,
    show_choice,
    show_label,
    show_life,
    show_method,
)

CellText = Callable[[xr.Dataset], str]

_MOST_ROWS = 26
_MOST_COLUMNS = 8
_WORST_ROWS = 8


@dataclass(frozen=True)
class TextTable:
    """The first `label_columns` columns name the row. A heading may hold a line break."""

    caption: str
    headings: list[str]
    rows: list[list[str]]
    label_columns: int = 1


def _places(source: xr.Dataset | xr.DataArray, dims: list[str]) -> list[dict[str, Any]]:
    return [dict(zip(dims, x, strict=True)) for x in product(*(labels(source, d) for d in dims))]


def _by_method(
    result: xr.Dataset,
    verdict: Verdict,
    caption: str,
    places: list[dict[str, Any]],
    dims: list[str],
) -> TextTable:
    """A row for each place, with each method's β, and p_f as far as there is room."""
    methods = labels(result, "method")
    shown = [
        name
        for name in stored(result, "shown_columns", [])
        if name in result.coords and set(result[name].dims) <= set(dims)
    ]
    with_pf = methods if len(methods) <= 3 and len(dims) <= 1 else [verdict.method]
    headings = [show_axis(result, dim) for dim in dims] + shown
    others = _other_periods(result, verdict)
    for method in methods:
        name = period(result, method, target_of(result)).name
        headings += [f"{show_method(method)}\n{f'{name} β'.strip()}"] + ["\np_f"] * (
            method in with_pf
        )
        headings += [f"\n{name} β" for name in others if method == verdict.method]
    checked = "utilisation" in result.data_vars and "mode" not in dims
    rows = []
    for place in places:
        here = result.sel(place)
        row = [show_label(here[name].item()) for name in (*dims, *shown)]
        for method in methods:
            cell = here.sel({"method": method})
            row += [beta_text(cell, 3)] + [pf_text(cell)] * (method in with_pf)
            row += [
                show_beta(cell[x].item(), 3) for x in others.values() if method == verdict.method
            ]
        rows.append(row + ([_check_text(here)] if checked else []))
    return TextTable(caption, headings + ["design\ncheck"] * checked, rows, len(dims))


def _other_periods(result: xr.Dataset, verdict: Verdict) -> dict[str, str]:
    """The variables that show the leading method's β for the periods that are not judged."""
    return {
        name: variable
        for name, variable in (("cumulative", "beta_cumulative"), ("annual", "beta_yearly"))
        if name != verdict.period.name
        and variable in result
        and result[variable].sel({"method": verdict.method}).notnull().any()
    }


def _beta_by(verdict: Verdict) -> str:
    return f"{verdict.period.name.capitalize()} β {by_method(verdict.method)}".strip()


def _check_text(cell: xr.Dataset) -> str:
    return "pass" if np.ravel(cell["utilisation"])[0] <= 1 else "fail"


def _by_mode(result: xr.Dataset, verdict: Verdict, rows: str, across: list[str]) -> TextTable:
    """A row for each entry of a catalogue, with each mode's β by the leading method."""
    own, modes = result.sel({"method": verdict.method}), labels(result, "mode")
    names = modes + ["check"] * ("utilisation" in own.data_vars)
    groups = _places(own, across)
    headings = [show_axis(own, rows)] + [
        f"{' '.join(map(show_label, group.values())) * (i == 0)}\n{name}".lstrip(
            "\n" * (not across)
        )
        for group in groups
        for i, name in enumerate(names)
    ]
    body = []
    for label in labels(own, rows):
        row = [show_label(label)]
        for group in groups:
            here = own.sel({rows: label} | group)
            row += [beta_text(here.sel(mode=mode)) for mode in modes]
            row += [_check_text(here)] if "utilisation" in own.data_vars else []
        body.append(row)
    caption = _beta_by(verdict)
    return TextTable(
        caption + "".join(f". Columns: {show_axis(own, d)}" for d in across), headings, body
    )


def spread(size: int, most: int) -> list[int]:
    """At most so many positions from first to last, in equal steps where the size allows."""
    if size <= most:
        return list(range(size))
    count = next((n for n in range(most, most // 2, -1) if (size - 1) % (n - 1) == 0), most)
    return [round(i * (size - 1) / (count - 1)) for i in range(count)]


def _overview(result: xr.Dataset, verdict: Verdict, rows: list[str], across: str) -> TextTable:
    """β at some values of a long axis."""
    own = result[
        [name for name in ("beta", "status", "pf_low", "pf_high") if name in result.data_vars]
    ]
    own = own.sel({"method": verdict.method}, drop=True)
    own = own.isel({across: spread(own.sizes[across], _MOST_COLUMNS - 1)})
    return _crossed(_beta_by(verdict), own, rows, [across], beta_text)


def worst_cell_table(result: xr.Dataset, verdict: Verdict) -> TextTable:
    """Each method's answer in the worst cell, for the weakest modes."""
    result = as_judged(result)
    where = f"At the worst cell: {show_cell(result, verdict.cell)}" if verdict.cell else ""
    if "mode" not in result.dims:
        return _by_method(result, verdict, where, [verdict.cell], [])
    modes = labels(result, "mode")
    beta = result["beta"].sel({"method": verdict.method} | verdict.cell).fillna(-np.inf)
    weakest = np.argsort(beta.where(beta["mode"] != verdict.mode, -np.inf).values, kind="stable")
    places = [verdict.cell | {"mode": modes[i]} for i in sorted(weakest[:_MOST_ROWS])]
    if len(places) < len(modes):
        where = f"{where or 'The result'}, for {len(places)} of {len(modes)} modes"
    return _by_method(result, verdict, where, places, ["mode"])


def main_table(result: xr.Dataset, verdict: Verdict) -> TextTable:
    """Every cell if they are few. Otherwise an overview, the worst cell's modes or worst cells."""
    result = as_judged(result)
    dims, has_modes = grid_dims(result), "mode" in result.dims
    cells, modes = prod(result.sizes[dim] for dim in dims), result.sizes.get("mode", 1)
    if cells * modes <= _MOST_ROWS:
        shown = dims + ["mode"] * has_modes
        return _by_method(result, verdict, "", _places(result, shown), shown)
    if not dims:
        return worst_cell_table(result, verdict)
    columns = (modes + 1) * cells // result.sizes[dims[0]]
    if has_modes and result.sizes[dims[0]] <= _MOST_ROWS and columns <= _MOST_COLUMNS + 2:
        return _by_mode(result, verdict, dims[0], dims[1:])
    longest = max(dims, key=lambda dim: result.sizes[dim])
    rows = ["mode"] * has_modes + [dim for dim in dims if dim != longest]
    few = modes * cells // result.sizes[longest] <= _MOST_ROWS // 2
    if 0 < len(rows) <= 2 and few and is_numeric(result[longest]) and verdict.mode != "system":
        return _overview(result, verdict, rows, longest)
    if has_modes:
        return worst_cell_table(result, verdict)
    ranked = result["beta"].sel({"method": verdict.method})
    order = np.argsort(ranked.fillna(-np.inf).values, axis=None, kind="stable")[:_WORST_ROWS]
    worst = [
        {dim: ranked[dim].values[i] for dim, i in zip(dims, index, strict=True)}
        for index in zip(*np.unravel_index(order, ranked.shape), strict=True)
    ]
    return _by_method(result, verdict, f"The {len(worst)} worst of {cells:,} cells", worst, dims)


def _crossed(
    caption: str, source: xr.Dataset, rows: list[str], across: list[str], text: CellText
) -> TextTable:
    columns = _places(source, across)
    headings = [show_axis(source, dim) for dim in rows]
    headings += [" ".join(map(show_label, column.values())) for column in columns]
    body = [
        [*map(show_label, row.values()), *(text(source.sel(row | column)) for column in columns)]
        for row in _places(source, rows)
    ]
    caption += "".join(f". Columns: {show_axis(source, dim)}" for dim in across)
    return TextTable(caption, headings, body, len(rows))


def _pivot(caption: str, source: xr.Dataset, text: CellText) -> TextTable | None:
    """A variable with several values, if it fits. The verdict holds a single one."""
    dims = sorted(map(str, source.dims), key=lambda dim: -source.sizes[dim])
    if prod(source.sizes.values()) == 1:
        return None
    across = [dims.pop()] if source.sizes[dims[-1]] <= _MOST_COLUMNS else []
    if prod(source.sizes[dim] for dim in dims) > _MOST_ROWS // 2:
        return None
    return _crossed(caption, source, dims, across, text)


def life_table(result: xr.Dataset, verdict: Verdict) -> TextTable | None:
    """The remaining or service life of every cell, unless there is one or there are too many."""
    name = "remaining_life" if "remaining_life" in result.data_vars else "service_life"
    if name not in result.data_vars or result[name].attrs["over"] not in result.dims:
        return None
    attrs, lives = result[name].attrs, judged_part(result, verdict.method)[[name]]
    axis = result[attrs["over"]]
    caption = attrs["long_name"].capitalize() + show_axis(result, axis.name)[len(attrs["over"]) :]
    return _pivot(caption, lives, lambda x: show_life(x[name].item(), axis, attrs.get("age", 0)))


def design_table(result: xr.Dataset, verdict: Verdict) -> TextTable | None:
    """The least value that meets the target; at the last time, if the result has a life."""
    if not (found := design_choices(judged_part(result, verdict.method))):
        return None
    choices, when = found
    caption = f"Least {show_axis(result, result['design'].attrs['over'])} that meets the target"

    def text(cell: xr.Dataset) -> str:
        doubtful = cell["design_status"].item() not in ("ok", "none")
        return show_choice(cell["design"].item()) + MARK * doubtful

    return _pivot(caption + when, choices, text)
