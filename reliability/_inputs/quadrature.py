"""The mean and standard deviation of a distribution, from its map from standard normal space."""

import numpy as np
from scipy import special

from .._types import Array
from .families import Family, Marginal

_NODES_PER_UNIT = 32
_CELLS_AT_ONCE = 256
# How far in u to integrate, and the share that the last node may hold. A moment that is unfinished
# at the last reach is taken not to exist.
_REACHES = ((9, 1e-12), (18, 1e-12), (36, 1e-7))
_STEP_TOLERANCE = 1e-11
_MOST_NODES = 200_000


def moments(family: Family, *parameters: Array) -> tuple[Array, Array]:
    """In the broadcast shape of the parameters. A moment that does not exist is infinite."""
    arrays = np.broadcast_arrays(*parameters)
    columns, size = [x.reshape(-1, 1) for x in arrays], arrays[0].size
    each, rule = (1, _over_steps) if family.has_atoms else (_CELLS_AT_ONCE, _over_even_nodes)
    with np.errstate(all="ignore"):
        parts = [
            rule(Marginal(family, tuple(x[start : start + each] for x in columns)))
            for start in range(0, size, each)
        ]
    mean, std = np.hstack(parts).reshape(2, *arrays[0].shape)
    return mean, std


def _over_even_nodes(marginal: Marginal) -> Array:
    """Only as far out as the tails need, since a library's quantiles get worse there."""
    found = _trapezoidal(marginal, *_REACHES[0])
    for reach in _REACHES[1:]:
        if not np.isfinite(found).all():
            found = np.where(np.isfinite(found), found, _trapezoidal(marginal, *reach))
    return found


def _trapezoidal(marginal: Marginal, reach: int, tolerance: float) -> Array:
    """The rule converges very fast under a normal weight."""
    u = np.linspace(-reach, reach, 2 * reach * _NODES_PER_UNIT + 1)
    x, median = marginal.from_normal(u), marginal.from_normal(np.zeros(1))
    known = np.isfinite(x)
    ends = np.column_stack([known.argmax(axis=1), -1 - known[:, ::-1].argmax(axis=1)])
    x, weights = np.where(known, x - median, 0), special.softmax(-(u**2) / 2)

    def total(terms: Array) -> Array:
        last = np.abs(np.take_along_axis(terms, ends, 1)).max(axis=1)
        finished = last <= tolerance * np.abs(terms).sum(axis=1)
        return np.where(finished, terms.sum(axis=1), np.inf)

    mean = total(x * weights)
    variance = total(((x - mean[:, None]) * np.sqrt(weights)) ** 2)
    return np.array([median[:, 0] + mean, np.where(np.isfinite(mean), np.sqrt(variance), np.inf)])


def _over_steps(marginal: Marginal) -> Array:
    """For one cell. Each interval that holds a step is halved until the step is placed."""
    u = np.linspace(-12, 12, 193)
    x = marginal.from_normal(u).ravel()
    while True:
        masses, middles = np.abs(np.diff(special.ndtr(-np.abs(u)))), (x[1:] + x[:-1]) / 2
        mean = masses @ middles
        variance = masses @ (middles - mean) ** 2
        doubts = masses * np.abs(np.diff(x)) * (np.abs(middles - mean) + np.sqrt(variance))
        wide = np.flatnonzero((doubts > _STEP_TOLERANCE * variance) & (np.diff(u) > 1e-13))
        if not len(wide) or len(u) > _MOST_NODES:
            return np.array([[mean], [np.sqrt(variance)]])
        halves = (u[wide] + u[wide + 1]) / 2
        x = np.insert(x, wide + 1, marginal.from_normal(halves).ravel())
        u = np.insert(u, wide + 1, halves)
