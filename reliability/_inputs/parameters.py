"""Numbers that may be swept: checking them and showing them."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from math import prod
from numbers import Real
from typing import Any, TypeAlias, cast

import numpy as np
import xarray as xr

from .._errors import InputError
from .labels import plain_labels, with_plain_labels
from .units import refuse_units

Parameter: TypeAlias = float | xr.DataArray

MAX_CELLS = 20_000_000

_sampled: ContextVar[bool] = ContextVar("sampled", default=False)


@contextmanager
def sampled_parameters() -> Iterator[None]:
    """Let distributions take plain arrays, which hold a parameter's value in each sample."""
    token = _sampled.set(True)
    try:
        yield
    finally:
        _sampled.reset(token)


def as_parameter(label: str, value: object, *, finite: bool = True) -> Parameter:
    """A float, or a DataArray of floats with a coordinate on every dimension."""
    refuse_units(label, value)
    if isinstance(value, xr.DataArray) and not isinstance(value.dtype, np.dtype):
        value = xr.DataArray(plain_labels(value.variable), value.coords, name=value.name)
    if isinstance(value, xr.DataArray | np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    parameter: Any
    if isinstance(value, Real):
        parameter = float(value)
    elif isinstance(value, np.ndarray) and _sampled.get():
        parameter = np.asarray(value, dtype=float)
    elif isinstance(value, xr.DataArray) and value.dtype.kind in "biuf":
        if value.size == 0:
            raise InputError(f"{label} is empty. Give it at least one value.")
        scalars = [name for name, coordinate in value.coords.items() if coordinate.ndim == 0]
        parameter = _plainly_labelled(label, value.astype(float).drop_vars(scalars))
    elif isinstance(value, xr.DataArray):
        raise InputError(f"{label} holds text. Give numbers, as in axis('grade', {{'A': 245}}).")
    elif hasattr(value, "to_xarray"):
        raise InputError(f"{label} is a pandas object. Give one column, as df.R.to_xarray().")
    elif hasattr(value, "__len__") and not isinstance(value, str | Mapping):
        raise InputError(f"{label} is a sequence. To sweep it, use bs.axis('name', values).")
    else:
        raise InputError(f"{label} must be a number, or an axis from bs.axis; got {value!r}.")
    valid = np.isfinite(parameter) if finite else ~np.isnan(parameter)
    require(valid, parameter, f"{label} must be a finite number")
    return cast(Parameter, parameter)


def _plainly_labelled(label: str, array: xr.DataArray) -> xr.DataArray:
    """Give every dimension labels that netCDF can store, so that no result is lost at the end."""
    for name, coordinate in array.coords.items():
        refuse_units(f"{label}: its coordinate '{name}'", coordinate)
    for dim, length in array.sizes.items():
        if not isinstance(dim, str):
            raise InputError(f"{label} has the dimension {dim!r}. Name it with text.")
        index = array.get_index(dim)
        if dim not in array.coords:
            array = array.assign_coords({dim: np.arange(length)})
        elif index.nlevels > 1:
            labels = [", ".join(map(str, levels)) for levels in index]
            array = array.reset_index(dim).assign_coords({dim: labels})
        elif index.dtype.kind in "iufbmM" and index.hasnans:
            raise InputError(f"{label} lacks a label on its axis '{dim}'. Give every value one.")
    return with_plain_labels(array)


def require(holds: Any, shown: Parameter, message: str) -> None:
    """Raise InputError unless `holds` everywhere, showing the first offending value and cell."""
    if np.all(holds):
        return
    if not isinstance(holds, xr.DataArray):
        holding, values = np.broadcast_arrays(holds, shown)
        raise InputError(f"{message}; got {values.flat[holding.argmin()]:g}.")
    index = dict(zip(holds.dims, np.unravel_index(holds.values.argmin(), holds.shape), strict=True))
    value = xr.DataArray(shown).broadcast_like(holds).isel(index).item()
    cell = ", ".join(f"{dim} = {holds[dim].values[i]}" for dim, i in index.items())
    raise InputError(f"{message}; got {value:g} at {cell}.")


def shared_axes(parameters: Mapping[str, Parameter]) -> dict[Hashable, xr.DataArray]:
    """Every dimension's coordinate. Axes of one name must agree: xarray would intersect them."""
    axes: dict[Hashable, xr.DataArray] = {}
    owners: dict[Hashable, str] = {}
    for label, parameter in parameters.items():
        if not isinstance(parameter, xr.DataArray):
            continue
        for dim in parameter.dims:
            coordinate = parameter[dim]
            if not parameter.indexes[dim].is_unique:
                raise InputError(f"Axis '{dim}' of {label} repeats a value. Give each value once.")
            first, owner = axes.setdefault(dim, coordinate), owners.setdefault(dim, label)
            units = {first.attrs.get("units"), coordinate.attrs.get("units")} - {None}
            if not np.array_equal(first.values, coordinate.values) or len(units) > 1:
                raise InputError(
                    f"Two axes named '{dim}' differ: {_show_axis(first)} in {owner}, and "
                    f"{_show_axis(coordinate)} in {label}. Use one axis for both, or rename one."
                )
            if "units" in coordinate.attrs:
                axes[dim] = coordinate
    cells = prod(coordinate.size for coordinate in axes.values())
    if cells > MAX_CELLS:
        sizes = " × ".join(f"{dim} {coordinate.size:,}" for dim, coordinate in axes.items())
        raise InputError(
            f"The grid has {cells:,} cells ({sizes}); the limit is {MAX_CELLS:,}. "
            "Use fewer values, or split the study."
        )
    return axes


def pick(parameter: Any, positions: Mapping[str, int]) -> Any:
    """A parameter at these positions of those axes that it has."""
    if not isinstance(parameter, xr.DataArray):
        return parameter
    part = parameter.isel(positions, drop=True, missing_dims="ignore")
    return part if part.ndim else part.item()


def show_parameter(parameter: Parameter) -> str:
    """A short text for a number or a swept array."""
    if not isinstance(parameter, xr.DataArray):
        return f"{parameter:.6g}"
    dims = ", ".join(map(str, parameter.dims))
    low, high = parameter.values.min(), parameter.values.max()
    return f"{low:.6g}" if low == high else f"{low:.6g}…{high:.6g} over {dims}"


def _show_axis(coordinate: xr.DataArray) -> str:
    values = np.array2string(coordinate.values, separator=", ", threshold=8)
    return f"{values} {coordinate.attrs.get('units', '')}".strip()
