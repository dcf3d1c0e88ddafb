"""Common random numbers: one set of samples for all cells, in tiles that fit the CPU cache."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from ..._problem.space import Space, Tile, Values
from ..._problem.tiling import tile_size, tiles
from ..._types import Indices, Mask

_TILE_CELLS = 256
TILE_VALUES = 262_144

# A tile's inputs for some of the samples.
Inputs = Callable[[slice | Indices], Values]


@cache
def _keep_tiles_on_the_heap() -> None:
    """Freeing one large block raises the size up to which glibc keeps memory between tiles.

    Otherwise each tile's temporaries go back to the system and are faulted in again.
    """
    np.empty(16 * 2**20, dtype=np.uint8)


class Tiled:
    """A space cut into tiles of cells and samples large enough to hide Python's overhead."""

    def __init__(self, space: Space, wanted: Mask | None = None) -> None:
        _keep_tiles_on_the_heap()
        coupled = space.dependence.names if space.dependence else ()
        varying = {name: m for name, m in space.marginals.items() if name in coupled or m.varies}
        self._names = space.names
        self._common = {name: m for name, m in space.marginals.items() if name not in varying}
        rest = replace(space, marginals=varying)
        parts = tiles(space, _TILE_CELLS)
        self._parts = [(t, rest.tile(t)) for t in parts if wanted is None or wanted[t].any()]
        self._width = max(TILE_VALUES // tile_size(parts[0]) // 64 * 64, 64)

    def parts(self, draws: Any, normal: bool) -> Iterator[tuple[Tile, Space, Inputs]]:
        """Each tile, for standard `normal` values or those of `Space.draw`."""
        named = dict(zip(self._names, draws, strict=True))
        common = {
            name: m.from_normal(named[name]) if normal else m.from_draw(named[name])
            for name, m in self._common.items()
        }

        def inputs(part: Space, which: slice | Indices) -> Values:
            own = [named[name][which] for name in part.marginals]
            shared = {name: x[which] for name, x in common.items()}
            return shared | (part.physical if normal else part.from_draws)(own)

        return ((tile, part, partial(inputs, part)) for tile, part in self._parts)

    def spans(self, count: int) -> list[slice]:
        """The runs of samples that one call of g should take."""
        return [slice(i, min(i + self._width, count)) for i in range(0, count, self._width)]

    def values(self, draws: Any, normal: bool) -> Iterator[tuple[Tile, slice, Space, Values]]:
        """The inputs of every tile and span."""
        for tile, part, inputs in self.parts(draws, normal):
            for span in self.spans(len(draws[0])):
                yield tile, span, part, inputs(span)
