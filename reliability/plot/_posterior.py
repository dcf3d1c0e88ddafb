"""What the evidence has taught about the inputs: each one's prior beside its posterior."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from .._errors import InputError, check_choice
from .._results.access import labels, stored
from .._results.input_summaries import LEVEL
from .._types import Array
from ._canvas import COLOURS, Legend, label_axes, label_rows, new_axes, say_empty
from ._view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = {"prior": COLOURS[-1], "posterior": COLOURS[0]}
_MOST_ROWS = 6
# A density is taken over this many quantiles to each side, which hides their sampling error.
_SPAN = 3
# The quantiles of a heavy tail may lie this many widths of the middle 90% beyond it.
_REACH = 0.6
_HEIGHT = 0.62


def posterior(
    result: xr.Dataset,
    /,
    ax: "Axes | None" = None,
    *,
    variable: str | Sequence[str] | None = None,
    **selection: Any,
) -> "Axes":
    """Plot the inputs' distributions before and after the evidence.

    Each curve is scaled to its own peak, so compare their positions and widths, and not their
    heights.

    Parameters
    ----------
    result : xarray.Dataset
        From `betasurf.update`, or a study with that method.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    variable : str or list of str, optional
        The inputs to show. By default those that the evidence changed most, up to six. A random
        field is drawn alone, along its points.
    **selection
        Labels that choose the cell, as in ``time=50``. By default it is the worst cell.

    Returns
    -------
    matplotlib.axes.Axes
    """
    view = View(result, selection)
    if "update" not in labels(view.data, "method") or "posterior_quantile" not in view.data:
        raise InputError("This plot needs a result of bs.update, or of a study with that method.")
    view.method = "update"
    view.fix_all_but()
    cell, notes = view.own(), view.notes
    if (status := cell["status"].item()) in ("evidence_conflict", "not_converged"):
        notes.append(f"status: {status}")
    names = _chosen(cell, variable, notes)
    units = stored(result, "input_units", {})
    titles = [f"{name} ({units[name]})" if units.get(name) else name for name in names]
    ax, legend = new_axes(ax, 4 * len(names) * (len(names) > 1)), Legend()
    if _is_field(cell, names[0]):
        label_axes(ax, _along_field(ax, legend, cell, names[0]), titles[0], notes)
    elif cell["posterior_quantile"].sel(variable=names).isnull().all():
        say_empty(ax, "No posterior was found.")
        label_axes(ax, "", "", notes)
    elif len(names) == 1:
        _alone(ax, legend, cell.sel(variable=names[0]))
        label_axes(ax, titles[0], "probability or density, relative to its peak", notes)
    else:
        for row, name in enumerate(names):
            _in_row(ax, legend, cell.sel(variable=name), row)
        label_rows(ax, titles)
        ax.set(xticks=[], xlim=(0, 1.36))
        ax.grid(False)
        ax.spines[["left", "bottom"]].set_visible(False)
        label_axes(ax, "", "", notes)
    legend.show(ax)
    return ax


def _is_field(cell: xr.Dataset, name: str) -> bool:
    return f"posterior_mean_{name}" in cell


def _chosen(cell: xr.Dataset, variable: str | Sequence[str] | None, notes: list[str]) -> list[str]:
    known = labels(cell, "variable")
    if variable is not None:
        names = [variable] if isinstance(variable, str) else list(dict.fromkeys(variable))
        for name in names or [""]:
            check_choice("variable:", name, known)
            if _is_field(cell, name) and len(names) > 1:
                raise InputError(f"'{name}' is a field. Plot it alone, with variable='{name}'.")
        return names
    changes = {name: _change(cell, name) for name in known}
    ranked = sorted([x for x in known if changes[x] > 0] or known, key=lambda x: -changes[x])
    if _is_field(cell, ranked[0]):
        return ranked[:1]
    ranked = [name for name in ranked if not _is_field(cell, name)]
    if len(ranked) > _MOST_ROWS:
        notes.append(f"the {_MOST_ROWS} most changed of {len(ranked)}")
    return ranked[:_MOST_ROWS]


def _change(cell: xr.Dataset, name: str) -> float:
    """Roughly, how many of the prior's standard deviations the distribution has moved."""
    own = cell.sel(variable=name)
    if _is_field(cell, name):
        moves = [abs(cell[f"posterior_{x}_{name}"] - own[f"prior_{x}"]) for x in ("mean", "std")]
        move, scale = float((moves[0] + moves[1]).max()), own["prior_std"].item()
    else:
        move = float(abs(own["posterior_quantile"] - own["prior_quantile"]).mean())
        scale = float(own["prior_quantile"].std())
    return float(np.nan_to_num(move / (scale or 1)))


def _along_field(ax: "Axes", legend: Legend, cell: xr.Dataset, name: str) -> str:
    """Returns the label of the horizontal axis."""
    own, is_line = cell.sel(variable=name), f"{name}_y" not in cell.coords
    x = cell[f"{name}_x" if is_line else f"{name}_point"].values
    order = np.argsort(x)
    for when, colour in _COLOURS.items():
        mean, std = (
            np.broadcast_to(own.get(f"{when}_{what}_{name}", own[f"{when}_{what}"]), x.shape)[order]
            for what in ("mean", "std")
        )
        ax.fill_between(x[order], mean - std, mean + std, color=colour, alpha=0.2, linewidth=0)
        legend.add(f"{when}: mean ± std", ax.plot(x[order], mean, color=colour)[0])
    return "position" if is_line else "point of the field"


def _alone(ax: "Axes", legend: Legend, own: xr.Dataset) -> None:
    low, high = _limits(own)
    for when in _COLOURS:
        line = _draw(ax, own, when, (low, high), (low, high), (0, 1))
        legend.add(f"{when}: {_moments(own, when)}", line)
    ax.set(xlim=(low, high), ylim=(0, 1.05), yticks=[])


def _in_row(ax: "Axes", legend: Legend, own: xr.Dataset, row: int) -> None:
    """Each row has its own scale, between 0 and 1 on the horizontal axis."""
    from matplotlib.ticker import MaxNLocator

    (low, high), base = _limits(own), row + _HEIGHT / 2 - 0.1
    for i, (when, colour) in enumerate(_COLOURS.items()):
        _draw(ax, own, when, (low, high), (0, 1), (base, -_HEIGHT))
        legend.explain(f"{when}: mean ± std", color=colour)
        ax.text(1.03, row + 0.24 * i - 0.12, _moments(own, when), color=colour, fontsize="small")
    ax.hlines(base, 0, 1, color="black", linewidth=0.8)
    for tick in MaxNLocator(5).tick_values(low, high):
        if 0 <= (x := (tick - low) / (high - low)) <= 1:
            ax.vlines(x, base, base + 0.04, color="black", linewidth=0.8)
            ax.text(x, base + 0.07, f"{tick:.6g}", ha="center", va="top", fontsize="x-small")


def _moments(own: xr.Dataset, when: str) -> str:
    mean, std = own[f"{when}_mean"].item(), own[f"{when}_std"].item()
    if not np.isfinite([mean, std]).all():
        return "no moments"
    # The mean needs as many decimals as two digits of the std have.
    digits = 2 + int(np.floor(np.log10(abs(mean))) - np.floor(np.log10(std))) if mean * std else 3
    return f"{mean:.{np.clip(digits, 3, 9)}g} ± {float(f'{std:.2g}'):g}"


def _limits(own: xr.Dataset) -> tuple[float, float]:
    ends = []
    for quantiles in (own[f"{when}_quantile"] for when in _COLOURS):
        first, last = quantiles.sel({LEVEL: [0.05, 0.95]}, method="nearest").values
        reach = np.inf if _is_discrete(quantiles.values) else _REACH * (last - first)
        ends += list(quantiles.values[[0, -1]].clip(first - reach, last + reach))
    low, high = float(np.nanmin(ends)), float(np.nanmax(ends))
    margin = 0.04 * (high - low) or 0.1 * abs(low) or 1.0
    return low - margin, high + margin


def _is_discrete(quantiles: Array) -> bool:
    return bool(np.mean(np.diff(quantiles) == 0) > 0.3)


def _draw(
    ax: "Axes",
    own: xr.Dataset,
    when: str,
    limits: tuple[float, float],
    onto: tuple[float, float],
    rise: tuple[float, float],
) -> Any:
    """Draw the values within `limits` across `onto`. `rise` is the base and the peak's height."""
    quantiles, levels = own[f"{when}_quantile"].values, own[LEVEL].values
    colour, (base, height) = _COLOURS[when], rise
    if np.isnan(quantiles).any():
        return ax.plot([], [], color=colour)[0]
    if _is_discrete(quantiles):
        values, which = np.unique(quantiles, return_inverse=True)
        masses = np.bincount(which, np.diff(np.r_[0, (levels[1:] + levels[:-1]) / 2, 1]))
        x = np.interp(values, limits, onto) + 0.007 * np.ptp(onto) * (-1) ** (when == "prior")
        return ax.vlines(x, base, base + height * masses / masses.max(), colour, linewidth=3.5)
    x, density = _density(quantiles, levels)
    shown = (x >= limits[0]) & (x <= limits[1])
    x, y = np.interp(x[shown], limits, onto), base + height * density[shown] / density.max()
    ax.fill_between(x, base, y, color=colour, alpha=0.2, linewidth=0)
    return ax.plot(x, y, color=colour)[0]


def _density(quantiles: Array, levels: Array) -> tuple[Array, Array]:
    """Between each two quantiles: the slope of the CDF, smoothed but not across a gap."""
    widths = np.maximum(np.diff(quantiles), 1e-9 * np.ptp(quantiles))
    slopes, places = np.diff(levels) / widths, np.arange(len(widths))
    spans = np.minimum(np.minimum(places, places[::-1]), _SPAN * (len(levels) > 50))
    near = (slice(i - span, i + span + 1) for i, span in zip(places, spans, strict=True))
    smooth = np.array([np.median(slopes[part]) / 2 + slopes[part].mean() / 2 for part in near])
    # A gap between two peaks is one long interval, which must be low from end to end.
    gaps = slopes < smooth / 3
    x = np.r_[(quantiles[:-1] + widths / 2), quantiles[:-1][gaps], quantiles[1:][gaps]]
    density = np.r_[np.where(gaps, slopes, smooth), slopes[gaps], slopes[gaps]]
    return np.sort(x), density[np.argsort(x)]
