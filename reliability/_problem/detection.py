"""The probability of detection: the CDF of the smallest size that an inspection finds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from .._inputs.base import Distribution
from .._inputs.families import Marginal
from .._inputs.parameters import Parameter, pick
from .._types import Array

# Further out, Φ(u) underflows.
_REACH = 37.0
# The table's error in u near the median. It may grow in the tails, where the chance is tiny.
_TOLERANCE = 1e-6
_MOST_NODES = 100_000


@dataclass(frozen=True)
class DetectionCurve:
    """PoD = Φ(u) at each of the rising `sizes`. It is 0 below the first, and 1 from the last on.

    Every kind of distribution has a map from u to its values, so one table serves them all.
    """

    sizes: Array
    u: Array

    @classmethod
    def of(cls, law: Distribution | Parameter, positions: Mapping[str, int]) -> Self:
        """Of a distribution or a sharp threshold, at these positions of its axes."""
        if not isinstance(law, Distribution):
            return cls(np.array([pick(law, positions)]), np.zeros(1))
        parameters = tuple(np.asarray(pick(x, positions), dtype=float) for x in law._parameters)
        with np.errstate(all="ignore"):
            return cls(*_tabulated(Marginal(law._family, parameters)))

    def log_chance(self, size: Array, found: bool) -> Array:
        """ln of the probability of this outcome for a flaw of each size."""
        u = np.interp(size, self.sizes, self.u, left=-np.inf)
        u = np.where(size >= self.sizes[-1], np.inf, u)
        return np.asarray(special.log_ndtr(u if found else -u))

    def shortfall(self, size: Array, found: bool) -> Array:
        """How far each size is from those for which this outcome is possible."""
        return np.asarray(self.sizes[0] - size if found else size - self.sizes[-1])


def _tabulated(marginal: Marginal) -> tuple[Array, Array]:
    """Each interval is halved until a straight line through it gives u at its middle."""
    u = np.linspace(-_REACH, _REACH, 149)
    x = marginal.from_normal(u)
    u, x = u[np.isfinite(x)], np.maximum.accumulate(x[np.isfinite(x)])
    rough = np.flatnonzero(np.diff(x) > 0)
    while len(rough) and len(u) < _MOST_NODES:
        low, high, width = x[rough], x[rough + 1], u[rough + 1] - u[rough]
        middle = u[rough] + width / 2
        value = np.fmin(np.fmax(marginal.from_normal(middle), low), high)
        # The steps of a staircase can lie on a line by chance.
        bend = 0.5 if marginal.family.has_atoms else np.abs((value - low) / (high - low) - 0.5)
        halved = rough + np.arange(len(rough))
        halved = halved[bend * width > _TOLERANCE * (1 + (middle / 3) ** 4)]
        u, x = np.insert(u, rough + 1, middle), np.insert(x, rough + 1, value)
        rough = np.column_stack([halved, halved + 1]).ravel()
        rough = rough[x[rough + 1] > x[rough]]
    return x, u
