"""Looking for failure along variables that have no slope at the design point.

g may still step or turn once such a variable passes a threshold, as for a flaw that is either
there or not.
"""

import numpy as np

from ..._problem.tiling import runs
from ..._types import Array, Indices
from .known_points import DesignPoints
from .limit_state_surface import Surface

_IDLE = 1e-3
_OFFSETS = np.array([1.5, 2.5, 3.5, 4.5, -1.5, -2.5, -3.5, -4.5])
# Failure this much beyond the design point adds about a tenth to p_f.
_FURTHER = 0.5
_MOST_VALUES = 2_000_000


def failures_past_steps(
    surface: Surface, points: DesignPoints, cells: Indices
) -> tuple[Indices, Array, Array]:
    """The cells with a near failure in front of every known plane, and that point with its G."""
    distance, direction = points.distance[0, cells], points.direction[0][:, cells]
    idle = np.abs(direction) < _IDLE
    rows = np.flatnonzero(idle.any(axis=0))
    # Three calls spare the rest where the idle variables change nothing even far out.
    point, at_point = distance * direction, np.zeros(len(cells))
    moves = idle[:, rows, None] * np.array([0, _OFFSETS.max(), _OFFSETS.min()])
    g = surface.values(cells[rows], point[:, rows, None] + moves)
    at_point[rows], idle[:, rows[(g[:, 1:] >= g[:, :1]).all(axis=1)]] = g[:, 0], False
    found, deepest = np.zeros(direction.shape), np.zeros(len(cells))
    every_variable, every_row = np.nonzero(idle)
    for part in runs(len(every_row), _MOST_VALUES // (len(point) * len(_OFFSETS))):
        variables, rows = every_variable[part], every_row[part]
        # A smooth curve that only touches its tangent here is SORM's business.
        beside = point[:, rows] + 0.05 * (np.arange(len(point))[:, None] == variables)
        level = surface.values(cells[rows], beside) == at_point[rows]
        variables, rows = variables[level], rows[level]
        radius = distance[rows, None] + _FURTHER
        offsets = _OFFSETS.clip(-radius, radius)
        along = np.minimum(np.sqrt(radius**2 - offsets**2), 0.93 * distance[rows, None])
        u = direction[:, rows, None] * along
        u[variables, np.arange(len(rows))] = offsets
        g = surface.values(cells[rows], u)
        g = np.where((points.reach(cells[rows], u) < 0.94) & (g < 0), g, 0)
        least = g.min(axis=1)
        order = least.argsort(kind="stable")
        best = order[np.unique(rows[order], return_index=True)[1]]
        best = best[least[best] < deepest[rows[best]]]
        found[:, rows[best]], deepest[rows[best]] = u[:, best, g[best].argmin(axis=1)], least[best]
    return cells[deepest < 0], found[:, deepest < 0], deepest[deepest < 0]
