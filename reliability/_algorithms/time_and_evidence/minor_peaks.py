"""Parts of a posterior that are too slight for its samples to show, and may yet hold most failures.

The posterior to a small power has the same peaks, with far more even weights. A mixture that is
fitted to it leads the samplers to them.
"""

from dataclasses import replace

import numpy as np

from ..._types import Array
from ..rare_events.adaptive_importance_sampling import explore
from ..rare_events.gaussian_mixture import Mixture
from ..rare_events.markov_chains import POPULATION, Particles, Target, split

# Chain states are correlated: about this many are worth one independent point.
_CHAIN_REPEATS = 8.0
_SHARE = 0.2
# Of a typical weight.
SLIGHT = 1e-4


def over_peaks(flattened: Array, rng: np.random.Generator) -> Mixture:
    """Without the wide twins, whose samples would mostly fall between the peaks."""
    return Mixture(Mixture.fit(Particles.even(flattened, 0), rng, _CHAIN_REPEATS).parts[::2])


def with_peaks(proposal: Mixture, flattened: Array, rng: np.random.Generator) -> Mixture:
    if not flattened.size:
        return proposal
    return Mixture.blend([(1 - _SHARE, proposal), (_SHARE, over_peaks(flattened, rng))])


def thinned(weights: Array, rng: np.random.Generator) -> Array:
    """Russian roulette, which keeps each mean. It spares g most of the far, all but idle points."""
    survives = rng.random(len(weights)) * SLIGHT < weights
    return np.where(survives, np.maximum(weights, SLIGHT), 0.0)


def sample_of_peaks(flattened: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Points, each with the ln of the prior probability that it stands for."""
    mixture = over_peaks(flattened, rng)
    u = mixture.sample(rng, POPULATION)
    return u, mixture.log_weights(u) - np.log(POPULATION)


def explore_peaks(target: Target, flattened: Array, rng: np.random.Generator) -> list[Particles]:
    """As `explore`, and also by splitting from all the peaks at once."""
    found = explore(target, rng)
    if not flattened.size:
        return found
    mixture = over_peaks(flattened, rng)
    u = mixture.sample(rng, POPULATION)
    even = replace(
        target, log_factor=lambda u: -mixture.log_weights(u), start=(u, -mixture.log_weights(u))
    )
    failures = split(even, rng)
    target.calls, target.errors = even.calls, even.errors
    if not (u := failures.points).size:
        return found
    log_masses = failures.log_masses + mixture.log_weights(u) + target.log_factors(u)
    possible = Particles(u[:, log_masses > -np.inf], log_masses[log_masses > -np.inf])
    # A population far below the others is of no weight, and would only blur the proposal.
    least = max((x.log_total for x in found), default=-np.inf) + np.log(1e-3)
    return [*found, possible] if possible.log_total > least else found
