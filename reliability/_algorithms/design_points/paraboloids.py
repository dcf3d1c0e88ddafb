"""The paraboloid at each plane, which tells lines how widely to scatter and where to expect a root.

On a paraboloid that lies ½·zᵀQz beyond its tangent plane, a line at z holds about
Φ(−β)·exp(−½·β·zᵀQz). Drawing z with the covariance (I + βQ)⁻¹ gives all lines the same weight.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..._types import Array, Indices
from .limit_state_surface import Surface

# The curvatures cost n²/2 calls, and with more variables than this are not worth them.
_MOST_VARIABLES = 24
_MOST_VARIANCE = 2.5
_BENT = 0.8
# A guess of a root is held within this distance of the plane.
_FURTHEST_GUESS = 1.0


class Paraboloids(NamedTuple):
    """One for each row. The matrices are (rows, variables, variables), at right angles to the line.

    `spread` turns standard normal values into z, and `unspread` turns z back. `valley` is (rows,
    variables): the direction in which the surface bends most towards the origin, or zero.
    """

    bends: Array
    spread: Array
    unspread: Array
    log_stretch: Array
    valley: Array

    def guesses(self, rows: Indices, across: Array) -> Array:
        """How far beyond the plane each lies, at z of shape (rows, variables, lines)."""
        beyond: Array = np.einsum("ril,ril->rl", self.bends[rows] @ across, across) / 2
        return beyond.clip(-_FURTHEST_GUESS, _FURTHEST_GUESS)


def fit_paraboloids(
    surface: Surface, cells: Indices, distance: Array, direction: Array, slope: Array
) -> Paraboloids:
    """From steps of one standard deviation, which is how far the lines go."""
    n = surface.dimension
    across = np.eye(n) - direction.T[:, :, None] * direction.T[:, None]
    bends = np.zeros(across.shape)
    if not 1 < n <= _MOST_VARIABLES:
        return Paraboloids(bends, across, across, np.zeros(len(cells)), 0 * direction.T)
    first, second = np.triu_indices(n, 1)
    u = (across @ _steps(n)).swapaxes(0, 1) + (distance * direction)[..., None]
    with np.errstate(all="ignore"):
        beyond = surface.values(cells, u) / slope[:, None]
        plus, minus, pairs = np.split(beyond[:, 1:] - beyond[:, :1], [n, 2 * n], axis=1)
        bends[:, first, second] = pairs - plus[:, first] - plus[:, second]
        bends += bends.swapaxes(1, 2) + (plus + minus)[:, None] * np.eye(n)
    bends[~(np.abs(bends).max(axis=(1, 2)) < 1e6)] = 0
    curvatures, axes = np.linalg.eigh(across @ bends @ across)
    # A line's probability grows a little faster than β towards the origin.
    precisions = 1 + np.hypot(distance, 1.2)[:, None] * curvatures
    # Never narrower than φ: real surfaces are no paraboloids, and far lines would be too heavy.
    scales = precisions.clip(1 / _MOST_VARIANCE, 1)[:, None] ** -0.5
    left, right = across @ axes, axes.swapaxes(1, 2)
    log_stretch = np.log(scales).sum(axis=(1, 2))
    valley = left[..., 0] * (precisions[:, :1] < _BENT)
    return Paraboloids(bends, left * scales @ right, left / scales @ right, log_stretch, valley)


@cache
def _steps(n: int) -> Array:
    """No step, one each way along every axis, and one along every pair of axes."""
    axes, (first, second) = np.eye(n), np.triu_indices(n, 1)
    return np.hstack([np.zeros((n, 1)), axes, -axes, axes[:, first] + axes[:, second]])
