"""Line sampling across as many planes as the surface needs, until no witness contradicts it.

Where the surface bends towards the origin, part of p_f lies far to the side of the design point.
Lines reach it seldom and with great weight, so that a run mostly understates both p_f and its own
error. The guard's witnesses show such a flank, and it gets a tangent plane of its own.
"""

from collections.abc import Sequence

import numpy as np

from ..._problem.space import OnNan, Space
from ..._types import Array, Fields, Indices, Mask
from ..batching.jobs import put_cells, stack_entries
from ..design_points.limit_state_surface import Surface, dot
from ..design_points.multistart_search import Search
from ..design_points.tangent_planes import TangentPlanes
from ..sampling.crude_monte_carlo import crude_fields
from ..sampling.line_sampling import CALLS_PER_LINE, LineSampler
from .design_point_samplers import COVERED_TO, mark_doubts, searched_entries
from .hidden_regions import Witnesses, samples_to_see

FIRST_LINES = 128
_MOST_ADDED_PLANES = 6
# A witness counts as far from the planes where lines are e² times too few ...
_FAR = 2.0
# ... and a plane is added while far ones add this much variance per line, relative to p_f².
_UNCOVERED = 0.3
# Further witnesses overrule the first only if they need this many times the lines.
_SECOND_OPINION = 4


class GuardedLines:
    """The first set of witnesses places the planes. Any others can only ask for more lines."""

    def __init__(
        self, search: Search, wanted: Mask, found: Sequence[Witnesses], seed: int, on_nan: OnNan
    ) -> None:
        found = [witnesses.where(wanted[witnesses.cells]) for witnesses in found]
        planes = TangentPlanes(search.points, wanted)
        _add_planes(search.surface, planes, found[0])
        self.sampler, self._wanted = LineSampler(search.surface, planes, seed, on_nan), wanted
        self._weighed = [(w, self.sampler.log_weights_through(w.cells, w.points)) for w in found]

    def sample_to_target(self, target_cov: float, most: float, hopeless: float = np.inf) -> Mask:
        """Returns the cells that met it. One that seems to need `hopeless` lines is given up."""
        active, asked = self._wanted, np.where(self._wanted, min(FIRST_LINES, most), 0.0)
        sound = np.zeros_like(active)
        while active.any():
            self.sampler.sample(asked)
            log_pf, cov, largest = self.sampler.summary()
            growth = np.maximum((cov / target_cov) ** 2, largest / target_cov)
            needed = np.maximum(asked.clip(min=1) * growth, self.lines_to_see(log_pf, target_cov))
            sound |= active & (needed <= asked)
            active = active & ~sound & (needed <= hopeless) & (asked < most)
            more = np.clip(1.2 * needed, 1.5 * asked, 4 * asked)
            asked = np.where(active, np.minimum(more, most), asked)
        return sound

    def lines_to_see(self, log_pf: Array, cov: Array | float) -> Array:
        first, *others = (
            samples_to_see(witnesses, log_weights, log_pf, cov)
            for witnesses, log_weights in self._weighed
        )
        needed: Array = np.max([first, *(lines / _SECOND_OPINION for lines in others)], axis=0)
        return needed


def sample_along_lines(
    seed: int, lines: int, target_cov: float | None, on_nan: OnNan, space: Space
) -> Fields:
    """The core of `line_sampling`, for a block of cells."""
    entries: list[Fields] = []
    calls = CALLS_PER_LINE * lines
    for search, witnesses in searched_entries(space, seed, calls):
        guarded = GuardedLines(search, search.has_centres, [witnesses], seed, on_nan)
        sampler = guarded.sampler
        if target_cov is None:
            sampler.sample(np.full(space.size, float(lines)))
        else:
            guarded.sample_to_target(target_cov, lines)
        fields = sampler.fields(target_cov) | {"calls": search.surface.calls.copy()}
        # Where the origin fails, so does about half of everything, and crude sampling is best.
        if (common := search.surface.sign < 0).any():
            counted = crude_fields(search.surface.space, seed, calls, target_cov, on_nan, common)
            put_cells(fields, common, counted)
        log_pf, cov, largest = sampler.summary()
        # The lines can be far more precise than a few witnesses are able to confirm.
        claimed = cov.clip(target_cov or COVERED_TO, 1)
        mark_doubts(fields, search, guarded.lines_to_see(log_pf, claimed) > sampler.lines, largest)
        entries.append(fields | {"irregular_lines": sampler.irregular / sampler.lines.clip(min=1)})
    return stack_entries(entries)


def _add_planes(surface: Surface, planes: TangentPlanes, witnesses: Witnesses) -> None:
    """Add a plane at the witness that adds most to the variance, for as long as that is much."""
    for _ in range(_MOST_ADDED_PLANES):
        log_weights = -planes.log_cover(witnesses.cells, witnesses.points).max(axis=0)
        log_shares = np.minimum(witnesses.log_masses - planes.log_total[witnesses.cells], 0)
        variances = np.exp(log_shares + np.minimum(log_weights - 1, 100)) * (log_weights > _FAR)
        poor = np.bincount(witnesses.cells, variances)[witnesses.cells] > _UNCOVERED
        if not (poor := poor & (variances > 0)).any():
            return
        witnesses = witnesses.where(poor)
        worst = _greatest_of_each(witnesses.cells, variances[poor])
        cells = witnesses.cells[worst]
        touching, direction = _tangents(surface, cells, witnesses.points[:, worst])
        # A plane much nearer than the design point lies over safe ground, and would waste lines.
        beyond = dot(touching, direction) - planes.distance[0, cells]
        useful = (beyond > -0.5) & (beyond < 2.5)
        planes.add(cells[useful], touching[:, useful], direction[:, useful])
        witnesses = witnesses.where(~worst)


def _greatest_of_each(cells: Indices, values: Array) -> Mask:
    order, greatest = np.lexsort((-values, cells)), np.zeros(len(cells), dtype=bool)
    greatest[order] = np.diff(cells[order], prepend=-1) > 0
    return greatest


def _tangents(surface: Surface, cells: Indices, u: Array) -> tuple[Array, Array]:
    """A point of the surface near each failure, and the normal there. NaN where g jumps."""
    with np.errstate(all="ignore"):
        edge = surface.bisect(cells, u, 5)
        u = u * edge.inner
        direction, slope = surface.plane(cells, u, edge.g_inner)
        gap = edge.g_inner / slope
        return u + np.where(np.abs(gap) < 0.5, gap, np.nan) * direction, direction
