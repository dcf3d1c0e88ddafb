"""A quantity that a function computes from other inputs."""

import inspect
from collections.abc import Collection
from typing import Any

from .._errors import InputError
from .._types import Function


class Derived:
    """What a problem takes as a derived quantity: a function of the inputs in `names`."""

    names: tuple[str, ...]
    is_pair = False

    def __call__(self, /, **values: Any) -> Any:
        raise NotImplementedError

    def check_fields(self, fields: Collection[str]) -> bool:
        """Refuse a wrong use of these fields. True if the result is one."""
        for name in (name for name in self.names if name in fields):
            raise InputError(
                f"{self!r} cannot take the field '{name}'. Reduce the field with a formula first, "
                "or call the function inside the limit state."
            )
        return False

    def kept_fields(self, fields: Collection[str]) -> list[str]:
        """Those of these fields whose points remain in the result."""
        return []


class DerivedFunction(Derived):
    def __init__(self, function: Function) -> None:
        self.function, self.__signature__ = function, inspect.signature(function)
        self.names = tuple(self.__signature__.parameters)
        self.__name__ = getattr(function, "__name__", type(function).__name__)

    def __call__(self, /, **values: Any) -> Any:
        value = self.function(**values)
        if value is None or isinstance(value, tuple | list | dict):
            raise InputError(f"{self!r} must return one quantity; got {type(value).__name__}.")
        return value

    def __repr__(self) -> str:
        return f"derived({self.__name__})"


def derived(function: Function) -> Derived:
    """Make an input that a Python function computes from other inputs.

    Use it where a `formula` cannot express the quantity. If the function belongs to a built-in
    model, that model's check of its range of validity runs too.

    Parameters
    ----------
    function : callable
        It gets other inputs by name, as NumPy arrays, and returns one quantity. It cannot take a
        random field.

    Returns
    -------
    object
        A value for the inputs of a `Problem`.

    Examples
    --------
    >>> import betasurf as bs
    >>> inputs = {"d": bs.Normal(mean=20, std=1), "area": bs.derived(lambda d: 0.7854 * d**2)}
    >>> bs.Problem(lambda area: area - 200, inputs).inputs["area"]
    derived(<lambda>)
    """
    if isinstance(function, Derived):
        return function
    try:
        return DerivedFunction(function)
    except (TypeError, ValueError):
        raise InputError(
            f"derived takes a function of named inputs, as in lambda d: d**2; got {function!r}. "
            "For text, use bs.formula."
        ) from None
