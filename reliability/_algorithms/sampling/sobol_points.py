"""Scrambled Sobol' points (Owen 1998): each is uniform, and together they leave no gaps."""

import numpy as np

from ..._types import Array

_BITS = 30


def sobol_points(rng: np.random.Generator, dimension: int, count: int) -> Array:
    """The start of one scrambled sequence, as (dimension, count), strictly between 0 and 1."""
    from scipy.stats import qmc

    whole = qmc.Sobol(dimension, bits=_BITS, seed=rng).random_base2((count - 1).bit_length())
    points: Array = np.ascontiguousarray(whole[:count].T) + 0.5 / 2**_BITS
    return points
