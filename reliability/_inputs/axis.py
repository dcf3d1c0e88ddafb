"""Labelled axes to sweep over."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sized
from itertools import islice
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .units import refuse_units

MAX_AXIS_LENGTH = 10_000_000


def check_axis_length(name: str, length: float) -> None:
    """Refuse an axis that is too long, before it is built."""
    if length > MAX_AXIS_LENGTH:
        raise InputError(
            f"Axis '{name}' would have {length:,.0f} values; the limit is {MAX_AXIS_LENGTH:,}. "
            "Use a larger step."
        )


def axis(
    name: str, values: Iterable[Any] | Mapping[str, float], units: str | None = None
) -> xr.DataArray:
    """Make a named list of values to sweep a problem over.

    Put the axis in place of any number or distribution parameter. Results then have a dimension of
    this name, with a β for each value.

    Parameters
    ----------
    name : str
        The dimension's name in results.
    values : iterable or dict
        The values, each given once. A dict gives each a text label, as in ``{"light": 300}``.
    units : str, optional
        Shown in tables and plots. Nothing is converted.

    Returns
    -------
    xarray.DataArray
        The values, labelled. Arithmetic on it, such as ``0.1 * axis``, keeps the labels.

    Examples
    --------
    >>> axis("time", range(3), units="year").values
    array([0, 1, 2])
    """
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"An axis needs a name first, as in axis('time', [0, 10]); got {name!r}.")
    refuse_units(f"Axis '{name}'", list(values.values()) if isinstance(values, Mapping) else values)
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"Axis '{name}' needs a list of values, such as [1, 2]; got {values!r}.")
    if isinstance(values, Sized):
        check_axis_length(name, len(values))
    labels = list(islice(values, MAX_AXIS_LENGTH + 1))
    check_axis_length(name, len(labels))
    refuse_units(f"Axis '{name}'", labels)
    if not labels:
        raise InputError(f"Axis '{name}' is empty. Give it at least one value.")
    if not all(np.isscalar(label) or getattr(label, "ndim", 1) == 0 for label in labels):
        raise InputError(f"Axis '{name}' must be a flat list of numbers.")
    coordinate = np.asarray(labels)
    if coordinate.dtype.kind == "f" and not np.isfinite(coordinate).all():
        raise InputError(f"Axis '{name}' holds NaN or infinity. Give finite values.")
    repeated, count = Counter(coordinate.tolist()).most_common(1)[0]
    if count > 1:
        raise InputError(f"Axis '{name}' repeats the value {repeated!r}. Give each value once.")

    attrs = {"units": str(units)} if units else {}
    if isinstance(values, Mapping):
        return xr.DataArray(list(values.values()), {name: coordinate}, name, name, attrs)
    return xr.DataArray(coordinate, {name: (name, coordinate, attrs)}, name, name, attrs)
