"""β over two axes."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from .._errors import InputError, check_choice
from .._judging.tables import spread
from .._judging.verdict import is_numeric, worst_place
from .._judging.wording import show_axis, show_label
from .._results.access import labels
from .._types import Array
from ._canvas import (
    MOST_ROWS,
    MOST_VECTORS,
    Legend,
    is_logarithmic,
    label_axes,
    label_rows,
    log_scale,
    new_axes,
    shorten,
)
from ._scale import Kind, Points, mark_style, target_label
from ._view import View, positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_VALUES = 120
_MOST_TICKS = 8
_MOST_MARKS = 40
_MOST_NAMED_COLUMNS = 16


def surface(
    result: xr.Dataset,
    /,
    ax: "Axes | None" = None,
    *,
    x: str | None = None,
    y: str | None = None,
    target_beta: float | None = None,
    **selection: Any,
) -> "Axes":
    """Plot β over two axes as coloured cells, with the contour of the target.

    Parameters
    ----------
    result : xarray.Dataset
        The result of any method, of `betasurf.compare` or of a study.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    x, y : str, optional
        The two axes; one may be ``"mode"``. By default `x` is time or the longest numeric axis, and
        `y` is the first of the others.
    target_beta : float, optional
        The target to draw. By default a study's own, if it has one.
    **selection
        Labels to select, as in ``cover=45``, ``mode="shear"`` or ``method="form"``.

    Returns
    -------
    matplotlib.axes.Axes
    """
    view = View(result, selection, target_beta)
    options = view.axes + ["mode"] * ("mode" in view.data.dims)
    for given in filter(None, (x, y)):
        check_choice("axis of the surface:", given, options)
    x = x or next((dim for dim in (view.along(), *options[::-1]) if dim and dim != y), None)
    y = y or next((dim for dim in options if dim != x), None)
    if x is None or y is None or x == y:
        raise InputError(
            "A surface needs two different axes, and an axis on which you select a value does not "
            "count. For one axis, use over_time or catalogue."
        )
    view.fix_all_but(x, y)
    _thin(view, x, _MOST_NAMED_COLUMNS)
    _thin(view, y, MOST_ROWS)
    data = view.own()
    points = Points.of(data.transpose(y, x, ...))

    ax = new_axes(ax, 0 if is_numeric(data[y]) else max(data.sizes[y], 12))
    ax.grid(False)
    (columns, x_edges), (rows, y_edges) = _layout(ax, "x", data[x]), _layout(ax, "y", data[y])
    legend = Legend()
    _colour(
        ax, x_edges, y_edges, points.beta, view.target, view.quantity_label("beta", [view.method])
    )
    if view.target is not None:
        _outline(ax, legend, data[x], data[y], points, view.target)
    _mark(ax, legend, columns, rows, points)
    ax.set_xlim(x_edges[0], x_edges[-1])
    if is_numeric(data[y]):
        ax.set_ylim(y_edges[0], y_edges[-1])
    else:
        label_rows(ax, labels(data, y))
    legend.show(ax, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, borderaxespad=0)
    pad = 6 + 15 * -(-len(legend) // 3)
    label_axes(ax, show_axis(data, x), show_axis(data, y), view.title(), pad)
    return ax


def _mark(ax: "Axes", legend: Legend, columns: Array, rows: Array, points: Points) -> None:
    """Mark the cells that are no plain number. Where they are tiny, neighbours share a mark."""
    for kind in list(Kind)[1:]:
        i, j = np.nonzero(points.kind == kind)
        if i.size:
            patch = (i * MOST_ROWS // rows.size) * _MOST_MARKS + j * _MOST_MARKS // columns.size
            first = np.unique(patch, return_index=True)[1]
            words, style = mark_style(kind)
            style |= {"markersize": 4.5, "markerfacecolor": "white", "markeredgewidth": 0.6}
            many = first.size > MOST_VECTORS
            ax.plot(columns[j[first]], rows[i[first]], color="black", rasterized=many, **style)
            legend.explain(words, **style)


def _thin(view: View, dim: str, most_named: int) -> None:
    if not is_numeric(view.data[dim]):
        view.keep_worst(dim, most_named)
        return
    order = np.argsort(view.data[dim].values)
    if order.size > _MOST_VALUES:
        worst = positions(view.data, dim, worst_place(view.data["beta"], view.method)[dim])
        kept = order[np.isin(order, [*order[spread(order.size, _MOST_VALUES)], *worst])]
        view.notes.append(f"{dim}: {kept.size} of {order.size:,} values")
        order = kept
    view.data = view.data.isel({dim: order})


def _even(axis: xr.DataArray) -> Array:
    """Positions along an axis, on the scale in which it is drawn evenly."""
    if not is_numeric(axis):
        return np.arange(axis.size, dtype=float)
    values: Array = axis.values.astype(float)
    return np.log10(values) if is_logarithmic(axis) else values


def _real(axis: xr.DataArray, even: Any) -> Any:
    return 10.0**even if is_logarithmic(axis) else even


def _edges(axis: xr.DataArray) -> Any:
    at = _even(axis)
    if at.size == 1:
        return _real(axis, at + np.array([-0.5, 0.5]) * max(abs(at[0]), 1))
    middles = (at[1:] + at[:-1]) / 2
    return _real(axis, np.r_[2 * at[0] - middles[0], middles, 2 * at[-1] - middles[-1]])


def _layout(ax: "Axes", which: str, axis: xr.DataArray) -> tuple[Array, Array]:
    """Set an axis' scale and ticks, and give its cells' centres and edges."""
    centres = _real(axis, _even(axis))
    names = [shorten(show_label(label), 16) for label in axis.values.tolist()]
    ticks = ax.xaxis if which == "x" else ax.yaxis
    if is_logarithmic(axis):
        log_scale(ax, which)
    elif not is_numeric(axis):
        if which == "x":
            ticks.set_ticks(centres, names, parse_math=False, rotation=90)
    elif axis.size == 1 or (
        axis.size <= _MOST_TICKS and np.diff(centres).min() > np.ptp(centres) / 9
    ):
        ticks.set_ticks(centres, names)
    return centres, _edges(axis)


def _colour(ax: "Axes", x: Array, y: Array, beta: Array, target: float | None, label: str) -> None:
    from matplotlib import colormaps
    from matplotlib.colors import Normalize, TwoSlopeNorm

    finite = beta[np.isfinite(beta)]
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 5.0)
    norm: Any = Normalize(low, max(high, low + 0.1))
    if target is not None:
        norm = TwoSlopeNorm(target, min(low, target - 1), max(high, target + 1))
    colours = colormaps["viridis" if target is None else "RdBu"].with_extremes(bad="0.75")
    mesh = ax.pcolormesh(
        x, y, beta.clip(norm.vmin, norm.vmax), norm=norm, cmap=colours, rasterized=True
    )
    bar = ax.figure.colorbar(mesh, ax=ax, pad=0.02)
    bar.set_label(shorten(label, 44), parse_math=False)
    if target is not None:
        bar.ax.set_yscale("linear")
        bar.ax.axhline(target, color="black")


def _outline(
    ax: "Axes", legend: Legend, x: xr.DataArray, y: xr.DataArray, points: Points, target: float
) -> None:
    """The contour of the target, or the cells' borders where an axis cannot be interpolated."""
    from matplotlib.collections import LineCollection

    # A bound on the wrong side of the target does not say on which side the cell lies.
    open_ = np.where(points.kind == Kind.SAFER, points.beta < target, False)
    open_ |= (points.kind == Kind.WORSE) & (points.beta >= target)
    margin = np.where(open_, np.nan, (points.beta - target).clip(-50, 50))
    if not ((margin < 0).any() and (margin >= 0).any()):
        side = "misses" if (margin < 0).any() else "meets"
        if not np.isnan(margin).all():
            every = "every known cell" if np.isnan(margin).any() else "every cell"
            legend.explain(f"{every} {side} β = {target:.4g}", linestyle="none")
        return
    lines: list[Any]
    if is_numeric(x) and is_numeric(y) and min(margin.shape) > 1:
        contour = ax.contour(_even(x), _even(y), np.ma.masked_invalid(margin), levels=[0])
        lines = [np.c_[_real(x, at[:, 0]), _real(y, at[:, 1])] for at in contour.allsegs[0]]
        contour.remove()
    else:
        side_of, across, down = (
            np.where(np.isnan(margin), np.nan, margin >= 0),
            _edges(x),
            _edges(y),
        )
        lines = [
            [(across[j + 1], down[i]), (across[j + 1], down[i + 1])]
            for i, j in np.argwhere(abs(np.diff(side_of, axis=1)) == 1)
        ] + [
            [(across[j], down[i + 1]), (across[j + 1], down[i + 1])]
            for i, j in np.argwhere(abs(np.diff(side_of, axis=0)) == 1)
        ]
    many = sum(map(len, lines)) > 5 * MOST_VECTORS
    ax.add_collection(LineCollection(lines, colors="black", linewidths=1.6, rasterized=many))
    legend.explain(target_label(target), color="black", linewidth=1.6)
