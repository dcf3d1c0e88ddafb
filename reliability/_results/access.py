"""Reading a result's labels, axes and attributes."""

import json
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._errors import InputError, check_choice


def require_result(result: Any, *names: str) -> None:
    """Refuse anything but a dataset with `beta` and these variables."""
    if not isinstance(result, xr.Dataset) or "beta" not in result:
        raise InputError(
            f"Expected a result, as from bs.form(problem); got {type(result).__name__}."
        )
    for name in names:
        check_choice("variable in the result:", name, result.data_vars)


def labels(result: xr.Dataset | xr.DataArray, dim: Hashable) -> list[Any]:
    """A dimension's labels as Python values, also when one has been selected."""
    if dim not in result.coords:
        return []
    values = np.atleast_1d(result[dim].values)
    # NumPy would give dates and durations in nanoseconds as plain integers.
    return list(pd.Index(values)) if values.dtype.kind in "mM" else values.tolist()


def grid_dims(result: xr.Dataset) -> list[str]:
    """The swept dimensions."""
    return [str(dim) for dim in result["beta"].dims if dim not in ("method", "mode")]


def stored(result: xr.Dataset, name: str, default: Any) -> Any:
    """An attribute that holds JSON text."""
    return json.loads(result.attrs[name]) if name in result.attrs else default
