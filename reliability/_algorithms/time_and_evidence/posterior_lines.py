"""p_f given evidence for many cells at once, by the line sampling that `estimate` uses."""

from dataclasses import replace

import numpy as np

from ..._execution.streams import Purpose, stream
from ..._problem.likelihood import JointLikelihood
from ..._problem.mode_scales import in_common_units
from ..._problem.space import Space
from ..._status import Status
from ..._types import Fields, Mask
from ..batching.jobs import stack_entries
from ..sampler_choice.all_cells import sample_lines
from ..sampler_choice.region_search import Regions, find_regions
from ..sampling.confidence_intervals import weighted_fields
from ..sampling.line_sampling import QUANTILE
from ..sampling.stopping_rule import StoppingRule
from .bayesian_updating import OWN_SHARE, Posterior
from .field_readings import within
from .minor_peaks import sample_of_peaks


def condition_block(
    rule: StoppingRule,
    likelihood: JointLikelihood,
    space: Space,
    posterior: Posterior,
    wanted: Mask,
) -> Fields:
    """`wanted` is (entries, cells). Only a cell whose status is OK has an estimate."""
    frame = posterior.frame
    assert frame is not None
    rng = stream(rule.seed, Purpose.POSTERIOR, 3)
    space = frame.posterior(space, likelihood, posterior.log_evidence, rng)
    readings = likelihood if frame.basis is None else within(likelihood, frame.basis)
    beyond = frame.log_unguarded(readings, rule.seed)
    if posterior.flattened.size:
        peaks = sample_of_peaks(posterior.flattened, rng)
        beyond = max(beyond, frame.log_beyond_guard(likelihood, *peaks))
    unguarded = np.exp(beyond - posterior.log_evidence)
    own = replace(rule, target_cov=OWN_SHARE * rule.target_cov)
    entries: list[Fields] = []
    found: list[Regions] = []
    unsure = np.zeros(space.size, dtype=bool)
    for entry, rare in zip(map(in_common_units, space.entries()), wanted, strict=True):
        rare = rare & (entry.margin(np.zeros((space.dimension, 1)), "keep").ravel() > 0)
        found.append(regions := find_regions(entry, rare, own, found, unsure))
        lined, sound = sample_lines(own, regions.search, rare, regions.witnesses)
        cov = np.hypot(lined["cov"], posterior.evidence_cov)
        sound &= unguarded < lined["pf"] * cov.clip(max=1)
        fields = weighted_fields(lined["pf"], cov, rule.target_cov, quantile=QUANTILE)
        fields["status"][~sound] = Status.TARGET_MISSED
        counts = {name: lined[name] for name in ("nan_count", "error_count")}
        entries.append(fields | counts | {"calls": regions.search.surface.calls * rare})
        unsure |= ~sound
    return stack_entries(entries)
