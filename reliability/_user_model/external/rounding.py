"""Warning of a placeholder whose format is too coarse for its input."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..._inputs.base import Distribution
from .templates import Placeholder

# Rounding by this share of a standard deviation moves β by about as much.
_MOST_OF_SPREAD = 0.02
_MOST_OF_VALUE = 1e-3
_MOST_VALUES_TRIED = 200
_ADVICE = "Give it more digits, or use an exponent format such as .6e."


def doubts_about_values(
    placeholders: Iterable[Placeholder], values: Mapping[str, Any]
) -> list[str]:
    """From the inputs' means, or their values in each cell."""
    doubts = []
    for placeholder in placeholders:
        for x in _some_of(values[placeholder.name]):
            try:
                written = placeholder.format.write(x)
            # The mean of a discrete input need not be one of its values.
            except ValueError:
                continue
            if abs(float(written) - x) > _MOST_OF_VALUE * abs(x):
                doubts.append(f"{placeholder.place} writes {x:.6g} as {written.strip()}. {_ADVICE}")
                break
    return doubts


def doubts_about_spreads(
    placeholders: Iterable[Placeholder], inputs: Mapping[str, Any]
) -> list[str]:
    doubts = []
    for placeholder in placeholders:
        law = inputs.get(placeholder.name)
        if not isinstance(law, Distribution) or placeholder.format.is_whole:
            continue
        # An input that depends on others has no quantiles of its own.
        with suppress(Exception):
            quantiles = [np.ravel(law.from_normal(u)) for u in np.linspace(-1, 1, 8)]
            cells = np.transpose(quantiles)
            share = max(_share_rounded(placeholder, row) for row in cells[:: 1 + len(cells) // 20])
            if share > _MOST_OF_SPREAD:
                doubts.append(
                    f"{placeholder.place} rounds '{placeholder.name}' by {share:.0%} of its "
                    f"standard deviation, which changes p_f. {_ADVICE}"
                )
    return doubts


def _share_rounded(placeholder: Placeholder, quantiles: Any) -> float:
    errors = [abs(float(placeholder.format.write(x)) - x) for x in quantiles.tolist()]
    spread = np.ptp(quantiles) / 2
    return float(max(errors) / spread) if spread > 0 else 0.0


def _some_of(value: Any) -> list[float]:
    distinct = np.unique(value).astype(float)
    return list(distinct[:: 1 + distinct.size // _MOST_VALUES_TRIED].tolist())
