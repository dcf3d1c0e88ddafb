"""The design points found so far in each of a list of cells."""

import numpy as np
from scipy import special

from ..._types import Array, Indices, Mask
from .limit_state_surface import norm


class DesignPoints:
    """Nearest first, padded with infinite distance.

    `distance` and `smooth` are (points, cells) and `direction` is (points, variables, cells). A
    point that is not smooth is a sharp corner or a jump: a centre for sampling, but not for FORM.
    """

    def __init__(self, dimension: int, cells: int) -> None:
        self.distance = np.full((1, cells), np.inf)
        self.direction = np.zeros((1, dimension, cells))
        self.smooth = np.zeros((1, cells), dtype=bool)

    @property
    def counts(self) -> Indices:
        counts: Indices = np.isfinite(self.distance).sum(axis=0)
        return counts

    def add(self, cells: Indices, distance: Array, direction: Array, smooth: Mask | bool) -> None:
        """Add one point to each of these cells, which must be distinct."""
        if not len(cells):
            return
        slots = self.counts[cells]
        if slots.max() == len(self.distance):
            self.distance = np.concatenate([self.distance, np.full_like(self.distance[:1], np.inf)])
            self.direction = np.concatenate([self.direction, np.zeros_like(self.direction[:1])])
            self.smooth = np.concatenate([self.smooth, np.zeros_like(self.smooth[:1])])
        self.distance[slots, cells], self.smooth[slots, cells] = distance, smooth
        self.direction[slots, :, cells] = direction.T
        self.sort()

    def sort(self) -> None:
        if len(self.distance) > 1:
            order = np.argsort(self.distance, axis=0, kind="stable")
            self.distance = np.take_along_axis(self.distance, order, 0)
            self.smooth = np.take_along_axis(self.smooth, order, 0)
            self.direction = np.take_along_axis(self.direction, order[:, None], 0)

    def clear(self, cells: Indices) -> None:
        self.distance[:, cells], self.smooth[:, cells] = np.inf, False
        self.direction[..., cells] = 0

    def is_known(self, cells: Indices, u: Array) -> Mask:
        """Whether each row's point is so near a known one that it adds nothing."""
        known = np.zeros(len(cells), dtype=bool)
        for distance, direction in zip(self.distance, self.direction, strict=True):
            radius = distance[cells]
            apart = norm(u - radius * direction[:, cells])
            known |= (apart < np.minimum(0.15 * radius + 0.1, 1)) & (norm(u) > radius - 0.05)
        return known

    def reach(self, cells: Indices, u: Array, smooth_only: bool = False) -> Array:
        """For points (variables, rows, samples): 0 at the origin, 1 on the first known plane."""
        reach = np.zeros(u.shape[1:])
        distances = np.where(self.smooth, self.distance, np.inf) if smooth_only else self.distance
        for distance, direction in zip(distances, self.direction, strict=True):
            scaled = direction[:, cells] / np.maximum(distance[cells], 1e-9)
            np.maximum(reach, np.einsum("ir,irs->rs", scaled, u), out=reach)
        return reach

    def explain(self, cells: Indices, u: Array) -> Mask:
        """Whether each row's point is on a known plane or beyond one."""
        return self.reach(cells, u[..., None])[:, 0] >= 0.95

    def lie_behind_nearer(self, cells: Indices, u: Array) -> Mask:
        """Whether each row's point is beyond the plane of a smooth point nearer than itself."""
        along = np.einsum("pir,ir->pr", self.direction[..., cells], u)
        distance = self.distance[:, cells]
        behind = self.smooth[:, cells] & (along > distance) & (distance < norm(u) - 0.01)
        return np.asarray(behind.any(axis=0))

    def log_shares(self) -> Array:
        """ln of each plane's probability, relative to the nearest."""
        log_pf = special.log_ndtr(-self.distance)
        shares: Array = log_pf - np.where(np.isfinite(log_pf[0]), log_pf[0], 0)
        return shares
