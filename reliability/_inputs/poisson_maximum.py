"""The largest of a Poisson number of independent values."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Self

import numpy as np
import xarray as xr
from scipy import special

from .._types import Array
from .base import Distribution
from .families import DerivedFamily, Family
from .parameters import pick, show_parameter
from .quadrature import moments


class _PoissonFamily(DerivedFamily):
    """Parameters: the mean count, and then those of the inner family."""

    def __init__(self, inner: Family, first: bool) -> None:
        super().__init__(inner)
        self.first = first

    def from_normal(self, u: Array, *parameters: Array) -> Array:
        return self.from_log_cdf(special.log_ndtr(u), *parameters)

    def from_log_cdf(self, log_cdf: Array, *parameters: Array) -> Array:
        count, *inner = parameters
        if not self.first:
            came = log_cdf > -count
            own = np.log1p(np.where(came, log_cdf / count, -0.5))
            return np.where(came, self.inner.from_log_cdf(own, *inner), 0.0)
        # y + count·(e^y − 1) = ln F. Newton's steps give the closed form its digits near y = 0.
        own = log_cdf + count - special.wrightomega(np.log(count) + log_cdf + count)
        own = np.where(log_cdf > -1e-6, log_cdf / (1 + count), own)
        for _ in range(2):
            own = own - (own + count * np.expm1(own) - log_cdf) / (1 + count * np.exp(own))
        return self.inner.from_log_cdf(own, *inner)


class PoissonMaximum(Distribution):
    """exp(−count·(1 − F)), times F if a `first` value is there from the start.

    Without one, the maximum of no values is zero, so the inner distribution must be positive.
    """

    def __init__(self, inner: Distribution, count: Any, *, first: bool) -> None:
        self._inner, self._count, self._first = inner, count, first
        self._stated = {f"distribution's {key}": x for key, x in inner._stated.items()}
        self._stated["count"] = count
        self._family = _PoissonFamily(inner._family, first)
        self._parameters = (count, *inner._parameters)
        found = xr.apply_ufunc(
            partial(moments, self._family), *self._parameters, output_core_dims=[[]] * 2
        )
        self.mean, self.std = (x if np.ndim(x) else float(x) for x in found)

    def __repr__(self) -> str:
        count = f"{'1 + ' * self._first}Poisson({show_parameter(self._count)})"
        return f"maximum({self._inner!r}, n={count})"

    def _at(self, positions: Mapping[str, int]) -> Self:
        part = super()._at(positions)
        part._inner, part._count = self._inner._at(positions), pick(self._count, positions)
        return part
