"""Refusing a limit state that gives NaN, or whose points affect each other."""

from collections.abc import Mapping, Sequence

import numpy as np

from .._errors import ModelError
from .._types import Array
from .limit_state import LimitState
from .messages import SCALAR_ADVICE, axis_advice, show_point


def refuse_nan(mode: LimitState, g: Array, values: Mapping[str, Array], advice: str = "") -> None:
    """Raise ModelError if g holds NaN, with the inputs that gave it."""
    if g.size and np.isnan(g.min()):
        nan, *inputs = np.broadcast_arrays(np.isnan(g), *(values[n] for n in mode.arguments))
        point = {n: x.flat[nan.argmax()] for n, x in zip(mode.arguments, inputs, strict=True)}
        raise ModelError(
            f"{mode.label} gave NaN at {show_point(mode.called, point)}. Make it return a number "
            f"there, or use distributions that cannot reach such values.{advice}"
        )


def refuse_mixing(mode: LimitState, values: Mapping[str, Array]) -> None:
    """Raise ModelError if a point's g depends on the other points of its batch."""
    together, *inputs = np.broadcast_arrays(
        np.atleast_1d(mode.margin(values)), *(values[name] for name in mode.arguments)
    )
    slack = _slack(together)
    for i in range(together.size):
        point = {
            name: x.flat[i : i + 1].reshape((1,) * values[name].ndim)
            for name, x in zip(mode.arguments, inputs, strict=True)
        }
        if not np.allclose(mode.margin(point), together.flat[i], 1e-6, slack.flat[i], True):
            raise ModelError(
                f"{mode.label} gives another value for a point alone than in an array of points. "
                "Each point must be computed on its own: do not combine them, as np.max and np.sum "
                "do, and do not draw random numbers. " + SCALAR_ADVICE
            )


def refuse_mixed_cells(mode: LimitState, values: Mapping[str, Array], swept: Sequence[str]) -> None:
    """Raise ModelError if a cell's g depends on the other cells. Each cell is a row of `values`."""
    shape = np.broadcast_shapes(*(x.shape for x in values.values()))
    rows = [
        {name: x[i : i + 1] if x.ndim > 1 else x for name, x in values.items()}
        for i in range(shape[0])
    ]
    try:
        together = np.broadcast_to(mode.margin(values, trial=True), shape)
        alone = np.vstack(
            [np.broadcast_to(mode.margin(row, trial=True), (1, shape[1])) for row in rows]
        )
    # These points lie further out than some methods go. One that does go there reports the error.
    except ModelError:
        return
    if not np.allclose(alone, together, 1e-6, _slack(together), equal_nan=True):
        raise ModelError(
            f"{mode.label} gives another value for a cell alone than together with other cells. "
            + axis_advice(swept)
        )


def _slack(g: Array) -> Array:
    """Room for models that iterate until a whole batch has converged."""
    with np.errstate(invalid="ignore"):
        slack: Array = 1e-3 * np.nan_to_num(np.abs(g - g[..., ::-1]), posinf=0)
    return slack
