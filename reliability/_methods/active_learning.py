"""A whole surface from a few hundred runs of a costly model."""

import json
import warnings
from contextlib import closing
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from .._errors import BetasurfWarning, InputError
from .._execution.pool import open_pool
from .._execution.progress import ProgressBar
from .._execution.streams import settle_seed
from .._problem.problem import Problem
from .._results.build import add_warnings, build_result
from .options import SAMPLING_NAMES, ErrorPolicy, NanPolicy, policy_options, prepare, whole_number

# Fitting takes the cube of the runs.
_MOST_RUNS = 5000
_LEAST_RUNS_OF_A_FUNCTION = 4
_TOLERANCES = (0.005, 2.0)


def active_learning(
    problem: Problem,
    max_runs: float = 500,
    *,
    tolerance: float = 0.1,
    batch: int | None = None,
    seed: int | None = None,
    on_nan: NanPolicy = "raise",
    on_error: ErrorPolicy = "raise",
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Estimate p_f from some tens or hundreds of runs of a slow model.

    The method fits a surrogate, which is a quick approximation of g, and samples that instead. It
    runs the model where the surrogate's error matters most to β. One surrogate for each mode serves
    all the cells. It can miss a failure region of which no run shows a sign, so use `estimate` if
    the model is quick.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs.
    max_runs : int
        The most runs of the model, for all cells and modes together.
    tolerance : float
        How far each end of the 95% interval may lie from β.
    batch : int, optional
        The runs in one round, which the workers share. By default, 12% of the runs so far.
    seed : int, optional
        The seed of the random numbers. By default one is drawn. With a run cache the default is 0,
        so that a second call finds the stored runs.
    on_nan, on_error, n_jobs, progress
        As in `monte_carlo`.

    Returns
    -------
    xarray.Dataset
        The same variables as from `monte_carlo`; the interval includes the surrogate's error. A
        cell is ``ok`` once its interval is within `tolerance`, and new runs have agreed with the
        surrogate. If `max_runs` is reached first, it has the best estimate so far, and the status
        ``budget_spent``. The attribute `model_runs` is the number of runs, and `bs.plot.learning`
        shows how the estimate settled.

    Notes
    -----
    The surrogate is a Gaussian process over the random and the swept inputs together. The method
    follows AK-MCS (Echard, Gayton and Lemaire 2011), with importance sampling to reach rare
    failures.

    Examples
    --------
    >>> import betasurf as bs
    >>> inputs = {"R": bs.Normal(mean=10, std=0.8), "S": bs.Normal(mean=6, std=0.6)}
    >>> result = bs.active_learning(bs.Problem(lambda R, S: R - S, inputs), seed=1)
    >>> round(result.beta.item(), 1), result.model_runs < 20
    (4.0, True)
    """
    # scikit-learn takes a second to import.
    from .._algorithms.surrogates.learning import Learning, functions_of

    policies = policy_options(on_nan, on_error)
    options: dict[str, Any] = {
        "max_runs": whole_number("max_runs", max_runs, _LEAST_RUNS_OF_A_FUNCTION, _MOST_RUNS),
        "tolerance": _checked_tolerance(tolerance),
        "batch": None if batch is None else whole_number("batch", batch, 1, _MOST_RUNS),
    } | policies
    seed = settle_seed(seed_for_cache(problem, seed))
    # If it always raises, the checks of batches tell whether it only lacks vectorized=False.
    raises = isinstance(problem, Problem) and bool(problem._first_calls.raised)
    prepare(problem, SAMPLING_NAMES, on_error, in_batches=raises)
    space = problem._space.with_policy(on_error)
    functions = len(functions_of(space))
    if options["max_runs"] < (least := _LEAST_RUNS_OF_A_FUNCTION * functions):
        raise InputError(
            f"max_runs must be at least {least}, as the modes have {functions} separate functions."
        )
    bar = ProgressBar("Active learning", progress)
    with open_pool("", n_jobs, progress=False, pointwise=False) as pool, closing(bar):
        learning = Learning(space, options, seed, pool, bar)
        fields = learning.solve()

    for doubt in learning.doubts:
        warnings.warn(doubt, BetasurfWarning, stacklevel=2)
    result = build_result(problem, "active_learning", options, fields, seed)
    add_warnings(result, learning.doubts)
    result.attrs["model_runs"] = learning.runs
    result.attrs["learning"] = json.dumps(_labelled(problem, learning.history()), default=str)
    return result


def seed_for_cache(problem: Problem, seed: int | None) -> int | None:
    """A drawn seed would lead to other points, and so waste every stored run."""
    return 0 if seed is None and getattr(problem, "_cache", None) else seed


def _checked_tolerance(tolerance: Any) -> float:
    least, most = _TOLERANCES
    is_number = isinstance(tolerance, Real) and not isinstance(tolerance, bool)
    if not (is_number and least <= tolerance <= most):
        raise InputError(
            f"tolerance is a distance in β, from {least} to {most:g}; got {tolerance!r}."
        )
    return float(tolerance)


def _labelled(problem: Problem, history: dict[str, Any]) -> dict[str, Any]:
    """With the followed cell's labels in place of its number."""
    entry, cell, grid = history.pop("entry"), history.pop("cell"), problem._grid
    places = np.unravel_index(cell, grid.shape) if grid.shape else ()
    at = {
        dim: grid.coords[dim].values.tolist()[i] for dim, i in zip(grid.dims, places, strict=True)
    }
    modes = problem._entry_names
    return history | {"at": ({"mode": modes[entry]} if modes else {}) | at}
