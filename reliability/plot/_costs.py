"""The expected cost along an axis of designs."""

import json
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from .._decisions.life_cycle.cheapest import cheapest_design
from .._errors import InputError, check_choice
from .._judging.decisions.parts import decision_of
from .._judging.tables import spread
from .._judging.verdict import is_numeric
from .._judging.wording import show_axis, show_label
from .._results.access import labels
from ._canvas import COLOURS, Legend, is_logarithmic, label_axes, log_scale, new_axes, shorten
from ._decision_view import MARKED, selected
from ._view import cell_note

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STAR: dict[str, Any] = {"marker": "*", "markersize": 14, "linestyle": "none"}
_MOST_TICKS = 12


def costs(
    result: xr.DataArray | xr.Dataset,
    /,
    ax: "Axes | None" = None,
    *,
    over: str | None = None,
    by: str | None = None,
    **selection: Any,
) -> "Axes":
    """Plot the expected cost of each design, with its 95% interval and the initial cost.

    A star marks the cheapest design on each curve. The star is hollow if that choice is in doubt.

    Parameters
    ----------
    result : xarray.DataArray or xarray.Dataset
        From `betasurf.expected_cost`, or a study with ``[expected_cost]``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    over : str, optional
        The axis of designs. By default the one that the result names, or else the longest.
    by : str, optional
        The axis whose labels each get a curve. By default the next one. Any further axis is shown
        at its cheapest value if it is an axis of designs, and otherwise at its costliest.
    **selection
        Labels to select, as in ``cover=45``.

    Returns
    -------
    matplotlib.axes.Axes
    """
    data = _table(result)
    designs = json.loads(data["expected_cost"].attrs.get("over", "[]"))
    data, notes = selected(data, list(map(str, data.dims)), selection)
    data = data if data.dims else _table(data.reset_coords().expand_dims(design=[""]))
    dims = sorted(map(str, data.dims), key=lambda dim: (dim not in designs, -data.sizes[dim]))
    check_choice("axis for over:", over := over or dims[0], dims)
    others = [dim for dim in dims if dim != over]
    if by := by or next((dim for dim in others if data.sizes[dim] > 1), None):
        check_choice("axis for by:", by, others)
        if (size := data.sizes[by]) > len(COLOURS):
            data = data.isel({by: spread(size, len(COLOURS))})
            notes.append(f"{by}: {data.sizes[by]} of {size:,} values")
    for dim in (dim for dim in others if dim != by):
        least = data["expected_cost"].fillna(np.inf).min([x for x in data.dims if x != dim]).values
        data = data.isel({dim: least.argmin() if dim in designs else least.argmax()})
        remark = f" ({'cheapest' if dim in designs else 'costliest'})" * (len(least) > 1)
        notes.append(cell_note(data, dim, data[dim].item()) + remark)
    numeric = is_numeric(data[over])
    data = data.sortby(over) if numeric else data
    x = data[over].values if numeric else np.arange(data.sizes[over])
    ax, legend = new_axes(ax), Legend()
    for i, name in enumerate(labels(data, by) if by else ["expected cost"]):
        own = data.isel({by: i}) if by else data
        legend.add(show_label(name), _draw(ax, legend, x, own["expected_cost"], over, COLOURS[i]))
    _frame_the_minimum(ax, data, over)
    if not numeric:
        ticks = spread(len(x), _MOST_TICKS)
        names = [shorten(show_label(name), 16) for name in data[over].values[ticks]]
        ax.set_xticks(ticks, names, parse_math=False, rotation=30, ha="right")
    elif is_logarithmic(data[over]):
        log_scale(ax, "x")
    legend.show(ax, show_axis(data, by) if by else "")
    label_axes(ax, show_axis(data, over), "expected cost", notes)
    return ax


def _table(result: Any) -> xr.Dataset:
    """The cost as the one variable, with its parts as coordinates."""
    result = decision_of(result, "expected_cost")
    if isinstance(result, xr.DataArray) and result.name == "expected_cost":
        result = result.to_dataset()
    if not isinstance(result, xr.Dataset) or not {"expected_cost", "cost_low"} <= {
        *result.variables
    }:
        raise InputError(
            "This plot needs a result of bs.expected_cost, or of a study with [expected_cost]."
        )
    return result.set_coords([name for name in result if name != "expected_cost"])


def _draw(ax: "Axes", legend: Legend, x: Any, cost: xr.DataArray, over: str, colour: str) -> Any:
    joined = is_numeric(cost[over]) and len(x) > 1
    low, high = cost["cost_low"].values, cost["cost_high"].values
    if joined:
        ax.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
    else:
        ax.vlines(x, low, high, color=colour, alpha=0.3, linewidth=6)
    legend.explain("95% interval", linewidth=6, alpha=0.2)
    initial: dict[str, Any] = {"linestyle": ":"} if joined else {"linestyle": "none", "marker": "_"}
    ax.plot(x, cost["cost_initial"].values, color=colour, **initial)
    legend.explain("initial cost", **initial)
    (line,) = ax.plot(x, cost.values, "o-" if joined else "o", color=colour, markersize=3)
    if (marked := cost["status"].values != "ok").any():
        ax.plot(x[marked], cost.values[marked], **MARKED)
        legend.explain("status is not ok", **MARKED)
    choice = cheapest_design(cost, [over])
    if len(x) > 1 and (best := choice["cheapest"].values).any():
        verdict = choice["cheapest_status"].item()
        style: dict[str, Any] = _STAR | {"fillstyle": "full" if verdict == "ok" else "none"}
        ax.plot(x[best], cost.values[best], color=colour, **style)
        legend.explain("cheapest" if verdict == "ok" else "cheapest, but in doubt", **style)
    return line


def _frame_the_minimum(ax: "Axes", data: xr.Dataset, over: str) -> None:
    """The risk of the weakest designs would flatten the part that matters."""
    cost, initial = data["expected_cost"], data["cost_initial"]
    bottom = initial.min().item()
    near = max(initial.max().item(), cost.min(over).max().item())
    top = bottom + 2 * (near - bottom)
    if (initial.max(over) > initial.min(over)).any() and top < cost.max().item():
        ax.set_ylim(bottom - 0.05 * (top - bottom), top)
