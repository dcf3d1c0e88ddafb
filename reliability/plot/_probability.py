"""The probability plot of a fit."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from .._analysis.empirical import empirical_steps
from .._analysis.fit import Fit
from .._errors import InputError
from ._canvas import COLOURS, new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLES = tuple(zip(COLOURS, ("-", "--", ":"), strict=False))
_LOWER_TICKS = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1)
_BEYOND_DATA = 0.8  # in standard normal units, to show where the candidates part
_MOST_POINTS = 2000


def probability(fit: Fit, ax: "Axes | None" = None) -> "Axes":
    """Plot readings and their three best fitted distributions on normal probability paper.

    On this paper a normal distribution is a straight line. The i-th smallest of n values is drawn
    at the probability (i − ½)/n. If some readings are censored, the exact ones are placed by the
    Kaplan–Meier or Turnbull estimate, and the censoring limits are marked at the edge.

    Parameters
    ----------
    fit : betasurf.Fit
        From `betasurf.fit`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not isinstance(fit, Fit):
        raise InputError(
            f"A probability plot needs the outcome of bs.fit; got {type(fit).__name__}."
        )
    ax = new_axes(ax)
    n, steps = fit.values.size, empirical_steps(fit.readings)
    scores = special.ndtri((steps.before + steps.after) / 2)
    # Of very many values, those that would hide behind others are not drawn. The tails all are.
    shown = np.unique(np.searchsorted(scores, np.linspace(scores[0], scores[-1], _MOST_POINTS)))
    ax.plot(
        np.sort(fit.values)[shown],
        scores[shown],
        "o",
        color="black",
        markerfacecolor="none",
        markersize=4,
        label=f"{n} {'exact ' * bool(fit.readings.censored)}values",
        zorder=3,
    )
    reach = np.abs(scores).max() + _BEYOND_DATA
    for limits, marker, side, sign in ((fit.below, "<", "below", -1), (fit.above, ">", "above", 1)):
        if limits.size:
            x = np.unique(limits)
            x = x[:: x.size // _MOST_POINTS + 1]
            edge = np.full(x.size, sign * (reach - _BEYOND_DATA / 4))
            ax.plot(x, edge, marker, color="black", label=f"{limits.size} {side} a limit")
    low, high = ax.dataLim.intervalx
    widest = (low - (high - low) / 2, high + (high - low) / 2)
    u = np.linspace(-reach, reach, 201)
    for candidate, (colour, dashes) in zip(fit.ranking, _STYLES, strict=False):
        behind = candidate.bic - fit.ranking[0].bic
        rank = "best" if candidate is fit.ranking[0] else f"ΔBIC {behind:.1f}"
        rank += ", predictive" * fit.predictive
        x = candidate.distribution.from_normal(u)
        ax.plot(x, u, color=colour, linestyle=dashes, label=f"{candidate.name} ({rank})")
    ticks = [p for p in _LOWER_TICKS if special.ndtri(p) > -reach]
    ticks = [*ticks, 0.5, *(1 - p for p in reversed(ticks))]
    ax.set_yticks(special.ndtri(ticks), [np.format_float_positional(p, 7) for p in ticks])
    ax.set_ylim(-reach, reach)
    # A poor candidate's tail must not squeeze the readings into a corner.
    ax.set_xlim(*np.clip(ax.get_xlim(), *widest))
    # The setting outlasts the text, so a column's name put here later is not read as mathtext.
    ax.set_xlabel("value", parse_math=False)
    ax.set_ylabel("probability of a lower value")
    ax.legend(loc="lower right")
    return ax
