"""β of the design situations, before and after a calibration."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._judging.decisions.parts import decision_of
from .._judging.verdict import is_numeric
from .._judging.wording import show_axis, show_label
from .._results.access import labels
from ._canvas import (
    COLOURS,
    MOST_ROWS,
    MOST_VECTORS,
    TARGET_STYLE,
    Legend,
    is_logarithmic,
    label_axes,
    label_rows,
    log_scale,
    new_axes,
)
from ._decision_view import MARKED, selected

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AFTER: dict[str, Any] = {"marker": "o", "markersize": 4, "linestyle": "-"}
_BEFORE: dict[str, Any] = {"marker": "s", "markersize": 3, "linestyle": "--", "alpha": 0.45}
_UNWEIGHTED = _AFTER | {"markerfacecolor": "white", "linestyle": "none"}
_BETA = "reliability index β"


def calibration(result: xr.Dataset, /, ax: "Axes | None" = None, **selection: Any) -> "Axes":
    """Plot β of each design situation before and after calibration, with the target.

    The situations lie along the longest numeric axis, with a curve for every value of the other
    axes. If there is no numeric axis, each situation gets a row. Of more than 30 rows, those with
    the lowest β are shown.

    Parameters
    ----------
    result : xarray.Dataset
        From `betasurf.calibrate`, or a study with ``[calibrate]``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    **selection
        Labels to select, as in ``ratio=0.5`` or ``mode="shear"``.

    Returns
    -------
    matplotlib.axes.Axes
    """
    data = decision_of(result, "calibrate")
    if not isinstance(data, xr.Dataset) or "beta_before" not in data:
        raise InputError(
            "This plot needs a result of bs.calibrate, or of a study with [calibrate]."
        )
    if "mode" in data.dims and "mode" not in selection:
        weighted = data["weight"].sum([dim for dim in data["weight"].dims if dim != "mode"]) > 0
        data = data.isel(mode=weighted.values)
    data, notes = selected(data, list(map(str, data["beta"].dims)), selection)
    dims = sorted(map(str, data["beta"].dims), key=lambda dim: -data.sizes[dim])
    dims = [dim for dim in dims if data.sizes[dim] > 1]
    notes = [*_factor_notes(data), *notes]
    legend = Legend()
    if along := next((dim for dim in dims if is_numeric(data[dim])), None):
        ax = new_axes(ax)
        by = next((x for x in dims if x != along and data.sizes[x] <= len(COLOURS)), None)
        _curves(ax, legend, data.sortby(along), along, by)
        label_axes(ax, show_axis(data, along), _BETA, notes)
        legend.show(ax, show_axis(data, by) if by else "")
        return ax
    ax = new_axes(ax, min(count := data["beta"].size, MOST_ROWS))
    _rows(ax, legend, data, dims)
    label_axes(
        ax, _BETA, ", ".join(dims), notes + [f"the {MOST_ROWS} lowest"] * (count > MOST_ROWS)
    )
    legend.show(ax)
    return ax


def _factor_notes(data: xr.Dataset) -> list[str]:
    if data["optimum"].size > data.sizes["parameter"]:
        return [f"factors for each {dim}" for dim in data["optimum"].dims[1:]]
    columns = (data[x].values.ravel() for x in ("parameter", "start", "optimum", "optimum_status"))
    return [
        f"{name} {start:.3g} → {optimum:.3g}" + f" ({status.replace('_', ' ')})" * (status != "ok")
        for name, start, optimum, status in zip(*columns, strict=True)
    ]


def _curves(ax: "Axes", legend: Legend, data: xr.Dataset, along: str, by: str | None) -> None:
    x, many = data[along].values, data["beta"].size > MOST_VECTORS

    def draw(values: xr.DataArray, style: dict[str, Any]) -> Any:
        columns = values.transpose(along, ...).values.reshape(len(x), -1)
        columns = np.unique(columns, axis=1) if style is TARGET_STYLE else columns
        # A gap after each curve lets one line hold them all.
        broken = np.vstack([columns, np.full(columns.shape[1], np.nan)]).T.ravel()
        return ax.plot(np.resize(np.r_[x, np.nan], broken.size), broken, rasterized=many, **style)[
            0
        ]

    for i, name in enumerate(labels(data, by) if by else [""]):
        line = _marks(draw, legend, data.isel({by: i}) if by else data, COLOURS[i], {})
        if by:
            legend.add(show_label(name), line)
    draw(data["beta_target"], TARGET_STYLE)
    legend.explain("target", **TARGET_STYLE)
    if is_logarithmic(data[along]):
        log_scale(ax, "x")


def _rows(ax: "Axes", legend: Legend, data: xr.Dataset, dims: list[str]) -> None:
    beta = data["beta"]
    shown = np.sort(np.argsort(beta.fillna(-np.inf).values.ravel(), kind="stable")[:MOST_ROWS])

    def flat(values: xr.DataArray) -> Any:
        return values.broadcast_like(beta).transpose(*beta.dims).values.ravel()[shown]

    def draw(values: xr.DataArray, style: dict[str, Any]) -> Any:
        return ax.plot(flat(values), range(len(shown)), **style)[0]

    ax.hlines(range(len(shown)), flat(data["beta_before"]), flat(beta), color="0.75", zorder=1)
    _marks(draw, legend, data, COLOURS[0], {"linestyle": "none", "markersize": 6})
    edges = np.arange(len(shown) + 1).repeat(2)[1:-1] - 0.5
    ax.plot(flat(data["beta_target"]).repeat(2), edges, **TARGET_STYLE)
    legend.explain("target", **TARGET_STYLE)
    columns = [flat(data[dim]) for dim in dims]
    label_rows(ax, [", ".join(show_label(x[i]) for x in columns) for i in range(len(shown))])


def _marks(draw: Any, legend: Legend, data: xr.Dataset, colour: str, shape: dict[str, Any]) -> Any:
    """Returns the line of β after calibration."""
    layers = [
        ("before", data["beta_before"], _BEFORE | shape),
        ("after", data["beta"], _AFTER | shape),
        ("no weight", data["beta"].where(data["weight"] == 0), _UNWEIGHTED | shape),
        *(
            ("status is not ok", data[f"beta{x}"].where(data[f"status{x}"] != "ok"), MARKED)
            for x in ("", "_before")
        ),
    ]
    lines = {}
    for name, values, style in layers:
        if name == "after" or values.notnull().any():
            lines[name] = draw(values, {"color": colour} | style)
            legend.explain(name, **style)
    return lines["after"]
