"""Failure samples of one cell by Markov chain Monte Carlo, in two ways that miss different regions.

Splitting (subset simulation; Au and Beck 2001) follows falling values of g: it finds narrow regions
but can be led astray. Annealing (Neal 2001) shrinks an inflated normal and uses only the sign of
g: it ignores jumps and false slopes, but must hit a region by chance.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from ..._types import Array, Indices
from ..._user_model.raised import has_raised
from ..design_points.limit_state_surface import dot
from .gaussian import Gaussian

POPULATION = 4000
_CHAIN_LENGTH = 10
_LEVEL_SHARE = 0.1
_RAREST = np.log(1e-30)
_SCALES = (1.0, 1.4, 2.0, 3.0, 4.5)


@dataclass
class Target:
    """The integral of φ(u)·exp(log_factor(u)) over margin(u) ≤ 0, for points (variables, samples).

    `margin`'s second argument says that the points are only explored, so NaN is no error.
    With a factor, φ times it must integrate to 1, and `start` is a sample of that with its factors.
    If that `is_near_normal`, weighted samples of φ take the place of `start`.
    """

    dimension: int
    margin: Callable[[Array, bool], Array]
    log_factor: Callable[[Array], Array] | None = None
    start: tuple[Array, Array] | None = None
    calls: int = 0
    nans: int = 0
    errors: int = 0
    is_near_normal: bool = False

    def evaluate(self, u: Array, exploring: bool = True) -> Array:
        """g, with NaN as failure."""
        g = self.margin(u, exploring)
        self.calls += g.size
        self.nans += 0 if exploring else int(np.isnan(g).sum())
        self.errors += int(np.count_nonzero(has_raised(g)))
        return np.where(np.isnan(g), -np.inf, g)

    def log_factors(self, u: Array) -> Array:
        return np.zeros(u.shape[1]) if self.log_factor is None else self.log_factor(u)

    def state(self, u: Array) -> Array:
        """What `Chains` works on."""
        return np.vstack([u, self.evaluate(u), self.log_factors(u)])


@dataclass(frozen=True)
class Particles:
    """Failure points, each with the ln of the probability that it stands for."""

    points: Array
    log_masses: Array

    @classmethod
    def even(cls, points: Array, log_total: float) -> Self:
        count = points.shape[1]
        return cls(points, np.full(count, log_total - np.log(max(count, 1))))

    @cached_property
    def log_total(self) -> float:
        return float(special.logsumexp(self.log_masses)) if len(self.log_masses) else -np.inf


def resample(log_weights: Array, count: int, rng: np.random.Generator) -> Indices:
    """Systematic resampling."""
    edges = np.cumsum(np.exp(log_weights - log_weights.max()))
    chosen: Indices = np.searchsorted(
        edges, (np.arange(count) + rng.random()) / count * edges[-1], "right"
    )
    return chosen


def effective_size(log_weights: Array) -> float:
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.sum() ** 2 / (weights**2).sum())


def largest_power(log_weights: Array, size: float = np.inf) -> float:
    """The largest power, up to 1, of the weights that leaves `size` points effective, or half."""
    low, high = 1e-30, 1.0
    size = min(size, np.isfinite(log_weights).sum() / 2)
    if effective_size(log_weights) >= size:
        return high
    for _ in range(14):
        middle = float(np.sqrt(low * high))
        enough = effective_size(middle * log_weights) >= size
        low, high = (middle, high) if enough else (low, middle)
    return low


class Chains:
    """Markov chains that leave the target unchanged below a level (preconditioned Crank-Nicolson).

    A state's rows are u, then g, then the ln of the target's factor.
    """

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng, self._step = rng, 0.6

    def spread(
        self,
        target: Target,
        state: Array,
        log_weights: Array,
        level: float = 0.0,
        scale: float = 1.0,
    ) -> Array:
        """A new, evenly weighted population from weighted seeds."""
        rng, count = self._rng, POPULATION // _CHAIN_LENGTH
        # A factor can make the target far narrower than φ, so the steps follow the seeds' shape.
        frame = None
        if target.log_factor is not None and not target.is_near_normal:
            frame = Gaussian.fit(state[:-2], np.exp(log_weights - log_weights.max()), 1)
            # A frame as narrow as the seeds would hold the chains back from the tails.
            frame = replace(
                frame, variances=np.minimum(4 * frame.variances, frame.variances.clip(min=1))
            )
        states = [state[:, resample(log_weights, count, rng)]]
        for _ in range(_CHAIN_LENGTH):
            now = states[-1]
            z = frame.to_standard(now[:-2]) if frame else now[:-2]
            noise = self._step * scale * rng.standard_normal(z.shape)
            ahead = np.sqrt(1 - self._step**2) * z + noise
            moved = target.state(frame.from_standard(ahead) if frame else ahead)
            gain = moved[-1] - now[-1]
            if frame:
                gain += (dot(ahead, ahead) - dot(moved[:-2], moved[:-2])) / 2
                gain -= (dot(z, z) - dot(now[:-2], now[:-2])) / 2
            accepted = (moved[-2] <= level) & (-rng.standard_exponential(count) < gain)
            states.append(np.where(accepted, moved, now))
            self._step = min(1.0, self._step * float(np.exp(accepted.mean() - 0.35)))
        return np.hstack(states[1:])


def split(target: Target, rng: np.random.Generator) -> Particles:
    """Lower a level of g in steps, each keeping a tenth of the population."""
    if target.start is None:
        state = target.state(rng.standard_normal((target.dimension, POPULATION)))
        if target.is_near_normal and np.isfinite(state[-1].max()):
            state = state[:, resample(state[-1], POPULATION, rng)]
    else:
        u, log_factors = target.start
        state = np.vstack([u, target.evaluate(u), log_factors])
    chains, log_pf = Chains(rng), 0.0
    while log_pf > _RAREST:
        g = state[-2]
        level = max(float(np.quantile(g, _LEVEL_SHARE, method="lower")), 0.0)
        if level > 0 and (g <= level).mean() > 0.5:
            level = float(np.nextafter(level, 0))  # a plateau: keep only what lies below it
        if not (g <= level).any():
            break
        log_pf += np.log((g <= level).mean())
        state = chains.spread(target, state, np.where(g <= level, 0, -np.inf), level)
        if level == 0:
            return Particles.even(state[:-2], log_pf)
    return Particles.even(state[:-2, :0], -np.inf)


def anneal(target: Target, rng: np.random.Generator) -> Particles:
    """Widen the normal until failures are common, then narrow it again among the failures."""
    best: tuple[float, float, Array] = (0.0, 1.0, np.empty((target.dimension + 2, 0)))
    for scale in _SCALES:
        state = target.state(scale * rng.standard_normal((target.dimension, 2 * POPULATION)))
        failed = state[-2] <= 0
        if failed.mean() > best[0]:
            best = failed.mean(), scale, state[:, failed]
        if best[0] > 0.05:
            break
    share, scale, state = best
    if not share:
        return Particles.even(state[:-2], -np.inf)
    chains, log_pf, precision = Chains(rng), np.log(share), scale**-2
    state = chains.spread(target, state, np.zeros(state.shape[1]), scale=scale)
    while precision < 1 - 1e-12:
        if log_pf < _RAREST:
            return Particles.even(state[:-2, :0], -np.inf)
        narrowing = -dot(state[:-2], state[:-2]) / 2 * (1 - precision)
        step = largest_power(narrowing)
        after = precision + step * (1 - precision)
        log_pf += special.logsumexp(step * narrowing) - np.log(len(narrowing))
        log_pf += target.dimension / 2 * np.log(after / precision)
        state, precision = chains.spread(target, state, step * narrowing, scale=after**-0.5), after
    return Particles.even(state[:-2], log_pf)


def grow(target: Target, seeds: Particles, rng: np.random.Generator) -> Particles:
    """Fill the region around some failure points, however thin it is in some directions.

    The chains step by their own differences (ter Braak 2006), and so move along the region.
    """
    count, dimension = POPULATION // _CHAIN_LENGTH, target.dimension
    state, kept = target.state(seeds.points[:, resample(seeds.log_masses, count, rng)]), []
    steps, size = 60 + 12 * min(dimension, 30), 2 / np.sqrt(dimension)
    for step in range(steps):
        u = state[:-2]
        apart = u[:, rng.permutation(count)] - u[:, rng.permutation(count)]
        moved = target.state(u + size * apart + 1e-5 * rng.standard_normal(u.shape))
        with np.errstate(invalid="ignore"):
            gain = moved[-1] - state[-1] + (dot(u, u) - dot(moved[:-2], moved[:-2])) / 2
        accepted = (moved[-2] <= 0) & (-rng.standard_exponential(count) < gain)
        state = np.where(accepted, moved, state)
        if step >= steps - _CHAIN_LENGTH:
            kept.append(state[:-2])
    return Particles.even(np.hstack(kept), seeds.log_total)
