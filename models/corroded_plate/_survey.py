"""The paper's thickness statistics, from a grid of readings."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._limit_state import Array, require
from ._stepped import Step, stepped_load

# Assumed: the paper's 17 bars have t_mavg/t_avg of 0.797 or more.
TRUSTED_SECTION_RATIO = 0.79
# Assumed: the share of the Euler load at t_avg below which a profile counts as necked.
TRUSTED_LOAD_SHARE = 0.85


@dataclass(frozen=True)
class ThicknessStatistics:
    """The summary of a thickness survey, in mm.

    Attributes
    ----------
    t_avg, t_min, t_max
        The mean, least and greatest reading.
    t_mavg, t_cavg
        The mean over the thinnest cross-section, and over the one at mid-length.
    std
        The readings' standard deviation, with n − 1. It is not the uncertainty of their mean.
    count, missing
        How many readings were used, and how many were missing.
    """

    t_avg: float
    t_min: float
    t_max: float
    t_mavg: float
    t_cavg: float
    std: float
    count: int
    missing: int


def thickness_statistics(readings: ArrayLike) -> ThicknessStatistics:
    """Summarise a thickness survey, and warn if it shows a neck.

    The paper's formula takes only the mean and least thickness, which cannot show a neck. If this
    function warns, use `profile_buckling_load` instead.

    Parameters
    ----------
    readings
        An evenly spaced grid of thicknesses in mm, with a row for each cross-section from end to
        end. NaN or None is a missing reading, and 0 is a hole.

    Returns
    -------
    ThicknessStatistics
        If no row lies at mid-length, its `t_cavg` is interpolated from the nearest rows.
    """
    grid = as_grid(readings)
    present = ~np.isnan(grid)
    values = grid[present]
    require(values.size >= 2, f"The grid has {values.size} reading(s); give at least two.")
    rows = np.flatnonzero(present.any(axis=1))
    sections = np.nanmean(grid[rows], axis=1)
    if sections.min() < TRUSTED_SECTION_RATIO * values.mean():
        warnings.warn(
            f"Row {rows[sections.argmin()] + 1} is a neck: its mean is "
            f"{sections.min() / values.mean():.2f} of 't_avg', against 0.797 or more in the "
            "paper's bars. 'buckling_load' can overrate this bar; use 'profile_buckling_load'.",
            stacklevel=2,
        )
    elif (share := _load_share(rows, sections, len(grid))) < TRUSTED_LOAD_SHARE:
        warnings.warn(
            f"This bar is thin where it bends most: it buckles at {share:.2f} of the load of one "
            "that has 't_avg' throughout. 'buckling_load' overrates it; use "
            "'profile_buckling_load'.",
            stacklevel=2,
        )
    return ThicknessStatistics(
        t_avg=float(values.mean()),
        t_min=float(values.min()),
        t_max=float(values.max()),
        t_mavg=float(sections.min()),
        t_cavg=float(np.interp((len(grid) - 1) / 2, rows, sections)),
        std=float(values.std(ddof=1)),
        count=values.size,
        missing=grid.size - values.size,
    )


def _load_share(rows: Any, sections: Array, count: int) -> float:
    """The stepped column's elastic load over that of an even bar. It depends on no other size."""
    profile = np.interp(np.arange(count), rows, sections)
    if not profile.any():
        return 1.0
    steps = [Step(1 / count, thickness, 0.0) for thickness in profile / profile.mean()]
    return float(stepped_load(steps, width=1.0, elastic_modulus=12 / np.pi**2, fy=1e6))


def as_grid(readings: ArrayLike, *, or_line: bool = False) -> Array:
    """Checked readings, a row for each cross-section. With `or_line`, a flat list is a column."""
    try:
        grid: Array = np.ma.filled(np.ma.asarray(readings, dtype=float), np.nan)
    except (TypeError, ValueError):
        raise ValueError(
            "The readings must be numbers in rows of equal length; put NaN where one is missing."
        ) from None
    if or_line and grid.ndim == 1:
        grid = grid[:, None]
    require(
        grid.ndim == 2,
        f"The readings have {grid.ndim} dimension(s); give one row per cross-section, such as "
        "[[12.1], [11.8]] for a single line along the bar.",
    )
    impossible = np.argwhere((grid < 0) | np.isinf(grid))
    if impossible.size:
        row, column = impossible[0]
        raise ValueError(
            f"The reading in row {row + 1}, column {column + 1} is {grid[row, column]:g}; a "
            "thickness is finite and zero or more. Put NaN where one is missing."
        )
    return grid
