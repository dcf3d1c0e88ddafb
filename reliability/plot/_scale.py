"""Cells as points on an axis of β or p_f, with a mark for each that is not a plain number."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from scipy import special

from .._errors import check_choice
from .._time import DurabilityTarget, years_of
from .._types import Array
from ._canvas import MOST_VECTORS, TARGET_STYLE, Legend, log_scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LAST_BETA_WITH_PF = 37.0  # p_f underflows beyond it
_FARTHEST_BETA = 1e12


class Kind(IntEnum):
    PLAIN = 0
    SAFER = 1
    WORSE = 2
    NOT_OK = 3
    UNKNOWN = 4


@dataclass(frozen=True)
class Points:
    """β with its interval. Where no sample failed, or all did, `beta` is the interval's end."""

    beta: Array
    low: Array
    high: Array
    kind: Any

    @classmethod
    def of(cls, data: xr.Dataset) -> "Points":
        beta = np.atleast_1d(data["beta"].values).astype(float)
        low, high = (
            -special.ndtri(np.atleast_1d(data[end].values))
            if end in data
            else np.full(beta.shape, np.nan)
            for end in ("pf_high", "pf_low")
        )
        safer, worse = beta == np.inf, beta == -np.inf
        kind = np.select(
            [np.isnan(beta), safer, worse, np.atleast_1d(data["status"].values) != "ok"],
            [Kind.UNKNOWN, Kind.SAFER, Kind.WORSE, Kind.NOT_OK],
            Kind.PLAIN,
        )
        value = np.select([safer & np.isfinite(low), worse & np.isfinite(high)], [low, high], beta)
        low, high = (np.where(np.isfinite(beta), end, np.nan) for end in (low, high))
        return cls(value, low, high, kind)

    @property
    def exact(self) -> Array:
        """β, with NaN in place of the bounds."""
        return np.where(np.isin(self.kind, [Kind.PLAIN, Kind.NOT_OK]), self.beta, np.nan)

    def take(self, index: Any) -> "Points":
        return Points(self.beta[index], self.low[index], self.high[index], self.kind[index])


def target_label(target: float) -> str:
    years = None if isinstance(target, DurabilityTarget) else years_of(target)
    span = "" if years is None else f" ({years:g} year{'s' * (years != 1)})"
    return f"target β = {target:.4g}{span}"


def mark_style(kind: Kind, quantity: str = "beta", which: str = "y") -> tuple[str, dict[str, Any]]:
    """A kind's words in the legend, and its marker."""
    style: dict[str, Any] = {"linestyle": "none", "markersize": 5, "markerfacecolor": "none"}
    if kind == Kind.UNKNOWN:
        return "no answer", style | {"marker": "x"}
    if kind == Kind.NOT_OK:
        return "status not ok", style | {"marker": "o", "markersize": 9}
    larger = (kind == Kind.SAFER) == (quantity == "beta")
    words = f"bound: {'β' if quantity == 'beta' else 'p_f'} is {'higher' if larger else 'lower'}"
    return words, style | {"marker": ("v^" if which == "y" else "<>")[larger]}


class Scale:
    """The axis `which` of `ax`, with limits that hold these points and the target.

    Infinite values are drawn at its ends, and missing ones at the unsafe end.
    """

    def __init__(
        self, ax: "Axes", which: str, quantity: str, points: Sequence[Points], target: float | None
    ) -> None:
        check_choice("quantity", quantity, ["beta", "pf"])
        self._ax, self._which, self._quantity, self._target = ax, which, quantity, target
        self.legend = Legend()
        parts = [x for each in points for x in (each.beta, each.low, each.high)]
        values = np.concatenate([*parts, [np.nan if target is None else target]])
        farthest = _FARTHEST_BETA if quantity == "beta" else _LAST_BETA_WITH_PF
        finite = values[np.isfinite(values)].clip(-farthest, farthest)
        low, high = (finite.min(), finite.max()) if finite.size else (0.0, 5.0)
        margin = max(0.06 * (high - low), 0.01 * abs(high), 0.1 if high > low else 0.5)
        self._limits = low - margin, high + margin
        if quantity == "pf":
            # Keeps the axis open where every p_f is nearly 1, and above zero at the other end.
            self._limits = low - margin, min(max(high + margin, 1.3), farthest)
            log_scale(ax, which)
        ax.set(**{f"{which}lim": sorted(self.place(np.array(self._limits)))})

    def place(self, beta: Any) -> Any:
        within = np.clip(beta, *self._limits)
        return within if self._quantity == "beta" else special.ndtr(-within)

    def plot(self, along: Any, beta: Any, **style: Any) -> Any:
        pair = (along, self.place(beta))
        return self._ax.plot(*(pair if self._which == "y" else pair[::-1]), **style)[0]

    def bars(self, along: Any, points: Points, colour: Any) -> None:
        """The 95% intervals, as lines."""
        if (known := ~np.isnan(points.low)).any():
            draw: Any = self._ax.vlines if self._which == "y" else self._ax.hlines
            ends = self.place(points.low[known]), self.place(points.high[known])
            draw(along[known], *ends, color=colour, linewidth=1.2)
            self.legend.explain("95% interval", linewidth=1.2)

    def mark(self, along: Any, points: Points, colour: Any) -> None:
        beta = np.where(np.isnan(points.beta), -np.inf, points.beta)
        kinds = np.where(beta > self._limits[1], Kind.SAFER, points.kind)
        for kind in list(Kind)[1:]:
            if (here := kinds == kind).any():
                words, style = mark_style(kind, self._quantity, self._which)
                many = here.sum() > MOST_VECTORS
                self.plot(
                    along[here],
                    beta[here],
                    color=colour,
                    clip_on=False,
                    rasterized=many,
                    in_layout=False,
                    **style,
                )
                self.legend.explain(words, **style)

    def finish(self, legend_title: str = "") -> None:
        """Draw the target and the legend."""
        if self._target is not None:
            draw: Any = self._ax.axhline if self._which == "y" else self._ax.axvline
            draw(self.place(self._target), **TARGET_STYLE)
            self.legend.explain(target_label(self._target), **TARGET_STYLE)
        self.legend.show(self._ax, legend_title)
