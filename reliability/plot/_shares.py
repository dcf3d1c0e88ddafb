"""Which inputs matter: importance factors and Sobol' indices."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from .._errors import InputError, check_choice
from .._judging.targets import leading_method
from .._judging.verdict import has_system
from .._judging.wording import show_method
from .._results.access import labels
from ._canvas import COLOURS, Legend, label_axes, label_rows, new_axes, say_empty
from ._view import View, cell_note, positions, studied

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEAST_BARS = 8
_MOST_BARS = 15
_NEGLIGIBLE = 0.005


def design_point_view(result: xr.Dataset, selection: dict[str, Any]) -> tuple[View, xr.Dataset]:
    """The worst cell that has a design point, and there its `importance`, `load` and `status`."""
    view = View(result, selection)
    data = view.data
    if "importance" in data.data_vars and (
        "alpha" not in data.data_vars or "method" not in selection
    ):
        share, load, source = data["importance"], data["dbeta_dmean"] < 0, "form"
        status = data.get("sensitivity_status", data["status"])
    else:
        found = [name for name in labels(data, "method") if name in ("form", "sorm")]
        if "alpha" not in data.data_vars or not found:
            raise InputError(
                "Importance factors need a result of form, sorm or sensitivity, or of compare with "
                "one of them."
            )
        source = leading_method(found)
        own = data.sel({"method": source}, drop=True)
        share, load, status = own["alpha"] ** 2, own["alpha"] > 0, own["status"]
    known = share.notnull().any("variable")
    view.data = data.assign(
        beta=data["beta"].where(known).transpose(*data["beta"].dims),
        importance=share,
        _load=load,
        _status=status,
    )
    if has_system(view.data) and not known.sel(mode="system").any():
        view.data = view.data.drop_sel(mode="system")
    view.fix_all_but()
    view.notes.insert(0, show_method(source))
    return view, view.own()


def importance(result: xr.Dataset, /, ax: "Axes | None" = None, **selection: Any) -> "Axes":
    """Plot the importance factors α² of one cell.

    An input's α² is its share of the variance of g, with g linearised at the design point. The
    bar's colour says whether more of that input is safer or less safe.

    Parameters
    ----------
    result : xarray.Dataset
        From `betasurf.form`, `betasurf.sorm` or `betasurf.sensitivity`, or a comparison or study
        that includes one.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    **selection
        Labels that choose the cell, as in ``time=50``. By default it is the worst cell that has a
        design point.

    Returns
    -------
    matplotlib.axes.Axes
    """
    view, cell = design_point_view(result, selection)
    shares, notes = cell["importance"].values, view.notes
    order = _largest(shares, notes)
    ax, legend = new_axes(ax, order.size), Legend()
    loads = cell["_load"].values[order]
    for is_load, words in enumerate(["more is safer", "more is less safe"]):
        if (rows := np.flatnonzero((loads == is_load) & ~np.isnan(shares[order]))).size:
            bars = ax.barh(rows, shares[order][rows], 0.65, color=COLOURS[is_load])
            ax.bar_label(bars, fmt="%.2f", padding=3, fontsize="small")
            legend.add(words, bars)
    if np.isnan(shares).all():
        say_empty(ax, "No design point was found.")
    ax.set_xlim(0, 1.12 * np.nan_to_num(shares).max() or 1)
    if (status := cell["_status"].item()) != "ok":
        notes.append(f"status: {status}")
    _finish(ax, legend, cell["variable"].values[order], "importance factor α²", notes)
    return ax


def sobol(result: xr.Dataset, /, ax: "Axes | None" = None, **selection: Any) -> "Axes":
    """Plot first-order and total Sobol' indices, with their 95% intervals.

    The first-order index is an input's share of the variance of g on its own. The total index adds
    its interactions with the other inputs.

    Parameters
    ----------
    result : xarray.Dataset
        From `betasurf.sobol`, or a study with ``[sobol]``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    **selection
        The mode, as in ``mode="shear"``. By default the system, or the first mode if there is no
        system.

    Returns
    -------
    matplotlib.axes.Axes
    """
    data, notes = studied(result, "sobol", "first_order")
    dims = [str(dim) for dim in data["first_order"].dims if dim != "variable"]
    for dim in selection:
        check_choice("axis to select:", dim, dims)
    for dim in dims:
        default = "system" if dim == "mode" and has_system(data) else labels(data, dim)[0]
        data = data.isel({dim: positions(data, dim, selection.get(dim, default))[0]})
    notes += [cell_note(data, str(name), x.item()) for name, x in data.coords.items() if not x.ndim]
    order = _largest(data["total_order"].values, notes)
    data = data.isel(variable=order)
    ax, legend = new_axes(ax, round(1.4 * order.size)), Legend()
    for i, (name, words) in enumerate(
        [("first_order", "alone"), ("total_order", "with interactions")]
    ):
        rows = np.arange(order.size) + 0.38 * (i - 0.5)
        legend.add(words, ax.barh(rows, data[name].fillna(0), 0.36, color=COLOURS[4 * i]))
        if data[name].notnull().any():
            ax.hlines(rows, data[f"{name}_low"], data[f"{name}_high"], color="black", linewidth=1)
            legend.explain("95% interval", color="black", linewidth=1)
    if data["total_order"].isnull().all():
        say_empty(ax, "The variance of g is zero or not finite.")
    _finish(ax, legend, data["variable"].values, "Sobol' index: share of the variance of g", notes)
    return ax


def _largest(shares: Any, notes: list[str]) -> Any:
    count = int(np.clip((shares >= _NEGLIGIBLE).sum(), _LEAST_BARS, _MOST_BARS))
    if shares.size > count:
        notes.append(f"the {count} largest of {shares.size}")
    return np.argsort(-shares, kind="stable")[:count]


def _finish(ax: "Axes", legend: Legend, names: Any, quantity: str, notes: list[str]) -> None:
    ax.grid(False, axis="y")
    label_rows(ax, names.tolist())
    legend.show(ax)
    label_axes(ax, quantity, "", notes)
