"""What FORM adds to the search where g is noisy or rounded, since it must place a point exactly."""

import numpy as np

from ..._types import Array, Indices, Mask
from ..moments.noise import TOO_NOISY, has_wide_steps, hidden_noise
from .discrete_states import discrete_names
from .limit_state_surface import Surface, norm
from .multistart_search import Search

# Less noise than this moves β by too little to be worth the calls.
WORTH_AVERAGING = 1e-3
# Averaging leaves about a quarter of the noise in β.
_MOST_NOISE = 0.025
# With no common measure, so that the points never fall in time with the steps of a rounded g.
_SPAN = 0.3 * np.sin(np.sqrt(2) * np.arange(1, 25))


def settle_noise(search: Search) -> Mask:
    """Improve the points of the noisy cells. Returns the cells that are too rough for that."""
    surface, points = search.surface, search.points
    with np.errstate(all="ignore"):
        lost = (~points.smooth[0] | search.is_rough) & ~surface.without_spread()
        if len(cells := np.flatnonzero(lost & (surface.noise == 0) & ~search.stepped)):
            u = np.nan_to_num(points.distance[0, cells] * points.direction[0][:, cells])
            surface.noise[cells] = hidden_noise(surface.values, cells, u)
            search.repeat(cells[surface.noise[cells] > 0])
        rough = surface.noise > _MOST_NOISE
        usable = points.smooth & np.isfinite(points.distance) & ~rough & ~search.stepped
        slots, cells = np.nonzero(usable & (surface.noise > WORTH_AVERAGING))
        if len(cells):
            place = points.distance[slots, cells], points.direction[slots, :, cells].T
            distance, direction, sound = _settled(surface, cells, *place)
            points.distance[slots, cells], points.direction[slots, :, cells] = distance, direction.T
            points.sort()
            rough[cells[~sound & (slots == 0) & (surface.noise[cells] > TOO_NOISY)]] = True
        cells = np.flatnonzero(usable[0] & ~rough)
        rough[cells] = _has_wide_steps(
            surface, cells, points.distance[0, cells], points.direction[0][:, cells]
        )
    return rough


def averaged_gap(surface: Surface, cells: Indices, u: Array, direction: Array) -> Array:
    """How far along each direction a parabola through G's values near u is zero; else NaN."""
    g = surface.values(cells, u[..., None] + direction[..., None] * _SPAN)
    bend, slope, value = np.einsum("ks,rs->kr", np.linalg.pinv(np.vander(_SPAN, 3)), g)
    gap: Array = -value / slope
    gap -= bend * gap**2 / slope
    return np.where((slope < 0) & (np.abs(gap) < _SPAN.max()), gap, np.nan)


def _settled(
    surface: Surface, cells: Indices, distance: Array, direction: Array
) -> tuple[Array, Array, Mask]:
    """These points' distances and directions with less of the noise, and where that was had."""
    normal = surface.plane(cells, distance * direction, np.zeros(len(cells)))[0]
    # Where the surface bends away, a full turn to the normal overshoots.
    turned = (normal + direction) / norm(normal + direction)
    gap = averaged_gap(surface, cells, distance * turned, turned)
    # On a sharply curved surface, a ray that is a little off meets it much further out.
    off = distance * norm(normal - direction) ** 2
    sound = (off < _MOST_NOISE) & (np.abs(gap) < 4 * surface.noise[cells] + off) & (gap > -distance)
    return np.where(sound, distance + gap, distance), np.where(sound, turned, direction), sound


def _has_wide_steps(surface: Surface, cells: Indices, distance: Array, direction: Array) -> Mask:
    noise, space = surface.noise[cells], surface.space
    among = (direction == 0) | surface.level[:, cells] | (noise > 0)
    among[space.positions(discrete_names(space))] = False
    # G falls by about its value at the origin over the distance.
    slope = surface.origin[cells] / distance
    return has_wide_steps(surface.values, cells, distance * direction, among, slope, noise)
