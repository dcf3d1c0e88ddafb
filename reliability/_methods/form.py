"""The first-order reliability method."""

from functools import partial
from typing import Any, Literal, TypeAlias

import xarray as xr

from .._algorithms.approximations.first_order import approximate, approximate_mode
from .._algorithms.batching.jobs import map_tiles
from .._algorithms.design_points.multistart_search import SearchSettings, search_block_size
from .._algorithms.openturns.form import openturns_mode
from .._errors import InputError, check_choice
from .._execution.pool import open_pool
from .._problem.problem import Problem
from .._problem.tiling import tiles
from .._results.build import build_result
from .._types import Fields
from .options import fraction, prepare, whole_number

Engine: TypeAlias = Literal["batched", "openturns"]

FORM_NAMES = ("alpha", "design_point", "variable")
_OPENTURNS_BLOCK = 16
_MOST_FOR_CURVATURES = 400


def form(
    problem: Problem,
    *,
    multistart: bool | None = None,
    engine: Engine = "batched",
    step: float = SearchSettings.step,
    max_iterations: int = SearchSettings.max_iterations,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Approximate β by the first-order reliability method (FORM).

    FORM finds each cell's design point, which is the most likely way to fail, and replaces the
    limit-state surface by its tangent plane there. It is quick, and shows which inputs matter. It
    gives no estimate of its error, so check the cells that matter with `estimate`.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs.
    multistart : bool, optional
        Whether to search for further design points. On by default, except with OpenTURNS.
    engine : {"batched", "openturns"}
        ``"openturns"`` solves each cell with OpenTURNS from one starting point, as a cross-check.
    step : float
        The step of the finite differences, in standard normal space. A wider one is taken where g
        is too noisy or too coarsely rounded for it.
    max_iterations : int
        The most iterations from each starting point.
    n_jobs, progress
        As in `monte_carlo`.

    Returns
    -------
    xarray.Dataset
        `pf`, `beta`, `status` and `calls` for each cell. Along `variable`, it also has
        `design_point`, in the inputs' units, and its direction `alpha`.

    Notes
    -----
    The design point is the point of g = 0 that is nearest to the origin of standard normal space.
    β is its distance, and p_f = Φ(−β) (Hasofer and Lind 1974). β is negative if the structure fails
    with every input at its median. A system's p_f is that of its modes' tangent planes.

    The status is ``multiple_design_points`` where further design points add over 5% to p_f, which
    then includes them. It is also that where a parallel system's β moves by over 0.1 with the
    planes taken at the joint design point; the moved β is given.

    The status is ``not_smooth`` where a discrete input changes g, or where the noise in g is over
    2.5% of its standard deviation. β is then only a rough guide.

    Examples
    --------
    >>> import betasurf as bs
    >>> inputs = {"R": bs.Normal(mean=10, std=1), "S": bs.Normal(mean=5, std=1)}
    >>> round(bs.form(bs.Problem(lambda R, S: R - S, inputs)).beta.item(), 4)
    3.5355
    """
    options = search_options(multistart, engine, step, max_iterations)
    return build_result(problem, "form", options, solve(problem, options, n_jobs, progress))


def search_options(multistart: Any, engine: Any, step: Any, max_iterations: Any) -> dict[str, Any]:
    """The checked options that FORM and SORM share."""
    check_choice("engine", engine, ["batched", "openturns"])
    check_choice("multistart", multistart, [True, False, None])
    if multistart and engine == "openturns":
        raise InputError("The OpenTURNS engine searches from one start. Leave out multistart.")
    return {
        "engine": engine,
        "multistart": engine == "batched" if multistart is None else bool(multistart),
        "step": fraction("step", step),
        "max_iterations": whole_number("max_iterations", max_iterations, 1, 100_000),
    }


def solve(
    problem: Problem, options: dict[str, Any], n_jobs: int | None, progress: bool | None
) -> Fields:
    """FORM's arrays, or SORM's if the options name a formula."""
    prepare(problem, FORM_NAMES)
    if "formula" in options and (count := problem._space.dimension) > _MOST_FOR_CURVATURES:
        raise InputError(
            f"The curvatures of {count:,} variables would take about {count**2:,} calls in each "
            f"cell; SORM's limit is {_MOST_FOR_CURVATURES} variables. Use estimate."
        )
    settings = SearchSettings(options["multistart"], options["step"], options["max_iterations"])
    space, formula = problem._space, options.get("formula")
    solve_mode, cells = approximate_mode, search_block_size(space)
    if options["engine"] == "openturns":
        solve_mode, cells = openturns_mode, _OPENTURNS_BLOCK
    kernel = partial(approximate, partial(solve_mode, settings, formula), settings.step)
    with open_pool(
        "SORM" if formula else "FORM", n_jobs, progress, not problem._vectorized
    ) as pool:
        return map_tiles(pool, kernel, space, tiles(space, cells))
