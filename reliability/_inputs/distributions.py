"""Distributions, stated as engineers state them.

All are keyword-only. They take `mean`, or `nominal` and `bias` (mean = nominal·bias), or `median`,
or `fractile=(probability, value)`, with `std` or `cov` (std = cov·|mean|). Any parameter may be a
DataArray. Zero spread is a constant.
"""

from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from .._errors import InputError
from .._types import Array
from . import families
from .base import ByMoments, Distribution, by_keyword
from .families import Family
from .parameters import Parameter, require

_GUMBEL_SCALE_PER_STD = np.sqrt(6) / np.pi
_TRUNCATION_REACH = 25


class Normal(ByMoments):
    """Normal distribution, often used for self-weight and dimensions.

    It can be negative, so prefer `Lognormal` for a strength with a large scatter.

    Parameters
    ----------
    mean : float or DataArray, optional
        The mean. Give this, or `nominal` and `bias`, or `median`, or `fractile`.
    std, cov : float or DataArray, optional
        The standard deviation, or the coefficient of variation (0.15 for 15%). Give one of them.
    nominal, bias : float or DataArray, optional
        A nominal value, and the mean divided by it.
    median : float or DataArray, optional
        The value that is exceeded with probability 0.5.
    fractile : tuple, optional
        ``(p, x)``: the value x is not exceeded with probability p.

    Examples
    --------
    >>> Normal(nominal=400, bias=1.15, std=30)
    Normal(nominal=400, bias=1.15, std=30)
    """

    _shifts = True

    def _native(self) -> tuple[Family, tuple[Any, ...]]:
        return families.NormalFamily(), (self.mean, self.std)


class Lognormal(ByMoments):
    """Lognormal distribution, often used for strengths and model factors.

    The variable is positive, and its logarithm is normal. The parameters describe the variable
    itself, and not its logarithm.

    Parameters
    ----------
    mean, std, cov, nominal, bias, median, fractile
        The position and the scatter, as for `Normal`.

    Notes
    -----
    ln X has the variance ζ² = ln(1 + cov²), and the mean ln(mean) − ζ²/2.

    Examples
    --------
    >>> Lognormal(mean=300, cov=0.1).std
    30.0
    """

    _positive = True

    def _native(self) -> tuple[Family, tuple[Any, ...]]:
        median = self.mean / np.sqrt(1 + self._cov**2)
        return families.LognormalFamily(), (median, np.sqrt(np.log1p(self._cov**2)))


class Gumbel(ByMoments):
    """Gumbel distribution of maxima, often used for the largest load in a period.

    To change the period, use `maximum`.

    Parameters
    ----------
    mean, std, cov, nominal, bias, median, fractile
        The position and the scatter, as for `Normal`.

    Notes
    -----
    F(x) = exp(−exp(−(x − a)/b)), with b = std·√6/π and a = mean − 0.5772·b.
    """

    _shifts = True

    def _native(self) -> tuple[Family, tuple[Any, ...]]:
        scale = _GUMBEL_SCALE_PER_STD * self.std
        return families.GumbelFamily(), (self.mean - np.euler_gamma * scale, scale)


class Weibull(ByMoments):
    """Two-parameter Weibull distribution of minima, often used for brittle strengths.

    Parameters
    ----------
    mean, std, cov, nominal, bias, median, fractile
        The position and the scatter, as for `Normal`.

    Notes
    -----
    F(x) = 1 − exp(−(x/b)^k) for x > 0. The scale b and the shape k follow from the mean and cov.
    """

    _positive = True

    def _native(self) -> tuple[Family, tuple[Any, ...]]:
        inverse_shape = xr.apply_ufunc(_inverse_shape, self._cov, 1)
        scale = self.mean / special.gamma(1 + inverse_shape)
        return families.WeibullFamily(), (scale, inverse_shape)


class Frechet(ByMoments):
    """Two-parameter Fréchet distribution of maxima, with a heavier upper tail than `Gumbel`.

    Parameters
    ----------
    mean, std, cov, nominal, bias, median, fractile
        The position and the scatter, as for `Normal`.

    Notes
    -----
    F(x) = exp(−(b/x)^k) for x > 0. The scale b and the shape k follow from the mean and cov.
    """

    _positive = True

    def _native(self) -> tuple[Family, tuple[Any, ...]]:
        inverse_shape = xr.apply_ufunc(_inverse_shape, self._cov, -1)
        scale = self.mean / special.gamma(1 - inverse_shape)
        return families.FrechetFamily(), (scale, inverse_shape)


class Gamma(ByMoments):
    """Two-parameter gamma distribution, often used for sustained floor loads.

    Parameters
    ----------
    mean, std, cov, nominal, bias, median, fractile
        The position and the scatter, as for `Normal`.

    Notes
    -----
    The variable is positive. Its shape is 1/cov², and its scale is mean·cov².
    """

    _positive = True

    def _native(self) -> tuple[Family, tuple[Any, ...]]:
        cov = self._cov
        common_shape = cov**-2 if isinstance(cov, float) and cov > 0 else None
        return families.GammaFamily(common_shape), (self.mean, cov)


class Exponential(Distribution):
    """Exponential distribution, whose standard deviation equals its mean.

    Parameters
    ----------
    mean, median, fractile
        The position, as for `Normal`. Give one of them.

    Notes
    -----
    F(x) = 1 − exp(−x/mean) for x > 0.
    """

    @by_keyword
    def __init__(
        self,
        *,
        mean: Parameter | None = None,
        median: Parameter | None = None,
        fractile: tuple[Parameter, Parameter] | None = None,
    ) -> None:
        stated = self._state(fractile, mean=mean, median=median)
        key, *others = stated.keys() - {"fractile probability"} or [None]
        if key is None or others:
            raise InputError("Exponential needs exactly one of mean, median and fractile.")
        value = stated[key]
        require(value > 0, value, f"Exponential's {key} must be above zero")
        self.mean = self.std = value if key == "mean" else -value / np.log1p(-self._fractile()[0])
        self._family, self._parameters = families.ExponentialFamily(), (self.mean,)


class Uniform(Distribution):
    """Uniform distribution: all values between two bounds are equally likely.

    Parameters
    ----------
    low, high : float or DataArray
        The least and the greatest value.
    """

    @by_keyword
    def __init__(self, *, low: Parameter, high: Parameter) -> None:
        self._parameters = tuple(self._state(low=low, high=high).values())
        width = self._parameters[1] - self._parameters[0]
        require(
            np.isfinite(width) & (width >= 0),
            width,
            "Uniform's high − low must be finite and zero or more",
        )
        self.mean, self.std = self._parameters[0] + width / 2, width / np.sqrt(12)
        self._family = families.UniformFamily()


class _Bounded(ByMoments):
    _stretches = False

    @by_keyword
    def __init__(
        self,
        *,
        mean: Parameter | None = None,
        std: Parameter | None = None,
        cov: Parameter | None = None,
        nominal: Parameter | None = None,
        bias: Parameter | None = None,
        low: Parameter | None = None,
        high: Parameter | None = None,
        median: Parameter | None = None,
        fractile: tuple[Parameter, Parameter] | None = None,
    ) -> None:
        centre = {"mean": mean, "median": median, "nominal": nominal, "bias": bias}
        self._state(fractile, **centre, std=std, cov=cov, low=low, high=high)
        self._settle()

    def _bounds(self, default_low: float, default_high: float) -> tuple[Any, Any]:
        low, high = self._stated.get("low", default_low), self._stated.get("high", default_high)
        require(high > low, high, f"{type(self).__name__}'s high must be above its low")
        return low, high


class Beta(_Bounded):
    """Beta distribution, for a quantity that lies between two bounds.

    Parameters
    ----------
    mean, std, cov, nominal, bias, median, fractile
        The position and the scatter, as for `Normal`.
        The standard deviation must be below √((mean − low)·(high − mean)).
    low, high : float or DataArray, optional
        The bounds. By default 0 and 1.
    """

    def _native(self) -> tuple[Family, tuple[Any, ...]]:
        low, high = self._bounds(0.0, 1.0)
        require(np.isfinite(high - low), high - low, "Beta's high − low must be finite")
        inside = (low < self.mean) & (self.mean < high)
        require(inside, self.mean, "Beta's mean must lie between its low and high")
        require(
            self.std**2 < (self.mean - low) * (high - self.mean),
            self.std,
            "Beta's std must be below √((mean − low)·(high − mean))",
        )
        return families.BetaFamily(), (low, high, self.mean, self.std)

    def _mean_range(self, probability: Array, value: Array, others: dict[str, Array]) -> Any:
        """Where std² < (mean − low)·(high − mean)."""
        low, high = others.get("low", 0.0), others.get("high", 1.0)
        a, middle = 1 + others.get("cov", 0.0) ** 2, (low + high) / 2
        with np.errstate(invalid="ignore"):
            square = ((high - low) / 2) ** 2 - (a - 1) * low * high - others.get("std", 0.0) ** 2
            reach = np.where((low < value) & (value < high), np.sqrt(square) * (1 - 1e-6), np.nan)
        return (middle - reach) / a, (middle + reach) / a


class TruncatedNormal(_Bounded):
    """A normal distribution that is cut off below, above or on both sides.

    The mean and the scatter that you state are those of the normal *before* it is cut. A stated
    median or fractile is that *after* the cut. So are the attributes `mean` and `std`, which FOSM
    uses.

    Parameters
    ----------
    mean, std, cov, nominal, bias, median, fractile
        The position and the scatter, as for `Normal`.
    low, high : float or DataArray, optional
        Where it is cut. Give at least one.

    Examples
    --------
    >>> round(TruncatedNormal(mean=0, std=1, low=0).mean, 4)
    0.7979
    """

    @property
    def nominal(self) -> Any:
        return self._stated.get("mean", super().nominal)

    def _mean_range(self, probability: Array, value: Array, others: dict[str, Array]) -> Any:
        """Within `_TRUNCATION_REACH` standard deviations of the value."""
        inside = (others.get("low", -np.inf) < value) & (value < others.get("high", np.inf))
        value = np.where(inside, value, np.nan)
        if "std" in others:
            reach = _TRUNCATION_REACH * others["std"]
            return value - reach, value + reach
        reach = _TRUNCATION_REACH * others["cov"]
        ends = value / (1 + reach), value / np.maximum(1 - reach, 0.01)
        return np.minimum(*ends), np.maximum(*ends)

    def _native(self) -> tuple[Family, tuple[Any, ...]]:
        if not self._stated.keys() & {"low", "high"}:
            raise InputError("TruncatedNormal needs low, high or both. Otherwise use Normal.")
        low, high = self._bounds(-np.inf, np.inf)
        mean, std = self.mean, self.std
        inside, self.mean, self.std, below, above = xr.apply_ufunc(
            _truncate, mean, std, low, high, output_core_dims=[[]] * 5
        )
        require(inside > 1e-200, mean, "TruncatedNormal's mean is too far outside low and high")
        return families.TruncatedNormalFamily(), (mean, std, below, inside, above, low, high)

    _with_moments = Distribution._with_moments


def _truncate(mean: Any, std: Any, low: Any, high: Any) -> tuple[Any, ...]:
    """The mass inside the bounds, the moments after the cut, and the masses below and above."""
    with np.errstate(all="ignore"):
        a = np.nan_to_num(np.divide(low - mean, std), nan=-40).clip(-40, 40)
        b = np.nan_to_num(np.divide(high - mean, std), nan=40).clip(-40, 40)
        below, above = special.ndtr(a), special.ndtr(-b)
        inside = np.where(a > 0, special.ndtr(-a) - above, special.ndtr(b) - below)
        at_low, at_high = (np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) / inside for z in (a, b))
        shift = at_low - at_high
        variance = np.maximum(1 + a * at_low - b * at_high - shift**2, 0)
    results = inside, mean + std * shift, std * np.sqrt(variance), below, above
    return tuple(r if r.ndim else float(r) for r in np.broadcast_arrays(*results))


def _inverse_shape(cov: Any, sign: int) -> Any:
    """The c with 1 + cov² = Γ(1 + 2sc)/Γ(1 + sc)²: s = 1 for Weibull and −1 for Fréchet."""
    low, high = np.zeros_like(cov), np.full_like(cov, 64.0 if sign > 0 else 0.5)
    for _ in range(64):
        c = (low + high) / 2
        spread = special.gammaln(1 + 2 * sign * c) - 2 * special.gammaln(1 + sign * c)
        short = spread < np.log1p(cov**2)
        low, high = np.where(short, c, low), np.where(short, high, c)
    # The gamma functions cancel for a tiny cov, where the Gumbel limit holds.
    return np.where(cov < 1e-5, _GUMBEL_SCALE_PER_STD * cov, low)[()]


FAMILIES: dict[str, type[Distribution]] = {
    "normal": Normal,
    "lognormal": Lognormal,
    "gumbel": Gumbel,
    "weibull": Weibull,
    "frechet": Frechet,
    "gamma": Gamma,
    "exponential": Exponential,
    "uniform": Uniform,
    "beta": Beta,
    "truncated_normal": TruncatedNormal,
}
