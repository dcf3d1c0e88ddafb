"""First-passage probabilities, by importance sampling of load histories (after Au and Beck 2001).

Survival is the product of 1 − hazard over the steps, so p_f never falls with time.
Sampling errors are by the jackknife over groups of samples.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ..._execution.streams import Purpose, stream
from ..._problem.likelihood import JointLikelihood
from ..._problem.space import OnNan, Space
from ..._problem.systems import Structure, System, is_redundant
from ..._status import Status
from ..._types import Array, Fields, Mask
from ..sampling.confidence_intervals import DEGENERATE_SHARE, unseen_bound, weighted_fields
from .bayesian_updating import typical_log_weight
from .field_readings import as_ridges, subspace_frame
from .first_failures import GROUPS, Tally
from .history_proposal import (
    Proposal,
    around_design_points,
    around_posterior_failures,
    likeliest_cut_sets,
)
from .history_sampling import CRUDE_SHARE, UNMOVED_SHARE, Histories, HistorySampler
from .overloads import allow_for_damage, failed_before, shows_more, with_overloads
from .plan_proposal import Known
from .posterior_frame import Frame
from .prior_conflict import CONFLICT_BELOW
from .process_sampling import ProcessSampler
from .tempering import posterior_points
from .timeline import Timeline

_ROUND_VALUES = 131_072
_LEAST_BEFORE_STOPPING = 4096
LEAST_PLAIN_FAILURES = 20
_TRIAL_SAMPLES = 4096
_QUANTILE = float(special.stdtrit(GROUPS - 1, 0.975))


@dataclass(frozen=True)
class HistoryPlan:
    timeline: Timeline
    seed: int
    samples: int
    target_cov: float | None
    on_nan: OnNan
    # See `failed_before`. Set only for a run that is repeated with overloads.
    failed_before: Array | None = None


def sample_histories(plan: HistoryPlan, likelihood: JointLikelihood | None, space: Space) -> Fields:
    """The core of `lifetime`. The space's cells are the steps of one history, in order."""
    space, timeline = space.flat(), plan.timeline
    tally, done = Tally(space, timeline, plan.on_nan), 0
    # Design points ignore what a proof load rules out, so they serve only beside readings.
    if likelihood and not likelihood.survivals:
        likelihood = as_ridges(likelihood, space)
    proposal, frame, plausible, log_scale = first_proposal(plan, likelihood, space)
    if proposal:
        known = Known(likelihood, frame, log_scale)
        tally, done = _run(plan, space, proposal, known)
        plan, proposal = _revised(plan, space, proposal, known, tally, done)
        if plan.failed_before is not None:
            tally, done = _run(plan, space, proposal, known, 3)
    fields = _summary(plan, space, tally, done)
    if proposal and proposal.unfinished is not None:
        _mark_unfinished(fields, proposal.unfinished, timeline, done)
    total, _, stood = tally.totals
    plausible = min(plausible, stood / total) if total else 0.0
    if not stood:
        fields |= {name: x * np.nan for name, x in fields.items() if x.dtype.kind == "f"}
    if plausible < CONFLICT_BELOW:
        fields["status"][:] = Status.EVIDENCE_CONFLICT
    shape = fields["status"].shape
    # The steps between two values of the axis count towards the later one.
    calls = np.cumsum(tally.calls + (proposal.calls if proposal else np.zeros(space.size, int)))
    return fields | {
        "calls": np.broadcast_to(np.diff(calls[timeline.shown], prepend=0), shape).astype(np.int64),
        "nan_count": np.diff(tally.nans.cumsum(axis=1)[:, timeline.shown], prepend=0),
        "error_count": np.diff(tally.errors.cumsum(axis=1)[:, timeline.shown], prepend=0),
        "evidence_p_value": np.full(shape, plausible),
    }


def sampler_and_round(
    space: Space, timeline: Timeline, proposal: Proposal
) -> tuple[HistorySampler, int]:
    """The sampler for these loads, and how many histories to draw from it at once."""
    sampler = (ProcessSampler if timeline.paths else HistorySampler)(space, timeline, proposal)
    each = max(_ROUND_VALUES // max(space.size, sampler.width // 4, 16) // GROUPS, 1) * GROUPS
    return sampler, each


def _run(
    plan: HistoryPlan, space: Space, proposal: Proposal, known: Known, *stage: int
) -> tuple[Tally, int]:
    """The sums, and how many histories are in them. Each stage has streams of its own."""
    timeline = plan.timeline
    tally, done, check = Tally(space, timeline, plan.on_nan), 0, _LEAST_BEFORE_STOPPING
    sampler, each = sampler_and_round(space, timeline, proposal)
    for index, start in enumerate(range(0, plan.samples, each)):
        rng = stream(plan.seed, Purpose.LIFETIME, index, *stage)
        size = min(each, plan.samples - start)
        tally.add(*draw(sampler, *known, rng, size), rng)
        done = start + size
        if plan.target_cov is not None and done >= check:
            if (_summary(plan, space, tally, done)["status"] == Status.OK).all():
                break
            check = int(1.2 * done)
    return tally, done


def tried_for_overloads(
    plan: HistoryPlan, space: Space, proposal: Proposal, known: Known
) -> tuple[Proposal, Array | None]:
    """After a small run: the proposal to use, and `failed_before` if that has gained regions."""
    if not 0 < len(plan.timeline.pulses) < space.dimension:
        return proposal, None
    small = replace(plan, samples=min(plan.samples, _TRIAL_SAMPLES), target_cov=None)
    tally, done = _run(small, space, proposal, known, 4)
    small, proposal = _revised(small, space, proposal, known, tally, done)
    spent = tally.calls if small.failed_before is None else 0
    return replace(proposal, calls=proposal.calls + spent), small.failed_before


def _revised(
    plan: HistoryPlan, space: Space, proposal: Proposal, known: Known, tally: Tally, done: int
) -> tuple[HistoryPlan, Proposal]:
    """What to run again, if this run has missed first failures. Otherwise only `calls` change."""
    timeline = plan.timeline
    unseen = LEAST_PLAIN_FAILURES / (done * CRUDE_SHARE * UNMOVED_SHARE)
    failed = failed_before(tally, timeline, unseen)
    if not (failed.any() and 0 < len(timeline.pulses) < space.dimension):
        return plan, proposal
    rng = stream(plan.seed, Purpose.LIFETIME, 0, 1)
    wider, calls = with_overloads(space, timeline, proposal, known, failed.max(axis=0) > 0, rng)
    small = replace(plan, samples=min(done, _TRIAL_SAMPLES), target_cov=None)
    trial, tried = _run(small, space, wider, known, 2)
    calls = proposal.calls + calls + trial.calls
    if shows_more(
        _summary(small, space, trial, tried), tried, _summary(plan, space, tally, done), done
    ):
        return replace(plan, failed_before=failed), replace(wider, calls=calls + tally.calls)
    return plan, replace(proposal, calls=calls)


def draw(
    sampler: HistorySampler,
    likelihood: JointLikelihood | None,
    frame: Frame | None,
    log_scale: float,
    rng: np.random.Generator,
    size: int,
) -> tuple[Histories, Array]:
    """Histories, and the factor that the evidence puts on each one's weight."""
    histories = sampler.draw(rng, size)
    if not likelihood:
        return histories, np.ones(size)
    u = np.array([x if x.ndim == 1 else x[0] for x in histories.drawn])
    log_weights = np.zeros(size)
    if frame:
        u = frame.place(u)
        histories, log_weights = histories.lasting_at(u), frame.log_weights(u)
    return histories, np.exp(likelihood(u, rng, "raise") + log_weights - log_scale)


def _mark_unfinished(fields: Fields, unfinished: Mask, timeline: Timeline, samples: int) -> None:
    """Regions that no search has found are seen only by the histories that were left as drawn."""
    so_far = np.logical_or.accumulate(unfinished, axis=1)[:, timeline.shown]
    # A series system has no search of its own.
    doubted = np.vstack([so_far, so_far.any(axis=0)])[: len(fields["pf"])]
    plain = samples * CRUDE_SHARE * UNMOVED_SHARE
    doubted &= fields["pf"] * plain < LEAST_PLAIN_FAILURES
    fields["status"][doubted & (fields["status"] == Status.OK)] = Status.MULTIPLE_DESIGN_POINTS
    for name in ("pf_high", "pf_annual_high", "hazard_high"):
        fields[name] = np.minimum(fields[name] + doubted * unseen_bound(plain), 1)


def first_proposal(
    plan: HistoryPlan, likelihood: JointLikelihood | None, space: Space
) -> tuple[Proposal | None, Frame | None, float, float]:
    """Where to sample and in which frame, the evidence's p-value, and a typical ln of a weight."""
    lasting = [i for i, name in enumerate(space.names) if name not in plan.timeline.pulses]
    first = 0 if is_redundant(space.system) else plan.timeline.survived
    if likelihood is None:
        return around_design_points(space, lasting, first, plan.seed), None, 1.0, 0.0
    rng = stream(plan.seed, Purpose.POSTERIOR)
    if likelihood.is_of_ridges:
        frame, plausible = subspace_frame(likelihood, rng)
        points = frame.sample(rng, 64)
        log_scale = typical_log_weight(likelihood, points, frame.log_weights(points))
        framed = frame.posterior(space, likelihood, log_scale, rng)
        return around_design_points(framed, lasting, first, plan.seed), frame, plausible, log_scale
    points, plausible = posterior_points(likelihood, rng)
    if not points.size:
        return None, None, 0.0, 0.0
    proposal = around_posterior_failures(space, lasting, first, likelihood, points, rng)
    log_weights = proposal.shapes[0].log_weights(points[lasting])
    return proposal, None, plausible, typical_log_weight(likelihood, points, log_weights)


def _summary(plan: HistoryPlan, space: Space, tally: Tally, done: int) -> Fields:
    timeline, shown = plan.timeline, plan.timeline.shown
    first, outlasting, failing, safe = with_groups_left_out(tally.sums)
    rates = failure_rates(first, outlasting)
    with np.errstate(divide="ignore", invalid="ignore"):
        annual = np.nan_to_num(failing / (failing + safe))[:, shown]
    cumulative = cumulative_rates(rates, space.system, timeline.survived)[:, shown]
    rates[-1, : timeline.survived] = 0
    owners, starts, ends = timeline.windows.T
    hazards = np.stack(
        [rates[:, a : b + 1].sum(axis=1) for a, b in zip(starts, ends, strict=True)], 1
    )
    hazards, own = -np.expm1(-hazards), np.searchsorted(owners, np.arange(len(shown)))

    total, squares, stood = tally.totals
    bound = (
        unseen_bound(min(done * CRUDE_SHARE, total**2 / squares) * stood / total) if stood else 1.0
    )
    known = np.zeros(annual.shape[:2], dtype=bool)
    known[-1 if is_redundant(space.system) else slice(None)] = shown < timeline.survived
    fields = with_interval(cumulative, plan.target_cov, bound, known)
    # p_f cannot fall with time, so a later bound also holds for a step in which none failed.
    later = np.minimum.accumulate(fields["pf_high"][:, ::-1], axis=1)[:, ::-1]
    fields["pf_high"] = np.where(fields["pf"] > 0, fields["pf_high"], later)
    for cut in likeliest_cut_sets(space, -np.log(fields["pf"][:, -1].clip(min=1e-300))):
        # Modes that fail together less often than independent ones would are probably undersampled.
        independent = fields["pf_low"][cut].prod(axis=0)
        missed = (fields["pf_high"][-1] < independent / 2) & (timeline.survived == 0)
        fields["status"][-1, missed] = Status.TARGET_MISSED
    for name, estimates in (("pf_annual", annual), ("hazard", hazards[:, own])):
        part = with_interval(estimates, None, bound, known)
        fields |= {name: part["pf"], f"{name}_low": part["pf_low"], f"{name}_high": part["pf_high"]}
    if plan.failed_before is not None:
        allow_for_damage(fields, plan.failed_before[:, shown], done)
    nobody_left = (first + outlasting)[:, starts[own], 0] == 0
    return fields | {
        "beta_annual": 0.0 - special.ndtri(fields["pf_annual"]),
        "hazard": np.where(nobody_left, np.nan, fields["hazard"]),
        "hazard_peak": np.maximum.reduceat(hazards[..., 0], own, axis=1),
    }


def with_groups_left_out(sums: Array) -> Array:
    """The total along the last axis, and then the totals without each group, for the jackknife."""
    whole = sums.sum(axis=-1, keepdims=True)
    return np.concatenate([whole, (whole - sums).clip(min=0)], axis=-1)


def failure_rates(first: Array, outlasting: Array) -> Array:
    """−ln(1 − hazard), capped where no sample is left so that differences stay finite."""
    with np.errstate(divide="ignore", invalid="ignore"):
        rates: Array = np.log1p(first / outlasting)
    return np.nan_to_num(rates, nan=np.inf, posinf=np.inf).clip(max=1e3)


def cumulative_rates(rates: Array, system: System | None, survived: int) -> Array:
    """p_f up to each step, given that the system has stood through the first `survived`."""
    total = rates.cumsum(axis=1)
    if system == "parallel" and survived:
        # A mode's survival implies the system's, so conditioning divides by the latter.
        at_age = total[:, [survived - 1]]
        total = (np.maximum(total, at_age) - at_age[-1]).clip(min=0)
    if isinstance(system, Structure):
        total[-1, :survived], total[-1, survived:] = 0, rates[-1, survived:].cumsum(axis=0)
    elif system:
        # Sampling error must not put a system on the wrong side of one of its modes.
        total[-1] = total.min(axis=0) if system == "parallel" else total.max(axis=0)
    pf: Array = -np.expm1(-total)
    return pf


def with_interval(estimates: Array, target_cov: float | None, bound: float, known: Mask) -> Fields:
    """`bound` is the probability that could have gone unseen. Cells that are `known` have none."""
    pf = estimates[..., 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        changes = np.nan_to_num(estimates[..., 1:] / pf[..., None] - 1).clip(max=1e100)
    cov = np.sqrt((GROUPS - 1) * changes.var(axis=-1))
    fields = weighted_fields(pf, cov, target_cov, quantile=_QUANTILE)
    fields["pf_high"] = np.where(pf > 0, fields["pf_high"], min(bound, 1) * ~known)
    fields["pf_low"] = np.minimum(fields["pf_low"], max(1 - bound, 0))
    fields["status"][(pf > 0) & (np.abs(changes).max(axis=-1) > DEGENERATE_SHARE)] = (
        Status.TARGET_MISSED
    )
    fields["status"][known], fields["cov"][known] = Status.OK, 0
    return fields
