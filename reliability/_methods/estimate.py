"""One call that picks a sound method for each cell."""

from functools import partial

import numpy as np
import xarray as xr

from .._algorithms.batching.jobs import Job, map_tiles, run_jobs
from .._algorithms.sampler_choice.all_cells import UNDECIDED, block_size, estimate_block
from .._algorithms.sampler_choice.single_cell import estimate_cell
from .._algorithms.sampling.stopping_rule import StoppingRule
from .._execution.pool import Pool, open_pool
from .._execution.streams import settle_seed
from .._problem.problem import Problem
from .._problem.space import Space
from .._problem.tiling import tiles
from .._results.build import build_result
from .._types import Fields
from .options import SAMPLING_NAMES, ErrorPolicy, NanPolicy, fraction, prepare, sampling_options


def estimate(
    problem: Problem,
    target_cov: float = 0.05,
    *,
    samples: float | None = None,
    seed: int | None = None,
    on_nan: NanPolicy = "raise",
    on_error: ErrorPolicy = "raise",
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Estimate p_f to a given precision, with a sampler that suits each cell.

    This is the method for a number that you will rely on. It tries crude Monte Carlo, line
    sampling, adaptive importance sampling and subset simulation in turn, and keeps the first that
    passes its checks. It also searches for failure regions to which the slope of g does not point.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs.
    target_cov : float
        The coefficient of variation of p_f to reach.
    samples : int, optional
        The most samples that each sampler may use in a cell: 20,000,000 by default. Searches and
        checks come on top of that.
    seed, on_nan, on_error, n_jobs, progress
        As in `monte_carlo`.

    Returns
    -------
    xarray.Dataset
        The variables of `monte_carlo`, and `route`, which names the sampler of each cell. Where
        none passed its checks, the status is ``target_missed`` or ``no_failures``.

    Examples
    --------
    >>> import betasurf as bs
    >>> problem = bs.Problem(lambda x: 5 - abs(x), {"x": bs.Normal(mean=0, std=1)})
    >>> result = bs.estimate(problem, seed=1)
    >>> round(result.beta.item(), 1), result.route.item()
    (4.9, 'line_sampling')
    """
    target_cov = fraction("target_cov", target_cov)
    options = sampling_options(samples, target_cov, on_nan, on_error, default=0, budget=20_000_000)
    seed = settle_seed(seed)
    prepare(problem, [*SAMPLING_NAMES, "route"], on_error)
    space = problem._space.with_policy(on_error)
    rule = StoppingRule(seed, target_cov, options["samples"], on_nan)
    with open_pool("Estimate", n_jobs, progress, not problem._vectorized) as pool:
        fields = estimate_fields(pool, rule, space)
    return build_result(problem, "estimate", options, fields, seed)


def estimate_fields(pool: Pool, rule: StoppingRule, space: Space) -> Fields:
    """The arrays of `estimate`'s result."""
    fields = map_tiles(pool, partial(estimate_block, rule), space, tiles(space, block_size(space)))
    _settle_undecided(pool, rule, space, fields)
    return fields


def _settle_undecided(pool: Pool, rule: StoppingRule, space: Space, fields: Fields) -> None:
    """Give each remaining cell its own task."""
    flat = {name: values.reshape(space.entry_count, -1) for name, values in fields.items()}
    entries = space.entries()
    places = [tuple(place) for place in np.argwhere(flat["route"] == UNDECIDED).tolist()]
    jobs = [Job((entry, cell), entries[entry].take(np.array([cell]))) for entry, cell in places]
    for i, outcome in enumerate(run_jobs(pool, partial(estimate_cell, rule), jobs)):
        for name, value in outcome.items():
            flat[name][places[i]] = value + (flat[name][places[i]] if name == "calls" else 0)
