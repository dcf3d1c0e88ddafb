"""More tangent planes, where the surface bends towards the origin.

Part of p_f then lies on a flank, far to the side of the design point. Lines reach it seldom and
with great weight, so that most runs would understate both p_f and their own error.
"""

import numpy as np
from scipy import special

from ..._types import Array, Indices, Mask
from ..design_points.limit_state_surface import Surface, dot, norm
from ..design_points.tangent_planes import TangentPlanes
from .hidden_regions import Witnesses

_MOST_ADDED = 6
# A witness counts as far from the planes where lines are e² times too few ...
_FAR = 2.0
# ... and a plane is added while far ones add this much variance per line, relative to p_f².
_UNCOVERED = 0.3
_VALLEY_STEPS = np.array([-4.0, -2.5, 2.5, 4.0])


def cover_flanks(planes: TangentPlanes, witnesses: Witnesses) -> None:
    """Add a plane at the witness that adds most to the variance, for as long as that is much."""
    rows: Indices = np.arange(len(planes.cells))
    for _ in range(_MOST_ADDED):
        witnesses = witnesses.joined(_along_valleys(planes, rows))
        log_weights = -planes.log_cover(witnesses.cells, witnesses.points).max(axis=0)
        log_shares = np.minimum(witnesses.log_masses - planes.log_total[witnesses.cells], 0)
        variances = np.exp(log_shares + np.minimum(log_weights - 1, 100)) * (log_weights > _FAR)
        poor = np.bincount(witnesses.cells, variances)[witnesses.cells] > _UNCOVERED
        if not (poor := poor & (variances > 0)).any():
            return
        witnesses = witnesses.where(poor)
        worst = _greatest_of_each(witnesses.cells, variances[poor])
        cells = witnesses.cells[worst]
        touching, direction = _tangents(planes.surface, cells, witnesses.points[:, worst])
        # A plane much nearer than the design point lies over safe ground, and would waste lines.
        beyond = dot(touching, direction) - planes.nearest[cells]
        useful = (beyond > -0.5) & (beyond < 2.5)
        rows = planes.add(cells[useful], touching[:, useful], direction[:, useful])
        witnesses = witnesses.where(~worst)


def _along_valleys(planes: TangentPlanes, rows: Indices) -> Witnesses:
    """Failures some way along each row's valley, where the guard's own are too few at a large β."""
    rows = rows[planes.paraboloids.valley[rows].any(axis=1)]
    across = planes.paraboloids.valley[rows].T[..., None] * _VALLEY_STEPS
    u = across + planes.direction[:, rows, None] * (planes.roots(rows, across) + 0.02)
    u, cells = u.reshape(len(u), -1), np.repeat(planes.cells[rows], len(_VALLEY_STEPS))
    # Each stands for about half the probability of a plane as far from the origin.
    found = Witnesses(cells, u, special.log_ndtr(-norm(u)) - np.log(2), np.zeros(len(cells)))
    return found.where(np.isfinite(found.log_masses))


def _greatest_of_each(cells: Indices, values: Array) -> Mask:
    order, greatest = np.lexsort((-values, cells)), np.zeros(len(cells), dtype=bool)
    greatest[order] = np.diff(cells[order], prepend=-1) > 0
    return greatest


def _tangents(surface: Surface, cells: Indices, u: Array) -> tuple[Array, Array]:
    """A point of the surface near each failure, and the normal there. NaN where g jumps."""
    with np.errstate(all="ignore"):
        edge = surface.bisect(cells, u, 5)
        u = u * edge.inner
        direction, slope = surface.plane(cells, u, edge.g_inner)
        gap = edge.g_inner / slope
        return u + np.where(np.abs(gap) < 0.5, gap, np.nan) * direction, direction
