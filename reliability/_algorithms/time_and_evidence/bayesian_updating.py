"""p_f given evidence: tempered Markov chains (Ching and Chen 2007), then importance sampling."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ..._execution.streams import Purpose, stream
from ..._problem.likelihood import JointLikelihood, log_product
from ..._problem.space import Space
from ..._status import Status
from ..._types import Array, Fields
from ..._user_model.raised import has_raised
from ..batching.shared_samples import Tiled
from ..rare_events.adaptive_importance_sampling import refine
from ..rare_events.gaussian_mixture import Mixture
from ..rare_events.markov_chains import Particles, Target
from ..sampling.confidence_intervals import add_weights, ratio_fields, unseen_bound
from ..sampling.stopping_rule import StoppingRule
from .field_readings import subspace_frame
from .input_moments import Sampler, Wanted, summarise
from .minor_peaks import SLIGHT, thinned, with_peaks
from .posterior_frame import Frame
from .tempering import everywhere, flattened_points, posterior_points

_ROUND = 8192
# Fewer samples are shared where lines can take over, as they can in a frame.
_SHARED_SAMPLES, _SHARED_BEFORE_LINES = 32 * _ROUND, 4 * _ROUND
# The first of them also give the inputs' moments.
_KEPT_SAMPLES, _KEPT_VALUES = 8 * _ROUND, 2**21
_LEAST_TYPICAL_FAILURES = 40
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
    # See `flattened_points`.
    flattened: Array = field(default_factory=lambda: np.empty(0))

    @classmethod
    def popped(cls, fields: Fields) -> Self:
        """Take it out of the fields of `condition_group`."""
        rows, basis = fields.pop("frame"), fields.pop("basis")
        frame = Frame(rows[0], rows[1:], basis if len(basis) else None) if len(rows) else None
        log_evidence, evidence_cov = fields.pop("evidence")
        return cls(fields.pop("points"), log_evidence, evidence_cov, frame, fields.pop("flattened"))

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
    flattened = points[:, :0]
    if isinstance(proposal, Mixture):
        flattened = flattened_points(likelihood, points, rng)
        proposal = with_peaks(proposal, flattened, rng)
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
        weights = np.exp(log_weights + likelihood(u, rng) - log_scale)
        if likelihood.others or flattened.size:
            _refuse_nan(likelihood, u, log_weights, weights)
            weights = thinned(weights, rng)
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
    if total and flattened.size:
        # Failures in a slight peak can meet the target while those of the main one go unseen.
        few = fields["pf"] * total**2 / squares < _LEAST_TYPICAL_FAILURES
        fields["status"][few & (fields["status"] == Status.OK)] = Status.TARGET_MISSED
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
        "flattened": flattened,
        "frame": np.vstack([frame.mean, frame.root]) if frame else np.empty(0),
        "basis": np.empty(0) if frame is None or frame.basis is None else frame.basis,
        "evidence": np.array([log_evidence, evidence_cov]),
    }


def _refuse_nan(likelihood: JointLikelihood, u: Array, log_weights: Array, weights: Array) -> None:
    """At points that were ruled out, unless the prior makes them slight beside the posterior's."""
    typical = np.average(log_weights, weights=weights) if weights.any() else -np.inf
    if (doubted := (weights == 0) & (log_weights > typical + np.log(SLIGHT))).any():
        log_product(likelihood.others, u[:, doubted], "raise")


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
            if not likelihood.informed.keys().isdisjoint(space.only(mode).names)
        }
        wanted = replace(wanted, inputs=inputs)
    return {INPUT + name: x for name, x in summarise(wanted, space, sample, sampler).items()}
