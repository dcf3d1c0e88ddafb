"""A problem's failure modes: the functions given, and what a first call shows of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .._errors import InputError, ModelError
from .._types import Function
from .._user_model.arguments import named_parameters
from .._user_model.derived import DerivedFunction
from .._user_model.formula import Formula
from .._user_model.limit_state import ONE_FUNCTION, LimitState
from .._user_model.messages import list_doubt
from .._user_model.raised import NotRunError
from .model_checks import broadcasts_fields, first_returned
from .space import Space


@dataclass(frozen=True)
class FirstCalls:
    """`keys` are those of a returned dict. `raised` labels the functions that never returned."""

    keys: tuple[str, ...]
    broadcasting: frozenset[str]
    doubts: list[str]
    raised: frozenset[str]

    def applied(self, functions: Sequence[LimitState]) -> tuple[LimitState, ...]:
        """The modes of the bound functions."""
        modes = tuple(f.broadcasting() if f.label in self.broadcasting else f for f in functions)
        return tuple(replace(modes[0], label=_label(key), key=key) for key in self.keys) or modes


def first_calls(space: Space) -> FirstCalls:
    """Call each function once, or until it returns. An error is left for a method to report."""
    returned: dict[str, Any] = {}
    for mode in space.modes:
        try:
            returned[mode.label] = first_returned(space, mode)
        except NotRunError:
            raise
        except ModelError:
            continue
    keys: tuple[str, ...] = ()
    if isinstance(modes := returned.get(ONE_FUNCTION), Mapping):
        _check_names(modes, ModelError)
        keys, returned = tuple(modes), returned | {_label(key): g for key, g in modes.items()}
    labels = [label for label, g in returned.items() if isinstance(g, list) and len(g) == 2]
    able = frozenset(
        mode.label
        for mode in space.modes
        if mode.fields
        and mode.vectorized
        and not mode.cached
        and (
            isinstance(mode.function, Formula)
            or all(broadcasts_fields(space, replace(mode, key=key)) for key in keys or [None])
        )
    )
    raised = frozenset(mode.label for mode in space.modes if mode.label not in returned)
    return FirstCalls(keys, able, list(map(list_doubt, labels)), raised)


def doubts_about_quantities(functions: Mapping[str, Function]) -> list[str]:
    """A design ratio or a time is never below zero, so as a limit state it would never fail."""
    return [
        f"{label} is {function.__name__}, which is a quantity and not a margin: its sign does not "
        "show failure, so its p_f means nothing. Choose a limit state, and use this function as a "
        "design check or a derived input."
        for label, function in functions.items()
        if getattr(function, "is_quantity", False)
    ]


def every_function(functions: Mapping[str, Function], inputs: Mapping[str, Any]) -> list[Any]:
    """The limit states, and the functions of derived quantities."""
    derived = [x.function for x in inputs.values() if isinstance(x, DerivedFunction)]
    return [*functions.values(), *derived]


def labelled_functions(limit_state: Any) -> dict[str, Function]:
    """Each function under the words that messages call it by."""
    functions = {ONE_FUNCTION: limit_state}
    if isinstance(limit_state, Mapping):
        _check_names(limit_state, InputError)
        functions = {_label(name): function for name, function in limit_state.items()}
    for label, function in functions.items():
        if isinstance(function, str):
            raise InputError(f"{label} is text. For a formula, give bs.formula({function!r}).")
        named_parameters(label, function)
    return functions


def _label(name: str) -> str:
    return f"{ONE_FUNCTION} '{name}'"


def _check_names(modes: Mapping[Any, Any], error: type[Exception]) -> None:
    if not modes:
        raise error("The dict of modes is empty. Give at least one limit state.")
    if "system" in modes or not all(isinstance(name, str) for name in modes):
        raise error("Modes need names as text, other than 'system'. Rename the mode.")
