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
    """Find where random lines along each design point's α enter failure, and average Φ(−distance).

    On a smooth limit state this needs far fewer calls than importance sampling. Each line is also
    tested at a random point on either side of its root, so one with several roots, or none, costs
    precision but adds no bias. `irregular_lines` is the share of lines that were found to be such.

    As in `importance_sampling`, a small or far region can be missed without a sign, a cell without
    a design point is ``not_converged``, and one that rests on a few lines is ``target_missed``.

    Parameters
    ----------
    samples
        Lines per cell, of three to five calls each: 1,024 by default. With `target_cov` it is the
        budget: 200,000. It is rounded up to suit the Sobol' points.
    target_cov, seed, on_nan, on_error, n_jobs, progress
        As in `monte_carlo`.

    References
    ----------
    Hohenbichler and Rackwitz (1988); Koutsourelakis, Pradlwarter and Schuëller (2004).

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
