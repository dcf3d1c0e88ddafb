"""Interval arithmetic (Moore 1966) through NumPy's functions, so that g runs on it unchanged.

Whatever is not known to be sound raises TypeError, and the caller then does without bounds.
Each such refusal is counted, since g may catch the error and carry on.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from itertools import product
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from scipy import special

from .._types import Array, Mask

# Monotonic in each argument, also as rounded, so that the extremes lie at the corners.
_EXACT = {
    *(np.add, np.subtract, np.multiply, np.negative, np.sqrt, np.maximum, np.minimum),
    *(np.floor, np.ceil, np.sign, np.radians, np.degrees),
}
# Monotonic but for their rounding, which the slack covers.
_ROUNDED = {
    *(np.exp, np.expm1, np.log, np.log1p, np.log2, np.log10, np.cbrt, np.tanh, np.arctan),
    *(np.arcsin, np.arccos, np.sinh, np.arcsinh, np.arccosh, np.arctanh),
    *(special.erf, special.erfc, special.ndtr, special.ndtri),
}
_SLACK = 1e-12
_COMPARISONS = {np.less, np.less_equal, np.greater, np.greater_equal}
_LOGIC = {np.logical_and, np.logical_or, np.logical_not, np.bitwise_and, np.bitwise_or, np.invert}

_refusals = 0


def refusal_count() -> int:
    """How often bounds have refused something, whether or not the error was then caught."""
    return _refusals


def _refuse(error: Exception) -> NoReturn:
    global _refusals
    _refusals += 1
    raise error


def _counting_errors(rule: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    try:
        return rule(*arguments, **options)
    except Exception as error:
        _refuse(error)


class _Opaque(NDArrayOperatorsMixin):
    """Takes part in NumPy's arithmetic, and refuses all else that an array can do."""

    def _needs_an_array(self, *_: Any, **__: Any) -> NoReturn:
        _refuse(TypeError("Bounds are not an array, a number or a truth value."))

    __array__ = __bool__ = __float__ = __int__ = __index__ = __complex__ = _needs_an_array
    __len__ = __iter__ = __contains__ = __getitem__ = __setitem__ = _needs_an_array
    __reduce_ex__ = __dlpack__ = __array_namespace__ = _needs_an_array

    def __getattr__(self, name: str) -> NoReturn:
        error = AttributeError(f"Bounds have no attribute '{name}'.")
        if hasattr(np.ndarray, name) and name != "__array_priority__":
            _refuse(error)
        raise error

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """So that a function that asks `isinstance` takes its branch for arrays."""
        return np.ndarray

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **options: Any) -> Any:
        out, *more = options.pop("out", (None,))
        if method != "__call__" or options or more:
            self._needs_an_array()
        result = _counting_errors(_apply, ufunc, operands)
        if out is None:
            return result
        if type(out) is not type(result):
            self._needs_an_array()
        vars(out).update(vars(result))
        return out

    def __array_function__(
        self, function: Any, types: Any, arguments: Sequence[Any], options: Mapping[str, Any]
    ) -> Any:
        rule = _FUNCTIONS.get(function, self._needs_an_array)
        return _counting_errors(rule, *arguments, **options)


class Bounds(_Opaque):
    """Every value lies from `low` to `high`. Both are NaN where it might be NaN or infinite."""

    def __init__(self, low: Any, high: Any) -> None:
        if not (known := np.isfinite(high - low)).all():
            low, high = np.where(known, low, np.nan), np.where(known, high, np.nan)
        self._low: Array = low
        self._high: Array = high

    @property
    def size(self) -> int:
        """For a function that counts its work. No value of g may depend on it."""
        return int(np.size(self._low))

    def clip(self, min: Any = None, max: Any = None, *others: Any, **options: Any) -> Any:
        if others or options:
            self._needs_an_array()
        clipped = Bounds(self._low, self._high)
        for extreme, limit, no_limit in ((np.maximum, min, -np.inf), (np.minimum, max, np.inf)):
            if not (limit is None or (isinstance(limit, float) and limit == no_limit)):
                clipped = extreme(clipped, limit)
        return clipped


class _Condition(_Opaque):
    """Where a condition holds for every value within the bounds, and where for some."""

    def __init__(self, surely: Mask, possibly: Mask) -> None:
        self._surely, self._possibly = surely, possibly

    def all(self, *others: Any, **options: Any) -> bool:
        if others or options or not self._surely.all():
            _refuse(TypeError("The bounds do not settle this condition."))
        return True


def ends(value: Any) -> tuple[Array, Array]:
    """The lower and upper bounds of Bounds, or of plain numbers."""
    if not isinstance(value, Bounds):
        plain = np.asarray(value)
        if np.ma.isMaskedArray(value) or plain.dtype.kind not in "biuf":
            raise TypeError("Only real numbers have bounds.")
        plain = plain.astype(float, copy=False)
        value = Bounds(plain, plain)
    return value._low, value._high


def _apply(ufunc: Any, operands: Sequence[Any]) -> _Opaque:
    if ufunc in _EXACT or ufunc in _ROUNDED:
        return _at_corners(ufunc, operands, rounded=ufunc in _ROUNDED)
    if ufunc in _COMPARISONS:
        outcomes = [ufunc(*corner) for corner in _corners(operands)]
        unknown = np.isnan(ends(operands[0])[0] + ends(operands[1])[0])
        return _Condition(
            reduce(np.logical_and, outcomes), reduce(np.logical_or, outcomes, unknown)
        )
    if ufunc in _LOGIC:
        first, second = (ufunc(*side) for side in zip(*map(_certainty, operands), strict=True))
        return _Condition(first & second, first | second)
    if ufunc in _SPECIAL:
        return _SPECIAL[ufunc](*operands)
    raise TypeError(f"{ufunc.__name__} has no rule for bounds.")


def _corners(operands: Sequence[Any]) -> list[tuple[Array, ...]]:
    pairs = map(ends, operands)
    return list(product(*((low,) if low is high else (low, high) for low, high in pairs)))


def _at_corners(ufunc: Any, operands: Sequence[Any], *, rounded: bool, valid: Any = None) -> Bounds:
    """`valid` is where the function is monotonic between the corners, if not everywhere."""
    values = [ufunc(*corner) for corner in _corners(operands)]
    low, high = reduce(np.minimum, values), reduce(np.maximum, values)
    if rounded:
        low, high = low - _SLACK * np.abs(low), high + _SLACK * np.abs(high)
    return Bounds(low if valid is None else np.where(valid, low, np.nan), high)


def _divide(above: Any, below: Any) -> Bounds:
    low, high = ends(below)
    return _at_corners(np.divide, (above, below), rounded=False, valid=(low > 0) | (high < 0))


def _absolute(value: Any) -> Bounds:
    low, high = ends(value)
    return Bounds(np.maximum(np.maximum(low, -high), 0), np.maximum(-low, high))


def _power(base: Any, exponent: Any) -> Bounds:
    if not isinstance(exponent, Bounds) and np.all(ends(exponent)[0] % 2 == 0):
        base = _absolute(base)
    return _at_corners(np.power, (base, exponent), rounded=True, valid=ends(base)[0] >= 0)


def _even(ufunc: Any, *operands: Any) -> Bounds:
    """For a function that grows with the size of each argument, whatever its sign."""
    return _at_corners(ufunc, [_absolute(x) for x in operands], rounded=ufunc is not np.square)


def _certainty(condition: Any) -> tuple[Mask, Mask]:
    if isinstance(condition, _Condition):
        return condition._surely, condition._possibly
    if (plain := np.asarray(condition)).dtype != bool:
        raise TypeError("A number is not a condition.")
    return plain, plain


def _where(condition: Any, first: Any, second: Any) -> Bounds:
    surely, possibly = _certainty(condition)
    low, high = (
        np.where(surely, a, np.where(possibly, extreme(a, b), b))
        for a, b, extreme in zip(ends(first), ends(second), (np.minimum, np.maximum), strict=True)
    )
    return Bounds(low, high)


def _clip(a: Any, a_min: Any = None, a_max: Any = None, **limits: Any) -> Any:
    return Bounds(*ends(a)).clip(**{"min": a_min, "max": a_max} | limits)


def _interp(x: Bounds, xp: Any, fp: Any) -> Bounds:
    """The extremes of a broken line lie at the ends, or at the corners between them."""
    (low, high), xp, fp = ends(x), np.asarray(xp, float), np.asarray(fp, float)
    if not (np.diff(xp) > 0).all():
        raise TypeError("np.interp has bounds only on a table whose points increase.")
    at_ends = np.interp(low, xp, fp), np.interp(high, xp, fp)
    least, most = np.minimum(*at_ends), np.maximum(*at_ends)
    for place, value in zip(xp, fp, strict=True):
        if (between := (low < place) & (place < high)).any():
            least = np.where(between, np.minimum(least, value), least)
            most = np.where(between, np.maximum(most, value), most)
    slack = _SLACK * np.abs(fp).max()
    return Bounds(least - slack, most + slack)


_SPECIAL: dict[Any, Callable[..., Bounds]] = {
    np.divide: _divide,
    np.absolute: _absolute,
    np.power: _power,
    **{ufunc: partial(_even, ufunc) for ufunc in (np.square, np.cosh, np.hypot)},
}
_FUNCTIONS: dict[Any, Callable[..., Any]] = {np.where: _where, np.clip: _clip, np.interp: _interp}
