"""Calling a function of plain floats point by point, in batches that workers can share."""

import time
from functools import partial

import numpy as np

from .._errors import ModelError
from .._execution.pool import point_pool
from .._execution.store import StoreError
from .._types import Array, Function
from .messages import MODES_ADVICE, raised_at, show_point
from .outputs import Keys, Outputs, outputs_by_key
from .raised import StandIn
from .stored_calls import opened


def call_point_by_point(
    label: str, function: Function, keys: Keys, inputs: dict[str, Array], stand_in: StandIn
) -> list[Outputs]:
    shape = np.broadcast_shapes(*(x.shape for x in inputs.values()))
    points = np.empty((*shape, len(inputs)))
    for column, x in enumerate(inputs.values()):
        points[..., column] = x
    points = points.reshape(int(np.prod(shape)), len(inputs))
    call = partial(_call_batch, label, function, keys, list(inputs), stand_in)
    pool = point_pool.get()
    parts = pool.spread_points(call, points) if pool and len(points) else [call(points)]
    modes = np.moveaxis(np.concatenate(list(parts)), 0, -1).reshape(len(keys), 3, *shape)
    return [(first, second) if paired.any() else (first,) for first, second, paired in modes]


def _call_batch(
    label: str,
    function: Function,
    keys: Keys,
    names: list[str],
    stand_in: StandIn,
    points: Array,
    seconds: float = np.inf,
) -> Array:
    """For each point and mode: the margin or resistance, the load or 0, and if it is a pair.

    The table ends early with the point at which `seconds` have passed.
    """
    table, end = np.zeros((len(points), len(keys), 3)), time.perf_counter() + seconds
    with opened(function):
        for i, numbers in enumerate(points):
            point = dict(zip(names, numbers.tolist(), strict=True))
            _call_point(label, function, keys, stand_in, point, table[i])
            if time.perf_counter() > end:
                return table[: i + 1]
    return table


def _call_point(
    label: str,
    function: Function,
    keys: Keys,
    stand_in: StandIn,
    point: dict[str, float],
    rows: Array,
) -> None:
    try:
        returned = function(**point)
    except StoreError:
        raise
    except Exception as error:
        if (margin := stand_in(error)) is None:
            raise raised_at(label, function, error, point) from error
        rows[:, 0] = margin
        return
    if type(returned) is float and keys[0] is None:
        rows[0, 0] = returned
        return
    for row, outputs in zip(rows, outputs_by_key(label, returned, keys), strict=True):
        if any(output.size != 1 for output in outputs):
            raise ModelError(
                f"{label} returned several values at {show_point(function, point)}. {MODES_ADVICE}"
            )
        row[: len(outputs)] = [output.item() for output in outputs]
        row[2] = len(outputs) == 2
