"""Where to sample load histories: around design points, or around failures given the evidence."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice

import numpy as np

from ..._problem.likelihood import JointLikelihood
from ..._problem.mode_scales import in_common_units
from ..._problem.space import Space
from ..._problem.systems import Structure, is_redundant
from ..._types import Array, Indices, Mask
from ..design_points.multistart_search import Search, SearchSettings, many_points
from ..design_points.system_search import search_whole
from ..rare_events.gaussian_mixture import MOST_FOR_MIXTURES, Mixture
from ..rare_events.hidden_regions import Guard
from ..rare_events.markov_chains import POPULATION, Particles, effective_size, resample
from ..sampler_choice.single_cell import cell_margin
from .bayesian_updating import Posterior
from .minor_peaks import explore_peaks
from .tempering import flattened_points

# Given evidence, failures are explored at this many steps, and lent to the steps between.
_ANCHORS = 6
# Chain states are correlated: about this many are worth one independent point.
_CHAIN_REPEATS = 24.0
_LEAST_EFFECTIVE = 20
# One region of failure is no wider than the prior. Loads that scatter more form several.
_ONE_REGION = 1.2
_MOST_REGIONS = 6000
_CUT_SETS_RANKED, _CUT_SETS_SAMPLED = 5000, 8


@dataclass(frozen=True)
class Proposal:
    """Points of standard normal space at which some step fails.

    `centres` is (variables, regions). Each column of `links` joins a step to a region, with one of
    `shares`. The lasting variables of a region in `shapes` follow that mixture; those of any other
    are unit normals about its centre. Region 0 is the prior or the posterior, and has no links.
    `unfinished` is (searches, steps), and marks where there were more regions than could be found.
    """

    centres: Array
    links: Indices
    shares: Array
    calls: Indices
    shapes: Mapping[int, Mixture] = field(default_factory=dict)
    unfinished: Mask | None = None


def around_design_points(space: Space, lasting: Sequence[int], first: int, seed: int) -> Proposal:
    """Equal shares for every mode at every step from `first` on."""
    n, searches = space.dimension, _guarded_searches(space, first, seed, SearchSettings())
    # As at the weakest point of a field. Every point of every step costs time in each sample.
    most = min(many_points(n), _MOST_REGIONS // space.size)
    is_room = most > 2 * SearchSettings.most_points and n <= MOST_FOR_MIXTURES
    if is_room and any(search.unfinished[first:].any() for search in searches):
        searches = _guarded_searches(space, first, seed, SearchSettings(most_points=most))
    steps, centres, shares = [], [], []
    nearest = np.zeros((len(searches), n, space.size))
    for entry, search in enumerate(searches):
        own, points = search.surface.space, search.points
        wanted = (search.surface.sign > 0) & (np.arange(space.size) >= first)
        share = np.exp(0.7 * points.log_shares()) * wanted
        slots, cells = np.nonzero(share > 0.01)
        centre = np.zeros((n, len(cells)))
        centre[space.positions(own.names)] = (
            points.distance[slots, cells] * points.direction[slots, :, cells].T
        )
        nearest[entry][:, cells[slots == 0]] = centre[:, slots == 0]
        steps.append(cells)
        centres.append(centre)
        shares.append(share[slots, cells] / share.sum(axis=0)[cells])
    cuts = likeliest_cut_sets(space, (nearest[..., -1] ** 2).sum(axis=1)) if lasting else []
    for cut in cuts:
        # Modes that fail in different steps need the lasting variables to be weak for all of them.
        together = nearest[cut][:, lasting].sum(axis=0)
        for centre in nearest[cut]:
            for scale in (1.0, 0.7):
                steps.append(np.arange(space.size))
                centres.append(centre.copy())
                centres[-1][list(lasting)] = scale * together
                shares.append(np.full(space.size, 0.5 / len(cuts)))
    linked = np.concatenate(steps)
    return Proposal(
        np.hstack([np.zeros((n, 1)), *centres]),
        np.array([linked, np.arange(1, len(linked) + 1)]),
        np.concatenate(shares),
        np.sum([search.surface.calls for search in searches], axis=0),
        unfinished=np.array([x.unfinished & (np.arange(space.size) >= first) for x in searches]),
    )


def _guarded_searches(
    space: Space, first: int, seed: int, settings: SearchSettings
) -> list[Search]:
    """Those of the modes, and of a system that does not just fail with any of them."""
    entries = in_common_units(space).entries()[: len(space.modes) + is_redundant(space.system)]
    searches = [search_whole(entry, settings) for entry in entries]
    for search in searches:
        wanted = (search.surface.sign > 0) & (np.arange(space.size) >= first)
        Guard(search.surface.space, search, wanted, seed)
    return searches


def likeliest_cut_sets(space: Space, rarity: Array) -> list[list[int]]:
    """Those of a redundant system with the least sum of their modes' `rarity`, such as β²."""
    if not isinstance(space.system, Structure):
        return [list(range(len(space.modes)))] if space.system == "parallel" else []
    cuts = map(list, islice(space.system, _CUT_SETS_RANKED))
    return sorted(cuts, key=lambda cut: rarity[cut].sum())[:_CUT_SETS_SAMPLED]


def around_posterior_failures(
    space: Space,
    lasting: Sequence[int],
    first: int,
    likelihood: JointLikelihood,
    posterior: Array,
    rng: np.random.Generator,
) -> Proposal:
    """From a sample of the posterior. Design points would ignore what the evidence rules out."""
    renewed = [i for i in range(space.dimension) if i not in lasting]
    centres, flattened = [np.zeros(space.dimension)], flattened_points(likelihood, posterior, rng)
    shapes = {0: _shape(posterior[list(lasting)], rng)}
    links, shares, calls = [np.zeros((2, 0), int)], [np.zeros(0)], np.zeros(space.size, int)
    # β changes fastest in the first steps after the evidence.
    spaced = first + np.linspace(0, 1, _ANCHORS) ** 1.5 * (space.size - 1 - first)
    anchors = np.unique(spaced.round().astype(int)) if first < space.size else np.zeros(0, int)
    entries = [replace(space, modes=(mode,), system=None) for mode in space.modes]
    for entry in entries + [space] * is_redundant(space.system):
        for i, anchor in enumerate(anchors):
            margin = partial(cell_margin, in_common_units(entry.take(anchors[i : i + 1])), "keep")
            target = Posterior(posterior, 0, 0).target(likelihood, margin, rng)
            nearness = np.interp(np.arange(space.size), anchors, anchors == anchor)
            steps = first + np.flatnonzero(nearness[first:])
            for failures, share in _regions(explore_peaks(target, flattened, rng), renewed, rng):
                shapes[len(centres)] = _shape(failures[list(lasting)], rng)
                links.append(np.array([steps, np.full(len(steps), len(centres))]))
                shares.append(share * nearness[steps])
                centres.append(failures.mean(axis=1))
            calls[anchor] += target.calls
    return Proposal(np.array(centres).T, np.hstack(links), np.concatenate(shares), calls, shapes)


def _regions(
    populations: Sequence[Particles], renewed: list[int], rng: np.random.Generator
) -> Iterator[tuple[Array, float]]:
    """Even samples of failures, in groups with like loads, and each group's share."""
    from scipy.cluster import vq

    even = [
        p.points[:, resample(p.log_masses, POPULATION, rng)]
        for p in populations
        if effective_size(p.log_masses) >= _LEAST_EFFECTIVE
    ]
    if not even:
        return
    failures = np.hstack(even)
    loads, labels = failures[renewed].T, np.zeros(failures.shape[1], dtype=int)
    if (loads.std(axis=0) > _ONE_REGION).any():
        labels = vq.vq(loads, vq.kmeans(loads[::8], 2 + len(renewed), 3, seed=rng)[0])[0]
    for label in np.unique(labels):
        yield failures[:, labels == label], float(np.mean(labels == label))


def _shape(points: Array, rng: np.random.Generator) -> Mixture:
    """A mixture with heavier tails than the points, as Markov chains understate their spread."""
    fitted = Mixture.fit(Particles.even(points, 0), rng, _CHAIN_REPEATS)
    whole = Mixture.fit(Particles.even(points, 0), rng, points.shape[1] / 10)
    wider = [
        (share, replace(x, variances=np.minimum(5 * x.variances, x.variances + 1)))
        for share, x in whole.parts
    ]
    return Mixture.blend([(0.7, fitted), (0.3, Mixture(tuple(wider)))])
