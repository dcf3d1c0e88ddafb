"""The methods against each other."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from .._errors import InputError, check_choice
from .._judging.tables import spread
from .._judging.targets import OTHER_QUESTIONS, leading_method
from .._judging.wording import show_count, show_method
from .._results.access import labels
from ._canvas import (
    COLOURS,
    MARKERS,
    MOST_VECTORS,
    TARGET_STYLE,
    Legend,
    label_axes,
    new_axes,
    say_empty,
)
from ._scale import Kind, Points, mark_style
from ._view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS = 2000


def methods(
    result: xr.Dataset,
    /,
    ax: "Axes | None" = None,
    *,
    reference: str | None = None,
    target_beta: float | None = None,
    **selection: Any,
) -> "Axes":
    """Plot each method's error in β against the β of a reference method.

    Each cell gives one point for each method. A point above zero overstates safety. Grey bars show
    the reference's own 95% interval.

    Parameters
    ----------
    result : xarray.Dataset
        From `betasurf.compare`, or a study with at least two methods.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    reference : str, optional
        The method taken as right, as in `betasurf.method_errors`.
    target_beta : float, optional
        The target to draw. By default a study's own, if it has one.
    **selection
        Labels to select, as in ``cover=45``. By default every cell is drawn.

    Returns
    -------
    matplotlib.axes.Axes
    """
    view = View(result, selection, target_beta)
    names = [name for name in labels(view.data, "method") if name not in OTHER_QUESTIONS]
    if len(names) < 2:
        raise InputError(
            "Plotting methods needs a result of bs.compare with two or more methods that estimate "
            "the same probability, such as form and monte_carlo."
        )
    reference = reference or leading_method(names)
    check_choice("reference method", reference, names)
    view.take_system()
    points = {name: Points.of(view.data.sel({"method": name})) for name in names}
    truth = points.pop(reference)
    usable = ~np.isnan(truth.exact)
    truth = truth.take(usable)

    ax, legend, notes = new_axes(ax), Legend(), [*view.notes, show_count(usable.size, "cell")]
    ax.axhline(0, color="0.3", linewidth=0.8)
    if (sampled := np.flatnonzero(np.isfinite(truth.low) & np.isfinite(truth.high))).size:
        bars = truth.take(sampled[spread(sampled.size, _MOST_POINTS)])
        ends = bars.low - bars.beta, bars.high - bars.beta
        ax.vlines(bars.beta, *ends, color="0.8", zorder=1, rasterized=sampled.size > MOST_VECTORS)
        legend.explain("reference's 95% interval", color="0.8")
    missing = []
    for i, (name, whole) in enumerate(points.items()):
        own = whole.take(usable)
        error = own.beta - truth.beta
        kinds = np.where(
            (own.kind == Kind.PLAIN) & (truth.kind == Kind.NOT_OK), Kind.NOT_OK, own.kind
        )
        known = np.flatnonzero(np.isfinite(error))
        # Spread by rank, so that the largest errors each way are among those drawn.
        shown = known[np.argsort(error[known])][spread(known.size, _MOST_POINTS)]
        style = {"color": COLOURS[i % len(COLOURS)], "marker": MARKERS[i % len(MARKERS)]}
        _draw(ax, legend, show_method(name), truth.beta[shown], error[shown], kinds[shown], style)
        if lost := error.size - known.size:
            missing.append(f"{lost:,} by {show_method(name)}")
    if lost := int((~usable).sum()):
        missing.insert(0, f"{lost:,} by {show_method(reference)}")
    notes += [f"no finite β in {each}" for each in missing]
    if truth.beta.size > _MOST_POINTS:
        notes.append(f"{_MOST_POINTS:,} drawn, including the largest errors")
    if not usable.any():
        say_empty(ax, "The reference has no finite β.")
    elif view.target is not None:
        ax.axvline(view.target, **TARGET_STYLE)
        legend.explain(f"target β = {view.target:.4g}", **TARGET_STYLE)
    # Rounding noise between methods that agree must not fill the figure.
    ax.set_ylim(min(ax.get_ylim()[0], -0.02), max(ax.get_ylim()[1], 0.02))
    legend.show(ax)
    label_axes(
        ax,
        f"β of the reference: {show_method(reference)}",
        "error in β (above 0: unconservative)",
        notes,
    )
    return ax


def _draw(
    ax: "Axes", legend: Legend, label: str, x: Any, y: Any, kinds: Any, style: dict[str, Any]
) -> None:
    many = x.size > MOST_VECTORS
    exact = np.isin(kinds, [Kind.PLAIN, Kind.NOT_OK])
    size = 2.5 if many else 4
    (dots,) = ax.plot(
        x[exact],
        y[exact],
        linestyle="none",
        markersize=size,
        markeredgewidth=0,
        alpha=0.85,
        rasterized=many,
        **style,
    )
    legend.add(label, dots)
    for kind in (Kind.SAFER, Kind.WORSE, Kind.NOT_OK):
        if (here := kinds == kind).any():
            words, mark = mark_style(kind)
            ax.plot(x[here], y[here], color=style["color"], rasterized=many, **mark)
            legend.explain(words, **mark)
