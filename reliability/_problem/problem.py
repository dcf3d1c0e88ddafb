"""A limit state with its inputs."""

import html
import os
import warnings
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from types import MappingProxyType
from typing import Any, Literal, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from .._errors import BetasurfWarning, InputError, check_choice
from .._inputs.base import Distribution
from .._inputs.parameters import Parameter, pick
from .._status import warnings_are_held
from .._types import Array, Function
from .._user_model.arguments import bind, check_range, taken_inputs
from .._user_model.cache import RunCache
from .._user_model.derived import Derived, DerivedFunction
from .._user_model.limit_state import LimitState
from .._user_model.raised import OnError
from .._user_model.stored_calls import as_called, takes_only_floats
from .computed_inputs import ComputedInputs, as_stated, by_two_moments, refuse_unused_inputs
from .correlation import correlation_pairs, doubts_about_pairs, refuse_computed
from .display import dependence_texts, input_texts, summary
from .grid import Grid
from .input_records import (
    checked_units,
    doubts_about_independence,
    doubts_about_leading,
    doubts_about_units,
    unit_claims,
)
from .model_checks import refuse_always_raising, refuse_mixed_points
from .modes import (
    FirstCalls,
    doubts_about_quantities,
    every_function,
    first_calls,
    labelled_functions,
)
from .nataf import Pairs, copula_dependence, copula_pearson, nataf_dependence
from .openturns_view import CountedMargin, failure_event
from .space import Space
from .systems import System, check_system, doubts_about_system, is_redundant, read_system


class Problem:
    """A reliability problem: a limit state and its inputs.

    Every method, such as `form` or `estimate`, takes one. If inputs hold an `axis`, the problem
    has a cell for each combination of the axes' values, and a result has a β for each cell.

    Parameters
    ----------
    limit_state : callable or dict
        A function of named inputs, or a `formula`. It returns the safety margin g, or the pair
        ``(resistance, load)``. Failure is g ≤ 0. For several failure modes, give a dict of such
        functions by name, or let one function return a dict.
    inputs : dict
        The value of each argument, by name: a number, an axis, or a distribution (betasurf's,
        SciPy's or OpenTURNS'). An input from `formula` or `derived` is computed from the others.
    system : str, list, dict or None, optional
        When a structure with several modes fails. ``"series"``: when any mode does. ``"parallel"``:
        when all do. ``{"at_least": 2}``: when that many do. Cut sets, as in
        ``[["a", "b"], ["c"]]``: when all the modes of any one set do. With None, results have only
        the modes and no ``"system"``.
    correlation : dict, DataFrame or array_like, optional
        Pearson's correlations between the inputs' own values, as in ``{("R", "S"): 0.8}``. A
        DataFrame is labelled with the inputs' names. A matrix is in the order of the random inputs.
    copula : openturns.Distribution, optional
        A copula over the random inputs, in the order of `inputs`, in place of `correlation`.
    vectorized : bool, optional
        By default, the function gets NumPy arrays of many samples. If False, it gets floats.
    units : dict, optional
        The units of some inputs, as in ``{"fy": "MPa"}``, for the result and the report. Nothing
        is converted, but units that differ from a model's or a source's get a warning.
    cache : str or path, optional
        A file, such as ``"runs.sqlite"``, that stores each run of a slow model. A stored run is
        not repeated, by any method or in a later script, unless the model has changed.

    Examples
    --------
    >>> import betasurf as bs
    >>> load = bs.Normal(mean=bs.axis("level", [4, 5]), std=1)
    >>> problem = bs.Problem(lambda R, S: R - S, {"R": bs.Normal(mean=10, std=1), "S": load})
    >>> problem.sizes
    {'level': 2}
    """

    def __init__(
        self,
        limit_state: Function | Mapping[str, Function],
        inputs: Mapping[str, Any],
        *,
        system: Literal["series", "parallel"]
        | Sequence[Sequence[str]]
        | Mapping[str, int]
        | None = "series",
        correlation: Mapping[tuple[str, str], Parameter] | ArrayLike | None = None,
        copula: Any = None,
        vectorized: bool = True,
        units: Mapping[str, str] | None = None,
        cache: str | os.PathLike[str] | None = None,
    ) -> None:
        if not isinstance(inputs, Mapping):
            raise InputError("inputs must be a dict from argument names to values.")
        check_system(system)
        self._functions = labelled_functions(limit_state)
        functions = every_function(self._functions, inputs)
        solvers = [function for function in functions if hasattr(type(function), "_check_names")]
        for solver in solvers:
            solver._check_names(inputs)
        refuse_unused_inputs(self._functions.values(), inputs)
        for label, function in self._functions.items():
            taken_inputs(label, function, inputs)
        self._limit_state = dict(limit_state) if isinstance(limit_state, Mapping) else limit_state
        self._stated_system, self._stated_vectorized, self._copula = system, vectorized, copula
        self._vectorized = vectorized and not any(map(takes_only_floats, functions))
        self._cache = None if cache is None else RunCache.at(cache)
        # Filled by the first call of the model, and shared with the problem's parts.
        self._called: list[FirstCalls] = []
        self._state({name: as_stated(name, value) for name, value in inputs.items()})
        self._computed.check_formulas(self._functions)
        refuse_computed(correlation, set(self.variables) - set(self._plain_variables))
        self._correlation = correlation_pairs(correlation, self._plain_variables)
        if self._correlation and copula is not None:
            raise InputError("Give either correlation or copula, not both.")
        self._grid = self._new_grid()
        self._bare = self._new_space()
        central = self._central()
        deriving = [self._bind(name, f) for name, f in self._computed.functions.items()]
        doubts = [x for mode in (*deriving, *self._bare.modes) for x in check_range(mode, central)]
        doubts += doubts_about_quantities(self._functions)
        doubts += [x for solver in solvers for x in solver._doubts_about(self._inputs)]
        self._units = checked_units(units, inputs)
        doubts += doubts_about_units(x for x in self._unit_claims() if x[0] in inputs)
        doubts += doubts_about_leading(self._inputs)
        # A matrix or a copula has a say on every pair.
        if isinstance(correlation, Mapping | None) and copula is None:
            plain = {name: self._inputs[name] for name in self._plain_variables}
            doubts += doubts_about_independence(plain, self._correlation)
        doubts += doubts_about_pairs(self._correlation, self._inputs)
        # Only such a system needs the modes now, which may take a call of the model.
        if is_redundant(system) and self._system:
            doubts += doubts_about_system(system, self._mode_names)
        self._doubts = list(dict.fromkeys(doubts))
        for doubt in self._doubts:
            warnings.warn(doubt, BetasurfWarning, stacklevel=2)
        # Known once a method has tried the model.
        self._return_doubts: list[str] | None = None

    @property
    def inputs(self) -> Mapping[str, Any]:
        """The inputs, by name."""
        return MappingProxyType(self._inputs)

    @property
    def variables(self) -> list[str]:
        """The names of the random inputs."""
        return [name for name, value in self._inputs.items() if isinstance(value, Distribution)]

    @property
    def sizes(self) -> dict[str, int]:
        """The length of each axis of the grid."""
        return dict(zip(self._grid.dims, self._grid.shape, strict=True))

    def replace(self, /, **inputs: Any) -> "Problem":
        """Return the same problem with some inputs changed.

        Inputs that are computed from them change too. A new axis enlarges the grid.

        Parameters
        ----------
        **inputs
            The new values by name, as in ``replace(fy=400)``.

        Returns
        -------
        Problem
            A new problem. This one is unchanged.
        """
        return Problem(
            self._limit_state,
            self._stated | inputs,
            system=self._stated_system,
            correlation=self._correlation,
            copula=self._copula,
            vectorized=self._stated_vectorized,
            units=self._units,
            cache=cast(Any, self._cache),
        )

    def sel(self, /, **labels: Any) -> Self:
        """Return the problem for some values of its axes only.

        Parameters
        ----------
        **labels
            The values, by axis. One value, as in ``sel(time=50)``, drops the axis. A list, as
            in ``sel(time=[10, 50])``, keeps it. So does a slice, which includes both its ends.

        Returns
        -------
        Problem
            A new problem. This one is unchanged.
        """
        positions: dict[str, Any] = {
            dim: self._grid.selection(dim, wanted) for dim, wanted in labels.items()
        }
        part = copy(self)
        part._state(
            {
                name: x._at(positions) if isinstance(x, Distribution) else pick(x, positions)
                for name, x in self._stated.items()
            }
        )
        part._correlation = {pair: pick(rho, positions) for pair, rho in self._correlation.items()}
        part._grid = part._new_grid()
        part._bare = part._new_space()
        return part

    def to_openturns(self, /, **cell: Any) -> Any:
        """Return one cell as an OpenTURNS event, for use with OpenTURNS' own solvers.

        Parameters
        ----------
        **cell
            A value for each axis, as in ``to_openturns(time=50)``. With several modes, `mode` picks
            one; the default is the system.

        Returns
        -------
        openturns.ThresholdEvent
            The event g ≤ 0. Its inputs are in standard normal space, so the solvers do not depend
            on your units. A random field becomes the independent variables that it is made from.
        """
        space = self._one_cell(cell)
        refuse_mixed_points(self._space)
        every = (term for name in self.variables for term in self._computed.variables_of(name))
        names = [name for name in every if name in space.marginals]
        margin = partial(_margin_in_order, space, np.argsort(space.positions(names)))
        function = CountedMargin(margin, space.dimension).function()
        function.setInputDescription(names)
        return failure_event(function)

    def __repr__(self) -> str:
        # Showing a problem must not run its model.
        is_known = isinstance(self._limit_state, Mapping) or bool(self._called)
        name = getattr(self._limit_state, "__name__", type(self._limit_state).__name__)
        title = ", ".join(self._mode_names if is_known else []) or name
        system = self._system if is_known else None
        return summary(title, system, self.sizes, self._input_texts(), self._dependence_texts())

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"

    def _try_model(self, on_error: OnError, in_batches: bool = True) -> None:
        """Refuse a limit state that no method could trust, and warn of a doubtful one.

        A method that calls it with one point at a time, not `in_batches`, is spared some runs.
        """
        space = self._space.with_policy(on_error)
        if in_batches:
            refuse_mixed_points(space)
        if raised := self._first_calls.raised:
            self._called.clear()
            refuse_always_raising(self._bare, raised)
        untried, self._return_doubts = self._return_doubts is None, self._first_calls.doubts
        if untried or not warnings_are_held():
            for doubt in self._return_doubts:
                warnings.warn(doubt, BetasurfWarning, stacklevel=4)

    def _state(self, stated: dict[str, Any]) -> None:
        called = {n: as_called(n, x, self._vectorized, self._cache) for n, x in stated.items()}
        self._stated, self._computed = stated, ComputedInputs(called)
        self._inputs = self._computed.inputs
        # Only the steps go through the cache. A derived quantity stays the user's own.
        self._inputs |= {n: x for n, x in stated.items() if isinstance(x, DerivedFunction)}

    @property
    def _first_calls(self) -> FirstCalls:
        if not self._called:
            self._called.append(first_calls(self._bare))
        return self._called[0]

    @property
    def _mode_names(self) -> list[str]:
        given = self._limit_state
        return list(given if isinstance(given, Mapping) else self._first_calls.keys)

    @property
    def _system(self) -> System | None:
        names = self._mode_names
        if not names and self._first_calls.raised and is_redundant(self._stated_system):
            refuse_always_raising(self._bare, self._first_calls.raised)
        return read_system(self._stated_system, names)

    @property
    def _space(self) -> Space:
        """`_bare` with the modes and the system, which the model may have to be called for."""
        modes = self._first_calls.applied(self._bare.modes)
        return replace(self._bare, modes=modes, system=self._system)

    @property
    def _constants(self) -> list[str]:
        """The names of the inputs that are numbers or axes."""
        return [n for n, x in self._inputs.items() if not isinstance(x, Distribution | Derived)]

    @property
    def _plain_variables(self) -> list[str]:
        """The random inputs that have a distribution of their own, and one value."""
        computed = {step.name for step in self._computed.steps}
        return [name for name in self.variables if name not in computed]

    def _is_random(self, name: str) -> bool:
        """Whether an input is random, or is computed from one that is."""
        return not {name, *self._computed.ancestors(name)}.isdisjoint(self.variables)

    def _bind(self, label: str, function: Function) -> LimitState:
        """A function of this problem's inputs."""
        steps = self._computed.steps
        return bind(label, function, self._inputs, self._vectorized, steps, self._cache)

    def _new_grid(self) -> Grid:
        if not self.variables:
            raise InputError(
                "The problem has no random input. Give at least one distribution, such as "
                "bs.Normal(mean=10, cov=0.1)."
            )
        parameters: dict[str, Parameter] = {}
        for name, value in self._inputs.items():
            if isinstance(value, Distribution):
                parameters |= {f"the {key} of '{name}'": p for key, p in value._stated.items()}
            elif not isinstance(value, Derived):
                parameters[f"input '{name}'"] = value
        parameters |= {f"the correlation {pair}": rho for pair, rho in self._correlation.items()}
        return Grid(parameters)

    def _new_space(self) -> Space:
        grid = self._grid
        marginals, constants = self._computed.arrays(grid)
        dependence = None
        if self._copula is not None:
            dependence = copula_dependence(self._copula, tuple(self._plain_variables))
        elif self._correlation:
            dependence = nataf_dependence(self._pearson(), marginals, grid.locate)
        # Copies share their functions where they can, so that workers check each only once.
        modes = self._bare.modes if "_bare" in vars(self) and not self._computed.parents else ()
        if not modes or self._computed.steps:
            modes = tuple(self._bind(label, f) for label, f in self._functions.items())
        return Space(grid.shape, marginals, constants, dependence, modes, None)

    def _with_inputs(self, inputs: Mapping[str, Any]) -> Self:
        """A copy on the same grid with some inputs changed, and not checked for range again."""
        changed = copy(self)
        changed._state(self._stated | dict(inputs))
        changed._bare = changed._new_space()
        return changed

    def _by_two_moments(self, centre: str) -> Self:
        """With every field and Conditional normal about its "mean" or "nominal" value."""
        computed = set(self.variables) - set(self._plain_variables)
        changed = {name: by_two_moments(name, self._inputs[name], centre) for name in computed}
        return self._with_inputs(changed) if changed else self

    def _pearson(self) -> Pairs:
        if self._copula is not None:
            return copula_pearson(self._copula, tuple(self._plain_variables), self._bare.marginals)
        return {pair: self._grid.compact(rho) for pair, rho in self._correlation.items()}

    def _central(self, statistic: str = "mean") -> dict[str, Array]:
        """Each variable's mean or nominal value; the median where there is none."""
        central, plain = dict(self._bare.constants), self._plain_variables
        for name, marginal in self._bare.marginals.items():
            stated = getattr(self._inputs[name], statistic) if name in plain else np.nan
            value = self._grid.compact(stated)
            central[name] = value if np.isfinite(value).all() else marginal.from_normal(np.zeros(1))
        return central

    @property
    def _entry_names(self) -> list[str]:
        """The labels of the `mode` dimension; none without modes."""
        return self._mode_names + (["system"] if self._system else [])

    def _one_cell(self, labels: Mapping[str, Any]) -> Space:
        labels, space = dict(labels), self._space
        if self._mode_names:
            mode = labels.pop("mode", "system")
            check_choice("mode", mode, self._entry_names)
            space = space.entries()[self._entry_names.index(mode)]
        return space.take(np.array([self._grid.cell(labels)]))

    def _input_texts(self) -> dict[str, str]:
        return input_texts(self._stated, self._constants)

    def _dependence_texts(self) -> list[str]:
        return dependence_texts(self._correlation, self._copula) + self._computed.dependence_texts()

    def _unit_claims(self) -> list[tuple[str, str, str]]:
        functions = [*self._computed.functions.values(), *self._functions.values()]
        return list(unit_claims(functions, self._inputs, self._units))


def _margin_in_order(space: Space, order: Any, u: Array) -> Array:
    return space.margin(u[order], "raise")
