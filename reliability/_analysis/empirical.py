"""The cumulative probability that readings show by themselves, with no family assumed."""

from typing import NamedTuple

import numpy as np

from .._files.censored import CensoredReadings
from .._types import Array

_MOST_PASSES = 10_000
_TOLERANCE = 1e-10


class Steps(NamedTuple):
    """The cumulative probability just before and just after each exact reading, in rising order."""

    before: Array
    after: Array


def empirical_steps(readings: CensoredReadings) -> Steps:
    """Steps of 1/n, or with censored readings Turnbull's estimate.

    Each limit's share of 1/n is spread over the places that it allows, in proportion to the
    estimate, until nothing changes. With limits on one side only, that is Kaplan and Meier's.
    """
    sides = np.repeat([0, -1, 1], [len(readings.values), len(readings.below), len(readings.above)])
    sides = sides[np.lexsort((sides, readings.with_limits()))]
    exact, below, above, n = sides == 0, sides < 0, sides > 0, sides.size
    # Besides at exact readings, probability can lie only before the first, after the last, and
    # between a lower bound and the next upper bound.
    places = exact | (below & np.append(True, above[:-1]))
    places[-1] |= above[-1]
    mass = places / places.sum()
    for _ in range(_MOST_PASSES if readings.censored else 0):
        from_below = np.divide(below, mass.cumsum(), out=np.zeros(n), where=below)
        from_above = np.divide(above, mass[::-1].cumsum()[::-1], out=np.zeros(n), where=above)
        shares = from_below[::-1].cumsum()[::-1] + from_above.cumsum()
        earlier, mass = mass, (exact + mass * shares) / n
        if np.abs(mass - earlier).sum() < _TOLERANCE:
            break
    after = mass.cumsum()[exact]
    return Steps(after - mass[exact], after)
