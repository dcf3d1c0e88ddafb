"""Thrust from a truck, spread through the cover, eqs. 4 and 5."""

from dataclasses import dataclass
from itertools import accumulate, combinations_with_replacement

import numpy as np

from .._limit_state import Array, Value, require
from .._shared import as_array


@dataclass(frozen=True)
class Truck:
    """A vehicle, for `governing_axles`. The default sizes of its wheels are assumed.

    Parameters
    ----------
    axle_loads
        The load on each axle in order, in kN.
    spacings
        The distance from each axle to the next, in m.
    track
        The distance between the centres of an axle's wheels, in m.
    tyre_length, tyre_width
        The size of one wheel's contact area, along and across the road, in m.
    """

    axle_loads: tuple[float, ...]
    spacings: tuple[float, ...]
    track: float = 1.8
    tyre_length: float = 0.25
    tyre_width: float = 0.6

    def __post_init__(self) -> None:
        require(
            len(self.axle_loads) == len(self.spacings) + 1,
            f"A truck needs one more axle load than spacings; it has {len(self.axle_loads)} "
            f"and {len(self.spacings)}.",
        )
        for name, value in vars(self).items():
            require(np.greater(value, 0), f"The truck's '{name}' is {value}; it must be above 0.")


# Quoted second-hand from CSA S6, clause 3.8.3.1.2.
CL_625 = Truck(axle_loads=(50, 125, 125, 175, 150), spacings=(3.6, 1.2, 6.6, 6.6))


def live_thrust(
    span: Value,
    cover: Value,
    truck_load: Value,
    truck_length: Value,
    truck_width: Value,
    lane_factor: Value = 1.0,
) -> Array:
    """Thrust T_L (kN/m) in the wall from one group of axles, without dynamic allowance.

    Lengths are in m and `truck_load` in kN. By Putra's eqs. 4 and 5, the load spreads through the
    cover at 1:1 along the span, and at 2 down to 1 across it. This project assumes that only the
    part which falls within the span counts.
    """
    share_on_span = np.minimum(span / (truck_length + 2 * cover), 1)
    return as_array(0.5 * share_on_span / (truck_width + cover) * lane_factor * truck_load)


def governing_axles(span: Value, cover: Value, truck: Truck = CL_625) -> dict[str, Array]:
    """The group of a truck's adjacent axles that gives the most thrust.

    `span` and `cover` are in m, and may be arrays. Returns a dict of the inputs `truck_load` (kN),
    `truck_length` (m) and `truck_width` (m), each with their common shape.
    """
    positions = list(accumulate(truck.spacings, initial=0.0))
    groups = list(combinations_with_replacement(range(len(positions)), 2))
    loads = np.array([sum(truck.axle_loads[first : last + 1]) for first, last in groups], float)
    lengths = np.array([positions[last] - positions[first] for first, last in groups])
    lengths += truck.tyre_length
    width = truck.track + truck.tyre_width
    thrusts = live_thrust(
        np.expand_dims(span, -1), np.expand_dims(cover, -1), loads, lengths, width
    )
    worst = thrusts.argmax(axis=-1)
    return {
        "truck_load": loads[worst],
        "truck_length": lengths[worst],
        "truck_width": np.full(worst.shape, width),
    }
