"""Importance sampling at the design points (Melchers 1989), for many cells at once.

The sampling density is a mixture of unit normals on the points. Along a point's direction the
samples are stratified, which removes most of the variance of a nearly flat surface.
"""

import numpy as np
from scipy import special

from ..._execution.streams import Purpose, stream
from ..._problem.space import OnNan
from ..._problem.tiling import runs
from ..._types import Array, Fields, Indices
from ..._user_model.raised import has_raised
from ..design_points.limit_state_surface import dot
from ..design_points.multistart_search import Search
from .confidence_intervals import (
    binomial_fields,
    samples_for_target,
    weighted_fields,
)

ROUND = 1024
STRATA = 16
_TILE_VALUES = 131_072


class ImportanceSampler:
    """Running sums of weights, each scaled by exp(β²/2) of its cell so that none underflows."""

    def __init__(self, search: Search, seed: int, on_nan: OnNan) -> None:
        self.space, self._seed, self._on_nan = search.surface.space, seed, on_nan
        points, size = search.points, search.surface.space.size
        # Where the origin fails, so does about half of everything, and crude sampling is best.
        self.crude = search.surface.sign < 0
        self.usable = (points.counts > 0) | self.crude
        # Flattened shares give a minor region enough samples for its part of the error.
        log_shares = np.where(self.crude | ~self.usable, -np.inf, 0.7 * points.log_shares())
        log_shares[0] = 0
        log_shares[log_shares < np.log(1e-3)] = -np.inf
        self.log_shares = log_shares - special.logsumexp(log_shares, axis=0)
        self.components = np.isfinite(log_shares).sum(axis=0)
        self.distance = np.where(np.isfinite(points.distance) & ~self.crude, points.distance, 0)
        self.direction = points.direction
        self.samples, self.nans, self.errors = np.zeros((3, size), dtype=np.int64)
        self._sums, self._squares = np.zeros((2, size, STRATA))
        self._largest = np.zeros(size)
        self._rounds = 0

    def sample(self, cells: Indices, size: int = ROUND) -> None:
        """One more round for these cells. They share its draws."""
        rng = stream(self._seed, Purpose.IMPORTANCE, self._rounds)
        self._rounds += 1
        z = rng.standard_normal((self.space.dimension, size))
        strata = np.arange(size) // (size // STRATA)
        along = special.ndtri(((strata + rng.random(size)) / STRATA).clip(1e-300, 1 - 1e-16))
        picks = rng.random(size)
        for count in np.unique(self.components[cells]):
            group = cells[self.components[cells] == count]
            for part in runs(len(group), _TILE_VALUES // z.size):
                rows = group[part]
                u, weights = self._propose(rows, count, z, along, picks)
                g = self.space.take(rows).margin(u, self._on_nan)
                weights = (weights * ~(g > 0)).reshape(len(rows), STRATA, -1)
                self._sums[rows] += weights.sum(axis=2)
                self._squares[rows] += np.einsum("rsk,rsk->rs", weights, weights)
                self._largest[rows] = np.maximum(self._largest[rows], weights.max(axis=(1, 2)))
                if self._on_nan == "fail":
                    self.nans[rows] += np.isnan(g).sum(axis=1)
                if self.space.modes[0].on_error == "fail":
                    self.errors[rows] += has_raised(g).sum(axis=1)
        self.samples[cells] += size

    def _propose(
        self, rows: Indices, count: int, z: Array, along: Array, picks: Array
    ) -> tuple[Array, Array]:
        if count == 1:
            distance, direction = self.distance[0, rows, None], self.direction[0][:, rows, None]
            u = direction * (distance + along - np.einsum("ir,is->rs", direction[..., 0], z))
            u += z[:, None]
            return u, np.exp(-distance * along)
        edges = np.exp(self.log_shares[: count - 1, rows]).cumsum(axis=0)
        chosen = (picks > edges[..., None]).sum(axis=0)
        direction = np.moveaxis(self.direction[chosen, :, rows[:, None]], 2, 0)
        shift = self.distance[chosen, rows[:, None]] + along - np.einsum("irs,is->rs", direction, z)
        u = z[:, None] + direction * shift
        projections = np.einsum("kir,irs->krs", self.direction[:count, :, rows], u)
        return u, np.exp(
            self.log_weights(rows, projections) + self.distance[0, rows, None] ** 2 / 2
        )

    def log_weights(self, rows: Indices, projections: Array) -> Array:
        """ln of φ over the proposal, at points given by their (components, rows, samples) α·u."""
        distance = self.distance[: len(projections), rows, None]
        terms = self.log_shares[: len(projections), rows, None] + distance * (
            projections - distance / 2
        )
        log_weights: Array = -terms.max(axis=0)
        if len(terms) > 1:
            log_weights -= np.log(np.exp(terms + log_weights).sum(axis=0))
        return log_weights

    def log_weights_at(self, cells: Indices, u: Array) -> Array:
        """The same at one point (variables, rows) in each row's cell."""
        directions = self.direction[: self.components[cells].max(initial=1)]
        projections = np.array([dot(direction[:, cells], u) for direction in directions])
        return self.log_weights(cells, projections[..., None])[:, 0]

    @property
    def log_pf(self) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            log_pf: Array = (
                np.log(self._sums.sum(axis=1) / self.samples) - self.distance[0] ** 2 / 2
            )
        return log_pf

    @property
    def cov(self) -> Array:
        """With room for one more of the heaviest samples, as a stratum can hide a rare outcome."""
        each = self.samples[:, None] / STRATA
        with np.errstate(divide="ignore", invalid="ignore"):
            scatter = (self._squares - self._sums**2 / each).clip(min=0) * each / (each - 1)
            cov: Array = np.sqrt(scatter.sum(axis=1) + self._largest**2) / self._sums.sum(axis=1)
        return np.where(np.isnan(cov), np.inf, cov)

    @property
    def largest_share(self) -> Array:
        share: Array = self._largest / np.maximum(self._sums.sum(axis=1), 1e-300)
        return share

    def samples_needed(self, target_cov: float) -> Array:
        needed: Array = samples_for_target(self.samples, self.cov, self.largest_share, target_cov)
        return needed

    def fields(self, target_cov: float | None) -> Fields:
        log_pf = self.log_pf
        fields = weighted_fields(np.exp(log_pf), self.cov, target_cov, seen=log_pf > -np.inf)
        failures, samples = self._sums.sum(axis=1).round(), np.maximum(self.samples, 1)
        counted = binomial_fields(np.where(self.crude, failures, 0), samples, target_cov)
        fields = {name: np.where(self.crude, counted[name], x) for name, x in fields.items()}
        fields["beta"] = 0.0 - special.ndtri_exp(np.minimum(log_pf, 0))
        return fields | {"nan_count": self.nans, "error_count": self.errors}
