"""Ways of failing that are slight at a time, and yet make up the hazard of what still stands.

Where damage rules the design point, the structures that fail by it may all have failed before.
Those that are left fail by overload, in a region that the proposal hardly visits.
"""

import numpy as np

from ..._problem.space import Space
from ..._status import Status
from ..._types import Array, Fields, Indices, Mask
from ..sampling.confidence_intervals import unseen_bound
from .first_failures import Tally
from .history_proposal import Proposal
from .plan_proposal import Anchor, Follower, Known
from .timeline import Timeline

_ANCHORS = 4
# A hazard below this share of what has failed so far may come from a region that was left out.
_SLIGHT = 0.02
# A trial is better if it needs this many times fewer samples for a hazard that was vague.
_GAIN, _VAGUE = 10.0, 0.4
# A sample at the edge of what has failed weighs up to about this many times the share that has.
_EDGE_WEIGHT = 30.0


def failed_before(tally: Tally, timeline: Timeline, unseen: float) -> Array:
    """(entries, steps): the share that has failed, where it dwarfs the hazard, and zero elsewhere.

    Only a hazard below `unseen` could have escaped the histories that were left as drawn.
    """
    first, outlasting = tally.sums[:2].sum(axis=-1)
    total, _, stood = tally.totals
    with np.errstate(divide="ignore", invalid="ignore"):
        hazard = first / (first + outlasting)
        gone = np.maximum(first.cumsum(axis=1) / total, 1 - stood / total)
    doubted = hazard < np.minimum(_SLIGHT * gone, unseen)
    doubted[:, : max(timeline.survived, 1)] = False
    return np.where(doubted, gone, 0.0)


def unseen_damage(failed: Array, samples: int) -> Array:
    """Those that damage alone brings down next lie in a band so thin that no sample may meet it."""
    return np.asarray(failed * unseen_bound(samples / _EDGE_WEIGHT))


def allow_for_damage(fields: Fields, failed: Array, samples: int) -> None:
    unseen = unseen_damage(failed, samples)
    so_far = np.maximum.accumulate(unseen, axis=1)
    status = fields["status"]
    status[(so_far > fields["pf"] / 2) & (status == Status.OK)] = Status.TARGET_MISSED
    for name, more in (("pf_high", so_far), ("hazard_high", unseen)):
        fields[name] = np.minimum(fields[name] + more, 1)


def with_overloads(
    space: Space,
    timeline: Timeline,
    prior: Proposal,
    known: Known,
    doubted: Mask,
    rng: np.random.Generator,
) -> tuple[Proposal, Indices]:
    """The proposal with regions of first failure in the doubted steps, and the search's calls."""
    steps = np.flatnonzero(doubted)
    chosen = np.unique(steps[np.linspace(0, len(steps) - 1, _ANCHORS).round().astype(int)])
    every = np.arange(space.size)
    nearest = np.abs(every - chosen[:, None]).argmin(axis=0)
    anchors = [
        Anchor(step, step - 1, 0, 0.6 * ((nearest == i) & (every >= timeline.survived)))
        for i, step in enumerate(chosen.tolist())
    ]
    lasting = [i for i, name in enumerate(space.names) if name not in timeline.pulses]
    follower = Follower(space, lasting, prior, known)
    return follower.proposal(anchors, (), lambda u, _: u[:0], rng), follower.calls


def shows_more(trial: Fields, trial_samples: int, run: Fields, samples: int) -> bool:
    """Whether a trial with those regions finds a hazard that the run has missed or hardly seen."""
    trial_width, width = (x["hazard_high"] - x["hazard_low"] for x in (trial, run))
    missed = trial["hazard_low"] > 1.05 * run["hazard_high"]
    sharper = _GAIN * trial_width**2 * trial_samples < width**2 * samples
    vague = (width > _VAGUE * trial["hazard"]) & (trial_width < trial["hazard"])
    return bool((missed | (sharper & vague)).any())
