"""β or p_f along a numeric axis."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from .._errors import InputError, check_choice
from .._judging.loading import survived_age, time_axis
from .._judging.targets import OTHER_QUESTIONS
from .._judging.verdict import is_numeric
from .._judging.wording import show_axis
from ._canvas import is_logarithmic, label_axes, log_scale, new_axes
from ._scale import Points, Scale
from ._view import Series, View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS = 200
_MOST_DOTS = 12
_BESIDE = {"prior": "--", "annual": ":", "cumulative": "--"}
_PRIOR = {
    "beta_prior": "beta",
    "pf_prior": "pf",
    "status_prior": "status",
    "pf_prior_low": "pf_low",
    "pf_prior_high": "pf_high",
}


def over_time(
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
    """Plot β or p_f along time or another numeric axis, with 95% bands and the target.

    For a result of `betasurf.update`, a thinner line shows β before the evidence. A result of
    `betasurf.lifetime` is drawn for the target's reference period, and thinner lines show its
    annual or cumulative β.

    Parameters
    ----------
    result : xarray.Dataset
        The result of any method, of `betasurf.compare` or of a study.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    over : str, optional
        The numeric axis to follow. By default time, or else the longest.
    by : str, optional
        The dimension whose labels each get a line. By default, the first that there is of: another
        axis, the modes, the methods. Methods are drawn together only if they estimate the same
        probability.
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
    over = over or view.along()
    if over is not None:
        check_choice("axis for over:", over, view.axes)
    if over is None or not is_numeric(view.data[over]):
        raise InputError(
            "over_time draws along an axis of numbers, and none is left to draw along. Use "
            "catalogue, or leave that axis out of your selection."
        )
    by = view.split(by, over, ["mode"] + ["method"] * (view.method not in OTHER_QUESTIONS))
    view.fix_all_but(over, by)
    series = view.series(by)
    order = np.argsort(view.data[over].values)
    x = view.data[over].values[order].astype(float)
    curves = [(each, "", Points.of(each.data).take(order)) for each in series]
    for each in series if by != "method" else ():
        curves += [(each, name, Points.of(part).take(order)) for name, part in _beside(view, each)]
    # An age that was survived has no β to show.
    past = {each.method: survived_age(view.data, each.method) for each in series}
    ahead = {
        m: x > age if age is not None and over == time_axis(view.data) else x == x
        for m, age in past.items()
    }
    curves = [(each, name, points.take(ahead[each.method])) for each, name, points in curves]

    ax = new_axes(ax)
    if is_logarithmic(view.data[over]):
        log_scale(ax, "x")
    scale = Scale(ax, "y", quantity, [points for *_, points in curves], view.target)
    methods = [each.method for each in series]
    mixed = len({view.span(method) for method in methods}) > 1
    for each, name, points in curves:
        shown = _thinned(points)
        line = _draw(
            ax, scale, x[ahead[each.method]][shown], points.take(shown), each, _BESIDE.get(name)
        )
        if name and by is None:
            scale.legend.add(name, line)
        elif name:
            scale.legend.explain(name, linestyle=_BESIDE[name])
        elif by is not None or each.method == "update":
            span = view.span(each.method).strip("()") * mixed
            scale.legend.add(f"{each.label}, {span}" if span else each.label, line)
        elif period := view.period_name(each.method):
            scale.legend.add(period + ", judged" * (view.target is not None), line)
    scale.finish(view.heading(by))
    label_axes(
        ax, show_axis(view.data, over), view.quantity_label(quantity, methods), view.title(by)
    )
    return ax


def _beside(view: View, series: Series) -> Iterator[tuple[str, xr.Dataset]]:
    """The thinner curves that go with a series: its prior, or its other periods."""
    data = series.data
    if series.method == "update":
        yield "prior", prior(data)
    for name, variable in (("cumulative", "beta_cumulative"), ("annual", "beta_yearly")):
        if name != view.period_name(series.method) and variable in data:
            beta = data[variable].where(np.isfinite(data[variable]))
            if beta.notnull().any():
                yield name, xr.Dataset({"beta": beta, "status": xr.full_like(data["status"], "ok")})


def prior(data: xr.Dataset) -> xr.Dataset:
    """An update's numbers from before the evidence, under the usual names."""
    return data[list(_PRIOR)].rename(_PRIOR)


def _thinned(points: Points) -> Any:
    """Of each stretch of a very long curve: its lowest and highest β, and a marked cell."""
    size = points.beta.size
    if size <= 3 * _MOST_POINTS:
        return np.arange(size)
    beta, kept = np.nan_to_num(points.beta, nan=np.inf), {0, size - 1}
    for part in np.array_split(np.arange(size), _MOST_POINTS):
        kept |= {*part[[beta[part].argmin(), beta[part].argmax(), points.kind[part].argmax()]]}
    return np.array(sorted(kept))


def _draw(
    ax: "Axes", scale: Scale, x: Any, points: Points, series: Series, thin: str | None
) -> Any:
    drawn = np.pad(~np.isnan(points.exact), 1)
    # A value between two gaps has no line to show it.
    alone = drawn[1:-1] & ~drawn[:-2] & ~drawn[2:]
    dotted = alone | (x.size <= _MOST_DOTS)
    line = scale.plot(
        x,
        points.exact,
        color=series.colour,
        linestyle=thin or series.dashes,
        linewidth=1.2 if thin else 1.6,
        marker=series.marker if dotted.any() else None,
        markevery=dotted.tolist(),
        markersize=3.5,
    )
    if not np.isnan(points.low[~alone]).all():
        ends = scale.place(points.low), scale.place(points.high)
        ax.fill_between(x, *ends, color=series.colour, alpha=0.18, linewidth=0)
        scale.legend.explain("95% band", linewidth=7, alpha=0.2, solid_capstyle="butt")
    scale.bars(x[alone], points.take(alone), series.colour)
    if not thin or not np.isnan(points.low).all():
        scale.mark(x, points, series.colour)
    return line
