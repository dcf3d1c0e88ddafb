"""How both fronts advance: as rate·√t·(t_0/t)^slowing, where slowing is a/2 or w."""

import numpy as np

from .._limit_state import Array, Value
from .._shared import TINY, VANISHING, not_negative, positive

REFERENCE_AGE = 0.0767  # t_0 in years: 28 days


def front_depth(time: Value, rate: Value, slowing: Value, reference_age: Value) -> Array:
    """Depth (mm) after `time` years, for a `rate` in mm/√year."""
    age = positive(reference_age)
    depth: Array = rate * np.sqrt(age) * np.power(not_negative(time) / age, _power(slowing))
    return depth


def front_time(depth: Value, rate: Value, slowing: Value, reference_age: Value) -> Array:
    """The inverse of `front_depth`: 0 for a depth of 0 or less, infinite for one out of reach."""
    age = positive(reference_age)
    with np.errstate(over="ignore"):
        ratio = not_negative(depth) / positive(rate * np.sqrt(age), VANISHING)
        time: Array = age * np.power(ratio, 1 / _power(slowing))
    return np.where((rate <= 0) & (depth > 0), np.inf, time)


def _power(slowing: Value) -> Array:
    """Beyond a slowing of ½ the formula has the front retreat from infinity. It stops instead."""
    return positive(0.5 - slowing, TINY)
