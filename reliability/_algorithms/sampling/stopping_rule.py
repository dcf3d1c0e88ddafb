"""When a sampler stops: at the target coefficient of variation, or at its budget."""

from dataclasses import dataclass

import numpy as np

from ..._problem.space import OnNan, Space
from ..._status import Route
from ..._types import Array, Fields, Mask
from .crude_monte_carlo import crude_fields


@dataclass(frozen=True)
class StoppingRule:
    seed: int
    target_cov: float
    budget: int
    on_nan: OnNan

    def crude_samples(self, pf: Array | float) -> Array:
        """How many crude samples would meet the target."""
        with np.errstate(divide="ignore", over="ignore"):
            samples: Array = np.divide(1 - pf, pf) / self.target_cov**2
        return samples

    def crude(self, space: Space, most: float = np.inf, wanted: Mask | None = None) -> Fields:
        """`crude_fields` to the target, with at most so many samples."""
        budget = int(min(self.budget, most))
        fields = crude_fields(space, self.seed, budget, self.target_cov, self.on_nan, wanted)
        return fields | {"route": np.full(space.size, Route.MONTE_CARLO)}
