"""The periods that a plan's target is held against, and the probability of failure in each."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..._problem.systems import System, is_redundant
from ..._types import Array, Fields, Indices
from .load_histories import cumulative_rates, failure_rates, with_groups_left_out, with_interval
from .timeline import Timeline

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Periods:
    """Each period belongs to the value of the axis in `owners`, and closes with the bin in `ends`.

    `bins` joins the steps that no period parts. `openings` counts the bins before a period. It is a
    fraction if that begins within a step, and −1 if it holds every failure that is counted.
    """

    bins: Indices
    owners: Indices
    openings: Array
    ends: Indices
    # For each step, the last one before the period that it closes, or −1.
    stood: Indices

    @classmethod
    def of(
        cls, timeline: Timeline, since: float, present: float, span: float | None, by_year: bool
    ) -> Self:
        """Of length `span`, or else cumulative. `by_year` adds the years between the values."""
        times, owners, last = timeline.times, np.arange(len(timeline.shown)), timeline.shown
        slack = _ROUNDING * np.abs(times).max()
        if by_year:
            owners, _, last = timeline.windows.T
            kept = (times[last] > present + slack) | (last == timeline.shown[owners])
            owners, last = owners[kept], last[kept]
        begins = times[last] - (span or np.inf)
        edges = np.r_[min(since, times[0]) - slack, times]
        passed = np.interp(begins, edges, np.arange(len(edges)))
        passed = np.where(np.abs(passed - passed.round()) < 1e-6, passed.round(), passed)
        cuts = np.r_[0, timeline.survived, len(times), last + 1, np.floor(passed), np.ceil(passed)]
        marks = np.unique(cuts)
        bins = np.searchsorted(marks, np.arange(len(times)), "right") - 1
        openings = np.interp(passed, marks, np.arange(len(marks)))
        openings[begins <= since + slack] = -1
        stood = np.searchsorted(times, times - (span or np.inf) + slack, "right")
        return cls(bins, owners, openings, bins[last], stood.clip(min=timeline.survived) - 1)

    @property
    def is_interpolated(self) -> bool:
        return bool((self.openings % 1).any())

    def fields(
        self, first: Array, outlasting: Array, system: System | None, survived: int, bound: float
    ) -> Fields:
        """The worst period of each value of the axis, as arrays (entries, values).

        `first` and `outlasting` are as from `Lives.weighed`, and `bound` could have gone unseen.
        """
        rates = failure_rates(with_groups_left_out(first), with_groups_left_out(outlasting))
        pf = cumulative_rates(rates, system, survived)[:, self.ends]
        if (windows := self.openings >= 0).any():
            whole, part = np.divmod(self.openings[windows], 1)
            opening = whole.astype(int)
            before = rates.cumsum(axis=1) - rates
            ends = self.ends[windows]
            total = before[:, ends] - before[:, opening] + rates[:, ends]
            pf[:, windows] = -np.expm1(-(total - part[:, None] * rates[:, opening]).clip(min=0))
        worst = np.array([self._worst(own) for own in pf[..., 0]])
        pf = np.take_along_axis(pf, worst[..., None], axis=1)
        # The modes of a redundant system may have failed while it stood.
        known = np.zeros(worst.shape, dtype=bool)
        known[-1 if is_redundant(system) else slice(None)] = self.ends[worst[-1]] < survived
        fields = with_interval(pf * ~known[..., None], None, bound, known)
        if not windows.any():
            # A cumulative p_f cannot fall, so a later bound also holds where none failed.
            later = np.minimum.accumulate(fields["pf_high"][:, ::-1], axis=1)[:, ::-1]
            fields["pf_high"] = np.where(fields["pf"] > 0, fields["pf_high"], later)
        return fields

    def _worst(self, pf: Array) -> Indices:
        order = np.lexsort((-pf, self.owners))
        return order[np.searchsorted(self.owners, np.arange(self.owners[-1] + 1))]
