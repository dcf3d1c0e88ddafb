"""Keeping a decision's whole result inside a study's, and taking it out again."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError
from ..._results.access import stored

# By the study's table: what the names of its variables start with.
PREFIXES = {
    "plan_inspections": "plan_",
    "optimize": "optimize_",
    "calibrate": "calibrate_",
    "expected_cost": "cost_",
}


@dataclass(frozen=True)
class Part:
    """`asked` is what the study said of the decision. Without `data`, `failure` says why."""

    data: xr.Dataset | None
    asked: dict[str, Any]
    failure: str = ""


def with_part(result: xr.Dataset, table: str, part: Part) -> xr.Dataset:
    """A dimension keeps its name, unless the study's result gives that name other labels."""
    record: dict[str, Any] = {"asked": part.asked, "failure": part.failure}
    if (data := part.data) is not None:
        coords = [name for name in data.coords if name not in data.dims]
        clashing = [dim for dim in data.dims if _clashes(data[dim], result)]
        data = data.reset_coords()
        names = {_stored_name(table, str(name)): name for name in (*data, *clashing)}
        record |= {"names": names, "coords": coords, "sizes": dict(data.sizes), "attrs": data.attrs}
        renamed = data.rename({own: name for name, own in names.items()})
        shared = [dim for dim in renamed.dims if dim in result.dims]
        result = result.assign(renamed.drop_vars(shared, errors="ignore").data_vars)
    records = stored(result, "decisions", {}) | {table: record}
    return result.assign_attrs(decisions=json.dumps(records, ensure_ascii=False, default=_listed))


def parts_of(result: xr.Dataset) -> dict[str, Part]:
    """Each decision of a study, by its table. A selection that cuts through one leaves it out."""
    parts = {}
    for table, record in stored(result, "decisions", {}).items():
        if record["failure"]:
            parts[table] = Part(None, record["asked"], record["failure"])
        elif (data := _extracted(result, record)) is not None:
            parts[table] = Part(data, record["asked"])
    return parts


def decision_of(result: Any, table: str) -> Any:
    """A decision's result as its function gave it, if this is a study's. Anything else passes."""
    if not isinstance(result, xr.Dataset) or table not in stored(result, "decisions", {}):
        return result
    if (part := parts_of(result).get(table)) is None:
        raise InputError("Give the study's whole result, and choose a cell by keyword.")
    if part.data is None:
        raise InputError(f"The study's [{table}] gave no result. {part.failure}")
    return part.data


def _stored_name(table: str, name: str) -> str:
    prefix = PREFIXES[table]
    return name if name == table or name.startswith(prefix) else prefix + name


def _clashes(axis: xr.DataArray, result: xr.Dataset) -> bool:
    if axis.name not in result.dims:
        return axis.name in result.variables
    return not np.array_equal(axis.values, result[axis.name].values)


def _extracted(result: xr.Dataset, record: dict[str, Any]) -> xr.Dataset | None:
    names = record["names"]
    if any(name not in result.variables and name not in result.dims for name in names):
        return None
    data = result[[name for name in names if name in result.data_vars]]
    # Judging spreads every variable of a single method's result along `method`.
    data = data.isel({"method": 0}, missing_dims="ignore").reset_coords(drop=True).rename(names)
    if dict(data.sizes) != record["sizes"]:
        return None
    data = data.set_coords(record["coords"])
    data.attrs = record["attrs"]
    return data


def _listed(value: Any) -> Any:
    return np.asarray(value).tolist()
