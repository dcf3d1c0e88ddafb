"""The load that a pinned bar carries when its thickness changes in steps. Not in the paper.

Within a step E·I·u″ + N·u = 0 has a closed form, where u is the distance from the line of the
load to the mid-plane. Carrying it from pin to pin leaves one equation in N.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._limit_state import Array, Value
from .._shared import not_negative, positive

# The roots are found to this share, so that a finite difference sees no noise.
TOLERANCE = 1e-13
# Most roots take under ten.
MOST_ITERATIONS = 100


class Step(NamedTuple):
    """A length of constant thickness, whose mid-plane lies `lever` from the line of the load."""

    length: Value
    thickness: Value
    lever: Value


def stepped_load(steps: Sequence[Step], width: Value, elastic_modulus: Value, fy: Value) -> Array:
    """The least load in N at which the bar buckles, or a section forms a plastic hinge.

    A hinge forms where (N/N_p)² + M/M_p = 1, and the bar is elastic until then. No lever may be
    negative. A bar with no thickness, width, stiffness or strength carries nothing.
    """
    width, elastic_modulus, fy, *columns = np.broadcast_arrays(
        width, elastic_modulus, fy, *(value for step in steps for value in step)
    )
    # Each is (steps, bars).
    length, thickness, lever = np.reshape(columns, (len(steps), 3, -1)).swapaxes(0, 1)
    intact = (thickness > 0).all(axis=0) & np.ravel((elastic_modulus > 0) & (fy > 0))
    thickness = positive(thickness)
    # Loads are per mm of width, and a step's wave number is its softness times √N.
    softness = np.sqrt(12 / (positive(elastic_modulus.ravel()) * thickness)) / thickness
    squash = positive(fy.ravel()) * thickness

    load = np.minimum(_critical_load(length, softness), squash.min(axis=0))
    if (bent := lever.any(axis=0)).any():
        bars = np.array([length, softness, lever, thickness, squash])
        load[bent] = _hinge_load(bars[..., bent], load[bent])
    capacity: Array = not_negative(width) * (load * intact).reshape(width.shape)
    return capacity


def _critical_load(length: Array, softness: Array) -> Array:
    """The least N at which a bar that leaves one pin at unit slope meets the other.

    Its miss is convex in N up to there, so secants from below never pass on to a higher mode.
    """
    span = length.sum(axis=0)
    middle = length.cumsum(axis=0) - length / 2
    # Dunkerley's lower bound: L / ∫ x·(L − x)/EI dx.
    load: Array = span / (softness**2 * length * (middle * (span - middle) - length**2 / 12)).sum(0)
    found = np.empty_like(load)
    pending, stride, last_miss = np.arange(load.size), load, span
    for _ in range(MOST_ITERATIONS):
        miss, slope = np.zeros_like(load), np.ones_like(load)
        for along, wave in zip(length, softness * np.sqrt(load), strict=True):
            miss, slope = _carry(miss, slope, wave, np.cos(wave * along), np.sin(wave * along))
        closing = (miss > 0) & (miss < last_miss)
        stride = np.divide(stride * miss, last_miss - miss, out=np.zeros_like(load), where=closing)
        found[pending] = load = load + stride
        last_miss = miss
        if not (going := stride > TOLERANCE * load).any():
            break
        if not going.all():
            pending, load, stride, last_miss, length, softness = _keep(
                going, pending, load, stride, last_miss, length, softness
            )
    return found


def _hinge_load(bars: Array, ceiling: Array) -> Array:
    """The root of `_reserve` between no load and the ceiling, by false position.

    An end of the bracket that stays put has its value scaled down (Anderson and Björck).
    """
    found = ceiling.copy()
    pending = np.arange(ceiling.size)
    far, far_value = np.zeros_like(ceiling), bars[0].sum(axis=0)
    load, value = ceiling, np.minimum(_reserve(ceiling, bars), 0)
    for _ in range(MOST_ITERATIONS):
        trial = (load * far_value - far * value) / (far_value - value)
        found[pending] = trial
        if not (going := np.abs(trial - load) > TOLERANCE * trial).any():
            break
        if not going.all():
            pending, trial, load, value, far, far_value, bars = _keep(
                going, pending, trial, load, value, far, far_value, bars
            )
        reserve = _reserve(trial, bars)
        crossed, gain = (reserve > 0) != (value > 0), 1 - reserve / value
        far_value = np.where(crossed, value, far_value * np.where(gain > 0, gain, 0.5))
        far, load, value = np.where(crossed, load, far), trial, reserve
    return found


def _reserve(load: Array, bars: Array) -> Array:
    """1 − (N/N_p)² − M/M_p at the worst section, times the miss, which removes its pole."""
    length, softness, lever, thickness, squash = bars
    wave = softness * np.sqrt(load)
    turns = list(zip(wave, np.cos(wave * length), np.sin(wave * length), strict=True))
    # Two shapes leave the first pin: a free one at unit slope, and a level one that the levers
    # bend. The bar's own shape is the blend of them that meets the second pin.
    zero = np.zeros_like(load)
    miss, miss_slope, bow, bow_slope = zero, zero + 1, zero, zero
    for arm, turn in zip(lever, turns, strict=True):
        miss, miss_slope = _carry(miss, miss_slope, *turn)
        bow, bow_slope = _carry(bow + arm, bow_slope, *turn)
        bow = bow - arm

    deflection, slope, reach = zero, -bow, []
    for arm, turn in zip(miss * lever, turns, strict=True):
        start = deflection + arm
        end, end_slope = _carry(start, slope, *turn)
        crest = np.sqrt(start**2 + (slope / turn[0]) ** 2)
        reach.append(np.where((slope > 0) & (end_slope < 0), crest, np.maximum(start, end)))
        deflection, slope = end - arm, end_slope
    share = load / squash
    reserve: Array = (miss * (1 - share**2) - 4 * share * reach / thickness).min(axis=0)
    return reserve


def _carry(value: Array, slope: Array, wave: Array, cos: Array, sin: Array) -> tuple[Array, Array]:
    """From the start of a step to its end."""
    return value * cos + slope * sin / wave, slope * cos - value * sin * wave


def _keep(going: NDArray[np.bool], *arrays: NDArray[Any]) -> list[NDArray[Any]]:
    return [np.compress(going, array, axis=-1) for array in arrays]
