"""A study's [axes]."""

import math
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError
from ..._inputs.axis import axis, check_axis_length
from ..._inputs.parameters import MAX_CELLS
from .document import Document
from .parsing import parse
from .reserved_names import check_axis_name
from .schema import AxisSpec

_FORMS = ({"values"}, {"start", "stop", "step"}, {"start", "stop", "num"})


def read_axes(tables: dict[str, Any], document: Document) -> dict[str, xr.DataArray]:
    """The axes, built only once the size of their grid is known to be within the limit."""
    specs, lengths = {}, {}
    for name, data in tables.items():
        with document.at("axes", name):
            check_axis_name(name)
            specs[name] = _spec(data, document, "axes", name)
            lengths[name] = _length(name, specs[name])
    if (cells := math.prod(lengths.values())) > MAX_CELLS:
        sizes = " × ".join(f"{name} {length:,}" for name, length in lengths.items())
        raise document.error(
            ("axes",),
            f"The grid has {cells:,} cells ({sizes}); the limit is {MAX_CELLS:,}. "
            "Use fewer values, or split the study.",
        )
    axes = {}
    for name, spec in specs.items():
        with document.at("axes", name):
            axes[name] = _axis(name, spec, lengths[name])
    return axes


def read_points(data: Any, document: Document, *key: str) -> Any:
    """A field's positions along one direction, which are written like an axis."""
    with document.at(*key):
        spec = _spec(data, document, *key)
        if spec.labels is not None or any(isinstance(x, str) for x in spec.values or ()):
            raise InputError("A field's points have no labels. Remove them.")
        return _axis("points", spec, _length("points", spec)).values


def _spec(data: Any, document: Document, *key: str) -> AxisSpec:
    if not isinstance(data, list | dict):
        raise InputError("Give a list such as [1, 2], or { start = 0, stop = 9, step = 1 }.")
    return parse(AxisSpec, {"values": data} if isinstance(data, list) else data, document, *key)


def _length(name: str, spec: Any) -> int:
    if spec.model_fields_set & set.union(*_FORMS) not in _FORMS:
        raise InputError("Give a list of values, or start and stop with either step or num.")
    if spec.values is not None:
        length = len(spec.values)
    elif not all(abs(x) < 1e300 for x in (spec.start, spec.stop, spec.step or 0)):
        raise InputError("start, stop and step must be finite numbers.")
    elif spec.step is None:
        length = spec.num
    elif spec.step == 0 or (spec.stop - spec.start) / spec.step < 0:
        length = 0
    else:
        length = np.floor((spec.stop - spec.start) / spec.step + 1e-9) + 1
    if not length:
        reason = f"a step of {spec.step} never gets from {spec.start} to {spec.stop}"
        raise InputError(f"The axis is empty: {'give it values' if spec.step is None else reason}.")
    check_axis_length(name, length)
    return int(length)


def _axis(name: str, spec: AxisSpec, length: int) -> xr.DataArray:
    values: Any = _range(spec, length) if spec.values is None else spec.values
    if isinstance(values[0], str) and (spec.labels or spec.scale == "log"):
        raise InputError(
            "Values in quotes are text, and take no labels or scale. Remove the quotes, or "
            "those keys."
        )
    if spec.scale == "log" and (spec.step is not None or min(values) <= 0):
        raise InputError("A log axis needs values above zero, and num in place of step.")
    if spec.labels is not None:
        if not len(set(spec.labels)) == len(spec.labels) == length:
            raise InputError(f"Give one distinct label for each of the {length} values.")
        values = dict(zip(spec.labels, values, strict=True))
    array = axis(name, values, spec.units)
    if spec.scale == "log":
        array[name].attrs["scale"] = "log"
    return array


def _range(spec: Any, length: int) -> list[float]:
    if spec.step is not None:
        values = [spec.start + i * spec.step for i in range(length)]
    elif spec.scale == "log" and min(spec.start, spec.stop) > 0:
        return [_rounded(x, 0) for x in np.geomspace(spec.start, spec.stop, length)]
    else:
        values = np.linspace(float(spec.start), float(spec.stop), length).tolist()
    noise = 1e-14 * max(abs(spec.start), abs(spec.stop))
    return [x if isinstance(x, int) else _rounded(x, noise) for x in values]


def _rounded(x: float, noise: float) -> float:
    """Without this, 0.1 + 2·0.1 could not be selected as 0.3, nor −0.3 + 3·0.1 as 0."""
    return float(f"{x:.12g}") if abs(x) > noise else 0.0
