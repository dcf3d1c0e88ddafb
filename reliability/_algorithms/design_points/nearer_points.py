"""Checking that a design point is the nearest of its neighbourhood.

FORM's step stops wherever the gradient points at the origin. That is also so at a saddle, and on a
ridge where several variables tie and none of them moves g alone. Such a point has failure beside it
on its own sphere about the origin, which a true design point has not.
"""

import numpy as np

from ..._execution.streams import Purpose, stream
from ..._types import Array, Indices, Mask
from .limit_state_surface import Surface, dot, norm

_ALIKE = 1e-4
_FIRST_ANGLE = 0.05
_WIDER_ANGLES = np.array([0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1.2])


def is_symmetric(direction: Array) -> Mask:
    """Whether a direction has a zero or two equal components, as on a ridge or a saddle."""
    sizes = np.sort(np.abs(direction), axis=0)
    return np.asarray((np.diff(sizes, axis=0, prepend=0) < _ALIKE).any(axis=0))


def failures_beside(
    surface: Surface, cells: Indices, distance: Array, direction: Array
) -> tuple[Indices, Array, Array]:
    """The rows whose point has failure beside it, and the deepest such failure with its G."""
    n = surface.dimension
    drawn = stream(0, Purpose.PROBES).standard_normal((n, 1))
    tangents = _tangent(drawn, direction)[..., None]
    tangent, lowest = _lowest_side(surface, cells, distance, direction, tangents)
    if len(rows := np.flatnonzero(is_symmetric(direction))):
        place = cells[rows], distance[rows], direction[:, rows]
        tangents = _likely_tangents(surface, *place, tangent[:, rows])
        other, g = _lowest_side(surface, *place, tangents)
        lower = g < lowest[rows]
        tangent[:, rows[lower]], lowest[rows[lower]] = other[:, lower], g[lower]
    # G falls by about its value at the origin over the distance.
    depth = -lowest / surface.origin[cells] * distance
    rows = np.flatnonzero(depth > 3 * surface.gap_tolerance(cells, distance))
    u = _turned(distance[rows], direction[:, rows], tangent[:, rows, None], _WIDER_ANGLES)
    g = surface.values(cells[rows], u)
    deepest = np.arange(len(rows)), np.nan_to_num(g, nan=np.inf).argmin(axis=1)
    return rows, u[:, *deepest], g[deepest]


def _likely_tangents(
    surface: Surface, cells: Indices, distance: Array, direction: Array, trial: Array
) -> Array:
    """All idle variables together, which leaves a ridge; and the way that the surface falls away.

    The normal at a point turned along `trial` leans towards the most concave direction, as in one
    step of the power method.
    """
    together = _tangent(np.where(np.abs(direction) < _ALIKE, 1.0, 1e-6 * trial), direction)
    u = _turned(distance, direction, trial[..., None], _FIRST_ANGLE)[..., 0]
    normal = surface.plane(cells, u, surface.values(cells, u))[0]
    leaning = _tangent(np.nan_to_num(normal) + 1e-3 * trial, direction)
    return np.stack([together, leaning], axis=2)


def _lowest_side(
    surface: Surface, cells: Indices, distance: Array, direction: Array, tangents: Array
) -> tuple[Array, Array]:
    """Of these tangents and their opposites, the one that leads to the least G, and that G."""
    tangents = np.concatenate([tangents, -tangents], axis=2)
    g = surface.values(cells, _turned(distance, direction, tangents, _FIRST_ANGLE))
    g = np.where(np.isnan(g), np.inf, g)
    best = np.arange(len(cells)), g.argmin(axis=1)
    return tangents[:, *best], g[best]


def _tangent(vector: Array, direction: Array) -> Array:
    across: Array = vector - dot(vector, direction) * direction
    return across / np.maximum(norm(across), 1e-300)


def _turned(distance: Array, direction: Array, tangents: Array, angle: Array | float) -> Array:
    u: Array = distance[:, None] * (np.cos(angle) * direction[..., None] + np.sin(angle) * tangents)
    return u


def failures_past_corners(surface: Surface, cells: Indices, u: Array) -> tuple[Indices, Array]:
    """The rows in which a face runs on past the corner u towards the origin, and a failure there.

    Such a corner is none: one of its planes was taken beyond a jump of g.
    """
    if not len(cells):
        return cells, u
    normal = surface.plane(cells, u, surface.values(cells, u))[0]
    past = u + 0.1 * (dot(normal, u) * normal - u) + 0.005 * normal
    rows = np.flatnonzero(norm(past) < norm(u) - 0.01)
    rows = rows[surface.values(cells[rows], past[:, rows]) <= 0]
    return rows, past[:, rows]
