"""A limit state's value and slopes at the means, with a step that suits its noise."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from ..._problem.space import Space, Tile, slice_cells, take_cells
from ..._types import Array, Indices, Mask
from ..._user_model.checks import refuse_nan
from ..._user_model.limit_state import LimitState
from .noise import TOO_NOISY, has_wide_steps, measure_noise, moves_with, oblique, step_for

_STEP = 1e-4  # in standard deviations
# Two more points, this far from the means, test the slopes. It has no common measure with the step.
_TEST_STEP = 1e-3 / np.sqrt(2)
# Their error, as a share of the gradient, that casts doubt on the slopes; and that marks a kink.
_DOUBTED = 1e-3
_KINKED = 0.05
_STEP_SHARES = np.geomspace(0.9, 1.8, 6)


@dataclass(frozen=True)
class Moments:
    """Means, standard deviations and Pearson correlations, in the layout of `Space`."""

    means: Mapping[str, Array]
    stds: Mapping[str, Array]
    pearson: Mapping[tuple[str, str], Array]

    def tile(self, tile: Tile) -> Self:
        return type(self)(
            {name: slice_cells(x, tile) for name, x in self.means.items()},
            {name: slice_cells(x, tile) for name, x in self.stds.items()},
            {pair: slice_cells(x, tile) for pair, x in self.pearson.items()},
        )


def linearise(
    mode: LimitState, taken: list[str], space: Space, moments: Moments
) -> tuple[list[tuple[Array, Array]], Mask, Indices]:
    """Each output's value at the means (cells) and change per standard deviation (cells, n).

    Also the cells in which g has no slope that can be trusted, and the calls.
    """
    n, near = len(taken), _NearMeans(mode, taken, space, moments)
    tests = np.column_stack([oblique(n), -np.abs(oblique(n))])
    offsets = np.hstack(
        [np.zeros((n, 1)), _STEP * np.eye(n), -_STEP * np.eye(n), _TEST_STEP * tests]
    )
    table = near.in_every_cell(offsets)
    rough = np.zeros(space.size, dtype=bool)
    with np.errstate(all="ignore"):
        slopes = (table[..., 1 : n + 1] - table[..., n + 1 : 2 * n + 1]) / (2 * _STEP)
        if n:
            g, slope, cells = _margin(table), _margin(slopes), np.arange(space.size)
            missed = (g[:, -2:] - g[:, :1]) / _TEST_STEP - slope @ tests
            error = np.abs(missed).max(axis=1) / np.hypot.reduce(np.abs(slope), axis=1)
            means = np.zeros((n, space.size))
            doubted = (error > _DOUBTED) | moves_with(near.margin, cells, means, slope.T == 0)
            doubted |= _has_few_digits(table[..., -2:] - table[..., :1]).any(axis=0)
            noise, unmeasured = np.zeros(space.size), np.zeros(space.size, dtype=bool)
            if doubted.any():
                noise[doubted] = measure_noise(near.margin, cells[doubted], means[:, doubted])
            for side in (0, 1) if len(table) == 2 else ():
                if len(own := _rounded_side(near, side, table[side], cells[noise == 0])):
                    part = partial(near.side, side)
                    noise[own] = measure_noise(near.margin, own, means[:, own], part)
                    unmeasured[own] = noise[own] == 0
            noisy = noise > _STEP * _DOUBTED / 10
            if noisy.any():
                slopes[:, noisy] = _fitted_slopes(near, n, cells[noisy], step_for(noise[noisy]))
            rough = np.where(noisy, noise > TOO_NOISY, np.isfinite(error) & (error > _KINKED))
            rough, slope = rough | unmeasured, _margin(slopes)
            among, length = (
                ((slope.T == 0) | noisy) & ~rough,
                np.hypot.reduce(np.abs(slope), axis=1),
            )
            rough |= has_wide_steps(near.margin, cells, means, among, length, noise * noisy)
    spread = np.zeros((len(table), space.size, space.dimension))
    spread[..., space.positions(taken)] = slopes
    return list(zip(table[..., 0], spread, strict=True)), rough, near.calls


def _has_few_digits(rises: Array) -> Mask:
    """Whether the rises to the test points are round numbers, as only those of printed ones are."""
    scaled = rises / 10 ** np.floor(np.log10(np.abs(rises)) - 2)
    is_round: Mask = (np.abs(scaled - np.round(scaled)) < 1e-5).all(axis=-1)
    return is_round


def _rounded_side(near: "_NearMeans", side: int, values: Array, cells: Indices) -> Indices:
    """The cells in which a side of a pair is level at the means, and at another height away."""

    def at(distance: float) -> Array:
        away = distance * np.abs(oblique(near.dimension))[:, None, None]
        return near.side(side, cells, np.tile(away, (1, len(cells), 1)))[:, 0]

    # One step may fall among the points near the means.
    ends = (values == values.min(axis=1)[:, None]) | (values == values.max(axis=1)[:, None])
    if len(cells := cells[ends[cells].all(axis=1)]):
        moves = (far := at(1)) != values[cells, 0]
        if len(cells := cells[moves]):
            cells = cells[at(1 + 1e-7) == far[moves]]
    return np.asarray(cells)


def _fitted_slopes(near: "_NearMeans", n: int, cells: Indices, step: Array) -> Array:
    """Least squares over several central steps, since β errs by the same share as the slopes."""
    sides = np.hstack([np.eye(n), -np.eye(n)])[:, None]
    rises = []
    for share in _STEP_SHARES:
        wide = near.outputs(cells, share * step[:, None] * sides)
        rises.append(share * (wide[..., :n] - wide[..., n:]))
    slopes: Array = np.sum(rises, axis=0) / (2 * step[:, None] * (_STEP_SHARES**2).sum())
    return slopes


def _margin(outputs: Array) -> Array:
    margin: Array = outputs[0] - outputs[1] if len(outputs) == 2 else outputs[0]
    return margin


class _NearMeans:
    """A mode at offsets from the means, in standard deviations. It counts its calls."""

    def __init__(self, mode: LimitState, taken: list[str], space: Space, moments: Moments) -> None:
        self._mode, self._taken, self._space, self._moments = mode, taken, space, moments
        self.calls = np.zeros(space.size, dtype=np.int64)
        self.dimension = len(taken)

    def in_every_cell(self, offsets: Array) -> Array:
        """(outputs, cells, points) at offsets (variables, points). NaN is refused."""
        space, values = self._space, dict(self._space.constants)
        for name, offset in zip(self._taken, offsets, strict=True):
            values[name] = self._moments.means[name] + self._moments.stds[name] * offset
        outputs, count = self._mode.outputs(values), offsets.shape[1]
        for output in outputs:
            refuse_nan(self._mode, output, values)
        self.calls += count
        table = np.array([np.broadcast_to(output, (*space.shape, count)) for output in outputs])
        return table.reshape(len(outputs), space.size, count)

    def outputs(self, cells: Indices, offsets: Array) -> Array:
        """(outputs, rows, points) at trial offsets (variables, rows, points)."""
        part, shape = self._space.take(cells), self._space.shape
        index = np.unravel_index(cells, shape) if len(shape) > 1 else (cells,)
        values = dict(part.constants)
        for name, offset in zip(self._taken, offsets, strict=True):
            mean, std = (
                take_cells(x[name], index) for x in (self._moments.means, self._moments.stds)
            )
            # A whole standard deviation from the mean can be outside the input's range.
            ends = part.marginals[name].from_normal(np.array([-5.0, 5.0]))
            values[name] = np.clip(mean + std * offset, ends[..., :1], ends[..., 1:])
        self.calls[cells] += offsets.shape[-1]
        outputs = self._mode.outputs(values, trial=True)
        return np.array([np.broadcast_to(output, offsets.shape[1:]) for output in outputs])

    def side(self, side: int, cells: Indices, offsets: Array) -> Array:
        values: Array = self.outputs(cells, offsets)[side]
        return values

    def margin(self, cells: Indices, offsets: Array) -> Array:
        return _margin(self.outputs(cells, offsets))
