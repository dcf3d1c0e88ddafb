"""p_f given evidence: tempered Markov chains (Ching and Chen 2007), then importance sampling."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from ..._execution.streams import Purpose, stream
from ..._problem.likelihood import JointLikelihood
from ..._problem.mode_scales import in_common_units
from ..._problem.space import Space
from ..._status import Status
from ..._types import Array, Fields
from ..._user_model.raised import has_raised
from ..batching.shared_samples import Tiled
from ..rare_events.adaptive_importance_sampling import explore, refine, sample_adaptively
from ..rare_events.checked_splitting import split_and_check
from ..rare_events.gaussian_mixture import Mixture
from ..rare_events.markov_chains import Particles, Target
from ..sampler_choice.single_cell import cell_margin, centres_of, guarded_search
from ..sampling.confidence_intervals import add_weights, ratio_fields, unseen_bound, weighted_fields
from ..sampling.stopping_rule import StoppingRule
from .field_readings import subspace_frame
from .input_moments import Sampler, Wanted, summarise
from .posterior_frame import Frame
from .tempering import everywhere, posterior_points

_ROUND = 8192
# Fewer samples are shared where lines can take over, as they can in a frame.
_SHARED_SAMPLES, _SHARED_BEFORE_LINES = 32 * _ROUND, 4 * _ROUND
# The first of them also give the inputs' moments.
_KEPT_SAMPLES, _KEPT_VALUES = 8 * _ROUND, 2**22
INPUT = "input "
# The evidence gets a third of the target CoV, which leaves this share of it to a cell.
OWN_SHARE = float(np.sqrt(8 / 9))


@dataclass(frozen=True)
class Posterior:
    """A sample of the posterior, and the prior probability of the evidence with its CoV."""

    points: Array
    log_evidence: float
    evidence_cov: float
    frame: Frame | None = None

    @classmethod
    def popped(cls, fields: Fields) -> Self:
        """Take it out of the fields of `condition_group`."""
        rows, basis = fields.pop("frame"), fields.pop("basis")
        frame = Frame(rows[0], rows[1:], basis if len(basis) else None) if len(rows) else None
        log_evidence, evidence_cov = fields.pop("evidence")
        return cls(fields.pop("points"), log_evidence, evidence_cov, frame)

    def target(
        self,
        likelihood: JointLikelihood,
        margin: Callable[[Array, bool], Array],
        rng: np.random.Generator,
    ) -> Target:
        def log_factor(u: Array) -> Array:
            return likelihood(u, rng) - self.log_evidence

        start = self.points, likelihood.of_observations(self.points) - self.log_evidence
        return Target(likelihood.dimension, margin, log_factor, start)


def _proposal(
    likelihood: JointLikelihood, seed: int, rng: np.random.Generator
) -> tuple[Mixture | Frame | None, Frame | None, Array, float]:
    """What to sample, the posterior's frame, some of its points, and the evidence's p-value."""
    if likelihood.is_of_ridges:
        laplace, plausible = subspace_frame(likelihood, rng)
        return laplace, laplace, laplace.sample(rng, 64), plausible
    points, plausible = posterior_points(likelihood, rng)
    if not points.size:
        return None, None, points, plausible
    frame = Frame.fit(likelihood, points, stream(seed, Purpose.POSTERIOR, 2))
    target = Posterior(points, 0, 0).target(likelihood, everywhere, rng)
    return refine(target, [Particles.even(points, 0)], rng), frame, points, plausible


def typical_log_weight(likelihood: JointLikelihood, points: Array, log_weights: Array) -> float:
    """What to divide weights by, so that none overflows."""
    # The points of a field's frame ignore the inspections, whose likelihood is at most 1.
    fitted = likelihood.of_readings if likelihood.is_of_ridges else likelihood.of_observations
    return float(np.median(log_weights + fitted(points)))


def condition_group(
    rule: StoppingRule, wanted: Wanted, likelihood: JointLikelihood, space: Space
) -> Fields:
    """Weighted samples of the posterior, shared by all cells. Arrays are (entries, *cells).

    The figures of each input that the evidence bears on are under `INPUT` and its name.
    """
    rng = stream(rule.seed, Purpose.POSTERIOR)
    proposal, frame, points, plausible = _proposal(likelihood, rule.seed, rng)
    shape = (space.entry_count, *space.shape)
    failed, everything = np.zeros((3, *shape)), np.zeros((3,) + (1,) * len(shape))
    nans, errors = np.zeros((2, *shape), dtype=np.int64)
    samples, log_scale, evidence_cov, tiled = 0, -np.inf, np.inf, Tiled(space)
    if proposal:
        log_scale = typical_log_weight(likelihood, points, proposal.log_weights(points))
    # A frame's samples ignore what was survived, so their weights show how many do.
    unfitted, observed = isinstance(proposal, Frame), 0.0
    budget = min(rule.budget, _SHARED_SAMPLES) if unfitted else rule.budget
    kept = [(points[:, :0], np.zeros(0))]
    while proposal and samples < budget:
        u = proposal.sample(rng, _ROUND)
        log_weights = proposal.log_weights(u)
        weights = np.exp(log_weights + likelihood(u, rng, "raise") - log_scale)
        if unfitted:
            observed += np.exp(log_weights + likelihood.of_observations(u) - log_scale).sum()
        u, weights, samples = u[:, weights > 0], weights[weights > 0], samples + _ROUND
        add_weights(everything, weights)
        if sum(x.size for x, _ in kept) < min(_KEPT_VALUES, _KEPT_SAMPLES * len(u)):
            kept.append((u, np.log(weights) + log_scale))
        for tile, span, part, values in tiled.values(u, normal=True):
            for entry, g in enumerate(part.entry_margins(values, rule.on_nan)):
                add_weights(failed[:, entry][:, *tile], np.where(g > 0, 0, weights[span]))
                if rule.on_nan == "fail":
                    nans[entry, *tile] += np.isnan(g).sum(axis=-1)
                if space.modes[0].on_error == "fail":
                    errors[entry, *tile] += has_raised(g).sum(axis=-1)
        total, squares = everything[:2].ravel().tolist()
        evidence_cov = np.sqrt(max(squares / total**2 - 1 / samples, 0)) if total else np.inf
        enough = samples >= (_SHARED_BEFORE_LINES if frame else _SHARED_SAMPLES)
        if enough and evidence_cov <= rule.target_cov / 3:
            break
    total, squares = everything[:2].ravel().tolist()
    plausible = min(plausible, total / observed) if observed else plausible
    fields = ratio_fields(
        failed, everything, rule.target_cov, unseen_bound(total**2 / squares) if total else 1
    )
    if not total:
        fields = {name: np.full(shape, np.nan) for name in fields}
        fields["status"] = np.full(shape, Status.NOT_CONVERGED, dtype=np.int8)
    fields |= _of_inputs(rule, wanted, likelihood, space, kept, proposal)
    log_evidence = log_scale + np.log(total / samples) if total else np.nan
    return fields | {
        "log_evidence": np.full(shape, log_evidence + likelihood.log_constant),
        "calls": np.full(shape, samples),
        "nan_count": nans,
        "error_count": errors,
        "evidence_p_value": np.full(shape, plausible),
        "points": points,
        "frame": np.vstack([frame.mean, frame.root]) if frame else np.empty(0),
        "basis": np.empty(0) if frame is None or frame.basis is None else frame.basis,
        "evidence": np.array([log_evidence, evidence_cov]),
    }


def _of_inputs(
    rule: StoppingRule,
    wanted: Wanted,
    likelihood: JointLikelihood,
    space: Space,
    rounds: list[tuple[Array, Array]],
    proposal: Mixture | Frame | None,
) -> Fields:
    """With a stream of its own, so that p_f does not depend on how many samples this takes."""
    rng, sampler = stream(rule.seed, Purpose.POSTERIOR, 4), None
    sample = Particles(*(np.hstack(parts) for parts in zip(*rounds, strict=True)))
    if isinstance(proposal, Mixture):
        # The first of the rounds is empty.
        drawn = (len(rounds) - 1) * _ROUND
        sampler = Sampler(proposal, drawn, lambda u: likelihood(u, rng), rng, rule.budget)
    # Impossible evidence leaves no posterior of any input.
    if sample.points.size:
        inputs = {
            name: mode
            for name, mode in wanted.inputs.items()
            if not likelihood.informed.isdisjoint(space.only(mode).names)
        }
        wanted = replace(wanted, inputs=inputs)
    return {INPUT + name: x for name, x in summarise(wanted, space, sample, sampler).items()}


def condition_cell(
    rule: StoppingRule, likelihood: JointLikelihood, space: Space, posterior: Posterior
) -> Fields:
    """A cell whose failures are too rare for the shared samples. Only counts if none is found."""
    rng = stream(rule.seed, Purpose.POSTERIOR, 1)
    if likelihood.is_of_ridges:
        return _split_in_frame(rule, likelihood, space, posterior, rng)
    target = posterior.target(
        likelihood, partial(cell_margin, in_common_units(space), rule.on_nan), rng
    )
    fields: Fields = {}
    if populations := explore(target, rng):
        own_cov = OWN_SHARE * rule.target_cov
        sampled = sample_adaptively(target, populations, rng, own_cov, rule.budget)
        # Without a sound estimate, the explorations still give the order of magnitude.
        pf = sampled["pf"] if sampled else np.exp(max(p.log_total for p in populations))
        cov = np.hypot(sampled["cov"] if sampled else 1.0, posterior.evidence_cov)
        fields = weighted_fields(pf, cov, rule.target_cov)
    return fields | _counts(target)


def _split_in_frame(
    rule: StoppingRule,
    likelihood: JointLikelihood,
    space: Space,
    posterior: Posterior,
    rng: np.random.Generator,
) -> Fields:
    # Where few of the frame's samples count, they cannot start a run.
    if posterior.frame is None or not posterior.evidence_cov < rule.target_cov / 3:
        return {}
    framed = posterior.frame.posterior(space, likelihood, posterior.log_evidence, rng)
    framed = in_common_units(framed)
    margin = partial(cell_margin, framed, rule.on_nan)
    target = Target(space.dimension, margin, framed.log_factor, is_near_normal=True)
    search = guarded_search(framed, rule.seed)
    target.calls += int(search.surface.calls[0])
    own_cov = OWN_SHARE * rule.target_cov
    fields: Fields = {}
    if found := split_and_check(target, centres_of(search), rng, own_cov, rule.budget):
        cov = np.hypot(found["cov"], posterior.evidence_cov)
        fields = weighted_fields(found["pf"], cov, rule.target_cov)
        if found["status"] != Status.OK:
            fields["status"] = found["status"]
        fields["pf_low"] = np.minimum(fields["pf_low"], found["pf_low"])
        fields["pf_high"] = np.maximum(fields["pf_high"], found["pf_high"])
    return fields | _counts(target)


def _counts(target: Target) -> Fields:
    counts = {"calls": target.calls, "nan_count": target.nans, "error_count": target.errors}
    return {name: np.asarray(count) for name, count in counts.items()}
