"""Crude Monte Carlo."""

import numpy as np
import xarray as xr

from .._algorithms.sampling.confidence_intervals import binomial_fields
from .._algorithms.sampling.crude_monte_carlo import sample_crudely
from .._execution.pool import open_pool
from .._execution.streams import settle_seed
from .._problem.problem import Problem
from .._results.build import build_result
from .options import SAMPLING_NAMES, ErrorPolicy, NanPolicy, prepare, sampling_options


def monte_carlo(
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
    """Estimate p_f as the share of random samples that fail (crude Monte Carlo).

    This method assumes nothing about g, but needs about 100/p_f samples for a coefficient of
    variation (CoV) of 10%. For rare failures, use `estimate`.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs.
    samples : int, optional
        The samples in each cell: 100,000 by default. With `target_cov`, it is the most that a cell
        may use: 10,000,000 by default.
    target_cov : float, optional
        Stop each cell once its p_f has this coefficient of variation.
    seed : int, optional
        The seed of the random numbers. The same seed gives the same result for any number of
        workers. By default one is drawn, and recorded in the result.
    on_nan : {"raise", "fail"}
        What to do if g is NaN for a sample. ``"fail"`` counts it as a failure, and gives the
        number of such samples in `nan_count`.
    on_error : {"raise", "fail"}
        What to do if g raises an error, as a solver may that does not converge. ``"fail"`` counts
        the sample as a failure, and gives the number of such samples in `error_count`.
    n_jobs : int, optional
        The number of worker processes; -1 for all cores. By default, workers start only for a long
        job, or as ``joblib.parallel_config`` says.
    progress : bool, optional
        Whether to show a progress bar. By default, only in a terminal and for a slow job.

    Returns
    -------
    xarray.Dataset
        `pf`, `beta`, `status` and `calls` for each cell. `pf_low` and `pf_high` are the ends of the
        95% confidence interval of p_f, and `cov` is its CoV. Where no sample failed, the status is
        ``no_failures``, and only `pf_high` is informative.

    Notes
    -----
    If k of N samples fail, p_f = k/N, with a CoV of √((1 − p_f)/k). The interval is the exact
    binomial one (Clopper and Pearson 1934). All cells use the same random numbers, so a surface is
    smooth, and the errors of its cells are correlated.

    Examples
    --------
    >>> import betasurf as bs
    >>> problem = bs.Problem(lambda x: 2 - x, {"x": bs.Normal(mean=0, std=1)})
    >>> round(bs.monte_carlo(problem, samples=200_000, seed=1).beta.item(), 1)
    2.0
    """
    options = sampling_options(
        samples, target_cov, on_nan, on_error, default=100_000, budget=10_000_000
    )
    seed = settle_seed(seed)
    prepare(problem, SAMPLING_NAMES, on_error)
    space = problem._space.with_policy(on_error)
    with open_pool("Monte Carlo", n_jobs, progress, not problem._vectorized) as pool:
        counts = sample_crudely(pool, space, seed, options["samples"], target_cov, on_nan)
    fields = binomial_fields(counts.failures, counts.samples, target_cov)
    fields["calls"] = np.broadcast_to(counts.samples, counts.failures.shape).copy()
    fields["nan_count"] = counts.nans
    fields["error_count"] = counts.errors
    return build_result(problem, "monte_carlo", options, fields, seed)
