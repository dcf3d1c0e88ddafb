"""What changing one input at a time does to β."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from .._judging.wording import show_number
from ._canvas import COLOURS, label_axes, label_rows, new_axes, shorten
from ._scale import Points, Scale
from ._view import View, studied

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 15


def tornado(
    result: xr.Dataset,
    /,
    ax: "Axes | None" = None,
    *,
    target_beta: float | None = None,
    **selection: Any,
) -> "Axes":
    """Plot β at each input's low and high value, as a tornado chart.

    The input that changes β most is at the top.

    Parameters
    ----------
    result : xarray.Dataset
        From `betasurf.sweep`, or a study with ``[sweep]``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    target_beta : float, optional
        The target to draw. By default a study's own, if it has one.
    **selection
        Labels that choose the cell, as in ``time=50``. By default it is the worst cell.

    Returns
    -------
    matplotlib.axes.Axes
    """
    swept, notes = studied(result, "sweep", "beta_base")
    if swept is not result:
        swept = swept.assign_attrs(method="form")  # the method of a study's sweep
    # The cell is chosen by the unchanged problem's β.
    base = swept["beta_base"]
    cells = xr.Dataset(
        {"beta": base, "status": xr.full_like(base, "ok", object)}, attrs=swept.attrs
    )
    view = View(cells, selection, target_beta)
    view.fix_all_but()
    swept = swept.sel({dim: view.data[dim].item() for dim in base.dims})
    low, high = (Points.of(swept.sel(level=level)) for level in ("low", "high"))
    centre = Points.of(view.own())
    ends = np.nan_to_num(
        [low.beta, high.beta, centre.beta.repeat(low.beta.size)], posinf=1e9, neginf=-1e9, nan=-1e9
    )
    order = np.argsort(-np.ptp(ends, axis=0), kind="stable")[:_MOST_BARS]
    notes = view.title() + notes
    if order.size < low.beta.size:
        notes.append(f"the {order.size} widest of {low.beta.size}")

    ax = new_axes(ax, round(1.3 * order.size))
    scale = Scale(ax, "x", "beta", [low, high, centre], view.target)
    start = scale.place(centre.beta[0])
    for i, (words, points) in enumerate(
        [("low value", low.take(order)), ("high value", high.take(order))]
    ):
        rows = np.arange(order.size) + 0.36 * (i - 0.5)
        # Without a β to start from there are no bars, but the ends can still be shown.
        if np.isfinite(centre.beta[0]):
            widths = np.nan_to_num(scale.place(points.beta) - start)
            handle: Any = ax.barh(rows, widths, 0.36, left=start, color=COLOURS[i])
        else:
            handle = scale.plot(rows, points.exact, color=COLOURS[i], marker="o", linestyle="none")
        scale.legend.add(words, handle)
        scale.bars(rows, points, "black")
        scale.mark(rows, points, "black")
    if np.isfinite(centre.beta[0]):
        scale.legend.add(f"unchanged, β = {start:.2f}", ax.axvline(start, color="0.3", linewidth=1))
    else:
        notes.append("the unchanged problem has no finite β")
    scale.finish()
    values = swept["value"].transpose("input", "level").values[order]
    names = [
        f"{shorten(name, 20)}: {' to '.join(map(show_number, pair))}"
        for name, pair in zip(swept["input"].values[order].tolist(), values, strict=True)
    ]
    ax.grid(False, axis="y")
    label_rows(ax, names, longest=44)
    label_axes(ax, view.quantity_label("beta", [view.method]), "", notes)
    return ax
