"""Finding the failure regions of many cells: a search, a guard, and what other cells have found."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._problem.space import Space
from ..._types import Mask
from ..design_points.multistart_search import Search, SearchSettings
from ..design_points.suspect_points import share_regions
from ..design_points.system_search import search_system, search_whole
from ..rare_events.hidden_regions import MANY_VARIABLES, Guard, Witnesses
from ..sampling.stopping_rule import StoppingRule

# Every cell gets this many of the guard's samples. Scouts and corners get the full guard as well.
SURFACE_GUARD_SAMPLES = 8192
_ALL_SCOUTS_UP_TO = 32


class Regions(NamedTuple):
    """The design points, and the witnesses of every cell's guard and then of the scouts'."""

    search: Search
    witnesses: list[Witnesses]


def find_regions(
    space: Space, wanted: Mask, rule: StoppingRule, modes: Sequence[Regions], unsure: Mask
) -> Regions:
    """For one mode or a system. Only a series system draws on those of its `modes`."""
    if space.system == "series":
        return _series_regions(space, wanted, rule, modes, unsure)
    search = search_whole(space.flat(), SearchSettings(coarse=True), np.flatnonzero(wanted))
    return Regions(search, guard_cells(space, search, wanted & search.has_centres, rule))


def _series_regions(
    space: Space, wanted: Mask, rule: StoppingRule, modes: Sequence[Regions], unsure: Mask
) -> Regions:
    """Those of the modes. The system is guarded itself only where some mode is `unsure`."""
    search = search_system(space.flat(), [mode.search for mode in modes])
    found = guard_cells(space, search, wanted & unsure & search.has_centres, rule)
    for mode in modes:
        rows = space.positions(mode.search.surface.space.names)
        for i, witnesses in enumerate(mode.witnesses):
            sure = witnesses.where(~unsure[witnesses.cells])
            whole = np.zeros((space.dimension, len(sure.cells)))
            whole[rows] = sure.points
            found[i] = found[i].joined(sure._replace(points=whole))
    return Regions(search, found)


def guard_cells(space: Space, search: Search, wanted: Mask, rule: StoppingRule) -> list[Witnesses]:
    """Extend the search by the guard's samples, and by the regions that other cells have."""
    none = Witnesses.none(space.dimension)
    if not wanted.any():
        return [none, none]
    # The guard sees less with every variable that it widens in vain.
    if space.dimension >= MANY_VARIABLES:
        guards = [Guard(space, search, wanted, rule.seed)]
    else:
        guards = [Guard(space, search, wanted, rule.seed, SURFACE_GUARD_SAMPLES)]
        cornered = wanted & ~search.points.smooth[0]
        guards.append(Guard(space, search, _scouts(wanted) | cornered, rule.seed))
    share_regions(space, search, wanted)
    return [*(guard.witnesses(rule.target_cov) for guard in guards), none][:2]


def _scouts(wanted: Mask) -> Mask:
    """Every cell of a small surface, and the first and the last of a larger one."""
    if len(wanted) <= _ALL_SCOUTS_UP_TO:
        return wanted
    scouts = np.zeros_like(wanted)
    scouts[np.flatnonzero(wanted)[[0, -1]]] = True
    return scouts
