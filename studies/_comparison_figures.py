"""The figures of the comparison of FOSM with sampling."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from betasurf.studies._comparison_cases import METHODS
from betasurf.studies._comparison_pictures import pictures
from betasurf.studies._comparison_tables import CLOSE, SCORED_BETAS, TARGET_BETA, scored

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, each with its own marker so that grey print tells them apart too.
_MARKS = {
    "fosm_normal": ("#E69F00", "s"),
    "fosm_lognormal_exact": ("#CC79A7", "^"),
    "fosm_lognormal": ("#0072B2", "o"),
    "form": ("#000000", "."),
}
_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 9,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
}
_TWO_COLUMNS = (7.2, 4.8)  # inches
_ERROR = "Error in β, Δβ (–)"
_DARKEST_ERROR = 1.5


def save_figures(
    models: pd.DataFrame, grid: pd.DataFrame, at_target: pd.DataFrame, samples: int, folder: Path
) -> None:
    """Write every figure as PDF and PNG. `samples` is the number of dots in a picture."""
    import matplotlib

    with matplotlib.rc_context(_STYLE):
        figures = {
            "models": _error_figure(models, "model", "{}"),
            "grid": _error_figure(grid, "load", "{} load"),
            "at_target": _target_figure(at_target),
        } | dict(pictures(samples))
        for name, figure in figures.items():
            for suffix in ("pdf", "png"):
                figure.savefig(folder / f"{name}.{suffix}")


def _panels() -> tuple["Figure", list["Axes"], "Axes"]:
    """Five panels, and a blank sixth for their key."""
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    figure = Figure(figsize=_TWO_COLUMNS, layout=ConstrainedLayoutEngine(hspace=0.06, wspace=0.04))
    *panels, key = figure.subplots(2, 3).flat
    key.set_axis_off()
    return figure, panels, key


def _error_figure(cases: pd.DataFrame, group: str, title: str) -> "Figure":
    from matplotlib.ticker import FuncFormatter

    figure, panels, key = _panels()
    shown = scored(cases)
    low, high = shown["beta_error"].min(), shown["beta_error"].max()
    for ax, (name, rows) in zip(panels, shown.groupby(group, sort=False), strict=True):
        ax.axhspan(-CLOSE, CLOSE, color="0.87", linewidth=0, label=f"Within {CLOSE}")
        for method, (colour, marker) in _MARKS.items():
            own = rows[rows["method"] == method]
            x, y = own["reference_beta"], own["beta_error"]
            ax.plot(x, y, marker, c=colour, mfc="none", ms=2.6, mew=0.5, label=METHODS[method])
        doubtful = rows[rows["status"] != "ok"]
        if len(doubtful):
            x, y = doubtful["reference_beta"], doubtful["beta_error"]
            ax.plot(x, y, "x", color="#D55E00", ms=5, mew=0.7, label="Flagged by its method")
        # The errors span three orders of magnitude, and the small ones matter too.
        ax.set_yscale("asinh", linear_width=0.3)
        ax.set_yticks([-10, -3, -1, -0.3, 0, 0.3, 1, 3, 10])
        ax.set_yticks([], minor=True)
        ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{y:g}".replace("-", "−")))
        ax.set(title=title.format(name), xlabel="Sampled β (–)", ylabel=_ERROR)
        ax.set(xlim=(SCORED_BETAS[0] - 0.15, SCORED_BETAS[1] + 0.15), ylim=(1.3 * low, 1.3 * high))
        ax.spines[["top", "right"]].set_visible(False)
    entries = {
        label: handle
        for ax in panels
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    note = "Above zero, a method\noverstates safety. The\nerror scale is asinh.\n"
    key.legend(entries.values(), entries, loc="center", frameon=False, markerscale=1.8, title=note)
    return figure


def _target_figure(at_target: pd.DataFrame) -> "Figure":
    figure, panels, key = _panels()
    for ax, (load, rows) in zip(panels, at_target.groupby("Load", sort=False), strict=True):
        table = rows.reset_index().pivot(index="δS", columns="δR", values="Δβ")
        errors = table.to_numpy()
        image = ax.imshow(
            errors,
            "RdBu_r",
            vmin=-_DARKEST_ERROR,
            vmax=_DARKEST_ERROR,
            origin="lower",
            aspect="auto",
        )
        for (row, column), error in np.ndenumerate(errors):
            text = "n/a" if np.isnan(error) else f"{error:+z.2f}".replace("-", "−")
            colour = "white" if abs(error) > 0.6 * _DARKEST_ERROR else "black"
            weight = "bold" if abs(round(error, 2)) <= CLOSE else "normal"
            ax.text(column, row, text, ha="center", va="center", c=colour, size=6, weight=weight)
        ax.set_xticks(range(table.shape[1]), [f"{cov:.2f}" for cov in table.columns])
        ax.set_yticks(range(table.shape[0]), [f"{cov:.2f}" for cov in table.index])
        ax.set(
            title=f"{load} load", xlabel="CoV of resistance, δR (–)", ylabel="CoV of load, δS (–)"
        )
    bar = key.inset_axes((0, 0.3, 1, 0.07))
    figure.colorbar(image, bar, orientation="horizontal", extend="both", label=_ERROR)
    note = (
        f"Lognormal FOSM where\nthe sampled β is {TARGET_BETA}.\n\n"
        f"Red: it overstates safety.\nBold: within {CLOSE}."
    )
    key.text(0.5, 0.5, note, ha="center", va="bottom", transform=key.transAxes)
    return figure
