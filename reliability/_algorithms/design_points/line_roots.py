"""Where straight lines in standard normal space enter the failure region, by the secant method."""

import numpy as np

from ..._types import Array, Indices
from .limit_state_surface import Surface

_MOST_STEPS = 7
# A first step this short is taken on trust, as the row's slope is seldom a tenth off.
_CLOSE = 0.015
_LONGEST_STEP = 3.0
# The secant's error is the product of its last two errors, times about a tenth.
_SETTLED = 0.01
_SLOPE_SPAN = 0.05


def slopes_across(surface: Surface, cells: Indices, points: Array, directions: Array) -> Array:
    """How fast G falls along each direction at each point. NaN where it does not fall."""
    ends = points[..., None] + directions[..., None] * np.array([-_SLOPE_SPAN, _SLOPE_SPAN])
    g = surface.values(cells, ends)
    with np.errstate(all="ignore"):
        slopes = (g[:, 0] - g[:, 1]) / (2 * _SLOPE_SPAN)
    return np.where(np.isfinite(slopes) & (slopes > 0), slopes, np.nan)


def find_roots(
    surface: Surface, cells: Indices, starts: Array, directions: Array, slopes: Array
) -> Array:
    """How far from its start each line falls through G = 0. NaN where no such root is found.

    `starts` is (variables, rows, lines). The lines of a row share a direction, and a slope that is
    the first guess of their own.
    """
    with np.errstate(all="ignore"):
        g = surface.values(cells, starts) / slopes[:, None]
        roots = np.where(np.abs(g) < _CLOSE, g, np.nan)
        rows, lines = np.nonzero(np.isnan(roots) & ~np.isnan(g))
        last, before = np.zeros(len(rows)), g[rows, lines]
        now = before.clip(-_LONGEST_STEP, _LONGEST_STEP)
        for _ in range(_MOST_STEPS):
            if not len(rows):
                break
            u = starts[:, rows, lines] + directions[:, rows] * now
            g = surface.values(cells[rows], u) / slopes[rows]
            rate = (before - g) / (now - last)
            ahead = now + np.where(rate > 0, g / rate, np.nan).clip(-_LONGEST_STEP, _LONGEST_STEP)
            settled = np.abs((ahead - now) * (ahead - last)) < _SETTLED
            roots[rows[settled], lines[settled]] = ahead[settled]
            going = ~settled & ~np.isnan(ahead)
            rows, lines, last, before, now = (x[going] for x in (rows, lines, now, g, ahead))
    return roots
