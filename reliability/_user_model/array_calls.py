"""Calling a vectorised function on a whole batch of points."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._errors import ModelError
from .._execution.store import StoreError
from .._types import Array, Function
from .messages import ON_ERROR_ADVICE, SCALAR_ADVICE, raised_at, show_error, show_point
from .outputs import Keys, Outputs, check_shapes, margin_of, outputs_by_key
from .raised import StandIn


def call_with_arrays(
    label: str, function: Function, keys: Keys, inputs: dict[str, Array], stand_in: StandIn
) -> list[Outputs]:
    try:
        returned = function(**read_only(inputs))
    except StoreError:
        raise
    except Exception:
        modes = _call_expanded(label, function, keys, inputs, stand_in)
    else:
        modes = outputs_by_key(label, returned, keys)
    given = {x.shape for x in inputs.values()}
    for outputs in modes:
        if any(x.shape not in given for x in outputs) or not any(x.ndim for x in outputs):
            shape = np.broadcast_shapes(*given)
            # One of several modes may depend on no random input.
            is_fixed = keys[0] is not None and all(x.shape[-1:] in ((), (1,)) for x in outputs)
            check_shapes(label, outputs, (*shape[:-1], 1) if is_fixed else shape)
    return modes


def read_only(inputs: dict[str, Any]) -> dict[str, Any]:
    """Cells and modes share these arrays, so an in-place edit would corrupt the others."""
    for x in inputs.values():
        # Bounds pass `isinstance` too.
        if issubclass(type(x), np.ndarray):
            x.flags.writeable = False
    return inputs


def expanded(inputs: dict[str, Array]) -> dict[str, Array]:
    """Full copies of one shape, for code that stacks or edits its inputs."""
    arrays = np.broadcast_arrays(*inputs.values())
    return {name: x.copy() for name, x in zip(inputs, arrays, strict=True)}


def _call_expanded(
    label: str, function: Function, keys: Keys, inputs: dict[str, Array], stand_in: StandIn
) -> list[Outputs]:
    try:
        returned = function(**expanded(inputs))
    except StoreError:
        raise
    except Exception as error:
        whole = expanded(inputs)
        batch = {name: x.ravel() for name, x in whole.items()}
        if not batch or (margin := stand_in(error)) is None:
            raise _explain(label, function, error, batch) from error
    else:
        return outputs_by_key(label, returned, keys)
    # The stand-in is for just the points that raise, which halving the batch finds.
    first = next(iter(whole.values()))
    margins = np.full((len(keys), first.size), margin)
    for half in (slice(first.size // 2), slice(first.size // 2, None)) * (first.size > 1):
        part = {name: x[half] for name, x in batch.items()}
        modes = _call_expanded(label, function, keys, part, stand_in)
        for row, outputs in zip(margins, modes, strict=True):
            row[half] = margin_of(outputs)
    return [(row.reshape(first.shape),) for row in margins]


def _explain(
    label: str, function: Function, error: Exception, batch: dict[str, Array]
) -> ModelError:
    """Find a point that raises, by halving the batch."""

    def raises(inputs: Mapping[str, Any]) -> bool:
        try:
            function(**inputs)
        except StoreError:
            raise
        except Exception:
            return True
        return False

    start, stop = 0, max((x.size for x in batch.values()), default=1)
    while stop - start > 1:
        middle = (start + stop) // 2
        first = raises({name: x[start:middle].copy() for name, x in batch.items()})
        start, stop = (start, middle) if first else (middle, stop)
    point = {name: float(x[start]) for name, x in batch.items()}
    if raises(point):
        return raised_at(label, function, error, point)
    return ModelError(
        f"{label} works on floats but raised {show_error(error)} on arrays, such as those that "
        f"hold {show_point(function, point)}. {SCALAR_ADVICE}{ON_ERROR_ADVICE}"
    )
