"""Costs, weights and the sides of a constraint: formulas in which nothing is random."""

import inspect
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError
from ..._inputs.base import Distribution
from ..._inputs.parameters import shared_axes
from ..._user_model.derived import Derived
from ..._user_model.formula import keyword_signature


@dataclass(frozen=True)
class Amount:
    """A formula as a function of some `parameters`, which gives a number or a DataArray.

    `values` holds the study's inputs and derived quantities. `axes` are those that the formula
    names and that share their name with a random input, which it cannot mean.
    """

    formula: Derived
    values: Mapping[str, Any]
    axes: Mapping[str, Any]
    parameters: tuple[str, ...] = ()

    @property
    def __signature__(self) -> inspect.Signature:
        return keyword_signature(self.parameters)

    def __call__(self, /, **parameters: Any) -> Any:
        known = dict(parameters)
        given = {
            name: self.axes[name] if name in self.axes else self._value(name, known)
            for name in self.formula.names
        }
        return _applied(self.formula, given)

    def _value(self, name: str, known: dict[str, Any]) -> Any:
        if name not in known:
            value = self.values[name]
            if isinstance(value, Derived):
                names = (x for x in value.names if x in self.values)
                value = _applied(value, {x: self._value(x, known) for x in names})
            known[name] = value
        return known[name]


def sources_of(names: Collection[str], values: Mapping[str, Any]) -> list[str]:
    """These names, and all that the derived quantities among them are computed from."""
    found = [name for name in dict.fromkeys(names) if name in values]
    for name in found:
        if isinstance(value := values[name], Derived):
            found += [x for x in value.names if x in values and x not in found]
    return found


def refuse_random(what: str, names: Collection[str], values: Mapping[str, Any]) -> None:
    for name in sources_of(names, values):
        if isinstance(values[name], Distribution):
            raise InputError(
                f"{what} cannot depend on the random input '{name}'. State its mean or nominal "
                f'value as a constant of its own, as in mean = "nominal_{name}", and use that.'
            )


def _applied(function: Derived, given: dict[str, Any]) -> Any:
    with np.errstate(all="ignore"):
        if not any(isinstance(x, xr.DataArray) for x in given.values()):
            return function(**given)
        shared_axes({f"'{name}'": x for name, x in given.items()})
        arrays = xr.broadcast(*map(xr.DataArray, given.values()))
        result = function(**{name: x.values for name, x in zip(given, arrays, strict=True)})
    return xr.DataArray(np.broadcast_to(result, arrays[0].shape), arrays[0].coords, arrays[0].dims)
