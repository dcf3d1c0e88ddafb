"""Loads that take new values: independent ones (Ferry Borges and Castanheta), or a process'.

A value that lasts τ holds on ((k − 1)·τ, k·τ] for k = 1, 2, …, and the first also at time 0.
A process with the step τ holds its value at k·τ there, and has a value of its own at time 0.
"""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from .._errors import BetasurfWarning, InputError, check_choice
from .._time import show_years, year_length
from .._types import Array, Indices
from .axis_values import JUST_AFTER, tied_to_axis
from .given_inputs import refuse_outlasting, refuse_unclear_renewal
from .input_records import dated_loads
from .problem import Problem
from .process import Process, positive_time
from .process_grid import (
    STEPS_PER_LENGTH,
    counts_within,
    doubt_about_step,
    refuse_dependent_processes,
    subdivided,
    with_settled_step,
)
from .process_paths import Paths
from .space import Space

Renewed: TypeAlias = Sequence[str] | Mapping[str, float | Process]

MOST_STEPS = 5000
_ROUNDING = 1e-9
_CALENDAR_YEARS = (1800, 2400)


@dataclass(frozen=True)
class Renewal:
    """Without `durations`, each of `names` is renewed at every value of the axis `over`.

    The duration of one of `processes` is its step or, if it is continuous, the longest step at
    which it may be seen. `doubts` are about steps that were taken from the axis.
    """

    over: str
    axis: Array
    year: float | None
    names: tuple[str, ...]
    durations: Mapping[str, float]
    processes: Mapping[str, Process]
    doubts: tuple[str, ...]

    @property
    def continuous(self) -> list[str]:
        """The processes that have no step."""
        return [name for name, process in self.processes.items() if process.step is None]

    @property
    def step(self) -> float:
        """The shortest time for which a value lasts."""
        if self.durations:
            return min(self.durations.values())
        return float(np.diff(self.axis).min()) if len(self.axis) > 1 else 1.0

    @property
    def is_even(self) -> bool:
        return bool(np.allclose(np.diff(self.axis), self.step))

    def lengths(self) -> dict[str, float | Process | None]:
        """How long each input's values last; None for the steps of an uneven axis."""
        step = round(self.step, 9) if self.is_even else None
        lengths = {n: round(self.durations[n], 9) if self.durations else step for n in self.names}
        return {**lengths, **self.processes}

    def options(self) -> dict[str, Any]:
        """What a result records, so that its period can be held against a target's."""
        processes = {name: process._record() for name, process in self.processes.items()}
        renewed = {**self.durations, **processes} or self.names
        return {"over": self.over, "renewed": renewed, "step": self.step, "year": self.year}

    def times(self, end: float, also: Iterable[float] = ()) -> Array:
        """Where g is evaluated up to `end`: on the axis, and at the end of each value."""
        count = end / self.step if self.durations else 0
        if count <= MOST_STEPS:
            times = self.unchecked_times(end, also)
            if (count := len(times)) <= MOST_STEPS:
                return times
        advice = "Use longer steps, with each renewed load's maximum over one."
        if self.continuous:
            name = min(self.continuous, key=self.durations.__getitem__)
            advice = (
                f"A grid needs {STEPS_PER_LENGTH} steps in each correlation length to follow "
                f"'{name}'. If that is too many, state '{name}' as its maximum over a time much "
                f"longer than that length, and renew it: renewed={{'{name}': 1}}."
            )
        raise InputError(
            f"The history along '{self.over}' has {count:,.0f} steps; the limit is "
            f"{MOST_STEPS:,}. {advice}"
        )

    def unchecked_times(self, end: float, also: Iterable[float]) -> Array:
        """`times`, however many they are."""
        times = self.axis[self.axis <= end + _ROUNDING * abs(end)]
        if not self.durations:
            return times
        lasting = [x for name, x in self.durations.items() if name not in self.continuous]
        marks = [x * np.arange(1, end / x + _ROUNDING) for x in lasting]
        if self.continuous:
            # A continuous load may be at its worst just as another takes its new value.
            starts = [x + JUST_AFTER * end for x in marks]
            marks += [np.zeros(1), *(x[x < end] for x in starts)]
        times = np.unique(np.concatenate([times, *marks, [end], list(also)]))
        times = times[np.diff(times, append=np.inf) > _ROUNDING * end]
        if not self.continuous:
            return times
        return subdivided(times, min(self.durations[name] for name in self.continuous))

    def pulses(self, times: Array) -> dict[str, Indices]:
        """Which of each input's values holds at these times, counted from 0."""
        pulses: dict[str, Indices] = dict.fromkeys(self.names, np.arange(len(times)))
        for name in self.durations.keys() - self.continuous:
            numbers = _value_numbers(times, self.durations[name])
            first = numbers.min() if name in self.processes else 1
            pulses[name] = (numbers - first).clip(min=0)
        return pulses

    def paths(self, times: Array, later: Sequence[float] = ()) -> dict[str, Paths]:
        """Each process at the values that `pulses` counts, and then at some `later` times."""
        paths = {}
        for name, process in self.processes.items():
            instants = np.append(times, later)
            if process.step:
                own, then = (_value_numbers(np.array(x), process.step) for x in (times, later))
                instants = process.step * np.append(np.arange(own[0], own[-1] + 1), then)
            paths[name] = Paths(process, instants)
        return paths

    def ordered(self, space: Space) -> Space:
        """The space in which a new u for one input leaves those that last longer as they were."""
        for duration in sorted(set(self.durations.values())):
            space = space.renewing([n for n, x in self.durations.items() if x <= duration])
        return space if self.durations else space.renewing(self.names)

    def warn_of_doubts(self) -> None:
        for doubt in self.doubts:
            warnings.warn(doubt, BetasurfWarning, stacklevel=3)
        if self.names and not self.durations and not (self.is_even and np.isclose(self.step, 1)):
            warnings.warn(
                f"The steps of '{self.over}' are not all 1. As renewed is a list of names, each "
                "load takes one new value per step, and must be the maximum over that step. To say "
                f"how long each value lasts instead, write renewed={{'{self.names[0]}': 1}}.",
                BetasurfWarning,
                stacklevel=3,
            )
        low, high = _CALENDAR_YEARS
        if self.durations and self.year == 1 and low < self.axis[0] and self.axis[-1] < high:
            warnings.warn(
                f"The loads act from {self.over} = 0, and the axis starts at {self.axis[0]:g}. If "
                "it holds calendar years, give the structure's age instead.",
                BetasurfWarning,
                stacklevel=3,
            )


def read_renewal(problem: Problem, over: str, renewed: Any, survived: bool = False) -> Renewal:
    """Check a list of names, or a mapping to durations and processes, against a problem.

    The loads are those of the `survived` past, or else those that the structure has yet to meet.
    """
    check_choice("axis for over:", over, problem.sizes)
    coordinate = problem._grid.coords[over]
    if coordinate.dtype.kind not in "fiu":
        raise InputError(f"The axis '{over}' must hold increasing numbers.")
    if not isinstance(renewed, Iterable):
        raise InputError(
            f"renewed must be a list of names, or a dict of their durations; got {renewed!r}."
        )
    names = tuple(dict.fromkeys([renewed] if isinstance(renewed, str) else renewed))
    for name in names:
        check_choice("random input in renewed:", name, problem.variables)
    refuse_unclear_renewal(problem, names)
    axis = np.sort(coordinate.values.astype(float))
    durations, processes, doubts = _read_durations(renewed, over, axis)
    if durations and axis[0] < 0:
        raise InputError(
            f"The axis '{over}' starts below 0, but the renewed loads act from {over} = 0. Start "
            "the axis at 0 or later."
        )
    refuse_dependent_processes(problem._space, processes)
    pulses = {name: x for name, x in durations.items() if name not in processes}
    refuse_outlasting(problem, pulses)
    _refuse_overlapping_dependence(problem, pulses)
    year = year_length(coordinate.attrs.get("units"))
    renewal = Renewal(over, axis, year, names, durations, processes, doubts)
    _refuse_coarse_table(problem, renewal)
    _refuse_other_periods(problem, renewal, survived)
    return renewal


def _read_durations(
    renewed: Any, over: str, axis: Array
) -> tuple[dict[str, float], dict[str, Process], tuple[str, ...]]:
    stated = renewed if isinstance(renewed, Mapping) else {}
    # Independent values at each step of the axis are what a list of names means.
    if all(
        isinstance(x, Process) and not (x.correlation_length or x.step) for x in stated.values()
    ):
        stated = {}
    durations, processes, doubts = {}, {}, []
    for name, value in stated.items():
        if not isinstance(value, Process):
            durations[name] = positive_time(f"In renewed, '{name}'", value)
            continue
        process = with_settled_step(name, value, over, axis)
        durations[name] = float(process.step or process.correlation_length / STEPS_PER_LENGTH)
        if process.correlation_length:
            processes[name] = process
        if process.step != value.step and (doubt := doubt_about_step(name, process, over)):
            doubts.append(doubt)
    return durations, processes, tuple(doubts)


def _value_numbers(times: Array, duration: float) -> Indices:
    """The k for which each time lies in ((k − 1)·duration, k·duration]."""
    return np.ceil(times / duration * (1 - _ROUNDING)).astype(int)


def _refuse_coarse_table(problem: Problem, renewal: Renewal) -> None:
    over, axis = renewal.over, renewal.axis
    for name in renewal.continuous:
        longest = renewal.durations[name]
        coarse = axis[0] > 0 or (counts_within(np.diff(axis), longest) > 1).any()
        if coarse and (tied := tied_to_axis(problem, over, problem.inputs)):
            raise InputError(
                f"To follow '{name}', g is needed from {over} = 0 in steps of at most {longest:g}, "
                f"but '{tied[0]}' is known only at the values of that axis. Make the axis that "
                f"fine, or let g compute '{tied[0]}' from {over}."
            )


def _refuse_other_periods(problem: Problem, renewal: Renewal, survived: bool) -> None:
    """A sourced load is a maximum over its own period, and stands for no other."""
    for name, load in dated_loads(problem.inputs).items():
        period = float(np.min(load.period))
        stated = f"The load '{name}' has a period of {show_years(period)}"
        if renewal.year is None:
            raise InputError(
                f"{stated}, which cannot be measured along '{renewal.over}'. Give that axis units "
                "of time, or mark the load as accompanying."
            )
        own = f"renewed={{'{name}': {max(period, load.lasts) * renewal.year:g}}}"
        if period < load.lasts:
            raise InputError(
                f"{stated}, but one of its values lasts {show_years(load.lasts)}, so successive "
                f"maxima are not independent. Leave out its option years, and write {own}."
            )
        if name not in renewal.names:
            outlived = period * renewal.year * (1 + _ROUNDING) < renewal.axis[-1]
            if survived or outlived or load.instantaneous:
                raise InputError(f"{stated}, and is not renewed. Renew it: {own}.")
        elif name in renewal.continuous or (length := _length(renewal, name)) is None:
            raise InputError(f"{stated}, so each value must last that long: {own}.")
        elif not np.allclose(load.period, years := length / renewal.year):
            other = f"Give bs.typical the option years={years:g}, or write" * (years >= load.lasts)
            raise InputError(
                f"{stated}, and is renewed every {show_years(years)}. {other or 'Write'} {own}."
            )


def _length(renewal: Renewal, name: str) -> float | None:
    return renewal.durations.get(name, renewal.step if renewal.is_even else None)


def _refuse_overlapping_dependence(problem: Problem, durations: Mapping[str, float]) -> None:
    """A value can depend on another only if that one lasts throughout it."""
    coupled = problem._space.dependence.names if problem._space.dependence else ()
    ranked = sorted((x, name) for name, x in durations.items() if name in coupled)
    for (short, first), (long, second) in pairwise(ranked):
        if not np.isclose(long / short, round(long / short)):
            raise InputError(
                f"'{first}' and '{second}' are dependent inputs, and are renewed at different "
                "times. Make the longer duration a whole multiple of the shorter."
            )
