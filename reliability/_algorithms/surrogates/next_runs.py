"""Where to run the model: at first, to narrow the intervals, and to check the surrogate."""

from collections.abc import Sequence

import numpy as np

from ..._problem.space import Space
from ..._types import Array, Indices
from ..rare_events.markov_chains import resample
from .model_runs import ModelRuns, Point
from .surrogate_sampling import HIGHEST_BETA
from .watched_cells import WatchedCells, farthest

_CANDIDATES, _RANDOM_PROBES = 384, 32
# The first runs reach this far along each variable, and about this far from the median.
_FIRST_REACH, _FIRST_RADIUS = 4.0, 5.0


def first_count(model: ModelRuns) -> int:
    dimension = model.features.dimension
    return dimension + min(dimension, 10) + 4 if dimension else 1


def check_count(model: ModelRuns) -> int:
    dimension = model.features.dimension
    return min(5 + dimension // 2, 12) if dimension else 0


def first_points(
    model: ModelRuns, watched: WatchedCells, count: int, rng: np.random.Generator
) -> list[Point]:
    """A Latin hypercube that is much wider than the inputs' own spread, over unlike cells."""
    space = model.space
    reach = np.clip(_FIRST_RADIUS * np.sqrt(3 / space.dimension), 2.2, _FIRST_REACH)
    ranks = rng.random((64, space.dimension, count)).argsort(axis=-1)
    apart = ((ranks[..., None] - ranks[..., None, :]) ** 2).sum(axis=1) + count**3 * np.eye(count)
    u = reach * ((2 * ranks[apart.min(axis=(1, 2)).argmax()] + 1) / count - 1)
    cells = np.append(watched.cells[: (count + 1) // 2], rng.integers(space.size, size=count))
    return _points(model, space, cells[:count], u)


def learning_points(
    model: ModelRuns, entries: Sequence[WatchedCells], count: int, rng: np.random.Generator
) -> list[Point]:
    """Those that take away most of the doubt about p_f, in the cells that have too much."""
    needs = {mode: _in_doubt(model, mode, entries, rng) for mode in model.modes}
    open_ = sorted((m for m in needs if needs[m][0]), key=lambda mode: -needs[mode][0])
    points = []
    for i, mode in enumerate(open_[:count]):
        _, candidates, weights = needs[mode]
        covariance = model.surrogates[mode].covariance(model.rows_of(candidates))
        best = _most_telling(covariance, weights, len(range(i, count, len(open_))))
        points += [candidates[j]._replace(mode=mode) for j in best]
    return points


def check_points(
    model: ModelRuns, entries: Sequence[WatchedCells], tolerance: float, rng: np.random.Generator
) -> list[Point]:
    """Some where failure is predicted to begin and to lie, and probes in the runs' largest gaps."""
    count, own = check_count(model), [w for w in entries if w.needs(model.modes)]
    settled = [(w, row) for w in own for row in np.flatnonzero((w.excess > 0) & (w.excess <= 1))]
    points: list[Point] = []
    turns = np.resize(rng.permutation(len(settled)), 2 * count // 5 * bool(settled))
    for turn, i in enumerate(turns):
        watched, row = settled[i][0], int(settled[i][1])
        if turn % 2:
            failing = watched.samples.weights[row] * (watched.samples.certainty[row] <= 0)
            column = rng.choice(len(failing), p=failing / failing.sum())
        else:
            column = rng.choice(watched.on_the_limit_state(row, 16))
        points += _at_sample(model, watched, row, column, tolerance)
    probes = [point for mode in model.modes for point in _probes(model, entries[mode], rng)]
    places = model.features.standard(model.rows_of(probes), True)
    taken = model.features.standard(model.rows, True)
    best = farthest(places, count - len(points), taken)
    return points + [probes[i]._replace(probe=True) for i in best]


def _at_sample(
    model: ModelRuns, watched: WatchedCells, row: int, column: int, tolerance: float
) -> list[Point]:
    """One point, or none if another function decides the system there."""
    samples, modes = watched.samples, list(watched.entry.surrogates)
    place = next(i for i, mode in enumerate(modes) if watched.decided_by(mode)[row, column])
    if modes[place] not in model.modes:
        return []
    u = samples.u[:, row, [column]]
    (point,) = _points(model, watched.entry.space, watched.cells[[row]], u)
    # About what a change of 1 in β does to the surrogate's value.
    low, high = np.quantile(samples.predicted[0, place, row], [0.31, 0.69])
    return [point._replace(mode=modes[place], slack=tolerance * (high - low))]


def _probes(model: ModelRuns, watched: WatchedCells, rng: np.random.Generator) -> list[Point]:
    """Points a little further out than the limit state, where the surrogate sees none."""
    dimension, cells = model.space.dimension, watched.cells
    rays = np.hstack([np.eye(dimension), -np.eye(dimension)])
    rays = np.hstack([rays, rng.standard_normal((dimension, _RANDOM_PROBES))])
    radii = np.abs(watched.estimates.beta).clip(2, HIGHEST_BETA) + 1
    u = (rays / np.linalg.norm(rays, axis=0))[:, None] * radii[:, None]
    unseen = watched.samples.signs[:, None] * watched.entry.predict(cells, u)[0, 0] > 0
    rows, columns = np.nonzero(unseen | ~unseen.any())
    return _points(model, model.space, cells[rows], u[:, rows, columns])


def _in_doubt(
    model: ModelRuns, mode: int, entries: Sequence[WatchedCells], rng: np.random.Generator
) -> tuple[float, list[Point], Array]:
    """How much doubt lies with this mode, and points that stand for it, with their weights."""
    doubts = [(w, _doubt(w, mode)) for w in entries if w.needs([mode])]
    total = sum(float(doubt.sum()) for _, doubt in doubts)
    points, weights = [], []
    for watched, doubt in doubts:
        if count := round(_CANDIDATES * float(doubt.sum()) / (total or 1)):
            with np.errstate(divide="ignore"):
                drawn = resample(np.log(doubt.ravel()), count, rng)
            chosen, repeats = np.unique(drawn, return_counts=True)
            rows, columns = np.unravel_index(chosen, doubt.shape)
            u = watched.samples.u[:, rows, columns]
            points += _points(model, watched.entry.space, watched.cells[rows], u)
            weights += repeats.tolist()
    return total, points, np.array(weights, dtype=float)


def _doubt(watched: WatchedCells, mode: int) -> Array:
    """Each sample's part in an interval that is too wide, if this mode decides that sample."""
    samples, excess = watched.samples, watched.excess
    lower, upper = samples.bounds(watched.coherence)
    doubt = (upper - lower) / ((upper - lower).sum(axis=1, keepdims=True) + 1e-300)
    urgency = np.where(excess > (0.7 if excess.max() > 1 else 1), excess.clip(max=3) ** 2, 0)
    weighted: Array = doubt * watched.decided_by(mode) * urgency[:, None]
    return weighted


def _most_telling(covariance: Array, weights: Array, count: int) -> list[int]:
    """In turn, the point whose run would take most variance from all of them."""
    spread = np.sqrt(np.diag(covariance).clip(min=1e-300))
    left = (covariance / spread / spread[:, None]).clip(-1, 1)
    chosen: list[int] = []
    for _ in range(min(count, len(weights))):
        own = np.diag(left).clip(min=1e-6)
        gains = weights @ left**2 / own
        gains[chosen] = -1
        chosen.append(best := int(gains.argmax()))
        left = (left - np.outer(left[best], left[best]) / own[best]).clip(-1, 1)
    return chosen


def _points(model: ModelRuns, space: Space, cells: Indices, u: Array) -> list[Point]:
    """One for each cell, at that column of u."""
    values = space.take(cells).physical(u[..., None])
    columns = [np.broadcast_to(values[name], (len(cells), 1))[:, 0] for name in model.varying]
    table = np.reshape(columns, (len(columns), len(cells))).T
    return [Point(dict(zip(model.varying, row, strict=True))) for row in table.tolist()]
