"""A mode or a system, as its surrogates predict it in standard normal space."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..._problem.space import Space
from ..._problem.systems import combine
from ..._types import Array, Indices
from .surrogate import Surrogate


@dataclass(frozen=True)
class Entry:
    """`surrogates` are by the modes' places in the problem. u is (variables, cells, samples)."""

    space: Space
    surrogates: Mapping[int, Surrogate]

    def predict(self, cells: Indices, u: Array) -> Array:
        """The means and the standard deviations, as (2, modes, cells, samples)."""
        values, shape = self.space.take(cells).physical(u), u.shape[1:]
        shared = {id(s.features): s.features for s in self.surrogates.values()}
        rows = {key: features.rows(values, shape) for key, features in shared.items()}
        predictions = [s.predict(rows[id(s.features)]) for s in self.surrogates.values()]
        return np.array(predictions).swapaxes(0, 1).reshape(2, -1, *shape)

    def combine(self, margins: Array) -> Array:
        """The entry's value from those of its modes, along the first axis."""
        combined: Array = combine(self.space.system, list(margins))
        return combined
