"""The design situations: each one's weight and target, and the factors' bounds and start."""

from collections.abc import Mapping
from itertools import permutations
from typing import Any

import numpy as np
import xarray as xr

from ..._analysis.checks import check_target
from ..._errors import InputError, check_choice, suggest
from ..._inputs.parameters import as_parameter, require
from ..._judging.verdict import has_system
from ..._problem.problem import Problem
from ..._results.build import labelled
from ..._status import warn_unless_held
from ..bounds import Bounds
from ..on_axes import labelled_like, on_axes


def read_situations(
    problem: Problem, target_beta: Any, weights: Any, by: Any
) -> tuple[xr.Dataset, list[str]]:
    """Each situation's `weight` and `beta_target`, and the axes that are calibrated separately.

    `place` is a situation's flat position in an array of shape (entries, *grid).
    """
    shape = (problem._space.entry_count, *problem._space.shape)
    place = labelled(problem, {"place": np.arange(np.prod(shape)).reshape(shape)})["place"]
    target = _laid("target_beta", target_beta, place)
    for value in np.unique(target).tolist():
        check_target(value)
    own_axes = [str(dim) for dim in target.dims if dim not in place.dims]
    apart = [] if by is None else list(by) if isinstance(by, list | tuple) else [by]
    for name in apart:
        check_choice("axis for by:", name, [*problem.sizes, *own_axes])
    apart = list(dict.fromkeys(apart + own_axes))
    table = xr.Dataset({"place": place, "weight": _weights(weights, place), "beta_target": target})
    table = xr.broadcast(table)[0].transpose(*place.dims, ...)
    total = table["weight"].sum([dim for dim in table["place"].dims if dim not in apart])
    if not total.all():
        where = f" for each value of {', '.join(apart)}" * bool(apart)
        raise InputError(f"All weights are zero. Give some situation a weight{where}.")
    return table.assign(weight=table["weight"] / total), apart


def read_factors(bounds: Bounds, start: Any, table: xr.Dataset, apart: list[str]) -> xr.Dataset:
    """`low`, `high` and `start` along `parameter`, and along the axes that are `apart`."""
    if not isinstance(start := {} if start is None else start, Mapping):
        raise InputError(f"start must be a dict of the factors in use, by name; got {start!r}.")
    for name in start:
        check_choice("parameter in start:", name, bounds)
    frame = xr.DataArray(0.0, {dim: table[dim].variable for dim in apart}, apart)
    rows = []
    for name, (low, high) in bounds.items():
        stated = {"low": low, "high": high, "start": start.get(name, (low + high) / 2)}
        row = {}
        for key, value in stated.items():
            label = f"The {'start' if key == 'start' else 'bound'} of '{name}'"
            row[key] = _laid(label, value, frame).reset_coords(drop=True) + frame
            for dim in set(row[key].dims) - set(apart):
                raise InputError(
                    f"{label} varies along '{dim}', but one factor serves all of that axis. Give a "
                    f"number, or calibrate each value on its own with by='{dim}'."
                )
        rows.append(xr.Dataset(row))
    factors = xr.concat(rows, "parameter", data_vars="all").assign_coords(parameter=list(bounds))
    return factors.transpose("parameter", *apart)


def _laid(name: str, value: Any, cells: xr.DataArray) -> xr.DataArray:
    return on_axes(name, xr.DataArray(as_parameter(name, labelled_like(value, cells))), cells)


def _weights(weights: Any, cells: xr.DataArray) -> xr.DataArray:
    """A system stands for its modes, unless the weights name the modes."""
    if isinstance(weights, list | tuple | np.ndarray):
        weights = _matched_by_length(weights, cells)
    weights = 1.0 if weights is None else weights
    if isinstance(weights, xr.DataArray) and "mode" in weights.indexes and "mode" in cells.dims:
        for name in weights["mode"].values.tolist():
            check_choice("mode in weights:", name, cells["mode"].values.tolist())
        weights = weights.reindex(mode=cells["mode"], fill_value=0)
    laid = _laid("weights", weights, cells)
    for dim in set(laid.dims) - set(cells.dims):
        raise InputError(
            f"weights vary along '{dim}', which is not an axis of the problem that build returns. "
            + suggest(dim, cells.dims)
        )
    require(laid >= 0, laid, "weights cannot be negative")
    if has_system(cells) and "mode" not in laid.dims:
        return laid * (cells["mode"] == "system")
    return laid


def _matched_by_length(weights: Any, cells: xr.DataArray) -> xr.DataArray:
    """A plain array's dimensions are the axes of their lengths."""
    try:
        values = np.array(weights, dtype=float).squeeze()
    except (TypeError, ValueError) as error:
        raise InputError(f"weights must be numbers; got {weights!r}.") from error
    sizes = {str(dim): n for dim, n in cells.sizes.items() if n > 1 and dim != "mode"}
    advice = "Give a DataArray, as in xr.DataArray([1, 2, 1], dims='ratio')."
    fits = [x for x in permutations(sizes, values.ndim) if tuple(map(sizes.get, x)) == values.shape]
    if not fits or (len(fits) > 1 and values.ndim < len(sizes)) or (sizes and not values.ndim):
        raise InputError(
            f"weights of shape {np.shape(weights)} do not show which cells they are for, as the "
            f"problem's axes are {sizes}. {advice}"
        )
    if len(fits) > 1:
        order = ", ".join(fits[0])
        warn_unless_held(f"The weights' dimensions are taken as {order}. {advice}", stacklevel=5)
    return xr.DataArray(values, dims=fits[0])
