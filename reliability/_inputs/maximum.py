"""The largest of n independent values, whose distribution function is Fⁿ."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
import xarray as xr
from scipy import special

from .._errors import BetasurfWarning, InputError
from .._time import show_years
from .._types import Array
from .base import Distribution
from .citation import Citation
from .conditional import Conditional
from .families import DerivedFamily, Family, FrechetFamily, GumbelFamily
from .foreign import as_input
from .parameters import Parameter, as_parameter, pick, require, shared_axes, show_parameter
from .quadrature import moments
from .random_field import RandomField

# Values of ln F on either side of the least probability that a float can hold.
_DEPTHS = np.array([-600.0, -680.0, -1000.0, -2000.0])
_NEGLIGIBLE_MASS = 1e-9


def maximum(distribution: Any, n: Parameter) -> Distribution:
    """The distribution of the largest of `n` independent values.

    Use it to change a load's reference period, as from one year to fifty. For a load that is
    correlated in time, or a member that weakens with age, use `lifetime` instead.

    Parameters
    ----------
    distribution : Distribution
        That of one value. It may also be SciPy's or OpenTURNS'.
    n : float or DataArray
        The number of values. It may be a fraction: ``maximum(annual, 0.5)`` is for half a year.

    Returns
    -------
    Distribution
        Its distribution function is F(x)ⁿ, where F is that of one value.

    Examples
    --------
    >>> import betasurf as bs
    >>> print(f"{bs.maximum(bs.Gumbel(mean=1, std=0.2), 50).mean:.2f}")
    1.61
    """
    inner = as_input("maximum's distribution", distribution)
    if not isinstance(inner, Distribution):
        raise InputError(
            "maximum takes the distribution of one variable and a count, as in "
            f"maximum(bs.Gumbel(mean=1, cov=0.2), 50); got {distribution!r}."
        )
    if isinstance(inner, Conditional | RandomField):
        raise InputError(
            f"maximum takes the distribution of one variable, and not a {type(inner).__name__}. "
            f"Put maximum inside the {type(inner).__name__} instead."
        )
    n = as_parameter("maximum's n", n)
    require(n > 0, n, "maximum's n must be above zero")
    largest = _Maximum(inner, n)
    largest._citation = inner._citation and _repeated(inner._citation, n)
    _warn_of_lost_tail(inner, n)
    return largest


def _repeated(citation: Citation, n: Any) -> Citation:
    """A sourced load's period grows n times."""
    if citation.period is None:
        return citation
    period = citation.period * n
    require(
        (n == 1) | (np.minimum(period, citation.period) >= citation.lasts * (1 - 1e-9)),
        n,
        f"One value of {citation.name} lasts {show_years(citation.lasts)}, so shorter periods are "
        "not independent. Use bs.typical(..., years=...) in place of bs.maximum with this n",
    )
    instantaneous = citation.instantaneous and bool(np.any(n == 1))
    return replace(citation, period=period, instantaneous=instantaneous)


class _MaximumFamily(DerivedFamily):
    """Parameters: n, and then those of the inner family."""

    def steps(self, *parameters: Array) -> Array | None:
        inner = self.inner.steps(*parameters[1:])
        return None if inner is None else special.ndtri_exp(parameters[0] * special.log_ndtr(inner))

    def from_normal(self, u: Array, *parameters: Array) -> Array:
        # The logarithm keeps the digits of both tails.
        return self.from_log_cdf(special.log_ndtr(u), *parameters)

    def from_log_cdf(self, log_cdf: Array, *parameters: Array) -> Array:
        return self.inner.from_log_cdf(log_cdf / parameters[0], *parameters[1:])


class _Maximum(Distribution):
    def __init__(self, inner: Distribution, n: Any) -> None:
        self._inner, self._n = inner, n
        self._stated = {f"distribution's {key}": x for key, x in inner._stated.items()} | {"n": n}
        shared_axes({f"maximum's {key}": x for key, x in self._stated.items()})
        # The extreme value laws of maxima stay in their own families.
        self._family = inner._family
        if type(inner._family) is GumbelFamily:
            location, scale = inner._parameters
            self._parameters = (location + scale * np.log(n), scale)
        elif type(inner._family) is FrechetFamily:
            scale, inverse_shape = inner._parameters
            self._parameters = (scale * n**inverse_shape, inverse_shape)
        else:
            self._family, self._parameters = _MaximumFamily(inner._family), (n, *inner._parameters)

    @property
    def mean(self) -> Any:
        return self._moments[0]

    @property
    def std(self) -> Any:
        return self._moments[1]

    @property
    def nominal(self) -> Any:
        """A characteristic value does not change with the period."""
        return self._inner._stated.get("nominal", self.mean)

    def __repr__(self) -> str:
        return f"maximum({self._inner!r}, n={show_parameter(self._n)})"

    def _at(self, positions: Mapping[str, int]) -> Self:
        part = type(self)(self._inner._at(positions), pick(self._n, positions))
        part._citation = self._citation_at(positions)
        return part

    @cached_property
    def _moments(self) -> tuple[Any, ...]:
        inner = self._inner
        if type(self._family) is GumbelFamily:
            return inner.mean + inner._parameters[1] * np.log(self._n), inner.std
        if type(self._family) is FrechetFamily:
            growth = self._n ** inner._parameters[1]
            return inner.mean * growth, inner.std * growth
        integrate = partial(_integrated, self._family)
        return tuple(
            xr.apply_ufunc(
                integrate, inner.mean, inner.std, *self._parameters, output_core_dims=[[]] * 2
            )
        )


def _integrated(family: Family, mean: Any, std: Any, *parameters: Any) -> tuple[Any, ...]:
    """The moments. Those that one value lacks, its maximum lacks too."""
    found = zip((mean, std), moments(family, *parameters), strict=True)
    kept = np.broadcast_arrays(*(np.where(np.isfinite(own), x, own) for own, x in found))
    return tuple(x if x.ndim else float(x) for x in kept)


def _warn_of_lost_tail(inner: Distribution, n: Any) -> None:
    """A small n reaches probabilities of one value that are too small for some quantiles."""
    mass = float(np.exp(np.min(n) * _DEPTHS[1]))
    if mass < _NEGLIGIBLE_MASS:
        return

    def is_lost(*parameters: Any) -> Any:
        columns = (np.asarray(x)[..., None] for x in parameters)
        with np.errstate(all="ignore"):
            x = inner._family.from_log_cdf(np.append(-1.0, _DEPTHS), *columns)
        falling = x[..., 1] - x[..., 2] > 1e-6 * (x[..., 0] - x[..., 1])
        return falling & (x[..., 3] == x[..., 4])

    if np.any(xr.apply_ufunc(is_lost, *inner._parameters)):
        warnings.warn(
            f"{inner!r} has no quantiles far enough down for n = {float(np.min(n)):g}. So the "
            f"maximum's lower tail, with a probability of {mass:.2g}, is cut off, and its mean and "
            "std are affected too. Use a larger n, or betasurf's Normal, Lognormal or Gumbel.",
            BetasurfWarning,
            stacklevel=3,
        )
