"""Splitting a system's failure into events that exclude each other, by pivoting on one mode."""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ..._problem.systems import Structure
from ..._types import Array, Indices

MOST_EVENTS = 256


class Event(NamedTuple):
    """Each of `modes` has failed where its sign is 1, and is safe where it is −1."""

    modes: Indices
    signs: Array


@lru_cache(maxsize=8)
def disjoint_events(system: Structure) -> tuple[list[Event], list[Event]]:
    """The events in which the system has failed, and those in which it stands."""
    events: tuple[list[Event], list[Event]] = [], []
    waiting: list[tuple[dict[int, float], list[frozenset[int]]]] = []
    if len(system) <= MOST_EVENTS:
        waiting.append(({}, [frozenset(cut) for cut in system]))
    while waiting and max(map(len, events)) <= MOST_EVENTS:
        states, cuts = waiting.pop()
        if not cuts or not all(cuts):
            modes = sorted(states)
            events[not cuts].append(Event(np.array(modes), np.array([states[i] for i in modes])))
            continue
        counts = Counter(mode for cut in cuts for mode in cut)
        shortest = min(cuts, key=len)
        pivot = max(sorted(shortest), key=counts.__getitem__)
        shorter = list(dict.fromkeys(cut - {pivot} for cut in cuts))
        minimal = [cut for cut in shorter if not any(other < cut for other in shorter)]
        waiting.append((states | {pivot: -1.0}, [cut for cut in cuts if pivot not in cut]))
        waiting.append((states | {pivot: 1.0}, minimal))
    if not 0 < max(map(len, events)) <= MOST_EVENTS:
        raise InputError(
            f"This system fails in more than {MOST_EVENTS} distinct ways, which is too many for "
            "FOSM, FORM and SORM. Use estimate or monte_carlo."
        )
    return events
