"""The function that an item of evidence observes, and the axes that an inspection brings."""

from collections.abc import Sequence
from copy import copy
from functools import partial

import xarray as xr

from .._errors import InputError, check_choice
from .._inputs.base import Distribution
from .._inputs.parameters import Parameter
from .._inputs.random_field import RandomField
from .._types import Array
from .._user_model.arguments import bind
from .._user_model.formula import Formula
from .._user_model.limit_state import LimitState
from .evidence import Evidence, Inspection, Likelihood, Measurement
from .grid import Grid
from .problem import Problem

_LABELS = {
    Measurement: "The measured quantity",
    Inspection: "The inspected quantity",
    Likelihood: "The log-likelihood",
}


def observed_function(problem: Problem, item: Measurement | Inspection | Likelihood) -> LimitState:
    """The item's quantity or log-likelihood, as a function of the problem's variables."""
    function = item.log_likelihood if isinstance(item, Likelihood) else item.quantity
    label = next(label for kind, label in _LABELS.items() if isinstance(item, kind))
    names = list(problem.inputs)
    cache = None if isinstance(function, str | Formula) else problem._cache
    if isinstance(function, str):
        _check_name(problem, function, isinstance(item, Inspection))
        names, function = [function], partial(_named_input, function)
    if isinstance(function, Formula):
        function.check_names(names)
        problem._computed.check_formulas({label: function})
    return bind(label, function, names, problem._vectorized, problem._computed.steps, cache)


def input_function(problem: Problem, name: str) -> LimitState:
    """One input, as a function of the variables that it is made from."""
    return bind(name, partial(_named_input, name), [name], True, problem._computed.steps)


def _check_name(problem: Problem, name: str, is_inspected: bool) -> None:
    check_choice("inspected input" if is_inspected else "measured input", name, problem.inputs)
    if not isinstance(problem.inputs[name], RandomField):
        return
    # Were each point a chance of detection, a finer mesh would find more.
    if is_inspected:
        raise InputError(
            f"'{name}' is a field. Inspect its largest value, as in "
            f'bs.formula("max({name})"), or one of its points, as in bs.formula("{name}[0]").'
        )
    raise InputError(
        f"'{name}' is a field. Measure one of its points, as in "
        f'bs.formula("{name}[0]"), or give a function of it.'
    )


def _named_input(name: str, /, **inputs: Array) -> Array:
    return inputs[name]


def swept_parameters(item: Evidence) -> list[xr.DataArray]:
    """Those of an inspection's `detectable`."""
    if not isinstance(item, Inspection):
        return []
    stated = item.law._stated.values() if isinstance(item.law, Distribution) else [item.law]
    return [x for x in stated if isinstance(x, xr.DataArray)]


def with_axes_of(problem: Problem, items: Sequence[Evidence]) -> Problem:
    """The problem on a grid that also has the evidence's axes, which come last."""
    swept = [x for item in items for x in swept_parameters(item)]
    if not swept:
        return problem
    own = xr.Dataset(coords=problem._grid.coords)
    parameters: dict[str, Parameter] = {
        f"the problem's '{dim}'": own[dim] for dim in problem._grid.dims
    }
    grid = Grid(parameters | {f"detectable ({i + 1})": x for i, x in enumerate(swept)})
    if grid.dims == problem._grid.dims:
        return problem
    grid.coords |= problem._grid.coords
    wider = copy(problem)
    wider._grid = grid
    wider._bare = wider._new_space()
    return wider
