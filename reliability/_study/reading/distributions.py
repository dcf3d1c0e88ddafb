"""A random input of a study: a distribution, the largest of n, a conditional one, or a field."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError, canonical
from ..._inputs.base import Distribution
from ..._inputs.conditional import Conditional
from ..._inputs.discrete import Discrete
from ..._inputs.distributions import FAMILIES
from ..._inputs.maximum import maximum
from ..._inputs.parameters import as_parameter
from ..._inputs.predictive import PredictiveLognormal, PredictiveNormal
from ..._inputs.random_field import MOST_POINTS, RandomField
from ..._user_model.formula import Formula, keyword_signature
from .axes import read_points
from .document import Document
from .names import Names
from .schema import DistributionSpec, RandomSpec

DISTRIBUTIONS: dict[str, type[Distribution]] = FAMILIES | {
    "discrete": Discrete,
    "predictive_normal": PredictiveNormal,
    "predictive_lognormal": PredictiveLognormal,
}


@dataclass(frozen=True)
class Named:
    """The value of an input, whose name need not suit a formula."""

    name: str

    @property
    def __name__(self) -> str:
        return self.name

    @property
    def names(self) -> tuple[str]:
        return (self.name,)

    @property
    def __signature__(self) -> inspect.Signature:
        return keyword_signature(self.names)

    def __call__(self, /, **values: Any) -> Any:
        return values[self.name]


@dataclass(frozen=True, repr=False)
class Law:
    """A distribution as a function of the inputs that its parameters name."""

    base: Callable[..., Distribution] | Distribution
    parameters: dict[str, Any]

    @property
    def leaves(self) -> list[Any]:
        nested = (x if isinstance(x, list) else [x] for x in self.parameters.values())
        return [leaf for leaves in nested for leaf in leaves]

    @property
    def __signature__(self) -> inspect.Signature:
        return keyword_signature(name for x in self.leaves if callable(x) for name in x.names)

    def mapped(self, change: Callable[[str, Any], Any]) -> "Law":
        """With `change(label, value)` in place of each parameter, and of each item of a list."""
        parameters = {
            key: [change(f"{key}[{i}]", item) for i, item in enumerate(x)]
            if isinstance(x, list)
            else change(key, x)
            for key, x in self.parameters.items()
        }
        return Law(self.base, parameters)

    def __call__(self, /, **inputs: Any) -> Distribution:
        def evaluated(_: str, x: Any) -> Any:
            return x(**{name: inputs[name] for name in x.names}) if callable(x) else x

        parameters = self.mapped(evaluated).parameters
        count = parameters.pop("maximum_of", None)
        one = self.base(**parameters) if callable(self.base) else self.base
        return one if count is None else maximum(one, count)

    def __repr__(self) -> str:
        parameters = self.mapped(lambda _, x: _show(x)).parameters
        count = parameters.pop("maximum_of", None)
        listed = ", ".join(
            f"{key}=[{', '.join(x)}]" if isinstance(x, list) else f"{key}={x}"
            for key, x in parameters.items()
        )
        one = f"{self.base.__name__}({listed})" if callable(self.base) else repr(self.base)
        return one if count is None else f"maximum({one}, {count})"


def _show(x: Any) -> str:
    return x.__name__ if isinstance(x, Formula) else x.name if callable(x) else f"{x:.6g}"


def stated_law(spec: DistributionSpec) -> Law:
    name = canonical("distribution", spec.dist, DISTRIBUTIONS)
    accepted = inspect.signature(DISTRIBUTIONS[name]).parameters
    given = spec.model_dump(exclude_none=True, exclude={"dist", "basis"})
    required = {key for key, parameter in accepted.items() if parameter.default is not None}
    if not required <= given.keys() <= accepted.keys():
        raise InputError(
            f"The parameters of {name} are {', '.join(accepted)}, but this input gives "
            f"{', '.join(given) or 'none'}."
        )
    return Law(DISTRIBUTIONS[name], given)


def random_input(
    name: str, law: Law, spec: RandomSpec, names: Names, document: Document
) -> Distribution:
    """The input that a law gives, once its text has been looked up."""
    if spec.maximum_of is not None:
        law = Law(law.base, law.parameters | {"maximum_of": spec.maximum_of})
    if spec.model_fields_set - {"maximum_of"}:
        return _field(name, law, spec, names, document)

    def as_input(label: str, value: Any) -> Any:
        """Beside sampled parameters, a swept one must come from the problem too."""
        if not isinstance(value, xr.DataArray):
            return value
        label = f"{label} of {name}"
        names.implied[label] = as_parameter(f"The {label}", value)
        return Named(label)

    law = law.mapped(lambda _, x: names.parameter(x, name))
    return Conditional(law.mapped(as_input)) if any(map(callable, law.leaves)) else law()


def _field(name: str, law: Law, spec: RandomSpec, names: Names, document: Document) -> RandomField:
    if spec.points is None or spec.correlation_length is None:
        raise InputError(
            "A random field needs both points and correlation_length. A length of 0 makes the "
            "points independent."
        )
    advice = " Give the field a mean of 1, and multiply it by that input under [derived]."
    marginal = law.mapped(lambda _, x: names.swept("A field's parameters", x, name, advice))()
    length = names.swept("A correlation length", spec.correlation_length, name)
    points = _points(spec.points, document, "inputs", name, "points")
    return RandomField(marginal, points, correlation_length=length, kernel=spec.kernel.lower())


def _points(points: Any, document: Document, *key: str) -> Any:
    """Listed, or a range along a member, or the grid of two or three ranges."""
    if isinstance(points, list):
        return points
    if not points or points.keys() - set("xyz"):
        return read_points(points, document, *key)
    along = [read_points(points[name], document, *key, name) for name in sorted(points)]
    if (count := math.prod(map(len, along))) > MOST_POINTS:
        raise InputError(f"The field has {count:,} points; the limit is {MOST_POINTS:,}.")
    return np.stack(np.meshgrid(*along, indexing="ij"), axis=-1).reshape(-1, len(along))
