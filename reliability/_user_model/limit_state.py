"""A limit state as the engine sees it. Every call of the user's function starts here."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from .._execution.shipping import refusing_exit
from .._execution.spot_check import Proof, proof_wanted
from .._execution.store import StoreError
from .._types import Array, Function
from .array_calls import call_with_arrays, expanded, read_only
from .cache import CachedFunction
from .composed import Composed, vector_inputs
from .interval_arithmetic import ends, refusal_count
from .messages import raised_at
from .outputs import Keys, Outputs, margin_of
from .pointwise_calls import call_point_by_point
from .raised import OnError, stand_in
from .steps import Step
from .stored_calls import cached_parts, fingerprint_number, opened

# What messages call a function that is the problem's only one.
ONE_FUNCTION = "The limit state"


@dataclass(frozen=True)
class LimitState:
    """One failure mode: a function, and the names of the variables and constants that it needs.

    If the function returns a dict, `key` is this mode's entry. If some of its inputs are computed,
    it is called through `composed`, and `arguments` are what those are computed from. With a run
    cache, `cached` is called in place of `function`.
    """

    label: str
    function: Function
    arguments: tuple[str, ...]
    vectorized: bool
    on_error: OnError = "raise"
    key: str | None = None
    composed: Composed | None = None
    cached: CachedFunction | None = None

    @property
    def called(self) -> Function:
        return self.composed or self.cached or self.function

    @property
    def fields(self) -> list[str]:
        """The random fields that it depends on."""
        return [field.name for field in self.composed.fields] if self.composed else []

    @property
    def inputs(self) -> set[str]:
        """The problem's inputs that it depends on, directly or through others."""
        if not self.composed:
            return set(self.arguments)
        parts = {name for field in self.composed.fields for name in field.needs}
        return set(self.arguments) - parts | {step.name for step in self.composed.steps}

    def after(self, steps: Sequence[Step]) -> Self:
        """The same mode, with just those of its inputs computed that have one of these steps."""
        composed = self.composed or Composed(self.function, self.arguments, (), self.vectorized)
        needed, own = dict.fromkeys(composed.takes), list[Step]()
        for step in reversed(steps):
            if step.name in needed:
                del needed[step.name]
                needed |= dict.fromkeys(step.needs)
                own.insert(0, step)
        cached = self.cached and replace(self.cached, vectors=vector_inputs(own))
        composed = replace(composed, function=cached or self.function, steps=tuple(own))
        return replace(
            self, arguments=tuple(needed), composed=composed if own else None, cached=cached
        )

    def broadcasting(self) -> Self:
        """The same mode, given its fields with an axis for each of the other inputs'."""
        if self.cached:
            return self  # The cache takes a flat list of points.
        return replace(self, composed=self.composed and replace(self.composed, flat=False))

    def outputs(self, values: Mapping[str, Array], *, trial: bool = False) -> Outputs:
        """What the function returns. At a `trial` point, a domain error counts as NaN."""
        return self._run(self.label, (self.key,), values, trial)[0]

    def _run(
        self, label: str, keys: Keys, values: Mapping[str, Array], trial: bool
    ) -> list[Outputs]:
        call = call_with_arrays if self.vectorized else call_point_by_point
        if proof_wanted.get() is Proof.FINGERPRINT and (self.cached or not self.vectorized):
            return [(np.array(fingerprint_number(self.called)),)] * len(keys)
        with np.errstate(all="ignore"), refusing_exit(), self._opened():
            # NumPy copies broadcast rows that are shorter than its buffer, which costs a third of
            # the time. Leaving errstate restores the size.
            np.setbufsize(1024)
            inputs = {name: values[name] for name in self.arguments}
            return call(label, self.called, keys, inputs, partial(stand_in, self.on_error, trial))

    def returned_at(self, values: Mapping[str, Array]) -> Any:
        """Just what one call returns, unchecked. A function of floats gets the first point."""
        inputs = {name: values[name] for name in self.arguments}
        point = {name: float(x.flat[0]) for name, x in inputs.items()}
        tries = [read_only(inputs), expanded(inputs)] if self.vectorized else [point]
        with np.errstate(all="ignore"), refusing_exit(), self._opened():
            for given in tries:
                try:
                    return self.called(**given)
                except StoreError:
                    raise
                except Exception as error:
                    cause = error
        raise raised_at(self.label, self.called, cause, point) from cause

    def _opened(self) -> AbstractContextManager[None]:
        return opened(self.called) if self.cached else nullcontext()

    def margin(self, values: Mapping[str, Array], *, trial: bool = False) -> Array:
        """g, which may hold NaN."""
        return margin_of(self.outputs(values, trial=trial))

    def _bounds(self, keys: Keys, values: Mapping[str, Any]) -> list[tuple[Array, Array]] | None:
        # A call with bounds would be a run that cannot be stored.
        if cached_parts(self.called):
            return None
        inputs = read_only({name: values[name] for name in self.arguments})
        refusals, found = refusal_count(), []
        with np.errstate(all="ignore"), refusing_exit():
            try:
                returned = self.called(**inputs)
                for g in (returned if key is None else returned[key] for key in keys):
                    if isinstance(g, tuple | list):
                        resistance, load = g
                        g = resistance - load
                    found.append(ends(g))
            # A real fault shows again, and is explained, when the function gets arrays.
            except Exception:
                return None
        # A function that has caught a refusal went on by another path than it takes with arrays.
        sound = all(low.ndim <= 1 for low, _ in found) and refusal_count() == refusals
        return found if sound else None


def outputs_of(
    modes: Sequence[LimitState], values: Mapping[str, Array], trial: bool
) -> list[Outputs]:
    """What each mode returns, from one run of each function."""
    if len(modes) == 1 or modes[0].key is None:
        return [mode.outputs(values, trial=trial) for mode in modes]
    return modes[0]._run(ONE_FUNCTION, tuple(mode.key for mode in modes), values, trial)


def margins_of(
    modes: Sequence[LimitState], values: Mapping[str, Array], trial: bool
) -> list[Array]:
    """Each mode's g, from one run of each function."""
    return list(map(margin_of, outputs_of(modes, values, trial)))


def margin_bounds(
    modes: Sequence[LimitState], values: Callable[[], Mapping[str, Any]]
) -> list[tuple[Array, Array]] | None:
    """Each mode's least and greatest g if some inputs are Bounds; None if it needs arrays.

    Each run gets new `values`, as a limit state may edit them.
    """
    if modes[0].key is not None:
        return modes[0]._bounds(tuple(mode.key for mode in modes), values())
    found: list[tuple[Array, Array]] = []
    for mode in modes:
        if (bounds := mode._bounds((None,), values())) is None:
            return None
        found += bounds
    return found
