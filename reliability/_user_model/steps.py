"""The steps that compute an input from others: a formula, a conditional law, or a field."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs.base import Distribution
from .._inputs.conditional import Conditional
from .._inputs.families import Family, Marginal
from .._inputs.foreign import as_input
from .._inputs.parameters import sampled_parameters
from .._inputs.random_field import Correlator, RandomField
from .._types import Array, Function

# What marks a distribution of betasurf, SciPy (two kinds) or OpenTURNS.
_LAWS = ("_family", "ppf", "iccdf", "computeQuantile")


@dataclass(frozen=True)
class DerivedStep:
    name: str
    needs: tuple[str, ...]
    function: Function

    def __call__(self, values: Mapping[str, Any]) -> Any:
        return self.function(**{name: values[name] for name in self.needs})


@dataclass(frozen=True)
class ConditionalStep:
    """It replaces the standard normal value that stands under its name."""

    name: str
    parents: tuple[str, ...]
    function: Function

    @property
    def needs(self) -> tuple[str, ...]:
        return (*self.parents, self.name)

    def law(self, values: Mapping[str, Any]) -> Distribution:
        """The input's distribution at these values of the others."""
        returned = self.function(**{name: values[name] for name in self.parents})
        law = as_input(self.name, returned) if any(hasattr(returned, x) for x in _LAWS) else None
        if not isinstance(law, Distribution) or isinstance(law, Conditional | RandomField):
            raise InputError(
                f"The Conditional '{self.name}' must return the distribution of one value, such as "
                f"bs.Normal(mean=..., std=...); got {type(returned).__name__}."
            )
        return law

    def marginal(self, values: Mapping[str, Any]) -> Marginal:
        with sampled_parameters():
            law = self.law(values)
        if law.period is not None:
            raise InputError(
                f"The Conditional '{self.name}' returns a typical load, whose period could then "
                "not be checked. Make that load an input of its own, and scale it in a formula."
            )
        if any(isinstance(x, xr.DataArray) for x in law._parameters):
            raise InputError(
                f"The Conditional '{self.name}' uses an axis of its own. Make that axis an input, "
                "and let the function take it as an argument."
            )
        return Marginal(law._family, tuple(np.asarray(x, dtype=float) for x in law._parameters))

    def __call__(self, values: Mapping[str, Any]) -> Any:
        return self.marginal(values).from_normal(np.asarray(values[self.name]))


@dataclass(frozen=True)
class FieldStep:
    """`terms`, `parameters` and `length` name the variables and constants that it is made of."""

    name: str
    points: int
    terms: tuple[str, ...]
    parameters: tuple[str, ...]
    length: str
    family: Family
    correlators: Mapping[float, Correlator]

    @cached_property
    def needs(self) -> tuple[str, ...]:
        return (*self.terms, *self.parameters, self.length)

    def __call__(self, values: Mapping[str, Any], axes: int) -> Array:
        """The points come first, before `axes` others."""
        terms = [values[name] for name in self.terms]
        shapes = {getattr(x, "shape", ()) for x in terms}
        u = np.array(terms if len(shapes) == 1 else np.broadcast_arrays(*terms))
        u = u.reshape(len(u), *[1] * (axes + 1 - u.ndim), *u.shape[1:])
        z = self.correlated(u, np.asarray(values[self.length]))
        parameters = tuple(np.asarray(values[name]) for name in self.parameters)
        return Marginal(self.family, parameters).from_normal(z)

    def correlated(self, u: Array, lengths: Array) -> Array:
        """The standard normal value at each point, from the terms along the first axis."""
        distinct = np.unique(lengths)
        if len(distinct) == 1:
            correlate = self.correlators[distinct[0]]
            return correlate(u[: correlate.terms])
        shape = np.broadcast_shapes(u.shape[1:], lengths.shape)
        z, u = np.empty((self.points, *shape)), np.broadcast_to(u, (len(u), *shape))
        for length in distinct:
            own, correlate = np.broadcast_to(lengths == length, shape), self.correlators[length]
            z[:, own] = correlate(u[: correlate.terms, own])
        return z


Step = DerivedStep | ConditionalStep | FieldStep
