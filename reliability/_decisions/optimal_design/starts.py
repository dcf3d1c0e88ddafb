"""Where the searches start, and which of their ends are distinct."""

from collections.abc import Sequence

import numpy as np

from ..._algorithms.sampling.sobol_points import sobol_points
from ..._execution.streams import Purpose, stream
from ..._types import Array, Mask
from .evaluation import Point
from .local_search import LocalSearch, lengths

_PLACES_PER_PARAMETER = 16


def survey_places(free: Mask, starts: int) -> Array:
    """Evenly spread places, the same for any seed. `free` marks the parameters that can vary."""
    count = max(_PLACES_PER_PARAMETER * int(free.sum()), 2 * starts) if free.any() else 1
    return sobol_points(stream(0, Purpose.PROBES), len(free), count).T * free


def choose_starts(survey: Sequence[Point], count: int) -> list[Point]:
    """First the points that are better than their neighbours, then those furthest from the chosen.

    This is topographical selection (Törn and Viitanen 1994). An unsafe point that is less unsafe
    than those around it may lie beside a safe island, so it counts too.
    """
    ranked = sorted(survey, key=lambda point: point.rank)
    usable = [point for point in ranked if point.shortfall < np.inf] or ranked[:1]
    places = np.array([point.place for point in usable])
    distances = np.linalg.norm(places[:, None] - places, axis=-1)
    neighbours = distances.argsort(axis=1, kind="stable")[:, : 2 * places.shape[1] + 1]
    chosen = np.flatnonzero(neighbours.min(axis=1) == np.arange(len(usable)))[:count].tolist()
    while len(chosen) < count and (apart := distances[chosen].min(axis=0)).any():
        # Of two places that are equally far, the better one.
        chosen.append(int((apart / (1 + np.arange(len(usable)) / len(usable))).argmax()))
    return [usable[i] for i in chosen]


def distinct_ends(searches: Sequence[LocalSearch]) -> list[LocalSearch]:
    """One search for each local optimum, the best first."""
    kept: list[LocalSearch] = []
    for search in sorted(searches, key=lambda x: x.best.rank):
        for other in kept:
            near = lengths(other.best, 0.3, 0.05)
            if (np.abs(search.best.place - other.best.place) < near).all():
                other.converged |= search.converged
                break
        else:
            kept.append(search)
    return kept
