"""The states of discrete inputs, which a gradient cannot see.

A discrete input is level between its steps, so the descent leaves it at its median. Each other
state begins at a point of standard normal space, and needs a search of its own from there.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from ..._inputs.discrete import is_between_likelier
from ..._inputs.families import Marginal, NormalFamily
from ..._problem.space import Space
from ..._types import Array, Indices, Mask
from .limit_state_surface import norm

_LEVELS = np.array([*range(1, 10), 12, 16, 24], dtype=float)
_MOST_STATES = 64
_JUST_PAST = 1e-6
# Samples along lines step over a state that is this much rarer than one on each side of it.
_THIN = 0.1


def discrete_names(space: Space) -> list[str]:
    """The inputs that g takes and that have atoms."""
    taken = {name for mode in space.modes for name in mode.arguments}
    return [name for name, m in space.marginals.items() if name in taken and m.family.has_atoms]


def other_states(space: Space, cells: Indices, within: Array) -> tuple[Indices, Array, Mask]:
    """Where the likeliest states begin, up to each cell's distance `within`.

    Returns each state's cell and its point, and the cells in which those cannot be relied on: they
    have more states than were listed, or a thin one.
    """
    names, part = discrete_names(space), space.take(cells)
    states = np.zeros((space.dimension, len(cells), 1))
    crowded = np.zeros(len(cells), dtype=bool)
    for name, row in zip(names, space.positions(names), strict=True):
        steps = _steps(part.marginals[name], len(cells))
        crowded |= _has_thin_state(part.marginals[name])
        count = states.shape[2]
        states = np.repeat(states, steps.shape[1], axis=2)
        states[row] = np.tile(steps, count)
        radius = norm(states)
        near = (radius < within[:, None]).sum(axis=1)
        crowded |= near > _MOST_STATES
        order = radius.argsort(axis=1, kind="stable")[:, : min(near.max(), _MOST_STATES)]
        states = np.take_along_axis(states, order[None], axis=2)
    radius = norm(states)
    rows, slots = np.nonzero((radius > 0) & (radius < within[:, None]))
    return cells[rows], states[:, rows, slots], crowded


def has_rare_state(space: Space, rarer_than: float, likelier_than: Array) -> bool:
    """Whether a discrete input of a space of one cell has a state in that range, or a thin one."""
    u = special.ndtri([rarer_than, np.clip(likelier_than, 1e-300, rarer_than)])
    for name in discrete_names(space):
        low, lower, high, higher = space.marginals[name].from_normal(np.append(u, -u)).ravel()
        if low != lower or high != higher or np.any(_has_thin_state(space.marginals[name])):
            return True
    return False


def held_at(space: Space, cells: Indices, u: Array) -> Space:
    """A cell for each row, with the discrete inputs fixed at their values at u."""
    part = space.take(cells)
    values = part.physical(u[..., None])
    fixed = {
        name: Marginal(NormalFamily(), (values[name], np.zeros(())))
        for name in discrete_names(space)
    }
    return replace(part, marginals={**part.marginals, **fixed})


def _has_thin_state(marginal: Marginal) -> Mask | bool:
    steps = marginal.family.steps(*marginal.parameters)
    if steps is None:
        return False
    masses = np.diff(special.ndtr(steps), prepend=0, append=1)
    return np.asarray(is_between_likelier(masses, _THIN).any(axis=-1))


def _steps(marginal: Marginal, cells: int) -> Array:
    """(cells, steps): zero, and the u just past each step; else infinite."""
    known = marginal.family.steps(*marginal.parameters)
    if known is None or known.shape[-1] >= _MOST_STATES:
        return np.hstack([np.zeros((cells, 1)), _sampled_steps(marginal, cells)])
    known = np.broadcast_to(known, (cells, known.shape[-1]))
    with np.errstate(invalid="ignore"):
        widths = np.diff(known, prepend=-np.inf, append=np.inf)
    beyond = np.where(known < 0, widths[:, :-1], widths[:, 1:])
    past = known + np.where(known < 0, -1, 1) * np.minimum(beyond / 2, _JUST_PAST)
    return np.hstack([np.zeros((cells, 1)), np.where(beyond > 0, past, np.inf)])


def _sampled_steps(marginal: Marginal, cells: int) -> Array:
    """One step in each unit interval of u, which is all that a law with many states needs."""
    outer = np.tile(np.concatenate([_LEVELS, -_LEVELS]), (cells, 1))
    before = np.append(0, _LEVELS[:-1])
    inner = np.tile(np.concatenate([before, -before]), (cells, 1))
    value = marginal.from_normal(outer)
    stepped = value != marginal.from_normal(inner)
    for _ in range(20):
        middle = (inner + outer) / 2
        reached = marginal.from_normal(middle) == value
        inner, outer = np.where(reached, inner, middle), np.where(reached, middle, outer)
    return np.where(stepped, outer, np.inf)
