"""Putting derived quantities, conditional inputs and fields in order, as steps before g."""

import inspect
from collections.abc import Collection, Hashable, Iterable, Mapping
from contextlib import suppress
from difflib import get_close_matches
from functools import partial, wraps
from graphlib import CycleError, TopologicalSorter
from typing import Any, cast

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs.base import Distribution
from .._inputs.conditional import Conditional, Standard
from .._inputs.distributions import Normal
from .._inputs.families import Marginal
from .._inputs.foreign import as_input
from .._inputs.random_field import RandomField
from .._types import Array, Function
from .._user_model.arguments import named_parameters, refuse_unused, taken_inputs
from .._user_model.derived import Derived, DerivedFunction
from .._user_model.formula import Formula
from .._user_model.messages import field_advice, show_error
from .._user_model.steps import ConditionalStep, DerivedStep, FieldStep, Step
from .grid import Grid


class ComputedInputs:
    """`inputs` are the stated ones, with the plain distribution of a Conditional on constants."""

    def __init__(self, stated: Mapping[str, Any]) -> None:
        self.inputs = dict(stated)
        self.parents = {
            name: taken_inputs(_label(name, x), function, [n for n in stated if n != name])
            for name, x in stated.items()
            if (function := _function(name, x))
        }
        self.fields = {
            n: _field_step(n, x) for n, x in stated.items() if isinstance(x, RandomField)
        }
        self.steps: list[Step] = list(self.fields.values())
        self._ancestors: dict[str, frozenset[str]] = {}
        for name in _in_order(self.parents):
            parents = self.parents[name]
            self._ancestors[name] = frozenset(parents).union(*map(self.ancestors, parents))
            if isinstance(value := stated[name], Derived):
                self.steps.append(DerivedStep(name, parents, value))
                continue
            step = ConditionalStep(name, parents, value.function)
            if law := self._on_constants(step):
                self.inputs[name] = law
            else:
                self.steps.append(step)

    def check_formulas(self, limit_states: Mapping[str, Function]) -> None:
        """Only a field may be indexed or reduced, and a limit state must do so."""
        fields = {name: field.points for name, field in self.fields.items()}
        for step in self.steps:
            if isinstance(step, DerivedStep) and self.inputs[step.name].check_fields(fields):
                fields[step.name] = max(fields.get(name, 0) for name in step.needs)
        for label, function in limit_states.items():
            if isinstance(function, Formula) and function.check_fields(fields):
                own = [name for name in function.names if name in fields]
                raise InputError(f"{label} has a value at every point. {field_advice(own)}")

    @property
    def functions(self) -> dict[str, Function]:
        """Those that derive an input, and that may have a glossary and a range check."""
        return {n: x.function for n, x in self.inputs.items() if isinstance(x, DerivedFunction)}

    def ancestors(self, name: str) -> frozenset[str]:
        """The inputs from which this one is computed, directly or not."""
        return self._ancestors.get(name, frozenset())

    def dependence_texts(self) -> list[str]:
        texts = []
        for name, value in self.inputs.items():
            if isinstance(value, RandomField) and any(value._correlators):
                texts.append(f"the points of {name}, by their distance")
            ancestors = self.ancestors(name) if isinstance(value, Conditional) else ()
            if random := sorted(x for x in ancestors if isinstance(self.inputs[x], Distribution)):
                texts.append(f"{name} depends on {', '.join(random)}")
        return texts

    def variables_of(self, name: str) -> tuple[str, ...]:
        """What stands for a random input in `Space`."""
        return self.fields[name].terms if name in self.fields else (name,)

    def arrays(self, grid: Grid) -> tuple[dict[str, Marginal], dict[str, Array]]:
        """The variables and the constants of `Space`."""
        marginals: dict[str, Marginal] = {}
        constants: dict[str, Array] = {}
        steps = {step.name: step for step in self.steps}
        for name, value in sorted(self.inputs.items()):
            if isinstance(step := steps.get(name), FieldStep):
                marginals |= dict.fromkeys(step.terms, Standard())
                constants[step.length] = grid.compact(value._stated["correlation_length"])
                constants |= zip(step.parameters, map(grid.compact, value._parameters), strict=True)
            elif isinstance(step, ConditionalStep):
                marginals[name] = Standard()
            elif isinstance(value, Distribution):
                marginals[name] = Marginal(
                    value._family, tuple(map(grid.compact, value._parameters))
                )
            elif not step:
                constants[name] = grid.compact(value)
        if any(isinstance(step, ConditionalStep) for step in self.steps):
            marginals |= self._tried_at_the_medians(marginals, constants, len(grid.shape) + 1)
        return marginals, constants

    def _on_constants(self, step: ConditionalStep) -> Distribution | None:
        """None if an input is random, or the function needs plain arrays."""
        ancestors = self.ancestors(step.name)
        if any(isinstance(self.inputs[name], Distribution) for name in ancestors):
            return None
        values = dict(self.inputs)
        with suppress(Exception), np.errstate(all="ignore"):
            for derived in self.steps:
                if isinstance(derived, DerivedStep) and derived.name in ancestors:
                    call = partial(_by_position, derived)
                    values[derived.name] = xr.apply_ufunc(call, *map(values.get, derived.needs))
            law = step.law(values)
            # An axis that is not among the inputs would not follow `sel`.
            if _axes(law._stated.values()) <= _axes(values[name] for name in step.parents):
                return law
        return None

    def _tried_at_the_medians(
        self, marginals: Mapping[str, Marginal], constants: Mapping[str, Array], axes: int
    ) -> dict[str, Marginal]:
        """Each Conditional's variable. A function that cannot work is refused here."""
        values = {**constants, **{n: m.from_normal(np.zeros(2)) for n, m in marginals.items()}}
        found: dict[str, Marginal] = {}
        for step in self.steps:
            try:
                with np.errstate(all="ignore"):
                    if isinstance(step, ConditionalStep):
                        found[step.name] = Standard(step.marginal(values).family.has_atoms)
                    values[step.name] = (
                        step(values, axes) if isinstance(step, FieldStep) else step(values)
                    )
                if step.name in found and np.ndim(values[step.name]) > axes:
                    raise InputError(
                        "its parameters have a value at every point of a field. Reduce the field "
                        "first, as in t.mean(axis=0)."
                    )
            except InputError as error:
                raise InputError(
                    f"Input '{step.name}', where the others have their medians: {error}"
                ) from error
            except Exception as error:
                raise InputError(
                    f"Input '{step.name}' raised {show_error(error)}. Its function gets arrays, so "
                    "write it with NumPy (np.log, np.where), also where g is not vectorized."
                ) from error
        return found


def as_stated(name: str, value: Any) -> Any:
    """A number, a DataArray, a distribution or a derived quantity."""
    if not isinstance(value, Derived):
        return as_input(name, value)
    if value.is_pair:
        raise InputError(
            f"The formula for input '{name}' is a pair. Only a limit state may be one: remove the "
            "comma, and write decimals with a point."
        )
    return value


def refuse_unused_inputs(limit_states: Collection[Function], inputs: Mapping[str, Any]) -> None:
    """A derived quantity may be there only to be measured, unless it looks like a misspelling."""
    for name in (name for name, value in inputs.items() if inspect.isfunction(value)):
        raise InputError(
            f"Input '{name}' is a function. Give a derived quantity as bs.derived(function) or "
            'bs.formula("..."), and a distribution that depends on other inputs as '
            "bs.Conditional(function)."
        )
    functions = [*limit_states, *filter(None, (_function(n, x) for n, x in inputs.items()))]
    for function in functions:
        if isinstance(function, Formula):
            function.check_names(list(map(str, inputs)))
    free = {n for f in functions for n in named_parameters("A function", f) if n not in inputs}
    spare = [
        name
        for name, value in inputs.items()
        if isinstance(value, Derived) and not get_close_matches(str(name), free, cutoff=0.7)
    ]
    refuse_unused(functions, inputs, spare)


def by_two_moments(name: str, value: Any, centre: str) -> Any:
    """A field or a Conditional that is normal about its "mean", or fixed at its "nominal" value.

    The first is all that a method sees which knows only means and standard deviations.
    """

    def normal(law: Distribution) -> Distribution:
        mean, std = finite_moments(name, law) if centre == "mean" else (law.nominal, 0)
        return Normal(mean=mean, std=std)

    if isinstance(value, RandomField):
        return value._with_marginal(normal(value.marginal))

    @wraps(value.function, updated=())
    def function(**given: Any) -> Distribution:
        return normal(cast(Distribution, as_input(name, value.function(**given))))

    return Conditional(function)


def finite_moments(name: str, law: Distribution) -> tuple[Any, Any]:
    law = law._stand_in or law
    if not np.all(np.isfinite(law.mean + law.std)):
        raise InputError(f"Input '{name}' has no finite mean and std, which FOSM needs. Use form.")
    return law.mean, law.std


def _axes(parameters: Iterable[Any]) -> set[Hashable]:
    return {dim for x in parameters if isinstance(x, xr.DataArray) for dim in x.dims}


def _by_position(step: DerivedStep, *values: Any) -> Any:
    return step(dict(zip(step.needs, values, strict=True)))


def _label(name: str, value: Any) -> str:
    kind = "function" if isinstance(value, Derived) else "Conditional"
    return f"The {'formula' if isinstance(value, Formula) else kind} for '{name}'"


def _function(name: str, value: Any) -> Function | None:
    """What computes an input from others, if anything does."""
    if not isinstance(value, Derived | Conditional):
        return None
    function = value.function if isinstance(value, Conditional) else value
    if name in named_parameters(_label(name, value), function):
        raise InputError(f"{_label(name, value)} uses '{name}' itself. Give one another name.")
    return function


def _in_order(parents: Mapping[str, tuple[str, ...]]) -> list[str]:
    try:
        return [name for name in TopologicalSorter(parents).static_order() if name in parents]
    except CycleError as error:
        circle = " needs ".join(f"'{name}'" for name in error.args[1][::-1])
        raise InputError(
            f"Inputs depend on each other in a circle: {circle}. State one of them on its own."
        ) from None


def _field_step(name: str, field: RandomField) -> FieldStep:
    return FieldStep(
        name,
        len(field.points),
        tuple(f"{name}[{i}]" for i in range(field._terms)),
        tuple(f"{name}: parameter {i}" for i in range(len(field._parameters))),
        f"{name}: correlation length",
        field._family,
        field._correlators,
    )
