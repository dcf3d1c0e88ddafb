"""Failure probabilities given what has been observed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .._algorithms.batching.jobs import Job, run_jobs
from .._algorithms.sampler_choice.all_cells import block_size
from .._algorithms.sampling.stopping_rule import StoppingRule
from .._algorithms.time_and_evidence.bayesian_updating import (
    INPUT,
    Posterior,
    condition_group,
)
from .._algorithms.time_and_evidence.field_readings import as_ridges
from .._algorithms.time_and_evidence.input_moments import Wanted
from .._algorithms.time_and_evidence.posterior_cells import condition_cell
from .._algorithms.time_and_evidence.posterior_lines import condition_block
from .._algorithms.time_and_evidence.prior_conflict import CONFLICT_BELOW
from .._execution.pool import Pool, open_pool
from .._execution.streams import settle_seed
from .._problem.evidence import Evidence, evidence_items
from .._problem.evidence_binding import BoundEvidence
from .._problem.observed_quantities import with_axes_of
from .._problem.problem import Problem
from .._problem.space import Space, Tile
from .._problem.tiling import slabs, tiles
from .._results.build import build_result
from .._results.input_summaries import summary_names
from .._status import Status, holding_warnings
from .._types import Fields, Indices, Mask
from .estimate import estimate
from .evidence_doubts import warn_of_taken_name, warn_of_undefined_evidence, warn_of_unknown_moments
from .options import SAMPLING_NAMES, ErrorPolicy, NanPolicy, fraction, prepare, sampling_options
from .update_inputs import input_variables, wanted_of

_COUNTS = ("calls", "nan_count", "error_count")
_PRIOR_NAMES = {
    "pf": "pf_prior",
    "beta": "beta_prior",
    "pf_low": "pf_prior_low",
    "pf_high": "pf_prior_high",
    "status": "status_prior",
}


class _Group(NamedTuple):
    """Cells with one posterior: their tile, and their places in the flattened grid."""

    tile: Tile
    cells: Indices
    posterior: Posterior
    inputs: Fields


def update(
    problem: Problem,
    evidence: Evidence | Sequence[Evidence],
    target_cov: float = 0.05,
    *,
    samples: float | None = None,
    seed: int | None = None,
    on_nan: NanPolicy = "raise",
    on_error: ErrorPolicy = "raise",
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    r"""Estimate p_f given what was observed on the structure (Bayesian updating).

    The result is p_f at each cell's time. For failure up to a time, give the evidence to
    `lifetime`.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs. Their distributions are the prior.
    evidence
        A `Measurement`, `Inspection`, `Likelihood`, `ProofLoad` or `Survival`, or a list of them.
    target_cov, samples, seed, on_nan, on_error, n_jobs, progress
        As in `estimate`.

    Returns
    -------
    xarray.Dataset
        The variables of `monte_carlo`, given the evidence. `pf_prior` and `beta_prior` are without
        it. Along `variable`, each random input has its `prior_mean`, `prior_std`, `posterior_mean`
        and `posterior_std`.

        `evidence_p_value` is the prior probability of evidence at least as surprising. Below 0.001
        the status is ``evidence_conflict``: the prior or the evidence is probably wrong.

    Notes
    -----
    With the likelihood L of the evidence, and means E taken over the prior,

    .. math:: p_f = \frac{E[L \cdot I(g \le 0)]}{E[L]}

    The result's `log_evidence` is ln E[L]. The posterior is sampled by tempering (Ching and Chen
    2007).

    Examples
    --------
    >>> import betasurf as bs
    >>> inputs = {"R": bs.Normal(mean=10, std=1), "S": bs.Normal(mean=5, std=1)}
    >>> problem = bs.Problem(lambda R, S: R - S, inputs)
    >>> result = bs.update(problem, bs.Measurement("R", 8.5, std=0.5), seed=1)
    >>> round(result.beta.item(), 1)
    3.5
    """
    target_cov = fraction("target_cov", target_cov)
    options = sampling_options(samples, target_cov, on_nan, on_error, default=0, budget=20_000_000)
    seed = settle_seed(seed)
    items = evidence_items(evidence)
    stated, problem = problem, with_axes_of(problem, items)
    prepare(problem, [*SAMPLING_NAMES, *_PRIOR_NAMES.values(), "evidence_p_value"], on_error)
    bound = BoundEvidence(problem, items, on_error=on_error)
    with open_pool("Updating", n_jobs, progress, not problem._vectorized) as pool:
        if bound.renewal:
            bound.renewal.warn_of_doubts()
            options |= bound.renewal.options()
        rule = StoppingRule(seed, target_cov, options["samples"], on_nan)
        fields, groups = _condition(pool, rule, bound, wanted_of(problem))
    fields["status"][fields["evidence_p_value"] < CONFLICT_BELOW] = Status.EVIDENCE_CONFLICT
    with holding_warnings():
        prior = estimate(
            stated,
            target_cov,
            samples=samples,
            seed=seed,
            on_nan=on_nan,
            on_error=on_error,
            n_jobs=n_jobs,
            progress=progress,
        )
    options["evidence"] = [str(item) for item in items]
    if taken := [x for x in ("log_evidence", *summary_names(problem)) if x in problem._grid.coords]:
        del fields["log_evidence"]
    result = build_result(problem, "update", options, fields, seed)
    warn_of_undefined_evidence(result, bound, seed)
    for name, renamed in _PRIOR_NAMES.items():
        long_name = f"{prior[name].attrs['long_name']}, before the evidence"
        result[renamed] = prior[name].broadcast_like(result.pf).assign_attrs(long_name=long_name)
    if taken:
        warn_of_taken_name(result, taken[0])
        return result
    result["log_evidence"].attrs["long_name"] = "ln of the evidence's prior probability or density"
    learnt = [(group.tile, group.inputs) for group in groups]
    result = result.assign(input_variables(problem, bound.space, learnt, seed))
    warn_of_unknown_moments(result)
    return result


def _in_group(
    kernel: Callable[..., Fields], bound: BoundEvidence, space: Space, group: Tile, *rest: Any
) -> Fields:
    return kernel(as_ridges(bound.likelihood(group), bound.space), space, *rest)


def _condition(
    pool: Pool, rule: StoppingRule, bound: BoundEvidence, wanted: Wanted
) -> tuple[Fields, list[_Group]]:
    """Shared samples, then lines for the cells that those leave unsure, then cell by cell."""
    space = bound.space
    groups = slabs(space.shape, bound.dims)
    jobs = [Job(group, space.tile(group), (group,)) for group in groups]
    cells = np.arange(space.size).reshape(space.shape)
    fields: Fields = {}
    posteriors: list[_Group] = []
    shared = partial(_in_group, partial(condition_group, rule, wanted), bound)
    for i, part in enumerate(run_jobs(pool, shared, jobs)):
        inputs = {x.removeprefix(INPUT): part.pop(x) for x in list(part) if x.startswith(INPUT)}
        own = np.asarray(cells[groups[i]])
        posteriors.append(_Group(groups[i], own, Posterior.popped(part), inputs))
        for name, values in part.items():
            whole = fields.setdefault(name, np.empty((space.entry_count, space.size), values.dtype))
            whole[:, posteriors[i].cells.ravel()] = values.reshape(space.entry_count, -1)
    _settle_by_lines(pool, rule, bound, posteriors, fields)
    _settle_one_by_one(pool, rule, bound, posteriors, fields)
    shape = space.entry_count, *space.shape
    return {name: x.reshape(shape) for name, x in fields.items()}, posteriors


def _unsure(fields: Fields, cells: Indices) -> Mask:
    return np.isin(fields["status"][:, cells], [Status.NO_FAILURES, Status.TARGET_MISSED])


def _settle_by_lines(
    pool: Pool, rule: StoppingRule, bound: BoundEvidence, groups: Sequence[_Group], fields: Fields
) -> None:
    jobs, owned = [], []
    for tile, cells, posterior, _ in groups:
        space = bound.space.tile(tile)
        for block in tiles(space, block_size(space)) if posterior.frame else ():
            own = np.ravel(cells[block])
            if (wanted := _unsure(fields, own)).any():
                jobs.append(Job((tile, block), space.tile(block), (tile, posterior, wanted)))
                owned.append(own)
    lines = partial(_in_group, partial(condition_block, rule), bound)
    for i, part in enumerate(run_jobs(pool, lines, jobs)):
        own = owned[i]
        # The shared samples must not have seen clearly more failures than the lines allow.
        sound = (part["status"] == Status.OK) & (part["pf_high"] >= fields["pf_low"][:, own] / 2)
        for name, values in part.items():
            old = fields[name][:, own]
            fields[name][:, own] = old + values if name in _COUNTS else np.where(sound, values, old)


def _settle_one_by_one(
    pool: Pool, rule: StoppingRule, bound: BoundEvidence, groups: Sequence[_Group], fields: Fields
) -> None:
    space = bound.space
    # Evidence may bear on any variable, so each mode keeps them all.
    entries = [replace(space, modes=entry.modes, system=entry.system) for entry in space.entries()]
    jobs = [
        Job(
            (entry, int(cells.flat[j])),
            entries[entry].take(cells.flat[j : j + 1]),
            (tile, posterior),
        )
        for tile, cells, posterior, _ in groups
        for entry, j in np.argwhere(_unsure(fields, cells.ravel())).tolist()
    ]
    alone = partial(_in_group, partial(condition_cell, rule), bound)
    for i, part in enumerate(run_jobs(pool, alone, jobs)):
        for name, value in part.items():
            counted = fields[name][jobs[i].key] if name in _COUNTS else 0
            fields[name][jobs[i].key] = value + counted
