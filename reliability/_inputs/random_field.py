"""A random input that varies along a member or over a plate."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError, check_choice
from .._types import Array, Indices
from .base import Distribution
from .conditional import Conditional
from .foreign import as_input
from .kernels import KERNELS, correlation_root
from .parameters import Parameter, as_parameter, pick, require, shared_axes, show_parameter
from .units import refuse_units

MOST_POINTS = 5000
# Up to here a product with a matrix is quicker than walking from point to point.
_CHAIN_FROM = 200
_LENGTH = "correlation_length"


class RandomField(Distribution):
    """An input that varies in space, with one random value at each point.

    Nearby points have similar values. The limit state gets an array with the points on its first
    axis, and must reduce them to one value, as in ``t.min(axis=0)`` or ``t[0]``.

    Parameters
    ----------
    marginal : Distribution
        The distribution at every point. It cannot be discrete.
    points : array_like
        Positions along a member, or a row of up to three coordinates for each point. At most 5,000.
    correlation_length : float or DataArray
        ℓ, in the units of the points. With 0 the points are independent.
    kernel : str, optional
        The correlation at a distance d, in standard normal space. ``"exponential"`` is exp(−d/ℓ),
        and ``"gaussian"`` is exp(−(d/ℓ)²).

    Notes
    -----
    The least value of a field falls as points are added. Check that p_f does not change with twice
    as many.

    Examples
    --------
    >>> import betasurf as bs
    >>> RandomField(bs.Normal(mean=10, std=1), [0, 1, 2], correlation_length=2)
    RandomField(Normal(mean=10, std=1), 3 points, correlation_length=2, kernel='exponential')
    """

    def __init__(
        self,
        marginal: Any,
        points: ArrayLike,
        correlation_length: Parameter | None = None,
        kernel: str = "exponential",
    ) -> None:
        if correlation_length is None:
            raise InputError(
                "RandomField needs correlation_length, in the units of its points. Give 0 for "
                "independent points."
            )
        self.points, self.kernel = _as_points(points), kernel
        length = as_parameter("RandomField's correlation_length", correlation_length)
        require(length >= 0, length, "RandomField's correlation_length must be zero or more")
        check_choice("kernel", kernel, KERNELS)
        self._take(_as_marginal(marginal), length)
        self._correlators = {x: _correlator(self.points, x, kernel) for x in np.unique(length)}

    @property
    def nominal(self) -> Any:
        return self.marginal.nominal

    def __repr__(self) -> str:
        return (
            f"RandomField({self.marginal!r}, {len(self.points):,} points, "
            f"{_LENGTH}={show_parameter(self._stated[_LENGTH])}, kernel={self.kernel!r})"
        )

    @property
    def _terms(self) -> int:
        """How many independent variables it takes."""
        return max(correlator.terms for correlator in self._correlators.values())

    def _take(self, marginal: Distribution, length: Parameter) -> Self:
        self.marginal, self.mean, self.std = marginal, marginal.mean, marginal.std
        self._stated, self._citation = marginal._stated | {_LENGTH: length}, marginal._citation
        shared_axes({f"RandomField's {key}": value for key, value in self._stated.items()})
        self._family, self._parameters = marginal._family, marginal._parameters
        return self

    def _with_marginal(self, marginal: Distribution) -> Self:
        return copy(self)._take(marginal, self._stated[_LENGTH])

    def _at(self, positions: Mapping[str, int]) -> Self:
        part = copy(self)._take(
            self.marginal._at(positions), pick(self._stated[_LENGTH], positions)
        )
        part._correlators = {x: self._correlators[x] for x in np.unique(part._stated[_LENGTH])}
        return part

    def _with_moments(self, mean: Parameter, std: Parameter) -> Distribution:
        return self._with_marginal(self.marginal._with_moments(mean, std))


@dataclass(frozen=True)
class _Independent:
    terms: int

    def __call__(self, u: Array) -> Array:
        return u


@dataclass(frozen=True)
class _Expansion:
    """The Karhunen-Loève expansion."""

    root: Array

    @property
    def terms(self) -> int:
        return len(self.root.T)

    def __call__(self, u: Array) -> Array:
        return np.tensordot(self.root, u, 1)


@dataclass(frozen=True)
class _Chain:
    """Along a line, the exponential kernel makes each value depend on its neighbour's alone."""

    order: Indices
    links: Array

    @property
    def terms(self) -> int:
        return len(self.order)

    def __call__(self, u: Array) -> Array:
        z = u.reshape(len(u), -1)
        new = np.ones((len(u), 1))
        new[self.order[1:], 0] = np.sqrt(1 - self.links**2)
        z = z * new
        for before, point, link in zip(self.order, self.order[1:], self.links, strict=False):
            z[point] += link * z[before]
        return z.reshape(u.shape)


# From independent standard normal terms to a correlated value at each point, along the first axis.
Correlator = _Independent | _Expansion | _Chain


def _correlator(points: Array, length: float, kernel: str) -> Correlator:
    if length == 0:
        return _Independent(len(points))
    if kernel == "exponential" and points.size == len(points) >= _CHAIN_FROM:
        order = points.ravel().argsort(kind="stable")
        return _Chain(order, np.exp(-np.diff(points.ravel()[order]) / length))
    return _Expansion(correlation_root(points, length, kernel))


def _as_marginal(marginal: Any) -> Distribution:
    found = as_input("RandomField's marginal", marginal)
    if not isinstance(found, Distribution) or isinstance(found, RandomField | Conditional):
        raise InputError(
            "RandomField takes first the distribution at one point, such as "
            f"bs.Normal(mean=10, cov=0.1); got {marginal!r}. To let a field depend on another "
            "input, combine the two in g."
        )
    if found._family.has_atoms:
        raise InputError(
            "A RandomField cannot be discrete. Give a normal field, and turn it into states in g, "
            "as in np.where(field > 1.6, damaged, sound)."
        )
    return found


def _as_points(points: Any) -> Array:
    refuse_units("RandomField's points", points)
    try:
        array = np.array(points, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.ndim not in (1, 2) or not array.size or not np.isfinite(array).all():
        raise InputError(
            "RandomField's points must be finite positions, as in np.linspace(0, 6, 25), or one "
            "row of coordinates for each point, as in [[0, 0], [0, 1], [1, 0]]."
        )
    if array.ndim == 2 and array.shape[1] > 3:
        raise InputError(
            f"RandomField's points have {array.shape[1]} coordinates each, and may have three. "
            "Give one row for each point, as in np.column_stack([x.ravel(), y.ravel()])."
        )
    if len(array) > MOST_POINTS:
        raise InputError(
            f"The RandomField has {len(array):,} points; the limit is {MOST_POINTS:,}. Space them "
            "more widely."
        )
    array.flags.writeable = False
    return array
