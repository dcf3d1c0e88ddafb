"""Which values of each axis a page keeps, when the result is too large for a browser."""

from math import prod

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._judging.verdict import Verdict, is_numeric, judged_part
from .._results.access import grid_dims

Kept = dict[str, NDArray[np.intp]]

MOST_CELLS = 250_000
# Cells times methods times modes. It bounds the file's size.
MOST_RESULTS = 2_500_000


def has_order(axis: xr.DataArray) -> bool:
    """Whether an axis' values can be placed on a line."""
    return is_numeric(axis) and bool(np.isfinite(axis.values).all())


def worst_position(judged: xr.Dataset, verdict: Verdict, dim: str) -> int:
    return int(judged.get_index(dim).tolist().index(verdict.cell[dim]))


def kept_positions(judged: xr.Dataset, verdict: Verdict) -> Kept:
    """The positions to show along each axis, numbers rising. They include the worst cell.

    A shortened axis of numbers keeps evenly spaced positions, and one of names its lowest β.
    """
    sizes = {dim: judged.sizes[dim] for dim in grid_dims(judged)}
    layers = judged["beta"].size // prod(sizes.values())
    kept = {}
    for dim, count in _shortened(sizes, min(MOST_CELLS, MOST_RESULTS // layers)).items():
        size, is_ordered = sizes[dim], has_order(judged[dim])
        order = np.argsort(judged[dim].values) if is_ordered else np.arange(size)
        if count < size:
            if is_ordered:
                wanted = order[np.linspace(0, size - 1, count - 1).round().astype(int)]
            else:
                beta = judged_part(judged[["beta"]], verdict.method)["beta"].fillna(-np.inf)
                lowest = beta.min([other for other in beta.dims if other != dim])
                wanted = np.argsort(lowest.values, kind="stable")[: count - 1]
            order = order[np.isin(order, np.append(wanted, worst_position(judged, verdict, dim)))]
        kept[dim] = order
    return kept


def _shortened(sizes: dict[str, int], most: int) -> dict[str, int]:
    """Shorten the longest axes first, until there are at most so many cells."""
    counts = dict(sizes)
    while prod(counts.values()) > max(most, 1):
        longest = max(counts, key=counts.__getitem__)
        counts[longest] = counts[longest] * 99 // 100
    return counts
