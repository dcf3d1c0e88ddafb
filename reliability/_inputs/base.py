"""What every distribution has: stated parameters, moments and a family."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from functools import partial, wraps
from typing import Any, ParamSpec, Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import special

from .._errors import BetasurfWarning, InputError, suggest
from .._types import Array
from .citation import Citation
from .families import DerivedFamily, Family, Marginal
from .fractiles import cantelli_range, fractile_entries, solve_means
from .parameters import Parameter, as_parameter, pick, require, shared_axes, show_parameter

_COV_DOUBTED_FROM = 2
_COV_REFUSED_ABOVE = 5


Arguments = ParamSpec("Arguments")


class _CallError(InputError, TypeError):
    """A distribution was called with arguments that it does not take."""


def by_keyword(init: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """Explain a wrong call in the distribution's own terms, which Python's message does not."""
    names = list(inspect.signature(init).parameters)[1:]

    @wraps(init)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> None:
        usage = f"{type(arguments[0]).__name__} takes the keywords {', '.join(names)}"
        if len(arguments) > 1:
            raise _CallError(f"{usage}. Name each value, as in {names[0]}={arguments[1]!r}.")
        for keyword in keywords:
            if keyword not in names:
                raise _CallError(f"{usage}, and not '{keyword}'. {suggest(keyword, names)}")
        init(*arguments, **keywords)

    return checked


class Distribution:
    """The base class of betasurf's distributions, such as `Normal` and `Lognormal`.

    Give every parameter of a distribution by keyword. Any of them may be an `axis`. With zero
    scatter, the input is a constant.

    Attributes
    ----------
    mean : float or DataArray
        The variable's actual mean.
    std : float or DataArray
        Its actual standard deviation.
    nominal : float or DataArray
        The nominal value, median or fractile that was stated, or else the mean. Design checks and
        partial factors take it as the characteristic value.
    source : str or None
        For a distribution from `typical`, the publication that it comes from.
    mark : str or None
        "primary" if the figures were read in that source itself, and otherwise "second-hand".
    units : str or None
        The source's units, if it fixes them.
    period : float, DataArray or None
        For a load from `typical`, the number of years of which it is the maximum.
    """

    mean: Any
    std: Any
    _stated: dict[str, Any]
    _family: Family
    _parameters: tuple[Any, ...]
    _citation: Citation | None = None

    @property
    def source(self) -> str | None:
        return self._citation.source if self._citation else None

    @property
    def mark(self) -> str | None:
        return self._citation.mark if self._citation else None

    @property
    def units(self) -> str | None:
        return self._citation.units if self._citation else None

    @property
    def period(self) -> Any:
        return self._citation.period if self._citation else None

    @property
    def _stand_in(self) -> "Distribution | None":
        """What lends FOSM its moments, if this distribution has none."""
        return None

    @property
    def nominal(self) -> Any:
        stated = self._stated.keys() & {"nominal", "median", "fractile"}
        return self._stated[stated.pop()] if stated else self.mean

    def from_normal(self, u: ArrayLike) -> Any:
        """Transform standard normal values to values of this variable: x = F⁻¹(Φ(u)).

        Use it to find a fractile. For example, u = −1.645 gives the 5% fractile.

        Parameters
        ----------
        u : float or array_like
            Standard normal values.

        Returns
        -------
        float, ndarray or DataArray
            The values that are not exceeded with probability Φ(u).
        """

        def transform(u: Any, *parameters: Any) -> Any:
            arrays = tuple(map(np.asarray, parameters))
            return Marginal(self._family, arrays).from_normal(np.asarray(u, dtype=float))[()]

        swept = any(isinstance(parameter, xr.DataArray) for parameter in self._parameters)
        if swept and not isinstance(u, xr.DataArray):
            u = xr.DataArray(u)
        return xr.apply_ufunc(transform, u, *self._parameters)

    def __repr__(self) -> str:
        texts = {key: show_parameter(value) for key, value in self._stated.items()}
        if "fractile" in texts:
            texts["fractile"] = f"({texts.pop('fractile probability')}, {texts['fractile']})"
        return f"{type(self).__name__}({', '.join(f'{key}={x}' for key, x in texts.items())})"

    def _state(self, fractile: object = None, **given: object) -> dict[str, Any]:
        """Check and keep the parameters that were given."""
        name = type(self).__name__
        given = fractile_entries(name, fractile) | given
        self._stated = {
            key: as_parameter(f"{name}'s {key}", value, finite=key not in ("low", "high"))
            for key, value in given.items()
            if value is not None
        }
        shared_axes({f"{name}'s {key}": value for key, value in self._stated.items()})
        return self._stated

    def _fractile(self) -> tuple[Any, Any]:
        """The probability and the value of a stated median or fractile."""
        if "median" in self._stated:
            return 0.5, self._stated["median"]
        probability = self._stated["fractile probability"]
        require(
            (probability > 0) & (probability < 1),
            probability,
            f"{type(self).__name__}'s fractile starts with a probability between 0 and 1, as in "
            "fractile=(0.98, 1.2)",
        )
        return probability, self._stated["fractile"]

    def _at(self, positions: Mapping[str, int]) -> Self:
        """The distribution at these positions of some axes."""
        part = copy(self)
        part.mean, part.std = pick(self.mean, positions), pick(self.std, positions)
        part._stated = {key: pick(value, positions) for key, value in self._stated.items()}
        part._parameters = tuple(pick(value, positions) for value in self._parameters)
        part._citation = self._citation_at(positions)
        return part

    def _citation_at(self, positions: Mapping[str, int]) -> Citation | None:
        return self._citation and replace(self._citation, period=pick(self.period, positions))

    def _with_moments(self, mean: Parameter, std: Parameter) -> "Distribution":
        """The nearest distribution with other moments: by default, shifted and stretched."""
        return _Stretched(self, mean, std)


class ByMoments(Distribution):
    """A distribution stated by its std or cov, and its mean, nominal and bias, or a fractile."""

    _positive = False
    # Whether a change of mean stretches the distribution at one cov, and shifts it at one std.
    _stretches = True
    _shifts = False

    @by_keyword
    def __init__(
        self,
        *,
        mean: Parameter | None = None,
        std: Parameter | None = None,
        cov: Parameter | None = None,
        nominal: Parameter | None = None,
        bias: Parameter | None = None,
        median: Parameter | None = None,
        fractile: tuple[Parameter, Parameter] | None = None,
    ) -> None:
        self._state(
            fractile, mean=mean, median=median, nominal=nominal, bias=bias, std=std, cov=cov
        )
        self._settle()

    def _settle(self) -> None:
        name, stated = type(self).__name__, self._stated
        centre = stated.keys() & {"mean", "nominal", "bias", "median", "fractile"}
        if centre not in ({"mean"}, {"nominal", "bias"}, {"median"}, {"fractile"}):
            raise InputError(
                f"{name} needs either mean, or both nominal and bias, or median, or fractile."
            )
        if ("std" in stated) == ("cov" in stated):
            raise InputError(f"{name} needs exactly one of std and cov.")
        if "bias" in stated:
            require(stated["bias"] > 0, stated["bias"], f"{name}'s bias must be above zero")
        key = "mean" if "bias" in stated else centre.pop()
        value = stated["nominal"] * stated["bias"] if "bias" in stated else stated[key]
        if self._positive:
            require(value > 0, value, f"{name}'s {key} must be above zero")
        spread = "std" if "std" in stated else "cov"
        require(stated[spread] >= 0, stated[spread], f"{name}'s {spread} must be zero or more")
        if spread == "cov":
            _check_cov(name, stated["cov"], key, value)
        self._set_mean(value if key == "mean" else self._mean_of_fractile(key, spread))

    def _set_mean(self, mean: Any) -> None:
        stated = self._stated
        self.mean, self.std = mean, stated["std"] if "std" in stated else stated["cov"] * abs(mean)
        self._family, self._parameters = self._native()

    def _mean_of_fractile(self, key: str, spread: str) -> Any:
        name, (probability, value) = type(self).__name__, self._fractile()
        keys = [spread, *(bound for bound in ("low", "high") if bound in self._stated)]
        mean, count = xr.apply_ufunc(
            partial(self._find_means, keys),
            probability,
            value,
            *(self._stated[key] for key in keys),
            output_core_dims=[[]] * 2,
        )
        require(count > 0, value, f"No {name} with that {' and '.join(keys)} has this {key}")
        require(
            count < 2,
            value,
            f"Several {name} distributions with that {spread} have this {key}. Give the mean, or "
            f"{'cov' if spread == 'std' else 'std'} in place of {spread}",
        )
        return mean

    def _find_means(self, keys: list[str], *given: Any) -> tuple[Any, ...]:
        """A mean that gives the fractile, and how many do. `keys` name the spread and bounds."""

        def quantile(mean: Any, probability: Any, *others: Any) -> Array:
            trial = copy(self)
            trial._stated = dict(zip(keys, others, strict=True))
            trial._set_mean(mean)
            marginal = Marginal(trial._family, tuple(map(np.asarray, trial._parameters)))
            return marginal.from_normal(np.asarray(special.ndtri(probability)))

        probability, value, spread = given[:3]
        if keys[0] == "cov" and self._stretches:
            # The mean takes the value's sign, as a cov is not meant for a variable that changes it.
            sign = np.where(value < 0, -1.0, 1.0)
            ratio = sign * quantile(sign, probability, spread)
            mean, count = value / np.where(ratio > 0, ratio, 1), 1.0 * (ratio > 0)
        elif keys[0] == "std" and self._shifts:
            mean, count = value - quantile(0.0, probability, spread), np.ones(())
        else:
            probability, value, *others = np.broadcast_arrays(*given)
            low, high = self._mean_range(probability, value, dict(zip(keys, others, strict=True)))
            constant = others[0] == 0
            mean, count, sought = value.astype(float), np.array(1.0 * constant), low < high
            sought &= ~constant
            mean[sought], count[sought] = solve_means(
                lambda mean, value, *rest: quantile(mean, *rest) - value,
                low[sought],
                high[sought],
                [x[sought] for x in (value, probability, *others)],
            )
        return tuple(x if x.ndim else float(x) for x in np.broadcast_arrays(mean, count))

    def _mean_range(self, probability: Array, value: Array, others: dict[str, Array]) -> Any:
        """The least and the greatest mean that could give this fractile."""
        low, high = cantelli_range(probability, value, others["std"])
        return np.maximum(low, 0), high

    @property
    def _cov(self) -> Any:
        # A stated cov is kept as it is: it often stays one number while the mean is swept.
        return self._stated["cov"] if "cov" in self._stated else self.std / self.mean

    def _native(self) -> tuple[Family, tuple[Any, ...]]:
        raise NotImplementedError

    def _with_moments(self, mean: Parameter, std: Parameter) -> Distribution:
        bounds = {key: self._stated[key] for key in self._stated.keys() & {"low", "high"}}
        return type(self)(mean=mean, std=std, **bounds)


def _check_cov(name: str, cov: Any, key: str, centre: Any) -> None:
    advice = "cov is a fraction (0.15 for 15%); give std instead if such a spread is meant"
    # Plain arrays are a conditional input's samples. Some lie far out, and any may be zero.
    if isinstance(cov, np.ndarray):
        cov = float(cov.min()) if cov.size else 0.0
    require(cov <= _COV_REFUSED_ABOVE, cov, f"{name}'s {advice}")
    if np.max(cov) >= _COV_DOUBTED_FROM:
        warnings.warn(
            f"{name}'s {advice}; got {float(np.max(cov)):g}.", BetasurfWarning, stacklevel=5
        )
    if not isinstance(centre, np.ndarray) and np.all(centre == 0) and np.any(cov > 0):
        raise InputError(f"{name} has {key} 0, so cov would give it no spread. Give std instead.")


class _StretchedFamily(DerivedFamily):
    def steps(self, *parameters: Array) -> Array | None:
        return self.inner.steps(*parameters[2:])

    def from_normal(self, u: Any, *parameters: Any) -> Any:
        shift, stretch, *inner = parameters
        return shift + stretch * self.inner.from_normal(u, *inner)


class _Stretched(Distribution):
    def __init__(self, inner: Distribution, mean: Parameter, std: Parameter) -> None:
        self._state(mean=mean, std=std)
        self.mean, self.std = mean, std
        stretch = std / xr.where(inner.std > 0, inner.std, 1.0)
        self._family = _StretchedFamily(inner._family)
        self._parameters = (mean - stretch * inner.mean, stretch, *inner._parameters)
