"""Checking the bounds of named parameters, and the functions that take those parameters."""

from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from .._errors import InputError, suggest
from .._inputs.parameters import Parameter, as_parameter, require, shared_axes
from .._user_model.arguments import named_parameters

Bounds: TypeAlias = dict[str, tuple[Parameter, Parameter]]


def read_bounds(bounds: Any) -> Bounds:
    """Each parameter's finite ends, which may be equal and may vary along axes."""
    if not isinstance(bounds, Mapping) or not bounds:
        raise InputError(
            "bounds must be a dict from each parameter's name to (low, high), as in "
            f"{{'depth': (200, 600)}}; got {bounds!r}."
        )
    checked: Bounds = {}
    for name, ends in bounds.items():
        if not isinstance(name, str):
            raise InputError(f"The parameters in bounds need names as text; got {name!r}.")
        is_list = isinstance(ends, tuple | list) or (isinstance(ends, np.ndarray) and ends.ndim)
        if not is_list or len(ends) != 2 or any(end is None for end in ends):
            raise InputError(
                f"The bounds of '{name}' must be two finite numbers, (low, high); got {ends!r}."
            )
        labels = [f"The {side} bound of '{name}'" for side in ("lower", "upper")]
        low, high = map(as_parameter, labels, ends)
        shared_axes(dict(zip(labels, (low, high), strict=True)))
        require(low <= high, low, f"{labels[0]} must not be above the upper. Give (low, high)")
        checked[name] = low, high
    return checked


def taken_parameters(label: str, function: Any, names: Collection[str]) -> list[str]:
    """Those of the parameters that a function takes. It must need no other argument."""
    if not callable(function):
        raise InputError(
            f"{label} must be a function of the parameters {', '.join(names)}; got "
            f"{type(function).__name__}."
        )
    arguments = named_parameters(label, function)
    for name, argument in arguments.items():
        is_needed = argument.default is argument.empty and argument.kind is not argument.VAR_KEYWORD
        if is_needed and name not in names:
            raise InputError(
                f"{label} needs '{name}', which is not in bounds. It is called with the parameters "
                f"by name. {suggest(name, names)}"
            )
    takes_all = any(argument.kind is argument.VAR_KEYWORD for argument in arguments.values())
    return [name for name in names if takes_all or name in arguments]


def show_parameters(names: Collection[str], values: Any) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in zip(names, values, strict=True))


def first_value(parameter: Parameter) -> float:
    return float(parameter.values.flat[0] if isinstance(parameter, xr.DataArray) else parameter)
