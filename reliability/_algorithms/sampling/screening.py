"""Screening: skipping samples that interval arithmetic proves safe in every cell of a tile.

The proof costs about as much as ten cells. The counts are exactly those of evaluating every cell.
"""

from typing import Any

import numpy as np

from ..._problem.space import Space, Values
from ..._types import Array, Indices
from ..._user_model.interval_arithmetic import Bounds
from ..._user_model.limit_state import margin_bounds
from ..batching.shared_samples import TILE_VALUES, Inputs

_LEAST_CELLS = 24
_LEAST_SAMPLES = 2048
# The bounds are also tested against g itself, in case it treats them otherwise than arrays.
_TESTED = 32
_WIDEST = 16_384
_WORTHWHILE_SHARE = 0.6


def doubtful_samples(part: Space, inputs: Inputs, count: int, extremes: Indices) -> Indices | None:
    """The samples that may fail or be NaN somewhere; None if screening does not pay.

    `extremes` are the samples in which some variable is least or greatest.
    """
    if part.size < _LEAST_CELLS or count < _LEAST_SAMPLES or not part.modes[0].vectorized:
        return None
    first = inputs(slice(_TESTED))
    if _margin_bounds(part, first) is None:
        return None
    width = min(_WIDEST, TILE_VALUES * _TESTED // max(x.size for x in first.values()))
    least = np.full((len(part.modes), count), np.nan)
    for start in range(0, count, width):
        span = slice(start, start + width)
        if (bounds := _margin_bounds(part, inputs(span))) is not None:
            for row, (low, _) in zip(least, bounds, strict=True):
                row[span] = low
    safe = (least > 0).all(axis=0)
    if safe.mean() <= 1 - _WORTHWHILE_SHARE:
        return None
    # Of the cleared samples, those nearest to failure are the likeliest to show a false bound.
    nearest = np.where(safe, least, np.inf).argmin(axis=1)
    tested = np.concatenate([np.arange(_TESTED), nearest, extremes])
    return np.flatnonzero(~safe) if _bounds_hold(part, inputs(tested)) else None


def _bounds_hold(part: Space, values: Values) -> bool:
    if (bounds := _margin_bounds(part, values)) is None:
        return False
    return all(
        np.all(np.isnan(low) | ((low <= g) & (g <= high)))
        for g, (low, high) in zip(part.mode_margins(values, "keep"), bounds, strict=True)
    )


def _margin_bounds(part: Space, values: Values) -> list[tuple[Array, Array]] | None:
    """Each mode's least and greatest g over the tile, for each sample."""
    rows = {name: x.reshape(-1, x.shape[-1]) for name, x in values.items() if x.ndim > 1}
    extremes = {name: (x.min(axis=0), x.max(axis=0)) for name, x in rows.items() if len(x) > 1}
    plain = values | {name: x[0] for name, x in rows.items()}

    def inputs() -> dict[str, Any]:
        with np.errstate(all="ignore"):
            return plain | {name: Bounds(*pair) for name, pair in extremes.items()}

    return margin_bounds(part.modes, inputs)
