"""Histories that are kept, so that they can be weighed again for any set of inspections.

They are drawn and summed as in `lifetime`. An inspection looks only at the lasting variables, so
finding nothing multiplies all of a sample's weights by one factor.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from ..._execution.streams import Purpose, stream
from ..._problem.space import Space
from ..._types import Array, Indices
from .first_failures import GROUPS, Tally
from .history_proposal import Proposal
from .load_histories import HistoryPlan, draw, sampler_and_round
from .plan_proposal import Known


class Lives(Tally):
    """Each sample's own part in the sums of a `Tally`. `bins` is as in `Periods`."""

    def __init__(self, space: Space, plan: HistoryPlan, known: Known, bins: Indices) -> None:
        super().__init__(space, plan.timeline, plan.on_nan)
        self._seed, self._known = plan.seed, known
        self._bins, self._bin_count = np.append(bins, bins[-1] + 1), int(bins[-1]) + 1
        self._points: list[Array] = []
        # For each entry and round: first failures by bin and group, and how the drawn lives end.
        self._parts: list[list[tuple[sparse.csc_array, ...]]] = [
            [] for _ in range(space.entry_count)
        ]
        self.count = self.stored_bytes = 0

    def extend(self, proposal: Proposal, stage: int, samples: int, most_bytes: float) -> None:
        """Draw until there are so many samples, or they fill so much memory."""
        sampler, each = sampler_and_round(self._space, self._timeline, proposal)
        while self.count < samples and self.stored_bytes < most_bytes:
            rng = stream(self._seed, Purpose.LIFETIME, stage, self.count)
            size = min(each, samples - self.count)
            histories, factors = draw(sampler, *self._known, rng, size)
            self.add(histories, factors, rng)
            lasting = [x if x.ndim == 1 else x[0] for x in histories.drawn]
            self._points.append(np.array(lasting, dtype=np.float32))
            self.stored_bytes += self._points[-1].nbytes
            self.count += size
        self._points = [np.hstack(self._points)]
        for parts in self._parts:
            parts[:] = [tuple(sparse.hstack(x, format="csc") for x in zip(*parts, strict=True))]
        vars(self).pop("standing", None)

    @property
    def points(self) -> Array:
        """(variables, samples). Only the lasting variables' values mean anything."""
        return self._points[0]

    @cached_property
    def standing(self) -> Array:
        """The samples' weights given the evidence, with zero for those that did not survive."""
        ends = self._parts[-1][0][1]
        return np.where(ends.indices // GROUPS >= self.survived, ends.data, 0.0)

    @property
    def survived(self) -> int:
        """How many bins the structure has stood through."""
        return int(self._bins[self._timeline.survived])

    def weighed(self, factors: Array) -> tuple[Array, Array]:
        """The weights that first fail in each bin, and that outlast it: (entries, bins, groups)."""
        first, ended = (
            np.array([parts[0][i] @ factors for parts in self._parts]).reshape(
                len(self._parts), -1, GROUPS
            )
            for i in range(2)
        )
        return first, ended[:, :0:-1].cumsum(axis=1)[:, ::-1]

    def _add_first(
        self, entry: int, spliced: Indices, spliced_weights: Array, whole: Indices, weights: Array
    ) -> None:
        size, count = len(whole), self._bin_count
        own_epoch = (spliced >= self._timeline.starts[:, None]) & (spliced < self._space.size)
        samples, epochs = np.nonzero((own_epoch & (spliced_weights > 0)).T)
        rows = self._bins[spliced[epochs, samples]] * GROUPS + samples % GROUPS
        columns = np.searchsorted(samples, np.arange(size + 1))
        first = _by_sample(spliced_weights[epochs, samples], rows, columns, count)
        if count < len(spliced):
            first.sum_duplicates()
        rows = self._bins[whole] * GROUPS + np.arange(size) % GROUPS
        self._parts[entry].append(
            (first, _by_sample(weights, rows, np.arange(size + 1), count + 1))
        )
        self.stored_bytes += 12 * (first.nnz + size)


def _by_sample(weights: Array, rows: Indices, columns: Indices, bins: int) -> sparse.csc_array:
    indices = rows.astype(np.int32), columns.astype(np.int32)
    return sparse.csc_array((weights, *indices), shape=(bins * GROUPS, len(columns) - 1))
