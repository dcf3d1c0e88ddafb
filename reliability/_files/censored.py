"""Readings of which some are only known to lie below or above a limit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import InputError
from .._types import Array


@dataclass(frozen=True, eq=False)
class CensoredReadings:
    """Readings for `fit`, of which some are limits, such as <4.5 or >80.

    Attributes
    ----------
    values
        The exact readings.
    below, above
        One limit for each reading that is only known to lie below it, or above it.
    """

    values: Array
    below: Array
    above: Array

    @property
    def censored(self) -> int:
        """The number of limits."""
        return len(self.below) + len(self.above)

    def __len__(self) -> int:
        return len(self.values) + self.censored

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        """Whatever takes plain numbers must neither drop the limits nor take them as exact."""
        if self.censored:
            raise InputError(
                f"{self.censored} of these {len(self)} readings are censored, and only a fit can "
                "use such limits. A measurement needs exact values."
            )
        return np.array(self.values, dtype=dtype)

    def with_limits(self) -> Array:
        """The exact readings and the limits together."""
        return np.concatenate([self.values, self.below, self.above])

    def count_in_words(self, noun: str = "value") -> str:
        """Such as "40 values" or "40 values, 6 of them censored"."""
        limits = f", {self.censored} of them censored" if self.censored else ""
        return f"{len(self)} {noun}{'s' * (len(self) != 1)}{limits}"
