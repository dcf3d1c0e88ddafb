"""Line sampling across the planes of the design points."""

from functools import partial

import xarray as xr

from .._algorithms.batching.jobs import map_tiles
from .._algorithms.design_points.multistart_search import search_block_size
from .._algorithms.rare_events.guarded_line_sampling import sample_along_lines
from .._execution.pool import open_pool
from .._execution.streams import settle_seed
from .._problem.problem import Problem
from .._problem.tiling import tiles
from .._results.build import build_result
from .options import SAMPLING_NAMES, ErrorPolicy, NanPolicy, prepare, sampling_options

_BLOCK_CELLS = 512


def line_sampling(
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
    """Estimate p_f from parallel lines that run towards the design points.

    If g is smooth, this needs far fewer calls than `importance_sampling`. Like that method, it can
    miss a small or distant failure region without a warning. `estimate` searches harder.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs.
    samples : int, optional
        The lines in each cell, of three to five calls each: 1,024 by default. With `target_cov`,
        it is the most that a cell may use: 200,000 by default. It is rounded up to suit the Sobol'
        sequences that place the lines.
    target_cov : float, optional
        Stop each cell once its p_f has this coefficient of variation.
    seed, on_nan, on_error, n_jobs, progress
        As in `monte_carlo`.

    Returns
    -------
    xarray.Dataset
        The variables and statuses of `importance_sampling`. `irregular_lines` is the share of lines
        that were found to cross g = 0 several times, or never.

    Notes
    -----
    A line that enters failure at a distance c, in standard normal space, has the probability Φ(−c).
    p_f is the mean over the lines (Hohenbichler and Rackwitz 1988; Koutsourelakis, Pradlwarter and
    Schuëller 2004). Each line is also tested on both sides of its root, so that irregular lines
    cost precision but add no bias.

    Examples
    --------
    >>> import betasurf as bs
    >>> inputs = {"R": bs.Lognormal(mean=10, cov=0.1), "S": bs.Gumbel(mean=4, cov=0.2)}
    >>> result = bs.line_sampling(bs.Problem(lambda R, S: R - S, inputs), seed=1)
    >>> round(result.beta.item(), 2), result.irregular_lines.item() < 0.01
    (3.69, True)
    """
    options = sampling_options(
        samples, target_cov, on_nan, on_error, default=1024, budget=200_000, least=32
    )
    seed = settle_seed(seed)
    prepare(problem, [*SAMPLING_NAMES, "irregular_lines"], on_error)
    space = problem._space.with_policy(on_error)
    kernel = partial(sample_along_lines, seed, options["samples"], target_cov, on_nan)
    cells = min(_BLOCK_CELLS, search_block_size(space))
    with open_pool("Line sampling", n_jobs, progress, not problem._vectorized) as pool:
        fields = map_tiles(pool, kernel, space, tiles(space, cells))
    return build_result(problem, "line_sampling", options, fields, seed)
