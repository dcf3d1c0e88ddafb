"""From a method's variables to the user's inputs, where the two differ.

A Conditional is a standard normal variable to a method, and a field is many.
"""

import numpy as np
import xarray as xr

from .._problem.problem import Problem
from .._types import Array, Fields
from .._user_model.composed import Composed
from .._user_model.steps import ConditionalStep, FieldStep


def by_input(problem: Problem, fields: Fields) -> tuple[Fields, dict[str, xr.DataArray]]:
    """`alpha` and `design_point` with a column for each random input, in alphabetical order.

    A field's α is the length of its terms' part, with the sign of its move. Its design point is a
    whole field, and is returned apart under the name that the result gives it.
    """
    steps = problem._computed.steps
    if "alpha" not in fields or all(not isinstance(s, FieldStep | ConditionalStep) for s in steps):
        return fields, {}
    space, alpha = problem._space, fields["alpha"]
    point = _physical(problem, fields["design_point"])
    columns: dict[str, list[Array]] = {"alpha": [], "design_point": []}
    shapes = {}
    for name in sorted(problem.variables):
        own = alpha[..., space.positions(problem._computed.variables_of(name))]
        if (field := problem._computed.fields.get(name)) is None:
            columns["alpha"].append(own[..., 0])
            columns["design_point"].append(point[name])
            continue
        moves = field.correlated(np.moveaxis(own, -1, 0)[..., None], space.constants[field.length])
        furthest = np.take_along_axis(moves, np.abs(moves).argmax(axis=0)[None], axis=0)[0, ..., 0]
        columns["alpha"].append(np.where(furthest < 0, -1, 1) * np.linalg.norm(own, axis=-1))
        columns["design_point"].append(np.full(alpha.shape[:-1], np.nan))
        whole, long_name = np.moveaxis(point[name], 0, -1), f"the field {name} at the design point"
        shapes[f"design_point_{name}"] = along_points(problem, name, whole, long_name)
    return fields | {name: np.stack(x, axis=-1) for name, x in columns.items()}, shapes


def field_names(problem: Problem) -> list[str]:
    """The names that a result with design points needs for the problem's fields."""
    forms = ("design_point_{}", "{}_point", "{}_x", "{}_y", "{}_z")
    return [form.format(name) for name in problem._computed.fields for form in forms]


def _physical(problem: Problem, points: Array) -> dict[str, Array]:
    """Each input's value at points (entries, *grid, variables). A field's points come first."""
    space, lost = problem._space, np.asarray(np.isnan(points).any(axis=-1))
    given = dict(space.constants)
    for i, (name, marginal) in enumerate(space.marginals.items()):
        given[name] = np.where(lost[..., None], marginal.from_normal(np.zeros(1)), points[..., [i]])
    with np.errstate(all="ignore"):
        values = Composed(dict, (), tuple(problem._computed.steps), True).values(given)
    return {name: np.where(lost, np.nan, values[name][..., 0]) for name in problem.variables}


def along_points(problem: Problem, name: str, values: Array, long_name: str) -> xr.DataArray:
    """Label an array of shape (entries, *grid, a field's points)."""
    dim, points = f"{name}_point", problem.inputs[name].points
    array = xr.DataArray(
        values, dims=["mode", *problem._grid.dims, dim], attrs={"long_name": long_name}
    )
    places = points.reshape(len(points), -1).T
    coords = {f"{name}_{axis}": (dim, x) for axis, x in zip("xyz", places, strict=False)}
    return (array if problem._entry_names else array.isel(mode=0)).assign_coords(coords)
