"""How the correlation of a field or a process falls with distance, in normal space."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np

from .._errors import InputError, check_choice
from .._types import Array
from .units import refuse_units

# Each takes the distance in correlation lengths.
KERNELS: dict[str, Callable[[Array], Array]] = {
    "exponential": lambda distance: np.exp(-distance),
    "gaussian": lambda distance: np.exp(-(distance**2)),
}
# Eigenvalues below this share of the largest are rounding errors.
_NEGLIGIBLE = 1e-13


def check_kernel(correlation_length: Any, kernel: Any) -> None:
    check_choice("kernel", kernel, KERNELS)
    refuse_units("correlation_length", correlation_length)
    if not isinstance(correlation_length, Real) or not 0 <= float(correlation_length) < np.inf:
        shown = "an array" if np.ndim(correlation_length) else repr(correlation_length)
        raise InputError(f"correlation_length must be one number, zero or more; got {shown}.")


def correlation_root(points: Array, correlation_length: float, kernel: str) -> Array:
    """A matrix (points, terms) that turns independent standard normal values into correlated ones.

    Its columns are the Karhunen-Loève terms, the largest first. A smooth kernel needs few.
    """
    from scipy.spatial.distance import cdist

    places = np.reshape(points, (len(points), -1))
    with np.errstate(over="ignore"):
        correlation = KERNELS[kernel](cdist(places, places) / correlation_length)
    variances, shapes = np.linalg.eigh(correlation)
    kept = np.flatnonzero(variances > _NEGLIGIBLE * variances[-1])[::-1]
    root = shapes[:, kept] * np.sqrt(variances[kept])
    # An eigenvector's sign is arbitrary, and would otherwise differ between machines.
    root *= np.where(np.sqrt(np.arange(1, len(root) + 1)) @ root < 0, -1, 1)
    unit: Array = root / np.linalg.norm(root, axis=1, keepdims=True)
    return unit
