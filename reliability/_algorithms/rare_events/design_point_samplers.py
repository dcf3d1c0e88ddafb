"""What `importance_sampling` and `line_sampling` share: the search before, and the status after."""

from collections.abc import Iterator

import numpy as np

from ..._problem.mode_scales import SCALE_SAMPLES, in_common_units
from ..._problem.space import Space
from ..._status import Status
from ..._types import Array, Fields, Mask
from ..design_points.multistart_search import Search, SearchSettings
from ..design_points.system_search import search_system
from ..sampling.confidence_intervals import DEGENERATE_SHARE
from .hidden_regions import Guard, Witnesses

_MOST_GUARD_SAMPLES = 4096
# All but half this share of p_f is to lie where the sampler reaches it well.
COVERED_TO = 0.02


def searched_entries(
    space: Space, seed: int, guard_samples: int
) -> Iterator[tuple[Search, Witnesses]]:
    """The design points of each mode and of the system, and the failures in front of them."""
    searches: list[Search] = []
    # A multiple of four, so that each of the guard's scales gets as many.
    guard_samples = min(guard_samples // 4 * 4, _MOST_GUARD_SAMPLES)
    for entry in map(in_common_units, space.entries()):
        if entry.system:
            search = search_system(entry.flat(), searches)
            search.surface.calls += SCALE_SAMPLES
        else:
            search = Search(entry.flat(), SearchSettings()).run()
        searches.append(search)
        yield (
            search,
            Guard(entry, search, search.has_centres, seed, guard_samples).witnesses(COVERED_TO),
        )


def mark_doubts(fields: Fields, search: Search, understated: Mask, largest_share: Array) -> None:
    """`understated` is where the witnesses show that the stated error may be too small."""
    status = fields["status"]
    status[(status == Status.OK) & search.unfinished] = Status.MULTIPLE_DESIGN_POINTS
    status[(status == Status.OK) & understated] = Status.TARGET_MISSED
    status[largest_share > DEGENERATE_SHARE] = Status.TARGET_MISSED
    lost = (search.points.counts == 0) & (search.surface.sign > 0)
    status[lost] = Status.NOT_CONVERGED
    for name in ("pf", "beta", "pf_low", "pf_high", "cov"):
        fields[name][lost] = np.nan
