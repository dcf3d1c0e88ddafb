"""Moving FORM's optimum to where the checked β meets the target.

Each round checks a design, fits the model of `planes.py` around it, and finds that model's optimum
within move limits. All checks use the same samples, so that their differences have little noise.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ..._status import Status
from ..._types import Array, Fields, Mask
from .evaluation import AMPLE, Check, Evaluator, Point
from .local_search import LocalSearch, lengths
from .lockstep import Ask
from .planes import Planes, fit_planes

_MOST_ROUNDS = 30
_BISECTIONS = 10
# After so many rounds, the checks are taken to differ by their noise.
_QUIET_ROUNDS = 3
# An entry that is less than this above its target may come to matter in the next step.
NEAR = 1.0
_CERTAIN_FAILURE = -8.0
# A rough check settles a β that is this many windows from its target.
_CLEAR = 20


@dataclass(frozen=True)
class Checked:
    """A design whose `point` has the checked slack, and the check's arrays along the entries."""

    point: Point
    fields: Fields
    # The largest difference between the quick and the checked β, among those near their targets.
    disagreement: float
    converged: bool = False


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
        self._ends: list[Array] = []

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

    def correct(self, quick: Point, *, is_optimum: bool) -> Checked:
        """The best design that was checked on the way from this one, FORM's optimum or not."""
        best = self._walk(quick, is_optimum)
        if best.converged and not best.point.shortfall:
            self._ends.append(best.point.place)
        return best

    def _walk(self, quick: Point, is_optimum: bool) -> Checked:
        quick, here = self._check(quick, quick.is_index & False)
        if is_optimum and here.disagreement <= self.window and not here.point.shortfall:
            return replace(here, converged=True)
        best, planes, guess = here, None, quick
        limits, last_move, enough = np.zeros((3, len(self.free)))
        for turn in range(_MOST_ROUNDS):
            fine = quick.is_index & False
            if here.point.shortfall == np.inf:
                if best is here:
                    break
                limits, place = limits / 2, (quick.place + best.point.place) / 2
            else:
                steps = lengths(guess, self._reach, 0.05)
                steps = steps.clip(max=np.maximum(limits, steps / 8)) if turn else steps
                planes = self._planes(quick, here.point, planes, steps)
                slack = here.point.slack - self._aims(here, is_noisy=turn >= _QUIET_ROUNDS)
                guess = planes.model(quick, quick, slack)
                if not turn:
                    limits = lengths(guess, 2.0, 0.25)
                    enough = np.abs(quick.cost_slopes * lengths(guess, 2e-3, 1e-4))
                found = self._models_optimum(quick, slack, planes, limits)
                place, gain = found.place, quick.cost - found.cost
                if not here.point.shortfall and gain <= enough.sum() + 1e-9 * abs(quick.cost):
                    return replace(best, converged=True)
                # The model may promise no safe design, and none that is much less unsafe.
                is_free = (np.abs(place - quick.place) < 0.9 * limits).all()
                least = (self.window / 4 if is_free or not turn else 0.0) + 1e-9
                if found.shortfall > max(guess.shortfall - least, self.window):
                    if best.point.shortfall:
                        return replace(best, converged=True)
                    place = (quick.place + best.point.place) / 2
                # This walk has come to where an earlier one ended.
                if any((np.abs(place - x) < 4 * planes.steps).all() for x in self._ends):
                    break
                limits = _new_limits(limits, place - quick.place, last_move)
                fine = self._unclear(here.point.slack) & self._unclear(found.slack)
            last_move = place - quick.place
            quick, here = self._check(self.point_at(place, quick.design_points), fine)
            best = min(best, here, key=lambda x: x.point.rank)
            # At a jump of β the checks straddle the target, however near they are.
            apart = np.abs(quick.cost_slopes * (place - best.point.place)).sum()
            close = apart <= max(enough.sum(), min(10 * enough.sum(), 5e-4 * abs(quick.cost)))
            if here.point.shortfall > _CLEAR * self.window and not best.point.shortfall:
                if close:
                    return replace(best, converged=True)
                if turn > _QUIET_ROUNDS and self.free.sum() == 1 and quick.cost < best.point.cost:
                    return self._bisect(best, quick)
        return best

    def _bisect(self, safe: Checked, unsafe: Point) -> Checked:
        """With one parameter, a safe and a cheaper unsafe design hold the optimum between them."""
        for _ in range(_BISECTIONS):
            middle = self.point_at((safe.point.place + unsafe.place) / 2, unsafe.design_points)
            _, here = self._check(middle, middle.is_index & False)
            safe, unsafe = (safe, middle) if here.point.shortfall else (here, unsafe)
        return replace(safe, converged=True)

    def completed(self, found: Checked) -> Checked:
        """With the entries that have no target, and with the least β sampled to the full."""
        rule, point = self._evaluator.rule, found.point
        if not rule or np.isnan(point.cost):
            return found
        beta, slack = found.fields["beta"], point.slack[: self._entries]
        left = ~self._evaluator.held[self._cell]
        left |= (
            (beta <= np.fmin.reduce(beta))
            & (found.fields["cov"] > rule.target_cov)
            & (np.abs(slack) > _CLEAR * self.window)
            & np.isfinite(beta)
        )
        if not left.any():
            return found
        more = self.ask_check(point.place[None], left, left)
        fields = {name: np.where(left, more[name][0], x) for name, x in found.fields.items()}
        return replace(found, fields=fields)

    def _unclear(self, slack: Array) -> Mask:
        """The entries on which it depends whether a design is safe."""
        clear = _CLEAR * self.window
        return np.asarray((slack < clear) & ~(slack < -clear).any())

    def _check(self, quick: Point, fine: Mask) -> tuple[Point, Checked]:
        """A rough check, and a fine one of the entries for which that does not settle it."""
        held, certain = self._evaluator.held[self._cell], self._evaluator.certain[self._cell]
        fields = self.ask_check(quick.place[None], fine & quick.is_index, held)
        if rule := self._evaluator.rule:
            if (revealed := held & certain & np.isfinite(fields["beta"][0])).any():
                certain &= ~revealed
                quick = self.point_at(quick.place, quick.design_points)
            again = (quick.is_index & ~fine & self._unclear(self.slack_of(fields)[0]))[: len(held)]
            if (again := again & (fields["cov"][0] > rule.target_cov)).any():
                finer = self.ask_check(quick.place[None], again, again)
                fields = {name: np.where(again, finer[name], x) for name, x in fields.items()}
        checked = self.slack_of(fields)[0]
        # Where FORM finds no answer, the quick one stands in, and the cell's status says so.
        slack = np.where(quick.is_index & ~np.isnan(checked), checked, quick.slack)
        near = quick.is_index & (np.minimum(slack, quick.slack) < NEAR)
        with np.errstate(invalid="ignore"):
            gap = np.nan_to_num(np.abs(slack - quick.slack)[near], nan=np.inf).max(initial=0)
        own = {name: x[0] for name, x in fields.items()}
        return quick, Checked(replace(quick, slack=slack), own, float(gap))

    def _aims(self, here: Checked, *, is_noisy: bool) -> Array:
        """The slack to aim at: the middle of the window, which noise widens, or what it has."""
        slack, window = here.point.slack, np.full(len(here.point.slack), self.window)
        if is_noisy and (rule := self._evaluator.rule):
            noise = np.nan_to_num(here.fields["cov"] / rule.target_cov).clip(max=1)
            window[: self._entries] *= np.maximum(2.5 * noise, 1)
        on_target = (slack >= 0) & (slack <= window)
        return np.asarray(np.where(on_target, slack - 1e-4 * window, window / 2))

    def _planes(self, quick: Point, here: Point, last: Planes | None, steps: Array) -> Planes:
        """Fit the planes, unless the last ones still hold here."""
        near = here.is_index & (here.slack < max(here.slack.min(), 0) + NEAR)
        if last and last.hold_at(here.place, steps, near):
            return last
        sides = []
        if near.any() and self.free.any():
            moves = np.diag(steps)[self.free > 0]
            places = (here.place + np.vstack([moves, -moves])).clip(0, 1)
            checked = self.slack_of(self.ask_check(places, near & False, near))
            points = [self.point_at(place, quick.design_points) for place in places]
            sides = list(zip(points, checked, strict=True))
        planes = fit_planes(quick, here, steps, near, sides, 3 * self.window)
        return planes.bent_since(last, 3 * self.window) if last else planes

    def _models_optimum(self, quick: Point, slack: Array, planes: Planes, limits: Array) -> Point:
        def evaluate(place: Array, start: Array) -> Point:
            return planes.model(self.point_at(place, start), quick, slack)

        low, high = ((quick.place + x * limits * self.free).clip(0, 1) for x in (-1, 1))
        return LocalSearch(evaluate, planes.model(quick, quick, slack), low, high).run().best


def _new_limits(limits: Array, move: Array, last_move: Array) -> Array:
    """A parameter that turns back gets less room, and one that presses on gets more."""
    at_limit = np.abs(move) > 0.9 * limits
    turned = (move * last_move < 0) & (np.abs(move) > 0.5 * np.abs(last_move))
    factor = np.where(turned, 0.5, np.where(at_limit & (move * last_move > 0), 1.5, 1.0))
    return np.asarray(factor * np.where(turned, np.maximum(np.abs(move), limits / 2), limits))
