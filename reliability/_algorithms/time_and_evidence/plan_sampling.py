"""The core of `plan_inspections`: small trial runs steer the sampling, and a large one decides."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..._execution.streams import Purpose, stream
from ..._problem.likelihood import JointLikelihood
from ..._problem.space import Space
from ..._status import Status
from ..._types import Array, Fields, Indices, Mask
from .field_readings import as_ridges
from .history_proposal import Proposal
from .history_sampling import CRUDE_SHARE, UNMOVED_SHARE
from .load_histories import LEAST_PLAIN_FAILURES, HistoryPlan, first_proposal, tried_for_overloads
from .overloads import unseen_damage
from .plan_lives import Lives
from .plan_proposal import Anchor, Follower, Known
from .plan_schedule import Demand, Detector, Schedule, Scheduler
from .prior_conflict import CONFLICT_BELOW
from .timeline import Timeline

_TRIAL_SAMPLES, _MOST_TRIALS = 8192, 4
_LEAST_SAMPLES = 100_000
# Regions with shapes of their own cost more in every sample, so there are fewer.
_ANCHORS, _SHAPED_ANCHORS = 24, 8
_STANDING_ANCHORS = 4
# Below this chance of finding nothing, plain samples of the prior say too little of it.
_RARELY_NOTHING = 0.3
# Within this factor of the limit, p_f bears on the plan.
_NEAR = 2.0
_WIDEST_COV = 0.25


@dataclass(frozen=True)
class Planning:
    """Sampling goes on to `histories.target_cov`, and is flagged if it misses `enough_cov`."""

    histories: HistoryPlan
    demand: Demand
    enough_cov: float
    most_bytes: float


def plan_cell(
    planning: Planning, likelihood: JointLikelihood | None, detector: Detector, space: Space
) -> Fields:
    """Arrays are (entries, values of the axis). The space's cells are the steps of one history."""
    space, plan = space.flat(), planning.histories
    if likelihood and not likelihood.survivals:
        likelihood = as_ridges(likelihood, space)
    prior, frame, plausible, log_scale = first_proposal(plan, likelihood, space)
    if prior is None:
        return _unknown(planning, space)
    known = Known(likelihood, frame, log_scale)
    prior, failed = tried_for_overloads(plan, space, prior, known)
    run = _Run(planning, space, detector, known, prior)
    if not run.steer():
        return _unknown(planning, space)
    run.decide()
    return run.fields(plausible, failed)


class _Run:
    def __init__(
        self, planning: Planning, space: Space, detector: Detector, known: Known, prior: Proposal
    ) -> None:
        self._planning, self._space, self._detector, self._known = planning, space, detector, known
        self._plan, self._timeline = planning.histories, planning.histories.timeline
        self._prior = self._proposal = prior
        lasting = [i for i, name in enumerate(space.names) if name not in self._timeline.pulses]
        self._follower = Follower(space, lasting, prior, known)
        self._stage = self._calls = 0
        self._followed: tuple[int, ...] = ()

    def steer(self) -> bool:
        """Until the proposal suits the plan that it gives. False if no life fits the evidence."""
        samples = min(_TRIAL_SAMPLES, self._plan.samples)
        for _ in range(_MOST_TRIALS):
            if not self._sample(samples, "pf", afresh=True):
                samples = min(_LEAST_SAMPLES, self._plan.samples)
            elif self._is_followed():
                break
            else:
                self._follow()
        return bool(self._lives.standing.any())

    def decide(self) -> None:
        """On fresh samples: as many as the last trial says that the plan needs, and more if not."""
        budget, most_bytes = self._plan.samples, self._planning.most_bytes
        samples = max(self._needed(), min(_LEAST_SAMPLES, budget))
        if self._sample(samples, "pf_high", afresh=True) and not self._is_followed():
            self._follow()
            self._sample(samples, "pf_high", afresh=True)
        while self._lives.count < budget and self._lives.stored_bytes < most_bytes:
            if self._widest_cov() <= self._planning.enough_cov:
                break
            self._sample(self._needed(), "pf_high")

    def _widest_cov(self) -> float:
        return float(self._values["cov"][self._near()].max(initial=0))

    def _needed(self) -> int:
        if not (wanted := self._plan.target_cov):
            return self._plan.samples
        growth = max(1.2 * (self._widest_cov() / wanted) ** 2, 1.5)
        return int(min(self._plan.samples, self._lives.count * growth))

    def _sample(self, samples: int, by: str, afresh: bool = False) -> bool:
        demand = self._planning.demand
        if afresh:
            self._stage += 1
            self._lives = Lives(self._space, self._plan, self._known, demand.periods.bins)
        before = self._lives.calls
        self._lives.extend(self._proposal, self._stage, samples, self._planning.most_bytes)
        self._calls += self._lives.calls - before
        if not self._lives.standing.any():
            return False
        self._scheduler = Scheduler(self._lives, self._detector, demand, self._space.system)
        self._schedule = self._scheduler.schedule(by)
        self._values = self._scheduler.along(self._schedule.inspected)
        return True

    def _is_followed(self) -> bool:
        """Whether the proposal was made for about as many inspections, over about the same time."""
        new, old = self._schedule.inspected, self._followed
        if not (new and old):
            return not new
        slack = max(1, len(self._timeline.shown) // 10)
        return abs(len(new) - len(old)) <= 1 + len(old) // 5 and abs(new[0] - old[0]) <= slack

    def _follow(self) -> None:
        self._followed = inspected = self._schedule.inspected
        most = _SHAPED_ANCHORS if self._prior.shapes else _ANCHORS
        rare = self._values["nothing_found"].min() < _RARELY_NOTHING
        anchors = _anchors(
            self._timeline, self._planning.demand.periods.stood, inspected, most, rare
        )
        rng = stream(self._plan.seed, Purpose.LIFETIME, self._stage, 0, 0)
        self._proposal = self._follower.proposal(anchors, inspected, self._detector.steering, rng)

    def _near(self) -> Mask:
        """The values that bear on the plan."""
        demand, pf = self._planning.demand, self._values["pf"]
        near = np.zeros(pf.shape, dtype=bool)
        near[self._scheduler.deciding] = demand.judged
        if (missed := self._schedule.missed_from) is not None:
            near[:, missed + 1 :] = False
        close = (self._values["pf_high"] > demand.limit / _NEAR) & (pf > 0)
        return np.asarray(near & close & (self._values["pf_low"] < demand.limit * _NEAR))

    def fields(self, plausible: float, failed: Array | None) -> Fields:
        """`failed` is as in `failed_before`."""
        demand, lives, shown = self._planning.demand, self._lives, self._timeline.shown
        fields, status = self._values, self._values["status"]
        plausible = min(plausible, lives.totals[2] / lives.totals[0])
        straddles = (fields["pf"] <= demand.limit) & (fields["pf_high"] > demand.limit)
        unsure = straddles | (fields["cov"] > self._planning.enough_cov)
        unsure = (unsure & self._near()) | (fields["cov"] > _WIDEST_COV)
        if failed is not None:
            unseen = unseen_damage(failed[:, shown], lives.count)
            room = demand.limit - fields["pf"]
            unsure |= (unseen > fields["pf"] / 2) & (room >= 0) & (room < unseen)
        status[unsure & (status == Status.OK)] = Status.TARGET_MISSED
        status[self._unsearched() & (status == Status.OK)] = Status.MULTIPLE_DESIGN_POINTS
        passed = np.pad(fields["nothing_found"][:, :-1], [(0, 0), (1, 0)], constant_values=1)
        status[np.minimum(passed, plausible) < CONFLICT_BELOW] = Status.EVIDENCE_CONFLICT
        calls = self._calls + self._prior.calls + self._follower.calls
        return (
            fields
            | _outcome(self._schedule, status.shape)
            | {
                "pf_uninspected": self._scheduler.given(())["pf"],
                "calls": np.broadcast_to(_by_value(calls, shown), status.shape),
                "nan_count": _by_value(lives.nans, shown),
                "error_count": _by_value(lives.errors, shown),
            }
        )

    def _unsearched(self) -> Mask:
        """Regions that no search has found are seen only by the histories left as drawn."""
        pf = self._values["pf"]
        if self._prior.unfinished is None:
            return np.zeros(pf.shape, dtype=bool)
        so_far = np.logical_or.accumulate(self._prior.unfinished, axis=1)[:, self._timeline.shown]
        plain = self._lives.count * CRUDE_SHARE * UNMOVED_SHARE * self._values["nothing_found"]
        doubted = np.vstack([so_far, so_far.any(axis=0)])[: len(pf)]
        return np.asarray(doubted & (pf * plain < LEAST_PLAIN_FAILURES))


def _anchors(
    timeline: Timeline, stood: Indices, inspected: tuple[int, ...], most: int, rare: bool
) -> list[Anchor]:
    """Steps between the inspections, and those at which each inspection would be overdue."""
    shown, first, steps = timeline.shown, timeline.survived, len(timeline.times)
    starts = [int(shown[i]) + 1 for i in inspected]
    stride = max(1, (steps - first) // most)
    between = [
        (step, count)
        for count, (start, end) in enumerate(pairwise([first, *starts, steps]))
        for step in range(start, end, stride)
    ]
    overdue = [(int(shown[i + 1]), count) for count, i in enumerate(inspected)][1:]
    overdue.append((steps - 1, len(inspected)))
    every = np.arange(steps)
    later, counts = every >= first, np.searchsorted(starts, every, "right")
    # The steps about an inspection decide the plan, so they share a part of the samples.
    deciding = np.isin(every, shown[np.add.outer(inspected, [0, 1])])
    shares = later * (0.3 + 0.4 * deciding * later.sum() / deciding.sum())
    anchors = _serving(_thinned(between, most), stood, shares, counts)
    anchors += _serving(_thinned(overdue, most // 2), stood, shares)
    if rare:
        standing = _serving(_thinned(overdue, _STANDING_ANCHORS), stood, np.where(later, 0.4, 0.0))
        anchors += [replace(anchor, fails=False) for anchor in standing]
    return anchors


def _thinned(places: list[tuple[int, int]], most: int) -> list[tuple[int, int]]:
    kept = np.unique(np.linspace(0, len(places) - 1, min(most, len(places))).round())
    return [places[int(i)] for i in kept]


def _serving(
    places: list[tuple[int, int]], stood: Indices, shares: Array, counts: Indices | None = None
) -> list[Anchor]:
    """Each step is served by the place that is nearest in `counts` of inspections, then in time."""
    steps, known = np.array(places).T
    apart = np.abs(np.arange(len(shares)) - steps[:, None])
    if counts is not None:
        apart += len(shares) * np.abs(counts - known[:, None])
    nearest = apart.argmin(axis=0)
    anchors = [
        Anchor(step, stood[step], count, shares * (nearest == i))
        for i, (step, count) in enumerate(places)
    ]
    return [anchor for anchor in anchors if anchor.shares.any()]


def _by_value(counts: Indices, shown: Indices) -> Indices:
    """The steps between two values of the axis count towards the later one."""
    return np.diff(counts.cumsum(axis=-1)[..., shown], prepend=0).astype(np.int64)


def _outcome(schedule: Schedule, shape: tuple[int, ...]) -> Fields:
    positions, missed = np.broadcast_to(np.arange(shape[1]), shape), schedule.missed_from
    return {
        "inspected": np.isin(positions, schedule.inspected),
        "unattainable": positions >= (shape[1] if missed is None else missed),
    }


def _unknown(planning: Planning, space: Space) -> Fields:
    """No life agrees with the evidence."""
    shape = space.entry_count, len(planning.demand.judged)
    blank = ("pf", "pf_low", "pf_high", "cov", "nothing_found", "pf_uninspected")
    return (
        {name: np.full(shape, np.nan) for name in blank}
        | {name: np.zeros(shape, np.int64) for name in ("calls", "nan_count", "error_count")}
        | {"status": np.full(shape, Status.EVIDENCE_CONFLICT, dtype=np.int8)}
        | _outcome(Schedule((), None), shape)
    )
