"""A guard against failure regions that the search for design points has missed.

Samples with inflated standard deviations fail often. Those that fail far from the known design
points start new searches. Those that stay in front of every known plane are witnesses, which set
the least sample size at which a sampler is trusted.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._problem.space import Space
from ..._problem.tiling import samples_that_fit
from ..._types import Array, Indices, Mask
from ..design_points.multistart_search import Search
from ..design_points.suspect_points import SuspectPoints
from .markov_chains import Particles
from .scaled_sigma_samples import GUARD_SAMPLES, widened_samples
from .subspace_weights import Narrowed, narrow

MANY_VARIABLES = 13
# Failures below this share of the accuracy wanted are thinned out, and the rest stand for them.
_LIGHT = 0.1
# Where evidence makes ln of the density this much greater than ln φ, the planes vouch for nothing.
_RAISED = 0.3


class Witnesses(NamedTuple):
    """Failures in many cells, each with the ln of the probability it holds.

    That includes `log_factors`, the space's own at the points.
    """

    cells: Indices
    points: Array
    log_masses: Array
    log_factors: Array

    @staticmethod
    def none(dimension: int) -> "Witnesses":
        return Witnesses(np.arange(0), np.empty((dimension, 0)), *np.empty((2, 0)))

    @staticmethod
    def of(failures: Particles, cell: int = 0) -> "Witnesses":
        cells = np.full(len(failures.log_masses), cell)
        return Witnesses(cells, failures.points, failures.log_masses, np.zeros(len(cells)))

    def joined(self, *others: "Witnesses") -> "Witnesses":
        return Witnesses(*(np.concatenate(x, axis=-1) for x in zip(self, *others, strict=True)))

    def where(self, kept: Mask) -> "Witnesses":
        return Witnesses(*(x.compress(kept, axis=-1) for x in self))


class Guard:
    """`space` is the search's own cells, in broadcast form. NaN counts as failure here."""

    def __init__(
        self, space: Space, search: Search, wanted: Mask, seed: int, samples: int = GUARD_SAMPLES
    ) -> None:
        self._search, self.wanted = search, wanted
        samples = samples_that_fit(samples, space.dimension)
        self._u, self._scales, self._log_masses = widened_samples(seed, space.dimension, samples)
        self._narrows = space.dimension >= MANY_VARIABLES
        self._tried = SuspectPoints(space, search, wanted, self._u)
        self._tried.extend_search()

    def failures(self, cell: int) -> Particles:
        among = self._tried.failures(cell)
        return Particles(self._u.take(among, axis=1), self._log_masses[among])

    def witnesses(self, target_cov: float) -> Witnesses:
        """The failures in front of every known plane, and those that evidence makes heavy."""
        cells = np.flatnonzero(self.wanted & self._search.has_centres)
        least = special.log_ndtr(-self._search.points.distance[0]) + np.log(_LIGHT * target_cov)
        # Multiples of the golden ratio spread evenly over (0, 1), as the lots of a fair draw.
        lots = np.arange(1, len(self._scales) + 1) * (np.sqrt(5) - 1) / 2 % 1
        log_factors = self._search.surface.space.log_factors
        factors = log_factors(self._u)
        chances = self._log_masses + factors - np.log(lots)
        drawn = np.flatnonzero(chances > least[cells].min(initial=np.inf))
        owners, among = self._tried.in_front(cells, drawn, factors[drawn] > _RAISED)
        kept = chances[among] > least[owners]
        owners, among = owners[kept], among[kept]
        log_masses = np.maximum(self._log_masses[among] + factors[among], least[owners])
        found = Witnesses(owners, self._u.take(among, axis=1), log_masses, factors[among])
        if not (self._narrows and len(cells)):
            return found
        first, *rest = (Witnesses.of(self.narrowed(i).failures, i) for i in cells.tolist())
        owners, u, log_masses, _ = first.joined(*rest)
        factors = log_factors(u)
        return found.joined(
            Witnesses(owners, u, log_masses + factors, factors).where(factors > -np.inf)
        )

    def narrowed(self, cell: int) -> Narrowed:
        """The failures reweighted in their own subspace; none where there are few variables."""
        if not self._narrows:
            among: Indices = np.arange(0)
        elif not self._search.is_rough[cell]:
            among = self._tried.in_front(np.array([cell]))[1]
        else:
            # Only the nearest plane is then known to lie close to a region.
            among, points = self._tried.failures(cell), self._search.points
            along = points.direction[0, :, cell] @ self._u[:, among]
            among = among[along < points.distance[0, cell]]
        return narrow(self._search, cell, self._u[:, among], self._scales[among], len(self._scales))


def samples_to_see(
    witnesses: Witnesses, log_weights: Array, log_pf: Array, target_cov: Array | float
) -> Array:
    """How many samples each cell needs before no region that matters can be unseen and heavy.

    All but `target_cov`/2 of p_f must lie where one sample would move the estimate by less than
    `target_cov`. `log_weights` are the sampler's weights at the witnesses.
    """
    heaviest = heaviest_witnesses(witnesses, log_weights, log_pf, target_cov)
    cells, needed = witnesses.cells[heaviest], np.zeros(len(log_pf))
    needed[cells] = np.exp(np.minimum(log_weights[heaviest] - log_pf[cells], 100))
    return needed / target_cov


def witnessed_variance(
    witnesses: Witnesses,
    log_weights: Array,
    log_pf: Array,
    samples: Indices,
    cov: Array,
    ragged: Mask,
) -> Array:
    """The squared CoV that comes from `ragged` cells, or from where evidence raises the density.

    The samples' own scatter understates it, as the heaviest are seldom drawn. A place where one
    sample would move the estimate by more than `cov` counts as unseen, with all its probability.
    """
    counted = (witnesses.log_factors > _RAISED) | ragged[witnesses.cells]
    cells = witnesses.cells[counted]
    shares = np.exp(np.minimum(witnesses.log_masses[counted] - log_pf[cells], 0))
    moves = np.expm1((log_weights[counted] - log_pf[cells]).clip(0, 100)) / samples[cells].clip(1)
    unseen = np.bincount(cells, shares * (moves > cov[cells]), len(cov))
    seen = np.bincount(cells, shares * moves * (moves <= cov[cells]), len(cov))
    return (unseen**2 + seen).astype(float)


def heaviest_witnesses(
    witnesses: Witnesses, log_weights: Array, log_pf: Array, target_cov: Array | float
) -> Indices:
    """Each cell's heaviest failure, ignoring the top ones that hold `target_cov`/2 of p_f."""
    order = np.lexsort((-log_weights, witnesses.cells))
    cells = witnesses.cells[order]
    shares = np.exp(np.minimum(witnesses.log_masses[order] - log_pf[cells], 0))
    above = np.cumsum(shares)
    above -= (above - shares)[np.searchsorted(cells, cells)]
    counted = np.flatnonzero(above >= np.broadcast_to(target_cov, log_pf.shape)[cells] / 2)
    first: Indices = order[counted[np.diff(cells[counted], prepend=-1) > 0]]
    return first
