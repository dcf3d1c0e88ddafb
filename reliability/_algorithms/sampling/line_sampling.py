"""Line sampling (Hohenbichler and Rackwitz 1988; Koutsourelakis and others 2004), for many cells.

Lines cross each of a cell's planes at right angles. One that enters failure at a distance c holds
the probability Φ(−c), if it stays there. That is tested, at one random point behind the root and
one in front of it, whose weights keep the estimate unbiased whatever g does on the line. A line on
which no root is found is sampled as in importance sampling.

The planes divide the space between them by the balance heuristic (Veach and Guibas 1995).
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ..._execution.streams import Purpose, stream
from ..._problem.space import OnNan
from ..._problem.tiling import runs
from ..._types import Array, Indices
from ..._user_model.raised import has_raised
from ..design_points.limit_state_surface import dot
from ..design_points.tangent_planes import TangentPlanes
from .sobol_points import sobol_points

SCRAMBLINGS = 16
# One or two to find the root, and two to test it.
CALLS_PER_LINE = 4
# Each scrambling gives this many points, and then another takes its place.
_BATCH = 512
_TILE_VALUES = 131_072
# The points in front of a root lie at exponential distances, with this rate.
_FRONT_RATE = 2.0
# Roots further out are tested here: beyond the plane nothing counts, before the origin all does.
_DEEPEST, _NEAREST = 2.5, -3.5
QUANTILE = float(special.stdtrit(SCRAMBLINGS - 1, 0.975))
_LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)


class _Draws(NamedTuple):
    """The lines are the last axis, on which the scramblings take turns."""

    across: Array
    squares: Array
    # For the two test points: ln of a uniform value, and its normal quantile.
    logs: Array
    normals: Array


@lru_cache(maxsize=4)
def _draws(seed: int, dimension: int, batch: int) -> _Draws:
    rng = stream(seed, Purpose.LINES, batch)
    sets = [sobol_points(rng, dimension + 2, _BATCH) for _ in range(SCRAMBLINGS)]
    uniform = np.stack(sets, axis=2).reshape(dimension + 2, -1)
    normal = special.ndtri(uniform)
    return _Draws(normal[:-2], dot(normal[:-2], normal[:-2]), np.log(uniform[-2:]), normal[-2:])


def _next_stop(start: int) -> int:
    """The sizes at which a scrambling's points are evenly spread: 2, 4, 8, 12, 16, 24, 32, ..."""
    power = 1 << max(start.bit_length() - 1, 1)
    return start + min(power // 2 if start >= 8 else power, _BATCH)


class LineSampler:
    """Sums over the lines of each row, which is one plane of one cell, for each scrambling.

    They are in units of Φ(−β) of the cell's nearest plane, so that none underflows.
    """

    def __init__(self, planes: TangentPlanes, seed: int, on_nan: OnNan) -> None:
        self._planes, self._seed, self._on_nan = planes, seed, on_nan
        self._surface, self._cells, self._share = planes.surface, planes.cells, planes.shares()
        self._log_unit, size = special.log_ndtr(-planes.nearest), len(planes.counts)
        self._points = np.zeros(len(self._cells), dtype=np.int64)
        self._sums = np.zeros((len(self._cells), SCRAMBLINGS))
        self._largest = np.zeros(len(self._cells))
        self.irregular, self.nans, self.errors = np.zeros((3, size), dtype=np.int64)

    def sample(self, lines: Array) -> None:
        """Give each cell at least this many lines in all, shared out among its planes."""
        wanted = lines[self._cells] * self._share / SCRAMBLINGS
        while (waiting := self._points < wanted - 1e-9).any():
            start = int(self._points[waiting].min())
            rows, stop = np.flatnonzero(waiting & (self._points == start)), _next_stop(start)
            while _next_stop(stop) <= min(_next_stop(int(wanted[rows].min() - 1e-9)), _BATCH):
                stop = _next_stop(stop)
            batch, first = divmod(start, _BATCH)
            span = slice(first * SCRAMBLINGS, (first + stop - start) * SCRAMBLINGS)
            draws = _Draws(
                *(x[..., span] for x in _draws(self._seed, len(self._planes.direction), batch))
            )
            # Cells with one plane need no weights, so like cells go together.
            rows = rows[np.argsort(self._planes.counts[self._cells[rows]], kind="stable")]
            for part in runs(len(rows), _TILE_VALUES // draws.across.size):
                self._add(rows[part], draws)
            self._points[rows] = stop

    def _add(self, rows: Indices, draws: _Draws) -> None:
        cells, direction = self._cells[rows], self._planes.direction[:, rows]
        spread, count = self._planes.paraboloids.spread[rows], len(draws.squares)
        # One product for all rows, laid out so that each variable's values are contiguous.
        across = spread.swapaxes(0, 1).reshape(-1, len(direction)) @ draws.across
        across = across.reshape(*direction.shape, count)
        squares = draws.squares - (direction.T @ draws.across) ** 2
        log_ratios = self._log_ratios(rows, across, squares) - self._log_unit[cells, None]
        roots = self._roots(rows, across)
        along, log_weights = _test_points(roots, self._planes.distance[rows, None], draws)
        u = direction[..., None, None] * along
        u += across[:, :, None]
        g = self._surface.values(cells, u.reshape(*u.shape[:2], -1), self._on_nan)
        failed = ~(g > 0).reshape(along.shape)
        if log_factor := self._surface.space.log_factor:
            log_weights[failed] += log_factor(u[:, failed])
        weights = np.exp(log_weights + log_ratios[:, None]) * failed
        if self._planes.counts[cells].max() > 1:
            weights *= self._planes.portions(rows, across, along)
        values = weights.sum(axis=1)
        self._sums[rows] += values.reshape(len(rows), count // SCRAMBLINGS, -1).sum(axis=1)
        self._largest[rows] = np.maximum(self._largest[rows], values.max(axis=1))
        irregular = np.isnan(roots) | ~failed[:, 0] | failed[:, 1]
        np.add.at(self.irregular, cells, irregular.sum(axis=1))
        if self._on_nan == "fail":
            np.add.at(self.nans, cells, np.isnan(g).sum(axis=1))
        if self._surface.space.modes[0].on_error == "fail":
            np.add.at(self.errors, cells, has_raised(g).sum(axis=1))

    def log_weights_through(self, cells: Indices, u: Array) -> Array:
        """ln of the weight of a line through each failure u, as one of all the cell's lines."""
        rows, log_portions = self._planes.owners(cells, u)
        along, distance = dot(self._planes.direction[:, rows], u), self._planes.distance[rows]
        across = (u - self._planes.direction[:, rows] * along)[..., None]
        roots = self._roots(rows, across)[:, 0]
        behind = along > roots - 0.01
        log_weights = np.where(behind, special.log_ndtr(-roots), _log_front_weight(roots, along))
        log_weights = np.where(np.isnan(roots), _log_plain_weight(distance, along), log_weights)
        drawn = np.einsum("rji,jrl->irl", self._planes.paraboloids.unspread[rows], across)
        log_weights += self._log_ratios(rows, across, dot(drawn, drawn))[:, 0]
        gains: Array = log_weights + log_portions - np.log(self._share[rows])
        return gains

    def _roots(self, rows: Indices, across: Array) -> Array:
        deepest = self._planes.distance[rows, None] + _DEEPEST
        return self._planes.roots(rows, across).clip(_NEAREST, deepest)

    def _log_ratios(self, rows: Indices, across: Array, squares: Array) -> Array:
        """ln of φ over the density of the lines, whose standard values have these `squares`."""
        return (squares - dot(across, across)) / 2 + self._planes.paraboloids.log_stretch[
            rows, None
        ]

    @property
    def lines(self) -> Indices:
        return self._by_cell(self._points * SCRAMBLINGS).astype(np.int64)

    def summary(self) -> tuple[Array, Array, Array]:
        """ln p_f, its CoV from the scatter of the scramblings, and the heaviest line's share."""
        points = np.maximum(self._points, 1)
        runs = np.zeros((len(self._planes.counts), SCRAMBLINGS))
        np.add.at(runs, self._cells, self._sums / points[:, None])
        largest, mean = np.zeros(len(runs)), runs.mean(axis=1)
        np.maximum.at(largest, self._cells, self._largest / points / SCRAMBLINGS)
        with np.errstate(divide="ignore", invalid="ignore"):
            scatter = (runs / mean[:, None]).var(axis=1, ddof=1) / SCRAMBLINGS
            # Irregular lines too rare to be seen count as half a line, as by Jeffreys' prior.
            cov = np.sqrt(scatter + 0.5 / self.lines**2)
            log_pf = np.log(mean) + self._log_unit
        return log_pf, np.where(np.isnan(cov), np.inf, cov), largest / np.maximum(mean, 1e-300)

    def _by_cell(self, values: Indices) -> Array:
        return np.bincount(self._cells, values, len(self._planes.counts)).astype(float)


def _test_points(roots: Array, distance: Array, draws: _Draws) -> tuple[Array, Array]:
    """Where each line is tested, and ln of the probability that a failure there stands for.

    Both are (rows, 2, lines): behind the root, then in front of it.
    """
    along, log_weights = np.empty((2, len(roots), 2, roots.shape[1]))
    log_weights[:, 0] = special.log_ndtr(-roots)
    along[:, 0] = -special.ndtri_exp(log_weights[:, 0] + draws.logs[0])
    along[:, 1] = roots + draws.logs[1] / _FRONT_RATE
    log_weights[:, 1] = _log_front_weight(roots, along[:, 1])
    rows, lines = np.nonzero(np.isnan(roots))
    along[rows, :, lines] = distance[rows] + draws.normals[:, lines].T
    log_weights[rows, :, lines] = _log_plain_weight(distance[rows], along[rows, :, lines])
    return along, log_weights


def _log_front_weight(root: Array, along: Array) -> Array:
    log_weight: Array = _FRONT_RATE * (root - along) - along**2 / 2
    return log_weight - float(_LOG_ROOT_2PI + np.log(_FRONT_RATE))


def _log_plain_weight(distance: Array, along: Array) -> Array:
    """For each of two samples of a unit normal about the plane."""
    return distance * (distance / 2 - along) - float(np.log(2))
