"""The steps of one load history, and how they map to the time axis of its result."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._problem.process_paths import Paths
from ..._problem.renewal import MOST_STEPS, Renewal
from ..._types import Array, Indices


@dataclass(frozen=True)
class Timeline:
    """g is evaluated at `times`, in order. The structure has stood through the first `survived`.

    `pulses` says which value of each renewed variable holds at each step, and `shown` is the step
    of each value of the axis. Each row of `windows` is a span over which a hazard is found: the
    axis' value that it belongs to, its first step, and its last. A value's own span comes first.
    `paths` gives the values of those renewed variables that are correlated in time.
    """

    times: Array
    pulses: Mapping[str, Indices]
    survived: int
    shown: Indices
    windows: Indices
    paths: Mapping[str, Paths]

    @cached_property
    def starts(self) -> Indices:
        """The first step of each epoch. Given the lasting variables, epochs are independent."""
        renews = [np.diff(pulses, prepend=-1) > 0 for pulses in self.pulses.values()]
        if self.paths or not renews:
            return np.zeros(1, dtype=int)
        return np.flatnonzero(np.all(renews, axis=0))

    @cached_property
    def epochs(self) -> Indices:
        """The epoch of each step."""
        return np.searchsorted(self.starts, np.arange(len(self.times)), "right") - 1


def build_timeline(
    renewal: Renewal, age: float | None, between: bool
) -> tuple[Timeline, dict[str, float | None]]:
    """The steps, and what a result must record of them.

    That is `since`, the time from which failures are counted, and `hazard_span`, the time that one
    hazard covers. It is a year if g can be evaluated `between` the axis' values. For a load
    that changes continuously, `step` is the longest between two evaluations.
    """
    axis, year = renewal.axis, renewal.year
    end, before = max(axis[-1], age or -np.inf), np.r_[-np.inf, axis[:-1]]
    origin = 0.0 if renewal.durations else axis[0] - (axis[1] - axis[0] if len(axis) > 1 else 1)
    present = [] if age is None else [age]
    times = renewal.times(end, present)
    owners, opening, closing = np.arange(len(axis)), before, axis
    gaps = np.diff(axis, prepend=origin)
    span = float(gaps[0]) if np.allclose(gaps, gaps[0]) else None
    if renewal.durations and year and end / year <= MOST_STEPS:
        # Every year since the axis' previous value, the latest first.
        counts = np.ceil(gaps / year - 1e-9).astype(int).clip(min=1)
        years = np.repeat(closing, counts) - year * np.concatenate(list(map(np.arange, counts)))
        marks = [*years, *(years - year)[years > year * (1 + 1e-9)], *present]
        marked = renewal.unchecked_times(end, marks)
        if len(marked) <= (MOST_STEPS if between else len(times)):
            times, span, owners = marked, year, np.repeat(owners, counts)
            opening, closing = np.where(years > year * (1 + 1e-9), years - year, -np.inf), years

    def passed(moments: Array | float) -> Indices:
        """How many steps lie at or before each moment."""
        return np.asarray(np.searchsorted(times, moments + 1e-9 * np.abs(times).max(), "right"))

    survived = 0 if age is None else int(passed(age))
    windows = np.column_stack([owners, passed(opening), passed(closing) - 1])
    pulses, paths = renewal.pulses(times), renewal.paths(times)
    record = {"since": float(times[survived - 1] if survived else origin), "hazard_span": span}
    if renewal.continuous and len(times) > 1:
        record["step"] = float(f"{np.diff(times).max():.6g}")
    return Timeline(times, pulses, survived, passed(axis) - 1, windows, paths), record
