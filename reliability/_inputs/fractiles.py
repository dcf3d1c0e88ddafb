"""Stating a distribution by its median or a fractile: finding the mean that gives that value."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import special

from .._errors import InputError
from .._types import Array

# Where the means are tried, as shares of their range. Solutions crowd towards its ends.
_TRIED = special.expit(np.linspace(-18, 18, 241))
_BISECTIONS = 52
_CELLS_AT_ONCE = 1024


def fractile_entries(name: str, fractile: Any) -> dict[str, Any]:
    """`fractile=(probability, value)` as two parameters."""
    if fractile is None:
        return {}
    if (
        not isinstance(fractile, tuple | list)
        or len(fractile) != 2
        or any(x is None for x in fractile)
    ):
        raise InputError(
            f"{name}'s fractile is a pair of a probability and the value that is not exceeded with "
            f"it, as in fractile=(0.98, 1.2); got {fractile!r}."
        )
    return {"fractile probability": fractile[0], "fractile": fractile[1]}


def cantelli_range(probability: Any, value: Any, std: Any) -> tuple[Any, Any]:
    """The means that any distribution with this fractile and std can have (Cantelli's bound)."""
    odds = np.sqrt(probability / (1 - probability))
    return value - std * odds, value + std / odds


def solve_means(
    miss: Callable[..., Array], low: Array, high: Array, parameters: Sequence[Array]
) -> tuple[Array, Array]:
    """The greatest mean between `low` and `high` with `miss(mean, *parameters)` = 0, and how many.

    All arrays are flat. A fractile need not rise with the mean, so the whole range is tried.
    """
    means, counts = np.empty(len(low)), np.empty(len(low))
    for start in range(0, len(low), _CELLS_AT_ONCE):
        cells = slice(start, start + _CELLS_AT_ONCE)
        own = [x[cells, None] for x in parameters]
        tried = low[cells, None] + (high - low)[cells, None] * _TRIED
        above = miss(tried, *own) > 0
        crossed = np.diff(above, axis=1)
        last = crossed.shape[1] - 1 - crossed[:, ::-1].argmax(axis=1, keepdims=True)
        left, right = (np.take_along_axis(tried, last + i, 1) for i in (0, 1))
        above_on_left = np.take_along_axis(above, last, 1)
        for _ in range(_BISECTIONS):
            middle = (left + right) / 2
            same = (miss(middle, *own) > 0) == above_on_left
            left, right = np.where(same, middle, left), np.where(same, right, middle)
        means[cells], counts[cells] = left[:, 0], crossed.sum(axis=1)
    return means, counts
