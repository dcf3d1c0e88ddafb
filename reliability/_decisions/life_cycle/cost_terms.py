"""Checking the costs and the discount rate, and laying them on a result's axes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError
from ..._inputs.parameters import as_parameter, require, shared_axes
from ..on_axes import on_axes


def check_costs(initial: Any, failure: Any, discount: Any) -> dict[str, xr.DataArray]:
    """The three terms by name. A dict of failure costs gets the dimension `mode`."""
    if isinstance(failure, Mapping):
        failure = _along_modes(failure)
    stated = {"initial": initial, "failure": failure, "discount": discount}
    terms = {name: as_parameter(name, x) for name, x in stated.items()}
    failure, rate = terms["failure"], terms["discount"]
    require(failure >= 0, failure, "failure is a cost, so it cannot be negative")
    require(np.abs(rate) < 1, rate, "discount must be a yearly rate, such as 0.03 for 3%")
    return {name: xr.DataArray(x) for name, x in terms.items()}


def terms_on_axes(
    terms: Mapping[str, xr.DataArray], pf: xr.DataArray, time: str
) -> dict[str, xr.DataArray]:
    """The terms with the result's own labels. Only the failure cost may differ between modes."""
    for name, dim in (("initial", time), ("initial", "mode"), ("discount", "mode")):
        if dim in terms[name].dims:
            raise InputError(f"{name} cannot vary along '{dim}'. Give one value for all of it.")
    if "mode" in terms["failure"].dims and "mode" not in pf.coords:
        raise InputError("failure is given by mode, but the result has no modes. Give one cost.")
    cells = pf.isel(mode=0, drop=True) if "mode" in pf.dims else pf
    laid = {
        name: on_axes(name, x, cells.drop_vars("mode", errors="ignore"))
        for name, x in terms.items()
    }
    shared_axes(laid)
    return laid


def _along_modes(costs: Mapping[str, Any]) -> xr.DataArray:
    if not costs:
        raise InputError("failure is empty. Give a cost, or one for each mode.")
    labels = {mode: f"the failure cost of '{mode}'" for mode in costs}
    checked = {labels[mode]: as_parameter(labels[mode], x) for mode, x in costs.items()}
    shared_axes(checked)
    arrays = xr.broadcast(*map(xr.DataArray, checked.values()))
    return xr.concat(arrays, "mode", coords="minimal", compat="override").assign_coords(
        mode=list(costs)
    )
