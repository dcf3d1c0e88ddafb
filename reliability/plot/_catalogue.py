"""β or p_f of named entries: members, sections, modes or methods."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from .._errors import check_choice
from .._judging.verdict import is_numeric
from .._judging.wording import show_method
from .._results.access import labels
from ._canvas import MOST_ROWS, label_axes, label_rows, new_axes
from ._scale import Points, Scale
from ._view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SERIES = 6


def catalogue(
    result: xr.Dataset,
    /,
    ax: "Axes | None" = None,
    *,
    over: str | None = None,
    by: str | None = None,
    quantity: str = "beta",
    target_beta: float | None = None,
    **selection: Any,
) -> "Axes":
    """Plot β of each member, mode or method in a row of its own.

    Each row shows its 95% interval, and a line marks the target. Of more than 30 rows, those with
    the lowest β are shown.

    Parameters
    ----------
    result : xarray.Dataset
        The result of any method, of `betasurf.compare` or of a study.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    over : str, optional
        The dimension that gives the rows. By default, the first that there is of: an axis with text
        labels, the modes, another axis, the methods.
    by : str, optional
        The dimension whose labels each get their own marker. By default, the first that there is
        of: another short axis, the modes, the methods.
    quantity : {"beta", "pf"}
        Whether to draw β or the probability of failure.
    target_beta : float, optional
        The target to draw. By default a study's own, if it has one.
    **selection
        Labels to select, as in ``cover=45``, ``mode="shear"`` or ``method="form"``.

    Returns
    -------
    matplotlib.axes.Axes
    """
    view = View(result, selection, target_beta)
    dims, sizes = list(map(str, view.data["beta"].dims)), view.data.sizes
    named = [dim for dim in view.axes if not is_numeric(view.data[dim])]
    options = [dim for dim in (*named, "mode", *view.axes, "method") if dim in dims]
    over = over or next((dim for dim in options if sizes[dim] > 1), options[0])
    check_choice("dimension for over:", over, dims)
    by = view.split(by, over, ["mode", "method"], _MOST_SERIES)
    view.fix_all_but(over, by)
    view.keep_worst(over, MOST_ROWS)
    series = view.series(by, _MOST_SERIES, rows=over)
    names = labels(view.data, over)
    methods = names if over == "method" else [each.method for each in series]
    mixed = len({view.span(method) for method in methods}) > 1

    def spanned(label: str, method: str) -> str:
        return f"{label}, {view.span(method)}" if mixed else label

    ax = new_axes(ax, len(names))
    points = [Points.of(each.data) for each in series]
    scale = Scale(ax, "x", quantity, points, view.target)
    # Series with equal values would hide each other on one line.
    offsets = (np.arange(len(series)) - (len(series) - 1) / 2) * min(0.18, 0.6 / len(series))
    for each, own, offset in zip(series, points, offsets, strict=True):
        rows = np.arange(len(names)) + offset
        style = {"marker": each.marker, "markersize": 4.5, "linestyle": "none"}
        dots = scale.plot(rows, own.exact, color=each.colour, **style)
        scale.bars(rows, own, each.colour)
        scale.mark(rows, own, each.colour)
        if by is not None:
            scale.legend.add(
                spanned(each.label, each.method) if by == "method" else each.label, dots
            )
    scale.finish(view.heading(by))
    label_rows(ax, [spanned(show_method(x), x) for x in names] if over == "method" else names)
    label_axes(ax, view.quantity_label(quantity, methods), view.heading(over), view.title(over, by))
    return ax
