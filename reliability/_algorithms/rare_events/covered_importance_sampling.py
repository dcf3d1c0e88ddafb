"""Importance sampling at the design points, with more centres where those cover failure poorly.

Where the surface bends towards the origin, part of p_f lies where samples are few and heavy. Most
runs then see too few of them, so that the estimate and its own error estimate both come out low.
"""

import numpy as np
from scipy import special

from ..._problem.space import OnNan, Space
from ..._types import Fields, Mask
from ..batching.jobs import stack_entries
from ..design_points.multistart_search import Search
from ..sampling.importance_sampling import ROUND, STRATA, ImportanceSampler
from .design_point_samplers import COVERED_TO, mark_doubts, searched_entries
from .hidden_regions import Witnesses, heaviest_witnesses, samples_to_see

_MOST_ADDED_CENTRES = 6
# The weights of the failures that matter may be this many times those on a flat surface.
_HEAVIEST = 3.0


def sample_around_points(
    seed: int, samples: int, target_cov: float | None, on_nan: OnNan, space: Space
) -> Fields:
    """The core of `importance_sampling`, for a block of cells."""
    entries: list[Fields] = []
    for search, witnesses in searched_entries(space, seed, samples // 4):
        sampler = _covering_sampler(search, witnesses, seed, on_nan)
        _sample(sampler, witnesses, samples, target_cov)
        fields = sampler.fields(target_cov)
        understated = _understated(sampler, witnesses, search.has_centres)
        mark_doubts(fields, search, understated, sampler.largest_share)
        entries.append(fields | {"calls": search.surface.calls + sampler.samples})
    return stack_entries(entries)


def _covering_sampler(
    search: Search, witnesses: Witnesses, seed: int, on_nan: OnNan
) -> ImportanceSampler:
    """Add a centre at the failure with the greatest weight, for as long as that is too heavy."""
    points, sampler = search.points, ImportanceSampler(search, seed, on_nan)
    with np.errstate(divide="ignore"):
        log_pf = special.logsumexp(special.log_ndtr(-points.distance), axis=0)
    allowed = np.log(_HEAVIEST * points.counts.clip(min=1)) - points.distance[0] ** 2 / 2
    for _ in range(_MOST_ADDED_CENTRES):
        log_weights = sampler.log_weights_at(witnesses.cells, witnesses.points)
        worst = heaviest_witnesses(witnesses, log_weights, log_pf, COVERED_TO)
        worst = worst[log_weights[worst] > allowed[witnesses.cells[worst]]]
        if not len(worst):
            break
        cells, u = witnesses.cells[worst], witnesses.points[:, worst]
        distance = np.linalg.norm(u, axis=0)
        points.add(cells, distance, u / distance, smooth=False)
        sampler = ImportanceSampler(search, seed, on_nan)
        witnesses = witnesses.where(np.isin(witnesses.cells, cells))
    return sampler


def _sample(
    sampler: ImportanceSampler,
    witnesses: Witnesses,
    samples: int,
    target_cov: float | None,
) -> None:
    active: Mask = sampler.usable.copy()
    for start in range(0, samples - STRATA + 1, ROUND):
        sampler.sample(np.flatnonzero(active), min(ROUND, (samples - start) // STRATA * STRATA))
        if target_cov is not None and start:
            met = active & (sampler.samples_needed(target_cov) <= sampler.samples)
            active &= ~met | _understated(sampler, witnesses, met)
        if not active.any():
            break


def _understated(sampler: ImportanceSampler, witnesses: Witnesses, among: Mask) -> Mask:
    """The cells in which failures that matter lie where one sample outweighs the stated error."""
    cov = sampler.cov
    witnesses = witnesses.where((among & np.isfinite(cov))[witnesses.cells])
    log_weights = sampler.log_weights_at(witnesses.cells, witnesses.points)
    understated: Mask = (
        samples_to_see(witnesses, log_weights, sampler.log_pf, cov) > sampler.samples
    )
    return understated
