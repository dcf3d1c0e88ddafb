"""Trying the same points in many cells, and searching from those that the known planes belie."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._problem.space import Space
from ..._problem.tiling import runs
from ..._types import Array, Indices, Mask
from ..batching.shared_samples import TILE_VALUES, Tiled
from .limit_state_surface import norm
from .multistart_search import Search

# How far in front of every known plane a failure must lie to start a new search.
_CLEARANCE = 0.75
_NEAR_FAILURES = 32
_NONE = -1
_SHARING_ROUNDS = 8
_MOST_SHARED = 256
# Smooth design points whose directions have a greater cosine lie in one region.
_SAME_SIDE = 0.7
# Shared points that are nearer than this count as one.
_ALIKE = 0.02


class SuspectPoints:
    """`space` is the search's own cells, in broadcast form. `u` holds the points, nearest first."""

    def __init__(self, space: Space, search: Search, wanted: Mask, u: Array) -> None:
        self._search, self._u = search, u
        self._coarse: Any = u.astype(np.float32)
        self._wanted, count = wanted & (search.surface.sign > 0), u.shape[1]
        self._rows, half = np.arange(space.size), search.surface.origin / 2
        # Broadcasting is several times faster per cell, until few cells are left.
        if 0 < wanted.mean() < 0.25:
            cells, self._rows = np.flatnonzero(wanted), np.cumsum(wanted) - 1
            space, half, wanted = space.take(cells), half[cells], wanted[cells]
            search.surface.calls[cells] += count
        else:
            search.surface.calls += count * wanted
        safe, ample = np.ones((2, *space.shape, count), dtype=bool)
        half = half.reshape(*space.shape, 1)
        for tile, span, part, values in Tiled(space, wanted.reshape(space.shape)).values(u, True):
            g = part.combine(part.mode_margins(values, "keep"))
            np.greater(g, 0, out=safe[(*tile, span)])
            np.greater(g, half[tile], out=ample[(*tile, span)])
        self._safe, self._ample = (x.reshape(space.size, -1) for x in (safe, ample))

    def failures(self, cell: int) -> Indices:
        return np.flatnonzero(~self._safe[self._rows[cell]])

    def in_front(
        self, cells: Indices, among: Indices | None = None, anywhere: Mask | bool = False
    ) -> tuple[Indices, Indices]:
        """Each failure in front of every known plane, as its cell and its point.

        The points of `among` that are marked in `anywhere` count behind the planes too.
        """
        among = np.arange(self._u.shape[1]) if among is None else among
        owners, points = [cells[:0]], [cells[:0]]
        for part, gaps in self._gaps(cells, self._coarse[:, among]):
            safe = self._safe[self._rows[part]].take(among, 1)
            rows, columns = _true_places(((gaps > 0) | anywhere) > safe)
            owners.append(part[rows])
            points.append(among[columns])
        return np.concatenate(owners), np.concatenate(points)

    def extend_search(self) -> Mask:
        """Returns the cells in which that found something."""
        search, cells = self._search, np.flatnonzero(self._wanted)
        gained = np.zeros_like(self._wanted)
        for _ in range(search.most_points):
            found = np.zeros(len(cells), dtype=bool)
            starts = self._starts(cells)
            kinds, rows = np.nonzero(starts != _NONE)
            u, g = search.surface.step_across(cells[rows], self._u[:, starts[kinds, rows]])
            # On a curved surface nearly all do, and one batch finds that out soonest.
            promising = ~search.lead_nowhere(cells[rows], u, g)
            for kind in range(len(starts)):
                own = promising & (kinds == kind)
                found[rows[own]] |= search.restart(cells[rows[own]], u[:, own], g[own])
            gained[cells[found]] = True
            cells = cells[found & ~search.unfinished[cells]]
            if not len(cells):
                return gained
        search.unfinished[cells] = True
        return gained

    def _gaps(self, cells: Indices, u: Array) -> Iterator[tuple[Indices, Array]]:
        """Some cells at a time, with how far each point lies in front of their nearest plane."""
        points = self._search.points
        counts = points.counts
        for part in runs(len(cells), TILE_VALUES // 2 // max(u.shape[1], 1)):
            rows, gaps = cells[part], None
            for slot in range(max(counts[rows].max(), 1)):
                own = -points.direction[slot][:, rows].T.astype(np.float32) @ u
                own += points.distance[slot, rows, None].astype(np.float32)
                gaps = own if gaps is None else np.minimum(gaps, own, out=gaps)
            assert gaps is not None
            yield rows, gaps

    def _starts(self, cells: Indices) -> Indices:
        """Three points of each cell to search from.

        They are the nearest clear failure, a near one that lies furthest in front of the planes,
        and the nearest point at which g has halved although no plane has come closer.
        """
        starts = np.full((3, len(self._rows)), _NONE)
        for part, gaps in self._gaps(cells, self._coarse):
            own = np.arange(len(part))
            rows, clear = _true_places((gaps > _CLEARANCE) > self._safe[self._rows[part]])
            first, end = np.searchsorted(rows, [own, own + 1])
            some = np.flatnonzero(end > first)
            near = clear[
                np.minimum(first[:, None] + np.arange(_NEAR_FAILURES), end[:, None] - 1)[some]
            ]
            starts[0, part[some]] = near[:, 0]
            starts[1, part[some]] = near[own[: len(some)], gaps[some[:, None], near].argmax(axis=1)]
            level = 0.8 * self._search.points.distance[0, part, None].astype(np.float32)
            dips = (gaps > level) > self._ample[self._rows[part]]
            nearest = dips.argmax(axis=1)
            starts[2, part] = np.where(dips[own, nearest], nearest, _NONE)
        starts[1, starts[1] == starts[0]] = _NONE
        return starts[:, cells]


def share_regions(space: Space, search: Search, wanted: Mask) -> None:
    """Try the design points of each cell that has several regions in every other cell.

    A region that drifts along an axis is passed on from the cells that gained it.
    """
    points = search.points
    turned = np.einsum("pic,ic->pc", points.direction, points.direction[0]) < _SAME_SIDE
    givers = wanted & ((turned & np.isfinite(points.distance)).any(axis=0) | search.is_rough)
    for _ in range(_SHARING_ROUNDS if wanted.sum() > 1 else 0):
        slots, cells = np.nonzero(np.isfinite(points.distance) & givers)
        if not len(cells):
            return
        u = (points.distance[slots, cells] + 1e-3) * points.direction[slots, :, cells].T
        distinct = np.unique((u / _ALIKE).round(), axis=1, return_index=True)[1]
        u = u[:, distinct[:: -(-len(distinct) // _MOST_SHARED)]]
        givers = SuspectPoints(space, search, wanted, u[:, norm(u).argsort()]).extend_search()


def _true_places(mask: Mask) -> tuple[Indices, Indices]:
    """As `np.nonzero` of a matrix, and several times faster."""
    return np.divmod(np.flatnonzero(mask), max(mask.shape[1], 1))
