"""How sure a sampled estimate is."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from scipy import special

from .._errors import InputError
from .._judging.tables import spread
from .._judging.targets import leading_method
from .._judging.wording import show_count, show_method
from .._results.access import labels
from ._canvas import (
    COLOURS,
    MARKERS,
    MOST_VECTORS,
    TARGET_STYLE,
    Legend,
    label_axes,
    log_scale,
    new_axes,
    say_empty,
)
from ._scale import Kind, Points, Scale, mark_style
from ._view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS = 2000
_LEAST_PF = 1e-250


def convergence(
    results: xr.Dataset | Sequence[xr.Dataset],
    /,
    ax: "Axes | None" = None,
    *,
    target_beta: float | None = None,
    **selection: Any,
) -> "Axes":
    """Plot how precise a sampled estimate is.

    For a list of results, the plot shows p_f and its 95% interval against the number of calls of
    the limit state. It has a line for each method, and shows the worst cell of the last result.

    For one result, it shows the coefficient of variation (CoV) of each cell's estimate against that
    cell's p_f. A line gives the CoV of crude Monte Carlo with the same N calls, √((1 −
    p_f)/(N·p_f)).

    Parameters
    ----------
    results : xarray.Dataset or list of xarray.Dataset
        One result of a sampling method, or several for one problem with different sample sizes.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    target_beta : float, optional
        The target to draw. By default a study's own, if it has one.
    **selection
        Labels to select, as in ``cover=45``, ``mode="shear"`` or ``method="form"``.

    Returns
    -------
    matplotlib.axes.Axes
    """
    several = isinstance(results, list | tuple)
    views = [_sampled(View(x, selection, target_beta)) for x in (results if several else [results])]
    if not views:
        raise InputError("The list of results is empty. Give results at growing sample sizes.")
    return _against_calls(views, ax) if several else _against_pf(views[0], ax)


def _sampled(view: View) -> View:
    """The view, turned to its most trustworthy sampler."""
    data = view.data
    samplers = [
        name
        for name in labels(data, "method")
        if "pf_high" in data and data["pf_high"].sel({"method": name}).notnull().any()
    ]
    if not samplers:
        raise InputError(
            "Convergence needs estimates from a sampling method, such as monte_carlo or estimate."
        )
    view.method = leading_method(samplers)
    return view


def _against_calls(views: list[View], ax: "Axes | None") -> "Axes":
    last = views[-1]
    dims = [str(dim) for dim in last.data["beta"].dims if dim != "method"]
    last.fix_all_but()
    place = {dim: last.data[dim].item() for dim in dims}
    runs: dict[str, list[xr.Dataset]] = {}
    for view in views:
        cell = (view if view is last else View(view.own(), place)).own()
        if cell["beta"].ndim:
            raise InputError("The results have different axes. Give results of one problem.")
        cell = cell[["beta", "status", "pf_low", "pf_high", "calls"]].reset_coords(drop=True)
        runs.setdefault(view.method, []).append(cell)
    joined = [xr.concat(cells, "run").sortby("calls") for cells in runs.values()]
    points = [Points.of(run) for run in joined]

    ax = new_axes(ax)
    log_scale(ax, "x")
    scale = Scale(ax, "y", "pf", points, last.target)
    for i, (method, run, own) in enumerate(zip(runs, joined, points, strict=True)):
        calls, colour = run["calls"].values, COLOURS[i % len(COLOURS)]
        line = scale.plot(
            calls, own.exact, color=colour, marker=MARKERS[i], markersize=4, linewidth=0.8
        )
        scale.legend.add(show_method(method), line)
        scale.bars(calls, own, colour)
        scale.mark(calls, own, colour)
    scale.finish()
    label_axes(ax, "calls of the limit state", view.quantity_label("pf", list(runs)), last.notes)
    return ax


def _against_pf(view: View, ax: "Axes | None") -> "Axes":
    view.take_system()
    own = view.own()
    pf, cov, calls, bound, status = (
        np.ravel(own[name]) for name in ("pf", "cov", "calls", "pf_high", "status")
    )
    known = np.flatnonzero((pf > _LEAST_PF) & (cov > 0) & np.isfinite(cov))
    unseen = np.unique(bound[(status == "no_failures") & (bound > _LEAST_PF)])[:_MOST_POINTS]
    notes = [*view.title(), show_count(pf.size, "cell")]
    if rest := pf.size - known.size:
        notes.append(f"{rest:,} without a CoV")
    shown = known[np.argsort(cov[known])][spread(known.size, _MOST_POINTS)]

    ax, legend = new_axes(ax), Legend()
    log_scale(ax, "x")
    log_scale(ax, "y")
    marks = [*pf[shown], *unseen] + ([] if view.target is None else [special.ndtr(-view.target)])
    grid = np.geomspace(
        max(min(marks, default=1e-3), _LEAST_PF) / 5, min(0.99, 5 * max(marks, default=1)), 100
    )
    many = shown.size > MOST_VECTORS
    if shown.size:
        (dots,) = ax.plot(
            pf[shown], cov[shown], "o", color=COLOURS[0], markersize=3, rasterized=many, zorder=3
        )
        legend.add("cells", dots)
    elif not unseen.size:
        say_empty(ax, "No cell has a coefficient of variation.")
    budgets = sorted({max(int(calls.min()), 1), max(int(calls.max()), 1)}, reverse=True)
    for count, dashes in zip(budgets, ("-", ":"), strict=False):
        (law,) = ax.plot(grid, np.sqrt((1 - grid) / (count * grid)), dashes, color="0.5")
        legend.add(f"Monte Carlo, {count:,} calls", law)
    # Far in the tail the crude law runs off to values that would flatten the cells.
    ax.set_ylim(cov[shown].min(initial=0.03) / 3, 2 * cov[shown].max(initial=1))
    if (doubtful := shown[status[shown] != "ok"]).size:
        words, style = mark_style(Kind.NOT_OK)
        ax.plot(pf[doubtful], cov[doubtful], color=COLOURS[0], rasterized=many, **style)
        legend.explain(words, **style)
    if unseen.size:
        words, style = mark_style(Kind.SAFER, "pf", "x")
        ax.plot(
            unseen,
            np.full(unseen.size, 0.97),
            color=COLOURS[0],
            transform=ax.get_xaxis_transform(),
            **style,
        )
        legend.explain(words, **style)
    if view.target is not None:
        ax.axvline(special.ndtr(-view.target), **TARGET_STYLE)
        legend.explain(f"target β = {view.target:.4g}", **TARGET_STYLE)
    legend.show(ax)
    label_axes(ax, view.quantity_label("pf", [view.method]), "CoV of the estimate", notes)
    return ax
