"""Fitted distributions that include the uncertainty of their parameters."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import special

from .._types import Array
from .base import Distribution
from .families import Family
from .map_tables import from_table
from .parameters import require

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

    def centred_on(self, value: Any) -> Self:
        """The same law in proportion, so that `centre` is this value."""
        factor = value / self.centre
        require(factor > 0, value, "A predictive fit is moved in proportion, so it keeps its sign")
        moved, (centre, scale) = copy(self), self._parameters
        moved.mean, moved.std = self.mean * factor, self.std * factor
        moved._parameters = (centre * factor, scale if self._logarithmic else scale * factor)
        return moved

    def __repr__(self) -> str:
        return self._title
