"""The figures of an optimum, which has no plot of its own."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from .._judging.decisions.phrases import show_amount
from .._judging.tables import spread
from .._judging.verdict import is_numeric
from .._judging.wording import show_axis, show_cell, show_label
from .._results.access import labels, stored
from ..plot._canvas import (
    COLOURS,
    MARKERS,
    Legend,
    is_logarithmic,
    label_axes,
    label_rows,
    log_scale,
    new_axes,
    shorten,
)
from ..plot._decision_view import MARKED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICKS = 12
_STATED: dict[str, Any] = {"marker": "s", "color": "0.45", "linestyle": "none"}
_BEST: dict[str, Any] = {"marker": "*", "markersize": 14, "color": COLOURS[0], "linestyle": "none"}


def draw_one_optimum(cell: xr.Dataset, stated: Mapping[str, float], ax: "Axes") -> "Axes":
    """A row for each parameter, from its lower bound to its upper."""
    bounds, legend = stored(cell, "options", {})["bounds"], Legend()
    ax = new_axes(ax)
    for row, (name, (low, high)) in enumerate(bounds.items()):
        ax.hlines(row, 0, 1, color="0.8", linewidth=3)
        best = cell["optimum"].sel(parameter=name).item()
        for value, style, shift in ((stated[name], _STATED, -13), (best, _BEST, 9)):
            x = (value - low) / (high - low) if high > low else 0.5
            ax.plot(x, row, **style)
            place: dict[str, Any] = {"xytext": (0, shift), "textcoords": "offset points"}
            ax.annotate(show_amount(value), (x, row), ha="center", color=style["color"], **place)
    legend.explain("optimum", **_BEST)
    legend.explain("as stated", **_STATED)
    legend.show(ax)
    label_rows(ax, list(bounds))
    ax.set_xticks([0, 1], ["lower bound", "upper bound"])
    ax.margins(x=0.08)
    return ax


def draw_optima(found: xr.Dataset, name: str, units: str, ax: "Axes") -> "Axes":
    """One parameter along the longest axis, with a curve for some values of the next."""
    data = xr.Dataset({"value": found["optimum"].sel(parameter=name), "status": found["status"]})
    dims = sorted(map(str, found["status"].dims), key=lambda dim: -data.sizes[dim])
    along = next((x for x in dims if is_numeric(data[x]) and data.sizes[x] > 1), dims[0])
    by, *rest = [dim for dim in dims if dim != along] or [""]
    notes = [show_cell(data, {dim: labels(data, dim)[-1]}) for dim in rest]
    data = data.isel(dict.fromkeys(rest, -1))
    numeric = is_numeric(data[along])
    data = data.sortby(along) if numeric else data
    x = data[along].values if numeric else np.arange(data.sizes[along])
    ax, legend = new_axes(ax), Legend()
    for i, index in enumerate(spread(data.sizes[by], len(COLOURS)) if by else [0]):
        own = data.isel({by: index}) if by else data
        style = {"color": COLOURS[i], "marker": MARKERS[i], "linestyle": "-" if numeric else "none"}
        (line,) = ax.plot(x, own["value"].values, markersize=4, **style)  # type: ignore[arg-type]
        if by:
            legend.add(show_label(own[by].item()), line)
        if (marked := ~own["status"].isin(["ok", "infeasible"]).values).any():
            ax.plot(x[marked], own["value"].values[marked], **MARKED)
            legend.explain("status is not ok", **MARKED)
    if not numeric:
        ticks = spread(len(x), _MOST_TICKS)
        names = [shorten(show_label(label), 16) for label in data[along].values[ticks]]
        ax.set_xticks(ticks, names, parse_math=False, rotation=30, ha="right")
    elif is_logarithmic(data[along]):
        log_scale(ax, "x")
    # The axis reaches the cells without a safe design too.
    ax.update_datalim([(x.min(), 0), (x.max(), 0)], updatey=False)
    ax.autoscale_view()
    legend.show(ax, show_axis(data, by) if by else "")
    label_axes(ax, show_axis(data, along), f"{name} ({units})" if units else name, notes)
    return ax
