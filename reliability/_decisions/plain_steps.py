"""The plain HL-RF iteration, for every mode and trial at once.

For a cheap limit state, FORM's time goes into the bookkeeping of its safeguards, and not into g.
From a good start they are seldom needed, so this iteration has none: what it does not settle is
left to `descend`. Anderson's (1965) mixing of the last two steps damps its oscillation.
"""

from typing import NamedTuple

import numpy as np

from .._algorithms.design_points.limit_state_surface import dot, norm
from .._algorithms.design_points.multistart_search import SearchSettings
from .._problem.space import Space
from .._types import Array, Mask

MOST_VARIABLES = 16
_ITERATIONS = 10
_LONGEST_STEP = 4.0
# The error of β is about the square of these shares.
_SETTLED = 1e-3
_ROUGHLY_SETTLED = 0.1
_FAR = 1.5


class Planes(NamedTuple):
    """Tangent planes along (trials, modes). `points` and `alpha` have the variable in front."""

    beta: Array
    rate: Array
    solved: Mask
    points: Array
    alpha: Array


def own_margins(space: Space, u: Array) -> Array:
    """Each mode's g at its own points. u is (variables, cells, modes, samples)."""
    samples, g = u.shape[-1], np.empty(u.shape[1:])
    values = space.physical(u.reshape(*u.shape[:2], -1))
    for i, mode in enumerate(space.modes):
        own = slice(i * samples, (i + 1) * samples)
        taken = {
            name: values[name][:, own] if name in space.marginals else values[name]
            for name in mode.arguments
        }
        g[:, i] = mode.margin(taken, trial=True)
    return g


def plain_steps(space: Space, u: Array, around: Array) -> Planes:
    """A β that is far from `around` is only found roughly. NaN there asks for all digits."""
    shifts = SearchSettings.step * np.eye(space.dimension + 2)[2:, None, None, :]
    trial = np.ones(space.dimension + 2)
    # The first sample is the origin, which says on which side of g = 0 the medians are.
    trial[0], last = 0, None
    for _ in range(_ITERATIONS):
        g = own_margins(space, u[..., None] * trial + shifts)
        gradient = np.moveaxis(g[..., 2:] - g[..., 1:2], -1, 0) / SearchSettings.step
        rate = norm(gradient)
        alpha = gradient / -rate
        beta = dot(alpha, u) + g[..., 1] / rate
        target = beta * alpha
        step = target - u
        length = norm(step)
        allowed = np.where(np.abs(beta - around) > _FAR, _ROUGHLY_SETTLED, _SETTLED)
        solved = (length < allowed * np.maximum(np.abs(beta), 1)) & (beta * g[..., 0] >= 0)
        if not (moving := ~solved & np.isfinite(length)).any():
            break
        move = step
        if last is not None:
            change = step - last[1]
            share = dot(step, change) / dot(change, change)
            move = step - np.where(share > -1, np.minimum(share, 0.9), 0) * (target - last[0])
        last = target, step
        u = np.where(moving, u + move * np.minimum(1, _LONGEST_STEP / norm(move)), u)
    return Planes(beta, rate, solved & np.isfinite(rate), target, alpha)
