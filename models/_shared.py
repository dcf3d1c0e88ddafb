"""What the models have in common: clamps, declared signatures, look-ups and range checks."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

import numpy as np

from ._limit_state import Array, Nominal, Value

# Stand-ins for zero that can still divide. The second is for models that take any units, or
# whose products of small lengths would come near the first.
TINY = 1e-9
VANISHING = 1e-20

Entry = TypeVar("Entry")


def positive(value: Value, floor: float = TINY) -> Array:
    """The value, or next to nothing where a sample has strayed to zero or below."""
    return np.maximum(value, floor)


def as_array(value: Any) -> Array:
    """As `np.asarray`, but it lets through the bounds with which samples are screened."""
    return value if isinstance(value, np.ndarray) else np.asarray(value)


def not_negative(value: Value) -> Array:
    return np.maximum(value, 0.0)


def declare_keywords(
    function: Callable[..., Any], parameters: Iterable[inspect.Parameter]
) -> inspect.Signature:
    """Have a function of `**inputs` show these keywords, by which a problem finds its inputs."""
    signature = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in parameters])
    vars(function)["__signature__"] = signature
    return signature


def look_up(kind: str, name: str, entries: Mapping[str, Entry], advice: str = "") -> Entry:
    """The entry of that name, whatever its case and spaces. A near miss is never substituted."""
    known = {key.casefold(): key for key in entries}
    wanted = "".join(str(name).split()).casefold().replace("×", "x")
    if wanted not in known:
        nearest = known[get_close_matches(wanted, known, n=1, cutoff=0)[0]]
        raise ValueError(
            f"There is no {kind} '{name}'. The nearest is '{nearest}'; "
            f"the choices are {', '.join(entries)}. {advice}".rstrip()
        )
    return entries[known[wanted]]


def given_inputs(nominal: Nominal) -> dict[str, Array]:
    """The nominal inputs as arrays, without the options that are left off."""
    return {name: np.asarray(value, float) for name, value in nominal.items() if value is not None}


def call_with(function: Callable[..., Entry], given: Nominal, **changes: Any) -> Entry:
    """Call a function or a dataclass with those of the inputs that it takes, some changed."""
    names = inspect.signature(function).parameters
    return function(**{name: given[name] for name in names if name in given} | changes)


def first_outside(value: Value, low: Value, high: Value, *, or_zero: bool = False) -> float | None:
    """The first value that is NaN or out of bounds, if any. With `or_zero`, zero always passes."""
    fits = np.asarray((low <= value) & (value <= high) | (or_zero & (value == 0)))
    strays = np.broadcast_to(value, fits.shape)[~fits]
    return float(strays[0]) if strays.size else None


def require_plausible(
    nominal: Nominal,
    ranges: Mapping[str, tuple[float, float]],
    glossary: Mapping[str, tuple[str, str]],
    *,
    or_zero: bool = False,
) -> None:
    """Refuse a given input outside its range, as a likely slip of units."""
    for name, (low, high) in ranges.items():
        if nominal.get(name) is None:
            continue
        if (stray := first_outside(nominal[name], low, high, or_zero=or_zero)) is not None:
            units = glossary[name][0]
            wanted = "as a plain number" if units == "-" else f"in {units}"
            raise ValueError(f"'{name}' is {stray:g}; give it {wanted}, from {low:g} to {high:g}.")
