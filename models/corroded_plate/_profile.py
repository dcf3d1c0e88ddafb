"""The buckling load of a surveyed thickness profile. Not in the paper."""

import numpy as np
from numpy.typing import ArrayLike

from .._limit_state import Array, Value, require
from .._shared import positive
from ._stepped import Step, stepped_load
from ._survey import as_grid


def profile_buckling_load(
    readings: ArrayLike,
    *,
    width: Value,
    length: Value,
    elastic_modulus: Value,
    fy: Value,
    positions: ArrayLike | None = None,
    eccentricity: Value = 0.0,
    asymmetry: Value = 0.0,
) -> Value:
    """Compression (N) at which a pinned bar of varying thickness buckles or forms a hinge.

    Under a central load it is the least P that solves E·I(x)·y″ + P·y = 0, and at most the squash
    load of the thinnest section. This is not in the paper. All arguments but `readings` and
    `positions` may be arrays.

    Parameters
    ----------
    readings
        Thicknesses from pin to pin, in mm. Give one for each cross-section, or a grid with a row
        for each. The mean of each row is used.
    width, length
        The bar's size, in mm.
    elastic_modulus, fy
        The steel's modulus and yield strength, in MPa.
    positions
        Each cross-section's distance from the first pin, in mm. It then stands for the bar halfway
        to its neighbours. By default each stands for an equal share of the length.
    eccentricity
        The load's distance from the mid-plane of the thickest section, in mm.
    asymmetry
        0 if both faces lost alike, and 1 if one face is still flat.
    """
    sections = _section_means(readings)
    length = positive(length)
    if positions is None:
        lengths: list[Value] = [length / sections.size] * sections.size
    else:
        lengths = _lengths_around(np.asarray(positions, float), sections.size, length)
    shift_per_mm = np.clip(asymmetry, 0.0, 1.0) / 2
    steps = [
        Step(along, thickness, np.abs(eccentricity) + shift_per_mm * depth)
        for along, thickness, depth in zip(
            lengths, sections, sections.max() - sections, strict=True
        )
    ]
    return stepped_load(steps, width, elastic_modulus, fy)


def _section_means(readings: ArrayLike) -> Array:
    grid = as_grid(readings, or_line=True)
    require(grid.size, "There are no readings; give a thickness for each cross-section.")
    require(
        len(grid) > 1 or grid.size == 1,
        "The readings are one row, which is a single cross-section; give a flat list for a line "
        "along the bar, or a row for each cross-section.",
    )
    unread = np.isnan(grid).all(axis=1)
    require(
        not unread.any(),
        f"Row {unread.argmax() + 1} has no reading, and a neck could lie there. Give it a "
        "thickness, or leave it out and give the other rows' 'positions'.",
    )
    means: Array = np.nanmean(grid, axis=1)
    return means


def _lengths_around(positions: Array, count: int, length: Value) -> list[Value]:
    require(
        positions.shape == (count,),
        f"There are {positions.size} 'positions' for {count} cross-sections; give a flat list "
        "with one for each.",
    )
    require(
        np.all(np.diff(positions) > 0) and positions[0] >= 0 and np.all(positions[-1] <= length),
        "'positions' must increase, from 0 or more to 'length' or less, in mm from the first pin.",
    )
    require(
        positions[0] <= np.median(length) / 2 <= positions[-1] or count == 1,
        f"'positions' run from {positions[0]:g} to {positions[-1]:g}, which leaves half of the bar "
        "unsurveyed. Cover its middle too, and give them in mm.",
    )
    starts = np.append(0.0, (positions[:-1] + positions[1:]) / 2)
    return [*np.diff(starts), length - starts[-1]]
