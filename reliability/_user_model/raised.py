"""Samples at which the limit state raised an error, where the user counts those as failures."""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from .._errors import ModelError
from .._types import Array, Mask

OnError: TypeAlias = Literal["raise", "fail"]
StandIn: TypeAlias = Callable[[Exception], float | None]

# The margin of such a sample. It fails, and can be told from NaN and from any model's own number.
RAISED = -1.234567e300
# What a function raises for a point outside its domain.
_DOMAIN_ERRORS = (ArithmeticError, ValueError)


class SolverError(ModelError):
    """A run of an external solver failed. The message shows its inputs and its folder."""


class NotRunError(ModelError):
    """The model could not be run at all, which says nothing about the structure."""


class UnwritableError(NotRunError, ValueError):
    """An input does not fit its field in a solver's deck."""


def stand_in(on_error: OnError, trial: bool, error: Exception) -> float | None:
    """The margin of a point that raised this error, or None if the run must stop."""
    if on_error == "fail" and not isinstance(error, MemoryError | NotRunError):
        return np.nan if trial else RAISED
    return np.nan if trial and isinstance(error, _DOMAIN_ERRORS) else None


def has_raised(g: Array) -> Mask:
    return np.asarray(g == RAISED)
