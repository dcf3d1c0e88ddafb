"""Summing weighted histories into probabilities of first failure and of survival.

A mode that has failed stays failed, so a system fails with the last mode of one of its cut sets.
"""

from typing import Any

import numpy as np

from ..._problem.space import OnNan, Space
from ..._problem.systems import Structure, combine, is_redundant
from ..._types import Array, Indices, Mask
from ..._user_model.raised import has_raised
from .history_sampling import Histories
from .timeline import Timeline

# Samples are summed in this many groups, whose scatter gives the sampling error.
GROUPS = 64


class Tally:
    """`sums` is (4, entries, steps, groups).

    It holds the weights that first fail in a step, outlast it, have g ≤ 0 in it, and have g > 0.
    """

    def __init__(self, space: Space, timeline: Timeline, on_nan: OnNan) -> None:
        self._space, self._timeline, self._on_nan = space, timeline, on_nan
        self.sums = np.zeros((4, space.entry_count, space.size, GROUPS))
        self.nans = np.zeros((space.entry_count, space.size), dtype=np.int64)
        self.errors = np.zeros_like(self.nans)
        self.calls = 0
        # Of the weights, of their squares, and of those that agree with the age survived.
        self.totals = np.zeros(3)

    def add(self, histories: Histories, likelihood: Array, rng: np.random.Generator) -> None:
        space, timeline = self._space, self._timeline
        modes, redundant = len(space.modes), is_redundant(space.system)
        drawn = self._failures(histories.drawn)
        moved = drawn if histories.moved is histories.drawn else self._failures(histories.moved)
        weights = histories.weights * likelihood
        moved_weights = weights / histories.moved_ratios
        plain, within = self._first_in_epochs(drawn[:modes]), self._first_in_epochs(moved[:modes])
        whole, spliced = plain.min(axis=1), self._spliced(plain, within)
        # Whether such a system stood also depends on the epochs after a mode's failure.
        completed = _followed(spliced, plain) if isinstance(space.system, Structure) else spliced
        stood, spliced_stood = (self._system(x) >= timeline.survived for x in (whole, completed))
        self.totals += weights.sum(), (weights**2).sum(), weights @ stood
        standing = (moved_weights * spliced_stood)[timeline.epochs]
        for entry in range(space.entry_count):
            self.sums[2, entry] += _grouped(moved[entry], standing)
            self.sums[3, entry] += _grouped(~drawn[entry], (weights * stood)[None])
        # A parallel system's modes may have failed while it stood, so its age is applied later.
        own, own_moved = weights, moved_weights
        if space.system != "parallel":
            own, own_moved = weights * stood, moved_weights * spliced_stood
        for mode in range(modes):
            self._add_first(mode, spliced[mode], own_moved, whole[mode], own)
        if redundant:
            spliced, past_weights = self._with_earlier_failures(histories, plain, within, rng)
            own, own_moved = weights, moved_weights * past_weights
        if space.system:
            self._add_first(-1, self._system(spliced), own_moved, self._system(whole), own)

    def _system(self, firsts: Indices) -> Indices:
        """The step at which the system fails, from those at which its modes do."""
        first: Indices = combine(self._space.system, list(firsts))
        return first

    def _failures(self, u: list[Array]) -> Mask:
        """(entries, steps, samples)."""
        space, size = self._space, u[0].shape[-1]
        failed = np.empty((space.entry_count, space.size, size), dtype=bool)
        for entry, g in enumerate(space.entry_margins(space.physical(u), self._on_nan)):
            failed[entry] = ~(g > 0)
            if self._on_nan != "raise":
                self.nans[entry] += np.broadcast_to(np.isnan(g), failed.shape[1:]).sum(axis=1)
            if space.modes[0].on_error == "fail":
                self.errors[entry] += np.broadcast_to(has_raised(g), failed.shape[1:]).sum(axis=1)
        self.calls += size
        return failed

    def _first_in_epochs(self, failed: Mask) -> Indices:
        """(modes, epochs, samples): the first step that fails, or the number of steps."""
        steps, starts = np.arange(self._space.size, dtype=np.int16), self._timeline.starts
        first = failed * (steps[:, None] - np.int16(len(steps))) + np.int16(len(steps))
        return first if len(starts) == len(steps) else np.minimum.reduceat(first, starts, axis=1)

    def _spliced(self, past: Indices, within: Indices) -> Indices:
        """Each mode's first failure, if an epoch of `within` follows the earlier ones of `past`."""
        earliest = past.min(axis=1, keepdims=True)
        return np.where(earliest < self._timeline.starts[:, None], earliest, within)

    def _with_earlier_failures(
        self, histories: Histories, plain: Indices, within: Indices, rng: np.random.Generator
    ) -> tuple[Indices, Array]:
        """A past in which some epochs are moved too, as the other modes must have failed in it."""
        assert histories.drawn_ratios is not None
        modes, epochs, size = plain.shape
        chance = np.minimum(0.5, (modes - 1) / np.sqrt(epochs * np.arange(1, epochs + 1)))[:, None]
        taken = rng.random((epochs, size)) < chance
        ratios = (
            1 - chance + chance * np.where(taken, histories.moved_ratios, histories.drawn_ratios)
        )
        weights = np.vstack([np.ones(size), np.cumprod(1 / ratios[:-1], axis=0)])
        return self._spliced(np.where(taken, within, plain), within), weights

    def _add_first(
        self, entry: int, spliced: Indices, spliced_weights: Array, whole: Indices, weights: Array
    ) -> None:
        steps = self._space.size
        own_epoch = (spliced >= self._timeline.starts[:, None]) & (spliced < steps)
        if len(spliced) == steps:
            self.sums[0, entry] += _grouped(own_epoch, spliced_weights)
        else:
            at = np.flatnonzero(own_epoch)
            self.sums[0, entry] += _binned(
                spliced.take(at), at % len(whole), spliced_weights.take(at), steps
            )
        ended = _binned(whole, np.arange(len(whole)), weights, steps + 1)
        self.sums[1, entry] += ended[:0:-1].cumsum(axis=0)[::-1]


def _followed(spliced: Indices, plain: Indices) -> Indices:
    """Each mode's first failure, if the later epochs of `plain` follow each of `spliced`."""
    later = np.minimum.accumulate(plain[:, :0:-1], axis=1)[:, ::-1]
    return np.concatenate([np.minimum(spliced[:, :-1], later), spliced[:, -1:]], axis=1)


def _binned(steps: Indices, samples: Indices, weights: Array, count: int) -> Array:
    bins = steps.astype(int) * GROUPS + samples % GROUPS
    return np.bincount(bins, weights, count * GROUPS).reshape(count, GROUPS).astype(float)


def _grouped(counted: Mask, weights: Array) -> Array:
    """The weights of the counted samples, as (steps, groups)."""
    sums: Array = np.einsum("srg,srg->sg", _in_groups(counted), _in_groups(weights))
    return sums


def _in_groups(values: Any) -> Any:
    """(rows, rounds, groups), with zeros to fill the last round."""
    if short := -values.shape[1] % GROUPS:
        values = np.pad(values, [(0, 0), (0, short)])
    return values.reshape(len(values), -1, GROUPS)
