"""Adaptive importance sampling with a Gaussian mixture (after Kurtz and Song 2013), for one cell.

The mixture is fitted to failure samples, then tested on new ones. Where it is narrow, short Markov
chains search for failure regions that it missed. Only a mixture that passes gives the estimate.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from ..._status import Status
from ..._types import Array, Fields
from ..sampling.confidence_intervals import replicate_fields, samples_for_target, weighted_fields
from .gaussian import Gaussian
from .gaussian_mixture import Mixture
from .hidden_regions import Witnesses, heaviest_witnesses, samples_to_see
from .markov_chains import Particles, Target, anneal, grow, largest_power, split

_ROUND = 8192
_ATTEMPTS = 4
_REFINEMENTS = 8
# Chain states are correlated: about this many are worth one independent point.
_CHAIN_REPEATS = 8.0
_MOST_VARIANCE = 400
_LEAST_REPLICATES = 20
# A variance below this is too thin for the explorations' chains to travel along.
_THIN = 1e-3

# Populations, each with a proposal's log weights at its points.
Seen = Sequence[tuple[Particles, Array]]


def explore(target: Target, rng: np.random.Generator) -> list[Particles]:
    """Failure samples from splitting and from annealing, if they reach the failure region."""
    found = (route(target, rng) for route in (split, anneal if target.start is None else _widen))
    return [particles for particles in found if particles.log_total > -np.inf]


def _widen(target: Target, rng: np.random.Generator) -> Particles:
    """Failures among samples of the starting population's shape, made wider."""
    assert target.start is not None
    shape = Gaussian.fit(target.start[0], np.ones(target.start[0].shape[1]), 1)
    wide = Mixture(
        tuple((1, replace(shape, variances=s**2 * shape.variances)) for s in (1.5, 2, 3))
    )
    failures = _weighted_failures(target, wide, wide.sample(rng, 2 * _ROUND), exploring=True)
    return Particles(failures.points, failures.log_masses - np.log(2 * _ROUND))


def sample_adaptively(
    target: Target,
    populations: Sequence[Particles],
    rng: np.random.Generator,
    target_cov: float,
    budget: float,
) -> Fields | None:
    """An estimate that met the target and passed the test, or None."""
    populations = list(populations)
    budget = min(budget, _MOST_VARIANCE / target_cov**2 + 2 * _ROUND)
    for _ in range(_ATTEMPTS):
        mixture = refine(target, populations, rng)
        populations += explore(target, rng) + _walk_out(target, mixture, rng)
        seen = [
            (p, mixture.log_weights(p.points) + target.log_factors(p.points)) for p in populations
        ]
        if fields := _estimate(target, mixture, seen, rng, target_cov, budget):
            return fields
        populations += _fill_in(target, seen, rng, target_cov)
    return None


def _walk_out(target: Target, mixture: Mixture, rng: np.random.Generator) -> list[Particles]:
    """Markov chains from a narrow mixture. They leave it if it covers only part of a region."""
    if min(part.variances.min() for _, part in mixture.parts) > _THIN:
        return []
    failures = _weighted_failures(target, mixture, mixture.sample(rng, _ROUND), exploring=True)
    seeds = Particles(failures.points, failures.log_masses - np.log(_ROUND))
    return [grow(target, seeds, rng)] if len(seeds.log_masses) else []


def _fill_in(
    target: Target, seen: Seen, rng: np.random.Generator, target_cov: float
) -> list[Particles]:
    """A population around the failure point that the proposal covers worst."""
    log_pf = float(np.median([particles.log_total for particles, _ in seen]))
    candidates = [
        (log_weights[i], particles.points[:, i], particles.log_masses[i])
        for particles, log_weights in seen
        for i in heaviest_witnesses(
            Witnesses.of(particles), log_weights, np.array([log_pf]), target_cov
        )
    ]
    if not candidates:
        return []
    _, point, log_mass = max(candidates, key=lambda candidate: candidate[0])
    return [grow(target, Particles.even(point[:, None], max(log_mass, log_pf - 2)), rng)]


def _weighted_failures(target: Target, mixture: Mixture, u: Array, exploring: bool) -> Particles:
    u = u[:, target.evaluate(u, exploring) <= 0]
    log_weights = mixture.log_weights(u) + target.log_factors(u)
    return Particles(u[:, log_weights > -np.inf], log_weights[log_weights > -np.inf])


def refine(target: Target, populations: Sequence[Particles], rng: np.random.Generator) -> Mixture:
    """Fit the populations, and then the weighted failures among the fit's own samples."""
    # A population that found less probability than another has missed a region, or is noise.
    most = max(p.log_total for p in populations)
    shares = np.array([np.exp(p.log_total - most) + 0.1 for p in populations])
    fits = [Mixture.fit(p, rng, _CHAIN_REPEATS) for p in populations]
    mixture = first = Mixture.blend(list(zip(shares / shares.sum(), fits, strict=True)))
    settled = 0
    for _ in range(_REFINEMENTS):
        u = mixture.sample(rng, _ROUND + 100 * target.dimension)
        failures = _weighted_failures(target, mixture, u, exploring=True)
        if not len(failures.log_masses):
            break
        # While a few samples hold all the weight, flatter weights move the fit part of the way.
        power = largest_power(failures.log_masses, 50 + 5 * target.dimension)
        fitted = Mixture.fit(Particles(failures.points, power * failures.log_masses), rng)
        mixture = Mixture.blend([(0.75, fitted), (0.25, first)])
        settled += power == 1
        if settled == 2:
            break
    return mixture


def _estimate(
    target: Target,
    mixture: Mixture,
    seen: Seen,
    rng: np.random.Generator,
    target_cov: float,
    budget: float,
) -> Fields | None:
    log_sum = log_squares = log_largest = -np.inf
    samples, needed = 0, 2.0 * _ROUND
    while needed <= budget:
        while samples < needed:
            u = mixture.sample(rng, _ROUND)
            log_weights = np.append(
                _weighted_failures(target, mixture, u, False).log_masses, -np.inf
            )
            log_sum = np.logaddexp(log_sum, special.logsumexp(log_weights))
            log_squares = np.logaddexp(log_squares, special.logsumexp(2 * log_weights))
            log_largest, samples = max(log_largest, log_weights.max()), samples + _ROUND
        if log_sum == -np.inf:
            return None
        log_pf = log_sum - np.log(samples)
        cov = np.sqrt(max(np.exp(log_squares - 2 * log_sum) - 1 / samples, 0))
        needed = max(
            samples_for_target(samples, cov, np.exp(log_largest - log_sum), target_cov),
            *(
                samples_to_see(Witnesses.of(p), log_weights, np.array([log_pf]), target_cov)[0]
                for p, log_weights in seen
            ),
        )
        if needed <= samples:
            return weighted_fields(np.exp(log_pf), cov, target_cov)
    return None


def replicate(target: Target, rng: np.random.Generator, target_cov: float, budget: float) -> Fields:
    """The last resort: repeat the explorations, whose own estimates are nearly unbiased."""
    limit = target.calls + budget
    runs = {
        route: [np.exp(route(target, rng).log_total) for _ in range(8)] for route in (split, anneal)
    }
    lower, higher = sorted(runs, key=lambda route: np.mean(runs[route]))
    low, high = (replicate_fields(np.array(runs[route]), None) for route in (lower, higher))
    # A route that misses a region comes out low. If both found a large part, each may lack one.
    agree = low["pf_high"] >= high["pf_low"] and low["pf"] > 0
    doubtful = not agree and low["pf"] > 0.05 * high["pf"]
    route = lower if agree and low["cov"] < high["cov"] and low["pf"] > high["pf"] / 2 else higher
    # The runs that chose the route are left out, as the choice favoured their errors.
    estimates = []
    while True:
        estimates += [np.exp(route(target, rng).log_total) for _ in range(4)]
        fields = replicate_fields(np.array(estimates), target_cov)
        enough = len(estimates) >= _LEAST_REPLICATES
        if target.calls >= limit or (enough and fields["status"] != Status.TARGET_MISSED):
            break
    if fields["status"] == Status.OK and (doubtful or not enough):
        fields["status"] = np.asarray(Status.TARGET_MISSED)
    return fields
