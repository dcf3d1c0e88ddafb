"""Planes that touch each cell's limit-state surface, and how they share the space between them."""

import numpy as np
from scipy import special

from ..._types import Array, Indices, Mask
from .known_points import DesignPoints
from .limit_state_surface import dot

# A plane whose probability is below this share of the nearest one's is left out.
_NEGLIGIBLE = 1e-4


class TangentPlanes:
    """Those at the design points, and any that are added where the surface bends away from them.

    `distance` is (planes, cells), padded with infinity. `direction`, and the point at which each is
    `touching`, are (planes, variables, cells).
    """

    def __init__(self, points: DesignPoints, wanted: Mask) -> None:
        kept = wanted & np.isfinite(points.distance) & (points.log_shares() > np.log(_NEGLIGIBLE))
        self.distance = np.where(kept, points.distance, np.inf)
        self.direction = points.direction * kept[:, None]
        self.touching = self.direction * np.where(kept, points.distance, 0)[:, None]
        self._weigh()

    @property
    def counts(self) -> Indices:
        counts: Indices = np.isfinite(self.distance).sum(axis=0)
        return counts

    def add(self, cells: Indices, touching: Array, direction: Array) -> None:
        """Add one plane to each of these cells, which must be distinct."""
        slots = self.counts[cells]
        if (slots == len(self.distance)).any():
            self.distance = np.concatenate([self.distance, np.full_like(self.distance[:1], np.inf)])
            self.direction, self.touching = (
                np.concatenate([x, np.zeros_like(x[:1])]) for x in (self.direction, self.touching)
            )
        self.distance[slots, cells] = dot(touching, direction)
        self.direction[slots, :, cells], self.touching[slots, :, cells] = direction.T, touching.T
        self._weigh()

    def shares(self) -> Array:
        """Of a cell's lines. They are flattened, to give a minor plane enough for its error."""
        flattened = np.exp(0.7 * (self._log_pf - self.log_total))
        shares: Array = flattened / np.maximum(flattened.sum(axis=0), 1e-300)
        return shares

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
        """The plane with the greatest portion of each point, and ln of that portion."""
        cover = self.log_cover(cells, u)
        return cover.argmax(axis=0), -np.log(np.exp(cover - cover.max(axis=0)).sum(axis=0))

    def portions(self, cells: Indices, slots: Indices, across: Array, shifts: Array) -> Array:
        """Each row's own plane's portion of the points `across` + `shifts` · its direction.

        `across` is (variables, lines) and `shifts` is (rows, points on a line, lines).
        """
        count, rows = self.counts[cells].max(), np.arange(len(cells))
        centres = self._centres[:count, :, cells].swapaxes(1, 2)
        centres = centres - centres[slots, rows]
        offsets = self._offsets[:count, cells] - self._offsets[slots, cells]
        rates = np.einsum("kri,ri->kr", centres, self.direction[slots, :, cells])
        # Single precision is ample for a weight, and its exponential is several times faster.
        single = np.float32
        others = shifts.astype(single) * rates.astype(single)[..., None, None]
        others += (
            (centres.swapaxes(0, 1) @ across.swapaxes(0, 1)).swapaxes(0, 1) + offsets[..., None]
        ).astype(single)[:, :, None]
        with np.errstate(over="ignore"):
            portions: Array = 1 / np.exp(others, out=others).sum(axis=0)
        return portions

    def _weigh(self) -> None:
        distance = np.where(np.isfinite(self.distance), self.distance, 0)
        self._log_pf = special.log_ndtr(-self.distance)
        self.log_total = np.nan_to_num(np.logaddexp.reduce(self._log_pf, axis=0), neginf=0.0)
        self._centres = self.direction * distance[:, None]
        self._offsets = np.where(np.isfinite(self.distance), -(distance**2), -np.inf)
