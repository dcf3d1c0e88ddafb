"""FORM's β and its slopes for many trials of the parameters, quickly enough to guide a search.

Each mode has one descent, from the design point of an earlier trial if there is one. The slope
along a parameter d needs no further descent: ∂β/∂d = (∂g/∂d) / |∇g| at the design point
(Hohenbichler and Rackwitz 1986). Nothing here looks for other design points or for noise, so an
answer must be confirmed by `trial_checks.py`.
"""

from dataclasses import dataclass

import numpy as np

from .._algorithms.design_points.form_step import Outcome, descend
from .._algorithms.design_points.limit_state_surface import Surface, dot
from .._algorithms.design_points.multistart_search import SearchSettings
from .._algorithms.systems.multinormal import correlations, system_beta
from .._problem.space import Space
from .._problem.systems import System
from .._types import Array, Indices, Mask
from .builder import Builder, Group, scattered_points
from .plain_steps import MOST_VARIABLES, Planes, own_margins, plain_steps

_ITERATIONS = 30
_PRECISION = 10.0
_SYSTEM_STEP = 1e-3
_CLEARLY_SAFE = 0.5


@dataclass
class QuickForm:
    """The first axis is the trial. Entries are the modes, and then the system if it was asked for.

    `beta` is NaN where the trial cannot be built or g is undefined at the medians, and ±∞ where g
    is level there. Where a mode is not `solved`, it is the index of the last tangent plane.
    `margin` is g at the medians. Slopes have the parameter as their last axis.
    """

    beta: Array
    slopes: Array
    solved: Mask
    margin: Array
    margin_slopes: Array
    points: Array


def quick_form(
    builder: Builder,
    values: Array,
    cells: Indices,
    steps: Array | None = None,
    start: Array | None = None,
    *,
    system: bool = False,
    iterations: int = _ITERATIONS,
    around: Array | None = None,
) -> QuickForm:
    """`values` and `steps` are (trials, parameters), and `start` is `points` of earlier trials.

    Without `steps`, the signed finite-difference steps, the slopes are left at zero. A mode's β
    that is far from `around`, which is (trials, modes), is only found roughly.
    """
    reference, (count, size) = builder.problem._space, values.shape
    modes = len(reference.modes)
    moved = [] if steps is None else np.flatnonzero(steps.any(axis=0)).tolist()
    shifts = [steps * (np.arange(size) == i) for i in moved if steps is not None]
    trials = np.concatenate([values, *(values + shift for shift in shifts)])
    groups = builder.spaces(trials, np.tile(cells, len(moved) + 1))
    beta, rate = np.full((2, count, modes), np.nan)
    solved = np.zeros((count, modes), dtype=bool)
    dimension = max([reference.dimension, *(space.dimension for _, space in groups)])
    points, alpha = np.zeros((2, count, modes, dimension))
    if start is not None and start.shape == points.shape:
        points[...] = start
    with np.errstate(all="ignore"):
        for rows, space in groups:
            if len(own := np.flatnonzero(rows < count)):
                at, variables = rows[own], slice(space.dimension)
                warm = points[at, :, variables].transpose(2, 0, 1)
                near = np.full(warm.shape[1:], np.nan) if around is None else around[at]
                found = _solve_modes(space.take(own), warm, near, iterations)
                beta[at], rate[at], solved[at] = found[:3]
                points[at, :, variables] = found.points.transpose(1, 2, 0)
                alpha[at, :, variables] = found.alpha.transpose(1, 2, 0)
        g = _margins(groups, points, len(trials)).reshape(-1, count, modes, 2)
        change = np.zeros((count, modes, 2, size))
        for k, i in enumerate(moved):
            assert steps is not None
            change[..., i] = (g[k + 1] - g[0]) / steps[:, i, None, None]
        slopes, margin_slopes = _finite(change[:, :, 1] / rate[..., None]), _finite(change[:, :, 0])
        if system and reference.system:
            index, weights = _system(reference.system, beta, alpha)
            slopes = np.hstack([slopes, np.einsum("tm,tmp->tp", weights, slopes)[:, None]])
            solved = np.column_stack([solved, (solved | (weights < 0.01)).all(axis=1)])
            beta = np.column_stack([beta, index])
    return QuickForm(beta, slopes, solved, g[0, ..., 0], margin_slopes, points)


def is_level(builder: Builder, values: Array, cells: Indices) -> Mask:
    """For each trial and mode, whether no random input seems to change g."""
    level = np.ones((len(values), len(builder.problem._space.modes)), dtype=bool)
    for rows, space in builder.spaces(values, cells):
        u = scattered_points(space.dimension, 8) * np.linspace(1, 2, 8)
        for i, g in enumerate(space.mode_margins(space.physical(u), "keep")):
            g = np.broadcast_to(g, (len(rows), 8))
            level[rows, i] = ((g == g[:, :1]) | np.isnan(g)).all(axis=1)
    return level


def _solve_modes(space: Space, start: Array, around: Array, iterations: int) -> Planes:
    """Plain steps where g is cheap, and FORM's own descent for what they leave."""
    if space.modes[0].vectorized and space.dimension <= MOST_VARIABLES:
        found = plain_steps(space, start, around)
    else:
        unknown = np.zeros(around.shape)
        found = Planes(unknown, unknown.copy(), unknown > 0, 0 * start, 0 * start)
    for i in np.flatnonzero(~found.solved.all(axis=0)):
        rows, part = np.flatnonzero(~found.solved[:, i]), space.only(space.modes[i])
        place = (np.array(space.positions(part.names))[:, None], rows, i)
        own = _solve_mode(
            part.take(rows), start[place], around[rows, i] > _CLEARLY_SAFE, iterations
        )
        found.beta[rows, i], found.rate[rows, i], found.solved[rows, i] = own[:3]
        found.points[:, rows, i] = found.alpha[:, rows, i] = 0
        found.points[place], found.alpha[place] = own[3:]
    return found


def _solve_mode(space: Space, start: Array, hurried: Mask, iterations: int) -> tuple[Array, ...]:
    """β, |∇g|, whether it converged, the design point and α.

    The origin replaces a poor start, and its own plane is the last resort. That will do at once for
    a `hurried` cell whose medians fail, where the nearest safe point is often a costly corner.
    """
    beta, rate = np.full((2, space.size), np.nan)
    solved, (points, alpha) = np.zeros(space.size, dtype=bool), np.zeros((2, *start.shape))
    defined = np.flatnonzero(~np.isnan(space.margin(np.zeros((space.dimension, 1)), "keep")[:, 0]))
    if not len(defined):
        return beta, rate, solved, points, alpha
    surface = Surface(space.take(defined), SearchSettings.step)
    beta[defined] = np.where(surface.sign * surface.origin > 0, np.inf, -np.inf)
    put_off = hurried[defined] & (surface.sign < 0)
    cells = np.flatnonzero(~put_off)
    for attempt in range(3):
        cells = np.r_[cells, np.flatnonzero(put_off & (attempt == 2))]
        if not len(cells):
            continue
        u = start[:, defined[cells]] * (attempt == 0)
        was_warm = u.any(axis=0)
        g, outcome = surface.values(cells, u), np.full(len(cells), Outcome.STALLED)
        direction, slope = np.zeros(u.shape), np.full(len(cells), np.nan)
        if attempt < 2:
            outcome, u, direction, slope = descend(
                surface, cells, u, g, iterations, precision=_PRECISION
            )
        distance = dot(direction, u)
        if len(rest := np.flatnonzero((outcome != Outcome.FOUND) | np.isnan(slope))):
            g = surface.values(cells[rest], u[:, rest])
            direction[:, rest], slope[rest] = surface.plane(cells[rest], u[:, rest], g)
            distance[rest] = dot(direction[:, rest], u[:, rest]) + g / slope[rest]
        found = outcome == Outcome.FOUND
        kept = np.isfinite(distance) & (distance > -1e-4) & (found | ~was_warm)
        rows, sign = defined[cells[kept]], surface.sign[cells[kept]]
        beta[rows], rate[rows], solved[rows] = sign * distance[kept], slope[kept], found[kept]
        points[:, rows], alpha[:, rows] = u[:, kept], sign * direction[:, kept]
        cells = cells[~kept]
    return beta, rate, solved, points, alpha


def _margins(groups: list[Group], points: Array, trials: int) -> Array:
    """g at the medians and at the design point of the trial that each is a step away from."""
    count, modes, _ = points.shape
    g = np.full((trials, modes, 2), np.nan)
    for rows, space in groups:
        u = points[rows % count, :, : space.dimension].transpose(2, 0, 1)
        g[rows] = own_margins(space, u[..., None] * [0.0, 1.0])
    return g


def _system(system: System, beta: Array, alpha: Array) -> tuple[Array, Array]:
    """The system's index, and its slope along each mode's with their correlations held."""
    count, modes = beta.shape
    index, weights = np.full(count, np.nan), np.zeros(beta.shape)
    if len(rows := np.flatnonzero(~np.isnan(beta).any(axis=1))):
        shifts = _SYSTEM_STEP * np.eye(modes + 1)[1:]
        moved = (beta[rows].T[..., None] + shifts[:, None, :]).reshape(modes, -1)
        rho = correlations(np.repeat(alpha[rows], modes + 1, axis=0).transpose(1, 2, 0))
        found = system_beta(moved, rho, system).reshape(len(rows), modes + 1)
        index[rows], weights[rows] = found[:, 0], (found[:, 1:] - found[:, :1]) / _SYSTEM_STEP
    return index, _finite(weights)


def _finite(x: Array) -> Array:
    return np.where(np.isfinite(x), x, 0.0)
