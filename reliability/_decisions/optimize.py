"""The cheapest design that meets a target reliability."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Literal, TypeAlias

import numpy as np
import xarray as xr

from .._algorithms.sampling.stopping_rule import StoppingRule
from .._errors import check_choice
from .._execution.pool import open_pool
from .._execution.streams import settle_seed
from .._inputs.parameters import Parameter
from .._methods.options import ErrorPolicy, NanPolicy, fraction, sampling_options, whole_number
from .._problem.problem import Problem
from .._results.access import stored
from .._status import warn_unless_held
from .._types import Function
from .builder import OUT_OF_RANGE
from .optimal_design.correction import Checked
from .optimal_design.evaluation import Evaluator
from .optimal_design.result import optimum_result
from .optimal_design.search import find_optima
from .optimal_design.statement import Statement

Constraint: TypeAlias = Function | str


def optimize(
    build: Callable[..., Problem],
    bounds: Mapping[str, tuple[Parameter, Parameter]],
    cost: Function | str,
    target_beta: Parameter | Mapping[str, Parameter | None] | None,
    *,
    constraints: Constraint | Sequence[Constraint] | Mapping[str, Constraint] = (),
    method: Literal["estimate", "form"] = "estimate",
    starts: int | None = None,
    target_cov: float = 0.01,
    samples: float | None = None,
    seed: int | None = None,
    on_nan: NanPolicy = "raise",
    on_error: ErrorPolicy = "raise",
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    r"""Find the cheapest design that meets a target β.

    This is reliability-based design optimisation of continuous parameters. Axes in the problem, the
    bounds, the cost or the target give one optimum for every cell. To choose from a list of sizes,
    use `design`.

    Parameters
    ----------
    build : callable
        A function that takes the parameters by name, and returns the `Problem` of that design.
    bounds : dict
        Each parameter's ``(low, high)``. Equal ends fix the parameter.
    cost : callable or str
        A function or a formula of the parameters. A function may compute a p_f itself.
    target_beta : float, xarray.DataArray, dict or None
        A number applies to each mode of a series system. It applies to the system itself if that is
        parallel or has cut sets. A dict gives targets by mode, and ``{"system": 3.8}`` gives one to
        the system. With None, only the cost and the constraints decide.
    constraints : str, callable, list or dict, optional
        Conditions without randomness: text such as ``"h <= b"``, or functions of the parameters
        whose value must be zero or more.
    method : {"estimate", "form"}
        ``"estimate"`` corrects FORM's optimum until its sampled β is on the target. ``"form"``
        keeps FORM's optimum and β.
    starts : int, optional
        The number of local searches in each cell. By default, four for each parameter and at most
        16.
    target_cov, samples, seed, on_nan, on_error, n_jobs, progress
        As in `estimate`.

    Returns
    -------
    xarray.Dataset
        The design in `optimum`, along `parameter`, with its `cost`, `beta` and `status`. `active`,
        `active_bound` and `active_constraint` say what limits it. The status is ``infeasible`` in a
        cell where no design was found that meets the target.

    Raises
    ------
    InputError
        If no cell has a design that meets the target. The message gives the best β that was found.

    Notes
    -----
    It minimises cost(d) within the bounds, subject to :math:`\beta_j(d) \ge \beta_T` for every mode
    j. The searches are local (SciPy's SLSQP), so a better design may exist. The derivatives of β
    come from the design point (Hohenbichler and Rackwitz 1986).

    Examples
    --------
    >>> import betasurf as bs
    >>> def build(size):
    ...     inputs = {"R": bs.Normal(mean=size, std=3), "S": bs.Normal(mean=20, std=4)}
    ...     return bs.Problem(lambda R, S: R - S, inputs)
    >>> result = bs.optimize(build, {"size": (20, 60)}, lambda size: size, 3.8, seed=1)
    >>> round(result.optimum.item(), 1)
    39.0
    """
    check_choice("method", method, ["estimate", "form"])
    starts = None if starts is None else whole_number("starts", starts, 1, 1000)
    target_cov, seed = fraction("target_cov", target_cov), settle_seed(seed)
    sampling = sampling_options(samples, target_cov, on_nan, on_error, default=0, budget=20_000_000)
    options: dict[str, Any] = {"method": method, "starts": starts}
    rule = None
    if method == "estimate":
        rule, options = (
            StoppingRule(seed, target_cov, sampling["samples"], on_nan),
            options | sampling,
        )
    statement = Statement(
        build, bounds, cost, target_beta, constraints, on_error if rule else "raise"
    )
    is_pointwise = not statement.builder.problem._vectorized
    with open_pool("Optimize", n_jobs, progress, is_pointwise) as pool:
        while True:
            evaluator = Evaluator(statement, pool, rule)
            found = find_optima(evaluator, starts)
            if (problems := _confirmed_problems(statement, found)) is not None:
                break
    result = optimum_result(evaluator, found, problems, options)
    for doubt in stored(result, "warnings", []):
        warn_unless_held(doubt, stacklevel=2)
    return result


def _confirmed_problems(statement: Statement, found: list[Checked]) -> list[Problem] | None:
    """The problems of the designs, built from floats. None if arrays had misled the search."""
    builder, cells = statement.builder, np.flatnonzero([not np.isnan(x.point.cost) for x in found])
    designs = statement.designs(np.array([x.point.place for x in found])[cells], cells)
    problems: list[Problem] = []
    had_arrays = builder.takes_arrays
    builder.doubts.clear()
    with suppress(*OUT_OF_RANGE if had_arrays else ()):
        problems += map(builder.problem_at, designs)
    is_sound = builder.confirm(designs, statement.problem_cells[cells], problems)
    return problems if is_sound or not had_arrays else None
