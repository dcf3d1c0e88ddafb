"""The rounds of active learning (after Echard, Gayton and Lemaire 2011), for a whole grid."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from ..._execution.pool import Pool
from ..._execution.progress import ProgressBar
from ..._execution.streams import Purpose, stream
from ..._problem.space import Space
from ..._status import Status
from ..._types import Array, Fields
from ..batching.spot_values import spots_of
from .entry import Entry
from .model_runs import ModelRuns, Point
from .next_runs import check_count, check_points, first_count, first_points, learning_points
from .surrogate_sampling import HIGHEST_BETA, Estimates
from .watched_cells import WatchedCells

# Unless a batch is given, each round adds this share of the runs so far, and at least two.
_GROWTH = 0.12
_MORE_CELLS = 6


def functions_of(space: Space) -> list[list[int]]:
    """The modes that one run of each function gives."""
    modes = list(range(len(space.modes)))
    return [[mode] for mode in modes] if space.modes[0].key is None else [modes]


class Learning:
    """`runs` counts the model's runs. Each is a task of the pool, and so of a checkpoint."""

    def __init__(
        self, space: Space, options: dict[str, Any], seed: int, pool: Pool, bar: ProgressBar
    ) -> None:
        self._space, self._pool, self._bar = space, pool, bar
        # Each function has been run once, to see what it returns.
        self.runs, self._note = len(functions_of(space)), ""
        self._most, self._batch = options["max_runs"], options["batch"]
        self._tolerance, self._rng = options["tolerance"], stream(seed, Purpose.SURROGATE)
        self._models = [
            ModelRuns(space, modes, options["on_nan"], self._rng) for modes in functions_of(space)
        ]
        # Workers show that they have a function of floats by its fingerprint, and seldom by runs.
        functions = [replace(model.space.modes[0], vectorized=False) for model in self._models]
        pool.spots = spots_of([replace(space, modes=tuple(functions))])
        surrogates = {i: s for model in self._models for i, s in model.surrogates.items()}
        parts = [*({i: s} for i, s in surrogates.items()), surrogates]
        self._entries = [
            WatchedCells(Entry(own, part), self._tolerance, self._rng)
            for own, part in zip(space.entries(), parts, strict=False)
        ]
        # Whether fresh runs have agreed with a function's surrogates, and none has since disagreed.
        self._confirmed = [not check_count(model) for model in self._models]
        self._rounds: list[tuple[int, list[Estimates]]] = []

    @property
    def doubts(self) -> list[str]:
        return [doubt for model in self._models for doubt in model.doubts]

    def solve(self) -> Fields:
        self._start()
        while True:
            self._look()
            if self._run_next():
                continue
            everywhere = [watched.everywhere(self.runs) for watched in self._entries]
            before = sum(len(watched.cells) for watched in self._entries)
            # Where runs no longer help the watched cells, they would not help further ones.
            if self.runs < self._most and all(w.excess.max() <= 1 for w in self._entries):
                for watched, estimates in zip(self._entries, everywhere, strict=True):
                    watched.follow(estimates, _MORE_CELLS)
            if before == sum(len(watched.cells) for watched in self._entries):
                return self._fields(everywhere)

    def history(self) -> dict[str, Any]:
        """After each round: the least safe of the first watched cells, and the widest interval."""
        first = [len(estimates.beta) for estimates in self._rounds[0][1]]
        last = [own.beta[:n] for own, n in zip(self._rounds[-1][1], first, strict=True)]
        entry = len(last) - 1 if self._space.system else int(np.argmin([x.min() for x in last]))
        row, rounds = int(last[entry].argmin()), dict(self._rounds)
        return {
            "entry": entry,
            "cell": int(self._entries[entry].cells[row]),
            "runs": list(rounds),
            **{
                name: [float(getattr(own[entry], name)[row]) for own in rounds.values()]
                for name in ("beta", "low", "high")
            },
            "widest": [_widest(own) for own in rounds.values()],
        }

    def _start(self) -> None:
        wanted = [first_count(model) for model in self._models]
        share = min(0.75 * (self._most - self.runs) / sum(wanted), 1)
        for model, count in zip(self._models, wanted, strict=True):
            count = max(int(share * count), min(count, 2))
            self._run(model, first_points(model, self._entries[model.modes[0]], count, self._rng))

    def _look(self) -> None:
        modes = self._entries[: len(self._space.modes)]
        for watched in modes:
            watched.look()
        for watched in self._entries[len(modes) :]:
            watched.look(max(mode.coherence for mode in modes))
        self._rounds.append((self.runs, [watched.estimates for watched in self._entries]))
        widest = _widest(self._rounds[-1][1])
        self._note = f", widest interval ±{widest:.2f} in β" if np.isfinite(widest) else ""
        self._show_progress()

    def _show_progress(self) -> None:
        self._bar.show(f"{self.runs} runs{self._note}", self.runs, self._most)

    def _run_next(self) -> bool:
        """Run a batch of each function that needs one. False if none does, or may."""
        before = self.runs
        for i, model in enumerate(self._models):
            # A check is kept in hand for every function that has a cell to gain by it.
            left = self._most - self.runs
            kept = sum(check_count(m) for j, m in enumerate(self._models) if self._may_gain(j))
            count = min(self._batch or max(round(_GROWTH * len(model)), 2), left - kept)
            points = learning_points(model, self._entries, count, self._rng) if count > 0 else []
            if points:
                self._confirmed[i] &= self._run(model, points)
            elif self._may_gain(i) and check_count(model) <= left:
                points = check_points(model, self._entries, self._tolerance, self._rng)
                self._confirmed[i] = self._run(model, points)
        return self.runs > before

    def _may_gain(self, function: int) -> bool:
        modes = self._models[function].modes
        settled = any((self._entries[mode].excess <= 1).any() for mode in modes)
        return settled and not self._confirmed[function]

    def _run(self, model: ModelRuns, points: Sequence[Point]) -> bool:
        outcomes = []
        for outcome in self._pool.map(model.run, points):
            outcomes.append(outcome)
            self.runs += 1
            self._show_progress()
        return model.add(points, outcomes)

    def _fields(self, everywhere: Sequence[Estimates]) -> Fields:
        each = [self._entry_fields(w, x) for w, x in zip(self._entries, everywhere, strict=True)]
        shape = (len(each), *self._space.shape)
        return {name: np.array([own[name] for own in each]).reshape(shape) for name in each[0]}

    def _entry_fields(self, watched: WatchedCells, found: Estimates) -> Fields:
        modes, size = watched.entry.surrogates, len(found.beta)
        models = [i for i, m in enumerate(self._models) if watched.needs(m.modes)]
        precise = found.width <= self._tolerance
        bounded = found.beyond & ~precise
        safe, failed = bounded & (found.beta > 0), bounded & (found.beta < 0)
        beta = np.where(bounded, np.copysign(np.inf, found.beta), found.beta)
        low = np.where(safe, HIGHEST_BETA, np.where(failed, -np.inf, found.low))
        high = np.where(safe, np.inf, np.where(failed, -HIGHEST_BETA, found.high))
        unsettled = Status.BUDGET_SPENT if self._is_spent() else Status.TARGET_MISSED
        status = np.where(
            safe, Status.NO_FAILURES, np.where(precise | failed, Status.OK, unsettled)
        )
        if not all(self._confirmed[i] for i in models):
            status[:] = unsettled
        if any(m.is_level(i) for m in self._models for i in m.modes if i in modes):
            status[:] = Status.NOT_SMOOTH
        pf, pf_low, pf_high = special.ndtr(-beta), special.ndtr(-high), special.ndtr(-low)
        lost = np.sum([m.without_value(i) for m in self._models for i in m.modes if i in modes], 0)
        return {
            "pf": pf,
            "beta": beta,
            "pf_low": pf_low,
            "pf_high": pf_high,
            "cov": _cov(pf_low, pf_high),
            "status": status.astype(np.int8),
            "calls": np.full(size, sum(len(self._models[i]) + 1 for i in models) / size),
            "nan_count": np.full(size, lost[0]),
            "error_count": np.full(size, lost[1]),
        }

    def _is_spent(self) -> bool:
        return bool(self._most - self.runs < max(max(map(check_count, self._models)), 1))


def _widest(entries: Sequence[Estimates]) -> float:
    return max(float(estimates.excess(1.0).max()) for estimates in entries)


def _cov(low: Array, high: Array) -> Array:
    """That of a lognormal estimate with this 95% interval."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(low > 0, np.log(high / low) / (2 * 1.96), np.inf)
