"""Bounded least squares for the factors, and what its end point is worth."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

import numpy as np
from scipy import optimize

from ..._types import Array, Mask

# From the factors, and whether slopes are wanted: each √weight · (β − target), and its slopes.
Misfit: TypeAlias = Callable[[Array, bool], tuple[Array, Array]]

_MOST_STARTS, _MOST_PLACES = 4, 40
# Changes of the weighted mean square of β − target that mean nothing: absolute, and relative.
_NO_GAIN, _NO_SHARE = 1e-9, 1e-4
_AT_BOUND = 1e-6
# Slopes of unit length are dependent if some combination of them is shorter than this.
_DEPENDENT = 2e-3
# A factor does nothing if β moves less than this across its bounds.
_NO_EFFECT = 1e-3
_PULL = 3e-3


@dataclass(frozen=True)
class Found:
    factors: Array
    status: list[str]


class FactorSearch:
    """Works in a unit box. Positive factors are on a log scale, where β is nearly linear."""

    def __init__(self, misfit: Misfit, low: Array, high: Array, start: Array) -> None:
        self._misfit, self._low, self._high, self._free = misfit, low, high, low < high
        self._logs = low[self._free] > 0
        self._origin = self._scaled(low)
        self._width = self._scaled(high) - self._origin
        self._start = self._place(start)
        self._last: tuple[Array, tuple[Array, Array]] | None = None

    def best(self, near: Array | None = None) -> Found | None:
        """From several starts, or from `near`. None if β is unknown at every start."""
        if not self._free.any():
            return Found(self._low, ["ok"] * len(self._low))
        best, least, converged = None, np.inf, False
        places = self._places() if near is None else [self._place(near)]
        starts = (place for place in places if self._squares(place) < np.inf)
        for start in islice(starts, min(2 * len(self._start), _MOST_STARTS)):
            # Most further starts lead to the same place, so a rough descent tells enough.
            place = start if best is None else self._descend(start, tolerance=_NO_SHARE)[0]
            if _is_gain(least, self._squares(place)):
                best, converged = self._descend(place)
                least = self._squares(best)
            if least < _NO_GAIN:
                break
        if best is None:
            return None
        # A design that is rounded to whole sizes has no slopes, and may still be improved.
        if least > _NO_GAIN and self._idle(best).any():
            best, converged = self._without_slopes(best, 0.2)
        # A rule that takes the worst of several combinations has kinks, where descents stall.
        elif self._has_stalled(best):
            best, converged = self._without_slopes(best, 0.02)
        loose = self._undetermined(best)
        if loose.any():
            # Of the equally good factors, those nearest to the start.
            nearest = self._descend(best, _PULL * np.linalg.norm(self._at(best)[1], 2) + 1e-4)[0]
            if self._squares(nearest) < self._squares(best) * (1 + _NO_SHARE) + 1e-6:
                best = nearest
        best = np.where(np.minimum(best, 1 - best) < _AT_BOUND, best.round(), best)
        status = np.full(len(self._low), "ok", dtype=object)
        status[self._free] = np.select(
            [np.full(len(best), not converged), loose, best == 0, best == 1],
            ["not_converged", "not_determined", "at_lower_bound", "at_upper_bound"],
            "ok",
        )
        return Found(self._factors(best), status.tolist())

    def _scaled(self, factors: Array) -> Array:
        free = factors[self._free]
        return np.log(free, out=free.copy(), where=self._logs)

    def _place(self, factors: Array) -> Array:
        return (self._scaled(factors.clip(self._low, self._high)) - self._origin) / self._width

    def _factors(self, place: Array) -> Array:
        scaled, factors = self._origin + self._width * place, self._low.copy()
        inner = np.exp(scaled, out=scaled.copy(), where=self._logs)
        ends = [self._low[self._free], self._high[self._free]]
        factors[self._free] = np.select([place <= 0, place >= 1], ends, inner)
        return factors

    def _places(self) -> list[Array]:
        steps = np.sqrt(np.arange(2, len(self._start) + 2) + 0.1)
        spread = (0.02 + 0.96 * ((0.5 + k * steps) % 1) for k in range(1, _MOST_PLACES))
        return [self._start.clip(1e-3, 1 - 1e-3), *spread]

    def _at(self, place: Array) -> tuple[Array, Array]:
        if self._last is None or not np.array_equal(self._last[0], place):
            factors = self._factors(place)
            residuals, slopes = self._misfit(factors, True)
            stretch = self._width * np.where(self._logs, factors[self._free], 1)
            self._last = place.copy(), (residuals, slopes[:, self._free] * stretch)
        return self._last[1]

    def _squares(self, place: Array) -> float:
        return _sum_of_squares(self._at(place)[0])

    def _descend(
        self, start: Array, pull: float = 0.0, tolerance: float = 1e-8
    ) -> tuple[Array, bool]:
        fit = optimize.least_squares(
            lambda place: np.r_[self._at(place)[0], pull * (place - self._start)],
            start,
            lambda place: np.vstack([self._at(place)[1], pull * np.eye(len(place))]),
            bounds=(0, 1),
            method="dogbox",
            ftol=tolerance,
            xtol=1e-7,
            gtol=tolerance,
            max_nfev=60,
        )
        return fit.x, fit.status > 0

    def _has_stalled(self, place: Array) -> bool:
        """Whether the slopes promise a gain that the descent did not find."""
        residuals, slopes = self._at(place)
        # The damping keeps rounding errors from promising a gain along a level valley.
        damping = _DEPENDENT * np.diag(np.linalg.norm(slopes, axis=0) + _NO_EFFECT)
        step = optimize.lsq_linear(
            np.vstack([slopes, damping]), np.r_[-residuals, 0 * place], (-place, 1 - place), "bvls"
        )
        return _is_gain(self._squares(place), 2 * step.cost)

    def _without_slopes(self, start: Array, reach: float) -> tuple[Array, bool]:
        inwards = np.diag(np.where(start < 0.5, reach, -reach))
        fit = optimize.minimize(
            lambda place: _sum_of_squares(self._misfit(self._factors(place), False)[0]),
            start,
            method="Nelder-Mead",
            bounds=[(0, 1)] * len(start),
            options={
                "initial_simplex": np.vstack([start, start + inwards]),
                "xatol": 1e-4,
                "fatol": 1e-7,
                "maxfev": 250 * len(start),
            },
        )
        return fit.x, bool(fit.success)

    def _idle(self, place: Array) -> Mask:
        lengths = np.linalg.norm(self._at(place)[1], axis=0)
        return np.asarray(lengths < _NO_EFFECT * np.where(self._logs, self._width, 1).clip(max=1))

    def _undetermined(self, place: Array) -> Mask:
        """The factors that can change, alone or together, without changing any β."""
        residuals, slopes = self._at(place)
        directions = slopes / np.where(self._idle(place), np.inf, np.linalg.norm(slopes, axis=0))
        outwards = np.where(place < 0.5, 1, -1) * (residuals @ directions)
        held = (np.minimum(place, 1 - place) < _AT_BOUND) & (outwards > _NO_EFFECT)
        squares, vectors = np.linalg.eigh(directions[:, ~held].T @ directions[:, ~held])
        loose = np.zeros(len(place), dtype=bool)
        loose[~held] = np.linalg.norm(vectors[:, squares < _DEPENDENT**2], axis=1) > 0.02
        return loose


def _sum_of_squares(residuals: Array) -> float:
    return float(residuals @ residuals) if np.isfinite(residuals).all() else np.inf


def _is_gain(old: float, new: float) -> bool:
    return new < old * (1 - _NO_SHARE) - _NO_GAIN
