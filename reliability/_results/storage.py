"""Results as netCDF files."""

import io
import json
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._errors import InputError
from .._execution.dask_cluster import away_from_dask
from .._files.atomic import write_files
from .._files.paths import as_path
from .._inputs.labels import plain_labels, with_plain_labels
from .._time import period_attribute
from .build import FORMAT_VERSION
from .netcdf_names import with_own_names, with_stored_names

# Names the attributes that netCDF cannot hold as they are, and that are stored as JSON text.
_ENCODED = "json_attributes"
# netCDF's dates have no time zone, so they are stored in UTC with this attribute.
_TIME_ZONE = "time_zone"
# xarray takes any units with "since" for dates, and cannot open "years since construction".
_UNITS_WITH_SINCE = "units_text"


def save(result: xr.Dataset | xr.DataArray, path: str | PathLike[str]) -> None:
    """Write a result as netCDF, which `load` and ``xarray.open_dataset`` both read.

    The file is replaced in one step, so a failure leaves an earlier one as it was. One array, such
    as a service life, becomes a dataset with that variable.
    """
    if isinstance(result, xr.DataArray):
        result = result.to_dataset(name=result.name or "value")
    data, path = to_netcdf(result), as_path(path)
    if path.suffix.lower() in (".csv", ".tex", ".xlsx"):
        raise InputError(
            f"save writes netCDF, which {path} is not. End the name with .nc, or use "
            "bs.write_table for a .csv or .tex table."
        )
    write_files({path: data})


def load(path: str | PathLike[str]) -> xr.Dataset:
    """Read a result written by `save`, or that in a folder of ``betasurf run``."""
    path = as_path(path)
    path = path / "result.nc" if path.is_dir() else path
    if not path.is_file():
        raise InputError(f"There is no file {path}. Give the path of a result.nc.")
    try:
        result = xr.load_dataset(
            path, engine="h5netcdf", decode_times=False, decode_timedelta=False
        )
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise InputError(f"{path} is not a readable betasurf result ({error}).") from error
    if int(result.attrs.get("format_version", FORMAT_VERSION)) > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {result.attrs['format_version']}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade betasurf."
        )
    result.attrs = _decoded(result.attrs)
    for name, variable in list(result.variables.items()):
        variable.attrs = _decoded(variable.attrs)
        if _UNITS_WITH_SINCE in variable.attrs:
            variable.attrs["units"] = variable.attrs.pop(_UNITS_WITH_SINCE)
        elif "calendar" in variable.attrs or "timedelta" in variable.attrs.get("dtype", ""):
            result[name] = _as_dates(variable)
    return with_own_names(result)


def to_netcdf(result: xr.Dataset) -> bytes:
    """Build the file in memory: HDF5 does not survive a full disk."""
    if not isinstance(result, xr.Dataset):
        raise InputError("save takes the result first, then the path: save(result, 'result.nc').")
    buffer = io.BytesIO()
    try:
        stored = with_plain_labels(with_stored_names(result.drop_encoding())).copy()
        for name, variable in list(stored.variables.items()):
            if "since" in str(variable.attrs.get("units")):
                variable.attrs[_UNITS_WITH_SINCE] = variable.attrs.pop("units")
            variable.attrs = _encoded(variable.attrs)
            if isinstance(variable.dtype, pd.DatetimeTZDtype):
                stored[name] = _in_utc(variable)
            elif not isinstance(variable.dtype, np.dtype):
                stored[name] = plain_labels(variable)
        period = period_attribute(stored.attrs.get("target_beta"))
        stored.attrs = _encoded({"format_version": FORMAT_VERSION} | stored.attrs | period)
        with away_from_dask():
            stored.to_netcdf(buffer, engine="h5netcdf")
    except (TypeError, ValueError, NotImplementedError) as error:
        raise InputError(f"The result cannot be stored as netCDF: {error}") from error
    return buffer.getvalue()


def _in_utc(variable: xr.Variable) -> xr.Variable:
    dates = pd.DatetimeIndex(variable.data)
    zone = str(dates.tz)
    try:
        dates.tz_convert(zone)
    except (KeyError, ValueError):  # A zone without a name that pandas knows.
        zone = "UTC"
    attrs = variable.attrs | {_TIME_ZONE: zone}
    return xr.Variable(variable.dims, dates.tz_convert(None).to_numpy(), attrs)


def _as_dates(variable: xr.Variable) -> xr.Variable:
    dates = xr.decode_cf(xr.Dataset({"dates": variable}))["dates"].variable
    if (zone := dates.attrs.pop(_TIME_ZONE, None)) is None:
        return dates
    local = pd.DatetimeIndex(dates.values, tz="UTC").tz_convert(zone)
    return xr.Variable(dates.dims, local, dates.attrs)


def _encoded(attrs: dict[Any, Any]) -> dict[Any, Any]:
    texts = {name: json.dumps(x, default=_listed) for name, x in attrs.items() if not _is_plain(x)}
    return attrs | texts | ({_ENCODED: json.dumps(list(texts))} if texts else {})


def _listed(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"an attribute holds a {type(value).__name__}. Remove it, or make it text.")


def _decoded(attrs: dict[Any, Any]) -> dict[Any, Any]:
    encoded = json.loads(attrs.pop(_ENCODED, "[]"))
    plain = {name: x.item() if isinstance(x, np.generic) else x for name, x in attrs.items()}
    return plain | {name: json.loads(attrs[name]) for name in encoded if name in attrs}


def _is_plain(value: Any) -> bool:
    if isinstance(value, int):
        return not isinstance(value, bool) and abs(value) < 2**63
    if isinstance(value, str):
        return bool(value) and "\0" not in value
    return isinstance(value, float | bytes | np.number | np.ndarray)
