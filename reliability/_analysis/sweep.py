"""Changing one input at a time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, check_choice
from .._execution.streams import settle_seed
from .._inputs.base import Distribution
from .._inputs.conditional import Conditional
from .._inputs.parameters import as_parameter
from .._inputs.predictive import Predictive
from .._methods.compare import plan_methods, run_method
from .._methods.options import fraction, prepare
from .._problem.problem import Problem
from .._status import warn_of_status, warn_unless_held
from .._user_model.derived import Derived

_KEPT = ("pf", "beta", "status", "calls", "pf_low", "pf_high", "cov")
_LEVELS = ["low", "high"]


def sweep(
    problem: Problem,
    inputs: Sequence[str] | Mapping[str, Sequence[float]] | None = None,
    *,
    change: float = 0.1,
    method: str = "form",
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> xr.Dataset:
    """Solve the problem again with each input in turn at a low and a high value.

    For a random input, the mean is changed and the CoV is kept. `plot.tornado` draws the result.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs.
    inputs : list of str or dict, optional
        The names of the inputs to change, or a dict from names to ``(low, high)``. By default, all
        inputs that are not computed from others. An input that is zero needs its two values.
    change : float
        The relative change each way, for inputs that are given without values.
    method : str
        The name of the method, as in `compare`.
    seed, n_jobs, progress
        As in `compare`.
    **options
        Options of the method, such as `samples`.

    Returns
    -------
    xarray.Dataset
        `beta`, `pf`, `status` and the changed `value`, along the dimensions `input` and `level`.
        `beta_base` is the β of the unchanged problem.

    Notes
    -----
    If a mean is zero, the standard deviation is kept in place of the CoV. A predictive fit that has
    no mean is scaled by its median. The changed values are not checked against a model's range of
    validity.

    Examples
    --------
    >>> import betasurf as bs
    >>> problem = bs.Problem(lambda R, S: R - S, {"R": 10, "S": bs.Normal(mean=5, std=1)})
    >>> bs.sweep(problem, ["R"]).beta.values.round(2)
    array([[4., 6.]])
    """
    prepare(problem, ["input", "level", "value", "beta_base"])
    plan, seed = plan_methods([method], options)[method], settle_seed(seed)
    change = fraction("change", change)
    movable = [n for n, x in problem.inputs.items() if not isinstance(x, Derived | Conditional)]
    names = [inputs] if isinstance(inputs, str) else list(inputs or movable)
    inputs = inputs or None
    cases = {}
    for name in dict.fromkeys(names):
        check_choice("input to sweep:", name, problem.inputs)
        if name not in movable:
            raise InputError(f"'{name}' is computed from other inputs. Sweep those in its place.")
        given = problem.inputs[name]
        centre = given.mean if isinstance(given, Distribution) else given
        if isinstance(given, Predictive):
            centre = given.centre
        ends: Any = [centre - change * abs(centre), centre + change * abs(centre)]
        if isinstance(inputs, Mapping):
            ends = inputs[name]
            if not isinstance(ends, Sequence) or len(ends) != 2:
                raise InputError(f"Give '{name}' two values to sweep, (low, high); got {ends!r}.")
        elif not np.any(centre):
            warn_unless_held(
                f"{'The mean of ' * isinstance(given, Distribution)}'{name}' is zero, so a "
                "relative change does not move it, and the sweep cannot show its effect. Give its "
                "low and high values in inputs.",
                stacklevel=2,
            )
        cases[name] = [(end, _changed(problem, name, end)) for end in ends]

    def solve(case: Problem) -> xr.Dataset:
        result = run_method(method, case, plan, seed, n_jobs, progress)
        return result[[name for name in _KEPT if name in result]]

    def join(parts: list[xr.Dataset], dim: str, labels: list[str]) -> xr.Dataset:
        joined = xr.concat(parts, dim, data_vars="all", coords="minimal", compat="override")
        return joined.assign_coords({dim: labels})

    base = solve(problem)
    zeros = xr.zeros_like(base["beta"]).drop_attrs(deep=False)
    rows = [
        join([solve(case).assign(value=zeros + end) for end, case in ends], "level", _LEVELS)
        for ends in cases.values()
    ]
    result = join(rows, "input", list(cases)).transpose(..., "input", "level")
    result["value"].attrs = {"long_name": "the input's value, or its mean"}
    result["beta_base"] = base["beta"]
    result.attrs = base.attrs
    warn_of_status(result, stacklevel=2)
    return result


def _changed(problem: Problem, name: str, value: Any) -> Problem:
    given, value = problem.inputs[name], as_parameter(f"The swept value of '{name}'", value)
    if not isinstance(given, Distribution):
        return problem._with_inputs({name: value})
    try:
        if isinstance(given, Predictive) and not np.isfinite(given.std):
            return problem._with_inputs({name: given.centred_on(value)})
        moved = (given.mean != 0) & (value != 0)
        stretch = xr.where(moved, abs(value / xr.where(moved, given.mean, 1.0)), 1.0)
        return problem._with_inputs({name: given._with_moments(value, given.std * stretch)})
    except InputError as error:
        raise InputError(f"Sweeping '{name}': {error} Give it a narrower range.") from error
