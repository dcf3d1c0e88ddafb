"""The wording of errors that the user's function causes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._errors import ModelError
from .._types import Function
from .raised import NotRunError, SolverError

ON_ERROR_ADVICE = ' Sampling methods can count such points as failures, with on_error="fail".'
MODES_ADVICE = "For several failure modes, return a dict with one entry for each mode."
_MOST_SHOWN = 4
SCALAR_ADVICE = (
    "Write it with NumPy (np.where, np.minimum, np.sqrt), or pass vectorized=False to have it "
    "called with floats, one point at a time."
)


def show_error(error: Exception) -> str:
    return f"{type(error).__name__} ({error})"


def show_point(function: Function, point: Mapping[str, Any]) -> str:
    """The inputs' values at a point of what `function` is called with."""
    shown = getattr(type(function), "stated_point", None)
    values = shown(function, point) if shown else point
    return ", ".join(f"{name}={_show_value(value)}" for name, value in values.items())


def _show_value(value: Any) -> str:
    if np.size(value) > _MOST_SHOWN:
        return f"[{np.size(value):,} values from {np.min(value):.6g} to {np.max(value):.6g}]"
    numbers = ", ".join(f"{x:.6g}" for x in np.ravel(value))
    return f"[{numbers}]" if np.size(value) > 1 else numbers


def raised_at(
    label: str, function: Function, error: Exception, point: Mapping[str, float]
) -> ModelError:
    if isinstance(error, NotRunError):
        return NotRunError(str(error))
    if isinstance(error, SolverError):
        return SolverError(f"{error}\n{ON_ERROR_ADVICE}")
    return ModelError(
        f"{label} raised {show_error(error)} at {show_point(function, point)}.{ON_ERROR_ADVICE}"
    )


def axis_advice(swept: Sequence[str]) -> str:
    return (
        f"g must not sum, sort, index or take the maximum of a swept input ({', '.join(swept)}). "
        "Each value of an axis is a separate problem, and all of them use the same random numbers. "
        "For several members in one limit state, give one input per member (x1, x2, x3) and "
        "combine them with np.maximum or +. Or use one bs.RandomField for all of them."
    )


def field_advice(fields: Sequence[str]) -> str:
    return (
        f"The field {fields[0]} has its points on the first axis, which g must index or reduce, as "
        f"in {fields[0]}[0] or {fields[0]}.min(axis=0); in a formula, smallest({fields[0]})."
    )


def list_doubt(label: str) -> str:
    return (
        f"{label} returns a list of two values, which is read as (resistance, load) and not as two "
        f"modes. {MODES_ADVICE} For a resistance and a load, return a tuple."
    )
