"""Where a surrogate fails, or may fail, as the centres of a density for importance sampling.

Subset simulation (Au and Beck 2001) finds the regions, for many cells at once. In a cell that
mostly fails, it is survival that is sought.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ..._types import Array, Indices
from .entry import Entry

# A point may fail if its predicted margin is below this many standard deviations.
DOUBT = 2.5
_CHAIN, _MOST_LEVELS, _ENOUGH_INSIDE = 8, 16, 0.4
_CENTRES, _STEPS, _LEAST_HITS = 8, 4, 50
_RADII = np.linspace(0.6, 8.4, 14)


@dataclass(frozen=True)
class Regions:
    """`centres` is (cells, count, variables). `signs` is −1 where they lie in survival.

    `rough` is their probability by subset simulation, or 0 if that has not run.
    """

    centres: Array
    shares: Array
    signs: Array
    rough: Array | float = 0.0


def find_regions(entry: Entry, cells: Indices, size: int, rng: np.random.Generator) -> Regions:
    """From `size` samples a level: first of where it may fail, and then of where it does."""
    u = rng.standard_normal((entry.space.dimension, len(cells), size // _CHAIN * _CHAIN))
    levels = _Levels(entry, cells, u, rng)
    found = []
    for doubt in (DOUBT, 0.0):
        scores = levels.descend(doubt)
        inside = scores <= np.maximum(np.quantile(scores, 1 / _CHAIN, axis=1, keepdims=True), 0)
        found.append(_clusters(levels.u, inside.astype(float), 2 * _CHAIN))
    rough = levels.probability * (scores <= 0).mean(axis=1)
    main = found[-1][0][np.arange(len(cells)), found[-1][1].argmax(axis=1)]
    for variable, marginal in enumerate(entry.space.marginals.values()):
        if marginal.family.has_atoms:
            found += [
                _beyond_a_step(entry, cells, main, levels.signs, variable, s) for s in (-1, 1)
            ]
    centres, shares = (np.concatenate(parts, axis=1) for parts in zip(*found, strict=True))
    return replace(_without_idle(centres, shares, levels.signs), rough=rough)


def regions_of(u: Array, weights: Array, former: Regions) -> Regions:
    """From independent weighted samples, or as they were where too few have any weight."""
    centres, shares = _clusters(u, weights + 1e-300, 1)
    seen = (np.count_nonzero(weights, axis=1) >= _LEAST_HITS)[:, None]
    centres = np.concatenate([centres, former.centres], axis=1)
    return _without_idle(centres, np.hstack([shares * seen, former.shares * ~seen]), former.signs)


def borrowed_regions(entry: Entry, cells: Indices, lent: Regions, lenders: Indices) -> Regions:
    """Those of each cell's `lenders`, moved along their rays to the cell's own limit state."""
    centres = lent.centres[lenders] * lent.signs[lenders][..., None, None]
    centres = centres.reshape(len(cells), -1, centres.shape[-1])
    shares = lent.shares[lenders].reshape(len(cells), -1)
    best = np.argsort(-shares, axis=1, kind="stable")[:, : 2 * _CENTRES]
    regions = _without_idle(
        np.take_along_axis(centres, best[..., None], 1), np.take_along_axis(shares, best, 1), shares
    )
    at_median = entry.predict(cells, np.zeros((centres.shape[-1], len(cells), 1)))[0]
    signs = np.where(entry.combine(at_median)[:, 0] > 0, 1.0, -1.0)
    lengths = np.linalg.norm(regions.centres, axis=-1, keepdims=True).clip(min=1e-9)
    rays = signs[:, None, None] * regions.centres / lengths
    u = np.moveaxis(rays, -1, 0)[..., None] * _RADII
    mean, std = entry.predict(cells, u.reshape(len(u), len(cells), -1))
    along = (signs[:, None] * entry.combine(mean / std) <= 1).reshape(u.shape[1:])
    radii = np.where(along.any(axis=-1), _RADII[along.argmax(axis=-1)], lengths[..., 0])
    return Regions(rays * radii[..., None], regions.shares, signs)


def _beyond_a_step(
    entry: Entry, cells: Indices, main: Array, signs: Array, variable: int, side: int
) -> tuple[Array, Array]:
    """A centre and its share, at a rare value of a discrete input, to which no slope leads.

    It is the nearest failure in the plane of that variable and of each cell's `main` centre.
    """
    own = np.eye(main.shape[1])[variable]
    rays = main * (1 - own)
    rays /= np.linalg.norm(rays, axis=1, keepdims=True).clip(min=1e-9)
    along, across = (x.reshape(-1, 1) for x in np.meshgrid([0, *_RADII], side * _RADII[2:]))
    points = rays[:, None] * along + own * across
    mean, std = entry.predict(cells, np.moveaxis(points, -1, 0))
    inside = signs[:, None] * entry.combine(mean / std) <= 1
    radii = np.where(inside, np.linalg.norm(points, axis=-1), np.inf)
    shares = special.ndtr(-radii.min(axis=1)) / special.ndtr(-np.linalg.norm(main, axis=1))
    return points[np.arange(len(cells)), radii.argmin(axis=1), None], shares.clip(max=1)[:, None]


class _Levels:
    """The samples of the latest level in each cell, with their predictions."""

    def __init__(self, entry: Entry, cells: Indices, u: Array, rng: np.random.Generator) -> None:
        self._entry, self._cells, self._rng = entry, cells, rng
        self.u, self._predicted = u, entry.predict(cells, u)
        mean, std = self._predicted
        self.signs = np.where((entry.combine(mean) > 0).mean(axis=1) >= 0.5, 1.0, -1.0)
        # A system's modes may have any units.
        self._scales = mean.std(axis=-1, keepdims=True) + std.mean(axis=-1, keepdims=True)
        self.probability = np.ones(len(cells))
        self._levels, self._steps = np.zeros(len(cells)), np.full(len(cells), 0.6)

    def descend(self, doubt: float) -> Array:
        """Move on until the samples reach that doubt's region, and give their scores."""
        while True:
            scores = self._scores(np.arange(len(self._cells)), self._predicted, doubt)
            outside = (scores <= 0).mean(axis=1) < _ENOUGH_INSIDE
            rows = np.flatnonzero(outside & (self._levels < _MOST_LEVELS))
            if not rows.size:
                return scores
            self._next_level(rows, scores[rows], doubt)

    def _scores(self, rows: Indices, predicted: Array, doubt: float) -> Array:
        signs, (mean, std) = self.signs[rows, None], predicted
        return signs * self._entry.combine((mean - signs * doubt * std) / self._scales[:, rows])

    def _next_level(self, rows: Indices, scores: Array, doubt: float) -> None:
        count = scores.shape[1] // _CHAIN
        limits = np.partition(scores, count - 1, axis=1)[:, count - 1 : count].clip(min=0)
        seeds = np.argsort(self._rng.random(scores.shape) + (scores > limits), axis=1)[:, :count]
        u, predicted = self.u[:, rows[:, None], seeds], self._predicted[..., rows[:, None], seeds]
        for link in range(_CHAIN):
            steps = self._steps[rows, None]
            tried = np.sqrt(1 - steps**2) * u + steps * self._rng.standard_normal(u.shape)
            there = self._entry.predict(self._cells[rows], tried)
            moved = self._scores(rows, there, doubt) <= limits
            u, predicted = np.where(moved, tried, u), np.where(moved, there, predicted)
            self._steps[rows] = (steps[:, 0] * np.exp(moved.mean(axis=1) - 0.4)).clip(0.02, 1)
            part = slice(link * count, (link + 1) * count)
            self.u[:, rows, part], self._predicted[..., rows, part] = u, predicted
        self._levels[rows] += 1
        self.probability[rows] *= (scores <= limits).mean(axis=1)


def _clusters(u: Array, weights: Array, repeats: int) -> tuple[Array, Array]:
    """The mixture of unit normals that suits each cell's points best, by Akaike's criterion.

    `repeats` is how many of the points are worth one independent point.
    """
    points, (dimension, cells, _) = np.ascontiguousarray(u.transpose(1, 2, 0)), u.shape
    weights = weights / weights.sum(axis=1, keepdims=True)
    independent = 1 / (weights**2).sum(axis=1) / repeats
    every, squares = np.arange(cells), np.einsum("cnd,cnd->cn", points, points)
    best = np.zeros((cells, _CENTRES, dimension)), np.zeros((cells, _CENTRES))
    least = np.full(cells, np.inf)
    centres = np.einsum("cn,cnd->cd", weights, points)[:, None]
    for count in (1, 2, 4, _CENTRES):
        while centres.shape[1] < count:
            apart = squares - 2 * _affinity(points, centres).max(axis=1)
            farthest = points[every, np.where(weights > 1e-6, apart, -1).argmax(axis=1)]
            centres = np.concatenate([centres, farthest[:, None]], axis=1)
        shares = np.full((cells, count), 1 / count)
        for _ in range(_STEPS if count > 1 else 1):
            terms = _affinity(points, centres) + np.log(shares)[..., None]
            members = special.softmax(terms, axis=1) * weights[:, None]
            shares = members.sum(axis=-1) + 1e-12
            centres = members @ points / shares[..., None]
        fit = (weights * special.logsumexp(terms, axis=1)).sum(axis=1)
        misfit = count * dimension / independent - fit
        better = misfit < least
        least = np.minimum(least, misfit)
        best[0][better, :count], best[1][better, :count] = centres[better], shares[better]
    return best


def _affinity(points: Array, centres: Array) -> Array:
    """ln of each unit normal's density over φ, as (cells, centres, points)."""
    affinity: Array = centres @ points.swapaxes(1, 2) - (centres**2).sum(axis=-1)[..., None] / 2
    return affinity


def _without_idle(centres: Array, shares: Array, signs: Array) -> Regions:
    order = np.argsort(-shares, axis=1, kind="stable")[:, : (shares > 1e-9).sum(axis=1).max()]
    shares = np.take_along_axis(shares, order, 1)
    centres = np.take_along_axis(centres, order[..., None], 1)
    return Regions(centres, shares / shares.sum(axis=1, keepdims=True), signs)
