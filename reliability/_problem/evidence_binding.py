"""Placing evidence in a problem: which inputs it sets, and in which cells it was gained."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from .._errors import BetasurfWarning, InputError, check_choice
from .._inputs.parameters import as_parameter
from .._inputs.units import refuse_units
from .._time import is_time
from .._types import Array
from .._user_model.raised import OnError
from .axis_values import axes_of, is_the_axis, space_at, tied_to_axis
from .detection import DetectionCurve
from .evidence import Evidence, Inspection, Likelihood, Measurement, ProofLoad, Survival
from .given_inputs import refuse_unclear_setting, with_given_inputs
from .likelihood import Inspected, JointLikelihood, Observed, Readings, Stated, Survived
from .observed_quantities import observed_function, swept_parameters
from .problem import Problem
from .renewal import Renewal, read_renewal
from .space import Tile


@dataclass(frozen=True)
class _Placed:
    """What an item observes, and the positions on some axes at which it does."""

    item: Evidence
    observed: Observed
    fixed: dict[str, list[int]]

    @property
    def taken(self) -> set[str]:
        """The inputs whose values the item depends on, and does not set."""
        modes = self.observed.space.modes
        return {name for mode in modes for name in mode.inputs} - self.observed.known.keys()

    @property
    def own_axes(self) -> set[str]:
        """Those along which an inspection is better or worse."""
        return {str(dim) for x in swept_parameters(self.item) for dim in x.dims}


class BoundEvidence:
    """Evidence checked against a problem. `dims` are the axes along which its likelihood varies.

    `renewal` is that of a caller which follows the history itself, and so passes no Survival.
    """

    def __init__(
        self,
        problem: Problem,
        items: Sequence[Evidence],
        renewal: Renewal | None = None,
        on_error: OnError = "raise",
    ) -> None:
        self._problem, self.renewal = problem, renewal
        for item in items:
            if isinstance(item, Survival):
                self.renewal = read_renewal(problem, item.over, item.renewed, survived=True)
        space = problem._space.with_policy(on_error)
        self.space = self.renewal.ordered(space) if self.renewal else space
        self._survived_times = np.empty(0)
        # For each renewed input, the cells along time in which its last survived value still holds
        # or, for a process, still tells something.
        self._still_holds: dict[str, Any] = {}
        self._placed = [self._place(item) for item in items]
        varying = {axis for placed in self._placed for axis in self._varying(placed)}
        if self.renewal and any(holds.any() for holds in self._still_holds.values()):
            varying.add(self.renewal.over)
        self.dims = sorted(map(problem._grid.dims.index, varying))
        if renewal:
            self._refuse_renewed(renewal)
        for placed in self._placed:
            if isinstance(placed.item, Inspection | Likelihood):
                self._observed(placed, dict.fromkeys(problem.sizes, 0)).refuse_mixing()

    def likelihood(self, group: Tile) -> JointLikelihood:
        """For the cells of a tile that is one cell wide on each of `dims`."""
        start = {axis: part.start for axis, part in zip(self._problem.sizes, group, strict=True)}
        readings, survivals, inspections, stated = [], [], [], []
        informed: set[str] = set()
        for placed in self._placed:
            item, here = placed.item, self._observed(placed, start)
            fresh: set[str] = set()
            if isinstance(item, Measurement):
                readings.append(Readings(here, np.array(item.value, float, ndmin=1), item.std))
            elif isinstance(item, Inspection):
                cell = {x: placed.fixed.get(x, [start[x]])[0] for x in placed.own_axes}
                curve = DetectionCurve.of(item.law, cell)
                inspections.append(Inspected(here.quantity, curve, bool(item.found)))
            elif isinstance(item, Likelihood):
                stated.append(Stated(here))
            elif isinstance(item, Survival):
                survivals.append(self._survived(here, start[item.over]))
                fresh = survivals[-1].pulses.keys() - survivals[-1].kept
            else:
                survivals.append(Survived(here, {}, []))
            informed |= here.variables - fresh
        return JointLikelihood(
            self.space.dimension,
            (*readings,),
            (*survivals,),
            (*inspections,),
            (*stated,),
            {name: i for i, name in enumerate(self.space.names) if name in informed},
        )

    @staticmethod
    def _observed(placed: _Placed, start: dict[str, int]) -> Observed:
        """In the item's own cells, and at `start` on the axes that it leaves open."""
        space = placed.observed.space
        places = [placed.fixed.get(axis, [first]) for axis, first in start.items()]
        cells = np.ravel_multi_index(np.ix_(*places), space.shape) if places else 0
        return replace(placed.observed, space=space.take(np.ravel(cells)))

    def _survived(self, margin: Observed, position: int) -> Survived:
        """For the cells at one position along time."""
        assert self.renewal
        renewal, times = self.renewal, self._survived_times
        kept = [name for name, holds in self._still_holds.items() if holds[position]]
        now = float(self._problem._grid.coords[renewal.over].values[position])
        paths = renewal.paths(times, [now] if now > times[-1] else [])
        return Survived(margin, renewal.pulses(times), kept, paths)

    def _place(self, item: Evidence) -> _Placed:
        if isinstance(item, Survival):
            return self._survived_history(item)
        problem, space = self._problem, self.space
        if not isinstance(item, ProofLoad):
            space = replace(space, modes=(observed_function(problem, item),), system=None)
        for name, value in item.at.items():
            refuse_units(f"'{name}' in the evidence", value)
            check_choice("axis or input in the evidence:", name, [*problem.sizes, *problem.inputs])
        axes = [name for name, value in item.at.items() if self._means_axis(name, value)]
        for axis in axes:
            self._doubt_calendar_year(item, axis, item.at[axis])
        known = {name: _number(name, x) for name, x in item.at.items() if name not in axes}
        placed = _Placed(item, Observed(with_given_inputs(space, known), known), {})
        refuse_unclear_setting(problem, placed.taken, known)
        for axis in axes:
            try:
                placed.fixed[axis] = [problem._grid.position(axis, item.at[axis])]
            except InputError as error:
                if isinstance(item.at[axis], str):
                    raise
                tied = tied_to_axis(problem, axis, sorted(placed.taken))
                if tied := tied + ["detectable"] * (axis in placed.own_axes):
                    raise InputError(
                        f"{error} '{tied[0]}' is known only at the values of that axis, so add "
                        f"{item.at[axis]} to the axis."
                    ) from None
                same = [name for name in placed.taken if is_the_axis(problem, name, axis)]
                known |= dict.fromkeys(same, _number(axis, item.at[axis]))
                placed.fixed[axis] = [0]
        if placed.taken.isdisjoint(problem.variables):
            raise InputError(
                f"The evidence ({item}) involves no random input, so it cannot change anything. "
                "Give the observed input a distribution, or leave this evidence out."
            )
        if isinstance(item, ProofLoad) and not known:
            self._refuse_unset_load(placed, axes)
        return placed

    def _means_axis(self, name: str, value: Any) -> bool:
        """An axis may share its name with an input. A number then sets the input."""
        problem = self._problem
        if name not in problem.sizes or name not in problem.inputs or isinstance(value, str):
            return name in problem.sizes
        if name in problem.variables:
            return False
        # An age that is counted from another origin than its axis is still given by the axis.
        return is_the_axis(problem, name, name) or self._is_time(name)

    def _is_time(self, axis: str) -> bool:
        units = self._problem._grid.coords[axis].attrs.get("units")
        return is_time(axis, units) or bool(self.renewal and axis == self.renewal.over)

    def _doubt_calendar_year(self, item: Evidence, axis: str, time: Any) -> None:
        """Little damage after 2,000 years would pass for proof that the member hardly ages."""
        ages = self._problem._grid.coords[axis].values
        is_dated = self._is_time(axis) and isinstance(time, Real) and ages.dtype.kind in "fiu"
        if is_dated and max(1800, 2 * ages.max()) < time < 2200:
            warnings.warn(
                f"The evidence ({item}) lies far beyond the axis '{axis}', which ends at "
                f"{ages.max():g}. If {time:g} is a calendar year, give the age at that date.",
                BetasurfWarning,
                stacklevel=5,
            )

    def _refuse_unset_load(self, placed: _Placed, axes: list[str]) -> None:
        """Choosing the cell of a load's distribution does not apply that load."""
        problem = self._problem
        for axis in axes:
            users = [name for name in problem.inputs if axis in axes_of(problem, name)]
            if users and set(users) <= set(problem.variables) and not self._is_time(axis):
                raise InputError(
                    f"The axis '{axis}' only moves the distribution of '{users[0]}', so the proof "
                    f"load would stay random. Give the value applied, as in {{'{users[0]}': …}}."
                )

    def _survived_history(self, item: Survival) -> _Placed:
        assert self.renewal
        self._doubt_calendar_year(item, item.over, item.age)
        times = self._survived_times = survived_times(self.renewal, item.age)
        if self.renewal.durations:
            axis = self._problem._grid.coords[item.over].values.astype(float)
            self._still_holds = {
                name: (axis > item.age) & (pulses[:-1] == pulses[-1])
                for name, pulses in self.renewal.pulses(np.append(axis, item.age)).items()
            } | dict.fromkeys(self.renewal.processes, axis > times[-1])
        space = space_at(self._problem, self.space, item.over, times)
        return _Placed(item, Observed(space, {}), {item.over: list(range(len(times)))})

    def _varying(self, placed: _Placed) -> set[str]:
        """The axes in whose every cell the item is taken to hold, if that is what was meant."""
        problem, item, taken = self._problem, placed.item, placed.taken
        dependence = self.space.dependence
        coupled = (
            set(dependence.names)
            if dependence and not taken.isdisjoint(dependence.names)
            else set()
        )
        # A Pearson correlation depends, in normal space, on both of its inputs' distributions.
        axes = {axis for name in taken | coupled for axis in axes_of(problem, name)}
        axes |= placed.own_axes
        axes = {axis for axis in axes if problem.sizes[axis] > 1} - placed.fixed.keys()
        if isinstance(item, Survival):
            return axes
        allowed = [item.for_each] if isinstance(item.for_each, str) else item.for_each
        for axis in allowed:
            check_choice("axis in for_each:", axis, problem.sizes)
        for axis in sorted(axes - set(allowed)):
            users = {name for name in taken if axis in axes_of(problem, name)}
            message = (
                f"The evidence ({item}) depends on the axis '{axis}'. Say at which {axis} it was "
                f"gained, by adding {axis} to its `at`. If it holds in every cell of that axis, "
                f"add for_each=['{axis}']."
            )
            is_argument = bool(users - set(problem.variables))
            is_dated = (users or axis in placed.own_axes) and self._is_time(axis)
            if is_dated or (is_argument and isinstance(item, Measurement)):
                raise InputError(message)
            # A test or an inspection that each design has passed is the usual meaning.
            if is_argument:
                warnings.warn(message, BetasurfWarning, stacklevel=5)
        return axes

    def _refuse_renewed(self, renewal: Renewal) -> None:
        for placed in self._placed:
            if renewal.over in getattr(placed.item, "for_each", ()):
                raise InputError(
                    f"Evidence cannot hold at every value of '{renewal.over}' when failure is "
                    f"followed over time. Take '{renewal.over}' out of for_each, and say in `at` "
                    "when the evidence was gained."
                )
            for name in sorted(placed.taken.intersection(renewal.names)):
                raise InputError(
                    f"The evidence ({placed.item}) depends on '{name}', which is renewed. Give the "
                    f"value that '{name}' had then in its `at`, or leave that evidence out."
                )


def survived_times(renewal: Renewal, age: float) -> Array:
    """Where g is known to have been above zero."""
    if renewal.durations and age < 0:
        raise InputError(f"The survived age must be zero or more; got {age:g}.")
    if not renewal.durations and not renewal.axis[0] <= age <= renewal.axis[-1]:
        raise InputError(
            f"The survived age {age:g} must lie within the axis '{renewal.over}', unless renewed "
            "says how long each value lasts, as in {'load': 1}."
        )
    return renewal.times(age)


def _number(name: str, value: Any) -> Array:
    if np.ndim(value):
        raise InputError(
            f"'{name}' in the evidence must be one number. Give an item of evidence for each."
        )
    return np.asarray(as_parameter(f"'{name}' in the evidence", value))
