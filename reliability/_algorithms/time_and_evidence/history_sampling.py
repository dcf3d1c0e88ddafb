"""Drawing load histories for importance sampling, with their weights.

Each sample has one set of lasting variables and two histories of the renewed ones. The first is
left as drawn. In the second, every epoch has one step moved towards failure. An epoch of the
second that follows the earlier epochs of the first is a sample of first failure in it, so every
sample informs every step.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..._problem.space import Space
from ..._problem.systems import is_redundant
from ..._types import Array, Indices
from .history_proposal import Proposal
from .timeline import Timeline

# Leaving these shares of the lasting variables and of the epochs as drawn bounds the weights.
CRUDE_SHARE = 0.25
UNMOVED_SHARE = 0.15


@dataclass(frozen=True)
class Histories:
    """Standard normal values: (samples) for a lasting variable, (steps, samples) for a renewed one.

    `weights` are those of the lasting variables. The `ratios` are the density of moved epochs over
    that of drawn ones, (epochs, samples), at each history's values.
    """

    drawn: list[Array]
    moved: list[Array]
    weights: Array
    moved_ratios: Array
    drawn_ratios: Array | None

    def lasting_at(self, u: Array) -> Self:
        """The same loads, with the lasting variables' values taken from these points."""

        def changed(history: list[Array]) -> list[Array]:
            return [new if old.ndim == 1 else old for old, new in zip(history, u, strict=True)]

        drawn = changed(self.drawn)
        moved = drawn if self.moved is self.drawn else changed(self.moved)
        return replace(self, drawn=drawn, moved=moved)


class HistorySampler:
    def __init__(self, space: Space, timeline: Timeline, proposal: Proposal) -> None:
        self._dimension, self._proposal = space.dimension, proposal
        self._both_ratios = is_redundant(space.system)
        self._pulses = dict(
            zip(space.positions(list(timeline.pulses)), timeline.pulses.values(), strict=True)
        )
        self._lasting = [i for i in range(space.dimension) if i not in self._pulses]
        steps, regions = proposal.links
        shares = np.bincount(regions, proposal.shares, proposal.centres.shape[1]).astype(float)
        shares[0] = max(shares.sum(), 1) * CRUDE_SHARE / (1 - CRUDE_SHARE)
        self._region_shares = shares / shares.sum()
        # Each epoch's links, padded with region 0. The last column always is, and moves nothing.
        epochs = timeline.epochs[steps]
        order = np.argsort(epochs, kind="stable")
        slots = np.arange(len(order)) - np.searchsorted(epochs[order], epochs[order])
        shape = len(timeline.starts), slots.max(initial=-1) + 2
        self._steps = np.repeat(timeline.starts[:, None], shape[1], axis=1)
        self._regions, self._shares = np.zeros(shape, dtype=int), np.zeros(shape)
        place = epochs[order], slots
        self._steps[place], self._regions[place] = steps[order], regions[order]
        self._shares[place] = proposal.shares[order]

    @property
    def width(self) -> int:
        """How many numbers one sample's weights take."""
        return self._regions.size

    def draw(self, rng: np.random.Generator, size: int) -> Histories:
        lasting, densities = self._draw_lasting(rng, size)
        weights = 1 / (self._region_shares @ densities)
        values = dict(zip(self._lasting, lasting, strict=True))
        drawn = {i: self._draw_renewed(rng, i, size) for i in self._pulses}
        if not drawn:
            only = list(lasting)
            return Histories(only, only, weights, np.ones((1, size)), np.ones((1, size)))
        # An epoch prefers the regions that suit the sample's lasting variables.
        chances = densities[self._regions]
        chances *= self._shares[..., None]
        total = chances.sum(axis=1)
        scale = (1 - UNMOVED_SHARE) / np.maximum(total, 1e-300)
        chances *= scale[:, None]
        chances[:, -1] = 1 - total * scale
        moved, at_moved = self._towards_failure(drawn, chances, rng)

        def history(renewed: dict[int, Array]) -> list[Array]:
            every = values | {i: x[self._pulses[i]] for i, x in renewed.items()}
            return [every[i] for i in range(self._dimension)]

        at_drawn = self._ratios(drawn, chances) if self._both_ratios else None
        return Histories(history(drawn), history(moved), weights, at_moved, at_drawn)

    def _draw_renewed(self, rng: np.random.Generator, variable: int, size: int) -> Array:
        return rng.standard_normal((self._pulses[variable][-1] + 1, size))

    def _towards_failure(
        self, drawn: dict[int, Array], chances: Array, rng: np.random.Generator
    ) -> tuple[dict[int, Array], Array]:
        """The moved values, and the ratio of densities at them."""
        moved = self._move(drawn, self._choose(chances, rng))
        return moved, self._ratios(moved, chances)

    def _draw_lasting(self, rng: np.random.Generator, size: int) -> tuple[Array, Array]:
        """The values, and each region's density over the prior's at them."""
        centres, shapes = self._proposal.centres[self._lasting], self._proposal.shapes
        chosen = np.searchsorted(self._region_shares.cumsum()[:-1], rng.random(size))
        u = rng.standard_normal((len(centres), size)) + centres[:, chosen]
        for region, mixture in shapes.items():
            own = rng.permutation(np.flatnonzero(chosen == region))
            u[:, own] = mixture.sample(rng, len(own))
        logs = centres.T @ u
        logs -= (centres**2).sum(axis=0)[:, None] / 2
        for region, mixture in shapes.items():
            logs[region] = -mixture.log_weights(u)
        return u, np.exp(logs.clip(-600, 600, out=logs), out=logs)

    def _choose(self, chances: Array, rng: np.random.Generator) -> Indices:
        """One link for each epoch and sample, as a position in the flattened table of links."""
        epochs, slots, size = chances.shape
        left, passed = rng.random((epochs, size)), np.zeros((epochs, size), dtype=np.int16)
        # Several times faster than a cumulative sum along this short axis.
        for slot in range(slots - 1):
            left -= chances[:, slot]
            passed += left > 0
        chosen: Indices = passed + slots * np.arange(epochs)[:, None]
        return chosen

    def _move(self, drawn: dict[int, Array], chosen: Indices) -> dict[int, Array]:
        moved, steps, regions = {}, self._steps.ravel(), self._regions.ravel()
        for i, values in drawn.items():
            moved[i] = values.copy()
            rows, shifts = self._pulses[i][steps], self._proposal.centres[i, regions]
            moved[i][rows[chosen], np.arange(chosen.shape[1])] += shifts[chosen]
        return moved

    def _ratios(self, renewed: dict[int, Array], chances: Array) -> Array:
        ratios = chances[:, -1].copy()
        # A slot at a time, so that the arrays stay in the cache.
        for slot in range(chances.shape[1] - 1):
            logs = np.zeros_like(ratios)
            for i, values in renewed.items():
                shift = self._proposal.centres[i, self._regions[:, slot], None]
                logs += shift * (values[self._pulses[i][self._steps[:, slot]]] - shift / 2)
            ratios += chances[:, slot] * np.exp(np.minimum(logs, 600, out=logs), out=logs)
        return ratios
