"""Matching a cost or a weight with the cells that it is for."""

from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError


def labelled_like(values: Any, cells: xr.DataArray) -> Any:
    """A DataArray without labels is in the order of the cells. Anything else passes."""
    if not isinstance(values, xr.DataArray):
        return values
    bare = (
        x for x, n in values.sizes.items() if x not in values.coords and cells.sizes.get(x) == n
    )
    return values.assign_coords({dim: cells[dim].variable for dim in bare})


def on_axes(name: str, values: xr.DataArray, cells: xr.DataArray) -> xr.DataArray:
    """The values at the cells' labels, on each axis that both have.

    xarray would drop the labels that only one of them has, and would spread the values along an
    axis of which the cells hold one selected label.
    """
    for dim in values.dims:
        if dim not in cells.coords:
            continue
        given, wanted = values[dim].values, cells[dim]
        if cells[dim].dims not in ((), (dim,)):
            raise InputError(f"{name} varies along '{dim}', which is not an axis. Rename it.")
        if given.dtype.kind in "fiu" and wanted.dtype.kind in "fiu":
            same = np.isclose(wanted.values[..., None], given, rtol=1e-12, atol=0)
        else:
            same = wanted.values.astype(object)[..., None] == given.astype(object)
        if (unmatched := same.sum(axis=-1) != 1).any():
            label = np.atleast_1d(wanted.values)[unmatched.argmax()]
            raise InputError(
                f"{name} needs exactly one value for {dim} = {label}. Compute it from that axis, "
                "or give it the axis' labels."
            )
        values = values.isel({dim: same.argmax(axis=-1)}, drop=True)
        if wanted.ndim:
            values = values.assign_coords({dim: wanted.variable})
    own = [x for x, coord in values.coords.items() if x not in values.dims and x in cells.coords]
    return values.drop_vars(own)
