"""Importance sampling around the design points."""

from functools import partial

import xarray as xr

from .._algorithms.batching.jobs import map_tiles
from .._algorithms.design_points.multistart_search import search_block_size
from .._algorithms.rare_events.covered_importance_sampling import sample_around_points
from .._execution.pool import open_pool
from .._execution.streams import settle_seed
from .._problem.problem import Problem
from .._problem.tiling import tiles
from .._results.build import build_result
from .options import SAMPLING_NAMES, ErrorPolicy, NanPolicy, prepare, sampling_options

_BLOCK_CELLS = 256


def importance_sampling(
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
    """Estimate p_f from weighted samples around the design points.

    The cost hardly depends on how rare failure is. The method also checks for failures far from the
    design points, but can miss a small or distant region without a warning. `estimate` searches
    harder.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs.
    samples : int, optional
        The samples in each cell: 10,000 by default. With `target_cov`, it is the most that a cell
        may use: 1,000,000 by default.
    target_cov : float, optional
        Stop each cell once its p_f has this coefficient of variation.
    seed, on_nan, on_error, n_jobs, progress
        As in `monte_carlo`.

    Returns
    -------
    xarray.Dataset
        The same variables as from `monte_carlo`. The status is ``not_converged`` where no design
        point was found, and ``target_missed`` where the estimate rests on only a few samples.

    Notes
    -----
    The samples come from a mixture h of standard normal densities, one centred on each design
    point. A sample u that fails counts with the weight φ(u)/h(u) (Melchers 1989).

    Examples
    --------
    >>> import betasurf as bs
    >>> problem = bs.Problem(lambda x: 6 - x, {"x": bs.Normal(mean=0, std=1)})
    >>> round(bs.importance_sampling(problem, seed=1).beta.item(), 1)
    6.0
    """
    options = sampling_options(
        samples, target_cov, on_nan, on_error, default=10_000, budget=1_000_000, least=64
    )
    seed = settle_seed(seed)
    prepare(problem, SAMPLING_NAMES, on_error)
    space = problem._space.with_policy(on_error)
    kernel = partial(sample_around_points, seed, options["samples"], target_cov, on_nan)
    cells = min(_BLOCK_CELLS, search_block_size(space))
    with open_pool("Importance sampling", n_jobs, progress, not problem._vectorized) as pool:
        fields = map_tiles(pool, kernel, space, tiles(space, cells))
    return build_result(problem, "importance_sampling", options, fields, seed)
