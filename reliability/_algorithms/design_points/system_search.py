"""The design points of each mode and of their system, as centres for importance sampling."""

from collections.abc import Sequence

import numpy as np

from ..._problem.space import Space
from ..._problem.systems import Structure, is_redundant
from ..._types import Indices
from .multistart_search import Search, SearchSettings

_MOST_CUT_SETS = 32


def search_system(space: Space, modes: Sequence[Search]) -> Search:
    """A series system fails at any of its modes' points. Any other needs its own search."""
    if is_redundant(space.system):
        return search_whole(space, SearchSettings())
    return _union(space, modes)


def search_whole(space: Space, settings: SearchSettings, among: Indices | None = None) -> Search:
    """Search a space's one margin. A descent sees only one cut set, so each gets its own."""
    if not isinstance(system := space.system, Structure):
        return Search(space, settings).run(among)
    if len(system) <= _MOST_CUT_SETS:
        return _union(space, [Search(space.of_modes(cut), settings).run(among) for cut in system])
    search = Search(space, settings).run(among)
    search.unfinished[:] = True
    return search


def _union(space: Space, parts: Sequence[Search]) -> Search:
    system = Search(space, SearchSettings())
    nearest = np.min([part.points.distance[0] for part in parts], axis=0)
    for part in parts:
        rows = space.positions(part.surface.space.names)
        system.rough = np.minimum(system.rough, part.rough)
        system.surface.calls += part.surface.calls
        points = part.points
        for distance, own, smooth in zip(
            points.distance, points.direction, points.smooth, strict=True
        ):
            cells = np.flatnonzero((distance < nearest + 3) & (system.surface.sign > 0))
            direction = np.zeros((space.dimension, len(cells)))
            direction[rows] = own[:, cells]
            system.points.add(cells, distance[cells], direction, smooth[cells])
        system.unfinished |= part.unfinished & (points.distance[0] < nearest + 2)
    system.most_points += len(system.points.distance)
    return system
