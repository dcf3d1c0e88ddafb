"""Marks a function as a limit state, with its units and its range check."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Value: TypeAlias = float | Array
Nominal: TypeAlias = Mapping[str, Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def limit_state(
    glossary: Mapping[str, tuple[str, str]], check: Callable[[Nominal], Iterable[str]]
) -> Callable[[Function], Function]:
    """Attach `glossary` and `check_inputs` to a limit state, which is otherwise unchanged.

    `glossary` gives (units, meaning) for at least every argument. `check` is called once before
    a run with every argument's mean value or default, as arrays that broadcast over the cells. It
    raises ValueError for what is impossible and yields a sentence for what is doubtful. The limit
    state itself never checks, so that a sample in a far tail cannot stop a run.
    """

    def attach(function: Function) -> Function:
        arguments = inspect.signature(function).parameters
        vars(function).update(
            glossary={name: glossary[name] for name in arguments}, check_inputs=check
        )
        return function

    return attach


def quantity(function: Function) -> Function:
    """Mark a function that has a glossary and a check, but whose sign says nothing of failure."""
    vars(function)["is_quantity"] = True
    return function


def require(holds: Any, message: str) -> None:
    """Raise ValueError unless the condition holds in every cell."""
    if not np.all(holds):
        raise ValueError(message)


def require_positive(nominal: Nominal, *names: str, or_zero: bool = False) -> None:
    """Refuse any of the named inputs that is given and not above (or at) zero."""
    for name in names:
        if (value := nominal.get(name)) is not None:
            lowest = float(np.min(value))
            bound = "zero or more" if or_zero else "above zero"
            require(
                lowest > 0 or (or_zero and lowest == 0),
                f"'{name}' is {lowest:g}; it must be {bound}.",
            )
