"""Planes that touch each cell's limit-state surface, and how they share the space between them."""

import numpy as np
from scipy import special

from ..._types import Array, Indices, Mask
from .known_points import DesignPoints
from .limit_state_surface import Surface, dot
from .line_roots import find_roots, slopes_across
from .paraboloids import Paraboloids, fit_paraboloids

# A plane whose probability is below this share of the nearest one's is left out.
_NEGLIGIBLE = 1e-4


class TangentPlanes:
    """Those at the design points, and any that are added where the surface bends away from them.

    Each plane is a row, with its cell, distance, direction (variables, rows), the slope of G across
    it, and its paraboloid. Each cell has its `counts` of planes, its `nearest` distance, and
    `log_total`: ln of the sum of their probabilities.
    """

    def __init__(self, surface: Surface, points: DesignPoints, wanted: Mask) -> None:
        self.surface = surface
        kept = wanted & np.isfinite(points.distance) & (points.log_shares() > np.log(_NEGLIGIBLE))
        self._slots, self.cells = np.nonzero(kept)
        self.distance = points.distance[kept]
        self.direction = np.ascontiguousarray(points.direction[self._slots, :, self.cells].T)
        self.slope, self.paraboloids = self._fit(
            self.cells, self.distance * self.direction, self.direction
        )
        self.nearest = np.where(wanted, points.distance[0], np.inf)
        self._weigh()

    def add(self, cells: Indices, touching: Array, direction: Array) -> Indices:
        """Add one plane to each of these cells, which must be distinct. Returns their rows."""
        slope, paraboloids = self._fit(cells, touching, direction)
        self._slots = np.append(self._slots, self.counts[cells])
        self.cells = np.append(self.cells, cells)
        self.distance = np.append(self.distance, dot(touching, direction))
        self.direction = np.hstack([self.direction, direction])
        self.slope = np.append(self.slope, slope)
        self.paraboloids = Paraboloids(
            *map(np.concatenate, zip(self.paraboloids, paraboloids, strict=True))
        )
        self._weigh()
        return np.arange(len(self.cells) - len(cells), len(self.cells))

    def shares(self) -> Array:
        """Each row's share of its cell's lines, flattened to give a minor plane enough of them."""
        flattened = np.exp(0.7 * (special.log_ndtr(-self.distance) - self.log_total[self.cells]))
        shares: Array = flattened / np.bincount(self.cells, flattened)[self.cells]
        return shares

    def roots(self, rows: Indices, across: Array) -> Array:
        """How far along its row's direction each line enters failure; NaN where that is not found.

        `across` is (variables, rows, lines), and holds each line's point nearest to the origin.
        """
        direction = self.direction[:, rows]
        roots = self.distance[rows, None] + self.paraboloids.guesses(rows, across.swapaxes(0, 1))
        starts = direction[..., None] * roots
        starts += across
        further: Array = roots + find_roots(
            self.surface, self.cells[rows], starts, direction, self.slope[rows]
        )
        return further

    def log_cover(self, cells: Indices, u: Array) -> Array:
        """For each plane and point: ln of its unit normal's density over φ, times its p_f.

        On the plane itself that is about 0 whatever its distance, and it falls in front.
        """
        count = self.counts[cells].max(initial=1)
        cover: Array = self._offsets[:count, cells]
        for row, centre in zip(cover, self._centres, strict=False):
            row += dot(centre[:, cells], u)
        return cover

    def owners(self, cells: Indices, u: Array) -> tuple[Indices, Array]:
        """The row with the greatest portion of each point, and ln of that portion."""
        cover = self.log_cover(cells, u)
        log_portions = -np.log(np.exp(cover - cover.max(axis=0)).sum(axis=0))
        return self._rows[cover.argmax(axis=0), cells], log_portions

    def portions(self, rows: Indices, across: Array, along: Array) -> Array:
        """Each row's portion of the points `across` + `along` · its direction.

        `across` is (variables, rows, lines) and `along` is (rows, points on a line, lines).
        """
        cells, own = self.cells[rows], (np.arange(len(rows)), self._slots[rows])
        count = self.counts[cells].max()
        centres, offsets = (
            self._centres[:count, :, cells].transpose(2, 0, 1),
            self._offsets[:count, cells].T,
        )
        centres, offsets = centres - centres[own][:, None], offsets - offsets[own][:, None]
        rates = centres @ self.direction[:, rows].T[..., None]
        # Single precision is ample for a weight, and its exponential is several times faster.
        others = along.astype(np.float32)[:, None] * rates.astype(np.float32)[..., None]
        others += (centres @ across.swapaxes(0, 1) + offsets[..., None]).astype(np.float32)[
            :, :, None
        ]
        with np.errstate(over="ignore"):
            portions: Array = 1 / np.exp(others, out=others).sum(axis=1)
        return portions

    def _fit(self, cells: Indices, touching: Array, direction: Array) -> tuple[Array, Paraboloids]:
        slope = slopes_across(self.surface, cells, touching, direction)
        return slope, fit_paraboloids(
            self.surface, cells, dot(touching, direction), direction, slope
        )

    def _weigh(self) -> None:
        """Lay the rows out as (slots, cells)."""
        self.counts = np.bincount(self.cells, minlength=len(self.nearest))
        shape, places = (self.counts.max(initial=1), len(self.counts)), (self._slots, self.cells)
        self._rows, self._centres = (
            np.zeros(shape, int),
            np.zeros((shape[0], len(self.direction), shape[1])),
        )
        self._offsets, log_pf = np.full((2, *shape), -np.inf)
        self._rows[places] = np.arange(len(self.cells))
        self._centres[self._slots, :, self.cells] = (self.distance * self.direction).T
        self._offsets[places], log_pf[places] = (
            -(self.distance**2),
            special.log_ndtr(-self.distance),
        )
        self.log_total = np.logaddexp.reduce(log_pf, axis=0)
