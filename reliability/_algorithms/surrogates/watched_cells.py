"""The few cells of a mode or system that learning follows, and the estimates of all the others."""

from collections.abc import Iterable

import numpy as np

from ..._problem.dependence import GaussianDependence
from ..._problem.space import Space
from ..._types import Array, Indices, Mask
from ..rare_events.markov_chains import resample
from ..sampling.sobol_points import sobol_points
from .entry import Entry
from .failure_regions import Regions, borrowed_regions, find_regions, regions_of
from .surrogate_sampling import Estimates, Samples, sample

_FIRST_CELLS, _LENDERS = 16, 3
# Samples of all the watched cells together, and the least and most for one.
_SHARED, _LEAST, _MOST = 2**13, 2**10, 2**17
_MOST_VALUES = 2**21
# Sampling's standard error may take this share of the tolerance.
_NOISE_SHARE = 0.3
# Watched cells aim at this share of the tolerance, since some that they stand for are worse.
_AIM = 0.92
_LEAST_COHERENCE, _COHERENCE_POINTS = 0.6, 64
_TIE_BREAK = 1e-3


class WatchedCells:
    """`look` brings `samples` and `estimates` up to date with the surrogates."""

    samples: Samples
    estimates: Estimates

    def __init__(self, entry: Entry, tolerance: float, rng: np.random.Generator) -> None:
        self.entry, self._tolerance, self._rng = entry, tolerance, rng
        self._places = _places(entry)
        self._distinct, self._copies = _distinct(self._places)
        self.cells = self._distinct[farthest(self._places[self._distinct], _FIRST_CELLS)]
        self.coherence, self._uniform = 1.0, np.empty((entry.space.dimension + 1, 0))
        self._size, self._found, self._found_at = 0, np.empty((4, entry.space.size)), 0

    @property
    def excess(self) -> Array:
        stand_for_others = len(self.cells) < len(self._distinct)
        return self.estimates.excess(self._tolerance * (_AIM if stand_for_others else 1))

    def needs(self, modes: Iterable[int]) -> bool:
        return not set(self.entry.surrogates).isdisjoint(modes)

    def decided_by(self, mode: int) -> Mask:
        """The samples at which the entry's certainty is that mode's."""
        mean, std = self.samples.predicted[:, list(self.entry.surrogates).index(mode)]
        return np.asarray(self.samples.signs[:, None] * (mean / std) == self.samples.certainty)

    def look(self, coherence: float | None = None) -> None:
        """A system is given its modes' `coherence`."""
        least = max(_power_of_two(_SHARED / len(self.cells)), _LEAST)
        self._regions, self._size = self._find(self.cells, least // 2), max(least, self._size // 2)
        while True:
            self.samples = sample(self.entry, self.cells, self._regions, self._points(self._size))
            self.coherence = coherence or self._coherence()
            self.estimates = self.samples.estimates(self.coherence)
            if not self._is_noisy(self.estimates).any() or self._size * len(self.cells) >= _MOST:
                return
            self._size *= 2

    def everywhere(self, runs: int) -> Estimates:
        """Every cell's estimate. The unwatched ones stand for as long as the `runs` do."""
        others = np.setdiff1d(self._distinct, self.cells)
        if others.size and runs != self._found_at:
            self._estimate(others)
        self._found[:, self.cells], self._found_at = self.estimates, runs
        return Estimates(*self._found[:, self._copies])

    def _estimate(self, others: Indices) -> None:
        lent = regions_of(self.samples.u, self.samples.bounds(self.coherence)[1], self._regions)
        least = max(_power_of_two(_LEAST * (0.1 / self._tolerance) ** 2), _LEAST // 2)
        # Most cells do with their neighbours' regions. The rest search, and then take more samples.
        for turn, growth in enumerate((1, 2, 4, 16)):
            size = min(least * growth, _MOST)
            for cells in self._blocks(others, size):
                if turn < 2:
                    regions = borrowed_regions(self.entry, cells, lent, self._nearest(cells))
                else:
                    regions = self._find(cells, size // 4)
                samples = sample(self.entry, cells, regions, self._points(size))
                self._found[:, cells] = samples.estimates(self.coherence)
            so_far = Estimates(*self._found[:, others])
            expected = so_far.beyond & (self.estimates.beyond[self._nearest(others)].all(axis=1))
            unseen = np.isinf(so_far.beta) & ~expected & (turn < 2)
            others = others[self._is_noisy(so_far) | unseen]

    def follow(self, everywhere: Estimates, count: int) -> None:
        """Watch some of the cells that are not yet within the tolerance too."""
        excess = everywhere.excess(self._tolerance)
        open_ = np.setdiff1d(self._distinct[excess[self._distinct] > 1], self.cells)
        worst = open_[np.argsort(-excess[open_], kind="stable")[: 8 * count]]
        if worst.size:
            self.cells = np.append(self.cells, worst[farthest(self._places[worst], count)])

    def on_the_limit_state(self, row: int, count: int) -> Indices:
        """Samples of a watched cell, drawn as the surrogate's error there bears on its p_f."""
        certainty = np.abs(self.samples.certainty[row])
        near = max(float(np.quantile(certainty, 0.05)), 1.0)
        with np.errstate(divide="ignore"):
            log_weights = np.log(self.samples.weights[row] + 1e-300) - (certainty / near) ** 2 / 2
        return resample(log_weights, count, self._rng)

    def _coherence(self) -> float:
        """The root of the mean correlation between errors on the limit state."""
        (surrogate,) = self.entry.surrogates.values()
        means = []
        for row, cell in enumerate(self.cells):
            u = self.samples.u[:, row, self.on_the_limit_state(row, _COHERENCE_POINTS)]
            values = self.entry.space.take(np.array([cell])).physical(u)
            covariance = surrogate.covariance(surrogate.features.rows(values, u.shape[1:]))
            spread = np.sqrt(np.diag(covariance).clip(min=1e-300))
            means.append((covariance / spread / spread[:, None]).clip(-1, 1).mean())
        # The process may be wrong about this too. In many inputs, though, errors do average out.
        least = _LEAST_COHERENCE**2 * 10 / max(surrogate.features.dimension, 10)
        return float(np.sqrt(np.clip(np.quantile(means, 0.8), least, 1)))

    def _is_noisy(self, estimates: Estimates) -> Mask:
        """More samples are of use only once the surrogate's own error is small."""
        noise, tolerance = estimates.noise, self._tolerance
        own = estimates.width**2 - (2 * noise) ** 2
        decides = (estimates.width > tolerance) & (noise > _NOISE_SHARE * tolerance / 2)
        noisy = (decides | (noise > _NOISE_SHARE * tolerance)) & ~estimates.beyond
        return noisy & (own < tolerance**2)

    def _nearest(self, cells: Indices) -> Indices:
        apart = ((self._places[cells, None] - self._places[self.cells]) ** 2).sum(axis=-1)
        return np.argsort(apart, axis=1)[:, :_LENDERS]

    def _find(self, cells: Indices, size: int) -> Regions:
        size = int(np.clip(size, 48 * self.entry.space.dimension, 2**13))
        return find_regions(self.entry, cells, max(size, 256), self._rng)

    def _points(self, size: int) -> Array:
        if size > self._uniform.shape[1]:
            self._uniform = sobol_points(self._rng, len(self._uniform), size)
        return self._uniform[:, :size]

    def _blocks(self, cells: Indices, size: int) -> list[Indices]:
        step = max(_MOST_VALUES // (size * max(self.entry.space.dimension, 24)), 1)
        return [cells[start : start + step] for start in range(0, len(cells), step)]


def farthest(places: Array, count: int, taken: Array | None = None) -> Indices:
    """Rows that each lie farthest from those before, and from `taken` or else the centre."""
    start = places.mean(axis=0, keepdims=True) if taken is None else taken
    squares = (places**2).sum(axis=1)[:, None] - 2 * places @ start.T + (start**2).sum(axis=1)
    apart, chosen = squares.min(axis=1), []
    for _ in range(min(count, len(places))):
        chosen.append(int(apart.argmax()))
        apart = np.minimum(apart, ((places - places[chosen[-1]]) ** 2).sum(axis=1))
        apart[chosen] = -np.inf
    return np.array(chosen, dtype=int)


def _places(entry: Entry) -> Array:
    """Coordinates that tell cells apart: the surrogates' own, at a few fixed values of u."""
    space = entry.space
    u = 2 * np.cos(np.arange(3 * space.dimension) ** 2).reshape(-1, 3) + [[-1, 0, 1]]
    values = space.flat().physical(u)
    shared = {id(s.features): s.features for s in entry.surrogates.values()}
    parts = (f.standard(f.rows(values, (space.size, 3)), True) for f in shared.values())
    places = np.hstack([part.reshape(space.size, -1) for part in parts])
    places, ranks = places[:, np.ptp(places, axis=0) > 0], _parameter_ranks(space)
    # Cells may differ only elsewhere, as in the size or the chance of a rare event.
    both = np.hstack([places, _TIE_BREAK * ranks])
    return both if len(_distinct(both)[0]) > len(_distinct(places)[0]) else places


def _parameter_ranks(space: Space) -> Array:
    """A column for each swept number, with its rank from 0 to 1 in each cell."""
    flat = space.flat()
    numbers = [
        *flat.constants.values(),
        *(x for m in flat.marginals.values() for x in m.parameters),
    ]
    if isinstance(flat.dependence, GaussianDependence):
        numbers += [x for row in flat.dependence.root for x in row]
    ranks = [np.unique(x.ravel(), return_inverse=True)[1] for x in numbers if x.size > 1]
    return np.reshape([x / max(x.max(), 1) for x in ranks], (len(ranks), space.size)).T


def _distinct(places: Array) -> tuple[Indices, Indices]:
    """One cell of each kind, and for every cell that of its kind."""
    _, first, kinds = np.unique(places, axis=0, return_index=True, return_inverse=True)
    return np.sort(first), first[kinds.ravel()]


def _power_of_two(least: float) -> int:
    return int(2 ** np.ceil(np.log2(least)))
