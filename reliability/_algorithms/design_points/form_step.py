"""FORM's step towards a design point: the improved HL-RF algorithm, for many starts at once.

The step is that of Hasofer and Lind (1974) and Rackwitz and Fiessler (1978), with the line search
of Zhang and Der Kiureghian (1995). Starts that converge slowly switch to a BFGS step.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from ..._types import Array, Indices, Mask
from .limit_state_surface import Surface, dot, norm

_PLAIN_STEPS = 5
_LONGEST_FIRST_STEP = 8.0
_HALVINGS = 12
_CREEPING_AFTER = 6
_NOISE_TESTS = 3


class Outcome(IntEnum):
    FOUND = 0
    KNOWN = 1  # it was heading for a point that is already known
    STALLED = 2
    CREEPING = 3  # along a level valley of the surface, where any point will do for sampling
    NOISY = 4  # its slopes were noise, and the surface now takes a wider step


@dataclass
class _Rows:
    """The state of the rows still running. The row is the last axis of every array."""

    index: Indices
    cells: Indices
    u: Array
    g: Array
    last_u: Array
    last_direction: Array
    last_slope: Array
    inverse_hessian: Array | None = None

    def keep(self, mask: Mask) -> None:
        if not mask.all():
            for field in fields(self):
                if (array := getattr(self, field.name)) is not None:
                    setattr(self, field.name, array.compress(mask, axis=-1))


def descend(
    surface: Surface,
    cells: Indices,
    start: Array,
    g: Array,
    max_iterations: int,
    is_known: Callable[[Indices, Array], Mask] | None = None,
    precision: float = 1.0,
    coarse: bool = False,
    finds_noise: Callable[[Indices, Array], Mask] | None = None,
) -> tuple[Indices, Array, Array, Array]:
    """Each row's outcome and last point, and the direction and rate of G's fall there.

    Rows drop out as they finish. `precision` scales the tolerances. If `coarse`, a row that only
    creeps along the surface ends too. `finds_noise` is asked about rows that get no nearer and
    whose slopes fail a test: on noise they would wander until the last iteration.
    """
    count = len(cells)
    outcome = np.full(count, Outcome.STALLED)
    points, directions = start.copy(), np.full(start.shape, np.nan)
    unset, slopes = np.full((2, count), np.nan)
    rows = _Rows(np.arange(count), cells, start.copy(), g.copy(), start, directions.copy(), unset)
    nearest, tests_left = np.full(count, np.inf), np.full(count, _NOISE_TESTS)
    for iteration in range(max_iterations):
        if not len(rows.index):
            break
        direction, slope = _plane_or_retreat(surface, rows)
        gap, along = rows.g / slope, dot(direction, rows.u)
        scale = np.maximum(np.abs(along), 1)
        off_line = norm(rows.u - along * direction) / scale
        on_surface = precision * surface.gap_tolerance(rows.cells, scale)
        aligned = precision * surface.angle_tolerance(rows.cells)
        found = (np.abs(gap) < on_surface) & (off_line < aligned)
        flat = ~np.isfinite(gap)
        target = (along + gap) * direction
        known = is_known(rows.cells, target) if is_known else np.zeros_like(flat)
        if iteration >= _PLAIN_STEPS:
            target = _curved_target(rows, direction, slope, gap)
        creeping = (
            (np.abs(gap) < 0.02) & (off_line < 0.1) & (coarse and iteration >= _CREEPING_AFTER)
        )
        outcome[rows.index[creeping]] = Outcome.CREEPING
        outcome[rows.index[found]] = Outcome.FOUND
        outcome[rows.index[known]] = Outcome.KNOWN
        found |= creeping
        done = found | flat | known
        if finds_noise:
            remaining = np.hypot(gap, off_line * scale)
            idle = ~done & (remaining > 0.9 * nearest[rows.index]) & (tests_left[rows.index] > 0)
            nearest[rows.index] = np.minimum(remaining, nearest[rows.index])
            if len(asked := np.flatnonzero(idle & (surface.noise[rows.cells] == 0))):
                tests_left[rows.index[asked]] -= 1
                plane = rows.u[:, asked], rows.g[asked], direction[:, asked], slope[asked]
                asked = asked[surface.misses_next_step(rows.cells[asked], *plane)]
                asked = asked[finds_noise(rows.cells[asked], rows.u[:, asked])]
                outcome[rows.index[asked]], done[asked] = Outcome.NOISY, True
        points[:, rows.index[done]] = np.where(found, (along + gap) * direction, rows.u)[:, done]
        directions[:, rows.index[done]] = direction[:, done]
        slopes[rows.index[done]] = slope[done]

        rows.last_u, rows.last_direction, rows.last_slope = rows.u, direction, slope
        running = rows.index
        rows.keep(~done)
        stuck = _line_search(surface, rows, target.compress(~done, axis=1))
        if stuck.any():
            # Rounding can stop the search a little short of the tolerance.
            slack = np.where(surface.noise[cells[running]] > 0, 2, [[10], [30]])
            close = ((np.abs(gap) < slack[0] * on_surface) & (off_line < slack[1] * aligned))[~done]
            outcome[rows.index[stuck & close]] = Outcome.FOUND
            points[:, rows.index[stuck]] = rows.u[:, stuck]
            directions[:, rows.index[stuck]] = rows.last_direction[:, stuck]
            rows.keep(~stuck)
    points[:, rows.index] = rows.u
    return outcome, points, directions, slopes


def _plane_or_retreat(surface: Surface, rows: _Rows) -> tuple[Array, Array]:
    """The tangent planes. A row that stepped onto flat or undefined ground goes part way back."""
    direction, slope = surface.plane(rows.cells, rows.u, rows.g)
    for _ in range(6):
        lost = np.flatnonzero(~np.isfinite(slope) & np.isfinite(rows.last_slope))
        if not len(lost):
            break
        u = rows.u[:, lost] = (rows.u[:, lost] + rows.last_u[:, lost]) / 2
        g = rows.g[lost] = surface.values(rows.cells[lost], u)
        direction[:, lost], slope[lost] = surface.plane(rows.cells[lost], u, g)
    return direction, slope


def _curved_target(rows: _Rows, direction: Array, slope: Array, gap: Array) -> Array:
    """Update the inverse Hessian of the Lagrangian, and take the step of quadratic programming."""
    identity = np.eye(len(direction))[..., None]
    if rows.inverse_hessian is None:
        rows.inverse_hessian = np.repeat(identity, len(gap), axis=2)
    h = rows.inverse_hessian
    s = rows.u - rows.last_u
    y = s - dot(direction, rows.u) * (direction - rows.last_direction * rows.last_slope / slope)
    hy, sy = np.einsum("ijr,jr->ir", h, y), dot(s, y)
    # Negative curvature would spoil the estimate, so that row starts again from the identity.
    sound = sy > 0.02 * dot(s, s)
    change = (1 + dot(y, hy) / sy) * s[:, None] * s - hy[:, None] * s - s[:, None] * hy
    h = rows.inverse_hessian = np.where(sound, h + change / sy, identity)
    hu, hd = np.einsum("ijr,jr->ir", h, rows.u), np.einsum("ijr,jr->ir", h, direction)
    multiplier = (gap + dot(direction, hu)) / dot(direction, hd)
    target: Array = rows.u - hu + multiplier * hd
    return target


def _line_search(surface: Surface, rows: _Rows, target: Array) -> Mask:
    """Move the rows towards their targets. Returns those that found no better point."""
    step, radius = target - rows.u, norm(rows.u)
    step *= np.minimum(1, np.maximum(radius, _LONGEST_FIRST_STEP) / norm(step))
    penalty = 2 * np.maximum(radius, norm(target)) / rows.last_slope
    merit = radius**2 / 2 + penalty * np.abs(rows.g)

    def accept(among: Indices, u: Array) -> tuple[Mask, Array]:
        g = surface.values(rows.cells[among], u)
        better = dot(u, u) / 2 + penalty[among] * np.abs(g) < merit[among]
        rows.u[:, among[better]], rows.g[among[better]] = u[:, better], g[better]
        return better, g

    rows.u = rows.u + step
    rows.g = surface.values(rows.cells, rows.u)
    waiting = np.flatnonzero(~(dot(rows.u, rows.u) / 2 + penalty * np.abs(rows.g) < merit))
    g = rows.g[waiting]
    for _ in range(_HALVINGS):
        if not len(waiting):
            break
        # A good step along a curved surface leaves it slightly; try it with that gap closed.
        gap = g / rows.last_slope[waiting]
        near = np.abs(gap) < norm(step[:, waiting]) / 2
        tried = waiting[near]
        closed = rows.last_u[:, tried] + step[:, tried] + gap[near] * rows.last_direction[:, tried]
        near[near] = accept(tried, closed)[0]
        waiting = waiting[~near]
        step[:, waiting] /= 3
        better, g = accept(waiting, rows.last_u[:, waiting] + step[:, waiting])
        waiting, g = waiting[~better], g[~better]
    stuck = np.zeros(len(rows.g), dtype=bool)
    stuck[waiting] = True
    rows.u[:, waiting] = rows.last_u[:, waiting]
    return stuck
