"""The saw-toothed β of an inspection plan."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._judging.decisions.parts import decision_of
from .._judging.loading import options_of
from .._judging.wording import show_axis, show_cell
from .._types import Array, Mask
from ._canvas import COLOURS, is_logarithmic, label_axes, log_scale, new_axes
from ._scale import Points, Scale
from ._view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# β without inspections may fall so far that the teeth would be lost in the scale.
_DEPTH = 1.5


def inspection_plan(result: xr.Dataset, /, ax: "Axes | None" = None, **selection: Any) -> "Axes":
    """Plot β over time with the planned inspections, and without them.

    At each inspection the curve jumps up to the β of the next time on the axis. If a time comes
    from which no inspection can keep β on target, the plot is shaded from there on.

    Parameters
    ----------
    result : xarray.Dataset
        From `betasurf.plan_inspections`, or a study with ``[plan_inspections]``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    **selection
        Labels that choose the cell, as in ``cover=45``. By default it is the cell with the lowest β
        without inspections.

    Returns
    -------
    matplotlib.axes.Axes
    """
    plan = decision_of(result, "plan_inspections")
    if not isinstance(plan, xr.Dataset) or "inspected" not in plan:
        raise InputError(
            "This plot needs a result of bs.plan_inspections, or of a study with "
            "[plan_inspections]."
        )
    # The view takes the cell with the lowest `beta`, and a plan brings them all to the target.
    view = View(plan.assign(beta=plan["beta_uninspected"], planned=plan["beta"]), selection)
    if (over := options_of(plan, "plan_inspections").get("over", "time")) not in view.axes:
        raise InputError(f"A plan is drawn along '{over}'. Do not select a value of that axis.")
    view.fix_all_but(over)
    cell = view.own().sortby(over)
    cell = cell.assign(beta=cell["planned"], status=cell["status"].where(~_is_lost(cell), "ok"))
    # An age that was survived has no β to show.
    ahead = (cell["pf_high"].values != 0) | cell["inspected"].values
    cell = cell.isel({over: ahead | ~ahead.any()})
    times, inspected = cell[over].values.astype(float), cell["inspected"].values.astype(bool)
    points, without = Points.of(cell), cell["beta_uninspected"].values

    ax = new_axes(ax)
    if is_logarithmic(cell[over]):
        log_scale(ax, "x")
    floor = (view.target or 0) - _DEPTH
    beside = Points(without.clip(min=floor), points.low, points.high, points.kind)
    scale = Scale(ax, "y", "beta", [points, beside], view.target)
    _draw_teeth(ax, scale, times, points, inspected)
    if inspected.any():
        (line,) = ax.plot(times, without, color=COLOURS[-1], linestyle="--", linewidth=1.2)
        scale.legend.add("without inspections", line)
        style: dict[str, Any] = {"linestyle": "none", "marker": "D", "markersize": 5}
        marks = scale.plot(
            times[inspected], points.beta[inspected], color=COLOURS[1], clip_on=False, **style
        )
        scale.legend.add("inspection", marks)
    if np.isfinite(missed := cell["missed_from"].item()):
        span = ax.axvspan(
            times[times < missed].max(initial=times[0]), times[-1], color=COLOURS[1], alpha=0.12
        )
        scale.legend.add("β cannot be kept on target", span)
    scale.finish()
    label = f"reliability index β ({plan.attrs.get('period', 'as judged')})"
    label_axes(ax, show_axis(cell, over), label, [_headline(cell, over), *view.notes])
    return ax


def _is_lost(cell: xr.Dataset) -> xr.DataArray:
    return cell["status"] == "unattainable"


def _draw_teeth(ax: "Axes", scale: Scale, times: Array, points: Points, inspected: Mask) -> None:
    order = np.repeat(np.arange(len(times)), 1 + inspected)
    # The second copy of an inspection's time takes the next value.
    risen = np.minimum(order + (np.diff(order, prepend=-1) == 0), len(times) - 1)
    teeth = points.take(risen)
    line = scale.plot(times[order], teeth.beta, color=COLOURS[0], linewidth=1.6)
    scale.legend.add("if nothing is found" if inspected.any() else "without inspections", line)
    ends = scale.place(teeth.low), scale.place(teeth.high)
    ax.fill_between(times[order], *ends, color=COLOURS[0], alpha=0.18, linewidth=0)
    scale.legend.explain("95% band", linewidth=7, alpha=0.2, solid_capstyle="butt")
    # The present may hold an inspection, and has no β of its own.
    shown = ~(inspected & np.isinf(points.beta))
    scale.mark(times[shown], points.take(shown), COLOURS[0])


def _headline(cell: xr.Dataset, over: str) -> str:
    outcome, count = cell["outcome"].item(), int(cell["inspected"].sum())
    if outcome == "unattainable":
        when = show_cell(cell, {over: cell["missed_from"].item()})
        return f"No inspection can keep β on target from {when}"
    if outcome == "held":
        chance = 100 * cell["nothing_found"].min().item()
        return (
            f"{count} inspection{'s' * (count > 1)}, with a {chance:.3g}% chance of finding nothing"
        )
    return "No inspection is needed" if outcome == "not_needed" else "No plan fits the evidence"
