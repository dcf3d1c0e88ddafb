"""Where to sample histories once inspections have ruled out the failures that mattered before.

Short Markov chains start at the regions that `lifetime` samples, and drift to where failure is
likely given that nothing was found. Their means join the proposal. They only steer the sampling:
the weights keep the estimate right wherever they end.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._problem.likelihood import JointLikelihood
from ..._problem.space import Space
from ..._problem.systems import is_redundant
from ..._types import Array, Indices, Mask
from ..rare_events.gaussian import Gaussian
from ..rare_events.gaussian_mixture import Mixture
from .history_proposal import Proposal
from .posterior_frame import Frame

_CHAINS, _CANDIDATES, _WIDE_CANDIDATES = 16, 64, 1024
_WIDENING = 3.0
_MOVES, _MOVES_KEPT = 36, 16
_MOST_SEEDS, _MOST_REGIONS = 12, 3
# Centres nearer than this, in standard deviations, are one region.
_SAME_REGION = 1.2
# A chain whose chance of finding nothing is e to this power below the best has gone astray.
_ASTRAY = 8.0
# Up to here, chains may also be chosen by their density and step by their differences.
_FEW_VARIABLES = 12
_PRIOR_SHARE = 0.4
_NO_FAILURE = -1

# ln P(nothing found | u) at some positions on the axis, as (positions, points), and never −inf.
LogMisses = Callable[[Array, Sequence[int]], Array]


class Known(NamedTuple):
    """The evidence from before the plan. With a `frame`, samples are drawn in its coordinates."""

    likelihood: JointLikelihood | None
    frame: Frame | None
    log_scale: float

    def weigh(self, z: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The points in the problem's own coordinates, and ln of the posterior over φ(z)."""
        if not self.likelihood:
            return z, np.zeros(z.shape[1])
        u = self.frame.place(z) if self.frame else z
        log_weights = self.frame.log_weights(u) if self.frame else 0.0
        return u, self.likelihood(u, rng) + log_weights - self.log_scale


@dataclass(frozen=True)
class Anchor:
    """Failure at `step`, given that the first `inspections` found nothing.

    The structure still stood at the step `stood`, unless that is −1. The anchor's regions serve the
    steps in `shares`. Unless it `fails`, it stands for all structures in which nothing was found.
    """

    step: int
    stood: int
    inspections: int
    shares: Array
    fails: bool = True


class Follower:
    def __init__(self, space: Space, lasting: list[int], prior: Proposal, known: Known) -> None:
        self._space, self._lasting, self._prior, self._known = space, lasting, prior, known
        self.calls = np.zeros(space.size, dtype=int)

    def proposal(
        self,
        anchors: Sequence[Anchor],
        inspected: Sequence[int],
        log_misses: LogMisses,
        rng: np.random.Generator,
    ) -> Proposal:
        """The prior's regions, for β without inspections, and those of the anchors."""
        prior = self._prior
        if not (starts := [x for i, a in enumerate(anchors) for x in self._starts(i, a, rng)]):
            return prior
        owners, entries, seeds = map(np.array, zip(*starts, strict=True))
        steps, stood = np.array([(anchors[i].step, anchors[i].stood) for i in owners]).T
        tested = np.flatnonzero((stood >= 0) & (entries != _NO_FAILURE))
        lasting = np.isin(np.arange(self._space.dimension), self._lasting)[:, None, None]
        applies = np.arange(len(inspected))[:, None] < [anchors[i].inspections for i in owners]

        def log_factors(z: Array) -> Array:
            u, logs = self._known.weigh(z.reshape(len(z), -1), rng)
            u, logs = u.reshape(z.shape), logs.reshape(z.shape[1:])
            inside = self._fails(steps, u)[entries, np.arange(len(steps))]
            if len(tested):
                # What fails under median loads before the period begins is no part of its hazard.
                gone = self._fails(stood[tested], u[:, tested] * lasting)
                inside[tested] &= ~gone[entries[tested], np.arange(len(tested))]
            misses = log_misses(u[:, inside], inspected)
            logs[inside] += (misses * applies[:, np.nonzero(inside)[0]]).sum(axis=0)
            return np.where(inside, logs, -np.inf)

        states, is_sound = _drift(np.moveaxis(seeds, 0, 1), log_factors, rng)
        states, owners, entries = states[:, is_sound], owners[is_sound], entries[is_sound]
        means = _settled_means(states)
        centres, shapes = list(prior.centres.T), dict(prior.shapes)
        links, shares = [prior.links], [_PRIOR_SHARE * prior.shares]
        for group in _distinct(means, owners, entries):
            for i in group:
                own = anchors[owners[i]].shares / len(group)
                served = np.flatnonzero(own)
                links.append(np.array([served, np.full(len(served), len(centres))]))
                shares.append(own[served])
                if shapes:
                    shapes[len(centres)] = _shape(states[self._lasting, i])
                centres.append(means[:, i])
        return replace(
            prior,
            centres=np.array(centres).T,
            links=np.hstack(links),
            shares=np.concatenate(shares),
            shapes=shapes,
        )

    def _starts(
        self, index: int, anchor: Anchor, rng: np.random.Generator
    ) -> Iterator[tuple[int, int, Array]]:
        """The anchor's index, an entry, and points of one region at which that entry fails."""
        if not anchor.fails:
            yield index, _NO_FAILURE, self._around(0, _CANDIDATES, rng)
            return
        for z, least in self._candidates(anchor.step, rng):
            u = self._known.frame.place(z.reshape(len(z), -1)) if self._known.frame else z
            failures = self._fails(np.full(z.shape[1], anchor.step), u.reshape(z.shape))[:-1]
            for entry, failed in enumerate(failures):
                # An entry's own regions lie on its limit state, so about half of their points fail.
                share = failed.mean(axis=1)
                for i in np.argsort(np.abs(share - 0.5))[:_MOST_REGIONS]:
                    if share[i] > least:
                        points = z[:, i, failed[i]]
                        yield index, entry, points[:, np.arange(_CANDIDATES) % points.shape[1]]

    def _candidates(self, step: int, rng: np.random.Generator) -> Iterator[tuple[Array, float]]:
        """Points (variables, regions, points), and the share of a region's that must fail."""
        linked = self._prior.links[0]
        near = linked[np.abs(linked - step).argmin()] if len(linked) else None
        regions = self._regions_of(near)
        yield np.stack([self._around(region, _CANDIDATES, rng) for region in regions], 1), 0.1
        # Inspections favour ways of failing that hardly counted before, such as overload.
        z = self._around(0, _WIDE_CANDIDATES, rng)
        renewed = np.isin(np.arange(len(z)), self._lasting, invert=True)[:, None]
        if renewed.any():
            yield (z * np.where(renewed, 1.5 * _WIDENING, 1))[:, None], 0.0
        if len(z) <= _FEW_VARIABLES:
            mean = z.mean(axis=1, keepdims=True)
            yield (mean + _WIDENING * (z - mean))[:, None], 0.0
        elif len(linked) and linked.min() != near:
            regions = self._regions_of(linked.min())
            yield np.stack([self._around(region, _CANDIDATES, rng) for region in regions], 1), 0.1

    def _regions_of(self, step: int | None) -> Indices:
        own = np.flatnonzero(self._prior.links[0] == step)
        own = own[np.argsort(-self._prior.shares[own], kind="stable")[:_MOST_SEEDS]]
        return self._prior.links[1, own] if len(own) else np.zeros(1, dtype=int)

    def _around(self, region: int, count: int, rng: np.random.Generator) -> Array:
        centre = self._prior.centres[:, [region]]
        z: Array = centre + rng.standard_normal((len(centre), count))
        if region in self._prior.shapes:
            z[self._lasting] = rng.permutation(self._prior.shapes[region].sample(rng, count), 1)
        return z

    def _fails(self, steps: Indices, u: Array) -> Mask:
        """(entries, steps, points): the modes, a redundant system, and a row that is all true."""
        space = self._space.take(steps)
        margins = space.entry_margins(space.physical(u), "keep")
        np.add.at(self.calls, steps, u.shape[-1])
        searched = margins[: len(space.modes) + is_redundant(space.system)]
        return np.array([np.broadcast_to(~(g > 0), u.shape[1:]) for g in [*searched, np.zeros(1)]])


def _drift(
    z: Array, log_factors: Callable[[Array], Array], rng: np.random.Generator
) -> tuple[Array, Mask]:
    """The late states of chains on φ(z)·exp(log_factors(z)), and the groups that are within it.

    They start at the likeliest of z (variables, groups, points). Preconditioned Crank-Nicolson
    steps take turns with steps along the chains' differences (ter Braak 2006), which follow a
    posterior however narrow it is.
    """
    dimension, groups, chains = len(z), z.shape[1], _CHAINS
    few, rows = dimension <= _FEW_VARIABLES, np.arange(groups)[:, None]
    logs, step, kept = log_factors(z), np.full((groups, 1), 0.4), []
    best = np.argsort((z**2).sum(axis=0) / 2 - logs, axis=1)[:, :chains]
    z, logs = z[:, rows, best], logs[rows, best]
    for move in range(_MOVES):
        by_difference = few and move % 2 == 1
        if by_difference:
            apart = z[..., rng.permutation(chains)] - z[..., rng.permutation(chains)]
            ahead = z + apart * rng.uniform(0.2, 2, (groups, chains)) / np.sqrt(dimension)
            gain = ((z**2).sum(axis=0) - (ahead**2).sum(axis=0)) / 2
        else:
            ahead, gain = np.sqrt(1 - step**2) * z + step * rng.standard_normal(z.shape), 0.0
        moved = log_factors(ahead)
        with np.errstate(invalid="ignore"):
            accepted = -rng.standard_exponential(logs.shape) < gain + moved - logs
        z, logs = np.where(accepted, ahead, z), np.where(accepted, moved, logs)
        if not by_difference:
            step = np.minimum(1.0, step * np.exp(accepted.mean(axis=1, keepdims=True) - 0.3))
        if move >= _MOVES - _MOVES_KEPT:
            kept.append(z)
        elif move % 3 == 1:
            # The chains that lag are replaced by those that lead, which hurries the drift.
            scores = logs - few * (z**2).sum(axis=0) / 2
            order = np.argsort(-scores, axis=1)
            lagging = scores[rows, order] < scores.max(axis=1, keepdims=True) - (
                dimension / 2 + 1 if few else _ASTRAY
            )
            lagging[:, : chains // 2] = False
            order = np.where(lagging, np.roll(order, chains // 2, axis=1), order)
            z, logs = z[:, rows, order], logs[rows, order]
    return np.concatenate(kept, axis=-1), np.isfinite(logs).mean(axis=1) > 0.8


def _settled_means(states: Array) -> Array:
    """In many variables, the noise of all their means together would spoil the weights."""
    means: Array = states.mean(axis=-1)
    if len(states) > _FEW_VARIABLES:
        means *= np.abs(means) > 2.5 / np.sqrt(_CHAINS)
    return means


def _distinct(means: Array, owners: Indices, entries: Indices) -> list[list[int]]:
    """For each anchor and entry, the groups of chains that ended in different regions."""
    found: dict[tuple[int, int], list[int]] = {}
    for i, key in enumerate(zip(owners.tolist(), entries.tolist(), strict=True)):
        kept = found.setdefault(key, [])
        if all(np.linalg.norm(means[:, i] - means[:, j]) > _SAME_REGION for j in kept):
            kept.append(i)
    return list(found.values())


def _shape(points: Array) -> Mixture:
    """Wider than the points, as short chains understate their spread."""
    fitted = Gaussian.fit(points, np.ones(points.shape[1]), _MOVES_KEPT / 4)
    wide = np.minimum(6 * fitted.variances, fitted.variances + 1)
    return Mixture(((0.5, fitted), (0.5, replace(fitted, variances=wide))))
