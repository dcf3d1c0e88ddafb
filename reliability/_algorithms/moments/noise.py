"""The noise of a limit state, and the finite-difference step that suits it.

A solver's tolerance or a rounded output file makes small differences of g meaningless. The noise
is the scatter of g about a smooth curve along a short line (after Moré and Wild 2011). It is
divided by the length of g's gradient, so it is in standard deviations and has no units.
"""

from collections.abc import Callable

import numpy as np

from ..._types import Array, Indices, Mask

# g of some rows at points of shape (variables, rows, samples).
Evaluate = Callable[[Indices, Array], Array]

# Above this noise no step gives a gradient that can be trusted.
TOO_NOISY = 0.01
_WIDEST_STEP = 0.5
_FINE_STEP = 1e-6
# A variable with narrower steps than this is left to the short lines.
_NARROWEST_STAIR = 2e-5
# With no common measure, so that the points never fall in time with the steps of a rounded g.
_LINE = np.array([-1, -1, -1, -1, 1, 1, 1, 1, 1]) * np.sqrt(
    [1, 0.51, 0.29, 0.037, 0.005, 0.097, 0.23, 0.61, 1]
)
_SHORT_LINE = np.delete(_LINE, [2, 6])
_STAIR_LENGTHS = (0.015, 0.12, 1.0)
# A variable is looked at this near and this far for steps that are wider than any difference.
_TREAD = np.sqrt(0.06)
_FAR = np.sqrt(8.7)


def step_for(noise: Array) -> Array:
    """The central step that balances the noise against the error of a third derivative."""
    step: Array = np.minimum(2 * np.cbrt(noise), _WIDEST_STEP)
    return step


def oblique(dimension: int) -> Array:
    """A direction that moves every variable by 0.6 to 1, and no two alike."""
    i = np.arange(dimension)
    direction: Array = (1 - 0.4 * (i * 0.618034 % 1)) * (-1.0) ** i
    return direction


def central_gradient(evaluate: Evaluate, rows: Indices, u: Array, step: Array) -> Array:
    """(variables, rows), with one step for each row."""
    offsets = step[:, None] * np.eye(len(u))[:, None]
    g = evaluate(rows, u[..., None] + np.concatenate([offsets, -offsets], axis=2))
    gradient: Array = (g[:, : len(u)] - g[:, len(u) :]).T / (2 * step)
    return gradient


def moves_with(evaluate: Evaluate, rows: Indices, u: Array, idle: Mask) -> Mask:
    """Whether variables that have no slope at u still change g over a standard deviation."""
    moves: Mask = np.asarray(idle.any(axis=0))
    if moves.any():
        direction = oblique(len(u))[:, None] * idle[:, moves]
        g = _along(evaluate, rows[moves], u[:, moves], direction, np.array([-1.0, 1.0]))
        moves[moves] = ~np.isclose(g[:, 0], g[:, 1], rtol=1e-12, atol=0)
    return moves


def has_wide_steps(
    evaluate: Evaluate, rows: Indices, u: Array, among: Mask, slope: Array, noise: Array
) -> Mask:
    """Whether g is a staircase in one of these variables, with steps too wide to pass for noise.

    Such a variable has no slope, or a false one, and yet moves g one way above u and the other way
    below. `slope` is the length of g's gradient.
    """
    among, stepped = among.copy(), np.zeros(len(rows), dtype=bool)
    # Two calls spare the rest where the variables together change nothing.
    if len(some := np.flatnonzero(among.any(axis=0) & (noise == 0))):
        direction = oblique(len(u))[:, None] * among[:, some]
        g = _along(evaluate, rows[some], u[:, some], direction, np.array([-_FAR, _FAR]))
        among[:, some[g[:, 0] == g[:, 1]]] = False
    for i in np.flatnonzero(among.any(axis=1)):
        own, axis = np.flatnonzero(among[i]), np.eye(len(u))[:, i, None]
        g = _along(evaluate, rows[own], u[:, own], axis, np.array([-_TREAD, 0, _TREAD]))
        level = (np.diff(g) == 0).any(axis=1)
        if not len(own := own[level]):
            continue
        shares = np.array([-_FAR, _FAR, _FINE_STEP - _FAR, _FINE_STEP + _FAR])
        far = _along(evaluate, rows[own], u[:, own], axis, shares)
        below, above = (far[:, :2] - g[level, 1:2]).T / slope[own]
        # The rounding of g itself hides a weak variable over a short way.
        hidden = np.abs(above - below) / (2 * _FAR) * _TREAD
        matters = hidden > np.maximum(6 * noise[own], TOO_NOISY)
        stepped[own] |= (below * above < 0) & (far[:, :2] == far[:, 2:]).all(axis=1) & matters
    return stepped


def measure_noise(
    evaluate: Evaluate, rows: Indices, u: Array, part: Evaluate | None = None
) -> Array:
    """The noise near each row's point; zero where g is smooth, or has a lone kink or jump.

    The steps of a rounded resistance or load hide behind the other's slope, unless that side is
    given as the `part` to look at.
    """
    with np.errstate(all="ignore"):
        seen = part or evaluate
        noise = np.maximum(
            _scatter(seen, rows, u, oblique(len(u))[:, None]), _stairs(seen, rows, u)
        )
        if (noisy := noise > 0).any():
            step = np.full(noisy.sum(), _WIDEST_STEP)
            gradient = np.nan_to_num(central_gradient(evaluate, rows[noisy], u[:, noisy], step))
            noise[noisy] = np.minimum(noise[noisy] / np.hypot.reduce(np.abs(gradient), axis=0), 0.1)
    return noise


def hidden_noise(evaluate: Evaluate, rows: Indices, u: Array) -> Array:
    """The noise of a rounded part of g, whose steps hide behind the slope of a smooth part.

    They show on longer lines, which run along the gradient so as to cross as many as they can.
    """
    with np.errstate(all="ignore"):
        gradient = central_gradient(evaluate, rows, u, np.full(len(rows), _WIDEST_STEP))
        slope = np.hypot.reduce(np.abs(gradient), axis=0)
        direction = np.nan_to_num(gradient / slope)
        noise = _scatter(evaluate, rows, u, direction, half_length=0.045, least=3e-4) / slope
    return np.asarray(np.minimum(np.nan_to_num(noise), 0.1))


def _scatter(
    evaluate: Evaluate,
    rows: Indices,
    u: Array,
    direction: Array,
    half_length: float = 1e-3,
    least: float = 1e-10,
) -> Array:
    """The noise on two short lines, either side of u. A kink or a jump spoils only one.

    Scatter below `least`, as a share of g's range, may be the curve's own.
    """
    shares = np.concatenate([side + half_length * _SHORT_LINE for side in (-0.05, 0.05)])
    g = _along(evaluate, rows, u, direction, shares)
    sides = np.array([_residual(side, _SHORT_LINE) for side in np.split(g, 2, axis=1)])
    # Rounding to significant digits is ten times coarser past a power of ten.
    scatter: Array = np.minimum(sides.max(axis=0), 10 * sides.min(axis=0))
    return np.where(sides.min(axis=0) > least * np.ptp(g, axis=1), scatter, 0)


def _stairs(evaluate: Evaluate, rows: Indices, u: Array) -> Array:
    """The noise of coarse rounding: g is level in some variables, and yet falls step by step."""
    noise, idle = np.zeros(len(rows)), _level(evaluate, rows, u, _NARROWEST_STAIR)
    left = np.flatnonzero(moves_with(evaluate, rows, u, idle))
    for length in _STAIR_LENGTHS:
        if not len(left):
            break
        shares = np.concatenate([length * _LINE, length * _LINE + _FINE_STEP])
        direction = oblique(len(u))[:, None] * idle[:, left]
        g, beside = np.split(_along(evaluate, rows[left], u[:, left], direction, shares), 2, axis=1)
        level = g == beside
        risers = (np.diff(g) != 0) & level[:, 1:] & level[:, :-1]
        found = left[stepped := risers.sum(axis=1) >= 3]
        if len(found):
            noise[found] = np.maximum(noise[found], _residual(g[stepped], _LINE))
            # Other variables may be rounded more coarsely still.
            idle[:, found] &= _level(evaluate, rows[found], u[:, found], length)
            left = left[idle[:, left].any(axis=0)]
    return noise


def _level(evaluate: Evaluate, rows: Indices, u: Array, step: float) -> Mask:
    """(variables, rows): whether a step leaves g exactly as it is."""
    g = evaluate(rows, u[..., None] + step * np.eye(len(u), len(u) + 1)[:, None])
    level: Mask = (g[:, :-1] == g[:, -1:]).T
    return level


def _along(evaluate: Evaluate, rows: Indices, u: Array, direction: Array, shares: Array) -> Array:
    return evaluate(rows, u[..., None] + direction[..., None] * shares)


def _residual(g: Array, line: Array) -> Array:
    """The standard deviation of each row about a cubic; zero if it is only g's last digits."""
    complement = np.linalg.svd(np.vander(line, 4))[0][:, 4:]
    parts = np.einsum("rs,sk->rk", g - g[:, :1], complement)
    residual: Array = np.hypot.reduce(parts, axis=1) / np.sqrt(parts.shape[1])
    return np.where(residual > 1e-15 * np.abs(g).max(axis=1), residual, 0)
