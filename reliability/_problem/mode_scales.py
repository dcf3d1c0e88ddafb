"""Putting a system's modes on one scale, whatever units each is stated in.

The sign of the least or greatest margin does not depend on units, but its slope does. A method
that follows the slope would see only the mode with the smallest or the largest numbers.
"""

from dataclasses import replace

import numpy as np

from .._execution.streams import Purpose, stream
from .._types import Array
from .space import Space

SCALE_SAMPLES = 32
# Unless all must fail, a mode without spread is put this far from failure, to hide no slope.
_FLAT_IN_SERIES = 100.0


def in_common_units(space: Space) -> Space:
    """The same system, with each mode's g divided by its standard deviation in that cell."""
    if space.system is None:
        return space
    u = stream(0, Purpose.PROBES, 1).standard_normal((space.dimension, SCALE_SAMPLES))
    scales, flat = [], 1.0 if space.system == "parallel" else _FLAT_IN_SERIES
    for g in space.mode_margins(space.physical(u), "keep"):
        size, spread = size_and_spread(np.broadcast_to(g, (*space.shape, SCALE_SAMPLES)))
        scales.append(np.where(spread > 0, spread, size / flat))
    return replace(space, scales=tuple(scales))


def size_and_spread(g: Array) -> tuple[Array, Array]:
    """The largest |g| (1 if there is none) and g's standard deviation, over its finite samples."""
    finite = np.isfinite(g)
    size = np.abs(g).max(axis=-1, keepdims=True, where=finite, initial=0)
    size = np.where(size > 0, size, 1.0)
    # In parts of the size, so that no square overflows.
    parts, count = np.where(finite, g, 0) / size, finite.sum(axis=-1, keepdims=True).clip(min=1)
    deviations = (parts - parts.sum(axis=-1, keepdims=True) / count) * finite
    return size, size * np.sqrt((deviations**2).sum(axis=-1, keepdims=True) / count)
