"""Each input's moments and quantiles before and after the evidence, as a result's variables."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from .._problem.problem import Problem
from .._types import Array, Fields
from .by_input import along_points

LEVEL = "cumulative_probability"
_WHEN = {"prior": "before the evidence", "posterior": "given the evidence"}
_MOMENTS = {"mean": "mean", "std": "standard deviation"}


def summary_names(problem: Problem) -> list[str]:
    """The names that the result needs for them."""
    names = [f"{when}_{what}" for when in _WHEN for what in (*_MOMENTS, "quantile")]
    forms = ("{}_point", "{}_x", "{}_y", "{}_z", "posterior_mean_{}", "posterior_std_{}")
    of_fields = [form.format(name) for name in problem._computed.fields for form in forms]
    return ["variable", LEVEL, *names, *of_fields]


def labelled_summaries(
    problem: Problem, summaries: Mapping[str, Fields], levels: Array
) -> dict[str, xr.DataArray]:
    """From the "prior" and the "posterior", each in the layout of `summarise`.

    The moments have every axis, as the result's other variables do. The quantiles are many, so they
    have only the axes along which they vary.
    """
    grid, fields = problem._grid, problem._computed.fields
    entries = max(len(problem._entry_names), 1)
    found = {}
    for when, figures in summaries.items():
        blank = np.full((*[1] * len(grid.shape), 2 + len(levels)), np.nan)
        is_split = when == "posterior"
        columns = [blank if is_split and x in fields else figures[x] for x in problem.variables]
        table = np.stack(np.broadcast_arrays(*columns), axis=-2)
        for i, (name, words) in enumerate(_MOMENTS.items()):
            whole = np.broadcast_to(table[..., i], (entries, *grid.shape, len(columns)))
            array = xr.DataArray(whole.copy(), dims=["mode", *grid.dims, "variable"])
            array.attrs["long_name"] = f"{words} of each input, {_WHEN[when]}"
            found[f"{when}_{name}"] = array if problem._entry_names else array.isel(mode=0)
        array = xr.DataArray(table[..., 2:], {LEVEL: levels}, [*grid.dims, "variable", LEVEL])
        array.attrs["long_name"] = f"quantiles of each input, {_WHEN[when]}"
        found[f"{when}_quantile"] = array.squeeze([d for d in grid.dims if array.sizes[d] == 1])
    for field in fields:
        halves = np.split(summaries["posterior"][field], 2, axis=-1)
        for (name, words), half in zip(_MOMENTS.items(), halves, strict=True):
            whole = np.broadcast_to(half, (entries, *grid.shape, half.shape[-1])).copy()
            long_name = f"{words} of the field {field}, {_WHEN['posterior']}"
            found[f"posterior_{name}_{field}"] = along_points(problem, field, whole, long_name)
    coords = {"variable": problem.variables}
    return {n: x.assign_coords(coords) if "variable" in x.dims else x for n, x in found.items()}
