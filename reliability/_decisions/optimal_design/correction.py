"""Moving FORM's optimum to where the checked β meets the target.

The checked β is modelled as FORM's plus a plane, which is fitted to checks on either side of the
design, all with the same samples. The model's optimum within move limits is checked next. Where
FORM does not follow the checks, the plane stands alone. This is first-order model management
(Alexandrov, Dennis, Lewis and Torczon 1998).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ..._status import Status
from ..._types import Array, Fields, Mask
from .evaluation import AMPLE, Check, Evaluator, Point
from .local_search import LocalSearch, lengths
from .lockstep import Ask

_MOST_ROUNDS = 30
# An entry that is less than this above its target may come to matter in the next step.
NEAR = 1.0
_CERTAIN_FAILURE = -8.0


@dataclass(frozen=True)
class Checked:
    """A design whose `point` has the checked slack, and the check's arrays along the entries."""

    point: Point
    fields: Fields
    # The largest difference between the quick and the checked β, among those near their targets.
    disagreement: float
    converged: bool = False


@dataclass(frozen=True)
class _Planes:
    """The slopes that are added to FORM's where it `guides`, and that stand alone elsewhere."""

    centre: Array
    steps: Array
    fitted: Mask
    guides: Mask
    slopes: Array


class Corrector:
    """One cell's search with checks. A β that is within `window` above its target is on it."""

    def __init__(self, evaluator: Evaluator, cell: int, ask: Ask) -> None:
        self._evaluator, self._cell, self._ask = evaluator, cell, ask
        statement, rule = evaluator.statement, evaluator.rule
        self._targets, self._entries = statement.targets[cell], statement.targets.shape[1]
        self.free = 1.0 * (statement.high > statement.low)[cell]
        highest = np.fmax.reduce(self._targets, initial=1)
        self.window = rule.target_cov / highest if rule else 2e-4
        # The change of β over a finite-difference step must stand well above its noise.
        self._reach = min(50 * self.window, 0.5)

    def point_at(self, place: Array, start: Array) -> Point:
        point: Point = self._ask(self._evaluator.points, (self._cell, place, start))
        return point

    def costs(self, places: Array) -> Array:
        found: Array = self._ask(self._evaluator.costs, (self._cell, places))
        return found

    def ask_check(self, places: Array, fine: Mask, rough: Mask) -> Fields:
        question = Check(self._cell, places, fine[: self._entries], rough[: self._entries])
        fields: Fields = self._ask(self._evaluator.checks, question)
        return fields

    def slack_of(self, fields: Fields) -> Array:
        """β − target. Where no sample failed, the cell's status says if that proves too little."""
        unseen = np.fmax(-special.ndtri(fields["pf_high"]), self._targets + NEAR / 2)
        beta = np.where(fields["status"] == Status.NO_FAILURES, unseen, fields["beta"])
        slack = beta.clip(_CERTAIN_FAILURE, AMPLE) - self._targets
        sides = np.full((len(slack), len(self._evaluator.statement.constraints)), np.nan)
        return np.hstack([slack, sides])

    def correct(self, quick: Point) -> Checked:
        """The best design that was checked on the way from this one."""
        quick, here = self._check(quick, quick.slack)
        if here.disagreement <= self.window and not here.point.shortfall:
            return replace(here, converged=True)
        best, planes, guess = here, None, quick
        limits, last_move, enough = np.zeros((3, len(self.free)))
        for turn in range(_MOST_ROUNDS):
            if here.point.shortfall == np.inf:
                if best is here:
                    break
                limits, place = limits / 2, (here.point.place + best.point.place) / 2
                expected = best.point.slack
            else:
                steps = lengths(guess, self._reach, 0.05)
                steps = np.minimum(steps, np.maximum(limits, steps / 8) if turn else steps)
                planes = self._planes(quick, here.point, planes, steps)
                guess = self._modelled(quick, quick, here.point, planes)
                if not turn:
                    limits = lengths(guess, 2.0, 0.25)
                    enough = 1e-3 * np.abs(quick.cost_slopes * limits) + 1e-7 * abs(quick.cost)
                found = self._models_optimum(quick, here.point, planes, limits)
                if not here.point.shortfall and quick.cost - found.cost <= enough.sum():
                    return replace(best, converged=True)
                place, expected = found.place, found.slack
                if (
                    here.point.shortfall
                    and found.shortfall > here.point.shortfall - self.window / 4
                ):
                    if best.point.shortfall:
                        return replace(best, converged=True)
                    place = (quick.place + best.point.place) / 2
                limits = _new_limits(limits, place - quick.place, last_move)
            last_move = place - quick.place
            quick, here = self._check(self.point_at(place, quick.design_points), expected)
            best = min(best, here, key=lambda x: x.point.rank)
            # At a jump of β the checks straddle the target, however near they are.
            close = np.abs(quick.cost_slopes * (place - best.point.place)).sum() <= enough.sum()
            if close and here.point.shortfall > 10 * self.window and not best.point.shortfall:
                return replace(best, converged=True)
        return best

    def _check(self, quick: Point, expected: Array) -> tuple[Point, Checked]:
        held, certain = self._evaluator.held[self._cell], self._evaluator.certain[self._cell]
        fine = quick.is_index & ~(expected > max(expected.min(), 0) + NEAR)
        fields = self.ask_check(quick.place[None], fine, held)
        if self._evaluator.rule:
            if (revealed := held & certain & np.isfinite(fields["beta"][0])).any():
                certain &= ~revealed
                quick = self.point_at(quick.place, quick.design_points)
            if (missed := quick.is_index & ~fine & (self.slack_of(fields)[0] < NEAR / 2)).any():
                again = self.ask_check(quick.place[None], missed, missed)
                wanted = missed[: self._entries]
                fields = {name: np.where(wanted, again[name], x) for name, x in fields.items()}
        checked = self.slack_of(fields)[0]
        # Where FORM finds no answer, the quick one stands in, and the cell's status says so.
        slack = np.where(quick.is_index & ~np.isnan(checked), checked, quick.slack)
        near = quick.is_index & (np.minimum(slack, quick.slack) < NEAR)
        with np.errstate(invalid="ignore"):
            gap = np.nan_to_num(np.abs(slack - quick.slack)[near], nan=np.inf).max(initial=0)
        own = {name: x[0] for name, x in fields.items()}
        return quick, Checked(replace(quick, slack=slack), own, float(gap))

    def _planes(self, quick: Point, here: Point, last: _Planes | None, steps: Array) -> _Planes:
        """Fit the planes, unless the last ones still hold here."""
        near = here.is_index & (here.slack < max(here.slack.min(), 0) + NEAR)
        if (
            last
            and (last.fitted | ~near).all()
            and (np.abs(here.place - last.centre) <= last.steps / 2).all()
            and (steps > last.steps / 3).all()
        ):
            return last
        guides, slopes = np.isfinite(quick.slack), np.zeros(quick.slack_slopes.shape)
        if near.any() and len(free := np.flatnonzero(self.free)):
            moves = np.diag(steps)[free]
            places = (here.place + np.vstack([moves, -moves])).clip(0, 1)
            checked = self.slack_of(self.ask_check(places, near, near))[:, near]
            form = np.array([self.point_at(x, quick.design_points).slack[near] for x in places])
            # A side that cannot be built gives way to the design itself.
            places = np.where((lost := np.isnan(checked).any(axis=1)[:, None]), here.place, places)
            checked = np.where(lost, here.slack[near], checked)
            form = np.where(lost, quick.slack[near], form)
            with np.errstate(invalid="ignore"):
                run, rise, forms = (np.subtract(*np.split(x, 2)) for x in (places, checked, form))
                errors = np.linalg.norm(rise - forms, axis=0)
            follows = errors <= 0.5 * np.linalg.norm(rise, axis=0) + self.window
            guides[near] &= follows & quick.solved[near]
            rise = np.where(guides[near], rise - forms, rise)
            rise[np.abs(rise) < self.window / 2] = 0
            slopes[np.ix_(near, free)] = (rise / np.maximum(run.sum(axis=1), 1e-300)[:, None]).T
        return _Planes(here.place, steps, near, guides, slopes)

    def _modelled(self, point: Point, quick: Point, here: Point, planes: _Planes) -> Point:
        """The point with the model's slack, which is counted from the middle of the window."""
        on_target = (here.slack >= 0) & (here.slack <= self.window)
        aim = np.where(on_target, here.slack - 1e-4 * self.window, self.window / 2)
        with np.errstate(invalid="ignore"):
            change = np.where(planes.guides, point.slack - quick.slack, 0)
        slack = here.slack - aim + change + planes.slopes @ (point.place - here.place)
        slopes = planes.guides[:, None] * point.slack_slopes + planes.slopes
        return replace(
            point,
            slack=np.where(point.is_index, slack, point.slack),
            slack_slopes=np.where(point.is_index[:, None], slopes, point.slack_slopes),
        )

    def _models_optimum(self, quick: Point, here: Point, planes: _Planes, limits: Array) -> Point:
        def evaluate(place: Array, start: Array) -> Point:
            return self._modelled(self.point_at(place, start), quick, here, planes)

        low, high = ((here.place + x * limits * self.free).clip(0, 1) for x in (-1, 1))
        return (
            LocalSearch(evaluate, self._modelled(quick, quick, here, planes), low, high).run().best
        )


def _new_limits(limits: Array, move: Array, last_move: Array) -> Array:
    """A parameter that turns back gets less room, and one that presses on gets more."""
    at_limit = np.abs(move) > 0.9 * limits
    turned = (move * last_move < 0) & (np.abs(move) > 0.5 * np.abs(last_move))
    factor = np.where(turned, 0.5, np.where(at_limit & (move * last_move > 0), 1.5, 1.0))
    return np.asarray(factor * np.where(turned, np.maximum(np.abs(move), limits / 2), limits))
