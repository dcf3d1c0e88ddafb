"""The mean, standard deviation and quantiles of each input, from weighted samples.

A heavy tail holds much of the variance and few of the samples. Where the standard error is too
large, new samples are drawn around the points that contributed most.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..._problem.space import Space
from ..._types import Array, Fields
from ..._user_model.limit_state import LimitState
from ..rare_events.gaussian_mixture import Mixture
from ..rare_events.markov_chains import Particles, effective_size, largest_power

# Standard errors of the mean and the std, as shares of the std. Later passes are for worse ones.
_AIMS, _WORST = (0.01, 0.015, 0.02, 0.03, 0.04), 0.05
_SAMPLES_PER_PASS = 16_384
_LEAST_EFFECTIVE = 200
# Variance that lies this many standard deviations out may go on without end.
_FAR = 1000.0
_VALUES_AT_ONCE = 2**20


@dataclass(frozen=True)
class Wanted:
    """Each random input as a function of the variables, and the probabilities of its quantiles."""

    inputs: Mapping[str, LimitState]
    levels: Array


@dataclass(frozen=True)
class Sampler:
    """The density is φ times exp(`log_factor`). `drawn` points of `proposal` gave the sample."""

    proposal: Mixture
    drawn: int
    log_factor: Callable[[Array], Array]
    rng: np.random.Generator
    budget: float

    def extended(self, sample: Particles, shares: Array) -> tuple[Self, Particles]:
        """With more points, mostly near those that have large shares of a variance.

        All are weighted as if drawn from the blend of the proposals (Owen and Zhou 2000).
        """
        logs = np.log(np.maximum(shares, 1e-300))
        power = largest_power(logs, 30 + 3 * len(sample.points))
        tails = Mixture.fit(Particles(sample.points, power * logs), self.rng)
        u = tails.sample(self.rng, _SAMPLES_PER_PASS)
        factors = self.log_factor(u)
        u, factors = u[:, factors > -np.inf], factors[factors > -np.inf]
        old = self.proposal.log_weights(points := np.hstack([sample.points, u]))
        factors = np.append(sample.log_masses - old[: len(sample.log_masses)], factors)
        drawn = self.drawn + _SAMPLES_PER_PASS
        share = _SAMPLES_PER_PASS / drawn
        blended = np.logaddexp(np.log1p(-share) - old, np.log(share) - tails.log_weights(points))
        proposal = Mixture.blend([(1 - share, self.proposal), (share, tails)])
        return replace(self, proposal=proposal, drawn=drawn), Particles(points, factors - blended)


@dataclass(frozen=True)
class _Summary:
    """`figures` and `errors` are by cell. `shares` are the points' parts of the worst variance."""

    figures: Array
    errors: Array
    shares: Array


def summarise(wanted: Wanted, space: Space, sample: Particles, sampler: Sampler | None) -> Fields:
    """For each input, along a last axis: its mean, its std, and then its quantiles.

    A field has the mean at each point and then each std. An axis that does not matter has length 1.
    Moments that cannot be found, as when the variance is infinite, are NaN.
    """
    if not len(sample.log_masses) or effective_size(sample.log_masses) < _LEAST_EFFECTIVE:
        return {name: _unknown(wanted, name, space) for name in wanted.inputs}
    found = {name: _summary(wanted, name, space, sample) for name in wanted.inputs}
    for aim in _AIMS:
        unsure = [name for name, x in found.items() if x.errors.max() > aim]
        if not (unsure and sampler and sampler.drawn < sampler.budget):
            break
        shares = np.sum([found[name].shares for name in unsure], axis=0)
        sampler, sample = sampler.extended(sample, shares)
        found |= {name: _summary(wanted, name, space, sample) for name in unsure}
    for summary in found.values():
        summary.figures[..., : summary.errors.shape[-1]][summary.errors > _WORST] = np.nan
    return {name: summary.figures for name, summary in found.items()}


def _unknown(wanted: Wanted, name: str, space: Space) -> Array:
    composed = wanted.inputs[name].composed
    points = [x.points for x in composed.fields if x.name == name] if composed else []
    count = 2 * points[0] if points else 2 + len(wanted.levels)
    return np.full((*[1] * len(space.shape), count), np.nan)


def _summary(wanted: Wanted, name: str, space: Space, sample: Particles) -> _Summary:
    mode = wanted.inputs[name]
    own, is_field = space.only(mode), name in mode.fields
    u = sample.points[space.positions(own.names)]
    weights = np.exp(sample.log_masses - sample.log_total)
    shape = _values(mode, name, own, u[:, :2]).shape[is_field:-1]
    shape = (1,) * (len(space.shape) - len(shape)) + shape
    cells = np.arange(space.size).reshape(space.shape)[tuple(map(slice, shape))].ravel()
    step = 1 if mode.fields else max(_VALUES_AT_ONCE // len(weights), 1)
    figures, errors, worst = [], [], (-1.0, weights)
    for start in range(0, len(cells), step):
        part = own.take(cells[start : start + step]) if space.shape else own
        x = _values(mode, name, part, u)
        x = x.reshape(-1, len(weights))
        x = x if is_field else np.broadcast_to(x, (part.size, len(weights)))
        moments, error, shares = _moments(x, weights)
        worst = max(worst, (error.max(), shares), key=lambda pair: pair[0])
        if is_field:
            figures.append(moments.T.reshape(1, -1))
        else:
            figures.append(np.hstack([moments, _quantiles(x, weights, wanted.levels)]))
        errors.append(error.T.reshape(1, -1) if is_field else error)
    return _Summary(_on(shape, figures), _on(shape, errors), worst[1])


def _on(shape: tuple[int, ...], rows: list[Array]) -> Array:
    return np.vstack(rows).reshape(*shape, -1)


def _values(mode: LimitState, name: str, space: Space, u: Array) -> Array:
    with np.errstate(all="ignore"):
        values = space.physical(u)
        return np.asarray((mode.composed.values(values) if mode.composed else values)[name])


def _moments(x: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Each row's mean and std, the standard error for both, and the worst row's `shares`."""
    with np.errstate(all="ignore"):
        # Counting from one of the values keeps a constant's spread at exactly zero.
        origin = x[:, [weights.argmax()]]
        apart = x - origin
        mean = apart @ weights
        apart -= mean[:, None]
        squares = np.square(apart, out=apart)
        variance = squares @ weights
        squares /= np.where(variance > 0, variance, 1)[:, None]
        of_mean = np.sqrt(squares @ weights**2)
        fourths = np.einsum("ij,ij,j->i", squares, squares, weights**2)
        of_std = np.sqrt(np.abs(fourths - 2 * of_mean**2 + weights @ weights)) / 2 * (variance != 0)
        if squares.max() > _FAR**2:
            of_std += np.where(squares > _FAR**2, squares, 0) @ weights / 2
        errors = np.nan_to_num(np.maximum(of_mean, of_std), nan=np.inf)
        shares = np.nan_to_num(squares[errors.argmax()] * weights, posinf=0)
    moments = np.column_stack([origin[:, 0] + mean, np.sqrt(variance)])
    return moments, np.column_stack([errors, errors]), shares


def _quantiles(x: Array, weights: Array, levels: Array) -> Array:
    found = []
    for row in x:
        order = row.argsort()
        found.append(row[order[np.searchsorted(weights[order].cumsum()[:-1], levels)]])
    return np.array(found)
