"""The cheapest safe design near a start: SciPy's SLSQP, with COBYLA where slopes mislead it."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import optimize

from ..._types import Array
from .evaluation import Point

TOLERANCE = 1e-5
# SLSQP ends within its tolerance of a constraint, on either side, so it aims this far inside.
_AIM = 2 * TOLERANCE
_UNUSABLE = 1e3
_MOST_POINTS = 20
_BISECTIONS = 16
_ATTEMPTS = 5
_POLL_STEPS = (1e-3, 1e-2, 0.1, 0.3)


class _SpentError(Exception):
    """One run of an optimiser has had its share of points."""


def lengths(point: Point, change: float, most: float) -> Array:
    """How far each parameter moves to change by so much some β that is not far above its target."""
    matters = point.is_index & (point.slack < max(point.slack.min(), 0) + 5)
    if not matters.any():
        matters = point.is_index
    steepest = np.abs(point.slack_slopes[matters]).max(axis=0, initial=0)
    return np.asarray(change / np.maximum(steepest, change / most))


class LocalSearch:
    """`best` is the best point that was evaluated, wherever an optimiser may have ended."""

    def __init__(
        self, evaluate: Callable[[Array, Array], Point], start: Point, low: Array, high: Array
    ) -> None:
        self._evaluate, self._low, self._high = evaluate, low, high
        self._last = self.best = start
        self._known = {start.place.tobytes(): start}
        self._left, self._share = 0, _MOST_POINTS + 5 * int((high > low).sum())
        self.converged = False

    def run(self) -> "LocalSearch":
        """Descend, and do so again while that gains, as the scales change on the way."""
        if self.best.shortfall == np.inf:
            return self
        most = len(self._known) + 2 * self._share
        for _ in range(_ATTEMPTS):
            if len(self._known) > most:
                break
            start = self.best
            scales = self._scales(start)
            self.converged = self._descend(start, *scales)
            if self.best.shortfall:
                self._seek_safety()
                if self.best.shortfall:
                    break
                continue
            now = self._scales(self.best)
            in_scale = (now[0] > scales[0] / 10).all() and now[1] > scales[1] / 30
            gain = start.cost - self.best.cost
            if (self.converged and in_scale) or (not start.shortfall and gain <= 1e-3 * scales[1]):
                break
        return self

    def polish(self, costs: Callable[[Array], Array]) -> "LocalSearch":
        """Go on without slopes if SLSQP failed, or if a plain step finds a cheaper safe design."""
        point = self.best
        if point.shortfall:
            return self
        length, worth = self._scales(point)
        moves = np.vstack([sign * np.diag(length * x) for x in _POLL_STEPS for sign in (1, -1)])
        places = (point.place + moves).clip(self._low, self._high)
        expected = point.slack + (places - point.place) @ point.slack_slopes.T
        places = places[(expected >= 0).all(axis=1) & (places != point.place).any(axis=1)]
        if len(places):
            found = costs(places)
            cheaper = np.flatnonzero(found < point.cost - 1e-4 * max(worth, 1e-2 * abs(point.cost)))
            self._left = 3
            for row in cheaper[found[cheaper].argsort()][:3]:
                self._at(places[row])
        if self.best is not point or not self.converged:
            ended = self._descend(self.best, length, max(worth, 1e-2 * abs(point.cost)), "COBYLA")
            self.converged = self.run().converged or ended
            self._close_in()
        return self

    def _close_in(self) -> None:
        """Where safety ends in a jump, which no optimiser foresees, bisect towards it."""
        beyond = [x for x in self._known.values() if x.shortfall and x.cost < self.best.cost]
        if beyond and self.best.slack.min() > 0.05:
            place = min(beyond, key=lambda x: np.abs(x.place - self.best.place).max()).place
            self._left = _BISECTIONS
            for _ in range(_BISECTIONS):
                middle = self._at((place + self.best.place) / 2)
                place = place if middle is self.best else middle.place

    def _at(self, place: Array) -> Point:
        place = place.clip(self._low, self._high)
        place = np.where(place < 1e-12, 0.0, np.where(place > 1 - 1e-12, 1.0, place))
        if (key := place.tobytes()) not in self._known:
            if not self._left or np.isnan(place).any():
                raise _SpentError
            self._left -= 1
            point = self._known[key] = self._evaluate(place, self._last.design_points)
            self._last = point if point.shortfall < np.inf else self._last
            self.best = min(self.best, point, key=lambda x: x.rank)
        return self._known[key]

    def _scales(self, point: Point) -> tuple[Array, float]:
        """A length for each parameter, and the change of cost over those lengths."""
        length = lengths(point, 3.0, 0.5) * (self._high > self._low)
        worth = float(np.linalg.norm(point.cost_slopes * length))
        return length, max(worth, 1e-7 * abs(point.cost)) or 1.0

    def _descend(self, start: Point, length: Array, worth: float, method: str = "SLSQP") -> bool:
        frame = _Frame(self, start, length)

        def cost(x: Array) -> float:
            point = frame.at(x)
            return _UNUSABLE if point.shortfall == np.inf else (point.cost - start.cost) / worth

        constraint: dict[str, Any] = {"type": "ineq", "fun": frame.slack}
        if method == "COBYLA":
            settings: dict[str, Any] = {"options": {"rhobeg": 0.1, "tol": 1e-4}}
        else:
            constraint["jac"] = frame.slack_slopes
            settings = {"jac": lambda x: frame.along(frame.at(x).cost_slopes) / worth}
            settings["options"] = {"ftol": TOLERANCE}
        share = self._share * (4 if method == "COBYLA" else 1)
        return self._minimize(cost, frame.bounds, constraint, share, method=method, **settings)

    def _seek_safety(self) -> None:
        """Raise the least β − target, which is the last variable, until it is above zero."""
        start = self.best
        frame = _Frame(self, start, self._scales(start)[0])
        # Where no β is short, or no design meets the side constraints, those are raised too.
        for raised in (start.is_index, np.ones_like(start.is_index)):
            least = min(frame.slack(np.zeros(len(frame.bounds)))[raised].min(initial=0), 0)
            constraint = {
                "type": "ineq",
                "fun": lambda x, r=raised, t=least: frame.slack(x[:-1]) - r * (t + x[-1]),
                "jac": lambda x, r=raised: np.column_stack([frame.slack_slopes(x[:-1]), -1.0 * r]),
            }
            self._minimize(
                lambda x: _UNUSABLE if frame.at(x[:-1]).shortfall == np.inf else -x[-1],
                [*frame.bounds, (None, 0.01 - least)],
                constraint,
                self._share,
                method="SLSQP",
                jac=lambda x: -np.eye(len(x))[-1],
                options={"ftol": 10 * TOLERANCE},
            )
            if not self.best.shortfall or (self._last.slack[~start.is_index] >= 0).all():
                break

    def _minimize(self, cost: Any, bounds: Any, constraint: Any, share: int, **rest: Any) -> bool:
        if not (self._high > self._low).any():
            return True
        self._left = share
        with suppress(_SpentError):
            start = np.zeros(len(bounds))
            ended = optimize.minimize(cost, start, bounds=bounds, constraints=constraint, **rest)
            return bool(ended.success)
        return False


class _Frame:
    """The free parameters, counted from a start in units of their lengths."""

    def __init__(self, search: LocalSearch, start: Point, length: Array) -> None:
        self._search, self._origin, self._free = search, start.place, length > 0
        self._length = length[self._free]
        ends = (
            (end - start.place)[self._free] / self._length for end in (search._low, search._high)
        )
        self.bounds: list[tuple[Any, Any]] = list(zip(*ends, strict=True))
        norms = np.linalg.norm(self.along(start.slack_slopes), axis=1)
        self._units = np.where(start.is_index | (norms == 0), 1.0, norms)
        self._aim = _AIM * (start.is_index | (norms > 0))
        self._last = (np.zeros(len(self._length)).tobytes(), start)

    def at(self, x: Array) -> Point:
        if x.tobytes() != self._last[0]:
            place = self._origin.copy()
            place[self._free] += x * self._length
            self._last = x.tobytes(), self._search._at(place)
        return self._last[1]

    def along(self, slopes: Array) -> Array:
        return np.asarray(slopes[..., self._free] * self._length)

    def slack(self, x: Array) -> Array:
        return np.asarray(np.fmax(self.at(x).slack / self._units, -(_UNUSABLE**2)) - self._aim)

    def slack_slopes(self, x: Array) -> Array:
        return self.along(self.at(x).slack_slopes) / self._units[:, None]
