"""Putting the run cache, and calls with one point at a time, behind a problem's functions."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._execution.reads import file_digest
from .._execution.spot_check import UnprovenError, in_place_of_runs
from .._types import Function
from .cache import CachedFunction, RunCache, fingerprint, named_files
from .composed import Composed
from .derived import DerivedFunction
from .steps import FieldStep


def takes_only_floats(function: object) -> bool:
    """Whether a function says so itself, as an external solver does."""
    return getattr(function, "vectorized", True) is False


@dataclass(frozen=True)
class _EachPoint:
    """A derived quantity of floats, for the few places that give it arrays."""

    function: Function

    def __call__(self, /, **inputs: Any) -> Any:
        if not any(map(np.ndim, inputs.values())):
            return self.function(**{name: float(x) for name, x in inputs.items()})
        points = np.broadcast(*inputs.values())
        with opened(self.function):
            values = [self(**dict(zip(inputs, np.atleast_1d(x), strict=True))) for x in points]
        return np.reshape(values, points.shape)


def as_called(name: str, value: Any, vectorized: bool, cache: RunCache | None) -> Any:
    """An input as its step calls it. Only a derived quantity's function needs more."""
    if not isinstance(value, DerivedFunction) or not (cache or takes_only_floats(value.function)):
        return value
    called, function = copy(value), value.function
    if cache:
        runs = cache.runs_of(f"The function for '{name}'", function, value.names, vectorized)
        function = CachedFunction(cache, runs)
    called.function = function if vectorized else _EachPoint(function)
    return called


def cached_parts(function: object) -> list[CachedFunction]:
    """The cached functions that a call of this one goes through."""
    if isinstance(function, Composed):
        steps = [step.function for step in function.steps if not isinstance(step, FieldStep)]
        return [part for x in (function.function, *steps) for part in cached_parts(x)]
    if isinstance(function, DerivedFunction | _EachPoint):
        return cached_parts(function.function)
    return [function] if isinstance(function, CachedFunction) else []


@contextmanager
def opened(function: Function) -> Iterator[None]:
    """A context for many calls of a function, which share one look at the model and its cache."""
    with ExitStack() as stack:
        for part in cached_parts(function):
            stack.enter_context(part.opened())
        yield


def identity_of(function: Function) -> str | None:
    """A digest of a function and of its steps, found without a run; None if none can be had."""
    if not (parts := cached_parts(function)):
        model = fingerprint(function)
        files = list(map(file_digest, named_files(model)))
        return None if model.unseen else fingerprint((model.digest, files)).digest
    steps = function.steps if isinstance(function, Composed) else ()
    others = [x for x in steps if isinstance(x, FieldStep) or not cached_parts(x.function)]
    with opened(function):
        model = fingerprint(([part.runs.identity.name for part in parts], others))
    is_unseen = model.unseen or any(part.runs.identity.model.unseen for part in parts)
    return None if is_unseen else model.digest


def check_once(function: Function, subject: object, check: Callable[[], None]) -> None:
    """Do a check of a function, unless its cache holds a pass for the same subject."""
    parts = cached_parts(function)
    with opened(function):
        if parts and (identity := identity_of(function)):
            parts[0].cache.check_once(parts[0].runs, fingerprint((identity, subject)).digest, check)
        else:
            check()


def fingerprint_number(function: Function) -> float:
    """A number that is the same in a worker only if the function is, found without a run."""
    model = fingerprint(function)
    # What a memo holds, or a library's settings, may be different there. A cache empties old memos.
    remembers = not cached_parts(function) and any(x.cache_info().currsize for x in model.memos)
    if model.unseen or model.packages or remembers:
        raise UnprovenError
    return in_place_of_runs(model.digest)
