"""Evaluating a problem at values that its axis does not hold."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs.base import Distribution
from .._types import Array
from .problem import Problem
from .space import Space

# A time this share of the history after a value of the axis stands for the moment just after it.
JUST_AFTER = 1e-7


def axes_of(problem: Problem, name: str) -> set[str]:
    """The axes on which an input, or its correlation with another, depends."""
    value = problem.inputs[name]
    parameters = list(value._stated.values()) if isinstance(value, Distribution) else [value]
    dependence = problem._space.dependence
    if dependence and name in dependence.names:
        parameters += problem._correlation.values()
    return {str(dim) for x in parameters if isinstance(x, xr.DataArray) for dim in x.dims}


def is_the_axis(problem: Problem, name: str, axis: str) -> bool:
    """Whether an input is the axis itself, so that any other value can stand in for it."""
    value = problem.inputs.get(name)
    if not isinstance(value, xr.DataArray) or value.dims != (axis,):
        return False
    return value[axis].dtype.kind in "fiu" and np.array_equal(value.values, value[axis].values)


def tied_to_axis(problem: Problem, axis: str, among: Collection[str]) -> list[str]:
    """The inputs that are known only at the axis' own values."""
    return [n for n in among if axis in axes_of(problem, n) and not is_the_axis(problem, n, axis)]


def space_at(problem: Problem, space: Space, axis: str, values: Array) -> Space:
    """The space with these values on one numeric axis, in place of the axis' own."""
    dim, own = problem._grid.dims.index(axis), problem._grid.coords[axis].values
    order = np.argsort(own)
    nearest = order[np.searchsorted(own[order][:-1] / 2 + own[order][1:] / 2, values)]
    shape = tuple(len(values) if i == dim else n for i, n in enumerate(space.shape))
    moved = space._select(
        shape, lambda x: x.take(nearest, dim) if x.ndim > 1 and x.shape[dim] > 1 else x
    )
    if np.allclose(own[nearest], values, rtol=1e-9, atol=0):
        return moved
    on_axis = np.abs(own[nearest] - values) <= 2 * JUST_AFTER * np.abs(values).max()
    if not on_axis.all() and (tied := tied_to_axis(problem, axis, problem.inputs)):
        raise InputError(
            f"g is needed at {axis} = {values[on_axis.argmin()]:g}, where a load is renewed, but "
            f"'{tied[0]}' is known only at the values of that axis. Put every renewal on the axis, "
            f"or let g compute '{tied[0]}' from {axis}."
        )
    column = values.astype(float).reshape([-1 if i == dim else 1 for i in range(len(shape) + 1)])
    constants = {
        n: column if is_the_axis(problem, n, axis) else x for n, x in moved.constants.items()
    }
    return replace(moved, constants=constants)
