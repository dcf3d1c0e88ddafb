"""Normal samples with inflated spread, as in scaled-sigma sampling (Sun and others 2015).

They are Sobol' points, so that a thin band of failure is seldom missed by bad luck.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ..._execution.streams import Purpose, stream
from ..._types import Array
from ..design_points.limit_state_surface import dot
from ..sampling.sobol_points import sobol_points

GUARD_SAMPLES = 32_768
_SCALES = np.array([1.5, 2.0, 2.5, 3.5])


class Widened(NamedTuple):
    """Points, nearest first, each with its scale and the ln of the probability it stands for."""

    points: Array
    scales: Array
    log_masses: Array


@lru_cache(maxsize=4)
def widened_samples(seed: int, dimension: int, count: int = GUARD_SAMPLES) -> Widened:
    """`count` must be a multiple of four."""
    scales = np.repeat(_SCALES, count // len(_SCALES))
    u = special.ndtri(sobol_points(stream(seed, Purpose.GUARD, count), dimension, count)) * scales
    order = np.argsort(dot(u, u))
    u = np.ascontiguousarray(u[:, order])
    return Widened(u, scales[order], log_masses(u, count))


def log_masses(u: Array, count: int) -> Array:
    """`u` holds some of `count` samples, in just those directions in which they are widened."""
    scales = _SCALES[:, None]
    ratios = dot(u, u) / 2 * (1 - scales**-2) - len(u) * np.log(scales)
    masses: Array = -np.logaddexp.reduce(ratios, axis=0) - np.log(count / len(_SCALES))
    return masses
