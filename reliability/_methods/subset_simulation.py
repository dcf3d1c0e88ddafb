"""Subset simulation, through OpenTURNS."""

from functools import partial

import xarray as xr

from .._algorithms.batching.jobs import map_tiles
from .._algorithms.openturns.subset_simulation import (
    CHAIN_LENGTH,
    DEFAULT_SAMPLES,
    RUNS,
    simulate_subsets,
)
from .._execution.pool import open_pool
from .._execution.streams import settle_seed
from .._problem.problem import Problem
from .._problem.tiling import tiles
from .._results.build import build_result
from .options import SAMPLING_NAMES, ErrorPolicy, NanPolicy, prepare, sampling_options


def subset_simulation(
    problem: Problem,
    samples: float | None = None,
    target_cov: float | None = None,
    *,
    seed: int | None = None,
    on_nan: NanPolicy = "raise",
    on_error: ErrorPolicy = "raise",
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Estimate a rare p_f in stages, each about a tenth as likely as the one before.

    The method needs no design point, so it is an independent check on those that do. But g must
    fall towards failure; if it does not, p_f can be too low without a warning.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs.
    samples : int, optional
        The samples of one stage, summed over all the runs: 24,000 by default. With `target_cov`,
        it is the most that a stage may use: 1,000,000 by default.
    target_cov : float, optional
        Add runs until p_f has this coefficient of variation.
    seed, on_nan, on_error, n_jobs, progress
        As in `monte_carlo`.

    Returns
    -------
    xarray.Dataset
        The same variables as from `monte_carlo`. The status is ``target_missed`` where `cov` is
        above 0.35, or above `target_cov`.

    Notes
    -----
    For falling levels b₁ > b₂ > … > 0, p_f = P(g ≤ b₁)·P(g ≤ b₂ | g ≤ b₁)·… (Au and Beck 2001).
    OpenTURNS' algorithm is run at least twelve times in each cell, and the confidence interval
    comes from the scatter of those runs. If the levels stop falling, the result is that of crude
    Monte Carlo.

    Examples
    --------
    >>> import betasurf as bs
    >>> problem = bs.Problem(lambda x: 4 - x, {"x": bs.Normal(mean=0, std=1)})
    >>> round(bs.subset_simulation(problem, seed=1).beta.item(), 1)
    4.0
    """
    least = 8 * RUNS * CHAIN_LENGTH
    options = sampling_options(
        samples,
        target_cov,
        on_nan,
        on_error,
        default=DEFAULT_SAMPLES,
        budget=1_000_000,
        least=least,
    )
    seed = settle_seed(seed)
    prepare(problem, SAMPLING_NAMES, on_error)
    space = problem._space.with_policy(on_error)
    kernel = partial(simulate_subsets, seed, options["samples"], target_cov, on_nan)
    with open_pool("Subset simulation", n_jobs, progress, not problem._vectorized) as pool:
        fields = map_tiles(pool, kernel, space, tiles(space, 1))
    return build_result(problem, "subset_simulation", options, fields, seed)
