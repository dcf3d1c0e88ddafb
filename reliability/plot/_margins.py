"""The densities of the resistance and the load effect."""

import warnings
from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from .._analysis.sample import is_costly
from .._errors import InputError, check_choice
from .._problem.problem import Problem
from .._types import Array
from ._canvas import COLOURS, Legend, label_axes, new_axes, say_empty
from ._problem_view import draw_samples, failure_notes, needs_log_axis, one_cell
from ._view import WORST, cell_note, positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SAMPLES, _COSTLY_SAMPLES = 100_000, 500
_MOST_BINS = 100
_MOST_STATES = 20
_TAIL = 0.002


def margins(
    data: xr.Dataset | Problem,
    /,
    ax: "Axes | None" = None,
    *,
    samples: float | None = None,
    seed: int | None = 0,
    **cell: Any,
) -> "Axes":
    """Plot the densities of the resistance and the load effect, as histograms of samples.

    If the limit state returns one margin in place of a pair, the plot shows the density of g. The
    title counts the samples that fail. The area where the two densities overlap is not p_f.

    Parameters
    ----------
    data : xarray.Dataset or Problem
        Samples from `betasurf.sample`, or a problem to draw them from.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    samples : int, optional
        For a problem, the number of samples. The default is 100,000, or 500 if the model has a
        run cache or ``vectorized=False``.
    seed : int, optional
        For a problem, the seed of the samples.
    **cell
        Labels to select, as in ``time=50`` or ``mode="shear"``. For an axis or a mode that is left
        out, the plot takes the worst, and its title says so.

    Returns
    -------
    matplotlib.axes.Axes
    """
    given: Any = samples
    if isinstance(ax, Real | xr.Dataset) and given is None:  # As in bs.sample(problem, 1000).
        given, ax = ax, None
    data, samples = (given, None) if isinstance(given, xr.Dataset) else (data, given)
    notes: list[str] = []
    if isinstance(data, Problem):
        chosen = one_cell(data, cell, one_mode=False)
        if samples is None:
            samples = _COSTLY_SAMPLES if is_costly(data) else _SAMPLES
        data, notes, cell = draw_samples(chosen, samples, seed), chosen.notes, {}
    elif not isinstance(data, xr.Dataset) or "g" not in data or not data["g"].sizes.get("sample"):
        raise InputError(
            "This plot needs a problem, or samples from bs.sample(problem). "
            + "A method's result holds no samples. " * isinstance(data, xr.Dataset)
            + "For a study file, use bs.load_problem(path)."
        )
    elif samples is not None:
        raise InputError("These samples are already drawn. Leave out samples, or give a problem.")
    data = _one_cell(data, cell, notes)
    g, legend, ax = data["g"].values, Legend(), new_axes(ax)
    sides = (
        {"resistance": data["resistance"], "load effect": data["load"]} if _is_pair(data) else {}
    )
    sides = sides or {"g": data["g"]}
    every = {name: side.broadcast_like(data["g"]).values for name, side in sides.items()}
    finite = {name: x[np.isfinite(x)] for name, x in every.items() if np.isfinite(x).any()}
    logarithmic = len(finite) == 2 and needs_log_axis(
        min(x.min() for x in finite.values()),
        min(np.median(x) for x in finite.values()),
        max(np.quantile(x, 1 - _TAIL) for x in finite.values()),
    )
    if logarithmic:
        ax.set_xscale("log")
    for colour, (name, values) in zip(COLOURS, finite.items(), strict=False):
        legend.add(f"{name}: {_moments(values)}", _draw(ax, values, g.size, colour, logarithmic))
    if not legend:
        say_empty(ax, "No sample has a finite value.")
    elif "g" in sides:
        ax.axvline(0, color="black", linewidth=1.2)
        limits = ax.get_xlim()
        failure = ax.axvspan(limits[0], 0, color=COLOURS[1], alpha=0.12, linewidth=0)
        legend.add("failure: g ≤ 0", failure)
        ax.set_xlim(limits)
    if not ax.patches:
        ax.set_yticks([])
    legend.show(ax, "mean ± std")
    name = "limit state g" if "g" in sides else "resistance and load effect"
    height = "probability density" + " of log₁₀" * logarithmic
    label_axes(ax, name, height, notes + failure_notes(g))
    return ax


def _one_cell(data: xr.Dataset, selection: Mapping[str, Any], notes: list[str]) -> xr.Dataset:
    """The selected samples. Of what is left open, the cell in which the most fail."""
    fixed = [str(name) for name, x in data.coords.items() if not x.ndim]
    dims = [str(dim) for dim in data["g"].dims if dim != "sample"]
    for name, wanted in selection.items():
        dim = f"axis_{name}" if f"axis_{name}" in (*dims, *fixed) else name
        check_choice("axis to select:", dim, dims + fixed)
        found = positions(data, dim, wanted)
        data = data if dim in fixed else data.isel({dim: found})
    if data.sizes.get("mode", 1) > 1:
        # A system has no resistance and no load of its own.
        data = data.drop_sel(mode="system", errors="ignore")
    g = data["g"].transpose(*dims, "sample").values
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        nearness = np.nan_to_num(g.mean(axis=-1) / g.std(axis=-1), nan=np.inf)
    worst = np.lexsort([np.ravel(nearness), np.ravel((g > 0).sum(axis=-1))])[0]
    sizes = dict(data.sizes)
    data = data.isel(dict(zip(dims, np.unravel_index(worst, g.shape[:-1]), strict=True)))
    for dim in (dim for dim in (*fixed, *dims) if dim in data.coords):
        note = cell_note(data, dim, data[dim].item()).removeprefix("axis_")
        notes.append(note + WORST * (sizes.get(dim, 1) > 1))
    return data


def _is_pair(data: xr.Dataset) -> bool:
    """Inputs may have these names too, so the values decide."""
    if "resistance" not in data or "load" not in data:
        return False
    known = np.isfinite(data["g"])
    return bool(known.any() and (~known | (data["resistance"] - data["load"] == data["g"])).all())


def _moments(values: Array) -> str:
    mean, std = values.mean(), values.std() if np.ptp(values) else 0
    # Levels above a datum may differ only in their late digits.
    digits = int(np.clip(np.log10(abs(mean) / std) + 3, 4, 12)) if mean and std else 4
    return f"{float(f'{mean:.{digits}g}'):.{max(digits, 6)}g} ± {float(f'{std:.2g}'):g}"


def _draw(ax: "Axes", values: Array, total: int, colour: str, logarithmic: bool) -> Any:
    states, counts = np.unique(values, return_counts=True)
    if len(states) <= min(_MOST_STATES, max(values.size // 10, 1)):
        # Single values have no density, so each gets a stem with its probability.
        shares, upright = counts / total, ax.get_xaxis_transform()
        for state, share in zip(states, shares, strict=True):
            text = f" {100 * share:.3g}%"
            style = {"color": colour, "size": "small", "ha": "center", "va": "bottom"}
            ax.text(state, 0.9 * share, text, style, transform=upright)
        ax.update_datalim(np.c_[states, states], updatey=False)
        return ax.vlines(states, 0, 0.9 * shares, colour, linewidth=2.5, transform=upright)
    values = np.log10(values) if logarithmic else values
    # A few values from a heavy tail must not squeeze the rest into one bin.
    low, high = np.quantile(values, [_TAIL, 1 - _TAIL])
    reach = (high - low) or np.inf
    ends = max(values.min(), low - reach), min(values.max(), high + reach)
    bins = int(np.clip(2 * values.size ** (1 / 3), 5, _MOST_BINS))
    counts, edges = np.histogram(values, bins, ends)
    density = counts / (total * np.diff(edges))
    edges = 10**edges if logarithmic else edges
    ax.stairs(density, edges, color=colour, fill=True, alpha=0.2, linewidth=0)
    return ax.stairs(density, edges, color=colour, linewidth=1.4)
