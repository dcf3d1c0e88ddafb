"""Drawing histories in which some loads are correlated from step to step.

Such a history is one epoch. To move a process by c at one step, its whole path is moved by c times
its correlation with that step. The ratio of densities is then exp(c·z − c²/2) at that step's value
z, as it is for independent values.
"""

from dataclasses import replace

import numpy as np

from ..._problem.space import Space
from ..._problem.systems import is_redundant
from ..._types import Array, Indices
from .history_proposal import Proposal
from .history_sampling import HistorySampler
from .timeline import Timeline

_MOST_MOVES = 4


class ProcessSampler(HistorySampler):
    def __init__(self, space: Space, timeline: Timeline, proposal: Proposal) -> None:
        # p_f up to an early step rests on few steps, so each of those needs more of the samples.
        earliest = 1 / ((proposal.links[0] - timeline.survived).clip(min=0) + 1)
        shares = proposal.shares * (1 + earliest / (2 * earliest.mean() if len(earliest) else 1))
        super().__init__(space, timeline, replace(proposal, shares=shares))
        names = list(timeline.paths)
        self._paths = dict(zip(space.positions(names), timeline.paths.values(), strict=True))
        self._moves = min(len(space.modes), _MOST_MOVES) if is_redundant(space.system) else 1

    def _draw_renewed(self, rng: np.random.Generator, variable: int, size: int) -> Array:
        if paths := self._paths.get(variable):
            return paths.draw(rng, size)
        return super()._draw_renewed(rng, variable, size)

    def _towards_failure(
        self, drawn: dict[int, Array], chances: Array, rng: np.random.Generator
    ) -> tuple[dict[int, Array], Array]:
        """The modes of a redundant system may fail at different times, so it takes several moves.

        The product of the ratios after each move is a valid weight, as in a sequential Monte Carlo
        sampler (Del Moral, Doucet and Jasra 2006). Each move but the last is made half as often.
        """
        moved, ratios = drawn, np.ones((1, chances.shape[-1]))
        for _ in range(self._moves - 1):
            halved = chances / 2
            halved[:, -1] += 0.5
            moved, own = super()._towards_failure(moved, halved, rng)
            ratios *= np.minimum(own, 1e60)
        moved, own = super()._towards_failure(moved, chances, rng)
        return moved, ratios * np.minimum(own, 1e100)

    def _choose(self, chances: Array, rng: np.random.Generator) -> Indices:
        passed = chances[0, :-1].cumsum(axis=0) < rng.random(chances.shape[-1])
        chosen: Indices = passed.sum(axis=0, keepdims=True)
        return chosen

    def _move(self, drawn: dict[int, Array], chosen: Indices) -> dict[int, Array]:
        moved = super()._move({i: x for i, x in drawn.items() if i not in self._paths}, chosen)
        steps, regions = self._steps[0, chosen[0]], self._regions[0, chosen[0]]
        for i, paths in self._paths.items():
            shifts = self._proposal.centres[i, regions]
            moved[i] = drawn[i] + shifts * paths.correlation(self._pulses[i][steps])
        return moved

    def _ratios(self, renewed: dict[int, Array], chances: Array) -> Array:
        logs = np.zeros(chances.shape[1:])
        for i, values in renewed.items():
            shifts = self._proposal.centres[i, self._regions[0], None]
            logs += shifts * (values[self._pulses[i][self._steps[0]]] - shifts / 2)
        np.exp(np.minimum(logs, 600, out=logs), out=logs)
        ratios: Array = np.einsum("els,ls->es", chances, logs)
        return ratios
