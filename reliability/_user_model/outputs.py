"""Checking the type and shape of what the user's function returns."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._errors import ModelError
from .._inputs.units import unit_of
from .._types import Array
from .messages import MODES_ADVICE, SCALAR_ADVICE

Outputs = tuple[Array, ...]  # (margin,) or (resistance, load)
# The entries wanted of a returned dict; (None,) for a function that is one mode.
Keys = tuple[str | None, ...]


def margin_of(outputs: Outputs) -> Array:
    with np.errstate(all="ignore"):
        return outputs[0] - outputs[1] if len(outputs) == 2 else outputs[0]


def outputs_by_key(label: str, returned: Any, keys: Keys) -> list[Outputs]:
    """Those of each wanted mode."""
    if keys[0] is None:
        return [as_outputs(label, returned)]
    for key in keys:
        if not isinstance(returned, Mapping) or key not in returned:
            raise ModelError(
                f"{label} returned the mode '{key}' in one call, but not in another. It must "
                "return a dict with the same modes every time."
            )
    return [as_outputs(label, returned[key]) for key in keys]


def as_outputs(label: str, returned: Any) -> Outputs:
    """Arrays of floats, in which masked and complex values are NaN."""
    parts = returned if isinstance(returned, tuple | list) else (returned,)
    usage = "It must return a margin g, or a pair (resistance, load)."
    if isinstance(returned, tuple | list) and len(parts) != 2:
        raise ModelError(
            f"{label} returned {len(parts)} values. {usage} {MODES_ADVICE} {SCALAR_ADVICE}"
        )
    if len(parts) == 2 and len(units := {unit_of(part) for part in parts} - {None}) > 1:
        raise ModelError(
            f"{label} returned a resistance and a load in {' and '.join(sorted(map(str, units)))}, "
            "and betasurf does not convert units. Return plain numbers in one unit."
        )
    outputs = []
    for part in parts:
        array = np.asarray(part.filled(np.nan) if np.ma.isMaskedArray(part) else part)
        if array.dtype.kind == "c":
            array = np.where(array.imag == 0, array.real, np.nan)
        if isinstance(part, Mapping):
            raise ModelError(
                f"{label} returned a dict where one mode was expected. Let one function return "
                "all the modes, in one flat dict and in every call."
            )
        if array.dtype.kind not in "fiu":
            found = "True or False" if array.dtype.kind == "b" else type(part).__name__
            raise ModelError(f"{label} returned {found}. {usage}")
        outputs.append(array.astype(float, copy=False))
    return tuple(outputs)


def check_shapes(label: str, outputs: Outputs, expected: tuple[int, ...]) -> None:
    fits = all(
        output.ndim <= len(expected)
        and all(n in (1, m) for n, m in zip(output.shape[::-1], expected[::-1], strict=False))
        for output in outputs
    )
    samples = max(output.shape[-1] if output.ndim else 1 for output in outputs)
    if not fits or samples != (expected[-1] if expected else 1):
        shapes = " and ".join(str(output.shape) for output in outputs)
        raise ModelError(
            f"{label} returned shape {shapes} for inputs of shape {expected}; it must return one "
            f"value per point. {SCALAR_ADVICE}"
        )
