"""A sample of the posterior, by Markov chains that take in the evidence step by step.

Each kind of evidence is raised from the power 0 to the power 1 (Ching and Chen 2007). Evidence that
rules out most of the prior is first reached as a rare failure would be.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from ..._problem.likelihood import Inspected, JointLikelihood, Term, log_product
from ..._problem.space import OnNan
from ..._types import Array
from ..design_points.limit_state_surface import dot
from ..rare_events.adaptive_importance_sampling import explore
from ..rare_events.markov_chains import POPULATION, Chains, Target, largest_power, resample, split
from .prior_conflict import inspections_p_value, readings_p_value, shift_p_value
from .reading_peaks import hidden_peaks

_MOST_TEMPERING_STEPS = 100
# With fewer possible points than this share, the chains would start from too few.
_LEAST_POSSIBLE = 0.05
# A second run starts from a prior this many times as wide, to find peaks far in its tails.
_WIDENING = 3.0
# At these powers of the likelihood and the prior, a peak with a weight of 10⁻¹⁰ has some hundredths
# of the samples. The prior's is the lower, as the chains start from one that is only so wide.
_FLATTENING = 0.15, 0.04


@dataclass(frozen=True)
class _Population:
    """Even points of φ times the `terms`, and ln of that product's integral. Empty if it is 0."""

    points: Array
    terms: tuple[Term, ...] = ()
    log_total: float = 0.0


def everywhere(u: Array, exploring: bool) -> Array:
    return np.full(u.shape[1], -1.0)


def posterior_points(likelihood: JointLikelihood, rng: np.random.Generator) -> tuple[Array, float]:
    """A sample of the posterior, empty if there is none, and how plausible the evidence was."""
    n, chains, plausible = likelihood.dimension, Chains(rng), 1.0
    now = _Population(rng.standard_normal((n, POPULATION)))
    # NaN within the prior is an error, though not at the chains' trial points.
    log_product(likelihood.others, now.points, "raise")
    if likelihood.readings:
        now, logs = _temper(now, likelihood.of_readings, chains, "raise")
        plausible = readings_p_value(likelihood, now.points, logs) if logs.size else 0.0
    if likelihood.stated and now.points.size:
        now = _with_stated(now, likelihood, chains, rng)
        plausible = min(plausible, shift_p_value(now.points)) if now.points.size else 0.0
    if likelihood.inspections and now.points.size:
        before, term = now, partial(log_product, likelihood.inspections)
        now = _possible(now, term, partial(_shortfall, likelihood.inspections), rng)
        now, _ = _temper(now, term, chains)
        chance = float(np.exp(now.log_total - before.log_total))
        plausible = min(plausible, inspections_p_value(likelihood, before.points, chance))
    u = now.points
    if likelihood.survivals and u.size:
        observed = likelihood.of_observations
        survived = split(
            Target(n, lambda u, _: -likelihood.survival(u, rng), observed, (u, observed(u))), rng
        )
        u, plausible = survived.points, min(plausible, float(np.exp(survived.log_total)))
    return u, plausible


def _temper(
    start: _Population, term: Term, chains: Chains, on_nan: OnNan = "keep"
) -> tuple[_Population, Array]:
    """The population with one more term, and that term at its points."""
    u, power, log_total = start.points, 0.0, start.log_total
    logs = term(u, on_nan) if u.size else np.zeros(0)
    for _ in range(_MOST_TEMPERING_STEPS):
        if not np.isfinite(logs).any():
            break
        rest = (1 - power) * logs
        step = largest_power(rest)
        power = 1.0 if step == 1 else power + step * (1 - power)
        log_total += special.logsumexp(step * rest, b=1 / len(rest))
        target = Target(len(u), everywhere, partial(_tempered, start.terms, term, power))
        seeds = np.vstack([u, everywhere(u, True), log_product(start.terms, u) + power * logs])
        state = chains.spread(target, seeds, step * rest)
        u = state[:-2]
        logs = term(u, "keep") if start.terms else state[-1] / power
        if power == 1:
            return _Population(u, (*start.terms, term), log_total), logs
    return _Population(u[:, :0], start.terms, -np.inf), logs[:0]


def _tempered(before: Sequence[Term], term: Term, power: float, u: Array) -> Array:
    return log_product(before, u) + power * term(u, "keep")


def _possible(
    start: _Population,
    term: Term,
    shortfall: Callable[[Array], Array],
    rng: np.random.Generator,
) -> _Population:
    """The part of a population at which the term is above −inf, if that part is small."""
    u = start.points
    if np.isfinite(term(u, "keep")).mean() >= _LEAST_POSSIBLE:
        return start

    def margin(u: Array, exploring: bool) -> Array:
        distance = np.nan_to_num(shortfall(u), nan=1e300).clip(1e-300, 1e300)
        return np.where(np.isfinite(term(u, "keep")), -1.0, distance)

    def log_factor(u: Array) -> Array:
        return log_product(start.terms, u) - start.log_total

    given = (log_factor, (u, log_factor(u))) if start.terms else (None, None)
    if not (found := explore(Target(len(u), margin, *given), rng)):
        return _Population(u[:, :0], start.terms, -np.inf)
    # A route that has missed a part finds less probability.
    best = max(found, key=lambda particles: particles.log_total)
    points = best.points[:, resample(best.log_masses, POPULATION, rng)]
    return _Population(points, start.terms, start.log_total + best.log_total)


def _shortfall(inspections: Sequence[Inspected], u: Array) -> Array:
    shortfalls = [x.curve.shortfall(x.size(u, "keep"), x.found) for x in inspections]
    return np.asarray(np.max(shortfalls, axis=0))


def _with_stated(
    start: _Population, likelihood: JointLikelihood, chains: Chains, rng: np.random.Generator
) -> _Population:
    """Nothing is known of such a likelihood's shape, so it is approached from two sides."""
    term = partial(log_product, likelihood.stated)
    near, _ = _temper(_possible(start, term, lambda u: np.ones(u.shape[1]), rng), term, chains)
    far = _from_wide_prior(likelihood, (*start.terms, term), (1.0, 1.0), rng)
    if not (runs := [run for run in (near, far) if run.points.size]):
        return near
    log_totals = np.array([run.log_total for run in runs])
    # A run that has missed a peak finds less probability, and all but drops out.
    chosen = resample(np.repeat(2 * log_totals, POPULATION), POPULATION, rng)
    points = np.hstack([run.points for run in runs])[:, chosen]
    return _Population(points, (*start.terms, term), float(log_totals.max()))


def flattened_points(
    likelihood: JointLikelihood, posterior: Array, rng: np.random.Generator
) -> Array:
    """Points of all the posterior's peaks, in more even numbers than in its sample `posterior`.

    Empty for readings and survival alone, unless the readings give a peak that the sample lacks.
    """
    hidden = hidden_peaks(likelihood, posterior, rng)
    if not likelihood.others:
        return np.hstack([posterior, hidden]) if hidden.size else hidden
    flat = _from_wide_prior(likelihood, (likelihood.of_observations,), _FLATTENING, rng).points
    return np.hstack([flat, hidden])


def _from_wide_prior(
    likelihood: JointLikelihood,
    terms: Sequence[Term],
    powers: tuple[float, float],
    rng: np.random.Generator,
) -> _Population:
    """Temper a widened prior towards the posterior, as far as the terms' and the prior's power."""
    rows = list(likelihood.informed.values())
    # In many variables, a prior that is as wide would have nothing in common with the true one.
    scale = 1 + (_WIDENING - 1) * min(2 / len(rows) ** 0.5, 1)

    def widening(u: Array, on_nan: OnNan) -> Array:
        return dot(u[rows], u[rows]) * (1 - scale**-2) / 2 - len(rows) * float(np.log(scale))

    def narrowing(u: Array, on_nan: OnNan) -> Array:
        return powers[0] * log_product(terms, u) - powers[1] * widening(u, on_nan)

    u = rng.standard_normal((likelihood.dimension, POPULATION))
    u[rows] *= scale
    return _temper(_Population(u, (widening,)), narrowing, Chains(rng))[0]
