"""Values, gradients and crossings of the limit-state surface g = 0, for a list of cells."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._problem.space import OnNan, Space
from ..._types import Array, Indices, Mask
from ..moments.noise import central_gradient, measure_noise, moves_with, step_for

_ON_SURFACE = 1e-5
_ALIGNED = 1e-4


class Bracket(NamedTuple):
    """The shares of a ray just before and just past the boundary, each with its G."""

    inner: Array
    g_inner: Array
    outer: Array
    g_outer: Array


class Surface:
    """G = ±g, signed so that the origin is always on the positive side. It counts its calls.

    Points are (variables, rows) or (variables, rows, samples); `cells` gives each row's cell.
    `noise` is that of each cell, in standard deviations. Where it is not zero, it sets the step and
    the tolerances.
    """

    def __init__(self, space: Space, step: float) -> None:
        self.space, self.step = space, step
        self.dimension = space.dimension
        # Evidence may have moved the origin to where g is undefined.
        on_nan: OnNan = "keep" if space.log_factor else "raise"
        origin = space.margin(np.zeros((space.dimension, 1)), on_nan)[:, 0]
        self.sign = np.where(origin < 0, -1.0, 1.0)
        self.origin = np.abs(origin)
        self.calls = np.ones(space.size, dtype=np.int64)
        self.noise = np.zeros(space.size)
        # The variables that had no slope at all at the origin.
        self.level = np.zeros((space.dimension, space.size), dtype=bool)

    def values(self, cells: Indices, u: Array, on_nan: OnNan = "keep") -> Array:
        """G, which is NaN where the limit state is undefined."""
        if u.ndim == 2:
            return self.values(cells, u[..., None], on_nan)[:, 0]
        if not len(cells):
            return np.empty((0, u.shape[-1]))
        self._count(cells, u.shape[-1])
        return self.sign[cells, None] * self.space.take(cells).margin(u, on_nan)

    def gradient(self, cells: Indices, u: Array, g: Array) -> Array:
        """Forward differences, or wider central ones in a noisy cell."""
        noisy = self.noise[cells] > 0
        if not noisy.any():
            return self._forward_gradient(cells, u, g)
        gradient, step = np.empty(u.shape), step_for(self.noise[cells[noisy]])
        gradient[:, noisy] = central_gradient(self.values, cells[noisy], u[:, noisy], step)
        if (clean := ~noisy).any():
            gradient[:, clean] = self._forward_gradient(cells[clean], u[:, clean], g[clean])
        return gradient

    def _forward_gradient(self, cells: Indices, u: Array, g: Array) -> Array:
        """With every row and variable in one call of g."""
        n, space = self.dimension, self.space.take(cells)
        self._count(cells, n)
        if space.dependence:
            values = space.physical(u[..., None] + self.step * np.eye(n)[:, None, :])
        else:
            # Each variable takes only two values, so the costly maps run twice and not n times.
            here, moved = (space.physical(v[..., None]) for v in (u, u + self.step))
            values = dict(space.constants)
            for i, name in enumerate(space.marginals):
                values[name] = np.repeat(here[name], n, axis=1)
                values[name][:, i] = moved[name][:, 0]
        stepped = space.margin_of(values, n, "keep").T
        gradient = np.ascontiguousarray((self.sign[cells] * stepped - g) / self.step)
        if not gradient.all():
            variables, rows = np.nonzero((gradient == 0) & ~u.any(axis=0))
            self.level[variables, cells[rows]] = True
        return gradient

    def plane(self, cells: Indices, u: Array, g: Array) -> tuple[Array, Array]:
        """The unit direction in which G falls, and its rate. NaN where G is flat or undefined."""
        gradient = self.gradient(cells, u, g)
        largest = np.abs(gradient).max(axis=0)
        gradient /= largest
        length = norm(gradient)
        return gradient / -length, largest * length

    def gap_tolerance(self, cells: Indices, distance: Array) -> Array:
        """How near G = 0 a point at this distance must be to count as on it."""
        tolerance: Array = np.maximum(_ON_SURFACE * np.maximum(distance, 1), 3 * self.noise[cells])
        return tolerance

    def angle_tolerance(self, cells: Indices) -> Array:
        """How nearly the gradient at a design point must point at the origin."""
        tolerance: Array = np.maximum(self._aligned, 2 * np.sqrt(self.noise[cells]))
        return tolerance

    @property
    def _aligned(self) -> float:
        return max(_ALIGNED, 10 * self.step)

    def doubts_slope(self, cells: Indices, u: Array, direction: Array, slope: Array) -> Mask:
        """Whether a longer step contradicts the tangent plane at points of G = 0."""
        length = max(1e-3, self.step)
        secant = self.values(cells, u - length * direction) / length
        doubted: Mask = ~(np.abs(secant / slope - 1) < max(3e-3, self._aligned))
        return doubted | moves_with(self.values, cells, u, direction == 0)

    def misses_next_step(
        self, cells: Indices, u: Array, g: Array, direction: Array, slope: Array
    ) -> Mask:
        """Whether the plane misses G by more than the search allows, just beyond its own step."""
        length = np.sqrt(7) * self.step
        secant = (g - self.values(cells, u + length * direction)) / length
        missed: Mask = np.abs(secant / slope - 1) > 2 * self._aligned
        return missed

    def adapt_to_noise(self, cells: Indices, u: Array) -> Mask:
        """Measure the noise at u. Returns the rows whose step has changed for it."""
        noise, known = measure_noise(self.values, cells, u), self.noise[cells]
        changed: Mask = noise > self.step * self._aligned / 3
        changed &= (noise > 2 * known) | (noise < known / 10)
        self.noise[cells[changed]] = noise[changed]
        return changed

    def step_across(self, cells: Indices, u: Array) -> tuple[Array, Array]:
        """Up to three Newton steps to just past G = 0, where that is near; and G at their end."""
        u, g = u.copy(), self.values(cells, u)
        rows = np.flatnonzero(g > 0)
        for _ in range(3):
            if not len(rows):
                break
            with np.errstate(all="ignore"):
                direction, slope = self.plane(cells[rows], u[:, rows], g[rows])
                gap = g[rows] / slope
            rows, move = rows[gap < 1], ((gap + 1e-4) * direction)[:, gap < 1]
            u[:, rows] += move
            g[rows] = self.values(cells[rows], u[:, rows])
            rows = rows[g[rows] > 0]
        return u, g

    def bisect(self, cells: Indices, u: Array, steps: int, g: Array | float = np.nan) -> Bracket:
        """Where the ray to each failure u crosses the boundary. `g` is G at u, if it is known."""
        inner, outer = np.zeros(u.shape[1:]), np.ones(u.shape[1:])
        g_inner = self.origin[cells] if u.ndim == 2 else self.origin[cells, None]
        g_outer = np.asarray(g)
        for _ in range(steps if len(cells) else 0):
            middle = (inner + outer) / 2
            g_middle = self.values(cells, u * middle)
            safe = g_middle > 0
            inner, g_inner = np.where(safe, middle, inner), np.where(safe, g_middle, g_inner)
            outer, g_outer = np.where(safe, outer, middle), np.where(safe, g_outer, g_middle)
        return Bracket(inner, g_inner, outer, g_outer)

    def look_across(self, cells: Indices, distance: Array, direction: Array) -> tuple[Mask, Mask]:
        """Whether G changes sign at each point, and whether it changes back soon behind it."""
        hair = max(1e-3, self.step) * np.maximum(distance / 3, 1) + 8 * self.noise[cells]
        log_pf = special.log_ndtr(-distance)
        behind = [-special.ndtri_exp(log_pf + np.log(share)) for share in (0.5, 0.1)]
        radii = np.stack([distance - hair, distance + hair, *behind], axis=1)
        safe = self.values(cells, direction[..., None] * radii) > 0
        return safe[:, 0] & ~safe[:, 1], safe[:, 2] | safe[:, 3]

    def without_spread(self) -> Mask:
        """The cells in which every input that g takes is a constant."""
        fixed = np.ones(self.space.size, dtype=bool)
        for name in {name for mode in self.space.modes for name in mode.arguments}:
            if marginal := self.space.marginals.get(name):
                # A discrete input may keep one value far into both tails.
                ends = np.array([-1.0, 1.0]) * (37 if marginal.family.has_atoms else 1)
                values = marginal.from_normal(ends)
                fixed &= values[..., 0] == values[..., 1]
        return fixed

    def _count(self, cells: Indices, each: int) -> None:
        self.calls += each * np.bincount(cells, minlength=len(self.calls))


def dot(a: Array, b: Array) -> Array:
    """Inner products along the first axis."""
    product: Array = np.einsum("i...,i...->...", a, b)
    return product


def norm(a: Array) -> Array:
    return np.sqrt(dot(a, a))
