"""Matching a function's arguments with a problem's inputs, and running its own range check."""

import inspect
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np

from .._errors import InputError, suggest
from .._types import Array, Function
from .cache import CachedFunction, RunCache
from .limit_state import LimitState
from .steps import Step
from .stored_calls import takes_only_floats


def named_parameters(label: str, function: object) -> Mapping[str, inspect.Parameter]:
    """The parameters of a function that must be callable by keyword."""
    if not callable(function):
        raise InputError(f"{label} must be a function of named inputs; got {function!r}.")
    try:
        parameters = inspect.signature(function).parameters
    except ValueError as error:
        raise InputError(f"{label} has no named arguments. Wrap it in a def or lambda.") from error
    if any(p.kind is p.POSITIONAL_ONLY and p.default is p.empty for p in parameters.values()):
        raise InputError(f"{label} takes arguments by position. Wrap it in a def or lambda.")
    skipped = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.POSITIONAL_ONLY)
    return {name: p for name, p in parameters.items() if p.kind not in skipped}


def unused_input(functions: Collection[Function], names: Collection[str]) -> str | None:
    """The first input that no function takes."""
    parameters = [p for f in functions for p in named_parameters("The limit state", f).values()]
    if any(p.kind is p.VAR_KEYWORD for p in parameters):
        return None
    taken = {p.name for p in parameters}
    return next((name for name in names if name not in taken), None)


def refuse_unused(
    functions: Collection[Function], names: Collection[str], spare: Collection[str] = ()
) -> None:
    """A misspelt name must not leave the real argument at its default. `spare` ones may idle."""
    if (unused := unused_input(functions, [n for n in names if n not in spare])) is not None:
        taken = dict.fromkeys(n for f in functions for n in named_parameters("The limit state", f))
        free = [name for name in taken if name not in names]
        advice = suggest(unused, free) if free else f"Remove it; they are {', '.join(taken)}."
        # A misspelt override stands beside the input that it was meant to replace.
        near = [name for name in taken if name.casefold() == str(unused).casefold()]
        near += get_close_matches(str(unused), taken, n=1, cutoff=0.8)
        if near and near[0] in names:
            advice = f"Did you mean to replace '{near[0]}'? If not, remove it."
        raise InputError(f"Input '{unused}' is not among the limit state's arguments. {advice}")


def taken_inputs(label: str, function: Any, names: Collection[str]) -> tuple[str, ...]:
    """Those of the named inputs that a function takes. It must need no other."""
    parameters = named_parameters(label, function)
    missing = [
        name
        for name, p in parameters.items()
        if p.default is p.empty and p.kind is not p.VAR_KEYWORD and name not in names
    ]
    if missing:
        listed = ", ".join(f"'{name}'" for name in missing)
        raise InputError(f"{label} needs the missing input {listed}. Add it to the inputs.")
    takes_all = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    return tuple(name for name in names if takes_all or name in parameters)


def bind(
    label: str,
    function: Any,
    names: Collection[str],
    vectorized: bool,
    steps: Sequence[Step],
    cache: RunCache | None = None,
) -> LimitState:
    """A limit state that is given those of the named inputs that it takes.

    `steps` compute some of them. Each comes after those that it needs.
    """
    taken = taken_inputs(label, function, names)
    vectorized = vectorized and not takes_only_floats(function)
    cached = None
    if cache:
        cached = CachedFunction(cache, cache.runs_of(label, function, taken, vectorized))
    return LimitState(label, function, taken, vectorized, cached=cached).after(steps)


def check_range(mode: LimitState, central: Mapping[str, Array]) -> list[str]:
    """Run the function's `check_inputs`, if it has one, and return what it doubts."""
    check = getattr(mode.function, "check_inputs", None)
    if check is None:
        return []
    values = {name: p.default for name, p in named_parameters(mode.label, mode.function).items()}
    given = {name: central[name] for name in mode.arguments}
    try:
        with np.errstate(all="ignore"):
            if mode.composed:
                computed = mode.composed.values(given)
                given = {name: computed[name] for name in mode.composed.takes}
            values |= given
            return list(check(values) or ())
    except ValueError as error:
        raise InputError(str(error)) from error
