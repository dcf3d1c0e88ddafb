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
    """Reach `target_cov` in every cell by the cheapest route that passes its checks.

    The routes, recorded in `route`, are crude sampling, line sampling at the design points,
    adaptive importance sampling, and repeated splitting. A cell in which none passes is
    ``target_missed`` or ``no_failures``.

    Parameters
    ----------
    target_cov
        The coefficient of variation to reach.
    samples
        The budget of each route in a cell: 20,000,000 by default. Searches and checks are extra.
    seed, on_nan, on_error, n_jobs, progress
        As in `monte_carlo`.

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
