"""All that the page's script knows of a result, as data for JSON.

Python decides what is judged, and on which side of the target each cell lies. The script only
looks values up and draws them.
"""

import base64
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from .._judging.loading import time_axis
from .._judging.periods import period
from .._judging.targets import MISSED, judge, sides, target_of
from .._judging.verdict import Verdict, with_method
from .._judging.wording import show_axis, show_label, show_method, with_units
from .._results.access import labels, stored
from .._status import MEANINGS
from ..plot._canvas import is_logarithmic
from ..plot._scale import target_label
from .quantities import quantities
from .thinning import Kept, has_order, kept_positions, worst_position

Arrays = dict[str, xr.DataArray]

_LARGEST = float(np.finfo(np.float32).max)


def contents(result: xr.Dataset, judged: xr.Dataset, verdict: Verdict) -> dict[str, Any]:
    """`judged` is the result with β for its target's period."""
    kept, target = kept_positions(judged, verdict), target_of(judged)
    methods, modes = labels(judged, "method"), labels(judged, "mode")
    codes, statuses = _coded_statuses(judged)
    if target is not None:
        codes["side"] = sides(*judge(judged, target), target)
    as_stored = with_method(result)
    return {
        "axes": [_axis(judged, dim, kept) for dim in kept],
        "methods": [_method(judged, as_stored, codes, name, kept) for name in methods],
        "modes": [show_label(mode) for mode in modes],
        "statuses": [{"name": name, "meaning": MEANINGS.get(name, "")} for name in statuses],
        "target": None
        if target is None
        else {
            "beta": float(target),
            "pf": float(special.log_ndtr(-target) / np.log(10)),
            "label": target_label(target),
        },
        "verdict": {
            "method": methods.index(verdict.method),
            "mode": modes.index(verdict.mode) if verdict.mode in modes else 0,
            "cell": [kept[d].tolist().index(worst_position(judged, verdict, d)) for d in kept],
        },
    }


def _axis(judged: xr.Dataset, dim: str, kept: Kept) -> dict[str, Any]:
    """`at` places the values on the scale in which they are drawn."""
    axis = judged[dim].isel({dim: kept[dim]})
    kind = "text" if not has_order(judged[dim]) else "log" if is_logarithmic(axis) else "linear"
    at = np.arange(axis.size) if kind == "text" else axis.values.astype(float)
    texts = _texts(axis)
    columns = [x for x in stored(judged, "shown_columns", []) if x in axis.coords and axis[x].ndim]
    return {
        "name": dim,
        "title": show_axis(judged, dim),
        "units": {"one": with_units("1", axis)[1:], "many": with_units("2", axis)[1:]},
        "kind": kind,
        "isTime": dim == time_axis(judged),
        "fullSize": judged.sizes[dim],
        "labels": texts if len(set(texts)) == len(texts) else list(map(str, axis.values.tolist())),
        "at": (np.log10(at) if kind == "log" else at).tolist(),
        "columns": [{"name": name, "labels": _texts(axis[name])} for name in columns],
    }


def _texts(values: xr.DataArray) -> list[str]:
    if values.dtype.kind in "mM":
        return list(pd.Index(values.values).astype(str))
    return [show_label(value) for value in values.values.tolist()]


def _coded_statuses(judged: xr.Dataset) -> tuple[Arrays, list[str]]:
    """Each status as a position in a list of names, which starts with "ok"."""
    codes, names = {}, {"ok": 0}
    for variable in ("status", "status_prior"):
        if variable in judged.data_vars:
            status = judged[variable]
            found, seen = pd.factorize(status.values.ravel(), use_na_sentinel=False)
            places = np.array([names.setdefault(str(name), len(names)) for name in seen], np.uint8)
            codes[variable] = status.copy(data=places[found].reshape(status.shape))
    return codes, list(names)


def _method(
    judged: xr.Dataset, as_stored: xr.Dataset, codes: Arrays, method: str, kept: Kept
) -> dict[str, Any]:
    """A method's quantities, and for each mode their values in every cell that is kept."""
    own = judged.sel({"method": method})
    own_codes = {name: values.sel({"method": method}) for name, values in codes.items()}
    offered = list(quantities(own, as_stored.sel({"method": method}), method))
    shape = own["beta"].variable.sizes

    def by_mode(values: xr.DataArray, positions: Kept) -> Any:
        part = values.variable.set_dims(shape).isel(positions).transpose(..., *kept)
        return part.values.reshape(own.sizes.get("mode", 1), -1)

    def left_out(flags: xr.DataArray) -> list[int]:
        return list((by_mode(flags, {}).sum(1) - by_mode(flags, kept).sum(1)).tolist())

    def packed(variables: Arrays, dtype: str) -> dict[str, list[str]]:
        return {key: [_pack(x, dtype) for x in by_mode(variables[key], kept)] for key in variables}

    its_period = period(judged, method, target_of(judged))
    return {
        "title": show_method(method),
        "period": its_period.sentence,
        "covered": its_period.covered,
        "quantities": [
            {"key": x.key, "name": x.name, "scale": x.scale, "status": x.status} for x in offered
        ],
        "numbers": packed({key: v for x in offered for key, v in x.values.items()}, "<f4"),
        "codes": packed(own_codes, "u1"),
        "notOkLeftOut": left_out(own_codes["status"] != 0),
        "missedLeftOut": left_out(own_codes["side"] == MISSED) if "side" in codes else None,
    }


def _pack(values: Any, dtype: str) -> str:
    """An array's bytes as Base64. One value stands for an array in which all are the same."""
    if values.dtype.kind == "f":
        values = np.where(np.isinf(values), values, values.clip(-_LARGEST, _LARGEST))
    values = values[:1] if (values == values[0]).all() else values
    return base64.b64encode(values.astype(dtype).tobytes()).decode("ascii")
