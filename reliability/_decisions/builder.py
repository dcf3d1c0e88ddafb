"""The user's `build`, called for many values of its parameters.

A trial is one value of each parameter, in one cell of the built problem's grid. Building a problem
takes longer than a step of FORM, so `build` gets all trials at once, as arrays, if it then gives
the same limit states as with floats.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from .._errors import BetasurfError, BetasurfWarning, InputError, ModelError
from .._inputs.parameters import sampled_parameters
from .._problem.model_checks import spread_out
from .._problem.problem import Problem
from .._problem.space import Space
from .._types import Array, Indices
from .._user_model.messages import show_error
from .._user_model.raised import OnError
from .bounds import Bounds, first_value, show_parameters, taken_parameters

# Some trials, and a flat space with a cell for each.
Group: TypeAlias = tuple[Indices, Space]

# What a function raises where its parameters make no sense, as at a depth of zero.
OUT_OF_RANGE = (BetasurfError, ArithmeticError, ValueError)
_TRIAL_AXIS = "trial of the parameters"
_PLACES_TRIED = 8


class Builder:
    """`problem` is built at `reference`, near the middle of the bounds, and sets the grid.

    `failures` holds the error at each value of the parameters for which `build` raised one.
    """

    def __init__(self, build: Any, bounds: Bounds, on_error: OnError = "raise") -> None:
        self.names = list(bounds)
        self.taken = taken_parameters("build", build, self.names)
        self.failures: dict[tuple[float, ...], str] = {}
        self.doubts: list[str] = []
        self._build, self._on_error = build, on_error
        low, high = (np.array([first_value(x[i]) for x in bounds.values()]) for i in (0, 1))
        steps = np.outer(np.arange(_PLACES_TRIED), np.sqrt(np.arange(2, len(low) + 2) + 0.1))
        self.places = low + (high - low) * ((0.5 + steps) % 1)
        self.reference, self.problem = self._first_problem()
        self.takes_arrays: bool | None = None

    def problem_at(self, values: Array) -> Problem:
        """What `build` returns for floats. Its warnings are added to `doubts`."""
        with quietly(self.doubts):
            problem = self._call(values.tolist())
        self._refuse_other_form(problem, values)
        return problem

    def spaces(self, values: Array, cells: Indices) -> list[Group]:
        """The trials (rows of `values`) in their cells. Those that cannot be built are left out."""
        if self.takes_arrays is None:
            self.takes_arrays = True
            self._try_arrays()
        if self.takes_arrays and len(values) > 1:
            with suppress(Exception):
                return [(np.arange(len(values)), self._from_arrays(values, cells))]
        groups: list[Group] = []
        distinct, which = np.unique(values, axis=0, return_inverse=True)
        for i, own in enumerate(distinct):
            rows = np.flatnonzero(which.ravel() == i)
            try:
                with quietly():
                    problem = self._call(own.tolist())
            except OUT_OF_RANGE as error:
                self.failures[tuple(own.tolist())] = show_error(error)
                continue
            space = self._space_of(problem)
            self._refuse_other_form(problem, own)
            groups.append((rows, space.take(cells[rows])))
        return groups

    def confirm(self, values: Array, cells: Indices, problems: list[Problem]) -> bool:
        """Whether arrays were right for these trials, whose `problems` were built from floats.

        If not, `build` gets floats from now on, and the caller must start again.
        """
        if not self.takes_arrays:
            return True
        self.takes_arrays = False
        with suppress(Exception), quietly():
            # Further trials show up a `build` that mixes them, as by a sum or a maximum.
            more = np.vstack([values, self.reference, self.places[1]])
            together = self._from_arrays(more, np.r_[cells, 0, 0])
            self.takes_arrays = all(
                _same_margins(together.take(np.array([row])), self._space_of(own).take(cell))
                for row, (own, cell) in enumerate(zip(problems, cells[:, None], strict=True))
            )
        return self.takes_arrays

    def _try_arrays(self) -> None:
        last = np.array([self.problem._bare.size - 1])
        self.confirm(self.reference[None], last, [self.problem])

    def _first_problem(self) -> tuple[Array, Problem]:
        errors = []
        for values in self.places:
            try:
                with quietly():
                    problem = self._call(values.tolist())
            except OUT_OF_RANGE as error:
                errors.append(error)
                continue
            return values, problem
        errors[0].add_note(
            f"build raised this at {show_parameters(self.names, self.places[0])}, and also raised "
            "an error for every other design that was tried within the bounds."
        )
        raise errors[0]

    def _call(self, values: list[Any]) -> Problem:
        given = dict(zip(self.names, values, strict=True))
        problem = self._build(**{name: given[name] for name in self.taken})
        if not isinstance(problem, Problem):
            raise InputError(f"build must return a bs.Problem; got {type(problem).__name__}.")
        return problem

    def _space_of(self, problem: Problem) -> Space:
        # The first problem has shown what the model returns, which saves a run for each other.
        if not problem._called and not self.problem._first_calls.raised:
            problem._called = [self.problem._first_calls]
        return problem._space.with_policy(self._on_error)

    def _from_arrays(self, values: Array, cells: Indices) -> Space:
        grid = self.problem._grid
        if not grid.dims:
            # Without axes, plain arrays in the layout of `Space` save xarray's time.
            with quietly(), sampled_parameters():
                problem = self._call(list(values.T[..., None].copy()))
            return replace(self._space_of(problem), shape=(len(values),))
        order = np.argsort(cells, kind="stable")
        slots = np.empty_like(cells)
        slots[order] = np.arange(len(cells)) - np.searchsorted(cells[order], cells[order])
        table = np.empty((len(self.names), slots.max() + 1, self.problem._bare.size))
        table[...] = values[0][:, None, None]
        table[:, :, cells] = values.T[:, None, :]
        table[:, slots, cells] = values.T
        dims = (_TRIAL_AXIS, *grid.dims)
        coords = {dim: grid.coords[dim] for dim in grid.dims} | {_TRIAL_AXIS: range(table.shape[1])}
        with quietly():
            problem = self._call(
                [xr.DataArray(x.reshape(-1, *grid.shape), coords, dims) for x in table]
            )
        index = dict(zip(dims, (slots, *np.unravel_index(cells, grid.shape)), strict=True))
        own = problem._grid
        flat = np.ravel_multi_index([index[dim] for dim in own.dims], own.shape)
        return self._space_of(problem).take(flat)

    def _refuse_other_form(self, problem: Problem, values: Array) -> None:
        first = self.problem
        for what, own, expected in (
            ("axes", _axes_of(problem), _axes_of(first)),
            ("modes", problem._entry_names, first._entry_names),
            ("system", problem._system, first._system),
        ):
            if own != expected:
                raise InputError(
                    f"build must return the same {what} for all values of its parameters. Those "
                    f"at {show_parameters(self.names, values)} differ from those at "
                    f"{show_parameters(self.names, self.reference)}."
                )


@contextmanager
def quietly(doubts: list[str] | None = None) -> Iterator[None]:
    """A trial far from the answer may well deserve warnings, which would only mislead.

    Those of an answer matter, and are kept in `doubts`.
    """
    with warnings.catch_warnings(record=True) as caught, np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        if doubts is not None:
            warnings.simplefilter("always", BetasurfWarning)
        yield
    if doubts is not None:
        doubts += (str(x.message) for x in caught)


def scattered_points(dimension: int, count: int) -> Array:
    """The origin of standard normal space, and points in no order up to 3 from it on each axis."""
    u = spread_out(dimension, count)
    u[:, 0] = 0
    return u


def _axes_of(problem: Problem) -> list[tuple[str, list[Any]]]:
    return [(dim, problem._grid.coords[dim].values.tolist()) for dim in problem._grid.dims]


def _same_margins(first: Space, second: Space) -> bool:
    if first.names != second.names:
        return False
    u = scattered_points(first.dimension, 4)
    try:
        margins = [space.mode_margins(space.physical(u), "keep") for space in (first, second)]
    except ModelError:
        return False
    return all(
        np.allclose(np.broadcast_to(a, (1, 4)), b, rtol=1e-9, atol=0, equal_nan=True)
        for a, b in zip(*margins, strict=True)
    )
