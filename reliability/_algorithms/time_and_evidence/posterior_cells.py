"""p_f given evidence for one cell, whose failures are too rare for shared samples and for lines."""

from functools import partial

import numpy as np

from ..._execution.streams import Purpose, stream
from ..._problem.likelihood import JointLikelihood
from ..._problem.mode_scales import in_common_units
from ..._problem.space import Space
from ..._status import Status
from ..._types import Fields
from ..rare_events.adaptive_importance_sampling import sample_adaptively
from ..rare_events.checked_splitting import split_and_check
from ..rare_events.markov_chains import Target
from ..sampler_choice.single_cell import cell_margin, centres_of, guarded_search
from ..sampling.confidence_intervals import weighted_fields
from ..sampling.stopping_rule import StoppingRule
from .bayesian_updating import OWN_SHARE, Posterior
from .minor_peaks import explore_peaks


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
    if populations := explore_peaks(target, posterior.flattened, rng):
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
