"""Depassivation as a limit state at a given age, and as the age at which it happens."""

import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

from .._limit_state import Array, Value, limit_state, quantity
from .._shared import declare_keywords, not_negative
from ._exposure import (
    CarbonatingAtAge,
    CarbonatingCover,
    CarbonatingCoverAtAge,
    Salted,
    SaltedAtAge,
)
from ._front import front_depth, front_time
from ._inputs import GLOSSARY, check

Keywords = ParamSpec("Keywords")
Result = TypeVar("Result")

# mm per % of chloride. Where no depth holds the critical content, this turns the distance from
# that state into a slope that FORM can follow. It never changes which samples fail.
_SLOPE = 50.0


def _with_inputs_of(
    kind: Callable[Keywords, object],
) -> Callable[[Callable[..., Result]], Callable[Keywords, Result]]:
    def declare(function: Callable[..., Result]) -> Callable[Keywords, Result]:
        declare_keywords(function, inspect.signature(kind).parameters.values())
        return function

    return declare


@limit_state(GLOSSARY, check)
@_with_inputs_of(SaltedAtAge)
def chloride(**inputs: Any) -> tuple[Value, Array]:
    """Depassivation by chloride: the cover against the depth of the critical content (mm).

    It fails where fib 34's C_crit − C(cover, t) does. Depths are compared because that margin is
    flat until chloride nears the bars, which leaves FORM no slope to follow.
    """
    given = SaltedAtAge(**inputs)
    excess = _SLOPE * (given.surface_content - given.critical_content)
    # Bars in the convection zone are still safe while that zone holds too little chloride.
    start = np.minimum(not_negative(given.convection_depth), given.cover + not_negative(excess))
    depth = start + np.minimum(excess, 0.0) + front_depth(given.time, *given.front())
    cast_in = _SLOPE * given.cast_in_excess()
    return given.cover, np.where(cast_in < 0, depth, np.maximum(depth, given.cover + cast_in))


@quantity
@limit_state(GLOSSARY, check)
@_with_inputs_of(Salted)
def chloride_initiation_time(**inputs: Any) -> Array:
    """Not a limit state: the age (years) at which chloride depassivates the bars; inf if never."""
    given = Salted(**inputs)
    time = front_time(given.cover - not_negative(given.convection_depth), *given.front())
    time = np.where(given.surface_content < given.critical_content, np.inf, time)
    return np.where(given.cast_in_excess() >= 0, 0.0, time)


@_with_inputs_of(CarbonatingAtAge)
def carbonation_depth(**inputs: Any) -> Array:
    """x = √(2·k_e·k_c·(k_t·R_ACC + ε)·C_CO2·t)·(t_0/t)^w in mm (fib 34, B1).

    It takes the inputs of `carbonation`, in the same units, without the cover.
    """
    given = CarbonatingAtAge(**inputs)
    return front_depth(given.time, *given.front())


@limit_state(GLOSSARY, check)
@_with_inputs_of(CarbonatingCoverAtAge)
def carbonation(**inputs: Any) -> tuple[Value, Array]:
    """Depassivation by carbonation: the cover against the carbonated depth (mm)."""
    given = CarbonatingCoverAtAge(**inputs)
    return given.cover, front_depth(given.time, *given.front())


@quantity
@limit_state(GLOSSARY, check)
@_with_inputs_of(CarbonatingCover)
def carbonation_initiation_time(**inputs: Any) -> Array:
    """Not a limit state: the age (years) at which carbonation reaches the bars; inf if never."""
    given = CarbonatingCover(**inputs)
    return front_time(given.cover, *given.front())
