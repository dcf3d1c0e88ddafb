"""The coordinates of a surrogate: those inputs of the model that vary, in their own values.

Cells that differ only in a distribution's parameters thus share all their runs.
"""

from collections.abc import Mapping

import numpy as np

from ..._problem.space import Space, Values
from ..._types import Array, Indices
from ..._user_model.formula import Formula
from ..._user_model.limit_state import LimitState
from ..._user_model.steps import ConditionalStep, DerivedStep

_CELLS, _SAMPLES = 512, 8
# An input that is positive this far out in every cell has a logarithm.
_REACH = 6.0
_TAIL = 7.5


class Features:
    """Maps a function's arguments to a row for each point, and rows to standard coordinates."""

    def __init__(self, space: Space, mode: LimitState, rng: np.random.Generator) -> None:
        cells = space.flat() if space.size <= _CELLS else space.take(_some_cells(space, rng))
        count = _SAMPLES * _CELLS // cells.size
        u = rng.standard_normal((space.dimension, cells.size, count))
        u[..., 0], u[..., 1] = -_REACH, _REACH
        values = cells.physical(u)
        self._composed = None
        self.names = [x for x in mode.arguments if np.ptp(values[x]) > 0 or _has_tail(cells, x)]
        if mode.composed and _has_cheap_steps(mode):
            self._composed, arguments = mode.composed, self.names
            # A formula such as max(x - y, 0) may be level in all these samples, and yet not always.
            moving = set(arguments)
            for step in mode.composed.steps:
                moving |= set() if moving.isdisjoint(step.needs) else {step.name}
            self.names = [name for name in mode.composed.takes if name in moving]
            if len(self.names) > len(arguments) or not np.isfinite(self.rows(values)).all():
                self._composed, self.names = None, arguments
        rows = self.rows(values, u.shape[1:])
        self._least = rows.min(axis=0) / 10
        self._positive = self._least > 0
        usual = rows.reshape(cells.size, count, -1)[:, 2:].reshape(cells.size * (count - 2), -1)
        self._scales = {
            logs: _centre_and_scale(self._raw(usual, logs), self._raw(rows, logs))
            for logs in (False, True)
        }

    @property
    def dimension(self) -> int:
        return len(self.names)

    @property
    def has_logs(self) -> bool:
        return bool(self._positive.any())

    def rows(self, values: Mapping[str, Array], shape: tuple[int, ...] = ()) -> Array:
        made = self._made(values)
        shape = np.broadcast_shapes(shape, *(np.shape(made[name]) for name in self.names))
        # A function of constants alone gets one idle coordinate.
        rows = np.zeros((*shape, max(self.dimension, 1)))
        for i, name in enumerate(self.names):
            rows[..., i] = made[name]
        return rows.reshape(-1, rows.shape[-1])

    def standard(self, rows: Array, logs: bool) -> Array:
        """Of zero mean and unit spread over the grid; with `logs`, those of the positive inputs."""
        centre, scale = self._scales[logs]
        return np.nan_to_num((self._raw(rows, logs) - centre) / scale).clip(-1e3, 1e3)

    def _raw(self, rows: Array, logs: bool) -> Array:
        if logs:
            rows, own = rows.copy(), self._positive
            rows[:, own] = np.log(np.maximum(rows[:, own], self._least[own]))
        return rows

    def _made(self, values: Mapping[str, Array]) -> Values:
        with np.errstate(all="ignore"):
            return self._composed.values(values) if self._composed else dict(values)


def _has_tail(cells: Space, name: str) -> bool:
    """A discrete input may take another value too seldom for any sample to show it."""
    marginal = cells.marginals.get(name)
    return bool(marginal and np.ptp(marginal.from_normal(np.array([-_TAIL, _TAIL]))) > 0)


def _has_cheap_steps(mode: LimitState) -> bool:
    """A derived function may be the costly part, and a field has more points than terms."""
    assert mode.composed
    return all(
        isinstance(step, ConditionalStep)
        or (isinstance(step, DerivedStep) and isinstance(step.function, Formula))
        for step in mode.composed.steps
    )


def _some_cells(space: Space, rng: np.random.Generator) -> Indices:
    """Random cells, and those at which each parameter is least and greatest."""
    cells = rng.choice(space.size, _CELLS // 2, replace=False).tolist()
    parameters = (p for marginal in space.marginals.values() for p in marginal.parameters)
    for x in (*space.constants.values(), *parameters):
        if x.ndim > 1 and x.shape[-1] == 1:
            places = np.unravel_index([x.argmin(), x.argmax()], x.shape[:-1])
            cells += np.ravel_multi_index(places, space.shape).tolist()
    return np.unique(cells)[:_CELLS]


def _centre_and_scale(usual: Array, every: Array) -> tuple[Array, Array]:
    """A discrete input may vary only far out in its tail."""
    spread = usual.std(axis=0)
    spread = np.where(np.ptp(usual, axis=0) > 0, spread, np.ptp(every, axis=0) / 2)
    return usual.mean(axis=0), np.where(spread > 0, spread, 1.0)
