"""How active learning's estimate settled."""

import json
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._judging.wording import show_label, with_units
from ._canvas import COLOURS, TARGET_STYLE, Legend, label_axes, new_axes, say_empty

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def learning(result: xr.Dataset, /, ax: "Axes | None" = None) -> "Axes":
    """Plot how the estimate of active learning settled as the model was run.

    The plot shows β and its 95% interval against the number of runs. Active learning follows some
    cells from the start, and this is the least safe of them. The dotted lines show how far the
    widest interval among those cells reached, drawn about this cell's β.

    Parameters
    ----------
    result : xarray.Dataset
        From `betasurf.active_learning`, or a study with that method.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if "learning" not in getattr(result, "attrs", {}):
        raise InputError(
            "This plot needs a result of bs.active_learning, or of a study with that method. "
            "Give the whole dataset, as its attributes hold the history."
        )
    history: dict[str, Any] = json.loads(result.attrs["learning"])
    runs, beta, low, high, widest = (
        np.array(history[name], dtype=float) for name in ("runs", "beta", "low", "high", "widest")
    )
    ax, legend, known = new_axes(ax), Legend(), np.isfinite(beta)
    ax.locator_params(axis="x", integer=True)
    if known.any():
        # The first intervals may be endless, and would flatten the rest.
        middle, reach = beta[known][-1], 1.2 * np.abs(beta[known] - beta[known][-1]).max()
        reach = float(np.clip(max(reach, 3 * widest[-1]), 0.5, 3))
        ax.set_ylim(middle - reach, middle + reach)
        low, high = (x.clip(middle - 2 * reach, middle + 2 * reach) for x in (low, high))
        (line,) = ax.plot(runs[known], beta[known], "o-", color=COLOURS[0], markersize=3.5)
        legend.add("estimate", line)
        band = ax.fill_between(runs, low, high, color=COLOURS[0], alpha=0.2, linewidth=0)
        legend.add("95% interval", band)
        if history["at"]:
            for sign in (-1, 1):
                apart = sign * widest[known].clip(max=2 * reach)
                ax.plot(runs[known], beta[known] + apart, ":", color="0.25", linewidth=1)
            legend.explain("widest interval of any cell", linestyle=":", linewidth=1)
        if abs((target := result.attrs.get("target_beta", np.inf)) - middle) < reach:
            ax.axhline(target, **TARGET_STYLE)
            legend.explain(f"target β = {target:.4g}", **TARGET_STYLE)
    else:
        say_empty(ax, "The surrogate finds no point where g = 0.")
    legend.show(ax)
    notes = [
        f"{dim} = {with_units(show_label(label), result.coords.get(dim, xr.DataArray()))}"
        for dim, label in history["at"].items()
    ]
    label_axes(ax, "runs of the model", "reliability index β", notes)
    return ax
