"""Distributions that include the uncertainty of their parameters, as estimated from few results."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._errors import InputError
from .._types import Array
from .base import Distribution, by_keyword
from .distributions import Lognormal
from .families import Family
from .map_tables import from_table
from .parameters import Parameter, as_parameter, require
from .units import refuse_units

# Φ(−u) underflows soon after.
_FARTHEST_U = 37.0
# The tails fall as a power of ln x, so x would overflow. Its cube still fits in a float.
_WIDEST_LOG = 230.0


def _student_asinh(u: Array, freedom: Array) -> Array:
    """asinh of Student's t at Φ(u), which unlike t itself is tame enough to tabulate."""
    size = np.minimum(np.abs(u), _FARTHEST_U)
    # With x = ν/(ν + t²), P(|T| > t) is the incomplete beta function I_x(ν/2, ½).
    x = special.betaincinv(freedom / 2, 0.5, special.erfc(size / np.sqrt(2)))
    rest = special.betaincinv(0.5, freedom / 2, special.erf(size / np.sqrt(2)))
    rest = np.where(size < 1, rest, special.betainccinv(0.5, freedom / 2, 2 * special.ndtr(-size)))
    asinh: Array = np.sign(u) * np.arcsinh(np.sqrt(freedom * rest / np.maximum(x, 1e-300)))
    return asinh


@dataclass(frozen=True)
class Student:
    """The map from standard normal values to those of Student's t."""

    freedom: float

    def __call__(self, u: Array) -> Array:
        freedom = np.array(float(self.freedom))
        asinh = from_table(_student_asinh, u, freedom)
        return np.sinh(_student_asinh(u, freedom) if asinh is None else asinh)


@dataclass(frozen=True)
class _PredictiveFamily(Family):
    standard: Callable[[Array], Array]
    logarithmic: bool
    mirrored: bool

    def from_normal(self, u: Array, *parameters: Array) -> Array:
        centre, scale = parameters
        z = -self.standard(-u) if self.mirrored else self.standard(u)
        if not self.logarithmic:
            return centre + scale * z
        return centre * np.exp(np.clip(scale * z, -_WIDEST_LOG, _WIDEST_LOG))


class Predictive(Distribution):
    """The law of a further reading: centre + scale·z, or centre·exp(scale·z) if `logarithmic`.

    `standard` maps standard normal values to z, or to −z if `mirrored`. A moment that does not
    exist is infinite.
    """

    def __init__(
        self,
        title: str,
        standard: Callable[[Array], Array],
        centre: float,
        scale: float,
        moments: tuple[float, float],
        *,
        logarithmic: bool,
        mirrored: bool = False,
    ) -> None:
        self._title, self._stated, self._logarithmic = title, {}, logarithmic
        self._family = _PredictiveFamily(standard, logarithmic, mirrored)
        self._parameters = (centre, scale)
        self.mean, self.std = moments

    @property
    def centre(self) -> Any:
        """The mean, or the median where there is none."""
        return self.mean if np.all(np.isfinite(self.mean)) else self.from_normal(0.0)

    @property
    def _stand_in(self) -> Distribution | None:
        """The lognormal with the same mean and variance of ln x, as the JCSS code does."""
        assert isinstance(self._family, _PredictiveFamily)
        standard, (centre, scale) = self._family.standard, self._parameters
        if not (self._logarithmic and isinstance(standard, Student) and standard.freedom > 2):
            return None
        variance = (scale * student_std(standard.freedom)) ** 2
        mean = centre * np.exp(variance / 2)
        return Lognormal(mean=mean, std=mean * np.sqrt(np.expm1(variance)))

    def centred_on(self, value: Any) -> Self:
        """The same law in proportion, so that `centre` is this value."""
        factor = value / self.centre
        require(factor > 0, value, "A predictive fit is swept by scaling, so its sign must stay")
        moved, (centre, scale) = copy(self), self._parameters
        moved.mean, moved.std = self.mean * factor, self.std * factor
        moved._parameters = (centre * factor, scale if self._logarithmic else scale * factor)
        return moved

    def __repr__(self) -> str:
        return self._title


class _FromResults(Predictive):
    """x̄ + s·√(1 + 1/n)·T, for x or for ln x, where T is Student's t."""

    __repr__ = Distribution.__repr__

    def _settle(self, mean: Any, std: Any, n: Any, freedom: float, logarithmic: bool) -> None:
        require(std >= 0, std, f"{type(self).__name__}'s spread must be zero or more")
        scale, self._logarithmic = std * np.sqrt(1 + 1 / n), logarithmic
        self._family = _PredictiveFamily(Student(freedom), logarithmic, False)
        self._parameters = (np.exp(mean) if logarithmic else mean, scale)
        self.mean = np.inf if logarithmic else mean
        self.std = np.inf if logarithmic or freedom <= 2 else scale * student_std(freedom)

    def _summarise(self, results: Any, logarithmic: bool, **summary: Any) -> None:
        """From the results, or from their mean, their std and `n`, in that order."""
        name, keys = type(self).__name__, list(summary)
        if [x is None for x in summary.values()] != [results is not None] * 3:
            raise InputError(f"{name} needs either results, or {keys[0]}, {keys[1]} and n.")
        if results is not None:
            x = _checked_results(name, results, logarithmic)
            summary = dict(zip(keys, (x.mean(), x.std(ddof=1), len(x)), strict=True))
        mean, std, n = self._state(**summary).values()
        if not isinstance(n, float) or n < 2 or n != round(n):
            raise InputError(f"{name}'s n is the number of results: one whole number, from 2 up.")
        self._settle(mean, std, n, n - 1, logarithmic)


class PredictiveNormal(_FromResults):
    """A normal variable whose mean and standard deviation are known from only a few results.

    It describes the next result, and includes the uncertainty of those two estimates. So its tails
    are wider than a normal's. Give either `results`, or `mean`, `std` and `n`.

    Parameters
    ----------
    results : array_like, optional
        The test results: at least two that differ.
    mean : float or DataArray, optional
        Their mean, x̄.
    std : float or DataArray, optional
        Their standard deviation s, with n − 1 in its denominator.
    n : int, optional
        Their number.

    Notes
    -----
    The next result is x̄ + s·√(1 + 1/n)·T, where T follows Student's t with n − 1 degrees of
    freedom. This is the formula of EN 1990 annex D.

    Examples
    --------
    >>> PredictiveNormal(results=[31, 35, 33, 37])
    PredictiveNormal(mean=34, std=2.58199, n=4)
    """

    @by_keyword
    def __init__(
        self,
        *,
        results: ArrayLike | None = None,
        mean: Parameter | None = None,
        std: Parameter | None = None,
        n: int | None = None,
    ) -> None:
        self._summarise(results, False, mean=mean, std=std, n=n)


class PredictiveLognormal(_FromResults):
    """A lognormal variable whose parameters are known from only a few results.

    Its logarithm is a `PredictiveNormal`. Give either `results`, or `log_mean`, `log_std` and `n`.

    Parameters
    ----------
    results : array_like, optional
        The test results themselves, all above zero.
    log_mean, log_std : float or DataArray, optional
        The mean and the standard deviation of their natural logarithms.
    n : int, optional
        Their number.

    Notes
    -----
    The variable has no finite mean or standard deviation. With four results or more, FOSM uses the
    ordinary lognormal with the same mean and variance of ln x, and warns. With fewer, it refuses.

    Examples
    --------
    >>> round(PredictiveLognormal(log_mean=-0.1231, log_std=0.2391, n=8).from_normal(-3.0), 3)
    np.float64(0.28)
    """

    @by_keyword
    def __init__(
        self,
        *,
        results: ArrayLike | None = None,
        log_mean: Parameter | None = None,
        log_std: Parameter | None = None,
        n: int | None = None,
    ) -> None:
        if log_mean is not None:
            size: Any = abs(as_parameter("PredictiveLognormal's log_mean", log_mean))
            require(
                size < 100, size, "PredictiveLognormal's log_mean is the mean of ln x, not of x"
            )
        self._summarise(results, True, log_mean=log_mean, log_std=log_std, n=n)


class LogStudent(_FromResults):
    """As `PredictiveLognormal`, from a prior that knows the spread better than the mean."""

    def __init__(self, *, log_mean: Any, log_std: Any, n: Any, freedom: float) -> None:
        self._state(log_mean=log_mean, log_std=log_std, n=n, freedom=freedom)
        self._settle(log_mean, log_std, n, freedom, True)


def student_std(freedom: float) -> float:
    return float(np.sqrt(freedom / (freedom - 2))) if freedom > 2 else np.inf


def _checked_results(name: str, results: Any, logarithmic: bool) -> Array:
    refuse_units(f"{name}'s results", results)
    try:
        x = np.asarray(results, dtype=float)
    except (TypeError, ValueError):
        x = np.empty(0)
    if x.ndim != 1 or len(x) < 2 or not np.isfinite(x).all() or np.ptp(x) == 0:
        raise InputError(
            f"{name}'s results must be a list of at least two numbers that differ, with none "
            "missing. For censored readings, use bs.fit(readings, predictive=True)."
        )
    if logarithmic:
        require(x.min() > 0, x.min(), f"{name}'s results must be above zero")
    return np.log(x) if logarithmic else x
