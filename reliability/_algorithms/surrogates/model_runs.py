"""The runs of one of the user's functions, and the surrogates of the modes that it returns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._problem.space import NAN_ADVICE, Space, Values
from ..._types import Array, Fields, Mask
from ..._user_model.checks import refuse_nan
from ..._user_model.limit_state import LimitState, outputs_of
from ..._user_model.messages import show_point
from ..._user_model.outputs import margin_of
from ..._user_model.raised import has_raised
from .features import Features
from .surrogate import Observed, Surrogate

# A margin beyond this says only on which side the point lies.
_HUGE = 1e100
# A fresh run disagrees if it is this many standard deviations from its prediction.
_SURPRISE = 3.0
_LEAST_SCORES, _MOST_INFLATION = 12, 4.0
# A process that is fitted to few runs is too sure of itself, until its errors show otherwise.
_ASSUMED_SCORES = [3.0] * 3


class Point(NamedTuple):
    """The varying arguments of one run. `mode` is the one whose limit state it is near, if any.

    A `probe` lies further out than failure is likely. `slack` is an error that does not matter.
    """

    values: dict[str, float]
    mode: int | None = None
    probe: bool = False
    slack: float = 0.0


@dataclass(frozen=True)
class _Runner:
    """All that a worker needs."""

    modes: tuple[LimitState, ...]
    fixed: Values
    on_nan: str

    def values(self, point: Point) -> Values:
        return self.fixed | {name: np.array([x]) for name, x in point.values.items()}

    def __call__(self, point: Point) -> Fields:
        """Each mode's margin, resistance and load."""
        values, table = self.values(point), np.full((len(self.modes), 3), np.nan)
        modes = [replace(m, on_error="fail") for m in self.modes] if point.probe else self.modes
        for row, mode, outputs in zip(table, modes, outputs_of(modes, values, False), strict=True):
            row[0] = margin_of(outputs).item()
            if len(outputs) == 2:
                row[1:] = [side.item() for side in outputs]
            if self.on_nan == "raise" and not point.probe:
                refuse_nan(mode, row[:1], values, NAN_ADVICE)
        return {"table": table}


class ModelRuns:
    """`modes` are the places, among the problem's, of those that one run gives."""

    def __init__(
        self, space: Space, modes: Sequence[int], on_nan: str, rng: np.random.Generator
    ) -> None:
        self.modes, first = list(modes), space.modes[modes[0]]
        self.space = space.only(first)
        self.features = Features(self.space, first, rng)
        self.surrogates = {mode: Surrogate(self.features) for mode in modes}
        self.rows = np.empty((0, max(self.features.dimension, 1)))
        self.doubts: list[str] = []
        fixed = {name: x for name, x in self.space.constants.items() if not x.ndim}
        self.varying = [name for name in first.arguments if name not in fixed]
        self.run = _Runner(tuple(space.modes[i] for i in modes), fixed, on_nan)
        self._table = np.empty((0, len(modes), 3))
        self._of_numbers = {mode: Surrogate(self.features) for mode in modes}
        self._scores: dict[int, list[float]] = {mode: [] for mode in modes}

    def __len__(self) -> int:
        return len(self.rows)

    def rows_of(self, points: Sequence[Point]) -> Array:
        columns = {name: np.array([p.values[name] for p in points]) for name in self.varying}
        return self.features.rows(self.run.fixed | columns, (len(points),))

    def without_value(self, mode: int) -> tuple[int, int]:
        """How many runs were counted as failures for giving NaN, and for raising an error."""
        margins = self._table[:, self.modes.index(mode), 0]
        nan, raised = self._counted(margins)
        return int(nan.sum()), int(raised.sum())

    def is_level(self, mode: int) -> bool:
        """Whether g only tells failure from survival, and so has no slope to follow."""
        margins = self._table[:, self.modes.index(mode), 0]
        return len(np.unique(margins)) <= 3 and len(np.unique(self.rows, axis=0)) > _LEAST_SCORES

    def add(self, points: Sequence[Point], outcomes: Iterable[Fields]) -> bool:
        """Take what `run` gave, and fit the surrogates again. False if it was not as predicted."""
        table, rows = np.array([x["table"] for x in outcomes]), self.rows_of(points)
        surprised = {
            mode: bool(len(self)) and self._is_surprised(mode, points, _observed(rows, table[:, i]))
            for i, mode in enumerate(self.modes)
        }
        for lost in np.flatnonzero(self._lost(table[..., 0]).any(axis=1)).tolist():
            self._note_lost(points[lost])
        self.rows, self._table = np.vstack([self.rows, rows]), np.vstack([self._table, table])
        checking = any(point.probe for point in points)
        for i, mode in enumerate(self.modes):
            self._fit(mode, _observed(self.rows, self._table[:, i]), checking and surprised[mode])
        return not any(surprised.values())

    def _counted(self, margins: Array) -> tuple[Mask, Mask]:
        by_nan, by_error = self.run.on_nan == "fail", self.run.modes[0].on_error == "fail"
        return np.isnan(margins) & by_nan, has_raised(margins) & by_error

    def _lost(self, margins: Array) -> Mask:
        """Probes that gave no value, which is no reason to give up all the other runs."""
        nan, raised = self._counted(margins)
        return np.asarray((np.isnan(margins) | has_raised(margins)) & ~(nan | raised))

    def _note_lost(self, point: Point) -> None:
        mode = self.run.modes[0]
        shown = {name: x.item() for name, x in self.run.values(point).items()}
        self.doubts = self.doubts or [
            f"The model gave no value at {show_point(mode.function, shown)}. That run was to look "
            "for another way to fail, and the result uses the surrogate's prediction in its place. "
            'If the structure fails there, give on_nan="fail" or on_error="fail".'
        ]

    def _is_surprised(self, mode: int, points: Sequence[Point], runs: Observed) -> bool:
        surrogate, kept = self.surrogates[mode], ~self._lost(runs.margins)
        predicted, spread = surrogate.predict(runs.rows)
        found = surrogate.values(runs)
        known = np.isfinite(found) & (np.abs(runs.margins) < _HUGE)
        error = np.abs(np.where(known, found, predicted) - predicted)
        own = np.array([point.mode == mode for point in points])
        self._scores[mode] += (surrogate.inflation * error / spread)[own & known].tolist()
        slack = np.where(own, [point.slack for point in points], 0)
        # Away from the limit state, only an error towards it matters.
        nearer = (np.sign(predicted) * found < np.abs(predicted) / 2) | own
        crossed = ((runs.margins > 0) != (predicted > 0)) & ~known
        far = np.where(known, error, np.abs(predicted)) > np.maximum(_SURPRISE * spread, slack)
        return bool((kept & far & ((known & nearer) | crossed)).any())

    def _fit(self, mode: int, runs: Observed, choose: bool) -> None:
        """A run without a number is given one, unless the others already put it on its side."""
        surrogate, numbers = self.surrogates[mode], np.abs(runs.margins) < _HUGE
        # A margin that stops at zero does not say how far the point has failed either.
        numbers &= (runs.margins != 0) | ((runs.margins == 0).sum() < 2)
        open_ = ~numbers & ~self._lost(runs.margins)
        signs = np.where(runs.margins > 0, 1.0, -1.0)
        if open_.any() and numbers.sum() > 2:
            self._of_numbers[mode].fit(runs.take(numbers))
            predicted, spread = self._of_numbers[mode].predict(runs.rows)
            open_ &= signs * predicted < 2 * spread
        size = float(np.median(np.abs(runs.margins[numbers]))) if numbers.any() else 1.0
        margins = np.where(numbers, runs.margins, signs * (size or 1.0) / 2)
        sides = np.where(numbers[:, None], runs.sides, np.nan)
        surrogate.fit(Observed(runs.rows, margins, sides).take(numbers | open_), choose=choose)
        # The errors of earlier predictions show how far the process' own spread can be trusted.
        recent = self._scores[mode][-max(_LEAST_SCORES, len(self) // 4) :]
        scores = np.minimum([*_ASSUMED_SCORES, *recent], 2 * _MOST_INFLATION)
        surrogate.inflation = float(np.sqrt(np.mean(scores**2)).clip(1, _MOST_INFLATION))


def _observed(rows: Array, table: Array) -> Observed:
    return Observed(rows, table[:, 0], table[:, 1:])
