"""Line sampling that goes on until it meets the target, and no witness contradicts it."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from ..._problem.space import OnNan, Space
from ..._types import Array, Fields, Mask
from ..batching.jobs import put_cells, stack_entries
from ..design_points.multistart_search import Search
from ..design_points.tangent_planes import TangentPlanes
from ..sampling.confidence_intervals import weighted_fields
from ..sampling.crude_monte_carlo import crude_fields
from ..sampling.line_sampling import CALLS_PER_LINE, QUANTILE, LineSampler
from .design_point_samplers import COVERED_TO, mark_doubts, searched_entries
from .flank_planes import cover_flanks
from .hidden_regions import Witnesses, samples_to_see, witnessed_variance

FIRST_LINES = 128
# In a smooth cell, further witnesses count only if they need this many times the lines.
_SECOND_OPINION = 4
_MOST_IRREGULAR = 0.02
# Above this variance per line, relative to p_f², the weights have a long tail. The lines' scatter
# shows the error only once the CoV is small.
_LONG_TAIL, _TAIL_SEEN_AT = 4, 0.05


class GuardedLines:
    """The first set of witnesses places the planes. Any others can only ask for more lines."""

    def __init__(
        self, search: Search, wanted: Mask, found: Sequence[Witnesses], seed: int, on_nan: OnNan
    ) -> None:
        found = [witnesses.where(wanted[witnesses.cells]) for witnesses in found]
        planes = TangentPlanes(search.surface, search.points, wanted)
        cover_flanks(planes, found[0])
        self.sampler, self._wanted = LineSampler(planes, seed, on_nan), wanted
        self._cornered: Mask = ~search.points.smooth[0]
        self._weighed = [
            (w, self.sampler.log_weights_through(w.cells, w.points) + w.log_factors) for w in found
        ]

    @property
    def _ragged(self) -> Mask:
        """The cells whose planes fit badly, as at a corner or a jump."""
        irregular: Mask = self.sampler.irregular > _MOST_IRREGULAR * self.sampler.lines
        return irregular | self._cornered

    def sample_to_target(self, target_cov: float, most: float, hopeless: float = np.inf) -> Mask:
        """Returns the cells that met it. One that seems to need `hopeless` lines is given up."""
        active, asked = self._wanted, np.where(self._wanted, min(FIRST_LINES, most), 0.0)
        sound = np.zeros_like(active)
        while active.any():
            self.sampler.sample(asked)
            log_pf, cov, largest = self.summary()
            growth = np.maximum((cov / target_cov) ** 2, largest / target_cov)
            needed = np.maximum(asked.clip(min=1) * growth, self.lines_to_see(log_pf, target_cov))
            sound |= active & (needed <= asked)
            active = active & ~sound & (needed <= hopeless) & (asked < most)
            more = np.clip(1.2 * needed, 1.5 * asked, 4 * asked)
            asked = np.where(active, np.minimum(more, most), asked)
        return sound

    def summary(self) -> tuple[Array, Array, Array]:
        """The sampler's, with the error that only the witnesses show."""
        log_pf, cov, largest = self.sampler.summary()
        lines = self.sampler.lines
        more = [witnessed_variance(*x, log_pf, lines, cov, self._ragged) for x in self._weighed]
        return log_pf, np.sqrt(cov**2 + np.max(more, axis=0)), largest

    def fields(self, target_cov: float | None) -> Fields:
        log_pf, cov, _ = self.summary()
        seen: Mask = log_pf > -np.inf
        return weighted_fields(np.exp(log_pf), cov, target_cov, quantile=QUANTILE, seen=seen) | {
            "beta": 0.0 - special.ndtri_exp(np.minimum(log_pf, 0)),
            "nan_count": self.sampler.nans,
            "error_count": self.sampler.errors,
        }

    def lines_to_see(self, log_pf: Array, cov: Array | float) -> Array:
        """How many lines each cell needs before its stated error can be believed."""
        first, *others = (
            samples_to_see(witnesses, log_weights, log_pf, cov)
            for witnesses, log_weights in self._weighed
        )
        lines = self.sampler.lines
        variance = np.where(lines > 0, self.sampler.summary()[1], 0) ** 2 * lines
        tail = np.where(variance > _LONG_TAIL, variance / _TAIL_SEEN_AT**2, 0)
        discount = np.where(self._ragged, 1, _SECOND_OPINION)
        needed: Array = np.max([first, tail, *(x / discount for x in others)], axis=0)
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
        fields = guarded.fields(target_cov) | {"calls": search.surface.calls.copy()}
        # Where the origin fails, so does about half of everything, and crude sampling is best.
        if (common := search.surface.sign < 0).any():
            counted = crude_fields(search.surface.space, seed, calls, target_cov, on_nan, common)
            put_cells(fields, common, counted)
        log_pf, cov, largest = guarded.summary()
        # The lines can be far more precise than a few witnesses are able to confirm.
        claimed = cov.clip(target_cov or COVERED_TO, 1)
        mark_doubts(fields, search, guarded.lines_to_see(log_pf, claimed) > sampler.lines, largest)
        entries.append(fields | {"irregular_lines": sampler.irregular / sampler.lines.clip(min=1)})
    return stack_entries(entries)
