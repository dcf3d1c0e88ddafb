"""The largest moment and shear that a train of axles causes as it crosses a simple span."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import accumulate

import numpy as np

from .._limit_state import Array, Value
from .._shared import not_negative, positive

METRE = 1e3  # mm
# Assumed. Below these a length in mm is almost surely one in metres.
SHORTEST_SPAN = 1_000.0
CLOSEST_AXLES = 100.0


def moment_under_axle(
    length: Value,
    weight: Value,
    ahead: Value,
    behind: Value,
    lane_load: Value,
    *,
    at_midspan: bool = False,
) -> Array:
    """The peak moment (kN·m) under one axle of a group that weighs `weight` kN, on `length` m.

    `ahead` and `behind` are the moments about that axle of those on either side. An axle that is
    counted while off the span lowers the result, as does one that is left out while on it. So the
    largest over all groups is the true peak.
    """
    curvature = positive(weight / length + lane_load / 2)
    slope = (ahead - behind) / length
    x = length / 2 if at_midspan else np.clip(length / 2 - slope / (2 * curvature), 0.0, length)
    return curvature * x * (length - x) - slope * x - behind


def train_moment(
    *,
    span: Value,
    axle_loads: Sequence[Value],
    axle_spacings: Sequence[Value],
    lane_load: Value = 0.0,
) -> Array:
    """Largest moment (kN·m) anywhere in a simple span, as a train of axles crosses it.

    The result is exact statics, and includes no dynamic allowance. Every number may be an array.

    Parameters
    ----------
    span
        The span, in mm.
    axle_loads
        The load on each axle in order, in kN.
    axle_spacings
        The distance from each axle to the next, in mm.
    lane_load
        A uniform load over the whole span, in kN/m.
    """
    length, loads, places = _train(span, axle_loads, axle_spacings)

    def groups(under: int, step: int) -> Iterator[tuple[Value, Value]]:
        """Weight and moment of none, one, two... of the axles on one side."""
        weight: Value = 0.0
        moment: Value = 0.0
        yield weight, moment
        for other in range(under + step, len(loads) if step > 0 else -1, step):
            distance = step * (places[other] - places[under])
            if np.all(distance > length):
                return
            weight, moment = weight + loads[other], moment + loads[other] * distance
            yield weight, moment

    peaks = (
        moment_under_axle(length, load + front + rear, ahead, behind, not_negative(lane_load))
        for under, load in enumerate(loads)
        for front, ahead in groups(under, 1)
        for rear, behind in groups(under, -1)
    )
    return reduce(np.maximum, peaks)


def train_shear(
    *,
    span: Value,
    axle_loads: Sequence[Value],
    axle_spacings: Sequence[Value],
    lane_load: Value = 0.0,
) -> Array:
    """Largest shear (kN) at either support of a simple span, as a train of axles crosses it.

    The arguments are those of `train_moment`. No dynamic allowance is included.
    """
    length, loads, places = _train(span, axle_loads, axle_spacings)
    reactions = (
        sum(
            loads[other] * not_negative(1 - np.abs(places[other] - place) / length)
            for other in on_span
        )
        for first, place in enumerate(places)
        for on_span in (range(first, len(loads)), range(first + 1))
    )
    return reduce(np.maximum, reactions) + not_negative(lane_load) * length / 2


def _train(
    span: Value, loads: Sequence[Value], spacings: Sequence[Value]
) -> tuple[Array, list[Array], list[Value]]:
    """The span (m), and each axle's load (kN) and distance from the first (m)."""
    if len(loads) != len(spacings) + 1:
        raise ValueError(
            f"There are {len(loads)} 'axle_loads' and {len(spacings)} 'axle_spacings'; give one "
            "spacing for each gap between two axles."
        )
    # Only if every sample is so, since one in a far tail must not stop a run.
    if np.all(span < SHORTEST_SPAN):
        raise ValueError(f"'span' is below {SHORTEST_SPAN:g}; give it in mm.")
    if len(spacings) and all(np.all(gap < CLOSEST_AXLES) for gap in spacings):
        raise ValueError(f"All 'axle_spacings' are below {CLOSEST_AXLES:g}; give them in mm.")
    # One of an array of samples may stray below zero; a plain number may not.
    typed = [load for load in loads if np.ndim(load) == 0]
    if all(np.all(load < 0) for load in loads) or any(load < 0 for load in typed):
        raise ValueError("Some 'axle_loads' are negative; give downward loads as positive.")
    places: list[Value] = [0.0, *accumulate(not_negative(gap) / METRE for gap in spacings)]
    return positive(span) / METRE, [not_negative(load) for load in loads], places


def equal_axles_moment(
    span: Value, load: Value, count: Value, spacing: Value, lane_load: Value
) -> Array:
    """`train_moment` of `count` like axles. The peak lies under the middle one of a group."""
    length, gap, load = positive(span) / METRE, not_negative(spacing) / METRE, not_negative(load)

    def peak(most: int) -> Array:
        number = np.clip(np.floor(count), 1.0, most)
        rear = np.floor((number - 1) / 2)
        ahead, behind = (load * gap * n * (n + 1) / 2 for n in (number - 1 - rear, rear))
        return moment_under_axle(length, load * number, ahead, behind, not_negative(lane_load))

    return reduce(np.maximum, map(peak, range(1, max(int(np.max(count)), 1) + 1)))


def equal_axles_shear(
    span: Value, load: Value, count: Value, spacing: Value, lane_load: Value
) -> Array:
    """`train_shear` of `count` like axles, the first of which stands on the support."""
    span, gap = positive(span), positive(spacing)
    number = np.clip(np.floor(count), 1.0, np.floor(span / gap) + 1)
    axles: Array = not_negative(load) * number * (1 - (number - 1) * gap / (2 * span))
    return axles + not_negative(lane_load) * span / (2 * METRE)
