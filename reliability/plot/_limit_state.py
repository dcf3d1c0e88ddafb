"""The curve g = 0 in two inputs, beside what FOSM and FORM put in its place."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import xarray as xr

from .._algorithms.moments.second_moment_index import KINDS
from .._errors import InputError, check_choice
from .._judging.wording import show_beta
from .._problem.problem import Problem
from .._types import Array, Fields
from ._canvas import COLOURS, MOST_VECTORS, Legend, label_axes, new_axes
from ._plane import Plane
from ._problem_view import failure_notes, needs_log_axis, one_cell
from ._section import Section

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NORMAL_SPACE = ("normal", "standard", "standard_normal", "standard normal", "u")
_ROWS = 18  # for a figure that is nearly square
_LINES: dict[str, dict[str, Any]] = {
    "g": {"color": "black", "linewidth": 1.7, "zorder": 3},
    "form": {"color": COLOURS[0], "linestyle": "--", "linewidth": 1.7, "zorder": 5},
    "fosm": {"color": COLOURS[2], "linestyle": "-.", "linewidth": 1.7, "zorder": 4},
}
_RING: dict[str, Any] = {"linestyle": ":", "linewidth": 1.1}
_STAR: dict[str, Any] = {"color": "black", "markersize": 13, "zorder": 6}


def limit_state(
    problem: Problem,
    *names: Any,
    x: str | None = None,
    y: str | None = None,
    ax: "Axes | None" = None,
    space: Literal["physical", "normal"] = "physical",
    kind: Literal["normal", "lognormal", "lognormal_exact"] | None = None,
    samples: float | xr.Dataset | None = None,
    seed: int | None = 0,
    **cell: Any,
) -> "Axes":
    """Plot the curve g = 0 in two random inputs, with samples and the lines of FOSM and FORM.

    The plot shows why the methods differ: each takes its own line for the true curve. With more
    than two random inputs, the curves are a section through FORM's design point. The samples still
    vary in every input, and each is coloured by its own g.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs.
    *names : str
        `x` and `y` by position, as in ``limit_state(problem, "R", "S")``.
    x, y : str, optional
        The random inputs on the two axes. By default, those that matter most to FORM.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    space : {"physical", "normal"}
        The inputs' own units, where FOSM's line is straight, or standard normal space, where
        FORM's is.
    kind : {"normal", "lognormal", "lognormal_exact"}, optional
        The kind of FOSM, as in `betasurf.fosm`.
    samples : int or xarray.Dataset, optional
        The number of samples, which may be 0. The default is 2,000, or 200 if the model has a run
        cache or ``vectorized=False``. A dataset from `betasurf.sample` may stand in its place.
    seed : int, optional
        The seed of the samples.
    **cell
        Labels to select, as in ``time=50`` or ``mode="shear"``. For an axis that is left out, the
        plot takes the value with the lowest β by FORM. For the modes, it takes their system.

    Returns
    -------
    matplotlib.axes.Axes
    """
    pair, ax, samples = _sorted_out(names, [x, y], ax, samples)
    check_choice("space", "normal" if space in _NORMAL_SPACE else space, ["physical", "normal"])
    check_choice("kind", kind, [*KINDS, None])
    if isinstance(samples, xr.Dataset):
        cell = _cell_of(samples, problem) | cell
    chosen = one_cell(problem, cell, one_mode=True)
    section = Section(chosen, pair, space == "physical", kind, samples, seed)

    ax, legend, mesh, plane = new_axes(ax, _ROWS), Legend(), section.mesh, section.plane
    _draw_regions(ax, legend, mesh)
    _draw_curves(ax, legend, section)
    _draw_points(ax, legend, section)
    medians = plane.shown(np.zeros((plane.centre.size, 1)))[:, 0]
    for side, name, median in zip("xy", plane.names, medians, strict=True):
        least, most = mesh[side].min(), mesh[side].max()
        if name not in section.discrete and needs_log_axis(least, median, most):
            ax.set(**{f"{side}scale": "log"})
        room = 0.04 * np.ptp(mesh[side]) * (plane.physical and name in section.discrete)
        ax.set(**{f"{side}lim": (least - room, most + room)})
    if not plane.physical:
        ax.set_aspect("equal")
    sampled = section.g.size > 0
    notes = chosen.notes + failure_notes(section.g) * sampled + section.held
    notes += ["the samples vary in every input"] * (sampled and bool(section.held))
    notes += [f"{name} is discrete" for name in section.discrete]
    for name, method in (("FORM", section.form), ("FOSM", section.fosm)):
        if method and method.status != "ok":
            notes.append(f"{name}'s status: {method.status}")
    legend.show(ax)
    label_axes(ax, _axis_label(plane, 0), _axis_label(plane, 1), notes)
    return ax


def _sorted_out(given: Any, pair: list[Any], ax: Any, samples: Any) -> tuple[list[Any], Any, Any]:
    """The two names, the Axes and the samples, which may follow the problem in any order."""
    for name in (name for name in pair if not isinstance(name, str | None)):
        raise InputError(
            f"x and y must each name a random input; got {name!r}. To select on an axis named x "
            "or y, use problem.sel."
        )
    for each in (x for part in given for x in (part if isinstance(part, list | tuple) else [part])):
        if isinstance(each, str) and None in pair:
            pair[pair.index(None)] = each
        elif isinstance(each, xr.Dataset | int | float) and samples is None:
            samples = each
        elif hasattr(each, "spines") and ax is None:
            ax = each
        elif each is not None:
            raise InputError(
                f"limit_state takes a problem and the names of two inputs, and cannot use {each!r} "
                'as well. Give other options by name, as in space="normal".'
            )
    return pair, ax, samples


def _cell_of(samples: xr.Dataset, problem: Any) -> dict[str, Any]:
    """The labels that were selected when these samples were drawn, or since."""
    if samples.attrs.get("method") != "sample" or not samples.sizes.get("sample"):
        raise InputError("samples must be a number, or a dataset from bs.sample(problem).")
    dims = [*getattr(problem, "sizes", ()), "mode"]
    labels = {
        str(n).removeprefix("axis_"): x.item() for n, x in samples.coords.items() if not x.ndim
    }
    return {dim: labels[dim] for dim in dims if dim in labels}


def _draw_regions(ax: "Axes", legend: Legend, mesh: Fields) -> None:
    x, y = mesh["x"], mesh["y"]
    # A copula or a Conditional bends the mesh. What it leaves out must not look safe.
    if np.ptp(x, axis=0).max() > 1e-6 * np.ptp(x) or np.ptp(y, axis=1).max() > 1e-6 * np.ptp(y):
        style: dict[str, Any] = {"facecolor": "none", "edgecolor": "0.8", "linewidth": 0}
        hatched = ax.fill_between([x.min(), x.max()], y.min(), y.max(), hatch="///", **style)
        hatched.set_zorder(0.1)
        ax.contourf(x, y, np.zeros(x.shape), [-1, 1], colors=[ax.get_facecolor()], zorder=0.2)
        legend.add("too unlikely to draw", hatched)
    for name, depth, colour in (
        ("failure: g ≤ 0", mesh["g"], COLOURS[1]),
        ("g has no value", np.where(np.isnan(mesh["g"]), -1.0, 1.0), "black"),
    ):
        if (depth <= 0).any():
            style = {"colors": [colour], "alpha": 0.12, "zorder": 0.6}
            ax.contourf(x, y, _bounded(depth), [-2, 0], **style)
            legend.explain(name, color=colour, alpha=0.12, linewidth=8, solid_capstyle="butt")


def _draw_curves(ax: "Axes", legend: Legend, section: Section) -> None:
    def curve(name: str, label: str, style: dict[str, Any]) -> Any:
        points = _zeros(ax, section.mesh, name)
        return ax.plot(*points.T, label=label, **style)[0] if len(points) else None

    def blank() -> Any:
        return ax.plot([], [], linestyle="none")[0]

    fosm = section.fosm
    kind = f" {min(fosm.kinds)}".replace("_", " ") if fosm and len(fosm.kinds) == 1 else ""
    for name, title, beta in (
        ("g", "g = 0", None),
        ("form", "FORM", section.form.beta),
        ("fosm", f"FOSM{kind}", fosm.beta if fosm else np.nan),
    ):
        if beta is not None and np.isnan(beta):
            legend.add(f"{title}: no answer", blank())
            continue
        label = title if beta is None else f"{title}: β = {show_beta(beta)}"
        line = curve(name, label, _LINES[name])
        legend.add(label, line or blank())
        if not line:
            legend.add("    (not in view)", blank())
        if f"{name}_ring" in section.mesh and curve(f"{name}_ring", "_", _LINES[name] | _RING):
            legend.explain("distance β, by each method", **_RING)


def _bounded(z: Array) -> Any:
    """Matplotlib would leave a gap at an infinite value."""
    most = np.abs(z[np.isfinite(z)]).max(initial=0) or 1
    return np.ma.masked_invalid(z.clip(-most, most) / most)


def _zeros(ax: "Axes", mesh: Fields, name: str) -> Array:
    """The curves on which a function is zero, as rows of points with NaN between two curves."""
    z, parts = mesh[name], [np.empty((0, 2))]
    if (z <= 0).any() and (z > 0).any():
        contour = ax.contour(mesh["x"], mesh["y"], _bounded(z), levels=[0])
        parts += [np.vstack([np.full(2, np.nan), part]) for part in contour.allsegs[0] if len(part)]
        contour.remove()
    return np.vstack(parts)[1:]


def _draw_points(ax: "Axes", legend: Legend, section: Section) -> None:
    def draw(label: str, places: Array, marker: str, **style: Any) -> None:
        if count := places.shape[1]:
            many = count > MOST_VECTORS
            legend.add(label, ax.plot(*places, marker, label=label, rasterized=many, **style)[0])

    if (u := section.form.points.T).size:
        places, on = section.plane.shown(u), section.plane.holds(u)
        name = "design point of a mode" if section.of_system else "design point"
        draw(name, places[:, on], "*", markerfacecolor="gold", **_STAR)
        draw("design point off this section", places[:, ~on], "*", markerfacecolor="none", **_STAR)
    places, safe = section.places, section.g > 0
    draw("safe samples", places[:, safe], "o", color="0.72", markersize=2, markeredgewidth=0)
    draw("failed samples", places[:, ~safe], "o", color=COLOURS[1], markersize=2.5)


def _axis_label(plane: Plane, side: int) -> str:
    name = plane.names[side]
    if not plane.physical:
        return f"u of {name} (standard normal)"
    return f"{name} ({units})" if (units := plane.units(name)) else name
