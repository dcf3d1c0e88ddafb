"""Load effects on a simple span (mm): dead load, and one lane of HL-93 or of the user's axles."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np

from .._limit_state import Array, Value
from .._shared import positive
from ._axles import METRE, equal_axles_moment, equal_axles_shear, moment_under_axle

# HL-93 axles as (kN, m from the axle that stands on the section). The truck's rear spacing may
# be longer than 4.3 m, which never governs a simple span.
TANDEM = ((110.0, 0.0), (110.0, 1.2))
TRUCK_FOR_MOMENT = ((145.0, 0.0), (145.0, 4.3), (35.0, -4.3))
TRUCK_FOR_SHEAR = ((145.0, 0.0), (145.0, 4.3), (35.0, 8.6))
LANE_LOAD = 9.3  # kN/m
# Recovered from the printed factored moment.
DEAD_LOAD_FACTOR = 1.3
LIVE_LOAD_FACTOR = 1.8
# Printed: the span over the deflection allowed.
DEFLECTION_RATIO = 800.0


def uniform_moment(*, load: Value, span: Value) -> Value:
    """Moment w·L²/8 (kN·m) at the middle of a simple `span` (mm), under a `load` in kN/m."""
    return span * span / (8 * METRE * METRE) * load


def uniform_shear(*, load: Value, span: Value) -> Value:
    """Shear w·L/2 (kN) at the support of a simple `span` (mm), under a `load` in kN/m."""
    return span / (2 * METRE) * load


def hl93_moment(span: Value, dynamic_allowance: Value) -> Array:
    """Largest moment (kN·m) anywhere in a simple `span` (mm), under one lane of HL-93.

    AASHTO's HL-93 is the worse of a truck and a tandem, with a lane load of 9.3 kN/m. The truck has
    axles of 35, 145 and 145 kN, 4.3 m apart. The tandem has two of 110 kN, 1.2 m apart.
    `dynamic_allowance` is a fraction, which is added to the axles and not to the lane load.
    """
    return reduce(np.maximum, _moments(span, dynamic_allowance, at_midspan=False))


def hl93_midspan_moment(span: Value, dynamic_allowance: Value) -> Array:
    """Moment (kN·m) at midspan under one lane of HL-93, with an axle standing there.

    This is the moment that Roberth uses. It is never above `hl93_moment`, and takes the same
    arguments.
    """
    return reduce(np.maximum, _moments(span, dynamic_allowance, at_midspan=True))


def _moments(span: Value, dynamic_allowance: Value, *, at_midspan: bool) -> Iterator[Array]:
    """The moment under the first axle, for each set of axles that may be on the span."""
    length = positive(span) / METRE
    impact = positive(1 + dynamic_allowance)
    for vehicle in (TANDEM, TRUCK_FOR_MOMENT):
        for count in range(1, len(vehicle) + 1):
            axles = vehicle[:count]
            behind = impact * sum(load * -offset for load, offset in axles if offset < 0)
            ahead = impact * sum(load * offset for load, offset in axles if offset > 0)
            weight = impact * sum(load for load, _ in axles)
            yield moment_under_axle(length, weight, ahead, behind, LANE_LOAD, at_midspan=at_midspan)


def hl93_shear(span: Value, dynamic_allowance: Value) -> Array:
    """Largest shear (kN) at the support of a simple span, under one lane of HL-93.

    The load and the arguments are those of `hl93_moment`.
    """
    span = positive(span)
    tandem, truck = (
        sum(load * np.maximum(1 - offset * METRE / span, 0.0) for load, offset in vehicle)
        for vehicle in (TANDEM, TRUCK_FOR_SHEAR)
    )
    axles: Array = positive(1 + dynamic_allowance) * np.maximum(tandem, truck)
    return axles + uniform_shear(load=LANE_LOAD, span=span)


@lru_cache(maxsize=64)
def _remembered(effect: Callable[..., Array], *arguments: float) -> float:
    return float(effect(*arguments))


def _lane_effect(effect: Callable[..., Array], *arguments: Value) -> Value:
    """One lane's load effect. A constant one is remembered, not found again for every tile."""
    if all(np.ndim(each) == 0 for each in arguments):
        return _remembered(effect, *map(float, arguments))
    return effect(*arguments)


@dataclass(kw_only=True)
class Traffic:
    """The arguments that say what traffic a girder carries: HL-93, unless axles are given."""

    span: Value
    distribution_factor: Value
    dynamic_allowance: Value
    live_factor: Value = 1.0
    axle_load: Value | None = None
    axle_count: Value | None = None
    axle_spacing: Value | None = None
    lane_load: Value | None = None

    def traffic_moment(self) -> Value:
        return self._effect(hl93_moment, equal_axles_moment)

    def traffic_shear(self) -> Value:
        return self._effect(hl93_shear, equal_axles_shear)

    def _effect(self, hl93: Callable[..., Array], own: Callable[..., Array]) -> Value:
        load, count, spacing = self.axle_load, self.axle_count, self.axle_spacing
        if load is not None and count is not None and spacing is not None:
            load = positive(1 + self.dynamic_allowance) * load
            uniform = 0.0 if self.lane_load is None else self.lane_load
            lane = _lane_effect(own, self.span, load, count, spacing, uniform)
        elif load is None and count is None and spacing is None and self.lane_load is None:
            lane = _lane_effect(hl93, self.span, self.dynamic_allowance)
        else:
            raise ValueError(
                "Your own traffic needs 'axle_load', 'axle_count' and 'axle_spacing'; give all "
                "three, or leave them and 'lane_load' out for HL-93."
            )
        return lane * self.distribution_factor * self.live_factor
