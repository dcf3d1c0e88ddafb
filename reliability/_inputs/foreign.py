"""SciPy's distributions and OpenTURNS marginals as inputs."""

from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .base import Distribution
from .foreign_families import FrozenScipyFamily, OpenturnsFamily, RandomVariableFamily
from .parameters import Parameter, as_parameter, require, shared_axes, show_parameter


def as_input(name: str, value: Any) -> Parameter | Distribution:
    """An input in one of the two forms that the rest of the package knows."""
    if isinstance(value, Distribution):
        return value
    if hasattr(value, "ppf"):
        return _FromScipy(name, value)
    if hasattr(value, "iccdf") and not isinstance(value, type):
        return _FromRandomVariable(name, value)
    if hasattr(value, "computeQuantile"):
        return _FromOpenturns(name, value)
    if isinstance(value, type) and issubclass(value, Distribution):
        raise InputError(f"Input '{name}' needs parameters: {value.__name__}(mean=..., std=...).")
    if isinstance(value, str) or value is None:
        raise InputError(
            f"Input '{name}' must be a number, an axis or a distribution; got {value!r}. Give "
            "anything else to the limit state itself, as a default or with functools.partial."
        )
    return as_parameter(f"Input '{name}'", value)


class _FromScipy(Distribution):
    def __init__(self, name: str, frozen: Any) -> None:
        if not hasattr(frozen, "dist"):
            raise InputError(
                f"Input '{name}' must be frozen: call it, as in stats.norm(10, 2), or with no "
                "arguments for a histogram."
            )
        self._title = f"scipy.stats.{frozen.dist.name}"
        given = {f"argument {i + 1}": value for i, value in enumerate(frozen.args)} | frozen.kwds
        self._stated = {
            key: as_parameter(f"Input '{name}': {key}", value, finite=False)
            for key, value in given.items()
        }
        shared_axes({f"input '{name}'": value for value in self._stated.values()})
        family = FrozenScipyFamily(frozen.dist, tuple(frozen.kwds))
        self._family, self._parameters = family, tuple(self._stated.values())

        def statistic(method: str) -> Any:
            return xr.apply_ufunc(lambda *p: family.call(method, *p), *self._parameters)

        median = statistic("median")
        require(np.isfinite(median), median, f"Input '{name}' has parameters that SciPy rejects")
        self.mean, self.std = statistic("mean"), statistic("std")

    def __repr__(self) -> str:
        arguments = (
            show_parameter(value) if " " in key else f"{key}={show_parameter(value)}"
            for key, value in self._stated.items()
        )
        return f"{self._title}({', '.join(arguments)})"


class _FromRandomVariable(Distribution):
    """SciPy's newer kind, such as `stats.Normal(mu=10, sigma=2)` or a `stats.Mixture`."""

    def __init__(self, name: str, variable: Any) -> None:
        median = variable.median()
        if np.ndim(median) or not np.isfinite(median):
            raise InputError(
                f"Input '{name}' must have one valid number for each parameter. To sweep one, use "
                "a frozen distribution, as in stats.norm(bs.axis('mean', [9, 10]), 2)."
            )
        self._title = " ".join(str(variable).split())
        self._stated = {}
        self._family, self._parameters = RandomVariableFamily(variable), ()
        self.mean, self.std = float(variable.mean()), float(variable.standard_deviation())

    def __repr__(self) -> str:
        return self._title


class _FromOpenturns(Distribution):
    def __init__(self, name: str, marginal: Any) -> None:
        if marginal.getDimension() != 1:
            raise InputError(
                f"Input '{name}' has {marginal.getDimension()} dimensions. Give each marginal as "
                "its own input, and their dependence as copula=."
            )
        self._title = f"openturns.{marginal}"
        self._stated = {}
        self._family, self._parameters = OpenturnsFamily(marginal), ()
        try:
            self.mean, self.std = marginal.getMean()[0], marginal.getStandardDeviation()[0]
        except (RuntimeError, TypeError):
            self.mean = self.std = np.nan

    def __repr__(self) -> str:
        return self._title
