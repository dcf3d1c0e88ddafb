"""Cutting a grid into rectangular tiles."""

from collections.abc import Collection, Iterable
from itertools import product
from math import ceil, prod

import numpy as np

from .._types import Indices
from .space import Space, Tile

_MOST_VALUES = 2**22


def tiles(space: Space, most_cells: int) -> list[Tile]:
    """Cover the grid with even tiles.

    The axes on which fewest random inputs depend are kept whole first: along them the terms of g
    are shared most.
    """
    lengths, room = [1] * len(space.shape), max(most_cells, 1)
    for axis in sorted(range(len(lengths)), key=lambda a: (_dependants(space, a), -a)):
        length = space.shape[axis]
        lengths[axis] = ceil(length / ceil(length / room))
        room //= lengths[axis]
    parts = (
        [slice(start, min(start + step, length)) for start in range(0, length, step)]
        for length, step in zip(space.shape, lengths, strict=True)
    )
    return list(product(*parts))


def slabs(shape: tuple[int, ...], cut: Collection[int]) -> list[Tile]:
    """Tiles that are one cell wide on the axes in `cut`, and whole on the others."""
    parts = (
        [slice(i, i + 1) for i in range(length)] if axis in cut else [slice(0, length)]
        for axis, length in enumerate(shape)
    )
    return list(product(*parts))


def tile_size(tile: Tile) -> int:
    return prod(part.stop - part.start for part in tile)


def samples_that_fit(most: int, dimension: int) -> int:
    """Hundreds of variables get fewer samples at once, a power of two, to bound their memory."""
    return min(most, _MOST_VALUES >> (dimension - 1).bit_length())


def runs(count: int, most: int) -> Iterable[Indices]:
    """The indices below `count`, in runs of at most `most`."""
    step = max(most, 1)
    return (np.arange(start, min(start + step, count)) for start in range(0, count, step))


def _dependants(space: Space, axis: int) -> int:
    return sum(
        any(x.ndim > 1 and x.shape[axis] > 1 for x in marginal.parameters)
        for marginal in space.marginals.values()
    )
